// SPDX-License-Identifier: GPL-2.0

#include <linux/rtnetlink.h>

#include "core.h"
#include "forwarder.h"
#include "label.h"
#include "lease.h"
#include "netlink.h"

/* Every attribute set starts with the u32 that names the object. */
#define L2VPN_A_KEY 1

/* Holds a tunnel with all its hops, and as many paths with full stacks. */
#define L2VPN_NL_MSG_SIZE SZ_8K

/* Among the internal flags of an operation. */
#define L2VPN_NL_NO_RTNL BIT(0)

static struct genl_family l2vpn_family;

/* Objects outlive the family when the module is unloaded. */
static bool l2vpn_family_gone;

enum {
	L2VPN_GROUP_EVENTS,
	L2VPN_GROUP_STATIONS,
	L2VPN_GROUP_CHANNELS,
};

int l2vpn_nl_check_addr(const struct nlattr *attr,
			struct netlink_ext_ack *extack)
{
	if (nla_len(attr) == sizeof(struct in_addr) ||
	    nla_len(attr) == sizeof(struct in6_addr))
		return 0;
	NL_SET_ERR_MSG_ATTR(extack, attr, "An address has 4 or 16 bytes");
	return -EINVAL;
}

int l2vpn_nl_check_label(const struct nlattr *attr,
			 struct netlink_ext_ack *extack)
{
	u32 label = nla_get_u32(attr);

	if (label >= L2VPN_LABEL_MIN && label <= L2VPN_LABEL_MAX)
		return 0;
	NL_SET_ERR_MSG_ATTR(extack, attr, "Labels go from 16 to 1048575");
	return -ERANGE;
}

static int l2vpn_nl_put(struct sk_buff *msg, u32 portid, u32 seq, int flags,
			u8 cmd, l2vpn_nl_fill_t *fill, void *object)
{
	void *hdr = genlmsg_put(msg, portid, seq, &l2vpn_family, flags, cmd);
	int err;

	if (!hdr)
		return -EMSGSIZE;
	err = fill(msg, object);
	if (err)
		genlmsg_cancel(msg, hdr);
	else
		genlmsg_end(msg, hdr);
	return err;
}

static struct sk_buff *l2vpn_nl_build(u32 portid, u32 seq, u8 cmd,
				      l2vpn_nl_fill_t *fill, void *object)
{
	struct sk_buff *msg = genlmsg_new(L2VPN_NL_MSG_SIZE, GFP_KERNEL);
	int err;

	if (!msg)
		return ERR_PTR(-ENOMEM);
	err = l2vpn_nl_put(msg, portid, seq, 0, cmd, fill, object);
	if (err) {
		nlmsg_free(msg);
		return ERR_PTR(err);
	}
	return msg;
}

int l2vpn_nl_reply(struct genl_info *info, l2vpn_nl_fill_t *fill, void *object)
{
	struct sk_buff *msg;

	if (IS_ERR(object))
		return PTR_ERR(object);
	msg = l2vpn_nl_build(info->snd_portid, info->snd_seq,
			     info->genlhdr->cmd, fill, object);
	return IS_ERR(msg) ? PTR_ERR(msg) : genlmsg_reply(msg, info);
}

int l2vpn_nl_dump_one(struct sk_buff *msg, struct netlink_callback *cb, u8 cmd,
		      l2vpn_nl_fill_t *fill, void *object)
{
	return l2vpn_nl_put(msg, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
			    NLM_F_MULTI, cmd, fill, object);
}

int l2vpn_nl_dump(struct sk_buff *msg, struct netlink_callback *cb, u8 cmd,
		  struct xarray *table, l2vpn_nl_fill_t *fill)
{
	unsigned long id;
	void *object;
	int err = 0;

	/* args[0] is the ID to go on from, and args[1] says that all is done. */
	if (cb->args[1])
		return 0;

	rtnl_lock();
	xa_for_each_start(table, id, object, cb->args[0]) {
		cb->args[0] = id;
		err = l2vpn_nl_dump_one(msg, cb, cmd, fill, object);
		if (err)
			break;
	}
	rtnl_unlock();

	cb->args[1] = !err;
	return err && !msg->len ? err : msg->len;
}

static int l2vpn_nl_dump_start(struct netlink_callback *cb)
{
	cb->min_dump_alloc = L2VPN_NL_MSG_SIZE;
	return 0;
}

void l2vpn_nl_notify(struct net *net, u8 cmd, l2vpn_nl_fill_t *fill,
		     void *object)
{
	struct sk_buff *msg;

	if (l2vpn_family_gone ||
	    !genl_has_listeners(&l2vpn_family, net, L2VPN_GROUP_EVENTS))
		return;

	msg = l2vpn_nl_build(0, 0, cmd, fill, object);
	if (IS_ERR(msg))
		genl_set_err(&l2vpn_family, net, 0, L2VPN_GROUP_EVENTS,
			     PTR_ERR(msg));
	else
		genlmsg_multicast_netns(&l2vpn_family, net, msg, 0,
					L2VPN_GROUP_EVENTS, GFP_KERNEL);
}

/* Also from the packet path. What is lost costs only time. */
bool l2vpn_nl_report(struct net *net, u8 cmd, size_t size,
		     l2vpn_nl_fill_t *fill, void *object)
{
	unsigned int group = cmd == L2VPN_CMD_CHANNEL_NTF ?
				     L2VPN_GROUP_CHANNELS :
				     L2VPN_GROUP_STATIONS;
	struct sk_buff *msg;

	if (READ_ONCE(l2vpn_family_gone) ||
	    !genl_has_listeners(&l2vpn_family, net, group))
		return false;
	msg = genlmsg_new(size, GFP_ATOMIC | __GFP_NOWARN);
	if (!msg || l2vpn_nl_put(msg, 0, 0, 0, cmd, fill, object)) {
		nlmsg_free(msg);
		return false;
	}
	return !genlmsg_multicast_netns(&l2vpn_family, net, msg, 0, group,
					GFP_ATOMIC);
}

struct l2vpn_nl_deletion {
	u32 key;
	int reason_attr; /* 0 if the set has none */
	enum l2vpn_del_reason reason;
};

static int l2vpn_nl_fill_deletion(struct sk_buff *msg, void *object)
{
	const struct l2vpn_nl_deletion *del = object;

	if (nla_put_u32(msg, L2VPN_A_KEY, del->key) ||
	    (del->reason_attr &&
	     nla_put_u32(msg, del->reason_attr, del->reason)))
		return -EMSGSIZE;
	return 0;
}

void l2vpn_nl_notify_del(struct net *net, u8 cmd, u32 key, int reason_attr,
			 enum l2vpn_del_reason reason)
{
	struct l2vpn_nl_deletion del = { key, reason_attr, reason };

	l2vpn_nl_notify(net, cmd, l2vpn_nl_fill_deletion, &del);
}

void *l2vpn_nl_object(struct genl_info *info, int attr, struct xarray *table)
{
	void *object;

	if (GENL_REQ_ATTR_CHECK(info, attr))
		return ERR_PTR(-EINVAL);
	object = xa_load(table, nla_get_u32(info->attrs[attr]));
	if (object)
		return object;
	NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[attr], "No such object");
	return ERR_PTR(-ENOENT);
}

struct net_device *l2vpn_nl_device(struct genl_info *info, int attr)
{
	struct net_device *dev;

	if (GENL_REQ_ATTR_CHECK(info, attr))
		return ERR_PTR(-EINVAL);
	dev = __dev_get_by_index(genl_info_net(info),
				 nla_get_u32(info->attrs[attr]));
	if (dev)
		return dev;
	NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[attr], "No such device");
	return ERR_PTR(-ENODEV);
}

struct l2vpn_forwarder *l2vpn_nl_forwarder(struct genl_info *info, int attr)
{
	struct net_device *dev = l2vpn_nl_device(info, attr);

	if (IS_ERR(dev))
		return ERR_CAST(dev);
	if (l2vpn_is_forwarder(dev))
		return netdev_priv(dev);
	NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[attr],
			    "Not a service device");
	return ERR_PTR(-EINVAL);
}

static int l2vpn_nl_fill_device(struct sk_buff *msg, void *object)
{
	const struct net_device *dev = object;

	return nla_put_u32(msg, L2VPN_A_CORE_IFINDEX, dev->ifindex);
}

static int l2vpn_nl_fill_core(struct sk_buff *msg, void *object)
{
	const struct l2vpn_core *core = object;

	return l2vpn_nl_fill_device(msg, core->mpls.dev);
}

void l2vpn_nl_core_added(struct net_device *dev)
{
	l2vpn_nl_notify(dev_net(dev), L2VPN_CMD_CORE_NEW_NTF,
			l2vpn_nl_fill_device, dev);
}

void l2vpn_nl_core_deleted(struct net_device *dev, enum l2vpn_del_reason reason)
{
	l2vpn_nl_notify_del(dev_net(dev), L2VPN_CMD_CORE_DEL_NTF, dev->ifindex,
			    L2VPN_A_CORE_DEL_REASON, reason);
}

static struct l2vpn_core *l2vpn_nl_core(struct genl_info *info)
{
	return l2vpn_nl_object(info, L2VPN_A_CORE_IFINDEX,
			       &l2vpn_nl_net(info)->cores);
}

static int l2vpn_nl_core_new(struct sk_buff *skb, struct genl_info *info)
{
	struct net_device *dev = l2vpn_nl_device(info, L2VPN_A_CORE_IFINDEX);

	return IS_ERR(dev) ? PTR_ERR(dev) : l2vpn_core_add(dev, info->extack);
}

static int l2vpn_nl_core_get(struct sk_buff *skb, struct genl_info *info)
{
	return l2vpn_nl_reply(info, l2vpn_nl_fill_core, l2vpn_nl_core(info));
}

static int l2vpn_nl_core_dump(struct sk_buff *msg, struct netlink_callback *cb)
{
	return l2vpn_nl_dump(msg, cb, L2VPN_CMD_CORE_GET,
			     &l2vpn_net(sock_net(msg->sk))->cores,
			     l2vpn_nl_fill_core);
}

static int l2vpn_nl_core_del(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_core *core = l2vpn_nl_core(info);

	if (IS_ERR(core))
		return PTR_ERR(core);
	l2vpn_core_del(core, L2VPN_DEL_REASON_REQUEST);
	return 0;
}

static int l2vpn_nl_put_drops(struct sk_buff *msg,
			      struct l2vpn_drops __percpu *drops)
{
	struct nlattr *nest = nla_nest_start(msg, L2VPN_A_STATS_DROPS);
	int reason, cpu;
	u64 sum;

	if (!nest)
		return -EMSGSIZE;
	for (reason = L2VPN_DROP_FIRST; reason <= L2VPN_A_DROP_MAX; reason++) {
		sum = 0;
		for_each_possible_cpu(cpu)
			sum += READ_ONCE(
				per_cpu_ptr(drops, cpu)->count[reason]);
		if (nla_put_u64_64bit(msg, reason, sum, L2VPN_A_DROP_PAD))
			return -EMSGSIZE;
	}
	nla_nest_end(msg, nest);
	return 0;
}

static int l2vpn_nl_fill_net_stats(struct sk_buff *msg, void *object)
{
	const struct l2vpn_net *ln = object;

	return l2vpn_nl_put_drops(msg, ln->drops);
}

static int l2vpn_nl_fill_stats(struct sk_buff *msg, void *object)
{
	const struct l2vpn_forwarder *fwd = object;

	if (nla_put_u32(msg, L2VPN_A_STATS_IFINDEX, fwd->dev->ifindex))
		return -EMSGSIZE;
	return l2vpn_nl_put_drops(msg, fwd->drops);
}

static int l2vpn_nl_stats_get(struct sk_buff *skb, struct genl_info *info)
{
	if (!info->attrs[L2VPN_A_STATS_IFINDEX])
		return l2vpn_nl_reply(info, l2vpn_nl_fill_net_stats,
				      l2vpn_nl_net(info));
	return l2vpn_nl_reply(info, l2vpn_nl_fill_stats,
			      l2vpn_nl_forwarder(info, L2VPN_A_STATS_IFINDEX));
}

static int l2vpn_nl_lease_set(struct sk_buff *skb, struct genl_info *info)
{
	if (GENL_REQ_ATTR_CHECK(info, L2VPN_A_LEASE_SECONDS))
		return -EINVAL;
	l2vpn_lease_renew(l2vpn_nl_net(info),
			  nla_get_u32(info->attrs[L2VPN_A_LEASE_SECONDS]));
	return 0;
}

static int l2vpn_nl_pre_doit(const struct genl_split_ops *ops,
			     struct sk_buff *skb, struct genl_info *info)
{
	if (!(ops->internal_flags & L2VPN_NL_NO_RTNL))
		rtnl_lock();
	return 0;
}

static void l2vpn_nl_post_doit(const struct genl_split_ops *ops,
			       struct sk_buff *skb, struct genl_info *info)
{
	if (!(ops->internal_flags & L2VPN_NL_NO_RTNL))
		rtnl_unlock();
}

static const struct nla_policy l2vpn_key_policy[L2VPN_A_KEY + 1] = {
	[L2VPN_A_KEY] = NLA_POLICY_MIN(NLA_U32, 1),
};

static const struct nla_policy l2vpn_lease_policy[] = {
	[L2VPN_A_LEASE_SECONDS] = NLA_POLICY_MAX(NLA_U32, L2VPN_MAX_LEASE),
};

#define L2VPN_NL_CHANGE(command, handler, attrs)                     \
	{                                                            \
		.cmd = L2VPN_CMD_##command, .doit = (handler),       \
		.policy = (attrs), .maxattr = ARRAY_SIZE(attrs) - 1, \
		.flags = GENL_UNS_ADMIN_PERM,                        \
	}

#define L2VPN_NL_GET(command, handler, dumper)                      \
	{                                                           \
		.cmd = L2VPN_CMD_##command, .doit = (handler),      \
		.start = l2vpn_nl_dump_start, .dumpit = (dumper),   \
		.policy = l2vpn_key_policy, .maxattr = L2VPN_A_KEY, \
	}

static const struct genl_ops l2vpn_nl_ops[] = {
	L2VPN_NL_CHANGE(CORE_NEW, l2vpn_nl_core_new, l2vpn_key_policy),
	L2VPN_NL_GET(CORE_GET, l2vpn_nl_core_get, l2vpn_nl_core_dump),
	L2VPN_NL_CHANGE(CORE_DEL, l2vpn_nl_core_del, l2vpn_key_policy),
	L2VPN_NL_CHANGE(TUNNEL_NEW, l2vpn_nl_tunnel_new, l2vpn_tunnel_policy),
	L2VPN_NL_CHANGE(TUNNEL_SET, l2vpn_nl_tunnel_set, l2vpn_tunnel_policy),
	L2VPN_NL_GET(TUNNEL_GET, l2vpn_nl_tunnel_get, l2vpn_nl_tunnel_dump),
	L2VPN_NL_CHANGE(TUNNEL_DEL, l2vpn_nl_tunnel_del, l2vpn_key_policy),
	L2VPN_NL_CHANGE(PW_NEW, l2vpn_nl_pw_new, l2vpn_pw_policy),
	L2VPN_NL_CHANGE(PW_SET, l2vpn_nl_pw_set, l2vpn_pw_policy),
	L2VPN_NL_GET(PW_GET, l2vpn_nl_pw_get, l2vpn_nl_pw_dump),
	L2VPN_NL_CHANGE(PW_DEL, l2vpn_nl_pw_del, l2vpn_key_policy),
	L2VPN_NL_GET(STATS_GET, l2vpn_nl_stats_get, NULL),
	L2VPN_NL_CHANGE(LAN_SET, l2vpn_nl_lan_set, l2vpn_lan_policy),
	L2VPN_NL_GET(LAN_GET, l2vpn_nl_lan_get, NULL),
	L2VPN_NL_CHANGE(MAC_SET, l2vpn_nl_mac_set, l2vpn_mac_policy),
	L2VPN_NL_GET(MAC_GET, NULL, l2vpn_nl_mac_dump),
	L2VPN_NL_CHANGE(MAC_DEL, l2vpn_nl_mac_del, l2vpn_mac_policy),
	L2VPN_NL_CHANGE(CE_SEND, l2vpn_nl_ce_send, l2vpn_ce_policy),
	L2VPN_NL_CHANGE(SPLICE_NEW, l2vpn_nl_splice_new, l2vpn_splice_policy),
	L2VPN_NL_CHANGE(SPLICE_SET, l2vpn_nl_splice_set, l2vpn_splice_policy),
	L2VPN_NL_GET(SPLICE_GET, l2vpn_nl_splice_get, l2vpn_nl_splice_dump),
	L2VPN_NL_CHANGE(SPLICE_DEL, l2vpn_nl_splice_del, l2vpn_key_policy),
	L2VPN_NL_CHANGE(LEASE_SET, l2vpn_nl_lease_set, l2vpn_lease_policy),
	{
		.cmd = L2VPN_CMD_CHANNEL_SEND,
		.doit = l2vpn_nl_channel_send,
		.policy = l2vpn_channel_policy,
		.maxattr = ARRAY_SIZE(l2vpn_channel_policy) - 1,
		.flags = GENL_UNS_ADMIN_PERM,
		.internal_flags = L2VPN_NL_NO_RTNL,
	},
};

static const struct genl_multicast_group l2vpn_nl_groups[] = {
	[L2VPN_GROUP_EVENTS] = { .name = L2VPN_MCGRP_EVENTS },
	[L2VPN_GROUP_STATIONS] = { .name = L2VPN_MCGRP_STATIONS,
				   .flags = GENL_MCAST_CAP_NET_ADMIN },
	[L2VPN_GROUP_CHANNELS] = { .name = L2VPN_MCGRP_CHANNELS,
				   .flags = GENL_MCAST_CAP_NET_ADMIN },
};

static struct genl_family l2vpn_family __ro_after_init = {
	.name = L2VPN_FAMILY_NAME,
	.version = L2VPN_FAMILY_VERSION,
	.netnsok = true,
	.parallel_ops = true,
	.module = THIS_MODULE,
	.pre_doit = l2vpn_nl_pre_doit,
	.post_doit = l2vpn_nl_post_doit,
	.ops = l2vpn_nl_ops,
	.n_ops = ARRAY_SIZE(l2vpn_nl_ops),
	.mcgrps = l2vpn_nl_groups,
	.n_mcgrps = ARRAY_SIZE(l2vpn_nl_groups),
};

int __init l2vpn_nl_register(void)
{
	return genl_register_family(&l2vpn_family);
}

void l2vpn_nl_unregister(void)
{
	rtnl_lock();
	WRITE_ONCE(l2vpn_family_gone, true);
	rtnl_unlock();
	synchronize_net();
	genl_unregister_family(&l2vpn_family);
}
