// SPDX-License-Identifier: GPL-2.0

#include <linux/etherdevice.h>
#include <linux/if_vlan.h>
#include <linux/kmod.h>
#include <linux/tcp.h>

#include "gso.h"

/* These never leave the host. As with ETH_P_802_2, no frame has such a type. */
#define L2VPN_P_FRAME 0x04fe
#define L2VPN_P_PACKET 0x04ff

/* A shorter segment may need a length in its control word. */
#define L2VPN_GSO_SHORTEST 8

static bool l2vpn_gso_works __read_mostly;

static unsigned int l2vpn_gso_header_len(const struct sk_buff *skb)
{
	return skb_transport_offset(skb) + tcp_hdrlen(skb);
}

unsigned int l2vpn_gso_longest(const struct sk_buff *skb)
{
	return min(skb->len,
		   l2vpn_gso_header_len(skb) + skb_shinfo(skb)->gso_size);
}

bool l2vpn_gso_can_wait(const struct sk_buff *skb)
{
	unsigned int size = skb_shinfo(skb)->gso_size, last;
	int start = skb_checksum_start_offset(skb);

	if (!l2vpn_gso_works || !skb_is_gso_tcp(skb) || skb->encapsulation ||
	    skb_shinfo(skb)->gso_type &
		    (SKB_GSO_FRAGLIST | SKB_GSO_PARTIAL | L2VPN_GSO_MARK) ||
	    skb->ip_summed != CHECKSUM_PARTIAL ||
	    skb->len > GSO_LEGACY_MAX_SIZE ||
	    start != skb_transport_offset(skb) || start < ETH_HLEN ||
	    start + sizeof(struct tcphdr) > skb_headlen(skb) ||
	    l2vpn_gso_header_len(skb) + size >= skb->len)
		return false;
	last = (skb->len - l2vpn_gso_header_len(skb) - 1) % size + 1;
	return last >= L2VPN_GSO_SHORTEST;
}

void l2vpn_gso_mark(struct sk_buff *skb, bool ip)
{
	skb_shinfo(skb)->gso_type |= L2VPN_GSO_MARK;
	skb_shinfo(skb)->gso_segs =
		DIV_ROUND_UP(skb->len - l2vpn_gso_header_len(skb),
			     skb_shinfo(skb)->gso_size);
	skb_reset_inner_network_header(skb);
	skb_set_inner_protocol(skb, htons(ip ? L2VPN_P_PACKET : L2VPN_P_FRAME));
}

int l2vpn_gso_unmark(struct sk_buff *skb)
{
	int err = skb_header_unclone(skb, GFP_ATOMIC);

	if (!err) {
		skb_shinfo(skb)->gso_type &= ~L2VPN_GSO_MARK;
		skb->inner_protocol = 0;
	}
	return err;
}

struct sk_buff *l2vpn_gso_segment(struct sk_buff *skb)
{
	struct sk_buff *segs = skb_gso_segment(skb, NETIF_F_SG);

	if (!segs) {
		skb_gso_reset(skb);
		return skb;
	}
	if (!IS_ERR(segs))
		consume_skb(skb);
	return segs;
}

/* The MPLS segmenter has put the MAC header at the payload. It copies all before
 * that into each segment, and the checksums are made here.
 */
static struct sk_buff *l2vpn_gso_inner(struct sk_buff *skb,
				       netdev_features_t features)
{
	bool frame = skb->protocol == htons(L2VPN_P_FRAME);
	struct sk_buff *segs;

	if (!l2vpn_gso_is_marked(skb) || !pskb_may_pull(skb, ETH_HLEN))
		return ERR_PTR(-EINVAL);
	if (frame) {
		skb->protocol = skb_eth_hdr(skb)->h_proto;
		skb->mac_len = eth_type_vlan(skb->protocol) ? 0 : ETH_HLEN;
	} else {
		skb->protocol =
			htons(*skb->data >> 4 == 4 ? ETH_P_IP : ETH_P_IPV6);
	}
	if (!eth_proto_is_802_3(skb->protocol))
		return ERR_PTR(-EINVAL);

	segs = skb_mac_gso_segment(skb, features & NETIF_F_SG);
	if (IS_ERR_OR_NULL(segs))
		return segs;
	for (skb = segs; skb; skb = skb->next) {
		if (skb->ip_summed == CHECKSUM_PARTIAL &&
		    skb_checksum_help(skb)) {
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
