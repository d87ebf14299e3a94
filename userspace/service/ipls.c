// SPDX-License-Identifier: GPL-2.0
/* The IPLS model: customer edges towards the kernel and the peers. */

#include "service/ipls.h"

#include "lib/log.h"
#include "service/recovery.h"

const char *alarm_name(enum alarm alarm)
{
	static const char *const names[] = {
#define X(id, name) [ALARM_##id] = (name),
		ALARMS(X)
#undef X
	};

	return names[alarm];
}

void ipls_alarm(struct ipls *ipls, enum alarm alarm, const char *detail)
{
	const char *service = ipls->service->name.s;
	struct pe *pe = ipls->service->pe;

	ipls->alarms[alarm].count++;
	if (!log_allowed(&ipls->alarms[alarm].next_log, pe->now()))
		return;
	log_warning("%s: alarm: %s: %s", service, alarm_name(alarm), detail);
	pe->user->alarm(pe->user, service, alarm_name(alarm), detail);
}

/* RFC 7436, section 15.1. @address is NULL if it is about the MAC address. */
void ipls_conflict(struct ce *holder, const struct addr *address,
		   const char *place)
{
	ipls_alarm(holder->ipls,
		   address ? ALARM_DUPLICATE_IP : ALARM_DUPLICATE_MAC,
		   textf("%s is at %s, and is refused at %s",
			 address ? addr_text(address).s :
				   mac_text(&holder->mac).s,
			 ce_place(holder).s, place)
			   .s);
	if (!holder->pw)
		discovery_challenge(holder);
}

static struct mac_key kernel_key(const struct ce *ce)
{
	return (struct mac_key){ ce->ipls->service->ifindex, ce->mac, ce->port,
				 ce->key.pw };
}

static void uninstall(struct ce *ce)
{
	struct mac_key key = kernel_key(ce);

	if (ce->installed && key.ifindex)
		dataplane_del_macs(ce->ipls->service->pe->dp, &key,
				   MACS_STATIC);
	ce->installed = false;
}

static void install(struct ce *ce)
{
	struct addr addresses[CE_ADDRESSES_MAX];
	struct pe *pe = ce->ipls->service->pe;
	struct mac_spec spec = {
		.key = kernel_key(ce),
		.label = ce->key.label,
		.control_word = ce->control_word,
		.binding = ce->configured,
		.addresses = addresses,
	};

	/* Those of a discovered one are kept there for the next run. */
	if (ce->configured ? ce->pinned : !ce->pw)
		spec.count = ce_list_addresses(ce, NULL, addresses);

	ce->doubtful = false;
	if (spec.label != LABEL_NONE && !dataplane_set_mac(pe->dp, &spec)) {
		ce->installed = true;
		return;
	}
	if (log_allowed(&pe->next_ce_log, pe->now()))
		log_warning("%s: cannot add %s: %s", ce->ipls->service->name.s,
			    mac_text(&ce->mac).s,
			    spec.label == LABEL_NONE ?
				    "'core.label-range' is used up" :
				    dataplane_error(pe->dp));
	uninstall(ce);
	discovery_retry(ce);
}

static bool takes_labels(const struct pseudowire *pw)
{
	return pw->protocol && pw->member->bundle;
}

/* Whether a CE behind @pw holds what @ce claims. */
static bool contests_with(const struct ce *ce, const struct pseudowire *pw)
{
	list_for_each(struct claim, claim, &ce->addresses, of_ce)
		if (claim_holder(claim)->pw == pw)
			return true;
	return claim_holder(&ce->mac_claim)->pw == pw;
}

/* A duplicate goes only to the edge that has the original, which then checks
 * that it still does. Returns whether it was for this peer.
 */
static bool offer(struct ce *ce, struct pseudowire *pw, bool update)
{
	struct ce_binding binding = {
		.mac = ce->mac,
		.label = ce->key.label,
		.ipv6 = config_serves(pw->service->config, AF_INET6),
	};

	if (!ce->public && (ce->offline || ce->key.label == LABEL_NONE ||
			    !contests_with(ce, pw)))
		return false;
	binding.count = ce_list_addresses(ce, pw, binding.addresses);
	pw->protocol->offer_ce(&pw->signal, &binding, update);
	ce->offered = true;
	return true;
}

static void advertise(struct ce *ce)
{
	bool was_public = ce->public, update;

	ce->public = ce->installed && !ce->offline;
	if (ce->public == was_public && !ce->changed && !ce->again)
		return;
	update = was_public && ce->public && !ce->refused;
	ce->refused = false;
	list_for_each(struct pseudowire, pw, &ce->ipls->service->pws,
		      of_service)
		if (takes_labels(pw) && !offer(ce, pw, update) && was_public)
			pw->protocol->withdraw_ce(&pw->signal, ce->key.label);
}

void ce_sync(struct ce *ce)
{
	struct service *service = ce->ipls->service;

	list_del(&ce->dirty);
	if (ce->key.label == LABEL_NONE)
		ce_set_label(ce, label_get(service->pe->labels));

	if (!ce_is_admitted(ce) || !service->ifindex ||
	    (ce->pw && !ce->pw->installed))
		uninstall(ce);
	else if (!ce->installed || ce->doubtful || (ce->changed && !ce->pw))
		install(ce);

	if (!ce->pw)
		advertise(ce);
	else if (ce->changed)
		discovery_generate(ce);
	ce->changed = ce->again = false;
}

void ce_remove(struct ce *ce)
{
	struct ipls *ipls = ce->ipls;

	uninstall(ce);
	if (ce->pw) {
		ipls->remote--;
	} else {
		ipls->discovered -= !ce->configured;
		list_for_each(struct pseudowire, pw, &ipls->service->pws,
			      of_service)
			if (ce->offered && takes_labels(pw))
				pw->protocol->withdraw_ce(&pw->signal,
							  ce->key.label);
		label_put(ipls->service->pe->labels, ce->key.label);
	}
	ce_free(ce);
}

/* Those of the binding's addresses that the service has a use for. */
static size_t usable_addresses(const struct service_config *config,
			       const struct ce_binding *binding,
			       struct addr *out)
{
	size_t count = 0;

	for (size_t i = 0; i < binding->count; i++) {
		const struct addr *address = &binding->addresses[i];

		if (config_serves(config, address->family) &&
		    (addr_is_routable(address) || addr_is_link_local(address)))
			out[count++] = *address;
	}
	return count;
}

/* RFC 7436, sections 6.1 and 6.2. A peer that says nothing is for IPv4. */
static bool suits_family(const struct service_config *config,
			 const struct ce_binding *binding)
{
	for (size_t i = 0; i < binding->count; i++)
		if (config_serves(config, binding->addresses[i].family))
			return true;
	return !binding->count && !binding->unknown_family &&
	       (binding->ipv6 || config_serves(config, AF_INET));
}

static void take_addresses(struct ce *ce, const struct addr *addresses,
			   size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct ce *holder = ce_holding(ce->ipls, &addresses[i]);

		/* Its own edge has decided between the CEs behind it. */
		if (holder && holder->pw != ce->pw &&
		    !ce_find_address(ce, &addresses[i]))
			ipls_conflict(holder, &addresses[i], ce_place(ce).s);
	}
	ce_set_addresses(ce, addresses, count);
}

/* Makes way for a binding that its peer has given again, or in a new form. */
static struct ce *same_ce(struct pseudowire *pw,
			  const struct ce_binding *binding)
{
	struct ipls *ipls = pw->service->lan->ipls;
	struct ce *ce = ce_by_label(ipls, pw->id, binding->label);

	if (ce && same_bytes(&ce->mac, &binding->mac) &&
	    ce->control_word == binding->control_word)
		return ce;
	if (ce)
		ce_remove(ce);
	ce = ce_holding_mac(ipls, &binding->mac);
	if (ce && ce->pw == pw)
		ce_remove(ce);
	return NULL;
}

/* Whether it has nothing but what CEs elsewhere hold. */
static bool is_impostor(const struct ce *ce)
{
	list_for_each(struct claim, claim, &ce->addresses, of_ce)
		if (claim_holder(claim)->pw == ce->pw)
			return false;
	return ce->count;
}

enum ce_admission ipls_offered(struct pseudowire *pw,
			       const struct ce_binding *binding)
{
	const struct service_config *config = pw->service->config;
	struct ipls *ipls = pw->service->lan->ipls;
	struct text peer = addr_text(pw_address(pw));
	struct addr addresses[CE_ADDRESSES_MAX];
	struct ce *ce = same_ce(pw, binding);
	struct ce *holder = ce_holding_mac(ipls, &binding->mac);

	if (!suits_family(config, binding)) {
		ipls_alarm(ipls, ALARM_WRONG_FAMILY,
			   textf("%s at %s has no address in 'ip-versions'",
				 mac_text(&binding->mac).s, peer.s)
				   .s);
		if (ce)
			ce_remove(ce);
		return CE_WRONG_FAMILY;
	}
	if (!ce && holder) {
		ipls_conflict(holder, NULL, peer.s);
		return CE_NOT_NOW;
	}
	if (!ce && ipls->remote >= config->lan->mac_limit) {
		ipls_alarm(ipls, ALARM_MAC_LIMIT,
			   textf("%s at %s is refused",
				 mac_text(&binding->mac).s, peer.s)
				   .s);
		return CE_NOT_NOW;
	}

	if (!ce) {
		ce = ce_new(ipls, &binding->mac, 0, pw);
		ce->control_word = binding->control_word;
		ce_set_label(ce, binding->label);
		ipls->remote++;
	}
	ce->stale = false;
	take_addresses(ce, addresses,
		       usable_addresses(config, binding, addresses));
	if (!is_impostor(ce))
		return CE_ADMIT;
	ce_remove(ce);
	return CE_NOT_NOW;
}

/* The RFC's own form names no CE, so it can only be about an only one, and is
 * about its IPv4 address.
 */
static struct ce *only_ce(const struct pseudowire *pw)
{
	struct ce *ce = list_first(&pw->member->ces, struct ce, of_place);

	return ce && !list_entry_after(&pw->member->ces, &ce->of_place, 0) ?
		       ce :
		       NULL;
}

void ipls_updated(struct pseudowire *pw, const struct ce_binding *binding)
{
	struct ipls *ipls = pw->service->lan->ipls;
	struct addr addresses[CE_ADDRESSES_MAX];
	size_t count =
		usable_addresses(pw->service->config, binding, addresses);
	struct ce *ce;

	if (binding->label != LABEL_NONE) {
		ce = ce_by_label(ipls, pw->id, binding->label);
	} else if (mac_is_station(&binding->mac)) {
		ce = ce_holding_mac(ipls, &binding->mac);
	} else if ((ce = only_ce(pw))) {
		list_for_each(struct claim, claim, &ce->addresses, of_ce)
			if (claim->contest->key.family == AF_INET6 &&
			    count < CE_ADDRESSES_MAX)
				addresses[count++] = claim->contest->key;
	}
	if (ce && ce->pw == pw)
		take_addresses(ce, addresses, count);
}

void ipls_withdrawn(struct pseudowire *pw, uint32_t label)
{
	struct ce *one = ce_by_label(pw->service->lan->ipls, pw->id, label);

	if (one)
		ce_remove(one);
	if (label == LABEL_NONE)
		list_for_each(struct ce, ce, &pw->member->ces, of_place)
			ce_remove(ce);
}

void ipls_refused(struct pseudowire *pw, uint32_t label, bool for_now,
		  const char *why)
{
	struct ipls *ipls = pw->service->lan->ipls;
	struct ce *ce = ce_by_label(ipls, 0, label);

	if (!ce)
		return;
	ce->refused = true;
	if (for_now)
		discovery_retry(ce);
	if (ce->public)
		ipls_alarm(ipls, ALARM_REFUSED,
			   textf("%s refuses %s: %s",
				 addr_text(pw_address(pw)).s,
				 mac_text(&ce->mac).s, why)
				   .s);
}

/* What a peer does not offer again after its restart goes. */
static void follow_restart(struct pseudowire *pw)
{
	if (pw->member->restart == pw->signal.agreed.restart)
		return;
	pw->member->restart = pw->signal.agreed.restart;
	list_for_each(struct ce, ce, &pw->member->ces, of_place) {
		if (pw->member->restart)
			ce->stale = true;
		else if (ce->stale)
			ce_remove(ce);
	}
}

static void ipls_pw_synced(struct pseudowire *pw, bool fresh)
{
	struct ipls *ipls = pw->service->lan->ipls;
	uint32_t bundle = pw->signal.agreed.bundle;

	follow_restart(pw);
	if (fresh) {
		list_for_each(struct ce, ce, &pw->member->ces, of_place) {
			ce->doubtful = true;
			ce_touch(ce);
		}
	}
	if (bundle == pw->member->bundle)
		return;
	pw->member->bundle = bundle;
	if (takes_labels(pw))
		list_for_each(struct ce, ce, &ipls->local, of_place)
			offer(ce, pw, false);
}

static void list_ces(const struct list *ces, mac_info_fn *fn, void *ctx)
{
	struct addr addresses[CE_ADDRESSES_MAX];

	list_for_each(struct ce, ce, ces, of_place)
		if (ce_is_admitted(ce))
			fn(ctx, ce->ipls->service,
			   &(struct mac_info){
				   .mac = ce->mac,
				   .origin = ce->pw	    ? "signaled" :
					     ce->configured ? "static" :
							      "discovered",
				   .pw = ce->pw,
				   .port = ce->port,
				   .age = UINT32_MAX,
				   .label = ce->key.label,
				   .count = ce_list_addresses(ce, NULL,
							      addresses),
				   .addresses = addresses,
			   });
}

void ipls_for_each_mac(const struct service *service, mac_info_fn *fn,
		       void *ctx)
{
	list_ces(&service->lan->ipls->local, fn, ctx);
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		list_ces(&pw->member->ces, fn, ctx);
}

static void ipls_create(struct service *service)
{
	struct ipls *ipls = xzalloc(sizeof(*ipls));

	lan_create(service);
	service->lan->ipls = ipls;
	ipls->service = service;
	ipls->label = LABEL_NONE;
	list_add(&service->pe->ipls, &ipls->link);
}

static void ipls_destroy(struct service *service)
{
	struct ipls *ipls = service->lan->ipls;

	/* First, for then each peer needs one withdrawal and not one for each. */
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw_close(pw);
	list_for_each(struct ce, ce, &ipls->local, of_place)
		ce_remove(ce);
	lan_destroy(service);
	label_put(service->pe->labels, ipls->label);
	list_del(&ipls->link);
	free(ipls);
}

static void ipls_prune(struct service *service,
		       const struct service_config *old)
{
	lan_prune(service);
	/* What the peers sent was judged by the old families. */
	if (old && old->lan->ip_versions != service->config->lan->ip_versions)
		list_for_each(struct pseudowire, pw, &service->pws, of_service)
			pw_close(pw);
	if (old &&
	    old->lan->probe_interval > service->config->lan->probe_interval)
		discovery_reschedule(service->lan->ipls);
}

static void inherit_ce(struct ipls *ipls, const struct mac_spec *spec)
{
	struct ce *ce;

	if (!spec->key.port || !spec->label ||
	    !label_claim(ipls->service->pe->labels, spec->label))
		return;
	ce = ce_new(ipls, &spec->key.mac, spec->key.port, NULL);
	ce_set_label(ce, spec->label);
	ce_set_addresses(ce, spec->addresses, spec->count);
	ce->installed = true;
	ce->configured = spec->binding;
	ce->pinned = spec->binding && spec->count;
	ipls->discovered += !ce->configured;
}

static bool ipls_keeps(const struct service *service, const struct mac *mac)
{
	const struct ce *ce = ce_holding_mac(service->lan->ipls, mac);

	return ce && ce->installed;
}

void ipls_start(struct service *service)
{
	const struct lan_relic *relic = relic_of_lan(service);
	struct ipls *ipls = service->lan->ipls;

	if (relic && ipls->label == LABEL_NONE)
		relic_for_each_mac(mac, relic)
			inherit_ce(ipls, &(*mac)->spec);
	if (ipls->label == LABEL_NONE)
		ipls->label = label_prefer(service->pe->labels,
					   relic ? relic->label : 0);
	if (ipls->label == LABEL_NONE)
		pe_retry_later(service->pe);
	service_touch(service);
	pws_start(service);
}

/* One label for all peers means one framing for all. */
static void ipls_tailor(const struct pseudowire *pw, struct pw_offer *offer)
{
	offer->bundle = pw->service->lan->ipls->label;
	offer->needs_control_word = offer->control_word;
	offer->checks = 0;
}

const struct service_model ipls_model = {
	.has_device = true,
	.create = ipls_create,
	.destroy = ipls_destroy,
	.prune = ipls_prune,
	.start = ipls_start,
	.discover = lan_discover,
	.admit = lan_admit,
	.review = lan_review,
	.tailor = ipls_tailor,
	.pw_synced = ipls_pw_synced,
	.links_synced = discovery_sync,
	.keeps = ipls_keeps,
};
