/* SPDX-License-Identifier: GPL-2.0 */
/* A BGP speaker (RFC 4271) for Layer 2 and Layer 1 VPN routes, and their reflector (RFC
 * 4456). It owns the paths, and shows each to its user.
 *
 * It does no I/O and has no timers. The caller hands it what arrives, then
 * calls bgp_run(), and calls that again by the time that it returns.
 */
#ifndef L2VPN_BGP_H
#define L2VPN_BGP_H

#include "config/config.h"
#include "lib/list.h"
#include "proto/stream.h"
#include "wire/bgp/update.h"

struct bgp;
struct bgp_route;
struct bgp_session;

/* One neighbour's version of a route, or our own. Its contents never change. */
struct bgp_path {
	struct bgp_nlri nlri;
	const struct bgp_attrs *attrs;
	bool best;
	bool stale; /* from before the neighbour's restart */
	void *private; /* the user's */

	struct bgp_session *session; /* NULL for our own */
	struct bgp_route *route;
	struct list_node of_route, of_session;
};

/* Upwards. None of these may call back. */
struct bgp_user {
	/* A VPN's path is new, has become or stopped being best, or goes. */
	void (*path_changed)(struct bgp_user *user, struct bgp_path *path,
			     bool present);
	void (*session_changed)(struct bgp_user *user, const struct addr *peer,
				bool up, const char *why);
};

struct bgp *bgp_new(struct stream_io *io, struct bgp_user *user, clock_fn *now);
/* Tells each neighbour. All our own routes must be withdrawn. */
void bgp_free(struct bgp *bgp);
/* Borrows @config until the next call. Sessions that it leaves alone stay. */
void bgp_configure(struct bgp *bgp, const struct config *config);

/* We have restarted, and what the neighbours have from us still holds. */
void bgp_recover(struct bgp *bgp);
/* Whether they have told us all since, or the time for that is up. */
bool bgp_has_recovered(const struct bgp *bgp);

/* Does what is due, and returns the next deadline. With @hold, routes wait. */
uint64_t bgp_run(struct bgp *bgp, bool hold);
/* For a caller that is too busy to read: sends the KEEPALIVEs that are due, and
 * holds nobody's silence against them.
 */
void bgp_keep_alive(struct bgp *bgp);
/* Returns NULL if the connection is refused. */
struct stream_user *bgp_accept(struct bgp *bgp, struct stream *stream,
			       const struct addr *remote);

/* Our own routes. Only what has changed by the next bgp_run() is sent. */
void bgp_announce(struct bgp *bgp, const struct bgp_nlri *nlri,
		  struct cursor communities, struct cursor engineering);
void bgp_withdraw(struct bgp *bgp, const struct bgp_key *key);
/* Asks the neighbours for the routes with @target, or stops that. */
void bgp_import(struct bgp *bgp, const struct tag *target, bool import);

/* The neighbour that it came from, or NULL. */
const struct addr *bgp_path_source(const struct bgp_path *path);
/* Whether that one is in another AS. */
bool bgp_path_is_external(const struct bgp_path *path);

/* For the operator. */

struct bgp_neighbor_info {
	struct addr address;
	struct addr router_id; /* none until it is established */
	uint32_t as;
	const char *state;
	const char *detail; /* why it is not established; may be empty */
	bool established, client, md5, restarting;
	bool families[BGP_FAMILIES];
	unsigned int hold_time;
	uint64_t uptime;
	size_t received, sent; /* but for route targets */
	uint64_t updates_in, updates_out, malformed;
};

typedef void bgp_neighbor_fn(void *ctx, const struct bgp_neighbor_info *info);
typedef void bgp_path_fn(void *ctx, const struct bgp_path *path);

void bgp_for_each_neighbor(const struct bgp *bgp, bgp_neighbor_fn *fn,
			   void *ctx);
/* Of all routes but route targets. */
void bgp_for_each_path(const struct bgp *bgp, bgp_path_fn *fn, void *ctx);
size_t bgp_route_count(const struct bgp *bgp);
/* How many callers were turned away for being no neighbour. */
uint64_t bgp_rejections(const struct bgp *bgp);

#endif
