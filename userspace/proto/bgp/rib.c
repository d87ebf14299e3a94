// SPDX-License-Identifier: GPL-2.0
/* The table of routes, their paths, and the attributes that those share. */

#include "proto/bgp/private.h"

struct shared_attrs {
	struct hash_node hash;
	size_t users;
	struct bgp_attrs attrs; /* its lists are in the key */
	uint8_t key[];
};

static void put_list(struct buf *key, struct cursor list)
{
	buf_u16(key, (uint16_t)list.left);
	buf_put(key, list.at, list.left);
}

static struct cursor take_list(struct cursor *key)
{
	return cursor_take(key, cursor_u16(key));
}

const struct bgp_attrs *bgp_attrs_get(struct bgp *bgp,
				      const struct bgp_attrs *attrs)
{
	struct buf *key = &bgp->scratch;
	struct shared_attrs *shared;
	struct cursor copy;

	key->len = 0;
	put_list(key, attrs->as_path);
	put_list(key, attrs->communities);
	put_list(key, attrs->clusters);
	put_list(key, attrs->engineering);
	put_list(key, attrs->others);
	buf_put(key, &attrs->is, sizeof(attrs->is));

	shared = hash_find(&bgp->attrs, key->data, key->len,
			   struct shared_attrs, hash);
	if (!shared) {
		shared = xzalloc(sizeof(*shared) + key->len);
		copy = cursor_of(memcpy(shared->key, key->data, key->len),
				 key->len);
		shared->attrs.is = attrs->is;
		shared->attrs.as_path = take_list(&copy);
		shared->attrs.communities = take_list(&copy);
		shared->attrs.clusters = take_list(&copy);
		shared->attrs.engineering = take_list(&copy);
		shared->attrs.others = take_list(&copy);
		hash_add(&bgp->attrs, &shared->hash, shared->key, key->len);
	}
	shared->users++;
	return &shared->attrs;
}

void bgp_attrs_put(struct bgp *bgp, const struct bgp_attrs *attrs)
{
	struct shared_attrs *shared =
		container_of(attrs, struct shared_attrs, attrs);

	if (--shared->users)
		return;
	hash_del(&bgp->attrs, &shared->hash);
	free(shared);
}

void bgp_route_sweep(struct bgp *bgp, struct bgp_route *route)
{
	if (!list_empty(&route->paths))
		return;
	for (size_t i = 0; i < route->words; i++)
		if (route->marks[i].sent)
			return;
	list_del(&route->entry.link);
	hash_del(&bgp->routes, &route->hash);
	free(route->marks);
	free(route);
}

/* With @changed, those who have it need it again. */
static void journal(struct bgp *bgp, struct bgp_route *route, bool changed)
{
	enum bgp_family family = bgp_family_of(&route->key);

	for (size_t i = 0; changed && i < route->words; i++)
		route->marks[i].stale = route->marks[i].sent;
	list_del(&route->entry.link);
	list_add(&bgp->journals[family].entries, &route->entry.link);
	bgp->journals[family].version++;
}

static void set_best(struct bgp *bgp, struct bgp_path *path, bool best)
{
	if (!path)
		return;
	path->best = best;
	bgp->user->path_changed(bgp->user, path, true);
}

/* @lost says that a path has gone which a peer may have from us. */
static void reconsider(struct bgp *bgp, struct bgp_route *route, bool lost)
{
	struct bgp_path *best;

	/* Each peer gets the oldest path that it may have (RFC 4684, section 3.2). */
	if (route->key.kind == BGP_TARGET) {
		journal(bgp, route, lost);
		return;
	}
	best = bgp_select(route);
	if (best != route->best) {
		set_best(bgp, route->best, false);
		set_best(bgp, best, true);
	}
	if (best != route->best || lost)
		journal(bgp, route, true);
	route->best = best;
	if (best) {
		route->base = best->nlri.base;
		route->size = best->nlri.size;
	}
}

static void count(const struct bgp_path *path, bool present)
{
	const struct bgp_key *key = &path->nlri.key;
	struct bgp_session *session = path->session;

	if (!session)
		return;
	session->feeds[bgp_family_of(key)].received += present ? 1 : (size_t)-1;
	if (key->kind == BGP_TARGET)
		bgp_constraint_count(session, key, present);
}

static void account(struct bgp *bgp, struct bgp_path *path, bool present)
{
	count(path, present);
	if (path->nlri.key.kind != BGP_TARGET)
		bgp->user->path_changed(bgp->user, path, present);
}

void bgp_path_move(struct bgp_path *path, struct bgp_session *session)
{
	count(path, false);
	list_del(&path->of_session);
	path->session = session;
	list_add(&session->paths, &path->of_session);
	count(path, true);
}

/* Returns whether a peer may have it from us. */
static bool unlink_path(struct bgp *bgp, struct bgp_path *path)
{
	bool used = path->best || path->nlri.key.kind == BGP_TARGET;

	account(bgp, path, false);
	if (path->best)
		path->route->best = NULL;
	list_del(&path->of_route);
	list_del(&path->of_session);
	bgp_attrs_put(bgp, path->attrs);
	free(path);
	return used;
}

void bgp_path_del(struct bgp *bgp, struct bgp_path *path)
{
	struct bgp_route *route = path->route;

	reconsider(bgp, route, unlink_path(bgp, path));
	bgp_route_sweep(bgp, route);
}

static struct bgp_route *route_find(const struct bgp *bgp,
				    const struct bgp_key *key)
{
	return hash_find(&bgp->routes, key, bgp_key_size(key), struct bgp_route,
			 hash);
}

static struct bgp_path *path_from(const struct bgp_route *route,
				  const struct bgp_session *session)
{
	if (route)
		list_for_each(struct bgp_path, path, &route->paths, of_route)
			if (path->session == session)
				return path;
	return NULL;
}

void bgp_path_unset(struct bgp *bgp, struct bgp_session *session,
		    const struct bgp_key *key)
{
	struct bgp_path *path = path_from(route_find(bgp, key), session);

	if (path)
		bgp_path_del(bgp, path);
}

void bgp_path_set(struct bgp *bgp, struct bgp_session *session,
		  const struct bgp_nlri *nlri, const struct bgp_attrs *attrs)
{
	struct bgp_route *route = route_find(bgp, &nlri->key);
	struct bgp_path *path = path_from(route, session);
	bool lost;

	if (path && path->attrs == attrs && same_bytes(&path->nlri, nlri)) {
		path->stale = false;
		return;
	}
	if (!route) {
		route = xzalloc(sizeof(*route));
		route->key = nlri->key;
		hash_add(&bgp->routes, &route->hash, &route->key,
			 bgp_key_size(&route->key));
	}
	container_of(attrs, struct shared_attrs, attrs)->users++;
	lost = path && unlink_path(bgp, path);

	path = xzalloc(sizeof(*path));
	path->nlri = *nlri;
	path->attrs = attrs;
	path->session = session;
	path->route = route;
	list_add(&route->paths, &path->of_route);
	list_add(session ? &session->paths : &bgp->own_paths,
		 &path->of_session);
	account(bgp, path, true);
	reconsider(bgp, route, lost);
}

void bgp_announce(struct bgp *bgp, const struct bgp_nlri *nlri,
		  struct cursor communities, struct cursor engineering)
{
	const struct bgp_attrs *attrs = bgp_attrs_get(
		bgp, &(struct bgp_attrs){
			     .is.next_hop = *config_own_address(bgp->config),
			     .is.preference = BGP_DEFAULT_PREFERENCE,
			     .communities = communities,
			     .engineering = engineering,
		     });

	bgp_path_set(bgp, NULL, nlri, attrs);
	bgp_attrs_put(bgp, attrs);
}

void bgp_withdraw(struct bgp *bgp, const struct bgp_key *key)
{
	bgp_path_unset(bgp, NULL, key);
}

void bgp_import(struct bgp *bgp, const struct tag *target, bool import)
{
	struct bgp_nlri nlri = { .key = { .kind = BGP_TARGET,
					  .bits = BGP_TARGET_BITS,
					  .id = bgp->config->bgp.as,
					  .tag = *target } };

	if (import)
		bgp_announce(bgp, &nlri, (struct cursor){}, (struct cursor){});
	else
		bgp_withdraw(bgp, &nlri.key);
}

const struct addr *bgp_path_source(const struct bgp_path *path)
{
	return path->session ? &path->session->neighbor->address : NULL;
}

bool bgp_path_is_external(const struct bgp_path *path)
{
	return path->session && path->session->dialect.external;
}

void bgp_for_each_path(const struct bgp *bgp, bgp_path_fn *fn, void *ctx)
{
	hash_for_each(struct bgp_route, route, &bgp->routes, hash)
		if (route->key.kind != BGP_TARGET)
			list_for_each(struct bgp_path, path, &route->paths,
				      of_route)
				fn(ctx, path);
}

size_t bgp_route_count(const struct bgp *bgp)
{
	return hash_count(&bgp->routes);
}
