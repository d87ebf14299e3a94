// SPDX-License-Identifier: GPL-2.0

#include <linux/rtnetlink.h>

#include "conduit.h"
#include "netlink.h"
#include "path.h"
#include "tunnel.h"

int l2vpn_tunnel_add(struct l2vpn_net *ln, u32 id,
		     enum l2vpn_transport transport,
		     const struct l2vpn_addr *peer,
		     struct l2vpn_tunnel_conf *conf, struct net_device *conduit,
		     struct netlink_ext_ack *extack)
{
	struct l2vpn_tunnel *tunnel;
	int err;

	if (xa_load(&ln->tunnels, id)) {
		NL_SET_ERR_MSG(extack, "The tunnel exists");
		return -EEXIST;
	}
	if (peer->family == AF_INET6 && !ipv6_mod_enabled()) {
		NL_SET_ERR_MSG(extack, "IPv6 is disabled");
		return -EAFNOSUPPORT;
	}

	tunnel = kzalloc(sizeof(*tunnel), GFP_KERNEL_ACCOUNT);
	if (!tunnel)
		return -ENOMEM;
	tunnel->ln = ln;
	tunnel->id = id;
	tunnel->transport = transport;
	tunnel->peer = *peer;
	RCU_INIT_POINTER(tunnel->conf, conf);

	err = l2vpn_overlay_get(ln, transport, peer->family, extack);
	if (err)
		goto err_free;
	err = xa_insert(&ln->tunnels, id, tunnel, GFP_KERNEL_ACCOUNT);
	if (err)
		goto err_put;
	err = l2vpn_conduit_set(tunnel, conduit, extack);
	if (err)
		goto err_erase;

	l2vpn_nl_tunnel_changed(tunnel);
	return 0;

err_erase:
	xa_erase(&ln->tunnels, id);
err_put:
	l2vpn_overlay_put(ln, transport, peer->family);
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
	kfree(rcu_dereference_protected(tunnel->conf, true));
	kfree(tunnel);
}

void l2vpn_tunnel_del(struct l2vpn_tunnel *tunnel)
{
	l2vpn_conduit_set(tunnel, NULL, NULL);
	xa_erase(&tunnel->ln->tunnels, tunnel->id);
	l2vpn_overlay_put(tunnel->ln, tunnel->transport, tunnel->peer.family);
	l2vpn_nl_tunnel_deleted(tunnel);
	call_rcu(&tunnel->rcu, l2vpn_tunnel_free_rcu);
}
