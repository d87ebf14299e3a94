// SPDX-License-Identifier: GPL-2.0
/* Path and reservation state (RFC 2205), and its removal (RFC 3473, section 4.4). */

#include "proto/rsvp/private.h"

/* A new Path is repeated sooner than a refresh, for so long. */
#define FIRST_PAUSE 500
#define SETUP_TIME SECONDS(30)

/* So that no peer holds bandwidth for days after it has gone. */
#define REFRESH_MIN 100
#define REFRESH_MAX SECONDS(600)

static struct rsvp_leg *leg_find(const struct rsvp_peer *peer, bool inbound,
				 const struct rsvp_key *key)
{
	return hash_find(&peer->legs[inbound], key, sizeof(*key),
			 struct rsvp_leg, hash);
}

/* A message about the LSP of @request, whose Path has or had @hop. */
static void address(struct rsvp_msg *msg, const struct rsvp_peer *peer,
		    uint8_t type, const struct rsvp_request *request,
		    const struct rsvp_hop *hop)
{
	*msg = (struct rsvp_msg){
		.type = type,
		.request = *request,
		.hop = { peer->local, hop->handle, hop->interface },
		.refresh = peer->rsvp->config->refresh_interval,
		.error_node = peer->local,
	};
}

/* We are always the node that errs, which keeps the provider's addresses from a
 * customer. Only in an adjacency does a PathErr need a hop (RFC 4206, 6.1.1).
 */
static void send_error(struct rsvp_peer *peer, uint8_t type,
		       const struct rsvp_request *request,
		       const struct rsvp_hop *hop, uint32_t error)
{
	struct rsvp_msg msg;

	address(&msg, peer, type, request, hop);
	msg.error = error;
	msg.state_removed = type == RSVP_PATH_ERR;
	if (msg.state_removed && !port_id_is_set(&peer->adjacency))
		msg.hop.address.family = 0;
	rsvp_send(peer, &msg);
}

/* RFC 2205, section 3.7 */
static void refresh(struct rsvp_leg *leg)
{
	struct rsvp *rsvp = leg->peer->rsvp;
	uint64_t period = rsvp->config->refresh_interval;
	uint64_t delay = period / 2 + rsvp->user->random(rsvp->user) % period;
	struct rsvp_msg msg;

	address(&msg, leg->peer, leg->inbound ? RSVP_RESV : RSVP_PATH,
		&leg->request, &leg->hop);
	msg.label = leg->label;
	msg.interface_id = leg->interface_id;
	if (leg->mate)
		msg.opaque = leg->mate->opaque;
	rsvp_send(leg->peer, &msg);

	leg->pause = leg->reserved ?
			     delay :
			     MIN(delay, MAX(2 * leg->pause, FIRST_PAUSE));
	timer_after(rsvp->timers, &leg->refresh, leg->pause);
}

static void on_refresh_timer(struct timer *timer)
{
	refresh(container_of(timer, struct rsvp_leg, refresh));
}

static void leg_free(struct rsvp_leg *leg)
{
	timer_after(leg->peer->rsvp->timers, &leg->refresh, NEVER);
	timer_after(leg->peer->rsvp->timers, &leg->expiry, NEVER);
	hash_del(&leg->peer->legs[leg->inbound], &leg->hash);
	if (leg->mate)
		leg->mate->mate = NULL;
	free(leg);
}

void rsvp_release(struct rsvp_leg *leg, uint32_t error)
{
	struct rsvp_msg msg;

	if (!leg)
		return;
	if (leg->inbound) {
		leg->peer->refusals += !leg->reserved;
		send_error(leg->peer, RSVP_PATH_ERR, &leg->request, &leg->hop,
			   error);
	} else {
		address(&msg, leg->peer, RSVP_PATH_TEAR, &leg->request,
			&leg->hop);
		rsvp_send(leg->peer, &msg);
	}
	leg_free(leg);
}

/* The peer knows, or with @tell has yet to. */
static void end(struct rsvp_leg *leg, bool tell, uint32_t error,
		const char *why)
{
	leg->peer->rsvp->user->ended(leg, error, why);
	if (tell)
		rsvp_release(leg, error);
	else
		leg_free(leg);
}

void rsvp_legs_fail(struct rsvp_peer *peer, const char *why)
{
	for (size_t i = 0; i < ARRAY_SIZE(peer->legs); i++)
		hash_for_each(struct rsvp_leg, leg, &peer->legs[i], hash)
			end(leg, true, RSVP_NO_ROUTE, why);
}

static void on_expiry(struct timer *timer)
{
	struct rsvp_leg *leg = container_of(timer, struct rsvp_leg, expiry);

	end(leg, true, RSVP_NO_ROUTE,
	    leg->inbound  ? "its Path state timed out" :
	    leg->reserved ? "its reservation timed out" :
			    "the request got no answer");
}

static struct rsvp_leg *leg_new(struct rsvp_peer *peer, bool inbound,
				const struct rsvp_request *request)
{
	struct rsvp_leg *leg = xzalloc(sizeof(*leg));

	leg->peer = peer;
	leg->inbound = inbound;
	memcpy(&leg->request, request, sizeof(*request));
	leg->refresh.fire = on_refresh_timer;
	leg->expiry.fire = on_expiry;
	leg->since = peer->rsvp->now();
	hash_add(&peer->legs[inbound], &leg->hash, &leg->request.key,
		 sizeof(request->key));
	return leg;
}

struct rsvp_leg *rsvp_call(struct rsvp_peer *peer,
			   const struct rsvp_request *request,
			   const struct port_id *interface,
			   struct rsvp_leg *mate)
{
	struct rsvp_leg *leg;

	if (leg_find(peer, false, &request->key))
		return NULL;
	leg = leg_new(peer, false, request);
	leg->hop.interface = interface ? *interface : peer->adjacency;
	leg->mate = mate;
	if (mate)
		mate->mate = leg;
	timer_after(peer->rsvp->timers, &leg->expiry, SETUP_TIME);
	refresh(leg);
	return leg;
}

void rsvp_accept(struct rsvp_leg *leg, uint32_t label, uint32_t interface_id)
{
	leg->reserved = true;
	leg->label = label;
	leg->interface_id = interface_id;
	leg->since = leg->peer->rsvp->now();
	refresh(leg);
}

/* It outlasts three lost refreshes. */
static void keep(struct rsvp_leg *leg, const struct rsvp_msg *msg)
{
	uint64_t period = MIN(MAX(msg->refresh, REFRESH_MIN), REFRESH_MAX);
	bool changed = !same_bytes(&leg->opaque, &msg->opaque);

	timer_after(leg->peer->rsvp->timers, &leg->expiry, period * 21 / 4);
	leg->opaque = msg->opaque;
	/* Not at once, or a customer could flood the core through us. */
	if (changed && leg->mate && leg->mate->reserved &&
	    leg->mate->refresh.when > leg->peer->rsvp->now() + FIRST_PAUSE)
		timer_after(leg->peer->rsvp->timers, &leg->mate->refresh,
			    FIRST_PAUSE);
}

static void on_path(struct rsvp_peer *peer, struct rsvp_leg *leg,
		    const struct rsvp_msg *msg)
{
	uint32_t error = msg->objection;

	if (leg && (error || !same_bytes(&leg->request, &msg->request) ||
		    !same_bytes(&leg->hop.interface, &msg->hop.interface))) {
		end(leg, false, RSVP_OK, "its head asked for something else");
		leg = NULL;
	}
	if (!leg && !error && hash_count(&peer->legs[true]) >= peer->limit)
		error = RSVP_ADMISSION;
	if (error) {
		peer->refusals++;
		send_error(peer, RSVP_PATH_ERR, &msg->request, &msg->hop,
			   error);
		return;
	}

	if (!leg) {
		leg = leg_new(peer, true, &msg->request);
		leg->hop = msg->hop;
		peer->rsvp->user->requested(leg);
	} else if (leg->reserved &&
		   peer->rsvp->now() < leg->since + SETUP_TIME) {
		/* Our first Resv may have been lost. */
		refresh(leg);
	}
	keep(leg, msg);
}

static void on_resv(struct rsvp_peer *peer, struct rsvp_leg *leg,
		    const struct rsvp_msg *msg)
{
	uint32_t error = leg ? msg->objection : RSVP_NO_PATH_STATE;

	if (!error && leg->reserved && leg->label != msg->label)
		error = RSVP_BAD_LABEL;
	if (error) {
		send_error(peer, RSVP_RESV_ERR, &msg->request, &msg->hop,
			   error);
		if (leg)
			end(leg, true, error,
			    "we cannot use the neighbor's Resv");
		return;
	}
	keep(leg, msg);
	if (leg->reserved)
		return;
	leg->reserved = true;
	leg->label = msg->label;
	peer->rsvp->user->reserved(leg);
}

void rsvp_leg_input(struct rsvp_peer *peer, const struct rsvp_msg *msg)
{
	bool inbound = msg->type == RSVP_PATH || msg->type == RSVP_PATH_TEAR ||
		       msg->type == RSVP_RESV_ERR;
	struct rsvp_leg *leg = leg_find(peer, inbound, &msg->request.key);

	if (msg->type == RSVP_PATH)
		on_path(peer, leg, msg);
	else if (msg->type == RSVP_RESV)
		on_resv(peer, leg, msg);
	else if (!leg ||
		 rsvp_error_code(msg->error) == rsvp_error_code(RSVP_NOTIFY))
		return;
	else if (msg->type == RSVP_PATH_TEAR)
		end(leg, false, RSVP_OK, "it was released");
	else if (msg->type == RSVP_RESV_TEAR)
		end(leg, true, RSVP_PREEMPTED,
		    "the far side took back its reservation");
	else if (msg->type == RSVP_PATH_ERR || msg->type == RSVP_RESV_ERR)
		end(leg, inbound || !msg->state_removed,
		    msg->error ?: RSVP_SYSTEM,
		    textf("%s reports: %s", addr_text(&msg->error_node).s,
			  rsvp_error_text(msg->error).s)
			    .s);
}
