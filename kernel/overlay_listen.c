// SPDX-License-Identifier: GPL-2.0
/* Receiving MPLS in UDP and in GRE. */

#include <linux/netfilter_ipv4.h>
#include <linux/netfilter_ipv6.h>
#include <net/gre.h>
#include <net/udp_tunnel.h>
#include <net/xfrm.h>

#include "core.h"
#include "dispatch.h"
#include "overlay.h"
#include "tunnel.h"

static struct l2vpn_arrival
l2vpn_overlay_arrival(const struct sk_buff *skb, enum l2vpn_transport transport)
{
	struct l2vpn_arrival how = { .transport = transport };

	if (skb->protocol == htons(ETH_P_IP))
		how.source = l2vpn_addr4(ip_hdr(skb)->saddr);
	else
		how.source = l2vpn_addr6(&ipv6_hdr(skb)->saddr);
	return how;
}

static void l2vpn_overlay_rcv(struct l2vpn_net *ln, struct l2vpn_sink *sink,
			      struct sk_buff *skb, unsigned int offset,
			      const struct l2vpn_arrival *how)
{
	/* A VRF puts its own index in skb_iif, and notes that of the link. */
	int in_vrf = how->source.family == AF_INET ? inet_sdif(skb) :
						     inet6_sdif(skb);

	/* Anyone can forge the peer's address, but not from outside the core. */
	if (likely(l2vpn_core_find(ln, in_vrf ?: skb->skb_iif)))
		l2vpn_label_rcv(ln, sink, skb, offset, how);
	else
		l2vpn_drop(ln->drops, skb, L2VPN_A_DROP_NOT_CORE);
}

static int l2vpn_udp_rcv(struct sock *sk, struct sk_buff *skb)
{
	struct l2vpn_arrival how =
		l2vpn_overlay_arrival(skb, L2VPN_TRANSPORT_UDP);
	struct l2vpn_net *ln = l2vpn_net(sock_net(sk));
	unsigned int offset = sizeof(struct udphdr);
	struct l2vpn_sink *sink;

	sink = l2vpn_label_demux(ln, skb, &offset);
	if (sink)
		l2vpn_overlay_rcv(ln, sink, skb, offset, &how);
	else
		l2vpn_drop(ln->drops, skb, L2VPN_A_DROP_UNKNOWN_LABEL);
	return 0;
}

/* Without this, UDP would not believe an ICMP error about what we have sent, whose
 * source port no socket has.
 */
static int l2vpn_udp_owns_error(struct sock *sk, struct sk_buff *skb)
{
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

/* The kernel's GRE demultiplexers have room for one user each, and taking that
 * would shut out ip_gre and ip6_gre. A hook takes the packets that have the label
 * of a GRE pseudowire and come from its peer, and leaves the rest to the host.
 */
static unsigned int l2vpn_gre_hook(void *priv, struct sk_buff *skb,
				   const struct nf_hook_state *state)
{
	struct l2vpn_net *ln = l2vpn_net(state->net);
	int start = l2vpn_gre_offset(skb);
	const struct l2vpn_tunnel *tunnel;
	const struct gre_base_hdr *gre;
	struct gre_base_hdr copy;
	struct l2vpn_arrival how;
	struct l2vpn_sink *sink;
	unsigned int offset;

	if (start < 0)
		return NF_ACCEPT;
	/* RFC 4023, section 4: no optional field. */
	gre = skb_header_pointer(skb, start, sizeof(copy), &copy);
	if (!gre || gre->flags || gre->protocol != htons(ETH_P_MPLS_UC))
		return NF_ACCEPT;

	offset = start + sizeof(copy);
	how = l2vpn_overlay_arrival(skb, L2VPN_TRANSPORT_GRE);
	sink = l2vpn_label_demux(ln, skb, &offset);
	tunnel = sink ? l2vpn_sink_tunnel(sink, &how) : NULL;
	if (!tunnel)
		return NF_ACCEPT;
	if (!l2vpn_tunnel_matches(tunnel, &how)) {
		/* The clone is refused and counted, in case the peer is misset. */
		skb = skb_clone(skb, GFP_ATOMIC);
		if (skb)
			l2vpn_overlay_rcv(ln, sink, skb, offset, &how);
		return NF_ACCEPT;
	}
	if (!xfrm_policy_check(NULL, XFRM_POLICY_IN, skb, state->pf))
		return NF_DROP;

	l2vpn_overlay_rcv(ln, sink, skb, offset, &how);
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
		.encap_err_lookup = l2vpn_udp_owns_error,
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

/* The kernel learns a path's MTU from an ICMP error only if a socket or a driver
 * has the protocol that the error quotes. This socket is there for that alone, and
 * has no room for any packet.
 */
static int l2vpn_gre_open(struct net *net, sa_family_t family,
			  struct socket **sock)
{
	int err = sock_create_kern(net, family, SOCK_RAW, IPPROTO_GRE, sock);

	if (err)
		return err;
	WRITE_ONCE((*sock)->sk->sk_rcvbuf, 0);
	if (family == AF_INET6)
		ip6_sock_set_recverr((*sock)->sk);
	err = nf_register_net_hook(net, &l2vpn_gre_hooks[family == AF_INET6]);
	if (err)
		sock_release(*sock);
	return err;
}

/* NULL for a transport that needs none. */
static struct l2vpn_listener *l2vpn_listener(struct l2vpn_net *ln,
					     enum l2vpn_transport transport,
					     sa_family_t family)
{
	if (transport == L2VPN_TRANSPORT_UDP)
		return &ln->overlay.udp[family == AF_INET6];
	if (transport == L2VPN_TRANSPORT_GRE)
		return &ln->overlay.gre[family == AF_INET6];
	return NULL;
}

int l2vpn_overlay_get(struct l2vpn_net *ln, enum l2vpn_transport transport,
		      sa_family_t family, struct netlink_ext_ack *extack)
{
	struct l2vpn_listener *listener = l2vpn_listener(ln, transport, family);
	int err;

	if (!listener || listener->users++)
		return 0;
	if (transport == L2VPN_TRANSPORT_UDP)
		err = l2vpn_udp_open(ln->net, family, &listener->socket,
				     extack);
	else
		err = l2vpn_gre_open(ln->net, family, &listener->socket);
	if (err)
		listener->users = 0;
	return err;
}

void l2vpn_overlay_put(struct l2vpn_net *ln, enum l2vpn_transport transport,
		       sa_family_t family)
{
	struct l2vpn_listener *listener = l2vpn_listener(ln, transport, family);

	if (!listener || --listener->users)
		return;
	if (transport == L2VPN_TRANSPORT_UDP) {
		udp_tunnel_sock_release(listener->socket->sk);
	} else {
		nf_unregister_net_hook(ln->net,
				       &l2vpn_gre_hooks[family == AF_INET6]);
		sock_release(listener->socket);
	}
}
