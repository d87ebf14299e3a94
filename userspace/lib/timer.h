/* SPDX-License-Identifier: GPL-2.0 */
/* Timers on any clock, in a heap. A zeroed heap or timer is ready for use. */
#ifndef L2VPN_TIMER_H
#define L2VPN_TIMER_H

#include "lib/util.h"

struct timer {
	uint64_t when;
	size_t place; /* in the heap, from 1; 0 if it is stopped */
	void (*fire)(struct timer *timer);
};

struct timers {
	struct timer **heap;
	size_t count, size;
	clock_fn *now; /* only timer_after() needs it */
};

/* With either, NEVER stops it. */
void timer_set(struct timers *timers, struct timer *timer, uint64_t when);
void timer_after(struct timers *timers, struct timer *timer, uint64_t delay);
/* Stops and fires those that are due. */
void timers_run(struct timers *timers, uint64_t now);
uint64_t timers_next(const struct timers *timers);
void timers_free(struct timers *timers);

#endif
