// SPDX-License-Identifier: GPL-2.0
/* What follows from the settings of a generalized VPN. */

#include "config/schema.h"

const struct port_id *config_near_id(const struct service_config *service,
				     const struct port_config *port)
{
	return service->gvpn->is_ce ? &port->cpi : &port->vpn_ppi;
}

const struct port_id *config_far_id(const struct service_config *service,
				    const struct port_config *port)
{
	return service->gvpn->is_ce ? &port->vpn_ppi : &port->cpi;
}

const struct ifname *config_control_interface(const struct port_config *port)
{
	return port->control_interface.s[0] &&
			       !same_bytes(&port->control_interface,
					   &port->port) ?
		       &port->control_interface :
		       &port->port;
}

const struct addr *config_control_address(const struct service_config *service,
					  const struct port_config *port)
{
	return port->control_address.family ?
		       &port->control_address :
		       &config_near_id(service, port)->addr;
}

const struct addr *config_control_peer(const struct service_config *service,
				       const struct port_config *port)
{
	return port->control_peer.family ? &port->control_peer :
					   &config_far_id(service, port)->addr;
}

struct tag_list config_port_targets(const struct service_config *service,
				    const struct port_config *port, bool export)
{
	if (port && export && port->export_targets.count)
		return port->export_targets;
	if (port && !export && port->import_targets.count)
		return port->import_targets;
	if (port && port->route_targets.count)
		return port->route_targets;
	return config_targets(service, export);
}

const struct port_config *config_call_port(const struct service_config *service,
					   const struct call_config *call)
{
	array_for_each(port, &service->gvpn->ports)
		if (!call->port.s[0] || same_bytes(&port->port, &call->port))
			return port;
	return NULL;
}

const char *config_call_problem(const struct service_config *service,
				const struct call_config *call)
{
	const struct port_config *port = config_call_port(service, call);

	if (strchr(call->name.s, '+'))
		return "a name with '+' is kept for circuits that have none";
	if (!port)
		return "the service has no such port";
	if (call->route.count > CONFIG_ROUTE_MAX)
		return "a route can have 16 hops";
	if (!call->passive && call->bandwidth > port->bandwidth)
		return "the circuit has more bandwidth than its port";
	array_for_each(own, &service->gvpn->ports)
		if (same_bytes(&own->cpi, &call->to))
			return "the circuit leads to this customer edge itself";
	return NULL;
}

struct text config_call_set(struct call_config *call, const char *name,
			    const char *text)
{
	const struct key *key = call_record.keys;
	struct text want = { "" };
	void *value;

	while (strcmp(key->name, name) != 0)
		key++;
	text = text ?: key->fallback;
	value = key->list ? (void *)&call->route.items[call->route.count++] :
			    key_field(key, call);
	if (!text || key->type->parse(NULL, key, text, value, &want))
		return (struct text){ "" };
	return textf("'%s' must be %s, not '%.40s'", name, want.s, text);
}
