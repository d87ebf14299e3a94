// SPDX-License-Identifier: GPL-2.0
/* To the customer all GVSIs are one router (section 3.1 of the draft), and that
 * router's LSAs can have only one author.
 *
 * So among themselves the GVSIs have router IDs of their own. Each floods a share:
 * an LSA that no customer sees, with its TE links and the GVSIs that it is adjacent
 * to. Of those that the shares connect, the one with the lowest ID leads, and makes
 * the node's LSAs from all their shares.
 */

#include "service/gvpn/gvsi.h"

/* Between GVSIs, which leaves room for the tunnel on most paths. */
#define TUNNEL_MTU 1300
/* So that the Router-LSA fits a packet. */
#define NODE_LINKS_MAX 5000

static struct gvsi *gvsi_of(const struct ospf *ospf)
{
	return container_of(ospf, struct gvsi, ospf);
}

static uint32_t hash_of(const void *bytes, size_t len)
{
	unsigned int value;

	HASH_VALUE(bytes, len, value);
	return value;
}

void gvsi_touch(struct gvsi *gvsi)
{
	if (gvsi)
		gmpls_queue(gvsi->vpn->gmpls, &gvsi->task);
}

bool gvsi_is_fellow(const struct gvsi *gvsi, const struct pit_entry *entry)
{
	return !entry->local && same_bytes(&entry->cpi, &gvsi->route.cpi) &&
	       entry_has_target(entry,
				config_targets(service_config_of(gvsi->vpn),
					       false));
}

static void send_packet(struct ospf_link *link, struct cursor packet)
{
	const struct adjacency *adjacency =
		container_of(link, struct adjacency, link);
	struct gvsi *gvsi = adjacency->gvsi;
	struct buf out = {};

	if (!link->internal) {
		outlet_send(adjacency->outlet,
			    &(struct datagram){ adjacency->local,
						addr_from_u32(OSPF_ALL_ROUTERS),
						1, packet });
		return;
	}
	ospf_tunnel_encode(&out, adjacency->far, &gvsi->route.cpi.addr, packet);
	gmpls_send_far(gvsi->vpn->gmpls, DATAGRAM_TUNNEL,
		       &adjacency->via.address, cursor_of(out.data, out.len));
	buf_free(&out);
}

static void on_adjacency(struct ospf_link *link, const char *why)
{
	const struct adjacency *adjacency =
		container_of(link, struct adjacency, link);

	pe_report_session(adjacency->gvsi->vpn->gmpls->pe, "ospf",
			  &adjacency->via.address, !why, why);
	gvsi_touch(adjacency->gvsi);
}

static void on_lsa(struct ospf *ospf, const struct lsa_key *key)
{
	if (lsa_is_opaque(key, OPAQUE_SHARE) &&
	    key->router != gvsi_of(ospf)->number)
		gvsi_touch(gvsi_of(ospf));
}

static bool is_ours(const struct ospf *ospf, const struct lsa_key *key)
{
	const struct gvsi *gvsi = gvsi_of(ospf);

	return lsa_is_opaque(key, OPAQUE_SHARE) ?
		       key->router == gvsi->number :
		       gvsi->leads && key->router == gvsi_node_id(gvsi);
}

static const struct ospf_user from_ospf = { send_packet, on_adjacency, on_lsa,
					    is_ours };

static struct adjacency *adjacency_find(const struct gvsi *gvsi,
					const struct via *via, uint32_t far)
{
	list_for_each(struct adjacency, adjacency, &gvsi->adjacencies, of_gvsi)
		if (same_bytes(&adjacency->via, via) && adjacency->far == far)
			return adjacency;
	return NULL;
}

bool gvsi_input(struct gvsi *gvsi, const struct via *from, struct cursor packet)
{
	struct adjacency *adjacency = adjacency_find(gvsi, from, 0);

	if (adjacency)
		ospf_input(&adjacency->link, packet);
	return adjacency;
}

bool gvsis_tunnel_input(struct gmpls *gmpls, const struct addr *source,
			struct cursor packet)
{
	struct via from = { .address = *source };
	struct ospf_header header;
	struct cursor body;
	uint32_t key;

	if (!ospf_tunnel_decode(&packet, &key) ||
	    ospf_decode(packet, &header, &body))
		return false;
	list_for_each(struct gvpn, vpn, &gmpls->vpns, link) {
		struct adjacency *adjacency =
			vpn->gvsi && vpn->gvsi->number == key ?
				adjacency_find(vpn->gvsi, &from,
					       header.router) :
				NULL;

		if (adjacency) {
			ospf_input(&adjacency->link, packet);
			return true;
		}
	}
	return false;
}

static struct adjacency *adjacency_new(struct gvsi *gvsi, const struct via *via,
				       uint32_t far)
{
	struct adjacency *adjacency = xzalloc(sizeof(*adjacency));

	adjacency->gvsi = gvsi;
	adjacency->via = *via;
	adjacency->far = far;
	list_add(&gvsi->adjacencies, &adjacency->of_gvsi);
	return adjacency;
}

static void adjacency_free(struct adjacency *adjacency)
{
	ospf_link_stop(&adjacency->link, "its control channel has gone");
	outlet_put(adjacency->outlet);
	list_del(&adjacency->of_gvsi);
	free(adjacency);
}

static void meet_gvsi(struct gvsi *gvsi, const struct pit_entry *entry)
{
	struct via via = { .address = entry->next_hop };
	struct adjacency *adjacency =
		adjacency_find(gvsi, &via, entry->ppi.index);

	if (!adjacency) {
		adjacency = adjacency_new(gvsi, &via, entry->ppi.index);
		adjacency->link = (struct ospf_link){ .own_id = gvsi->number,
						      .mtu = TUNNEL_MTU,
						      .internal = true };
		ospf_link_start(&gvsi->ospf, &adjacency->link);
	}
	adjacency->seen = true;
}

static void meet_customer(struct gvsi *gvsi, const struct neighbor *neighbor)
{
	struct gmpls *gmpls = gvsi->vpn->gmpls;
	const struct link *link =
		link_by_index(&gmpls->pe->links, neighbor->via.ifindex);
	struct adjacency *adjacency = adjacency_find(gvsi, &neighbor->via, 0);
	struct outlet *outlet = NULL;

	if (link && !adjacency)
		outlet = outlet_get(gmpls, DATAGRAM_OSPF, AF_INET,
				    link->info.ifindex, &gvsi->problem);
	if (!link || (!adjacency && !outlet))
		return;
	adjacency = adjacency ?: adjacency_new(gvsi, &neighbor->via, 0);
	adjacency->local = neighbor->peer.local;
	adjacency->link.mtu = (uint16_t)MIN(link->info.mtu, UINT16_MAX);
	array_for_each(prefix, &link->addresses)
		if (addr_equal(&prefix->addr, &adjacency->local))
			adjacency->link.mask =
				prefix->len % 32 ? ~0U << (32 - prefix->len) :
						   0;
	adjacency->seen = true;
	if (outlet) {
		adjacency->outlet = outlet;
		adjacency->link.own_id = gvsi_node_id(gvsi);
		ospf_link_start(&gvsi->ospf, &adjacency->link);
	}
}

static bool speaks_ospf(const struct gvpn_port *port)
{
	return !port->fault && port->neighbor->via.address.family == AF_INET;
}

static void sync_adjacencies(struct gvsi *gvsi)
{
	gvsi->problem = (struct text){ "" };
	list_for_each(struct adjacency, adjacency, &gvsi->adjacencies, of_gvsi)
		adjacency->seen = false;
	hash_for_each(struct pit_entry, entry, &gvsi->vpn->table, hash)
		if (gvsi_is_fellow(gvsi, entry) && entry->ppi.index)
			meet_gvsi(gvsi, entry);
	list_for_each(struct gvpn_port, port, &gvsi->vpn->ports, of_vpn)
		if (speaks_ospf(port))
			meet_customer(gvsi, port->neighbor);
	list_for_each(struct adjacency, adjacency, &gvsi->adjacencies, of_gvsi)
		if (!adjacency->seen)
			adjacency_free(adjacency);
}

static void make_share(const struct gvsi *gvsi, struct buf *share)
{
	te_number_put(share, TE_GVSI, gvsi->number);
	list_for_each(struct adjacency, adjacency, &gvsi->adjacencies, of_gvsi)
		if (adjacency->link.internal &&
		    adjacency->link.state == OSPF_FULL)
			te_number_put(share, TE_GVSI, adjacency->far);
	list_for_each(struct gvpn_port, port, &gvsi->vpn->ports, of_vpn) {
		const struct adjacency *adjacency =
			speaks_ospf(port) ?
				adjacency_find(gvsi, &port->neighbor->via, 0) :
				NULL;

		if (adjacency && adjacency->link.state == OSPF_FULL &&
		    port->near.addr.family == AF_INET &&
		    port->far.addr.family == AF_INET)
			te_link_encode(
				share,
				&(struct te_link){
					.id = adjacency->link.neighbor,
					.local = port->near,
					.remote = port->far,
					.bandwidth = port->config->bandwidth,
					.unreserved = port->announced,
					.descriptor = port_descriptor(port) });
	}
}

static struct lsa_key share_key(uint32_t number)
{
	return (struct lsa_key){ LSA_OPAQUE_AREA, (uint32_t)OPAQUE_SHARE << 24,
				 number };
}

static bool is_listed(const struct buf *numbers, uint32_t number)
{
	for (struct cursor all = cursor_of(numbers->data, numbers->len);
	     all.left;)
		if (cursor_u32(&all) == number)
			return true;
	return false;
}

static void read_share(struct cursor share, struct buf *reached,
		       struct buf *links)
{
	struct te_link link;
	struct cursor value;
	uint16_t type;

	while ((type = te_tlv_take(&share, &value))) {
		uint32_t number = type == TE_GVSI ? cursor_u32(&value) : 0;

		if (number && !is_listed(reached, number))
			buf_u32(reached, number);
		else if (type == TE_LINK && te_link_decode(value, &link) &&
			 links->len < NODE_LINKS_MAX * sizeof(link))
			buf_put(links, &link, sizeof(link));
	}
}

/* The links of all GVSIs that ours reaches. Returns the lowest of their numbers. */
static uint32_t gather(const struct gvsi *gvsi, struct cursor own,
		       struct buf *links)
{
	uint32_t lowest = gvsi->number;
	struct buf reached = {};

	read_share(own, &reached, links);
	for (size_t at = sizeof(lowest); at < reached.len;
	     at += sizeof(lowest)) {
		struct cursor next =
			cursor_of(reached.data + at, sizeof(lowest));
		struct lsa_key key = share_key(cursor_u32(&next));
		const struct lsa *lsa = lsa_find(&gvsi->ospf, &key);

		lowest = MIN(lowest, key.router);
		if (lsa && lsa_age(&gvsi->ospf, lsa) < LSA_MAX_AGE)
			read_share(lsa_body(lsa), &reached, links);
	}
	buf_free(&reached);
	return lowest;
}

static int by_ends(const void *a, const void *b)
{
	const struct te_link *x = a, *y = b;

	return port_id_compare(&x->local, &y->local)	       ?:
		       port_id_compare(&x->remote, &y->remote) ?:
		       (x->id > y->id) - (x->id < y->id);
}

/* A link keeps its instance whoever leads, and wherever its port is. */
static void speak_for_node(struct gvsi *gvsi, struct te_link *links,
			   size_t count)
{
	struct lsa_key key = { LSA_ROUTER, gvsi_node_id(gvsi),
			       gvsi_node_id(gvsi) };
	struct buf body = {};

	if (count)
		qsort(links, count, sizeof(*links), by_ends);
	router_lsa_encode(&body, links, count);
	ospf_wish(&gvsi->ospf, &key, cursor_of(body.data, body.len));

	key = (struct lsa_key){ LSA_OPAQUE_AREA, OPAQUE_TE << 24,
				gvsi_node_id(gvsi) };
	body.len = 0;
	te_number_put(&body, TE_ROUTER_ADDRESS, gvsi_node_id(gvsi));
	ospf_wish(&gvsi->ospf, &key, cursor_of(body.data, body.len));
	for (size_t i = 0; i < count; i++) {
		uint32_t instance =
			hash_of(&links[i].local, sizeof(links[i].local));

		body.len = 0;
		te_link_encode(&body, &links[i]);
		do
			key.id = OPAQUE_TE << 24 | (instance++ & 0xffffff);
		while (!ospf_wish(&gvsi->ospf, &key,
				  cursor_of(body.data, body.len)));
	}
	buf_free(&body);
}

static void gvsi_sync(struct task *task)
{
	struct gvsi *gvsi = container_of(task, struct gvsi, task);
	struct lsa_key key = share_key(gvsi->number);
	struct buf share = {}, links = {};

	sync_adjacencies(gvsi);
	make_share(gvsi, &share);
	gvsi->leads = gather(gvsi, cursor_of(share.data, share.len), &links) ==
		      gvsi->number;
	ospf_unwish(&gvsi->ospf);
	ospf_wish(&gvsi->ospf, &key, cursor_of(share.data, share.len));
	if (gvsi->leads)
		speak_for_node(gvsi, (void *)links.data,
			       links.len / sizeof(struct te_link));
	buf_free(&share);
	buf_free(&links);
}

static void gvsi_free(struct gvsi *gvsi)
{
	list_for_each(struct trunk, trunk, &gvsi->vpn->trunks, of_vpn)
		if (trunk->crossing)
			crossing_end(trunk->crossing, RSVP_OK,
				     "its GVSI has gone");
	list_for_each(struct adjacency, adjacency, &gvsi->adjacencies, of_gvsi)
		adjacency_free(adjacency);
	ospf_stop(&gvsi->ospf);
	bgp_withdraw(gvsi->vpn->gmpls->pe->bgp, &gvsi->route);
	list_del(&gvsi->task.link);
	free(gvsi);
}

/* Its number is the same in each run, and above those of the ports. */
static struct bgp_key route_of(const struct gvpn *vpn)
{
	const struct addr *own = config_own_address(vpn->gmpls->pe->config);
	uint32_t number =
		hash_of(own, sizeof(*own)) ^
		hash_of(&vpn->service->name, sizeof(vpn->service->name));

	return (struct bgp_key){
		.kind = BGP_PORT,
		.ppi = port_id_of(own,
				  MIN(number | 1U << 31, PORT_INDEX_GVSI - 1)),
		.cpi = port_id_of(&gvpn_config(vpn)->ospf.router_id,
				  PORT_INDEX_GVSI),
	};
}

void gvsi_configure(struct gvpn *vpn, bool keep)
{
	const struct service_config *config = service_config_of(vpn);
	struct tag_list targets = config_targets(config, true);
	struct bgp_key route = route_of(vpn);
	struct pe *pe = vpn->gmpls->pe;
	struct gvsi *gvsi = vpn->gvsi;

	keep &= config->type == SERVICE_GVPXC && !config->gvpn->is_ce;
	if (gvsi && (!keep || !same_bytes(&route, &gvsi->route) ||
		     gvsi->ospf.config->area != config->gvpn->ospf.area)) {
		gvsi_free(gvsi);
		vpn->gvsi = gvsi = NULL;
	}
	if (!keep)
		return;
	if (!gvsi) {
		vpn->gvsi = gvsi = xzalloc(sizeof(*gvsi));
		gvsi->task.run = gvsi_sync;
		gvsi->vpn = vpn;
		gvsi->route = route;
		gvsi->number = route.ppi.index;
		gvsi->ospf = (struct ospf){ .user = &from_ospf,
					    .timers = &pe->timers,
					    .now = pe->now };
		ospf_start(&gvsi->ospf);
	}
	gvsi->ospf.config = &config->gvpn->ospf;
	bgp_announce(pe->bgp, &(struct bgp_nlri){ .key = route },
		     cursor_of(targets.items,
			       targets.count * sizeof(struct tag)),
		     (struct cursor){});
	gvsi_touch(vpn->gvsi);
}
