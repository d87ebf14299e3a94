// SPDX-License-Identifier: GPL-2.0
/* What l2vpnctl can ask for. */

#include "l2vpnd/daemon.h"
#include "service/service.h"

typedef json_t *service_view_fn(struct pe *pe, const struct service *service);

static const struct service *named_service(const struct pe *pe,
					   const char *name, struct buf *error)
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

/* A row for the service that the request names, or else for each. */
static json_t *show_each(struct pe *pe, json_t *request, service_view_fn *view,
			 struct buf *error)
{
	const char *name =
		json_string_value(json_object_get(request, "service"));
	const struct service *service;
	json_t *rows;

	if (name) {
		service = named_service(pe, name, error);
		return service ? json_pack("[o]", view(pe, service)) : NULL;
	}
	rows = json_array();
	array_for_each(config, &pe->config->services)
		json_array_append_new(
			rows, view(pe, service_find(pe, &config->name)));
	return rows;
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

	pe_refresh(pe);
	if (!strcmp(command, "summary"))
		return view_summary(daemon);
	if (!strcmp(command, "show services"))
		return show_each(pe, request, view_service, error);
	if (!strcmp(command, "show pw"))
		return show_each(pe, request, view_pw, error);

	buf_printf(error, "this l2vpnd, version " L2VPN_VERSION
			  ", does not know that command");
	return NULL;
}
