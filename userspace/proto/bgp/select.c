// SPDX-License-Identifier: GPL-2.0
/* The best path (RFC 4271, section 9.1.2; RFC 4456, section 9). We run no IGP,
 * so all next hops cost the same.
 */

#include "proto/bgp/private.h"

/* Negative if @a is the lower. */
static int compare(uint64_t a, uint64_t b)
{
	return (a > b) - (a < b);
}

/* These two are negative if @a is better. Our own path beats all. */
static int before_med(const struct bgp_path *a, const struct bgp_path *b)
{
	return compare(!!a->session, !!b->session) ?:
		       compare(b->attrs->is.preference, a->attrs->is.preference) ?:
		       compare(bgp_as_path_length(a->attrs->as_path), bgp_as_path_length(b->attrs->as_path)) ?:
		       compare(a->attrs->is.origin, b->attrs->is.origin);
}

static uint32_t speaker_of(const struct bgp_path *path)
{
	return path->attrs->is.originator ?: path->session->open.id;
}

static int after_med(const struct bgp_path *a, const struct bgp_path *b)
{
	return compare(bgp_path_is_external(b), bgp_path_is_external(a)) ?:
		       compare(speaker_of(a), speaker_of(b))		 ?:
		       compare(a->attrs->clusters.left, b->attrs->clusters.left) ?:
		       addr_compare(bgp_path_source(a), bgp_path_source(b));
}

/* MEDs of different neighbouring ASes do not compare, so they make no order. */
static bool loses_by_med(const struct bgp_path *path)
{
	uint32_t from = bgp_as_path_first(path->attrs->as_path);

	if (path->attrs->is.med)
		list_for_each(struct bgp_path, rival, &path->route->paths,
			      of_route)
			if (rival->attrs->is.med < path->attrs->is.med &&
			    bgp_as_path_first(rival->attrs->as_path) == from &&
			    !before_med(rival, path))
				return true;
	return false;
}

struct bgp_path *bgp_select(const struct bgp_route *route)
{
	struct bgp_path *best = NULL;

	list_for_each(struct bgp_path, path, &route->paths, of_route)
		if (!loses_by_med(path) &&
		    (!best ||
		     (before_med(path, best) ?: after_med(path, best)) < 0))
			best = path;
	return best;
}
