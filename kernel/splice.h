/* SPDX-License-Identifier: GPL-2.0 */
/* Splices: one direction of a pseudowire switching point (RFC 6073), which is a
 * swap of the pseudowire label. The namespace owns them.
 */
#ifndef _L2VPN_SPLICE_H
#define _L2VPN_SPLICE_H

#include "tunnel.h"

/* Never changed, only replaced. The counters go to the replacement. */
struct l2vpn_splice {
	struct l2vpn_sink sink;
	u8 ttl;
	u8 traffic_class;
	bool control_word; /* of the labelled side, if the other is bare */
	u32 remote_label;
	struct l2vpn_tunnel *in;
	struct l2vpn_tunnel *out; /* NULL if it drops */
	struct pcpu_sw_netstats __percpu *stats;
	u32 local_label;
	u32 id;
	bool leased;
	u8 cookie[L2VPN_COOKIE_LEN];
	struct rcu_head rcu;
};

/* Copies @settings. @old is the one to replace, or NULL. */
int l2vpn_splice_set(const struct l2vpn_splice *settings,
		     struct l2vpn_splice *old, struct netlink_ext_ack *extack);
void l2vpn_splice_del(struct l2vpn_splice *splice);
/* From its tunnel's device, with all tags in the data. */
void l2vpn_splice_rcv_frame(const struct l2vpn_splice *splice,
			    struct sk_buff *skb);
void l2vpn_splice_rcv(const struct l2vpn_splice *splice, struct sk_buff *skb,
		      const struct l2vpn_arrival *how);

#endif /* _L2VPN_SPLICE_H */
