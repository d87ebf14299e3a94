// SPDX-License-Identifier: GPL-2.0
/* What l2vpnctl can ask for. */

#include "l2vpnd/daemon.h"
#include "service/gvpn/gvsi.h"
#include "service/ipls.h"

/* An answer about more objects than this takes a millisecond or more. */
#define BRIEF 100

struct command {
	const char *name;
	/* One of these three gives the result, unless it comes later. */
	json_t *(*run)(struct daemon *daemon, struct request *request);
	void (*rows)(struct service *service, struct rows *rows);
	void (*write)(struct pe *pe, const struct service *service, FILE *out);
	bool changes; /* otherwise a copy of the daemon can answer */
	bool unbounded; /* only the kernel knows how long the answer is */
};

static struct service *named_service(const struct pe *pe, const char *name,
				     struct buf *error)
{
	struct service *found = NULL;
	const char *nearest = NULL;
	struct ifname key = {};
	size_t best = SIZE_MAX;

	if (strlen(name) < sizeof(key.s))
		found = service_find(pe, memcpy(&key, name, strlen(name)));
	if (found && !found->parent)
		return found;

	array_for_each(service, &pe->config->services)
		if (spelling_closer(name, service->name.s, &best))
			nearest = service->name.s;
	buf_printf(error, "no service is called '%s'", textf("%.40s", name).s);
	if (nearest)
		buf_printf(error, "; did you mean '%s'?", nearest);
	return NULL;
}

static void clear_macs(struct service *service, struct rows *rows)
{
	if (!service->lan)
		return;
	if (service->lan->ipls)
		discovery_clear(service->lan->ipls);
	else
		vpls_clear(service);
	rows_add(rows, json_pack("{s:s}", "service", service->name.s));
}

static json_t *show_config(struct daemon *daemon, struct request *request)
{
	struct buf text = {};
	json_t *result;

	config_print(daemon->config, &text);
	result = json_pack("{s:s}", "yaml", buf_string(&text));
	buf_free(&text);
	return result;
}

static const struct command commands[] = {
	{ "apply", .run = reload_apply, .changes = true },
	{ "confirm", .run = reload_confirm, .changes = true },
	{ "clear macs", .rows = clear_macs, .changes = true },
	{ "circuit add", .run = circuit_add, .changes = true },
	{ "circuit del", .run = circuit_del, .changes = true },
	{ "ping", .changes = true },
	{ "explain", .rows = view_explanation },
	{ "show topology", .rows = view_topology },
	{ "summary", .run = view_summary },
	{ "show config", .run = show_config },
	{ "show ldp", .run = view_ldp },
	{ "show l2tp", .run = view_l2tp },
	{ "show rsvp", .run = view_rsvp },
	{ "show ospf", .rows = view_ospf },
	{ "show ports", .rows = view_ports },
	{ "show circuits", .rows = view_circuits },
	{ "show bgp", .write = view_bgp },
	{ "show services", .rows = view_service },
	{ "show pw", .rows = view_pws },
	{ "show macs", .rows = view_macs, .unbounded = true },
};

void command_refuse(struct buf *error, FILE *out)
{
	json_t *reply = json_pack("{s:s}", "error", buf_string(error));

	/* It may quote a file name that is not UTF-8. */
	for (size_t i = 0; !reply && i < error->len; i++)
		if (error->data[i] >= 0x80)
			error->data[i] = '?';
	reply = reply ?: json_pack("{s:s}", "error", buf_string(error));
	json_dumpf(reply, out, JSON_COMPACT);
	fputc('\n', out);
	json_decref(reply);
}

static void write_rows(struct pe *pe, const struct request *request, FILE *out)
{
	struct rows rows = { .out = out };

	fputc('[', out);
	if (request->service)
		request->command->rows(request->service, &rows);
	else
		array_for_each(config, &pe->config->services)
			request->command->rows(service_find(pe, &config->name),
					       &rows);
	fputc(']', out);
}

void command_answer(struct daemon *daemon, void *ctx, FILE *out)
{
	struct request *request = ctx;
	const struct command *command = request->command;
	json_t *result = NULL;

	if (!request->error.len && command->run)
		result = command->run(daemon, request);
	if (request->error.len) {
		command_refuse(&request->error, out);
		return;
	}

	fputs("{\"result\":", out);
	if (result)
		json_dumpf(result, out, JSON_COMPACT);
	else if (command->write)
		command->write(daemon->pe, request->service, out);
	else
		write_rows(daemon->pe, request, out);
	fputs("}\n", out);
	json_decref(result);
}

static size_t weight(const struct pe *pe, const struct request *request)
{
	const struct service *service = request->service;
	size_t lsas = 0;

	if (service && request->command->rows && !service->pool &&
	    !service->gvpn)
		return hash_count(&service->pws_by_key);
	list_for_each(struct gvpn, vpn, &pe->gmpls->vpns, link)
		lsas += vpn->gvsi ? hash_count(&vpn->gvsi->ospf.lsas) : 0;
	return hash_count(&pe->services) + hash_count(&pe->pws) +
	       hash_count(&pe->lsps) + bgp_route_count(pe->bgp) +
	       pe->gmpls->n_crossings + lsas;
}

bool command_prepare(struct daemon *daemon, struct request *request)
{
	const char *command = request_string(request, "command");
	const char *service = request_string(request, "service");

	for (size_t i = 0; command && i < ARRAY_SIZE(commands); i++)
		if (!strcmp(command, commands[i].name))
			request->command = &commands[i];
	if (!request->command) {
		buf_printf(&request->error,
			   "this l2vpnd, version " L2VPN_VERSION
			   ", does not know that command");
		return false;
	}

	if (!request->command->changes)
		pe_refresh(daemon->pe);
	if (service)
		request->service =
			named_service(daemon->pe, service, &request->error);
	return !request->error.len && !request->command->changes &&
	       (request->command->unbounded ||
		weight(daemon->pe, request) > BRIEF);
}
