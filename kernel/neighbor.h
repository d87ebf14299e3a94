/* SPDX-License-Identifier: GPL-2.0 */
/* ARP (RFC 826) and IPv6 neighbour discovery (RFC 4861), as seen and as sent. */
#ifndef _L2VPN_NEIGHBOR_H
#define _L2VPN_NEIGHBOR_H

#include <linux/if_arp.h>
#include <net/ndisc.h>

#include "addr.h"

struct l2vpn_arp {
	struct arphdr hdr;
	u8 sender_hw[ETH_ALEN];
	__be32 sender;
	u8 target_hw[ETH_ALEN];
	__be32 target;
} __packed;

/* Sections 4.3 and 4.4, with one link-layer address option. */
struct l2vpn_nd {
	struct ipv6hdr ip;
	struct icmp6hdr icmp;
	struct in6_addr target;
	struct nd_opt_hdr option;
	u8 option_addr[ETH_ALEN];
};

#define L2VPN_ND_MIN offsetof(struct l2vpn_nd, option)

/* A question about @target, or an answer to it about @sender. */
struct l2vpn_neighbor_msg {
	const u8 *dest; /* NULL to ask everybody */
	const u8 *sender_hw;
	struct l2vpn_addr sender, target;
	bool answer;
};

/* Returns a frame, or NULL. */
struct sk_buff *l2vpn_neighbor_build(struct net_device *dev,
				     const struct l2vpn_neighbor_msg *msg);
/* Returns false unless the frame is ARP for IPv4 over Ethernet. */
bool l2vpn_arp_read(const struct sk_buff *skb, struct l2vpn_arp *arp);
/* Makes a frame of the packet at skb->data, which has the headroom. */
void l2vpn_push_ethernet(struct sk_buff *skb, const u8 *dest, const u8 *source,
			 __be16 protocol);

#endif /* _L2VPN_NEIGHBOR_H */
