/* SPDX-License-Identifier: GPL-2.0 */
/* GRO for what comes out of a pseudowire, since the core device cannot merge
 * under MPLS. TCP on its way to a port takes a turn through the service device's
 * GRO cells, and an ingress hook catches it again.
 */
#ifndef _L2VPN_MERGE_H
#define _L2VPN_MERGE_H

#include <linux/ip.h>
#include <linux/ipv6.h>

#include "forwarder.h"

int l2vpn_merge_init(struct l2vpn_forwarder *fwd);
void l2vpn_merge_uninit(struct l2vpn_forwarder *fwd);
void l2vpn_merge(const struct l2vpn_circuit *port, struct sk_buff *skb);

/* All of TCP takes that way, or a flow would overtake itself. */
static inline bool l2vpn_merge_wants(const struct sk_buff *skb)
{
	unsigned int at = ETH_HLEN;

	if (skb->protocol == htons(ETH_P_IP))
		at += offsetof(struct iphdr, protocol);
	else if (skb->protocol == htons(ETH_P_IPV6))
		at += offsetof(struct ipv6hdr, nexthdr);
	else
		return false;
	return at < skb_headlen(skb) && skb->data[at] == IPPROTO_TCP;
}

#endif /* _L2VPN_MERGE_H */
