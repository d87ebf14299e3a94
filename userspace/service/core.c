// SPDX-License-Identifier: GPL-2.0
/* The core interfaces, our own addresses, and mpls_router's settings. */

#include "lib/log.h"
#include "service/tunnel.h"

static bool is_named(const struct pe *pe, const struct link *link)
{
	array_for_each(name, &pe->config->core.interfaces)
		if (!strcmp(name->s, link->info.name.s))
			return true;
	return false;
}

bool core_names(const struct pe *pe, int ifindex)
{
	const struct link *link = link_by_index(&pe->links, ifindex);

	return link && is_named(pe, link);
}

static struct own_address *find_address(const struct pe *pe,
					const struct addr *addr)
{
	return hash_find(&pe->own_addresses, addr, sizeof(*addr),
			 struct own_address, hash);
}

bool core_owns_address(const struct pe *pe, const struct addr *addr)
{
	return find_address(pe, addr);
}

/* The addresses of customer links are none of the core's business. */
static void gather_addresses(struct pe *pe, const struct link *link,
			     struct buf *list)
{
	bool shared = link->info.up &&
		      (link->info.loopback || is_named(pe, link));

	array_for_each(prefix, &link->addresses) {
		const struct addr *addr = &prefix->addr;
		const struct addr *transport =
			config_transport_address(pe->config, addr->family);
		struct own_address *own = find_address(pe, addr);

		if (!transport || (!addr_equal(addr, transport) &&
				   (!shared || addr_is_loopback(addr))))
			continue;
		buf_put(list, addr, sizeof(*addr));
		if (!own && addr_is_routable(addr)) {
			own = xzalloc(sizeof(*own));
			own->addr = *addr;
			hash_add(&pe->own_addresses, &own->hash, &own->addr,
				 sizeof(*addr));
			lsp_touch(pe, addr, true);
		}
		if (own)
			own->stale = false;
	}
}

static void sync_addresses(struct pe *pe)
{
	struct buf list = {};

	hash_for_each(struct own_address, own, &pe->own_addresses, hash)
		own->stale = true;
	hash_for_each(struct link, link, &pe->links.by_index, by_index)
		gather_addresses(pe, link, &list);
	hash_for_each(struct own_address, own, &pe->own_addresses, hash) {
		if (own->stale) {
			hash_del(&pe->own_addresses, &own->hash);
			free(own);
		}
	}
	ldp_set_addresses(pe->ldp, (const void *)list.data,
			  list.len / sizeof(struct addr));
	buf_free(&list);
}

static void sync_interface(struct pe *pe, struct link *link)
{
	bool wanted = pe_has_module(pe) && is_named(pe, link);

	if (link->core && !wanted)
		dataplane_delete(pe->dp, OBJECT_CORE,
				 (uint32_t)link->info.ifindex);
	if (!link->core && wanted &&
	    dataplane_add_core(pe->dp, link->info.ifindex)) {
		if (!link->core_refused)
			pe_fail(pe, link->info.name.s,
				textf("cannot be a core interface: %s",
				      dataplane_error(pe->dp))
					.s);
		link->core_refused = true;
		pe_retry_later(pe);
		return;
	}
	link->core = wanted;
	link->core_refused = false;
}

void core_mpls_failed(struct pe *pe, const char *why)
{
	if (strcmp(why, pe->mpls_problem.s) != 0 &&
	    log_allowed(&pe->next_mpls_log, pe->now()))
		log_warning("no label switching: %s", why);
	pe->mpls_problem = textf("%s", why);
	pe_retry_later(pe);
}

bool core_prepare_mpls(struct pe *pe, uint32_t label)
{
	int err;

	if (label <= pe->mpls_labels)
		return true;

	err = dataplane_mpls_labels(pe->dp, label);
	array_for_each(name, &pe->config->core.interfaces)
		if (!err && !pe->mpls_labels && link_by_name(&pe->links, name))
			err = dataplane_mpls_input(pe->dp, name->s);
	if (err) {
		core_mpls_failed(pe, dataplane_error(pe->dp));
		return false;
	}
	pe->mpls_labels = label;
	return true;
}

void core_sync(struct pe *pe)
{
	struct buf links = {};

	pe->core_dirty = false;
	hash_for_each(struct link, link, &pe->links.by_index, by_index) {
		sync_interface(pe, link);
		if (is_named(pe, link) && link_works(link) &&
		    link->info.multicast)
			buf_put(&links, &link->info.ifindex, sizeof(int));
	}
	ldp_set_interfaces(pe->ldp, (const void *)links.data,
			   links.len / sizeof(int));
	buf_free(&links);
	sync_addresses(pe);

	/* Each path that needs mpls_router finds out again how things stand. */
	pe->mpls_labels = 0;
	pe->mpls_problem = (struct text){ "" };
	pe->paths_dirty = true;
	/* IP packets with an explicit null, such as LDP's own, are its to take. */
	if (pe->kernel && pe->config->ldp.enabled &&
	    pe->config->ldp.explicit_null)
		core_prepare_mpls(pe, LABEL_MIN);
}

void core_free(struct pe *pe)
{
	hash_for_each(struct own_address, own, &pe->own_addresses, hash) {
		hash_del(&pe->own_addresses, &own->hash);
		free(own);
	}
}
