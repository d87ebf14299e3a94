// SPDX-License-Identifier: GPL-2.0

#include <linux/if_vlan.h>
#include <net/addrconf.h>
#include <net/arp.h>
#include <net/ip.h>
#include <net/ip6_checksum.h>
#include <net/ndisc.h>

#include "forwarder.h"

/* RFC 826, for IPv4 over Ethernet. */
struct l2vpn_arp {
	struct arphdr hdr;
	u8 sender_hw[ETH_ALEN];
	__be32 sender;
	u8 target_hw[ETH_ALEN];
	__be32 target;
} __packed;

/* RFC 4861, sections 4.3 and 4.4, with one link-layer address option. */
struct l2vpn_nd {
	struct ipv6hdr ip;
	struct icmp6hdr icmp;
	struct in6_addr target;
	struct nd_opt_hdr option;
	u8 option_addr[ETH_ALEN];
};

#define L2VPN_ND_MIN offsetof(struct l2vpn_nd, option)

/* Puts our Ethernet header before the packet at skb->data. */
static void l2vpn_push_ethernet(struct l2vpn_forwarder *fwd,
				struct sk_buff *skb, const u8 *dest,
				__be16 protocol)
{
	struct ethhdr *eth;

	skb_reset_network_header(skb);
	eth = __skb_push(skb, ETH_HLEN);
	skb_reset_mac_header(skb);
	skb_reset_mac_len(skb);
	memcpy(eth->h_dest, dest, ETH_ALEN);
	memcpy(eth->h_source, fwd->interworking.pe_addr, ETH_ALEN);
	eth->h_proto = protocol;
	skb->protocol = protocol;
}

static void l2vpn_send_to_ce(struct l2vpn_forwarder *fwd, const u8 *dest,
			     __be16 protocol, const void *data, size_t len)
{
	struct sk_buff *skb;

	skb = netdev_alloc_skb_ip_align(fwd->dev, ETH_HLEN + len);
	if (!skb) {
		l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_NO_MEMORY);
		return;
	}
	skb_reserve(skb, ETH_HLEN);
	skb_put_data(skb, data, len);
	l2vpn_push_ethernet(fwd, skb, dest, protocol);
	l2vpn_forwarder_from_pw(fwd, skb);
}

static void l2vpn_send_arp(struct l2vpn_forwarder *fwd, u16 op, const u8 *dest,
			   __be32 sender, __be32 target)
{
	struct l2vpn_arp arp = {
		.hdr.ar_hrd = htons(ARPHRD_ETHER),
		.hdr.ar_pro = htons(ETH_P_IP),
		.hdr.ar_hln = ETH_ALEN,
		.hdr.ar_pln = sizeof(sender),
		.hdr.ar_op = htons(op),
		.sender = sender,
		.target = target,
	};

	memcpy(arp.sender_hw, fwd->interworking.pe_addr, ETH_ALEN);
	if (op == ARPOP_REPLY)
		memcpy(arp.target_hw, dest, ETH_ALEN);
	l2vpn_send_to_ce(fwd, dest, htons(ETH_P_ARP), &arp, sizeof(arp));
}

static void l2vpn_send_nd(struct l2vpn_forwarder *fwd, u8 type, const u8 *dest,
			  const struct in6_addr *saddr,
			  const struct in6_addr *daddr,
			  const struct in6_addr *target)
{
	const unsigned int len =
		sizeof(struct l2vpn_nd) - sizeof(struct ipv6hdr);
	struct l2vpn_nd nd = {
		.ip.version = 6,
		.ip.payload_len = htons(len),
		.ip.nexthdr = IPPROTO_ICMPV6,
		.ip.hop_limit = 255,
		.icmp.icmp6_type = type,
		.target = *target,
		.option.nd_opt_type = ND_OPT_SOURCE_LL_ADDR,
		.option.nd_opt_len = 1,
	};

	nd.ip.saddr = *saddr;
	nd.ip.daddr = *daddr;
	if (type == NDISC_NEIGHBOUR_ADVERTISEMENT) {
		/* Without the router flag a host drops its default route. */
		nd.icmp.icmp6_router = 1;
		nd.icmp.icmp6_solicited = 1;
		nd.icmp.icmp6_override = 1;
		nd.option.nd_opt_type = ND_OPT_TARGET_LL_ADDR;
	}
	memcpy(nd.option_addr, fwd->interworking.pe_addr, ETH_ALEN);
	nd.icmp.icmp6_cksum = csum_ipv6_magic(saddr, daddr, len, IPPROTO_ICMPV6,
					      csum_partial(&nd.icmp, len, 0));
	l2vpn_send_to_ce(fwd, dest, htons(ETH_P_IPV6), &nd, sizeof(nd));
}

static void l2vpn_answer_arp(struct l2vpn_forwarder *fwd,
			     const struct sk_buff *skb)
{
	struct l2vpn_arp arp;

	/* Probes and announcements ask about the sender's own address. */
	if (!skb_copy_bits(skb, ETH_HLEN, &arp, sizeof(arp)) &&
	    arp.hdr.ar_op == htons(ARPOP_REQUEST) &&
	    arp.hdr.ar_pro == htons(ETH_P_IP) && arp.hdr.ar_hln == ETH_ALEN &&
	    arp.sender && arp.sender != arp.target)
		l2vpn_send_arp(fwd, ARPOP_REPLY, skb_eth_hdr(skb)->h_source,
			       arp.target, arp.sender);
}

/* Returns whether the packet was neighbour discovery that ends here. */
static bool l2vpn_answer_nd(struct l2vpn_forwarder *fwd,
			    const struct sk_buff *skb)
{
	struct l2vpn_nd nd;

	if (skb_copy_bits(skb, ETH_HLEN, &nd, L2VPN_ND_MIN) ||
	    nd.ip.nexthdr != IPPROTO_ICMPV6)
		return false;

	/* Duplicate address detection is for the far end to answer. */
	if (nd.icmp.icmp6_type == NDISC_NEIGHBOUR_SOLICITATION &&
	    !ipv6_addr_any(&nd.ip.saddr)) {
		l2vpn_send_nd(fwd, NDISC_NEIGHBOUR_ADVERTISEMENT,
			      skb_eth_hdr(skb)->h_source, &nd.target,
			      &nd.ip.saddr, &nd.target);
		return true;
	}
	return nd.icmp.icmp6_type == NDISC_NEIGHBOUR_ADVERTISEMENT &&
	       nd.icmp.icmp6_solicited;
}

static void l2vpn_learn(struct l2vpn_forwarder *fwd, const struct sk_buff *skb)
{
	const u8 *source = skb_eth_hdr(skb)->h_source;
	atomic64_t *ce_addr = &fwd->interworking.ce_addr;
	u64 addr = ether_addr_to_u64(source);

	/* The host is the customer edge only where no port is. */
	if (skb->dev == fwd->dev && rcu_access_pointer(fwd->port))
		return;
	if (atomic64_read(ce_addr) != addr && is_valid_ether_addr(source))
		atomic64_set(ce_addr, addr);
}

/* Takes off the Ethernet padding. Returns a drop reason. */
static unsigned int l2vpn_trim_to_ip(struct sk_buff *skb, __be16 protocol)
{
	bool v4 = protocol == htons(ETH_P_IP);
	unsigned int len = ETH_HLEN;
	__be16 field;

	if (skb->len > ETH_ZLEN + VLAN_HLEN || skb_is_gso(skb))
		return 0;
	if (skb_copy_bits(skb,
			  len + (v4 ? offsetof(struct iphdr, tot_len) :
				      offsetof(struct ipv6hdr, payload_len)),
			  &field, sizeof(field)))
		return L2VPN_A_DROP_TRUNCATED;
	len += ntohs(field) + (v4 ? 0 : sizeof(struct ipv6hdr));
	if (len > skb->len || len < ETH_HLEN + sizeof(struct iphdr))
		return L2VPN_A_DROP_TRUNCATED;
	if (len == skb->len)
		return 0;
	/* A checksum that is still to be made may lie in what is cut. */
	if (skb->ip_summed == CHECKSUM_PARTIAL && skb_checksum_help(skb))
		return L2VPN_A_DROP_OFFLOAD;
	return pskb_trim(skb, len) ? L2VPN_A_DROP_NO_MEMORY : 0;
}

/* Returns true if the frame is IP to send on. Otherwise it is consumed. */
bool l2vpn_interworking_from_ac(struct l2vpn_forwarder *fwd,
				struct sk_buff *skb)
{
	__be16 protocol = skb_eth_hdr(skb)->h_proto;
	unsigned int reason;

	if (skb_vlan_tag_present(skb) ||
	    (protocol != htons(ETH_P_IP) && protocol != htons(ETH_P_IPV6) &&
	     protocol != htons(ETH_P_ARP))) {
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_NOT_IP);
		return false;
	}

	l2vpn_learn(fwd, skb);
	if (protocol == htons(ETH_P_ARP)) {
		l2vpn_answer_arp(fwd, skb);
	} else if (protocol == htons(ETH_P_IP) || !l2vpn_answer_nd(fwd, skb)) {
		reason = l2vpn_trim_to_ip(skb, protocol);
		if (reason)
			l2vpn_drop(fwd->drops, skb, reason);
		return !reason;
	}
	consume_skb(skb);
	return false;
}

/* These two find the Ethernet destination of a packet, given the customer
 * edge's address in @dest. While that is unknown they ask for it, and the
 * packet is broadcast.
 */
static void l2vpn_resolve4(struct l2vpn_forwarder *fwd, const struct iphdr *ip,
			   u8 *dest)
{
	if (ipv4_is_multicast(ip->daddr)) {
		ip_eth_mc_map(ip->daddr, dest);
	} else if (ipv4_is_lbcast(ip->daddr)) {
		eth_broadcast_addr(dest);
	} else if (is_zero_ether_addr(dest)) {
		eth_broadcast_addr(dest);
		l2vpn_send_arp(fwd, ARPOP_REQUEST, dest, ip->saddr, ip->daddr);
	}
}

static void l2vpn_resolve6(struct l2vpn_forwarder *fwd,
			   const struct ipv6hdr *ip, u8 *dest)
{
	struct in6_addr group;

	if (ipv6_addr_is_multicast(&ip->daddr)) {
		ipv6_eth_mc_map(&ip->daddr, dest);
	} else if (is_zero_ether_addr(dest)) {
		addrconf_addr_solict_mult(&ip->daddr, &group);
		ipv6_eth_mc_map(&group, dest);
		l2vpn_send_nd(fwd, NDISC_NEIGHBOUR_SOLICITATION, dest,
			      &ip->saddr, &group, &ip->daddr);
		eth_broadcast_addr(dest);
	}
}

/* Makes a frame of an IP packet from the pseudowire. Returns a drop reason. */
unsigned int l2vpn_interworking_to_ac(struct l2vpn_forwarder *fwd,
				      struct sk_buff *skb)
{
	u8 dest[ETH_ALEN] __aligned(2);
	__be16 protocol;

	if (!pskb_may_pull(skb, sizeof(struct iphdr)))
		return L2VPN_A_DROP_TRUNCATED;
	u64_to_ether_addr(atomic64_read(&fwd->interworking.ce_addr), dest);
	skb_reset_network_header(skb);

	switch (ip_hdr(skb)->version) {
	case 4:
		protocol = htons(ETH_P_IP);
		l2vpn_resolve4(fwd, ip_hdr(skb), dest);
		break;
	case 6:
		if (!pskb_may_pull(skb, sizeof(struct ipv6hdr)))
			return L2VPN_A_DROP_TRUNCATED;
		protocol = htons(ETH_P_IPV6);
		l2vpn_resolve6(fwd, ipv6_hdr(skb), dest);
		break;
	default:
		return L2VPN_A_DROP_NOT_IP;
	}

	if (skb_cow(skb, ETH_HLEN))
		return L2VPN_A_DROP_NO_MEMORY;
	__vlan_hwaccel_clear_tag(skb);
	l2vpn_push_ethernet(fwd, skb, dest, protocol);
	return 0;
}
