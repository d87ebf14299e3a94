// SPDX-License-Identifier: GPL-2.0
/* A session as the services see it: its name, its status and what is agreed. */

#include "proto/l2tp/private.h"

/* A circuit's faults and its standby bit are those of a PW status, one higher. */
#define STATUS_DETAILS (CIRCUIT_FAULTS | CIRCUIT_STANDBY)

static struct l2tp *l2tp_of(struct signaling_protocol *protocol)
{
	return container_of(protocol, struct l2tp, protocol);
}

/* A PW ID stands for both ends (RFC 4719, section 2.2). Its value is in @store. */
static struct pw_name ends_of(const struct pw_name *name, struct addr *store)
{
	struct pw_ai id = pw_aii_of(name->id, store);

	return name->generalized ? *name :
				   (struct pw_name){ .saii = id, .taii = id };
}

static void make_key(const struct pw_name *name, struct buf *key)
{
	struct pw_name bare = pw_name_untyped(name);

	pw_ai_key(&bare.agi, key);
	pw_ai_key(&bare.saii, key);
	pw_ai_key(&bare.taii, key);
}

static struct l2tp_session *find(const struct l2tp_peer *peer,
				 const struct buf *key)
{
	return hash_find(&peer->by_name, key->data, key->len,
			 struct l2tp_session, by_name);
}

void session_put_name(const struct l2tp_session *session, struct buf *avps)
{
	struct addr store;
	struct pw_name name = ends_of(session->signal->name, &store);

	l2tp_put(avps, AVP_REMOTE_END, name.taii.value, name.taii.len);
	if (name.agi.len)
		l2tp_put(avps, AVP_AGI, name.agi.value, name.agi.len);
	if (session->signal->name->generalized)
		l2tp_put(avps, AVP_LOCAL_END, name.saii.value, name.saii.len);
}

/* In our view. False if it is longer than any that we can have. */
static bool read_name(const struct l2tp_msg *msg, struct pw_name *name)
{
	struct cursor agi = msg->avp[AVP_AGI], near = msg->avp[AVP_REMOTE_END];
	struct cursor far =
		l2tp_has(msg, AVP_LOCAL_END) ? msg->avp[AVP_LOCAL_END] : near;

	*name = (struct pw_name){
		.generalized = true,
		.untyped = true,
		.type = (uint16_t)l2tp_number(msg, AVP_PW_TYPE, 0),
		.agi = { .value = agi.at, .len = (uint8_t)agi.left },
		.saii = { .value = near.at, .len = (uint8_t)near.left },
		.taii = { .value = far.at, .len = (uint8_t)far.left },
	};
	return agi.left + near.left + far.left <= PW_AI_TOTAL_MAX;
}

struct l2tp_session *session_named(struct l2tp_peer *peer,
				   const struct l2tp_msg *msg,
				   uint16_t *refusal)
{
	static const uint16_t refusals[] = {
		[PW_ADMIT] = CALL_NO_FORWARDER,
		[PW_UNKNOWN_TARGET] = CALL_NO_FORWARDER,
		[PW_UNAUTHORIZED] = CALL_UNAUTHORIZED,
		[PW_WRONG_TYPE] = CALL_PW_TYPE,
		[PW_NO_CIRCUIT] = CALL_NOT_NOW,
		[PW_BOUND_TO_OTHER_PE] = CALL_OTHER_PE,
		[PW_BOUND_TO_OTHER_AC] = CALL_OTHER_AC,
	};
	struct signaling_user *services = peer->l2tp->services;
	struct l2tp_session *session;
	struct buf key = {};
	struct pw_name name;

	*refusal = CALL_NO_FORWARDER;
	if (!read_name(msg, &name))
		return NULL;
	make_key(&name, &key);
	if (name.type != PW_TYPE_ETHERNET &&
	    name.type != PW_TYPE_ETHERNET_TAGGED)
		*refusal = CALL_PW_TYPE;
	else if (!find(peer, &key))
		*refusal = refusals[services->admit(services, &peer->address,
						    &name)];
	session = find(peer, &key);
	buf_free(&key);
	return session;
}

uint16_t session_own_status(const struct l2tp_session *session)
{
	uint32_t status = session->signal->status;

	return (status << 1 & STATUS_DETAILS) |
	       (status & ~(uint32_t)PW_STATUS_STANDBY ? 0 : CIRCUIT_ACTIVE);
}

static uint32_t remote_status(uint16_t circuit)
{
	if (circuit & CIRCUIT_ACTIVE)
		return (circuit & CIRCUIT_STANDBY) >> 1;
	return (circuit & STATUS_DETAILS) >> 1 |
	       (circuit & CIRCUIT_FAULTS ? 0 : PW_STATUS_NOT_FORWARDING);
}

static enum pw_progress progress_of(const struct l2tp_session *session)
{
	if (session->peer->connection.state != CONNECTION_ESTABLISHED)
		return PW_NO_SESSION;
	if (session->duplicate)
		return PW_DUPLICATE;
	if (session->state == SESSION_ESTABLISHED)
		return PW_AGREED;
	return session->why ? session->outcome : PW_NO_REMOTE_LABEL;
}

void session_publish(struct l2tp_session *session)
{
	struct signaling_user *services = session->peer->l2tp->services;
	const struct l2tp_connection *connection = &session->peer->connection;
	struct pw_signal *signal = session->signal;
	struct pw_agreement agreed;

	memset(&agreed, 0, sizeof(agreed));
	agreed.progress = progress_of(session);
	agreed.local_label = agreed.remote_label = LABEL_NONE;
	agreed.remote_mtu = session->refused_mtu;
	agreed.remote_type = session->refused_type;
	if (session->data.remote.id) {
		agreed.remote_label = 0;
		agreed.epoch = session->epoch;
		agreed.peer_id = addr_to_u32(&connection->router_id);
		agreed.status_tlv = true;
		agreed.remote_status = remote_status(session->remote.status);
		agreed.remote_mtu = session->remote.mtu ?:
					    (uint16_t)signal->offer.mtu;
		agreed.remote_sequencing = session->remote.sequencing;
	}
	if (agreed.progress == PW_AGREED)
		agreed.session = &session->data;

	if (!same_bytes(&agreed, &signal->agreed)) {
		memcpy(&signal->agreed, &agreed, sizeof(agreed));
		services->changed(services, signal);
	}
}

void sessions_restart(struct l2tp_peer *peer)
{
	list_for_each(struct l2tp_session, session, &peer->sessions, of_peer) {
		session_reset(session);
		session_forget_outcome(session);
		session_publish(session);
	}
}

static void on_retry(struct timer *timer)
{
	session_touch(container_of(timer, struct l2tp_session, retry));
}

static void claim_name(struct l2tp_session *session)
{
	session->peer->duplicates -= session->duplicate;
	session->duplicate = find(session->peer, &session->key);
	session->peer->duplicates += session->duplicate;
	if (!session->duplicate)
		hash_add(&session->peer->by_name, &session->by_name,
			 session->key.data, session->key.len);
	session_touch(session);
	session_publish(session);
}

static void signal_want(struct signaling_protocol *protocol,
			const struct addr *address, bool want)
{
	l2tp_peer_get(l2tp_of(protocol), address)->wants += want ? 1 :
								   (size_t)-1;
}

static void signal_open(struct signaling_protocol *protocol,
			struct pw_signal *signal)
{
	struct l2tp_session *session = xzalloc(sizeof(*session));
	struct addr store;
	struct pw_name name = ends_of(signal->name, &store);

	signal->private = session;
	session->signal = signal;
	session->peer = l2tp_peer_get(l2tp_of(protocol), &signal->peer);
	session->peer->wants++;
	session->offer = signal->offer;
	session->retry.fire = on_retry;
	list_add(&session->peer->sessions, &session->of_peer);
	make_key(&name, &session->key);
	claim_name(session);
}

/* Whether the peer was told something that no longer holds. */
static bool is_outdated(const struct l2tp_session *session)
{
	const struct pw_signal *signal = session->signal;
	uint16_t mtu = session->remote.mtu;

	if (session->state == SESSION_IDLE || session->state == SESSION_ASKED)
		return false;
	return !session_can_speak(session) ||
	       session->offer.sequencing != signal->offer.sequencing ||
	       (session->own.mtu && session->own.mtu != signal->offer.mtu) ||
	       (mtu && signal->offer.mtu && mtu != signal->offer.mtu &&
		!signal->takes_any_mtu);
}

static void signal_update(struct signaling_protocol *protocol,
			  struct pw_signal *signal)
{
	struct l2tp_session *session = signal->private;

	if (is_outdated(session))
		session_hang_up(session, &(struct l2tp_result){
						 .code = CALL_ADMINISTRATIVE });
	/* What a switching point repeats changes with each attempt. */
	if (!signal->offer.relays &&
	    !pw_offer_equal(&session->offer, &signal->offer))
		session_forget_outcome(session);
	session->offer = signal->offer;
	session_touch(session);
	session_publish(session);
}

static void signal_close(struct signaling_protocol *protocol,
			 struct pw_signal *signal)
{
	struct l2tp_session *session = signal->private;
	struct l2tp_peer *peer = session->peer;

	session_hang_up(session,
			&(struct l2tp_result){ .code = CALL_ADMINISTRATIVE });
	session_forget_outcome(session);
	list_del(&session->pending);
	list_del(&session->of_peer);
	peer->wants--;
	peer->duplicates -= session->duplicate;
	if (!session->duplicate)
		hash_del(&peer->by_name, &session->by_name);
	buf_free(&session->key);
	free(session);

	if (peer->duplicates)
		list_for_each(struct l2tp_session, other, &peer->sessions,
			      of_peer)
			if (other->duplicate)
				claim_name(other);
}

static struct text signal_explain(struct signaling_protocol *protocol,
				  const struct pw_signal *signal)
{
	const struct l2tp_session *session = signal->private;
	const struct l2tp_peer *peer = session->peer;

	switch (signal->agreed.progress) {
	case PW_NO_SESSION:
		return peer->trouble.s[0] ?
			       peer->trouble :
			       textf("%s does not answer by L2TP over %s",
				     addr_text(&peer->address).s,
				     l2tp_port_of(peer->l2tp, &peer->address) ?
					     "UDP" :
					     "IP");
	case PW_REFUSED:
		return textf("we ended the call: %s", session->why);
	case PW_RELEASED:
		return textf("the peer ended the call: %s", session->why);
	case PW_DUPLICATE:
		return textf("without types, another has the same name");
	default:
		return textf(
			session->state == SESSION_WAIT_REPLY ?
				"the peer has yet to answer the call" :
				"the call has yet to be made or completed");
	}
}

const struct signaling_protocol l2tp_protocol = {
	.open = signal_open,
	.update = signal_update,
	.close = signal_close,
	.explain = signal_explain,
	.want = signal_want,
};
