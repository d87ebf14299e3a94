/* SPDX-License-Identifier: GPL-2.0 */
/* RSVP-TE between neighbours: soft state and Hellos.
 *
 * A leg is an LSP on the link to one peer. On an inbound leg the peer sends Path
 * and we answer, and on an outbound leg we do. What joins two legs is the user's
 * business, and so is telling which peer a message is from. There is no repair:
 * any error ends a leg at both ends, and the head of the LSP asks again.
 *
 * The user owns the peers, and each peer its legs. It does no I/O.
 */
#ifndef L2VPN_RSVP_H
#define L2VPN_RSVP_H

#include "config/config.h"
#include "lib/hash.h"
#include "lib/timer.h"
#include "wire/rsvp/message.h"

struct rsvp_leg;
struct rsvp_peer;

/* Upwards. None of these may call back. */
struct rsvp_user {
	void (*send)(struct rsvp_peer *peer, uint8_t ttl,
		     struct cursor message);
	uint32_t (*random)(struct rsvp_user *user);
	void (*requested)(struct rsvp_leg *leg);
	void (*reserved)(struct rsvp_leg *leg);
	/* It is freed on return. @error is 0 if the peer tore it down. */
	void (*ended)(struct rsvp_leg *leg, uint32_t error, const char *why);
	void (*peer_changed)(struct rsvp_peer *peer, const char *why);
};

struct rsvp {
	struct rsvp_user *user;
	struct timers *timers;
	clock_fn *now;
	const struct rsvp_config *config;
};

struct rsvp_peer {
	/* The user sets these. */
	struct addr local, remote;
	struct port_id adjacency; /* for LSPs that nest in it; or none */
	size_t limit; /* on inbound legs */

	struct rsvp *rsvp;
	struct hash legs[2]; /* by whether they are inbound */
	struct timer hello, silence;
	uint32_t instance;
	uint32_t heard; /* its instance, or 0 unless it answers Hellos */
	uint64_t refusals;
};

struct rsvp_leg {
	void *owner; /* the user's */
	struct rsvp_leg *mate; /* which gets its unknown objects; may be NULL */

	struct hash_node hash;
	struct rsvp_peer *peer;
	struct rsvp_request request;
	struct rsvp_hop hop; /* of its Path */
	struct rsvp_opaque opaque; /* as received */
	bool inbound, reserved;
	uint32_t label, interface_id; /* of its Resv */
	struct timer refresh, expiry;
	uint64_t since, pause;
};

/* Hellos go to any peer that is no adjacency. */
void rsvp_peer_start(struct rsvp *rsvp, struct rsvp_peer *peer);
/* Ends its legs, and tells both the peer and the user. */
void rsvp_peer_stop(struct rsvp_peer *peer, const char *why);
/* After a change of the Hello interval. */
void rsvp_peer_reconfigure(struct rsvp_peer *peer);
void rsvp_input(struct rsvp_peer *peer, const struct rsvp_msg *msg);

static inline size_t rsvp_peer_legs(const struct rsvp_peer *peer)
{
	return hash_count(&peer->legs[false]) + hash_count(&peer->legs[true]);
}

/* @interface and @mate may be NULL. Returns NULL if that LSP is there already. */
struct rsvp_leg *rsvp_call(struct rsvp_peer *peer,
			   const struct rsvp_request *request,
			   const struct port_id *interface,
			   struct rsvp_leg *mate);
/* @interface_id is for a forwarding adjacency, or 0. */
void rsvp_accept(struct rsvp_leg *leg, uint32_t label, uint32_t interface_id);
/* Tears it down, or refuses it with @error, and frees it. Takes NULL too. */
void rsvp_release(struct rsvp_leg *leg, uint32_t error);

#endif
