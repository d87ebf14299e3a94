/* SPDX-License-Identifier: GPL-2.0 */
/* Conduits: Ethernet devices that do a tunnel's encapsulation for it, such as
 * those of l2tp_eth. A tunnel borrows its conduit, which may go at any time.
 */
#ifndef _L2VPN_CONDUIT_H
#define _L2VPN_CONDUIT_H

#include <linux/netdevice.h>

#include "tunnel.h"

bool l2vpn_is_conduit(const struct net_device *dev);
/* With NULL it only lets go of the one that it has. */
int l2vpn_conduit_set(struct l2vpn_tunnel *tunnel, struct net_device *dev,
		      struct netlink_ext_ack *extack);
void l2vpn_conduit_event(struct net_device *dev, unsigned long event);

/* What comes through a conduit goes to one sink. These take any tunnel. */
bool l2vpn_conduit_is_taken(const struct l2vpn_tunnel *tunnel,
			    const struct l2vpn_sink *except,
			    struct netlink_ext_ack *extack);
void l2vpn_conduit_bind(struct l2vpn_tunnel *tunnel, struct l2vpn_sink *sink);

/* Consumes the frame. Returns what dev_queue_xmit() would. */
int l2vpn_conduit_xmit(struct net_device *dev, struct sk_buff *skb);

#endif /* _L2VPN_CONDUIT_H */
