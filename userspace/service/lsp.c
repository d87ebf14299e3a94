// SPDX-License-Identifier: GPL-2.0
/* Our part in label switched paths.
 *
 * Control is ordered (RFC 5036, section 2.6.1.2): a transit label is advertised
 * only once mpls_router swaps it for a next hop's. So a label from us means
 * that the path is whole, and we need no copy of the routing table: only the
 * routes for which a neighbour has a label are ever looked up.
 */

#include "service/recovery.h"
#include "service/tunnel.h"

bool lsp_resolve(struct pe *pe, const struct addr *dest, struct hops *hops)
{
	struct hops route;
	bool exact;

	memset(hops, 0, sizeof(*hops));
	if (dataplane_get_route(pe->dp, dest, &route, &exact))
		return false;

	for (struct hop *hop = route.hop; hop < route.hop + route.count;
	     hop++) {
		if (!core_names(pe, hop->ifindex))
			continue;
		hop->label = ldp_label_via(pe->ldp, dest, &hop->gateway,
					   hop->ifindex);
		if (hop->label != LABEL_NONE)
			memcpy(&hops->hop[hops->count++], hop, sizeof(*hop));
	}
	return exact;
}

void lsp_touch(struct pe *pe, const struct addr *host, bool create)
{
	struct lsp *lsp =
		hash_find(&pe->lsps, host, sizeof(*host), struct lsp, hash);

	if (!lsp && create) {
		lsp = xzalloc(sizeof(*lsp));
		lsp->host = *host;
		lsp->label = LABEL_NONE;
		hash_add(&pe->lsps, &lsp->hash, &lsp->host, sizeof(*host));
	}
	if (lsp)
		list_add(&pe->dirty_lsps, &lsp->dirty);
}

static void stop_transit(struct pe *pe, struct lsp *lsp)
{
	static const struct hops none;

	if (lsp->label != LABEL_NONE)
		dataplane_set_transit(pe->dp, lsp->label, &none);
	label_put(pe->labels, lsp->label);
	lsp->label = LABEL_NONE;
}

static bool start_transit(struct pe *pe, struct lsp *lsp)
{
	struct hops hops;

	if (!pe->kernel || !pe->config->ldp.transit ||
	    !lsp_resolve(pe, &lsp->host, &hops) || !hops.count)
		return false;

	/* Tried first without a label, so that retries use none up. */
	if (!core_prepare_mpls(pe, LABEL_MIN))
		return false;
	if (lsp->label == LABEL_NONE)
		lsp->label = relic_take_transit(pe, &hops);
	if (lsp->label == LABEL_NONE)
		lsp->label = label_get(pe->labels);
	if (lsp->label != LABEL_NONE && core_prepare_mpls(pe, lsp->label) &&
	    !dataplane_set_transit(pe->dp, lsp->label, &hops))
		return true;

	core_mpls_failed(pe, lsp->label == LABEL_NONE ?
				     "'core.label-range' is used up" :
				     dataplane_error(pe->dp));
	return false;
}

static uint32_t egress_label(const struct pe *pe, const struct addr *host)
{
	if (!pe->config->ldp.explicit_null)
		return LABEL_IMPLICIT_NULL;
	return host->family == AF_INET ? LABEL_IPV4_NULL : LABEL_IPV6_NULL;
}

static void lsp_free(struct pe *pe, struct lsp *lsp)
{
	stop_transit(pe, lsp);
	list_del(&lsp->dirty);
	hash_del(&pe->lsps, &lsp->hash);
	free(lsp);
}

void lsp_sync(struct pe *pe, struct lsp *lsp)
{
	bool egress = core_owns_address(pe, &lsp->host);

	list_del(&lsp->dirty);
	if (egress || !start_transit(pe, lsp))
		stop_transit(pe, lsp);
	ldp_advertise(pe->ldp, &lsp->host,
		      egress ? egress_label(pe, &lsp->host) : lsp->label);
	if (!egress && lsp->label == LABEL_NONE &&
	    !ldp_has_label(pe->ldp, &lsp->host))
		lsp_free(pe, lsp);
}

void lsps_free(struct pe *pe)
{
	hash_for_each(struct lsp, lsp, &pe->lsps, hash)
		lsp_free(pe, lsp);
}
