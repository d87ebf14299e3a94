// SPDX-License-Identifier: GPL-2.0

#include <linux/etherdevice.h>
#include <linux/ethtool.h>

#include "charge.h"
#include "entry.h"
#include "forwarder.h"
#include "ipls.h"
#include "merge.h"
#include "nesting.h"
#include "port.h"
#include "pw.h"
#include "wire.h"

/* Saves a copy with the usual stacks; longer ones get their room on demand. */
#define L2VPN_HEADROOM 64

#define L2VPN_FEATURES                                                       \
	(NETIF_F_SG | NETIF_F_FRAGLIST | NETIF_F_HIGHDMA | NETIF_F_HW_CSUM | \
	 NETIF_F_GSO_SOFTWARE)

DEFINE_PER_CPU(struct l2vpn_nesting, l2vpn_nesting);

void l2vpn_forward(struct l2vpn_member *from, struct sk_buff *skb)
{
	struct l2vpn_forwarder *fwd = from->fwd;

	if (unlikely(!l2vpn_nesting_enter(fwd)))
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_NESTING);
	/* RFC 4448, section 4.4.5: flow control belongs to one link. */
	else if (unlikely(skb_eth_hdr(skb)->h_proto == htons(ETH_P_PAUSE)))
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_PAUSE);
	else if (fwd->kind == L2VPN_KIND_WIRE)
		l2vpn_wire_forward(from, skb);
	else if (fwd->kind == L2VPN_KIND_VPLS)
		l2vpn_vpls_forward(from, skb);
	else /* Its pseudowires have no labels of their own to receive on. */
		l2vpn_ipls_from_circuit(l2vpn_member_circuit(from), skb, false);
	l2vpn_nesting_leave();
}

static netdev_tx_t l2vpn_forwarder_from_host(struct sk_buff *skb,
					     struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);
	unsigned int len = skb->len;
	unsigned int reason = l2vpn_enter_unparsed(&skb);

	if (unlikely(reason)) {
		l2vpn_drop(fwd->drops, skb, reason);
		return NETDEV_TX_OK;
	}
	dev_sw_netstats_tx_add(dev, 1, len);
	rcu_read_lock();
	l2vpn_forward(&fwd->host.member, skb);
	rcu_read_unlock();
	return NETDEV_TX_OK;
}

void l2vpn_forwarder_update_carrier(struct l2vpn_forwarder *fwd)
{
	if (fwd->pws_enabled || (l2vpn_is_lan(fwd) && !list_empty(&fwd->ports)))
		netif_carrier_on(fwd->dev);
	else
		netif_carrier_off(fwd->dev);
}

void l2vpn_forwarder_join(struct l2vpn_member *member)
{
	struct l2vpn_forwarder *fwd = member->fwd;

	list_add_tail_rcu(&member->link, member->kind == L2VPN_MEMBER_PW ?
						 &fwd->pws :
						 &fwd->ports);
	l2vpn_forwarder_update_carrier(fwd);
}

void l2vpn_forwarder_leave(struct l2vpn_member *member)
{
	struct l2vpn_fdb_filter filter = { .only = member, .statics = true };
	struct l2vpn_forwarder *fwd = member->fwd;

	list_del_rcu(&member->link);
	l2vpn_member_set_learning(member, false);
	if (l2vpn_is_lan(fwd))
		l2vpn_fdb_flush(&l2vpn_lan(fwd)->fdb, &filter);
	l2vpn_forwarder_update_carrier(fwd);
}

void l2vpn_member_set_learning(struct l2vpn_member *member, bool learns)
{
	if (l2vpn_is_lan(member->fwd))
		l2vpn_fdb_set_learning(&l2vpn_lan(member->fwd)->fdb, member,
				       learns);
}

static int l2vpn_forwarder_init(struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);
	int err = -ENOMEM;

	fwd->kind = dev->rtnl_link_ops - l2vpn_link_ops;
	fwd->drops = alloc_percpu_gfp(struct l2vpn_drops, GFP_KERNEL_ACCOUNT);
	dev->tstats = __netdev_alloc_pcpu_stats(struct pcpu_sw_netstats,
						GFP_KERNEL_ACCOUNT);
	if (!fwd->drops || !dev->tstats)
		goto err_free;
	err = l2vpn_is_lan(fwd) ? l2vpn_lan_init(l2vpn_lan(fwd)) : 0;
	if (err)
		goto err_free;
	err = l2vpn_merge_init(fwd);
	if (err)
		goto err_lan;
	fwd->memcg = l2vpn_memcg_get();
	netdev_lockdep_set_classes(dev);
	netif_carrier_off(dev);
	return 0;

err_lan:
	if (l2vpn_is_lan(fwd))
		l2vpn_lan_destroy(l2vpn_lan(fwd));
err_free:
	free_percpu(dev->tstats);
	free_percpu(fwd->drops);
	return err;
}

static void l2vpn_forwarder_uninit(struct net_device *dev)
{
	l2vpn_merge_uninit(netdev_priv(dev));
}

static void l2vpn_forwarder_free(struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);

	if (l2vpn_is_lan(fwd))
		l2vpn_lan_destroy(l2vpn_lan(fwd));
	free_percpu(dev->tstats);
	free_percpu(fwd->drops);
	l2vpn_merge_free(fwd);
	mem_cgroup_put(fwd->memcg);
}

static void l2vpn_forwarder_dellink(struct net_device *dev,
				    struct list_head *head)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);
	struct l2vpn_member *member, *next;

	if (l2vpn_is_lan(fwd))
		l2vpn_lan_stop(l2vpn_lan(fwd));
	list_for_each_entry_safe(member, next, &fwd->pws, link)
		l2vpn_pw_del(l2vpn_member_pw(member),
			     L2VPN_DEL_REASON_DEVICE_GONE);
	list_for_each_entry_safe(member, next, &fwd->ports, link)
		l2vpn_port_del(dev, l2vpn_member_circuit(member)->dev);
	unregister_netdevice_queue(dev, head);
}

static const struct net_device_ops l2vpn_forwarder_ops = {
	.ndo_init = l2vpn_forwarder_init,
	.ndo_uninit = l2vpn_forwarder_uninit,
	.ndo_start_xmit = l2vpn_forwarder_from_host,
	.ndo_get_stats64 = dev_get_tstats64,
	.ndo_set_mac_address = eth_mac_addr,
	.ndo_validate_addr = eth_validate_addr,
	.ndo_features_check = passthru_features_check,
	.ndo_add_slave = l2vpn_port_add,
	.ndo_del_slave = l2vpn_port_del,
	.ndo_fdb_dump = l2vpn_lan_fdb_dump,
};

bool l2vpn_is_forwarder(const struct net_device *dev)
{
	return dev->netdev_ops == &l2vpn_forwarder_ops;
}

static const struct ethtool_ops l2vpn_forwarder_ethtool_ops = {
	.get_link = ethtool_op_get_link,
};

static const struct device_type l2vpn_device_type = {
	.name = "l2vpn",
};

static void l2vpn_forwarder_setup(struct net_device *dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(dev);

	ether_setup(dev);
	eth_hw_addr_random(dev);
	SET_NETDEV_DEVTYPE(dev, &l2vpn_device_type);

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
	INIT_LIST_HEAD(&fwd->ports);
	INIT_LIST_HEAD(&fwd->pws);
	fwd->host.member.fwd = fwd;
	fwd->host.member.kind = L2VPN_MEMBER_HOST;
	fwd->host.dev = dev;
	eth_random_addr(fwd->own_addr);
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

#define L2VPN_LINK_OPS(name, type)                         \
	{                                                  \
		.kind = (name), .priv_size = sizeof(type), \
		.setup = l2vpn_forwarder_setup,            \
		.validate = l2vpn_forwarder_validate,      \
		.dellink = l2vpn_forwarder_dellink,        \
	}

struct rtnl_link_ops l2vpn_link_ops[L2VPN_KINDS] __read_mostly = {
	[L2VPN_KIND_WIRE] = L2VPN_LINK_OPS("pw", struct l2vpn_forwarder),
	[L2VPN_KIND_VPLS] = L2VPN_LINK_OPS("vpls", struct l2vpn_lan),
	[L2VPN_KIND_IPLS] = L2VPN_LINK_OPS("ipls", struct l2vpn_lan),
};
