// SPDX-License-Identifier: GPL-2.0

#include <linux/if_vlan.h>
#include <linux/rtnetlink.h>

#include "forwarder.h"
#include "netlink.h"
#include "pw.h"

const struct nla_policy l2vpn_pw_policy[] = {
	[L2VPN_A_PW_ID] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_PW_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_PW_TUNNEL_ID] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_PW_LOCAL_LABEL] = L2VPN_POLICY_LABEL,
	[L2VPN_A_PW_REMOTE_LABEL] = L2VPN_POLICY_LABEL,
	[L2VPN_A_PW_ENABLED] = { .type = NLA_FLAG },
	[L2VPN_A_PW_PAYLOAD] = NLA_POLICY_MAX(NLA_U32, L2VPN_PAYLOAD_IP),
	[L2VPN_A_PW_CONTROL_WORD] = { .type = NLA_FLAG },
	[L2VPN_A_PW_SEQUENCING] = { .type = NLA_FLAG },
	[L2VPN_A_PW_TX_SEQUENCE] = NLA_POLICY_MIN(NLA_U16, 1),
	[L2VPN_A_PW_FLOW_LABEL_TX] = { .type = NLA_FLAG },
	[L2VPN_A_PW_FLOW_LABEL_RX] = { .type = NLA_FLAG },
	[L2VPN_A_PW_VLAN_ID] = NLA_POLICY_MAX(NLA_U16, VLAN_VID_MASK - 1),
	[L2VPN_A_PW_TTL] = NLA_POLICY_MIN(NLA_U8, 1),
	[L2VPN_A_PW_TRAFFIC_CLASS] = NLA_POLICY_MAX(NLA_U8, 7),
	[L2VPN_A_PW_SPOKE] = { .type = NLA_FLAG },
	[L2VPN_A_PW_CHANNEL] = { .type = NLA_FLAG },
	[L2VPN_A_PW_LEASED] = { .type = NLA_FLAG },
	[L2VPN_A_PW_COOKIE] = NLA_POLICY_EXACT_LEN(L2VPN_COOKIE_LEN),
};

static int l2vpn_nl_put_counters(struct sk_buff *msg, const struct l2vpn_pw *pw)
{
	struct rtnl_link_stats64 sum = {};

	dev_fetch_sw_netstats(&sum, pw->stats);
	return nla_put_u64_64bit(msg, L2VPN_A_PW_RX_PACKETS, sum.rx_packets,
				 L2VPN_A_PW_PAD) ||
	       nla_put_u64_64bit(msg, L2VPN_A_PW_RX_BYTES, sum.rx_bytes,
				 L2VPN_A_PW_PAD) ||
	       nla_put_u64_64bit(msg, L2VPN_A_PW_TX_PACKETS, sum.tx_packets,
				 L2VPN_A_PW_PAD) ||
	       nla_put_u64_64bit(msg, L2VPN_A_PW_TX_BYTES, sum.tx_bytes,
				 L2VPN_A_PW_PAD);
}

static int l2vpn_nl_fill_pw(struct sk_buff *msg, void *object)
{
	const struct l2vpn_pw *pw = object;
	const struct l2vpn_pw_conf *conf = rtnl_dereference(pw->conf);

	if (nla_put_u32(msg, L2VPN_A_PW_ID, pw->id) ||
	    nla_put_u32(msg, L2VPN_A_PW_IFINDEX,
			pw->member.fwd->dev->ifindex) ||
	    nla_put_u32(msg, L2VPN_A_PW_TUNNEL_ID, conf->tunnel->id) ||
	    (conf->local_label &&
	     nla_put_u32(msg, L2VPN_A_PW_LOCAL_LABEL, conf->local_label)) ||
	    (conf->remote_label &&
	     nla_put_u32(msg, L2VPN_A_PW_REMOTE_LABEL, conf->remote_label)) ||
	    (conf->enabled && nla_put_flag(msg, L2VPN_A_PW_ENABLED)) ||
	    nla_put_u32(msg, L2VPN_A_PW_PAYLOAD,
			conf->ip ? L2VPN_PAYLOAD_IP : L2VPN_PAYLOAD_ETHERNET) ||
	    (conf->control_word &&
	     nla_put_flag(msg, L2VPN_A_PW_CONTROL_WORD)) ||
	    (conf->sequencing &&
	     (nla_put_flag(msg, L2VPN_A_PW_SEQUENCING) ||
	      nla_put_u16(msg, L2VPN_A_PW_TX_SEQUENCE,
			  atomic_read(&pw->tx_sequence)))) ||
	    (conf->flow_label_tx &&
	     nla_put_flag(msg, L2VPN_A_PW_FLOW_LABEL_TX)) ||
	    (conf->flow_label_rx &&
	     nla_put_flag(msg, L2VPN_A_PW_FLOW_LABEL_RX)) ||
	    (conf->tagged &&
	     nla_put_u16(msg, L2VPN_A_PW_VLAN_ID, conf->vlan_id)) ||
	    nla_put_u8(msg, L2VPN_A_PW_TTL, conf->ttl) ||
	    nla_put_u8(msg, L2VPN_A_PW_TRAFFIC_CLASS, conf->traffic_class) ||
	    (conf->spoke && nla_put_flag(msg, L2VPN_A_PW_SPOKE)) ||
	    (conf->channel && nla_put_flag(msg, L2VPN_A_PW_CHANNEL)) ||
	    (conf->leased && nla_put_flag(msg, L2VPN_A_PW_LEASED)) ||
	    l2vpn_nl_put_cookie(msg, L2VPN_A_PW_COOKIE, conf->cookie) ||
	    l2vpn_nl_put_counters(msg, pw))
		return -EMSGSIZE;
	return 0;
}

void l2vpn_nl_pw_changed(struct l2vpn_pw *pw)
{
	l2vpn_nl_notify(dev_net(pw->member.fwd->dev), L2VPN_CMD_PW_CHANGE_NTF,
			l2vpn_nl_fill_pw, pw);
}

void l2vpn_nl_pw_deleted(struct l2vpn_pw *pw, enum l2vpn_del_reason reason)
{
	l2vpn_nl_notify_del(dev_net(pw->member.fwd->dev), L2VPN_CMD_PW_DEL_NTF,
			    pw->id, L2VPN_A_PW_DEL_REASON, reason);
}

/* Whether @conf suits its kind of device. */
static bool l2vpn_nl_pw_suits(struct genl_info *info,
			      const struct l2vpn_forwarder *fwd,
			      const struct l2vpn_pw_conf *conf)
{
	bool bare = l2vpn_tunnel_is_bare(conf->tunnel);
	bool ipls = fwd->kind == L2VPN_KIND_IPLS;

	if (bare &&
	    (conf->local_label || conf->remote_label || conf->control_word ||
	     conf->flow_label_tx || conf->flow_label_rx || conf->ip || ipls))
		GENL_SET_ERR_MSG(
			info,
			"A tunnel's device carries bare frames, and no IPLS");
	else if (conf->enabled && !bare &&
		 !(conf->remote_label && (conf->local_label || ipls)))
		GENL_SET_ERR_MSG(info, "Forwarding needs both labels");
	else if (conf->channel &&
		 (!conf->control_word || !conf->local_label ||
		  !conf->remote_label ||
		  conf->tunnel->transport == L2VPN_TRANSPORT_LOCAL))
		GENL_SET_ERR_MSG(
			info,
			"A channel needs the control word, both labels and a peer");
	else if (conf->ip && fwd->kind != L2VPN_KIND_WIRE)
		GENL_SET_ERR_MSG(info, "A LAN's pseudowires carry Ethernet");
	else if (conf->tunnel->transport == L2VPN_TRANSPORT_LOCAL &&
		 fwd->kind != L2VPN_KIND_WIRE)
		GENL_SET_ERR_MSG(info, "A local tunnel is for pw devices");
	else if (conf->spoke && fwd->kind != L2VPN_KIND_VPLS)
		GENL_SET_ERR_MSG(info, "Only a vpls device has spokes");
	else if (ipls &&
		 (conf->local_label || conf->sequencing || conf->tagged ||
		  conf->flow_label_tx || conf->flow_label_rx))
		GENL_SET_ERR_MSG(
			info,
			"An IPLS pseudowire has no local label, sequencing, tag or flow label");
	else
		return true;
	return false;
}

static int l2vpn_nl_parse_pw(struct genl_info *info,
			     const struct l2vpn_forwarder *fwd,
			     struct l2vpn_pw_conf *conf, u16 *tx_sequence)
{
	struct nlattr **tb = info->attrs;

	conf->tunnel = l2vpn_nl_object(info, L2VPN_A_PW_TUNNEL_ID,
				       &l2vpn_nl_net(info)->tunnels);
	if (IS_ERR(conf->tunnel))
		return PTR_ERR(conf->tunnel);

	if (tb[L2VPN_A_PW_LOCAL_LABEL])
		conf->local_label = nla_get_u32(tb[L2VPN_A_PW_LOCAL_LABEL]);
	if (tb[L2VPN_A_PW_REMOTE_LABEL])
		conf->remote_label = nla_get_u32(tb[L2VPN_A_PW_REMOTE_LABEL]);
	if (tb[L2VPN_A_PW_PAYLOAD])
		conf->ip = nla_get_u32(tb[L2VPN_A_PW_PAYLOAD]) ==
			   L2VPN_PAYLOAD_IP;
	if (tb[L2VPN_A_PW_TX_SEQUENCE])
		*tx_sequence = nla_get_u16(tb[L2VPN_A_PW_TX_SEQUENCE]);
	if (tb[L2VPN_A_PW_VLAN_ID])
		conf->vlan_id = nla_get_u16(tb[L2VPN_A_PW_VLAN_ID]);
	if (tb[L2VPN_A_PW_TRAFFIC_CLASS])
		conf->traffic_class = nla_get_u8(tb[L2VPN_A_PW_TRAFFIC_CLASS]);
	conf->ttl = tb[L2VPN_A_PW_TTL] ? nla_get_u8(tb[L2VPN_A_PW_TTL]) : 255;
	conf->tagged = tb[L2VPN_A_PW_VLAN_ID];
	conf->enabled = tb[L2VPN_A_PW_ENABLED];
	conf->spoke = tb[L2VPN_A_PW_SPOKE];
	conf->control_word = tb[L2VPN_A_PW_CONTROL_WORD];
	conf->sequencing = tb[L2VPN_A_PW_SEQUENCING];
	conf->flow_label_tx = tb[L2VPN_A_PW_FLOW_LABEL_TX];
	conf->flow_label_rx = tb[L2VPN_A_PW_FLOW_LABEL_RX];
	conf->channel = tb[L2VPN_A_PW_CHANNEL];
	conf->leased = tb[L2VPN_A_PW_LEASED];
	if (tb[L2VPN_A_PW_COOKIE])
		nla_memcpy(conf->cookie, tb[L2VPN_A_PW_COOKIE],
			   sizeof(conf->cookie));

	if (!l2vpn_nl_pw_suits(info, fwd, conf))
		return -EINVAL;
	if (conf->sequencing && !conf->control_word) {
		NL_SET_ERR_MSG_ATTR(info->extack, tb[L2VPN_A_PW_SEQUENCING],
				    "Sequencing needs the control word");
		return -EINVAL;
	}
	if (conf->tagged && conf->ip) {
		NL_SET_ERR_MSG_ATTR(info->extack, tb[L2VPN_A_PW_VLAN_ID],
				    "An IP payload has no VLAN tag");
		return -EINVAL;
	}
	return 0;
}

static struct l2vpn_pw *l2vpn_nl_pw(struct genl_info *info)
{
	return l2vpn_nl_object(info, L2VPN_A_PW_ID, &l2vpn_nl_net(info)->pws);
}

int l2vpn_nl_pw_new(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_pw_conf conf = {};
	struct l2vpn_forwarder *fwd;
	u16 tx_sequence = 0;
	int err;

	if (GENL_REQ_ATTR_CHECK(info, L2VPN_A_PW_ID))
		return -EINVAL;
	fwd = l2vpn_nl_forwarder(info, L2VPN_A_PW_IFINDEX);
	if (IS_ERR(fwd))
		return PTR_ERR(fwd);
	err = l2vpn_nl_parse_pw(info, fwd, &conf, &tx_sequence);
	if (err)
		return err;
	return l2vpn_pw_add(fwd, nla_get_u32(info->attrs[L2VPN_A_PW_ID]), &conf,
			    tx_sequence, info->extack);
}

int l2vpn_nl_pw_set(struct sk_buff *skb, struct genl_info *info)
{
	struct nlattr *ifindex = info->attrs[L2VPN_A_PW_IFINDEX];
	struct l2vpn_pw *pw = l2vpn_nl_pw(info);
	struct l2vpn_pw_conf conf = {};
	u16 tx_sequence = 0;
	int err;

	if (IS_ERR(pw))
		return PTR_ERR(pw);
	if (ifindex && nla_get_u32(ifindex) != pw->member.fwd->dev->ifindex) {
		NL_SET_ERR_MSG_ATTR(info->extack, ifindex,
				    "The service device cannot change");
		return -EINVAL;
	}
	err = l2vpn_nl_parse_pw(info, pw->member.fwd, &conf, &tx_sequence);
	if (err)
		return err;
	return l2vpn_pw_set(pw, &conf, tx_sequence, info->extack);
}

int l2vpn_nl_pw_get(struct sk_buff *skb, struct genl_info *info)
{
	return l2vpn_nl_reply(info, l2vpn_nl_fill_pw, l2vpn_nl_pw(info));
}

int l2vpn_nl_pw_dump(struct sk_buff *msg, struct netlink_callback *cb)
{
	return l2vpn_nl_dump(msg, cb, L2VPN_CMD_PW_GET,
			     &l2vpn_net(sock_net(msg->sk))->pws,
			     l2vpn_nl_fill_pw);
}

int l2vpn_nl_pw_del(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_pw *pw = l2vpn_nl_pw(info);

	if (IS_ERR(pw))
		return PTR_ERR(pw);
	l2vpn_pw_del(pw, L2VPN_DEL_REASON_REQUEST);
	return 0;
}
