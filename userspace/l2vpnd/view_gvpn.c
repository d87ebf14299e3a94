// SPDX-License-Identifier: GPL-2.0
/* The ports and circuits of generalized VPNs as JSON. Fields may be added, but never
 * changed. Bandwidth is in bits per second.
 */

#include "l2vpnd/daemon.h"
#include "l2vpnd/json.h"
#include "service/gvpn/gvpn.h"

static json_t *row_of(const struct gvpn *vpn)
{
	return json_pack("{s:s}", "service", vpn->service->name.s);
}

json_t *view_circuit_event(const char *service, bool up, const char *detail)
{
	json_t *row = json_pack("{s:s, s:s}", "service", service, "state",
				up ? "up" : "down");

	set(row, "detail", text_value(detail));
	return row;
}

static void add_channel(json_t *row, const struct gvpn_port *port,
			const struct end *end)
{
	bool labels = end && port->config->channel == SWITCH_LABEL;

	set(row, "port", json_string(port->config->port.s));
	set(row, "channel",
	    text_value(
		    gmpls_switching_text(port_descriptor(port).switching).s));
	set(row, "vlan", end ? number_if(end->vlan, end->vlan) : NULL);
	set(row, "local_label", labels ? label_value(end->local_label) : NULL);
	set(row, "remote_label",
	    labels ? label_value(end->remote_label) : NULL);
	set(row, "direction",
	    end ? json_string((end == end->crossing->ends) ==
					      gvpn_config(port->vpn)->is_ce ?
				      "incoming" :
				      "outgoing") :
		  NULL);
}

static void add_crossing(json_t *row, const struct crossing *x)
{
	set(row, "from", port_id_value(&x->from));
	set(row, "to", port_id_value(&x->to));
	set(row, "bandwidth", bandwidth_value(crossing_rate(x)));
	set(row, "age",
	    number_if(x->up, (x->gmpls->pe->now() - x->since) / 1000));
}

json_t *view_call(const struct call *call)
{
	static const char *const origins[] = { "configured", "added",
					       "incoming" };
	const struct gvpn_port *port = call_port(call);
	const struct crossing *x = call->crossing;
	json_t *row = row_of(call->vpn);
	struct text detail;
	enum reason reason = call_verdict(call, &detail);
	bool refused = reason == REASON_PEER_REFUSED;

	set(row, "name", json_string(call->config.name.s));
	view_state(row, reason, detail.s);
	set(row, "from", port_id_value(&port->near));
	set(row, "to", port_id_value(&call->config.to));
	set(row, "bandwidth", bandwidth_value(call->config.bandwidth));
	set(row, "age", NULL);
	if (x)
		add_crossing(row, x);
	add_channel(
		row, port,
		x ? &x->ends[x->ends[UPSTREAM].port ? UPSTREAM : DOWNSTREAM] :
		    NULL);
	set(row, "origin", json_string(origins[call->origin]));
	set(row, "error_code",
	    number_if(refused, rsvp_error_code(call->error)));
	set(row, "error_value", number_if(refused, call->error & UINT16_MAX));
	return row;
}

/* At a provider's edge a circuit has a row for each port that it has there. */
static json_t *view_end(struct end *end)
{
	const struct bearer *bearer = end->bearer ?: end_opposite(end)->bearer;
	const struct end *other = end_opposite(end);
	const struct crossing *x = end->crossing;
	json_t *row = row_of(end->port->vpn);

	set(row, "name", bearer ? json_string(bearer->config.name.s) : NULL);
	view_state(row,
		   !x->up		? REASON_SIGNALING :
		   x->gmpls->pe->kernel ? REASON_NONE :
					  REASON_NO_KERNEL,
		   x->up ? "" : "the request is on its way");
	add_crossing(row, x);
	add_channel(row, end->port, end);
	set(row, "next_hop",
	    other->kind == END_LINK ? addr_value(&other->via.address) : NULL);
	set(row, "trunk",
	    other->trunk ? port_id_value(&other->trunk->id) : NULL);
	return row;
}

void view_circuits(struct service *service, struct rows *rows)
{
	if (!service->gvpn)
		return;
	list_for_each(struct call, call, &service->gvpn->calls, of_vpn)
		rows_add(rows, view_call(call));
	if (!service->config->gvpn->is_ce)
		list_for_each(struct gvpn_port, port, &service->gvpn->ports,
			      of_vpn)
			list_for_each(struct end, end, &port->ends, link)
				rows_add(rows, view_end(end));
}

static void add_channels(json_t *row, const struct gmpls_descriptor *channels)
{
	set(row, "channel",
	    channels->switching ?
		    text_value(gmpls_switching_text(channels->switching).s) :
		    NULL);
	set(row, "free",
	    channels->switching ? bandwidth_value(channels->free) : NULL);
}

/* The fields that every port has. */
static json_t *port_row(const struct gvpn *vpn, const struct port_id *cpi,
			const struct pit_entry *entry)
{
	json_t *row = row_of(vpn), *targets = json_array(),
	       *callers = json_array();

	for (size_t i = 0; entry && i < entry->n_targets; i++)
		json_array_append_new(
			targets,
			json_string(
				tag_text(&entry->targets[i], TAG_TARGET).s));
	list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn)
		if (port_imports(port, entry))
			json_array_append_new(
				callers, json_string(port->config->port.s));
	set(row, "cpi", port_id_value(cpi));
	set(row, "ppi", entry ? port_id_value(&entry->ppi) : NULL);
	set(row, "edge",
	    entry && !entry->local ? addr_value(&entry->next_hop) : NULL);
	set(row, "port", NULL);
	set(row, "targets", targets);
	set(row, "imported_by", callers);
	view_state(row, REASON_NONE, "");
	return row;
}

static void note_session(void *row, const struct bgp_neighbor_info *info)
{
	set(row, "bgp", json_string(info->state));
}

static json_t *view_port(const struct gvpn_port *port)
{
	const struct port_config *config = port->config;
	const struct service_config *service = service_config_of(port->vpn);
	struct gmpls_descriptor channels = port_descriptor(port);
	json_t *row = port_row(port->vpn,
			       port_id_is_set(&config->cpi) ? &config->cpi :
							      &port->far,
			       table_find(port->vpn, &port->ppi));

	channels.free = port_free_bandwidth(port);
	set(row, "ppi", port_id_value(&port->ppi));
	set(row, "port", json_string(config->port.s));
	view_state(row, port->fault, port->detail.s);
	add_channels(row, &channels);
	set(row, "vpn_ppi", port_id_value(&config->vpn_ppi));
	set(row, "bandwidth", bandwidth_value(config->bandwidth));
	set(row, "circuits", number(port->circuits));
	set(row, "control_interface",
	    json_string(config_control_interface(config)->s));
	set(row, "control_peer",
	    addr_value(config_control_peer(service, config)));
	set(row, "bgp", NULL);
	if (port->speaker)
		bgp_for_each_neighbor(speaker_bgp(port->speaker), note_session,
				      row);
	set(row, "requests", number(port->requests));
	set(row, "refusals", number(port->refusals));
	set(row, "last_refusal", text_value(port->last_refusal.s));
	return row;
}

struct offers {
	const struct gvpn_port *port;
	struct rows *rows;
};

/* What a customer edge has learnt from its provider. */
static void add_offer(void *ctx, const struct bgp_path *path)
{
	const struct offers *offers = ctx;
	struct gmpls_descriptor channels;
	json_t *row;

	if (!path->session || path->nlri.key.kind != BGP_PORT)
		return;
	row = port_row(offers->port->vpn, &path->nlri.key.cpi, NULL);
	set(row, "imported_by", json_pack("[s]", offers->port->config->port.s));
	gmpls_descriptor_decode(path->attrs->engineering, &channels);
	add_channels(row, &channels);
	rows_add(offers->rows, row);
}

void view_ports(struct service *service, struct rows *rows)
{
	const struct gvpn *vpn = service->gvpn;

	if (!vpn)
		return;
	list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn)
		rows_add(rows, view_port(port));
	list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn)
		if (port->speaker && service->config->gvpn->is_ce)
			bgp_for_each_path(speaker_bgp(port->speaker), add_offer,
					  &(struct offers){ port, rows });
	hash_for_each(struct pit_entry, entry, &vpn->table, hash) {
		const struct gvpn_port *port =
			port_by_ppi(vpn->gmpls, &entry->ppi);
		json_t *row;

		if (entry_is_gvsi(entry) || (port && port->vpn == vpn))
			continue;
		row = port_row(vpn, &entry->cpi, entry);
		add_channels(row, &entry->channels);
		rows_add(rows, row);
	}
}

void view_gvpn_warnings(const struct gvpn *vpn, json_t *warnings)
{
	list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn) {
		struct text warning = port->fault ? port->detail :
						    port_warning(port);

		if (warning.s[0])
			json_array_append_new(warnings, text_value(warning.s));
	}
}
