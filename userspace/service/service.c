// SPDX-License-Identifier: GPL-2.0

#include "service/service.h"

#include "service/pseudowire.h"

static const struct service_model *const models[] = {
	[SERVICE_VPWS] = &vpws_model,
	[SERVICE_VPLS] = &vpls_model,
	[SERVICE_IPLS] = &ipls_model,
};

struct service *service_find(const struct pe *pe, const struct ifname *name)
{
	return hash_find(&pe->services, name, sizeof(*name), struct service,
			 hash);
}

struct service *service_of_device(const struct pe *pe, int ifindex)
{
	const struct link *device = link_by_index(&pe->links, ifindex);

	return device ? service_find(pe, &device->info.name) : NULL;
}

void service_touch(struct service *service)
{
	if (service)
		list_add(&service->pe->dirty_services, &service->dirty);
}

void services_touch_link(struct pe *pe, const struct link_info *info)
{
	const struct circuit *circuit = circuit_of_link(pe, info);

	service_touch(service_find(pe, &info->name));
	service_touch(circuit ? circuit->service : NULL);
	service_touch(service_of_device(pe, info->master));
	circuits_touch(pe, &info->name);
}

bool services_want_link(const struct pe *pe, const struct link_info *info)
{
	if (info->kind == LINK_SERVICE)
		return service_find(pe, &info->name);
	return info->kind != LINK_VLAN || circuit_of_link(pe, info) ||
	       hash_find_node(&pe->ports, &info->name, sizeof(info->name));
}

void service_wake(struct service *service)
{
	if (service->device.resting)
		service_touch(service);
	service->device.resting = false;
	array_for_each(circuit, &service->circuits) {
		if (circuit->trouble.resting)
			service_touch(service);
		circuit->trouble.resting = false;
	}
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		if (pw->resting)
			pw_touch(pw);
		pw->resting = false;
	}
}

static void forwarder_key(const struct pw_ai *agi, const struct pw_ai *saii,
			  struct buf *key)
{
	pw_ai_key(agi, key);
	pw_ai_key(saii, key);
}

static struct service *find_forwarder(const struct pe *pe,
				      const struct pw_ai *agi,
				      const struct pw_ai *saii)
{
	struct service *service;
	struct buf key = {};

	forwarder_key(agi, saii, &key);
	service = hash_find(&pe->forwarders, key.data, key.len, struct service,
			    forwarder);
	buf_free(&key);
	return service;
}

/* RFC 8077, section 6.2.3. A LAN goes by its group alone. */
enum pw_admission services_admit(struct pe *pe, const struct addr *peer,
				 const struct pw_name *name)
{
	struct service *service = find_forwarder(pe, &name->agi, &name->saii);

	if (!service) {
		service = find_forwarder(pe, &name->agi, &(struct pw_ai){});
		if (!service || !service->lan)
			return PW_UNKNOWN_TARGET;
	}
	return service->model->admit(service, peer, name);
}

static void unregister_forwarder(struct service *service)
{
	if (service->forwarder_key.len)
		hash_del(&service->pe->forwarders, &service->forwarder);
	buf_free(&service->forwarder_key);
}

static void service_start(struct service *service)
{
	struct pw_name name = config_pw_name(service->config);
	struct buf *key = &service->forwarder_key;

	if (service->config->enabled && name.generalized &&
	    (name.agi.len || !service->lan)) {
		forwarder_key(&name.agi, &name.saii, key);
		hash_add(&service->pe->forwarders, &service->forwarder,
			 key->data, key->len);
	}
	service->model->start(service);
}

static struct service *service_new(struct pe *pe,
				   const struct service_config *config)
{
	struct service *service = xzalloc(sizeof(*service));

	service->pe = pe;
	service->name = config->name;
	service->model = models[config->type];
	hash_add(&pe->services, &service->hash, &service->name,
		 sizeof(service->name));
	service->model->create(service);
	return service;
}

static void service_free(struct service *service)
{
	const struct link *device =
		link_by_index(&service->pe->links, service->ifindex);

	unregister_forwarder(service);
	service->model->destroy(service);
	/* A device of our own lets go when it is swept. */
	if (device && !device->info.owned)
		circuits_detach(service, true);
	circuits_configure(service, false);
	list_del(&service->dirty);
	hash_del(&service->pe->services, &service->hash);
	free(service->device.error);
	free(service);
}

static void service_adopt(struct pe *pe, const struct service_config *config,
			  bool afresh)
{
	struct service *service = service_find(pe, &config->name);
	const struct service_config *old;

	if (service && service->config->type != config->type) {
		service_free(service);
		service = NULL;
	}
	if (!service)
		service = service_new(pe, config);
	old = service->config;
	service->stale = false;
	service->changed = afresh || !old || !config_service_equal(old, config);
	service->config = config;
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw->signal.description = config->description;
	if (!service->changed)
		return;

	circuits_configure(service, true);
	service_wake(service);
	service_touch(service);
	unregister_forwarder(service);
	service->model->prune(service, old);
}

static void start_changed(struct pe *pe, bool statics)
{
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot see hash_del() */
	hash_for_each(struct service, service, &pe->services, hash)
		if (service->changed &&
		    (service->config->signaling == SIGNALING_STATIC) == statics)
			service_start(service);
}

void services_configure(struct pe *pe, const struct config *config, bool afresh)
{
	hash_for_each(struct service, service, &pe->services, hash)
		service->stale = true;
	if (config)
		array_for_each(service, &config->services)
			service_adopt(pe, service, afresh);

	/* Names and labels are given back before any are taken, and the labels
	 * that the operator chose are taken before any are allocated.
	 */
	hash_for_each(struct service, service, &pe->services, hash)
		if (service->stale)
			service_free(service);
	start_changed(pe, true);
	start_changed(pe, false);
}
