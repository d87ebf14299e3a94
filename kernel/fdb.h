/* SPDX-License-Identifier: GPL-2.0 */
/* The MAC table of a LAN, which owns its entries.
 *
 * Lookups need only RCU. The lock serialises changes, which come from the
 * packet path and from ageing too. Static entries are never changed, only
 * replaced, and that under RTNL.
 */
#ifndef _L2VPN_FDB_H
#define _L2VPN_FDB_H

#include <linux/etherdevice.h>
#include <linux/rhashtable.h>

#include "addr.h"
#include "label.h"
#include "member.h"

struct l2vpn_fdb_entry {
	struct rhash_head node;
	u64 mac;
	struct l2vpn_member *member; /* outlasts the entry by a grace period */
	unsigned long seen; /* in jiffies */

	/* IPLS only: the remote label on a pseudowire, and otherwise ours. */
	u32 label;
	struct l2vpn_sink sink;
	bool control_word;

	bool is_static;
	bool binding; /* its circuit takes no source without an entry */
	struct hlist_node link;
	union {
		struct l2vpn_fdb_entry *next_gone;
		struct rcu_head rcu;
	};
	unsigned int n_addresses; /* that a binding may claim; 0 for any */
	struct l2vpn_addr addresses[];
};

struct l2vpn_fdb {
	struct rhashtable table;
	spinlock_t lock; /* all that follows, and changes to the table */
	struct hlist_head entries;
	unsigned int learned;

	unsigned int limit; /* on learned entries */
	unsigned long ageing; /* in jiffies */
	struct delayed_work ageing_work;
};

/* Which entries to flush. All conditions must hold. */
struct l2vpn_fdb_filter {
	const struct l2vpn_member *only, *except;
	bool statics; /* those too; needs RTNL */
	bool aged;
};

static const struct rhashtable_params l2vpn_fdb_params = {
	.head_offset = offsetof(struct l2vpn_fdb_entry, node),
	.key_offset = offsetof(struct l2vpn_fdb_entry, mac),
	.key_len = sizeof(u64),
	.nelem_hint = 3,
	.automatic_shrinking = true,
};

static inline struct l2vpn_fdb_entry *l2vpn_fdb_find(struct l2vpn_fdb *fdb,
						     const u8 *mac)
{
	u64 key = ether_addr_to_u64(mac);

	return rhashtable_lookup(&fdb->table, &key, l2vpn_fdb_params);
}

int l2vpn_fdb_init(struct l2vpn_fdb *fdb);
void l2vpn_fdb_destroy(struct l2vpn_fdb *fdb);
void l2vpn_fdb_configure(struct l2vpn_fdb *fdb, unsigned int limit,
			 unsigned long ageing);

void l2vpn_fdb_learn(struct l2vpn_fdb *fdb, struct l2vpn_member *member,
		     const u8 *mac);
/* When it stops, its learned entries go. */
void l2vpn_fdb_set_learning(struct l2vpn_fdb *fdb, struct l2vpn_member *member,
			    bool learns);

/* Takes @entry, even if it fails. */
int l2vpn_fdb_set(struct l2vpn_fdb *fdb, struct l2vpn_fdb_entry *entry,
		  struct netlink_ext_ack *extack);
int l2vpn_fdb_del(struct l2vpn_fdb *fdb, const u8 *mac,
		  const struct l2vpn_fdb_filter *filter);
void l2vpn_fdb_flush(struct l2vpn_fdb *fdb,
		     const struct l2vpn_fdb_filter *filter);

/* For dumps: calls @fn for the entries from the *@index'th on, until it fails,
 * and leaves in *@index where to go on. Returns what @fn did.
 */
int l2vpn_fdb_walk(struct l2vpn_fdb *fdb, long *index,
		   int (*fn)(struct l2vpn_fdb_entry *entry, void *ctx),
		   void *ctx);

#endif /* _L2VPN_FDB_H */
