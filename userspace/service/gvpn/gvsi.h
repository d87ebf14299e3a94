/* SPDX-License-Identifier: GPL-2.0 */
/* A Generalized Virtual Switching Instance: one edge's part of a cross-connect, as
 * the customer's OSPF sees it. Its struct gvpn owns it.
 */
#ifndef L2VPN_GVSI_H
#define L2VPN_GVSI_H

#include "service/gvpn/gvpn.h"

struct adjacency {
	struct list_node of_gvsi;
	struct ospf_link link;
	struct gvsi *gvsi;
	struct via via; /* without a link, if it is to another GVSI */
	struct addr local;
	uint32_t far; /* the number of that GVSI */
	struct outlet *outlet;
	bool seen;
};

struct gvsi {
	struct task task;
	struct gvpn *vpn;
	struct ospf ospf;
	struct list adjacencies;
	struct bgp_key route;
	uint32_t number; /* in its PPI, and its router ID among the GVSIs */
	bool leads;
	struct text problem; /* with a socket */
};

/* The router ID by which the customer knows the whole cross-connect. */
static inline uint32_t gvsi_node_id(const struct gvsi *gvsi)
{
	return addr_to_u32(&gvsi->route.cpi.addr);
}

/* gvsi.c */
/* Makes, changes or with @keep false ends it, as the configuration has it. */
void gvsi_configure(struct gvpn *vpn, bool keep);
/* Takes NULL too. */
void gvsi_touch(struct gvsi *gvsi);
/* Whether @entry is another GVSI of the same cross-connect. */
bool gvsi_is_fellow(const struct gvsi *gvsi, const struct pit_entry *entry);
/* These return whether it was for anybody. */
bool gvsi_input(struct gvsi *gvsi, const struct via *from,
		struct cursor packet);
bool gvsis_tunnel_input(struct gmpls *gmpls, const struct addr *source,
			struct cursor packet);

/* ted.c */
/* The port by which the node best reaches @dest, among those that @from may call
 * with @rate. @dest is an end of one of the node's links, or belongs to a router
 * of the customer's. Returns NULL if there is none.
 */
const struct pit_entry *ted_egress(const struct gvpn_port *from,
				   const struct port_id *dest, uint64_t rate);
/* Whether @id is the node's end of one of its links. */
bool ted_is_own(const struct gvsi *gvsi, const struct port_id *id);

#endif
