// SPDX-License-Identifier: GPL-2.0

#include <linux/netfilter_ipv4.h>
#include <linux/netfilter_ipv6.h>
#include <net/gre.h>
#include <net/ip6_checksum.h>
#include <net/udp_tunnel.h>
#include <net/xfrm.h>

#include "core.h"
#include "label.h"
#include "overlay.h"
#include "path.h"

/* RFC 7510, section 3: 14 bits of entropy in the dynamic port range. */
#define L2VPN_UDP_SOURCE_BASE 0xc000

static void l2vpn_overlay_rcv(struct l2vpn_net *ln, struct l2vpn_sink *sink,
			      struct sk_buff *skb, unsigned int offset,
			      enum l2vpn_transport transport)
{
	struct l2vpn_arrival how = { offset, transport };

	/* Anyone can forge the peer's address, but not from outside the core. */
	if (!l2vpn_core_find(ln, skb->skb_iif)) {
		l2vpn_drop(ln->drops, skb, L2VPN_A_DROP_NOT_CORE);
		return;
	}

	if (skb->protocol == htons(ETH_P_IP))
		how.source = l2vpn_addr4(ip_hdr(skb)->saddr);
	else
		how.source = l2vpn_addr6(&ipv6_hdr(skb)->saddr);
	l2vpn_label_rcv(sink, skb, &how);
}

static int l2vpn_udp_rcv(struct sock *sk, struct sk_buff *skb)
{
	struct l2vpn_net *ln = l2vpn_net(sock_net(sk));
	unsigned int offset = sizeof(struct udphdr);
	struct l2vpn_sink *sink;

	/* UDP over IPv6 leaves the segments of a merged packet linked. */
	skb_mark_not_on_list(skb);
	sink = l2vpn_label_demux(ln, skb, &offset);
	if (sink)
		l2vpn_overlay_rcv(ln, sink, skb, offset, L2VPN_TRANSPORT_UDP);
	else
		l2vpn_drop(ln->drops, skb, L2VPN_A_DROP_UNKNOWN_LABEL);
	return 0;
}

/* Where the GRE header starts, or a negative number if there is none. */
static int l2vpn_gre_offset(const struct sk_buff *skb)
{
	__be16 fragment;
	u8 protocol;
	int offset;

	if (skb->protocol == htons(ETH_P_IP))
		return ip_hdr(skb)->protocol == IPPROTO_GRE ? ip_hdrlen(skb) :
							      -1;

	protocol = ipv6_hdr(skb)->nexthdr;
	offset = ipv6_skip_exthdr(skb, sizeof(struct ipv6hdr), &protocol,
				  &fragment);
	return protocol == IPPROTO_GRE && !fragment ? offset : -1;
}

/* The GRE protocol handler has room for one user, and taking it would shut out
 * ip_gre. A hook takes the packets that have our labels and leaves the rest.
 */
static unsigned int l2vpn_gre_hook(void *priv, struct sk_buff *skb,
				   const struct nf_hook_state *state)
{
	struct l2vpn_net *ln = l2vpn_net(state->net);
	int start = l2vpn_gre_offset(skb);
	const struct gre_base_hdr *gre;
	struct gre_base_hdr copy;
	struct l2vpn_sink *sink;
	unsigned int offset;

	if (start < 0)
		return NF_ACCEPT;
	/* RFC 4023, section 4: no optional field. */
	gre = skb_header_pointer(skb, start, sizeof(copy), &copy);
	if (!gre || gre->flags || gre->protocol != htons(ETH_P_MPLS_UC))
		return NF_ACCEPT;

	offset = start + sizeof(copy);
	sink = l2vpn_label_demux(ln, skb, &offset);
	if (!sink)
		return NF_ACCEPT;
	if (!xfrm_policy_check(NULL, XFRM_POLICY_IN, skb, state->pf))
		return NF_DROP;

	l2vpn_overlay_rcv(ln, sink, skb, offset, L2VPN_TRANSPORT_GRE);
	return NF_STOLEN;
}

/* Last, so that the operator's firewall sees the packets first. */
static const struct nf_hook_ops l2vpn_gre_hooks[] = {
	{
		.hook = l2vpn_gre_hook,
		.pf = NFPROTO_IPV4,
		.hooknum = NF_INET_LOCAL_IN,
		.priority = NF_IP_PRI_LAST,
	},
	{
		.hook = l2vpn_gre_hook,
		.pf = NFPROTO_IPV6,
		.hooknum = NF_INET_LOCAL_IN,
		.priority = NF_IP6_PRI_LAST,
	},
};

static int l2vpn_udp_open(struct net *net, sa_family_t family,
			  struct socket **sock, struct netlink_ext_ack *extack)
{
	struct udp_port_cfg port = {
		.family = family,
		.local_udp_port = htons(L2VPN_UDP_PORT),
		.use_udp6_rx_checksums = true,
		.ipv6_v6only = true,
	};
	struct udp_tunnel_sock_cfg tunnel = {
		.encap_type = 1,
		.encap_rcv = l2vpn_udp_rcv,
	};
	int err;

	err = udp_sock_create(net, &port, sock);
	if (err) {
		NL_SET_ERR_MSG(extack, "Cannot listen on UDP port 6635");
		return err;
	}
	setup_udp_tunnel_sock(net, (*sock)->sk, &tunnel);
	return 0;
}

int l2vpn_overlay_get(struct l2vpn_net *ln, enum l2vpn_transport transport,
		      sa_family_t family, struct netlink_ext_ack *extack)
{
	struct l2vpn_overlay *overlay = &ln->overlay;
	bool v6 = family == AF_INET6;
	int err = 0;

	if (transport == L2VPN_TRANSPORT_UDP) {
		if (!overlay->udp_users[v6])
			err = l2vpn_udp_open(ln->net, family, &overlay->udp[v6],
					     extack);
		overlay->udp_users[v6] += !err;
	} else if (transport == L2VPN_TRANSPORT_GRE) {
		if (!overlay->gre_users[v6])
			err = nf_register_net_hook(ln->net,
						   &l2vpn_gre_hooks[v6]);
		overlay->gre_users[v6] += !err;
	}
	return err;
}

void l2vpn_overlay_put(struct l2vpn_net *ln, enum l2vpn_transport transport,
		       sa_family_t family)
{
	struct l2vpn_overlay *overlay = &ln->overlay;
	bool v6 = family == AF_INET6;

	if (transport == L2VPN_TRANSPORT_UDP && !--overlay->udp_users[v6])
		udp_tunnel_sock_release(overlay->udp[v6]->sk);
	else if (transport == L2VPN_TRANSPORT_GRE && !--overlay->gre_users[v6])
		nf_unregister_net_hook(ln->net, &l2vpn_gre_hooks[v6]);
}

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
	udp->source = htons(L2VPN_UDP_SOURCE_BASE | hash >> 18);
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
