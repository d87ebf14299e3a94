// SPDX-License-Identifier: GPL-2.0
/* The phases of a recovery. First BGP has to say who the peers are. Meanwhile
 * LDP says nothing of pseudowires, for it would refuse those that are yet to be
 * discovered. Then the peers confirm their labels. Our End-of-LIB comes last.
 */

#include "service/recovery.h"

#include "lib/log.h"
#include "service/tunnel.h"

#define LOOK_AGAIN 250
/* For what follows an agreement, such as the customer edges of an IPLS. */
#define LINGER SECONDS(2)

static bool has_transport_settled(const struct recovery *recovery)
{
	struct pe *pe = recovery->pe;

	return pe->now() >= recovery->start +
				    SECONDS(pe->config->ldp.hello_holdtime) &&
	       ldp_has_heard_all(pe->ldp, NULL);
}

static bool has_settled(const struct recovery *recovery)
{
	bool labels_missing = hash_count(&recovery->transits);

	if (recovery->pe->awaits_routes || pe_is_busy(recovery->pe))
		return false;
	hash_for_each(struct tunnel, tunnel, &recovery->tunnels, by_id) {
		if (tunnel->awaited &&
		    !ldp_has_heard_all(recovery->pe->ldp, &tunnel->key.peer))
			return false;
		labels_missing |= tunnel->borrows && !list_empty(&tunnel->pws);
	}
	return !labels_missing || has_transport_settled(recovery);
}

static void on_timer(struct timer *timer)
{
	struct recovery *recovery = container_of(timer, struct recovery, timer);
	struct pe *pe = recovery->pe;

	if (pe->now() >= recovery->end) {
		recovery_end(pe);
		log_info("the recovery is complete");
		return;
	}
	if (has_settled(recovery))
		recovery->end = earlier(recovery->end, pe->now() + LINGER);
	timer_set(&pe->timers, timer,
		  earlier(recovery->end, pe->now() + LOOK_AGAIN));
}

/* Whether peers should keep our routes even if the kernel has kept nothing: we
 * pass others' routes on, and none of our own has labels.
 */
static bool routes_outlast_us(const struct config *config)
{
	const struct neighbor_list *neighbors = &config->bgp.neighbors;

	array_for_each(service, &config->services)
		if (service->signaling == SIGNALING_BGP)
			return false;
	array_for_each(neighbor, neighbors)
		if (neighbor->client || (neighbors->count > 1 && neighbor->as &&
					 neighbor->as != config->bgp.as))
			return true;
	return false;
}

/* Of L2TP only the devices are left, but they say which circuit a pool gave whom. */
static bool has_found_any(const struct recovery *recovery)
{
	hash_for_each(struct tunnel, tunnel, &recovery->tunnels, by_id)
		if (tunnel->key.transport == L2VPN_TRANSPORT_DEVICE)
			return true;
	return hash_count(&recovery->pws) || hash_count(&recovery->transits) ||
	       hash_count(&recovery->lans);
}

void recovery_begin(struct pe *pe)
{
	const struct restart_config *config = &pe->config->restart;
	struct recovery *recovery;

	if (config->enabled && routes_outlast_us(pe->config))
		bgp_recover(pe->bgp);
	if (!pe->kernel)
		return;
	/* The circuits that they were for do not outlast a restart. */
	dataplane_unpolice_all(pe->dp);
	if (!config->enabled) {
		dataplane_flush(pe->dp);
		return;
	}

	pe->recovery = recovery = xzalloc(sizeof(*recovery));
	recovery->pe = pe;
	recovery->start = pe->now();
	recovery->end = recovery->start + SECONDS(config->time);
	recovery->timer.fire = on_timer;
	relics_gather(recovery);
	if (!has_found_any(recovery)) {
		recovery_end(pe);
		return;
	}

	log_info("taking over %zu pseudowires and %zu transit labels",
		 hash_count(&recovery->pws), hash_count(&recovery->transits));
	pe->awaits_routes = pe->config->bgp.neighbors.count;
	bgp_recover(pe->bgp);
	ldp_recover(pe->ldp, recovery->end);
	timer_set(&pe->timers, &recovery->timer, recovery->start);
}

static void stop_waiting_for_routes(struct pe *pe)
{
	pe->awaits_routes = false;
	hash_for_each(struct pseudowire, pw, &pe->pws, hash)
		pw_touch(pw);
}

void recovery_run(struct pe *pe)
{
	if (pe->awaits_routes && bgp_has_recovered(pe->bgp))
		stop_waiting_for_routes(pe);
}

void recovery_end(struct pe *pe)
{
	struct recovery *recovery = pe->recovery;

	if (!recovery)
		return;
	hash_for_each(struct pseudowire, pw, &pe->pws, hash)
		pw_set_inherited(pw, false);
	stop_waiting_for_routes(pe);
	timer_set(&pe->timers, &recovery->timer, NEVER);
	relics_sweep(recovery);
	ldp_recover(pe->ldp, 0);
	pe->recovery = NULL;
	free(recovery);
}
