// SPDX-License-Identifier: GPL-2.0
/* The N-PE of a distributed VPLS (RFC 6074, section 3.5).
 *
 * Each of its U-PEs gets a numbered pseudowire for every other member of the
 * VPLS. That is spliced to one of another local U-PE, or to one that goes to
 * the member's next hop and is named after both, as a plain PE would have it.
 */

#include "service/recovery.h"
#include "service/splice.h"

/* That of the pseudowire to the U-PE @u_pe which leads to @member. */
static struct pw_key access_key(const struct service *service, uint32_t u_pe,
				uint32_t member)
{
	struct pw_key key = pw_key_towards(service, member, u_pe);

	key.origin = PW_TO_U_PE;
	return key;
}

static bool is_needed(const struct pseudowire *pw)
{
	const struct service *service = pw->service;
	const struct service_config *config = service->config;
	struct pw_key key = access_key(service, pw->key.far, pw->key.near);

	if (!config->enabled || !same_bytes(&key, &pw->key) ||
	    !config_has_u_pe(config, key.far))
		return false;
	if (pw->mate->key.origin == PW_TO_U_PE)
		return config_has_u_pe(config, key.near);
	return directory_find(service, &key.vpn, key.near, NULL);
}

static void inherit_number(struct pseudowire *pw)
{
	struct addr u_pe = addr_from_u32(pw->key.far);
	struct cookie cookie = pw_cookie(pw, &u_pe, NULL);
	const struct pw_spec *relic = relic_find(pw->service->pe, &cookie);

	pw->number = relic ? relic->cookie.number : 0;
}

static void join(struct service *service, uint32_t u_pe, uint32_t member,
		 bool local)
{
	struct pw_key key = access_key(service, u_pe, member);
	struct pw_key other = local ? access_key(service, member, u_pe) :
				      pw_key_towards(service, u_pe, member);
	struct pseudowire *pw;

	if (u_pe == member || pw_by_key(service, &key))
		return;
	pw = splice_pair_new(service, &key, &other);
	inherit_number(pw);
	if (local)
		inherit_number(pw->mate);
	pw_touch(pw);
}

static void join_site(void *ctx, const struct site *site)
{
	struct service *service = ctx;

	array_for_each(u_pe, &service->config->u_pes)
		join(service, addr_to_u32(u_pe), site_id(site), false);
}

static bool goes_to(const struct pseudowire *pw, uint32_t u_pe)
{
	return pw->key.origin == PW_TO_U_PE && pw->key.far == u_pe;
}

/* New pseudowires get the lowest numbers that are free. */
static void number(struct service *service, uint32_t u_pe)
{
	size_t limit = hash_count(&service->pws_by_key) + 1;
	bool *taken = xzalloc(limit + 1);
	uint32_t next = 1;

	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		if (goes_to(pw, u_pe) && pw->number <= limit)
			taken[pw->number] = true;
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		if (!goes_to(pw, u_pe) || pw->number)
			continue;
		while (taken[next])
			next++;
		pw->number = next++;
	}
	free(taken);
}

static void n_pe_prune(struct service *service,
		       const struct service_config *old)
{
	splice_sweep(service, is_needed);
}

static void n_pe_discover(struct service *service)
{
	const struct service_config *config = service->config;

	splice_sweep(service, is_needed);
	if (!config->enabled)
		return;
	array_for_each(u_pe, &config->u_pes)
		array_for_each(other, &config->u_pes)
			join(service, addr_to_u32(u_pe), addr_to_u32(other),
			     true);
	directory_for_each(service, join_site, service);
	array_for_each(u_pe, &config->u_pes)
		number(service, addr_to_u32(u_pe));
}

static void place(struct pseudowire *pw)
{
	struct addr u_pe = addr_from_u32(pw->key.far);

	if (pw->key.origin != PW_TO_U_PE)
		pw_aim(pw);
	else if (!pw->protocol)
		pw_open_to(pw, &u_pe);
}

static bool n_pe_review(struct pseudowire *pw)
{
	place(pw);
	place(pw->mate);
	return true;
}

static enum pw_admission n_pe_admit(struct service *service,
				    const struct addr *peer,
				    const struct pw_name *name)
{
	struct pseudowire *pw = NULL;
	struct pw_key key;

	if (pw_key_from_name(&key, name))
		pw = pw_by_key(service, &key);
	return pw ? pw_follow(pw, peer) : PW_UNKNOWN_TARGET;
}

const struct service_model n_pe_model = {
	.destroy = splice_destroy,
	.prune = n_pe_prune,
	.start = splice_restart,
	.discover = n_pe_discover,
	.admit = n_pe_admit,
	.review = n_pe_review,
	.tailor = splice_tailor,
};
