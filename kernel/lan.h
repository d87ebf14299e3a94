/* SPDX-License-Identifier: GPL-2.0 */
/* The multipoint forwarders. lan.c has what the two share: the settings, and
 * the way to one member or to all. vpls.c fills the MAC table from the frames
 * that pass, while for ipls.c userspace does that.
 */
#ifndef _L2VPN_LAN_H
#define _L2VPN_LAN_H

#include "fdb.h"
#include "forwarder.h"
#include "hold.h"
#include "port.h"

#define L2VPN_DEFAULT_AGEING_TIME 300
#define L2VPN_DEFAULT_MAC_LIMIT 8192
#define L2VPN_DEFAULT_DISCOVERY_RATE 200

/* Never changed, only replaced. */
struct l2vpn_lan_conf {
	u32 flood_cost, discovery_cost; /* the rates, for l2vpn_rate_allows() */
	bool no_ipv4, no_ipv6;
	bool verify_source;
	bool proxy_arp;
	bool control_word;
	u8 source_mac[ETH_ALEN] __aligned(2); /* zero for each port's own */
	u32 local_label; /* 0 if there is none */
	u32 flood_rate, discovery_rate;
	u32 ageing_time, mac_limit;
	struct rcu_head rcu;
};

struct l2vpn_lan {
	struct l2vpn_forwarder fwd;
	struct l2vpn_lan_conf __rcu *conf;
	struct l2vpn_fdb fdb;
	struct l2vpn_rate flood_rate;

	/* IPLS only. What comes under its labels belongs to no one pseudowire. */
	struct l2vpn_sink sink;
	struct pcpu_sw_netstats __percpu *stats;
	struct l2vpn_hold hold;
};

static inline bool l2vpn_is_lan(const struct l2vpn_forwarder *fwd)
{
	return fwd->kind != L2VPN_KIND_WIRE;
}

static inline struct l2vpn_lan *l2vpn_lan(const struct l2vpn_forwarder *fwd)
{
	return container_of(fwd, struct l2vpn_lan, fwd);
}

int l2vpn_lan_init(struct l2vpn_lan *lan);
/* The device is being deleted, and then no packet can reach it any more. */
void l2vpn_lan_stop(struct l2vpn_lan *lan);
void l2vpn_lan_destroy(struct l2vpn_lan *lan);
void l2vpn_lan_defaults(struct l2vpn_lan_conf *conf);
/* Copies @conf. */
int l2vpn_lan_set(struct l2vpn_lan *lan, const struct l2vpn_lan_conf *conf,
		  struct netlink_ext_ack *extack);
/* The port with @ifindex, or the host for the device's own. Under RTNL. */
struct l2vpn_circuit *l2vpn_lan_circuit(struct l2vpn_lan *lan, int ifindex);
int l2vpn_lan_fdb_dump(struct sk_buff *skb, struct netlink_callback *cb,
		       struct net_device *dev, struct net_device *filter_dev,
		       int *idx);

/* Sends a frame as it is. */
void l2vpn_member_xmit(struct l2vpn_member *to, struct sk_buff *skb);

/* Likewise, to the member on which the MAC table has the frame's destination. */
static inline void l2vpn_member_deliver(struct l2vpn_member *to,
					struct sk_buff *skb)
{
	if (to->kind == L2VPN_MEMBER_PORT)
		l2vpn_port_deliver(l2vpn_member_circuit(to), skb);
	else
		l2vpn_member_xmit(to, skb);
}

/* Returns false, with the frame consumed, if it is not to go to @to. */
bool l2vpn_lan_admit(const struct l2vpn_member *from,
		     const struct l2vpn_member *to, struct sk_buff *skb);
void l2vpn_lan_flood(const struct l2vpn_member *from, struct sk_buff *skb,
		     bool to_pws);

void l2vpn_vpls_forward(struct l2vpn_member *from, struct sk_buff *skb);

#endif /* _L2VPN_LAN_H */
