// SPDX-License-Identifier: GPL-2.0
#include "charge.h"
#include "fdb.h"
#include "forwarder.h"
#include "netlink.h"

/* An entry's time is not written more often, to keep its cache line shared. */
#define L2VPN_FDB_REFRESH (HZ / 4)

/* How many addresses go into one notification. */
#define L2VPN_FDB_BATCH 64

static struct l2vpn_net *l2vpn_fdb_net(const struct l2vpn_fdb_entry *entry)
{
	return l2vpn_net(dev_net(entry->member->fwd->dev));
}

static u32 l2vpn_fdb_local_label(const struct l2vpn_fdb_entry *entry)
{
	if (!entry || !entry->is_static ||
	    entry->member->kind == L2VPN_MEMBER_PW)
		return 0;
	return entry->label;
}

static void l2vpn_fdb_link(struct l2vpn_fdb *fdb, struct l2vpn_fdb_entry *entry)
{
	hlist_add_head_rcu(&entry->link, &fdb->entries);
	entry->member->entries++;
	WRITE_ONCE(fdb->learned, fdb->learned + !entry->is_static);
	if (entry->binding)
		WRITE_ONCE(entry->member->bindings,
			   entry->member->bindings + 1);
}

static void l2vpn_fdb_unlink(struct l2vpn_fdb *fdb,
			     struct l2vpn_fdb_entry *entry)
{
	hlist_del_rcu(&entry->link);
	entry->member->entries--;
	WRITE_ONCE(fdb->learned, fdb->learned - !entry->is_static);
	if (entry->binding)
		WRITE_ONCE(entry->member->bindings,
			   entry->member->bindings - 1);
}

static void l2vpn_fdb_free(struct l2vpn_fdb_entry *entry)
{
	if (l2vpn_fdb_local_label(entry))
		l2vpn_label_unbind(l2vpn_fdb_net(entry), entry->label);
	kfree_rcu(entry, rcu);
}

/* An entry lasts up to a tenth longer than the ageing time. */
static void l2vpn_fdb_schedule(struct l2vpn_fdb *fdb)
{
	queue_delayed_work(system_long_wq, &fdb->ageing_work,
			   max_t(unsigned long, fdb->ageing / 10, HZ / 2));
}

static void l2vpn_fdb_add_learned(struct l2vpn_fdb *fdb,
				  struct l2vpn_member *member, const u8 *mac)
{
	struct l2vpn_fdb_entry *entry;

	entry = l2vpn_kzalloc_charged(member->fwd->memcg, sizeof(*entry),
				      L2VPN_GFP_WITHIN_LIMIT);
	if (!entry)
		return;
	entry->mac = ether_addr_to_u64(mac);
	entry->member = member;
	entry->seen = jiffies;
	if (rhashtable_insert_fast(&fdb->table, &entry->node,
				   l2vpn_fdb_params)) {
		kfree(entry);
		return;
	}
	l2vpn_fdb_link(fdb, entry);
	l2vpn_fdb_schedule(fdb);
}

void l2vpn_fdb_learn(struct l2vpn_fdb *fdb, struct l2vpn_member *member,
		     const u8 *mac)
{
	struct l2vpn_fdb_entry *entry = l2vpn_fdb_find(fdb, mac);

	if (likely(entry && READ_ONCE(entry->member) == member)) {
		if (unlikely(jiffies - READ_ONCE(entry->seen) >
			     L2VPN_FDB_REFRESH))
			WRITE_ONCE(entry->seen, jiffies);
		return;
	}
	if (entry ? entry->is_static :
		    READ_ONCE(fdb->learned) >= READ_ONCE(fdb->limit))
		return;

	/* Under the lock, a member that is going gets no more entries. */
	spin_lock(&fdb->lock);
	entry = l2vpn_fdb_find(fdb, mac);
	if (member->learns && !entry && fdb->learned < fdb->limit) {
		l2vpn_fdb_add_learned(fdb, member, mac);
	} else if (member->learns && entry && !entry->is_static) {
		entry->member->entries--;
		member->entries++;
		WRITE_ONCE(entry->member, member);
		WRITE_ONCE(entry->seen, jiffies);
	}
	spin_unlock(&fdb->lock);
}

static bool l2vpn_fdb_matches(const struct l2vpn_fdb *fdb,
			      const struct l2vpn_fdb_entry *entry,
			      const struct l2vpn_fdb_filter *filter)
{
	return (filter->statics || !entry->is_static) &&
	       (!filter->only || entry->member == filter->only) &&
	       entry->member != filter->except &&
	       (!filter->aged ||
		time_after(jiffies, READ_ONCE(entry->seen) + fdb->ageing));
}

/* Returns a chain of the entries that it took out, for the caller to free. */
static struct l2vpn_fdb_entry *
l2vpn_fdb_take(struct l2vpn_fdb *fdb, const struct l2vpn_fdb_filter *filter)
{
	struct l2vpn_fdb_entry *entry, *gone = NULL;
	struct hlist_node *next;

	spin_lock_bh(&fdb->lock);
	hlist_for_each_entry_safe(entry, next, &fdb->entries, link) {
		if (filter->only && !filter->only->entries)
			break;
		if (!l2vpn_fdb_matches(fdb, entry, filter))
			continue;
		rhashtable_remove_fast(&fdb->table, &entry->node,
				       l2vpn_fdb_params);
		l2vpn_fdb_unlink(fdb, entry);
		entry->next_gone = gone;
		gone = entry;
	}
	spin_unlock_bh(&fdb->lock);
	return gone;
}

void l2vpn_fdb_flush(struct l2vpn_fdb *fdb,
		     const struct l2vpn_fdb_filter *filter)
{
	struct l2vpn_fdb_entry *entry, *next;

	for (entry = l2vpn_fdb_take(fdb, filter); entry; entry = next) {
		next = entry->next_gone;
		l2vpn_fdb_free(entry);
	}
}

void l2vpn_fdb_set_learning(struct l2vpn_fdb *fdb, struct l2vpn_member *member,
			    bool learns)
{
	struct l2vpn_fdb_filter filter = { .only = member };
	struct l2vpn_fdb_entry *entry, *next;
	u8 macs[L2VPN_FDB_BATCH][ETH_ALEN];
	unsigned int count = 0;

	if (member->learns == learns)
		return;
	spin_lock_bh(&fdb->lock);
	member->learns = learns;
	spin_unlock_bh(&fdb->lock);
	if (learns)
		return;

	/* The other edges have learnt from us what was not in the mesh. */
	for (entry = l2vpn_fdb_take(fdb, &filter); entry; entry = next) {
		next = entry->next_gone;
		u64_to_ether_addr(entry->mac, macs[count++]);
		l2vpn_fdb_free(entry);
		if (next && count < L2VPN_FDB_BATCH)
			continue;
		if (!member->mesh)
			l2vpn_nl_macs_lost(member->fwd, macs[0], count);
		count = 0;
	}
}

int l2vpn_fdb_del(struct l2vpn_fdb *fdb, const u8 *mac,
		  const struct l2vpn_fdb_filter *filter)
{
	u64 key = ether_addr_to_u64(mac);
	struct l2vpn_fdb_entry *entry;

	spin_lock_bh(&fdb->lock);
	entry = rhashtable_lookup_fast(&fdb->table, &key, l2vpn_fdb_params);
	if (!entry || !l2vpn_fdb_matches(fdb, entry, filter)) {
		spin_unlock_bh(&fdb->lock);
		return -ENOENT;
	}
	rhashtable_remove_fast(&fdb->table, &entry->node, l2vpn_fdb_params);
	l2vpn_fdb_unlink(fdb, entry);
	spin_unlock_bh(&fdb->lock);
	l2vpn_fdb_free(entry);
	return 0;
}

static int l2vpn_fdb_replace(struct l2vpn_fdb *fdb,
			     struct l2vpn_fdb_entry *entry)
{
	struct l2vpn_fdb_entry *old;
	int err;

	spin_lock_bh(&fdb->lock);
	old = rhashtable_lookup_fast(&fdb->table, &entry->mac,
				     l2vpn_fdb_params);
	if (old)
		err = rhashtable_replace_fast(&fdb->table, &old->node,
					      &entry->node, l2vpn_fdb_params);
	else
		err = rhashtable_insert_fast(&fdb->table, &entry->node,
					     l2vpn_fdb_params);
	if (!err)
		l2vpn_fdb_link(fdb, entry);
	if (!err && old)
		l2vpn_fdb_unlink(fdb, old);
	spin_unlock_bh(&fdb->lock);

	if (err || !old)
		return err;
	if (l2vpn_fdb_local_label(old) &&
	    l2vpn_fdb_local_label(old) == l2vpn_fdb_local_label(entry)) {
		l2vpn_label_rebind(l2vpn_fdb_net(entry), entry->label,
				   &entry->sink);
		kfree_rcu(old, rcu);
	} else {
		l2vpn_fdb_free(old);
	}
	return 0;
}

int l2vpn_fdb_set(struct l2vpn_fdb *fdb, struct l2vpn_fdb_entry *entry,
		  struct netlink_ext_ack *extack)
{
	u32 label = l2vpn_fdb_local_label(entry);
	struct l2vpn_net *ln = l2vpn_fdb_net(entry);
	struct l2vpn_fdb_entry *old;
	int err;

	/* A label that it keeps is handed over without a gap. */
	rcu_read_lock();
	old = rhashtable_lookup(&fdb->table, &entry->mac, l2vpn_fdb_params);
	if (label == l2vpn_fdb_local_label(old))
		label = 0;
	rcu_read_unlock();

	entry->sink.kind = L2VPN_SINK_CE;
	err = l2vpn_label_bind(ln, label, &entry->sink, extack);
	if (err)
		goto err_free;
	err = l2vpn_fdb_replace(fdb, entry);
	if (!err)
		return 0;
	l2vpn_label_unbind(ln, label);
err_free:
	kfree_rcu(entry, rcu);
	return err;
}

int l2vpn_fdb_walk(struct l2vpn_fdb *fdb, long *index,
		   int (*fn)(struct l2vpn_fdb_entry *entry, void *ctx),
		   void *ctx)
{
	struct l2vpn_fdb_entry *entry;
	long skip = *index;
	int err = 0;

	rcu_read_lock();
	hlist_for_each_entry_rcu(entry, &fdb->entries, link) {
		if (skip-- > 0)
			continue;
		err = fn(entry, ctx);
		if (err)
			break;
		++*index;
	}
	rcu_read_unlock();
	return err;
}

static void l2vpn_fdb_age(struct work_struct *work)
{
	struct l2vpn_fdb *fdb =
		container_of(work, struct l2vpn_fdb, ageing_work.work);

	l2vpn_fdb_flush(fdb, &(struct l2vpn_fdb_filter){ .aged = true });
	spin_lock_bh(&fdb->lock);
	if (fdb->learned)
		l2vpn_fdb_schedule(fdb);
	spin_unlock_bh(&fdb->lock);
}

void l2vpn_fdb_configure(struct l2vpn_fdb *fdb, unsigned int limit,
			 unsigned long ageing)
{
	spin_lock_bh(&fdb->lock);
	WRITE_ONCE(fdb->limit, limit);
	fdb->ageing = ageing;
	if (fdb->learned)
		mod_delayed_work(system_long_wq, &fdb->ageing_work, 0);
	spin_unlock_bh(&fdb->lock);
}

int l2vpn_fdb_init(struct l2vpn_fdb *fdb)
{
	spin_lock_init(&fdb->lock);
	INIT_DELAYED_WORK(&fdb->ageing_work, l2vpn_fdb_age);
	return rhashtable_init(&fdb->table, &l2vpn_fdb_params);
}

/* It is empty, and no packet can reach it any more. */
void l2vpn_fdb_destroy(struct l2vpn_fdb *fdb)
{
	cancel_delayed_work_sync(&fdb->ageing_work);
	WARN_ON(!hlist_empty(&fdb->entries));
	rhashtable_destroy(&fdb->table);
}
