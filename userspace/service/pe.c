// SPDX-License-Identifier: GPL-2.0
/* The provider edge's life cycle, and the order of its work. */

#include "service/pe.h"

#include "lib/log.h"
#include "service/gvpn/gvpn.h"
#include "service/ipls.h"
#include "service/oam.h"
#include "service/recovery.h"
#include "service/tunnel.h"

/* How long work goes on before the sockets get their turn. */
#define TIME_SLICE 20

#define RETRY_PAUSE SECONDS(2)

/* In seconds. */
#define LEASE_RENEWAL 1

void pe_retry_later(struct pe *pe)
{
	pe->retry_at = MIN(pe->retry_at, pe->now() + RETRY_PAUSE);
}

void pe_fail(struct pe *pe, const char *what, const char *why)
{
	log_error("%s: %s", what, why);
	if (!pe->failure.s[0])
		pe->failure = textf("%s: %s", what, why);
}

struct signaling_protocol *pe_protocol(struct pe *pe, enum signaling signaling)
{
	switch (signaling) {
	case SIGNALING_STATIC:
		return &pe->statics.protocol;
	case SIGNALING_RSVP:
		return &pe->bearers.protocol;
	case SIGNALING_BGP:
		return &block_signaling;
	case SIGNALING_LOCAL:
		return &pe->local.protocol;
	case SIGNALING_L2TP:
		return l2tp_signaling(pe->l2tp);
	default:
		return ldp_signaling(pe->ldp);
	}
}

void pe_want(struct pe *pe, enum signaling signaling, const struct addr *peer,
	     bool want)
{
	struct signaling_protocol *protocol = pe_protocol(pe, signaling);

	protocol->want(protocol, peer, want);
}

struct stream_user *pe_accept_bgp(struct pe *pe, struct stream *stream,
				  const struct addr *remote)
{
	return bgp_accept(speaker_for(pe->gmpls, remote) ?: pe->bgp, stream,
			  remote);
}

void pe_poll(struct pe *pe)
{
	dataplane_poll(pe->dp, &pe->from_kernel);
}

void pe_poll_all(struct pe *pe)
{
	pe_poll(pe);
	dataplane_poll_channels(pe->dp, &pe->from_kernel);
	dataplane_poll_stations(pe->dp, &pe->from_kernel);
}

static void retry(struct pe *pe)
{
	pe->retry_at = NEVER;
	pe->core_dirty = true;
	hash_for_each(struct service, service, &pe->services, hash)
		service_wake(service);
	list_for_each(struct ipls, ipls, &pe->ipls, link)
		if (ipls->label == LABEL_NONE)
			ipls_start(ipls->service);
	gmpls_retry(pe->gmpls);
}

/* The kernel gives us the whole restart time, whenever we die. */
static void renew_lease(struct pe *pe)
{
	if (pe->now() < pe->lease_at)
		return;
	pe->lease_at = pe_has_module(pe) ? pe->now() + SECONDS(LEASE_RENEWAL) :
					   NEVER;
	if (pe_has_module(pe))
		dataplane_set_lease(pe->dp,
				    pe->config->restart.time + LEASE_RENEWAL);
}

/* Nothing that we believe of the module can be trusted. */
static void module_sync(struct pe *pe)
{
	pe->module_dirty = false;
	pe->lease_at = 0;
	renew_lease(pe);
	retry(pe);
	hash_for_each(struct link, link, &pe->links.by_index, by_index)
		link->core = false;
	hash_for_each(struct tunnel, tunnel, &pe->tunnels, hash)
		tunnel->doubtful = true;
	hash_for_each(struct pseudowire, pw, &pe->pws, hash)
		pw->doubtful = true;
	hash_for_each(struct service, service, &pe->services, hash) {
		if (service->lan)
			service->lan->spec.ifindex = 0;
		service_touch(service);
	}
}

static void paths_sync(struct pe *pe)
{
	pe->paths_dirty = false;
	hash_for_each(struct tunnel, tunnel, &pe->tunnels, hash)
		tunnel_touch(tunnel);
	hash_for_each(struct lsp, lsp, &pe->lsps, hash)
		list_add(&pe->dirty_lsps, &lsp->dirty);
}

static bool can_discover(const struct pe *pe)
{
	return !pe->awaits_routes && !list_empty(&pe->undiscovered);
}

bool pe_is_busy(const struct pe *pe)
{
	return pe->sites_dirty || !list_empty(&pe->dirty_topics) ||
	       can_discover(pe) || pe->module_dirty || pe->core_dirty ||
	       pe->paths_dirty || !list_empty(&pe->dirty_services) ||
	       !list_empty(&pe->dirty_tunnels) || !list_empty(&pe->dirty_pws) ||
	       !list_empty(&pe->dirty_ces) || gmpls_is_busy(pe->gmpls);
}

/* One piece of what pseudowires wait for, each after all that it reads. */
static void step(struct pe *pe)
{
	if (pe->module_dirty)
		module_sync(pe);
	else if (pe->sites_dirty)
		directory_review_all(pe);
	else if (!list_empty(&pe->dirty_topics))
		topic_sync(pe,
			   list_first(&pe->dirty_topics, struct topic, dirty));
	else if (can_discover(pe))
		service_discover(list_first(&pe->undiscovered, struct service,
					    undiscovered));
	else if (!list_empty(&pe->dirty_services))
		device_sync(
			list_first(&pe->dirty_services, struct service, dirty));
	else if (pe->core_dirty)
		core_sync(pe);
	else if (pe->paths_dirty)
		paths_sync(pe);
	else if (!list_empty(&pe->dirty_tunnels))
		tunnel_sync(
			list_first(&pe->dirty_tunnels, struct tunnel, dirty));
	else if (!list_empty(&pe->dirty_pws))
		pw_sync(list_first(&pe->dirty_pws, struct pseudowire, dirty));
	else if (!list_empty(&pe->dirty_ces))
		ce_sync(list_first(&pe->dirty_ces, struct ce, dirty));
	else
		gmpls_step(pe->gmpls);
}

static bool chores_pending(const struct pe *pe)
{
	return !list_empty(&pe->dirty_lsps) ||
	       !list_empty(&pe->unused_tunnels) ||
	       (!list_empty(&pe->unused_links) && !pe->awaits_routes);
}

static void chore(struct pe *pe)
{
	if (!list_empty(&pe->dirty_lsps))
		lsp_sync(pe, list_first(&pe->dirty_lsps, struct lsp, dirty));
	else if (!list_empty(&pe->unused_tunnels))
		tunnel_sweep(
			list_first(&pe->unused_tunnels, struct tunnel, unused));
	else
		devices_sweep(pe);
}

uint64_t pe_run(struct pe *pe)
{
	uint64_t stop = pe->now() + TIME_SLICE, deadline;

	if (pe->retry_at <= pe->now())
		retry(pe);
	renew_lease(pe);
	timers_run(&pe->timers, pe->now());
	recovery_run(pe);
	discovery_run(pe);
	while ((pe_is_busy(pe) || chores_pending(pe)) && pe->now() < stop) {
		if (pe_is_busy(pe))
			step(pe);
		else
			chore(pe);
	}

	pe->last_turn = pe->now();
	deadline = bgp_run(pe->bgp, pe_is_busy(pe));
	if (!pe_is_busy(pe))
		deadline = earlier(deadline,
				   local_signaling_run(&pe->local, pe->now()));
	deadline =
		earlier(deadline,
			ldp_run(pe->ldp, pe_is_busy(pe) || pe->awaits_routes));
	deadline = earlier(deadline,
			   l2tp_run(pe->l2tp,
				    pe_is_busy(pe) || pe->awaits_routes));
	deadline = earlier(deadline, speakers_run(pe->gmpls));
	if (pe_is_busy(pe) || chores_pending(pe))
		return 0;
	deadline = earlier(deadline, timers_next(&pe->timers));
	return earlier(earlier(deadline, pe->lease_at),
		       earlier(pe->retry_at, pe->discovery_at));
}

void pe_keep_alive(struct pe *pe)
{
	if (pe->now() < pe->last_turn + TIME_SLICE)
		return;
	ldp_keep_alive(pe->ldp);
	bgp_keep_alive(pe->bgp);
	liveness_keep_alive(pe);
	renew_lease(pe);
	pe->last_turn = pe->now();
}

void pe_refresh(struct pe *pe)
{
	pe_poll(pe);
	hash_for_each(struct tunnel, tunnel, &pe->tunnels, hash)
		tunnel_touch(tunnel);
	pe_run(pe);
}

static void review_links(struct pe *pe)
{
	hash_for_each(struct link, link, &pe->links.by_index, by_index)
		if (link->info.owned)
			list_add(&pe->unused_links, &link->unused);
}

/* Routes and the pseudowires of LANs are named after our addresses. */
static bool is_readdressed(const struct config *old,
			   const struct config *config)
{
	for (int family = IPV4; old && family < N_FAMILIES; family++) {
		int af = family == IPV4 ? AF_INET : AF_INET6;
		const struct addr *now = config_transport_address(config, af);

		if (now ? !config_is_own(old, now) :
			  !!config_transport_address(old, af))
			return true;
	}
	return old && (config_own_id(old) != config_own_id(config) ||
		       !addr_equal(config_own_address(old),
				   config_own_address(config)));
}

const char *pe_configure(struct pe *pe, const struct config *config)
{
	bool readdressed = is_readdressed(pe->config, config);
	bool first = !pe->config;

	pe->failure = (struct text){ "" };
	pe->config = config;
	label_pool_set_range(pe->labels, config->core.label_range.min,
			     config->core.label_range.max);
	ldp_configure(pe->ldp, config);
	l2tp_configure(pe->l2tp, config);
	bgp_configure(pe->bgp, config);
	gmpls_configure(pe->gmpls);
	pe->lease_at = 0;
	renew_lease(pe);
	if (first) {
		pe_poll(pe);
		recovery_begin(pe);
	}
	services_configure(pe, config, readdressed);
	local_signaling_recall(&pe->local);
	pe_poll(pe);
	review_links(pe);

	/* At once, for LDP must not send on a link that it has lost. */
	core_sync(pe);
	while (pe_is_busy(pe)) {
		step(pe);
		pe_keep_alive(pe);
	}
	return pe->failure.s[0] ? pe->failure.s : NULL;
}

struct pe *pe_new(struct dataplane *dp, bool kernel, const struct pe_io *io,
		  struct pe_user *user, clock_fn *now)
{
	struct pe *pe = xzalloc(sizeof(*pe));

	pe->dp = dp;
	pe->kernel = kernel;
	pe->user = user;
	pe->now = pe->timers.now = now;
	pe->retry_at = pe->discovery_at = NEVER;
	pe_events_init(pe);
	pe->labels = label_pool_new(now);
	pe->ldp = ldp_new(io->ldp, &pe->from_ldp, &pe->from_signaling,
			  pe->labels, now, kernel);
	pe->l2tp = l2tp_new(io->l2tp, &pe->from_l2tp, &pe->from_signaling, now);
	pe->bgp = bgp_new(io->ldp->tcp, &pe->from_bgp, now);
	static_signaling_init(&pe->statics, pe->labels);
	static_signaling_init(&pe->bearers, NULL);
	pe->gmpls = gmpls_new(pe, io->datagrams, io->ldp->tcp);
	local_signaling_init(&pe->local, &pe->from_signaling, pe->labels);
	return pe;
}

void pe_leave(struct pe *pe)
{
	liveness_leave(pe);
	/* Its sessions go with our sockets. */
	l2tp_stop(pe->l2tp);
}

void pe_free(struct pe *pe)
{
	pe_poll(pe);
	recovery_end(pe);
	services_configure(pe, NULL, false);
	gmpls_free(pe->gmpls);
	pe->gmpls = NULL;
	bgp_free(pe->bgp);
	ldp_stop(pe->ldp);
	l2tp_stop(pe->l2tp);
	lsps_free(pe);
	review_links(pe);
	while (chores_pending(pe))
		chore(pe);
	if (pe->kernel)
		dataplane_flush(pe->dp);

	ldp_free(pe->ldp);
	l2tp_free(pe->l2tp);
	core_free(pe);
	timers_free(&pe->timers);
	links_free(&pe->links);
	label_pool_free(pe->labels);
	free(pe);
}
