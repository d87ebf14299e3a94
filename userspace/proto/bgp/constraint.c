// SPDX-License-Identifier: GPL-2.0
/* The route targets that a peer asks for (RFC 4684), whoever they are from. */

#include "proto/bgp/private.h"

#define WHOLE (BGP_TARGET_BITS - BGP_ORIGIN_BITS)

struct wanted {
	struct hash_node hash;
	struct wanted_key {
		struct tag target;
		uint8_t bits;
	} key;
	size_t paths;
};

static struct wanted *find(const struct bgp_session *session,
			   const struct wanted_key *key)
{
	return hash_find(&session->wanted, key, sizeof(*key), struct wanted,
			 hash);
}

void bgp_constraint_count(struct bgp_session *session,
			  const struct bgp_key *route, bool add)
{
	struct wanted_key key = { route->tag,
				  route->bits ? route->bits - BGP_ORIGIN_BITS :
						0 };
	struct wanted *wanted = find(session, &key);
	size_t step = add ? 1 : (size_t)-1;

	if (!wanted) {
		wanted = xzalloc(sizeof(*wanted));
		wanted->key = key;
		hash_add(&session->wanted, &wanted->hash, &wanted->key,
			 sizeof(key));
	}
	wanted->paths += step;
	session->wanted_lengths[key.bits] += step;
	session->wanted_prefixes += key.bits < WHOLE ? step : 0;
	if (wanted->paths == add)
		for_each_vpn_family(family)
			session->feeds[family].again = true;
	if (!wanted->paths) {
		hash_del(&session->wanted, &wanted->hash);
		free(wanted);
	}
}

static bool wants(const struct bgp_session *session, const struct tag *target)
{
	struct wanted_key key = { *target, WHOLE };

	if (find(session, &key))
		return true;
	while (session->wanted_prefixes && --key.bits) {
		bgp_target_truncate(&key.target, key.bits);
		if (session->wanted_lengths[key.bits] && find(session, &key))
			return true;
	}
	return false;
}

bool bgp_constraint_allows(const struct bgp_session *session,
			   const struct bgp_attrs *attrs)
{
	struct cursor communities = attrs->communities;
	struct tag community;

	if (session->wanted_lengths[0])
		return true;
	while (bgp_community_next(&communities, &community))
		if (tag_is(&community, TAG_TARGET) &&
		    wants(session, &community))
			return true;
	return false;
}
