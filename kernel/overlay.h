/* SPDX-License-Identifier: GPL-2.0 */
/* MPLS over a plain IP network: in UDP (RFC 7510) and in GRE (RFC 4023).
 *
 * A namespace listens for each of the two, in each family, only while it has
 * such a tunnel.
 */
#ifndef _L2VPN_OVERLAY_H
#define _L2VPN_OVERLAY_H

#include "addr.h"
#include "l2vpn.h"

#define L2VPN_UDP_PORT 6635

struct l2vpn_net;
struct l2vpn_path;

struct l2vpn_endpoints {
	struct l2vpn_addr source;
	struct l2vpn_addr peer;
};

struct l2vpn_listener {
	struct socket *socket;
	unsigned int users; /* tunnels */
};

/* Index 0 is for IPv4, 1 for IPv6. */
struct l2vpn_overlay {
	struct l2vpn_listener udp[2], gre[2];
};

/* These take any transport, and do nothing for MPLS. */
int l2vpn_overlay_get(struct l2vpn_net *ln, enum l2vpn_transport transport,
		      sa_family_t family, struct netlink_ext_ack *extack);
void l2vpn_overlay_put(struct l2vpn_net *ln, enum l2vpn_transport transport,
		       sa_family_t family);
u8 l2vpn_overlay_protocol(enum l2vpn_transport transport);

unsigned int l2vpn_overlay_header_len(enum l2vpn_transport transport,
				      sa_family_t family);
int l2vpn_overlay_xmit(const struct l2vpn_path *path, struct sk_buff *skb,
		       u32 hash, u8 tc, u8 ttl);

#endif /* _L2VPN_OVERLAY_H */
