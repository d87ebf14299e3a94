// SPDX-License-Identifier: GPL-2.0

#include <linux/rtnetlink.h>

#include "access.h"
#include "charge.h"
#include "conduit.h"
#include "core.h"
#include "netlink.h"
#include "path.h"
#include "tunnel.h"

int l2vpn_tunnel_add(struct l2vpn_net *ln, u32 id,
		     const struct l2vpn_tunnel_identity *is,
		     struct l2vpn_tunnel_conf *conf, struct net_device *conduit,
		     struct netlink_ext_ack *extack)
{
	bool first = xa_empty(&ln->tunnels);
	struct l2vpn_tunnel *tunnel;
	int err;

	if (xa_load(&ln->tunnels, id)) {
		NL_SET_ERR_MSG(extack, "The tunnel exists");
		return -EEXIST;
	}
	if (is->peer.family == AF_INET6 && !ipv6_mod_enabled()) {
		NL_SET_ERR_MSG(extack, "IPv6 is disabled");
		return -EAFNOSUPPORT;
	}

	if ((is->link && is->transport != L2VPN_TRANSPORT_MPLS) ||
	    (is->access && !is->link)) {
		NL_SET_ERR_MSG(extack,
			       "A link is for MPLS, and access needs one");
		return -EINVAL;
	}

	tunnel = kzalloc(sizeof(*tunnel), GFP_KERNEL_ACCOUNT);
	if (!tunnel)
		return -ENOMEM;
	tunnel->ln = ln;
	tunnel->id = id;
	tunnel->transport = is->transport;
	tunnel->peer = is->peer;
	tunnel->link = is->link ? is->link->ifindex : 0;
	RCU_INIT_POINTER(tunnel->conf, conf);

	tunnel->access = is->access ? l2vpn_access_get(is->link, extack) : NULL;
	err = PTR_ERR_OR_ZERO(tunnel->access);
	if (err)
		goto err_free;
	err = l2vpn_overlay_get(ln, is->transport, is->peer.family, extack);
	if (err)
		goto err_access;
	err = xa_insert(&ln->tunnels, id, tunnel, GFP_KERNEL_ACCOUNT);
	if (err)
		goto err_put;
	err = l2vpn_conduit_set(tunnel, conduit, extack);
	if (err)
		goto err_erase;

	tunnel->memcg = l2vpn_memcg_get();
	if (first)
		l2vpn_cores_update(ln);
	l2vpn_nl_tunnel_changed(tunnel);
	return 0;

err_erase:
	xa_erase(&ln->tunnels, id);
err_put:
	l2vpn_overlay_put(ln, is->transport, is->peer.family);
err_access:
	l2vpn_access_put(tunnel->access);
err_free:
	kfree(tunnel);
	return err;
}

int l2vpn_tunnel_set(struct l2vpn_tunnel *tunnel,
		     struct l2vpn_tunnel_conf *conf, struct net_device *conduit,
		     struct netlink_ext_ack *extack)
{
	int err = l2vpn_conduit_set(tunnel, conduit, extack);

	if (err)
		return err;
	conf = rcu_replace_pointer(tunnel->conf, conf, lockdep_rtnl_is_held());
	kfree_rcu(conf, rcu);
	l2vpn_path_invalidate(tunnel->ln);
	l2vpn_nl_tunnel_changed(tunnel);
	return 0;
}

static void l2vpn_tunnel_free_rcu(struct rcu_head *head)
{
	struct l2vpn_tunnel *tunnel;

	/* Not earlier: a packet in flight may still have filled the cache. */
	tunnel = container_of(head, struct l2vpn_tunnel, rcu);
	l2vpn_path_flush(tunnel);
	mem_cgroup_put(tunnel->memcg);
	kfree(rcu_dereference_protected(tunnel->conf, true));
	kfree(tunnel);
}

void l2vpn_tunnel_del(struct l2vpn_tunnel *tunnel)
{
	l2vpn_conduit_set(tunnel, NULL, NULL);
	xa_erase(&tunnel->ln->tunnels, tunnel->id);
	if (xa_empty(&tunnel->ln->tunnels))
		l2vpn_cores_update(tunnel->ln);
	l2vpn_overlay_put(tunnel->ln, tunnel->transport, tunnel->peer.family);
	l2vpn_access_put(tunnel->access);
	l2vpn_nl_tunnel_deleted(tunnel);
	call_rcu(&tunnel->rcu, l2vpn_tunnel_free_rcu);
}
