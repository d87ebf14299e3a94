// SPDX-License-Identifier: GPL-2.0
#include <linux/etherdevice.h>
#include <linux/if_vlan.h>
#include <net/if_inet6.h>
#include <net/ip.h>

#include "interworking.h"
#include "neighbor.h"
#include "wire.h"

/* Asks on behalf of @sender, or answers for it to the sender of @question. */
static void l2vpn_tell_ce(struct l2vpn_forwarder *fwd,
			  const struct sk_buff *question,
			  struct l2vpn_addr sender, struct l2vpn_addr target)
{
	struct l2vpn_neighbor_msg msg = {
		.dest = question ? skb_eth_hdr(question)->h_source : NULL,
		.sender_hw = fwd->own_addr,
		.sender = sender,
		.target = target,
		.answer = question,
	};
	struct sk_buff *skb = l2vpn_neighbor_build(fwd->dev, &msg);

	if (skb)
		l2vpn_wire_deliver(fwd, skb);
	else
		l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_NO_MEMORY);
}

static void l2vpn_answer_arp(struct l2vpn_forwarder *fwd,
			     const struct sk_buff *skb)
{
	struct l2vpn_arp arp;

	/* Probes and announcements ask about the sender's own address. */
	if (l2vpn_arp_read(skb, &arp) &&
	    arp.hdr.ar_op == htons(ARPOP_REQUEST) && arp.sender &&
	    arp.sender != arp.target)
		l2vpn_tell_ce(fwd, skb, l2vpn_addr4(arp.target),
			      l2vpn_addr4(arp.sender));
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
		l2vpn_tell_ce(fwd, skb, l2vpn_addr6(&nd.target),
			      l2vpn_addr6(&nd.ip.saddr));
		return true;
	}
	return nd.icmp.icmp6_type == NDISC_NEIGHBOUR_ADVERTISEMENT &&
	       nd.icmp.icmp6_solicited;
}

static void l2vpn_learn(struct l2vpn_forwarder *fwd, const struct sk_buff *skb)
{
	const u8 *source = skb_eth_hdr(skb)->h_source;
	u64 addr = ether_addr_to_u64(source);

	/* The host is the customer edge only where no port is. */
	if (skb->dev == fwd->dev && !list_empty(&fwd->ports))
		return;
	if (atomic64_read(&fwd->ce_addr) != addr && is_valid_ether_addr(source))
		atomic64_set(&fwd->ce_addr, addr);
}

/* Returns true if the frame is IP to send on. Otherwise it is consumed. */
bool l2vpn_interworking_from_ac(struct l2vpn_forwarder *fwd,
				struct sk_buff *skb)
{
	__be16 protocol = skb_eth_hdr(skb)->h_proto;

	if (skb_vlan_tag_present(skb) ||
	    (protocol != htons(ETH_P_IP) && protocol != htons(ETH_P_IPV6) &&
	     protocol != htons(ETH_P_ARP))) {
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_NOT_IP);
		return false;
	}

	l2vpn_learn(fwd, skb);
	if (protocol == htons(ETH_P_ARP))
		l2vpn_answer_arp(fwd, skb);
	else if (protocol == htons(ETH_P_IP) || !l2vpn_answer_nd(fwd, skb))
		return true;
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
		l2vpn_tell_ce(fwd, NULL, l2vpn_addr4(ip->saddr),
			      l2vpn_addr4(ip->daddr));
	}
}

static void l2vpn_resolve6(struct l2vpn_forwarder *fwd,
			   const struct ipv6hdr *ip, u8 *dest)
{
	if (ipv6_addr_is_multicast(&ip->daddr)) {
		ipv6_eth_mc_map(&ip->daddr, dest);
	} else if (is_zero_ether_addr(dest)) {
		eth_broadcast_addr(dest);
		l2vpn_tell_ce(fwd, NULL, l2vpn_addr6(&ip->saddr),
			      l2vpn_addr6(&ip->daddr));
	}
}

/* Delivers an IP packet that l2vpn_decap() has made ready. */
void l2vpn_interworking_to_ac(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	u8 dest[ETH_ALEN] __aligned(2);

	u64_to_ether_addr(atomic64_read(&fwd->ce_addr), dest);
	if (skb->protocol == htons(ETH_P_IP))
		l2vpn_resolve4(fwd, ip_hdr(skb), dest);
	else
		l2vpn_resolve6(fwd, ipv6_hdr(skb), dest);
	l2vpn_push_ethernet(skb, dest, fwd->own_addr, skb->protocol);
	l2vpn_wire_deliver(fwd, skb);
}
