// SPDX-License-Identifier: GPL-2.0
/* A crossing is admitted, asks downstream, has the kernel join its two ends, and
 * only then answers upstream. Whatever goes wrong at any time ends it.
 */

#include "lib/log.h"
#include "service/gvpn/gvpn.h"

/* A whole port has one channel, whose number means nothing. */
#define PORT_LABEL 1

struct gvpn *crossing_vpn(const struct crossing *x)
{
	const struct gvpn_port *port = x->ends[UPSTREAM].port ?:
					       x->ends[DOWNSTREAM].port;

	return port ? port->vpn : x->trunk ? x->trunk->vpn : NULL;
}

static bool is_upstream(const struct end *end)
{
	return end == end->crossing->ends;
}

static bool has_labels(const struct end *end)
{
	return end->kind != END_HERE &&
	       (!end->port || end->port->config->channel == SWITCH_LABEL);
}

/* A VLAN that somebody else has made may be another VPN's control channel. */
static bool is_vlan_free(const struct gvpn_port *port, uint32_t vlan)
{
	const struct link *link =
		link_by_vlan(&port->vpn->gmpls->pe->links,
			     &(struct vlan_key){ port->ifindex, vlan });

	if (vlan < port->config->vlans.min || vlan > port->config->vlans.max ||
	    (link && !link->info.owned))
		return false;
	list_for_each(struct end, end, &port->ends, link)
		if (end->vlan == vlan)
			return false;
	return true;
}

/* The two ends of a link choose from opposite ends, and so seldom contend. */
static uint32_t free_vlan(const struct gvpn_port *port)
{
	const struct range *range = &port->config->vlans;

	for (uint32_t i = 0; i <= range->max - range->min; i++) {
		uint32_t vlan = gvpn_config(port->vpn)->is_ce ? range->min + i :
								range->max - i;

		if (is_vlan_free(port, vlan))
			return vlan;
	}
	return 0;
}

static uint32_t take_vlan(struct end *end, const struct gvpn_port *port)
{
	uint32_t vlan =
		end->leg ? rsvp_label_vlan(end->leg->request.upstream_label) :
			   free_vlan(port);

	if (end->leg && !is_vlan_free(port, vlan))
		return crossing_refuse(end->crossing, RSVP_BAD_LABEL,
				       "VLAN %u is not free on %s", vlan,
				       port->config->port.s);
	if (!vlan)
		return crossing_refuse(end->crossing, RSVP_NO_LABEL,
				       "%s has no free VLAN",
				       port->config->port.s);
	end->vlan = vlan;
	return RSVP_OK;
}

uint32_t end_on_port(struct end *end, struct gvpn_port *port)
{
	const struct port_config *config = port->config;
	struct crossing *x = end->crossing;
	uint32_t error;

	if (port->circuits && config->channel == SWITCH_PORT)
		return crossing_refuse(x, RSVP_NO_BANDWIDTH, "%s is in use",
				       config->port.s);
	if (port->circuits >= config->circuit_limit)
		return crossing_refuse(x, RSVP_ADMISSION,
				       "%s is at its 'circuit-limit' of %u",
				       config->port.s, config->circuit_limit);
	if (crossing_rate(x) > port_free_bandwidth(port))
		return crossing_refuse(
			x, RSVP_NO_BANDWIDTH, "%s has %s free, and not %s",
			config->port.s,
			bandwidth_text(port_free_bandwidth(port)).s,
			bandwidth_text(crossing_rate(x)).s);
	error = config->channel == SWITCH_VLAN ? take_vlan(end, port) : RSVP_OK;
	if (error)
		return error;

	end->kind = END_PORT;
	end->port = port;
	end->via = port->neighbor->via;
	if (end->via.ifindex != port->ifindex)
		end->via = (struct via){ .ifindex = port->ifindex,
					 .address = port->far.addr };
	list_add(&port->ends, &end->link);
	port->circuits++;
	port->reserved += crossing_rate(x);
	return RSVP_OK;
}

uint32_t end_on_link(struct end *end, const struct via *via)
{
	struct crossing *x = end->crossing;
	struct links *links = &x->gmpls->pe->links;

	if (!core_has_room(x->gmpls, via->ifindex, crossing_rate(x)))
		return crossing_refuse(x, RSVP_NO_BANDWIDTH,
				       "%s is at its 'link-bandwidth'",
				       link_name(links, via->ifindex));
	end->kind = END_LINK;
	end->via = *via;
	link_by_index(links, via->ifindex)->reserved += crossing_rate(x);
	return RSVP_OK;
}

void end_in_trunk(struct end *end, struct trunk *trunk)
{
	end->kind = END_TRUNK;
	end->trunk = trunk;
	list_add(&trunk->ends, &end->link);
	trunk->reserved += crossing_rate(end->crossing);
}

static void end_release(struct end *end)
{
	struct crossing *x = end->crossing;
	struct link *link =
		link_by_index(&x->gmpls->pe->links, end->via.ifindex);

	list_del(&end->link);
	if (end->local_label >= LABEL_MIN)
		label_put(x->gmpls->pe->labels, end->local_label);
	if (end->port) {
		end->port->circuits--;
		end->port->reserved -= crossing_rate(x);
		if (x->admitted)
			port_touch(end->port);
	} else if (end->trunk) {
		end->trunk->reserved -= crossing_rate(x);
		gmpls_queue(x->gmpls, &end->trunk->task);
	} else if (link) {
		link->reserved -= MIN(crossing_rate(x), link->reserved);
	}
}

static void report(const struct crossing *x, bool up)
{
	const struct gvpn *vpn = crossing_vpn(x);
	struct text what =
		textf("%s from %s to %s", x->trunk ? "trunk" : "circuit",
		      port_id_text(&x->from).s, port_id_text(&x->to).s);
	struct pe_user *user = x->gmpls->pe->user;

	if (!vpn)
		return;
	log_info("%s: %s: %s%s", vpn->service->name.s, what.s,
		 up ? "up" : "down: ", up ? "" : x->why.s);
	user->circuit_changed(user, vpn->service->name.s, up,
			      up ? what.s :
				   textf("%s: %s", what.s, x->why.s).s);
}

void crossing_end(struct crossing *x, uint32_t error, const char *why)
{
	struct gvpn_port *ingress = x->ends[UPSTREAM].port;

	if (!x->doomed) {
		x->error = error;
		x->why = textf("%s", why);
	}
	if (x->admitted)
		report(x, false);
	if (ingress && x->admitted && !x->up && x->error) {
		ingress->refusals++;
		ingress->last_refusal =
			textf("to %s: %s", port_id_text(&x->to).s, x->why.s);
	}
	rsvp_release(x->ends[UPSTREAM].leg, x->error ?: RSVP_PREEMPTED);
	rsvp_release(x->ends[DOWNSTREAM].leg, RSVP_OK);
	fabric_clear(x);
	end_release(&x->ends[UPSTREAM]);
	end_release(&x->ends[DOWNSTREAM]);
	if (x->call)
		call_ended(x->call);
	if (x->trunk)
		trunk_ended(x->trunk);

	list_del(&x->task.link);
	list_del(&x->link);
	x->gmpls->n_crossings--;
	free(x);
}

void crossings_end(struct list *ends, uint32_t error, const char *why)
{
	struct end *end;

	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot see list_del() */
	while ((end = list_first(ends, struct end, link)))
		crossing_end(end->crossing, error, why);
}

/* What allowed it may have changed. */
static uint32_t review_end(struct end *end)
{
	const struct gvpn_port *port = end->port;

	if (!port)
		return RSVP_OK;
	if (end->vlan && (end->vlan < port->config->vlans.min ||
			  end->vlan > port->config->vlans.max))
		return crossing_refuse(end->crossing, RSVP_PREEMPTED,
				       "%s no longer has VLAN %u",
				       port->config->port.s, end->vlan);
	if (port_id_is_set(&end->far_ppi) &&
	    !port_imports(port, table_find(port->vpn, &end->far_ppi)))
		return crossing_refuse(end->crossing, RSVP_NO_ROUTE,
				       "the far port has left the table");
	return RSVP_OK;
}

/* Two ports of this edge are joined by labels too. A trunk's is popped before us. */
static uint32_t take_local_label(struct end *end)
{
	struct crossing *x = end->crossing;

	if (end->local_label != LABEL_NONE ||
	    !(has_labels(end) || (end->port && end_opposite(end)->port)))
		return RSVP_OK;
	end->local_label = x->trunk ? LABEL_IMPLICIT_NULL :
				      label_get(x->gmpls->pe->labels);
	if (end->local_label == LABEL_NONE)
		return crossing_refuse(x, RSVP_NO_LABEL,
				       "'core.label-range' is used up");
	return RSVP_OK;
}

/* A port or a VLAN has the label that its upstream end chose. */
static uint32_t label_to_give(const struct end *end)
{
	if (has_labels(end))
		return end->local_label;
	if (end->leg)
		return end->leg->request.upstream_label;
	return end->vlan ? rsvp_vlan_label(end->vlan) : PORT_LABEL;
}

/* A VLAN must be the same both ways, and only under a trunk is there another label. */
static uint32_t take_remote_label(struct end *end)
{
	uint32_t label = is_upstream(end) ? end->leg->request.upstream_label :
					    end->leg->label;
	const struct crossing *x = end->crossing;
	bool may_pop = !x->ends[UPSTREAM].port && !x->ends[DOWNSTREAM].port;

	if (has_labels(end) ?
		    (label < LABEL_MIN || label > LABEL_MAX) &&
			    !(may_pop && label == LABEL_IMPLICIT_NULL) :
		    end->vlan && rsvp_label_vlan(label) != end->vlan)
		return crossing_refuse(end->crossing, RSVP_BAD_LABEL,
				       "the neighbor gave the label %u", label);
	if (has_labels(end))
		end->remote_label = label;
	return RSVP_OK;
}

static uint32_t ask_downstream(struct crossing *x)
{
	struct end *end = &x->ends[DOWNSTREAM];
	struct neighbor *neighbor =
		end->port  ? end->port->neighbor :
		end->trunk ? &end->trunk->neighbor :
			     neighbor_in_core(x->gmpls, &end->via);

	if (!neighbor)
		return crossing_refuse(x, RSVP_NO_ROUTE,
				       "RSVP cannot reach the next hop %s",
				       addr_text(&end->via.address).s);
	x->request.switching =
		end->port ? port_descriptor(end->port).switching : GMPLS_PSC;
	x->request.bidirectional = true;
	x->request.upstream_label = label_to_give(end);
	x->request.restricted = end->vlan;
	end->leg = rsvp_call(&neighbor->peer, &x->request,
			     end->port ? &end->port->near : NULL,
			     x->ends[UPSTREAM].leg);
	if (!end->leg)
		return crossing_refuse(
			x, RSVP_LOOP, "an LSP of that name goes there already");
	end->leg->owner = x;
	return RSVP_OK;
}

static void come_up(struct crossing *x)
{
	struct end *end = &x->ends[UPSTREAM];

	x->up = true;
	x->since = x->gmpls->pe->now();
	if (end->leg)
		rsvp_accept(end->leg, label_to_give(end),
			    x->trunk ? ++x->gmpls->pe->last_id : 0);
	if (x->trunk)
		trunk_came_up(x->trunk);
	for (end = x->ends; end <= &x->ends[DOWNSTREAM]; end++)
		if (end->port)
			port_touch(end->port);
	report(x, true);
}

static uint32_t advance(struct crossing *x)
{
	struct end *in = &x->ends[UPSTREAM], *out = &x->ends[DOWNSTREAM];
	uint32_t error = x->admitted ? RSVP_OK : crossing_admit(x);
	bool ready;

	if (error)
		return error;
	x->admitted = true;
	error = review_end(in)		?:
			review_end(out) ?:
			in->leg		? take_remote_label(in) :
					  RSVP_OK;
	if (error || (out->trunk && !trunk_is_up(out->trunk)))
		return error;
	if (out->kind != END_HERE && !out->leg)
		return take_local_label(out) ?: ask_downstream(x);
	if (out->leg && !out->leg->reserved)
		return RSVP_OK;

	error = (out->leg ? take_remote_label(out) : RSVP_OK) ?:
			take_local_label(in)		      ?:
			fabric_sync(x, &ready);
	if (!error && ready && !x->up)
		come_up(x);
	return error;
}

static void crossing_sync(struct task *task)
{
	struct crossing *x = container_of(task, struct crossing, task);
	uint32_t error = x->doomed ? RSVP_OK : advance(x);

	if (x->doomed || error)
		crossing_end(x, error, x->why.s);
}

struct crossing *crossing_new(struct gmpls *gmpls)
{
	struct crossing *x = xzalloc(sizeof(*x));

	x->task.run = crossing_sync;
	x->gmpls = gmpls;
	x->since = gmpls->pe->now();
	for (size_t i = 0; i < ARRAY_SIZE(x->ends); i++)
		x->ends[i] = (struct end){ .crossing = x,
					   .local_label = LABEL_NONE,
					   .remote_label = LABEL_NONE };
	list_add(&gmpls->crossings, &x->link);
	gmpls->n_crossings++;
	gmpls_queue(gmpls, &x->task);
	return x;
}

static void on_requested(struct rsvp_leg *leg)
{
	struct crossing *x = crossing_new(neighbor_of(leg->peer)->gmpls);

	x->ends[UPSTREAM].leg = leg;
	leg->owner = x;
}

static void on_reserved(struct rsvp_leg *leg)
{
	struct crossing *x = leg->owner;

	gmpls_queue(x->gmpls, &x->task);
}

static void on_ended(struct rsvp_leg *leg, uint32_t error, const char *why)
{
	struct crossing *x = leg->owner;

	x->ends[leg->inbound ? UPSTREAM : DOWNSTREAM].leg = NULL;
	if (!x->doomed) {
		x->error = error;
		x->why = textf("%s", why);
	}
	x->doomed = true;
	/* Ahead of any request for what it holds. */
	list_move_first(&x->gmpls->tasks, &x->task.link);
}

void crossings_init(struct rsvp_user *user)
{
	user->requested = on_requested;
	user->reserved = on_reserved;
	user->ended = on_ended;
}
