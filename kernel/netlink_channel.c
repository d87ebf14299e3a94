// SPDX-License-Identifier: GPL-2.0
/* A pseudowire's associated channel (RFC 4385, section 5), to and from
 * userspace. Neither way takes RTNL, since BFD cannot wait for that.
 */

#include "forwarder.h"
#include "netlink.h"
#include "pw.h"

#define L2VPN_CHANNEL_COST (NSEC_PER_SEC / L2VPN_CHANNEL_RATE)

const struct nla_policy l2vpn_channel_policy[] = {
	[L2VPN_A_CHANNEL_PW_ID] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_CHANNEL_DATA] =
		NLA_POLICY_RANGE(NLA_BINARY, 4, L2VPN_MAX_CHANNEL_DATA),
};

struct l2vpn_nl_channel {
	u32 id;
	const struct sk_buff *skb;
};

static int l2vpn_nl_fill_channel(struct sk_buff *msg, void *object)
{
	const struct l2vpn_nl_channel *packet = object;
	struct nlattr *data;

	if (nla_put_u32(msg, L2VPN_A_CHANNEL_PW_ID, packet->id))
		return -EMSGSIZE;
	data = nla_reserve(msg, L2VPN_A_CHANNEL_DATA, packet->skb->len);
	if (!data)
		return -EMSGSIZE;
	return skb_copy_bits(packet->skb, 0, nla_data(data), packet->skb->len);
}

bool l2vpn_nl_channel_rcv(struct l2vpn_pw *pw, const struct sk_buff *skb)
{
	struct l2vpn_nl_channel packet = { pw->id, skb };

	return skb->len <= L2VPN_MAX_CHANNEL_DATA &&
	       l2vpn_rate_allows(&pw->channel_rate, L2VPN_CHANNEL_COST) &&
	       l2vpn_nl_report(
		       dev_net(pw->member.fwd->dev), L2VPN_CMD_CHANNEL_NTF,
		       nla_total_size(sizeof(u32)) + nla_total_size(skb->len),
		       l2vpn_nl_fill_channel, &packet);
}

static int l2vpn_nl_channel_xmit(struct genl_info *info,
				 const struct nlattr *data)
{
	struct l2vpn_pw *pw = l2vpn_nl_object(info, L2VPN_A_CHANNEL_PW_ID,
					      &l2vpn_nl_net(info)->pws);
	const struct l2vpn_pw_conf *conf;

	if (IS_ERR(pw))
		return PTR_ERR(pw);
	conf = rcu_dereference(pw->conf);
	if (!conf->channel) {
		GENL_SET_ERR_MSG(info, "The pseudowire has no channel");
		return -EINVAL;
	}
	if (l2vpn_pw_xmit_channel(pw, conf, nla_data(data), nla_len(data))) {
		GENL_SET_ERR_MSG(info, "The packet was dropped");
		return -ENETUNREACH;
	}
	return 0;
}

int l2vpn_nl_channel_send(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *data = info->attrs[L2VPN_A_CHANNEL_DATA];
	int err;

	if (GENL_REQ_ATTR_CHECK(info, L2VPN_A_CHANNEL_DATA))
		return -EINVAL;
	if (!l2vpn_is_channel_header(*(const u8 *)nla_data(data))) {
		NL_SET_ERR_MSG_ATTR(info->extack, data,
				    "No associated channel header");
		return -EINVAL;
	}
	local_bh_disable();
	rcu_read_lock();
	err = l2vpn_nl_channel_xmit(info, data);
	rcu_read_unlock();
	local_bh_enable();
	return err;
}
