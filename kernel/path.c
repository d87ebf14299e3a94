// SPDX-License-Identifier: GPL-2.0

#include <linux/etherdevice.h>
#include <linux/rtnetlink.h>
#include <net/arp.h>

#include "conduit.h"
#include "label.h"
#include "path.h"

/* No dst tells us when a missing route appears, so look again this often. */
#define L2VPN_PATH_RETRY (HZ / 20)

/* The states in which a neighbour has an address, and need not hear of a use. */
#define L2VPN_NUD_USABLE (NUD_CONNECTED | NUD_DELAY | NUD_PROBE)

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

/* Fills the cache anew. Returns the set, or NULL for lack of memory. */
const struct l2vpn_paths *l2vpn_path_refresh(struct l2vpn_tunnel *tunnel)
{
	/* Sees every change that the generation stands for. */
	unsigned int gen = smp_load_acquire(&tunnel->ln->path_gen);
	struct l2vpn_paths *paths = l2vpn_paths_resolve(tunnel);

	if (!paths)
		return NULL;
	paths->gen = gen;
	paths->retry = jiffies + L2VPN_PATH_RETRY;
	l2vpn_paths_replace(tunnel, paths);
	return paths;
}

static const struct l2vpn_path *
l2vpn_paths_pick(const struct l2vpn_paths *paths, u32 hash)
{
	unsigned int i = 0;

	if (!paths || !paths->count)
		return NULL;
	/* The last bound is U32_MAX. The hash of some NICs has only its low bits. */
	for (hash = __hash_32(hash); hash > paths->bound[i];)
		i++;
	return &paths->path[i];
}

const struct l2vpn_path *__l2vpn_path_select(struct l2vpn_tunnel *tunnel,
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
