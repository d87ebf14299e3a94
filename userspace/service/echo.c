// SPDX-License-Identifier: GPL-2.0

#include <time.h>

#include "service/oam.h"

/* Seconds from 1900 to 1970. */
#define NTP_EPOCH 2208988800U

int oam_send(const struct pseudowire *pw, const struct channel_packet *packet)
{
	struct buf bytes = {};
	int err;

	channel_encode(&bytes, packet);
	err = dataplane_send_on_channel(pw->service->pe->dp, pw->id, &bytes);
	buf_free(&bytes);
	return err;
}

static uint64_t ntp_time(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return ((uint64_t)now.tv_sec + NTP_EPOCH) << 32 |
	       ((uint64_t)now.tv_nsec << 32) / 1000000000;
}

static const struct addr *own_address(const struct pseudowire *pw, int family)
{
	const struct config *config = pw->service->pe->config;

	return config_transport_address(config, family) ?:
		       family == AF_INET		? &config->router_id :
							  NULL;
}

enum channel_kind echo_method(const struct pseudowire *pw, struct text *why)
{
	const struct pw_agreement *agreed = &pw->signal.agreed;

	if (pw->mate)
		*why = textf(
			"it is spliced here; ping it from one of its ends");
	else if (pw->service->config->type == SERVICE_IPLS)
		*why = textf(
			"the labels of an ipls do not tell its peers apart");
	else if (!pw->protocol || agreed->remote_label == LABEL_NONE ||
		 !pw->installed)
		*why = pw_explain(pw);
	else if (pw->signaling > SIGNALING_STATIC)
		*why = textf("only LDP and static pseudowires have VCCV");
	else if (!pw->service->config->vccv)
		*why = textf("'vccv' is off");
	else if (!agreed->control_word)
		*why = textf("VCCV needs the control word");
	else if (!own_address(pw, pw->signal.peer.family))
		*why = textf("there is no IPv6 transport address to send from");
	else if (agreed->checks & PW_CHECK_LSP_PING)
		return CHANNEL_LSP_PING;
	else if (agreed->checks & PW_CHECK_ICMP)
		return CHANNEL_ICMP;
	else
		*why = textf("the peer offers no ping behind the control word");
	return CHANNEL_UNKNOWN;
}

int echo_send(const struct pseudowire *pw, uint16_t handle, uint16_t sequence)
{
	struct text why;

	return oam_send(pw, &(struct channel_packet){
		.kind = echo_method(pw, &why),
		.echo = {
			.source = *own_address(pw, pw->signal.peer.family),
			.dest = pw->signal.peer,
			.handle = handle,
			.sequence = sequence,
			.port = LSP_PING_PORT,
			.mode = REPLY_ON_CHANNEL,
			.sent = ntp_time(),
			.target = pw_name_reverse(pw->signal.name),
		},
	});
}

/* RFC 8029 does not say from which end a generalized FEC is seen. */
static uint8_t check_target(const struct pseudowire *pw,
			    const struct pw_name *target)
{
	struct pw_name reverse = pw_name_reverse(target);

	return pw_name_equal(target, pw->signal.name) ||
			       pw_name_equal(&reverse, pw->signal.name) ?
		       RETURN_EGRESS :
		       RETURN_NO_MAPPING;
}

/* Only to the peer itself, so that it cannot have us send to others. */
static void reply_by_udp(const struct pseudowire *pw, const struct echo *reply)
{
	struct pe_user *user = pw->service->pe->user;
	struct buf bytes = {};

	if (!addr_equal(&reply->dest, &pw->signal.peer))
		return;
	lsp_ping_encode(&bytes, reply);
	user->send_echo_reply(user, &reply->source, &reply->dest, reply->port,
			      &bytes);
	buf_free(&bytes);
}

static void answer(const struct pseudowire *pw, struct channel_packet *packet)
{
	struct echo *echo = &packet->echo;
	const struct addr *own = own_address(pw, echo->source.family);
	struct addr asked = echo->dest;

	echo->reply = true;
	echo->dest = echo->source;
	echo->source = own && packet->kind == CHANNEL_LSP_PING ? *own : asked;
	if (packet->kind == CHANNEL_ICMP) {
		oam_send(pw, packet);
		return;
	}
	echo->code = echo->code ?: check_target(pw, &echo->target);
	echo->received = ntp_time();
	if (echo->mode == REPLY_ON_CHANNEL)
		oam_send(pw, packet);
	else if (echo->mode == REPLY_BY_UDP ||
		 echo->mode == REPLY_BY_UDP_WITH_ALERT)
		reply_by_udp(pw, echo);
}

void oam_input(struct pseudowire *pw, struct cursor bytes)
{
	static const uint8_t checks[] = {
		[CHANNEL_BFD] = PW_CHECK_BFD,
		[CHANNEL_ICMP] = PW_CHECK_ICMP,
		[CHANNEL_LSP_PING] = PW_CHECK_LSP_PING,
	};
	struct pe_user *user = pw->service->pe->user;
	struct channel_packet packet;

	channel_decode(bytes, &packet);
	/* RFC 5085, section 5.3 */
	if (!(pw->signal.offer.checks & checks[packet.kind]))
		return;
	if (packet.kind == CHANNEL_BFD) {
		if (pw->liveness)
			liveness_input(pw->liveness, &packet.bfd);
	} else if (packet.echo.reply) {
		user->echo_reply(user, pw, &packet);
	} else {
		answer(pw, &packet);
	}
}
