// SPDX-License-Identifier: GPL-2.0

#include <linux/rtnetlink.h>

#include "label.h"
#include "netlink.h"
#include "path.h"

static const struct nla_policy l2vpn_hop_policy[] = {
	[L2VPN_A_HOP_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_HOP_GATEWAY] = L2VPN_POLICY_ADDR,
	[L2VPN_A_HOP_LABEL] = { .type = NLA_U32 },
};

const struct nla_policy l2vpn_tunnel_policy[] = {
	[L2VPN_A_TUNNEL_ID] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_TUNNEL_TRANSPORT] =
		NLA_POLICY_MAX(NLA_U32, L2VPN_TRANSPORT_DEVICE),
	[L2VPN_A_TUNNEL_PEER] = L2VPN_POLICY_ADDR,
	[L2VPN_A_TUNNEL_SOURCE] = L2VPN_POLICY_ADDR,
	[L2VPN_A_TUNNEL_HOP] = NLA_POLICY_NESTED(l2vpn_hop_policy),
	[L2VPN_A_TUNNEL_UNLABELED] = { .type = NLA_FLAG },
	[L2VPN_A_TUNNEL_FRAGMENT] = { .type = NLA_FLAG },
	[L2VPN_A_TUNNEL_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_TUNNEL_LINK] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_TUNNEL_ACCESS] = { .type = NLA_FLAG },
};

/* Starts a nest of the hop set, which the caller ends. */
static struct nlattr *l2vpn_nl_start_hop(struct sk_buff *msg, int attr,
					 int ifindex,
					 const struct l2vpn_addr *gateway,
					 const u32 *labels, unsigned int count)
{
	struct nlattr *nest = nla_nest_start(msg, attr);

	if (!nest || nla_put_u32(msg, L2VPN_A_HOP_IFINDEX, ifindex) ||
	    l2vpn_addr_put(msg, L2VPN_A_HOP_GATEWAY, gateway))
		return NULL;
	while (count--)
		if (nla_put_u32(msg, L2VPN_A_HOP_LABEL, *labels++))
			return NULL;
	return nest;
}

static int l2vpn_nl_put_paths(struct sk_buff *msg,
			      const struct l2vpn_paths *paths)
{
	const struct l2vpn_path *path;
	struct nlattr *nest;

	if (!paths)
		return -ENOMEM;

	for (path = paths->path; path < paths->path + paths->count; path++) {
		nest = l2vpn_nl_start_hop(msg, L2VPN_A_TUNNEL_PATH,
					  path->dst->dev->ifindex,
					  &path->gateway, path->labels,
					  path->n_labels);
		if (!nest ||
		    nla_put_u32(msg, L2VPN_A_HOP_MTU, l2vpn_path_mtu(path)))
			return -EMSGSIZE;
		nla_nest_end(msg, nest);
	}
	return nla_put_u32(msg, L2VPN_A_TUNNEL_PATH_ERROR, paths->error);
}

static int l2vpn_nl_fill_tunnel(struct sk_buff *msg, void *object)
{
	struct l2vpn_tunnel *tunnel = object;
	const struct l2vpn_tunnel_conf *conf = rtnl_dereference(tunnel->conf);
	const struct net_device *conduit = rtnl_dereference(tunnel->conduit);
	const struct l2vpn_hop *hop;
	struct nlattr *nest;
	int err;

	if (nla_put_u32(msg, L2VPN_A_TUNNEL_ID, tunnel->id) ||
	    nla_put_u32(msg, L2VPN_A_TUNNEL_TRANSPORT, tunnel->transport) ||
	    l2vpn_addr_put(msg, L2VPN_A_TUNNEL_PEER, &tunnel->peer) ||
	    (conf->source.family &&
	     l2vpn_addr_put(msg, L2VPN_A_TUNNEL_SOURCE, &conf->source)) ||
	    (conduit &&
	     nla_put_u32(msg, L2VPN_A_TUNNEL_IFINDEX, conduit->ifindex)) ||
	    (tunnel->link &&
	     nla_put_u32(msg, L2VPN_A_TUNNEL_LINK, tunnel->link)) ||
	    (tunnel->access && nla_put_flag(msg, L2VPN_A_TUNNEL_ACCESS)) ||
	    (conf->unlabeled && nla_put_flag(msg, L2VPN_A_TUNNEL_UNLABELED)) ||
	    (conf->fragment && nla_put_flag(msg, L2VPN_A_TUNNEL_FRAGMENT)))
		return -EMSGSIZE;

	for (hop = conf->hops; hop < conf->hops + conf->n_hops; hop++) {
		nest = l2vpn_nl_start_hop(msg, L2VPN_A_TUNNEL_HOP, hop->ifindex,
					  &hop->gateway, &hop->label, 1);
		if (!nest)
			return -EMSGSIZE;
		nla_nest_end(msg, nest);
	}

	if (tunnel->transport == L2VPN_TRANSPORT_LOCAL)
		return nla_put_u32(msg, L2VPN_A_TUNNEL_PATH_ERROR,
				   L2VPN_PATH_ERROR_NONE);
	rcu_read_lock();
	err = l2vpn_nl_put_paths(msg, l2vpn_path_refresh(tunnel));
	rcu_read_unlock();
	return err;
}

void l2vpn_nl_tunnel_changed(struct l2vpn_tunnel *tunnel)
{
	l2vpn_nl_notify(tunnel->ln->net, L2VPN_CMD_TUNNEL_CHANGE_NTF,
			l2vpn_nl_fill_tunnel, tunnel);
}

void l2vpn_nl_tunnel_deleted(struct l2vpn_tunnel *tunnel)
{
	l2vpn_nl_notify_del(tunnel->ln->net, L2VPN_CMD_TUNNEL_DEL_NTF,
			    tunnel->id, 0, L2VPN_DEL_REASON_REQUEST);
}

static int l2vpn_nl_parse_hop(struct l2vpn_hop *hop, const struct nlattr *nest,
			      struct netlink_ext_ack *extack)
{
	struct nlattr *tb[ARRAY_SIZE(l2vpn_hop_policy)];
	int err;

	err = nla_parse_nested(tb, ARRAY_SIZE(tb) - 1, nest, l2vpn_hop_policy,
			       extack);
	if (err)
		return err;
	if (NL_REQ_ATTR_CHECK(extack, nest, tb, L2VPN_A_HOP_IFINDEX) ||
	    NL_REQ_ATTR_CHECK(extack, nest, tb, L2VPN_A_HOP_GATEWAY) ||
	    NL_REQ_ATTR_CHECK(extack, nest, tb, L2VPN_A_HOP_LABEL))
		return -EINVAL;

	hop->ifindex = nla_get_u32(tb[L2VPN_A_HOP_IFINDEX]);
	hop->gateway = l2vpn_addr_get(tb[L2VPN_A_HOP_GATEWAY]);
	hop->label = nla_get_u32(tb[L2VPN_A_HOP_LABEL]);
	if (hop->label > L2VPN_LABEL_MAX) {
		NL_SET_ERR_MSG_ATTR(extack, tb[L2VPN_A_HOP_LABEL],
				    "A label has 20 bits");
		return -ERANGE;
	}
	return 0;
}

static struct l2vpn_tunnel_conf *l2vpn_nl_parse_tunnel(struct genl_info *info,
						       sa_family_t family)
{
	struct nlattr *source = info->attrs[L2VPN_A_TUNNEL_SOURCE];
	struct l2vpn_tunnel_conf *conf;
	unsigned int n_hops = 0;
	struct nlattr *attr;
	int rem, err;

	if (source && l2vpn_addr_get(source).family != family) {
		NL_SET_ERR_MSG_ATTR(info->extack, source,
				    "Source and peer differ in family");
		return ERR_PTR(-EINVAL);
	}
	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, rem)
		n_hops += nla_type(attr) == L2VPN_A_TUNNEL_HOP;
	if (n_hops > L2VPN_MAX_HOPS) {
		GENL_SET_ERR_MSG(info, "Too many hops");
		return ERR_PTR(-E2BIG);
	}

	conf = kzalloc(struct_size(conf, hops, n_hops), GFP_KERNEL_ACCOUNT);
	if (!conf)
		return ERR_PTR(-ENOMEM);
	if (source)
		conf->source = l2vpn_addr_get(source);
	conf->unlabeled = info->attrs[L2VPN_A_TUNNEL_UNLABELED];
	conf->fragment = info->attrs[L2VPN_A_TUNNEL_FRAGMENT];

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, rem) {
		if (nla_type(attr) != L2VPN_A_TUNNEL_HOP)
			continue;
		err = l2vpn_nl_parse_hop(&conf->hops[conf->n_hops++], attr,
					 info->extack);
		if (err) {
			kfree(conf);
			return ERR_PTR(err);
		}
	}
	return conf;
}

static struct l2vpn_tunnel *l2vpn_nl_tunnel(struct genl_info *info)
{
	return l2vpn_nl_object(info, L2VPN_A_TUNNEL_ID,
			       &l2vpn_nl_net(info)->tunnels);
}

/* NULL if the request names none. */
static struct net_device *l2vpn_nl_conduit(struct genl_info *info)
{
	if (!info->attrs[L2VPN_A_TUNNEL_IFINDEX])
		return NULL;
	return l2vpn_nl_device(info, L2VPN_A_TUNNEL_IFINDEX);
}

int l2vpn_nl_tunnel_new(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_tunnel_identity is = { L2VPN_TRANSPORT_MPLS };
	struct nlattr **tb = info->attrs;
	struct l2vpn_tunnel_conf *conf;
	struct net_device *conduit;
	int err;

	if (GENL_REQ_ATTR_CHECK(info, L2VPN_A_TUNNEL_ID) ||
	    GENL_REQ_ATTR_CHECK(info, L2VPN_A_TUNNEL_PEER))
		return -EINVAL;
	is.peer = l2vpn_addr_get(tb[L2VPN_A_TUNNEL_PEER]);
	is.access = tb[L2VPN_A_TUNNEL_ACCESS];
	if (tb[L2VPN_A_TUNNEL_TRANSPORT])
		is.transport = nla_get_u32(tb[L2VPN_A_TUNNEL_TRANSPORT]);
	if (tb[L2VPN_A_TUNNEL_LINK])
		is.link = l2vpn_nl_device(info, L2VPN_A_TUNNEL_LINK);
	if (IS_ERR(is.link))
		return PTR_ERR(is.link);

	conduit = l2vpn_nl_conduit(info);
	if (IS_ERR(conduit))
		return PTR_ERR(conduit);
	conf = l2vpn_nl_parse_tunnel(info, is.peer.family);
	if (IS_ERR(conf))
		return PTR_ERR(conf);
	err = l2vpn_tunnel_add(l2vpn_nl_net(info),
			       nla_get_u32(tb[L2VPN_A_TUNNEL_ID]), &is, conf,
			       conduit, info->extack);
	if (err)
		kfree(conf);
	return err;
}

int l2vpn_nl_tunnel_set(struct sk_buff *skb, struct genl_info *info)
{
	struct nlattr *transport = info->attrs[L2VPN_A_TUNNEL_TRANSPORT];
	struct nlattr *link = info->attrs[L2VPN_A_TUNNEL_LINK];
	struct l2vpn_tunnel *tunnel = l2vpn_nl_tunnel(info);
	struct l2vpn_tunnel_conf *conf;
	struct net_device *conduit;
	struct l2vpn_addr peer;
	int err;

	if (IS_ERR(tunnel))
		return PTR_ERR(tunnel);

	peer = tunnel->peer;
	if (info->attrs[L2VPN_A_TUNNEL_PEER])
		peer = l2vpn_addr_get(info->attrs[L2VPN_A_TUNNEL_PEER]);
	if (!l2vpn_addr_equal(&peer, &tunnel->peer) ||
	    (transport && nla_get_u32(transport) != tunnel->transport)) {
		GENL_SET_ERR_MSG(info, "The peer and transport cannot change");
		return -EINVAL;
	}
	if ((link && nla_get_u32(link) != tunnel->link) ||
	    (info->attrs[L2VPN_A_TUNNEL_ACCESS] && !tunnel->access)) {
		GENL_SET_ERR_MSG(info, "The link cannot change");
		return -EINVAL;
	}

	conduit = l2vpn_nl_conduit(info);
	if (IS_ERR(conduit))
		return PTR_ERR(conduit);
	conf = l2vpn_nl_parse_tunnel(info, peer.family);
	if (IS_ERR(conf))
		return PTR_ERR(conf);
	err = l2vpn_tunnel_set(tunnel, conf, conduit, info->extack);
	if (err)
		kfree(conf);
	return err;
}

int l2vpn_nl_tunnel_get(struct sk_buff *skb, struct genl_info *info)
{
	return l2vpn_nl_reply(info, l2vpn_nl_fill_tunnel,
			      l2vpn_nl_tunnel(info));
}

int l2vpn_nl_tunnel_dump(struct sk_buff *msg, struct netlink_callback *cb)
{
	return l2vpn_nl_dump(msg, cb, L2VPN_CMD_TUNNEL_GET,
			     &l2vpn_net(sock_net(msg->sk))->tunnels,
			     l2vpn_nl_fill_tunnel);
}

int l2vpn_nl_tunnel_del(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_tunnel *tunnel = l2vpn_nl_tunnel(info);

	if (IS_ERR(tunnel))
		return PTR_ERR(tunnel);
	if (tunnel->users) {
		GENL_SET_ERR_MSG(info, "Pseudowires use the tunnel");
		return -EBUSY;
	}
	l2vpn_tunnel_del(tunnel);
	return 0;
}
