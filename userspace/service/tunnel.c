// SPDX-License-Identifier: GPL-2.0

#include "service/tunnel.h"

#include "service/pseudowire.h"

void tunnel_touch(struct tunnel *tunnel)
{
	list_add(&tunnel->pe->dirty_tunnels, &tunnel->dirty);
}

static struct tunnel *tunnel_new(struct pe *pe, const struct tunnel_key *key,
				 uint32_t id)
{
	struct tunnel *tunnel = xzalloc(sizeof(*tunnel));

	tunnel->pe = pe;
	tunnel->key = *key;
	tunnel->id = id;
	hash_add(&pe->tunnels, &tunnel->hash, &tunnel->key, sizeof(*key));
	tunnel_touch(tunnel);
	return tunnel;
}

struct tunnel *tunnel_inherit(struct pe *pe, const struct tunnel_spec *spec)
{
	struct tunnel_key key = { spec->peer, (uint8_t)spec->transport,
				  spec->unlabeled, spec->fragment,
				  .link.ifindex = spec->link };
	struct tunnel *tunnel;

	/* No circuit outlives its run, so none is to find this. */
	if (spec->link)
		key.owner = spec->id;
	tunnel = tunnel_new(pe, &key, spec->id);

	memcpy(&tunnel->spec, spec, sizeof(*spec));
	tunnel->installed = tunnel->inherited = true;
	pe->last_id = MAX(pe->last_id, spec->id);
	return tunnel;
}

void tunnel_disinherit(struct tunnel *tunnel)
{
	tunnel->inherited = false;
	tunnel_touch(tunnel);
	list_add(&tunnel->pe->unused_tunnels, &tunnel->unused);
}

void tunnel_join(struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	enum l2vpn_transport transport = pw_transport(pw);
	bool mpls = transport == L2VPN_TRANSPORT_MPLS;
	struct tunnel_key key = { pw->signal.peer, (uint8_t)transport,
				  config->unlabeled && mpls,
				  config->fragment && !mpls,
				  .owner = pw_is_bare(pw) ? pw->id : 0 };
	struct pe *pe = pw->service->pe;
	struct tunnel *tunnel;

	if (pw_peer(pw))
		key.link = pw_peer(pw)->link;
	tunnel =
		hash_find(&pe->tunnels, &key, sizeof(key), struct tunnel, hash);
	tunnel = tunnel ?: tunnel_new(pe, &key, ++pe->last_id);
	if (tunnel != pw->tunnel)
		pw_set_inherited(pw, false);
	tunnel_leave(pw);
	list_add(&tunnel->pws, &pw->of_tunnel);
	pw->tunnel = tunnel;
	if (tunnel->conduit)
		tunnel_touch(tunnel);
}

void tunnel_leave(struct pseudowire *pw)
{
	list_del(&pw->of_tunnel);
	/* Swept later, when the kernel's pseudowire has left it too. */
	if (pw->tunnel)
		list_add(&pw->tunnel->pe->unused_tunnels, &pw->tunnel->unused);
	pw->tunnel = NULL;
}

void tunnel_sweep(struct tunnel *tunnel)
{
	list_del(&tunnel->unused);
	if (!list_empty(&tunnel->pws) || tunnel->inherited)
		return;
	conduit_close(tunnel);
	/* The kernel may have it from before a refusal. */
	if (pe_has_module(tunnel->pe))
		dataplane_delete(tunnel->pe->dp, OBJECT_TUNNEL, tunnel->id);
	list_del(&tunnel->dirty);
	hash_del(&tunnel->pe->tunnels, &tunnel->hash);
	free(tunnel);
}

static void make_spec(const struct tunnel *tunnel, struct tunnel_spec *spec)
{
	const struct tunnel_key *key = &tunnel->key;
	struct pe *pe = tunnel->pe;
	const struct addr *source =
		config_transport_address(pe->config, key->peer.family);

	memset(spec, 0, sizeof(*spec));
	spec->id = tunnel->id;
	spec->transport = key->transport;
	spec->peer = key->peer;
	spec->unlabeled = key->unlabeled;
	spec->fragment = key->fragment;
	spec->link = key->link.ifindex;
	spec->access = key->link.is_access;
	if (key->link.label) {
		spec->hops.count = 1;
		spec->hops.hop[0].gateway = key->peer;
		spec->hops.hop[0].ifindex = key->link.ifindex;
		spec->hops.hop[0].label = key->link.label;
	}
	if (spec->link)
		return;
	/* The peer knows us by our transport address, and checks the source. */
	if (key->transport == L2VPN_TRANSPORT_MPLS)
		lsp_resolve(pe, &key->peer, &spec->hops);
	else if (source && core_owns_address(pe, source))
		spec->source = *source;
}

/* Adds those of @old for whose next hops @hops has no label. Returns whether any. */
static bool borrow(struct hops *hops, const struct hops *old)
{
	size_t own = hops->count;

	for (const struct hop *hop = old->hop; hop < old->hop + old->count;
	     hop++) {
		bool known = false;

		for (size_t i = 0; i < own; i++)
			known |= !memcmp(&hops->hop[i], hop,
					 offsetof(struct hop, label));
		if (!known && hops->count < L2VPN_MAX_HOPS)
			memcpy(&hops->hop[hops->count++], hop, sizeof(*hop));
	}
	return hops->count > own;
}

static bool install(struct tunnel *tunnel, struct paths *paths)
{
	struct dataplane *dp = tunnel->pe->dp;
	struct tunnel_spec spec;
	struct text error;
	bool known;
	int err;

	make_spec(tunnel, &spec);
	err = conduit_sync(tunnel, &spec.ifindex);
	tunnel->borrows = tunnel->inherited &&
			  borrow(&spec.hops, &tunnel->spec.hops);
	known = tunnel->installed && !tunnel->doubtful &&
		same_bytes(&spec, &tunnel->spec);
	tunnel->doubtful = false;
	if (!err && !known)
		err = dataplane_set_tunnel(dp, &spec);
	/* Only now, or the host would hear the customer. */
	if (!err && !known && spec.ifindex)
		err = dataplane_set_up(dp, spec.ifindex);
	if (!err && !dataplane_get_paths(dp, tunnel->id, paths)) {
		memcpy(&tunnel->spec, &spec, sizeof(spec));
		tunnel->error = (struct text){ "" };
		return true;
	}

	error = textf("the kernel refuses the tunnel: %s", dataplane_error(dp));
	if (strcmp(error.s, tunnel->error.s) != 0)
		pe_fail(tunnel->pe, addr_text(&spec.peer).s, error.s);
	pe_retry_later(tunnel->pe);
	tunnel->error = error;
	return false;
}

/* The least MTU of its paths, or 0 without any. */
static uint32_t least_mtu(const struct paths *paths)
{
	uint32_t mtu = paths->count ? UINT32_MAX : 0;

	for (size_t i = 0; i < paths->count; i++)
		mtu = MIN(mtu, paths->path[i].mtu + 1);
	return mtu;
}

void tunnel_sync(struct tunnel *tunnel)
{
	struct paths paths = {};
	bool installed = pe_has_module(tunnel->pe) && install(tunnel, &paths);

	if (!pe_has_module(tunnel->pe))
		conduit_close(tunnel);
	/* A new path that is as good as the old is nothing to the pseudowires. */
	if (installed != tunnel->installed ||
	    least_mtu(&paths) != least_mtu(&tunnel->paths))
		list_for_each(struct pseudowire, pw, &tunnel->pws, of_tunnel)
			pw_touch(pw);
	tunnel->installed = installed;
	tunnel->paths = paths;
	list_del(&tunnel->dirty);
}

struct text tunnel_explain(const struct tunnel *tunnel)
{
	struct text peer = addr_text(&tunnel->key.peer);

	switch (tunnel->paths.error) {
	case L2VPN_PATH_ERROR_NOT_CORE:
		return textf(
			"the route to %s does not leave by one of 'core.interfaces'",
			peer.s);
	case L2VPN_PATH_ERROR_LINK_DOWN:
		return textf("the route to %s leaves by a link without carrier",
			     peer.s);
	case L2VPN_PATH_ERROR_NO_LABEL:
		return textf(
			"no transport label for %s, from LDP or on its route; if the next hop is the peer, set 'unlabeled'",
			peer.s);
	case L2VPN_PATH_ERROR_BAD_ENCAP:
		return textf(
			"the route to %s has more than %d labels, or another encapsulation",
			peer.s, L2VPN_MAX_ROUTE_LABELS);
	default:
		return textf("no route to %s", peer.s);
	}
}

uint32_t tunnel_overhead(const struct tunnel *tunnel, const struct path *path)
{
	uint32_t ip = tunnel->key.peer.family == AF_INET ? 20 : 40;

	switch (tunnel->key.transport) {
	case L2VPN_TRANSPORT_UDP:
		return ip + 8;
	case L2VPN_TRANSPORT_GRE:
		return ip + 4;
	default:
		return 4 * (uint32_t)path->n_labels;
	}
}
