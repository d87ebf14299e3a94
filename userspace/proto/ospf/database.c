// SPDX-License-Identifier: GPL-2.0
/* The LSAs: their limit, their ageing (RFC 2328, section 14), and our own. */

#include "proto/ospf/private.h"

/* Less than the RFC's 5 s, and more than any neighbour's MinLSArrival. */
#define MIN_LS_INTERVAL SECONDS(2)
#define LS_REFRESH_TIME 1800
#define SWEEP_INTERVAL SECONDS(10)
/* For changes that come together. */
#define SWEEP_DELAY 50

/* With 'lsa-limit', this limits the memory. */
#define MEAN_SIZE_MAX 512

struct wish {
	struct hash_node hash;
	struct lsa_key key;
	struct buf body;
};

struct lsa *lsa_find(const struct ospf *ospf, const struct lsa_key *key)
{
	return hash_find(&ospf->lsas, key, sizeof(*key), struct lsa, hash);
}

uint16_t lsa_age(const struct ospf *ospf, const struct lsa *lsa)
{
	uint64_t age = lsa->header.age + (ospf->now() - lsa->installed) / 1000;

	return (uint16_t)MIN(age, LSA_MAX_AGE);
}

struct lsa_header lsa_now(const struct ospf *ospf, const struct lsa *lsa)
{
	struct lsa_header header = lsa->header;

	header.age = lsa_age(ospf, lsa);
	return header;
}

/* A customer that fills the database must not keep the GVSIs apart. */
bool lsa_fits(const struct ospf *ospf, const struct lsa_header *header)
{
	const struct lsa *old = lsa_find(ospf, &header->key);
	size_t limit = ospf->config->lsa_limit;

	if (lsa_is_opaque(&header->key, OPAQUE_SHARE) ||
	    (old && old->header.length >= header->length))
		return true;
	return (old || hash_count(&ospf->lsas) < limit) &&
	       ospf->bytes + header->length <=
		       UINT16_MAX + limit * MEAN_SIZE_MAX;
}

static void sweep_by(struct ospf *ospf, uint64_t when)
{
	if (!ospf->sweep.place || when < ospf->sweep.when)
		timer_set(ospf->timers, &ospf->sweep, when);
}

static void lsa_free(struct ospf *ospf, struct lsa *lsa)
{
	ospf->bytes -= lsa->header.length;
	hash_del(&ospf->lsas, &lsa->hash);
	free(lsa);
}

struct lsa *lsa_install(struct ospf *ospf, const struct lsa_header *header,
			struct cursor body)
{
	struct lsa *old = lsa_find(ospf, &header->key);
	struct lsa *lsa = xzalloc(sizeof(*lsa) + body.left);

	lsa->header = *header;
	lsa->installed = ospf->now();
	cursor_copy(&body, lsa->body, body.left);
	if (old)
		lsa_free(ospf, old);
	ospf->bytes += header->length;
	hash_add(&ospf->lsas, &lsa->hash, &lsa->header.key,
		 sizeof(header->key));
	if (ospf->user->is_ours(ospf, &header->key))
		sweep_by(ospf, ospf->now() + SWEEP_DELAY);
	ospf->user->lsa_changed(ospf, &header->key);
	return lsa;
}

bool ospf_is_exchanging(const struct ospf *ospf)
{
	list_for_each(struct ospf_link, link, &ospf->links, link)
		if (link->state == OSPF_EXCHANGE || link->state == OSPF_LOADING)
			return true;
	return false;
}

static bool is_owed(const struct ospf *ospf, const struct lsa_key *key)
{
	list_for_each(struct ospf_link, link, &ospf->links, link)
		if (debt_find(&link->unacknowledged, key))
			return true;
	return false;
}

static void flush(struct ospf *ospf, struct lsa *lsa)
{
	if (lsa->header.age == LSA_MAX_AGE)
		return;
	lsa->header.age = LSA_MAX_AGE;
	lsa->installed = ospf->now();
	ospf_flood(ospf, lsa, NULL);
	ospf->user->lsa_changed(ospf, &lsa->header.key);
}

/* Whether it is time to replace it, as a neighbour would not take that sooner. */
static bool has_rested(struct ospf *ospf, const struct lsa *lsa)
{
	if (ospf->now() >= lsa->installed + MIN_LS_INTERVAL)
		return true;
	sweep_by(ospf, lsa->installed + MIN_LS_INTERVAL);
	return false;
}

/* One that says the same will do, whoever made it (section 13.4). */
static void grant(struct ospf *ospf, const struct wish *wish)
{
	struct cursor body = cursor_of(wish->body.data, wish->body.len);
	struct lsa *lsa = lsa_find(ospf, &wish->key);
	struct lsa_header header = { .key = wish->key,
				     .sequence = INT32_MIN + 1,
				     .length =
					     (uint16_t)(LSA_HEADER + body.left),
				     .options = OSPF_OPTION_EXTERNAL };

	if (lsa && ((lsa->header.length == header.length &&
		     !memcmp(lsa->body, body.at, body.left) &&
		     lsa_age(ospf, lsa) < LS_REFRESH_TIME) ||
		    !has_rested(ospf, lsa)))
		return;
	/* Section 12.1.6 */
	if (lsa && lsa->header.sequence == INT32_MAX) {
		flush(ospf, lsa);
		return;
	}
	if (lsa)
		header.sequence = lsa->header.sequence + 1;
	header.checksum = lsa_checksum(&header, body);
	lsa = lsa_install(ospf, &header, body);
	lsa->originated = true;
	ospf_flood(ospf, lsa, NULL);
}

static void on_sweep(struct timer *timer)
{
	struct ospf *ospf = container_of(timer, struct ospf, sweep);
	bool exchanging = ospf_is_exchanging(ospf);

	sweep_by(ospf, ospf->now() + SWEEP_INTERVAL);
	hash_for_each(struct lsa, lsa, &ospf->lsas, hash) {
		const struct lsa_key *key = &lsa->header.key;
		bool wished = hash_find_node(&ospf->wishes, key, sizeof(*key));

		if (lsa->header.age == LSA_MAX_AGE) {
			if (!exchanging && !is_owed(ospf, key) &&
			    (!wished || lsa->header.sequence == INT32_MAX))
				lsa_free(ospf, lsa);
		} else if (lsa_age(ospf, lsa) == LSA_MAX_AGE ||
			   (!wished && ospf->user->is_ours(ospf, key) &&
			    has_rested(ospf, lsa))) {
			flush(ospf, lsa);
		}
	}
	hash_for_each(struct wish, wish, &ospf->wishes, hash)
		grant(ospf, wish);
}

void ospf_unwish(struct ospf *ospf)
{
	hash_for_each(struct wish, wish, &ospf->wishes, hash) {
		hash_del(&ospf->wishes, &wish->hash);
		buf_free(&wish->body);
		free(wish);
	}
	sweep_by(ospf, ospf->now() + SWEEP_DELAY);
}

bool ospf_wish(struct ospf *ospf, const struct lsa_key *key, struct cursor body)
{
	struct wish *wish;

	if (hash_find_node(&ospf->wishes, key, sizeof(*key)))
		return false;
	wish = xzalloc(sizeof(*wish));
	wish->key = *key;
	buf_put(&wish->body, body.at, body.left);
	hash_add(&ospf->wishes, &wish->hash, &wish->key, sizeof(*key));
	return true;
}

void ospf_start(struct ospf *ospf)
{
	ospf->sweep.fire = on_sweep;
	sweep_by(ospf, ospf->now() + SWEEP_INTERVAL);
}

void ospf_stop(struct ospf *ospf)
{
	ospf_unwish(ospf);
	timer_after(ospf->timers, &ospf->sweep, NEVER);
	hash_for_each(struct lsa, lsa, &ospf->lsas, hash)
		lsa_free(ospf, lsa);
}
