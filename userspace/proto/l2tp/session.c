// SPDX-License-Identifier: GPL-2.0
/* Incoming calls (RFC 3931, section 7.3; RFC 4667, section 5).
 *
 * Each end may ask for a sublayer and for sequencing, for what it receives. The
 * kernel frames both directions alike, so we ask for whatever the peer does.
 */

#include "proto/l2tp/private.h"

#define RESULT(number) (&(struct l2tp_result){ .code = (number) })
#define RESULT_BECAUSE(number, ...)               \
	(&(struct l2tp_result){ .code = (number), \
				.message = textf(__VA_ARGS__) })

static struct l2tp *l2tp_of(const struct l2tp_session *session)
{
	return session->peer->l2tp;
}

static struct buf start_message(uint32_t local, uint32_t remote)
{
	struct buf avps = {};

	l2tp_put_number(&avps, AVP_LOCAL_SESSION, local);
	l2tp_put_number(&avps, AVP_REMOTE_SESSION, remote);
	return avps;
}

static void disconnect(struct l2tp_peer *peer, uint32_t local, uint32_t remote,
		       const struct l2tp_result *result)
{
	struct buf avps = start_message(local, remote);

	l2tp_put_result(&avps, result);
	channel_queue(&peer->connection.channel, L2TP_CDN, &avps);
}

/* One that we have no session for. An ID of ours must be there, and not 0. */
static void decline(struct l2tp_peer *peer, const struct l2tp_msg *msg,
		    const struct l2tp_result *result)
{
	disconnect(peer, l2tp_random_id(peer->l2tp),
		   l2tp_number(msg, AVP_LOCAL_SESSION, 0), result);
}

void session_touch(struct l2tp_session *session)
{
	list_add(&session->peer->pending, &session->pending);
}

void session_reset(struct l2tp_session *session)
{
	if (session->data.local.id)
		hash_del(&l2tp_of(session)->sessions, &session->by_id);
	if (session->data.remote.id)
		hash_del(&session->peer->by_remote_id, &session->by_remote_id);
	session->state = SESSION_IDLE;
	session->data = (struct pw_session){};
	session->own = session->remote = (struct session_terms){};
	session_touch(session);
}

void session_hang_up(struct l2tp_session *session,
		     const struct l2tp_result *result)
{
	if (session->state)
		disconnect(session->peer, session->data.local.id,
			   session->data.remote.id, result);
	session_reset(session);
}

void session_forget_outcome(struct l2tp_session *session)
{
	free(session->why);
	session->why = NULL;
	session->refused_mtu = session->refused_type = 0;
	session->pause = 0;
	timer_set(&l2tp_of(session)->timers, &session->retry, NEVER);
}

static void note_outcome(struct l2tp_session *session, enum pw_progress outcome,
			 const struct l2tp_result *result)
{
	free(session->why);
	session->why = xstrdup(l2tp_result_text(L2TP_CDN, result).s);
	if (result->code == CALL_MTU && session->refused_mtu)
		outcome = PW_MTU_MISMATCH;
	else if (result->code == CALL_PW_TYPE && session->refused_type)
		outcome = PW_TYPE_MISMATCH;
	session->outcome = outcome;
}

/* It calls again later. */
static void fail(struct l2tp_session *session, enum pw_progress outcome,
		 const struct l2tp_result *result)
{
	struct l2tp *l2tp = l2tp_of(session);

	note_outcome(session, outcome, result);
	timer_after(&l2tp->timers, &session->retry,
		    next_pause(&session->pause));
}

/* The peer's calls do not put ours off, which show it what we differ in. */
static void refuse(struct l2tp_session *session,
		   const struct l2tp_result *result)
{
	if (session->state == SESSION_ASKED)
		note_outcome(session, PW_REFUSED, result);
	else
		fail(session, PW_REFUSED, result);
	session_hang_up(session, result);
}

/* Gives it an ID and a cookie. */
static void begin(struct l2tp_session *session, enum session_state state)
{
	const struct l2tp_connection *connection = &session->peer->connection;
	struct l2tp *l2tp = l2tp_of(session);
	struct pw_session *data = &session->data;

	do
		data->local.id = l2tp_random_id(l2tp);
	while (hash_find_node(&l2tp->sessions, &data->local.id,
			      sizeof(uint32_t)));
	hash_add(&l2tp->sessions, &session->by_id, &data->local.id,
		 sizeof(uint32_t));
	data->local.cookie_len = l2tp->config->l2tp.cookie_length;
	l2tp->io->random(l2tp->io, data->local.cookie, data->local.cookie_len);
	data->local.connection = connection->route.connection;
	data->remote.connection = connection->remote_id;
	data->socket = connection->socket;
	data->udp_port = connection->route.udp_port;
	session->state = state;
}

static void put_framing(struct buf *avps, const struct session_terms *own)
{
	l2tp_put_number(avps, AVP_SUBLAYER,
			own->sublayer ? L2TP_SUBLAYER_DEFAULT : 0);
	l2tp_put_number(avps, AVP_SEQUENCING,
			own->sequencing ? L2TP_SEQUENCE_ALL : 0);
}

static void put_status(struct l2tp_session *session, struct buf *avps,
		       bool is_new)
{
	session->own.status = session_own_status(session);
	l2tp_put_number(avps, AVP_CIRCUIT_STATUS,
			session->own.status | (is_new ? CIRCUIT_NEW : 0));
}

static struct buf start_own(const struct l2tp_session *session)
{
	return start_message(session->data.local.id, session->data.remote.id);
}

static void queue(struct l2tp_session *session, enum l2tp_type type,
		  struct buf *avps)
{
	channel_queue(&session->peer->connection.channel, type, avps);
}

/* What an ICRQ and an ICRP both have. */
static struct buf state_terms(struct l2tp_session *session)
{
	const struct session_end *local = &session->data.local;
	const struct pw_offer *offer = &session->signal->offer;
	struct session_terms *own = &session->own;
	struct buf avps = start_own(session);

	own->mtu = (uint16_t)offer->mtu;
	own->sequencing = offer->sequencing || session->remote.sequencing;
	own->sublayer = own->sequencing || session->remote.sublayer ||
			l2tp_of(session)->config->l2tp.sublayer;
	put_status(session, &avps, true);
	if (local->cookie_len)
		l2tp_put(&avps, AVP_COOKIE, local->cookie, local->cookie_len);
	if (own->sublayer)
		put_framing(&avps, own);
	if (own->mtu)
		l2tp_put_number(&avps, AVP_MTU, own->mtu);
	return avps;
}

static void call(struct l2tp_session *session)
{
	uint16_t type = session->signal->name->type;
	struct l2tp *l2tp = l2tp_of(session);
	struct buf avps;

	if (type >= 32 || !(session->peer->connection.types & 1U << type)) {
		fail(session, PW_RELEASED,
		     RESULT_BECAUSE(CALL_PW_TYPE, "it does not advertise %s",
				    pw_type_name(type)));
		return;
	}
	begin(session, SESSION_WAIT_REPLY);
	avps = state_terms(session);
	l2tp->io->random(l2tp->io, session->tie_breaker, L2TP_TIE_BREAKER_LEN);
	l2tp_put(&avps, AVP_TIE_BREAKER, session->tie_breaker,
		 L2TP_TIE_BREAKER_LEN);
	l2tp_put_number(&avps, AVP_SERIAL, ++l2tp->serial);
	l2tp_put_number(&avps, AVP_PW_TYPE, type);
	session_put_name(session, &avps);
	queue(session, L2TP_ICRQ, &avps);
}

/* These that return a bool refuse the session when it is false. */
static bool check_mtu(struct l2tp_session *session)
{
	const struct pw_signal *signal = session->signal;
	uint16_t mtu = session->remote.mtu;

	if (!mtu || !signal->offer.mtu || mtu == signal->offer.mtu ||
	    signal->takes_any_mtu)
		return true;
	session->refused_mtu = mtu;
	refuse(session, RESULT_BECAUSE(CALL_MTU, "%u, and not %u",
				       signal->offer.mtu, mtu));
	return false;
}

static void answer(struct l2tp_session *session)
{
	struct buf avps;

	if (!check_mtu(session))
		return;
	session->state = SESSION_WAIT_CONNECT;
	avps = state_terms(session);
	queue(session, L2TP_ICRP, &avps);
}

bool session_can_speak(const struct l2tp_session *session)
{
	const struct pw_offer *offer = &session->signal->offer;

	return !session->duplicate && (!offer->relays || offer->relayed);
}

void session_run(struct l2tp_session *session)
{
	struct buf avps;

	list_del(&session->pending);
	if (!session_can_speak(session))
		return;
	if (session->state == SESSION_ASKED) {
		answer(session);
	} else if (session->state == SESSION_ESTABLISHED &&
		   session->own.status != session_own_status(session)) {
		avps = start_own(session);
		put_status(session, &avps, false);
		queue(session, L2TP_SLI, &avps);
	} else if (!session->state && !session->retry.place &&
		   !session->signal->offer.passive) {
		call(session);
	}
	session_publish(session);
}

static void take_status(struct l2tp_session *session,
			const struct l2tp_msg *msg)
{
	session->remote.status = (uint16_t)l2tp_number(msg, AVP_CIRCUIT_STATUS,
						       session->remote.status);
}

static bool take_framing(struct l2tp_session *session,
			 const struct l2tp_msg *msg)
{
	struct session_terms *remote = &session->remote;
	uint32_t sublayer = l2tp_number(msg, AVP_SUBLAYER, remote->sublayer);

	take_status(session, msg);
	remote->sublayer = sublayer;
	remote->sequencing =
		l2tp_number(msg, AVP_SEQUENCING, remote->sequencing);
	if (sublayer > L2TP_SUBLAYER_DEFAULT)
		refuse(session, RESULT_BECAUSE(CALL_NOT_EVER,
					       "sublayer %u is not supported",
					       sublayer));
	else if (remote->sequencing && !sublayer)
		refuse(session, RESULT(CALL_NO_SUBLAYER));
	return session->state;
}

static struct l2tp_session *find_remote(const struct l2tp_peer *peer,
					uint32_t id)
{
	return hash_find(&peer->by_remote_id, &id, sizeof(id),
			 struct l2tp_session, by_remote_id);
}

static bool take_terms(struct l2tp_session *session, const struct l2tp_msg *msg)
{
	struct session_end *remote = &session->data.remote;
	struct cursor cookie = msg->avp[AVP_COOKIE];

	remote->id = l2tp_number(msg, AVP_LOCAL_SESSION, 0);
	hash_add(&session->peer->by_remote_id, &session->by_remote_id,
		 &remote->id, sizeof(remote->id));
	remote->cookie_len = (uint32_t)cookie.left;
	if (cookie.left)
		cursor_copy(&cookie, remote->cookie, cookie.left);
	session->remote.mtu = (uint16_t)l2tp_number(msg, AVP_MTU, 0);
	session->remote.status = CIRCUIT_ACTIVE;
	session->epoch = ++l2tp_of(session)->serial;
	return take_framing(session, msg);
}

static void establish(struct l2tp_session *session)
{
	session->state = SESSION_ESTABLISHED;
	session->data.sublayer = session->own.sublayer;
	session->data.sequencing = session->own.sequencing;
	session_forget_outcome(session);
	session_touch(session);
}

/* Returns whether the peer's call goes on. RFC 3931 has the winner disconnect the
 * other call, and RFC 4667 the loser, so both do.
 */
static bool break_tie(struct l2tp_session *session, const struct l2tp_msg *msg)
{
	int order = l2tp_has(msg, AVP_TIE_BREAKER) ?
			    memcmp(session->tie_breaker,
				   msg->avp[AVP_TIE_BREAKER].at,
				   L2TP_TIE_BREAKER_LEN) :
			    -1;

	if (order <= 0)
		decline(session->peer, msg, RESULT(CALL_LOST_TIE));
	if (order >= 0)
		session_hang_up(session, RESULT(CALL_LOST_TIE));
	return order > 0;
}

static void take_request(struct l2tp_session *session,
			 const struct l2tp_msg *msg)
{
	uint16_t type = (uint16_t)l2tp_number(msg, AVP_PW_TYPE, 0);

	if (session->state == SESSION_WAIT_REPLY && !break_tie(session, msg))
		return;
	session_hang_up(session, RESULT(CALL_STATE_ERROR));
	begin(session, SESSION_ASKED);
	if (take_terms(session, msg) && type != session->signal->name->type) {
		session->refused_type = type;
		refuse(session,
		       RESULT_BECAUSE(
			       CALL_PW_TYPE, "it is %s",
			       pw_type_name(session->signal->name->type)));
	}
}

static void take_reply(struct l2tp_session *session, const struct l2tp_msg *msg)
{
	const struct session_terms *remote = &session->remote;
	struct session_terms *own = &session->own;
	struct buf avps;

	if (!take_terms(session, msg) || !check_mtu(session))
		return;
	if (own->sequencing && !remote->sublayer) {
		refuse(session, RESULT(CALL_NO_SUBLAYER));
		return;
	}
	avps = start_own(session);
	put_status(session, &avps, false);
	if (own->sublayer || remote->sublayer) {
		own->sublayer = remote->sublayer;
		own->sequencing |= remote->sequencing;
		put_framing(&avps, own);
	}
	queue(session, L2TP_ICCN, &avps);
	establish(session);
}

static void take_connected(struct l2tp_session *session,
			   const struct l2tp_msg *msg)
{
	if (!take_framing(session, msg))
		return;
	if (session->remote.sublayer != session->own.sublayer ||
	    session->remote.sequencing > session->own.sequencing)
		refuse(session,
		       RESULT_BECAUSE(
			       CALL_NOT_EVER,
			       "both directions need the same sublayer and sequencing"));
	else
		establish(session);
}

static void take_disconnect(struct l2tp_session *session,
			    const struct l2tp_msg *msg)
{
	struct l2tp_result result = l2tp_result_of(msg);

	session_reset(session);
	fail(session, PW_RELEASED, &result);
}

static void act(struct l2tp_session *session, const struct l2tp_msg *msg)
{
	enum session_state state = session->state;
	uint16_t type = msg->header.type;

	if (type == L2TP_CDN)
		take_disconnect(session, msg);
	else if (msg->fault.code)
		refuse(session, &msg->fault);
	else if (type == L2TP_ICRQ)
		take_request(session, msg);
	else if (type == L2TP_ICRP && state == SESSION_WAIT_REPLY)
		take_reply(session, msg);
	else if (type == L2TP_ICCN && state == SESSION_WAIT_CONNECT)
		take_connected(session, msg);
	else if (type == L2TP_SLI)
		take_status(session, msg);
	else if (type != L2TP_WEN)
		refuse(session, RESULT(CALL_STATE_ERROR));
	session_publish(session);
}

/* Before it has learnt our ID, the peer gives only its own. */
static struct l2tp_session *find_addressed(struct l2tp_peer *peer,
					   const struct l2tp_msg *msg)
{
	uint32_t id = l2tp_number(msg, AVP_REMOTE_SESSION, 0);
	struct l2tp_session *session = hash_find(&peer->l2tp->sessions, &id,
						 sizeof(id),
						 struct l2tp_session, by_id);

	if (!id)
		return find_remote(peer,
				   l2tp_number(msg, AVP_LOCAL_SESSION, 0));
	return session && session->peer == peer ? session : NULL;
}

void session_input(struct l2tp_peer *peer, const struct l2tp_msg *msg)
{
	uint16_t type = msg->header.type, refusal = CALL_STATE_ERROR;
	struct l2tp_session *session = NULL;

	if (type == L2TP_OCRQ)
		refusal = CALL_NOT_EVER;
	else if (type != L2TP_ICRQ)
		session = find_addressed(peer, msg);
	else if (!msg->fault.code)
		session = session_named(peer, msg, &refusal);

	if (session)
		act(session, msg);
	else if (type == L2TP_ICRQ || type == L2TP_ICRP || type == L2TP_OCRQ)
		decline(peer, msg,
			msg->fault.code ? &msg->fault : RESULT(refusal));
}
