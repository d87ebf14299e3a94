// SPDX-License-Identifier: GPL-2.0
/* The speaker's life cycle. */

#include "proto/ldp/private.h"

struct ldp *ldp_new(struct ldp_io *io, struct ldp_user *user,
		    struct signaling_user *services, struct label_pool *labels,
		    clock_fn *now, bool forwards)
{
	struct ldp *ldp = xzalloc(sizeof(*ldp));

	ldp->io = io;
	ldp->user = user;
	ldp->services = services;
	ldp->labels = labels;
	ldp->now = now;
	ldp->forwards = forwards;
	/* Grows across restarts too, so that peers end their backoff. */
	ldp->sequence = (uint32_t)(now() / 1000);
	ldp_signals_init(ldp);
	return ldp;
}

static void close_sessions(struct ldp *ldp, const char *why)
{
	list_for_each(struct ldp_session, session, &ldp->sessions, link)
		ldp_session_close(session, LDP_SHUTDOWN, why);
}

void ldp_stop(struct ldp *ldp)
{
	uint64_t deadline = NEVER;

	close_sessions(ldp, "the daemon stops");
	ldp_channels_free(ldp);
	ldp_sessions_run(ldp, false, &deadline);
	ldp_peers_run(ldp, &deadline);
}

void ldp_free(struct ldp *ldp)
{
	ldp_hosts_free(&ldp->addresses);
	ldp_hosts_free(&ldp->bindings);
	buf_free(&ldp->scratch);
	free(ldp);
}

struct signaling_protocol *ldp_signaling(struct ldp *ldp)
{
	return &ldp->protocol;
}

static bool same_transport(const struct config *a, const struct config *b,
			   int family)
{
	const struct addr *x = config_transport_address(a, family);
	const struct addr *y = config_transport_address(b, family);

	return x && y ? addr_equal(x, y) : x == y;
}

/* Whether the peers would take us for the same LSR. */
static bool same_identity(const struct ldp *ldp, const struct config *b)
{
	const struct config *a = ldp->config;

	return a->ldp.enabled == b->ldp.enabled &&
	       addr_equal(&a->router_id, &b->router_id) &&
	       same_transport(a, b, AF_INET) &&
	       same_transport(a, b, AF_INET6) &&
	       (!ldp_dual_stack(ldp) ||
		a->ldp.transport_preference == b->ldp.transport_preference);
}

void ldp_configure(struct ldp *ldp, const struct config *config)
{
	const char *password;

	if (ldp->config && !same_identity(ldp, config)) {
		close_sessions(ldp, "our LDP identity changed");
		hash_for_each(struct ldp_peer, peer, &ldp->peers, hash)
			list_for_each(struct ldp_adjacency, adj,
				      &peer->adjacencies, of_peer)
				ldp_adjacency_del(adj, LDP_OK, NULL);
	}
	ldp->config = config;
	ldp->sequence++;

	list_for_each(struct ldp_session, session, &ldp->sessions, link) {
		password = config_password(&config->ldp.neighbors,
					   &session->remote);
		if (strcmp(session->password, password ? password : "") != 0)
			ldp_session_close(session, LDP_SHUTDOWN,
					  "its password changed");
	}
	/* RFC 5036, section 2.5.3: what was wrong may have been mended. */
	hash_for_each(struct ldp_peer, peer, &ldp->peers, hash)
		peer->retry_at = peer->backoff = 0;
	ldp_channels_configure(ldp);
}

uint64_t ldp_run(struct ldp *ldp, bool hold)
{
	uint64_t deadline = NEVER;

	ldp_channels_run(ldp, &deadline);
	ldp_signals_run(ldp, &deadline);
	ldp_sessions_run(ldp, hold, &deadline);
	ldp_peers_run(ldp, &deadline);
	return deadline;
}

void ldp_keep_alive(struct ldp *ldp)
{
	uint64_t now = ldp->now();

	hash_for_each(struct ldp_peer, peer, &ldp->peers, hash) {
		list_for_each(struct ldp_adjacency, adj, &peer->adjacencies,
			      of_peer) {
			adj->expires =
				MAX(adj->expires, now + SECONDS(adj->holdtime));
			if (adj->channel->next_hello <= now)
				ldp_channel_send(ldp, adj->channel);
		}
		if (peer->session && peer->session->state == LDP_OPERATIONAL) {
			peer->session->last_heard = now;
			ldp_session_keep_alive(peer->session);
			ldp_flush(peer->session);
		}
	}
}
