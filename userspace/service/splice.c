// SPDX-License-Identifier: GPL-2.0

#include "service/splice.h"

struct pseudowire *splice_pair_new(struct service *service,
				   const struct pw_key *first,
				   const struct pw_key *second)
{
	struct pseudowire *pw = pw_new(service, first);

	pw->mate = pw_new(service, second);
	pw->mate->mate = pw;
	return pw;
}

void splice_pair_free(struct pseudowire *pw)
{
	pw_close(pw->mate);
	pw_close(pw);
	pw_free(pw->mate);
	pw_free(pw);
}

void splice_sweep(struct service *service,
		  bool (*keep)(const struct pseudowire *pw))
{
	struct pseudowire *pw,
		*next = list_first(&service->pws, struct pseudowire,
				   of_service);

	while ((pw = next)) {
		next = list_entry_after(&service->pws, &pw->mate->of_service,
					offsetof(struct pseudowire,
						 of_service));
		if (!keep || !keep(pw))
			splice_pair_free(pw);
	}
}

void splice_destroy(struct service *service)
{
	splice_sweep(service, NULL);
}

void splice_restart(struct service *service)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		if (pw->protocol)
			pw_reconfigure(pw);
		pw_touch(pw);
	}
}

static enum signaling signaling_of(const struct pseudowire *pw)
{
	return config_signaling(pw->service->config, pw_peer(pw));
}

static bool is_static(const struct pseudowire *pw)
{
	return signaling_is_fixed(signaling_of(pw));
}

/* Between two segments of one protocol we only repeat what the other end said
 * (section 7.2). A static segment says nothing, LDP and L2TP do not say the same,
 * and a U-PE waits for us. Then both get our own settings. They must take them,
 * but for a control word that goes no further.
 */
void splice_tailor(const struct pseudowire *pw, struct pw_offer *offer)
{
	const struct pw_agreement *other = &pw->mate->signal.agreed;
	bool heard = pw->mate->protocol && other->remote_label != LABEL_NONE;

	if (signaling_of(pw->mate) != SIGNALING_L2TP)
		offer->needs_control_word = offer->control_word;
	offer->checks = 0;
	if (is_static(pw) || signaling_of(pw) != signaling_of(pw->mate) ||
	    pw->service->config->u_pes.count)
		return;

	offer->relays = true;
	/* LSP ping would name a segment that the far end does not have. */
	if (heard && pw->service->config->vccv)
		offer->checks = other->remote_checks & ~PW_CHECK_LSP_PING;
	offer->relayed = heard ? other->epoch : 0;
	offer->mtu = heard ? other->remote_mtu : 0;
	offer->control_word = !heard || other->remote_control_word;
	offer->needs_control_word = false;
}

static void splice_prune(struct service *service,
			 const struct service_config *old)
{
	struct pw_name_store store;

	if (list_empty(&service->pws))
		splice_pair_new(service, NULL, NULL)->mate->peer_index = 1;
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		struct pw_name name = pw_intended_name(pw, &store);

		if (pw->protocol &&
		    !(pw_suits_config(pw) &&
		      addr_equal(&pw->signal.peer, &pw_peer(pw)->address) &&
		      pw_name_equal(&name, pw->signal.name)))
			pw_close(pw);
	}
}

static void splice_start(struct service *service)
{
	struct pw_name_store store;

	splice_restart(service);
	/* The static one first, so that the other cannot take its label. */
	for (int statics = true; statics >= false; statics--) {
		list_for_each(struct pseudowire, pw, &service->pws,
			      of_service) {
			struct pw_name name = pw_intended_name(pw, &store);

			if (!pw->protocol && service->config->enabled &&
			    is_static(pw) == statics)
				pw_open(pw, pw_peer(pw), &name);
		}
	}
}

const struct service_model splice_model = {
	.destroy = splice_destroy,
	.prune = splice_prune,
	.start = splice_start,
	.tailor = splice_tailor,
};
