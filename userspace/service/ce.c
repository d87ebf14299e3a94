// SPDX-License-Identifier: GPL-2.0
/* Customer edges, and their claims to addresses. */

#include "service/ipls.h"

static struct addr mac_as_key(const struct mac *mac)
{
	struct addr key = { .family = AF_PACKET };

	memcpy(key.bytes, mac, sizeof(*mac));
	return key;
}

static struct contest *contest_find(const struct ipls *ipls,
				    const struct addr *key)
{
	return hash_find(&ipls->contests, key, sizeof(*key), struct contest,
			 hash);
}

static struct ce *contest_holder(const struct contest *contest)
{
	const struct claim *first =
		contest ?
			list_first(&contest->claims, struct claim, of_contest) :
			NULL;

	return first ? first->ce : NULL;
}

struct ce *claim_holder(const struct claim *claim)
{
	return contest_holder(claim->contest);
}

struct ce *ce_holding(const struct ipls *ipls, const struct addr *address)
{
	return contest_holder(contest_find(ipls, address));
}

struct ce *ce_holding_mac(const struct ipls *ipls, const struct mac *mac)
{
	struct addr key = mac_as_key(mac);

	return ce_holding(ipls, &key);
}

struct ce *ce_on_port(const struct ipls *ipls, const struct mac *mac, int port)
{
	struct addr key = mac_as_key(mac);
	const struct contest *contest = contest_find(ipls, &key);

	if (contest)
		list_for_each(struct claim, claim, &contest->claims, of_contest)
			if (claim->ce->port == port)
				return claim->ce;
	return NULL;
}

void ce_touch(struct ce *ce)
{
	list_add(&ce->ipls->service->pe->dirty_ces, &ce->dirty);
}

static void ce_changed(struct ce *ce)
{
	ce->changed = true;
	ce_touch(ce);
}

static void claim_enter(struct claim *claim, struct ce *ce,
			const struct addr *key)
{
	struct contest *contest = contest_find(ce->ipls, key);

	if (!contest) {
		contest = xzalloc(sizeof(*contest));
		contest->key = *key;
		hash_add(&ce->ipls->contests, &contest->hash, &contest->key,
			 sizeof(*key));
	}
	claim->ce = ce;
	claim->contest = contest;
	list_add(&contest->claims, &claim->of_contest);
	ce_changed(ce);
}

static void claim_leave(struct claim *claim)
{
	struct contest *contest = claim->contest;
	bool held = claim_holder(claim) == claim->ce;

	list_del(&claim->of_contest);
	if (list_empty(&contest->claims)) {
		hash_del(&claim->ce->ipls->contests, &contest->hash);
		free(contest);
	} else if (held) {
		ce_changed(contest_holder(contest));
	}
}

struct ce *ce_new(struct ipls *ipls, const struct mac *mac, int port,
		  struct pseudowire *pw)
{
	struct ce *ce = xzalloc(sizeof(*ce));
	struct addr key = mac_as_key(mac);

	ce->ipls = ipls;
	ce->mac = *mac;
	ce->port = port;
	ce->pw = pw;
	ce->key = (struct ce_key){ pw ? pw->id : 0, LABEL_NONE };
	list_add(pw ? &pw->member->ces : &ipls->local, &ce->of_place);
	claim_enter(&ce->mac_claim, ce, &key);
	discovery_schedule(ce);
	return ce;
}

void ce_free(struct ce *ce)
{
	ce_set_addresses(ce, NULL, 0);
	claim_leave(&ce->mac_claim);
	if (ce->key.label != LABEL_NONE)
		hash_del(&ce->ipls->by_label, &ce->hash);
	list_del(&ce->of_place);
	list_del(&ce->dirty);
	list_del(&ce->of_ticks);
	list_del(&ce->of_urgent);
	free(ce);
}

void ce_set_label(struct ce *ce, uint32_t label)
{
	ce->key.label = label;
	if (label != LABEL_NONE)
		hash_add(&ce->ipls->by_label, &ce->hash, &ce->key,
			 sizeof(ce->key));
}

struct ce *ce_by_label(const struct ipls *ipls, uint32_t pw, uint32_t label)
{
	struct ce_key key = { pw, label };

	return hash_find(&ipls->by_label, &key, sizeof(key), struct ce, hash);
}

struct claim *ce_find_address(const struct ce *ce, const struct addr *address)
{
	list_for_each(struct claim, claim, &ce->addresses, of_ce)
		if (addr_equal(&claim->contest->key, address))
			return claim;
	return NULL;
}

void ce_add_address(struct ce *ce, const struct addr *address)
{
	struct claim *claim;

	if (ce->count == CE_ADDRESSES_MAX || ce_find_address(ce, address))
		return;
	claim = xzalloc(sizeof(*claim));
	list_add(&ce->addresses, &claim->of_ce);
	ce->count++;
	claim_enter(claim, ce, address);
}

void ce_del_address(struct claim *claim)
{
	ce_changed(claim->ce);
	claim->ce->count--;
	list_del(&claim->of_ce);
	claim_leave(claim);
	free(claim);
}

void ce_set_addresses(struct ce *ce, const struct addr *addresses, size_t count)
{
	list_for_each(struct claim, claim, &ce->addresses, of_ce) {
		bool kept = false;

		for (size_t i = 0; i < count; i++)
			kept |= addr_equal(&claim->contest->key, &addresses[i]);
		if (!kept)
			ce_del_address(claim);
	}
	for (size_t i = 0; i < count; i++)
		ce_add_address(ce, &addresses[i]);
}

static void claim_seize(struct claim *claim)
{
	if (claim_holder(claim) == claim->ce)
		return;
	ce_changed(claim_holder(claim));
	ce_changed(claim->ce);
	list_move_first(&claim->contest->claims, &claim->of_contest);
}

void ce_seize(struct ce *ce)
{
	claim_seize(&ce->mac_claim);
	list_for_each(struct claim, claim, &ce->addresses, of_ce)
		claim_seize(claim);
}

bool ce_is_admitted(const struct ce *ce)
{
	if (claim_holder(&ce->mac_claim) != ce)
		return false;
	list_for_each(struct claim, claim, &ce->addresses, of_ce)
		if (claim_holder(claim) == ce)
			return true;
	return !ce->count;
}

size_t ce_list_addresses(const struct ce *ce, const struct pseudowire *pw,
			 struct addr *out)
{
	size_t count = 0;

	list_for_each(struct claim, claim, &ce->addresses, of_ce)
		if (claim_holder(claim) == ce ||
		    (pw && claim_holder(claim)->pw == pw))
			out[count++] = claim->contest->key;
	return count;
}

struct text ce_place(const struct ce *ce)
{
	if (ce->pw)
		return addr_text(pw_address(ce->pw));
	return textf("%s", link_name(&ce->ipls->service->pe->links, ce->port));
}
