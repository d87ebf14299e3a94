/* SPDX-License-Identifier: GPL-2.0 */
/* GRO for what comes out of a pseudowire, since the core device cannot merge
 * under MPLS. As with any tunnel, TCP takes a turn through the GRO cells of the
 * service's device. The device receives the whole frame as a packet of the type
 * ETH_P_TEB, which GRO understands and the host's IP stack does not. A packet
 * type on the device takes it back, and sends it to the port of its destination.
 */
#ifndef _L2VPN_MERGE_H
#define _L2VPN_MERGE_H

#include <linux/ip.h>
#include <linux/ipv6.h>

#include "forwarder.h"

int l2vpn_merge_init(struct l2vpn_forwarder *fwd);
void l2vpn_merge_uninit(struct l2vpn_forwarder *fwd);
void l2vpn_merge_free(struct l2vpn_forwarder *fwd);
/* On a LAN, the MAC table has the frame's destination on @port. */
void l2vpn_merge(const struct l2vpn_circuit *port, struct sk_buff *skb);

/* All of TCP is offered, or a flow would overtake itself. */
static inline bool l2vpn_merge_wants(struct sk_buff *skb)
{
	unsigned int at = ETH_HLEN;

	if (skb->protocol == htons(ETH_P_IP))
		at += offsetof(struct iphdr, protocol);
	else if (skb->protocol == htons(ETH_P_IPV6))
		at += offsetof(struct ipv6hdr, nexthdr);
	else
		return false;
	return pskb_may_pull(skb, at + 1) && skb->data[at] == IPPROTO_TCP;
}

#endif /* _L2VPN_MERGE_H */
