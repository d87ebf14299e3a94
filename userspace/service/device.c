// SPDX-License-Identifier: GPL-2.0
/* Brings a service's links in line with its configuration.
 *
 * Each pass looks at the links as they are and makes one change. The events of
 * that request then lead to the next pass. What the operator does to a link
 * that we have set up once, such as taking it down, is left alone.
 */

#include "service/lan.h"

/* More than it takes to build a device or a circuit. */
#define PASSES_MAX 8

/* The sessions wait while so many links are deleted. */
#define SWEEP_BATCH 64

static enum reason error_of(const struct service *service,
			    const struct trouble *trouble)
{
	return trouble == &service->device ? REASON_DEVICE_ERROR :
					     REASON_AC_ERROR;
}

enum reason trouble_refuse(struct service *service, struct trouble *trouble,
			   enum reason fault, const char *why)
{
	if (!trouble->error || strcmp(trouble->error, why) != 0) {
		pe_fail(service->pe, service->name.s, why);
		free(trouble->error);
		trouble->error = xstrdup(why);
	}
	return fault;
}

static enum reason rest(struct service *service, struct trouble *trouble,
			const char *why)
{
	trouble->resting = true;
	pe_retry_later(service->pe);
	return trouble_refuse(service, trouble, error_of(service, trouble),
			      why);
}

enum reason trouble_outcome(struct service *service, struct trouble *trouble,
			    int err, const char *action, const char *name)
{
	if (!err)
		return PASS_AGAIN;
	return rest(service, trouble,
		    textf("cannot %s %s: %s", action, name,
			  dataplane_error(service->pe->dp))
			    .s);
}

static enum reason outcome(struct service *service, int err, const char *action)
{
	return trouble_outcome(service, &service->device, err, action,
			       service->name.s);
}

static enum reason device_pass(struct service *service)
{
	const struct link *device =
		link_by_name(&service->pe->links, &service->name);
	const struct service_config *config = service->config;
	struct dataplane *dp = service->pe->dp;
	int known = service->ifindex;
	enum reason fault;

	service->ifindex = 0;
	if (!device)
		return outcome(service,
			       dataplane_add_service(dp, service->name.s,
						     config->type, config->mtu),
			       "create");
	if (device->info.kind == LINK_SERVICE &&
	    device->info.type != config->type && device->info.owned)
		return outcome(service,
			       dataplane_del_link(dp, device->info.ifindex),
			       "replace");
	if (device->info.kind != LINK_SERVICE ||
	    device->info.type != config->type)
		return trouble_refuse(
			service, &service->device, REASON_DEVICE_ERROR,
			textf("another kind of interface is called %s",
			      service->name.s)
				.s);

	service->ifindex = device->info.ifindex;
	if (known != service->ifindex && !device->info.up)
		return outcome(service, dataplane_set_up(dp, service->ifindex),
			       "set up");
	if (device->info.mtu != config->mtu)
		return outcome(service,
			       dataplane_set_mtu(dp, service->ifindex,
						 config->mtu),
			       "set the MTU of");
	fault = circuits_detach(service, false);
	if (!fault && service->lan)
		fault = lan_pass(service);
	return fault || device->info.up ? fault : REASON_DEVICE_DOWN;
}

/* Of @circuit, or with NULL of the device. */
static enum reason find_fault(struct service *service, struct circuit *circuit,
			      struct trouble *trouble)
{
	enum reason fault;

	for (int pass = 0; pass < PASSES_MAX; pass++) {
		if (!pe_has_module(service->pe)) {
			service->ifindex = 0;
			return service->pe->kernel ? REASON_NO_MODULE :
						     REASON_NO_KERNEL;
		}
		if (!service_has_device(service))
			return REASON_NONE;
		if (trouble->resting)
			return trouble->fault;
		fault = circuit ? circuit_pass(circuit) : device_pass(service);
		if (fault != PASS_AGAIN)
			return fault;
		pe_poll(service->pe);
		if (circuit &&
		    !link_by_index(&service->pe->links, service->ifindex))
			return REASON_NONE;
	}
	return rest(service, trouble,
		    "something else keeps changing its interfaces");
}

static void set_fault(struct service *service, struct trouble *trouble,
		      enum reason fault)
{
	trouble->fault = fault;
	if (fault != error_of(service, trouble)) {
		free(trouble->error);
		trouble->error = NULL;
	}
}

/* A wire goes down with its circuit, also one that was enslaved by hand. */
static enum reason wire_fault(const struct service *service)
{
	const struct link *attached =
		link_by_master(&service->pe->links, service->ifindex);

	if (service->circuits.count)
		return service->circuits.items->trouble.fault;
	return attached && !link_works(attached) ? REASON_AC_DOWN : REASON_NONE;
}

void device_sync(struct service *service)
{
	/* What changes from here on, even by our own requests, marks it again. */
	list_del(&service->dirty);
	set_fault(service, &service->device,
		  find_fault(service, NULL, &service->device));
	array_for_each(circuit, &service->circuits)
		set_fault(service, &circuit->trouble,
			  service->ifindex ? find_fault(service, circuit,
							&circuit->trouble) :
					     REASON_NONE);

	service->fault = service->device.fault;
	if (!service->fault && service->ifindex && !service->lan)
		service->fault = wire_fault(service);
	if (service->model->links_synced)
		service->model->links_synced(service);
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw_touch(pw);
	service_synced(service);
}

void devices_sweep(struct pe *pe)
{
	int doomed[SWEEP_BATCH];
	size_t count = 0;

	list_for_each(struct link, link, &pe->unused_links, unused) {
		list_del(&link->unused);
		if (pe->kernel && link->info.owned &&
		    !services_want_link(pe, &link->info))
			doomed[count++] = link->info.ifindex;
		if (count == SWEEP_BATCH)
			break;
	}
	if (count && !dataplane_del_links(pe->dp, doomed, count))
		pe_poll(pe);
}

struct text device_explain(const struct service *service)
{
	switch (service->device.fault) {
	case REASON_NO_KERNEL:
		return textf("the daemon runs with --no-kernel");
	case REASON_NO_MODULE:
		return textf("the l2vpn module is not loaded");
	case REASON_DEVICE_DOWN:
		return textf("%s is set down", service->name.s);
	case REASON_DEVICE_ERROR:
		return textf("%s", service->device.error);
	default:
		return service->circuits.count ?
			       circuit_explain(service->circuits.items) :
			       link_explain_down(link_by_master(
				       &service->pe->links, service->ifindex));
	}
}
