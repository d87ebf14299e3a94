// SPDX-License-Identifier: GPL-2.0
/* Graceful restart (RFC 4724).
 *
 * When the connection to a peer that can restart breaks, its session stays as a
 * ghost that holds its paths. The next session takes them over as stale.
 *
 * After our own restart routes go out as usual, which can only refresh what the
 * peers have. But End-of-RIB, on which they sweep, waits until we have all.
 */

#include "proto/bgp/private.h"

static uint64_t own_time(const struct bgp *bgp)
{
	return bgp->config->restart.enabled ?
		       SECONDS(bgp->config->restart.time) :
		       0;
}

void bgp_recover(struct bgp *bgp)
{
	/* The VPNs' routes wait for the targets, and LDP needs the rest of the time. */
	bgp->deferred_until[BGP_TARGETS] = bgp->now() + own_time(bgp) / 4;
	for_each_vpn_family(family)
		bgp->deferred_until[family] = bgp->now() + own_time(bgp) / 2;
	bgp->recovering_until = bgp->deferred_until[BGP_L2VPN];
	bgp->has_restarted = true;
}

/* With @patient, it also waits for those that may be waiting for us. */
static bool has_all(const struct bgp *bgp, enum bgp_family family, bool patient)
{
	array_for_each(config, &bgp->config->bgp.neighbors)
		if (!prefix_is_host(&config->address))
			return false;
	hash_for_each(struct bgp_neighbor, neighbor, &bgp->neighbors, hash) {
		const struct bgp_session *session = bgp_established(neighbor);

		if (!session)
			return false;
		if (session->feeds[family].on &&
		    !session->feeds[family].got_end &&
		    (patient || (session->open.restart.able &&
				 !session->open.restart.restarted)))
			return false;
	}
	return true;
}

bool bgp_has_recovered(const struct bgp *bgp)
{
	return bgp->now() >= bgp->recovering_until ||
	       has_all(bgp, BGP_L2VPN, true);
}

void bgp_restart_run(struct bgp *bgp, uint64_t *deadline)
{
	for (int family = 0; family < BGP_FAMILIES; family++)
		if (bgp->deferred_until[family] &&
		    (due(bgp->deferred_until[family], bgp->now(), deadline) ||
		     has_all(bgp, family, false)))
			bgp->deferred_until[family] = 0;
}

void bgp_restart_offer(const struct bgp_session *session,
		       struct bgp_restart *offer)
{
	const struct bgp *bgp = session->bgp;

	offer->able = own_time(bgp);
	offer->time = (uint16_t)(own_time(bgp) / 1000);
	offer->restarted = bgp->deferred_until[BGP_L2VPN];
	for (int family = 0; family < BGP_FAMILIES; family++) {
		offer->families[family] = session->feeds[family].on;
		offer->preserved[family] = bgp->has_restarted ||
					   session->neighbor->was_established;
	}
}

/* Of one family, or with BGP_FAMILIES of all. */
static void sweep(struct bgp_session *session, enum bgp_family family)
{
	bool left = false;

	list_for_each(struct bgp_path, path, &session->paths, of_session) {
		enum bgp_family its = bgp_family_of(&path->nlri.key);

		/* The targets come first, and may have no End-of-RIB. */
		if (path->stale &&
		    (family == BGP_FAMILIES || its == family ||
		     its == BGP_TARGETS || !session->feeds[its].on))
			bgp_path_del(session->bgp, path);
		else
			left |= path->stale;
	}
	if (!left && family != BGP_TARGETS)
		session->stale_until = 0;
}

void bgp_restart_retain(struct bgp_session *session)
{
	const struct bgp_restart *peer = &session->open.restart;
	uint64_t wait = earlier(SECONDS(peer->time), own_time(session->bgp));

	if (!wait || !peer->families[BGP_L2VPN])
		return;
	/* Section 4.2: what is still stale from the last restart goes. */
	sweep(session, BGP_FAMILIES);
	list_for_each(struct bgp_path, path, &session->paths, of_session)
		path->stale = true;
	session->stale_until = session->bgp->now() + wait;
	session->neighbor->ghost = session;
}

void bgp_ghost_end(struct bgp_session *ghost)
{
	if (!ghost)
		return;
	sweep(ghost, BGP_FAMILIES);
	ghost->neighbor->ghost = NULL;
	ghost->neighbor = NULL;
	ghost->state = BGP_CLOSED;
}

void bgp_restart_resume(struct bgp_session *session)
{
	struct bgp_session *ghost = session->neighbor->ghost;

	if (ghost && session->open.restart.preserved[BGP_L2VPN] &&
	    session->open.id == ghost->open.id) {
		list_for_each(struct bgp_path, path, &ghost->paths, of_session)
			bgp_path_move(path, session);
		session->stale_until =
			session->bgp->now() + own_time(session->bgp);
	}
	bgp_ghost_end(ghost);
	session->neighbor->was_established = true;
}

void bgp_restart_heard_all(struct bgp_session *session, enum bgp_family family)
{
	if (session->stale_until)
		sweep(session, family);
}

void bgp_restart_expire(struct bgp_session *session, uint64_t *deadline)
{
	if (!session->stale_until ||
	    !due(session->stale_until, session->bgp->now(), deadline))
		return;
	*deadline = 0;
	if (session->state == BGP_GHOST)
		bgp_ghost_end(session);
	else
		sweep(session, BGP_FAMILIES);
}
