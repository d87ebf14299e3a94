// SPDX-License-Identifier: GPL-2.0

#include "service/redundancy.h"

static struct pe *pe_of(const struct redundancy *pair)
{
	return pair->primary->service->pe;
}

static void on_revert(struct timer *timer)
{
	struct redundancy *pair =
		container_of(timer, struct redundancy, revert);

	pair->may_revert = true;
	pw_touch(pair->primary);
}

void redundancy_end(struct pseudowire *pw)
{
	struct redundancy *pair = pw->pair;

	if (!pair)
		return;
	timer_set(&pe_of(pair)->timers, &pair->revert, NEVER);
	pw_touch(pair->primary);
	pw_touch(pair->standby);
	pair->primary->pair = pair->standby->pair = NULL;
	free(pair);
}

static bool is_standby_for(const struct pseudowire *pw,
			   const struct pseudowire *before)
{
	return before && pw_peer(before) &&
	       pw_peer(pw) == pw_peer(before) + 1 && pw_peer(pw)->standby;
}

void redundancy_configure(struct service *service)
{
	struct pseudowire *before = NULL;

	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		if (pw->pair &&
		    !is_standby_for(pw->pair->standby, pw->pair->primary))
			redundancy_end(pw);
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		if (!pw->pair && is_standby_for(pw, before)) {
			before->pair = pw->pair = xzalloc(sizeof(*pw->pair));
			pw->pair->primary = before;
			pw->pair->standby = pw;
			pw->pair->revert.fire = on_revert;
		}
		/* The delay may have changed. */
		if (pw->pair)
			timer_set(&service->pe->timers, &pw->pair->revert,
				  NEVER);
		before = pw;
	}
}

static bool forwards(const struct pseudowire *pw)
{
	return pw->installed && pw->spec.enabled;
}

static struct pseudowire *choose(struct redundancy *pair)
{
	uint32_t delay = pair->primary->service->config->revert_delay;
	bool primary = pw_can_forward(pair->primary);
	bool standby = pw_can_forward(pair->standby);
	struct pe *pe = pe_of(pair);

	if (primary && standby && forwards(pair->standby) && delay &&
	    !pair->may_revert) {
		if (!pair->revert.place && delay != REVERT_NEVER)
			timer_after(&pe->timers, &pair->revert, SECONDS(delay));
		return pair->standby;
	}
	timer_set(&pe->timers, &pair->revert, NEVER);
	pair->may_revert &= primary && forwards(pair->standby);
	return primary ? pair->primary : standby ? pair->standby : NULL;
}

struct pseudowire *redundancy_review(struct pseudowire *pw)
{
	struct redundancy *pair = pw->pair;
	struct pseudowire *other, *chosen;

	if (!pair)
		return NULL;
	other = pw == pair->primary ? pair->standby : pair->primary;
	chosen = choose(pair);
	if (chosen != pair->chosen)
		pw_touch(other);
	pair->chosen = chosen;
	return chosen == pw && forwards(other) ? other : NULL;
}
