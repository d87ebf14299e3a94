// SPDX-License-Identifier: GPL-2.0

#include "service/links.h"

/* The links of one master, which we may not have heard of yet. */
struct master {
	struct hash_node hash;
	int ifindex;
	struct list links;
};

static struct master *master_find(const struct links *links, int ifindex)
{
	return hash_find(&links->masters, &ifindex, sizeof(ifindex),
			 struct master, hash);
}

static void master_join(struct links *links, struct link *link)
{
	struct master *master = master_find(links, link->info.master);

	if (!master) {
		master = xzalloc(sizeof(*master));
		master->ifindex = link->info.master;
		hash_add(&links->masters, &master->hash, &master->ifindex,
			 sizeof(int));
	}
	list_add(&master->links, &link->of_master);
}

static void master_leave(struct links *links, struct link *link)
{
	struct master *master = master_find(links, link->info.master);

	list_del(&link->of_master);
	if (list_empty(&master->links)) {
		hash_del(&links->masters, &master->hash);
		free(master);
	}
}

static void unindex(struct links *links, struct link *link)
{
	hash_del(&links->by_name, &link->by_name);
	if (link->info.kind == LINK_VLAN)
		hash_del(&links->by_vlan, &link->by_vlan);
	if (link->info.attached)
		master_leave(links, link);
}

struct link *links_set(struct links *links, const struct link_info *info)
{
	struct link *link = link_by_index(links, info->ifindex);

	if (link) {
		unindex(links, link);
		if (link->info.master != info->master)
			link->taken = link->raised = false;
	} else {
		link = xzalloc(sizeof(*link));
		link->info.ifindex = info->ifindex;
		hash_add(&links->by_index, &link->by_index, &link->info.ifindex,
			 sizeof(int));
	}

	memcpy(&link->info, info, sizeof(*info));
	hash_add(&links->by_name, &link->by_name, &link->info.name,
		 sizeof(info->name));
	if (info->kind == LINK_VLAN)
		hash_add(&links->by_vlan, &link->by_vlan, &link->info.vlan,
			 sizeof(info->vlan));
	if (info->attached)
		master_join(links, link);
	return link;
}

void links_del(struct links *links, struct link *link)
{
	unindex(links, link);
	hash_del(&links->by_index, &link->by_index);
	list_del(&link->unused);
	free(link->addresses.items);
	free(link);
}

void links_free(struct links *links)
{
	hash_for_each(struct link, link, &links->by_index, by_index)
		links_del(links, link);
}

void link_set_address(struct link *link, const struct prefix *address,
		      bool present)
{
	array_for_each(known, &link->addresses) {
		if (memcmp(known, address, sizeof(*address)) != 0)
			continue;
		if (!present)
			*known = link->addresses.items[--link->addresses.count];
		return;
	}
	if (present) {
		link->addresses.items = xrealloc(link->addresses.items,
						 (link->addresses.count + 1) *
							 sizeof(*address));
		link->addresses.items[link->addresses.count++] = *address;
	}
}

struct link *link_by_index(const struct links *links, int ifindex)
{
	return hash_find(&links->by_index, &ifindex, sizeof(ifindex),
			 struct link, by_index);
}

struct link *link_by_name(const struct links *links, const struct ifname *name)
{
	return hash_find(&links->by_name, name, sizeof(*name), struct link,
			 by_name);
}

struct link *link_by_vlan(const struct links *links,
			  const struct vlan_key *vlan)
{
	return hash_find(&links->by_vlan, vlan, sizeof(*vlan), struct link,
			 by_vlan);
}

const struct list *links_attached(const struct links *links, int master)
{
	const struct master *found = master_find(links, master);
	static const struct list none;

	return found ? &found->links : &none;
}

struct link *link_by_master(const struct links *links, int master)
{
	return list_first(links_attached(links, master), struct link,
			  of_master);
}

const char *link_name(const struct links *links, int ifindex)
{
	const struct link *link = link_by_index(links, ifindex);

	return link ? link->info.name.s : "?";
}
