// SPDX-License-Identifier: GPL-2.0
/* BGP's state as JSON. Fields may be added, but never changed. */

#include <inttypes.h>

#include "l2vpnd/daemon.h"
#include "l2vpnd/json.h"
#include "service/service.h"

/* Many wires may share a route target. A route names this many. */
#define IMPORTERS_MAX 8

static void add_neighbor(void *rows, const struct bgp_neighbor_info *info)
{
	json_t *row = json_object(), *families = json_array();

	for (int family = 0; family < BGP_FAMILIES; family++)
		if (info->families[family])
			json_array_append_new(
				families,
				json_string(bgp_families[family].name));
	set(row, "address", addr_value(&info->address));
	set(row, "as", number(info->as));
	set(row, "router_id", addr_value(&info->router_id));
	set(row, "state", json_string(info->state));
	set(row, "detail", text_value(info->detail));
	set(row, "uptime", number_if(info->established, info->uptime / 1000));
	set(row, "hold_time", number_if(info->established, info->hold_time));
	set(row, "restarting", json_boolean(info->restarting));
	set(row, "client", json_boolean(info->client));
	set(row, "md5", json_boolean(info->md5));
	set(row, "families", families);
	set(row, "received", number(info->received));
	set(row, "sent", number(info->sent));
	set(row, "updates_in", number(info->updates_in));
	set(row, "updates_out", number(info->updates_out));
	set(row, "malformed", number(info->malformed));
	rows_add(rows, row);
}

struct route_view {
	struct pe *pe;
	const struct service *only;
	struct rows rows;

	/* Of the route at hand. */
	json_t *services;
	struct text reason;
	bool concerned;
};

static bool add_importer(void *ctx, const struct service *service,
			 const struct site *site)
{
	struct route_view *view = ctx;
	json_t *name;
	size_t index;

	if (view->only && service != view->only)
		return false;
	view->concerned = true;
	if (import_check(service, site) != IMPORT_OK) {
		view->reason = import_explain(service, site);
		return false;
	}
	json_array_foreach(view->services, index, name)
		if (!strcmp(json_string_value(name), service->name.s))
			return false;
	json_array_append_new(view->services, json_string(service->name.s));
	return json_array_size(view->services) == IMPORTERS_MAX;
}

static const char *find_reason(struct route_view *view, const struct site *site)
{
	bool taken = json_array_size(view->services);

	if (!site->path->session || (taken && site->path->best))
		return NULL;
	json_array_clear(view->services);
	if (taken)
		return "another path is better";
	if (view->concerned)
		return view->reason.s;
	return site->count ? "no service imports its route targets" :
			     "it has no route target";
}

static json_t *targets_of(const struct site *site)
{
	json_t *targets = json_array();

	for (size_t i = 0; i < site->count; i++) {
		const struct topic_key *key = &site->listings[i].topic->key;

		if (!key->is_name)
			json_array_append_new(
				targets,
				json_string(tag_text(&key->tag, TAG_TARGET).s));
	}
	return targets;
}

static void add_attributes(json_t *row, const struct site *site)
{
	const struct bgp_attrs *attrs = site->path->attrs;
	struct bgp_layer2_info info = {};
	bool has_info = bgp_layer2_info_decode(attrs->communities, &info);
	struct buf path = {};

	bgp_as_path_format(attrs->as_path, &path);
	set(row, "next_hop", addr_value(&attrs->is.next_hop));
	set(row, "as_path", path.len ? json_string(buf_string(&path)) : NULL);
	set(row, "local_preference", number(attrs->is.preference));
	set(row, "targets", targets_of(site));
	set(row, "vpn_id",
	    tag_is_set(&site->vpn) ?
		    text_value(tag_text(&site->vpn, TAG_VPN_ID).s) :
		    NULL);
	set(row, "mtu", number_if(has_info, info.mtu));
	set(row, "control_word",
	    has_info ? json_boolean(info.control_word) : NULL);
	buf_free(&path);
}

static void add_name(json_t *row, const struct bgp_key *key)
{
	bool port = key->kind == BGP_PORT,
	     gvsi = key->cpi.index == PORT_INDEX_GVSI;

	set(row, "type",
	    json_string(gvsi		       ? "gvsi" :
			port		       ? "port" :
			key->kind == BGP_BLOCK ? "label-block" :
						 "discovery"));
	set(row, "distinguisher",
	    port ? NULL :
		   json_string(tag_text(&key->tag, TAG_DISTINGUISHER).s));
	set(row, "id", port ? NULL : json_string(pw_number_text(key->id).s));
	set(row, "ppi", port_id_value(&key->ppi));
	set(row, "cpi",
	    gvsi ? addr_value(&key->cpi.addr) : port_id_value(&key->cpi));
}

static void add_route(void *ctx, const struct bgp_path *path)
{
	const struct bgp_nlri *nlri = &path->nlri;
	bool block = nlri->key.kind == BGP_BLOCK;
	const struct site *site = path->private;
	struct route_view *view = ctx;
	json_t *row;

	view->services = json_array();
	view->concerned = false;
	site_any_importer(view->pe, site, add_importer, view);
	if (view->only && !view->concerned) {
		json_decref(view->services);
		return;
	}

	row = json_object();
	add_name(row, &nlri->key);
	set(row, "block_offset", number_if(block, nlri->key.offset));
	set(row, "block_size", number_if(block, nlri->size));
	set(row, "label_base", number_if(block, nlri->base));
	set(row, "from",
	    path->session ? addr_value(bgp_path_source(path)) : NULL);
	set(row, "best", json_boolean(path->best));
	set(row, "stale", json_boolean(path->stale));
	add_attributes(row, site);
	set(row, "reason", text_value(find_reason(view, site)));
	set(row, "services", view->services);
	rows_add(&view->rows, row);
}

void view_bgp(struct pe *pe, const struct service *service, FILE *out)
{
	struct route_view view = { .pe = pe, .only = service, .rows.out = out };

	fputs("{\"neighbors\":[", out);
	bgp_for_each_neighbor(pe->bgp, add_neighbor,
			      &(struct rows){ .out = out });
	fputs("],\"routes\":[", out);
	bgp_for_each_path(pe->bgp, add_route, &view);
	fprintf(out,
		"],\"rejected\":{\"connection-not-a-neighbor\":%" PRIu64 "}}",
		bgp_rejections(pe->bgp));
}
