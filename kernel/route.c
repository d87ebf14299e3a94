// SPDX-License-Identifier: GPL-2.0

#include <net/ip6_route.h>
#include <net/nexthop.h>
#include <net/route.h>

#include "route.h"

/* Policy rules may look at any field, so every question uses these two. */
static struct flowi4 l2vpn_flow4(const struct l2vpn_route_query *query)
{
	struct flowi4 fl4 = {
		.daddr = query->ends.peer.v4,
		.saddr = query->ends.source.v4,
		.flowi4_iif = LOOPBACK_IFINDEX,
		.flowi4_oif = query->ifindex,
		.flowi4_proto = l2vpn_overlay_protocol(query->transport),
		.flowi4_multipath_hash = query->hash,
	};

	if (query->transport == L2VPN_TRANSPORT_UDP)
		fl4.fl4_dport = htons(L2VPN_UDP_PORT);
	return fl4;
}

static struct flowi6 l2vpn_flow6(const struct l2vpn_route_query *query)
{
	struct flowi6 fl6 = {
		.daddr = query->ends.peer.v6,
		.saddr = query->ends.source.v6,
		.flowi6_iif = LOOPBACK_IFINDEX,
		.flowi6_oif = query->ifindex,
		.flowi6_proto = l2vpn_overlay_protocol(query->transport),
		.mp_hash = query->hash >> 1,
	};

	if (query->transport == L2VPN_TRANSPORT_UDP)
		fl6.fl6_dport = htons(L2VPN_UDP_PORT);
	return fl6;
}

/* RFC 4798: such a next hop of an IPv6 route is really an IPv4 neighbour. */
static struct l2vpn_addr l2vpn_gateway6(const struct in6_addr *gateway)
{
	return ipv6_addr_v4mapped(gateway) ?
		       l2vpn_addr4(gateway->s6_addr32[3]) :
		       l2vpn_addr6(gateway);
}

static bool l2vpn_route4(const struct l2vpn_route_query *query,
			 struct l2vpn_route *route)
{
	struct flowi4 fl4 = l2vpn_flow4(query);
	struct rtable *rt = ip_route_output_key(query->net, &fl4);

	if (IS_ERR(rt))
		return false;
	if (rt->rt_type != RTN_UNICAST) {
		ip_rt_put(rt);
		return false;
	}

	route->dst = &rt->dst;
	route->cookie = 0;
	route->source = l2vpn_addr4(fl4.saddr);
	if (rt->rt_gw_family == AF_INET6)
		route->gateway = l2vpn_gateway6(&rt->rt_gw6);
	else
		route->gateway = l2vpn_addr4(rt_nexthop(rt, fl4.daddr));
	return true;
}

static bool l2vpn_route6(const struct l2vpn_route_query *query,
			 struct l2vpn_route *route)
{
	struct flowi6 fl6 = l2vpn_flow6(query);
	struct dst_entry *dst;
	struct rt6_info *rt;

	if (query->transport == L2VPN_TRANSPORT_MPLS)
		dst = ip6_route_output(query->net, NULL, &fl6);
	else
		dst = ip6_dst_lookup_flow(query->net, NULL, &fl6, NULL);
	if (IS_ERR(dst))
		return false;
	rt = dst_rt6_info(dst);
	if (dst->error || rt->rt6i_flags & (RTF_LOCAL | RTF_ANYCAST)) {
		dst_release(dst);
		return false;
	}

	route->dst = dst;
	route->cookie = rt6_get_cookie(rt);
	route->source = l2vpn_addr6(&fl6.saddr);
	route->gateway = l2vpn_gateway6(rt6_nexthop(rt, &fl6.daddr));
	return true;
}

bool l2vpn_route_lookup(const struct l2vpn_route_query *query,
			struct l2vpn_route *route)
{
	return query->ends.peer.family == AF_INET ? l2vpn_route4(query, route) :
						    l2vpn_route6(query, route);
}

/* Returns the new count of @hops. */
static unsigned int l2vpn_add_next_hop(struct l2vpn_next_hop *hops,
				       unsigned int count,
				       const struct fib_nh_common *nhc,
				       unsigned int weight)
{
	if (count == L2VPN_MAX_HOPS || !nhc->nhc_dev ||
	    READ_ONCE(nhc->nhc_flags) & (RTNH_F_DEAD | RTNH_F_LINKDOWN))
		return count;
	hops[count] = (struct l2vpn_next_hop){ nhc, max(weight, 1U) };
	return count + 1;
}

static unsigned int l2vpn_group_next_hops(const struct nexthop *nh,
					  struct l2vpn_next_hop *hops)
{
	const struct nh_grp_entry *entry;
	const struct nh_group *group;
	unsigned int i, count = 0;

	if (!nh->is_group)
		return 0;
	group = rcu_dereference(nh->nh_grp);
	for (i = 0; i < group->num_nh; i++) {
		entry = &group->nh_entries[i];
		count = l2vpn_add_next_hop(
			hops, count,
			&rcu_dereference(entry->nh->nh_info)->fib_nhc,
			entry->weight);
	}
	return count;
}

static unsigned int l2vpn_next_hops4(const struct l2vpn_route_query *query,
				     struct l2vpn_next_hop *hops)
{
	struct flowi4 fl4 = l2vpn_flow4(query);
	const struct fib_nh_common *nhc;
	unsigned int i, count = 0;
	struct fib_result res;

	if (fib_lookup(query->net, &fl4, &res, 0))
		return 0;
	if (res.fi->nh)
		return l2vpn_group_next_hops(res.fi->nh, hops);
	for (i = 0; res.fi->fib_nhs > 1 && i < res.fi->fib_nhs; i++) {
		nhc = &res.fi->fib_nh[i].nh_common;
		count = l2vpn_add_next_hop(hops, count, nhc, nhc->nhc_weight);
	}
	return count;
}

static unsigned int l2vpn_next_hops6(const struct l2vpn_route_query *query,
				     struct l2vpn_next_hop *hops)
{
	int flags = query->ends.source.family ? RT6_LOOKUP_F_HAS_SADDR : 0;
	struct flowi6 fl6 = l2vpn_flow6(query);
	const struct fib6_info *sibling;
	const struct fib_nh_common *nhc;
	struct fib6_result res = {};
	unsigned int left, count;

	if (l2vpn_compat_fib6_lookup(query->net, &fl6, &res, flags) || !res.f6i)
		return 0;
	if (res.f6i->nh)
		return l2vpn_group_next_hops(res.f6i->nh, hops);
	left = READ_ONCE(res.f6i->fib6_nsiblings);
	if (!left)
		return 0;

	nhc = &res.f6i->fib6_nh->nh_common;
	count = l2vpn_add_next_hop(hops, 0, nhc, nhc->nhc_weight);
	/* The list is a ring, which the route may leave while we go round. */
	list_for_each_entry_rcu(sibling, &res.f6i->fib6_siblings,
				fib6_siblings) {
		nhc = &sibling->fib6_nh->nh_common;
		count = l2vpn_add_next_hop(hops, count, nhc, nhc->nhc_weight);
		if (!--left)
			break;
	}
	return count;
}

unsigned int l2vpn_route_next_hops(const struct l2vpn_route_query *query,
				   struct l2vpn_next_hop *hops)
{
	if (query->ends.peer.family == AF_INET)
		return l2vpn_next_hops4(query, hops);
	return l2vpn_next_hops6(query, hops);
}

bool l2vpn_route_takes(const struct l2vpn_route *route,
		       const struct l2vpn_next_hop *hop)
{
	const struct fib_nh_common *nhc = hop->nhc;
	struct l2vpn_addr gateway = route->gateway;

	if (nhc->nhc_gw_family == AF_INET)
		gateway = l2vpn_addr4(nhc->nhc_gw.ipv4);
	else if (nhc->nhc_gw_family == AF_INET6)
		gateway = l2vpn_gateway6(&nhc->nhc_gw.ipv6);
	return route->dst->dev == nhc->nhc_dev &&
	       route->dst->lwtstate == nhc->nhc_lwtstate &&
	       l2vpn_addr_equal(&route->gateway, &gateway);
}
