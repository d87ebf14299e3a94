// SPDX-License-Identifier: GPL-2.0

#include "service/service.h"

#include "service/pseudowire.h"

/* An interface name that attachments use, whether it exists or not. */
struct port {
	struct hash_node hash;
	struct ifname name;
	struct list services;
};

static struct port *port_find(const struct pe *pe, const struct ifname *name)
{
	return hash_find(&pe->ports, name, sizeof(*name), struct port, hash);
}

static void port_leave(struct service *service)
{
	struct port *port = service->port;

	list_del(&service->of_port);
	service->port = NULL;
	if (port && list_empty(&port->services)) {
		hash_del(&service->pe->ports, &port->hash);
		free(port);
	}
}

static void port_join(struct service *service, const struct ifname *name)
{
	struct port *port = port_find(service->pe, name);

	if (!port) {
		port = xzalloc(sizeof(*port));
		port->name = *name;
		hash_add(&service->pe->ports, &port->hash, &port->name,
			 sizeof(*name));
	}
	list_add(&port->services, &service->of_port);
	service->port = port;
}

struct service *service_find(const struct pe *pe, const struct ifname *name)
{
	return hash_find(&pe->services, name, sizeof(*name), struct service,
			 hash);
}

void service_touch(struct service *service)
{
	if (service)
		list_add(&service->pe->dirty_services, &service->dirty);
}

/* The service whose attachment is this VLAN, or NULL. */
static struct service *vlan_user(const struct pe *pe,
				 const struct vlan_key *vlan)
{
	const struct link *parent = link_by_index(&pe->links, vlan->parent);
	const struct port *port = parent ? port_find(pe, &parent->info.name) :
					   NULL;

	if (port)
		list_for_each(struct service, service, &port->services, of_port)
			if (service->config->attachments.items->vlan ==
			    vlan->id)
				return service;
	return NULL;
}

void services_touch_link(struct pe *pe, const struct link_info *info)
{
	const struct link *master = link_by_index(&pe->links, info->master);
	const struct port *port = port_find(pe, &info->name);

	service_touch(service_find(pe, &info->name));
	service_touch(vlan_user(pe, &info->vlan));
	if (master)
		service_touch(service_find(pe, &master->info.name));
	if (port)
		list_for_each(struct service, service, &port->services, of_port)
			service_touch(service);
}

bool services_want_link(const struct pe *pe, const struct link_info *info)
{
	if (info->kind == LINK_SERVICE)
		return service_find(pe, &info->name);
	return info->kind != LINK_VLAN || vlan_user(pe, &info->vlan) ||
	       port_find(pe, &info->name);
}

static struct service *service_new(struct pe *pe, const struct ifname *name)
{
	struct service *service = xzalloc(sizeof(*service));

	service->pe = pe;
	service->name = *name;
	service->pw = pw_new(service);
	hash_add(&pe->services, &service->hash, &service->name, sizeof(*name));
	return service;
}

static void service_free(struct service *service)
{
	vpws_stop(service);
	pw_free(service->pw);
	device_release(service);
	port_leave(service);
	list_del(&service->dirty);
	hash_del(&service->pe->services, &service->hash);
	free(service->error);
	free(service);
}

static void service_adopt(struct pe *pe, const struct service_config *config)
{
	struct service *service = service_find(pe, &config->name);

	if (!service)
		service = service_new(pe, &config->name);
	service->stale = false;
	service->changed = !service->config ||
			   !config_service_equal(service->config, config);
	service->config = config;
	service->pw->signal.description = config->description;
	if (!service->changed)
		return;

	port_leave(service);
	if (config->attachments.count)
		port_join(service, &config->attachments.items->port);
	service->resting = false;
	service_touch(service);
	vpws_prune(service);
}

static void start_changed(struct pe *pe, bool statics)
{
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot see hash_del() */
	hash_for_each(struct service, service, &pe->services, hash)
		if (service->changed &&
		    (service->config->signaling == SIGNALING_STATIC) == statics)
			vpws_start(service);
}

void services_configure(struct pe *pe, const struct config *config)
{
	hash_for_each(struct service, service, &pe->services, hash)
		service->stale = true;
	if (config)
		array_for_each(service, &config->services)
			service_adopt(pe, service);

	/* Names and labels are given back before any are taken, and the labels
	 * that the operator chose are taken before any are allocated.
	 */
	hash_for_each(struct service, service, &pe->services, hash)
		if (service->stale)
			service_free(service);
	start_changed(pe, true);
	start_changed(pe, false);
}
