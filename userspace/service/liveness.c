// SPDX-License-Identifier: GPL-2.0

#include "service/oam.h"

static struct pe *pe_of(const struct liveness *liveness)
{
	return liveness->pw->service->pe;
}

static void transmit(struct liveness *liveness)
{
	struct channel_packet packet = { .kind = CHANNEL_BFD };
	struct pe *pe = pe_of(liveness);

	while (bfd_next(&liveness->bfd, pe->now(), &packet.bfd))
		oam_send(liveness->pw, &packet);
	timer_set(&pe->timers, &liveness->timer, bfd_deadline(&liveness->bfd));
}

/* BFD dies with the peer's daemon, and its kernel does not. So that is no fault,
 * and nor is a silence that it has announced (RFC 5882, sections 3.2 and 4.3).
 */
static void judge(struct liveness *liveness)
{
	const struct bfd *bfd = &liveness->bfd;
	bool failed = liveness->failed;

	if (bfd->own.state == BFD_UP)
		liveness->failed = liveness->on_leave = false;
	else if (bfd->remote.state == BFD_ADMIN_DOWN)
		liveness->on_leave = true;
	else if (bfd->own.diagnostic == BFD_EXPIRED || !liveness->on_leave)
		liveness->failed |= !liveness->pw->signal.agreed.restart;
	if (failed != liveness->failed)
		pw_touch(liveness->pw);
}

static void on_timer(struct timer *timer)
{
	struct liveness *liveness = container_of(timer, struct liveness, timer);

	bfd_expire(&liveness->bfd, pe_of(liveness)->now());
	judge(liveness);
	transmit(liveness);
}

void liveness_input(struct liveness *liveness, const struct bfd_packet *packet)
{
	bfd_input(&liveness->bfd, packet, pe_of(liveness)->now());
	judge(liveness);
	transmit(liveness);
}

void liveness_review(struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	bool wanted = pw->protocol && !pw->mate &&
		      pw->signal.agreed.checks & PW_CHECK_BFD;
	struct liveness *liveness = pw->liveness;
	struct pe *pe = pw->service->pe;

	if (liveness && !wanted) {
		timer_set(&pe->timers, &liveness->timer, NEVER);
		list_del(&liveness->link);
		free(liveness);
		pw->liveness = NULL;
	}
	if (!wanted)
		return;

	if (!liveness) {
		pw->liveness = liveness = xzalloc(sizeof(*liveness));
		liveness->pw = pw;
		liveness->timer.fire = on_timer;
		liveness->failed = true;
		bfd_init(&liveness->bfd, ++pe->last_id);
		list_add(&pe->watched, &liveness->link);
	}
	bfd_configure(&liveness->bfd, config->bfd_interval,
		      (uint8_t)config->bfd_multiplier);
	judge(liveness);
	/* Not at once, for the kernel may have yet to open the channel. */
	timer_set(&pe->timers, &liveness->timer, bfd_deadline(&liveness->bfd));
}

void liveness_keep_alive(struct pe *pe)
{
	list_for_each(struct liveness, liveness, &pe->watched, link) {
		liveness->bfd.last_heard = pe->now();
		transmit(liveness);
	}
}

void liveness_leave(struct pe *pe)
{
	list_for_each(struct liveness, liveness, &pe->watched, link) {
		bfd_leave(&liveness->bfd);
		transmit(liveness);
	}
}

struct text liveness_explain(const struct liveness *liveness)
{
	const struct bfd *bfd = &liveness->bfd;

	if (bfd->own.yours)
		return textf(
			"BFD comes from the peer, but ours does not reach it");
	return textf("no BFD comes from the peer%s",
		     bfd->own.diagnostic ? " any more" : "");
}
