// SPDX-License-Identifier: GPL-2.0
/* The point-to-point provisioning model (RFC 6074, section 3.1).
 *
 * A service with a peer has one pseudowire, to that peer. One that has only
 * eligible peers waits, and is bound to the first that asks for its SAII.
 */

#include "service/pseudowire.h"

static struct pseudowire *pw_of(const struct service *service)
{
	return list_first(&service->pws, struct pseudowire, of_service);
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

static void vpws_create(struct service *service)
{
	pw_new(service);
}

static void vpws_destroy(struct service *service)
{
	pw_close(pw_of(service));
	pw_free(pw_of(service));
}

static void vpws_prune(struct service *service,
		       const struct service_config *old)
{
	struct pseudowire *pw = pw_of(service);
	struct pw_name name;

	if (!pw->protocol)
		return;
	name = name_towards(service->config, &pw->signal.name->taii);
	if (!pw_suits_config(pw) ||
	    !is_eligible(service->config, &pw->signal.peer) ||
	    !pw_name_equal(&name, pw->signal.name))
		pw_close(pw);
}

static void vpws_start(struct service *service)
{
	const struct service_config *config = service->config;
	struct pw_name name = config_pw_name(config);
	struct pseudowire *pw = pw_of(service);

	if (pw->protocol)
		pw_reconfigure(pw);
	else if (config->enabled && config->peers.count)
		pw_open(pw, config->peers.items, &name);
}

/* Lets go of a caller that has left. */
static void vpws_review(struct pseudowire *pw)
{
	if (!pw_peer(pw) && pw->protocol && pw_is_forsaken(pw))
		pw_close(pw);
}

/* RFC 8077, section 6.2.3; RFC 6074, section 3.1.2 */
static enum pw_admission vpws_admit(struct service *service,
				    const struct addr *peer,
				    const struct pw_name *name)
{
	const struct service_config *config = service->config;
	struct pseudowire *pw = pw_of(service);
	struct pw_name wanted;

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

const struct service_model vpws_model = {
	.create = vpws_create,
	.destroy = vpws_destroy,
	.prune = vpws_prune,
	.start = vpws_start,
	.admit = vpws_admit,
	.review = vpws_review,
};
