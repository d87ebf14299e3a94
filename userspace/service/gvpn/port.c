// SPDX-License-Identifier: GPL-2.0

#include "lib/log.h"
#include "service/gvpn/gvsi.h"

#define RELEARN_PAUSE SECONDS(2)

static struct pe *pe_of(const struct gvpn_port *port)
{
	return port->vpn->gmpls->pe;
}

void port_touch(struct gvpn_port *port)
{
	list_add(&port->vpn->gmpls->early_tasks, &port->task.link);
}

struct gvpn_port *port_by_ppi(const struct gmpls *gmpls,
			      const struct port_id *ppi)
{
	return hash_find(&gmpls->ports, ppi, sizeof(*ppi), struct gvpn_port,
			 by_ppi);
}

uint64_t port_free_bandwidth(const struct gvpn_port *port)
{
	const struct port_config *config = port->config;

	if (port->circuits >=
	    (config->channel == SWITCH_PORT ? 1 : config->circuit_limit))
		return 0;
	return config->bandwidth - MIN(port->reserved, config->bandwidth);
}

struct gmpls_descriptor port_descriptor(const struct gvpn_port *port)
{
	static const uint8_t types[] = { [SWITCH_PORT] = GMPLS_DCSC,
					 [SWITCH_VLAN] = GMPLS_EVPL,
					 [SWITCH_LABEL] = GMPLS_PSC };
	uint32_t channel = port->config->channel;

	return (struct gmpls_descriptor){
		types[channel],
		channel == SWITCH_LABEL ? GMPLS_PACKET : GMPLS_ETHERNET,
		(uint16_t)service_config_of(port->vpn)->mtu, port->announced
	};
}

/* RFC 6003 has one type for both kinds of Ethernet channel. */
bool port_switches(const struct gvpn_port *port, uint8_t switching)
{
	return switching == port_descriptor(port).switching ||
	       (switching == GMPLS_L2SC &&
		port->config->channel != SWITCH_LABEL);
}

bool port_imports(const struct gvpn_port *port, const struct pit_entry *entry)
{
	return entry && !entry_is_gvsi(entry) &&
	       !same_bytes(&entry->ppi, &port->ppi) &&
	       entry_has_target(
		       entry, config_port_targets(service_config_of(port->vpn),
						  port->config, false));
}

struct text port_warning(const struct gvpn_port *port)
{
	const struct link *link = link_by_name(
		&pe_of(port)->links, config_control_interface(port->config));

	if (!link || link->info.master || gvpn_config(port->vpn)->is_ce)
		return (struct text){ "" };
	return textf(
		"%s is in no VRF, so its customer can reach the provider's addresses",
		link->info.name.s);
}

static void withdraw(struct gvpn_port *port)
{
	if (!port_id_is_set(&port->ppi))
		return;
	bgp_withdraw(pe_of(port)->bgp, &(struct bgp_key){ .kind = BGP_PORT,
							  .ppi = port->ppi,
							  .cpi = port->far });
	hash_del(&port->vpn->gmpls->ports, &port->by_ppi);
	port->ppi = (struct port_id){};
}

/* Section 2.1 of the draft. A port that is full, or empty, says so exactly. */
static bool is_news(const struct gvpn_port *port, uint64_t free)
{
	uint64_t change =
		MAX(free, port->announced) - MIN(free, port->announced);

	return !free || !port->reserved ||
	       100 * change >= gvpn_config(port->vpn)->threshold *
				       port->config->bandwidth;
}

static void announce(struct gvpn_port *port, const struct port_id *ppi)
{
	struct tag_list targets = config_port_targets(
		service_config_of(port->vpn), port->config, true);
	uint64_t before = port->announced;
	struct gmpls_descriptor descriptor;
	struct buf engineering = {};

	if (!port_id_is_set(&port->ppi)) {
		port->ppi = *ppi;
		hash_add(&port->vpn->gmpls->ports, &port->by_ppi, &port->ppi,
			 sizeof(*ppi));
	}
	if (is_news(port, port_free_bandwidth(port)))
		port->announced = port_free_bandwidth(port);
	descriptor = port_descriptor(port);
	gmpls_descriptor_encode(&engineering, &descriptor);
	bgp_announce(pe_of(port)->bgp,
		     &(struct bgp_nlri){ .key = { .kind = BGP_PORT,
						  .ppi = *ppi,
						  .cpi = port->far } },
		     cursor_of(targets.items,
			       targets.count * sizeof(struct tag)),
		     cursor_of(engineering.data, engineering.len));
	buf_free(&engineering);
	if (before != port->announced)
		gvsi_touch(port->vpn->gvsi);
}

static void drop_control(struct gvpn_port *port, const char *why)
{
	speaker_free(port);
	if (port->neighbor)
		neighbor_put(port->neighbor, why);
	port->neighbor = NULL;
}

/* Sets it up, the first time that it is seen. */
static enum reason check_link(struct gvpn_port *port, const struct ifname *name,
			      struct link **found)
{
	struct pe *pe = pe_of(port);
	struct link *link = link_by_name(&pe->links, name);

	*found = link;
	if (!link) {
		port->detail = textf("there is no interface %s", name->s);
		return REASON_AC_MISSING;
	}
	if (pe->kernel && !link->raised && !link->info.up)
		dataplane_set_up(pe->dp, link->info.ifindex);
	link->raised = true;
	port->detail = link_explain_down(link);
	return link_works(link) ? REASON_NONE : REASON_AC_DOWN;
}

static bool has_address(const struct link *link, const struct addr *addr)
{
	array_for_each(prefix, &link->addresses)
		if (addr_equal(&prefix->addr, addr))
			return true;
	return false;
}

static enum reason sync_control(struct gvpn_port *port)
{
	const struct service_config *service = service_config_of(port->vpn);
	const struct addr *own = config_control_address(service, port->config);
	struct via via = { .address = *config_control_peer(service,
							   port->config) };
	struct link *link;

	if (!check_link(port, config_control_interface(port->config), &link)) {
		port->detail = textf("%s lacks the address %s",
				     link->info.name.s, addr_text(own).s);
		via.ifindex = has_address(link, own) ? link->info.ifindex : 0;
	}
	if (port->neighbor && !same_bytes(&via, &port->neighbor->via)) {
		crossings_end(&port->ends, RSVP_NO_ROUTE,
			      "its control channel has gone");
		drop_control(port, "the control channel has gone");
	}
	if (!port->neighbor && via.ifindex)
		port->neighbor =
			neighbor_get(port->vpn, &via, own, &port->detail);
	return port->neighbor ? REASON_NONE : REASON_NO_SESSION;
}

/* A customer cannot take what another port has, until that one lets go. */
static bool is_taken(const struct gvpn_port *port, const struct port_id *cpi)
{
	list_for_each(struct gvpn_port, other, &port->vpn->ports, of_vpn)
		if (other != port && (same_bytes(&other->far, cpi) ||
				      same_bytes(&other->config->cpi, cpi)))
			return true;
	hash_for_each(struct pit_entry, entry, &port->vpn->table, hash)
		if (!entry->local && same_bytes(&entry->cpi, cpi))
			return true;
	return false;
}

static enum reason find_far_id(struct gvpn_port *port, struct port_id *far)
{
	*far = *config_far_id(service_config_of(port->vpn), port->config);
	if (port_id_is_set(far))
		return REASON_NONE;
	*far = speaker_cpi(port);
	port->detail = textf("the customer has given no CPI by BGP");
	if (!port_id_is_set(far))
		return REASON_NOT_DISCOVERED;
	port->detail =
		textf("another port has the CPI %s", port_id_text(far).s);
	if (same_bytes(far, &port->far))
		return REASON_NONE;
	if (is_taken(port, far))
		return REASON_DUPLICATE;

	/* Each change goes to every edge of the VPN. */
	if (pe_of(port)->now() < port->relearn_at) {
		port->detail = textf("the customer has just changed its CPI");
		pe_retry_later(pe_of(port));
		return REASON_NOT_DISCOVERED;
	}
	port->relearn_at = pe_of(port)->now() + RELEARN_PAUSE;
	return REASON_NONE;
}

static enum reason find_fault(struct gvpn_port *port, struct port_id *far,
			      struct port_id *ppi)
{
	struct pe *pe = pe_of(port);
	enum reason control = sync_control(port), fault;
	struct text detail = port->detail;
	const struct gvpn_port *holder;
	struct link *link;

	fault = check_link(port, &port->config->port, &link);
	if (port->ifindex != (link ? link->info.ifindex : 0)) {
		crossings_end(&port->ends, RSVP_NO_ROUTE, "its port has gone");
		port->ifindex = link ? link->info.ifindex : 0;
	}
	if (!fault && control)
		port->detail = detail;
	fault = fault ?: control ?: find_far_id(port, far);
	if (fault || gvpn_config(port->vpn)->is_ce)
		return fault;

	*ppi = port_id_is_set(&port->config->ppi) ?
		       port->config->ppi :
		       port_id_of(config_own_address(pe->config),
				  (uint32_t)port->ifindex);
	holder = port_by_ppi(port->vpn->gmpls, ppi);
	if (!holder || holder == port)
		return REASON_NONE;
	port->detail =
		textf("another port has the PPI %s", port_id_text(ppi).s);
	pe_retry_later(pe);
	return REASON_DUPLICATE;
}

static void port_sync(struct task *task)
{
	struct gvpn_port *port = container_of(task, struct gvpn_port, task);
	struct gvpn *vpn = port->vpn;
	struct port_id far = {}, ppi = {};
	enum reason fault = find_fault(port, &far, &ppi);
	bool changed;

	if (fault)
		far = ppi = (struct port_id){};
	else
		port->detail = (struct text){ "" };
	changed = !same_bytes(&far, &port->far) ||
		  !same_bytes(&ppi, &port->ppi);
	if (changed) {
		crossings_end(&port->ends, RSVP_NO_ROUTE,
			      fault ? port->detail.s :
				      "its port has another identifier");
		withdraw(port);
		port->far = far;
	}
	if (changed || fault != port->fault) {
		log_info("%s: port %s: %s", vpn->service->name.s,
			 port->config->port.s, fault ? port->detail.s : "up");
		port->fault = fault;
		gvsi_touch(vpn->gvsi);
		calls_wake(vpn);
	}
	if (port_id_is_set(&ppi))
		announce(port, &ppi);
	speaker_sync(port);
	list_for_each(struct end, end, &port->ends, link)
		gmpls_queue(vpn->gmpls, &end->crossing->task);
}

static void port_free(struct gvpn_port *port)
{
	crossings_end(&port->ends, RSVP_NO_ROUTE, "its port was removed");
	withdraw(port);
	drop_control(port, "its port was removed");
	list_del(&port->task.link);
	list_del(&port->of_vpn);
	free(port);
}

/* Whether its circuits can stay. */
static bool is_same_port(const struct port_config *a,
			 const struct port_config *b)
{
	return same_bytes(&a->port, &b->port) && a->channel == b->channel &&
	       same_bytes(&a->cpi, &b->cpi) &&
	       same_bytes(&a->vpn_ppi, &b->vpn_ppi) &&
	       same_bytes(&a->control_interface, &b->control_interface) &&
	       addr_equal(&a->control_address, &b->control_address) &&
	       addr_equal(&a->control_peer, &b->control_peer);
}

static struct gvpn_port *take_port(struct gvpn *vpn, struct list *old,
				   const struct port_config *config)
{
	struct gvpn_port *port;

	list_for_each(struct gvpn_port, known, old, of_vpn) {
		if (is_same_port(known->config, config)) {
			list_del(&known->of_vpn);
			return known;
		}
	}
	port = xzalloc(sizeof(*port));
	port->task.run = port_sync;
	port->vpn = vpn;
	port->near = *config_near_id(service_config_of(vpn), config);
	port->fault = REASON_SIGNALING;
	return port;
}

void ports_configure(struct gvpn *vpn, bool keep)
{
	struct list old = {};

	list_for_each(struct gvpn_port, port, &vpn->ports, of_vpn) {
		list_del(&port->of_vpn);
		list_add(&old, &port->of_vpn);
	}
	for (size_t i = 0; keep && i < gvpn_config(vpn)->ports.count; i++) {
		const struct port_config *config =
			&gvpn_config(vpn)->ports.items[i];
		struct gvpn_port *port = take_port(vpn, &old, config);

		port->config = config;
		list_add(&vpn->ports, &port->of_vpn);
		port_touch(port);
	}
	list_for_each(struct gvpn_port, port, &old, of_vpn)
		port_free(port);
}
