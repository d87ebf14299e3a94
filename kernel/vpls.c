// SPDX-License-Identifier: GPL-2.0
/* The learning forwarder (RFC 4762, section 4). */

#include "lan.h"

void l2vpn_vpls_forward(struct l2vpn_member *from, struct sk_buff *skb)
{
	struct l2vpn_fdb *fdb = &l2vpn_lan(from->fwd)->fdb;
	const struct ethhdr *eth = skb_eth_hdr(skb);
	struct l2vpn_fdb_entry *entry = NULL;
	struct l2vpn_member *to;

	if (unlikely(!is_valid_ether_addr(eth->h_source))) {
		l2vpn_drop(from->fwd->drops, skb, L2VPN_A_DROP_BAD_SOURCE);
		return;
	}
	l2vpn_fdb_learn(fdb, from, eth->h_source);

	if (likely(is_unicast_ether_addr(eth->h_dest)))
		entry = l2vpn_fdb_find(fdb, eth->h_dest);
	if (!entry) {
		l2vpn_lan_flood(from, skb, true);
		return;
	}
	to = READ_ONCE(entry->member);
	if (likely(l2vpn_lan_admit(from, to, skb)))
		l2vpn_member_deliver(to, skb);
}
