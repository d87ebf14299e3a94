// SPDX-License-Identifier: GPL-2.0

#include "label_table.h"

static struct l2vpn_label_block __rcu **
l2vpn_label_block_slot(const struct l2vpn_net *ln, u32 label)
{
	return &rtnl_dereference(ln->labels)
			->blocks[label / L2VPN_LABELS_PER_BLOCK];
}

/* Frees the table if it is empty. */
static void l2vpn_label_table_trim(struct l2vpn_net *ln)
{
	struct l2vpn_label_table *table = rtnl_dereference(ln->labels);

	if (table->used)
		return;
	RCU_INIT_POINTER(ln->labels, NULL);
	kfree_rcu(table, rcu);
}

/* Makes it if need be. Returns NULL for lack of memory. */
static struct l2vpn_label_block *l2vpn_label_block_get(struct l2vpn_net *ln,
						       u32 label)
{
	struct l2vpn_label_table *table = rtnl_dereference(ln->labels);
	struct l2vpn_label_block *block;

	if (!table) {
		table = kzalloc(sizeof(*table), GFP_KERNEL_ACCOUNT);
		if (!table)
			return NULL;
		rcu_assign_pointer(ln->labels, table);
	}
	block = rtnl_dereference(*l2vpn_label_block_slot(ln, label));
	if (block)
		return block;

	block = kzalloc(sizeof(*block), GFP_KERNEL_ACCOUNT);
	if (!block) {
		l2vpn_label_table_trim(ln);
		return NULL;
	}
	rcu_assign_pointer(*l2vpn_label_block_slot(ln, label), block);
	table->used++;
	return block;
}

int l2vpn_label_bind(struct l2vpn_net *ln, u32 label, struct l2vpn_sink *sink,
		     struct netlink_ext_ack *extack)
{
	struct l2vpn_label_block *block;

	if (!label)
		return 0;

	block = l2vpn_label_block_get(ln, label);
	if (!block)
		return -ENOMEM;
	if (rcu_access_pointer(block->sinks[label % L2VPN_LABELS_PER_BLOCK])) {
		NL_SET_ERR_MSG(extack, "The local label is in use");
		return -EADDRINUSE;
	}
	block->used++;
	l2vpn_label_rebind(ln, label, sink);
	return 0;
}

void l2vpn_label_rebind(struct l2vpn_net *ln, u32 label,
			struct l2vpn_sink *sink)
{
	struct l2vpn_label_block *block =
		rtnl_dereference(*l2vpn_label_block_slot(ln, label));

	rcu_assign_pointer(block->sinks[label % L2VPN_LABELS_PER_BLOCK], sink);
}

void l2vpn_label_unbind(struct l2vpn_net *ln, u32 label)
{
	struct l2vpn_label_block *block;

	if (!label)
		return;

	l2vpn_label_rebind(ln, label, NULL);
	block = rtnl_dereference(*l2vpn_label_block_slot(ln, label));
	if (--block->used)
		return;
	RCU_INIT_POINTER(*l2vpn_label_block_slot(ln, label), NULL);
	kfree_rcu(block, rcu);
	rtnl_dereference(ln->labels)->used--;
	l2vpn_label_table_trim(ln);
}

int l2vpn_label_move(struct l2vpn_net *ln, u32 from, u32 to,
		     struct l2vpn_sink *sink, struct netlink_ext_ack *extack)
{
	int err;

	if (from == to)
		return 0;
	err = l2vpn_label_bind(ln, to, sink, extack);
	if (!err)
		l2vpn_label_unbind(ln, from);
	return err;
}
