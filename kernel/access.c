// SPDX-License-Identifier: GPL-2.0

#include <linux/if_vlan.h>

#include "access.h"
#include "core.h"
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
static void l2vpn_access_rcv(const struct l2vpn_access *access,
			     struct l2vpn_sink *sink, struct sk_buff *skb,
			     const struct l2vpn_arrival *how)
{
	skb = skb_share_check(skb, GFP_ATOMIC);
	if (unlikely(!skb || skb_ensure_writable(skb, MPLS_HLEN))) {
		l2vpn_drop(access->ln->drops, skb, L2VPN_A_DROP_NO_MEMORY);
		return;
	}
	*(__be32 *)skb->data &= ~htonl(MPLS_LS_TC_MASK);
	l2vpn_label_rcv(sink, skb, how);
}

static unsigned int l2vpn_access_hook(void *priv, struct sk_buff *skb,
				      const struct nf_hook_state *state)
{
	struct l2vpn_arrival how = { .transport = L2VPN_TRANSPORT_MPLS };
	const struct l2vpn_access *access = priv;
	struct l2vpn_sink *sink;

	if (!l2vpn_mpls_hook_wants(skb))
		return NF_ACCEPT;
	sink = l2vpn_label_demux(access->ln, skb, &how.offset);
	if (!sink)
		return NF_ACCEPT;

	/* Behind a priority tag or an explicit null, a label would get past the
	 * tc filter that polices it.
	 */
	if (unlikely(skb_vlan_tag_present(skb) || how.offset))
		l2vpn_drop(access->ln->drops, skb, L2VPN_A_DROP_LABEL_STACK);
	else if (unlikely(!l2vpn_access_reaches(access, sink)))
		l2vpn_drop(access->ln->drops, skb, L2VPN_A_DROP_WRONG_SOURCE);
	else
		l2vpn_access_rcv(access, sink, skb, &how);
	return NF_STOLEN;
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

	access = kzalloc(sizeof(*access), GFP_KERNEL_ACCOUNT);
	if (!access)
		return ERR_PTR(-ENOMEM);
	access->ln = ln;
	access->users = 1;
	access->hook = l2vpn_mpls_hook(dev, l2vpn_access_hook, access);

	err = xa_insert(&ln->accesses, dev->ifindex, access,
			GFP_KERNEL_ACCOUNT);
	if (err)
		goto err_free;
	err = nf_register_net_hook(ln->net, &access->hook);
	if (err)
		goto err_erase;
	return access;

err_erase:
	xa_erase(&ln->accesses, dev->ifindex);
err_free:
	kfree(access);
	return ERR_PTR(err);
}

static void l2vpn_access_unhook(struct l2vpn_access *access)
{
	nf_unregister_net_hook(access->ln->net, &access->hook);
	xa_erase(&access->ln->accesses, access->hook.dev->ifindex);
	WRITE_ONCE(access->gone, true);
}

void l2vpn_access_put(struct l2vpn_access *access)
{
	if (!access || --access->users)
		return;
	if (!access->gone)
		l2vpn_access_unhook(access);
	kfree_rcu(access, rcu);
}

void l2vpn_access_event(struct net_device *dev, unsigned long event)
{
	struct l2vpn_net *ln = l2vpn_net(dev_net(dev));
	struct l2vpn_access *access = xa_load(&ln->accesses, dev->ifindex);

	if (!access || access->hook.dev != dev)
		return;
	if (event == NETDEV_UNREGISTER)
		l2vpn_access_unhook(access);
	if (event == NETDEV_UNREGISTER || event == NETDEV_UP ||
	    event == NETDEV_DOWN || event == NETDEV_CHANGE)
		l2vpn_path_invalidate(ln);
}
