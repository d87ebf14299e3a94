// SPDX-License-Identifier: GPL-2.0
/* Receiving Hellos, and the adjacencies that they make (RFC 5036, section
 * 3.5.2.1; RFC 7552, sections 5 and 6).
 */

#include "lib/log.h"
#include "proto/ldp/private.h"

#define DEFAULT_LINK_HOLDTIME 15
#define DEFAULT_TARGETED_HOLDTIME 45

/* Keeps two speakers from answering each other without end. */
#define ANSWER_PAUSE 500

/* Hellos are not authenticated, so anybody on a link can make up LSRs. */
#define PEERS_PER_LINK 256
#define PEERS_PER_TARGET 4
#define TARGETS_MAX 16384

static const struct {
	const char *name, *why;
} rejections[N_REJECTIONS] = {
	[REJECT_MALFORMED] = { "hello-malformed", "it is malformed" },
	[REJECT_OWN_ID] = { "hello-own-id", "it has our router ID" },
	[REJECT_LABEL_SPACE] = { "hello-label-space",
				 "its label space is not platform-wide" },
	[REJECT_NOT_CORE] = { "hello-not-core",
			      "it did not come on a core interface" },
	[REJECT_DESTINATION] = { "hello-destination",
				 "its addresses do not suit its kind" },
	[REJECT_HOP_LIMIT] = { "hello-hop-limit", "its hop limit is not 255" },
	[REJECT_NOT_ELIGIBLE] = { "hello-not-eligible",
				  "no service or neighbor names its transport address" },
	[REJECT_TRANSPORT] = { "hello-transport-address",
			       "its transport address is unusable, or not that of its other Hellos" },
	[REJECT_PREFERENCE] = { "hello-transport-preference",
				"it prefers the other IP version" },
	[REJECT_DUAL_STACK] = { "hello-dual-stack",
				"it uses both IP versions without the dual-stack capability" },
	[REJECT_CROWD] = { "hello-too-many", "there are too many neighbors" },
	[REJECT_PENDING] = { "connection-too-many",
			     "too many connections are being set up" },
	[REJECT_CONNECTION] = { "connection-not-eligible",
				"it is no eligible peer" },
};

void ldp_reject(struct ldp *ldp, enum ldp_rejection why,
		const struct addr *source)
{
	ldp->rejections[why].count++;
	if (log_allowed(&ldp->rejections[why].next_log, ldp->now()))
		log_warning("ldp: rejected a %s from %s: %s",
			    why >= REJECT_CONNECTION ? "connection" : "Hello",
			    addr_text(source).s, rejections[why].why);
}

void ldp_for_each_rejection(const struct ldp *ldp, ldp_counter_fn *fn,
			    void *ctx)
{
	for (int why = REJECT_NONE + 1; why < N_REJECTIONS; why++)
		fn(ctx, rejections[why].name, ldp->rejections[why].count);
}

void ldp_adjacency_del(struct ldp_adjacency *adj, uint32_t status,
		       const char *why)
{
	struct ldp_peer *peer = adj->peer;
	struct ldp_session *session = peer->session;
	const struct ldp_adjacency *left;
	struct ldp *ldp;

	list_del(&adj->of_channel);
	list_del(&adj->of_peer);
	free(adj);
	if (peer->ghost && list_empty(&peer->adjacencies))
		ldp_ghost_end(peer->ghost);
	if (!session)
		return;

	ldp = session->ldp;
	left = ldp_peer_transport(ldp, peer);
	if (!left || !addr_equal(&left->transport, &session->remote)) {
		ldp_session_close(session, status, why);
		return;
	}
	/* RFC 6720, section 3: the session may now have to go the long way. */
	if (session->gtsm && !ldp_peer_gtsm(ldp, peer, &session->remote)) {
		session->gtsm = false;
		ldp->io->tcp->set_ttl(session->conn, STREAM_TTL, 0);
	}
	ldp->user->labels_changed(ldp->user, NULL);
}

static bool decode_hello(struct cursor payload, struct ldp_id *sender,
			 struct ldp_msg *msg)
{
	struct cursor body;

	return !ldp_pdu_decode(&payload, LDP_MAX_PDU, sender, &body) &&
	       body.left && !ldp_msg_decode(&body, msg) &&
	       msg->type == LDP_MSG_HELLO;
}

static enum ldp_rejection find_channel(struct ldp *ldp,
				       const struct ldp_datagram *datagram,
				       bool targeted,
				       const struct addr *transport,
				       struct ldp_channel **channel)
{
	bool ipv6 = datagram->source.family == AF_INET6;

	if (targeted) {
		if (!addr_is_routable(&datagram->source) ||
		    !addr_is_routable(&datagram->dest))
			return REJECT_DESTINATION;
		if (!ldp_eligible(ldp, transport))
			return REJECT_NOT_ELIGIBLE;
		if (hash_count(&ldp->targets) >= TARGETS_MAX &&
		    !ldp_target_find(ldp, transport))
			return REJECT_CROWD;
		*channel = ldp_target_get(ldp, transport);
		return REJECT_NONE;
	}

	*channel =
		ldp_link_find(ldp, datagram->ifindex, datagram->source.family);
	if (!*channel)
		return REJECT_NOT_CORE;
	if (!addr_equal(&datagram->dest, &(*channel)->dest) ||
	    (ipv6 && !addr_is_link_local(&datagram->source)))
		return REJECT_DESTINATION;
	return ipv6 && datagram->ttl != 255 ? REJECT_HOP_LIMIT : REJECT_NONE;
}

/* Whether @heard goes with the peer's other adjacencies. */
static enum ldp_rejection check_consistent(struct ldp *ldp,
					   struct ldp_peer *peer,
					   const struct ldp_adjacency *heard)
{
	list_for_each(struct ldp_adjacency, adj, &peer->adjacencies, of_peer) {
		bool same_family = adj->transport.family ==
				   heard->transport.family;

		if (same_family &&
		    !addr_equal(&adj->transport, &heard->transport))
			return REJECT_TRANSPORT;
		if (!same_family && !adj->dual_stack && !heard->dual_stack) {
			if (peer->session)
				ldp_session_close(peer->session,
						  LDP_NOT_DUAL_STACK, NULL);
			/* Kept, so that no session starts while it goes on. */
			ldp_reject(ldp, REJECT_DUAL_STACK, &heard->source);
			break;
		}
	}
	return REJECT_NONE;
}

static struct ldp_adjacency *adjacency_add(struct ldp *ldp,
					   struct ldp_peer *peer,
					   const struct ldp_adjacency *heard)
{
	struct ldp_adjacency *adj = xzalloc(sizeof(*adj));
	struct ldp_channel *target = ldp_target_find(ldp, &heard->transport);

	*adj = *heard;
	adj->peer = peer;
	list_add(&adj->channel->adjacencies, &adj->of_channel);
	list_add(&peer->adjacencies, &adj->of_peer);
	adj->channel->next_hello = 0;
	if (target)
		ldp_target_bind(ldp, target);
	if (peer->session)
		ldp->user->labels_changed(ldp->user, NULL);
	return adj;
}

static bool is_full(const struct ldp_channel *channel)
{
	size_t count = 0;

	list_for_each(struct ldp_adjacency, adj, &channel->adjacencies,
		      of_channel)
		count++;
	return count >= (channel->ifindex ? PEERS_PER_LINK : PEERS_PER_TARGET);
}

static enum ldp_rejection take_hello(struct ldp *ldp, struct ldp_peer *peer,
				     const struct ldp_adjacency *heard)
{
	struct ldp_channel *channel = heard->channel;
	struct ldp_adjacency *adj = NULL;
	enum ldp_rejection why;
	uint64_t now = ldp->now();

	list_for_each(struct ldp_adjacency, known, &peer->adjacencies, of_peer)
		if (known->channel == channel)
			adj = known;
	if (adj && (!addr_equal(&adj->transport, &heard->transport) ||
		    adj->dual_stack != heard->dual_stack)) {
		ldp_adjacency_del(adj, LDP_SHUTDOWN, "its Hellos changed");
		adj = NULL;
	}
	why = !adj && is_full(channel) ? REJECT_CROWD :
					 check_consistent(ldp, peer, heard);
	if (why)
		return why;
	if (!adj)
		adj = adjacency_add(ldp, peer, heard);

	if (heard->sequence != adj->sequence)
		peer->retry_at = peer->backoff = 0;
	/* A peer that has just started should not wait for our timer. */
	if (heard->holdtime < adj->holdtime ||
	    (!peer->session && now >= channel->last_answer + ANSWER_PAUSE)) {
		channel->last_answer = now;
		channel->next_hello = 0;
	}
	adj->source = heard->source;
	adj->sequence = heard->sequence;
	adj->gtsm = heard->gtsm;
	adj->holdtime = heard->holdtime;
	adj->expires = MAX(now + SECONDS(adj->holdtime),
			   peer->ghost ? peer->ghost->stale_until : 0);
	return REJECT_NONE;
}

static enum ldp_rejection hello_input(struct ldp *ldp,
				      const struct ldp_datagram *datagram)
{
	struct ldp_adjacency heard = { .source = datagram->source };
	const struct addr *own =
		config_transport_address(ldp->config, heard.source.family);
	enum ldp_rejection why;
	struct ldp_peer *peer;
	struct ldp_id sender;
	struct ldp_msg msg;

	if (!decode_hello(datagram->payload, &sender, &msg))
		return REJECT_MALFORMED;
	if (addr_equal(&sender.lsr, &ldp->config->router_id))
		return REJECT_OWN_ID;
	if (sender.label_space)
		return REJECT_LABEL_SPACE;

	heard.transport =
		msg.hello.transport[family_index(heard.source.family)];
	if (!heard.transport.family)
		heard.transport = heard.source;
	if (!own || addr_equal(own, &heard.transport) ||
	    !addr_is_routable(&heard.transport))
		return REJECT_TRANSPORT;
	why = find_channel(ldp, datagram, msg.hello.targeted, &heard.transport,
			   &heard.channel);
	if (why)
		return why;

	peer = ldp_peer_get(ldp, &sender.lsr);
	heard.dual_stack = ldp_dual_stack(ldp) && msg.has & LDP_TLV_DUAL_STACK;
	if (heard.dual_stack &&
	    msg.hello.preference !=
		    (int)ldp->config->ldp.transport_preference) {
		if (peer->session)
			ldp_session_close(peer->session, LDP_TRANSPORT_MISMATCH,
					  NULL);
		return REJECT_PREFERENCE;
	}

	heard.holdtime = msg.hello.holdtime;
	if (!heard.holdtime)
		heard.holdtime = msg.hello.targeted ?
					 DEFAULT_TARGETED_HOLDTIME :
					 DEFAULT_LINK_HOLDTIME;
	heard.holdtime =
		MIN(heard.holdtime, ldp_channel_holdtime(ldp, heard.channel));
	heard.sequence = msg.hello.sequence;
	/* Over IPv6 it needs no flag: RFC 7552, section 9. */
	heard.gtsm = !msg.hello.targeted &&
		     (msg.hello.gtsm || heard.source.family == AF_INET6);
	return take_hello(ldp, peer, &heard);
}

void ldp_hello_input(struct ldp *ldp, const struct ldp_datagram *hello)
{
	enum ldp_rejection why = hello_input(ldp, hello);

	if (why)
		ldp_reject(ldp, why, &hello->source);
}
