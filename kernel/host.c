// SPDX-License-Identifier: GPL-2.0
#include <linux/etherdevice.h>
#include <linux/if_vlan.h>
#include <linux/inetdevice.h>
#include <net/addrconf.h>

#include "host.h"

static bool l2vpn_host_has_ipv4(const struct net_device *dev)
{
	const struct in_device *in_dev = __in_dev_get_rcu(dev);

	return in_dev && rcu_access_pointer(in_dev->ifa_list);
}

/* A link-local address that the kernel has made up is not the operator's choice. */
static bool l2vpn_host_has_ipv6(const struct net_device *dev)
{
	const struct inet6_dev *in6_dev = __in6_dev_get(dev);
	const struct inet6_ifaddr *address;

	if (!in6_dev)
		return false;
	list_for_each_entry_rcu(address, &in6_dev->addr_list, if_list)
		if (address->scope != IFA_LINK ||
		    READ_ONCE(in6_dev->cnf.addr_gen_mode) ==
			    IN6_ADDR_GEN_MODE_NONE)
			return true;
	return false;
}

/* Whether the operator made the host a station of the service, for this kind of
 * frame. Otherwise its IP stack must not hear the customer: it would answer ARP
 * for the provider's addresses, and believe router advertisements.
 */
static bool l2vpn_host_is_member(const struct net_device *dev,
				 const struct sk_buff *skb)
{
	/* A bridge, a macvlan or a VLAN device takes the frame from here. */
	if (rcu_access_pointer(dev->rx_handler) ||
	    (skb_vlan_tag_present(skb) && skb_vlan_tag_get_id(skb) &&
	     !list_empty(&dev->adj_list.upper)))
		return true;

	switch (skb->protocol) {
	case htons(ETH_P_IP):
	case htons(ETH_P_ARP):
		return l2vpn_host_has_ipv4(dev);
	case htons(ETH_P_IPV6):
		return l2vpn_host_has_ipv6(dev);
	case htons(ETH_P_8021Q):
	case htons(ETH_P_8021AD):
		/* The stack would take priority tags off, and go on. */
		return false;
	default:
		return l2vpn_host_has_ipv4(dev) || l2vpn_host_has_ipv6(dev);
	}
}

/* With a link-local address, the host would solicit the customer's routers. */
void l2vpn_host_event(struct net_device *dev, unsigned long event)
{
	struct inet6_dev *in6_dev;

	if (event != NETDEV_REGISTER || !l2vpn_is_forwarder(dev))
		return;
	in6_dev = __in6_dev_get(dev);
	if (in6_dev)
		WRITE_ONCE(in6_dev->cnf.addr_gen_mode, IN6_ADDR_GEN_MODE_NONE);
}

void l2vpn_host_rcv(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct net_device *dev = fwd->dev;

	dev_sw_netstats_rx_add(dev, skb->len);
	skb->pkt_type = PACKET_HOST;
	skb->protocol = eth_type_trans(skb, dev);
	if (!l2vpn_host_is_member(dev, skb))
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
	    l2vpn_host_is_member(dev, skb)) {
		l2vpn_host_rcv(fwd, skb);
		return false;
	}

	if (unlikely(dev->flags & IFF_PROMISC || !list_empty(&dev->ptype_all) ||
		     (is_multicast_ether_addr(dest) &&
		      l2vpn_host_is_member(dev, skb)))) {
		copy = skb_clone(skb, GFP_ATOMIC);
		if (copy)
			l2vpn_host_rcv(fwd, copy);
		else
			l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_NO_MEMORY);
	}
	return true;
}
