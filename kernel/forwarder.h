/* SPDX-License-Identifier: GPL-2.0 */
/* The forwarder (RFC 4664, section 1.3) of a service: the private part of its
 * netdevice. It joins attachment circuits, pseudowires and the host. What
 * goes where is up to wire.c, vpls.c or ipls.c.
 *
 * A frame that passes between the forwarder and any of the three is as entry.h
 * describes, and is consumed by the callee.
 */
#ifndef _L2VPN_FORWARDER_H
#define _L2VPN_FORWARDER_H

#include <net/gro_cells.h>
#include <net/rtnetlink.h>

#include "drop.h"
#include "member.h"

struct l2vpn_pw;

enum l2vpn_kind {
	L2VPN_KIND_WIRE,
	L2VPN_KIND_VPLS,
	L2VPN_KIND_IPLS,
	L2VPN_KINDS,
};

struct l2vpn_forwarder {
	struct net_device *dev;
	enum l2vpn_kind kind;
	struct l2vpn_pw __rcu *active; /* of a wire: the one that is enabled */
	struct list_head ports, pws; /* struct l2vpn_member, under RCU */
	struct l2vpn_drops __percpu *drops;
	struct gro_cells cells;
	unsigned int __percpu *merging; /* segments in the cells or held by GRO */
	struct l2vpn_circuit host;
	unsigned int pws_enabled;
	struct packet_type merged; /* takes back what went into the cells */
	struct mem_cgroup *memcg; /* see charge.h */

	/* Where it has to speak itself, but has no port's address to use. */
	u8 own_addr[ETH_ALEN] __aligned(2);
	atomic64_t ce_addr; /* for interworking.c; 0 until it is learnt */
};

extern struct rtnl_link_ops l2vpn_link_ops[L2VPN_KINDS];

bool l2vpn_is_forwarder(const struct net_device *dev);

/* Under RTNL. A member that leaves has no MAC entries afterwards. */
void l2vpn_forwarder_join(struct l2vpn_member *member);
void l2vpn_forwarder_leave(struct l2vpn_member *member);
void l2vpn_member_set_learning(struct l2vpn_member *member, bool learns);
void l2vpn_forwarder_update_carrier(struct l2vpn_forwarder *fwd);

void l2vpn_forward(struct l2vpn_member *from, struct sk_buff *skb);

#endif /* _L2VPN_FORWARDER_H */
