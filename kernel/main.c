// SPDX-License-Identifier: GPL-2.0
/* Layer 2 VPN provider edge: module and namespace life cycle. */

#include <linux/module.h>
#include <linux/rtnetlink.h>
#include <net/addrconf.h>
#include <net/genetlink.h>
#include <net/netns/generic.h>

#include "access.h"
#include "conduit.h"
#include "core.h"
#include "forwarder.h"
#include "gso.h"
#include "host.h"
#include "lease.h"
#include "main.h"
#include "netlink.h"
#include "port.h"
#include "pw.h"
#include "splice.h"
#include "steer.h"
#include "tunnel.h"

static unsigned int l2vpn_net_id __read_mostly;

struct l2vpn_net *l2vpn_net(const struct net *net)
{
	return net_generic(net, l2vpn_net_id);
}

static int __net_init l2vpn_net_init(struct net *net)
{
	struct l2vpn_net *ln = l2vpn_net(net);

	ln->net = net;
	xa_init_flags(&ln->cores, XA_FLAGS_ACCOUNT);
	xa_init_flags(&ln->accesses, XA_FLAGS_ACCOUNT);
	xa_init_flags(&ln->tunnels, XA_FLAGS_ACCOUNT);
	xa_init_flags(&ln->pws, XA_FLAGS_ACCOUNT);
	xa_init_flags(&ln->splices, XA_FLAGS_ACCOUNT);
	l2vpn_lease_init(ln);
	ln->drops = alloc_percpu_gfp(struct l2vpn_drops, GFP_KERNEL_ACCOUNT);
	return ln->drops ? 0 : -ENOMEM;
}

/* Runs a grace period ahead of the exit, while the devices exist. */
static void __net_exit l2vpn_net_pre_exit(struct net *net)
{
	struct l2vpn_net *ln = l2vpn_net(net);
	struct l2vpn_splice *splice;
	struct l2vpn_tunnel *tunnel;
	struct l2vpn_core *core;
	struct l2vpn_pw *pw;
	unsigned long id;

	l2vpn_lease_stop(ln);
	rtnl_lock();
	xa_for_each(&ln->cores, id, core)
		l2vpn_core_del(core, L2VPN_DEL_REASON_DEVICE_GONE);
	xa_for_each(&ln->pws, id, pw)
		l2vpn_pw_del(pw, L2VPN_DEL_REASON_DEVICE_GONE);
	xa_for_each(&ln->splices, id, splice)
		l2vpn_splice_del(splice);
	xa_for_each(&ln->tunnels, id, tunnel)
		l2vpn_tunnel_del(tunnel);
	rtnl_unlock();
}

static void __net_exit l2vpn_net_exit_batch(struct list_head *nets)
{
	struct net *net;

	/* Tunnels give their routes back from RCU callbacks, and those must
	 * not outlive the namespace's routing state, or the module.
	 */
	rcu_barrier();
	list_for_each_entry(net, nets, exit_list)
		free_percpu(l2vpn_net(net)->drops);
}

static struct pernet_operations l2vpn_net_ops = {
	.init = l2vpn_net_init,
	.pre_exit = l2vpn_net_pre_exit,
	.exit_batch = l2vpn_net_exit_batch,
	.id = &l2vpn_net_id,
	.size = sizeof(struct l2vpn_net),
};

static int l2vpn_device_event(struct notifier_block *nb, unsigned long event,
			      void *ptr)
{
	struct net_device *dev = netdev_notifier_info_to_dev(ptr);

	l2vpn_host_event(dev, event);
	l2vpn_port_event(dev, event);
	l2vpn_core_event(dev, event);
	l2vpn_access_event(dev, event);
	l2vpn_conduit_event(dev, event);
	return NOTIFY_DONE;
}

static struct notifier_block l2vpn_device_notifier = {
	.notifier_call = l2vpn_device_event,
	/* Later, so that a new device has its IPv6 settings. */
	.priority = ADDRCONF_NOTIFY_PRIORITY - 1,
};

static void l2vpn_links_unregister(int count)
{
	while (count--)
		rtnl_link_unregister(&l2vpn_link_ops[count]);
}

static int __init l2vpn_init(void)
{
	int kind, err;

	err = register_pernet_subsys(&l2vpn_net_ops);
	if (err)
		return err;
	l2vpn_gso_register();
	l2vpn_steer_register();
	err = register_netdevice_notifier(&l2vpn_device_notifier);
	if (err)
		goto err_pernet;
	for (kind = 0; kind < L2VPN_KINDS; kind++) {
		err = rtnl_link_register(&l2vpn_link_ops[kind]);
		if (err)
			goto err_link;
	}
	/* Last, since its arrival tells the daemon that all is ready. */
	err = l2vpn_nl_register();
	if (err)
		goto err_link;
	return 0;

err_link:
	l2vpn_links_unregister(kind);
	unregister_netdevice_notifier(&l2vpn_device_notifier);
err_pernet:
	l2vpn_steer_unregister();
	l2vpn_gso_unregister();
	unregister_pernet_subsys(&l2vpn_net_ops);
	return err;
}

static void __exit l2vpn_exit(void)
{
	l2vpn_nl_unregister();
	l2vpn_links_unregister(L2VPN_KINDS);
	unregister_netdevice_notifier(&l2vpn_device_notifier);
	l2vpn_steer_unregister();
	l2vpn_gso_unregister();
	unregister_pernet_subsys(&l2vpn_net_ops);
}

module_init(l2vpn_init);
module_exit(l2vpn_exit);

MODULE_DESCRIPTION("Layer 2 VPN provider edge: MPLS pseudowires");
MODULE_LICENSE("GPL");
MODULE_ALIAS_RTNL_LINK("pw");
MODULE_ALIAS_RTNL_LINK("vpls");
MODULE_ALIAS_RTNL_LINK("ipls");
MODULE_ALIAS_GENL_FAMILY(L2VPN_FAMILY_NAME);
