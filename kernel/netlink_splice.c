// SPDX-License-Identifier: GPL-2.0

#include "netlink.h"
#include "splice.h"

const struct nla_policy l2vpn_splice_policy[] = {
	[L2VPN_A_SPLICE_ID] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_SPLICE_LOCAL_LABEL] = L2VPN_POLICY_LABEL,
	[L2VPN_A_SPLICE_IN_TUNNEL_ID] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_SPLICE_REMOTE_LABEL] = L2VPN_POLICY_LABEL,
	[L2VPN_A_SPLICE_OUT_TUNNEL_ID] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_SPLICE_TTL] = NLA_POLICY_MIN(NLA_U8, 1),
	[L2VPN_A_SPLICE_TRAFFIC_CLASS] = NLA_POLICY_MAX(NLA_U8, 7),
	[L2VPN_A_SPLICE_LEASED] = { .type = NLA_FLAG },
	[L2VPN_A_SPLICE_COOKIE] = NLA_POLICY_EXACT_LEN(L2VPN_COOKIE_LEN),
	[L2VPN_A_SPLICE_CONTROL_WORD] = { .type = NLA_FLAG },
};

static int l2vpn_nl_fill_splice(struct sk_buff *msg, void *object)
{
	const struct l2vpn_splice *splice = object;
	struct rtnl_link_stats64 sum = {};

	dev_fetch_sw_netstats(&sum, splice->stats);
	if (nla_put_u32(msg, L2VPN_A_SPLICE_ID, splice->id) ||
	    (splice->local_label && nla_put_u32(msg, L2VPN_A_SPLICE_LOCAL_LABEL,
						splice->local_label)) ||
	    nla_put_u32(msg, L2VPN_A_SPLICE_IN_TUNNEL_ID, splice->in->id) ||
	    (splice->remote_label &&
	     nla_put_u32(msg, L2VPN_A_SPLICE_REMOTE_LABEL,
			 splice->remote_label)) ||
	    (splice->out &&
	     nla_put_u32(msg, L2VPN_A_SPLICE_OUT_TUNNEL_ID, splice->out->id)) ||
	    (splice->control_word &&
	     nla_put_flag(msg, L2VPN_A_SPLICE_CONTROL_WORD)) ||
	    nla_put_u8(msg, L2VPN_A_SPLICE_TTL, splice->ttl) ||
	    nla_put_u8(msg, L2VPN_A_SPLICE_TRAFFIC_CLASS,
		       splice->traffic_class) ||
	    (splice->leased && nla_put_flag(msg, L2VPN_A_SPLICE_LEASED)) ||
	    l2vpn_nl_put_cookie(msg, L2VPN_A_SPLICE_COOKIE, splice->cookie) ||
	    nla_put_u64_64bit(msg, L2VPN_A_SPLICE_PACKETS, sum.rx_packets,
			      L2VPN_A_SPLICE_PAD) ||
	    nla_put_u64_64bit(msg, L2VPN_A_SPLICE_BYTES, sum.rx_bytes,
			      L2VPN_A_SPLICE_PAD))
		return -EMSGSIZE;
	return 0;
}

void l2vpn_nl_splice_changed(struct l2vpn_splice *splice)
{
	l2vpn_nl_notify(splice->in->ln->net, L2VPN_CMD_SPLICE_CHANGE_NTF,
			l2vpn_nl_fill_splice, splice);
}

void l2vpn_nl_splice_deleted(struct l2vpn_splice *splice)
{
	l2vpn_nl_notify_del(splice->in->ln->net, L2VPN_CMD_SPLICE_DEL_NTF,
			    splice->id, 0, L2VPN_DEL_REASON_REQUEST);
}

static struct l2vpn_splice *l2vpn_nl_splice(struct genl_info *info)
{
	return l2vpn_nl_object(info, L2VPN_A_SPLICE_ID,
			       &l2vpn_nl_net(info)->splices);
}

/* One side's tunnel, and in @label its label unless it is bare. */
static struct l2vpn_tunnel *l2vpn_nl_splice_side(struct genl_info *info,
						 int attr, int label_attr,
						 u32 *label)
{
	struct l2vpn_tunnel *tunnel =
		l2vpn_nl_object(info, attr, &l2vpn_nl_net(info)->tunnels);

	if (IS_ERR(tunnel))
		return tunnel;
	if (tunnel->transport == L2VPN_TRANSPORT_LOCAL) {
		NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[attr],
				    "A local tunnel is for pw devices");
	} else if (l2vpn_tunnel_is_bare(tunnel)) {
		if (!info->attrs[label_attr])
			return tunnel;
		NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[label_attr],
				    "A tunnel's device carries bare frames");
	} else if (!GENL_REQ_ATTR_CHECK(info, label_attr)) {
		*label = nla_get_u32(info->attrs[label_attr]);
		return tunnel;
	}
	return ERR_PTR(-EINVAL);
}

static int l2vpn_nl_splice_change(struct genl_info *info,
				  struct l2vpn_splice *old)
{
	struct l2vpn_splice splice = { .ttl = 255 };
	struct nlattr **tb = info->attrs;

	splice.id = nla_get_u32(tb[L2VPN_A_SPLICE_ID]);
	splice.in = l2vpn_nl_splice_side(info, L2VPN_A_SPLICE_IN_TUNNEL_ID,
					 L2VPN_A_SPLICE_LOCAL_LABEL,
					 &splice.local_label);
	if (IS_ERR(splice.in))
		return PTR_ERR(splice.in);

	if (tb[L2VPN_A_SPLICE_REMOTE_LABEL] ||
	    tb[L2VPN_A_SPLICE_OUT_TUNNEL_ID]) {
		splice.out = l2vpn_nl_splice_side(info,
						  L2VPN_A_SPLICE_OUT_TUNNEL_ID,
						  L2VPN_A_SPLICE_REMOTE_LABEL,
						  &splice.remote_label);
		if (IS_ERR(splice.out))
			return PTR_ERR(splice.out);
	}
	splice.control_word = tb[L2VPN_A_SPLICE_CONTROL_WORD];
	if (tb[L2VPN_A_SPLICE_TTL])
		splice.ttl = nla_get_u8(tb[L2VPN_A_SPLICE_TTL]);
	if (tb[L2VPN_A_SPLICE_TRAFFIC_CLASS])
		splice.traffic_class =
			nla_get_u8(tb[L2VPN_A_SPLICE_TRAFFIC_CLASS]);
	splice.leased = tb[L2VPN_A_SPLICE_LEASED];
	if (tb[L2VPN_A_SPLICE_COOKIE])
		nla_memcpy(splice.cookie, tb[L2VPN_A_SPLICE_COOKIE],
			   sizeof(splice.cookie));
	return l2vpn_splice_set(&splice, old, info->extack);
}

int l2vpn_nl_splice_new(struct sk_buff *skb, struct genl_info *info)
{
	if (GENL_REQ_ATTR_CHECK(info, L2VPN_A_SPLICE_ID))
		return -EINVAL;
	if (xa_load(&l2vpn_nl_net(info)->splices,
		    nla_get_u32(info->attrs[L2VPN_A_SPLICE_ID]))) {
		GENL_SET_ERR_MSG(info, "The splice exists");
		return -EEXIST;
	}
	return l2vpn_nl_splice_change(info, NULL);
}

int l2vpn_nl_splice_set(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_splice *splice = l2vpn_nl_splice(info);

	return PTR_ERR_OR_ZERO(splice) ?: l2vpn_nl_splice_change(info, splice);
}

int l2vpn_nl_splice_get(struct sk_buff *skb, struct genl_info *info)
{
	return l2vpn_nl_reply(info, l2vpn_nl_fill_splice,
			      l2vpn_nl_splice(info));
}

int l2vpn_nl_splice_dump(struct sk_buff *msg, struct netlink_callback *cb)
{
	return l2vpn_nl_dump(msg, cb, L2VPN_CMD_SPLICE_GET,
			     &l2vpn_net(sock_net(msg->sk))->splices,
			     l2vpn_nl_fill_splice);
}

int l2vpn_nl_splice_del(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_splice *splice = l2vpn_nl_splice(info);

	if (IS_ERR(splice))
		return PTR_ERR(splice);
	l2vpn_splice_del(splice);
	return 0;
}
