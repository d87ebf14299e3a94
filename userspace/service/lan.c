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
	return hash_find(&service->lan->peers, peer, sizeof(*peer),
			 struct pseudowire, by_peer);
}

static void remove_pw(struct pseudowire *pw)
{
	pw_close(pw);
	hash_del(&pw->service->lan->peers, &pw->by_peer);
	pw_free(pw);
}

void lan_destroy(struct service *service)
{
	struct dataplane *dp = service->pe->dp;

	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		remove_pw(pw);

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

static struct pw_name configured_name(const struct pseudowire *pw)
{
	return config_peer_name(pw->service->pe->config, pw->service->config,
				pw_peer(pw));
}

/* Where we would name both ends by their addresses (RFC 6074), a peer may name
 * neither (RFC 4762), or only us (the drafts of RFC 6074).
 */
static bool accepts(const struct pseudowire *pw, const struct pw_name *name)
{
	const struct peer_config *peer = pw_peer(pw);
	struct pw_name wanted = configured_name(pw);

	if (!peer->saii.len && !peer->taii.len && !name->taii.len) {
		wanted.taii.len = 0;
		if (!name->saii.len)
			wanted.saii.len = 0;
	}
	return pw_name_equal(&wanted, name);
}

static void touch_all(struct service *service)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw_touch(pw);
}

void lan_prune(struct service *service)
{
	const struct service_config *config = service->config;
	struct pseudowire *pw;

	list_for_each(struct pseudowire, old, &service->pws, of_service)
		old->peer_index = SIZE_MAX;
	for (size_t i = 0; i < config->peers.count; i++) {
		pw = pw_to(service, &config->peers.items[i].address);
		if (!pw) {
			pw = pw_new(service);
			pw->address = config->peers.items[i].address;
			hash_add(&service->lan->peers, &pw->by_peer,
				 &pw->address, sizeof(pw->address));
		}
		pw->peer_index = i;
		/* They are shown in the order of the configuration. */
		list_del(&pw->of_service);
		list_add(&service->pws, &pw->of_service);
		if (pw->protocol &&
		    !(pw_suits_config(pw) && accepts(pw, pw->signal.name)))
			pw_close(pw);
	}
	list_for_each(struct pseudowire, old, &service->pws, of_service)
		if (old->peer_index == SIZE_MAX)
			remove_pw(old);
}

void lan_start(struct service *service)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		struct pw_name name = configured_name(pw);

		if (pw->protocol)
			pw_reconfigure(pw);
		else if (service->config->enabled)
			pw_open(pw, pw_peer(pw), &name);
	}
}

static void reopen(struct pseudowire *pw, const struct pw_name *name)
{
	pw_close(pw);
	pw_open(pw, pw_peer(pw), name);
}

enum pw_admission lan_admit(struct service *service, const struct addr *peer,
			    const struct pw_name *name)
{
	struct pseudowire *pw = pw_to(service, peer);
	struct pw_name same_type = *name;

	same_type.type = (uint16_t)service->config->pw_type;
	if (!pw || !pw->protocol || !accepts(pw, &same_type))
		return PW_UNKNOWN_TARGET;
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

void lan_review(struct pseudowire *pw)
{
	struct pw_name name = configured_name(pw);
	uint32_t rival_of;

	if (pw->protocol && pw_is_forsaken(pw) &&
	    !pw_name_equal(&name, pw->signal.name))
		reopen(pw, &name);

	rival_of = pw->address.family == AF_INET &&
				   pw->signal.agreed.remote_label !=
					   LABEL_NONE ?
			   pw->signal.agreed.peer_id :
			   0;
	if (rival_of != pw->rival_of &&
	    config_transport_address(pw->service->pe->config, AF_INET6))
		touch_all(pw->service);
	pw->rival_of = rival_of;
}

/* A router has one transport address in each family, and so may be listed
 * twice. Both ends then use the IPv4 one.
 */
const struct pseudowire *lan_rival(const struct pseudowire *pw)
{
	uint32_t id = pw->signal.agreed.peer_id;

	if (id && pw->address.family == AF_INET6)
		list_for_each(struct pseudowire, other, &pw->service->pws,
			      of_service)
			if (other->rival_of == id)
				return other;
	return NULL;
}

static void make_spec(const struct service *service, struct lan_spec *spec)
{
	const struct service_config *config = service->config;
	const struct ipls *ipls = service->lan->ipls;

	memset(spec, 0, sizeof(*spec));
	spec->ifindex = service->ifindex;
	spec->flood_rate = config->flood_rate;
	if (!ipls) {
		spec->ageing_time = config->ageing_time;
		spec->mac_limit = config->mac_limit;
		return;
	}
	spec->discovery_rate = config->discovery_rate;
	spec->local_label = ipls->label == LABEL_NONE ? 0 : ipls->label;
	spec->source_mac = config->source_mac;
	spec->control_word = config->control_word != CONTROL_WORD_OFF;
	spec->no_ipv4 = !config_serves(config, AF_INET);
	spec->no_ipv6 = !config_serves(config, AF_INET6);
	spec->verify_source = config->verify_source;
	spec->proxy_arp = config->proxy_arp;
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
