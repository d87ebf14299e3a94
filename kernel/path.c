// SPDX-License-Identifier: GPL-2.0

#include <linux/etherdevice.h>
#include <linux/rtnetlink.h>
#include <net/arp.h>
#include <net/ip6_route.h>
#include <net/mpls_iptunnel.h>
#include <net/nexthop.h>
#include <net/route.h>

#include "access.h"
#include "conduit.h"
#include "core.h"
#include "label.h"
#include "path.h"

/* No dst tells us when a missing route appears, so look again this often. */
#define L2VPN_PATH_RETRY (HZ / 20)

/* The states in which a neighbour has an address, and need not hear of a use. */
#define L2VPN_NUD_USABLE (NUD_CONNECTED | NUD_DELAY | NUD_PROBE)

/* How many next hops the route to @peer has. */
static unsigned int l2vpn_route_width(struct net *net,
				      const struct l2vpn_addr *peer)
{
	struct flowi4 fl4 = { .daddr = peer->v4 };
	struct flowi6 fl6 = { .daddr = peer->v6 };
	const struct fib6_info *from;
	unsigned int width = 1;
	struct dst_entry *dst;
	struct fib_result res;

	if (peer->family == AF_INET) {
		fl4.flowi4_iif = LOOPBACK_IFINDEX;
		if (!fib_lookup(net, &fl4, &res, 0))
			width = fib_info_num_path(res.fi);
	} else {
		dst = ip6_route_output(net, NULL, &fl6);
		from = rcu_dereference(dst_rt6_info(dst)->from);
		if (from)
			width = from->nh ? nexthop_num_path(from->nh) :
					   from->fib6_nsiblings + 1;
		dst_release(dst);
	}
	return clamp(width, 1U, (unsigned int)L2VPN_MAX_HOPS);
}

static bool l2vpn_route4(struct net *net, struct l2vpn_path *path, int link,
			 unsigned int bucket)
{
	struct flowi4 fl4 = {
		.daddr = path->ends.peer.v4,
		.saddr = path->ends.source.v4,
		.flowi4_oif = link,
		.flowi4_proto = l2vpn_overlay_protocol(path->transport),
		.flowi4_multipath_hash = bucket + 1,
	};
	struct rtable *rt;

	if (path->transport == L2VPN_TRANSPORT_UDP)
		fl4.fl4_dport = htons(L2VPN_UDP_PORT);
	rt = ip_route_output_key(net, &fl4);
	if (IS_ERR(rt))
		return false;
	if (rt->rt_type != RTN_UNICAST) {
		ip_rt_put(rt);
		return false;
	}

	path->dst = &rt->dst;
	path->ends.source = l2vpn_addr4(fl4.saddr);
	if (rt->rt_gw_family == AF_INET6)
		path->gateway = l2vpn_addr6(&rt->rt_gw6);
	else
		path->gateway = l2vpn_addr4(rt_nexthop(rt, fl4.daddr));
	return true;
}

static bool l2vpn_route6(struct net *net, struct l2vpn_path *path, int link,
			 unsigned int bucket)
{
	struct flowi6 fl6 = {
		.daddr = path->ends.peer.v6,
		.saddr = path->ends.source.v6,
		.flowi6_oif = link,
		.flowi6_proto = l2vpn_overlay_protocol(path->transport),
		.mp_hash =
			(2 * bucket + 1) * (S32_MAX / L2VPN_PATH_BUCKETS / 2),
	};
	struct dst_entry *dst;
	struct rt6_info *rt;

	if (path->transport == L2VPN_TRANSPORT_UDP)
		fl6.fl6_dport = htons(L2VPN_UDP_PORT);
	if (path->transport == L2VPN_TRANSPORT_MPLS)
		dst = ip6_route_output(net, NULL, &fl6);
	else
		dst = ip6_dst_lookup_flow(net, NULL, &fl6, NULL);
	if (IS_ERR(dst))
		return false;
	rt = dst_rt6_info(dst);
	if (dst->error || rt->rt6i_flags & (RTF_LOCAL | RTF_ANYCAST)) {
		dst_release(dst);
		return false;
	}

	path->dst = dst;
	path->cookie = rt6_get_cookie(rt);
	path->ends.source = l2vpn_addr6(&fl6.saddr);
	path->gateway = l2vpn_addr6(rt6_nexthop(rt, &fl6.daddr));
	/* RFC 4798: the route's next hop is really an IPv4 neighbour. */
	if (ipv6_addr_v4mapped(&path->gateway.v6))
		path->gateway = l2vpn_addr4(path->gateway.v6.s6_addr32[3]);
	return true;
}

static enum l2vpn_path_error
l2vpn_path_label(struct l2vpn_path *path, const struct l2vpn_tunnel *tunnel,
		 const struct l2vpn_tunnel_conf *conf)
{
	struct lwtunnel_state *lwt = path->dst->lwtstate;
	const struct mpls_iptunnel_encap *encap;
	const struct l2vpn_hop *hop;

	/* Read, and not sent through: the route's own output would mark the
	 * bottom of the stack and look for an IP header.
	 */
	if (lwt) {
		encap = mpls_lwtunnel_encap(lwt);
		if (lwt->type != LWTUNNEL_ENCAP_MPLS ||
		    encap->labels > ARRAY_SIZE(path->labels))
			return L2VPN_PATH_ERROR_BAD_ENCAP;
		path->n_labels = encap->labels;
		memcpy(path->labels, encap->label, encap->labels * sizeof(u32));
		return L2VPN_PATH_ERROR_NONE;
	}

	for (hop = conf->hops; hop < conf->hops + conf->n_hops; hop++) {
		if (hop->ifindex != path->dst->dev->ifindex ||
		    !l2vpn_addr_equal(&hop->gateway, &path->gateway))
			continue;
		path->labels[0] = hop->label;
		path->n_labels = hop->label != MPLS_LABEL_IMPLNULL;
		return L2VPN_PATH_ERROR_NONE;
	}

	/* A transit router would take a bare pseudowire label for one of its
	 * own, and deliver the frame to a stranger.
	 */
	if (conf->unlabeled || l2vpn_addr_equal(&path->gateway, &tunnel->peer))
		return L2VPN_PATH_ERROR_NONE;
	return L2VPN_PATH_ERROR_NO_LABEL;
}

static bool l2vpn_tunnel_may_use(const struct l2vpn_tunnel *tunnel,
				 const struct net_device *dev)
{
	if (tunnel->link && tunnel->link != dev->ifindex)
		return false;
	if (tunnel->access)
		return !READ_ONCE(tunnel->access->gone);
	return l2vpn_core_find(tunnel->ln, dev->ifindex);
}

/* Fills in @path, which then holds a dst unless there is an error. */
static enum l2vpn_path_error
l2vpn_path_resolve(struct l2vpn_path *path, const struct l2vpn_tunnel *tunnel,
		   unsigned int bucket)
{
	const struct l2vpn_tunnel_conf *conf = rcu_dereference(tunnel->conf);
	enum l2vpn_path_error error = L2VPN_PATH_ERROR_NONE;
	struct l2vpn_net *ln = tunnel->ln;

	memset(path, 0, sizeof(*path));
	path->transport = tunnel->transport;
	path->fragment = conf->fragment;
	path->ends.peer = tunnel->peer;
	path->ends.source = conf->source;
	if (tunnel->peer.family == AF_INET ?
		    !l2vpn_route4(ln->net, path, tunnel->link, bucket) :
		    !l2vpn_route6(ln->net, path, tunnel->link, bucket))
		return L2VPN_PATH_ERROR_NO_ROUTE;

	if (!l2vpn_tunnel_may_use(tunnel, path->dst->dev)) {
		error = L2VPN_PATH_ERROR_NOT_CORE;
	} else if (!netif_carrier_ok(path->dst->dev)) {
		error = L2VPN_PATH_ERROR_LINK_DOWN;
	} else if (path->transport == L2VPN_TRANSPORT_MPLS) {
		error = l2vpn_path_label(path, tunnel, conf);
		path->header_len = path->n_labels * MPLS_HLEN;
	} else if (l2vpn_tunnel_is_bare(tunnel)) {
		/* It goes this way by itself, and minds the MTU. */
		path->conduit = rcu_dereference(tunnel->conduit);
		path->fragment = true;
	} else {
		path->header_len = l2vpn_overlay_header_len(
			path->transport, tunnel->peer.family);
	}

	if (error)
		dst_release(path->dst);
	return error;
}

/* Returns the index of @path in @paths, which takes over its dst. */
static u8 l2vpn_paths_add(struct l2vpn_paths *paths, unsigned int room,
			  const struct l2vpn_path *path)
{
	const struct l2vpn_path *known;
	unsigned int i;

	for (i = 0; i < paths->count; i++) {
		known = &paths->path[i];
		if (known->dst->dev == path->dst->dev &&
		    known->dst->lwtstate == path->dst->lwtstate &&
		    l2vpn_addr_equal(&known->gateway, &path->gateway))
			break;
	}
	if (i == paths->count && i < room)
		paths->path[paths->count++] = *path;
	else
		dst_release(path->dst);
	return i < room ? i : U8_MAX;
}

static void l2vpn_paths_replace(struct l2vpn_tunnel *tunnel,
				struct l2vpn_paths *paths)
{
	unsigned int i;

	paths = unrcu_pointer(xchg(&tunnel->paths, RCU_INITIALIZER(paths)));
	if (!paths)
		return;
	for (i = 0; i < paths->count; i++)
		dst_release(paths->path[i].dst);
	kfree_rcu(paths, rcu);
}

void l2vpn_path_flush(struct l2vpn_tunnel *tunnel)
{
	l2vpn_paths_replace(tunnel, NULL);
}

/* Call it after the change that makes the cached paths wrong. */
void l2vpn_path_invalidate(struct l2vpn_net *ln)
{
	ASSERT_RTNL();
	/* Pairs with the acquire in l2vpn_path_refresh(). */
	smp_store_release(&ln->path_gen, ln->path_gen + 1);
}

/**
 * l2vpn_path_refresh - ask the routing table again
 * @tunnel: whose cache to fill
 *
 * A multipath route is asked once for each bucket, which keeps its weights.
 * The buckets of a next hop that cannot be used go to those that can.
 *
 * Return: the new set, which may be empty, or NULL for lack of memory.
 */
const struct l2vpn_paths *l2vpn_path_refresh(struct l2vpn_tunnel *tunnel)
{
	/* Sees every change that the generation stands for. */
	unsigned int gen = smp_load_acquire(&tunnel->ln->path_gen);
	unsigned int width = l2vpn_route_width(tunnel->ln->net, &tunnel->peer);
	struct l2vpn_paths *paths;
	struct l2vpn_path path;
	unsigned int i;

	paths = kzalloc(struct_size(paths, path, width), GFP_ATOMIC);
	if (!paths)
		return NULL;
	paths->gen = gen;
	paths->retry = jiffies + L2VPN_PATH_RETRY;
	memset(paths->bucket, U8_MAX, sizeof(paths->bucket));

	for (i = 0; i < (width > 1 ? L2VPN_PATH_BUCKETS : 1); i++) {
		paths->error = l2vpn_path_resolve(&path, tunnel, i);
		if (!paths->error)
			paths->bucket[i] = l2vpn_paths_add(paths, width, &path);
	}

	if (paths->count) {
		paths->error = L2VPN_PATH_ERROR_NONE;
		for (i = 0; i < L2VPN_PATH_BUCKETS; i++)
			if (paths->bucket[i] == U8_MAX)
				paths->bucket[i] = i % paths->count;
	}

	l2vpn_paths_replace(tunnel, paths);
	return paths;
}

static const struct l2vpn_path *
l2vpn_paths_pick(const struct l2vpn_paths *paths, u32 hash)
{
	if (!paths || !paths->count)
		return NULL;
	return &paths->path[paths->bucket[hash % L2VPN_PATH_BUCKETS]];
}

const struct l2vpn_path *l2vpn_path_select(struct l2vpn_tunnel *tunnel,
					   u32 hash)
{
	const struct l2vpn_paths *paths = rcu_dereference(tunnel->paths);
	const struct l2vpn_path *path = l2vpn_paths_pick(paths, hash);

	if (likely(paths && paths->gen == READ_ONCE(tunnel->ln->path_gen))) {
		if (likely(path && dst_check(path->dst, path->cookie)))
			return path;
		if (!path && time_before(jiffies, paths->retry))
			return NULL;
	}
	return l2vpn_paths_pick(l2vpn_path_refresh(tunnel), hash);
}

static void l2vpn_neighbor_address(const struct neighbour *neigh, u8 *mac)
{
	unsigned int sequence;

	do {
		sequence = read_seqbegin(&neigh->ha_lock);
		ether_addr_copy(mac, neigh->ha);
	} while (read_seqretry(&neigh->ha_lock, sequence));
}

/* A neighbour caches a link header only for IP. For any other protocol it builds
 * one for each packet, and notes in a shared line that it was used.
 */
static int l2vpn_path_to_gateway(const struct l2vpn_path *path,
				 struct sk_buff *skb)
{
	bool v4 = path->gateway.family == AF_INET;
	struct net_device *dev = skb->dev;
	struct neighbour *neigh = NULL;
	struct ethhdr *eth;

	if (likely(dev->type == ARPHRD_ETHER))
		neigh = v4 ? __ipv4_neigh_lookup_noref(
				     dev, (__force u32)path->gateway.v4) :
			     __ipv6_neigh_lookup_noref(dev, &path->gateway.v6);
	if (unlikely(!neigh ||
		     !(READ_ONCE(neigh->nud_state) & L2VPN_NUD_USABLE)))
		return neigh_xmit(v4 ? NEIGH_ARP_TABLE : NEIGH_ND_TABLE, dev,
				  &path->gateway.v6, skb);

	eth = __skb_push(skb, ETH_HLEN);
	l2vpn_neighbor_address(neigh, eth->h_dest);
	ether_addr_copy(eth->h_source, dev->dev_addr);
	eth->h_proto = htons(ETH_P_MPLS_UC);
	return dev_queue_xmit(skb);
}

/* Sends a packet that starts with its pseudowire label, if any, has the headroom
 * and fits the MTU. Consumes it, and returns a drop reason.
 */
unsigned int l2vpn_path_xmit(const struct l2vpn_path *path, struct sk_buff *skb,
			     u32 hash, u8 tc, u8 ttl)
{
	unsigned int i;
	__be32 *stack;
	int err;

	skb->dev = path->dst->dev;
	if (path->transport != L2VPN_TRANSPORT_MPLS) {
		if (path->transport == L2VPN_TRANSPORT_DEVICE)
			err = l2vpn_conduit_xmit(path->conduit, skb);
		else
			err = l2vpn_overlay_xmit(path, skb, hash, tc, ttl);
	} else {
		stack = __skb_push(skb, path->header_len);
		for (i = 0; i < path->n_labels; i++)
			stack[i] = l2vpn_lse(path->labels[i], tc, ttl, false);
		skb_reset_network_header(skb);
		skb->protocol = htons(ETH_P_MPLS_UC);
		err = l2vpn_path_to_gateway(path, skb);
	}
	return net_xmit_eval(err) ? L2VPN_A_DROP_CORE_TX : 0;
}
