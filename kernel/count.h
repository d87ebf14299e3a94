/* SPDX-License-Identifier: GPL-2.0 */
/* Per-CPU packet counters, for objects that are no devices. */
#ifndef _L2VPN_COUNT_H
#define _L2VPN_COUNT_H

#include <linux/netdevice.h>

/* How many packets it is on a wire. */
static inline unsigned int l2vpn_packets_in(const struct sk_buff *skb)
{
	return skb_is_gso(skb) ? max_t(u16, skb_shinfo(skb)->gso_segs, 1) : 1;
}

static inline void l2vpn_count_rx(struct pcpu_sw_netstats __percpu *all,
				  unsigned int packets, unsigned int len)
{
	struct pcpu_sw_netstats *stats = this_cpu_ptr(all);

	u64_stats_update_begin(&stats->syncp);
	u64_stats_add(&stats->rx_packets, packets);
	u64_stats_add(&stats->rx_bytes, len);
	u64_stats_update_end(&stats->syncp);
}

static inline void l2vpn_count_tx(struct pcpu_sw_netstats __percpu *all,
				  unsigned int packets, unsigned int len)
{
	struct pcpu_sw_netstats *stats = this_cpu_ptr(all);

	u64_stats_update_begin(&stats->syncp);
	u64_stats_add(&stats->tx_packets, packets);
	u64_stats_add(&stats->tx_bytes, len);
	u64_stats_update_end(&stats->syncp);
}

#endif /* _L2VPN_COUNT_H */
