// SPDX-License-Identifier: GPL-2.0

#include "lib/timer.h"

static void put(struct timers *timers, struct timer *timer, size_t place)
{
	timers->heap[place] = timer;
	timer->place = place;
}

/* Puts @timer into the hole at @place, or where that leads. */
static void sift(struct timers *timers, struct timer *timer, size_t place)
{
	struct timer **heap = timers->heap;
	size_t child;

	for (; place > 1 && heap[place / 2]->when > timer->when; place /= 2)
		put(timers, heap[place / 2], place);
	for (; (child = 2 * place) <= timers->count; place = child) {
		if (child < timers->count &&
		    heap[child + 1]->when < heap[child]->when)
			child++;
		if (heap[child]->when >= timer->when)
			break;
		put(timers, heap[child], place);
	}
	put(timers, timer, place);
}

void timer_set(struct timers *timers, struct timer *timer, uint64_t when)
{
	size_t place = timer->place;
	struct timer *last;

	timer->when = when;
	if (when != NEVER) {
		if (!place && timers->count + 1 >= timers->size) {
			timers->size = MAX(2 * timers->size, 16);
			timers->heap =
				xrealloc(timers->heap,
					 timers->size * sizeof(struct timer *));
		}
		sift(timers, timer, place ?: ++timers->count);
	} else if (place) {
		last = timers->heap[timers->count--];
		timer->place = 0;
		if (last != timer)
			sift(timers, last, place);
	}
}

void timer_after(struct timers *timers, struct timer *timer, uint64_t delay)
{
	timer_set(timers, timer,
		  delay == NEVER ? NEVER : timers->now() + delay);
}

uint64_t timers_next(const struct timers *timers)
{
	return timers->count ? timers->heap[1]->when : NEVER;
}

void timers_run(struct timers *timers, uint64_t now)
{
	while (timers_next(timers) <= now) {
		struct timer *timer = timers->heap[1];

		timer_set(timers, timer, NEVER);
		timer->fire(timer);
	}
}

void timers_free(struct timers *timers)
{
	free(timers->heap);
}
