// SPDX-License-Identifier: GPL-2.0
/* Each port has a BGP speaker of its own, which shares no route, identifier or
 * socket with the provider's (sections 2.1 and 2.3 of the draft). Its routes have
 * the port's VPN-PPI for a PPI. The provider calls, and so listens to no customer.
 */

#include "service/gvpn/gvpn.h"

/* From a customer, and from a provider. */
#define CUSTOMER_ROUTES_MAX 16
#define PROVIDER_ROUTES_MAX 100000

#define BGP_PORT_NUMBER 179

struct speaker {
	struct list_node link;
	struct gvpn_port *port;
	struct bgp *bgp;
	struct bgp_user user;
	struct stream_io io;
	struct config config;
	struct neighbor_config neighbor;
	struct addr local;
	bool heard; /* of a port, since the last sync */
};

const struct bgp *speaker_bgp(const struct speaker *speaker)
{
	return speaker->bgp;
}

static int connect_bound(struct stream_io *io, struct stream_user *user,
			 const struct stream_call *call, struct stream **stream)
{
	const struct gvpn_port *port =
		container_of(io, struct speaker, io)->port;
	struct stream_io *tcp = port->vpn->gmpls->tcp;
	struct stream_call bound = *call;

	bound.ifindex = port->neighbor->via.ifindex;
	return tcp->connect(tcp, user, &bound, stream);
}

static void on_path(struct bgp_user *user, struct bgp_path *path, bool present)
{
	struct speaker *speaker = container_of(user, struct speaker, user);

	if (!path->session)
		return;
	speaker->heard |= present;
	port_touch(speaker->port);
}

static void on_session(struct bgp_user *user, const struct addr *peer, bool up,
		       const char *why)
{
	pe_report_session(
		container_of(user, struct speaker, user)->port->vpn->gmpls->pe,
		"bgp", peer, up, why);
}

static void speaker_new(struct gvpn_port *port)
{
	const struct rsvp_peer *bearer = &port->neighbor->peer;
	struct speaker *speaker = xzalloc(sizeof(*speaker));
	bool is_ce = gvpn_config(port->vpn)->is_ce;
	struct gmpls *gmpls = port->vpn->gmpls;
	struct config *config = &speaker->config;

	speaker->port = port;
	speaker->user = (struct bgp_user){ on_path, on_session };
	speaker->io = *gmpls->tcp;
	speaker->io.connect = connect_bound;
	speaker->local = bearer->local;
	speaker->neighbor = (struct neighbor_config){
		.address = prefix_of_host(&bearer->remote),
		.as = port->config->peer_as,
		.port = BGP_PORT_NUMBER,
		.prefix_limit = is_ce ? PROVIDER_ROUTES_MAX :
					CUSTOMER_ROUTES_MAX,
		.port_routes = PORT_ROUTES_ON,
		.local_address = bearer->local,
		.passive = is_ce,
		.packing = true,
	};
	config->router_id = bearer->local.family == AF_INET ?
				    bearer->local :
				    addr_from_u32(1 + is_ce);
	config->ldp.transport_addresses.items = &speaker->local;
	config->ldp.transport_addresses.count = 1;
	config->bgp.as = gmpls->pe->config->bgp.as;
	config->bgp.hold_time = gmpls->pe->config->bgp.hold_time;
	config->bgp.neighbors = (struct neighbor_list){ &speaker->neighbor, 1 };

	speaker->bgp = bgp_new(&speaker->io, &speaker->user, gmpls->pe->now);
	bgp_configure(speaker->bgp, config);
	list_add(&gmpls->speakers, &speaker->link);
	port->speaker = speaker;
}

static void note_own(void *cpis, const struct bgp_path *path)
{
	if (!path->session)
		buf_put(cpis, &path->nlri.key.cpi, sizeof(struct port_id));
}

static int by_id(const void *a, const void *b)
{
	return port_id_compare(a, b);
}

static struct bgp_nlri route_of(const struct speaker *speaker,
				const struct port_id *cpi)
{
	return (struct bgp_nlri){ .key = {
					  .kind = BGP_PORT,
					  .ppi = speaker->port->config->vpn_ppi,
					  .cpi = *cpi } };
}

/* Withdraws all but those in @kept, which it sorts. */
static void withdraw_others(struct speaker *speaker, struct buf *kept)
{
	size_t count = kept->len / sizeof(struct port_id);
	struct buf own = {};

	if (count)
		qsort(kept->data, count, sizeof(struct port_id), by_id);
	bgp_for_each_path(speaker->bgp, note_own, &own);
	for (struct cursor all = cursor_of(own.data, own.len); all.left;) {
		struct bgp_nlri nlri;
		struct port_id cpi;

		cursor_copy(&all, &cpi, sizeof(cpi));
		nlri = route_of(speaker, &cpi);
		if (!count ||
		    !bsearch(&cpi, kept->data, count, sizeof(cpi), by_id))
			bgp_withdraw(speaker->bgp, &nlri.key);
	}
	buf_free(&own);
}

void speaker_free(struct gvpn_port *port)
{
	struct speaker *speaker = port->speaker;

	if (!speaker)
		return;
	withdraw_others(speaker, &(struct buf){});
	bgp_free(speaker->bgp);
	list_del(&speaker->link);
	free(speaker);
	port->speaker = NULL;
}

static void offer(struct speaker *speaker, const struct port_id *cpi,
		  const struct gmpls_descriptor *channels, struct buf *offered)
{
	struct bgp_nlri nlri = route_of(speaker, cpi);
	struct buf engineering = {};

	if (channels->switching)
		gmpls_descriptor_encode(&engineering, channels);
	bgp_announce(speaker->bgp, &nlri, (struct cursor){},
		     cursor_of(engineering.data, engineering.len));
	buf_put(offered, cpi, sizeof(*cpi));
	buf_free(&engineering);
}

void speaker_sync(struct gvpn_port *port)
{
	const struct config *config = port->vpn->gmpls->pe->config;
	struct speaker *speaker = port->speaker;
	struct buf offered = {};

	if (speaker && (speaker->neighbor.as != port->config->peer_as ||
			speaker->config.bgp.as != config->bgp.as))
		speaker_free(port);
	if (!port->speaker && port->neighbor && port->config->peer_as)
		speaker_new(port);
	speaker = port->speaker;
	if (!speaker)
		return;

	if (gvpn_config(port->vpn)->is_ce)
		offer(speaker, &port->near, &(struct gmpls_descriptor){},
		      &offered);
	hash_for_each(struct pit_entry, entry, &port->vpn->table, hash)
		if (!port->fault && port_imports(port, entry))
			offer(speaker, &entry->cpi, &entry->channels, &offered);
	withdraw_others(speaker, &offered);
	buf_free(&offered);
	if (speaker->heard)
		calls_wake(port->vpn);
	speaker->heard = false;
}

struct choice {
	const struct port_id *near;
	struct port_id cpi;
};

static void choose(void *ctx, const struct bgp_path *path)
{
	const struct port_id *cpi = &path->nlri.key.cpi;
	struct choice *choice = ctx;

	if (path->session && path->nlri.key.kind == BGP_PORT &&
	    cpi->index != PORT_INDEX_GVSI &&
	    !cpi->index == !choice->near->index &&
	    (!port_id_is_set(&choice->cpi) ||
	     port_id_compare(cpi, &choice->cpi) < 0))
		choice->cpi = *cpi;
}

struct port_id speaker_cpi(const struct gvpn_port *port)
{
	struct choice choice = { .near = &port->near };

	if (port->speaker)
		bgp_for_each_path(port->speaker->bgp, choose, &choice);
	return choice.cpi;
}

uint64_t speakers_run(struct gmpls *gmpls)
{
	uint64_t deadline = NEVER;

	list_for_each(struct speaker, speaker, &gmpls->speakers, link)
		deadline = earlier(deadline, bgp_run(speaker->bgp, false));
	return deadline;
}

struct bgp *speaker_for(const struct gmpls *gmpls, const struct addr *remote)
{
	list_for_each(struct speaker, speaker, &gmpls->speakers, link)
		if (speaker->neighbor.passive &&
		    addr_equal(&speaker->neighbor.address.addr, remote))
			return speaker->bgp;
	return NULL;
}
