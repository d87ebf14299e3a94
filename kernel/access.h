/* SPDX-License-Identifier: GPL-2.0 */
/* Access links: customers' interfaces on which labelled packets are accepted.
 * Unlike a core interface, one reaches only the labels of the tunnels that are
 * on it. It lasts as long as those, which may be longer than its device.
 *
 * It has a receive handler, since a packet type would not see a priority tag.
 */
#ifndef _L2VPN_ACCESS_H
#define _L2VPN_ACCESS_H

#include <linux/netdevice.h>

#include "main.h"

struct l2vpn_access {
	struct net_device *dev;
	struct l2vpn_net *ln;
	unsigned int users;
	bool gone; /* its device */
	struct rcu_head rcu;
};

static inline bool l2vpn_is_access(const struct net_device *dev)
{
	return xa_load(&l2vpn_net(dev_net(dev))->accesses, dev->ifindex);
}

struct l2vpn_access *l2vpn_access_get(struct net_device *dev,
				      struct netlink_ext_ack *extack);
/* Takes NULL too. */
void l2vpn_access_put(struct l2vpn_access *access);
void l2vpn_access_event(struct net_device *dev, unsigned long event);

#endif /* _L2VPN_ACCESS_H */
