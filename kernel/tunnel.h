/* SPDX-License-Identifier: GPL-2.0 */
/* Tunnels: one for each remote provider edge and transport, shared by the
 * pseudowires that go there. The namespace owns them.
 */
#ifndef _L2VPN_TUNNEL_H
#define _L2VPN_TUNNEL_H

#include "addr.h"
#include "label.h"

struct l2vpn_access;
struct l2vpn_paths;

/* The label to push when the route to the peer has this next hop. */
struct l2vpn_hop {
	struct l2vpn_addr gateway;
	int ifindex;
	u32 label;
};

/* Never changed, only replaced. */
struct l2vpn_tunnel_conf {
	struct rcu_head rcu;
	struct l2vpn_addr source; /* AF_UNSPEC to take the route's */
	bool unlabeled;
	bool fragment;
	unsigned int n_hops;
	struct l2vpn_hop hops[];
};

struct l2vpn_tunnel {
	struct l2vpn_paths __rcu *paths; /* a cache, kept by path.c */
	struct l2vpn_net *ln;
	enum l2vpn_transport transport;
	struct l2vpn_addr peer;
	struct l2vpn_tunnel_conf __rcu *conf;
	u32 id;
	unsigned int users; /* pseudowires and splices */
	int link; /* that the peer is on, or 0 to go by the route */
	struct l2vpn_access *access; /* NULL unless that link is one */
	struct net_device __rcu *conduit; /* these two: see conduit.h */
	struct l2vpn_sink __rcu *sink;
	struct mem_cgroup *memcg; /* pays for the paths: see charge.h */
	struct rcu_head rcu;
};

/* Whether it carries frames, with no labels. */
static inline bool l2vpn_tunnel_is_bare(const struct l2vpn_tunnel *tunnel)
{
	return tunnel->transport == L2VPN_TRANSPORT_DEVICE;
}

/* Whether a packet can have come through @tunnel. */
static inline bool l2vpn_tunnel_matches(const struct l2vpn_tunnel *tunnel,
					const struct l2vpn_arrival *how)
{
	return how->transport == tunnel->transport &&
	       (how->transport == L2VPN_TRANSPORT_MPLS ||
		l2vpn_addr_equal(&how->source, &tunnel->peer));
}

/* What cannot change about a tunnel. */
struct l2vpn_tunnel_identity {
	enum l2vpn_transport transport;
	struct l2vpn_addr peer;
	struct net_device *link; /* may be NULL */
	bool access;
};

/* These two own @conf from then on, unless they fail. */
int l2vpn_tunnel_add(struct l2vpn_net *ln, u32 id,
		     const struct l2vpn_tunnel_identity *is,
		     struct l2vpn_tunnel_conf *conf, struct net_device *conduit,
		     struct netlink_ext_ack *extack);
int l2vpn_tunnel_set(struct l2vpn_tunnel *tunnel,
		     struct l2vpn_tunnel_conf *conf, struct net_device *conduit,
		     struct netlink_ext_ack *extack);
void l2vpn_tunnel_del(struct l2vpn_tunnel *tunnel);

#endif /* _L2VPN_TUNNEL_H */
