/* SPDX-License-Identifier: GPL-2.0 */
/* What a frame tells about the customer edge that sent it (RFC 7436, section
 * 4.1).
 */
#ifndef _L2VPN_SNOOP_H
#define _L2VPN_SNOOP_H

#include <linux/skbuff.h>

#include "addr.h"
#include "l2vpn.h"

struct l2vpn_sighting {
	enum l2vpn_evidence evidence; /* without any, the rest is not set */
	u8 mac[ETH_ALEN] __aligned(2);
	struct l2vpn_addr address; /* AF_UNSPEC if the sender has none yet */
	__be32 target; /* of an ARP request */
};

/* Takes ARP, IPv4 or IPv6. Returns a drop reason. */
unsigned int l2vpn_snoop(const struct sk_buff *skb,
			 struct l2vpn_sighting *seen);

/* Such frames keep their Ethernet header (section 8.6). */
static inline bool l2vpn_is_resolution(const struct l2vpn_sighting *seen)
{
	return seen->evidence && seen->evidence != L2VPN_EVIDENCE_IP;
}

#endif /* _L2VPN_SNOOP_H */
