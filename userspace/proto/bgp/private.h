/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of the BGP speaker share.
 *
 * Each family has a journal: its routes, in the order of their last change. A
 * session has a bookmark in it, and sends what lies beyond as fast as the peer
 * reads. So a slow peer costs no memory, and gets only the latest of a route.
 */
#ifndef L2VPN_BGP_PRIVATE_H
#define L2VPN_BGP_PRIVATE_H

#include "lib/hash.h"
#include "proto/bgp/bgp.h"

struct journal_entry {
	struct list_node link;
	bool is_bookmark;
};

struct bgp_route {
	struct hash_node hash;
	struct journal_entry entry;
	struct bgp_key key;
	struct list paths; /* the oldest first */
	struct bgp_path *best;
	uint32_t base, size; /* of the last best block, to withdraw it by */

	/* A bit for each session's slot. */
	size_t words;
	struct bgp_marks {
		uint64_t sent; /* the peer has it from us */
		uint64_t stale; /* and it has changed since */
	} * marks;
};

enum bgp_state {
	BGP_CLOSED, /* and soon freed */
	BGP_GHOST, /* see restart.c */
	BGP_CONNECTING,
	BGP_OPENSENT,
	BGP_OPENCONFIRM,
	BGP_ESTABLISHED,
};

/* How far a session is with one family. */
struct bgp_feed {
	struct journal_entry bookmark;
	uint64_t version; /* of the journal, when the bookmark was at its end */
	bool on;
	bool again; /* another pass is needed */
	bool refresh; /* and it is to repeat everything */
	bool sent_end, got_end; /* End-of-RIB */
	size_t received, sent;
};

struct bgp_session {
	struct list_node link;
	struct stream_user user;
	struct stream *stream;
	struct bgp *bgp;
	struct bgp_neighbor *neighbor; /* NULL once it is closed */
	enum bgp_state state;
	bool outgoing;

	struct bgp_open open; /* the peer's */
	struct bgp_dialect dialect;
	unsigned int hold_time;
	uint64_t since, last_heard, last_sent;
	uint64_t stale_until; /* 0 if it has no stale path */
	uint64_t updates_in, updates_out;
	struct buf in, out;

	size_t slot;
	struct list paths;
	struct bgp_feed feeds[BGP_FAMILIES];
	struct hash wanted; /* the route targets that the peer asks for */
	size_t wanted_lengths[BGP_TARGET_BITS - BGP_ORIGIN_BITS + 1];
	size_t wanted_prefixes; /* those that are not whole targets */
};

/* One that is configured by its address, or has called from a prefix. */
struct bgp_neighbor {
	struct hash_node hash;
	struct addr address;
	const struct neighbor_config *config;
	struct bgp_session *sessions[2]; /* by whether it is outgoing */
	struct bgp_session *ghost;
	bool was_established;
	uint64_t retry_at, backoff, banned_until, next_log, malformed;
	struct text last_error;
};

struct bgp {
	struct stream_io *io;
	struct bgp_user *user;
	clock_fn *now;
	const struct config *config;

	struct hash neighbors;
	struct list sessions;
	struct buf slots; /* a byte for each: whether a session has it */
	uint64_t rejections, next_log;

	bool has_restarted;
	uint64_t recovering_until;
	uint64_t deferred_until[BGP_FAMILIES]; /* its End-of-RIB; or 0 */

	struct hash routes;
	struct hash attrs; /* each set once */
	struct list own_paths;
	struct {
		struct list entries;
		uint64_t version;
	} journals[BGP_FAMILIES];

	struct bgp_update update;
	struct buf scratch;
};

/* Declares @family: each but that of the route targets. */
#define for_each_vpn_family(family) \
	for (int family = BGP_L2VPN; family < BGP_FAMILIES; family++)

static inline uint32_t bgp_own_id(const struct bgp *bgp)
{
	return addr_to_u32(&bgp->config->router_id);
}

static inline uint32_t bgp_cluster_id(const struct config *config)
{
	return addr_to_u32(config->bgp.cluster_id.family ?
				   &config->bgp.cluster_id :
				   &config->router_id);
}

static inline uint32_t bgp_neighbor_as(const struct bgp *bgp,
				       const struct bgp_neighbor *neighbor)
{
	return neighbor->config->as ? neighbor->config->as :
				      bgp->config->bgp.as;
}

/* restart.c */
void bgp_restart_offer(const struct bgp_session *session,
		       struct bgp_restart *offer);
/* Makes @session, which has lost its connection, a ghost if it can be one. */
void bgp_restart_retain(struct bgp_session *session);
void bgp_restart_resume(struct bgp_session *session);
void bgp_restart_heard_all(struct bgp_session *session, enum bgp_family family);
void bgp_restart_expire(struct bgp_session *session, uint64_t *deadline);
void bgp_restart_run(struct bgp *bgp, uint64_t *deadline);
/* Takes NULL too. */
void bgp_ghost_end(struct bgp_session *ghost);

/* neighbor.c */
struct bgp_session *bgp_established(const struct bgp_neighbor *neighbor);
void bgp_neighbor_failed(struct bgp *bgp, struct bgp_neighbor *neighbor,
			 const char *why);

/* session.c. Without @stream, it calls. */
struct bgp_session *bgp_session_open(struct bgp *bgp,
				     struct bgp_neighbor *neighbor,
				     struct stream *stream);
/* With @error, it notifies the peer. Without @why, that is the reason. */
void bgp_session_close(struct bgp_session *session, uint16_t error,
		       const char *why);
/* Frees it, if it is closed. */
void bgp_session_run(struct bgp_session *session, bool hold,
		     uint64_t *deadline);
void bgp_session_keep_alive(struct bgp_session *session);
void bgp_send_keepalive(struct bgp_session *session);
size_t bgp_backlog(const struct bgp_session *session);

/* rib.c. @session is NULL for our own routes. */
const struct bgp_attrs *bgp_attrs_get(struct bgp *bgp,
				      const struct bgp_attrs *attrs);
void bgp_attrs_put(struct bgp *bgp, const struct bgp_attrs *attrs);
/* @attrs are from bgp_attrs_get(), and it takes a reference of its own. */
void bgp_path_set(struct bgp *bgp, struct bgp_session *session,
		  const struct bgp_nlri *nlri, const struct bgp_attrs *attrs);
void bgp_path_unset(struct bgp *bgp, struct bgp_session *session,
		    const struct bgp_key *key);
void bgp_path_del(struct bgp *bgp, struct bgp_path *path);
/* To another session with the same neighbour. */
void bgp_path_move(struct bgp_path *path, struct bgp_session *session);
/* Frees it, if it has no path and no peer has it from us. */
void bgp_route_sweep(struct bgp *bgp, struct bgp_route *route);

/* select.c */
struct bgp_path *bgp_select(const struct bgp_route *route);

/* import.c */
void bgp_import_start(struct bgp_session *session);
/* Returns an error, and then bgp->update says more. */
uint16_t bgp_import_update(struct bgp_session *session, struct cursor body);
bool bgp_over_limit(const struct bgp_session *session);

/* constraint.c */
void bgp_constraint_count(struct bgp_session *session,
			  const struct bgp_key *route, bool add);
bool bgp_constraint_allows(const struct bgp_session *session,
			   const struct bgp_attrs *attrs);

/* export.c */
void bgp_export_start(struct bgp_session *session);
void bgp_export_stop(struct bgp_session *session);
/* Returns whether it could have sent more. */
bool bgp_export_run(struct bgp_session *session);

#endif
