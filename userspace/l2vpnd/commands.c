// SPDX-License-Identifier: GPL-2.0
/* What l2vpnctl can ask for. */

#include "l2vpnd/daemon.h"
#include "service/ipls.h"

typedef void service_fn(struct service *service, json_t *rows);

static struct service *named_service(const struct pe *pe, const char *name,
				     struct buf *error)
{
	const char *nearest = NULL;
	size_t best = SIZE_MAX;

	array_for_each(service, &pe->config->services) {
		if (!strcmp(service->name.s, name))
			return service_find(pe, &service->name);
		if (spelling_closer(name, service->name.s, &best))
			nearest = service->name.s;
	}
	buf_printf(error, "no service is called '%s'", textf("%.40s", name).s);
	if (nearest)
		buf_printf(error, "; did you mean '%s'?", nearest);
	return NULL;
}

/* The rows of the service that the request names, or else of each. */
static json_t *for_each(struct pe *pe, json_t *request, service_fn *fn,
			struct buf *error)
{
	const char *name =
		json_string_value(json_object_get(request, "service"));
	struct service *service = name ? named_service(pe, name, error) : NULL;
	json_t *rows;

	if (name && !service)
		return NULL;
	rows = json_array();
	if (service)
		fn(service, rows);
	else
		array_for_each(config, &pe->config->services)
			fn(service_find(pe, &config->name), rows);
	return rows;
}

static json_t *show_bgp(struct pe *pe, json_t *request, struct buf *error)
{
	const char *name =
		json_string_value(json_object_get(request, "service"));
	const struct service *service = name ? named_service(pe, name, error) :
					       NULL;

	return name && !service ? NULL : view_bgp(pe, service);
}

static void clear_macs(struct service *service, json_t *rows)
{
	if (!service->lan)
		return;
	if (service->lan->ipls)
		discovery_clear(service->lan->ipls);
	else
		vpls_clear(service);
	json_array_append_new(rows,
			      json_pack("{s:s}", "service", service->name.s));
}

static json_t *show_config(const struct config *config)
{
	struct buf text = {};
	json_t *result;

	config_print(config, &text);
	result = json_pack("{s:s}", "yaml", buf_string(&text));
	buf_free(&text);
	return result;
}

json_t *command_run(struct daemon *daemon, json_t *request,
		    struct cursor payload, struct buf *error)
{
	const char *command =
		json_string_value(json_object_get(request, "command"));
	struct pe *pe = daemon->pe;

	if (!command)
		command = "";
	if (!strcmp(command, "apply"))
		return reload_apply(daemon, request, payload, error);
	if (!strcmp(command, "confirm"))
		return reload_confirm(daemon, error);
	if (!strcmp(command, "show config"))
		return show_config(daemon->config);
	if (!strcmp(command, "show ldp"))
		return view_ldp(pe);
	if (!strcmp(command, "show bgp"))
		return show_bgp(pe, request, error);

	pe_refresh(pe);
	if (!strcmp(command, "summary"))
		return view_summary(daemon);
	if (!strcmp(command, "show services"))
		return for_each(pe, request, view_service, error);
	if (!strcmp(command, "show pw"))
		return for_each(pe, request, view_pws, error);
	if (!strcmp(command, "show macs"))
		return for_each(pe, request, view_macs, error);
	if (!strcmp(command, "clear macs"))
		return for_each(pe, request, clear_macs, error);

	buf_printf(error, "this l2vpnd, version " L2VPN_VERSION
			  ", does not know that command");
	return NULL;
}
