/* SPDX-License-Identifier: GPL-2.0 */
/* What a forwarder joins: a port, a pseudowire or the host. Each embeds this,
 * and its forwarder lists it.
 */
#ifndef _L2VPN_MEMBER_H
#define _L2VPN_MEMBER_H

#include <linux/list.h>

#include "rate.h"

struct l2vpn_forwarder;

enum l2vpn_member_kind {
	L2VPN_MEMBER_HOST,
	L2VPN_MEMBER_PORT,
	L2VPN_MEMBER_PW,
};

struct l2vpn_member {
	struct l2vpn_forwarder *fwd;
	struct list_head link;
	u8 kind;
	bool mesh; /* under split horizon (RFC 4762, section 4.4) */
	bool learns; /* changed under the MAC table's lock */
	unsigned int entries; /* in the MAC table, under its lock */
	unsigned int bindings; /* its entries that shut other sources out */
};

/* A port or the host: where customers are. */
struct l2vpn_circuit {
	struct l2vpn_member member;
	struct net_device *dev;

	/* Of reports to userspace. Strangers cannot use up what keeps the
	 * known customer edges alive.
	 */
	struct l2vpn_rate known_rate, unknown_rate;
};

static inline struct l2vpn_circuit *
l2vpn_member_circuit(const struct l2vpn_member *member)
{
	return container_of(member, struct l2vpn_circuit, member);
}

#endif /* _L2VPN_MEMBER_H */
