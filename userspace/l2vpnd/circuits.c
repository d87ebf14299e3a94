// SPDX-License-Identifier: GPL-2.0
/* "l2vpnctl circuit add" and "circuit del". */

#include "l2vpnd/daemon.h"
#include "service/gvpn/gvpn.h"

static struct gvpn *customer_of(struct request *request)
{
	if (request->service && request->service->gvpn &&
	    request->service->config->gvpn->is_ce)
		return request->service->gvpn;
	buf_printf(
		&request->error,
		"circuits are asked for at a customer edge: a gvpw or a gvpxc with 'role: ce'");
	return NULL;
}

static struct text read_call(const struct request *request,
			     struct call_config *config)
{
	static const char *const keys[] = { "to", "name", "port", "bandwidth" };
	const json_t *route = json_object_get(request->json, "route");
	struct text error = { "" };
	size_t index;
	json_t *hop;

	if (!request_string(request, "to"))
		return textf("a circuit needs a target");
	if (json_array_size(route) > CONFIG_ROUTE_MAX)
		return textf("a route can have %d hops", CONFIG_ROUTE_MAX);
	for (size_t i = 0; i < ARRAY_SIZE(keys) && !error.s[0]; i++)
		error = config_call_set(config, keys[i],
					request_string(request, keys[i]));
	json_array_foreach(route, index, hop)
		if (!error.s[0])
			error = config_call_set(config, "route",
						json_string_value(hop) ?: "");
	return error;
}

json_t *circuit_add(struct daemon *daemon, struct request *request)
{
	struct port_id route[CONFIG_ROUTE_MAX];
	struct call_config config = { .route.items = route };
	struct gvpn *vpn = customer_of(request);
	struct text error;
	struct call *call;

	if (!vpn)
		return NULL;
	error = read_call(request, &config);
	call = error.s[0] ? NULL : call_add(vpn, &config, &error);
	if (!call) {
		buf_printf(&request->error, "%s",
			   text_printable(error.s, strlen(error.s)).s);
		return NULL;
	}
	pe_refresh(daemon->pe);
	return view_call(call);
}

static bool is_called(const struct call *call, const char *word)
{
	struct port_id to;

	return !strcmp(call->config.name.s, word) ||
	       (port_id_parse(&to, word) && same_bytes(&to, &call->config.to));
}

json_t *circuit_del(struct daemon *daemon, struct request *request)
{
	const char *word = request_string(request, "to") ?: "";
	struct text shown = text_printable(word, MIN(strlen(word), 60));
	struct gvpn *vpn = customer_of(request);
	struct call *found = NULL;
	size_t count = 0;
	json_t *row;

	if (!vpn)
		return NULL;
	list_for_each(struct call, call, &vpn->calls, of_vpn) {
		if (is_called(call, word)) {
			found = call;
			count++;
		}
	}
	if (!found)
		buf_printf(&request->error,
			   "no circuit is called '%s', or leads there",
			   shown.s);
	else if (count > 1)
		buf_printf(&request->error, "%zu circuits lead to %s; name one",
			   count, shown.s);
	else if (found->origin == CALL_CONFIGURED)
		buf_printf(&request->error,
			   "%s is in the configuration; remove it there",
			   found->config.name.s);
	if (!found || request->error.len)
		return NULL;
	row = json_pack("{s:s, s:s}", "service", vpn->service->name.s, "name",
			found->config.name.s);
	call_free(found);
	return row;
}
