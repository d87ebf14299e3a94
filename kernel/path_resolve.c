// SPDX-License-Identifier: GPL-2.0
/* Works out a tunnel's paths from the routing tables. path.c caches them. */

#include <net/l3mdev.h>
#include <net/mpls_iptunnel.h>

#include "access.h"
#include "charge.h"
#include "core.h"
#include "path.h"
#include "route.h"

/* Next hops on one link can be told apart only by trying hashes. So many tries
 * find a next hop that has a hundredth of the weight.
 */
#define L2VPN_PATH_TRIES 2048

static enum l2vpn_path_error
l2vpn_path_label(struct l2vpn_path *path, const struct l2vpn_tunnel *tunnel,
		 const struct l2vpn_tunnel_conf *conf)
{
	struct lwtunnel_state *lwt = path->dst->lwtstate;
	const struct mpls_iptunnel_encap *encap;
	const struct l2vpn_hop *hop;

	/* Read, and not sent through: the route's own output would mark the
	 * bottom of the stack and look for an IP header.
	 */
	if (lwt) {
		encap = mpls_lwtunnel_encap(lwt);
		if (lwt->type != LWTUNNEL_ENCAP_MPLS ||
		    encap->labels > ARRAY_SIZE(path->labels))
			return L2VPN_PATH_ERROR_BAD_ENCAP;
		path->n_labels = encap->labels;
		memcpy(path->labels, encap->label, encap->labels * sizeof(u32));
		return L2VPN_PATH_ERROR_NONE;
	}

	for (hop = conf->hops; hop < conf->hops + conf->n_hops; hop++) {
		if (hop->ifindex != path->dst->dev->ifindex ||
		    !l2vpn_addr_equal(&hop->gateway, &path->gateway))
			continue;
		path->labels[0] = hop->label;
		path->n_labels = hop->label != MPLS_LABEL_IMPLNULL;
		return L2VPN_PATH_ERROR_NONE;
	}

	/* A transit router would take a bare pseudowire label for one of its
	 * own, and deliver the frame to a stranger.
	 */
	if (conf->unlabeled || l2vpn_addr_equal(&path->gateway, &tunnel->peer))
		return L2VPN_PATH_ERROR_NONE;
	return L2VPN_PATH_ERROR_NO_LABEL;
}

static bool l2vpn_tunnel_may_use(const struct l2vpn_tunnel *tunnel,
				 const struct net_device *dev)
{
	if (tunnel->link && tunnel->link != dev->ifindex)
		return false;
	if (tunnel->access)
		return !READ_ONCE(tunnel->access->gone);
	return l2vpn_core_find(tunnel->ln, dev->ifindex);
}

/* Adds a path by @route to @paths, with @weight as its bound for now. Takes over
 * the route's dst.
 */
static enum l2vpn_path_error l2vpn_paths_add(struct l2vpn_paths *paths,
					     const struct l2vpn_tunnel *tunnel,
					     const struct l2vpn_route *route,
					     unsigned int weight)
{
	const struct l2vpn_tunnel_conf *conf = rcu_dereference(tunnel->conf);
	enum l2vpn_path_error error = L2VPN_PATH_ERROR_NONE;
	struct l2vpn_path *path = &paths->path[paths->count];

	*path = (struct l2vpn_path){
		.dst = route->dst,
		.cookie = route->cookie,
		.transport = tunnel->transport,
		.fragment = conf->fragment,
		.gateway = route->gateway,
		.ends = { route->source, tunnel->peer },
	};
	if (!l2vpn_tunnel_may_use(tunnel, path->dst->dev)) {
		error = L2VPN_PATH_ERROR_NOT_CORE;
	} else if (!netif_carrier_ok(path->dst->dev)) {
		error = L2VPN_PATH_ERROR_LINK_DOWN;
	} else if (path->transport == L2VPN_TRANSPORT_MPLS) {
		error = l2vpn_path_label(path, tunnel, conf);
		path->header_len = path->n_labels * MPLS_HLEN;
	} else if (l2vpn_tunnel_is_bare(tunnel)) {
		/* It goes this way by itself, and minds the MTU. */
		path->conduit = rcu_dereference(tunnel->conduit);
		path->fragment = true;
	} else {
		path->header_len = l2vpn_overlay_header_len(
			path->transport, tunnel->peer.family);
	}

	if (error)
		dst_release(path->dst);
	else
		paths->bound[paths->count++] = weight;
	return error;
}

/* The kernel has no way to ask for the route by a given next hop. This asks what
 * @query says, and if the answer is one of the @count in @hops, makes a path of it
 * and takes it off that list. Returns the new count.
 */
static unsigned int l2vpn_paths_try(struct l2vpn_paths *paths,
				    const struct l2vpn_tunnel *tunnel,
				    const struct l2vpn_route_query *query,
				    struct l2vpn_next_hop *hops,
				    unsigned int count)
{
	struct l2vpn_route route;
	unsigned int i;

	if (!l2vpn_route_lookup(query, &route))
		return count;
	for (i = 0; i < count && !l2vpn_route_takes(&route, &hops[i]); i++)
		;
	if (i == count) {
		dst_release(route.dst);
		return count;
	}
	l2vpn_paths_add(paths, tunnel, &route, hops[i].weight);
	memmove(&hops[i], &hops[i + 1], (count - i - 1) * sizeof(*hops));
	return count - 1;
}

static void l2vpn_paths_add_each(struct l2vpn_paths *paths,
				 const struct l2vpn_tunnel *tunnel,
				 struct l2vpn_route_query query,
				 struct l2vpn_next_hop *hops,
				 unsigned int count)
{
	int vrf = query.ifindex;
	unsigned int i = 0, left;

	/* Naming the link is enough for a next hop that has one to itself. */
	while (i < count) {
		query.ifindex = hops[i].nhc->nhc_dev->ifindex;
		left = l2vpn_paths_try(paths, tunnel, &query, hops, count);
		if (left == count)
			i++;
		count = left;
	}
	query.ifindex = vrf;
	for (i = 1; count && i <= L2VPN_PATH_TRIES; i++) {
		query.hash = __hash_32(i);
		count = l2vpn_paths_try(paths, tunnel, &query, hops, count);
	}
}

static void l2vpn_paths_weigh(struct l2vpn_paths *paths)
{
	u32 total = 0, sum = 0;
	unsigned int i;

	for (i = 0; i < paths->count; i++)
		total += paths->bound[i];
	for (i = 0; i < paths->count; i++) {
		sum += paths->bound[i];
		paths->bound[i] = div_u64((u64)sum * U32_MAX, total);
	}
}

/* Asks the main tables, or with @ifindex those of that link or VRF. Returns NULL
 * for lack of memory.
 */
static struct l2vpn_paths *
l2vpn_paths_by_route(const struct l2vpn_tunnel *tunnel, int ifindex)
{
	const struct l2vpn_route_query query = {
		.net = tunnel->ln->net,
		.ends = { rcu_dereference(tunnel->conf)->source, tunnel->peer },
		.transport = tunnel->transport,
		.ifindex = ifindex,
	};
	struct l2vpn_next_hop hops[L2VPN_MAX_HOPS];
	struct l2vpn_paths *paths;
	struct l2vpn_route route;
	unsigned int count;

	count = tunnel->link ? 0 : l2vpn_route_next_hops(&query, hops);
	/* Past the cgroup's limit if need be, as a tunnel has only one set. */
	paths = l2vpn_kzalloc_charged(tunnel->memcg,
				      struct_size(paths, path, count ?: 1),
				      GFP_ATOMIC);
	if (!paths)
		return NULL;

	l2vpn_paths_add_each(paths, tunnel, query, hops, count);
	if (!paths->count)
		paths->error =
			l2vpn_route_lookup(&query, &route) ?
				l2vpn_paths_add(paths, tunnel, &route, 1) :
				L2VPN_PATH_ERROR_NO_ROUTE;
	l2vpn_paths_weigh(paths);
	return paths;
}

/* Returns the paths in the first VRF of a core interface that has any, or NULL. */
static struct l2vpn_paths *l2vpn_paths_in_vrf(const struct l2vpn_tunnel *tunnel)
{
	const struct l2vpn_core *core;
	struct l2vpn_paths *paths;
	unsigned long ifindex;
	int vrf, asked = 0;

	xa_for_each(&tunnel->ln->cores, ifindex, core) {
		vrf = l3mdev_master_ifindex_rcu(core->mpls.dev);
		if (!vrf || vrf == asked)
			continue;
		asked = vrf;
		paths = l2vpn_paths_by_route(tunnel, vrf);
		if (paths && paths->count)
			return paths;
		kfree(paths);
	}
	return NULL;
}

/**
 * l2vpn_paths_resolve - ask the routing tables for a tunnel's paths
 * @tunnel: whose peer to reach
 *
 * The next hops of a multipath route that can be used share the flows by their
 * weights. If the main tables have no path, the core interfaces' VRFs are asked.
 *
 * Return: a new set, which may be empty, or NULL for lack of memory.
 */
struct l2vpn_paths *l2vpn_paths_resolve(const struct l2vpn_tunnel *tunnel)
{
	struct l2vpn_paths *paths = l2vpn_paths_by_route(tunnel, tunnel->link);
	struct l2vpn_paths *in_vrf;

	if (!paths || paths->count || tunnel->link)
		return paths;
	in_vrf = l2vpn_paths_in_vrf(tunnel);
	if (!in_vrf)
		return paths;
	kfree(paths);
	return in_vrf;
}
