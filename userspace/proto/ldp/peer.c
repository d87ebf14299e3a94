// SPDX-License-Identifier: GPL-2.0
/* Peers, and when to open a session to one (RFC 5036, section 2.5.2). */

#include "proto/ldp/private.h"

/* RFC 5036, section 2.5.3: after a rejected Initialization. */
#define REJECTED_MIN SECONDS(15)
#define REJECTED_MAX SECONDS(120)
/* After any other failure. */
#define FAILED_MIN 500
#define FAILED_MAX SECONDS(15)

struct ldp_peer *ldp_peer_find(const struct ldp *ldp, const struct addr *lsr_id)
{
	return hash_find(&ldp->peers, lsr_id, sizeof(*lsr_id), struct ldp_peer,
			 hash);
}

struct ldp_peer *ldp_peer_get(struct ldp *ldp, const struct addr *lsr_id)
{
	struct ldp_peer *peer = ldp_peer_find(ldp, lsr_id);

	if (!peer) {
		peer = xzalloc(sizeof(*peer));
		peer->lsr_id = *lsr_id;
		hash_add(&ldp->peers, &peer->hash, &peer->lsr_id,
			 sizeof(*lsr_id));
	}
	return peer;
}

struct ldp_peer *ldp_peer_at(const struct ldp *ldp,
			     const struct addr *transport)
{
	struct ldp_peer *found = NULL;

	hash_for_each(struct ldp_peer, peer, &ldp->peers, hash) {
		list_for_each(struct ldp_adjacency, adj, &peer->adjacencies,
			      of_peer) {
			if (!addr_equal(&adj->transport, transport))
				continue;
			if (peer->session &&
			    peer->session->state == LDP_OPERATIONAL)
				return peer;
			found = peer;
		}
	}
	return found;
}

/* RFC 7552, section 6.1.1 */
const struct ldp_adjacency *ldp_peer_transport(const struct ldp *ldp,
					       const struct ldp_peer *peer)
{
	const struct ldp_adjacency *heard[N_FAMILIES] = {};
	bool dual_stack = false;

	list_for_each(struct ldp_adjacency, adj, &peer->adjacencies, of_peer) {
		heard[family_index(adj->transport.family)] = adj;
		dual_stack |= adj->dual_stack;
	}
	if (dual_stack)
		return heard[family_index(
			(int)ldp->config->ldp.transport_preference)];
	if (heard[IPV4] && heard[IPV6])
		return NULL;
	return heard[IPV4] ? heard[IPV4] : heard[IPV6];
}

bool ldp_peer_gtsm(const struct ldp *ldp, const struct ldp_peer *peer,
		   const struct addr *remote)
{
	const struct neighbor_config *config =
		config_neighbor(&ldp->config->ldp.neighbors, remote);

	if (config && !config->gtsm)
		return false;
	list_for_each(struct ldp_adjacency, adj, &peer->adjacencies, of_peer)
		if (adj->gtsm && adj->transport.family == remote->family)
			return true;
	return false;
}

bool ldp_is_active(const struct ldp *ldp, const struct addr *remote)
{
	return addr_compare(config_transport_address(ldp->config,
						     remote->family),
			    remote) > 0;
}

void ldp_peer_failed(struct ldp *ldp, struct ldp_peer *peer, bool rejected,
		     const char *why)
{
	peer->backoff =
		MAX(2 * peer->backoff, rejected ? REJECTED_MIN : FAILED_MIN);
	peer->backoff =
		MIN(peer->backoff, rejected ? REJECTED_MAX : FAILED_MAX);
	peer->retry_at = ldp->now() + peer->backoff;
	peer->last_error = textf("%s", why);
}

static void peer_run(struct ldp *ldp, struct ldp_peer *peer, uint64_t *deadline)
{
	const struct ldp_adjacency *best = ldp_peer_transport(ldp, peer);

	if (!best || !ldp_is_active(ldp, &best->transport) ||
	    !due(peer->retry_at, ldp->now(), deadline))
		return;

	/* So that the peer knows us by the time the connection arrives. */
	list_for_each(struct ldp_adjacency, adj, &peer->adjacencies, of_peer)
		ldp_channel_send(ldp, adj->channel);
	ldp_session_connect(ldp, peer, &best->transport);
	/* Either outcome has a timer that this run has not seen. */
	*deadline = 0;
}

void ldp_peers_run(struct ldp *ldp, uint64_t *deadline)
{
	hash_for_each(struct ldp_peer, peer, &ldp->peers, hash) {
		if (peer->session)
			continue;
		if (list_empty(&peer->adjacencies) && !peer->ghost) {
			hash_del(&ldp->peers, &peer->hash);
			free(peer);
		} else {
			peer_run(ldp, peer, deadline);
		}
	}
}
