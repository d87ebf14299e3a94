// SPDX-License-Identifier: GPL-2.0

#include <linux/if_arp.h>
#include <linux/if_vlan.h>
#include <linux/rtnetlink.h>

#include "conduit.h"
#include "core.h"
#include "entry.h"
#include "forwarder.h"
#include "path.h"
#include "pw.h"
#include "splice.h"

static rx_handler_result_t l2vpn_conduit_rcv(struct sk_buff **pskb)
{
	struct sk_buff *skb = *pskb;
	struct l2vpn_tunnel *tunnel;
	struct l2vpn_sink *sink;
	unsigned int reason;

	if (unlikely(skb->pkt_type == PACKET_LOOPBACK))
		return RX_HANDLER_PASS;

	tunnel = rcu_dereference(skb->dev->rx_handler_data);
	sink = rcu_dereference(tunnel->sink);
	reason = sink ? l2vpn_enter_from_link(&skb) : L2VPN_A_DROP_PW_DOWN;
	if (likely(!reason) && skb_vlan_tag_present(skb)) {
		skb = __vlan_hwaccel_push_inside(skb);
		reason = skb ? 0 : L2VPN_A_DROP_NO_MEMORY;
	}

	if (unlikely(reason))
		l2vpn_drop(tunnel->ln->drops, skb, reason);
	else if (sink->kind == L2VPN_SINK_PW)
		l2vpn_pw_rcv_frame(container_of(sink, struct l2vpn_pw, sink),
				   skb);
	else
		l2vpn_splice_rcv_frame(
			container_of(sink, struct l2vpn_splice, sink), skb);
	return RX_HANDLER_CONSUMED;
}

int l2vpn_conduit_xmit(struct net_device *dev, struct sk_buff *skb)
{
	if (unlikely(!dev || !pskb_may_pull(skb, ETH_HLEN))) {
		kfree_skb(skb);
		return NET_XMIT_DROP;
	}
	skb->dev = dev;
	skb->protocol = skb_eth_hdr(skb)->h_proto;
	skb_set_network_header(skb, ETH_HLEN);
	/* The device hands it to IP, which reads this. */
	memset(skb->cb, 0, sizeof(skb->cb));
	return dev_queue_xmit(skb);
}

bool l2vpn_is_conduit(const struct net_device *dev)
{
	return rcu_access_pointer(dev->rx_handler) == l2vpn_conduit_rcv;
}

static int l2vpn_conduit_take(struct l2vpn_tunnel *tunnel,
			      struct net_device *dev,
			      struct netlink_ext_ack *extack)
{
	if (tunnel->transport != L2VPN_TRANSPORT_DEVICE) {
		NL_SET_ERR_MSG(extack, "This transport takes no device");
		return -EINVAL;
	}
	if (dev->type != ARPHRD_ETHER || l2vpn_is_forwarder(dev)) {
		NL_SET_ERR_MSG(extack, "Not an Ethernet device");
		return -EINVAL;
	}
	if (l2vpn_core_find(tunnel->ln, dev->ifindex) ||
	    netdev_is_rx_handler_busy(dev)) {
		NL_SET_ERR_MSG(extack, "The device has another use");
		return -EBUSY;
	}
	return netdev_rx_handler_register(dev, l2vpn_conduit_rcv, tunnel);
}

int l2vpn_conduit_set(struct l2vpn_tunnel *tunnel, struct net_device *dev,
		      struct netlink_ext_ack *extack)
{
	struct net_device *old = rtnl_dereference(tunnel->conduit);
	int err;

	if (dev == old)
		return 0;
	err = dev ? l2vpn_conduit_take(tunnel, dev, extack) : 0;
	if (err)
		return err;

	rcu_assign_pointer(tunnel->conduit, dev);
	l2vpn_path_invalidate(tunnel->ln);
	if (old) {
		/* Or the host would hear the customer. */
		dev_close(old);
		/* This also waits for the packets that are on their way to it. */
		netdev_rx_handler_unregister(old);
	}
	return 0;
}

void l2vpn_conduit_event(struct net_device *dev, unsigned long event)
{
	if (event == NETDEV_UNREGISTER && l2vpn_is_conduit(dev))
		l2vpn_conduit_set(rtnl_dereference(dev->rx_handler_data), NULL,
				  NULL);
}

bool l2vpn_conduit_is_taken(const struct l2vpn_tunnel *tunnel,
			    const struct l2vpn_sink *except,
			    struct netlink_ext_ack *extack)
{
	const struct l2vpn_sink *sink = rtnl_dereference(tunnel->sink);

	if (!sink || sink == except)
		return false;
	NL_SET_ERR_MSG(extack, "The tunnel's device serves another");
	return true;
}

void l2vpn_conduit_bind(struct l2vpn_tunnel *tunnel, struct l2vpn_sink *sink)
{
	if (l2vpn_tunnel_is_bare(tunnel))
		rcu_assign_pointer(tunnel->sink, sink);
}
