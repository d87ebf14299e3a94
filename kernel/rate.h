/* SPDX-License-Identifier: GPL-2.0 */
/* A limit on events per second, with a burst of one second's worth. */
#ifndef _L2VPN_RATE_H
#define _L2VPN_RATE_H

#include <linux/atomic.h>
#include <linux/timekeeping.h>

struct l2vpn_rate {
	atomic64_t paid_until; /* in nanoseconds */
};

/* @cost is the nanoseconds for each event, or 0 for no limit. */
static inline bool l2vpn_rate_allows(struct l2vpn_rate *rate, u32 cost)
{
	s64 now, old, paid;

	if (!cost)
		return true;
	now = ktime_get_coarse_ns();
	old = atomic64_read(&rate->paid_until);
	do {
		paid = max_t(s64, old, now - NSEC_PER_SEC) + cost;
		if (paid > now)
			return false;
	} while (!atomic64_try_cmpxchg(&rate->paid_until, &old, paid));
	return true;
}

#endif /* _L2VPN_RATE_H */
