/* SPDX-License-Identifier: GPL-2.0 */
/* Auto-discovery (RFC 6074): what BGP says there is, indexed for the services.
 *
 * A site is one path of a route, our own included. It is listed under a topic
 * for each of its route targets, and under one for its name. A service watches
 * the targets that it imports, and a pseudowire the name of its far end. A
 * change only marks the watchers, who then look again.
 *
 * directory.c keeps the index, and import.c says what a service takes from it.
 */
#ifndef L2VPN_DIRECTORY_H
#define L2VPN_DIRECTORY_H

#include "service/pe.h"

struct service;

struct topic {
	struct hash_node hash;
	struct list_node dirty;
	struct topic_key {
		struct tag tag; /* a route target, or a VPN ID */
		uint32_t id;
		uint32_t is_name;
	} key;
	struct list listings, watches;
	struct list importers; /* services that need not hear of each change */
};

struct listing {
	struct list_node link;
	struct topic *topic;
	struct site *site;
};

struct site {
	const struct bgp_path *path;
	struct tag vpn; /* may be none */
	unsigned int wanted; /* its next hop, by a bit for each protocol */
	size_t count;
	struct listing listings[];
};

/* A zeroed one watches nothing. */
struct watch {
	struct list_node link;
	struct topic *topic;
	struct service *service;
	struct pseudowire *pw; /* NULL if it is the service's own */
};

static inline uint32_t site_id(const struct site *site)
{
	return site->path->nlri.key.id;
}

static inline const struct addr *site_next_hop(const struct site *site)
{
	return &site->path->attrs->is.next_hop;
}

typedef void site_fn(void *ctx, const struct site *site);

/* directory.c */
void directory_path_changed(struct pe *pe, struct bgp_path *path, bool present);
/* Decides anew whose next hops are LDP or L2TP peers. */
void topic_sync(struct pe *pe, struct topic *topic);
void directory_review_all(struct pe *pe);

/* Imports and announces what its configuration says, or stops that. */
void directory_enter(struct service *service);
void directory_leave(struct service *service);
/* With the service's targets, and any @more communities. */
void directory_announce(const struct service *service,
			const struct bgp_nlri *nlri, struct cursor more);

/* Marks @pw whenever the site that its key names changes. */
void directory_watch(struct pseudowire *pw);
void watch_stop(struct pe *pe, struct watch *watch);

/* The best paths that it imports. One with several targets may come again. */
void directory_for_each(const struct service *service, site_fn *fn, void *ctx);
/* The one that it imports with that name: the best, or any with next hop @via. */
const struct site *directory_find(const struct service *service,
				  const struct tag *vpn, uint32_t id,
				  const struct addr *via);
/* Each service that imports one of its targets, until @fn returns true. */
bool site_any_importer(const struct pe *pe, const struct site *site,
		       bool (*fn)(void *ctx, const struct service *service,
				  const struct site *site),
		       void *ctx);

/* import.c */
enum import {
	IMPORT_OK,
	IMPORT_OWN,
	IMPORT_OTHER_SIGNALING,
	IMPORT_NO_VPN_ID,
	IMPORT_OTHER_VPN,
	IMPORT_DUPLICATE,
	IMPORT_NO_TRANSPORT,
	IMPORT_ENCAPSULATION,
};

/* What but its route targets keeps @site from @service. */
enum import import_check(const struct service *service,
			 const struct site *site);
bool service_imports(const struct service *service, const struct site *site);
struct text import_explain(const struct service *service,
			   const struct site *site);

#endif
