// SPDX-License-Identifier: GPL-2.0
/* RSVP and OSPF as JSON. Fields may be added, but never changed. */

#include "l2vpnd/daemon.h"
#include "l2vpnd/json.h"
#include "service/gvpn/gvsi.h"

static json_t *interface_value(const struct gmpls *gmpls, int ifindex)
{
	return ifindex ? text_value(link_name(&gmpls->pe->links, ifindex)) :
			 NULL;
}

static json_t *view_neighbor(const struct neighbor *neighbor)
{
	const struct rsvp_peer *peer = &neighbor->peer;
	json_t *row = json_object();

	set(row, "address", addr_value(&peer->remote));
	set(row, "interface",
	    interface_value(neighbor->gmpls, neighbor->via.ifindex));
	set(row, "service",
	    neighbor->vpn ? json_string(neighbor->vpn->service->name.s) : NULL);
	set(row, "hellos", json_boolean(peer->heard));
	set(row, "inbound", number(hash_count(&peer->legs[true])));
	set(row, "outbound", number(hash_count(&peer->legs[false])));
	set(row, "refusals", number(peer->refusals));
	return row;
}

static json_t *view_transit(const struct crossing *x)
{
	const struct end *in = &x->ends[UPSTREAM], *out = &x->ends[DOWNSTREAM];
	json_t *row = json_object();

	set(row, "sender", port_id_value(&x->from));
	set(row, "endpoint", addr_value(&x->request.key.endpoint));
	set(row, "tunnel_id", number(x->request.key.tunnel));
	set(row, "state", json_string(x->up ? "up" : "down"));
	set(row, "bandwidth", bandwidth_value(crossing_rate(x)));
	set(row, "previous_hop", addr_value(&in->via.address));
	set(row, "next_hop", addr_value(&out->via.address));
	set(row, "in_label", label_value(in->local_label));
	set(row, "out_label", label_value(out->remote_label));
	set(row, "upstream_in_label", label_value(out->local_label));
	set(row, "upstream_out_label", label_value(in->remote_label));
	return row;
}

static json_t *view_trunk(const struct trunk *trunk)
{
	json_t *row = json_object();
	size_t nested = 0;

	list_for_each(struct end, end, &trunk->ends, link)
		nested++;
	set(row, "service", json_string(trunk->vpn->service->name.s));
	set(row, "id", port_id_value(&trunk->id));
	set(row, "peer", addr_value(&trunk->far));
	set(row, "origin",
	    json_string(trunk->config  ? "configured" :
			trunk->is_head ? "on-demand" :
					 "peer"));
	set(row, "state", json_string(trunk_is_up(trunk) ? "up" : "down"));
	set(row, "detail",
	    trunk_is_up(trunk) ? NULL : text_value(trunk->why.s));
	set(row, "next_hop",
	    trunk->crossing ? addr_value(&trunk_end(trunk)->via.address) :
			      NULL);
	set(row, "gpid", number_if(trunk->gpid, trunk->gpid));
	set(row, "bandwidth", bandwidth_value(trunk->bandwidth));
	set(row, "reserved", bandwidth_value(trunk->reserved));
	set(row, "circuits", number(nested));
	return row;
}

json_t *view_rsvp(struct daemon *daemon, struct request *request)
{
	json_t *neighbors = json_array(), *transit = json_array(),
	       *trunks = json_array();
	json_t *rejected = json_object(), *warnings = json_array();
	const struct gmpls *gmpls = daemon->pe->gmpls;

	hash_for_each(struct neighbor, neighbor, &gmpls->neighbors, hash)
		json_array_append_new(neighbors, view_neighbor(neighbor));
	list_for_each(struct crossing, x, &gmpls->crossings, link)
		if (x->admitted && !crossing_vpn(x))
			json_array_append_new(transit, view_transit(x));
	list_for_each(struct gvpn, vpn, &gmpls->vpns, link)
		list_for_each(struct trunk, trunk, &vpn->trunks, of_vpn)
			json_array_append_new(trunks, view_trunk(trunk));
	gmpls_for_each_rejection(gmpls, add_counter, rejected);
	if (gmpls->problem.s[0])
		json_array_append_new(warnings, text_value(gmpls->problem.s));
	return json_pack("{s:o, s:o, s:o, s:o, s:o}", "neighbors", neighbors,
			 "transit", transit, "trunks", trunks, "rejected",
			 rejected, "warnings", warnings);
}

static json_t *id_value(uint32_t id)
{
	struct addr dotted = addr_from_u32(id);

	return addr_value(&dotted);
}

static json_t *view_adjacency(const struct adjacency *adjacency)
{
	const struct ospf_link *link = &adjacency->link;
	json_t *row = json_object();

	set(row, "address", addr_value(&adjacency->via.address));
	set(row, "interface",
	    interface_value(adjacency->gvsi->vpn->gmpls,
			    adjacency->via.ifindex));
	set(row, "kind", json_string(link->internal ? "gvsi" : "customer"));
	set(row, "router_id",
	    link->state && !link->internal ? id_value(link->neighbor) : NULL);
	set(row, "state", json_string(ospf_state_name(link->state)));
	set(row, "detail",
	    link->state == OSPF_FULL ? NULL : text_value(link->problem.s));
	return row;
}

static json_t *view_lsa(const struct ospf *ospf, const struct lsa *lsa)
{
	const struct lsa_header *header = &lsa->header;
	json_t *row = json_object();

	set(row, "type", number(header->key.type));
	set(row, "id", id_value(header->key.id));
	set(row, "router", id_value(header->key.router));
	set(row, "sequence",
	    json_sprintf("0x%08x", (uint32_t)header->sequence));
	set(row, "age", number(lsa_age(ospf, lsa)));
	set(row, "length", number(header->length));
	return row;
}

void view_ospf(struct service *service, struct rows *rows)
{
	const struct gvsi *gvsi = service->gvpn ? service->gvpn->gvsi : NULL;
	json_t *row, *neighbors, *database;

	if (!gvsi)
		return;
	row = json_object();
	neighbors = json_array();
	database = json_array();
	list_for_each(struct adjacency, adjacency, &gvsi->adjacencies, of_gvsi)
		json_array_append_new(neighbors, view_adjacency(adjacency));
	hash_for_each(struct lsa, lsa, &gvsi->ospf.lsas, hash)
		if (!lsa_is_opaque(&lsa->header.key, OPAQUE_SHARE))
			json_array_append_new(database,
					      view_lsa(&gvsi->ospf, lsa));
	set(row, "service", json_string(service->name.s));
	set(row, "router_id", addr_value(&gvsi->route.cpi.addr));
	set(row, "leads", json_boolean(gvsi->leads));
	set(row, "overflows", number(gvsi->ospf.overflows));
	set(row, "detail", text_value(gvsi->problem.s));
	set(row, "neighbors", neighbors);
	set(row, "database", database);
	rows_add(rows, row);
}
