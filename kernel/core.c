// SPDX-License-Identifier: GPL-2.0

#include "access.h"
#include "conduit.h"
#include "core.h"
#include "dispatch.h"
#include "forwarder.h"
#include "label.h"
#include "netlink.h"
#include "path.h"
#include "port.h"

/* mpls_router pops an explicit null too, and sends the rest through the loopback.
 * If that is a core interface, the packet comes again.
 */
static bool l2vpn_core_gets_it_again(struct l2vpn_net *ln)
{
	return l2vpn_compat_has_mpls_router(ln->net) &&
	       l2vpn_core_find(ln, LOOPBACK_IFINDEX);
}

static const struct l2vpn_arrival l2vpn_by_mpls = {
	.transport = L2VPN_TRANSPORT_MPLS,
};

/* Unlike its caller, this finds a label behind explicit nulls, or in a page. */
static noinline void l2vpn_core_rcv_any(struct l2vpn_net *ln,
					struct sk_buff *skb)
{
	unsigned int offset = 0;
	struct l2vpn_sink *sink = l2vpn_label_demux(ln, skb, &offset);

	if (sink && !(offset && l2vpn_core_gets_it_again(ln)))
		l2vpn_label_rcv(ln, sink, skb, offset, &l2vpn_by_mpls);
	else
		consume_skb(skb);
}

static int l2vpn_core_rcv(struct sk_buff *skb, struct net_device *dev,
			  struct packet_type *type, struct net_device *orig_dev)
{
	struct l2vpn_net *ln = container_of(type, struct l2vpn_core, mpls)->ln;
	struct l2vpn_sink *sink = NULL;

	/* A packet type also gets what is for a VLAN or a bond on its device. */
	if (unlikely(dev != type->dev || skb->pkt_type != PACKET_HOST)) {
		consume_skb(skb);
		return NET_RX_SUCCESS;
	}
	if (likely(skb_headlen(skb) >= MPLS_HLEN))
		sink = l2vpn_label_find(
			ln, l2vpn_lse_label(ntohl(*(__be32 *)skb->data)));
	if (likely(sink))
		l2vpn_label_rcv(ln, sink, skb, 0, &l2vpn_by_mpls);
	else
		l2vpn_core_rcv_any(ln, skb);
	return NET_RX_SUCCESS;
}

/* With a second listener, mpls_router has to copy each packet that it forwards. So
 * a router with no tunnel, and thus no label, does not listen.
 */
static void l2vpn_core_listen(struct l2vpn_core *core, bool listen)
{
	if (listen && !core->listening)
		dev_add_pack(&core->mpls);
	else if (!listen && core->listening)
		__dev_remove_pack(&core->mpls);
	core->listening = listen;
}

void l2vpn_cores_update(struct l2vpn_net *ln)
{
	bool listen = !xa_empty(&ln->tunnels);
	struct l2vpn_core *core;
	unsigned long ifindex;

	xa_for_each(&ln->cores, ifindex, core)
		l2vpn_core_listen(core, listen);
	/* Only then can the packet types be added again. */
	if (!listen && !xa_empty(&ln->cores))
		synchronize_net();
}

int l2vpn_core_add(struct net_device *dev, struct netlink_ext_ack *extack)
{
	struct l2vpn_net *ln = l2vpn_net(dev_net(dev));
	struct l2vpn_core *core;
	int err;

	if (l2vpn_core_find(ln, dev->ifindex)) {
		NL_SET_ERR_MSG(extack, "Already a core interface");
		return -EEXIST;
	}
	if (l2vpn_is_forwarder(dev) || l2vpn_is_port(dev) ||
	    l2vpn_is_conduit(dev) || l2vpn_is_access(dev)) {
		NL_SET_ERR_MSG(extack, "The interface faces a customer");
		return -EBUSY;
	}

	core = kzalloc(sizeof(*core), GFP_KERNEL_ACCOUNT);
	if (!core)
		return -ENOMEM;
	core->ln = ln;
	core->mpls.type = htons(ETH_P_MPLS_UC);
	core->mpls.dev = dev;
	core->mpls.func = l2vpn_core_rcv;

	err = xa_insert(&ln->cores, dev->ifindex, core, GFP_KERNEL_ACCOUNT);
	if (err) {
		kfree(core);
		return err;
	}
	l2vpn_core_listen(core, !xa_empty(&ln->tunnels));
	l2vpn_path_invalidate(ln);
	l2vpn_nl_core_added(dev);
	return 0;
}

void l2vpn_core_del(struct l2vpn_core *core, enum l2vpn_del_reason reason)
{
	l2vpn_core_listen(core, false);
	xa_erase(&core->ln->cores, core->mpls.dev->ifindex);
	l2vpn_path_invalidate(core->ln);
	l2vpn_nl_core_deleted(core->mpls.dev, reason);
	kfree_rcu(core, rcu);
}

void l2vpn_core_event(struct net_device *dev, unsigned long event)
{
	struct l2vpn_net *ln = l2vpn_net(dev_net(dev));
	struct l2vpn_core *core = l2vpn_core_find(ln, dev->ifindex);

	if (!core || core->mpls.dev != dev)
		return;

	switch (event) {
	case NETDEV_UNREGISTER:
		l2vpn_core_del(core, L2VPN_DEL_REASON_DEVICE_GONE);
		break;
	case NETDEV_UP:
	case NETDEV_DOWN:
	case NETDEV_CHANGE:
	case NETDEV_CHANGEUPPER:
		l2vpn_path_invalidate(ln);
		break;
	}
}
