/* SPDX-License-Identifier: GPL-2.0 */
/* Core interfaces: the only ones on which pseudowire packets are sent or
 * accepted (RFC 4447, section 8.1). The namespace owns them, and each goes
 * away with its device.
 *
 * Each has a packet type for MPLS. The kernel gives a labelled packet to
 * mpls_router as well, and each of the two takes only its own labels.
 */
#ifndef _L2VPN_CORE_H
#define _L2VPN_CORE_H

#include <linux/netdevice.h>

#include "main.h"

struct l2vpn_core {
	struct packet_type mpls; /* mpls.dev is the interface */
	struct l2vpn_net *ln;
	bool listening;
	struct rcu_head rcu;
};

static inline struct l2vpn_core *l2vpn_core_find(struct l2vpn_net *ln,
						 int ifindex)
{
	return xa_load(&ln->cores, ifindex);
}

int l2vpn_core_add(struct net_device *dev, struct netlink_ext_ack *extack);
void l2vpn_core_del(struct l2vpn_core *core, enum l2vpn_del_reason reason);
void l2vpn_core_event(struct net_device *dev, unsigned long event);
/* Call it when the namespace has got its first tunnel, or lost its last. */
void l2vpn_cores_update(struct l2vpn_net *ln);

#endif /* _L2VPN_CORE_H */
