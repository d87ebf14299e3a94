// SPDX-License-Identifier: GPL-2.0
/* What a switching point passes from one segment to the other (RFC 6073). */

#include "proto/ldp/pw.h"

/* A mapping with all that we put into one, but for its identifiers. */
#define MAPPING_OVERHEAD 180

void ldp_relay_keep(struct ldp_pw *pw, const struct ldp_msg *msg)
{
	struct ldp_baggage baggage = {};

	ldp_pw_params_others(&msg->params, &baggage.params);
	ldp_points_decode(msg, &baggage.points);
	if (baggage.params.len || baggage.points.len) {
		pw->remote.baggage = xzalloc(sizeof(baggage));
		*pw->remote.baggage = baggage;
	}
}

void ldp_relay_forget(struct ldp_pw *pw)
{
	if (!pw->remote.baggage)
		return;
	buf_free(&pw->remote.baggage->params);
	buf_free(&pw->remote.baggage->points);
	free(pw->remote.baggage);
	pw->remote.baggage = NULL;
}

static struct ldp_pw *mate_of(const struct ldp_signal *owner)
{
	const struct ldp_signal *mate = owner && owner->offer.relays ?
						owner->signal->mate->private :
						NULL;

	return mate ? mate->pw : NULL;
}

const struct ldp_pw *ldp_relay_source(const struct ldp_signal *owner)
{
	const struct ldp_pw *mate = mate_of(owner);

	return mate && mate->remote.valid &&
			       mate->remote.epoch == owner->offer.relayed ?
		       mate :
		       NULL;
}

/* RFC 6723, section 4.1 */
void ldp_relay_request(struct ldp_pw *pw)
{
	struct ldp_pw *mate = mate_of(pw->owner);

	if (mate && !pw->sent.valid) {
		ldp_pw_ask_again(mate);
		ldp_pw_touch(mate);
	}
}

bool ldp_relay_will_answer(const struct ldp_pw *pw)
{
	const struct ldp_pw *mate = mate_of(pw->owner);

	return mate && (mate->renegotiation ||
			(mate->remote.valid && !ldp_relay_source(pw->owner)));
}

void ldp_relay_wake(const struct ldp_pw *pw)
{
	struct ldp_pw *mate = mate_of(pw->owner);

	if (mate && mate->requested && !ldp_relay_will_answer(mate))
		ldp_pw_touch(mate);
}

/* Section 7.6 */
bool ldp_relay_loops(const struct ldp_pw *pw)
{
	const struct ldp_baggage *baggage = pw->remote.baggage;

	return baggage &&
	       ldp_points_have(cursor_of(baggage->points.data,
					 baggage->points.len),
			       config_own_address(pw->session->ldp->config));
}

void ldp_relay_fill(const struct ldp_pw *pw, struct ldp_msg *msg,
		    struct buf *points)
{
	const struct ldp_pw *source = ldp_relay_source(pw->owner);
	const struct ldp_baggage *baggage = source->remote.baggage;
	const char *description = source->remote.description;
	struct pw_name last = pw_name_reverse(source->name);
	size_t room = pw->session->max_pdu - MAPPING_OVERHEAD -
		      pw->name->agi.len - pw->name->saii.len -
		      pw->name->taii.len;

	msg->params = (struct ldp_pw_params){
		.mtu = source->remote.mtu,
		.requested_vlan = source->remote.requested_vlan,
		.flow_label_tx = source->remote.flow_label_tx,
		.flow_label_rx = source->remote.flow_label_rx,
		.description = cursor_of(description,
					 description ? strlen(description) : 0),
	};
	if (baggage && baggage->params.len <= room) {
		msg->params.others =
			cursor_of(baggage->params.data, baggage->params.len);
		room -= baggage->params.len;
	}
	if (baggage)
		buf_put(points, baggage->points.data, baggage->points.len);
	ldp_points_add(points, &last,
		       config_own_address(pw->session->ldp->config),
		       &source->session->remote);
	/* They are optional, and a PDU that is too long ends the session. */
	if (points->len <= room)
		msg->points = cursor_of(points->data, points->len);
}
