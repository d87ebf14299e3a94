/* SPDX-License-Identifier: GPL-2.0 */
/* Paths: what the routing table says about a tunnel's peer, with the labels
 * to push. Each tunnel caches its set of paths. Whoever finds the set stale
 * makes a new one, so a route change needs no help from userspace.
 *
 * All that is returned here is valid under the caller's RCU read lock.
 */
#ifndef _L2VPN_PATH_H
#define _L2VPN_PATH_H

#include <net/ip.h>
#include <net/mpls.h>

#include "tunnel.h"

struct l2vpn_path {
	struct dst_entry *dst;
	u32 cookie;
	u8 transport;
	u8 header_len; /* labels, or IP with UDP or GRE */
	u8 n_labels;
	bool fragment;
	struct l2vpn_addr gateway; /* the peer itself if it is on-link */
	union {
		u32 labels[L2VPN_MAX_ROUTE_LABELS];
		struct {
			struct l2vpn_endpoints ends; /* for UDP and GRE */
			struct net_device *conduit; /* may be NULL */
		};
	};
};

struct l2vpn_paths {
	struct rcu_head rcu;
	unsigned long retry; /* when an empty set goes stale, in jiffies */
	unsigned int gen;
	enum l2vpn_path_error error;
	unsigned int count;
	/* A flow takes the first path whose bound its hash does not exceed. */
	u32 bound[L2VPN_MAX_HOPS];
	struct l2vpn_path path[];
};

/* The room for the pseudowire label and all below it. */
static inline unsigned int l2vpn_path_mtu(const struct l2vpn_path *path)
{
	unsigned int mtu;

	if (path->transport == L2VPN_TRANSPORT_MPLS)
		mtu = READ_ONCE(path->dst->dev->mtu);
	else
		mtu = path->fragment ? IP_MAX_MTU : dst_mtu(path->dst);
	return mtu > path->header_len ? mtu - path->header_len : 0;
}

static inline unsigned int l2vpn_path_headroom(const struct l2vpn_path *path)
{
	return LL_RESERVED_SPACE(path->dst->dev) + path->header_len;
}

/* Whether the choice of a path, or what is sent on it, depends on the flow. */
static inline bool l2vpn_path_wants_hash(const struct l2vpn_tunnel *tunnel)
{
	const struct l2vpn_paths *paths = rcu_dereference(tunnel->paths);

	return !paths || paths->count != 1 ||
	       tunnel->transport == L2VPN_TRANSPORT_UDP;
}

struct l2vpn_paths *l2vpn_paths_resolve(const struct l2vpn_tunnel *tunnel);
void l2vpn_path_invalidate(struct l2vpn_net *ln);
void l2vpn_path_flush(struct l2vpn_tunnel *tunnel);
const struct l2vpn_paths *l2vpn_path_refresh(struct l2vpn_tunnel *tunnel);
const struct l2vpn_path *__l2vpn_path_select(struct l2vpn_tunnel *tunnel,
					     u32 hash);
unsigned int l2vpn_path_xmit(const struct l2vpn_path *path, struct sk_buff *skb,
			     u32 hash, u8 tc, u8 ttl);

/* The path for the flow with @hash, or NULL. Most tunnels have just one. */
static inline const struct l2vpn_path *
l2vpn_path_select(struct l2vpn_tunnel *tunnel, u32 hash)
{
	const struct l2vpn_paths *paths = rcu_dereference(tunnel->paths);

	if (likely(paths && paths->count == 1 &&
		   paths->gen == READ_ONCE(tunnel->ln->path_gen) &&
		   dst_check(paths->path->dst, paths->path->cookie)))
		return paths->path;
	return __l2vpn_path_select(tunnel, hash);
}

#endif /* _L2VPN_PATH_H */
