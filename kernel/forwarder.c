// SPDX-License-Identifier: GPL-2.0

#include <linux/etherdevice.h>
#include <linux/ethtool.h>
#include <linux/inetdevice.h>
#include <net/addrconf.h>

#include "forwarder.h"
#include "port.h"
#include "pw.h"

/* Saves a copy with the usual stacks; longer ones get their room on demand. */
#define L2VPN_HEADROOM 64

#define L2VPN_FEATURES                                                       \
	(NETIF_F_SG | NETIF_F_FRAGLIST | NETIF_F_HIGHDMA | NETIF_F_HW_CSUM | \
	 NETIF_F_GSO_SOFTWARE)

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

static void l2vpn_host_rcv(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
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

/* Gives the host a copy of a passing frame if it wants one. Returns false if
 * the frame was for the host alone, and is gone.
 */
static bool l2vpn_host_tap(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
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

/* RFC 4448, section 4.4.5: flow control belongs to one link. */
static bool l2vpn_drop_pause(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	if (likely(skb_eth_hdr(skb)->h_proto != htons(ETH_P_PAUSE)))
		return false;
	l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_PAUSE);
	return true;
}

static void l2vpn_forwarder_to_pw(struct l2vpn_forwarder *fwd,
				  struct sk_buff *skb)
{
	struct l2vpn_pw *pw = rcu_dereference(fwd->pw);

	if (likely(pw))
		l2vpn_pw_xmit(pw, skb);
	else
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_PW_DOWN);
}

void l2vpn_forwarder_from_port(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	if (unlikely(!netif_running(fwd->dev)))
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_PW_DOWN);
	else if (!l2vpn_drop_pause(fwd, skb) && l2vpn_host_tap(fwd, skb))
		l2vpn_forwarder_to_pw(fwd, skb);
}

void l2vpn_forwarder_from_pw(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct l2vpn_port *port = rcu_dereference(fwd->port);

	if (l2vpn_drop_pause(fwd, skb))
		return;

	if (!port)
		l2vpn_host_rcv(fwd, skb);
	else if (l2vpn_host_tap(fwd, skb))
		l2vpn_port_xmit(port, skb);
}

static netdev_tx_t l2vpn_forwarder_from_host(struct sk_buff *skb,
					     struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);
	struct l2vpn_port *port;
	struct sk_buff *copy;

	if (unlikely(!pskb_may_pull(skb, ETH_HLEN))) {
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_TRUNCATED);
		return NETDEV_TX_OK;
	}
	if (l2vpn_drop_pause(fwd, skb))
		return NETDEV_TX_OK;
	dev_sw_netstats_tx_add(dev, 1, skb->len);

	/* A wire learns nothing, so the host's frames go both ways. */
	rcu_read_lock();
	port = rcu_dereference(fwd->port);
	if (port) {
		copy = skb_clone(skb, GFP_ATOMIC);
		if (copy)
			l2vpn_port_xmit(port, copy);
		else
			l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_NO_MEMORY);
	}
	l2vpn_forwarder_to_pw(fwd, skb);
	rcu_read_unlock();
	return NETDEV_TX_OK;
}

static int l2vpn_forwarder_init(struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);

	fwd->drops = alloc_percpu_gfp(struct l2vpn_drops, GFP_KERNEL_ACCOUNT);
	if (!fwd->drops)
		return -ENOMEM;
	dev->tstats = netdev_alloc_pcpu_stats(struct pcpu_sw_netstats);
	if (!dev->tstats) {
		free_percpu(fwd->drops);
		return -ENOMEM;
	}

	netdev_lockdep_set_classes(dev);
	netif_carrier_off(dev);
	return 0;
}

static void l2vpn_forwarder_free(struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);

	free_percpu(dev->tstats);
	free_percpu(fwd->drops);
}

static void l2vpn_forwarder_dellink(struct net_device *dev,
				    struct list_head *head)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);
	struct l2vpn_port *port = rtnl_dereference(fwd->port);
	struct l2vpn_pw *pw = rtnl_dereference(fwd->pw);

	if (pw)
		l2vpn_pw_del(pw, L2VPN_DEL_REASON_DEVICE_GONE);
	if (port)
		l2vpn_port_del(dev, port->dev);
	unregister_netdevice_queue(dev, head);
}

static const struct net_device_ops l2vpn_forwarder_ops = {
	.ndo_init = l2vpn_forwarder_init,
	.ndo_start_xmit = l2vpn_forwarder_from_host,
	.ndo_get_stats64 = dev_get_tstats64,
	.ndo_set_mac_address = eth_mac_addr,
	.ndo_validate_addr = eth_validate_addr,
	.ndo_features_check = passthru_features_check,
	.ndo_add_slave = l2vpn_port_add,
	.ndo_del_slave = l2vpn_port_del,
};

static const struct ethtool_ops l2vpn_forwarder_ethtool_ops = {
	.get_link = ethtool_op_get_link,
};

static const struct device_type l2vpn_pw_type = {
	.name = "pw",
};

static void l2vpn_forwarder_setup(struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);

	ether_setup(dev);
	eth_hw_addr_random(dev);
	SET_NETDEV_DEVTYPE(dev, &l2vpn_pw_type);

	dev->netdev_ops = &l2vpn_forwarder_ops;
	dev->ethtool_ops = &l2vpn_forwarder_ethtool_ops;
	dev->needs_free_netdev = true;
	dev->priv_destructor = l2vpn_forwarder_free;
	dev->needed_headroom = L2VPN_HEADROOM;
	dev->max_mtu = ETH_MAX_MTU;
	dev->priv_flags &= ~IFF_TX_SKB_SHARING;
	dev->priv_flags |= IFF_NO_QUEUE | IFF_LIVE_ADDR_CHANGE;
	dev->features |= L2VPN_FEATURES;
	dev->hw_features = L2VPN_FEATURES;
	dev->vlan_features = L2VPN_FEATURES;
	l2vpn_compat_set_lltx_netns_local(dev);

	fwd->dev = dev;
	l2vpn_interworking_init(&fwd->interworking);
}

static int l2vpn_forwarder_validate(struct nlattr *tb[], struct nlattr *data[],
				    struct netlink_ext_ack *extack)
{
	struct nlattr *addr = tb[IFLA_ADDRESS];

	if (addr && (nla_len(addr) != ETH_ALEN ||
		     !is_valid_ether_addr(nla_data(addr)))) {
		NL_SET_ERR_MSG_ATTR(extack, addr, "Invalid Ethernet address");
		return -EADDRNOTAVAIL;
	}
	return 0;
}

struct rtnl_link_ops l2vpn_pw_link_ops __read_mostly = {
	.kind = "pw",
	.priv_size = sizeof(struct l2vpn_forwarder),
	.setup = l2vpn_forwarder_setup,
	.validate = l2vpn_forwarder_validate,
	.dellink = l2vpn_forwarder_dellink,
};
