// SPDX-License-Identifier: GPL-2.0
/* The fake kernel's routes, mpls_router and tc. */

#include <errno.h>

#include "fake_kernel.h"
#include "lib/label.h"

int dataplane_get_route(struct dataplane *dp, const struct addr *dest,
			struct hops *hops, bool *exact)
{
	memset(hops, 0, sizeof(*hops));
	*exact = false;
	for (size_t i = 0; i < dp->n_routes && !hops->count; i++) {
		if (!prefix_contains(&dp->routes[i].dest, dest))
			continue;
		hops->hop[hops->count++] = dp->routes[i].hop;
		if (!hops->hop->gateway.family)
			hops->hop->gateway = *dest;
	}
	return dp->route ? 0 : -ENETUNREACH;
}

/* With a value of 0 it deletes. */
static void set_rule(struct fake_rule *rules, struct fake_rule rule)
{
	struct fake_rule *slot = NULL;

	for_each_slot(known, rules)
		if ((known->ifindex == rule.ifindex &&
		     known->label == rule.label) ||
		    (!known->label && !slot))
			slot = known;
	if (!slot)
		abort();
	*slot = rule.value ? rule : (struct fake_rule){};
}

int dataplane_set_transit(struct dataplane *dp, uint32_t label,
			  const struct hops *hops)
{
	if (!dp->mpls)
		return -EOPNOTSUPP;
	set_rule(dp->transits,
		 (struct fake_rule){ 0, label,
				     hops->count ? hops->hop->label : 0 });
	return 0;
}

int dataplane_mpls_labels(struct dataplane *dp, uint32_t label)
{
	return dp->mpls ? 0 : -ENOENT;
}

int dataplane_mpls_input(struct dataplane *dp, const char *ifname)
{
	return dp->mpls ? 0 : -ENOENT;
}

int dataplane_police(struct dataplane *dp, int ifindex, uint32_t label,
		     uint64_t rate, uint64_t burst)
{
	if (dp->refuse_policers)
		return -ENOENT;
	set_rule(dp->policers, (struct fake_rule){ ifindex, label, rate });
	return 0;
}

void dataplane_unpolice(struct dataplane *dp, int ifindex, uint32_t label)
{
	set_rule(dp->policers, (struct fake_rule){ ifindex, label, 0 });
}

void dataplane_unpolice_all(struct dataplane *dp)
{
	memset(dp->policers, 0, sizeof(dp->policers));
}
