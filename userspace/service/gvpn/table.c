// SPDX-License-Identifier: GPL-2.0
/* The table has all that any port of the service imports, our own ports included.
 * Each port sees only its part of that.
 */

#include "service/gvpn/gvpn.h"

const struct pit_entry *table_find(const struct gvpn *vpn,
				   const struct port_id *ppi)
{
	return hash_find(&vpn->table, ppi, sizeof(*ppi), struct pit_entry,
			 hash);
}

bool entry_has_target(const struct pit_entry *entry, struct tag_list targets)
{
	for (size_t i = 0; i < entry->n_targets; i++)
		array_for_each(target, &targets)
			if (same_bytes(target, &entry->targets[i]))
				return true;
	return false;
}

static void add_site(void *ctx, const struct site *site)
{
	const struct bgp_path *path = site->path;
	struct pit_entry *entry;
	struct gvpn *vpn = ctx;

	if (table_find(vpn, &path->nlri.key.ppi))
		return;
	entry = xzalloc(sizeof(*entry) + site->count * sizeof(struct tag));
	entry->ppi = path->nlri.key.ppi;
	entry->cpi = path->nlri.key.cpi;
	entry->next_hop = *site_next_hop(site);
	entry->local = !path->session;
	gmpls_descriptor_decode(path->attrs->engineering, &entry->channels);
	for (; entry->n_targets < site->count; entry->n_targets++)
		entry->targets[entry->n_targets] =
			site->listings[entry->n_targets].topic->key.tag;
	hash_add(&vpn->table, &entry->hash, &entry->ppi, sizeof(entry->ppi));
}

void table_clear(struct gvpn *vpn)
{
	hash_for_each(struct pit_entry, entry, &vpn->table, hash) {
		hash_del(&vpn->table, &entry->hash);
		free(entry);
	}
}

void table_rebuild(struct gvpn *vpn)
{
	table_clear(vpn);
	directory_for_each(vpn->service, add_site, vpn);
}
