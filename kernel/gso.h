/* SPDX-License-Identifier: GPL-2.0 */
/* Segmentation and checksums that a packet's sender has left to a NIC.
 *
 * A large TCP packet gets its labels once, and is cut up only at the core device,
 * or never if that is virtual. The kernel's MPLS segmenter, and NICs that offload
 * under MPLS, expect IP right behind the labels. So such a packet is marked as one
 * that software has to look at first, and names gso.c as its segmenter.
 *
 * Functions that return an unsigned reason return a drop reason.
 */
#ifndef _L2VPN_GSO_H
#define _L2VPN_GSO_H

#include <linux/ip.h>
#include <linux/skbuff.h>
#include <net/mpls.h>

#include "l2vpn.h"

/* No transport header starts earlier behind a pseudowire label's start. */
#define L2VPN_GSO_FIRST_CHECKSUM (MPLS_HLEN + sizeof(struct iphdr))

void l2vpn_gso_register(void);
void l2vpn_gso_unregister(void);

static inline unsigned int l2vpn_finish_checksum(struct sk_buff *skb)
{
	/* With no features, this also makes the CRC of SCTP. */
	if (skb->ip_summed == CHECKSUM_PARTIAL &&
	    unlikely(skb_csum_hwoffload_help(skb, 0)))
		return L2VPN_A_DROP_OFFLOAD;
	skb->ip_summed = CHECKSUM_NONE;
	return 0;
}

/* The length from skb->data of the longest segment, or UINT_MAX if that cannot be
 * told without segmenting.
 */
unsigned int l2vpn_gso_longest(const struct sk_buff *skb);
/* Whether a GSO frame can be left whole under labels. */
bool l2vpn_gso_can_defer(const struct sk_buff *skb);
/* skb->data is at the payload of such a frame, and the header is not cloned. */
void l2vpn_gso_defer(struct sk_buff *skb, bool ip);
/* Whether l2vpn_gso_defer() has made the labelled packet. */
bool l2vpn_gso_is_deferred(const struct sk_buff *skb);
/* Takes a labelled GSO packet that a virtual link has left whole. */
unsigned int l2vpn_gso_accept(struct sk_buff *skb);
/* Replaces *@pskb by the list of its segments. After an error it is unchanged. */
unsigned int l2vpn_gso_segment(struct sk_buff **pskb);

/* Walks a list of segments, and takes each off the list. */
#define l2vpn_for_each_segment(skb, next)                                     \
	for (; (skb) && ((next) = (skb)->next, skb_mark_not_on_list(skb), 1); \
	     (skb) = (next))

#endif /* _L2VPN_GSO_H */
