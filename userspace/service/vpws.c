// SPDX-License-Identifier: GPL-2.0
/* The point-to-point provisioning model (RFC 6074, section 3.1).
 *
 * A service with a peer has one pseudowire, to that peer. One that has only
 * eligible peers waits, and is bound to the first that asks for its SAII.
 */

#include "service/pseudowire.h"

static void forwarder_key(const struct pw_name *name, struct buf *key)
{
	pw_ai_key(&name->agi, key);
	pw_ai_key(&name->saii, key);
}

static void unregister_forwarder(struct service *service)
{
	if (service->forwarder_key.len)
		hash_del(&service->pe->forwarders, &service->forwarder);
	buf_free(&service->forwarder_key);
}

static bool is_eligible(const struct service_config *config,
			const struct addr *peer)
{
	if (config->peers.count)
		return addr_equal(&config->peers.items->address, peer);
	array_for_each(prefix, &config->eligible_peers)
		if (prefix_contains(prefix, peer))
			return true;
	return false;
}

/* The name that the service would have with a peer that calls itself @remote. */
static struct pw_name name_towards(const struct service_config *config,
				   const struct pw_ai *remote)
{
	struct pw_name name = config_pw_name(config);

	if (!config->peers.count && !config->taii.len)
		name.taii = *remote;
	return name;
}

/* Whether the open pseudowire is still the one that is configured. */
static bool still_wanted(const struct service *service)
{
	const struct service_config *config = service->config;
	const struct pseudowire *pw = service->pw;
	const struct peer_config *peer = config->peers.items;
	struct pw_name name = name_towards(config, &pw->signal.name->taii);

	return config->enabled && pw->signaling == config->signaling &&
	       is_eligible(config, &pw->signal.peer) &&
	       pw_name_equal(&name, pw->signal.name) &&
	       pw->signal.static_local == (peer ? peer->local_label : 0) &&
	       pw->signal.static_remote == (peer ? peer->remote_label : 0);
}

void vpws_prune(struct service *service)
{
	unregister_forwarder(service);
	if (service->pw->protocol && !still_wanted(service))
		pw_close(service->pw);
}

void vpws_start(struct service *service)
{
	const struct service_config *config = service->config;
	struct pw_name name = config_pw_name(config);
	struct buf *key = &service->forwarder_key;

	if (config->enabled && name.generalized) {
		forwarder_key(&name, key);
		hash_add(&service->pe->forwarders, &service->forwarder,
			 key->data, key->len);
	}
	if (service->pw->protocol)
		pw_reconfigure(service->pw);
	else if (config->enabled && config->peers.count)
		pw_open(service->pw, config->peers.items, &name);
}

void vpws_stop(struct service *service)
{
	unregister_forwarder(service);
	pw_close(service->pw);
}

void vpws_review(struct service *service)
{
	const struct pw_agreement *agreed = &service->pw->signal.agreed;

	if (!service->config->peers.count && service->pw->protocol &&
	    agreed->remote_label == LABEL_NONE &&
	    agreed->progress != PW_NEGOTIATING)
		pw_close(service->pw);
}

/* RFC 8077, section 6.2.3; RFC 6074, section 3.1.2 */
enum pw_admission vpws_admit(struct pe *pe, const struct addr *peer,
			     const struct pw_name *name)
{
	const struct service_config *config;
	struct service *service;
	struct pw_name wanted;
	struct pseudowire *pw;
	struct buf key = {};

	forwarder_key(name, &key);
	service = hash_find(&pe->forwarders, key.data, key.len, struct service,
			    forwarder);
	buf_free(&key);
	if (!service)
		return PW_UNKNOWN_TARGET;

	config = service->config;
	pw = service->pw;
	/* A stranger does not get to learn which names exist. */
	if (!config->peers.count && !is_eligible(config, peer))
		return PW_UNKNOWN_TARGET;
	if (pw->protocol && !addr_equal(&pw->signal.peer, peer))
		return PW_BOUND_TO_OTHER_PE;

	wanted = pw->protocol ? *pw->signal.name :
				name_towards(config, &name->taii);
	if (!pw_ai_equal(&wanted.taii, &name->taii))
		return PW_BOUND_TO_OTHER_AC;
	/* Our own mapping shows the peer the difference, and its mapping us. */
	if (config->peers.count)
		return PW_ADMIT;
	if (wanted.type != name->type)
		return PW_WRONG_TYPE;

	if (!pw->protocol)
		pw_open(pw, &(struct peer_config){ .address = *peer }, &wanted);
	return PW_ADMIT;
}
