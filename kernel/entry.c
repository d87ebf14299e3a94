// SPDX-License-Identifier: GPL-2.0
/* What the entries of entry.h need only for unusual packets. */

#include <net/ip_tunnels.h>

#include "entry.h"
#include "gso.h"

/* A VLAN device without "reorder_hdr" puts its own tag back into each frame. */
static bool l2vpn_shows_own_tag(const struct net_device *dev)
{
#if IS_ENABLED(CONFIG_VLAN_8021Q)
	return is_vlan_dev(dev) &&
	       !(vlan_dev_priv(dev)->flags & VLAN_FLAG_REORDER_HDR);
#else
	return false;
#endif
}

/* Moves skb->data to a link header that is not the usual 14 bytes before it. A tc
 * action may have put tags or labels there, or redirected a packet that has none.
 */
unsigned int l2vpn_find_link_header(struct sk_buff *skb)
{
	int len = skb->data - (skb->head + skb->mac_header);

	if (!skb_mac_header_was_set(skb) || len < ETH_HLEN)
		return L2VPN_A_DROP_TRUNCATED;
	__skb_push(skb, len);
	if (len >= VLAN_ETH_HLEN && l2vpn_shows_own_tag(skb->dev)) {
		if (skb_cow_head(skb, 0))
			return L2VPN_A_DROP_NO_MEMORY;
		memmove(skb->data + VLAN_HLEN, skb->data, 2 * ETH_ALEN);
		__skb_pull(skb, VLAN_HLEN);
		skb_reset_mac_header(skb);
	}
	skb->protocol = skb_eth_hdr(skb)->h_proto;
	skb_set_network_header(skb, ETH_HLEN);
	skb_reset_mac_len(skb);
	return 0;
}

/* A virtual link, such as veth, passes on a packet with the work that its sender
 * left for a NIC. That work may be for the payload, or only for the IP and UDP
 * headers that end at @offset.
 */
unsigned int l2vpn_settle_offloads(struct sk_buff *skb, unsigned int offset,
				   bool in_ip)
{
	bool for_payload = skb->ip_summed == CHECKSUM_PARTIAL &&
			   skb_checksum_start_offset(skb) >=
				   (int)(offset + L2VPN_GSO_FIRST_CHECKSUM);

	if (!skb_is_gso(skb)) {
		if (for_payload)
			return l2vpn_finish_checksum(skb);
		skb->ip_summed = CHECKSUM_NONE;
		return 0;
	}
	if (in_ip && iptunnel_pull_offloads(skb))
		return L2VPN_A_DROP_NO_MEMORY;
	return for_payload ? l2vpn_gso_accept(skb) : L2VPN_A_DROP_OFFLOAD;
}
