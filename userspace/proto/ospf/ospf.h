/* SPDX-License-Identifier: GPL-2.0 */
/* One area of OSPFv2 (RFC 2328) with opaque LSAs (RFC 5250), on point-to-point
 * links. It keeps the database and floods, and computes no routes.
 *
 * Its user says which LSAs it wishes to have out, and it makes the database agree.
 * The user owns the links, and it owns the LSAs. It does no I/O.
 */
#ifndef L2VPN_OSPF_H
#define L2VPN_OSPF_H

#include "config/config.h"
#include "lib/hash.h"
#include "lib/list.h"
#include "lib/timer.h"
#include "wire/ospf/te.h"

struct ospf;
struct ospf_link;

/* Upwards. None of these may call back. */
struct ospf_user {
	void (*send)(struct ospf_link *link, struct cursor packet);
	/* It has become full, or with @why stopped being so. */
	void (*adjacency_changed)(struct ospf_link *link, const char *why);
	void (*lsa_changed)(struct ospf *ospf, const struct lsa_key *key);
	/* Whether it is for us to originate, or else to flush. */
	bool (*is_ours)(const struct ospf *ospf, const struct lsa_key *key);
};

struct lsa {
	struct hash_node hash;
	struct lsa_header header; /* with the age that it came with */
	uint64_t installed;
	uint64_t answered; /* when it was last sent for an older one */
	bool originated;
	uint8_t body[];
};

struct ospf {
	/* The user sets these. */
	const struct ospf_user *user;
	const struct ospf_config *config;
	struct timers *timers;
	clock_fn *now;

	struct list links;
	struct hash lsas, wishes;
	size_t bytes; /* of the LSAs */
	struct timer sweep;
	uint64_t overflows; /* LSAs for which there was no room */
};

enum ospf_state {
	OSPF_DOWN,
	OSPF_INIT,
	OSPF_EXSTART,
	OSPF_EXCHANGE,
	OSPF_LOADING,
	OSPF_FULL,
};

struct ospf_link {
	/* The user sets these. */
	uint32_t own_id, mask;
	uint16_t mtu;
	bool internal; /* to another GVSI; only those hear of shares */

	struct list_node link;
	struct ospf *ospf;
	enum ospf_state state;
	uint32_t neighbor;
	struct text problem; /* with what the neighbour last sent */
	struct timer hello, inactivity, exchange, flood;

	bool master, described_all;
	uint32_t sequence;
	struct ospf_description last; /* that it sent */
	struct buf description; /* our last */
	struct buf summary; /* the keys that are yet to be described */
	struct hash requests, unacknowledged; /* struct debt */
	struct list queue; /* the unacknowledged, by when they are due */
	uint64_t paused_until;
	size_t asked; /* of the requests, in the packet that is out */
};

void ospf_start(struct ospf *ospf);
/* Its links must have been stopped. */
void ospf_stop(struct ospf *ospf);
void ospf_link_start(struct ospf *ospf, struct ospf_link *link);
void ospf_link_stop(struct ospf_link *link, const char *why);
void ospf_input(struct ospf_link *link, struct cursor packet);
const char *ospf_state_name(enum ospf_state state);

/* Forgets all wishes. What is not wished again by the next timer is flushed. */
void ospf_unwish(struct ospf *ospf);
/* Returns false if there is a wish for @key already. */
bool ospf_wish(struct ospf *ospf, const struct lsa_key *key,
	       struct cursor body);

struct lsa *lsa_find(const struct ospf *ospf, const struct lsa_key *key);
uint16_t lsa_age(const struct ospf *ospf, const struct lsa *lsa);

static inline struct cursor lsa_body(const struct lsa *lsa)
{
	return cursor_of(lsa->body, lsa->header.length - (size_t)LSA_HEADER);
}

#endif
