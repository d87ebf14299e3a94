// SPDX-License-Identifier: GPL-2.0

#include <linux/etherdevice.h>
#include <linux/if_vlan.h>
#include <linux/kmod.h>
#include <linux/tcp.h>
#include <linux/udp.h>

#include "gso.h"

/* The MPLS segmenter finds the payload's segmenter by skb->inner_protocol. It has
 * none for an Ethernet frame, and would leave an IP packet to the NIC. These two
 * name ours. They never leave the host: as with ETH_P_802_2, a frame cannot have
 * such a type.
 */
#define L2VPN_P_FRAME 0x04fe
#define L2VPN_P_PACKET 0x04ff

/* A shorter segment may need a length in its control word. */
#define L2VPN_GSO_SHORTEST 8

#define L2VPN_GSO_TCP (SKB_GSO_TCPV4 | SKB_GSO_TCPV6)

/* With one of these, there is more to a packet than one transport header. */
#define L2VPN_GSO_LAYERED                                                   \
	(SKB_GSO_GRE | SKB_GSO_GRE_CSUM | SKB_GSO_IPXIP4 | SKB_GSO_IPXIP6 | \
	 SKB_GSO_UDP_TUNNEL | SKB_GSO_UDP_TUNNEL_CSUM | SKB_GSO_ESP |       \
	 SKB_GSO_TUNNEL_REMCSUM | SKB_GSO_PARTIAL | SKB_GSO_FRAGLIST)

/* A device that has both under MPLS segments nothing, but passes packets on. */
#define L2VPN_VIRTUAL_LINK (NETIF_F_GSO_SCTP | NETIF_F_GSO_FRAGLIST)

static bool l2vpn_gso_works __read_mostly;

/* Of all headers from skb->data on, or 0 if that is not known. */
static unsigned int l2vpn_gso_header_len(const struct sk_buff *skb)
{
	unsigned int type = skb_shinfo(skb)->gso_type;
	int start = skb_checksum_start_offset(skb);

	if (skb->ip_summed != CHECKSUM_PARTIAL || start < 0)
		return 0;
	if (type & SKB_GSO_UDP_L4)
		return start + sizeof(struct udphdr);
	if (!(type & L2VPN_GSO_TCP) ||
	    start + sizeof(struct tcphdr) > skb_headlen(skb))
		return 0;
	return start + __tcp_hdrlen((const void *)skb_checksum_start(skb));
}

unsigned int l2vpn_gso_longest(const struct sk_buff *skb)
{
	unsigned int header_len = l2vpn_gso_header_len(skb);

	if (!header_len || skb_shinfo(skb)->gso_type & SKB_GSO_ESP)
		return UINT_MAX;
	return min(skb->len, header_len + skb_shinfo(skb)->gso_size);
}

bool l2vpn_gso_can_defer(const struct sk_buff *skb)
{
	unsigned int header_len = l2vpn_gso_header_len(skb);
	unsigned int size = skb_shinfo(skb)->gso_size, last;

	if (!l2vpn_gso_works || !skb_is_gso_tcp(skb) || skb->encapsulation ||
	    skb_shinfo(skb)->gso_type & L2VPN_GSO_LAYERED ||
	    skb->len > GSO_LEGACY_MAX_SIZE || !header_len ||
	    header_len + size >= skb->len)
		return false;
	last = (skb->len - header_len - 1) % size + 1;
	return last >= L2VPN_GSO_SHORTEST;
}

void l2vpn_gso_defer(struct sk_buff *skb, bool ip)
{
	skb_shinfo(skb)->gso_type |= SKB_GSO_DODGY;
	skb_shinfo(skb)->gso_segs =
		DIV_ROUND_UP(skb->len - l2vpn_gso_header_len(skb),
			     skb_shinfo(skb)->gso_size);
	skb_set_transport_header(skb, skb_checksum_start_offset(skb));
	skb_reset_inner_mac_header(skb);
	skb_reset_inner_network_header(skb);
	skb_set_inner_transport_header(skb, skb_transport_offset(skb));
	skb_set_inner_protocol(skb, htons(ip ? L2VPN_P_PACKET : L2VPN_P_FRAME));
}

bool l2vpn_gso_is_deferred(const struct sk_buff *skb)
{
	return skb->inner_protocol == htons(L2VPN_P_FRAME) ||
	       skb->inner_protocol == htons(L2VPN_P_PACKET);
}

unsigned int l2vpn_gso_accept(struct sk_buff *skb)
{
	if (skb_shinfo(skb)->gso_type & L2VPN_GSO_LAYERED ||
	    !l2vpn_gso_header_len(skb))
		return L2VPN_A_DROP_OFFLOAD;

	/* The label may make something else of the payload than its sender did. */
	if (!(skb_shinfo(skb)->gso_type & SKB_GSO_DODGY)) {
		if (skb_header_unclone(skb, GFP_ATOMIC))
			return L2VPN_A_DROP_NO_MEMORY;
		skb_shinfo(skb)->gso_type |= SKB_GSO_DODGY;
	}
	/* The MPLS segmenter changes these two when it leaves a packet whole. */
	skb->encapsulation = 0;
	skb_set_transport_header(skb, skb_checksum_start_offset(skb));
	return 0;
}

unsigned int l2vpn_gso_segment(struct sk_buff **pskb)
{
	struct sk_buff *segs = skb_gso_segment(*pskb, NETIF_F_SG);

	if (IS_ERR_OR_NULL(segs))
		return L2VPN_A_DROP_OFFLOAD;
	consume_skb(*pskb);
	*pskb = segs;
	return 0;
}

/* Sets skb->protocol to that of the payload at skb->data, and says if that is IP.
 * With tc, any user can make a packet that gets here.
 */
static bool l2vpn_gso_find_ip(struct sk_buff *skb)
{
	__be16 protocol;

	if (!pskb_may_pull(skb, ETH_HLEN))
		return false;
	if (skb->protocol == htons(L2VPN_P_PACKET)) {
		skb->protocol =
			htons(*skb->data >> 4 == 4 ? ETH_P_IP : ETH_P_IPV6);
		return true;
	}
	skb->protocol = skb_eth_hdr(skb)->h_proto;
	skb->mac_len = eth_type_vlan(skb->protocol) ? 0 : ETH_HLEN;
	protocol = vlan_get_protocol(skb);
	return protocol == htons(ETH_P_IP) || protocol == htons(ETH_P_IPV6);
}

/* The MPLS segmenter has put the MAC header at the payload. It copies all before
 * that into each segment, and the checksums are made here.
 */
static struct sk_buff *l2vpn_gso_inner(struct sk_buff *skb,
				       netdev_features_t features)
{
	struct sk_buff *segs;

	if (!skb_is_gso_tcp(skb) || skb->ip_summed != CHECKSUM_PARTIAL ||
	    skb_shinfo(skb)->gso_type & L2VPN_GSO_LAYERED)
		return ERR_PTR(-EINVAL);
	if ((features & L2VPN_VIRTUAL_LINK) == L2VPN_VIRTUAL_LINK &&
	    skb_gso_ok(skb, features | NETIF_F_GSO_ROBUST))
		return NULL;
	if (!l2vpn_gso_find_ip(skb))
		return ERR_PTR(-EINVAL);

	skb->encapsulation = 0;
	segs = skb_mac_gso_segment(skb, features & NETIF_F_SG);
	if (IS_ERR_OR_NULL(segs))
		return segs;
	for (skb = segs; skb; skb = skb->next) {
		if (l2vpn_finish_checksum(skb)) {
			kfree_skb_list(segs);
			return ERR_PTR(-ENOMEM);
		}
	}
	return segs;
}

static struct packet_offload l2vpn_gso_offloads[] __read_mostly = {
	{
		.type = cpu_to_be16(L2VPN_P_FRAME),
		.priority = 20,
		.callbacks.gso_segment = l2vpn_gso_inner,
	},
	{
		.type = cpu_to_be16(L2VPN_P_PACKET),
		.priority = 20,
		.callbacks.gso_segment = l2vpn_gso_inner,
	},
};

void l2vpn_gso_register(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(l2vpn_gso_offloads); i++)
		dev_add_offload(&l2vpn_gso_offloads[i]);
	/* Without that, every packet is segmented before it gets its labels. */
	l2vpn_gso_works =
		IS_BUILTIN(CONFIG_NET_MPLS_GSO) ||
		(IS_MODULE(CONFIG_NET_MPLS_GSO) && !request_module("mpls_gso"));
}

void l2vpn_gso_unregister(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(l2vpn_gso_offloads); i++)
		dev_remove_offload(&l2vpn_gso_offloads[i]);
}
