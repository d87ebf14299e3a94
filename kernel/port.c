// SPDX-License-Identifier: GPL-2.0

#include <linux/if_arp.h>
#include <linux/if_vlan.h>
#include <linux/rtnetlink.h>

#include "core.h"
#include "entry.h"
#include "gso.h"
#include "lan.h"
#include "merge.h"
#include "port.h"

static rx_handler_result_t l2vpn_port_rcv(struct sk_buff **pskb)
{
	struct sk_buff *skb = *pskb;
	struct l2vpn_circuit *port;
	unsigned int reason;

	if (unlikely(skb->pkt_type == PACKET_LOOPBACK))
		return RX_HANDLER_PASS;

	port = rcu_dereference(skb->dev->rx_handler_data);
	reason = l2vpn_enter_from_link(&skb);
	if (unlikely(!netif_running(port->member.fwd->dev)))
		reason = L2VPN_A_DROP_PW_DOWN;
	if (unlikely(reason))
		l2vpn_drop(port->member.fwd->drops, skb, reason);
	else
		l2vpn_forward(&port->member, skb);
	return RX_HANDLER_CONSUMED;
}

/* RFC 4448, section 4.4.2. Up to two VLAN tags come on top of the MTU: one in
 * the skb's metadata, one in its data.
 */
static unsigned int l2vpn_port_longest(const struct net_device *dev,
				       const struct sk_buff *skb)
{
	return READ_ONCE(dev->mtu) +
	       (eth_type_vlan(skb->protocol) ? VLAN_ETH_HLEN : ETH_HLEN);
}

/* A NIC that makes the checksum looks for IP at the network header. */
static noinline void l2vpn_port_skip_tags(struct sk_buff *skb)
{
	int depth;

	if (__vlan_get_protocol(skb, skb->protocol, &depth) &&
	    pskb_may_pull(skb, depth))
		skb_set_network_header(skb, depth);
}

static __always_inline void l2vpn_port_send(const struct l2vpn_circuit *port,
					    struct sk_buff *skb)
{
	int err;

	if (unlikely(eth_type_vlan(skb->protocol)) &&
	    skb->ip_summed == CHECKSUM_PARTIAL)
		l2vpn_port_skip_tags(skb);
	skb->dev = port->dev;
	skb_clear_tstamp(skb);
	err = dev_queue_xmit(skb);
	if (unlikely(net_xmit_eval(err)))
		l2vpn_drop(port->member.fwd->drops, NULL, L2VPN_A_DROP_AC_TX);
}

/* The MTU is for each frame on the wire, and not for what GRO has merged. */
static noinline void l2vpn_port_xmit_long(const struct l2vpn_circuit *port,
					  struct sk_buff *skb,
					  unsigned int longest)
{
	struct l2vpn_drops __percpu *drops = port->member.fwd->drops;
	unsigned int reason = L2VPN_A_DROP_AC_MTU;
	struct sk_buff *next;

	if (skb_is_gso(skb)) {
		if (l2vpn_gso_longest(skb) <= longest) {
			l2vpn_port_send(port, skb);
			return;
		}
		reason = l2vpn_gso_segment(&skb);
	}
	if (reason) {
		l2vpn_drop(drops, skb, reason);
		return;
	}
	l2vpn_for_each_segment(skb, next) {
		if (skb->len <= longest)
			l2vpn_port_send(port, skb);
		else
			l2vpn_drop(drops, skb, L2VPN_A_DROP_AC_MTU);
	}
}

void l2vpn_port_xmit(const struct l2vpn_circuit *port, struct sk_buff *skb)
{
	unsigned int longest = l2vpn_port_longest(port->dev, skb);

	if (unlikely(!netif_running(port->dev) || !netif_carrier_ok(port->dev)))
		l2vpn_drop(port->member.fwd->drops, skb, L2VPN_A_DROP_AC_DOWN);
	else if (skb->len <= longest)
		l2vpn_port_send(port, skb);
	else
		l2vpn_port_xmit_long(port, skb, longest);
}

void l2vpn_port_deliver(const struct l2vpn_circuit *port, struct sk_buff *skb)
{
	if (skb->skb_iif == port->member.fwd->dev->ifindex &&
	    l2vpn_merge_wants(skb))
		l2vpn_merge(port, skb);
	else
		l2vpn_port_xmit(port, skb);
}

bool l2vpn_is_port(const struct net_device *dev)
{
	return rcu_access_pointer(dev->rx_handler) == l2vpn_port_rcv;
}

struct l2vpn_circuit *l2vpn_port_of(const struct net_device *dev)
{
	return l2vpn_is_port(dev) ? rcu_dereference_rtnl(dev->rx_handler_data) :
				    NULL;
}

static int l2vpn_port_check(struct l2vpn_forwarder *fwd, struct net_device *dev,
			    struct netlink_ext_ack *extack)
{
	if (dev->type != ARPHRD_ETHER || dev->addr_len != ETH_ALEN ||
	    l2vpn_is_forwarder(dev)) {
		NL_SET_ERR_MSG(extack, "Not an Ethernet port or VLAN");
		return -EINVAL;
	}
	if (l2vpn_core_find(l2vpn_net(dev_net(dev)), dev->ifindex)) {
		NL_SET_ERR_MSG(extack, "The device is a core interface");
		return -EBUSY;
	}
	if (netdev_is_rx_handler_busy(dev)) {
		NL_SET_ERR_MSG(extack,
			       "Another driver takes the device's frames");
		return -EBUSY;
	}
	if (!l2vpn_is_lan(fwd) && !list_empty(&fwd->ports)) {
		NL_SET_ERR_MSG(extack,
			       "A pw device takes one attachment circuit");
		return -EBUSY;
	}
	return 0;
}

int l2vpn_port_add(struct net_device *master, struct net_device *dev,
		   struct netlink_ext_ack *extack)
{
	struct l2vpn_forwarder *fwd = netdev_priv(master);
	struct l2vpn_circuit *port;
	int err;

	err = l2vpn_port_check(fwd, dev, extack);
	if (err)
		return err;

	port = kzalloc(sizeof(*port), GFP_KERNEL_ACCOUNT);
	if (!port)
		return -ENOMEM;
	port->dev = dev;
	port->member.fwd = fwd;
	port->member.kind = L2VPN_MEMBER_PORT;

	err = dev_set_promiscuity(dev, 1);
	if (err)
		goto err_free;
	err = netdev_master_upper_dev_link(dev, master, NULL, NULL, extack);
	if (err)
		goto err_promisc;
	err = netdev_rx_handler_register(dev, l2vpn_port_rcv, port);
	if (err)
		goto err_unlink;

	/* LRO merges frames in ways that cannot be undone. */
	dev_disable_lro(dev);
	netdev_set_rx_headroom(dev, master->needed_headroom);
	atomic64_set(&fwd->ce_addr, 0);
	l2vpn_forwarder_join(&port->member);
	l2vpn_port_event(dev, NETDEV_CHANGE);
	return 0;

err_unlink:
	netdev_upper_dev_unlink(dev, master);
err_promisc:
	dev_set_promiscuity(dev, -1);
err_free:
	kfree(port);
	return err;
}

int l2vpn_port_del(struct net_device *master, struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(master);
	struct l2vpn_circuit *port = l2vpn_port_of(dev);

	if (!port || port->member.fwd != fwd)
		return -EINVAL;

	/* The second waits for the packets that still use the port. */
	l2vpn_forwarder_leave(&port->member);
	netdev_rx_handler_unregister(dev);
	atomic64_set(&fwd->ce_addr, 0);
	netdev_reset_rx_headroom(dev);
	netdev_upper_dev_unlink(dev, master);
	dev_set_promiscuity(dev, -1);
	kfree(port);
	return 0;
}

void l2vpn_port_event(struct net_device *dev, unsigned long event)
{
	struct l2vpn_circuit *port = l2vpn_port_of(dev);

	if (port && event == NETDEV_UNREGISTER)
		l2vpn_port_del(port->member.fwd->dev, dev);
	else if (port && (event == NETDEV_UP || event == NETDEV_DOWN ||
			  event == NETDEV_CHANGE))
		l2vpn_member_set_learning(&port->member,
					  netif_running(dev) &&
						  netif_carrier_ok(dev));
}
