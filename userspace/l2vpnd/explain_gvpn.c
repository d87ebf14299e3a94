// SPDX-License-Identifier: GPL-2.0
/* "l2vpnctl explain" for a generalized VPN: what each port needs, and at a customer
 * edge each circuit.
 */

#include "l2vpnd/daemon.h"
#include "l2vpnd/json.h"
#include "service/gvpn/gvsi.h"

struct walk {
	json_t *steps;
	enum reason reason;
	const char *remedy;
};

/* Nothing is added after a fault. */
static void step(struct walk *walk, const char *name, enum reason reason,
		 const char *detail, const char *remedy)
{
	if (walk->reason)
		return;
	json_array_append_new(walk->steps,
			      json_pack("{s:s, s:b, s:o?}", "step", name, "ok",
					!reason, "detail", text_value(detail)));
	walk->reason = reason;
	walk->remedy = remedy ?: explain_remedy(reason);
}

static void walk_link(struct walk *walk, const struct gvpn_port *port)
{
	const struct service *service = port->vpn->service;
	bool link = port->fault == REASON_AC_MISSING ||
		    port->fault == REASON_AC_DOWN;

	step(walk, "port", link ? port->fault : REASON_NONE,
	     link ? port->detail.s : port->config->port.s,
	     port->fault == REASON_AC_MISSING ?
		     "Correct 'ports', or create the interface." :
		     NULL);
	step(walk, "control", port->neighbor ? REASON_NONE : REASON_NO_SESSION,
	     !port->neighbor ?
		     port->detail.s :
		     textf("%s %s", addr_text(&port->neighbor->via.address).s,
			   port->neighbor->peer.heard ? "answers Hellos" :
							"answers no Hellos")
			     .s,
	     "Give the control interface this end's address, and bring it up.");
	step(walk, "kernel", service->fault,
	     service->fault ? device_explain(service).s :
			      "the module is loaded",
	     NULL);
}

static void walk_table(struct walk *walk, const struct gvpn_port *port)
{
	size_t count = 0;

	step(walk, "identity", port->fault,
	     port->fault ? port->detail.s :
			   textf("CPI %s, PPI %s", port_id_text(&port->far).s,
				 port_id_text(&port->ppi).s)
				   .s,
	     port->fault == REASON_DUPLICATE ?
		     "Give each port an identifier of its own." :
		     "Set 'cpi', or have the customer announce it by BGP from the AS in 'peer-as'.");
	hash_for_each(struct pit_entry, entry, &port->vpn->table, hash)
		count += port_imports(port, entry);
	step(walk, "discovery", count ? REASON_NONE : REASON_NOT_DISCOVERED,
	     textf("it may call %zu port%s", count, count == 1 ? "" : "s").s,
	     NULL);
}

static void walk_gvsi(struct walk *walk, const struct gvpn_port *port)
{
	const struct gvsi *gvsi = port->vpn->gvsi;

	list_for_each(struct adjacency, adjacency, &gvsi->adjacencies,
		      of_gvsi) {
		const struct ospf_link *link = &adjacency->link;
		bool full = link->state == OSPF_FULL;
		struct text found = textf("%s%s is %s%s%s",
					  link->internal ? "the GVSI at " : "",
					  addr_text(&adjacency->via.address).s,
					  ospf_state_name(link->state),
					  full ? "" : ": ",
					  full ? "" : link->problem.s);

		/* A customer that computes its paths off line needs none. */
		if (link->internal)
			step(walk, "ospf",
			     full ? REASON_NONE : REASON_NO_SESSION, found.s,
			     "The two edges need routes to each other through 'core.interfaces', the same area, and UDP port 4754 open.");
		else if (port->neighbor &&
			 same_bytes(&adjacency->via, &port->neighbor->via))
			step(walk, "ospf", REASON_NONE, found.s, NULL);
	}
}

static const char *remedy_for_call(const struct call *call, enum reason reason)
{
	if (reason == REASON_NO_CALLER)
		return "Have the far end ask for the circuit, or remove 'passive'.";
	if (reason != REASON_PEER_REFUSED)
		return NULL;
	if (call->error == RSVP_NO_BANDWIDTH || call->error == RSVP_ADMISSION)
		return "Ask for less 'bandwidth', or release another circuit of either port.";
	if (call->error == RSVP_BAD_SWITCHING ||
	    call->error == RSVP_BAD_ENCODING)
		return "Set the 'channel' that the provider has for this port. The far port must have the same.";
	if (call->error == RSVP_BAD_LABEL)
		return "Set the 'vlans' that the provider has for this port.";
	if (call->error == RSVP_UNKNOWN_INTERFACE)
		return "Set the 'cpi' that the provider has for this port.";
	if (call->error == RSVP_NO_ROUTE)
		return "The far port must be up, and one that the provider lets this one call. Check 'to', and 'l2vpnctl show ports'.";
	return "See 'l2vpnctl explain' at the provider's edge, and the far end's log.";
}

static void finish(struct walk *walk, const struct service *service,
		   const struct port_id *peer, const char *warning,
		   struct rows *rows)
{
	json_t *row = json_pack("{s:s, s:o}", "service", service->name.s,
				"steps", walk->steps);

	set(row, "peer", peer ? port_id_value(peer) : NULL);
	set(row, "reason", text_value(reason_name(walk->reason)));
	set(row, "remedy", walk->reason ? json_string(walk->remedy) : NULL);
	set(row, "warning", text_value(warning));
	rows_add(rows, row);
}

static void explain_port(const struct gvpn_port *port, struct rows *rows)
{
	const struct service *service = port->vpn->service;
	struct walk walk = { .steps = json_array() };

	walk_link(&walk, port);
	if (!service->config->gvpn->is_ce)
		walk_table(&walk, port);
	if (port->vpn->gvsi)
		walk_gvsi(&walk, port);
	step(&walk, "requests", REASON_NONE,
	     textf("%zu circuit%s, %s free%s%s", port->circuits,
		   port->circuits == 1 ? "" : "s",
		   bandwidth_text(port_free_bandwidth(port)).s,
		   port->refusals ? "; last refused " : "",
		   port->last_refusal.s)
		     .s,
	     NULL);
	finish(&walk, service, config_far_id(service->config, port->config),
	       port_warning(port).s, rows);
}

static void explain_call(const struct call *call, struct rows *rows)
{
	struct walk walk = { .steps = json_array() };
	struct text detail;
	enum reason reason = call_verdict(call, &detail);

	walk_link(&walk, call_port(call));
	step(&walk, "circuit", reason,
	     reason ? detail.s : textf("%s is up", call->config.name.s).s,
	     remedy_for_call(call, reason));
	finish(&walk, call->vpn->service, &call->config.to, "", rows);
}

void explain_gvpn(const struct gvpn *vpn, struct rows *rows)
{
	bool enabled = service_config_of(vpn)->enabled;
	struct walk walk;

	if (list_empty(&vpn->ports)) {
		walk = (struct walk){ .steps = json_array() };
		step(&walk, "port", enabled ? REASON_NONE : REASON_DISABLED,
		     enabled ? "it has no ports here" :
			       "the service is not enabled",
		     NULL);
		finish(&walk, vpn->service, NULL, "", rows);
	}
	if (list_empty(&vpn->calls))
		list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn)
			explain_port(port, rows);
	list_for_each(struct call, call, &vpn->calls, of_vpn)
		explain_call(call, rows);
}
