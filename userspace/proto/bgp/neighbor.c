// SPDX-License-Identifier: GPL-2.0
/* The speaker's life cycle: who its neighbours are, and when to call them. */

#include "lib/log.h"
#include "proto/bgp/private.h"

#define RETRY_MIN 500
#define RETRY_MAX SECONDS(30)

/* Callers from a prefix that have never got a session up. */
#define PENDING_MAX 256

struct bgp *bgp_new(struct stream_io *io, struct bgp_user *user, clock_fn *now)
{
	struct bgp *bgp = xzalloc(sizeof(*bgp));

	bgp->io = io;
	bgp->user = user;
	bgp->now = now;
	return bgp;
}

static struct bgp_neighbor *neighbor_get(struct bgp *bgp,
					 const struct addr *address,
					 const struct neighbor_config *config)
{
	struct bgp_neighbor *neighbor = hash_find(&bgp->neighbors, address,
						  sizeof(*address),
						  struct bgp_neighbor, hash);

	if (!neighbor) {
		neighbor = xzalloc(sizeof(*neighbor));
		neighbor->address = *address;
		neighbor->config = config;
		hash_add(&bgp->neighbors, &neighbor->hash, &neighbor->address,
			 sizeof(*address));
	}
	return neighbor;
}

static void reset(struct bgp_neighbor *neighbor, uint16_t error,
		  const char *why)
{
	for (size_t i = 0; i < ARRAY_SIZE(neighbor->sessions); i++)
		if (neighbor->sessions[i])
			bgp_session_close(neighbor->sessions[i], error, why);
	bgp_ghost_end(neighbor->ghost);
}

static void neighbor_del(struct bgp *bgp, struct bgp_neighbor *neighbor,
			 uint16_t error, const char *why)
{
	reset(neighbor, error, why);
	hash_del(&bgp->neighbors, &neighbor->hash);
	free(neighbor);
}

void bgp_free(struct bgp *bgp)
{
	hash_for_each(struct bgp_neighbor, neighbor, &bgp->neighbors, hash)
		neighbor_del(bgp, neighbor, BGP_SHUTDOWN, "the daemon stops");
	bgp_run(bgp, true);
	bgp_update_free(&bgp->update);
	buf_free(&bgp->scratch);
	buf_free(&bgp->slots);
	free(bgp);
}

/* Two routers that fail together should not call again together. */
void bgp_neighbor_failed(struct bgp *bgp, struct bgp_neighbor *neighbor,
			 const char *why)
{
	uint64_t now = bgp->now();

	if (now > neighbor->retry_at + 2 * RETRY_MAX)
		neighbor->backoff = 0;
	neighbor->backoff =
		MIN(MAX(2 * neighbor->backoff, RETRY_MIN), RETRY_MAX);
	neighbor->retry_at = now + neighbor->backoff -
			     neighbor->backoff * (bgp_own_id(bgp) % 31) / 128;
	neighbor->last_error = textf("%s", why);
}

struct bgp_session *bgp_established(const struct bgp_neighbor *neighbor)
{
	for (size_t i = 0; i < ARRAY_SIZE(neighbor->sessions); i++)
		if (neighbor->sessions[i] &&
		    neighbor->sessions[i]->state == BGP_ESTABLISHED)
			return neighbor->sessions[i];
	return NULL;
}

static bool same_identity(const struct config *a, const struct config *b)
{
	return a->bgp.as == b->bgp.as &&
	       addr_equal(&a->router_id, &b->router_id) &&
	       bgp_cluster_id(a) == bgp_cluster_id(b);
}

/* Whether a session that began under @a can go on under @b. */
static bool same_terms(const struct neighbor_config *a,
		       const struct neighbor_config *b)
{
	return a->as == b->as && a->port == b->port &&
	       addr_equal(&a->local_address, &b->local_address) &&
	       a->multihop == b->multihop && a->client == b->client &&
	       a->target_constraint == b->target_constraint &&
	       a->port_routes == b->port_routes &&
	       a->length_in_bits == b->length_in_bits;
}

static void reconfigure(struct bgp *bgp, struct bgp_neighbor *neighbor,
			const struct config *config)
{
	const struct neighbor_config *old = neighbor->config,
				     *now = config_neighbor(
					     &config->bgp.neighbors,
					     &neighbor->address);
	struct bgp_session *session = bgp_established(neighbor);
	bool rank;

	if (!now) {
		neighbor_del(bgp, neighbor, BGP_DECONFIGURED,
			     "it is no longer a neighbor");
		return;
	}
	rank = session && old->local_preference != now->local_preference;
	if (!same_identity(bgp->config, config) || !same_terms(old, now) ||
	    (rank && !session->open.refresh) ||
	    strcmp(config_password(&bgp->config->bgp.neighbors, &neighbor->address) ?:
			   "",
		   config_password(&config->bgp.neighbors, &neighbor->address) ?:
			   "") != 0) {
		reset(neighbor, BGP_RECONFIGURED, "its settings changed");
	} else if (session) {
		session->feeds[BGP_L2VPN].again |= old->discovery_routes !=
						   now->discovery_routes;
		for_each_vpn_family(family) {
			if (rank && session->feeds[family].on)
				bgp_refresh_encode(&session->out, family);
			session->feeds[family].refresh |=
				old->next_hop_self != now->next_hop_self ||
				!addr_equal(config_own_address(bgp->config),
					    config_own_address(config));
		}
	}
	neighbor->config = now;
	/* What was wrong may have been mended. */
	neighbor->retry_at = neighbor->backoff = neighbor->banned_until = 0;
}

void bgp_configure(struct bgp *bgp, const struct config *config)
{
	hash_for_each(struct bgp_neighbor, neighbor, &bgp->neighbors, hash)
		reconfigure(bgp, neighbor, config);
	bgp->config = config;
	array_for_each(n, &config->bgp.neighbors)
		if (prefix_is_host(&n->address))
			neighbor_get(bgp, &n->address.addr, n);

	/* What we import is named after our AS. */
	list_for_each(struct bgp_path, path, &bgp->own_paths, of_session) {
		if (path->nlri.key.kind == BGP_TARGET &&
		    path->nlri.key.id != config->bgp.as) {
			bgp_import(bgp, &path->nlri.key.tag, true);
			bgp_path_del(bgp, path);
		}
	}
}

static bool is_one_too_many(const struct bgp *bgp,
			    const struct neighbor_config *config,
			    const struct addr *remote)
{
	size_t pending = 0;

	if (prefix_is_host(&config->address) ||
	    hash_find_node(&bgp->neighbors, remote, sizeof(*remote)))
		return false;
	hash_for_each(struct bgp_neighbor, neighbor, &bgp->neighbors, hash)
		pending += !neighbor->was_established &&
			   !prefix_is_host(&neighbor->config->address);
	return pending >= PENDING_MAX;
}

struct stream_user *bgp_accept(struct bgp *bgp, struct stream *stream,
			       const struct addr *remote)
{
	const struct neighbor_config *config =
		config_neighbor(&bgp->config->bgp.neighbors, remote);
	struct bgp_neighbor *neighbor;
	struct bgp_session *old;

	if (!config || is_one_too_many(bgp, config, remote)) {
		bgp->rejections++;
		if (log_allowed(&bgp->next_log, bgp->now()))
			log_warning("bgp: rejected a connection from %s: %s",
				    addr_text(remote).s,
				    config ? "too many have called" :
					     "it is no neighbor");
		return NULL;
	}
	neighbor = neighbor_get(bgp, remote, config);
	if (bgp->now() < neighbor->banned_until)
		return NULL;

	old = neighbor->sessions[false];
	/* If the peer has restarted, this draws a reset from it. */
	if (old && old->state == BGP_ESTABLISHED) {
		if (!bgp_backlog(old))
			bgp_send_keepalive(old);
		return NULL;
	}
	if (old)
		bgp_session_close(old, BGP_COLLISION,
				  "the peer connected again");
	return &bgp_session_open(bgp, neighbor, stream)->user;
}

static void neighbor_run(struct bgp *bgp, struct bgp_neighbor *neighbor,
			 uint64_t *deadline)
{
	uint64_t when = MAX(neighbor->retry_at, neighbor->banned_until);

	if (neighbor->sessions[false] || neighbor->sessions[true])
		return;
	/* One that has called is shown for a while, with what went wrong. */
	if (!prefix_is_host(&neighbor->config->address)) {
		if (!neighbor->ghost &&
		    due(when + RETRY_MAX, bgp->now(), deadline))
			neighbor_del(bgp, neighbor, BGP_OK, NULL);
	} else if (!neighbor->config->passive &&
		   due(when, bgp->now(), deadline)) {
		bgp_session_open(bgp, neighbor, NULL);
	}
}

uint64_t bgp_run(struct bgp *bgp, bool hold)
{
	uint64_t deadline = NEVER;

	bgp_restart_run(bgp, &deadline);
	hash_for_each(struct bgp_neighbor, neighbor, &bgp->neighbors, hash)
		neighbor_run(bgp, neighbor, &deadline);
	list_for_each(struct bgp_session, session, &bgp->sessions, link)
		bgp_session_run(session, hold, &deadline);
	return deadline;
}

void bgp_keep_alive(struct bgp *bgp)
{
	list_for_each(struct bgp_session, session, &bgp->sessions, link)
		if (session->state == BGP_ESTABLISHED)
			bgp_session_keep_alive(session);
}

static const char *state_of(const struct bgp_neighbor *neighbor)
{
	static const char *const names[] = {
		[BGP_CLOSED] = "idle",
		[BGP_CONNECTING] = "connect",
		[BGP_OPENSENT] = "opensent",
		[BGP_OPENCONFIRM] = "openconfirm",
		[BGP_ESTABLISHED] = "established",
	};
	enum bgp_state state = BGP_CLOSED;

	for (size_t i = 0; i < ARRAY_SIZE(neighbor->sessions); i++)
		if (neighbor->sessions[i])
			state = MAX(state, neighbor->sessions[i]->state);
	return names[state];
}

void bgp_for_each_neighbor(const struct bgp *bgp, bgp_neighbor_fn *fn,
			   void *ctx)
{
	hash_for_each(struct bgp_neighbor, neighbor, &bgp->neighbors, hash) {
		const struct bgp_session *session = bgp_established(neighbor);
		struct bgp_neighbor_info info = {
			.address = neighbor->address,
			.as = bgp_neighbor_as(bgp, neighbor),
			.state = state_of(neighbor),
			.detail = session ? "" : neighbor->last_error.s,
			.established = session,
			.restarting = neighbor->ghost ||
				      (session && session->stale_until),
			.client = neighbor->config->client,
			.md5 = config_password(&bgp->config->bgp.neighbors,
					       &neighbor->address),
			.malformed = neighbor->malformed,
		};

		if (session) {
			info.router_id = addr_from_u32(session->open.id);
			info.hold_time = session->hold_time;
			info.uptime = bgp->now() - session->since;
			for_each_vpn_family(family) {
				info.received +=
					session->feeds[family].received;
				info.sent += session->feeds[family].sent;
			}
			info.updates_in = session->updates_in;
			info.updates_out = session->updates_out;
			for (int family = 0; family < BGP_FAMILIES; family++)
				info.families[family] =
					session->feeds[family].on;
		}
		fn(ctx, &info);
	}
}

uint64_t bgp_rejections(const struct bgp *bgp)
{
	return bgp->rejections;
}
