/* SPDX-License-Identifier: GPL-2.0 */
/* Memory that the packet path allocates and keeps. No process is there to pay for
 * it, so an object remembers the memory cgroup of the process that made it, and
 * what is allocated for the object later is charged to that cgroup.
 */
#ifndef _L2VPN_CHARGE_H
#define _L2VPN_CHARGE_H

#include <linux/memcontrol.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

/* GFP_ATOMIC would be let past the cgroup's limit. */
#define L2VPN_GFP_WITHIN_LIMIT (GFP_NOWAIT | __GFP_ACCOUNT | __GFP_NOWARN)

/* Give it back with mem_cgroup_put(). */
static inline struct mem_cgroup *l2vpn_memcg_get(void)
{
	return get_mem_cgroup_from_mm(current->mm);
}

static inline void *l2vpn_kzalloc_charged(struct mem_cgroup *memcg, size_t size,
					  gfp_t gfp)
{
	struct mem_cgroup *before = set_active_memcg(memcg);
	void *object = kzalloc(size, gfp | __GFP_ACCOUNT);

	set_active_memcg(before);
	return object;
}

#endif /* _L2VPN_CHARGE_H */
