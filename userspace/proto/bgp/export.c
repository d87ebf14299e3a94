// SPDX-License-Identifier: GPL-2.0
/* From the table to a peer: which path it gets, how that is changed on the way,
 * and packing it with others.
 */

#include "proto/bgp/private.h"

/* Routes wait while the peer has this much to read. */
#define BACKLOG_PAUSE (128 << 10)

#define WORD_BITS 64

/* The routes for one UPDATE. */
struct batch {
	struct bgp_session *session;
	enum bgp_family family;
	const struct bgp_path *like; /* NULL for withdrawals */
	struct addr next_hop;
	struct buf attrs, nlri;
};

static bool may_send(const struct bgp_session *to, const struct bgp_path *path)
{
	const struct bgp_session *from = path->session;

	if ((from && from->neighbor == to->neighbor) ||
	    !bgp_attrs_fit(path->attrs))
		return false;
	if (to->dialect.external)
		return !bgp_as_path_contains(path->attrs->as_path, to->open.as);
	/* RFC 4456, section 6 */
	return !from || from->dialect.external ||
	       from->neighbor->config->client || to->neighbor->config->client;
}

static const struct bgp_path *path_for(const struct bgp_session *to,
				       const struct bgp_route *route)
{
	const struct bgp_path *best = route->best;

	if (route->key.kind == BGP_TARGET)
		list_for_each(struct bgp_path, path, &route->paths, of_route)
			if (may_send(to, path))
				return path;
	if (!best || (route->key.kind == BGP_MEMBER &&
		      !to->neighbor->config->discovery_routes))
		return NULL;
	return bgp_constraint_allows(to, best->attrs) && may_send(to, best) ?
		       best :
		       NULL;
}

/* RFC 4271, section 5.1; RFC 4360, section 6 */
static void leave_as(const struct bgp *bgp, struct bgp_attrs *attrs,
		     struct buf *store)
{
	struct tag community;
	size_t split;

	bgp_as_path_prepend(store, bgp->config->bgp.as, attrs->as_path);
	split = store->len;
	while (bgp_community_next(&attrs->communities, &community))
		if (bgp_community_is_transitive(&community))
			buf_put(store, &community, sizeof(community));
	attrs->as_path = cursor_of(store->data, split);
	attrs->communities = cursor_of(store->data + split, store->len - split);
	attrs->clusters = (struct cursor){};
	attrs->is.originator = 0;
	attrs->is.has_med = false;
}

/* RFC 4456, section 8 */
static void reflect(const struct bgp_session *from, struct bgp_attrs *attrs,
		    struct buf *store)
{
	buf_u32(store, bgp_cluster_id(from->bgp->config));
	buf_put(store, attrs->clusters.at, attrs->clusters.left);
	attrs->clusters = cursor_of(store->data, store->len);
	if (!attrs->is.originator)
		attrs->is.originator = from->open.id;
}

/* A border router splices what LDP signals, and leaves label blocks alone. */
static bool takes_next_hop(const struct bgp_session *to,
			   const struct bgp_path *path)
{
	if (path->nlri.key.kind != BGP_MEMBER)
		return path->nlri.key.kind == BGP_TARGET;
	return to->neighbor->config->next_hop_self &&
	       (to->dialect.external || bgp_path_is_external(path));
}

static void take_attrs(struct batch *batch, const struct bgp_path *path)
{
	const struct bgp_session *to = batch->session;
	struct bgp_attrs attrs = *path->attrs;
	struct bgp *bgp = to->bgp;

	bgp->scratch.len = 0;
	attrs.is.has_preference = !to->dialect.external;
	if (to->dialect.external)
		leave_as(bgp, &attrs, &bgp->scratch);
	else if (path->session && !path->session->dialect.external)
		reflect(path->session, &attrs, &bgp->scratch);
	/* RFC 4684, section 3.2 */
	if (batch->family == BGP_TARGETS && to->neighbor->config->client)
		attrs.is.originator = bgp_own_id(bgp);

	batch->like = path;
	batch->next_hop = takes_next_hop(to, path) ?
				  *config_own_address(bgp->config) :
				  attrs.is.next_hop;
	batch->attrs.len = 0;
	bgp_attrs_encode(&batch->attrs, &attrs, to->dialect.wide_as);
}

static void send_batch(struct batch *batch)
{
	struct bgp_routes routes = { true, batch->family,
				     cursor_of(batch->nlri.data,
					       batch->nlri.len) };

	bgp_update_encode(&batch->session->out, &routes,
			  batch->like ? &batch->next_hop : NULL,
			  cursor_of(batch->attrs.data, batch->attrs.len));
	batch->session->updates_out++;
	batch->nlri.len = 0;
}

static void flush(struct batch *batch)
{
	if (batch->nlri.len)
		send_batch(batch);
}

static void add(struct batch *batch, const struct bgp_nlri *nlri)
{
	const struct bgp_session *session = batch->session;

	bgp_families[batch->family].encode(&batch->nlri, nlri,
					   bgp_variant(&session->dialect,
						       batch->family));
	if (!session->neighbor->config->packing ||
	    batch->nlri.len + BGP_NLRI_MAX > bgp_update_room(batch->attrs.len))
		send_batch(batch);
}

static void announce(struct batch *batch, const struct bgp_path *path)
{
	const struct bgp_path *like = batch->like;

	if (!like || like->attrs != path->attrs ||
	    like->session != path->session ||
	    like->nlri.key.kind != path->nlri.key.kind) {
		flush(batch);
		take_attrs(batch, path);
	}
	add(batch, &path->nlri);
}

/* The word with the bit of @slot, or with @create false maybe NULL. */
static struct bgp_marks *marks_of(struct bgp_route *route, size_t slot,
				  bool create)
{
	size_t word = slot / WORD_BITS;

	if (word >= route->words && create) {
		route->marks = xrealloc(route->marks,
					(word + 1) * sizeof(*route->marks));
		while (route->words <= word)
			route->marks[route->words++] = (struct bgp_marks){};
	}
	return word < route->words ? &route->marks[word] : NULL;
}

static uint64_t bit_of(const struct bgp_session *session)
{
	return 1ULL << session->slot % WORD_BITS;
}

static void export_route(struct bgp_route *route, struct batch *reach,
			 struct batch *unreach)
{
	struct bgp_session *session = reach->session;
	const struct bgp_path *path = path_for(session, route);
	struct bgp_marks *marks = marks_of(route, session->slot, path);
	uint64_t bit = bit_of(session);
	bool sent;

	if (!marks)
		return;
	sent = marks->sent & bit;
	if (path && (!sent || marks->stale & bit)) {
		announce(reach, path);
		marks->sent |= bit;
		marks->stale &= ~bit;
		session->feeds[reach->family].sent += !sent;
	} else if (!path && sent) {
		add(unreach,
		    &(struct bgp_nlri){ route->key, route->base, route->size });
		marks->sent &= ~bit;
		session->feeds[reach->family].sent--;
		bgp_route_sweep(session->bgp, route);
	}
}

static struct bgp_route *route_at(struct journal_entry *entry)
{
	return entry->is_bookmark ?
		       NULL :
		       container_of(entry, struct bgp_route, entry);
}

static void start_pass(struct bgp_session *session, enum bgp_family family)
{
	struct list *journal = &session->bgp->journals[family].entries;
	struct bgp_feed *feed = &session->feeds[family];

	if (feed->refresh) {
		list_for_each(struct journal_entry, entry, journal, link) {
			struct bgp_route *route = route_at(entry);
			struct bgp_marks *marks =
				route ? marks_of(route, session->slot, false) :
					NULL;

			if (marks)
				marks->stale |= bit_of(session);
		}
	}
	feed->again = feed->refresh = false;
	feed->version = UINT64_MAX;
	list_move_first(journal, &feed->bookmark.link);
}

/* Returns whether the peer now has all. */
static bool advance(struct batch *reach, struct batch *unreach)
{
	struct bgp_session *session = reach->session;
	struct list *journal = &session->bgp->journals[reach->family].entries;
	struct bgp_feed *feed = &session->feeds[reach->family];

	while (bgp_backlog(session) < BACKLOG_PAUSE) {
		struct journal_entry *entry =
			list_entry_after(journal, &feed->bookmark.link,
					 offsetof(struct journal_entry, link));

		if (entry) {
			list_move_after(&entry->link, &feed->bookmark.link);
			if (route_at(entry))
				export_route(route_at(entry), reach, unreach);
		} else if (feed->again || feed->refresh) {
			start_pass(session, reach->family);
		} else {
			feed->version =
				session->bgp->journals[reach->family].version;
			return true;
		}
	}
	return false;
}

static bool export_family(struct bgp_session *session, enum bgp_family family)
{
	const struct bgp_feed *targets = &session->feeds[BGP_TARGETS];
	struct batch reach = { .session = session, .family = family },
		     unreach = reach;
	struct bgp_feed *feed = &session->feeds[family];
	bool done = !feed->again && !feed->refresh &&
		    feed->version == session->bgp->journals[family].version;

	done = done || advance(&reach, &unreach);
	flush(&unreach);
	flush(&reach);
	/* Until we know what the peer wants, there may be more to come. */
	if (done && !feed->sent_end && !session->bgp->deferred_until[family] &&
	    (feed == targets || !targets->on || targets->got_end)) {
		feed->sent_end = true;
		send_batch(&unreach);
	}
	buf_free(&reach.attrs);
	buf_free(&reach.nlri);
	buf_free(&unreach.nlri);
	return done;
}

bool bgp_export_run(struct bgp_session *session)
{
	for (int family = 0; family < BGP_FAMILIES; family++)
		if (session->feeds[family].on &&
		    !export_family(session, family))
			return session->bgp->io->backlog(session->stream) <
			       BACKLOG_PAUSE;
	return false;
}

void bgp_export_start(struct bgp_session *session)
{
	struct buf *slots = &session->bgp->slots;

	while (session->slot < slots->len && slots->data[session->slot])
		session->slot++;
	if (session->slot == slots->len)
		buf_u8(slots, false);
	slots->data[session->slot] = true;

	for (int family = 0; family < BGP_FAMILIES; family++) {
		session->feeds[family].bookmark.is_bookmark = true;
		start_pass(session, family);
	}
}

void bgp_export_stop(struct bgp_session *session)
{
	struct bgp *bgp = session->bgp;

	for (int family = 0; family < BGP_FAMILIES; family++)
		list_del(&session->feeds[family].bookmark.link);
	hash_for_each(struct bgp_route, route, &bgp->routes, hash) {
		struct bgp_marks *marks = marks_of(route, session->slot, false);

		if (marks)
			marks->sent &= ~bit_of(session);
		bgp_route_sweep(bgp, route);
	}
	bgp->slots.data[session->slot] = false;
}
