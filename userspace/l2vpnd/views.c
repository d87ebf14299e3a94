// SPDX-License-Identifier: GPL-2.0
/* The daemon's state as JSON. Fields may be added, but never changed. */

#include "l2vpnd/daemon.h"
#include "l2vpnd/json.h"
#include "service/gvpn/gvpn.h"
#include "service/ipls.h"
#include "service/oam.h"
#include "service/tunnel.h"

static json_t *ai_value(const struct pw_ai *ai,
			void (*format)(const struct pw_ai *, struct buf *))
{
	struct buf text = {};
	json_t *value;

	format(ai, &text);
	value = text.len ? json_string(buf_string(&text)) : NULL;
	buf_free(&text);
	return value;
}

static json_t *drops_of(struct pe *pe, int ifindex)
{
	json_t *drops = json_object();

	if (pe_has_module(pe))
		dataplane_get_drops(pe->dp, ifindex, add_counter, drops);
	return drops;
}

void view_state(json_t *row, enum reason reason, const char *detail)
{
	set(row, "state", json_string(reason_state(reason)));
	set(row, "reason", text_value(reason_name(reason)));
	set(row, "detail", text_value(detail));
}

json_t *view_pw_event(const struct pseudowire *pw)
{
	json_t *row = json_object();

	set(row, "service", json_string(service_title(pw->service)));
	set(row, "peer", addr_value(pw_address(pw)));
	view_state(row, pw_verdict(pw, false), pw_explain(pw).s);
	return row;
}

static void add_name(json_t *row, const struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	enum signaling signaling =
		pw->protocol ? pw->signaling :
			       config_signaling(config, pw_peer(pw));
	struct pw_name_store store;
	struct pw_name name = pw->protocol ? *pw->signal.name :
					     pw_intended_name(pw, &store);

	set(row, "signaling", json_string(config_signaling_name(signaling)));
	set(row, "fec",
	    number_if(signaling == SIGNALING_LDP,
		      name.generalized ? 129 : 128));
	set(row, "pw_id", number_if(name.id, name.id));
	set(row, "agi", ai_value(&name.agi, pw_agi_format));
	set(row, "saii", ai_value(&name.saii, pw_aii_format));
	set(row, "taii", ai_value(&name.taii, pw_aii_format));
	set(row, "pw_type", json_string(pw_type_name(name.type)));
	set(row, "group_id", number(config->group_id));
	set(row, "spoke", json_boolean(pw_is_spoke(pw)));
	set(row, "role",
	    text_value(!pw_peer(pw)	    ? NULL :
		       pw_peer(pw)->standby ? "standby" :
		       pw->pair		    ? "primary" :
					      NULL));
	set(row, "discovered", json_boolean(pw->key.origin == PW_DISCOVERED));
	set(row, "spliced_to",
	    pw->mate ? addr_value(pw_address(pw->mate)) : NULL);
	set(row, "device",
	    text_value(service_has_device(pw->service) ? pw->service->name.s :
							 NULL));
	set(row, "attachment",
	    config->type == SERVICE_VPWS && config->attachments.count ?
		    text_value(config_attachment_text(config->attachments.items)
				       .s) :
		    NULL);
}

static void add_agreement(json_t *row, const struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	const struct pw_agreement *agreed = &pw->signal.agreed;
	bool known = pw->protocol && agreed->remote_label != LABEL_NONE;
	bool signaled = known && !signaling_is_fixed(pw->signaling);
	bool wanted = pw->signal.offer.relays ||
				      pw_transport(pw) ==
					      L2VPN_TRANSPORT_DEVICE ?
			      agreed->control_word :
			      config->control_word != CONTROL_WORD_OFF;

	set(row, "local_label",
	    number_if(pw->protocol && agreed->local_label != LABEL_NONE,
		      agreed->local_label));
	set(row, "remote_label",
	    pw->inherited ?
		    number(pw->spec.remote_label) :
		    number_if(known && !pw_is_bare(pw), agreed->remote_label));
	set(row, "stale", json_boolean(pw->inherited || agreed->restart));
	set(row, "control_word",
	    json_boolean(known ? agreed->control_word : wanted));
	set(row, "control_word_configured", json_boolean(wanted));
	set(row, "sequencing",
	    json_boolean(config->sequencing || agreed->remote_sequencing));
	set(row, "flow_label_tx", json_boolean(agreed->flow_label_tx));
	set(row, "flow_label_rx", json_boolean(agreed->flow_label_rx));
	set(row, "pw_tag", number_if(pw_tag(pw) != PW_TAG_NONE, pw_tag(pw)));
	set(row, "local_mtu",
	    pw->signal.offer.relays ?
		    number_if(pw->signal.offer.mtu, pw->signal.offer.mtu) :
		    number(config_signaled_mtu(config)));
	set(row, "remote_mtu",
	    number_if(!signaling_is_fixed(pw->signaling) &&
			      (known || agreed->progress == PW_MTU_MISMATCH) &&
			      agreed->remote_mtu,
		      agreed->remote_mtu));
	set(row, "status_method",
	    text_value(!signaled || pw->signaling != SIGNALING_LDP ? NULL :
		       agreed->status_tlv			   ? "tlv" :
					    "label-withdraw"));
	set(row, "local_status", number_if(pw->protocol, pw->signal.status));
	set(row, "remote_status",
	    number_if(signaled && agreed->status_tlv, agreed->remote_status));
	set(row, "remote_description", text_value(pw_remote_description(pw)));
}

static void add_checks(json_t *row, const struct pseudowire *pw)
{
	const struct bfd *bfd = pw->liveness ? &pw->liveness->bfd : NULL;
	uint8_t checks = pw->signal.agreed.checks;
	json_t *names = json_array();

	if (checks & PW_CHECK_ICMP)
		json_array_append_new(names, json_string("icmp"));
	if (checks & PW_CHECK_LSP_PING)
		json_array_append_new(names, json_string("lsp-ping"));
	if (checks & PW_CHECK_BFD)
		json_array_append_new(names, json_string("bfd"));
	set(row, "vccv", names);
	set(row, "bfd",
	    bfd ? json_string(bfd_state_name(bfd->own.state)) : NULL);
	set(row, "bfd_detection_time",
	    bfd && bfd->own.state == BFD_UP ? number(bfd_detection_time(bfd)) :
					      NULL);
}

static json_t *paths_of(const struct pe *pe, const struct tunnel *tunnel)
{
	json_t *rows = json_array();

	for (size_t i = 0; tunnel && i < tunnel->paths.count; i++) {
		const struct path *path = &tunnel->paths.path[i];
		json_t *row = json_object(), *labels = json_array();

		for (size_t j = 0; j < path->n_labels; j++)
			json_array_append_new(labels, number(path->labels[j]));
		set(row, "interface",
		    text_value(link_name(&pe->links, path->ifindex)));
		set(row, "next_hop", addr_value(&path->gateway));
		set(row, "labels", labels);
		json_array_append_new(rows, row);
	}
	return rows;
}

/* What a segment sends is what its mate passes on. */
struct pw_counters view_counters(const struct pseudowire *pw)
{
	struct dataplane *dp = pw->service->pe->dp;
	struct pw_counters own = {}, other = {};

	if (!pw->mate) {
		if (pw->installed)
			dataplane_get_counters(dp, pw->id, &own);
		return own;
	}
	if (pw->installed)
		dataplane_get_splice_counters(dp, pw->id, &own);
	if (pw->mate->installed)
		dataplane_get_splice_counters(dp, pw->mate->id, &other);
	return (struct pw_counters){ own.rx_packets, own.rx_bytes,
				     other.rx_packets, other.rx_bytes };
}

static json_t *view_pw(const struct pseudowire *pw)
{
	const struct service *service = pw->service;
	bool own_label = service->config->type != SERVICE_IPLS;
	struct pe *pe = service->pe;
	json_t *row = view_pw_event(pw);
	struct pw_counters counters = view_counters(pw);

	set(row, "warning", text_value(pw_warning(pw).s));
	set(row, "age", number((pe->now() - pw->since) / 1000));
	add_name(row, pw);
	add_agreement(row, pw);
	add_checks(row, pw);
	set(row, "l2tp", view_l2tp_session(pw));
	set(row, "transport",
	    json_string(config_transport_name(pw_transport(pw))));
	set(row, "paths", paths_of(pe, pw->tunnel));

	set(row, "rx_packets", number_if(own_label, counters.rx_packets));
	set(row, "rx_bytes", number_if(own_label, counters.rx_bytes));
	set(row, "tx_packets", number(counters.tx_packets));
	set(row, "tx_bytes", number(counters.tx_bytes));
	return row;
}

void view_pws(struct service *service, struct rows *rows)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		rows_add(rows, view_pw(pw));
	list_for_each(struct service, child, &service->children, of_parent)
		view_pws(child, rows);
}

static void add_lan(json_t *row, const struct service *service,
		    json_t *warnings)
{
	const struct ipls *ipls = service->lan->ipls;
	struct lan_counters counters = {};
	json_t *alarms;

	array_for_each(circuit, &service->circuits)
		if (circuit->trouble.fault)
			json_array_append_new(
				warnings,
				text_value(circuit_explain(circuit).s));
	if (service->ifindex)
		dataplane_get_lan(service->pe->dp, service->ifindex, &counters);
	if (!ipls) {
		set(row, "macs", number(counters.learned));
		if (counters.learned >= service->config->lan->mac_limit)
			json_array_append_new(
				warnings,
				json_string(
					"'mac-limit' is reached, and no more is learned"));
		return;
	}

	set(row, "macs", number(ipls->discovered + ipls->remote));
	set(row, "rx_packets", number(counters.rx_packets));
	set(row, "rx_bytes", number(counters.rx_bytes));
	alarms = json_object();
	for (int alarm = 0; alarm < N_ALARMS; alarm++)
		add_counter(alarms, alarm_name(alarm),
			    ipls->alarms[alarm].count);
	set(row, "alarms", alarms);
}

static void sum_counter(void *object, const char *name, uint64_t count)
{
	add_counter(object, name,
		    count + (uint64_t)json_integer_value(
				    json_object_get(object, name)));
}

static json_t *service_drops(const struct service *service)
{
	json_t *drops = service->ifindex ?
				drops_of(service->pe, service->ifindex) :
				json_object();

	list_for_each(struct service, child, &service->children, of_parent)
		if (child->ifindex)
			dataplane_get_drops(service->pe->dp, child->ifindex,
					    sum_counter, drops);
	return drops;
}

static void warn_of_exhaustion(const struct service *service, json_t *warnings)
{
	size_t count = 0;

	list_for_each(struct service, child, &service->children, of_parent)
		count += child->exhausted;
	if (count)
		json_array_append_new(
			warnings,
			json_sprintf(
				"the pool is exhausted: %zu more circuit%s needed",
				count, count == 1 ? " is" : "s are"));
}

static json_t *service_row(const struct service *service)
{
	json_t *row = json_object(), *attachments = json_array();
	const struct service_config *config = service->config;
	struct text detail;
	enum reason reason = service_verdict(service, &detail);

	array_for_each(attachment, &config->attachments)
		json_array_append_new(
			attachments,
			json_string(config_attachment_text(attachment).s));
	array_for_each(port, &config->gvpn->ports)
		json_array_append_new(attachments, json_string(port->port.s));
	set(row, "name", json_string(config->name.s));
	set(row, "type", json_string(config_service_type_name(config->type)));
	view_state(row, reason, detail.s);
	set(row, "description", text_value(config->description));
	set(row, "attachments", attachments);
	return row;
}

void view_service(struct service *service, struct rows *rows)
{
	json_t *row = service_row(service), *warnings = json_array();

	set(row, "mtu", number(service->config->mtu));
	set(row, "drops", service_drops(service));
	if (service->lan)
		add_lan(row, service, warnings);
	if (service->gvpn)
		view_gvpn_warnings(service->gvpn, warnings);
	warn_of_exhaustion(service, warnings);
	set(row, "warnings", warnings);
	rows_add(rows, row);
}

static void add_peers(json_t *pws, const struct service *service)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		json_array_append_new(pws, view_pw_event(pw));
	list_for_each(struct service, child, &service->children, of_parent)
		add_peers(pws, child);
}

void view_topology(struct service *service, struct rows *rows)
{
	json_t *row = service_row(service), *pws = json_array();

	add_peers(pws, service);
	set(row, "router_id", addr_value(&service->pe->config->router_id));
	set(row, "pws", pws);
	rows_add(rows, row);
}

static void add_mac(void *rows, const struct service *service,
		    const struct mac_info *info)
{
	json_t *row = json_object(), *addresses = json_array();

	for (size_t i = 0; i < info->count; i++)
		json_array_append_new(addresses,
				      addr_value(&info->addresses[i]));
	set(row, "service", json_string(service->name.s));
	set(row, "mac", json_string(mac_text(&info->mac).s));
	set(row, "addresses", addresses);
	set(row, "peer", info->pw ? addr_value(pw_address(info->pw)) : NULL);
	set(row, "attachment",
	    info->port ?
		    text_value(link_name(&service->pe->links, info->port)) :
		    NULL);
	set(row, "origin", json_string(info->origin));
	set(row, "age", number_if(info->age != UINT32_MAX, info->age));
	set(row, "label", label_value(info->label));
	rows_add(rows, row);
}

void view_macs(struct service *service, struct rows *rows)
{
	if (service->lan && service->lan->ipls)
		ipls_for_each_mac(service, add_mac, rows);
	else if (service->lan)
		vpls_for_each_mac(service, add_mac, rows);
}

json_t *view_alarm_event(const char *service, const char *name,
			 const char *detail)
{
	json_t *row = json_object();

	set(row, "service", json_string(service));
	set(row, "state", json_string("raised"));
	set(row, "reason", json_string(name));
	set(row, "detail", text_value(detail));
	return row;
}

struct neighbor_view {
	struct pe *pe;
	json_t *rows;
};

static json_t *adjacencies_of(const struct pe *pe,
			      const struct ldp_neighbor_info *info)
{
	json_t *rows = json_array();

	array_for_each(adj, &info->adjacencies) {
		json_t *row = json_object();

		set(row, "type",
		    json_string(adj->ifindex ? "link" : "targeted"));
		set(row, "interface",
		    text_value(adj->ifindex ?
				       link_name(&pe->links, adj->ifindex) :
				       NULL));
		set(row, "source", addr_value(&adj->source));
		set(row, "holdtime", number(adj->holdtime));
		json_array_append_new(rows, row);
	}
	return rows;
}

static void add_neighbor(void *ctx, const struct ldp_neighbor_info *info)
{
	json_t *row = json_object(), *capabilities = json_array();
	const struct neighbor_view *view = ctx;

	for (const char *const *name = info->capabilities; *name; name++)
		json_array_append_new(capabilities, json_string(*name));

	set(row, "lsr_id", addr_value(&info->lsr_id));
	set(row, "address", addr_value(&info->transport));
	set(row, "state", json_string(info->state));
	set(row, "detail", text_value(info->detail.s));
	set(row, "role", json_string(info->active ? "active" : "passive"));
	set(row, "uptime", number_if(info->operational, info->uptime / 1000));
	set(row, "keepalive_time",
	    number_if(info->operational, info->keepalive));
	set(row, "md5", json_boolean(info->md5));
	set(row, "gtsm", json_boolean(info->gtsm));
	set(row, "dual_stack", json_boolean(info->dual_stack));
	set(row, "capabilities", capabilities);
	set(row, "restarting", json_boolean(info->restarting));
	set(row, "end_of_lib", json_boolean(info->end_of_lib));
	set(row, "addresses", number(info->addresses));
	set(row, "prefix_labels", number(info->prefix_labels));
	set(row, "pw_labels", number(info->pw_labels));
	set(row, "adjacencies", adjacencies_of(view->pe, info));
	json_array_append_new(view->rows, row);
}

static json_t *transit_labels(const struct pe *pe)
{
	json_t *rows = json_array();

	hash_for_each(struct lsp, lsp, &pe->lsps, hash)
		if (lsp->label != LABEL_NONE)
			json_array_append_new(
				rows, json_pack("{s:o, s:o}", "host",
						addr_value(&lsp->host), "label",
						number(lsp->label)));
	return rows;
}

static json_t *warnings_of(const struct pe *pe)
{
	json_t *warnings = json_array();

	array_for_each(name, &pe->config->core.interfaces) {
		const struct link *link = link_by_name(&pe->links, name);
		const char *problem = !link		 ? "does not exist" :
				      !link_works(link)	 ? "is down" :
				      link->core_refused ? "faces a customer" :
							   NULL;

		if (problem)
			json_array_append_new(
				warnings, json_sprintf("core interface %s %s",
						       name->s, problem));
	}
	if (pe->mpls_problem.s[0])
		json_array_append_new(warnings,
				      json_sprintf("no label switching: %s",
						   pe->mpls_problem.s));
	return warnings;
}

json_t *view_ldp(struct daemon *daemon, struct request *request)
{
	struct pe *pe = daemon->pe;
	struct neighbor_view view = { pe, json_array() };
	json_t *result = json_object(), *rejected = json_object();

	ldp_for_each_neighbor(pe->ldp, add_neighbor, &view);
	ldp_for_each_rejection(pe->ldp, add_counter, rejected);
	set(result, "neighbors", view.rows);
	set(result, "rejected", rejected);
	set(result, "transit", transit_labels(pe));
	set(result, "warnings", warnings_of(pe));
	return result;
}

json_t *view_session_event(const struct addr *lsr_id, bool up, const char *why)
{
	json_t *row = json_object();

	set(row, "peer", addr_value(lsr_id));
	set(row, "state", json_string(up ? "up" : "down"));
	set(row, "detail", text_value(why));
	return row;
}

struct tally {
	size_t all, up;
};

static void count_neighbor(void *ctx, const struct ldp_neighbor_info *info)
{
	struct tally *tally = ctx;

	tally->all++;
	tally->up += info->operational;
}

static void count_l2tp_peer(void *ctx, const struct l2tp_peer_info *info)
{
	struct tally *tally = ctx;

	tally->all++;
	tally->up += info->established;
}

static void count_bgp_neighbor(void *ctx, const struct bgp_neighbor_info *info)
{
	struct tally *tally = ctx;

	tally->all++;
	tally->up += info->established;
}

static struct tally count_circuits(const struct gmpls *gmpls)
{
	struct tally tally = {};

	list_for_each(struct crossing, x, &gmpls->crossings, link) {
		tally.all += !x->call && !x->trunk;
		tally.up += x->up && !x->trunk && gmpls->pe->kernel;
	}
	list_for_each(struct gvpn, vpn, &gmpls->vpns, link)
		list_for_each(struct call, call, &vpn->calls, of_vpn)
			tally.all++;
	return tally;
}

/* The summary names this many of the pseudowires that are down. */
#define SUMMARY_DOWN_MAX 10

json_t *view_summary(struct daemon *daemon, struct request *request)
{
	json_t *result = json_object(), *down = json_array();
	struct tally sessions = {}, l2tp = {}, bgp = {}, pws = {},
		     circuits = count_circuits(daemon->pe->gmpls);
	struct pe *pe = daemon->pe;

	ldp_for_each_neighbor(pe->ldp, count_neighbor, &sessions);
	l2tp_for_each_peer(pe->l2tp, count_l2tp_peer, &l2tp);
	bgp_for_each_neighbor(pe->bgp, count_bgp_neighbor, &bgp);
	hash_for_each(struct pseudowire, pw, &pe->pws, hash) {
		pws.all++;
		if (!pw_verdict(pw, false))
			pws.up++;
		else if (json_array_size(down) < SUMMARY_DOWN_MAX)
			json_array_append_new(down, view_pw_event(pw));
	}

	set(result, "version", json_string(L2VPN_VERSION));
	set(result, "router_id", addr_value(&pe->config->router_id));
	set(result, "module",
	    json_string(!pe->kernel	  ? "unused" :
			pe_has_module(pe) ? "loaded" :
					    "missing"));
	set(result, "ldp_neighbors", number(sessions.all));
	set(result, "ldp_operational", number(sessions.up));
	set(result, "l2tp_neighbors", number(l2tp.all));
	set(result, "l2tp_established", number(l2tp.up));
	set(result, "bgp_neighbors", number(bgp.all));
	set(result, "bgp_established", number(bgp.up));
	set(result, "pws", number(pws.all));
	set(result, "pws_up", number(pws.up));
	set(result, "circuits", number(circuits.all));
	set(result, "circuits_up", number(circuits.up));
	set(result, "down", down);
	set(result, "recovering", json_boolean(pe->recovery));
	set(result, "unconfirmed", json_boolean(daemon->fallback));
	set(result, "drops", drops_of(pe, 0));
	set(result, "warnings", warnings_of(pe));
	return result;
}
