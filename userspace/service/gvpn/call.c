// SPDX-License-Identifier: GPL-2.0
/* A circuit has a device, which stays while its LSPs come and go. It is content
 * with one that the far end has asked for.
 */

#include "service/gvpn/gvpn.h"

#define RETRY_MIN SECONDS(1)
#define RETRY_MAX SECONDS(30)

static void touch(struct call *call)
{
	gmpls_queue(call->vpn->gmpls, &call->task);
}

static void on_retry(struct timer *timer)
{
	touch(container_of(timer, struct call, retry));
}

void calls_wake(struct gvpn *vpn)
{
	list_for_each(struct call, call, &vpn->calls, of_vpn) {
		/* What a provider says often must not make us call as often. */
		if (call->retry.place &&
		    call->retry.when > vpn->gmpls->pe->now() + 2 * RETRY_MIN)
			timer_after(&vpn->gmpls->pe->timers, &call->retry,
				    RETRY_MIN);
		touch(call);
	}
}

struct call *call_find(const struct gvpn *vpn, const struct ifname *name)
{
	list_for_each(struct call, call, &vpn->calls, of_vpn)
		if (same_bytes(&call->config.name, name))
			return call;
	return NULL;
}

struct gvpn_port *call_port(const struct call *call)
{
	const struct port_config *config =
		config_call_port(service_config_of(call->vpn), &call->config);

	list_for_each(struct gvpn_port, port, &call->vpn->ports, of_vpn)
		if (port->config == config)
			return port;
	return NULL;
}

/* Of two that ask for the same port or bandwidth at once, both may be refused. Then
 * the one with the lower CPI waits for the other.
 */
void call_ended(struct call *call)
{
	const struct crossing *x = call->crossing;
	const struct gvpn_port *port = call_port(call);
	bool yields = port &&
		      port_id_compare(&port->near, &call->config.to) < 0;
	struct gmpls *gmpls = call->vpn->gmpls;

	call->error = x->error;
	call->why = x->why;
	call->backoff =
		x->up ? RETRY_MIN :
			MIN(MAX(2 * call->backoff, RETRY_MIN), RETRY_MAX);
	timer_after(&gmpls->pe->timers, &call->retry,
		    call->backoff +
			    gmpls->io->random(gmpls->io) % (RETRY_MIN / 4) +
			    yields * RETRY_MIN / 2);
	call->crossing = NULL;
	call->bearer->task = &call->task;
	if (call->bearer->service)
		bearer_idle(call->bearer);
	touch(call);
}

static void bind_call(struct call *call, struct crossing *x)
{
	call->crossing = x;
	call->bearer->task = &x->task;
	x->call = call;
}

static void originate(struct call *call, struct gvpn_port *port)
{
	const struct call_config *config = &call->config;
	struct crossing *x = crossing_new(call->vpn->gmpls);
	const struct addr *router_id = &x->gmpls->pe->config->router_id;
	bool labels = port->config->channel == SWITCH_LABEL;
	struct rsvp_request *request = &x->request;
	uint32_t mtu = service_config_of(call->vpn)->mtu, error;

	bind_call(call, x);
	x->admitted = true;
	x->from = port->near;
	x->to = config->to;
	request->key =
		(struct rsvp_key){ .endpoint = config->to.addr,
				   .extended.family = config->to.addr.family,
				   .sender = port->near.addr,
				   .tunnel = ++call->vpn->last_tunnel,
				   .lsp = 1 };
	if (config->to.addr.family == AF_INET)
		request->key.extended = *router_id;
	request->sender_index = port->near.index;
	request->encoding = port_descriptor(port).encoding;
	request->gpid = labels ? GPID_BRIDGING : GPID_ETHERNET;
	request->traffic = (struct rsvp_traffic){
		.rate = config->bandwidth,
		.burst = MAX(config->bandwidth / 10, 2 * mtu),
		.mtu = mtu,
		.form = labels ? RSVP_INTSERV : RSVP_ETHERNET
	};
	if (config->route.count || config->to.index) {
		rsvp_route_add(&request->route, &port->far, false);
		array_for_each(hop, &config->route)
			rsvp_route_add(&request->route, hop, true);
	}
	if (config->to.index)
		rsvp_route_add(&request->route, &config->to, true);

	error = end_on_port(&x->ends[DOWNSTREAM], port);
	if (error)
		crossing_end(x, error, x->why.s);
}

/* A vpls is the kind of device that lets the host talk on one circuit. */
static void make_bearer(struct call *call, const struct gvpn_port *port)
{
	enum service_type type = port->config->channel == SWITCH_LABEL ?
					 SERVICE_VPWS :
					 SERVICE_VPLS;

	if (call->bearer && call->bearer->config.type == type)
		return;
	bearer_free(call->bearer);
	call->bearer = bearer_new(
		call->vpn, call->config.name.s[0] ? &call->config.name : NULL,
		type, &call->task);
	call->config.name = call->bearer->config.name;
}

static bool leads_to(const struct call *call, const struct crossing *x)
{
	const struct port_id *to = &call->config.to;

	return same_bytes(to, &x->from) ||
	       (!to->index &&
		(addr_equal(&to->addr, &x->from.addr) ||
		 addr_equal(&to->addr, &x->request.key.extended)));
}

/* The far end's LSP may have come while it had another, or before it was there. */
static bool adopt(struct call *call, const struct gvpn_port *port)
{
	if (!call->config.passive && !gvpn_config(call->vpn)->single_circuit)
		return false;
	list_for_each(struct call, other, &call->vpn->calls, of_vpn) {
		struct crossing *x = other->crossing;

		if (other->origin != CALL_INCOMING || !x ||
		    x->ends[UPSTREAM].port != port || !leads_to(call, x))
			continue;
		other->crossing = NULL;
		call_free(other);
		bind_call(call, x);
		gmpls_queue(x->gmpls, &x->task);
		return true;
	}
	return false;
}

static void call_sync(struct task *task)
{
	struct call *call = container_of(task, struct call, task);
	struct gvpn_port *port = call_port(call);

	if (call->crossing)
		return;
	if (call->origin == CALL_INCOMING) {
		call_free(call);
		return;
	}
	if (!port)
		return;
	make_bearer(call, port);
	bearer_idle(call->bearer);
	if (!adopt(call, port) && !call->config.passive && !port->fault &&
	    !call->retry.place)
		originate(call, port);
}

static void take_config(struct call *call, const struct call_config *config)
{
	call->config = *config;
	call->config.route.items = call->route;
	for (size_t i = 0; i < config->route.count; i++)
		call->route[i] = config->route.items[i];
	call->backoff = 0;
	timer_after(&call->vpn->gmpls->pe->timers, &call->retry, NEVER);
	touch(call);
}

static struct call *call_new(struct gvpn *vpn, const struct call_config *config,
			     enum call_origin origin)
{
	struct call *call = xzalloc(sizeof(*call));

	call->task.run = call_sync;
	call->retry.fire = on_retry;
	call->vpn = vpn;
	call->origin = origin;
	list_add(&vpn->calls, &call->of_vpn);
	take_config(call, config);
	return call;
}

void call_free(struct call *call)
{
	if (call->crossing)
		crossing_end(call->crossing, RSVP_OK, "it was released");
	bearer_free(call->bearer);
	timer_after(&call->vpn->gmpls->pe->timers, &call->retry, NEVER);
	list_del(&call->task.link);
	list_del(&call->of_vpn);
	free(call);
}

struct call *call_add(struct gvpn *vpn, const struct call_config *config,
		      struct text *error)
{
	const char *problem =
		config_call_problem(service_config_of(vpn), config);
	const struct link *link =
		link_by_name(&vpn->gmpls->pe->links, &config->name);
	struct call *call;

	if (!problem && !service_config_of(vpn)->enabled)
		problem = "the service is not enabled";
	if (!problem &&
	    (service_find(vpn->gmpls->pe, &config->name) ||
	     (link && !(link->info.owned && link->info.kind == LINK_SERVICE))))
		problem = "a circuit, a service or an interface has that name";
	if (problem) {
		*error = textf("%s", problem);
		return NULL;
	}
	call = call_new(vpn, config, CALL_ADDED);
	make_bearer(call, call_port(call));
	bearer_idle(call->bearer);
	return call;
}

static const struct call_config *configured(const struct call *call)
{
	array_for_each(config, &gvpn_config(call->vpn)->circuits)
		if (same_bytes(&config->name, &call->config.name))
			return config;
	return NULL;
}

/* One that was added by hand stays, and the file takes it over if it names it. */
void calls_configure(struct gvpn *vpn, bool keep)
{
	list_for_each(struct call, call, &vpn->calls, of_vpn) {
		const struct call_config *config = keep ? configured(call) :
							  NULL;

		if (!keep || (!config && (call->origin == CALL_CONFIGURED ||
					  !call_port(call)))) {
			call_free(call);
			continue;
		}
		if (!config)
			continue;
		call->origin = CALL_CONFIGURED;
		if (config_call_equal(config, &call->config))
			continue;
		if (call->crossing)
			crossing_end(call->crossing, RSVP_OK,
				     "its settings changed");
		take_config(call, config);
	}
	if (keep)
		array_for_each(config, &gvpn_config(vpn)->circuits)
			if (!call_find(vpn, &config->name))
				call_new(vpn, config, CALL_CONFIGURED);
	calls_wake(vpn);
}

/* One that waits for it, or else one that has called the caller. */
static struct call *find_match(const struct crossing *x,
			       const struct gvpn_port *port)
{
	struct call *rival = NULL;

	list_for_each(struct call, call, &port->vpn->calls, of_vpn) {
		if (call->origin == CALL_INCOMING || call_port(call) != port ||
		    !leads_to(call, x))
			continue;
		if (!call->crossing)
			return call;
		if (call->crossing->ends[DOWNSTREAM].port &&
		    gvpn_config(port->vpn)->single_circuit)
			rival = call;
	}
	return rival;
}

uint32_t call_answer(struct crossing *x, struct gvpn_port *port)
{
	const struct addr *endpoint = &x->request.key.endpoint;
	struct call *call = find_match(x, port);
	uint32_t error;

	if (!addr_equal(endpoint, &port->near.addr) &&
	    !addr_equal(endpoint, &x->gmpls->pe->config->router_id))
		return crossing_refuse(x, RSVP_NO_ROUTE,
				       "it is for another router");
	if (port->config->channel == SWITCH_LABEL &&
	    x->request.gpid != GPID_BRIDGING)
		return crossing_refuse(x, RSVP_BAD_PAYLOAD, "its G-PID is %u",
				       x->request.gpid);
	if (!call && !gvpn_config(port->vpn)->accept)
		return crossing_refuse(x, RSVP_POLICY,
				       "no circuit leads to its sender");
	x->to = port->near;

	/* Section 2.1 of the draft: the lower CPI gives up its own. */
	if (call && call->crossing &&
	    port_id_compare(&port->near, &x->from) > 0)
		return crossing_refuse(
			x, RSVP_POLICY,
			"we have called it, and have the higher CPI");
	if (call && call->crossing)
		crossing_end(call->crossing, RSVP_OK,
			     "it has called us, and has the higher CPI");
	error = end_on_port(&x->ends[UPSTREAM], port);
	if (error)
		return error;

	call = call  ?:
		       call_new(port->vpn,
				&(struct call_config){
					.port = port->config->port,
					.to = x->from },
				CALL_INCOMING);
	make_bearer(call, port);
	bind_call(call, x);
	return RSVP_OK;
}

enum reason call_verdict(const struct call *call, struct text *detail)
{
	const struct service *device = call->bearer ? call->bearer->service :
						      NULL;
	const struct gvpn_port *port = call_port(call);

	*detail = (struct text){ "" };
	if (port && port->fault) {
		*detail = port->detail;
		return port->fault;
	}
	if (device && device->device.fault) {
		*detail = device_explain(device);
		return device->device.fault;
	}
	if (call->crossing && call->crossing->up)
		return REASON_NONE;
	if (call->config.passive && !call->crossing) {
		*detail = textf("%s has not called",
				port_id_text(&call->config.to).s);
		return REASON_NO_CALLER;
	}
	if (call->crossing) {
		*detail = textf("the request is on its way");
		return REASON_SIGNALING;
	}
	*detail = call->why;
	return call->error ? REASON_PEER_REFUSED : REASON_SIGNALING;
}
