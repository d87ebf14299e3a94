// SPDX-License-Identifier: GPL-2.0
/* IPLS on its circuits: finding customer edges and probing them (RFC 7436,
 * section 4.1), and proxy ARP (section 13).
 */

#include "service/ipls.h"

#define URGENT_TICK 500
/* The longest pause before a refused label is offered again, in those. */
#define RETRY_MAX 32
/* So that many probes at once leave time for the sessions. */
#define TICKS_PER_TURN 256

static struct pe *pe_of(const struct ipls *ipls)
{
	return ipls->service->pe;
}

static void wake_at(struct pe *pe, uint64_t when)
{
	pe->discovery_at = MIN(pe->discovery_at, when);
}

void discovery_schedule(struct ce *ce)
{
	struct pe *pe = pe_of(ce->ipls);

	ce->next_tick = pe->now() +
			SECONDS(ce->ipls->service->config->lan->probe_interval);
	list_del(&ce->of_ticks);
	list_add(&ce->ipls->by_tick, &ce->of_ticks);
	wake_at(pe, ce->next_tick);
}

void discovery_reschedule(struct ipls *ipls)
{
	uint64_t latest = pe_of(ipls)->now() +
			  SECONDS(ipls->service->config->lan->probe_interval);

	list_for_each(struct ce, ce, &ipls->by_tick, of_ticks)
		ce->next_tick = MIN(ce->next_tick, latest);
	wake_at(pe_of(ipls), latest);
}

static void make_urgent(struct ce *ce)
{
	struct ipls *ipls = ce->ipls;

	if (list_empty(&ipls->urgent))
		ipls->next_urgent = pe_of(ipls)->now() + URGENT_TICK;
	list_add(&ipls->urgent, &ce->of_urgent);
	wake_at(pe_of(ipls), ipls->next_urgent);
}

void discovery_retry(struct ce *ce)
{
	if (ce->retry_in)
		return;
	ce->retry_pause = MIN(MAX(2 * ce->retry_pause, 1), RETRY_MAX);
	ce->retry_in = ce->retry_pause;
	make_urgent(ce);
}

void discovery_challenge(struct ce *ce)
{
	if (ce->challenge)
		return;
	ce->challenge = ce->ipls->service->config->lan->probe_misses + 1;
	make_urgent(ce);
}

static void probe(const struct ce *ce, const struct claim *claim)
{
	dataplane_send_to_ce(
		pe_of(ce->ipls)->dp,
		&(struct ce_message){ .ifindex = ce->ipls->service->ifindex,
				      .port = ce->port,
				      .mac = ce->mac,
				      .address = claim->contest->key });
}

/* One round of probes. Returns false if the CE is gone. */
static bool check_on(struct ce *ce)
{
	unsigned int limit = ce->ipls->service->config->lan->probe_misses;

	if (ce->pinned)
		return true;
	list_for_each(struct claim, claim, &ce->addresses, of_ce) {
		if (claim->misses++ >= limit)
			ce_del_address(claim);
		else
			probe(ce, claim);
	}
	/* One that has no address yet lasts as long as it is heard. */
	if (ce->mac_claim.misses++ < limit || ce->count || ce->configured)
		return true;
	ce_remove(ce);
	return false;
}

void discovery_generate(const struct ce *ce)
{
	const struct service *service = ce->ipls->service;
	struct ce_message msg = { .ifindex = service->ifindex,
				  .sender_mac = ce->mac };
	const struct link *link;

	array_for_each(circuit, &service->circuits) {
		msg.address = circuit_config(circuit)->arp_generator;
		link = msg.address.family && ce->installed ?
			       circuit_attached(circuit) :
			       NULL;
		if (!link || !link_works(link))
			continue;
		msg.port = link->info.ifindex;
		list_for_each(struct claim, claim, &ce->addresses, of_ce) {
			msg.sender_address = claim->contest->key;
			if (msg.sender_address.family == AF_INET &&
			    claim_holder(claim) == ce)
				dataplane_send_to_ce(service->pe->dp, &msg);
		}
	}
}

static void urgent_tick(struct ce *ce)
{
	if (ce->challenge) {
		ce->challenge--;
		if (!check_on(ce))
			return;
	}
	if (ce->retry_in && !--ce->retry_in) {
		ce->again = true;
		ce_touch(ce);
	}
	if (!ce->challenge && !ce->retry_in)
		list_del(&ce->of_urgent);
}

static void run(struct ipls *ipls, uint64_t now, unsigned int *budget)
{
	struct pe *pe = pe_of(ipls);
	struct ce *ce;

	if (ipls->next_urgent <= now) {
		ipls->next_urgent = now + URGENT_TICK;
		list_for_each(struct ce, urgent, &ipls->urgent, of_urgent)
			urgent_tick(urgent);
	}
	if (!list_empty(&ipls->urgent))
		wake_at(pe, ipls->next_urgent);

	while ((ce = list_first(&ipls->by_tick, struct ce, of_ticks)) &&
	       ce->next_tick <= now && *budget) {
		--*budget;
		discovery_schedule(ce);
		if (ce->pw)
			discovery_generate(ce);
		else if (!ce->challenge)
			check_on(ce);
	}
	if (ce)
		wake_at(pe, ce->next_tick);
}

void discovery_run(struct pe *pe)
{
	unsigned int budget = TICKS_PER_TURN;
	uint64_t now = pe->now();

	if (pe->discovery_at <= now) {
		pe->discovery_at = NEVER;
		list_for_each(struct ipls, ipls, &pe->ipls, link)
			run(ipls, now, &budget);
	}
}

/* A local CE has got the request too, and answers for itself. */
static void answer_arp(const struct ipls *ipls, const struct sighting *seen)
{
	const struct ce *ce = ce_holding(ipls, &seen->target);

	if (!ce || !ce->pw || !ce->installed ||
	    same_bytes(&ce->mac, &seen->mac) ||
	    addr_equal(&seen->address, &seen->target))
		return;
	dataplane_send_to_ce(
		pe_of(ipls)->dp,
		&(struct ce_message){
			.ifindex = seen->ifindex,
			.port = seen->port,
			.mac = seen->mac,
			.address = seen->address.family ?
					   seen->address :
					   (struct addr){ .family = AF_INET },
			.sender_mac = ce->mac,
			.sender_address = seen->target,
			.answer = true,
		});
}

/* The link that is a circuit of the service, or is its device; or NULL. */
static const struct link *find_port(const struct service *service, int ifindex)
{
	const struct link *link = link_by_index(&service->pe->links, ifindex);

	if (!link || !service->ifindex)
		return NULL;
	return ifindex == service->ifindex ||
			       link->info.master == service->ifindex ?
		       link :
		       NULL;
}

static bool has_bindings(const struct pe *pe, const struct link *link)
{
	const struct circuit *circuit = circuit_of_link(pe, &link->info);

	return circuit && circuit_config(circuit)->macs.count;
}

static struct ce *discover(struct ipls *ipls, const struct sighting *seen)
{
	const struct link *link = find_port(ipls->service, seen->port);
	struct ce *ce, *holder = ce_holding_mac(ipls, &seen->mac);

	if (!link || has_bindings(pe_of(ipls), link))
		return NULL;
	if (ipls->discovered >= ipls->service->config->lan->ce_limit) {
		ipls_alarm(ipls, ALARM_CE_LIMIT,
			   textf("%s at %s is refused", mac_text(&seen->mac).s,
				 link->info.name.s)
				   .s);
		return NULL;
	}
	ce = ce_new(ipls, &seen->mac, seen->port, NULL);
	ipls->discovered++;
	if (holder)
		ipls_conflict(holder, NULL, link->info.name.s);
	return ce;
}

static void note_address(struct ce *ce, const struct addr *address)
{
	struct claim *claim = ce_find_address(ce, address);
	struct ce *holder = ce_holding(ce->ipls, address);

	if (claim) {
		claim->misses = 0;
	} else if (!ce->pinned &&
		   (addr_is_routable(address) || addr_is_link_local(address))) {
		ce_add_address(ce, address);
		if (holder && ce_find_address(ce, address))
			ipls_conflict(holder, address, ce_place(ce).s);
	}
}

void discovery_seen(struct ipls *ipls, const struct sighting *seen)
{
	const struct service_config *config = ipls->service->config;
	struct ce *ce;

	if (seen->evidence == L2VPN_EVIDENCE_SPOOFED) {
		ipls_alarm(ipls, ALARM_SPOOFED,
			   textf("%s%s%s is not admitted at %s",
				 mac_text(&seen->mac).s,
				 seen->address.family ? " as " : "",
				 addr_text(&seen->address).s,
				 link_name(&pe_of(ipls)->links, seen->port))
				   .s);
		return;
	}
	if (seen->evidence == L2VPN_EVIDENCE_ARP_REQUEST &&
	    config->lan->proxy_arp)
		answer_arp(ipls, seen);

	/* A probe may be another edge's, and duplicate address detection shows
	 * no CE. But a DHCP client must be reachable before it has an address.
	 */
	if (!seen->address.family && seen->evidence != L2VPN_EVIDENCE_IP &&
	    !config->lan->verify_source)
		return;
	ce = ce_on_port(ipls, &seen->mac, seen->port);
	if (!ce)
		ce = discover(ipls, seen);
	if (!ce)
		return;
	ce->mac_claim.misses = 0;
	if (seen->address.family)
		note_address(ce, &seen->address);
}

static void bind_ce(struct ipls *ipls, const struct link *link,
		    const struct mac_config *binding)
{
	struct ce *ce = ce_on_port(ipls, &binding->mac, link->info.ifindex);

	if (!ce) {
		ce = ce_new(ipls, &binding->mac, link->info.ifindex, NULL);
		ce->configured = true;
	}
	if (ce->pinned || binding->addresses.count)
		ce_set_addresses(ce, binding->addresses.items,
				 binding->addresses.count);
	ce->pinned = binding->addresses.count;
	ce->offline = !link_works(link);
	ce->stale = false;
	ce_seize(ce);
}

/* Whether a CE can stay, as far as its circuit and its families go. */
static bool review(struct ce *ce)
{
	const struct service *service = ce->ipls->service;
	const struct link *link = find_port(service, ce->port);

	list_for_each(struct claim, claim, &ce->addresses, of_ce)
		if (!config_serves(service->config, claim->contest->key.family))
			ce_del_address(claim);
	if (!link || ce->configured)
		return link;
	return link->info.up &&
	       (link->info.carrier || ce->port == service->ifindex) &&
	       !has_bindings(service->pe, link);
}

void discovery_sync(struct service *service)
{
	struct ipls *ipls = service->lan->ipls;
	const struct link *link;

	list_for_each(struct ce, ce, &ipls->local, of_place) {
		ce->stale = ce->configured;
		if (!review(ce))
			ce_remove(ce);
	}
	array_for_each(circuit, &service->circuits) {
		link = circuit_attached(circuit);
		if (link)
			array_for_each(binding, &circuit_config(circuit)->macs)
				bind_ce(ipls, link, binding);
	}

	/* A port that has left and come back has lost its entries. */
	list_for_each(struct ce, ce, &ipls->local, of_place) {
		ce->doubtful = true;
		ce_touch(ce);
		if (ce->stale)
			ce_remove(ce);
	}
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		list_for_each(struct ce, ce, &pw->member->ces, of_place)
			discovery_generate(ce);
}

/* Those that are still there answer, and so are discovered again. */
void discovery_clear(struct ipls *ipls)
{
	list_for_each(struct ce, ce, &ipls->local, of_place) {
		if (ce->configured)
			continue;
		list_for_each(struct claim, claim, &ce->addresses, of_ce)
			probe(ce, claim);
		ce_remove(ce);
	}
}
