/* SPDX-License-Identifier: GPL-2.0 */
/* Drop counters. A reason is the netlink attribute that reports it, one of
 * L2VPN_A_DROP_*; functions that return a reason return 0 for "not dropped".
 */
#ifndef _L2VPN_DROP_H
#define _L2VPN_DROP_H

#include <linux/percpu.h>
#include <linux/skbuff.h>

#include "l2vpn.h"

#define L2VPN_DROP_FIRST L2VPN_A_DROP_PW_DOWN

struct l2vpn_drops {
	unsigned long count[L2VPN_A_DROP_MAX + 1];
};

/* @skb is NULL if something else has freed it already. */
static inline void l2vpn_drop(struct l2vpn_drops __percpu *drops,
			      struct sk_buff *skb, unsigned int reason)
{
	this_cpu_inc(drops->count[reason]);
	kfree_skb(skb);
}

#endif /* _L2VPN_DROP_H */
