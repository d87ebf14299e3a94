// SPDX-License-Identifier: GPL-2.0

#include "access.h"
#include "conduit.h"
#include "core.h"
#include "forwarder.h"
#include "label.h"
#include "netlink.h"
#include "path.h"
#include "port.h"

static unsigned int l2vpn_core_hook(void *priv, struct sk_buff *skb,
				    const struct nf_hook_state *state)
{
	struct l2vpn_arrival how = { .transport = L2VPN_TRANSPORT_MPLS };
	struct l2vpn_sink *sink;

	if (!l2vpn_mpls_hook_wants(skb))
		return NF_ACCEPT;
	sink = l2vpn_label_demux(priv, skb, &how.offset);
	if (!sink)
		return NF_ACCEPT;

	l2vpn_label_rcv(sink, skb, &how);
	return NF_STOLEN;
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
	core->hook = l2vpn_mpls_hook(dev, l2vpn_core_hook, ln);

	err = xa_insert(&ln->cores, dev->ifindex, core, GFP_KERNEL_ACCOUNT);
	if (err)
		goto err_free;
	err = nf_register_net_hook(ln->net, &core->hook);
	if (err)
		goto err_erase;

	l2vpn_path_invalidate(ln);
	l2vpn_nl_core_added(dev);
	return 0;

err_erase:
	xa_erase(&ln->cores, dev->ifindex);
err_free:
	kfree_rcu(core, rcu);
	return err;
}

void l2vpn_core_del(struct l2vpn_core *core, enum l2vpn_del_reason reason)
{
	struct l2vpn_net *ln = core->hook.priv;

	nf_unregister_net_hook(ln->net, &core->hook);
	xa_erase(&ln->cores, core->hook.dev->ifindex);
	l2vpn_path_invalidate(ln);
	l2vpn_nl_core_deleted(core->hook.dev, reason);
	kfree_rcu(core, rcu);
}

void l2vpn_core_event(struct net_device *dev, unsigned long event)
{
	struct l2vpn_net *ln = l2vpn_net(dev_net(dev));
	struct l2vpn_core *core = l2vpn_core_find(ln, dev->ifindex);

	if (!core || core->hook.dev != dev)
		return;

	switch (event) {
	case NETDEV_UNREGISTER:
		l2vpn_core_del(core, L2VPN_DEL_REASON_DEVICE_GONE);
		break;
	case NETDEV_UP:
	case NETDEV_DOWN:
	case NETDEV_CHANGE:
		l2vpn_path_invalidate(ln);
		break;
	}
}
