/* SPDX-License-Identifier: GPL-2.0 */
/* A copy of the host's links and addresses. A pointer into it is good until
 * the next pe_poll().
 */
#ifndef L2VPN_LINKS_H
#define L2VPN_LINKS_H

#include "dataplane/dataplane.h"
#include "lib/hash.h"
#include "lib/list.h"

struct link {
	struct link_info info;
	struct hash_node by_index, by_name, by_vlan;
	struct list_node of_master;
	struct list_node unused; /* ours, and perhaps wanted no more */
	ARRAY_OF(struct prefix) addresses;
	uint64_t reserved; /* by RSVP */
	bool core; /* the module accepts MPLS on it */
	bool core_refused;
	bool taken; /* a circuit has had it attached to this master */
	bool raised; /* we have set it up, or found it so */
	bool stale;
};

struct links {
	struct hash by_index, by_name, by_vlan, masters;
};

/* Returns the link that now has @info. */
struct link *links_set(struct links *links, const struct link_info *info);
void links_del(struct links *links, struct link *link);
void links_free(struct links *links);
void link_set_address(struct link *link, const struct prefix *address,
		      bool present);

struct link *link_by_index(const struct links *links, int ifindex);
struct link *link_by_name(const struct links *links, const struct ifname *name);
struct link *link_by_vlan(const struct links *links,
			  const struct vlan_key *vlan);
/* The links that are attached to a service device, and the first of them. */
const struct list *links_attached(const struct links *links, int master);
struct link *link_by_master(const struct links *links, int master);

/* Its name, or a question mark. */
const char *link_name(const struct links *links, int ifindex);

static inline bool link_works(const struct link *link)
{
	return link->info.up && link->info.carrier;
}

#endif
