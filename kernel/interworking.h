/* SPDX-License-Identifier: GPL-2.0 */
/* An Ethernet attachment circuit on an IP pseudowire (RFC 8077, section 5.1).
 *
 * No link header crosses such a wire, so the forwarder stands in for the far
 * end. It answers ARP and neighbour solicitations with an address of its own,
 * and learns the address of the one customer edge on the circuit.
 */
#ifndef _L2VPN_INTERWORKING_H
#define _L2VPN_INTERWORKING_H

#include "forwarder.h"

bool l2vpn_interworking_from_ac(struct l2vpn_forwarder *fwd,
				struct sk_buff *skb);
void l2vpn_interworking_to_ac(struct l2vpn_forwarder *fwd, struct sk_buff *skb);

#endif /* _L2VPN_INTERWORKING_H */
