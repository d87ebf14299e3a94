// SPDX-License-Identifier: GPL-2.0

#include <linux/jhash.h>
#include <net/gro.h>

#include "label.h"
#include "steer.h"

/* The hash of the frame or the IP packet at @offset, or 0. */
static u32 l2vpn_steer_payload(struct sk_buff *skb, unsigned int offset,
			       bool ip)
{
	int network = skb_network_offset(skb);
	__be16 protocol = skb->protocol;
	struct ethhdr eth;
	u32 hash;

	if (skb_copy_bits(skb, offset, &eth, sizeof(eth)))
		return 0;
	if (ip) {
		skb->protocol =
			htons(eth.h_dest[0] >> 4 == 4 ? ETH_P_IP : ETH_P_IPV6);
	} else {
		skb->protocol = eth.h_proto;
		offset += ETH_HLEN;
	}
	skb_set_network_header(skb, offset);
	skb_clear_hash(skb);
	hash = skb_get_hash(skb);
	skb_set_network_header(skb, network);
	skb->protocol = protocol;
	return hash;
}

static u32 l2vpn_steer_hash(struct sk_buff *skb, const struct l2vpn_sink *sink,
			    unsigned int offset)
{
	struct l2vpn_framing framing = l2vpn_sink_framing(sink);
	__be32 stack[2];
	u32 flow = 0;

	if (skb_copy_bits(skb, offset, stack, sizeof(stack)))
		return 0;
	if (!(stack[0] & htonl(MPLS_LS_S_MASK)))
		flow = l2vpn_lse_label(ntohl(stack[1]));
	else if (!framing.opaque)
		flow = l2vpn_steer_payload(
			skb, offset + MPLS_HLEN * (1 + framing.control_word),
			framing.ip);
	return jhash_2words(l2vpn_lse_label(ntohl(stack[0])), flow, 0);
}

/* This merges nothing. GRO is just the last place before the steering. */
static struct sk_buff *l2vpn_steer_receive(struct list_head *head,
					   struct sk_buff *skb)
{
	struct l2vpn_net *ln = l2vpn_net(dev_net(skb->dev));
	unsigned int offset = skb_gro_offset(skb);
	const struct l2vpn_sink *sink;

	NAPI_GRO_CB(skb)->flush = 1;
	if (!l2vpn_compat_steering() || offset)
		return NULL;
	sink = l2vpn_label_demux(ln, skb, &offset);
	if (sink)
		__skb_set_sw_hash(skb, l2vpn_steer_hash(skb, sink, offset),
				  true);
	return NULL;
}

static struct packet_offload l2vpn_steer_offload __read_mostly = {
	.type = cpu_to_be16(ETH_P_MPLS_UC),
	.priority = 20,
	.callbacks.gro_receive = l2vpn_steer_receive,
};

void l2vpn_steer_register(void)
{
	dev_add_offload(&l2vpn_steer_offload);
}

void l2vpn_steer_unregister(void)
{
	dev_remove_offload(&l2vpn_steer_offload);
}
