// SPDX-License-Identifier: GPL-2.0
/* Sending in UDP and in GRE. overlay_listen.c receives. */

#include <net/gre.h>
#include <net/ip6_checksum.h>
#include <net/udp_tunnel.h>

#include "overlay.h"
#include "path.h"

/* RFC 7510, section 3: 14 bits of entropy in the dynamic port range. */
#define L2VPN_UDP_SOURCE_BASE 0xc000

u8 l2vpn_overlay_protocol(enum l2vpn_transport transport)
{
	switch (transport) {
	case L2VPN_TRANSPORT_UDP:
		return IPPROTO_UDP;
	case L2VPN_TRANSPORT_GRE:
		return IPPROTO_GRE;
	default:
		return 0;
	}
}

unsigned int l2vpn_overlay_header_len(enum l2vpn_transport transport,
				      sa_family_t family)
{
	unsigned int len = family == AF_INET ? sizeof(struct iphdr) :
					       sizeof(struct ipv6hdr);

	if (transport == L2VPN_TRANSPORT_UDP)
		return len + sizeof(struct udphdr);
	return len + sizeof(struct gre_base_hdr);
}

static void l2vpn_push_udp(const struct l2vpn_endpoints *ends,
			   struct sk_buff *skb, u32 hash)
{
	struct udphdr *udp = __skb_push(skb, sizeof(*udp));

	skb_reset_transport_header(skb);
	/* The hash of some NICs has only its low bits. */
	udp->source = htons(L2VPN_UDP_SOURCE_BASE | hash_32(hash, 14));
	udp->dest = htons(L2VPN_UDP_PORT);
	udp->len = htons(skb->len);
	udp->check = 0;
	/* RFC 7510, section 3: zero over IPv4, required over IPv6. */
	if (ends->peer.family == AF_INET6)
		udp6_set_csum(false, skb, &ends->source.v6, &ends->peer.v6,
			      skb->len);
}

static void l2vpn_push_gre(struct sk_buff *skb)
{
	struct gre_base_hdr *gre = __skb_push(skb, sizeof(*gre));

	skb_reset_transport_header(skb);
	gre->flags = 0;
	gre->protocol = htons(ETH_P_MPLS_UC);
}

static int l2vpn_xmit4(const struct l2vpn_path *path, struct sk_buff *skb,
		       u8 tos, u8 ttl)
{
	struct iphdr *ip = __skb_push(skb, sizeof(*ip));
	struct net *net = dev_net(skb->dev);

	skb_reset_network_header(skb);
	*ip = (struct iphdr){
		.version = 4,
		.ihl = sizeof(*ip) / 4,
		.tos = tos,
		.frag_off = path->fragment ? 0 : htons(IP_DF),
		.ttl = ttl,
		.protocol = l2vpn_overlay_protocol(path->transport),
	};
	ip->saddr = path->ends.source.v4;
	ip->daddr = path->ends.peer.v4;
	ip_select_ident(net, skb, NULL);
	return ip_local_out(net, NULL, skb);
}

static int l2vpn_xmit6(const struct l2vpn_path *path, struct sk_buff *skb,
		       u32 hash, u8 tos, u8 ttl)
{
	struct ipv6hdr *ip = __skb_push(skb, sizeof(*ip));

	skb_reset_network_header(skb);
	ip6_flow_hdr(ip, tos, htonl(hash) & IPV6_FLOWLABEL_MASK);
	ip->nexthdr = l2vpn_overlay_protocol(path->transport);
	ip->hop_limit = ttl;
	ip->saddr = path->ends.source.v6;
	ip->daddr = path->ends.peer.v6;
	return ip6_local_out(dev_net(skb->dev), NULL, skb);
}

/* Consumes the packet. Returns what dev_queue_xmit() would. */
int l2vpn_overlay_xmit(const struct l2vpn_path *path, struct sk_buff *skb,
		       u32 hash, u8 tc, u8 ttl)
{
	u8 class_selector = tc << 5;

	/* Another CPU may just have replaced the path. The dst is still there
	 * under RCU, so borrow it; whoever queues the packet takes a reference.
	 */
	skb_dst_set_noref(skb, path->dst);
	skb_orphan(skb);
	memset(skb->cb, 0, sizeof(skb->cb));
	skb->ignore_df = path->fragment;

	if (path->transport == L2VPN_TRANSPORT_UDP)
		l2vpn_push_udp(&path->ends, skb, hash);
	else
		l2vpn_push_gre(skb);

	if (path->ends.peer.family == AF_INET)
		return l2vpn_xmit4(path, skb, class_selector, ttl);
	return l2vpn_xmit6(path, skb, hash, class_selector, ttl);
}
