// SPDX-License-Identifier: GPL-2.0
/* GVSI-LSPs (section 3.3 of the draft): forwarding adjacencies (RFC 4206) between
 * two GVSIs. Only its head nests LSPs in one, so only that counts its bandwidth.
 */

#include "service/gvpn/gvsi.h"

#define RETRY_PAUSE SECONDS(5)
/* One that was made on demand waits so long for another use. */
#define LINGER SECONDS(10)

struct trunk *trunk_find(const struct gmpls *gmpls, const struct port_id *id)
{
	return hash_find(&gmpls->trunks, id, sizeof(*id), struct trunk, hash);
}

static void touch(struct trunk *trunk)
{
	gmpls_queue(trunk->vpn->gmpls, &trunk->task);
}

void trunks_touch(struct gvpn *vpn)
{
	list_for_each(struct trunk, trunk, &vpn->trunks, of_vpn)
		touch(trunk);
}

static const struct pit_entry *gvsi_at(const struct gvpn *vpn,
				       const struct addr *edge)
{
	hash_for_each(struct pit_entry, entry, &vpn->table, hash)
		if (vpn->gvsi && gvsi_is_fellow(vpn->gvsi, entry) &&
		    addr_equal(&entry->next_hop, edge))
			return entry;
	return NULL;
}

static void bind_trunk(struct trunk *trunk, struct crossing *x,
		       const struct port_id *id)
{
	trunk->crossing = x;
	trunk->id = *id;
	hash_add(&x->gmpls->trunks, &trunk->hash, &trunk->id, sizeof(*id));
	x->trunk = trunk;
}

/* If it fails at once, @trunk says why. */
static uint32_t start(struct trunk *trunk, const struct pit_entry *far)
{
	struct gvpn *vpn = trunk->vpn;
	struct crossing *x = crossing_new(vpn->gmpls);
	const struct port_id *own = &vpn->gvsi->route.ppi;
	struct port_id id = port_id_of(&own->addr, ++vpn->gmpls->pe->last_id);
	uint32_t error;

	bind_trunk(trunk, x, &id);
	x->admitted = true;
	x->from = id;
	x->to = port_id_of(&far->next_hop, 0);
	x->request.key.tunnel = ++vpn->last_tunnel;
	x->request.key.lsp = 1;
	x->request.encoding = GMPLS_PACKET;
	x->request.gpid = trunk->gpid;
	x->request.traffic =
		(struct rsvp_traffic){ .rate = trunk->bandwidth,
				       .burst = trunk->bandwidth / 10,
				       .mtu = service_config_of(vpn)->mtu,
				       .form = RSVP_INTSERV };
	if (trunk->config)
		array_for_each(hop, &trunk->config->route)
			rsvp_route_add(&x->request.route, hop, true);
	crossing_address(x, &id, &far->ppi, &far->next_hop);
	error = crossing_steer(x);
	if (error)
		crossing_end(x, error, x->why.s);
	return error;
}

void trunk_came_up(struct trunk *trunk)
{
	struct gmpls *gmpls = trunk->vpn->gmpls;
	const struct addr *local =
		config_transport_address(gmpls->pe->config, trunk->far.family);

	trunk->neighbor = (struct neighbor){
		.peer = { .local = local ? *local :
					   trunk->vpn->gvsi->route.ppi.addr,
			  .remote = trunk->far,
			  .adjacency = trunk->id,
			  .limit = SIZE_MAX },
		.gmpls = gmpls,
		.vpn = trunk->vpn,
		.trunk = trunk,
	};
	rsvp_peer_start(&gmpls->rsvp, &trunk->neighbor.peer);
	list_for_each(struct end, end, &trunk->ends, link)
		gmpls_queue(gmpls, &end->crossing->task);
	touch(trunk);
}

void trunk_ended(struct trunk *trunk)
{
	const struct crossing *x = trunk->crossing;

	trunk->why = x->why;
	crossings_end(&trunk->ends, x->error ?: RSVP_NO_ROUTE,
		      textf("its trunk is down: %s", x->why.s).s);
	if (x->up)
		rsvp_peer_stop(&trunk->neighbor.peer, "its trunk is down");
	hash_del(&x->gmpls->trunks, &trunk->hash);
	trunk->id = (struct port_id){};
	trunk->crossing = NULL;
	timer_after(&x->gmpls->pe->timers, &trunk->timer, RETRY_PAUSE);
	touch(trunk);
}

static void trunk_free(struct trunk *trunk, const char *why)
{
	if (trunk->crossing)
		crossing_end(trunk->crossing, RSVP_OK, why);
	timer_after(&trunk->vpn->gmpls->pe->timers, &trunk->timer, NEVER);
	list_del(&trunk->task.link);
	list_del(&trunk->of_vpn);
	free(trunk);
}

static void on_timer(struct timer *timer)
{
	struct trunk *trunk = container_of(timer, struct trunk, timer);

	trunk->expired = true;
	touch(trunk);
}

static bool is_on_demand(const struct trunk *trunk)
{
	return trunk->is_head && !trunk->config;
}

static void trunk_sync(struct task *task)
{
	struct trunk *trunk = container_of(task, struct trunk, task);
	const struct pit_entry *far = gvsi_at(trunk->vpn, &trunk->far);

	if (!far && trunk->crossing)
		crossing_end(trunk->crossing, RSVP_NO_ROUTE,
			     "the far GVSI has left the table");
	if (trunk->config) {
		if (!far)
			trunk->why = textf("BGP has no GVSI at %s",
					   addr_text(&trunk->far).s);
		else if (!trunk->crossing && !trunk->timer.place)
			start(trunk, far);
	} else if (!trunk->crossing ||
		   (trunk->expired && list_empty(&trunk->ends))) {
		trunk_free(trunk, "it is no longer used");
	} else if (trunk->is_head && list_empty(&trunk->ends) &&
		   !trunk->timer.place) {
		timer_after(&trunk->vpn->gmpls->pe->timers, &trunk->timer,
			    LINGER);
	}
}

static struct trunk *trunk_new(struct gvpn *vpn, const struct addr *far,
			       uint64_t bandwidth)
{
	struct trunk *trunk = xzalloc(sizeof(*trunk));

	trunk->task.run = trunk_sync;
	trunk->timer.fire = on_timer;
	trunk->vpn = vpn;
	trunk->far = *far;
	trunk->bandwidth = bandwidth;
	trunk->is_head = true;
	list_add(&vpn->trunks, &trunk->of_vpn);
	touch(trunk);
	return trunk;
}

/* A configured one has no G-PID, and takes any. */
static bool fits(const struct trunk *trunk, const struct crossing *x,
		 const struct addr *edge)
{
	return trunk->is_head && trunk->crossing && !trunk->crossing->doomed &&
	       addr_equal(&trunk->far, edge) &&
	       (trunk->config || trunk->gpid == x->request.gpid) &&
	       trunk->reserved + crossing_rate(x) <= trunk->bandwidth;
}

/* What trunks on demand may still take from the core, after giving up the idle ones
 * if it is less than @wanted. Without a limit, a customer could hold any amount by
 * leaving a small circuit in each.
 */
static uint64_t allowance(struct gvpn *vpn, uint64_t wanted)
{
	uint64_t limit = 0, held = 0, idle = 0;

	array_for_each(port, &gvpn_config(vpn)->ports)
		limit += 2 * port->bandwidth;
	hash_for_each(struct pit_entry, entry, &vpn->table, hash)
		if (gvsi_is_fellow(vpn->gvsi, entry))
			limit += gvpn_config(vpn)->trunk_bandwidth;
	list_for_each(struct trunk, trunk, &vpn->trunks, of_vpn)
		if (is_on_demand(trunk))
			*(list_empty(&trunk->ends) ? &idle : &held) +=
				trunk->bandwidth;
	if (held + idle + wanted > limit)
		list_for_each(struct trunk, trunk, &vpn->trunks, of_vpn)
			if (is_on_demand(trunk) && list_empty(&trunk->ends))
				trunk_free(trunk,
					   "another needs its bandwidth");
	return limit - MIN(held, limit);
}

uint32_t trunk_carry(struct crossing *x, struct gvpn *vpn,
		     const struct addr *edge)
{
	const struct pit_entry *far = gvsi_at(vpn, edge);
	uint64_t step = gvpn_config(vpn)->trunk_bandwidth;
	struct trunk *chosen = NULL;
	uint32_t error;

	if (!far)
		return crossing_refuse(x, RSVP_NO_ROUTE,
				       "BGP has no GVSI at %s",
				       addr_text(edge).s);
	list_for_each(struct trunk, trunk, &vpn->trunks, of_vpn)
		if (fits(trunk, x, edge) &&
		    (!chosen || (trunk->config && !chosen->config)))
			chosen = trunk;
	if (!chosen) {
		uint64_t size =
			MIN(roundup(crossing_rate(x), step), BANDWIDTH_MAX);
		uint64_t left = allowance(vpn, size);

		if (left < crossing_rate(x))
			return crossing_refuse(
				x, RSVP_NO_BANDWIDTH,
				"the service's trunks hold all that they may");
		chosen = trunk_new(vpn, edge, MIN(size, left));
		chosen->gpid = x->request.gpid;
		error = start(chosen, far);
		if (error)
			return crossing_refuse(x, error, "%s", chosen->why.s);
	}
	chosen->expired = false;
	timer_after(&x->gmpls->pe->timers, &chosen->timer, NEVER);
	end_in_trunk(&x->ends[DOWNSTREAM], chosen);
	return RSVP_OK;
}

uint32_t trunk_answer(struct crossing *x, uint32_t gvsi)
{
	struct trunk *trunk = trunk_find(x->gmpls, &x->from);

	if (!x->from.index || (trunk && trunk->is_head))
		return crossing_refuse(x, RSVP_UNKNOWN_INTERFACE,
				       "it is no forwarding adjacency");
	list_for_each(struct gvpn, vpn, &x->gmpls->vpns, link) {
		if (!vpn->gvsi || vpn->gvsi->number != gvsi ||
		    !gvsi_at(vpn, &x->from.addr))
			continue;
		if (trunk)
			crossing_end(trunk->crossing, RSVP_OK,
				     "its head has made another");
		trunk = trunk_new(vpn, &x->from.addr, crossing_rate(x));
		trunk->is_head = false;
		trunk->gpid = x->request.gpid;
		bind_trunk(trunk, x, &x->from);
		x->to.index = 0;
		return RSVP_OK;
	}
	return crossing_refuse(x, RSVP_POLICY,
			       "no GVSI here imports one at that edge");
}

static bool is_held(const struct gvpn *vpn, const struct trunk_config *config)
{
	list_for_each(struct trunk, trunk, &vpn->trunks, of_vpn)
		if (trunk->config == config)
			return true;
	return false;
}

void trunks_configure(struct gvpn *vpn, bool keep)
{
	const struct service_config *service = service_config_of(vpn);

	list_for_each(struct trunk, trunk, &vpn->trunks, of_vpn) {
		bool stays = keep && !trunk->config;

		array_for_each(config, &service->gvpn->trunks) {
			if (keep && !stays && !is_held(vpn, config) &&
			    config_trunk_equal(config, trunk->config)) {
				trunk->config = config;
				stays = true;
			}
		}
		if (!stays)
			trunk_free(trunk, "it was removed");
	}
	array_for_each(config, &service->gvpn->trunks)
		if (keep && !is_held(vpn, config))
			trunk_new(vpn, &config->to, config->bandwidth)->config =
				config;
}
