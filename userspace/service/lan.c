// SPDX-License-Identifier: GPL-2.0

#include "service/lan.h"

#include "service/ipls.h"

void lan_create(struct service *service)
{
	service->lan = xzalloc(sizeof(*service->lan));
}

static struct pseudowire *pw_to(const struct service *service,
				const struct addr *peer)
{
	return pw_by_key(service, &(struct pw_key){ .address = *peer });
}

static void set_n_pe(struct service *service, const struct addr *n_pe)
{
	if (service->lan->n_pe.family)
		pe_want(service->pe, service->lan->n_pe_signaling,
			&service->lan->n_pe, false);
	service->lan->n_pe = n_pe ? *n_pe : (struct addr){};
	if (!service->lan->n_pe.family)
		return;
	service->lan->n_pe_signaling = service->config->signaling;
	pe_want(service->pe, service->config->signaling, n_pe, true);
}

void lan_destroy(struct service *service)
{
	struct dataplane *dp = service->pe->dp;

	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw_remove(pw);
	set_n_pe(service, NULL);
	blocks_free(service);

	/* The device may stay for a while, or for good. Its labels must not. */
	if (service->ifindex) {
		dataplane_set_lan(
			dp, &(struct lan_spec){ .ifindex = service->ifindex });
		dataplane_del_macs(
			dp, &(struct mac_key){ .ifindex = service->ifindex },
			MACS_STATIC);
	}
	free(service->lan);
}

/* Whether the peer may name both ends by their addresses (RFC 6074), or only us
 * (its drafts), or neither (RFC 4762). We follow one that names fewer than we
 * do. If each names only the other, the lower address follows.
 */
static bool accepts(const struct pseudowire *pw, const struct pw_name *name)
{
	const struct peer_config *peer = pw_peer(pw);
	uint32_t own = config_own_id(pw->service->pe->config);
	struct pw_name_store store;
	struct pw_name wanted = pw_intended_name(pw, &store);

	if (name->taii.len || (peer && (peer->saii.len || peer->taii.len)))
		return pw_name_equal(&wanted, name);
	if (peer && peer->identifiers == IDENTIFIERS_TARGET &&
	    own < addr_to_u32(&peer->address))
		wanted.saii = pw_aii_of(own, &store.saii);
	wanted.taii.len = 0;
	if (!name->saii.len)
		wanted.saii.len = 0;
	return pw_name_equal(&wanted, name);
}

/* RFC 6074, section 3.5.1: an N-PE names the pseudowires by numbers of ours. */
static bool is_from_n_pe(const struct service *service, const struct addr *peer,
			 const struct pw_name *name, struct pw_key *key)
{
	*key = (struct pw_key){ .origin = PW_CALLED };
	return addr_equal(peer, &service->config->lan->n_pe) &&
	       !name->taii.len && pw_aii_number(&name->saii, &key->near) &&
	       pw_ai_equal(&name->agi, &service->config->vpn_id);
}

static bool may_stay(const struct pseudowire *pw)
{
	struct pw_key key;

	if (!pw_suits_config(pw))
		return false;
	if (pw->key.origin != PW_CALLED)
		return accepts(pw, pw->signal.name);
	return is_from_n_pe(pw->service, &pw->signal.peer, pw->signal.name,
			    &key) &&
	       pw->signal.name->type == pw->service->config->pw_type;
}

static void touch_all(struct service *service)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw_touch(pw);
}

static struct pw_key member_key(const struct service *service, uint32_t id)
{
	return pw_key_towards(
		service, config_member_id(service->pe->config, service->config),
		id);
}

/* Whether it is still of the kind that the configuration calls for. */
static bool is_current(const struct pseudowire *pw)
{
	struct pw_key key = member_key(pw->service, pw->key.far);

	if (pw->key.origin == PW_CONFIGURED)
		return pw->peer_index != UINT32_MAX;
	return pw->protocol &&
	       (pw->key.origin == PW_CALLED || same_bytes(&key, &pw->key));
}

void lan_prune(struct service *service)
{
	const struct service_config *config = service->config;
	struct pseudowire *pw;

	list_for_each(struct pseudowire, old, &service->pws, of_service)
		old->peer_index = UINT32_MAX;
	for (size_t i = 0; i < config->peers.count; i++) {
		struct pw_key key = { .address =
					      config->peers.items[i].address };

		pw = pw_by_key(service, &key) ?: pw_new(service, &key);
		pw->peer_index = i;
		/* They are shown in the order of the configuration. */
		list_del(&pw->of_service);
		list_add(&service->pws, &pw->of_service);
	}
	list_for_each(struct pseudowire, old, &service->pws, of_service) {
		if (old->protocol && !may_stay(old))
			pw_close(old);
		if (!is_current(old))
			pw_remove(old);
	}
	blocks_withdraw(service);
	blocks_inherit(service);
	set_n_pe(service, config->enabled ? &config->lan->n_pe : NULL);
}

/* One that is configured too goes by what is said of it there. Behind a border
 * router, the next hop is not the member.
 */
static bool is_configured(const struct service *service,
			  const struct site *site)
{
	struct addr id = addr_from_u32(site_id(site));

	return pw_to(service, &id) || (!site->path->attrs->as_path.left &&
				       pw_to(service, site_next_hop(site)));
}

static void note_member(void *ctx, const struct site *site)
{
	struct service *service = ctx;
	struct pw_key key = member_key(service, site_id(site));
	struct pseudowire *pw = pw_by_key(service, &key);

	if (is_configured(service, site))
		return;
	if (!pw) {
		pw = pw_new(service, &key);
		pw_touch(pw);
	}
	if (!pw->member->site || blocks_prefer(service, site, pw->member->site))
		pw->member->site = site;
}

void lan_discover(struct service *service)
{
	directory_for_each(service, note_member, service);
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		if (pw->key.origin == PW_DISCOVERED && !pw->member->site)
			pw_remove(pw);
	blocks_sync(service);
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw->member->site = NULL;
}

static void reopen(struct pseudowire *pw, const struct pw_name *name)
{
	struct peer_config peer =
		pw_peer(pw) ?
			*pw_peer(pw) :
			(struct peer_config){ .address = pw->signal.peer };

	pw_close(pw);
	pw_open(pw, &peer, name);
}

/* The pseudowire that @peer may mean by @name. */
static struct pseudowire *find_meant(const struct service *service,
				     const struct addr *peer,
				     const struct pw_name *name)
{
	struct pseudowire *pw = NULL;
	struct pw_key key;

	if (pw_key_from_name(&key, name))
		pw = pw_by_key(service, &key);
	pw = pw ?: pw_to(service, peer);
	if (pw || name->taii.len)
		return pw;
	list_for_each(struct pseudowire, other, &service->pws, of_service)
		if (other->key.origin == PW_DISCOVERED &&
		    addr_equal(&other->signal.peer, peer))
			return other;
	return NULL;
}

enum pw_admission lan_admit(struct service *service, const struct addr *peer,
			    const struct pw_name *name)
{
	struct pw_name same_type = *name;
	struct pseudowire *pw;
	struct pw_key key;

	same_type.type = (uint16_t)service->config->pw_type;
	if (is_from_n_pe(service, peer, name, &key)) {
		if (same_type.type != name->type)
			return PW_WRONG_TYPE;
		if (!pw_by_key(service, &key))
			pw_open(pw_new(service, &key),
				&(struct peer_config){ .address = *peer },
				name);
		return PW_ADMIT;
	}

	pw = find_meant(service, peer, &same_type);
	if (!pw)
		return PW_UNAUTHORIZED;
	if (!pw->protocol || !accepts(pw, &same_type))
		return PW_UNKNOWN_TARGET;
	if (!addr_equal(&pw->signal.peer, peer))
		return pw_follow(pw, peer);
	/* Our own mapping shows the peer the difference, and its mapping us. */
	if (pw_name_equal(&same_type, pw->signal.name))
		return PW_ADMIT;
	if (same_type.type != name->type)
		return PW_WRONG_TYPE;
	/* One pseudowire to a peer, whatever it is called. */
	if (pw->signal.agreed.remote_label != LABEL_NONE)
		return PW_BOUND_TO_OTHER_AC;
	reopen(pw, name);
	return PW_ADMIT;
}

bool lan_review(struct pseudowire *pw)
{
	struct pw_name_store store;
	struct pw_name name = pw_intended_name(pw, &store);
	uint32_t rival_of;

	if (pw->key.origin == PW_CALLED &&
	    (!pw->protocol || pw_is_forsaken(pw))) {
		pw_remove(pw);
		return false;
	}
	if (pw->key.origin == PW_DISCOVERED && name.generalized)
		pw_aim(pw);
	if (pw->protocol && pw_is_forsaken(pw) &&
	    !pw_name_equal(&name, pw->signal.name))
		reopen(pw, &name);

	rival_of = pw_address(pw)->family == AF_INET &&
				   pw->signal.agreed.remote_label !=
					   LABEL_NONE ?
			   pw->signal.agreed.peer_id :
			   0;
	if (rival_of != pw->member->rival_of &&
	    config_transport_address(pw->service->pe->config, AF_INET6))
		touch_all(pw->service);
	pw->member->rival_of = rival_of;
	return true;
}

/* A router has one transport address in each family, and so may be listed
 * twice. Both ends then use the IPv4 one.
 */
const struct pseudowire *lan_rival(const struct pseudowire *pw)
{
	uint32_t id = pw->signal.agreed.peer_id;

	if (id && pw_address(pw)->family == AF_INET6)
		list_for_each(struct pseudowire, other, &pw->service->pws,
			      of_service)
			if (other->member->rival_of == id)
				return other;
	return NULL;
}

static void make_spec(const struct service *service, struct lan_spec *spec)
{
	const struct service_config *config = service->config;
	const struct ipls *ipls = service->lan->ipls;

	memset(spec, 0, sizeof(*spec));
	spec->ifindex = service->ifindex;
	spec->flood_rate = config->lan->flood_rate;
	if (!ipls) {
		spec->ageing_time = config->lan->ageing_time;
		spec->mac_limit = config->lan->mac_limit;
		return;
	}
	spec->discovery_rate = config->lan->discovery_rate;
	spec->local_label = ipls->label == LABEL_NONE ? 0 : ipls->label;
	spec->source_mac = config->lan->source_mac;
	spec->control_word = config->control_word != CONTROL_WORD_OFF;
	spec->no_ipv4 = !config_serves(config, AF_INET);
	spec->no_ipv6 = !config_serves(config, AF_INET6);
	spec->verify_source = config->lan->verify_source;
	spec->proxy_arp = config->lan->proxy_arp;
}

enum reason lan_pass(struct service *service)
{
	struct lan_spec spec;
	int err;

	make_spec(service, &spec);
	if (same_bytes(&spec, &service->lan->spec))
		return REASON_NONE;
	err = dataplane_set_lan(service->pe->dp, &spec);
	if (err)
		return trouble_outcome(service, &service->device, err,
				       "configure", service->name.s);
	memcpy(&service->lan->spec, &spec, sizeof(spec));
	return REASON_NONE;
}
