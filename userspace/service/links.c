// SPDX-License-Identifier: GPL-2.0

#include "service/links.h"

static void unindex(struct links *links, struct link *link)
{
	hash_del(&links->by_name, &link->by_name);
	if (link->info.kind == LINK_VLAN)
		hash_del(&links->by_vlan, &link->by_vlan);
	if (link->info.attached)
		hash_del(&links->by_master, &link->by_master);
}

struct link *links_set(struct links *links, const struct link_info *info)
{
	struct link *link = link_by_index(links, info->ifindex);

	if (link) {
		unindex(links, link);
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
		hash_add(&links->by_master, &link->by_master,
			 &link->info.master, sizeof(int));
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

struct link *link_by_master(const struct links *links, int master)
{
	return hash_find(&links->by_master, &master, sizeof(master),
			 struct link, by_master);
}

const char *link_name(const struct links *links, int ifindex)
{
	const struct link *link = link_by_index(links, ifindex);

	return link ? link->info.name.s : "?";
}
