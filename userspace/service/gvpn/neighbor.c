// SPDX-License-Identifier: GPL-2.0
/* On a customer's link only the configured peer is heard. On a core interface any
 * router on the link is, and the far end of a trunk.
 */

#include <errno.h>

#include "lib/log.h"
#include "service/gvpn/gvsi.h"

#define CORE_NEIGHBORS_MAX 1024
/* More than the ports of one control channel can admit. */
#define CUSTOMER_LEGS_MAX 8192
#define IDLE_CHECK SECONDS(60)

struct outlet {
	struct hash_node hash;
	struct datagram_socket socket;
	struct gmpls *gmpls;
	size_t users;
};

static struct outlet *outlet_find(const struct gmpls *gmpls,
				  enum datagram_kind kind, int family,
				  int ifindex)
{
	struct datagram_key key = { ifindex, kind, (uint16_t)family };

	return hash_find(&gmpls->outlets, &key, sizeof(key), struct outlet,
			 hash);
}

struct neighbor *neighbor_find(const struct gmpls *gmpls, const struct via *via)
{
	return hash_find(&gmpls->neighbors, via, sizeof(*via), struct neighbor,
			 hash);
}

static void reject(struct gmpls *gmpls, enum gmpls_rejection cause,
		   const struct via *from, const char *why)
{
	gmpls->rejections[cause]++;
	if (log_allowed(&gmpls->next_log, gmpls->pe->now()))
		log_warning("gmpls: ignored a message from %s on %s: %s",
			    addr_text(&from->address).s,
			    link_name(&gmpls->pe->links, from->ifindex), why);
}

static bool is_on_link(struct pe *pe, const struct via *via)
{
	struct hops hops;
	bool exact;

	if (addr_is_link_local(&via->address))
		return true;
	if (dataplane_get_route(pe->dp, &via->address, &hops, &exact))
		return false;
	for (const struct hop *hop = hops.hop; hop < hops.hop + hops.count;
	     hop++)
		if (hop->ifindex == via->ifindex &&
		    addr_equal(&hop->gateway, &via->address))
			return true;
	return false;
}

static struct neighbor *find_in_core(struct gmpls *gmpls, struct via *from,
				     const struct rsvp_msg *msg)
{
	struct trunk *trunk = trunk_find(gmpls, &msg->hop.interface);
	struct neighbor *neighbor;

	/* RFC 4206, section 6.1.1 */
	if (trunk)
		return trunk_is_up(trunk) &&
				       addr_equal(&trunk->far, &from->address) ?
			       &trunk->neighbor :
			       NULL;
	if (msg->hop.address.family)
		from->address = msg->hop.address;
	neighbor = neighbor_find(gmpls, from);
	if (neighbor || !is_on_link(gmpls->pe, from))
		return neighbor;
	return neighbor_in_core(gmpls, from);
}

static void on_rsvp(struct gmpls *gmpls, struct via *from,
		    struct cursor payload)
{
	struct neighbor *neighbor;
	struct rsvp_msg msg;
	const char *problem = rsvp_decode(payload, &msg);

	if (problem) {
		reject(gmpls, GMPLS_MALFORMED, from,
		       textf("it has %s", problem).s);
		return;
	}
	neighbor = core_names(gmpls->pe, from->ifindex) ?
			   find_in_core(gmpls, from, &msg) :
			   neighbor_find(gmpls, from);
	if (neighbor)
		rsvp_input(&neighbor->peer, &msg);
	else
		reject(gmpls, GMPLS_STRANGER, from, "it is no neighbor");
}

static bool on_ospf(struct gmpls *gmpls, const struct via *from,
		    struct cursor payload)
{
	const struct neighbor *neighbor = neighbor_find(gmpls, from);

	return neighbor && neighbor->vpn && neighbor->vpn->gvsi &&
	       gvsi_input(neighbor->vpn->gvsi, from, payload);
}

static void on_datagram(struct datagram_socket *socket,
			const struct addr *source, struct cursor payload)
{
	struct gmpls *gmpls =
		container_of(socket, struct outlet, socket)->gmpls;
	struct via from = { .ifindex = socket->key.ifindex,
			    .address = *source };

	if (socket->key.kind == DATAGRAM_RSVP)
		on_rsvp(gmpls, &from, payload);
	else if (socket->key.kind == DATAGRAM_OSPF ?
			 !on_ospf(gmpls, &from, payload) :
			 !gvsis_tunnel_input(gmpls, source, payload))
		gmpls->rejections[GMPLS_STRANGER]++;
}

struct outlet *outlet_get(struct gmpls *gmpls, enum datagram_kind kind,
			  int family, int ifindex, struct text *error)
{
	struct outlet *outlet = outlet_find(gmpls, kind, family, ifindex);
	int err;

	if (outlet) {
		outlet->users++;
		return outlet;
	}
	outlet = xzalloc(sizeof(*outlet));
	outlet->socket.key =
		(struct datagram_key){ ifindex, kind, (uint16_t)family };
	outlet->socket.input = on_datagram;
	outlet->gmpls = gmpls;
	outlet->users = 1;
	err = gmpls->io->open(gmpls->io, &outlet->socket);
	if (err) {
		*error = textf("cannot open a socket on %s: %s%s",
			       link_name(&gmpls->pe->links, ifindex),
			       strerror(-err),
			       err == -EPERM ? "; it takes CAP_NET_RAW" : "");
		pe_retry_later(gmpls->pe);
		free(outlet);
		return NULL;
	}
	hash_add(&gmpls->outlets, &outlet->hash, &outlet->socket.key,
		 sizeof(outlet->socket.key));
	return outlet;
}

void outlet_put(struct outlet *outlet)
{
	if (!outlet || --outlet->users)
		return;
	outlet->gmpls->io->close(&outlet->socket);
	hash_del(&outlet->gmpls->outlets, &outlet->hash);
	free(outlet);
}

void outlet_send(struct outlet *outlet, const struct datagram *datagram)
{
	if (outlet)
		outlet->gmpls->io->send(&outlet->socket, datagram);
}

bool core_has_room(const struct gmpls *gmpls, int ifindex, uint64_t rate)
{
	const struct link *link = link_by_index(&gmpls->pe->links, ifindex);
	uint64_t limit = gmpls->rsvp.config->link_bandwidth;

	return link && (!limit || !rate || link->reserved + rate <= limit);
}

uint32_t core_next_hop(struct gmpls *gmpls, const struct addr *dest,
		       uint64_t rate, struct via *via)
{
	uint32_t error = RSVP_NO_ROUTE;
	struct hops hops;
	bool exact;

	if (dataplane_get_route(gmpls->pe->dp, dest, &hops, &exact))
		return error;
	for (const struct hop *hop = hops.hop; hop < hops.hop + hops.count;
	     hop++) {
		if (!core_names(gmpls->pe, hop->ifindex))
			continue;
		*via = (struct via){ .ifindex = hop->ifindex,
				     .address = hop->gateway };
		if (core_has_room(gmpls, hop->ifindex, rate))
			return RSVP_OK;
		error = RSVP_NO_BANDWIDTH;
	}
	return error;
}

void gmpls_send_far(struct gmpls *gmpls, enum datagram_kind kind,
		    const struct addr *dest, struct cursor payload)
{
	const struct addr *source =
		config_transport_address(gmpls->pe->config, dest->family);
	struct via via;

	if (source && !core_next_hop(gmpls, dest, 0, &via))
		outlet_send(outlet_find(gmpls, kind, dest->family, via.ifindex),
			    &(struct datagram){ *source, *dest, UINT8_MAX,
						payload });
}

static void send_rsvp(struct rsvp_peer *peer, uint8_t ttl,
		      struct cursor message)
{
	const struct neighbor *neighbor = neighbor_of(peer);

	if (neighbor->trunk)
		gmpls_send_far(neighbor->gmpls, DATAGRAM_RSVP, &peer->remote,
			       message);
	else
		outlet_send(outlet_find(neighbor->gmpls, DATAGRAM_RSVP,
					peer->remote.family,
					neighbor->via.ifindex),
			    &(struct datagram){ peer->local, peer->remote, ttl,
						message });
}

static uint32_t draw(struct rsvp_user *user)
{
	struct datagram_io *io =
		container_of(user, struct gmpls, from_rsvp)->io;

	return io->random(io);
}

static void on_peer_changed(struct rsvp_peer *peer, const char *why)
{
	const struct neighbor *neighbor = neighbor_of(peer);

	pe_report_session(neighbor->gmpls->pe, "rsvp", &peer->remote, !why,
			  why);
	if (neighbor->vpn && !why)
		calls_wake(neighbor->vpn);
}

static struct neighbor *neighbor_new(struct gmpls *gmpls, const struct via *via,
				     const struct addr *local, size_t limit)
{
	struct neighbor *neighbor = xzalloc(sizeof(*neighbor));

	neighbor->gmpls = gmpls;
	neighbor->via = *via;
	neighbor->peer.local = *local;
	neighbor->peer.remote = via->address;
	neighbor->peer.limit = limit;
	hash_add(&gmpls->neighbors, &neighbor->hash, &neighbor->via,
		 sizeof(*via));
	rsvp_peer_start(&gmpls->rsvp, &neighbor->peer);
	return neighbor;
}

static void neighbor_free(struct neighbor *neighbor, const char *why)
{
	rsvp_peer_stop(&neighbor->peer, why);
	neighbor->gmpls->n_core_neighbors -= !neighbor->vpn;
	outlet_put(neighbor->outlet);
	hash_del(&neighbor->gmpls->neighbors, &neighbor->hash);
	free(neighbor);
}

struct neighbor *neighbor_get(struct gvpn *vpn, const struct via *via,
			      const struct addr *local, struct text *error)
{
	struct neighbor *neighbor = neighbor_find(vpn->gmpls, via);
	struct outlet *outlet;

	if (neighbor && (neighbor->vpn != vpn ||
			 !addr_equal(local, &neighbor->peer.local))) {
		*error = textf(
			"another port knows %s by another address of ours",
			addr_text(&via->address).s);
		pe_retry_later(vpn->gmpls->pe);
		return NULL;
	}
	if (!neighbor) {
		outlet = outlet_get(vpn->gmpls, DATAGRAM_RSVP, local->family,
				    via->ifindex, error);
		if (!outlet)
			return NULL;
		neighbor =
			neighbor_new(vpn->gmpls, via, local, CUSTOMER_LEGS_MAX);
		neighbor->vpn = vpn;
		neighbor->outlet = outlet;
	}
	neighbor->users++;
	return neighbor;
}

void neighbor_put(struct neighbor *neighbor, const char *why)
{
	if (!--neighbor->users)
		neighbor_free(neighbor, why);
}

/* That in the neighbour's subnet, or else any that the link or the router has. */
static const struct addr *address_towards(const struct pe *pe,
					  const struct via *via)
{
	const struct link *link = link_by_index(&pe->links, via->ifindex);
	const struct addr *found =
		config_transport_address(pe->config, via->address.family);

	if (!link || !link_works(link) || !core_names(pe, via->ifindex))
		return NULL;
	array_for_each(prefix, &link->addresses) {
		struct prefix subnet = *prefix;

		prefix_clear_host_bits(&subnet);
		if (prefix_contains(&subnet, &via->address))
			return &prefix->addr;
		if (prefix->addr.family == via->address.family &&
		    !addr_is_link_local(&prefix->addr))
			found = &prefix->addr;
	}
	return found;
}

struct neighbor *neighbor_in_core(struct gmpls *gmpls, const struct via *via)
{
	const struct addr *local = address_towards(gmpls->pe, via);
	struct neighbor *neighbor = neighbor_find(gmpls, via);

	if (neighbor || !local ||
	    !outlet_find(gmpls, DATAGRAM_RSVP, local->family, via->ifindex))
		return neighbor;
	if (gmpls->n_core_neighbors == CORE_NEIGHBORS_MAX) {
		gmpls->rejections[GMPLS_NO_ROOM]++;
		return NULL;
	}
	if (!gmpls->n_core_neighbors++)
		timer_after(&gmpls->pe->timers, &gmpls->idle, IDLE_CHECK);
	return neighbor_new(gmpls, via, local, SIZE_MAX);
}

static void on_idle_timer(struct timer *timer)
{
	struct gmpls *gmpls = container_of(timer, struct gmpls, idle);

	hash_for_each(struct neighbor, neighbor, &gmpls->neighbors, hash)
		if (!neighbor->vpn && !neighbor->peer.heard &&
		    !rsvp_peer_legs(&neighbor->peer))
			neighbor_free(neighbor, "it is idle");
	timer_after(&gmpls->pe->timers, timer,
		    gmpls->n_core_neighbors ? IDLE_CHECK : NEVER);
}

static bool has_family(const struct pe *pe, const struct link *link, int family)
{
	array_for_each(prefix, &link->addresses)
		if (prefix->addr.family == family)
			return true;
	return config_transport_address(pe->config, family);
}

static void open_on(struct gmpls *gmpls, const struct link *link,
		    enum datagram_kind kind)
{
	for (int i = 0; i < N_FAMILIES; i++) {
		int family = i == IPV4 ? AF_INET : AF_INET6;
		struct outlet *outlet = has_family(gmpls->pe, link, family) ?
						outlet_get(gmpls, kind, family,
							   link->info.ifindex,
							   &gmpls->problem) :
						NULL;

		buf_put(&gmpls->core_outlets, &outlet, sizeof(struct outlet *));
	}
}

void neighbors_sync_core(struct gmpls *gmpls, bool on)
{
	struct buf old = gmpls->core_outlets;
	struct text problem = gmpls->problem;
	struct pe *pe = gmpls->pe;
	bool tunnels = false;

	hash_for_each(struct neighbor, neighbor, &gmpls->neighbors, hash) {
		const struct addr *local =
			on ? address_towards(pe, &neighbor->via) : NULL;

		if (!neighbor->vpn &&
		    (!local || !addr_equal(local, &neighbor->peer.local)))
			neighbor_free(neighbor,
				      "the link to the neighbor has gone");
	}

	list_for_each(struct gvpn, vpn, &gmpls->vpns, link)
		tunnels |= !!vpn->gvsi;
	gmpls->core_outlets = (struct buf){};
	gmpls->problem = (struct text){ "" };
	array_for_each(name, &pe->config->core.interfaces) {
		const struct link *link = on ? link_by_name(&pe->links, name) :
					       NULL;

		if (link)
			open_on(gmpls, link, DATAGRAM_RSVP);
		if (link && tunnels)
			open_on(gmpls, link, DATAGRAM_TUNNEL);
	}
	for (size_t i = 0; i < old.len / sizeof(struct outlet *); i++)
		outlet_put(((struct outlet **)old.data)[i]);
	buf_free(&old);
	if (gmpls->problem.s[0] && strcmp(problem.s, gmpls->problem.s) != 0)
		pe_fail(pe, "rsvp", gmpls->problem.s);
}

void neighbors_init(struct gmpls *gmpls)
{
	gmpls->from_rsvp.send = send_rsvp;
	gmpls->from_rsvp.random = draw;
	gmpls->from_rsvp.peer_changed = on_peer_changed;
	gmpls->idle.fire = on_idle_timer;
}
