/* SPDX-License-Identifier: GPL-2.0 */
/* Transport: tunnels to remote provider edges, and label switched paths.
 *
 * A tunnel lasts while pseudowires use it. We tell the kernel the label for
 * each next hop, and the kernel tells us what paths that makes.
 */
#ifndef L2VPN_TUNNEL_H
#define L2VPN_TUNNEL_H

#include "service/pe.h"

struct tunnel {
	struct hash_node hash;
	struct list_node dirty, unused;
	struct pe *pe;
	struct tunnel_key {
		struct addr peer;
		uint8_t transport;
		bool unlabeled, fragment;
		uint32_t owner; /* the pseudowire, if it can have only one */
		struct peer_link link;
	} key;
	uint32_t id;
	struct list pws;
	struct conduit *conduit; /* may be NULL */

	/* During a recovery. */
	struct hash_node by_id;
	bool inherited;
	bool borrows; /* labels from the earlier run, that LDP has yet to give */
	size_t awaited; /* what forwards on it, and is not confirmed */

	bool installed;
	bool doubtful; /* the kernel may have lost it */
	struct tunnel_spec spec;
	struct paths paths;
	struct text error; /* why it is not installed */
};

static inline bool tunnel_has_path(const struct tunnel *tunnel)
{
	return tunnel->paths.count ||
	       tunnel->key.transport == L2VPN_TRANSPORT_LOCAL;
}

/* One that the kernel has. It stays, used or not, until it is disinherited. */
struct tunnel *tunnel_inherit(struct pe *pe, const struct tunnel_spec *spec);
void tunnel_disinherit(struct tunnel *tunnel);
/* Moves @pw to the tunnel that its peer and settings call for. */
void tunnel_join(struct pseudowire *pw);
void tunnel_leave(struct pseudowire *pw);
void tunnel_touch(struct tunnel *tunnel);
void tunnel_sync(struct tunnel *tunnel);
/* Frees it if no pseudowire uses it. */
void tunnel_sweep(struct tunnel *tunnel);
struct text tunnel_explain(const struct tunnel *tunnel);
/* What goes before the pseudowire label. */
uint32_t tunnel_overhead(const struct tunnel *tunnel, const struct path *path);

/* conduit.c */
/* Makes, keeps or ends the session that its pseudowire has agreed, and gives the
 * device of that if there is one. Returns 0 or a negative errno.
 */
int conduit_sync(struct tunnel *tunnel, int *ifindex);
void conduit_close(struct tunnel *tunnel);
/* A link, which may be that of a session, is down or has gone. */
void conduit_failed(struct pe *pe, int ifindex, bool gone);

/* lsp.c: a host route that we advertise a label for, as egress or in transit. */
struct lsp {
	struct hash_node hash;
	struct list_node dirty;
	struct addr host;
	uint32_t label; /* in transit, or LABEL_NONE */
};

/* The next hops towards @dest for which LDP has a label. Returns whether the
 * route is a host route.
 */
bool lsp_resolve(struct pe *pe, const struct addr *dest, struct hops *hops);
/* With @create, also one that is not known yet. */
void lsp_touch(struct pe *pe, const struct addr *host, bool create);
void lsp_sync(struct pe *pe, struct lsp *lsp);
void lsps_free(struct pe *pe);

#endif
