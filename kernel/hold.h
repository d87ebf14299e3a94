/* SPDX-License-Identifier: GPL-2.0 */
/* Frames that wait for an IPLS MAC entry.
 *
 * A host sends as soon as it has its ARP reply, while the label of the host
 * that replied is still being signalled. Without this the first packet to
 * every new customer edge would be lost.
 */
#ifndef _L2VPN_HOLD_H
#define _L2VPN_HOLD_H

#include <linux/skbuff.h>
#include <linux/workqueue.h>

#include "member.h"

struct l2vpn_hold {
	struct sk_buff_head queue; /* the oldest first */
	unsigned int bytes; /* under the queue's lock */
	struct delayed_work expiry;
};

void l2vpn_hold_init(struct l2vpn_hold *hold);
void l2vpn_hold_destroy(struct l2vpn_hold *hold);
/* @reason is the drop that it will be if no entry comes for @mac. */
void l2vpn_hold(const struct l2vpn_circuit *from, struct sk_buff *skb,
		const u8 *mac, unsigned int reason);
/* Forwards the frames that wait for @mac. Under RCU, with bottom halves off. */
void l2vpn_hold_release(struct l2vpn_hold *hold, u64 mac);

#endif /* _L2VPN_HOLD_H */
