// SPDX-License-Identifier: GPL-2.0
#include <linux/etherdevice.h>
#include <linux/inetdevice.h>
#include <net/addrconf.h>

#include "host.h"

/* Whether the operator made the host a station of the service. Otherwise its
 * IP stack must not hear the customer: it would answer ARP for the provider's
 * addresses, and believe router advertisements.
 */
static bool l2vpn_host_is_member(struct net_device *dev)
{
	const struct in_device *in_dev = __in_dev_get_rcu(dev);
	const struct inet6_dev *in6_dev = __in6_dev_get(dev);

	return (in_dev && rcu_access_pointer(in_dev->ifa_list)) ||
	       (in6_dev && !list_empty(&in6_dev->addr_list)) ||
	       !list_empty(&dev->adj_list.upper);
}

void l2vpn_host_rcv(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct net_device *dev = fwd->dev;

	dev_sw_netstats_rx_add(dev, skb->len);
	skb->pkt_type = PACKET_HOST;
	skb->protocol = eth_type_trans(skb, dev);
	if (!l2vpn_host_is_member(dev))
		skb->pkt_type = PACKET_OTHERHOST;
	if (netif_rx(skb) == NET_RX_DROP)
		l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_AC_TX);
}

bool __l2vpn_host_tap(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct net_device *dev = fwd->dev;
	const u8 *dest = skb->data;
	struct sk_buff *copy;

	if (unlikely(ether_addr_equal(dest, dev->dev_addr)) &&
	    l2vpn_host_is_member(dev)) {
		l2vpn_host_rcv(fwd, skb);
		return false;
	}

	if (unlikely(dev->flags & IFF_PROMISC || !list_empty(&dev->ptype_all) ||
		     (is_multicast_ether_addr(dest) &&
		      l2vpn_host_is_member(dev)))) {
		copy = skb_clone(skb, GFP_ATOMIC);
		if (copy)
			l2vpn_host_rcv(fwd, copy);
		else
			l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_NO_MEMORY);
	}
	return true;
}
