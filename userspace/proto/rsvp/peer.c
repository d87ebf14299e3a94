// SPDX-License-Identifier: GPL-2.0
/* Peers, and their Hellos (RFC 3209, section 5). */

#include "proto/rsvp/private.h"

void rsvp_send(struct rsvp_peer *peer, struct rsvp_msg *msg)
{
	struct buf out = {};

	msg->ttl = msg->type == RSVP_HELLO ? 1 : UINT8_MAX;
	rsvp_encode(&out, msg);
	peer->rsvp->user->send(peer, msg->ttl, cursor_of(out.data, out.len));
	buf_free(&out);
}

static uint64_t hello_interval(const struct rsvp_peer *peer)
{
	return port_id_is_set(&peer->adjacency) ?
		       0 :
		       peer->rsvp->config->hello_interval;
}

static void send_hello(struct rsvp_peer *peer, bool is_ack)
{
	rsvp_send(peer, &(struct rsvp_msg){ .type = RSVP_HELLO,
					    .is_ack = is_ack,
					    .source_instance = peer->instance,
					    .dest_instance = peer->heard });
}

static void on_hello_timer(struct timer *timer)
{
	struct rsvp_peer *peer = container_of(timer, struct rsvp_peer, hello);

	if (hello_interval(peer))
		send_hello(peer, false);
	timer_after(peer->rsvp->timers, timer, hello_interval(peer) ?: NEVER);
}

static void expect_hello(struct rsvp_peer *peer)
{
	timer_after(peer->rsvp->timers, &peer->silence,
		    peer->heard && hello_interval(peer) ?
			    hello_interval(peer) * 7 / 2 :
			    NEVER);
}

static void lose(struct rsvp_peer *peer, const char *why)
{
	bool was_heard = peer->heard;

	peer->heard = 0;
	expect_hello(peer);
	rsvp_legs_fail(peer, why);
	if (was_heard)
		peer->rsvp->user->peer_changed(peer, why);
}

static void renew_instance(struct rsvp_peer *peer)
{
	peer->instance = peer->rsvp->user->random(peer->rsvp->user) ?: 1;
}

/* Only silence makes a new instance. If the peer's new one did, the two of us
 * would never stop.
 */
static void on_silence(struct timer *timer)
{
	struct rsvp_peer *peer = container_of(timer, struct rsvp_peer, silence);

	renew_instance(peer);
	lose(peer, "the neighbor's Hellos stopped");
}

static void on_hello(struct rsvp_peer *peer, const struct rsvp_msg *msg)
{
	if (peer->heard && peer->heard != msg->source_instance)
		lose(peer, "the neighbor has restarted");
	if (msg->source_instance && !peer->heard) {
		peer->heard = msg->source_instance;
		peer->rsvp->user->peer_changed(peer, NULL);
		expect_hello(peer);
	}
	if (msg->dest_instance == peer->instance)
		expect_hello(peer);
	if (!msg->is_ack)
		send_hello(peer, true);
}

void rsvp_input(struct rsvp_peer *peer, const struct rsvp_msg *msg)
{
	if (msg->type == RSVP_HELLO)
		on_hello(peer, msg);
	else
		rsvp_leg_input(peer, msg);
}

void rsvp_peer_start(struct rsvp *rsvp, struct rsvp_peer *peer)
{
	peer->rsvp = rsvp;
	peer->hello.fire = on_hello_timer;
	peer->silence.fire = on_silence;
	renew_instance(peer);
	/* At once, so that it learns of a restart before it gets any Path. */
	on_hello_timer(&peer->hello);
}

void rsvp_peer_reconfigure(struct rsvp_peer *peer)
{
	on_hello_timer(&peer->hello);
	expect_hello(peer);
}

void rsvp_peer_stop(struct rsvp_peer *peer, const char *why)
{
	lose(peer, why);
	timer_after(peer->rsvp->timers, &peer->hello, NEVER);
}
