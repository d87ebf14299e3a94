/* SPDX-License-Identifier: GPL-2.0 */
/* Late segmentation: a large TCP packet gets its labels once, and is cut up only
 * at the core device, or never if that is virtual.
 *
 * The kernel's MPLS segmenter, and NICs that offload under MPLS, expect IP right
 * behind the labels. So such a packet has an inner protocol that only we
 * segment, and a GSO type that no NIC takes under MPLS.
 */
#ifndef _L2VPN_GSO_H
#define _L2VPN_GSO_H

#include <linux/skbuff.h>

/* Only software devices, such as veth, have this among their MPLS features. */
#define L2VPN_GSO_MARK SKB_GSO_SCTP

static inline bool l2vpn_gso_is_marked(const struct sk_buff *skb)
{
	return skb_is_gso(skb) && skb_is_gso_tcp(skb) &&
	       skb_shinfo(skb)->gso_type & L2VPN_GSO_MARK;
}

void l2vpn_gso_register(void);
void l2vpn_gso_unregister(void);

/* Whether a GSO frame can be left whole. */
bool l2vpn_gso_can_wait(const struct sk_buff *skb);
/* skb->data is at the payload, and the header is not cloned. */
void l2vpn_gso_mark(struct sk_buff *skb, bool ip);
int l2vpn_gso_unmark(struct sk_buff *skb);
/* The length from skb->data of the longest segment. */
unsigned int l2vpn_gso_longest(const struct sk_buff *skb);
/* Returns a list. After an error, @skb is left to free. */
struct sk_buff *l2vpn_gso_segment(struct sk_buff *skb);

#endif /* _L2VPN_GSO_H */
