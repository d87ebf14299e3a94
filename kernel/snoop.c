// SPDX-License-Identifier: GPL-2.0
#include <linux/etherdevice.h>
#include <linux/ip.h>

#include "neighbor.h"
#include "snoop.h"

/* RFC 3122 */
#define L2VPN_INVERSE_SOLICITATION 141
#define L2VPN_INVERSE_ADVERTISEMENT 142

static void l2vpn_note(struct l2vpn_sighting *seen,
		       enum l2vpn_evidence evidence, const u8 *mac,
		       struct l2vpn_addr address)
{
	seen->evidence = evidence;
	memcpy(seen->mac, mac, ETH_ALEN);
	seen->address = address;
	if (address.family == AF_INET ? !address.v4 :
					ipv6_addr_any(&address.v6))
		seen->address.family = AF_UNSPEC;
}

static unsigned int l2vpn_snoop_arp(const struct sk_buff *skb,
				    struct l2vpn_sighting *seen)
{
	struct l2vpn_arp arp;

	if (!l2vpn_arp_read(skb, &arp))
		return L2VPN_A_DROP_NOT_IP;
	l2vpn_note(seen,
		   arp.hdr.ar_op == htons(ARPOP_REQUEST) ?
			   L2VPN_EVIDENCE_ARP_REQUEST :
			   L2VPN_EVIDENCE_ARP_REPLY,
		   arp.sender_hw, l2vpn_addr4(arp.sender));
	seen->target = arp.target;
	return is_valid_ether_addr(seen->mac) ? 0 : L2VPN_A_DROP_BAD_SOURCE;
}

/* Other multicast may have been routed, and then its source is far away. */
static unsigned int l2vpn_snoop_ipv4(const struct sk_buff *skb,
				     struct l2vpn_sighting *seen)
{
	const struct ethhdr *eth = skb_eth_hdr(skb);
	struct iphdr ip;

	if (likely(is_unicast_ether_addr(eth->h_dest)))
		return 0;
	if (skb_copy_bits(skb, ETH_HLEN, &ip, sizeof(ip)))
		return L2VPN_A_DROP_TRUNCATED;
	if (is_broadcast_ether_addr(eth->h_dest) ||
	    ipv4_is_local_multicast(ip.daddr))
		l2vpn_note(seen, L2VPN_EVIDENCE_IP, eth->h_source,
			   l2vpn_addr4(ip.saddr));
	return 0;
}

static bool l2vpn_is_nd(const struct l2vpn_nd *nd)
{
	u8 type = nd->icmp.icmp6_type;

	return (type >= NDISC_ROUTER_SOLICITATION && type <= NDISC_REDIRECT) ||
	       type == L2VPN_INVERSE_SOLICITATION ||
	       type == L2VPN_INVERSE_ADVERTISEMENT;
}

static unsigned int l2vpn_snoop_ipv6(const struct sk_buff *skb,
				     struct l2vpn_sighting *seen)
{
	const u8 *source = skb_eth_hdr(skb)->h_source;
	struct l2vpn_nd nd = {};

	if (skb->len < ETH_HLEN + sizeof(nd.ip) ||
	    skb_copy_bits(skb, ETH_HLEN, &nd,
			  min_t(unsigned int, skb->len - ETH_HLEN,
				L2VPN_ND_MIN)))
		return L2VPN_A_DROP_TRUNCATED;

	if (nd.ip.nexthdr == IPPROTO_ICMPV6 && nd.ip.hop_limit == 255 &&
	    l2vpn_is_nd(&nd))
		l2vpn_note(
			seen, L2VPN_EVIDENCE_ND, source,
			l2vpn_addr6(
				nd.icmp.icmp6_type ==
						NDISC_NEIGHBOUR_ADVERTISEMENT ?
					&nd.target :
					&nd.ip.saddr));
	else if (ipv6_addr_is_multicast(&nd.ip.daddr) &&
		 IPV6_ADDR_MC_SCOPE(&nd.ip.daddr) == IPV6_ADDR_SCOPE_LINKLOCAL)
		l2vpn_note(seen, L2VPN_EVIDENCE_IP, source,
			   l2vpn_addr6(&nd.ip.saddr));
	return 0;
}

unsigned int l2vpn_snoop(const struct sk_buff *skb, struct l2vpn_sighting *seen)
{
	__be16 protocol = skb_eth_hdr(skb)->h_proto;

	seen->evidence = L2VPN_EVIDENCE_NONE;
	if (protocol == htons(ETH_P_IP))
		return l2vpn_snoop_ipv4(skb, seen);
	if (protocol == htons(ETH_P_IPV6))
		return l2vpn_snoop_ipv6(skb, seen);
	return l2vpn_snoop_arp(skb, seen);
}
