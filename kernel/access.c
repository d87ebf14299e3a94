// SPDX-License-Identifier: GPL-2.0

#include <linux/if_vlan.h>

#include "access.h"
#include "core.h"
#include "dispatch.h"
#include "path.h"
#include "pw.h"
#include "splice.h"

static bool l2vpn_access_reaches(const struct l2vpn_access *access,
				 const struct l2vpn_sink *sink)
{
	const struct l2vpn_pw *pw;

	if (sink->kind == L2VPN_SINK_SPLICE)
		return container_of(sink, struct l2vpn_splice, sink)
			       ->in->access == access;
	if (sink->kind != L2VPN_SINK_PW)
		return false;
	pw = container_of(sink, struct l2vpn_pw, sink);
	return rcu_dereference(pw->conf)->tunnel->access == access;
}

/* A splice passes the traffic class on, which is not for a customer to choose. */
static void l2vpn_access_admit(const struct l2vpn_access *access,
			       struct l2vpn_sink *sink, struct sk_buff *skb)
{
	struct l2vpn_arrival how = { .transport = L2VPN_TRANSPORT_MPLS };

	if (unlikely(l2vpn_own_skb(&skb) ||
		     skb_ensure_writable(skb, MPLS_HLEN))) {
		l2vpn_drop(access->ln->drops, skb, L2VPN_A_DROP_NO_MEMORY);
		return;
	}
	*(__be32 *)skb->data &= ~htonl(MPLS_LS_TC_MASK);
	l2vpn_label_rcv(access->ln, sink, skb, 0, &how);
}

static rx_handler_result_t l2vpn_access_rcv(struct sk_buff **pskb)
{
	const struct l2vpn_access *access;
	struct sk_buff *skb = *pskb;
	unsigned int offset = 0;
	struct l2vpn_sink *sink;

	if (skb->protocol != htons(ETH_P_MPLS_UC) ||
	    skb->pkt_type != PACKET_HOST ||
	    (skb_vlan_tag_present(skb) && skb_vlan_tag_get_id(skb)))
		return RX_HANDLER_PASS;
	access = rcu_dereference(skb->dev->rx_handler_data);
	sink = l2vpn_label_demux(access->ln, skb, &offset);
	if (!sink)
		return RX_HANDLER_PASS;

	/* Behind a priority tag or an explicit null, a label would get past the
	 * tc filter that polices it.
	 */
	if (unlikely(skb_vlan_tag_present(skb) || offset))
		l2vpn_drop(access->ln->drops, skb, L2VPN_A_DROP_LABEL_STACK);
	else if (unlikely(!l2vpn_access_reaches(access, sink)))
		l2vpn_drop(access->ln->drops, skb, L2VPN_A_DROP_WRONG_SOURCE);
	else
		l2vpn_access_admit(access, sink, skb);
	return RX_HANDLER_CONSUMED;
}

struct l2vpn_access *l2vpn_access_get(struct net_device *dev,
				      struct netlink_ext_ack *extack)
{
	struct l2vpn_net *ln = l2vpn_net(dev_net(dev));
	struct l2vpn_access *access = xa_load(&ln->accesses, dev->ifindex);
	int err;

	if (access) {
		access->users++;
		return access;
	}
	if (l2vpn_core_find(ln, dev->ifindex)) {
		NL_SET_ERR_MSG(extack, "The link is a core interface");
		return ERR_PTR(-EBUSY);
	}
	if (netdev_is_rx_handler_busy(dev)) {
		NL_SET_ERR_MSG(extack,
			       "Another driver takes the link's frames");
		return ERR_PTR(-EBUSY);
	}

	access = kzalloc(sizeof(*access), GFP_KERNEL_ACCOUNT);
	if (!access)
		return ERR_PTR(-ENOMEM);
	access->ln = ln;
	access->users = 1;
	access->dev = dev;

	err = xa_insert(&ln->accesses, dev->ifindex, access,
			GFP_KERNEL_ACCOUNT);
	if (err)
		goto err_free;
	err = netdev_rx_handler_register(dev, l2vpn_access_rcv, access);
	if (err)
		goto err_erase;
	return access;

err_erase:
	xa_erase(&ln->accesses, dev->ifindex);
err_free:
	kfree(access);
	return ERR_PTR(err);
}

static void l2vpn_access_detach(struct l2vpn_access *access)
{
	netdev_rx_handler_unregister(access->dev);
	xa_erase(&access->ln->accesses, access->dev->ifindex);
	WRITE_ONCE(access->gone, true);
}

void l2vpn_access_put(struct l2vpn_access *access)
{
	if (!access || --access->users)
		return;
	if (!access->gone)
		l2vpn_access_detach(access);
	kfree_rcu(access, rcu);
}

void l2vpn_access_event(struct net_device *dev, unsigned long event)
{
	struct l2vpn_net *ln = l2vpn_net(dev_net(dev));
	struct l2vpn_access *access = xa_load(&ln->accesses, dev->ifindex);

	if (!access || access->dev != dev)
		return;
	if (event == NETDEV_UNREGISTER)
		l2vpn_access_detach(access);
	if (event == NETDEV_UNREGISTER || event == NETDEV_UP ||
	    event == NETDEV_DOWN || event == NETDEV_CHANGE)
		l2vpn_path_invalidate(ln);
}
