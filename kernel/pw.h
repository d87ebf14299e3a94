/* SPDX-License-Identifier: GPL-2.0 */
/* Pseudowires. The namespace owns them, and each goes away with its service
 * device. pw.c has their life cycle, encap.c and decap.c their packet path.
 */
#ifndef _L2VPN_PW_H
#define _L2VPN_PW_H

#include <linux/u64_stats_sync.h>

#include "control_word.h"
#include "member.h"
#include "tunnel.h"

/* Never changed, only replaced, so a packet sees one whole configuration. */
struct l2vpn_pw_conf {
	struct l2vpn_tunnel *tunnel;
	u32 local_label; /* 0 if there is none */
	u32 remote_label; /* likewise */
	u16 vlan_id;
	u8 ttl;
	u8 traffic_class;
	bool enabled;
	bool spoke;
	bool ip;
	bool tagged;
	bool control_word;
	bool sequencing;
	bool flow_label_tx;
	bool flow_label_rx;
	bool channel;
	bool leased;
	u8 cookie[L2VPN_COOKIE_LEN];
	struct rcu_head rcu;
};

struct l2vpn_pw {
	struct l2vpn_pw_conf __rcu *conf;
	struct l2vpn_member member;
	struct pcpu_sw_netstats __percpu *stats;
	u32 id;
	struct l2vpn_sink sink;

	/* The packet path writes these, but only with sequencing. */
	spinlock_t tx_order; /* from taking a number to queueing its packet */
	atomic_t tx_sequence; /* the next to send */
	u16 rx_sequence; /* the next expected */
	u16 rx_misordered; /* packets dropped in a row */

	struct l2vpn_rate channel_rate;
	struct rcu_head rcu;
};

/* From the pseudowire label to the payload. */
static inline unsigned int l2vpn_header_len(bool flow_label, bool control_word)
{
	return MPLS_HLEN * (1 + flow_label) + L2VPN_CW_LEN * control_word;
}

static inline bool l2vpn_is_channel_header(u8 first)
{
	return first >> 4 == 1;
}

static inline struct l2vpn_pw *
l2vpn_member_pw(const struct l2vpn_member *member)
{
	return container_of(member, struct l2vpn_pw, member);
}

/* These two copy @conf. A @tx_sequence of 0 asks for no particular number. */
int l2vpn_pw_add(struct l2vpn_forwarder *fwd, u32 id,
		 const struct l2vpn_pw_conf *conf, u16 tx_sequence,
		 struct netlink_ext_ack *extack);
int l2vpn_pw_set(struct l2vpn_pw *pw, const struct l2vpn_pw_conf *conf,
		 u16 tx_sequence, struct netlink_ext_ack *extack);
void l2vpn_pw_del(struct l2vpn_pw *pw, enum l2vpn_del_reason reason);

/* @conf is the pseudowire's own, or one for an IPLS label that rides with it. */
void l2vpn_pw_xmit(struct l2vpn_pw *pw, const struct l2vpn_pw_conf *conf,
		   struct sk_buff *skb);
/* @data starts with the channel's header. Returns a drop reason. */
unsigned int l2vpn_pw_xmit_channel(struct l2vpn_pw *pw,
				   const struct l2vpn_pw_conf *conf,
				   const void *data, unsigned int len);
unsigned int l2vpn_decap(struct l2vpn_pw *pw, const struct l2vpn_pw_conf *conf,
			 struct sk_buff **pskb,
			 struct pcpu_sw_netstats __percpu *stats);
/* An IP packet that came with no encapsulation. */
void l2vpn_pw_deliver_ip(struct l2vpn_pw *pw, struct sk_buff *skb);
/* From its tunnel's device, with all tags in the data. */
void l2vpn_pw_rcv_frame(struct l2vpn_pw *pw, struct sk_buff *skb);
void l2vpn_pw_rcv(struct l2vpn_pw *pw, struct sk_buff *skb,
		  const struct l2vpn_arrival *how);

#endif /* _L2VPN_PW_H */
