// SPDX-License-Identifier: GPL-2.0

#include "service/service.h"

#include "service/gvpn/gvpn.h"
#include "service/lan.h"
#include "service/redundancy.h"

/* A service, by the name that callers ask for. */
struct forwarder {
	struct hash_node hash;
	struct service *service;
	struct buf key;
};

static const struct service_model *
model_for(const struct service_config *config)
{
	static const struct service_model *const models[] = {
		[SERVICE_VPWS] = &vpws_model,	  [SERVICE_VPLS] = &vpls_model,
		[SERVICE_IPLS] = &ipls_model,	  [SERVICE_POOL] = &pool_model,
		[SERVICE_SPLICE] = &splice_model, [SERVICE_GVPW] = &gvpn_model,
		[SERVICE_GVPXC] = &gvpn_model,
	};

	if (config->signaling == SIGNALING_RSVP &&
	    config->type != SERVICE_SPLICE)
		return &bearer_model;
	if (config->u_pes.count)
		return &n_pe_model;
	return config_is_border(config) ? &border_model : models[config->type];
}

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

void service_synced(struct service *service)
{
	if (service->bearer)
		bearer_changed(service->bearer);
}

void service_rediscover(struct service *service)
{
	if (service->model->discover)
		list_add(&service->pe->undiscovered, &service->undiscovered);
}

void service_discover(struct service *service)
{
	list_del(&service->undiscovered);
	service->model->discover(service);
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
	const struct service *service = service_find(pe, &info->name);

	if (info->kind == LINK_SERVICE)
		return service && service_has_device(service);
	return circuit_of_link(pe, info) ||
	       hash_find_node(&pe->ports, &info->name, sizeof(info->name));
}

void service_wake(struct service *service)
{
	if (service->device.resting)
		service_touch(service);
	service->device.resting = false;
	if (service->lan && service->lan->starved)
		service_rediscover(service);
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

static bool is_untyped(const struct service *service)
{
	return service->config->signaling == SIGNALING_L2TP;
}

static void forwarder_key(const struct pw_name *name, struct buf *key)
{
	buf_u8(key, name->untyped);
	pw_ai_key(&name->agi, key);
	pw_ai_key(&name->saii, key);
}

static struct service *find_forwarder(const struct pe *pe,
				      const struct pw_name *name)
{
	const struct forwarder *found;
	struct buf key = {};

	forwarder_key(name, &key);
	found = hash_find(&pe->forwarders, key.data, key.len, struct forwarder,
			  hash);
	buf_free(&key);
	return found ? found->service : NULL;
}

/* A LAN goes by its group alone. */
static struct service *find_target(const struct pe *pe, struct pw_name name)
{
	struct service *service = find_forwarder(pe, &name);

	if (service)
		return service;
	name.saii.len = 0;
	service = find_forwarder(pe, &name);
	return service && service->model != &vpws_model ? service : NULL;
}

/* Identifiers that came without types get those that the service has. */
static enum pw_admission ask(struct service *service, const struct addr *peer,
			     struct pw_name name)
{
	struct pw_name own = config_pw_name(service->config);

	if (name.untyped) {
		name.untyped = false;
		name.agi.type = own.agi.type;
		name.saii.type = own.saii.type;
		name.taii.type = own.taii.len || name.taii.len % 4 == 0 ?
					 own.taii.type :
					 PW_AI_TEXT;
	}
	return service->model->admit(service, peer, &name);
}

/* RFC 8077, section 6.2.3; RFC 4667, section 5.1 */
enum pw_admission services_admit(struct pe *pe, const struct addr *peer,
				 const struct pw_name *name)
{
	struct service *service = find_target(pe, *name);
	enum pw_admission verdict = PW_UNKNOWN_TARGET;

	/* Two ends on this router need no protocol. */
	if (!service && config_is_own(pe->config, peer))
		service = find_target(pe, pw_name_untyped(name));
	if (service)
		verdict = ask(service, peer, *name);
	if ((verdict == PW_UNKNOWN_TARGET || verdict == PW_UNAUTHORIZED) &&
	    pe->border && is_untyped(pe->border) == name->untyped)
		verdict = ask(pe->border, peer, *name);
	return verdict;
}

static void unregister_forwarder(struct service *service)
{
	struct forwarder *forwarder = service->forwarder;

	if (!forwarder)
		return;
	hash_del(&service->pe->forwarders, &forwarder->hash);
	buf_free(&forwarder->key);
	free(forwarder);
	service->forwarder = NULL;
}

static void register_forwarder(struct service *service)
{
	const struct service_config *config = service->config;
	struct pw_name name = config_pw_name(config);
	struct forwarder *forwarder;
	struct addr store;

	if (!config->enabled || !name.generalized || !service->model->admit ||
	    !(name.agi.len || config->type == SERVICE_VPWS) ||
	    config_is_border(config))
		return;
	if (config->pool_id)
		name.saii = pw_aii_of(config->pool_id, &store);
	if (is_untyped(service))
		name = pw_name_untyped(&name);
	service->forwarder = forwarder = xzalloc(sizeof(*forwarder));
	forwarder->service = service;
	forwarder_key(&name, &forwarder->key);
	hash_add(&service->pe->forwarders, &forwarder->hash,
		 forwarder->key.data, forwarder->key.len);
}

static void service_start(struct service *service)
{
	if (!service->parent) {
		register_forwarder(service);
		directory_enter(service);
	}
	service_rediscover(service);
	if (service->model->start)
		service->model->start(service);
}

static struct service *service_new(struct pe *pe,
				   const struct service_config *config)
{
	struct service *service = xzalloc(sizeof(*service));

	service->pe = pe;
	service->name = config->name;
	service->model = model_for(config);
	hash_add(&pe->services, &service->hash, &service->name,
		 sizeof(service->name));
	if (service->model->create)
		service->model->create(service);
	return service;
}

void service_free(struct service *service)
{
	struct link *device =
		link_by_index(&service->pe->links, service->ifindex);

	/* A new service has the name of a circuit that was added by hand. */
	if (service->bearer) {
		service->bearer->service = NULL;
		bearer_changed(service->bearer);
	}
	unregister_forwarder(service);
	directory_leave(service);
	service->model->destroy(service);
	/* A device of our own lets go when it is swept. */
	if (device && device->info.owned)
		list_add(&service->pe->unused_links, &device->unused);
	else if (device)
		circuits_detach(service, true);
	circuits_configure(service, false);
	list_del(&service->dirty);
	list_del(&service->undiscovered);
	list_del(&service->of_parent);
	hash_del(&service->pe->services, &service->hash);
	free(service->device.error);
	free(service);
}

static void service_change(struct service *service,
			   const struct service_config *old, bool changed)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw->signal.description = service->config->description;
	if (!changed) {
		if (service->model->rebase)
			service->model->rebase(service);
		return;
	}

	circuits_configure(service, service_has_device(service));
	service_wake(service);
	service_touch(service);
	unregister_forwarder(service);
	directory_leave(service);
	if (service->model->prune)
		service->model->prune(service, old);
	redundancy_configure(service);
}

void service_change_child(struct service *child, bool changed)
{
	service_change(child, NULL, changed);
	if (changed)
		service_start(child);
}

struct service *service_new_child(struct service *parent,
				  const struct service_config *config,
				  bool exhausted)
{
	struct service *child = service_new(parent->pe, config);

	child->config = config;
	child->parent = parent;
	child->exhausted = exhausted;
	list_add(&parent->children, &child->of_parent);
	service_change_child(child, true);
	return child;
}

static void service_adopt(struct pe *pe, const struct service_config *config,
			  bool afresh)
{
	struct service *service = service_find(pe, &config->name);
	const struct service_config *old;

	if (service && service->model != model_for(config)) {
		service_free(service);
		service = NULL;
	}
	if (!service)
		service = service_new(pe, config);
	old = service->config;
	service->stale = false;
	service->changed = afresh || !old || !config_service_equal(old, config);
	service->config = config;
	service_change(service, old, service->changed);
	pe_keep_alive(pe);
}

static bool has_static_labels(const struct service_config *config)
{
	array_for_each(peer, &config->peers)
		if (peer->local_label)
			return true;
	return false;
}

static void start_changed(struct pe *pe, bool statics)
{
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot see hash_del() */
	hash_for_each(struct service, service, &pe->services, hash) {
		if (!service->changed ||
		    has_static_labels(service->config) != statics)
			continue;
		service_start(service);
		pe_keep_alive(pe);
	}
}

void services_configure(struct pe *pe, const struct config *config, bool afresh)
{
	struct list stale = {};

	hash_for_each(struct service, service, &pe->services, hash)
		service->stale = !service->parent;
	if (config)
		array_for_each(service, &config->services)
			service_adopt(pe, service, afresh);

	/* Names and labels are given back before any are taken, and the labels
	 * that the operator chose are taken before any are allocated.
	 */
	hash_for_each(struct service, service, &pe->services, hash)
		if (service->stale)
			list_add(&stale, &service->of_parent);
	list_for_each(struct service, service, &stale, of_parent) {
		service_free(service);
		pe_keep_alive(pe);
	}
	start_changed(pe, true);
	start_changed(pe, false);
}
