/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of this directory share. */
#ifndef L2VPN_OSPF_PRIVATE_H
#define L2VPN_OSPF_PRIVATE_H

#include "proto/ospf/ospf.h"

#define RETRANSMIT_INTERVAL SECONDS(3)
#define MIN_LS_ARRIVAL SECONDS(1)

/* An LSA that we ask a neighbour for, or that it has yet to acknowledge. */
struct debt {
	struct hash_node hash;
	struct list_node of_queue;
	struct lsa_header header; /* of the second kind, only its key */
	uint64_t due;
	bool asked;
};

/* adjacency.c */
void ospf_send(struct ospf_link *link, uint8_t type, const struct buf *body);
/* How much a packet's body should hold. */
size_t ospf_room(const struct ospf_link *link);
/* Starts the exchange again. */
void ospf_resync(struct ospf_link *link, const char *why);
/* After requests were met: asks for more, or finds that it has all. */
void ospf_load(struct ospf_link *link);

/* flood.c */
struct debt *debt_find(const struct hash *debts, const struct lsa_key *key);
struct debt *debt_get(struct hash *debts, const struct lsa_key *key);
void debt_free(struct hash *debts, struct debt *debt);
void ospf_flood_init(struct ospf_link *link);
/* Whether the database is shared with that neighbour, as to this LSA. */
bool ospf_shares(const struct ospf_link *link, const struct lsa_key *key);
void ospf_owe(struct ospf_link *link, const struct lsa_key *key);
/* @from is NULL if we made it. */
void ospf_flood(struct ospf *ospf, const struct lsa *lsa,
		struct ospf_link *from);
void ospf_on_request(struct ospf_link *link, struct cursor body);
void ospf_on_update(struct ospf_link *link, struct cursor body);
void ospf_on_ack(struct ospf_link *link, struct cursor body);

/* database.c */
struct lsa_header lsa_now(const struct ospf *ospf, const struct lsa *lsa);
bool lsa_fits(const struct ospf *ospf, const struct lsa_header *header);
struct lsa *lsa_install(struct ospf *ospf, const struct lsa_header *header,
			struct cursor body);
bool ospf_is_exchanging(const struct ospf *ospf);

#endif
