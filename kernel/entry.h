/* SPDX-License-Identifier: GPL-2.0 */
/* The three ways in which an skb enters the module, and what holds afterwards.
 *
 * A driver, GRO, a qdisc, a tc action or a packet socket may have left the skb in
 * any state. After its entry:
 *
 *  - It is on no list, and not shared. It may still be a clone, so whoever
 *    writes to it makes a copy first.
 *  - skb->data is at the frame's Ethernet header, which is in the linear part,
 *    or at the pseudowire label. The rest may be in pages or in a frag_list.
 *  - Of a frame, skb->protocol and the network header are as a NIC would leave
 *    them. The outermost VLAN tag is usually in the metadata, and the others are
 *    in the data.
 *  - A checksum that is still to be made starts behind all that the module pulls.
 *    Nothing is claimed about a checksum that a NIC has summed.
 *  - A labelled packet that is to be segmented is TCP or UDP, has its checksum
 *    still to be made, and is checked by software before a NIC segments it. Any
 *    other labelled packet is complete.
 *
 * The hash, the queue, the mark and the rest of the metadata stay with a frame
 * while it goes from port to port, as in a bridge. They do not cross the core:
 * see l2vpn_leave_for_core() and l2vpn_take_over().
 *
 * The entries return a drop reason. They may replace the skb, also by NULL.
 */
#ifndef _L2VPN_ENTRY_H
#define _L2VPN_ENTRY_H

#include <linux/etherdevice.h>
#include <linux/if_vlan.h>
#include <linux/ip.h>

#include "l2vpn.h"

/* No transport header starts earlier in a frame. That is more than all the VLAN
 * tags that the module takes off.
 */
#define L2VPN_FIRST_CHECKSUM (ETH_HLEN + (int)sizeof(struct iphdr))

unsigned int l2vpn_find_link_header(struct sk_buff *skb);
unsigned int l2vpn_settle_offloads(struct sk_buff *skb, unsigned int offset,
				   bool in_ip);

static inline unsigned int l2vpn_own_skb(struct sk_buff **pskb)
{
	*pskb = skb_share_check(*pskb, GFP_ATOMIC);
	if (unlikely(!*pskb))
		return L2VPN_A_DROP_NO_MEMORY;
	/* UDP over IPv6 leaves the segments of a merged packet linked. */
	skb_mark_not_on_list(*pskb);
	return 0;
}

static inline unsigned int l2vpn_vet_frame_checksum(struct sk_buff *skb)
{
	if (skb->ip_summed == CHECKSUM_PARTIAL &&
	    unlikely(skb_checksum_start_offset(skb) < L2VPN_FIRST_CHECKSUM))
		return L2VPN_A_DROP_OFFLOAD;
	skb_forward_csum(skb);
	return 0;
}

/* Moves the outermost tag, if there is one, from the data to the metadata, as
 * a NIC would. skb->data is behind the Ethernet header.
 */
static inline unsigned int l2vpn_untag(struct sk_buff **pskb)
{
	__vlan_hwaccel_clear_tag(*pskb);
	if (!eth_type_vlan((*pskb)->protocol))
		return 0;
	*pskb = skb_vlan_untag(*pskb);
	return *pskb ? 0 : L2VPN_A_DROP_TRUNCATED;
}

/* Does what a NIC does to the frame at skb->data, which has all its tags in the
 * data. Leaves skb->data behind the Ethernet header.
 */
static __always_inline unsigned int l2vpn_parse_ethernet(struct sk_buff **pskb)
{
	struct sk_buff *skb = *pskb;

	if (unlikely(!pskb_may_pull(skb, ETH_HLEN)))
		return L2VPN_A_DROP_TRUNCATED;
	skb->protocol = eth_type_trans(skb, skb->dev);
	skb_reset_network_header(skb);
	skb_reset_mac_len(skb);
	return l2vpn_untag(pskb);
}

/* For a frame that a receive handler has got: from a port, or a tunnel's device. */
static inline unsigned int l2vpn_enter_from_link(struct sk_buff **pskb)
{
	unsigned int reason = l2vpn_own_skb(pskb);
	struct sk_buff *skb = *pskb;

	if (unlikely(reason))
		return reason;
	if (likely(skb->head + skb->mac_header + ETH_HLEN == skb->data))
		__skb_push(skb, ETH_HLEN);
	else
		reason = l2vpn_find_link_header(skb);
	return reason ?: l2vpn_vet_frame_checksum(skb);
}

/* For a frame at skb->data of which nothing is known: one that the host sends
 * through a service's device, or that comes back from being merged.
 */
static inline unsigned int l2vpn_enter_unparsed(struct sk_buff **pskb)
{
	unsigned int reason = l2vpn_own_skb(pskb);

	if (likely(!reason))
		reason = l2vpn_vet_frame_checksum(*pskb);
	if (likely(!reason))
		reason = l2vpn_parse_ethernet(pskb);
	if (likely(!reason))
		__skb_push(*pskb, ETH_HLEN);
	return reason;
}

/* For a packet whose pseudowire label is at @offset: from a core interface or an
 * access link, or with @in_ip from UDP or GRE.
 */
static inline unsigned int l2vpn_enter_labelled(struct sk_buff **pskb,
						unsigned int offset, bool in_ip)
{
	unsigned int reason = l2vpn_own_skb(pskb);
	struct sk_buff *skb = *pskb;

	if (unlikely(reason))
		return reason;
	if (unlikely(skb->ip_summed == CHECKSUM_PARTIAL || skb_is_gso(skb)))
		reason = l2vpn_settle_offloads(skb, offset, in_ip);
	else
		skb->ip_summed = CHECKSUM_NONE;
	if (offset && unlikely(!pskb_pull(skb, offset)))
		return L2VPN_A_DROP_TRUNCATED;
	return reason;
}

#endif /* _L2VPN_ENTRY_H */
