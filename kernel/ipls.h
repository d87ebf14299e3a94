/* SPDX-License-Identifier: GPL-2.0 */
/* The IP-only forwarder (RFC 7436, section 8). */
#ifndef _L2VPN_IPLS_H
#define _L2VPN_IPLS_H

#include "lan.h"

/* @again is for a frame that was held, and has been reported already. */
void l2vpn_ipls_from_circuit(struct l2vpn_circuit *from, struct sk_buff *skb,
			     bool again);
/* Like l2vpn_pw_rcv(), for the label of @ce or else the multicast label. */
void l2vpn_ipls_rcv(struct l2vpn_lan *lan, const struct l2vpn_fdb_entry *ce,
		    struct sk_buff *skb, const struct l2vpn_arrival *how);
/* The Ethernet address from which the edge itself speaks on a circuit. */
const u8 *l2vpn_ipls_own_addr(const struct l2vpn_circuit *circuit);

#endif /* _L2VPN_IPLS_H */
