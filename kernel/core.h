/* SPDX-License-Identifier: GPL-2.0 */
/* Core interfaces: the only ones on which pseudowire packets are sent or
 * accepted (RFC 4447, section 8.1). The namespace owns them, and each goes
 * away with its device.
 */
#ifndef _L2VPN_CORE_H
#define _L2VPN_CORE_H

#include <linux/if_vlan.h>
#include <linux/netfilter.h>

#include "main.h"

struct l2vpn_core {
	struct nf_hook_ops hook; /* hook.dev is the interface */
	struct rcu_head rcu;
};

static inline struct l2vpn_core *l2vpn_core_find(struct l2vpn_net *ln,
						 int ifindex)
{
	return xa_load(&ln->cores, ifindex);
}

/* A netfilter hook, unlike a packet type, can take our packets without a
 * clone and leave all others to mpls_router.
 */
static inline struct nf_hook_ops l2vpn_mpls_hook(struct net_device *dev,
						 nf_hookfn *hook, void *priv)
{
	return (struct nf_hook_ops){
		.hook = hook,
		.dev = dev,
		.priv = priv,
		.pf = NFPROTO_NETDEV,
		.hooknum = NF_NETDEV_INGRESS,
		.priority = INT_MAX, /* behind the operator's filters */
	};
}

/* With a VLAN ID it is a VLAN device's, and comes again if that has a hook. */
static inline bool l2vpn_mpls_hook_wants(const struct sk_buff *skb)
{
	return skb->protocol == htons(ETH_P_MPLS_UC) &&
	       skb->pkt_type == PACKET_HOST &&
	       !(skb_vlan_tag_present(skb) && skb_vlan_tag_get_id(skb));
}

int l2vpn_core_add(struct net_device *dev, struct netlink_ext_ack *extack);
void l2vpn_core_del(struct l2vpn_core *core, enum l2vpn_del_reason reason);
void l2vpn_core_event(struct net_device *dev, unsigned long event);

#endif /* _L2VPN_CORE_H */
