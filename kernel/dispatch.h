/* SPDX-License-Identifier: GPL-2.0 */
/* Hands a labelled packet to whatever its label leads to. */
#ifndef _L2VPN_DISPATCH_H
#define _L2VPN_DISPATCH_H

#include "entry.h"
#include "ipls.h"
#include "pw.h"
#include "splice.h"

/* Takes the two kinds of IPLS label. */
static inline struct l2vpn_lan *l2vpn_sink_lan(const struct l2vpn_sink *sink)
{
	if (sink->kind == L2VPN_SINK_LAN)
		return container_of(sink, struct l2vpn_lan, sink);
	return l2vpn_lan(
		container_of(sink, struct l2vpn_fdb_entry, sink)->member->fwd);
}

/* The entry of every labelled packet, whose pseudowire label is at @offset.
 * Consumes the packet.
 */
static __always_inline void l2vpn_label_rcv(struct l2vpn_net *ln,
					    struct l2vpn_sink *sink,
					    struct sk_buff *skb,
					    unsigned int offset,
					    const struct l2vpn_arrival *how)
{
	unsigned int reason = l2vpn_enter_labelled(
		&skb, offset, how->transport != L2VPN_TRANSPORT_MPLS);

	if (unlikely(reason))
		l2vpn_drop(ln->drops, skb, reason);
	else if (sink->kind == L2VPN_SINK_PW)
		l2vpn_pw_rcv(container_of(sink, struct l2vpn_pw, sink), skb,
			     how);
	else if (sink->kind == L2VPN_SINK_SPLICE)
		l2vpn_splice_rcv(container_of(sink, struct l2vpn_splice, sink),
				 skb, how);
	else if (sink->kind == L2VPN_SINK_CE)
		l2vpn_ipls_rcv(l2vpn_sink_lan(sink),
			       container_of(sink, struct l2vpn_fdb_entry, sink),
			       skb, how);
	else
		l2vpn_ipls_rcv(l2vpn_sink_lan(sink), NULL, skb, how);
}

#endif /* _L2VPN_DISPATCH_H */
