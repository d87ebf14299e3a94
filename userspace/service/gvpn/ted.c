// SPDX-License-Identifier: GPL-2.0
/* Paths through the customer's traffic engineering database, by the fewest hops.
 *
 * The search runs backwards from the destination, and ends at the first router to
 * which the node has a link that will do.
 */

#include "service/gvpn/gvsi.h"

/* A router, or with this bit a multi-access network. */
#define NETWORK (1ULL << 32)

struct edge {
	uint64_t from, to;
	struct te_link link;
};

struct search {
	const struct gvpn_port *port;
	const struct port_id *dest;
	uint64_t rate;
	uint32_t node;
	struct buf edges;
	struct buf queue; /* of vertices */
	const struct pit_entry *found;
};

typedef void link_fn(void *ctx, uint32_t router, const struct te_link *link);

/* An unnumbered end gets the router ID for its address. A Router Address comes as a
 * link that leads nowhere.
 */
static void for_each_link(const struct gvsi *gvsi, link_fn *fn, void *ctx)
{
	hash_for_each(struct lsa, lsa, &gvsi->ospf.lsas, hash) {
		uint32_t router = lsa->header.key.router;
		struct cursor body = lsa_body(lsa), value;
		struct te_link link;
		uint16_t type;

		if (!lsa_is_opaque(&lsa->header.key, OPAQUE_TE) ||
		    lsa_age(&gvsi->ospf, lsa) == LSA_MAX_AGE)
			continue;
		while ((type = te_tlv_take(&body, &value))) {
			if (type == TE_ROUTER_ADDRESS)
				link = (struct te_link){
					.local.addr =
						cursor_addr(&value, AF_INET)
				};
			else if (type != TE_LINK ||
				 !te_link_decode(value, &link))
				continue;
			if (!link.local.addr.family) {
				link.local.addr = addr_from_u32(router);
				link.remote.addr = addr_from_u32(link.id);
			}
			fn(ctx, router, &link);
		}
	}
}

static bool is_end(const struct port_id *end, const struct port_id *id)
{
	return addr_equal(&end->addr, &id->addr) &&
	       (end->index == id->index || !id->index);
}

static const struct pit_entry *entry_behind(const struct search *search,
					    const struct te_link *link)
{
	const struct gvpn_port *port = search->port;

	hash_for_each(struct pit_entry, entry, &port->vpn->table, hash)
		if (same_bytes(&entry->cpi, &link->remote) &&
		    port_imports(port, entry))
			return entry;
	return NULL;
}

static void enqueue(struct search *search, uint64_t vertex)
{
	buf_put(&search->queue, &vertex, sizeof(vertex));
}

static void add_link(void *ctx, uint32_t router, const struct te_link *link)
{
	struct edge edge = { router,
			     link->id | (link->multi_access ? NETWORK : 0),
			     *link };
	struct search *search = ctx;

	if (is_end(&link->local, search->dest) && router != search->node)
		enqueue(search, router);
	else if (link->id && same_bytes(&link->local, search->dest))
		search->found = entry_behind(search, link);
	/* If only the node's own link is short of bandwidth, its edge says so. */
	if (!link->id ||
	    (router != search->node && link->unreserved < search->rate))
		return;
	buf_put(&search->edges, &edge, sizeof(edge));
	if (link->multi_access)
		buf_put(&search->edges,
			&(struct edge){ .from = edge.to, .to = router },
			sizeof(edge));
}

static int by_head(const void *a, const void *b)
{
	const struct edge *x = a, *y = b;

	return (x->to > y->to) - (x->to < y->to);
}

static struct edge *first_into(const struct search *search, uint64_t vertex)
{
	struct edge *edges = (void *)search->edges.data;
	size_t low = 0, high = search->edges.len / sizeof(*edges);

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (edges[middle].to < vertex)
			low = middle + 1;
		else
			high = middle;
	}
	return edges + low;
}

/* Follows each edge once. Returns whether one of the node's has room. */
static bool visit(struct search *search, uint64_t vertex)
{
	const struct edge *last =
		(void *)(search->edges.data + search->edges.len);

	for (struct edge *edge = first_into(search, vertex);
	     edge < last && edge->to == vertex && edge->from != UINT64_MAX;
	     edge++) {
		const struct pit_entry *entry =
			edge->from == search->node ?
				entry_behind(search, &edge->link) :
				NULL;

		if (entry &&
		    port_switches(search->port,
				  edge->link.descriptor.switching) &&
		    edge->link.unreserved >= search->rate) {
			search->found = entry;
			return true;
		}
		search->found = search->found ?: entry;
		if (edge->from != search->node)
			enqueue(search, edge->from);
		edge->from = UINT64_MAX;
	}
	return false;
}

const struct pit_entry *ted_egress(const struct gvpn_port *from,
				   const struct port_id *dest, uint64_t rate)
{
	const struct gvsi *gvsi = from->vpn->gvsi;
	struct search search = { from, dest, rate, .node = gvsi_node_id(gvsi) };
	bool done;

	if (dest->addr.family != AF_INET)
		return NULL;
	enqueue(&search, addr_to_u32(&dest->addr));
	for_each_link(gvsi, add_link, &search);
	done = search.found || !search.edges.len;
	if (!done)
		qsort(search.edges.data, search.edges.len / sizeof(struct edge),
		      sizeof(struct edge), by_head);
	for (size_t i = 0; !done && i < search.queue.len / sizeof(uint64_t);
	     i++)
		done = visit(&search, ((uint64_t *)search.queue.data)[i]);
	buf_free(&search.edges);
	buf_free(&search.queue);
	return search.found;
}

struct question {
	uint32_t node;
	const struct port_id *id;
	bool yes;
};

static void compare_end(void *ctx, uint32_t router, const struct te_link *link)
{
	struct question *question = ctx;

	question->yes |= router == question->node &&
			 same_bytes(&link->local, question->id);
}

bool ted_is_own(const struct gvsi *gvsi, const struct port_id *id)
{
	struct question question = { gvsi_node_id(gvsi), id, false };

	for_each_link(gvsi, compare_end, &question);
	return question.yes;
}
