/* SPDX-License-Identifier: GPL-2.0 */
/* The labels on which a namespace receives. Each packet asks this table, and an
 * xarray takes over a hundred instructions to answer. A flat array, as
 * mpls_router has, would take 8 MB. So it has two levels, of which only the
 * parts that are in use exist. It does not own what it points to.
 */
#ifndef _L2VPN_LABEL_TABLE_H
#define _L2VPN_LABEL_TABLE_H

#include <linux/mpls.h>
#include <net/mpls.h>

#include "main.h"

#define L2VPN_LABEL_MIN MPLS_LABEL_FIRST_UNRESERVED
#define L2VPN_LABEL_MAX (MPLS_LS_LABEL_MASK >> MPLS_LS_LABEL_SHIFT)

/* With its header, a block just fits 8 kB. */
#define L2VPN_LABELS_PER_BLOCK 1020

struct l2vpn_sink;

struct l2vpn_label_block {
	struct rcu_head rcu;
	unsigned int used;
	struct l2vpn_sink __rcu *sinks[L2VPN_LABELS_PER_BLOCK];
};

struct l2vpn_label_table {
	struct rcu_head rcu;
	unsigned int used;
	struct l2vpn_label_block __rcu
		*blocks[L2VPN_LABEL_MAX / L2VPN_LABELS_PER_BLOCK + 1];
};

/* @label is at most L2VPN_LABEL_MAX, here and below. */
static inline struct l2vpn_sink *l2vpn_label_find(const struct l2vpn_net *ln,
						  u32 label)
{
	const struct l2vpn_label_table *table = rcu_dereference(ln->labels);
	const struct l2vpn_label_block *block;

	if (!table)
		return NULL;
	block = rcu_dereference(table->blocks[label / L2VPN_LABELS_PER_BLOCK]);
	if (!block)
		return NULL;
	return rcu_dereference(block->sinks[label % L2VPN_LABELS_PER_BLOCK]);
}

/* Label 0 stands for "none" in these. Only one that is bound can be unbound. */
int l2vpn_label_bind(struct l2vpn_net *ln, u32 label, struct l2vpn_sink *sink,
		     struct netlink_ext_ack *extack);
void l2vpn_label_unbind(struct l2vpn_net *ln, u32 label);
int l2vpn_label_move(struct l2vpn_net *ln, u32 from, u32 to,
		     struct l2vpn_sink *sink, struct netlink_ext_ack *extack);
/* Hands over a label that is bound. */
void l2vpn_label_rebind(struct l2vpn_net *ln, u32 label,
			struct l2vpn_sink *sink);

#endif /* _L2VPN_LABEL_TABLE_H */
