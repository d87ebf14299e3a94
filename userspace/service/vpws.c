// SPDX-License-Identifier: GPL-2.0
/* The point-to-point provisioning model (RFC 6074, section 3.1).
 *
 * A service with a peer has a pseudowire to it, and may have a standby to another.
 * One that has only eligible peers waits, and is bound to the first that asks for
 * its SAII. With discovery, one that has a TAII goes to wherever BGP finds that.
 * One that has none waits for a caller whose route it imports.
 */

#include "service/recovery.h"

static struct pseudowire *pw_of(const struct service *service)
{
	return list_first(&service->pws, struct pseudowire, of_service);
}

static bool is_listed(const struct service_config *config,
		      const struct addr *peer)
{
	array_for_each(prefix, &config->eligible_peers)
		if (prefix_contains(prefix, peer))
			return true;
	return false;
}

/* Whether @peer may have the far end that is called @remote. */
static bool is_eligible(const struct service *service, const struct addr *peer,
			const struct pw_ai *remote)
{
	const struct service_config *config = service->config;
	uint32_t id;

	if (config->discovery)
		return pw_aii_number(remote, &id) &&
		       directory_find(service, &config->vpn, id, peer);
	return is_listed(config, peer);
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

static void vpws_destroy(struct service *service)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw_remove(pw);
}

static struct pseudowire *pw_to(const struct service *service,
				const struct addr *peer)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		if (pw->protocol && addr_equal(&pw->signal.peer, peer))
			return pw;
	return NULL;
}

static void set_key(struct pseudowire *pw, const struct pw_ai *remote)
{
	const struct service_config *config = pw->service->config;
	uint32_t near, far;

	pw_aii_number(&config->saii, &near);
	pw_aii_number(remote, &far);
	pw->key = pw_key_towards(pw->service, near, far);
	if (config->peers.count)
		pw->key.origin = PW_CONFIGURED;
	else if (!config->discovery || !config->taii.len)
		pw->key.origin = PW_CALLED;
}

/* Leaves one for each peer, in their order, or else just one. Those that go to a
 * peer already stay with it.
 */
static void arrange(struct service *service)
{
	const struct service_config *config = service->config;
	size_t count = MAX(config->peers.count, 1);
	struct pseudowire *wanted[2] = {};

	for (size_t i = 0; i < config->peers.count; i++)
		wanted[i] = pw_to(service, &config->peers.items[i].address);
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		if (pw == wanted[0] || pw == wanted[1])
			continue;
		if (!wanted[0] || !wanted[count - 1])
			wanted[!!wanted[0]] = pw;
		else
			pw_remove(pw);
	}
	for (size_t i = 0; i < count; i++) {
		struct pseudowire *pw = wanted[i] ?: pw_new(service, NULL);

		pw->peer_index = i;
		list_del(&pw->of_service);
		list_add(&service->pws, &pw->of_service);
	}
}

static bool may_stay(const struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	struct pw_name_store store;
	struct pw_name name;

	if (pw_peer(pw)) {
		name = pw_intended_name(pw, &store);
		if (!addr_equal(&pw_peer(pw)->address, &pw->signal.peer))
			return false;
	} else {
		name = name_towards(config, &pw->signal.name->taii);
		/* Routes may be away during a change, so vpws_review() sees to those. */
		if (!config->discovery && !is_listed(config, &pw->signal.peer))
			return false;
	}
	return pw_suits_config(pw) && pw_name_equal(&name, pw->signal.name);
}

static void vpws_prune(struct service *service,
		       const struct service_config *old)
{
	const struct service_config *config = service->config;

	arrange(service);
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		watch_stop(service->pe, &pw->watch);
		set_key(pw, pw->protocol && !config->taii.len ?
				    &pw->signal.name->taii :
				    &config->taii);
		if (pw->protocol && !may_stay(pw))
			pw_close(pw);
	}
}

static bool vpws_review(struct pseudowire *pw)
{
	if (pw->key.origin == PW_DISCOVERED && !pw->service->exhausted)
		pw_aim(pw);
	if (pw->key.origin != PW_CALLED || !pw->protocol)
		return true;

	/* It lets go of a caller that has left. */
	if (pw_is_forsaken(pw) ||
	    !is_eligible(pw->service, &pw->signal.peer, &pw->signal.name->taii))
		pw_close(pw);
	else if (pw->service->config->discovery)
		directory_watch(pw);
	return true;
}

/* RFC 8077, section 6.2.3; RFC 6074, section 3.1.2 */
static enum pw_admission vpws_admit(struct service *service,
				    const struct addr *peer,
				    const struct pw_name *name)
{
	const struct service_config *config = service->config;
	struct pseudowire *pw = pw_to(service, peer) ?: pw_of(service);
	struct pw_name wanted;
	struct cookie cookie;

	if (!config->peers.count && !is_eligible(service, peer, &name->taii))
		return PW_UNAUTHORIZED;
	if (pw->key.origin == PW_DISCOVERED &&
	    pw_ai_equal(&config->taii, &name->taii))
		return pw_follow(pw, peer);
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

	if (pw->protocol)
		return PW_ADMIT;

	cookie = pw_cookie(pw, peer, &wanted);
	if (relic_holds_wire(service, &cookie))
		return PW_BOUND_TO_OTHER_PE;
	set_key(pw, &name->taii);
	pw_open(pw, &(struct peer_config){ .address = *peer }, &wanted);
	return PW_ADMIT;
}

const struct service_model vpws_model = {
	.has_device = true,
	.destroy = vpws_destroy,
	.prune = vpws_prune,
	.start = pws_start,
	.admit = vpws_admit,
	.review = vpws_review,
};
