/* SPDX-License-Identifier: GPL-2.0 */
/* Label stack entries (RFC 3032), and the table of the labels on which a
 * namespace receives. The table points to pseudowires and does not own them.
 */
#ifndef _L2VPN_LABEL_H
#define _L2VPN_LABEL_H

#include <linux/mpls.h>
#include <net/mpls.h>

#include "main.h"
#include "pw.h"

#define L2VPN_LABEL_MIN MPLS_LABEL_FIRST_UNRESERVED
#define L2VPN_LABEL_MAX (MPLS_LS_LABEL_MASK >> MPLS_LS_LABEL_SHIFT)

static inline u32 l2vpn_lse_label(u32 lse)
{
	return lse >> MPLS_LS_LABEL_SHIFT;
}

static inline __be32 l2vpn_lse(u32 label, u8 tc, u8 ttl, bool bottom)
{
	return htonl(label << MPLS_LS_LABEL_SHIFT | tc << MPLS_LS_TC_SHIFT |
		     bottom << MPLS_LS_S_SHIFT | ttl << MPLS_LS_TTL_SHIFT);
}

/* Label 0 stands for "none" in these two. */
int l2vpn_label_bind(struct l2vpn_net *ln, u32 label, struct l2vpn_pw *pw,
		     struct netlink_ext_ack *extack);
void l2vpn_label_unbind(struct l2vpn_net *ln, u32 label);

struct l2vpn_pw *l2vpn_label_demux(struct l2vpn_net *ln,
				   const struct sk_buff *skb,
				   unsigned int *offset);

#endif /* _L2VPN_LABEL_H */
