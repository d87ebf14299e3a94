// SPDX-License-Identifier: GPL-2.0

#include "service/gvpn/gvsi.h"

static bool is_on(const struct gmpls *gmpls)
{
	const struct rsvp_config *config = &gmpls->pe->config->rsvp;

	return config->enabled || config->used;
}

static void sync_core(struct task *task)
{
	struct gmpls *gmpls = container_of(task, struct gmpls, core);

	neighbors_sync_core(gmpls, is_on(gmpls));
}

struct gmpls *gmpls_new(struct pe *pe, struct datagram_io *io,
			struct stream_io *tcp)
{
	struct gmpls *gmpls = xzalloc(sizeof(*gmpls));

	gmpls->pe = pe;
	gmpls->io = io;
	gmpls->tcp = tcp;
	gmpls->rsvp =
		(struct rsvp){ &gmpls->from_rsvp, &pe->timers, pe->now, NULL };
	gmpls->core.run = sync_core;
	neighbors_init(gmpls);
	crossings_init(&gmpls->from_rsvp);
	return gmpls;
}

void gmpls_free(struct gmpls *gmpls)
{
	struct crossing *x;

	while ((x = list_first(&gmpls->crossings, struct crossing, link)))
		crossing_end(x, RSVP_NO_ROUTE, "the daemon stops");
	neighbors_sync_core(gmpls, false);
	timer_after(&gmpls->pe->timers, &gmpls->idle, NEVER);
	free(gmpls);
}

void gmpls_configure(struct gmpls *gmpls)
{
	const struct rsvp_config *old = gmpls->rsvp.config;

	gmpls->rsvp.config = &gmpls->pe->config->rsvp;
	if (old && old->hello_interval != gmpls->rsvp.config->hello_interval)
		hash_for_each(struct neighbor, neighbor, &gmpls->neighbors,
			      hash)
			rsvp_peer_reconfigure(&neighbor->peer);
	list_add(&gmpls->early_tasks, &gmpls->core.link);
}

bool gmpls_is_busy(const struct gmpls *gmpls)
{
	return !list_empty(&gmpls->early_tasks) || !list_empty(&gmpls->tasks);
}

void gmpls_step(struct gmpls *gmpls)
{
	struct task *task =
		list_first(&gmpls->early_tasks, struct task, link) ?:
			list_first(&gmpls->tasks, struct task, link);

	list_del(&task->link);
	task->run(task);
}

void gmpls_touch_link(struct gmpls *gmpls, const struct link_info *info)
{
	if (is_on(gmpls) && core_names(gmpls->pe, info->ifindex))
		list_add(&gmpls->early_tasks, &gmpls->core.link);
	list_for_each(struct gvpn, vpn, &gmpls->vpns, link)
		list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn)
			if (same_bytes(&port->config->port, &info->name) ||
			    same_bytes(&port->config->control_interface,
				       &info->name))
				port_touch(port);
}

void gmpls_retry(struct gmpls *gmpls)
{
	if (gmpls->problem.s[0])
		list_add(&gmpls->early_tasks, &gmpls->core.link);
	list_for_each(struct gvpn, vpn, &gmpls->vpns, link) {
		list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn)
			if (port->fault)
				port_touch(port);
		if (vpn->gvsi && vpn->gvsi->problem.s[0])
			gvsi_touch(vpn->gvsi);
	}
}

void gmpls_for_each_rejection(const struct gmpls *gmpls,
			      void (*fn)(void *ctx, const char *name,
					 uint64_t count),
			      void *ctx)
{
#define X(id, name) fn(ctx, name, gmpls->rejections[GMPLS_##id]);
	GMPLS_REJECTIONS(X)
#undef X
}

static void gvpn_create(struct service *service)
{
	struct gvpn *vpn = xzalloc(sizeof(*vpn));

	vpn->service = service;
	vpn->gmpls = service->pe->gmpls;
	vpn->last_tunnel = (uint16_t)vpn->gmpls->io->random(vpn->gmpls->io);
	list_add(&vpn->gmpls->vpns, &vpn->link);
	service->gvpn = vpn;
}

static void configure(struct gvpn *vpn, bool keep)
{
	ports_configure(vpn, keep);
	calls_configure(vpn, keep);
	trunks_configure(vpn, keep);
	gvsi_configure(vpn, keep);
	if (!keep)
		table_clear(vpn);
}

static void gvpn_destroy(struct service *service)
{
	configure(service->gvpn, false);
	list_del(&service->gvpn->link);
	free(service->gvpn);
}

static void gvpn_rebase(struct service *service)
{
	configure(service->gvpn, service->config->enabled);
}

static void gvpn_prune(struct service *service,
		       const struct service_config *old)
{
	if (old && (old->type != service->config->type ||
		    old->gvpn->is_ce != service->config->gvpn->is_ce))
		configure(service->gvpn, false);
	gvpn_rebase(service);
	list_add(&service->pe->gmpls->early_tasks,
		 &service->pe->gmpls->core.link);
}

static void gvpn_discover(struct service *service)
{
	struct gvpn *vpn = service->gvpn;

	table_rebuild(vpn);
	list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn)
		port_touch(port);
	trunks_touch(vpn);
	gvsi_touch(vpn->gvsi);
}

enum reason gvpn_verdict(const struct gvpn *vpn, struct text *detail)
{
	const struct gvpn_port *first =
		list_first(&vpn->ports, struct gvpn_port, of_vpn);
	const struct call *call = list_first(&vpn->calls, struct call, of_vpn);

	if (!service_config_of(vpn)->enabled) {
		*detail = textf("the service is not enabled");
		return REASON_DISABLED;
	}
	list_for_each(struct call, other, &vpn->calls, of_vpn)
		if (!call_verdict(other, detail))
			return REASON_NONE;
	if (call)
		return call_verdict(call, detail);
	list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn)
		if (!port->fault)
			return REASON_NONE;
	if (first)
		*detail = first->detail;
	return first ? first->fault : REASON_NONE;
}

const struct service_model gvpn_model = {
	.create = gvpn_create,
	.destroy = gvpn_destroy,
	.prune = gvpn_prune,
	.rebase = gvpn_rebase,
	.discover = gvpn_discover,
};
