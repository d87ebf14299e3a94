/* SPDX-License-Identifier: GPL-2.0 */
/* Ports: attachment circuits, enslaved to a service device. A VLAN circuit is
 * an ordinary VLAN device. The forwarder owns its ports.
 */
#ifndef _L2VPN_PORT_H
#define _L2VPN_PORT_H

#include <linux/netdevice.h>

#include "member.h"

bool l2vpn_is_port(const struct net_device *dev);
/* NULL if it is none. Under RTNL or RCU. */
struct l2vpn_circuit *l2vpn_port_of(const struct net_device *dev);
int l2vpn_port_add(struct net_device *master, struct net_device *dev,
		   struct netlink_ext_ack *extack);
int l2vpn_port_del(struct net_device *master, struct net_device *dev);
void l2vpn_port_event(struct net_device *dev, unsigned long event);
/* The first may hold a pseudowire's TCP back for a moment, to merge it. */
void l2vpn_port_deliver(const struct l2vpn_circuit *port, struct sk_buff *skb);
void l2vpn_port_xmit(const struct l2vpn_circuit *port, struct sk_buff *skb);

#endif /* _L2VPN_PORT_H */
