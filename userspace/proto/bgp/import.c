// SPDX-License-Identifier: GPL-2.0
/* From a peer's UPDATE into the table. */

#include "lib/log.h"
#include "proto/bgp/private.h"

/* A peer without route target constraint wants everything. Others have to hear
 * of that, or they would keep routes from it.
 */
void bgp_import_start(struct bgp_session *session)
{
	struct bgp *bgp = session->bgp;
	const struct bgp_attrs *attrs;

	if (session->feeds[BGP_TARGETS].on)
		return;
	attrs = bgp_attrs_get(
		bgp,
		&(struct bgp_attrs){ .is.preference = BGP_DEFAULT_PREFERENCE });
	bgp_path_set(bgp, session, &(struct bgp_nlri){ .key.kind = BGP_TARGET },
		     attrs);
	bgp_attrs_put(bgp, attrs);
}

/* RFC 4271, section 9.1.2; RFC 4456, section 8 */
static bool has_looped(const struct bgp *bgp, const struct bgp_attrs *attrs)
{
	for (struct cursor clusters = attrs->clusters; clusters.left;)
		if (cursor_u32(&clusters) == bgp_cluster_id(bgp->config))
			return true;
	return attrs->is.originator == bgp_own_id(bgp) ||
	       bgp_as_path_contains(attrs->as_path, bgp->config->bgp.as);
}

static const char *find_problem(const struct bgp_session *session,
				const struct bgp_update *update)
{
	const struct addr *next_hop = &update->attrs.is.next_hop;

	if (update->problem)
		return update->problem;
	if (session->dialect.external &&
	    bgp_as_path_first(update->attrs.as_path) != session->open.as)
		return "an AS_PATH that does not start with its AS";
	if (update->reach.family != BGP_TARGETS &&
	    (!addr_is_routable(next_hop) ||
	     config_is_own(session->bgp->config, next_hop)))
		return "a next hop that is no other router";
	return NULL;
}

/* Without @attrs they are withdrawn. */
static void take_routes(struct bgp_session *session,
			const struct bgp_routes *routes,
			const struct bgp_attrs *attrs)
{
	struct cursor all = routes->nlri;
	struct bgp_nlri nlri;

	while (all.left) {
		bgp_families[routes->family].decode(
			&all, &nlri,
			bgp_variant(&session->dialect, routes->family));
		if (!attrs)
			bgp_path_unset(session->bgp, session, &nlri.key);
		else if (nlri.key.kind != BGP_UNKNOWN)
			bgp_path_set(session->bgp, session, &nlri, attrs);
	}
}

static void take_reachable(struct bgp_session *session,
			   struct bgp_update *update)
{
	struct bgp_neighbor *neighbor = session->neighbor;
	struct bgp_scalars *is = &update->attrs.is;
	struct bgp *bgp = session->bgp;
	bool looped = !update->problem && has_looped(bgp, &update->attrs);
	const char *problem = looped ? NULL : find_problem(session, update);
	const struct bgp_attrs *attrs;

	neighbor->malformed += !!problem;
	if (problem && log_allowed(&neighbor->next_log, bgp->now()))
		log_warning(
			"bgp: %s sent routes with %s; they count as withdrawn",
			addr_text(&neighbor->address).s, problem);
	if (looped || problem) {
		take_routes(session, &update->reach, NULL);
		return;
	}

	if (!is->has_preference)
		is->preference = neighbor->config->local_preference;
	attrs = bgp_attrs_get(bgp, &update->attrs);
	take_routes(session, &update->reach, attrs);
	bgp_attrs_put(bgp, attrs);
}

static bool is_agreed(const struct bgp_session *session,
		      const struct bgp_routes *routes)
{
	return routes->present && session->feeds[routes->family].on;
}

bool bgp_over_limit(const struct bgp_session *session)
{
	for (int family = 0; family < BGP_FAMILIES; family++)
		if (session->feeds[family].received >
		    session->neighbor->config->prefix_limit)
			return true;
	return false;
}

uint16_t bgp_import_update(struct bgp_session *session, struct cursor body)
{
	struct bgp_update *update = &session->bgp->update;
	uint16_t error = bgp_update_decode(body, &session->dialect, update);

	session->updates_in++;
	if (error)
		return error;
	if (is_agreed(session, &update->unreach)) {
		take_routes(session, &update->unreach, NULL);
		if (!update->unreach.nlri.left && !update->reach.present) {
			session->feeds[update->unreach.family].got_end = true;
			bgp_restart_heard_all(session, update->unreach.family);
		}
	}
	if (is_agreed(session, &update->reach))
		take_reachable(session, update);
	return BGP_OK;
}
