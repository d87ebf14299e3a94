// SPDX-License-Identifier: GPL-2.0
/* Graceful restart (RFC 3478).
 *
 * When the connection to a peer that can restart breaks, its session stays as a
 * ghost: it sends nothing, but all that it had goes on being used. The next
 * session takes that over as stale, and sweeps what the peer does not repeat.
 */

#include "proto/ldp/pw.h"

/* Other routers send an End-of-LIB for each kind of FEC, as they get to it. */
#define AFTER_END_OF_LIB SECONDS(2)

static uint64_t own_time(const struct ldp *ldp)
{
	return ldp->config->restart.enabled ?
		       SECONDS(ldp->config->restart.time) :
		       0;
}

void ldp_recover(struct ldp *ldp, uint64_t until)
{
	ldp->recovering_until = until;
}

void ldp_restart_offer(const struct ldp_session *session, struct ldp_msg *init)
{
	const struct ldp *ldp = session->ldp;
	uint64_t now = ldp->now();

	if (!own_time(ldp))
		return;
	init->has |= LDP_TLV_RESTART;
	init->restart.learns = true;
	init->restart.reconnect = ldp->forwards ? (uint32_t)own_time(ldp) : 0;
	if (ldp->recovering_until > now)
		init->restart.recovery =
			(uint32_t)(ldp->recovering_until - now);
	else if (session->peer->ghost)
		init->restart.recovery = init->restart.reconnect;
}

static void publish_all(struct ldp_session *session)
{
	hash_for_each(struct ldp_pw, pw, &session->pws, hash)
		if (pw->owner)
			ldp_pw_settle(pw);
}

bool ldp_restart_retain(struct ldp_session *session, struct ldp_peer *peer)
{
	struct ldp *ldp = session->ldp;
	uint64_t wait = earlier(session->peer_restart.reconnect, own_time(ldp));

	if (!wait)
		return false;
	session->state = LDP_GHOST;
	session->peer = peer;
	session->stale_until = ldp->now() + wait;
	session->restart = ++ldp->last_epoch;
	peer->ghost = session;
	/* Its Hellos have stopped too. */
	list_for_each(struct ldp_adjacency, adj, &peer->adjacencies, of_peer)
		adj->expires = MAX(adj->expires, session->stale_until);
	publish_all(session);
	return true;
}

void ldp_ghost_end(struct ldp_session *ghost)
{
	ghost->state = LDP_NONEXISTENT;
	ldp_session_forget(ghost);
	ghost->peer->ghost = NULL;
	ghost->peer = NULL;
}

/* The peer remembers nothing of what was under way. */
static void take_over_pw(struct ldp_session *session, struct ldp_pw *pw)
{
	pw->resumed = true;
	pw->lacked_control_word =
		pw->sent.valid && !pw->sent.control_word && pw->remote.valid &&
		!pw->remote.control_word && !pw->renegotiation;
	if (pw->sent.stale)
		ldp_pw_forget_sent(pw);
	pw->session = session;
	pw->remote.stale = true;
	pw->sent.repeat = pw->sent.valid;
	pw->bundle = 0;
	pw->awaited_label = LABEL_NONE;
	pw->requested = pw->owes_release = false;
	pw->renegotiation = RENEGOTIATION_NONE;
	pw->release = RELEASE_NONE;
	list_del(&pw->timed);
	list_del(&pw->dirty);
	ldp_pw_touch(pw);
}

static void move(struct hash *to, struct hash *from)
{
	*to = *from;
	*from = (struct hash){};
}

void ldp_restart_resume(struct ldp_session *session)
{
	struct ldp_session *ghost = session->peer->ghost;
	struct ldp *ldp = session->ldp;
	uint64_t wait = earlier(session->peer_restart.recovery, own_time(ldp));

	if (!ghost)
		return;
	if (wait && addr_equal(&ghost->remote, &session->remote)) {
		session->stale_until = ldp->now() + wait;
		session->restart = ghost->restart;
		hash_for_each(struct ldp_pw, pw, &ghost->pws, hash)
			take_over_pw(session, pw);
		session->owned_pws = ghost->owned_pws;
		move(&session->pws, &ghost->pws);
		move(&session->groups, &ghost->groups);
		move(&session->prefixes, &ghost->prefixes);
		move(&session->addresses, &ghost->addresses);
		hash_for_each(struct ldp_prefix, entry, &session->prefixes,
			      hash)
			entry->stale = true;
		hash_for_each(struct ldp_host, host, &session->addresses, hash)
			host->stale = true;
		hash_for_each(struct ldp_channel, target, &ldp->targets, hash)
			if (target->session == ghost)
				target->session = session;
	}
	ldp_ghost_end(ghost);
}

void ldp_restart_heard_all(struct ldp_session *session)
{
	session->stale_until = earlier(session->stale_until,
				       session->ldp->now() + AFTER_END_OF_LIB);
}

static void sweep(struct ldp_session *session)
{
	session->restart = 0;
	hash_for_each(struct ldp_pw, pw, &session->pws, hash) {
		if (pw->remote.stale && pw->remote.valid) {
			ldp_bundle_close(pw);
			ldp_pw_forget_remote(pw);
		}
		ldp_pw_touch(pw);
	}
	hash_for_each(struct ldp_prefix, entry, &session->prefixes, hash)
		if (entry->stale)
			ldp_prefix_del(session, entry);
	hash_for_each(struct ldp_host, host, &session->addresses, hash)
		if (host->stale)
			ldp_host_del(&session->addresses, host);
	session->ldp->user->labels_changed(session->ldp->user, NULL);
}

void ldp_restart_run(struct ldp_session *session, uint64_t *deadline)
{
	if (!session->restart ||
	    !due(session->stale_until, session->ldp->now(), deadline))
		return;
	if (session->state == LDP_GHOST)
		ldp_ghost_end(session);
	else
		sweep(session);
}

static bool has_said_all(const struct ldp_peer *peer)
{
	return peer && peer->session && peer->session->got_end_of_lib &&
	       list_empty(&peer->session->dirty_pws);
}

bool ldp_has_heard_all(const struct ldp *ldp, const struct addr *addr)
{
	if (addr)
		return !ldp_eligible(ldp, addr) ||
		       has_said_all(ldp_peer_at(ldp, addr));
	hash_for_each(struct ldp_peer, peer, &ldp->peers, hash)
		if (!has_said_all(peer))
			return false;
	return true;
}
