// SPDX-License-Identifier: GPL-2.0
#include <linux/rtnetlink.h>

#include "host.h"
#include "lan.h"
#include "port.h"
#include "pw.h"

void l2vpn_member_xmit(struct l2vpn_member *to, struct sk_buff *skb)
{
	struct l2vpn_pw *pw;

	if (to->kind == L2VPN_MEMBER_PW) {
		pw = l2vpn_member_pw(to);
		l2vpn_pw_xmit(pw, rcu_dereference(pw->conf), skb);
	} else if (to->kind == L2VPN_MEMBER_PORT) {
		l2vpn_port_xmit(l2vpn_member_circuit(to), skb);
	} else {
		l2vpn_host_rcv(to->fwd, skb);
	}
}

static bool l2vpn_lan_may_pass(const struct l2vpn_member *from,
			       const struct l2vpn_member *to)
{
	return to != from && !(READ_ONCE(from->mesh) && READ_ONCE(to->mesh));
}

bool l2vpn_lan_admit(const struct l2vpn_member *from,
		     const struct l2vpn_member *to, struct sk_buff *skb)
{
	if (unlikely(!l2vpn_lan_may_pass(from, to))) {
		l2vpn_drop(from->fwd->drops, skb, L2VPN_A_DROP_FILTERED);
		return false;
	}
	return from->kind == L2VPN_MEMBER_HOST ||
	       to->kind == L2VPN_MEMBER_HOST || l2vpn_host_tap(from->fwd, skb);
}

static bool l2vpn_member_works(const struct l2vpn_member *member)
{
	const struct net_device *dev;

	if (member->kind == L2VPN_MEMBER_PW)
		return rcu_dereference(l2vpn_member_pw(member)->conf)->enabled;
	dev = l2vpn_member_circuit(member)->dev;
	return netif_running(dev) && netif_carrier_ok(dev);
}

/* Gives a clone to each member but the last, which it returns. */
static struct l2vpn_member *l2vpn_lan_replicate(const struct l2vpn_member *from,
						struct list_head *members,
						struct l2vpn_member *last,
						struct sk_buff *skb)
{
	struct l2vpn_member *member;
	struct sk_buff *copy;

	list_for_each_entry_rcu(member, members, link) {
		if (!l2vpn_lan_may_pass(from, member) ||
		    !l2vpn_member_works(member))
			continue;
		copy = last ? skb_clone(skb, GFP_ATOMIC) : NULL;
		if (copy)
			l2vpn_member_xmit(last, copy);
		else if (last)
			l2vpn_drop(from->fwd->drops, NULL,
				   L2VPN_A_DROP_NO_MEMORY);
		last = member;
	}
	return last;
}

void l2vpn_lan_flood(const struct l2vpn_member *from, struct sk_buff *skb,
		     bool to_pws)
{
	struct l2vpn_forwarder *fwd = from->fwd;
	struct l2vpn_lan *lan = l2vpn_lan(fwd);
	struct l2vpn_member *last;

	if (from->kind != L2VPN_MEMBER_HOST && !l2vpn_host_tap(fwd, skb))
		return;
	if (!l2vpn_rate_allows(&lan->flood_rate,
			       rcu_dereference(lan->conf)->flood_cost)) {
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_FLOOD_RATE);
		return;
	}

	last = l2vpn_lan_replicate(from, &fwd->ports, NULL, skb);
	if (to_pws)
		last = l2vpn_lan_replicate(from, &fwd->pws, last, skb);
	if (last)
		l2vpn_member_xmit(last, skb);
	else
		consume_skb(skb);
}

struct l2vpn_circuit *l2vpn_lan_circuit(struct l2vpn_lan *lan, int ifindex)
{
	struct net_device *dev =
		__dev_get_by_index(dev_net(lan->fwd.dev), ifindex);
	struct l2vpn_circuit *port = dev ? l2vpn_port_of(dev) : NULL;

	if (dev == lan->fwd.dev)
		return &lan->fwd.host;
	return port && port->member.fwd == &lan->fwd ? port : NULL;
}

struct l2vpn_fdb_dump {
	struct sk_buff *skb;
	struct netlink_callback *cb;
	struct net_device *dev;
};

/* As VXLAN does it: the device's own entry, with the peer or the port. */
static int l2vpn_lan_put_neigh(struct l2vpn_fdb_entry *entry, void *ctx)
{
	const struct l2vpn_member *member = READ_ONCE(entry->member);
	const struct l2vpn_fdb_dump *dump = ctx;
	struct sk_buff *skb = dump->skb;
	const struct l2vpn_pw_conf *conf;
	struct nlmsghdr *nlh;
	u8 mac[ETH_ALEN];
	int err;

	nlh = nlmsg_put(skb, NETLINK_CB(dump->cb->skb).portid,
			dump->cb->nlh->nlmsg_seq, RTM_NEWNEIGH,
			sizeof(struct ndmsg), NLM_F_MULTI);
	if (!nlh)
		return -EMSGSIZE;
	*(struct ndmsg *)nlmsg_data(nlh) = (struct ndmsg){
		.ndm_family = AF_BRIDGE,
		.ndm_ifindex = dump->dev->ifindex,
		.ndm_state = entry->is_static ? NUD_NOARP : NUD_REACHABLE,
		.ndm_flags = NTF_SELF,
	};

	if (member->kind == L2VPN_MEMBER_PW) {
		conf = rcu_dereference(l2vpn_member_pw(member)->conf);
		err = l2vpn_addr_put(skb, NDA_DST, &conf->tunnel->peer);
	} else {
		err = nla_put_u32(skb, NDA_IFINDEX,
				  l2vpn_member_circuit(member)->dev->ifindex);
	}
	u64_to_ether_addr(entry->mac, mac);
	if (err || nla_put(skb, NDA_LLADDR, ETH_ALEN, mac)) {
		nlmsg_cancel(skb, nlh);
		return -EMSGSIZE;
	}
	nlmsg_end(skb, nlh);
	return 0;
}

int l2vpn_lan_fdb_dump(struct sk_buff *skb, struct netlink_callback *cb,
		       struct net_device *dev, struct net_device *filter_dev,
		       int *idx)
{
	struct l2vpn_fdb_dump dump = { skb, cb, dev };
	long index = max(l2vpn_compat_fdb_resume(cb) - *idx, 0L);
	int err;

	if (!l2vpn_is_lan(netdev_priv(dev)))
		return 0;
	err = l2vpn_fdb_walk(&l2vpn_lan(netdev_priv(dev))->fdb, &index,
			     l2vpn_lan_put_neigh, &dump);
	*idx += index;
	return err;
}

void l2vpn_lan_defaults(struct l2vpn_lan_conf *conf)
{
	*conf = (struct l2vpn_lan_conf){
		.ageing_time = L2VPN_DEFAULT_AGEING_TIME,
		.mac_limit = L2VPN_DEFAULT_MAC_LIMIT,
		.discovery_rate = L2VPN_DEFAULT_DISCOVERY_RATE,
	};
}

static u32 l2vpn_rate_cost(u32 rate)
{
	return rate ? NSEC_PER_SEC / rate : 0;
}

int l2vpn_lan_set(struct l2vpn_lan *lan, const struct l2vpn_lan_conf *conf,
		  struct netlink_ext_ack *extack)
{
	struct l2vpn_lan_conf *copy, *old = rtnl_dereference(lan->conf);
	struct l2vpn_net *ln = l2vpn_net(dev_net(lan->fwd.dev));
	int err;

	copy = kmemdup(conf, sizeof(*conf), GFP_KERNEL_ACCOUNT);
	if (!copy)
		return -ENOMEM;
	copy->flood_cost = l2vpn_rate_cost(conf->flood_rate);
	copy->discovery_cost = l2vpn_rate_cost(conf->discovery_rate);

	err = l2vpn_label_move(ln, old ? old->local_label : 0,
			       conf->local_label, &lan->sink, extack);
	if (err) {
		kfree(copy);
		return err;
	}
	l2vpn_fdb_configure(&lan->fdb, conf->mac_limit,
			    (unsigned long)conf->ageing_time * HZ);
	rcu_assign_pointer(lan->conf, copy);
	if (old)
		kfree_rcu(old, rcu);
	return 0;
}

int l2vpn_lan_init(struct l2vpn_lan *lan)
{
	struct l2vpn_lan_conf conf;
	int err;

	lan->sink.kind = L2VPN_SINK_LAN;
	l2vpn_hold_init(&lan->hold);
	lan->stats = __netdev_alloc_pcpu_stats(struct pcpu_sw_netstats,
					       GFP_KERNEL_ACCOUNT);
	if (!lan->stats)
		return -ENOMEM;
	err = l2vpn_fdb_init(&lan->fdb);
	if (err)
		goto err_stats;
	l2vpn_lan_defaults(&conf);
	err = l2vpn_lan_set(lan, &conf, NULL);
	if (err)
		goto err_fdb;
	l2vpn_fdb_set_learning(&lan->fdb, &lan->fwd.host.member, true);
	return 0;

err_fdb:
	l2vpn_fdb_destroy(&lan->fdb);
err_stats:
	free_percpu(lan->stats);
	return err;
}

void l2vpn_lan_stop(struct l2vpn_lan *lan)
{
	l2vpn_label_unbind(l2vpn_net(dev_net(lan->fwd.dev)),
			   rtnl_dereference(lan->conf)->local_label);
	l2vpn_fdb_set_learning(&lan->fdb, &lan->fwd.host.member, false);
	l2vpn_fdb_flush(&lan->fdb,
			&(struct l2vpn_fdb_filter){ .statics = true });
}

void l2vpn_lan_destroy(struct l2vpn_lan *lan)
{
	l2vpn_hold_destroy(&lan->hold);
	l2vpn_fdb_destroy(&lan->fdb);
	kfree(rcu_dereference_protected(lan->conf, true));
	free_percpu(lan->stats);
}
