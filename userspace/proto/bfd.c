// SPDX-License-Identifier: GPL-2.0

#include "proto/bfd.h"

/* Section 6.8.3: while the session is not up. */
#define SLOW_INTERVAL 1000000

/* Section 6.8.3. A change that needs the peer's help waits for its answer. */
static void propose(struct bfd *bfd)
{
	bool up = bfd->own.state == BFD_UP;
	uint32_t tx = up ? bfd->interval : MAX(bfd->interval, SLOW_INTERVAL);

	if (up && bfd->own.poll)
		return;
	bfd->own.poll = up && (tx != bfd->own.min_tx ||
			       bfd->interval != bfd->own.min_rx);
	bfd->news |= bfd->own.poll;
	bfd->own.min_tx = tx;
	bfd->own.min_rx = bfd->interval;
	bfd->tx = bfd->own.poll ? MIN(bfd->tx, tx) : tx;
	bfd->rx = bfd->own.poll ? MAX(bfd->rx, bfd->interval) : bfd->interval;
}

static void enter(struct bfd *bfd, enum bfd_state state,
		  enum bfd_diagnostic diagnostic)
{
	bfd->own.state = state;
	bfd->own.diagnostic = diagnostic;
	bfd->news = true;
	propose(bfd);
}

void bfd_init(struct bfd *bfd, uint32_t discriminator)
{
	*bfd = (struct bfd){
		.own = { .state = BFD_DOWN, .mine = discriminator },
		.remote = { .state = BFD_DOWN, .min_rx = 1 },
		.jitter = discriminator,
		.news = true,
	};
}

void bfd_configure(struct bfd *bfd, uint32_t milliseconds, uint8_t multiplier)
{
	bfd->interval = 1000 * milliseconds;
	bfd->own.multiplier = multiplier;
	propose(bfd);
}

/* Section 6.8.6 */
void bfd_input(struct bfd *bfd, const struct bfd_packet *packet, uint64_t now)
{
	enum bfd_state state = bfd->own.state;

	if ((packet->yours && packet->yours != bfd->own.mine) ||
	    state == BFD_ADMIN_DOWN)
		return;
	bfd->remote = *packet;
	bfd->own.yours = packet->mine;
	bfd->last_heard = now;
	bfd->owes_final |= packet->poll;
	if (packet->final && bfd->own.poll) {
		bfd->own.poll = false;
		bfd->tx = bfd->own.min_tx;
		bfd->rx = bfd->own.min_rx;
		propose(bfd);
	}

	if (packet->state == BFD_ADMIN_DOWN ?
		    state != BFD_DOWN :
		    packet->state == BFD_DOWN && state == BFD_UP)
		enter(bfd, BFD_DOWN, BFD_NEIGHBOR_DOWN);
	else if (state == BFD_DOWN && packet->state == BFD_DOWN)
		enter(bfd, BFD_INIT, bfd->own.diagnostic);
	else if (state == BFD_DOWN ?
			 packet->state == BFD_INIT :
			 state == BFD_INIT && packet->state >= BFD_INIT)
		enter(bfd, BFD_UP, BFD_NO_DIAGNOSTIC);
}

uint64_t bfd_detection_time(const struct bfd *bfd)
{
	return howmany((uint64_t)bfd->remote.multiplier *
			       MAX(bfd->rx, bfd->remote.min_tx),
		       1000);
}

static uint64_t expiry(const struct bfd *bfd)
{
	return bfd->own.yours ? bfd->last_heard + bfd_detection_time(bfd) :
				NEVER;
}

void bfd_expire(struct bfd *bfd, uint64_t now)
{
	if (now < expiry(bfd))
		return;
	bfd->own.yours = 0;
	bfd->remote.min_rx = 1;
	if (bfd->own.state >= BFD_INIT)
		enter(bfd, BFD_DOWN, BFD_EXPIRED);
}

/* Section 6.8.7: up to a quarter early. */
static uint64_t next_turn(const struct bfd *bfd)
{
	uint64_t pause = MAX(bfd->tx, bfd->remote.min_rx) / 1000;

	if (bfd->news || bfd->owes_final)
		return 0;
	if (!bfd->remote.min_rx ||
	    (bfd->remote.demand && bfd->own.state == BFD_UP &&
	     bfd->remote.state == BFD_UP && !bfd->own.poll))
		return NEVER;
	return bfd->last_sent + pause - pause * (bfd->jitter >> 24) / 1024;
}

bool bfd_next(struct bfd *bfd, uint64_t now, struct bfd_packet *packet)
{
	if (now < next_turn(bfd))
		return false;
	*packet = bfd->own;
	if (bfd->owes_final) {
		packet->poll = bfd->owes_final = false;
		packet->final = true;
		return true;
	}
	bfd->news = false;
	bfd->last_sent = now;
	bfd->jitter = bfd->jitter * 1664525 + 1013904223;
	return true;
}

uint64_t bfd_deadline(const struct bfd *bfd)
{
	return earlier(next_turn(bfd), expiry(bfd));
}

void bfd_leave(struct bfd *bfd)
{
	enter(bfd, BFD_ADMIN_DOWN, BFD_ADMINISTRATIVE);
}

const char *bfd_state_name(enum bfd_state state)
{
	static const char *const names[] = { "admin-down", "down", "init",
					     "up" };

	return names[state];
}
