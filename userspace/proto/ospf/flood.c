// SPDX-License-Identifier: GPL-2.0
/* Reliable flooding (RFC 2328, section 13). */

#include "proto/ospf/private.h"

/* So many packets go at once, and then there is a pause. */
#define BURST 16
#define BURST_PAUSE 20
/* Packets for one request. What is left is asked for again. */
#define ANSWER_MAX 64

struct debt *debt_find(const struct hash *debts, const struct lsa_key *key)
{
	return hash_find(debts, key, sizeof(*key), struct debt, hash);
}

struct debt *debt_get(struct hash *debts, const struct lsa_key *key)
{
	struct debt *debt = debt_find(debts, key);

	if (!debt) {
		debt = xzalloc(sizeof(*debt));
		debt->header.key = *key;
		hash_add(debts, &debt->hash, &debt->header.key, sizeof(*key));
	}
	return debt;
}

void debt_free(struct hash *debts, struct debt *debt)
{
	if (!debt)
		return;
	list_del(&debt->of_queue);
	hash_del(debts, &debt->hash);
	free(debt);
}

static void drop_request(struct ospf_link *link, struct debt *request)
{
	link->asked -= request && request->asked && link->asked;
	debt_free(&link->requests, request);
}

/* What has the scope of a link has nowhere to go. */
bool ospf_shares(const struct ospf_link *link, const struct lsa_key *key)
{
	if (lsa_is_opaque(key, OPAQUE_SHARE))
		return link->internal;
	if (key->type == LSA_OPAQUE_AREA || key->type == LSA_OPAQUE_AS)
		return link->last.options & OSPF_OPTION_OPAQUE;
	return key->type >= LSA_ROUTER && key->type <= LSA_EXTERNAL;
}

struct update {
	struct ospf_link *link;
	struct buf body;
	uint16_t count;
	size_t packets;
};

static void update_send(struct update *update)
{
	if (update->count) {
		buf_set_u16(&update->body, 2, update->count);
		ospf_send(update->link, OSPF_UPDATE, &update->body);
		update->packets++;
	}
	buf_free(&update->body);
	update->count = 0;
}

static void update_add(struct update *update, const struct lsa *lsa)
{
	struct lsa_header header = lsa_now(update->link->ospf, lsa);

	if (update->body.len + header.length > ospf_room(update->link))
		update_send(update);
	if (!update->count++)
		buf_u32(&update->body, 0);
	header.age = MIN(header.age + 1, LSA_MAX_AGE);
	lsa_header_put(&update->body, &header);
	buf_put(&update->body, lsa->body, lsa_body(lsa).left);
}

static void on_flood_timer(struct timer *timer)
{
	struct ospf_link *link = container_of(timer, struct ospf_link, flood);
	struct update update = { .link = link };
	uint64_t now = link->ospf->now();
	struct debt *debt;

	while ((debt = list_first(&link->queue, struct debt, of_queue)) &&
	       debt->due <= now && update.packets < BURST) {
		update_add(&update, lsa_find(link->ospf, &debt->header.key));
		debt->due = now + RETRANSMIT_INTERVAL;
		list_del(&debt->of_queue);
		list_add(&link->queue, &debt->of_queue);
	}
	update_send(&update);
	link->paused_until = now + BURST_PAUSE;
	if (debt)
		timer_set(link->ospf->timers, timer,
			  MAX(debt->due, link->paused_until));
}

void ospf_flood_init(struct ospf_link *link)
{
	link->flood.fire = on_flood_timer;
}

void ospf_owe(struct ospf_link *link, const struct lsa_key *key)
{
	struct debt *debt = debt_get(&link->unacknowledged, key);

	debt->due = 0;
	list_move_first(&link->queue, &debt->of_queue);
	timer_set(link->ospf->timers, &link->flood,
		  MAX(link->ospf->now(), link->paused_until));
}

/* Section 13.3 */
void ospf_flood(struct ospf *ospf, const struct lsa *lsa,
		struct ospf_link *from)
{
	const struct lsa_key *key = &lsa->header.key;

	list_for_each(struct ospf_link, link, &ospf->links, link) {
		struct debt *request = debt_find(&link->requests, key);
		int order =
			request ? lsa_compare(&lsa->header, &request->header) :
				  1;

		debt_free(&link->unacknowledged,
			  debt_find(&link->unacknowledged, key));
		if (link->state < OSPF_EXCHANGE || order < 0)
			continue;
		drop_request(link, request);
		if (order && link != from && ospf_shares(link, key))
			ospf_owe(link, key);
		if (link != from)
			ospf_load(link);
	}
}

void ospf_on_request(struct ospf_link *link, struct cursor body)
{
	struct update update = { .link = link };

	while (body.left >= sizeof(struct lsa_key) &&
	       update.packets < ANSWER_MAX) {
		const struct lsa *lsa;
		struct lsa_key key;

		lsa_key_take(&body, &key);
		lsa = lsa_find(link->ospf, &key);
		if (!lsa || !ospf_shares(link, &key)) {
			ospf_resync(link, "it asked for an LSA that we lack");
			break;
		}
		update_add(&update, lsa);
	}
	update_send(&update);
}

/* What we have is no older. Returns whether to acknowledge. */
static bool take_known(struct ospf_link *link, struct lsa *lsa, int order)
{
	const struct lsa_key *key = &lsa->header.key;
	struct debt *debt = debt_find(&link->unacknowledged, key);
	struct update update = { .link = link };
	uint64_t now = link->ospf->now();

	if (debt_find(&link->requests, key)) {
		ospf_resync(link, "it sent an older LSA than it had described");
	} else if (!order) {
		debt_free(&link->unacknowledged, debt);
		return !debt;
	} else if (now >= lsa->answered + MIN_LS_ARRIVAL) {
		lsa->answered = now;
		update_add(&update, lsa);
		update_send(&update);
	}
	return false;
}

/* Returns whether to acknowledge it. What we cannot keep is acknowledged too, or
 * the neighbour would repeat it for ever.
 */
static bool take_lsa(struct ospf_link *link, const struct lsa_header *header,
		     struct cursor body)
{
	struct ospf *ospf = link->ospf;
	struct lsa *lsa = lsa_find(ospf, &header->key);
	struct debt *request = debt_find(&link->requests, &header->key);
	struct lsa_header ours;

	if (!ospf_shares(link, &header->key) ||
	    (!lsa && header->age == LSA_MAX_AGE && !ospf_is_exchanging(ospf)))
		return true;
	if (lsa) {
		ours = lsa_now(ospf, lsa);
		if (lsa_compare(header, &ours) <= 0)
			return take_known(link, lsa,
					  lsa_compare(header, &ours));
		if (!request && !lsa->originated &&
		    ospf->now() < lsa->installed + MIN_LS_ARRIVAL)
			return false;
	}
	if (lsa_fits(ospf, header)) {
		ospf_flood(ospf, lsa_install(ospf, header, body), link);
	} else {
		ospf->overflows++;
		drop_request(link, request);
	}
	return true;
}

void ospf_on_update(struct ospf_link *link, struct cursor body)
{
	struct buf acks = {};

	for (uint32_t count = cursor_u32(&body);
	     count && link->state >= OSPF_EXCHANGE; count--) {
		struct lsa_header header;
		struct cursor contents;

		lsa_header_take(&body, &header);
		contents =
			cursor_take(&body, header.length - (size_t)LSA_HEADER);
		if (body.overrun)
			break;
		if (header.checksum == lsa_checksum(&header, contents) &&
		    take_lsa(link, &header, contents))
			lsa_header_put(&acks, &header);
	}
	if (acks.len)
		ospf_send(link, OSPF_ACK, &acks);
	buf_free(&acks);
	ospf_load(link);
}

void ospf_on_ack(struct ospf_link *link, struct cursor body)
{
	while (body.left >= LSA_HEADER) {
		struct lsa_header theirs, ours;
		struct debt *debt;

		lsa_header_take(&body, &theirs);
		debt = debt_find(&link->unacknowledged, &theirs.key);
		if (!debt)
			continue;
		ours = lsa_now(link->ospf, lsa_find(link->ospf, &theirs.key));
		if (!lsa_compare(&theirs, &ours))
			debt_free(&link->unacknowledged, debt);
	}
}
