// SPDX-License-Identifier: GPL-2.0
/* Brings a service's links in line with its configuration.
 *
 * Each pass looks at the links as they are and makes at most one request. The
 * events of that request then lead to the next pass. What the operator does to
 * a link that we have set up once, such as taking it down, is left alone.
 */

#include <stdio.h>

#include "service/pseudowire.h"

/* A pass returns a fault, or this after a request that worked. */
#define AGAIN ((enum reason) - 1)

/* More than it takes to build everything. */
#define PASSES_MAX 12

static enum reason refuse(struct service *service, enum reason fault,
			  const char *why)
{
	if (!service->error || strcmp(service->error, why) != 0) {
		pe_fail(service->pe, service->name.s, why);
		free(service->error);
		service->error = xstrdup(why);
	}
	return fault;
}

static enum reason outcome(struct service *service, int err, enum reason fault,
			   const char *action, const char *name)
{
	if (!err)
		return AGAIN;
	service->resting = true;
	pe_retry_later(service->pe);
	return refuse(service, fault,
		      textf("cannot %s %s: %s", action, name,
			    dataplane_error(service->pe->dp))
			      .s);
}

static enum reason device_pass(struct service *service)
{
	const struct link *device =
		link_by_name(&service->pe->links, &service->name);
	struct dataplane *dp = service->pe->dp;
	uint32_t mtu = service->config->mtu;
	const char *name = service->name.s;
	int known = service->ifindex;

	service->ifindex = 0;
	if (!device)
		return outcome(service, dataplane_add_service(dp, name, mtu),
			       REASON_DEVICE_ERROR, "create", name);
	if (device->info.kind != LINK_SERVICE)
		return refuse(
			service, REASON_DEVICE_ERROR,
			textf("another kind of interface is called %s", name).s);

	service->ifindex = device->info.ifindex;
	if (known != service->ifindex && !device->info.up)
		return outcome(service, dataplane_set_up(dp, service->ifindex),
			       REASON_DEVICE_ERROR, "set up", name);
	if (device->info.mtu != mtu)
		return outcome(service,
			       dataplane_set_mtu(dp, service->ifindex, mtu),
			       REASON_DEVICE_ERROR, "set the MTU of", name);
	return device->info.up ? REASON_NONE : REASON_DEVICE_DOWN;
}

struct link *device_wanted_circuit(const struct service *service)
{
	const struct attachment_config *attachment =
		service->config->attachments.items;
	const struct links *links = &service->pe->links;
	struct link *port =
		attachment ? link_by_name(links, &attachment->port) : NULL;

	if (!port || !attachment->vlan)
		return port;
	return link_by_vlan(links, &(struct vlan_key){ port->info.ifindex,
						       attachment->vlan });
}

static enum reason create_vlan(struct service *service, const struct link *port)
{
	const struct attachment_config *attachment =
		service->config->attachments.items;
	struct vlan_key vlan = { port->info.ifindex, attachment->vlan };
	struct ifname name = {};

	/* A port with a long name goes by its index. */
	if (snprintf(name.s, sizeof(name.s), "%s.%u", port->info.name.s,
		     vlan.id) >= IF_NAMESIZE ||
	    link_by_name(&service->pe->links, &name))
		snprintf(name.s, sizeof(name.s), "%x.%u", vlan.parent, vlan.id);
	return outcome(service,
		       dataplane_add_vlan(service->pe->dp, name.s, &vlan),
		       REASON_AC_ERROR, "create", name.s);
}

/* Whether @circuit may be taken from the master that it has. */
static bool is_available(const struct pe *pe, const struct link *circuit)
{
	const struct link *master =
		link_by_index(&pe->links, circuit->info.master);
	const struct service *other =
		master ? service_find(pe, &master->info.name) : NULL;

	if (!master)
		return true;
	if (!circuit->info.attached)
		return false;
	return other ? device_wanted_circuit(other) != circuit :
		       master->info.owned;
}

static enum reason attach(struct service *service, const struct link *circuit)
{
	struct pe *pe = service->pe;
	const char *name = circuit->info.name.s;

	if (!is_available(pe, circuit))
		return refuse(service, REASON_AC_ERROR,
			      textf("%s is enslaved to %s", name,
				    link_name(&pe->links, circuit->info.master))
				      .s);
	return outcome(service,
		       dataplane_set_master(pe->dp, circuit->info.ifindex,
					    service->ifindex),
		       REASON_AC_ERROR, "attach", name);
}

static enum reason circuit_pass(struct service *service)
{
	const struct attachment_config *attachment =
		service->config->attachments.items;
	struct pe *pe = service->pe;
	const struct link *attached =
		link_by_master(&pe->links, service->ifindex);
	const struct link *circuit = device_wanted_circuit(service);
	const struct link *port;

	/* Without attachments the operator may enslave one by hand. */
	if (attached && attached != circuit &&
	    (attachment || attached->info.ifindex == service->circuit))
		return outcome(
			service,
			dataplane_set_master(pe->dp, attached->info.ifindex, 0),
			REASON_AC_ERROR, "detach", attached->info.name.s);
	if (!attached)
		service->circuit = 0;
	if (!attachment)
		return attached && !link_works(attached) ? REASON_AC_DOWN :
							   REASON_NONE;

	port = link_by_name(&pe->links, &attachment->port);
	if (!port)
		return REASON_AC_MISSING;
	if (attachment->vlan && service->parent != port->info.ifindex) {
		service->parent = port->info.ifindex;
		if (!port->info.up)
			return outcome(
				service,
				dataplane_set_up(pe->dp, service->parent),
				REASON_AC_ERROR, "set up", port->info.name.s);
	}
	/* A VLAN cannot come up before its port. */
	if (!circuit)
		return port->info.up ? create_vlan(service, port) :
				       REASON_AC_DOWN;
	if (!attached)
		return attach(service, circuit);

	if (service->circuit != circuit->info.ifindex &&
	    (port == circuit || port->info.up)) {
		service->circuit = circuit->info.ifindex;
		if (!circuit->info.up)
			return outcome(service,
				       dataplane_set_up(pe->dp,
							service->circuit),
				       REASON_AC_ERROR, "set up",
				       circuit->info.name.s);
	}
	return link_works(port) && link_works(circuit) ? REASON_NONE :
							 REASON_AC_DOWN;
}

static enum reason find_fault(struct service *service)
{
	enum reason device, circuit;

	for (int pass = 0; pass < PASSES_MAX; pass++) {
		if (!pe_has_module(service->pe)) {
			service->ifindex = 0;
			return service->pe->kernel ? REASON_NO_MODULE :
						     REASON_NO_KERNEL;
		}
		if (service->resting)
			return service->fault;

		device = device_pass(service);
		if (device == REASON_DEVICE_ERROR)
			return device;
		circuit = device == AGAIN ? AGAIN : circuit_pass(service);
		if (circuit != AGAIN)
			return device ? device : circuit;
		pe_poll(service->pe);
	}
	service->resting = true;
	pe_retry_later(service->pe);
	return refuse(service, REASON_DEVICE_ERROR,
		      "something else keeps changing its interfaces");
}

void device_sync(struct service *service)
{
	service->fault = find_fault(service);
	if (service->fault != REASON_DEVICE_ERROR &&
	    service->fault != REASON_AC_ERROR) {
		free(service->error);
		service->error = NULL;
	}
	list_del(&service->dirty);
	pw_touch(service->pw);
}

void device_release(struct service *service)
{
	struct pe *pe = service->pe;
	const struct link *device = link_by_index(&pe->links, service->ifindex);

	/* A device of our own lets go when it is swept. */
	if (device && !device->info.owned && service->circuit)
		dataplane_set_master(pe->dp, service->circuit, 0);
}

void device_sweep(struct pe *pe, struct link *link)
{
	list_del(&link->unused);
	if (!pe->kernel || !link->info.owned ||
	    services_want_link(pe, &link->info))
		return;
	if (!dataplane_del_link(pe->dp, link->info.ifindex))
		pe_poll(pe);
}

struct text device_explain(const struct service *service)
{
	const struct link *circuit =
		link_by_master(&service->pe->links, service->ifindex);
	const struct attachment_config *attachment =
		service->config->attachments.items;
	const struct link *port = attachment ? link_by_name(&service->pe->links,
							    &attachment->port) :
					       NULL;

	switch (service->fault) {
	case REASON_NO_KERNEL:
		return textf("the daemon runs with --no-kernel");
	case REASON_NO_MODULE:
		return textf("the l2vpn module is not loaded");
	case REASON_DEVICE_DOWN:
		return textf("%s is set down", service->name.s);
	case REASON_AC_MISSING:
		return textf("there is no interface %s",
			     attachment ? attachment->port.s : "?");
	case REASON_AC_DOWN:
		if (port && !link_works(port))
			circuit = port;
		return textf("%s %s",
			     circuit ? circuit->info.name.s : "the circuit",
			     circuit && circuit->info.up ? "has no carrier" :
							   "is set down");
	default:
		return textf("%s", service->error ? service->error : "");
	}
}
