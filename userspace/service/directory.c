// SPDX-License-Identifier: GPL-2.0

#include "service/directory.h"

#include "service/pseudowire.h"

static struct topic *topic_find(const struct pe *pe,
				const struct topic_key *key)
{
	return hash_find(&pe->topics, key, sizeof(*key), struct topic, hash);
}

static struct topic *topic_get(struct pe *pe, const struct topic_key *key)
{
	struct topic *topic = topic_find(pe, key);

	if (!topic) {
		topic = xzalloc(sizeof(*topic));
		topic->key = *key;
		hash_add(&pe->topics, &topic->hash, &topic->key, sizeof(*key));
	}
	return topic;
}

static bool is_watched(const struct topic *topic)
{
	return !list_empty(&topic->watches) || !list_empty(&topic->importers);
}

static void topic_sweep(struct pe *pe, struct topic *topic)
{
	if (is_watched(topic) || !list_empty(&topic->listings))
		return;
	list_del(&topic->dirty);
	hash_del(&pe->topics, &topic->hash);
	free(topic);
}

bool site_any_importer(const struct pe *pe, const struct site *site,
		       bool (*fn)(void *ctx, const struct service *service,
				  const struct site *site),
		       void *ctx)
{
	for (size_t i = 0; i < site->count; i++) {
		const struct topic *topic = site->listings[i].topic;

		list_for_each(struct watch, watch, &topic->watches, link)
			if (!watch->pw && fn(ctx, watch->service, site))
				return true;
		list_for_each(struct watch, watch, &topic->importers, link)
			if (fn(ctx, watch->service, site))
				return true;
	}
	return pe->border && fn(ctx, pe->border, site);
}

static bool wants_it(void *signaling, const struct service *service,
		     const struct site *site)
{
	return service->config->signaling == *(enum signaling *)signaling &&
	       import_check(service, site) == IMPORT_OK;
}

static void set_wanted(struct pe *pe, struct site *site,
		       enum signaling signaling, bool may)
{
	unsigned int bit = 1U << signaling;
	bool wanted = may && site_any_importer(pe, site, wants_it, &signaling);

	if (wanted == !!(site->wanted & bit))
		return;
	pe_want(pe, signaling, site_next_hop(site), wanted);
	site->wanted ^= bit;
}

/* Also a path that is not the best, since the far end may choose that way. */
static void site_review(struct pe *pe, struct site *site)
{
	bool remote = site->path->session &&
		      site->path->nlri.key.kind == BGP_MEMBER;

	set_wanted(pe, site, SIGNALING_LDP, remote);
	set_wanted(pe, site, SIGNALING_L2TP, remote && pe->config->l2tp.used);
}

void topic_sync(struct pe *pe, struct topic *topic)
{
	list_del(&topic->dirty);
	list_for_each(struct listing, listing, &topic->listings, link)
		site_review(pe, listing->site);
}

static void review_path(void *pe, const struct bgp_path *path)
{
	site_review(pe, path->private);
}

void directory_review_all(struct pe *pe)
{
	pe->sites_dirty = false;
	bgp_for_each_path(pe->bgp, review_path, pe);
}

static void list_under(struct pe *pe, struct site *site,
		       const struct topic_key *key)
{
	struct listing *listing = &site->listings[site->count++];

	listing->site = site;
	listing->topic = topic_get(pe, key);
	list_add(&listing->topic->listings, &listing->link);
}

static struct site *site_new(struct pe *pe, const struct bgp_path *path)
{
	struct cursor communities = path->attrs->communities;
	struct site *site =
		xzalloc(sizeof(*site) + (communities.left / sizeof(struct tag) +
					 1) * sizeof(struct listing));
	struct tag community;

	site->path = path;
	while (bgp_community_next(&communities, &community)) {
		if (tag_is(&community, TAG_TARGET))
			list_under(pe, site,
				   &(struct topic_key){ .tag = community });
		else if (tag_is(&community, TAG_VPN_ID) &&
			 !tag_is_set(&site->vpn))
			site->vpn = community;
	}
	if (!tag_is_set(&site->vpn) && tag_is_global_id(&path->nlri.key.tag))
		site->vpn = path->nlri.key.tag;
	/* RFC 6074, section 3.2.2.1: it needs both. */
	if (path->nlri.key.kind == BGP_MEMBER && site->count &&
	    tag_is_set(&site->vpn))
		list_under(pe, site,
			   &(struct topic_key){ site->vpn, site_id(site),
						true });
	site_review(pe, site);
	return site;
}

static void site_free(struct pe *pe, struct site *site)
{
	set_wanted(pe, site, SIGNALING_LDP, false);
	set_wanted(pe, site, SIGNALING_L2TP, false);
	for (size_t i = 0; i < site->count; i++) {
		list_del(&site->listings[i].link);
		topic_sweep(pe, site->listings[i].topic);
	}
	free(site);
}

void directory_path_changed(struct pe *pe, struct bgp_path *path, bool present)
{
	struct site *site = path->private ? path->private : site_new(pe, path);

	path->private = site;
	for (size_t i = 0; i < site->count; i++) {
		list_for_each(struct watch, watch,
			      &site->listings[i].topic->watches, link) {
			if (watch->pw)
				pw_touch(watch->pw);
			else
				service_rediscover(watch->service);
		}
	}
	if (!present)
		site_free(pe, site);
}

void watch_stop(struct pe *pe, struct watch *watch)
{
	struct topic *topic = watch->topic;

	if (!topic)
		return;
	list_del(&watch->link);
	watch->topic = NULL;
	if (!topic->key.is_name) {
		list_add(&pe->dirty_topics, &topic->dirty);
		if (!is_watched(topic))
			bgp_import(pe->bgp, &topic->key.tag, false);
	}
	topic_sweep(pe, topic);
}

void directory_watch(struct pseudowire *pw)
{
	struct topic_key key = { pw->key.vpn, pw->key.far, true };
	struct pe *pe = pw->service->pe;

	if (pw->watch.topic && same_bytes(&key, &pw->watch.topic->key))
		return;
	watch_stop(pe, &pw->watch);
	pw->watch = (struct watch){ .topic = topic_get(pe, &key), .pw = pw };
	list_add(&pw->watch.topic->watches, &pw->watch.link);
}

void directory_announce(const struct service *service,
			const struct bgp_nlri *nlri, struct cursor more)
{
	struct tag_list targets = config_targets(service->config, true);
	struct buf communities = {};

	buf_put(&communities, targets.items,
		targets.count * sizeof(struct tag));
	buf_put(&communities, more.at, more.left);
	bgp_announce(service->pe->bgp, nlri,
		     cursor_of(communities.data, communities.len),
		     (struct cursor){});
	buf_free(&communities);
}

static void announce_member(struct service *service, uint32_t id)
{
	const struct service_config *config = service->config;
	struct bgp_nlri nlri = { .key = { .kind = BGP_MEMBER,
					  .tag = config_distinguisher(config),
					  .id = id } };

	directory_announce(service, &nlri,
			   cursor_of(&config->vpn,
				     tag_is_global_id(&config->vpn) ?
					     0 :
					     sizeof(config->vpn)));
	buf_put(&service->announced, &nlri.key, sizeof(nlri.key));
}

static void import_targets(struct service *service)
{
	struct tag_list targets =
		config_is_gvpn(service->config) ?
			service->config->gvpn->all_imports :
			config_targets(service->config, false);
	struct pe *pe = service->pe;

	service->imports.items = xzalloc(targets.count * sizeof(struct watch));
	service->imports.count = targets.count;
	for (size_t i = 0; i < targets.count; i++) {
		struct topic *topic = topic_get(
			pe, &(struct topic_key){ .tag = targets.items[i] });
		struct watch *watch = &service->imports.items[i];

		*watch = (struct watch){ .topic = topic, .service = service };
		list_add(service->model->discover ? &topic->watches :
						    &topic->importers,
			 &watch->link);
		list_add(&pe->dirty_topics, &topic->dirty);
		bgp_import(pe->bgp, &topic->key.tag, true);
	}
}

void directory_enter(struct service *service)
{
	const struct service_config *config = service->config;
	struct pe *pe = service->pe;

	if (!config->enabled || !config_discovers(config))
		return;
	if (config_is_border(config)) {
		pe->border = service;
		pe->sites_dirty = true;
		return;
	}
	import_targets(service);
	array_for_each(u_pe, &config->u_pes)
		announce_member(service, addr_to_u32(u_pe));
	if (config->type != SERVICE_SPLICE && !config_is_gvpn(config) &&
	    config->signaling != SIGNALING_BGP)
		announce_member(service, config_member_id(pe->config, config));
}

void directory_leave(struct service *service)
{
	const struct bgp_key *keys = (const void *)service->announced.data;
	struct pe *pe = service->pe;

	for (size_t i = 0; i < service->announced.len / sizeof(*keys); i++)
		bgp_withdraw(pe->bgp, &keys[i]);
	buf_free(&service->announced);
	array_for_each(watch, &service->imports)
		watch_stop(pe, watch);
	free(service->imports.items);
	service->imports.items = NULL;
	service->imports.count = 0;
	if (pe->border == service) {
		pe->border = NULL;
		pe->sites_dirty = true;
	}
}

void directory_for_each(const struct service *service, site_fn *fn, void *ctx)
{
	array_for_each(watch, &service->imports)
		list_for_each(struct listing, listing, &watch->topic->listings,
			      link)
			if (listing->site->path->best &&
			    import_check(service, listing->site) == IMPORT_OK)
				fn(ctx, listing->site);
}

/* With two distinguishers, a name has two best paths. */
static bool is_better(const struct site *a, const struct site *b)
{
	if (!a->path->session != !b->path->session)
		return !a->path->session;
	return addr_compare(site_next_hop(a), site_next_hop(b)) < 0;
}

const struct site *directory_find(const struct service *service,
				  const struct tag *vpn, uint32_t id,
				  const struct addr *via)
{
	const struct topic *topic =
		topic_find(service->pe, &(struct topic_key){ *vpn, id, true });
	const struct site *found = NULL;

	if (!topic)
		return NULL;
	list_for_each(struct listing, listing, &topic->listings, link) {
		const struct site *site = listing->site;

		if ((via ? addr_equal(via, site_next_hop(site)) :
			   site->path->best) &&
		    service_imports(service, site) &&
		    (!found || is_better(site, found)))
			found = site;
	}
	return found;
}
