/* SPDX-License-Identifier: GPL-2.0 */
/* Questions to the kernel's routing tables, alike for IPv4 and IPv6. The caller
 * holds the RCU read lock.
 */
#ifndef _L2VPN_ROUTE_H
#define _L2VPN_ROUTE_H

#include "overlay.h"

struct fib_nh_common;

struct l2vpn_route_query {
	struct net *net;
	struct l2vpn_endpoints ends; /* the source may be AF_UNSPEC */
	enum l2vpn_transport transport;
	int ifindex; /* of a link or a VRF to keep to, or 0 */
	u32 hash; /* chooses among next hops; 0 leaves that to the kernel */
};

struct l2vpn_route {
	struct dst_entry *dst; /* held */
	u32 cookie;
	struct l2vpn_addr source;
	struct l2vpn_addr gateway; /* the peer itself if it is on-link */
};

struct l2vpn_next_hop {
	const struct fib_nh_common *nhc;
	unsigned int weight;
};

/* Returns false if there is no unicast route. */
bool l2vpn_route_lookup(const struct l2vpn_route_query *query,
			struct l2vpn_route *route);
/* Lists the live next hops of a multipath route, up to L2VPN_MAX_HOPS. Returns
 * their number, which is 0 for any other route.
 */
unsigned int l2vpn_route_next_hops(const struct l2vpn_route_query *query,
				   struct l2vpn_next_hop *hops);
bool l2vpn_route_takes(const struct l2vpn_route *route,
		       const struct l2vpn_next_hop *hop);

#endif /* _L2VPN_ROUTE_H */
