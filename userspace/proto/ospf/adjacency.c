// SPDX-License-Identifier: GPL-2.0
/* Hellos, and the exchange of databases (RFC 2328, section 10). */

#include "proto/ospf/private.h"

#define OPTIONS (OSPF_OPTION_EXTERNAL | OSPF_OPTION_OPAQUE)
#define FIRST_FLAGS (DESCRIPTION_INIT | DESCRIPTION_MORE | DESCRIPTION_MASTER)
#define IP_HEADER 20
#define MTU_MIN 576

const char *ospf_state_name(enum ospf_state state)
{
	static const char *const names[] = { "down",	 "init",    "exstart",
					     "exchange", "loading", "full" };

	return names[state];
}

void ospf_send(struct ospf_link *link, uint8_t type, const struct buf *body)
{
	struct buf out = {};

	ospf_encode(&out,
		    &(struct ospf_header){ type, link->own_id,
					   link->ospf->config->area },
		    cursor_of(body->data, body->len));
	link->ospf->user->send(link, cursor_of(out.data, out.len));
	buf_free(&out);
}

size_t ospf_room(const struct ospf_link *link)
{
	return MAX(link->mtu, MTU_MIN) - (size_t)(IP_HEADER + OSPF_HEADER);
}

static void on_hello_timer(struct timer *timer)
{
	struct ospf_link *link = container_of(timer, struct ospf_link, hello);
	const struct ospf_config *config = link->ospf->config;
	struct buf body = {};

	ospf_hello_put(&body,
		       &(struct ospf_hello){ link->mask, config->dead_interval,
					     (uint16_t)config->hello_interval,
					     OSPF_OPTION_EXTERNAL });
	if (link->state >= OSPF_INIT)
		buf_u32(&body, link->neighbor);
	ospf_send(link, OSPF_HELLO, &body);
	buf_free(&body);
	timer_after(link->ospf->timers, timer, SECONDS(config->hello_interval));
}

/* To a state that has no lists. */
static void fall_back(struct ospf_link *link, enum ospf_state state,
		      const char *why)
{
	bool was_full = link->state == OSPF_FULL;

	link->state = state;
	link->asked = 0;
	hash_for_each(struct debt, debt, &link->requests, hash)
		debt_free(&link->requests, debt);
	hash_for_each(struct debt, debt, &link->unacknowledged, hash)
		debt_free(&link->unacknowledged, debt);
	buf_free(&link->summary);
	buf_free(&link->description);
	timer_after(link->ospf->timers, &link->exchange, NEVER);
	timer_after(link->ospf->timers, &link->flood, NEVER);
	if (why)
		link->problem = textf("%s", why);
	if (was_full)
		link->ospf->user->adjacency_changed(link, why);
}

static void on_inactivity(struct timer *timer)
{
	fall_back(container_of(timer, struct ospf_link, inactivity), OSPF_DOWN,
		  "its Hellos stopped");
}

static void repeat_description(struct ospf_link *link)
{
	ospf_send(link, OSPF_DESCRIPTION, &link->description);
	if (link->master)
		timer_after(link->ospf->timers, &link->exchange,
			    RETRANSMIT_INTERVAL);
}

static void describe(struct ospf_link *link)
{
	struct ospf_description d = { link->mtu, OPTIONS, FIRST_FLAGS,
				      link->sequence };
	size_t count = (ospf_room(link) - sizeof(d)) / LSA_HEADER;
	struct buf headers = {};

	while (link->summary.len && count--) {
		const struct lsa *lsa;
		struct lsa_header header;
		struct lsa_key key;

		link->summary.len -= sizeof(key);
		memcpy(&key, link->summary.data + link->summary.len,
		       sizeof(key));
		lsa = lsa_find(link->ospf, &key);
		if (!lsa)
			continue;
		header = lsa_now(link->ospf, lsa);
		lsa_header_put(&headers, &header);
	}
	link->described_all = link->state > OSPF_EXSTART && !link->summary.len;
	if (link->state > OSPF_EXSTART)
		d.flags = (link->master ? DESCRIPTION_MASTER : 0) |
			  (link->described_all ? 0 : DESCRIPTION_MORE);
	link->description.len = 0;
	ospf_description_put(&link->description, &d);
	buf_put(&link->description, headers.data, headers.len);
	buf_free(&headers);
	repeat_description(link);
}

void ospf_resync(struct ospf_link *link, const char *why)
{
	fall_back(link, OSPF_EXSTART, why);
	link->master = true;
	link->sequence = link->sequence + 1 + (uint32_t)link->ospf->now();
	describe(link);
}

static void request(struct ospf_link *link)
{
	struct buf body = {};

	link->asked = 0;
	hash_for_each(struct debt, debt, &link->requests, hash) {
		if (body.len + sizeof(struct lsa_key) > ospf_room(link))
			break;
		lsa_key_put(&body, &debt->header.key);
		debt->asked = true;
		link->asked++;
	}
	ospf_send(link, OSPF_REQUEST, &body);
	buf_free(&body);
	timer_after(link->ospf->timers, &link->exchange, RETRANSMIT_INTERVAL);
}

void ospf_load(struct ospf_link *link)
{
	if (link->state != OSPF_LOADING || link->asked)
		return;
	if (hash_count(&link->requests)) {
		request(link);
		return;
	}
	timer_after(link->ospf->timers, &link->exchange, NEVER);
	link->state = OSPF_FULL;
	link->problem = (struct text){ "" };
	link->ospf->user->adjacency_changed(link, NULL);
}

static void on_exchange_timer(struct timer *timer)
{
	struct ospf_link *link =
		container_of(timer, struct ospf_link, exchange);

	link->asked = 0;
	if (link->state == OSPF_LOADING)
		ospf_load(link);
	else if (link->master)
		repeat_description(link);
}

static bool negotiate(struct ospf_link *link, const struct ospf_description *d,
		      bool empty)
{
	if (link->neighbor > link->own_id ?
		    d->flags != FIRST_FLAGS || !empty :
		    d->flags & (DESCRIPTION_INIT | DESCRIPTION_MASTER) ||
			    d->sequence != link->sequence)
		return false;
	link->master = link->neighbor < link->own_id;
	link->state = OSPF_EXCHANGE;
	link->last = *d;
	hash_for_each(struct lsa, lsa, &link->ospf->lsas, hash) {
		if (!ospf_shares(link, &lsa->header.key))
			continue;
		if (lsa_age(link->ospf, lsa) == LSA_MAX_AGE)
			ospf_owe(link, &lsa->header.key);
		else
			buf_put(&link->summary, &lsa->header.key,
				sizeof(struct lsa_key));
	}
	return true;
}

static bool is_next(const struct ospf_link *link,
		    const struct ospf_description *d)
{
	return link->state == OSPF_EXCHANGE && !(d->flags & DESCRIPTION_INIT) &&
	       !(d->flags & DESCRIPTION_MASTER) == link->master &&
	       d->options == link->last.options &&
	       d->sequence == link->sequence + !link->master;
}

static void note_missing(struct ospf_link *link, struct cursor headers)
{
	struct ospf *ospf = link->ospf;

	while (headers.left >= LSA_HEADER) {
		struct lsa_header theirs, ours;
		const struct lsa *lsa;

		lsa_header_take(&headers, &theirs);
		lsa = lsa_find(ospf, &theirs.key);
		if (lsa)
			ours = lsa_now(ospf, lsa);
		if (!ospf_shares(link, &theirs.key) ||
		    (lsa && lsa_compare(&theirs, &ours) <= 0))
			continue;
		if (hash_count(&link->requests) < ospf->config->lsa_limit)
			debt_get(&link->requests, &theirs.key)->header = theirs;
		else
			ospf->overflows++;
	}
}

/* Section 10.6 */
static void on_description(struct ospf_link *link, struct cursor body)
{
	struct ospf_description d;
	bool done;

	ospf_description_take(&body, &d);
	if (body.overrun)
		return;
	if (d.mtu > link->mtu) {
		link->problem =
			textf("its MTU is %u, and ours %u", d.mtu, link->mtu);
		return;
	}
	if (link->state == OSPF_INIT)
		ospf_resync(link, NULL);
	if (link->state == OSPF_EXSTART) {
		if (!negotiate(link, &d, !body.left)) {
			/* It may have missed ours, before it knew us. */
			if (d.flags == FIRST_FLAGS)
				repeat_description(link);
			return;
		}
	} else if (same_bytes(&d, &link->last)) {
		if (!link->master)
			repeat_description(link);
		return;
	} else if (!is_next(link, &d)) {
		ospf_resync(link, "it began the exchange again");
		return;
	}

	link->last = d;
	note_missing(link, body);
	link->sequence = d.sequence + link->master;
	done = !(d.flags & DESCRIPTION_MORE);
	if (!link->master || !done || !link->described_all) {
		describe(link);
		done &= !link->master && link->described_all;
	}
	if (done) {
		link->state = OSPF_LOADING;
		ospf_load(link);
	}
}

static bool agrees(struct ospf_link *link, const struct ospf_hello *hello)
{
	const struct ospf_config *config = link->ospf->config;

	if (link->internal)
		return true;
	if (hello->interval != config->hello_interval ||
	    hello->dead_interval != config->dead_interval)
		link->problem =
			textf("its intervals are %u and %u, and ours %u and %u",
			      hello->interval, hello->dead_interval,
			      config->hello_interval, config->dead_interval);
	else if (!(hello->options & OSPF_OPTION_EXTERNAL))
		link->problem = textf("it takes the area for a stub");
	else
		return true;
	return false;
}

/* Section 10.5 */
static void on_hello(struct ospf_link *link, uint32_t router,
		     struct cursor body)
{
	struct ospf_hello hello;
	bool listed = false;

	ospf_hello_take(&body, &hello);
	if (body.overrun || !agrees(link, &hello))
		return;
	while (body.left)
		listed |= cursor_u32(&body) == link->own_id;

	if (link->state != OSPF_DOWN && router != link->neighbor)
		fall_back(link, OSPF_DOWN, "its router ID changed");
	link->neighbor = router;
	timer_after(link->ospf->timers, &link->inactivity,
		    SECONDS(hello.dead_interval));
	if (link->state == OSPF_DOWN || (!listed && link->state > OSPF_INIT)) {
		fall_back(link, OSPF_INIT, "it does not hear us");
		on_hello_timer(&link->hello);
	}
	if (listed && link->state == OSPF_INIT)
		ospf_resync(link, "the exchange has not ended");
}

void ospf_input(struct ospf_link *link, struct cursor packet)
{
	struct ospf_header header;
	struct cursor body;
	const char *problem = ospf_decode(packet, &header, &body);

	if (!problem && header.area != link->ospf->config->area)
		problem = "it is in another area";
	if (!problem && header.router == link->own_id)
		problem = "it has our router ID";
	if (problem)
		link->problem = textf("%s", problem);
	else if (header.type == OSPF_HELLO)
		on_hello(link, header.router, body);
	else if (link->state == OSPF_DOWN || header.router != link->neighbor)
		return;
	else if (header.type == OSPF_DESCRIPTION)
		on_description(link, body);
	else if (link->state >= OSPF_EXCHANGE && header.type == OSPF_REQUEST)
		ospf_on_request(link, body);
	else if (link->state >= OSPF_EXCHANGE && header.type == OSPF_UPDATE)
		ospf_on_update(link, body);
	else if (link->state >= OSPF_EXCHANGE && header.type == OSPF_ACK)
		ospf_on_ack(link, body);
}

void ospf_link_start(struct ospf *ospf, struct ospf_link *link)
{
	link->ospf = ospf;
	link->hello.fire = on_hello_timer;
	link->inactivity.fire = on_inactivity;
	link->exchange.fire = on_exchange_timer;
	link->problem = textf("it has sent no Hello");
	ospf_flood_init(link);
	list_add(&ospf->links, &link->link);
	on_hello_timer(&link->hello);
}

/* A Hello without the neighbour ends the adjacency at once. */
void ospf_link_stop(struct ospf_link *link, const char *why)
{
	fall_back(link, OSPF_DOWN, why);
	on_hello_timer(&link->hello);
	timer_after(link->ospf->timers, &link->hello, NEVER);
	timer_after(link->ospf->timers, &link->inactivity, NEVER);
	list_del(&link->link);
}
