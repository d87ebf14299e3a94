/* SPDX-License-Identifier: GPL-2.0 */
/* The host as a member of a service, through the service's own device. */
#ifndef _L2VPN_HOST_H
#define _L2VPN_HOST_H

#include "forwarder.h"

void l2vpn_host_rcv(struct l2vpn_forwarder *fwd, struct sk_buff *skb);
bool l2vpn_host_tap(struct l2vpn_forwarder *fwd, struct sk_buff *skb);

#endif /* _L2VPN_HOST_H */
