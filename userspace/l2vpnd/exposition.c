// SPDX-License-Identifier: GPL-2.0
/* The daemon's state in Prometheus's text format. Names are released. */

#include <inttypes.h>

#include "l2vpnd/daemon.h"
#include "service/gvpn/gvsi.h"
#include "service/ipls.h"
#include "service/oam.h"

#define METRICS(X)                                                            \
	X(BUILD, "build_info", gauge, "Always 1, with the version.")          \
	X(MODULE, "module_loaded", gauge, "Whether the module is in use.")    \
	X(RECOVERING, "recovering", gauge,                                    \
	  "Whether a restart is being recovered from.")                       \
	X(LABELS, "labels", gauge, "Local labels in use.")                    \
	X(LDP_UP, "ldp_session_up", gauge,                                    \
	  "Whether the session is operational.")                              \
	X(LDP_MAPPINGS, "ldp_mappings", gauge,                                \
	  "Labels retained from the neighbor.")                               \
	X(LDP_REJECTED, "ldp_rejected_total", counter,                        \
	  "Hellos and connections turned away.")                              \
	X(L2TP_UP, "l2tp_connection_up", gauge,                               \
	  "Whether the control connection is established.")                   \
	X(L2TP_SESSIONS, "l2tp_sessions", gauge, "Its established sessions.") \
	X(L2TP_RETRANSMISSIONS, "l2tp_retransmissions_total", counter,        \
	  "Messages that it has sent again.")                                 \
	X(L2TP_REJECTED, "l2tp_rejected_total", counter,                      \
	  "Control messages turned away.")                                    \
	X(BGP_UP, "bgp_session_up", gauge,                                    \
	  "Whether the session is established.")                              \
	X(BGP_ROUTES, "bgp_routes", gauge,                                    \
	  "Layer 2 VPN routes from and to the neighbor.")                     \
	X(RSVP_HELLOS, "rsvp_neighbor_up", gauge,                             \
	  "Whether the neighbor answers Hellos.")                             \
	X(RSVP_LSPS, "rsvp_lsps", gauge, "LSPs from and to the neighbor.")    \
	X(RSVP_REJECTED, "gmpls_rejected_total", counter,                     \
	  "RSVP and OSPF messages turned away.")                              \
	X(PORT_UP, "port_up", gauge,                                          \
	  "Whether the port of a generalized VPN can have circuits.")         \
	X(PORT_CIRCUITS, "port_circuits", gauge, "Its circuits.")             \
	X(PORT_FREE, "port_free_bytes_per_second", gauge,                     \
	  "The bandwidth that it has left.")                                  \
	X(PORT_REQUESTS, "port_requests_total", counter,                      \
	  "Circuits that its far end has asked for.")                         \
	X(PORT_REFUSALS, "port_refusals_total", counter,                      \
	  "Those of them that were refused.")                                 \
	X(CIRCUIT_UP, "circuit_up", gauge,                                    \
	  "Whether the circuit of a customer edge is up.")                    \
	X(TRUNKS, "trunks", gauge, "GVSI-LSPs that are up.")                  \
	X(OSPF_FULL, "ospf_adjacency_up", gauge,                              \
	  "Whether the adjacency is full.")                                   \
	X(OSPF_LSAS, "ospf_lsas", gauge,                                      \
	  "LSAs in the database of a cross-connect.")                         \
	X(OSPF_OVERFLOWS, "ospf_overflows_total", counter,                    \
	  "LSAs beyond its limit.")                                           \
	X(SERVICE_UP, "service_up", gauge,                                    \
	  "Whether the service serves anybody.")                              \
	X(MACS, "service_macs", gauge, "MAC addresses that a LAN knows.")     \
	X(ALARMS, "service_alarms_total", counter, "Alarms of an IPLS.")      \
	X(DROPS, "drops_total", counter,                                      \
	  "Packets dropped, for each cause that has occurred.")               \
	X(PW_INFO, "pw_info", gauge,                                          \
	  "Always 1, with the state of the pseudowire.")                      \
	X(PW_UP, "pw_up", gauge, "Whether the pseudowire forwards.")          \
	X(PW_PACKETS, "pw_packets_total", counter, "Frames carried.")         \
	X(PW_BYTES, "pw_bytes_total", counter,                                \
	  "Their bytes, without encapsulation.")

enum metric {
#define X(id, name, type, help) METRIC_##id,
	METRICS(X)
#undef X
	N_METRICS,
};

static const struct {
	const char *name, *type, *help;
} metrics[] = {
#define X(id, name, type, help) { "l2vpn_" name, #type, help },
	METRICS(X)
#undef X
};

/* The samples of a metric must stand together, so each has a buffer. */
struct page {
	struct buf samples[N_METRICS];
	struct buf labels; /* of the object at hand */
};

static void add_label(struct buf *labels, const char *name, const char *value)
{
	struct text text = text_printable(value, strlen(value));

	buf_printf(labels, "%s%s=\"", labels->len ? "," : "", name);
	for (const char *c = text.s; *c; c++) {
		if (*c == '"' || *c == '\\')
			buf_u8(labels, '\\');
		buf_u8(labels, (uint8_t)*c);
	}
	buf_u8(labels, '"');
}

static void start_object(struct page *page, const char *name, const char *value)
{
	page->labels.len = 0;
	if (name)
		add_label(&page->labels, name, value);
}

static void sample(struct page *page, enum metric metric, uint64_t value)
{
	buf_printf(&page->samples[metric],
		   page->labels.len ? "%s{%s} %" PRIu64 "\n" :
				      "%s%s %" PRIu64 "\n",
		   metrics[metric].name, buf_string(&page->labels), value);
}

static void sample_by(struct page *page, enum metric metric, const char *name,
		      const char *label, uint64_t value)
{
	size_t len = page->labels.len;

	add_label(&page->labels, name, label);
	sample(page, metric, value);
	page->labels.len = len;
}

static void add_ldp_neighbor(void *page, const struct ldp_neighbor_info *info)
{
	start_object(page, "neighbor", addr_text(&info->transport).s);
	add_label(&((struct page *)page)->labels, "lsr_id",
		  addr_text(&info->lsr_id).s);
	sample(page, METRIC_LDP_UP, info->operational);
	sample_by(page, METRIC_LDP_MAPPINGS, "fec", "prefix",
		  info->prefix_labels);
	sample_by(page, METRIC_LDP_MAPPINGS, "fec", "pw", info->pw_labels);
}

static void add_rejections(void *page, const char *cause, uint64_t count)
{
	sample_by(page, METRIC_LDP_REJECTED, "cause", cause, count);
}

static void add_l2tp_peer(void *page, const struct l2tp_peer_info *info)
{
	start_object(page, "neighbor", addr_text(&info->address).s);
	sample(page, METRIC_L2TP_UP, info->established);
	sample(page, METRIC_L2TP_SESSIONS, info->sessions);
	sample(page, METRIC_L2TP_RETRANSMISSIONS, info->retransmissions);
}

static void add_l2tp_rejections(void *page, const char *cause, uint64_t count)
{
	sample_by(page, METRIC_L2TP_REJECTED, "cause", cause, count);
}

static void add_bgp_neighbor(void *page, const struct bgp_neighbor_info *info)
{
	start_object(page, "neighbor", addr_text(&info->address).s);
	sample(page, METRIC_BGP_UP, info->established);
	sample_by(page, METRIC_BGP_ROUTES, "direction", "rx", info->received);
	sample_by(page, METRIC_BGP_ROUTES, "direction", "tx", info->sent);
}

static void add_drops(void *page, const char *cause, uint64_t count)
{
	if (count)
		sample_by(page, METRIC_DROPS, "cause", cause, count);
}

/* What tells apart the pseudowires of a service to one peer. */
static void add_name(struct page *page, const struct pseudowire *pw)
{
	struct buf name = {};

	if (pw->service->bearer) {
		buf_printf(&name, "%s/%u", pw->service->name.s, pw->peer_index);
	} else if (pw->key.origin == PW_CONFIGURED) {
		buf_printf(&name, "%u", pw->mate ? pw->peer_index + 1 : 0);
	} else {
		if (config_is_border(pw->service->config))
			buf_printf(&name, "%s/%u/",
				   tag_text(&pw->key.vpn, TAG_VPN_ID).s,
				   pw->key.type);
		buf_printf(&name, "%s%s>%s",
			   pw->key.origin == PW_TO_U_PE ? "u-pe/" : "",
			   pw_number_text(pw->key.near).s,
			   pw_number_text(pw->key.far).s);
	}
	add_label(&page->labels, "name",
		  strcmp(buf_string(&name), "0") != 0 ? buf_string(&name) : "");
	buf_free(&name);
}

static void add_pw(struct page *page, const struct pseudowire *pw)
{
	struct pw_counters counters = view_counters(pw);
	enum reason reason = pw_verdict(pw, false);

	start_object(page, "service", service_title(pw->service));
	add_label(&page->labels, "peer", addr_text(pw_address(pw)).s);
	add_name(page, pw);
	sample(page, METRIC_PW_UP, !reason);
	sample_by(page, METRIC_PW_PACKETS, "direction", "rx",
		  counters.rx_packets);
	sample_by(page, METRIC_PW_PACKETS, "direction", "tx",
		  counters.tx_packets);
	sample_by(page, METRIC_PW_BYTES, "direction", "rx", counters.rx_bytes);
	sample_by(page, METRIC_PW_BYTES, "direction", "tx", counters.tx_bytes);
	add_label(&page->labels, "state", reason_state(reason));
	add_label(&page->labels, "reason", reason_name(reason) ?: "");
	sample_by(page, METRIC_PW_INFO, "remote_description",
		  pw_remote_description(pw), 1);
}

static void add_lan(struct page *page, const struct service *service)
{
	const struct ipls *ipls = service->lan->ipls;
	struct lan_counters counters = {};

	if (service->ifindex && !ipls)
		dataplane_get_lan(service->pe->dp, service->ifindex, &counters);
	sample(page, METRIC_MACS,
	       ipls ? ipls->discovered + ipls->remote : counters.learned);
	for (int alarm = 0; ipls && alarm < N_ALARMS; alarm++)
		sample_by(page, METRIC_ALARMS, "alarm", alarm_name(alarm),
			  ipls->alarms[alarm].count);
}

static void add_gmpls_rejections(void *page, const char *cause, uint64_t count)
{
	sample_by(page, METRIC_RSVP_REJECTED, "cause", cause, count);
}

static void add_rsvp_neighbor(struct page *page,
			      const struct neighbor *neighbor)
{
	const struct rsvp_peer *peer = &neighbor->peer;

	start_object(page, "neighbor", addr_text(&peer->remote).s);
	add_label(&page->labels, "interface",
		  link_name(&neighbor->gmpls->pe->links,
			    neighbor->via.ifindex));
	sample(page, METRIC_RSVP_HELLOS, !!peer->heard);
	sample_by(page, METRIC_RSVP_LSPS, "direction", "rx",
		  hash_count(&peer->legs[true]));
	sample_by(page, METRIC_RSVP_LSPS, "direction", "tx",
		  hash_count(&peer->legs[false]));
}

static void add_gvsi(struct page *page, const struct gvsi *gvsi)
{
	size_t trunks = 0;

	list_for_each(struct trunk, trunk, &gvsi->vpn->trunks, of_vpn)
		trunks += trunk_is_up(trunk);
	sample(page, METRIC_TRUNKS, trunks);
	sample(page, METRIC_OSPF_LSAS, hash_count(&gvsi->ospf.lsas));
	sample(page, METRIC_OSPF_OVERFLOWS, gvsi->ospf.overflows);
	list_for_each(struct adjacency, adjacency, &gvsi->adjacencies,
		      of_gvsi) {
		const struct via *via = &adjacency->via;
		struct port_id far = port_id_of(&via->address, adjacency->far);

		start_object(page, "service", gvsi->vpn->service->name.s);
		add_label(&page->labels, "neighbor", port_id_text(&far).s);
		sample_by(page, METRIC_OSPF_FULL, "interface",
			  via->ifindex ? link_name(&gvsi->vpn->gmpls->pe->links,
						   via->ifindex) :
					 "",
			  adjacency->link.state == OSPF_FULL);
	}
}

static void add_gvpn(struct page *page, const struct gvpn *vpn)
{
	struct text detail;

	start_object(page, "service", vpn->service->name.s);
	list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn) {
		const char *name = port->config->port.s;

		sample_by(page, METRIC_PORT_UP, "port", name, !port->fault);
		sample_by(page, METRIC_PORT_CIRCUITS, "port", name,
			  port->circuits);
		sample_by(page, METRIC_PORT_FREE, "port", name,
			  port_free_bandwidth(port));
		sample_by(page, METRIC_PORT_REQUESTS, "port", name,
			  port->requests);
		sample_by(page, METRIC_PORT_REFUSALS, "port", name,
			  port->refusals);
	}
	list_for_each(struct call, call, &vpn->calls, of_vpn)
		sample_by(page, METRIC_CIRCUIT_UP, "circuit",
			  call->config.name.s, !call_verdict(call, &detail));
	if (vpn->gvsi)
		add_gvsi(page, vpn->gvsi);
}

static void add_service(struct page *page, const struct service *service)
{
	struct text detail;

	start_object(page, "service", service_title(service));
	if (!service->parent)
		sample(page, METRIC_SERVICE_UP,
		       !service_verdict(service, &detail));
	if (service->lan)
		add_lan(page, service);
	add_label(&page->labels, "device", service->name.s);
	if (service->ifindex)
		dataplane_get_drops(service->pe->dp, service->ifindex,
				    add_drops, page);
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		add_pw(page, pw);
}

void exposition_write(struct daemon *daemon, void *ctx, FILE *out)
{
	struct pe *pe = daemon->pe;
	struct page page = {};

	sample_by(&page, METRIC_BUILD, "version", L2VPN_VERSION, 1);
	sample(&page, METRIC_MODULE, pe_has_module(pe));
	sample(&page, METRIC_RECOVERING, !!pe->recovery);
	sample(&page, METRIC_LABELS, label_pool_used(pe->labels));
	ldp_for_each_rejection(pe->ldp, add_rejections, &page);
	l2tp_for_each_rejection(pe->l2tp, add_l2tp_rejections, &page);
	gmpls_for_each_rejection(pe->gmpls, add_gmpls_rejections, &page);
	if (pe_has_module(pe))
		dataplane_get_drops(pe->dp, 0, add_drops, &page);
	ldp_for_each_neighbor(pe->ldp, add_ldp_neighbor, &page);
	l2tp_for_each_peer(pe->l2tp, add_l2tp_peer, &page);
	bgp_for_each_neighbor(pe->bgp, add_bgp_neighbor, &page);
	hash_for_each(struct neighbor, neighbor, &pe->gmpls->neighbors, hash)
		add_rsvp_neighbor(&page, neighbor);
	list_for_each(struct gvpn, vpn, &pe->gmpls->vpns, link)
		add_gvpn(&page, vpn);
	hash_for_each(struct service, service, &pe->services, hash)
		add_service(&page, service);

	for (int i = 0; i < N_METRICS; i++) {
		if (page.samples[i].len)
			fprintf(out, "# HELP %s %s\n# TYPE %s %s\n%s",
				metrics[i].name, metrics[i].help,
				metrics[i].name, metrics[i].type,
				buf_string(&page.samples[i]));
		buf_free(&page.samples[i]);
	}
	fputs(EXPOSITION_END, out);
	buf_free(&page.labels);
}
