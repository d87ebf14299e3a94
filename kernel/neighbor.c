// SPDX-License-Identifier: GPL-2.0
#include <linux/etherdevice.h>
#include <net/addrconf.h>
#include <net/ip6_checksum.h>

#include "neighbor.h"

void l2vpn_push_ethernet(struct sk_buff *skb, const u8 *dest, const u8 *source,
			 __be16 protocol)
{
	struct ethhdr *eth;

	skb_reset_network_header(skb);
	eth = __skb_push(skb, ETH_HLEN);
	skb_reset_mac_header(skb);
	skb_reset_mac_len(skb);
	memcpy(eth->h_dest, dest, ETH_ALEN);
	memcpy(eth->h_source, source, ETH_ALEN);
	eth->h_proto = protocol;
	skb->protocol = protocol;
}

bool l2vpn_arp_read(const struct sk_buff *skb, struct l2vpn_arp *arp)
{
	return !skb_copy_bits(skb, ETH_HLEN, arp, sizeof(*arp)) &&
	       arp->hdr.ar_pro == htons(ETH_P_IP) &&
	       arp->hdr.ar_hln == ETH_ALEN &&
	       arp->hdr.ar_pln == sizeof(arp->sender);
}

static void l2vpn_put_arp(struct sk_buff *skb,
			  const struct l2vpn_neighbor_msg *msg, const u8 *dest)
{
	struct l2vpn_arp arp = {
		.hdr.ar_hrd = htons(ARPHRD_ETHER),
		.hdr.ar_pro = htons(ETH_P_IP),
		.hdr.ar_hln = ETH_ALEN,
		.hdr.ar_pln = sizeof(arp.sender),
		.hdr.ar_op = htons(msg->answer ? ARPOP_REPLY : ARPOP_REQUEST),
		.sender = msg->sender.v4,
		.target = msg->target.v4,
	};

	memcpy(arp.sender_hw, msg->sender_hw, ETH_ALEN);
	if (msg->answer)
		memcpy(arp.target_hw, dest, ETH_ALEN);
	skb_put_data(skb, &arp, sizeof(arp));
}

static void l2vpn_put_nd(struct sk_buff *skb,
			 const struct l2vpn_neighbor_msg *msg, u8 *dest)
{
	const unsigned int len =
		sizeof(struct l2vpn_nd) - sizeof(struct ipv6hdr);
	struct l2vpn_nd nd = {
		.ip.version = 6,
		.ip.payload_len = htons(len),
		.ip.nexthdr = IPPROTO_ICMPV6,
		.ip.hop_limit = 255,
		.icmp.icmp6_type = NDISC_NEIGHBOUR_SOLICITATION,
		.target = msg->target.v6,
		.option.nd_opt_type = ND_OPT_SOURCE_LL_ADDR,
		.option.nd_opt_len = 1,
	};

	nd.ip.saddr = msg->sender.v6;
	nd.ip.daddr = msg->target.v6;
	if (msg->answer) {
		nd.icmp.icmp6_type = NDISC_NEIGHBOUR_ADVERTISEMENT;
		/* Without the router flag a host drops its default route. */
		nd.icmp.icmp6_router = 1;
		nd.icmp.icmp6_solicited = 1;
		nd.icmp.icmp6_override = 1;
		nd.target = msg->sender.v6;
		nd.option.nd_opt_type = ND_OPT_TARGET_LL_ADDR;
	} else if (!msg->dest) {
		addrconf_addr_solict_mult(&nd.target, &nd.ip.daddr);
		ipv6_eth_mc_map(&nd.ip.daddr, dest);
	}
	memcpy(nd.option_addr, msg->sender_hw, ETH_ALEN);
	nd.icmp.icmp6_cksum = csum_ipv6_magic(&nd.ip.saddr, &nd.ip.daddr, len,
					      IPPROTO_ICMPV6,
					      csum_partial(&nd.icmp, len, 0));
	skb_put_data(skb, &nd, sizeof(nd));
}

struct sk_buff *l2vpn_neighbor_build(struct net_device *dev,
				     const struct l2vpn_neighbor_msg *msg)
{
	bool v4 = msg->target.family == AF_INET;
	u8 dest[ETH_ALEN] __aligned(2);
	struct sk_buff *skb;

	skb = netdev_alloc_skb_ip_align(dev,
					ETH_HLEN + sizeof(struct l2vpn_nd));
	if (!skb)
		return NULL;
	skb_reserve(skb, ETH_HLEN);
	memcpy(dest, msg->dest ?: dev->broadcast, ETH_ALEN);
	if (v4)
		l2vpn_put_arp(skb, msg, dest);
	else
		l2vpn_put_nd(skb, msg, dest);
	l2vpn_push_ethernet(skb, dest, msg->sender_hw,
			    v4 ? htons(ETH_P_ARP) : htons(ETH_P_IPV6));
	return skb;
}
