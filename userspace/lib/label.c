// SPDX-License-Identifier: GPL-2.0

#include "lib/label.h"

#define TAKEN UINT32_MAX

/* An earlier run may have used, or just given back, this many beyond its last. */
#define UNKNOWN_BEYOND 1024

struct label_pool {
	clock_fn *now;
	uint32_t min, max, next;
	size_t used;
	uint64_t full_until; /* spares a search for each waiting user */
	/* The second from which each label is free. Only the pages that are
	 * touched cost memory.
	 */
	uint32_t free_from[LABEL_MAX + 1];
};

struct label_pool *label_pool_new(clock_fn *now)
{
	struct label_pool *pool = xzalloc(sizeof(*pool));

	pool->now = now;
	label_pool_set_range(pool, LABEL_MIN, LABEL_MAX);
	return pool;
}

void label_pool_free(struct label_pool *pool)
{
	free(pool);
}

void label_pool_set_range(struct label_pool *pool, uint32_t min, uint32_t max)
{
	pool->min = min;
	pool->max = max;
	pool->full_until = 0;
}

size_t label_pool_used(const struct label_pool *pool)
{
	return pool->used;
}

uint32_t label_get_block(struct label_pool *pool, uint32_t count)
{
	uint32_t tries = pool->max - pool->min + count, run = 0;
	uint64_t now = pool->now();

	if (now < pool->full_until)
		return LABEL_NONE;

	while (tries--) {
		uint32_t label = pool->next;

		if (label < pool->min || label > pool->max) {
			label = pool->min;
			run = 0;
		}
		pool->next = label + 1;
		run = SECONDS(pool->free_from[label]) <= now &&
				      pool->free_from[label] != TAKEN ?
			      run + 1 :
			      0;
		if (run < count)
			continue;
		while (run)
			label_claim(pool, pool->next - run--);
		return pool->next - count;
	}
	if (count == 1)
		pool->full_until = now + SECONDS(1);
	return LABEL_NONE;
}

uint32_t label_get(struct label_pool *pool)
{
	return label_get_block(pool, 1);
}

bool label_claim(struct label_pool *pool, uint32_t label)
{
	if (pool->free_from[label] == TAKEN)
		return false;
	pool->free_from[label] = TAKEN;
	pool->used++;
	return true;
}

bool label_claim_block(struct label_pool *pool, uint32_t first, uint32_t count)
{
	if (first < LABEL_MIN || first > LABEL_MAX + 1 - count)
		return false;
	for (uint32_t i = 0; i < count; i++)
		if (pool->free_from[first + i] == TAKEN)
			return false;
	while (count--)
		label_claim(pool, first + count);
	return true;
}

uint32_t label_prefer(struct label_pool *pool, uint32_t label)
{
	return label && label_claim(pool, label) ? label : label_get(pool);
}

static void rest(struct label_pool *pool, uint32_t label, uint64_t from)
{
	pool->free_from[label] = (uint32_t)((from + LABEL_REST) / 1000) + 1;
}

void label_reserve(struct label_pool *pool, uint32_t label, uint64_t when)
{
	rest(pool, label, when);
	if (label >= pool->min && label + UNKNOWN_BEYOND <= pool->max)
		pool->next = MAX(pool->next, label + UNKNOWN_BEYOND);
}

void label_put(struct label_pool *pool, uint32_t label)
{
	if (label == LABEL_NONE)
		return;
	rest(pool, label, pool->now());
	pool->used--;
}
