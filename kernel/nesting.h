/* SPDX-License-Identifier: GPL-2.0 */
/* A guard against forwarders that send into each other.
 *
 * A core interface or a port may lie on a service's device, as a VLAN or a tunnel
 * does. What one forwarder sends then enters another, or the same one, in the same
 * call. Each would flood all the copies of the one before, so a frame may pass
 * through two forwarders at once, and those must differ.
 */
#ifndef _L2VPN_NESTING_H
#define _L2VPN_NESTING_H

#include <linux/percpu.h>
#include <linux/sched.h>

struct l2vpn_forwarder;

struct l2vpn_nesting {
	unsigned int depth;
	const struct l2vpn_forwarder *outer;
	/* With PREEMPT_RT another task may come between. */
	const struct task_struct *task;
};

DECLARE_PER_CPU(struct l2vpn_nesting, l2vpn_nesting);

/* Returns whether @fwd may forward. Either way, l2vpn_nesting_leave() follows. */
static inline bool l2vpn_nesting_enter(const struct l2vpn_forwarder *fwd)
{
	unsigned int depth = this_cpu_inc_return(l2vpn_nesting.depth);

	if (likely(depth == 1)) {
		this_cpu_write(l2vpn_nesting.outer, fwd);
		this_cpu_write(l2vpn_nesting.task, current);
		return true;
	}
	return this_cpu_read(l2vpn_nesting.task) != current ||
	       (depth == 2 && this_cpu_read(l2vpn_nesting.outer) != fwd);
}

static inline void l2vpn_nesting_leave(void)
{
	this_cpu_dec(l2vpn_nesting.depth);
}

#endif /* _L2VPN_NESTING_H */
