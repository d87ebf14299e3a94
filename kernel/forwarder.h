/* SPDX-License-Identifier: GPL-2.0 */
/* The forwarder (RFC 4664, section 1.3) of a service: the private part of its
 * netdevice. It joins an attachment circuit, a pseudowire and the host.
 *
 * A frame that passes between the forwarder and any of the three is unshared,
 * has skb->data at its Ethernet header, and is consumed by the callee. Its
 * outer VLAN tag may be in the skb's metadata.
 */
#ifndef _L2VPN_FORWARDER_H
#define _L2VPN_FORWARDER_H

#include <net/rtnetlink.h>

#include "drop.h"
#include "interworking.h"

struct l2vpn_port;
struct l2vpn_pw;

struct l2vpn_forwarder {
	struct net_device *dev;
	struct l2vpn_port __rcu *port;
	struct l2vpn_pw __rcu *pw;
	struct l2vpn_drops __percpu *drops;
	struct l2vpn_interworking interworking;
};

extern struct rtnl_link_ops l2vpn_pw_link_ops;

static inline bool l2vpn_is_forwarder(const struct net_device *dev)
{
	return dev->rtnl_link_ops == &l2vpn_pw_link_ops;
}

void l2vpn_forwarder_from_port(struct l2vpn_forwarder *fwd,
			       struct sk_buff *skb);
void l2vpn_forwarder_from_pw(struct l2vpn_forwarder *fwd, struct sk_buff *skb);

#endif /* _L2VPN_FORWARDER_H */
