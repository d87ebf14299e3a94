/* SPDX-License-Identifier: GPL-2.0 */
/* The host as a member of a service, through the service's own device. */
#ifndef _L2VPN_HOST_H
#define _L2VPN_HOST_H

#include <linux/etherdevice.h>

#include "forwarder.h"

void l2vpn_host_event(struct net_device *dev, unsigned long event);
void l2vpn_host_rcv(struct l2vpn_forwarder *fwd, struct sk_buff *skb);
bool __l2vpn_host_tap(struct l2vpn_forwarder *fwd, struct sk_buff *skb);

/* Gives the host a copy of a passing frame if it wants one. Returns false if
 * the frame was for the host alone, and is gone.
 */
static inline bool l2vpn_host_tap(struct l2vpn_forwarder *fwd,
				  struct sk_buff *skb)
{
	const struct net_device *dev = fwd->dev;

	if (likely(is_unicast_ether_addr(skb->data) &&
		   !ether_addr_equal(skb->data, dev->dev_addr) &&
		   !(dev->flags & IFF_PROMISC) && list_empty(&dev->ptype_all)))
		return true;
	return __l2vpn_host_tap(fwd, skb);
}

#endif /* _L2VPN_HOST_H */
