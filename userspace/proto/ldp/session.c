// SPDX-License-Identifier: GPL-2.0
/* The session state machine (RFC 5036, sections 2.5.3 to 2.5.6). */

#include <stdio.h>

#include "lib/log.h"
#include "proto/ldp/private.h"

/* The time from a connection's start to an operational session. */
#define SETUP_TIME SECONDS(15)

/* Our longest message is a FEC 129 mapping, of less than 400 bytes. */
#define SMALLEST_MAX_PDU 512

/* A peer that lets this much pile up is not reading. */
#define BACKLOG_LIMIT (32 << 20)

/* Callers that are not yet operational. Each address has at most one. */
#define PENDING_MAX 256

static const struct stream_user stream_user;

static struct ldp_session *
session_new(struct ldp *ldp, const struct addr *remote, enum ldp_state state)
{
	const char *password =
		config_password(&ldp->config->ldp.neighbors, remote);
	struct ldp_session *session = xzalloc(sizeof(*session));

	session->ldp = ldp;
	session->user = stream_user;
	session->remote = *remote;
	session->state = state;
	session->max_pdu = LDP_MAX_PDU;
	session->keepalive = ldp->config->ldp.keepalive_time;
	session->since = ldp->now();
	snprintf(session->password, sizeof(session->password), "%s",
		 password ? password : "");
	list_add(&ldp->sessions, &session->link);
	return session;
}

void ldp_session_forget(struct ldp_session *session)
{
	ldp_pws_end(session);
	ldp_prefixes_end(session);
	ldp_hosts_free(&session->addresses);
	session->ldp->user->labels_changed(session->ldp->user, NULL);
}

bool ldp_session_has_room(struct ldp_session *session)
{
	uint32_t limit = session->ldp->config->ldp.mapping_limit;

	if (hash_count(&session->addresses) + hash_count(&session->prefixes) +
		    hash_count(&session->pws) - session->owned_pws <
	    limit)
		return true;
	if (log_allowed(&session->next_log, session->ldp->now()))
		log_warning(
			"ldp: %s advertises more than the 'mapping-limit' of %u",
			addr_text(&session->remote).s, limit);
	return false;
}

enum ending {
	ENDED,
	REJECTED, /* over a message */
	BROKEN, /* with no notification, so the peer may be restarting */
};

static void session_end(struct ldp_session *session, enum ending how,
			const char *why)
{
	bool was_up = session->state == LDP_OPERATIONAL;
	struct ldp_peer *peer = session->peer;
	struct ldp *ldp = session->ldp;

	if (session->conn) {
		ldp_flush(session);
		ldp->io->tcp->close(session->conn);
	}
	session->conn = NULL;
	session->peer = NULL;
	session->state = LDP_NONEXISTENT;
	if (peer)
		peer->session = NULL;
	else
		peer = ldp_peer_at(ldp, &session->remote);
	if (!peer || peer->session)
		return;

	if (was_up) {
		peer->backoff = 0;
		if (how != BROKEN || !ldp_restart_retain(session, peer))
			ldp_session_forget(session);
		ldp->user->session_changed(ldp->user, &peer->lsr_id, false,
					   why);
	} else if (strcmp(why, peer->last_error.s) != 0) {
		log_warning("ldp: no session with %s: %s",
			    addr_text(&peer->lsr_id).s, why);
	}
	ldp_peer_failed(ldp, peer, how == REJECTED && !was_up, why);
}

/* Ends the session over @cause, a message of the peer's, which may be NULL. */
static void session_refuse(struct ldp_session *session, uint32_t status,
			   const struct ldp_msg *cause, const char *why)
{
	if (session->state == LDP_GHOST)
		ldp_ghost_end(session);
	if (session->state == LDP_NONEXISTENT)
		return;
	if (status && session->state != LDP_CONNECTING)
		ldp_notify(session, status, cause);
	session_end(session, cause ? REJECTED : ENDED,
		    why ? why :
			  textf("we sent %s", ldp_status_text(status).s).s);
}

void ldp_session_close(struct ldp_session *session, uint32_t status,
		       const char *why)
{
	session_refuse(session, status, NULL, why);
}

static void on_disconnected(struct stream_user *user, const char *why)
{
	session_end(container_of(user, struct ldp_session, user), BROKEN, why);
}

/* Returns the least TTL that the peer's packets can have (RFC 6720). */
static int session_adopt(struct ldp_session *session, struct ldp_peer *peer)
{
	struct ldp *ldp = session->ldp;
	/* Popping an explicit null costs a hop. */
	int min_ttl = ldp->config->ldp.explicit_null ? 254 : 255;

	session->peer = peer;
	peer->session = session;
	session->gtsm = ldp_peer_gtsm(ldp, peer, &session->remote);
	if (!session->gtsm || !session->conn)
		return 0;
	ldp->io->tcp->set_ttl(session->conn, STREAM_TTL, min_ttl);
	return min_ttl;
}

void ldp_session_connect(struct ldp *ldp, struct ldp_peer *peer,
			 const struct addr *remote)
{
	struct ldp_session *session = session_new(ldp, remote, LDP_CONNECTING);
	struct stream_call call = {
		*config_transport_address(ldp->config, remote->family), *remote,
		LDP_PORT, STREAM_TTL, .password = session->password
	};
	int err;

	session->active = true;
	err = ldp->io->tcp->connect(ldp->io->tcp, &session->user, &call,
				    &session->conn);
	session_adopt(session, peer);
	if (err)
		on_disconnected(&session->user,
				textf("cannot connect: %s", strerror(-err)).s);
}

struct stream_user *ldp_accept(struct ldp *ldp, struct stream *conn,
			       const struct addr *remote, int ttl)
{
	struct ldp_session *session;
	size_t pending = 0;

	if (!ldp_eligible(ldp, remote) && !ldp_peer_at(ldp, remote)) {
		ldp_reject(ldp, REJECT_CONNECTION, remote);
		return NULL;
	}

	list_for_each(struct ldp_session, old, &ldp->sessions, link) {
		if (!addr_equal(&old->remote, remote) ||
		    old->state == LDP_GHOST) {
			pending += old->state == LDP_INITIALIZED;
			continue;
		}
		/* If the peer has restarted, this draws a reset from it. */
		if (old->state == LDP_OPERATIONAL)
			ldp_send(old, &(struct ldp_msg){
					      .type = LDP_MSG_KEEPALIVE });
		else if (!old->active)
			ldp_session_close(old, LDP_OK,
					  "the peer connected again");
	}

	/* Those whose Hellos we hear are limited by those. */
	if (pending >= PENDING_MAX && !ldp_peer_at(ldp, remote)) {
		ldp_reject(ldp, REJECT_PENDING, remote);
		return NULL;
	}
	session = session_new(ldp, remote, LDP_INITIALIZED);
	session->conn = conn;
	session->syn_ttl = ttl;
	return &session->user;
}

static void send_init(struct ldp_session *session)
{
	struct ldp_msg msg = {
		.type = LDP_MSG_INIT,
		.has = LDP_TLV_SESSION | LDP_CAPS,
		.init.version = LDP_VERSION,
		.init.keepalive =
			(uint16_t)session->ldp->config->ldp.keepalive_time,
		.init.max_pdu = LDP_MAX_PDU,
		.init.receiver.lsr = session->peer->lsr_id,
	};

	ldp_restart_offer(session, &msg);
	ldp_send(session, &msg);
}

static void on_connected(struct stream_user *user)
{
	struct ldp_session *session =
		container_of(user, struct ldp_session, user);

	session->state = LDP_OPENSENT;
	send_init(session);
}

static uint32_t take_parameters(struct ldp_session *session,
				const struct ldp_msg *msg)
{
	const struct ldp_init *init = &msg->init;

	if (init->version != LDP_VERSION)
		return LDP_BAD_VERSION;
	if (init->receiver.label_space ||
	    !addr_equal(&init->receiver.lsr, &session->ldp->config->router_id))
		return LDP_NO_HELLO;
	if (!init->keepalive)
		return LDP_BAD_KEEPALIVE;
	if (init->max_pdu > 255)
		session->max_pdu = MIN(session->max_pdu, init->max_pdu);
	if (session->max_pdu < SMALLEST_MAX_PDU)
		return LDP_BAD_MAX_PDU;
	session->keepalive = MIN(session->keepalive, init->keepalive);
	session->capabilities = msg->has & LDP_CAPS;
	if (msg->restart.learns)
		session->peer_restart = msg->restart;
	return LDP_OK;
}

static uint32_t on_init(struct ldp_session *session, const struct ldp_msg *msg)
{
	uint32_t status = take_parameters(session, msg);

	if (status)
		return status;
	if (!session->active)
		send_init(session);
	ldp_send(session, &(struct ldp_msg){ .type = LDP_MSG_KEEPALIVE });
	session->state = LDP_OPENREC;
	return LDP_OK;
}

static uint32_t on_first_keepalive(struct ldp_session *session,
				   const struct ldp_msg *msg)
{
	struct ldp_peer *peer = session->peer;
	struct ldp *ldp = session->ldp;
	struct ldp_channel *target;

	session->state = LDP_OPERATIONAL;
	session->since = ldp->now();
	session->owes_end_of_lib = true;
	peer->last_error = (struct text){ "" };
	ldp->user->session_changed(ldp->user, &peer->lsr_id, true, NULL);

	ldp_restart_resume(session);

	/* RFC 7552, section 7 */
	session->families[family_index(session->remote.family)] = true;
	list_for_each(struct ldp_adjacency, adj, &peer->adjacencies, of_peer)
		if (adj->dual_stack)
			session->families[IPV4] = session->families[IPV6] =
				true;
	ldp_addresses_start(session);
	ldp_prefixes_start(session);

	list_for_each(struct ldp_adjacency, adj, &peer->adjacencies, of_peer) {
		target = ldp_target_find(ldp, &adj->transport);
		if (target)
			ldp_target_bind(ldp, target);
	}
	ldp->user->labels_changed(ldp->user, NULL);
	return LDP_OK;
}

static uint32_t on_notification(struct ldp_session *session,
				const struct ldp_msg *msg)
{
	uint32_t code = msg->status.code;

	if (msg->status.fatal) {
		/* RFC 5036, section 3.5.1.1 */
		if (code == LDP_SHUTDOWN && session->state != LDP_OPERATIONAL)
			ldp_notify(session, LDP_SHUTDOWN, NULL);
		session_end(
			session, REJECTED,
			textf("the peer sent %s", ldp_status_text(code).s).s);
	} else if (session->state != LDP_OPERATIONAL) {
		return LDP_OK;
	} else if (code == LDP_END_OF_LIB) {
		session->got_end_of_lib = true;
		ldp_restart_heard_all(session);
	} else if (code == LDP_PW_STATUS || code == LDP_NO_ROUTE ||
		   code == LDP_CE_ADDRESS) {
		ldp_pws_input(session, msg);
	} else if (log_allowed(&session->next_log, session->ldp->now())) {
		log_info("ldp: %s sent %s", addr_text(&session->remote).s,
			 ldp_status_text(code).s);
	}
	return LDP_OK;
}

static uint32_t on_capability(struct ldp_session *session,
			      const struct ldp_msg *msg)
{
	session->capabilities |= msg->has & LDP_CAPS;
	session->capabilities &= ~msg->caps_withdrawn;
	return LDP_OK;
}

static uint32_t on_address(struct ldp_session *session,
			   const struct ldp_msg *msg)
{
	if (msg->type == LDP_MSG_ADDRESS_WITHDRAW && msg->has & LDP_TLV_MACS)
		ldp_macs_input(session, msg);
	else
		ldp_addresses_input(session, msg);
	return LDP_OK;
}

static uint32_t on_label(struct ldp_session *session, const struct ldp_msg *msg)
{
	if (msg->fec.type == LDP_FEC_WILDCARD) {
		ldp_prefixes_input(session, msg);
		ldp_pws_input(session, msg);
	} else if (ldp_fec_is_pw(&msg->fec)) {
		ldp_pws_input(session, msg);
	} else {
		ldp_prefixes_input(session, msg);
	}
	/* One for a single pseudowire has rules of its own. */
	if (msg->type == LDP_MSG_WITHDRAW && msg->fec.scope != LDP_FEC_ONE)
		ldp_release(session, msg, LDP_OK);
	return LDP_OK;
}

/* Any other message ends a session that is being set up, and is ignored by an
 * operational one. That suits Label Abort too, as requests never stay open.
 */
static const struct {
	enum ldp_state state;
	uint16_t type;
	uint32_t (*handle)(struct ldp_session *session,
			   const struct ldp_msg *msg);
} transitions[] = {
	{ LDP_INITIALIZED, LDP_MSG_INIT, on_init },
	{ LDP_INITIALIZED, LDP_MSG_NOTIFICATION, on_notification },
	{ LDP_OPENSENT, LDP_MSG_INIT, on_init },
	{ LDP_OPENSENT, LDP_MSG_NOTIFICATION, on_notification },
	{ LDP_OPENREC, LDP_MSG_KEEPALIVE, on_first_keepalive },
	{ LDP_OPENREC, LDP_MSG_NOTIFICATION, on_notification },
	{ LDP_OPERATIONAL, LDP_MSG_NOTIFICATION, on_notification },
	{ LDP_OPERATIONAL, LDP_MSG_CAPABILITY, on_capability },
	{ LDP_OPERATIONAL, LDP_MSG_ADDRESS, on_address },
	{ LDP_OPERATIONAL, LDP_MSG_ADDRESS_WITHDRAW, on_address },
	{ LDP_OPERATIONAL, LDP_MSG_MAPPING, on_label },
	{ LDP_OPERATIONAL, LDP_MSG_REQUEST, on_label },
	{ LDP_OPERATIONAL, LDP_MSG_WITHDRAW, on_label },
	{ LDP_OPERATIONAL, LDP_MSG_RELEASE, on_label },
};

static uint32_t dispatch(struct ldp_session *session, const struct ldp_msg *msg)
{
	for (size_t i = 0; i < ARRAY_SIZE(transitions); i++)
		if (transitions[i].state == session->state &&
		    transitions[i].type == msg->type)
			return transitions[i].handle(session, msg);
	return session->state == LDP_OPERATIONAL ? LDP_OK : LDP_SHUTDOWN;
}

static void message_input(struct ldp_session *session, struct cursor *body)
{
	struct ldp_msg msg;
	uint32_t status = ldp_msg_decode(body, &msg);

	if (!status)
		status = dispatch(session, &msg);
	if (!status)
		return;

	if (ldp_status_fatal(status)) {
		session_refuse(session, status, &msg, NULL);
		return;
	}
	ldp_notify(session, status, &msg);
	if (session->state != LDP_OPERATIONAL)
		session_refuse(
			session, LDP_SHUTDOWN, &msg,
			textf("we sent %s", ldp_status_text(status).s).s);
}

/* The first PDU of a caller says who it is. */
static void identify(struct ldp_session *session, const struct ldp_id *sender)
{
	struct ldp *ldp = session->ldp;
	struct ldp_peer *peer = ldp_peer_find(ldp, &sender->lsr);
	const struct ldp_adjacency *adj = peer ? ldp_peer_transport(ldp, peer) :
						 NULL;

	if (!adj || sender->label_space ||
	    !addr_equal(&adj->transport, &session->remote))
		ldp_session_close(session, LDP_NO_HELLO, NULL);
	else if (peer->session || ldp_is_active(ldp, &session->remote))
		ldp_session_close(session, LDP_SHUTDOWN,
				  "the peer connected out of turn");
	else if (session->syn_ttl < session_adopt(session, peer))
		ldp_session_close(session, LDP_OK,
				  "its TTL is too low for GTSM");
}

static void pdu_input(struct ldp_session *session, const struct ldp_id *sender,
		      struct cursor body)
{
	if (!session->peer)
		identify(session, sender);
	else if (sender->label_space ||
		 !addr_equal(&sender->lsr, &session->peer->lsr_id))
		ldp_session_close(session, LDP_BAD_IDENTIFIER, NULL);

	session->last_heard = session->ldp->now();
	while (body.left && session->state != LDP_NONEXISTENT)
		message_input(session, &body);
}

static void on_input(struct stream_user *user, const void *bytes, size_t len)
{
	struct ldp_session *session =
		container_of(user, struct ldp_session, user);
	struct cursor in, body;
	struct ldp_id sender;
	uint32_t status;

	buf_put(&session->in, bytes, len);
	in = cursor_of(session->in.data, session->in.len);
	while (session->state != LDP_NONEXISTENT) {
		status = ldp_pdu_decode(&in, session->max_pdu, &sender, &body);
		if (status)
			ldp_session_close(session, status, NULL);
		else if (body.left)
			pdu_input(session, &sender, body);
		else
			break;
	}
	buf_consume(&session->in, session->in.len - in.left);
}

static const struct stream_user stream_user = { on_connected, on_input,
						on_disconnected };

/* RFC 5919, section 4: once for each kind of FEC that we advertise. */
static void send_end_of_lib(struct ldp_session *session)
{
	static const struct ldp_fec kinds[] = {
		{ LDP_FEC_PREFIX, LDP_FEC_ALL, .prefix.addr.family = AF_INET },
		{ LDP_FEC_PREFIX, LDP_FEC_ALL, .prefix.addr.family = AF_INET6 },
		{ LDP_FEC_PW_ID, LDP_FEC_ALL, .name.type = LDP_PW_TYPE_ANY },
		{ LDP_FEC_GENERALIZED, LDP_FEC_ALL,
		  .name.type = LDP_PW_TYPE_ANY },
	};
	struct ldp_msg msg = {
		.type = LDP_MSG_NOTIFICATION,
		.has = LDP_TLV_STATUS | LDP_TLV_FEC,
		.status.code = LDP_END_OF_LIB,
	};
	bool wanted[ARRAY_SIZE(kinds)] = { session->families[IPV4],
					   session->families[IPV6] };

	session->owes_end_of_lib = false;
	if (!(session->capabilities & LDP_CAP_ANY_NOTIFICATION))
		return;
	/* A peer may not know a kind that was never used with it. */
	wanted[2] = ldp_pws_use(session, false);
	wanted[3] = ldp_pws_use(session, true);
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		msg.fec = kinds[i];
		if (wanted[i])
			ldp_send(session, &msg);
	}
}

uint64_t ldp_session_keep_alive(struct ldp_session *session)
{
	uint64_t pause = SECONDS(session->keepalive) / 3;

	if (session->last_sent + pause <= session->ldp->now())
		ldp_send(session,
			 &(struct ldp_msg){ .type = LDP_MSG_KEEPALIVE });
	return session->last_sent + pause;
}

static void session_run(struct ldp_session *session, bool hold,
			uint64_t *deadline)
{
	uint64_t now = session->ldp->now(),
		 keepalive = SECONDS(session->keepalive);

	if (session->state != LDP_OPERATIONAL) {
		if (due(session->since + SETUP_TIME, now, deadline))
			ldp_session_close(
				session, LDP_KEEPALIVE_EXPIRED,
				session->state == LDP_CONNECTING ?
					"no answer to TCP; do the passwords agree?" :
					"the peer did not finish initialization");
		return;
	}
	if (due(session->last_heard + keepalive, now, deadline)) {
		ldp_session_close(session, LDP_KEEPALIVE_EXPIRED, NULL);
		return;
	}
	if (ldp_backlog(session) > BACKLOG_LIMIT) {
		ldp_session_close(session, LDP_OK, "the peer does not read");
		return;
	}

	if (!hold) {
		ldp_pws_run(session, deadline);
		if (session->owes_end_of_lib &&
		    !session->ldp->recovering_until &&
		    list_empty(&session->dirty_pws))
			send_end_of_lib(session);
	}
	*deadline = earlier(*deadline, ldp_session_keep_alive(session));
}

void ldp_sessions_run(struct ldp *ldp, bool hold, uint64_t *deadline)
{
	list_for_each(struct ldp_session, session, &ldp->sessions, link) {
		if (session->state != LDP_NONEXISTENT)
			ldp_restart_run(session, deadline);
		if (session->state == LDP_GHOST)
			continue;
		if (session->state != LDP_NONEXISTENT)
			session_run(session, hold, deadline);
		if (session->state != LDP_NONEXISTENT) {
			ldp_flush(session);
			/* With a backlog, its draining brings the next run. */
			if (!hold && !list_empty(&session->dirty_pws) &&
			    !ldp_backlog(session))
				*deadline = 0;
			continue;
		}
		list_del(&session->link);
		buf_free(&session->in);
		buf_free(&session->out);
		free(session);
	}
}
