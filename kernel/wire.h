/* SPDX-License-Identifier: GPL-2.0 */
/* The point-to-point forwarder: at most one port and one pseudowire. */
#ifndef _L2VPN_WIRE_H
#define _L2VPN_WIRE_H

#include "forwarder.h"

void l2vpn_wire_forward(struct l2vpn_member *from, struct sk_buff *skb);
/* Towards the customer. */
void l2vpn_wire_deliver(struct l2vpn_forwarder *fwd, struct sk_buff *skb);

#endif /* _L2VPN_WIRE_H */
