// SPDX-License-Identifier: GPL-2.0
/* The speaker's state, for the operator. */

#include "proto/ldp/pw.h"

static const char *const state_names[] = {
	[LDP_NONEXISTENT] = "non-existent", [LDP_CONNECTING] = "connecting",
	[LDP_INITIALIZED] = "initialized",  [LDP_OPENSENT] = "opensent",
	[LDP_OPENREC] = "openrec",	    [LDP_OPERATIONAL] = "operational",
};

static struct text explain_peer(const struct ldp *ldp,
				const struct ldp_peer *peer)
{
	const struct ldp_adjacency *adj = ldp_peer_transport(ldp, peer);
	int preference = (int)ldp->config->ldp.transport_preference;

	if (peer->last_error.s[0])
		return peer->last_error;
	if (!adj)
		return textf(
			"the peer is dual-stack, but no usable %s Hello comes from it; name it by that address, or add that to 'ldp.neighbors'",
			family_name(preference));
	if (peer->session)
		return textf("the session is being set up");
	return textf(
		"its Hellos are heard, but it has not connected; do the passwords agree?");
}

struct text ldp_explain_target(const struct ldp *ldp,
			       const struct ldp_channel *target)
{
	const struct addr *own =
		config_transport_address(ldp->config, target->dest.family);
	const struct ldp_peer *peer = ldp_peer_at(ldp, &target->dest);

	if (own && !ldp_host_find(&ldp->addresses, own))
		return textf("our transport address %s is on no interface",
			     addr_text(own).s);
	if (peer && peer->session && peer->session->state == LDP_OPERATIONAL)
		return textf(
			"the session runs to %s, which has another password",
			addr_text(&peer->session->remote).s);
	if (peer)
		return explain_peer(ldp, peer);
	if (target->send_error)
		return textf("cannot send Hellos to %s: %s",
			     addr_text(&target->dest).s,
			     strerror(-target->send_error));
	return textf("no Hello comes from %s", addr_text(&target->dest).s);
}

static void describe_session(const struct ldp_session *session,
			     struct ldp_neighbor_info *info)
{
	const char **capability = info->capabilities;

	info->state = state_names[session->state];
	info->gtsm = session->gtsm;
	if (session->state != LDP_OPERATIONAL)
		return;

	info->operational = true;
	info->keepalive = session->keepalive;
	info->uptime = session->ldp->now() - session->since;
	info->dual_stack = session->families[IPV4] && session->families[IPV6];
	info->end_of_lib = session->got_end_of_lib;
	info->addresses = hash_count(&session->addresses);
	info->prefix_labels = hash_count(&session->prefixes);
	hash_for_each(struct ldp_pw, pw, &session->pws, hash)
		info->pw_labels += pw->remote.valid;

	info->restarting = session->restart;
	if (session->peer_restart.learns)
		*capability++ = "graceful-restart";
	if (session->capabilities & LDP_CAP_DYNAMIC)
		*capability++ = "dynamic";
	if (session->capabilities & LDP_CAP_TYPED_WILDCARD)
		*capability++ = "typed-wildcard";
	if (session->capabilities & LDP_CAP_ANY_NOTIFICATION)
		*capability = "unrecognized-notification";
}

static void show_peer(const struct ldp *ldp, const struct ldp_peer *peer,
		      ldp_neighbor_fn *fn, void *ctx)
{
	struct ldp_neighbor_info info = {
		.lsr_id = peer->lsr_id, .state = state_names[LDP_NONEXISTENT]
	};
	const struct ldp_adjacency *best = ldp_peer_transport(ldp, peer);
	struct buf adjacencies = {};

	list_for_each(struct ldp_adjacency, adj, &peer->adjacencies, of_peer) {
		struct ldp_adjacency_info one = { adj->channel->ifindex,
						  adj->source, adj->holdtime };

		buf_put(&adjacencies, &one, sizeof(one));
		info.adjacencies.count++;
		info.transport = best ? best->transport : adj->transport;
	}
	if (!info.adjacencies.count)
		return;

	info.adjacencies.items = (void *)adjacencies.data;
	info.active = ldp_is_active(ldp, &info.transport);
	info.md5 =
		config_password(&ldp->config->ldp.neighbors, &info.transport);
	info.restarting = peer->ghost;
	if (peer->session)
		describe_session(peer->session, &info);
	if (!info.operational)
		info.detail = explain_peer(ldp, peer);
	fn(ctx, &info);
	buf_free(&adjacencies);
}

void ldp_for_each_neighbor(const struct ldp *ldp, ldp_neighbor_fn *fn,
			   void *ctx)
{
	hash_for_each(struct ldp_peer, peer, &ldp->peers, hash)
		show_peer(ldp, peer, fn, ctx);

	hash_for_each(struct ldp_channel, target, &ldp->targets, hash) {
		struct ldp_neighbor_info info = { .transport = target->dest,
						  .state = "discovering" };

		if (ldp_peer_at(ldp, &target->dest))
			continue;
		info.active = ldp_is_active(ldp, &target->dest);
		info.md5 = config_password(&ldp->config->ldp.neighbors,
					   &target->dest);
		info.detail = ldp_explain_target(ldp, target);
		fn(ctx, &info);
	}
}
