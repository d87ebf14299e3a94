// SPDX-License-Identifier: GPL-2.0
/* A Path comes from a customer, from the core, or through a trunk.
 *
 * A GVPW shuffles (RFC 5251, section 4.3.1.1): in the core the LSP is named by
 * PPIs. A GVPXC nests it, with the customer's names. Either way both edges check
 * that their port imports the other.
 */

#include "lib/log.h"
#include "service/gvpn/gvsi.h"

/* RFC 6003, section 7 */
#define ETHERNET_MTU_MIN 46

static const struct rsvp_request *asked(const struct crossing *x)
{
	return &x->ends[UPSTREAM].leg->request;
}

static bool covers(const struct rsvp_node *node, const struct addr *addr)
{
	struct prefix prefix = { node->id.addr, (uint8_t)node->bits };

	prefix_clear_host_bits(&prefix);
	return prefix_contains(&prefix, addr);
}

static bool names(const struct rsvp_node *node, const struct port_id *id)
{
	return covers(node, &id->addr) &&
	       (!node->id.index || node->id.index == id->index);
}

/* Where it goes next: the first hop of its route, or else its session's end. */
static struct port_id next_stop(const struct rsvp_request *request)
{
	return request->route.count ? request->route.hop[0].id :
				      port_id_of(&request->key.endpoint, 0);
}

/* @port is NULL for a link of the core, or a trunk. */
static uint32_t check_request(struct crossing *x, const struct gvpn_port *port)
{
	const struct rsvp_request *request = asked(x);
	const struct rsvp_traffic *traffic = &request->traffic;
	bool labels = !port || port->config->channel == SWITCH_LABEL;

	if (port ? !port_switches(port, request->switching) :
		   request->switching != GMPLS_PSC)
		return crossing_refuse(
			x, RSVP_BAD_SWITCHING,
			"it asks for a channel of the kind '%s'",
			gmpls_switching_text(request->switching).s);
	if (port ? request->encoding != port_descriptor(port).encoding :
		   request->encoding != GMPLS_PACKET &&
			    request->encoding != GMPLS_ETHERNET)
		return crossing_refuse(x, RSVP_BAD_ENCODING,
				       "it asks for the encoding %u",
				       request->encoding);
	if (traffic->form != RSVP_INTSERV && traffic->form != RSVP_ETHERNET)
		return crossing_refuse(x, RSVP_UNSUPPORTED_SERVICE,
				       "its Tspec has the C-Type %u",
				       traffic->form);
	if (traffic->rate < BANDWIDTH_MIN || traffic->rate > BANDWIDTH_MAX ||
	    (traffic->form == RSVP_ETHERNET && traffic->mtu < ETHERNET_MTU_MIN))
		return crossing_refuse(
			x, RSVP_BAD_TSPEC,
			"its bandwidth or its MTU is out of range");
	if (!request->bidirectional)
		return crossing_refuse(x, RSVP_BAD_LABEL,
				       "it has no upstream label");
	if (labels ? request->restricted : request->excludes_upstream)
		return crossing_refuse(x, RSVP_LABEL_SET,
				       "its Label Set cannot be met");
	return RSVP_OK;
}

static uint32_t check_mtu(struct crossing *x, const struct gvpn_port *port)
{
	uint32_t mtu = service_config_of(port->vpn)->mtu;

	if (x->request.traffic.form == RSVP_ETHERNET &&
	    x->request.traffic.mtu > mtu)
		return crossing_refuse(x, RSVP_UNSUPPORTED_SERVICE,
				       "its MTU is %u, and ours %u",
				       x->request.traffic.mtu, mtu);
	return RSVP_OK;
}

static bool suits(const struct gvpn_port *port, const struct pit_entry *entry)
{
	return !entry->channels.switching ||
	       port_switches(port, entry->channels.switching);
}

static uint32_t check_channels(struct crossing *x, const struct gvpn_port *port,
			       const struct pit_entry *far)
{
	if (!suits(port, far))
		return crossing_refuse(
			x, RSVP_BAD_SWITCHING, "%s switches '%s', and %s '%s'",
			port->config->port.s,
			gmpls_switching_text(port_descriptor(port).switching).s,
			port_id_text(&far->cpi).s,
			gmpls_switching_text(far->channels.switching).s);
	return check_mtu(x, port);
}

/* The last step: to the customer on @port, from the port @source. */
static uint32_t deliver(struct crossing *x, struct gvpn_port *port,
			const struct port_id *source)
{
	const struct pit_entry *entry = table_find(port->vpn, source);
	struct rsvp_route *route = &x->request.route;

	if (!port_imports(port, entry))
		return crossing_refuse(x, RSVP_POLICY,
				       "%s does not import the port %s",
				       port->config->port.s,
				       port_id_text(source).s);
	if (x->request.encoding != port_descriptor(port).encoding)
		return crossing_refuse(x, RSVP_BAD_SWITCHING,
				       "%s has other channels",
				       port->config->port.s);
	x->from = entry->cpi;
	x->to = port->far;
	x->ends[DOWNSTREAM].far_ppi = *source;
	x->request.recorded = (struct port_id){};
	if ((route->count || port->far.index) &&
	    !rsvp_route_prepend(route, &port->far))
		return crossing_refuse(x, RSVP_BAD_ROUTE,
				       "its route is too long");
	return check_channels(x, port, entry) ?:
		       end_on_port(&x->ends[DOWNSTREAM], port);
}

/* RFC 3209, section 4.3.4.1. A strict hop that is no address of the link is left
 * for the next router to recognise.
 */
uint32_t crossing_steer(struct crossing *x)
{
	struct rsvp_route *route = &x->request.route;
	struct port_id stop = next_stop(&x->request);
	struct via via;
	uint32_t error =
		core_next_hop(x->gmpls, &stop.addr, crossing_rate(x), &via);

	if (error == RSVP_NO_BANDWIDTH)
		return crossing_refuse(x, error,
				       "the core has no bandwidth towards %s",
				       addr_text(&stop.addr).s);
	if (error)
		return crossing_refuse(
			x,
			route->count && !route->hop[0].loose ?
				RSVP_BAD_STRICT_NODE :
				error,
			"no route to %s leaves by one of 'core.interfaces'",
			addr_text(&stop.addr).s);
	if (route->count && route->hop[0].loose &&
	    !covers(route->hop, &via.address) &&
	    !rsvp_route_prepend(route,
				&(struct port_id){ .addr = via.address }))
		return crossing_refuse(x, RSVP_BAD_ROUTE,
				       "its route is too long");
	return end_on_link(&x->ends[DOWNSTREAM], &via);
}

/* The ports of one edge share an address, and their customers choose the tunnel ID.
 * So the extended ID is what keeps their sessions apart.
 */
void crossing_address(struct crossing *x, const struct port_id *sender,
		      const struct port_id *target, const struct addr *edge)
{
	struct rsvp_request *request = &x->request;
	uint32_t unique = x->gmpls->io->random(x->gmpls->io);

	request->key.endpoint = target->addr;
	request->key.sender = sender->addr;
	request->key.extended = (struct addr){ .family = target->addr.family };
	memcpy(request->key.extended.bytes, &unique, sizeof(unique));
	request->sender_index = sender->index;
	if (!addr_equal(edge, &target->addr))
		rsvp_route_add(&request->route,
			       &(struct port_id){ .addr = *edge }, true);
	rsvp_route_add(&request->route, target, true);
}

static int merit(const struct gvpn_port *port, const struct pit_entry *entry,
		 uint64_t rate)
{
	return 4 * suits(port, entry) + 2 * (entry->channels.free >= rate) +
	       entry->local;
}

/* Without an index, any port of that node will do (RFC 4208, section 2). */
static const struct pit_entry *find_target(const struct gvpn_port *port,
					   const struct port_id *cpi,
					   uint64_t rate)
{
	const struct pit_entry *best = NULL;

	hash_for_each(struct pit_entry, entry, &port->vpn->table, hash) {
		if (!addr_equal(&entry->cpi.addr, &cpi->addr) ||
		    (cpi->index && cpi->index != entry->cpi.index) ||
		    !port_imports(port, entry))
			continue;
		if (!best || merit(port, entry, rate) > merit(port, best, rate))
			best = entry;
	}
	return best;
}

static bool is_near(const struct gvpn_port *port, const struct rsvp_node *node)
{
	const struct gvsi *gvsi = port->vpn->gvsi;

	return names(node, &port->near) || names(node, &port->far) ||
	       (!node->id.index &&
		(covers(node, &port->neighbor->peer.local) ||
		 (gvsi && covers(node, &gvsi->route.cpi.addr))));
}

/* Leaves of the route what lies beyond the target (RFC 5251, section 4.3.1.3;
 * section 3.3 of the draft).
 */
static uint32_t choose_target(struct crossing *x, const struct gvpn_port *port,
			      const struct pit_entry **target)
{
	struct rsvp_route *route = &x->request.route;
	const struct gvsi *gvsi = port->vpn->gvsi;

	while (route->count && is_near(port, route->hop))
		rsvp_route_shift(route);
	x->to = next_stop(&x->request);
	if (!gvsi && (route->count > 1 ||
		      !addr_equal(&x->to.addr, &x->request.key.endpoint)))
		return crossing_refuse(x, RSVP_BAD_ROUTE,
				       "its route names more than its target");

	*target = find_target(port, &x->to, crossing_rate(x));
	if (!*target && gvsi)
		*target = ted_egress(port, &x->to, crossing_rate(x));
	if (!*target)
		return crossing_refuse(x, RSVP_NO_ROUTE,
				       "the port's table has no way to it");
	/* The node's own end of that link is no hop for the customer. */
	while (route->count && (names(route->hop, &(*target)->cpi) ||
				(gvsi && ted_is_own(gvsi, &route->hop[0].id))))
		rsvp_route_shift(route);
	x->to = (*target)->cpi;
	return RSVP_OK;
}

/* It may ask for all its circuits at once, and then at 'request-rate'. */
static bool is_too_eager(struct gvpn_port *port)
{
	uint64_t now = port->vpn->gmpls->pe->now(),
		 cost = 1000 / port->config->request_rate;

	port->credit_at = MAX(port->credit_at, now);
	if (port->credit_at - now > cost * port->config->circuit_limit)
		return true;
	port->credit_at += cost;
	return false;
}

static uint32_t enter(struct crossing *x, struct gvpn_port *port)
{
	const struct pit_entry *target = NULL;
	struct gvpn_port *egress;
	uint32_t error;

	if (is_too_eager(port))
		return crossing_refuse(x, RSVP_POLICY,
				       "it asks faster than 'request-rate'");
	if (!port->vpn->gvsi &&
	    !addr_equal(&x->request.key.sender, &port->far.addr))
		return crossing_refuse(x, RSVP_POLICY,
				       "its sender, %s, is not the port's CPI",
				       addr_text(&x->request.key.sender).s);
	x->from = port->far;
	error = choose_target(x, port, &target)		?:
			check_channels(x, port, target) ?:
			end_on_port(&x->ends[UPSTREAM], port);
	if (error)
		return error;
	x->ends[UPSTREAM].far_ppi = target->ppi;

	egress = port_by_ppi(x->gmpls, &target->ppi);
	if (egress)
		return deliver(x, egress, &port->ppi);
	if (!port->vpn->gvsi) {
		crossing_address(x, &port->ppi, &target->ppi,
				 &target->next_hop);
		return crossing_steer(x);
	}
	x->request.recorded = port->ppi;
	if (!rsvp_route_prepend(&x->request.route, &target->ppi))
		return crossing_refuse(x, RSVP_BAD_ROUTE,
				       "its route is too long");
	return trunk_carry(x, port->vpn, &target->next_hop);
}

/* The hop names the sender's end of the link. Without that, there must be one. */
static struct gvpn_port *find_port(const struct neighbor *neighbor,
				   const struct port_id *id)
{
	list_for_each(struct gvpn_port, port, &neighbor->vpn->ports, of_vpn)
		if (port->neighbor == neighbor && !port->fault &&
		    (port_id_is_set(id) ? same_bytes(id, &port->far) :
					  neighbor->users == 1))
			return port;
	return NULL;
}

static uint32_t from_port(struct crossing *x, const struct neighbor *neighbor)
{
	struct gvpn_port *port =
		find_port(neighbor, &x->ends[UPSTREAM].leg->hop.interface);
	uint32_t error;

	if (!port)
		return crossing_refuse(x, RSVP_UNKNOWN_INTERFACE,
				       "it names no port that is up");
	port->requests++;
	error = check_request(x, port);
	if (!error)
		error = gvpn_config(port->vpn)->is_ce ?
				check_mtu(x, port) ?: call_answer(x, port) :
				enter(x, port);
	if (error) {
		port->refusals++;
		port->last_refusal =
			textf("to %s: %s", port_id_text(&x->to).s, x->why.s);
	}
	return error;
}

static uint32_t from_trunk(struct crossing *x, struct trunk *trunk)
{
	struct gvpn_port *port =
		port_by_ppi(x->gmpls, &x->request.route.hop[0].id);
	const struct pit_entry *source =
		port ? table_find(port->vpn, &asked(x)->recorded) : NULL;

	if (!port)
		return crossing_refuse(x, RSVP_NO_ROUTE,
				       "its route names no port that is up");
	if (source && !addr_equal(&source->next_hop, &trunk->far))
		return crossing_refuse(x, RSVP_POLICY,
				       "its port is at another edge");
	end_in_trunk(&x->ends[UPSTREAM], trunk);
	rsvp_route_shift(&x->request.route);
	return deliver(x, port, &asked(x)->recorded);
}

static uint32_t unshuffle(struct crossing *x, struct gvpn_port *port)
{
	struct port_id source = x->from;
	struct rsvp_key *key = &x->request.key;
	uint32_t error = deliver(x, port, &source);

	key->endpoint = x->to.addr;
	key->sender = x->from.addr;
	key->extended = key->sender.family == key->endpoint.family ?
				key->sender :
				(struct addr){ .family = key->endpoint.family };
	x->request.sender_index = x->from.index;
	return error;
}

static bool is_ours(const struct crossing *x, const struct rsvp_node *node)
{
	const struct pe *pe = x->gmpls->pe;

	if (covers(node, &x->ends[UPSTREAM].leg->peer->local) ||
	    covers(node, &pe->config->router_id) ||
	    port_by_ppi(x->gmpls, &node->id))
		return true;
	hash_for_each(struct own_address, own, &pe->own_addresses, hash)
		if (covers(node, &own->addr))
			return true;
	return config_is_own(pe->config, &node->id.addr);
}

static uint32_t from_core(struct crossing *x, const struct neighbor *neighbor)
{
	struct rsvp_node end = { x->to, prefix_of_host(&x->to.addr).len,
				 false };
	struct rsvp_route *route = &x->request.route;
	uint32_t error = end_on_link(&x->ends[UPSTREAM], &neighbor->via);
	struct gvpn_port *port;

	if (error)
		return error;
	if (route->count && !is_ours(x, route->hop))
		return crossing_refuse(x, RSVP_BAD_FIRST_HOP,
				       "its route starts at %s",
				       port_id_text(&route->hop[0].id).s);
	for (; route->count && is_ours(x, route->hop); rsvp_route_shift(route))
		if (addr_equal(&route->hop[0].id.addr, &end.id.addr))
			end.id = route->hop[0].id;
	if (route->count || !is_ours(x, &end))
		return crossing_steer(x);

	x->to = end.id;
	if (end.id.index > INT32_MAX)
		return trunk_answer(x, end.id.index);
	port = port_by_ppi(x->gmpls, &end.id);
	if (!port)
		return crossing_refuse(x, RSVP_NO_ROUTE,
				       "no port that is up has that PPI");
	return unshuffle(x, port);
}

static uint32_t admit(struct crossing *x, const struct neighbor *neighbor)
{
	if (x->gmpls->n_crossings > x->gmpls->rsvp.config->lsp_limit)
		return crossing_refuse(x, RSVP_ADMISSION,
				       "'rsvp.lsp-limit' is reached");
	if (neighbor->vpn && !neighbor->trunk)
		return from_port(x, neighbor);
	return check_request(x, NULL)  ?:
		       neighbor->trunk ? from_trunk(x, neighbor->trunk) :
					 from_core(x, neighbor);
}

uint32_t crossing_admit(struct crossing *x)
{
	const struct neighbor *neighbor =
		neighbor_of(x->ends[UPSTREAM].leg->peer);
	uint32_t error;

	x->request = *asked(x);
	x->request.recorded = (struct port_id){};
	x->from = port_id_of(&x->request.key.sender, x->request.sender_index);
	x->to = port_id_of(&x->request.key.endpoint, 0);
	error = admit(x, neighbor);
	if (error)
		log_info("%s: refused an LSP from %s to %s: %s",
			 neighbor->vpn ? neighbor->vpn->service->name.s :
					 "rsvp",
			 port_id_text(&x->from).s, port_id_text(&x->to).s,
			 x->why.s);
	return error;
}
