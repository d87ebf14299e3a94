// SPDX-License-Identifier: GPL-2.0
/* The family's operations on the settings and the customer edges of a LAN. */

#include <linux/rtnetlink.h>
#include <net/addrconf.h>

#include "ipls.h"
#include "neighbor.h"
#include "netlink.h"
#include "pw.h"
#include "snoop.h"

#define L2VPN_POLICY_MAC NLA_POLICY_EXACT_LEN(ETH_ALEN)

static const struct netlink_range_validation l2vpn_ageing_range = {
	.min = 1,
	.max = L2VPN_MAX_AGEING_TIME,
};

static const struct netlink_range_validation l2vpn_rate_range = {
	.min = 1,
	.max = L2VPN_MAX_RATE,
};

const struct nla_policy l2vpn_lan_policy[] = {
	[L2VPN_A_LAN_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_LAN_FLOOD_RATE] = L2VPN_POLICY_RANGE(&l2vpn_rate_range),
	[L2VPN_A_LAN_AGEING_TIME] = L2VPN_POLICY_RANGE(&l2vpn_ageing_range),
	[L2VPN_A_LAN_MAC_LIMIT] = { .type = NLA_U32 },
	[L2VPN_A_LAN_DISCOVERY_RATE] = L2VPN_POLICY_RANGE(&l2vpn_rate_range),
	[L2VPN_A_LAN_LOCAL_LABEL] = L2VPN_POLICY_LABEL,
	[L2VPN_A_LAN_CONTROL_WORD] = { .type = NLA_FLAG },
	[L2VPN_A_LAN_SOURCE_MAC] = L2VPN_POLICY_MAC,
	[L2VPN_A_LAN_NO_IPV4] = { .type = NLA_FLAG },
	[L2VPN_A_LAN_NO_IPV6] = { .type = NLA_FLAG },
	[L2VPN_A_LAN_VERIFY_SOURCE] = { .type = NLA_FLAG },
	[L2VPN_A_LAN_PROXY_ARP] = { .type = NLA_FLAG },
};

const struct nla_policy l2vpn_ce_policy[] = {
	[L2VPN_A_CE_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_CE_PORT] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_CE_MAC] = L2VPN_POLICY_MAC,
	[L2VPN_A_CE_ADDRESS] = L2VPN_POLICY_ADDR,
	[L2VPN_A_CE_SENDER_MAC] = L2VPN_POLICY_MAC,
	[L2VPN_A_CE_SENDER_ADDRESS] = L2VPN_POLICY_ADDR,
	[L2VPN_A_CE_ANSWER] = { .type = NLA_FLAG },
};

struct l2vpn_lan *l2vpn_nl_lan(struct genl_info *info, int attr)
{
	struct l2vpn_forwarder *fwd = l2vpn_nl_forwarder(info, attr);

	if (IS_ERR(fwd))
		return ERR_CAST(fwd);
	if (l2vpn_is_lan(fwd))
		return l2vpn_lan(fwd);
	NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[attr],
			    "Not a vpls or ipls device");
	return ERR_PTR(-EINVAL);
}

struct l2vpn_circuit *l2vpn_nl_circuit(struct genl_info *info, int attr,
				       struct l2vpn_lan *lan)
{
	struct l2vpn_circuit *circuit;

	if (GENL_REQ_ATTR_CHECK(info, attr))
		return ERR_PTR(-EINVAL);
	circuit = l2vpn_lan_circuit(lan, nla_get_u32(info->attrs[attr]));
	if (circuit)
		return circuit;
	NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[attr],
			    "Not a circuit of this service");
	return ERR_PTR(-ENODEV);
}

static int l2vpn_nl_put_ipls(struct sk_buff *msg, const struct l2vpn_lan *lan,
			     const struct l2vpn_lan_conf *conf)
{
	struct rtnl_link_stats64 sum = {};

	dev_fetch_sw_netstats(&sum, lan->stats);
	return nla_put_u32(msg, L2VPN_A_LAN_DISCOVERY_RATE,
			   conf->discovery_rate) ||
	       (conf->local_label &&
		nla_put_u32(msg, L2VPN_A_LAN_LOCAL_LABEL, conf->local_label)) ||
	       (conf->control_word &&
		nla_put_flag(msg, L2VPN_A_LAN_CONTROL_WORD)) ||
	       (!is_zero_ether_addr(conf->source_mac) &&
		nla_put(msg, L2VPN_A_LAN_SOURCE_MAC, ETH_ALEN,
			conf->source_mac)) ||
	       (conf->no_ipv4 && nla_put_flag(msg, L2VPN_A_LAN_NO_IPV4)) ||
	       (conf->no_ipv6 && nla_put_flag(msg, L2VPN_A_LAN_NO_IPV6)) ||
	       (conf->verify_source &&
		nla_put_flag(msg, L2VPN_A_LAN_VERIFY_SOURCE)) ||
	       (conf->proxy_arp && nla_put_flag(msg, L2VPN_A_LAN_PROXY_ARP)) ||
	       nla_put_u64_64bit(msg, L2VPN_A_LAN_RX_PACKETS, sum.rx_packets,
				 L2VPN_A_LAN_PAD) ||
	       nla_put_u64_64bit(msg, L2VPN_A_LAN_RX_BYTES, sum.rx_bytes,
				 L2VPN_A_LAN_PAD);
}

static int l2vpn_nl_put_vpls(struct sk_buff *msg, const struct l2vpn_lan *lan,
			     const struct l2vpn_lan_conf *conf)
{
	return nla_put_u32(msg, L2VPN_A_LAN_AGEING_TIME, conf->ageing_time) ||
	       nla_put_u32(msg, L2VPN_A_LAN_MAC_LIMIT, conf->mac_limit) ||
	       nla_put_u32(msg, L2VPN_A_LAN_LEARNED,
			   READ_ONCE(lan->fdb.learned));
}

static int l2vpn_nl_fill_lan(struct sk_buff *msg, void *object)
{
	const struct l2vpn_lan *lan = object;
	const struct l2vpn_lan_conf *conf = rtnl_dereference(lan->conf);

	if (nla_put_u32(msg, L2VPN_A_LAN_IFINDEX, lan->fwd.dev->ifindex) ||
	    (conf->flood_rate &&
	     nla_put_u32(msg, L2VPN_A_LAN_FLOOD_RATE, conf->flood_rate)) ||
	    (lan->fwd.kind == L2VPN_KIND_IPLS ?
		     l2vpn_nl_put_ipls(msg, lan, conf) :
		     l2vpn_nl_put_vpls(msg, lan, conf)))
		return -EMSGSIZE;
	return 0;
}

int l2vpn_nl_lan_get(struct sk_buff *skb, struct genl_info *info)
{
	return l2vpn_nl_reply(info, l2vpn_nl_fill_lan,
			      l2vpn_nl_lan(info, L2VPN_A_LAN_IFINDEX));
}

static void l2vpn_nl_take_u32(const struct nlattr *attr, u32 *value)
{
	if (attr)
		*value = nla_get_u32(attr);
}

int l2vpn_nl_lan_set(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_lan *lan = l2vpn_nl_lan(info, L2VPN_A_LAN_IFINDEX);
	struct nlattr **tb = info->attrs;
	struct l2vpn_lan_conf conf;
	int attr, err;

	if (IS_ERR(lan))
		return PTR_ERR(lan);
	/* Those of VPLS come first, and then those of IPLS. */
	for (attr = L2VPN_A_LAN_AGEING_TIME;
	     attr < ARRAY_SIZE(l2vpn_lan_policy); attr++) {
		if (tb[attr] && (attr >= L2VPN_A_LAN_DISCOVERY_RATE) !=
					(lan->fwd.kind == L2VPN_KIND_IPLS)) {
			NL_SET_ERR_MSG_ATTR(info->extack, tb[attr],
					    "Not for this kind of device");
			return -EINVAL;
		}
	}

	l2vpn_lan_defaults(&conf);
	l2vpn_nl_take_u32(tb[L2VPN_A_LAN_FLOOD_RATE], &conf.flood_rate);
	l2vpn_nl_take_u32(tb[L2VPN_A_LAN_AGEING_TIME], &conf.ageing_time);
	l2vpn_nl_take_u32(tb[L2VPN_A_LAN_MAC_LIMIT], &conf.mac_limit);
	l2vpn_nl_take_u32(tb[L2VPN_A_LAN_DISCOVERY_RATE], &conf.discovery_rate);
	l2vpn_nl_take_u32(tb[L2VPN_A_LAN_LOCAL_LABEL], &conf.local_label);
	conf.control_word = tb[L2VPN_A_LAN_CONTROL_WORD];
	conf.no_ipv4 = tb[L2VPN_A_LAN_NO_IPV4];
	conf.no_ipv6 = tb[L2VPN_A_LAN_NO_IPV6];
	conf.verify_source = tb[L2VPN_A_LAN_VERIFY_SOURCE];
	conf.proxy_arp = tb[L2VPN_A_LAN_PROXY_ARP];
	if (tb[L2VPN_A_LAN_SOURCE_MAC]) {
		err = l2vpn_nl_check_station(info, L2VPN_A_LAN_SOURCE_MAC);
		if (err)
			return err;
		nla_memcpy(conf.source_mac, tb[L2VPN_A_LAN_SOURCE_MAC],
			   ETH_ALEN);
	}

	err = l2vpn_lan_set(lan, &conf, info->extack);
	if (!err)
		l2vpn_nl_notify(genl_info_net(info), L2VPN_CMD_LAN_CHANGE_NTF,
				l2vpn_nl_fill_lan, lan);
	return err;
}

struct l2vpn_nl_sighting {
	const struct l2vpn_circuit *circuit;
	const struct l2vpn_sighting *seen;
};

static int l2vpn_nl_fill_sighting(struct sk_buff *msg, void *object)
{
	const struct l2vpn_nl_sighting *report = object;
	const struct l2vpn_circuit *circuit = report->circuit;
	const struct l2vpn_sighting *seen = report->seen;

	if (nla_put_u32(msg, L2VPN_A_CE_IFINDEX,
			circuit->member.fwd->dev->ifindex) ||
	    nla_put_u32(msg, L2VPN_A_CE_PORT, circuit->dev->ifindex) ||
	    nla_put(msg, L2VPN_A_CE_MAC, ETH_ALEN, seen->mac) ||
	    nla_put_u32(msg, L2VPN_A_CE_EVIDENCE, seen->evidence) ||
	    (seen->address.family &&
	     l2vpn_addr_put(msg, L2VPN_A_CE_ADDRESS, &seen->address)) ||
	    (seen->evidence == L2VPN_EVIDENCE_ARP_REQUEST &&
	     nla_put_in_addr(msg, L2VPN_A_CE_TARGET, seen->target)))
		return -EMSGSIZE;
	return 0;
}

void l2vpn_nl_ce_seen(const struct l2vpn_circuit *circuit,
		      const struct l2vpn_sighting *seen)
{
	struct l2vpn_nl_sighting report = { circuit, seen };

	l2vpn_nl_report(dev_net(circuit->dev), L2VPN_CMD_CE_SEEN_NTF,
			L2VPN_NL_STATION_SIZE, l2vpn_nl_fill_sighting, &report);
}

/* An ARP probe has no sender (RFC 5227). A solicitation without one would be
 * duplicate address detection, so that gets a link-local address.
 */
static void l2vpn_nl_default_sender(struct l2vpn_neighbor_msg *msg)
{
	msg->sender = (struct l2vpn_addr){ .family = msg->target.family };
	if (msg->target.family == AF_INET6) {
		ipv6_addr_set(&msg->sender.v6, htonl(0xfe800000), 0, 0, 0);
		addrconf_addr_eui48(&msg->sender.v6.s6_addr[8], msg->sender_hw);
	}
}

static int l2vpn_nl_send_to_ce(struct l2vpn_circuit *circuit,
			       struct nlattr **tb)
{
	struct l2vpn_neighbor_msg msg = {
		.target = l2vpn_addr_get(tb[L2VPN_A_CE_ADDRESS]),
		.sender_hw = l2vpn_ipls_own_addr(circuit),
		.answer = tb[L2VPN_A_CE_ANSWER],
	};
	struct sk_buff *skb;

	if (tb[L2VPN_A_CE_MAC])
		msg.dest = nla_data(tb[L2VPN_A_CE_MAC]);
	if (tb[L2VPN_A_CE_SENDER_MAC])
		msg.sender_hw = nla_data(tb[L2VPN_A_CE_SENDER_MAC]);
	if (tb[L2VPN_A_CE_SENDER_ADDRESS])
		msg.sender = l2vpn_addr_get(tb[L2VPN_A_CE_SENDER_ADDRESS]);
	else
		l2vpn_nl_default_sender(&msg);

	skb = l2vpn_neighbor_build(circuit->dev, &msg);
	if (!skb)
		return -ENOMEM;
	l2vpn_member_xmit(&circuit->member, skb);
	return 0;
}

int l2vpn_nl_ce_send(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_lan *lan = l2vpn_nl_lan(info, L2VPN_A_CE_IFINDEX);
	struct nlattr *sender = info->attrs[L2VPN_A_CE_SENDER_ADDRESS];
	struct l2vpn_circuit *circuit;
	int err;

	if (IS_ERR(lan))
		return PTR_ERR(lan);
	circuit = l2vpn_nl_circuit(info, L2VPN_A_CE_PORT, lan);
	if (IS_ERR(circuit))
		return PTR_ERR(circuit);
	if (GENL_REQ_ATTR_CHECK(info, L2VPN_A_CE_ADDRESS))
		return -EINVAL;
	if (sender &&
	    nla_len(sender) != nla_len(info->attrs[L2VPN_A_CE_ADDRESS])) {
		NL_SET_ERR_MSG_ATTR(info->extack, sender,
				    "The addresses differ in family");
		return -EINVAL;
	}

	local_bh_disable();
	rcu_read_lock();
	err = l2vpn_nl_send_to_ce(circuit, info->attrs);
	rcu_read_unlock();
	local_bh_enable();
	return err;
}
