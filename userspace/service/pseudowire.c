// SPDX-License-Identifier: GPL-2.0

#include "service/pseudowire.h"

#include "lib/log.h"
#include "service/lan.h"
#include "service/oam.h"
#include "service/recovery.h"
#include "service/redundancy.h"
#include "service/tunnel.h"

static struct pe *pe_of(const struct pseudowire *pw)
{
	return pw->service->pe;
}

struct pseudowire *pw_new(struct service *service, const struct pw_key *key)
{
	struct pseudowire *pw =
		xzalloc(sizeof(*pw) + (key ? sizeof(*pw->member) : 0));

	pw->service = service;
	pw->id = ++service->pe->last_id;
	pw->reason = REASON_DISABLED;
	list_add(&service->pws, &pw->of_service);
	hash_add(&service->pe->pws, &pw->hash, &pw->id, sizeof(pw->id));
	if (key) {
		pw->key = *key;
		pw->keyed = true;
		hash_add(&service->pws_by_key, &pw->member->by_key, &pw->key,
			 sizeof(*key));
	}
	return pw;
}

struct pseudowire *pw_by_key(const struct service *service,
			     const struct pw_key *key)
{
	return hash_find(&service->pws_by_key, key, sizeof(*key),
			 struct pseudowire, member[0].by_key);
}

void pw_free(struct pseudowire *pw)
{
	redundancy_end(pw);
	list_del(&pw->dirty);
	list_del(&pw->of_service);
	watch_stop(pe_of(pw), &pw->watch);
	if (pw->keyed)
		hash_del(&pw->service->pws_by_key, &pw->member->by_key);
	hash_del(&pe_of(pw)->pws, &pw->hash);
	free(pw);
}

void pw_remove(struct pseudowire *pw)
{
	pw_close(pw);
	pw_free(pw);
}

struct pseudowire *pw_find(const struct pe *pe, uint32_t id)
{
	return hash_find(&pe->pws, &id, sizeof(id), struct pseudowire, hash);
}

const struct peer_config *pw_peer(const struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;

	return pw->key.origin == PW_CONFIGURED &&
			       pw->peer_index < config->peers.count ?
		       &config->peers.items[pw->peer_index] :
		       NULL;
}

const struct addr *pw_address(const struct pseudowire *pw)
{
	return pw_peer(pw) ? &pw_peer(pw)->address : &pw->signal.peer;
}

const char *pw_remote_description(const struct pseudowire *pw)
{
	if (!pw->protocol || !pw->protocol->remote_description)
		return "";
	return pw->protocol->remote_description(&pw->signal) ?: "";
}

bool pw_is_spoke(const struct pseudowire *pw)
{
	return pw_peer(pw) && pw_peer(pw)->spoke;
}

static bool is_bearer(const struct pseudowire *pw)
{
	return pw->service->config->signaling == SIGNALING_RSVP;
}

static enum signaling wanted_signaling(const struct pseudowire *pw)
{
	if (pw->signal.peer.family && !is_bearer(pw) &&
	    config_is_own(pe_of(pw)->config, &pw->signal.peer))
		return SIGNALING_LOCAL;
	return config_signaling(pw->service->config, pw_peer(pw));
}

enum l2vpn_transport pw_transport(const struct pseudowire *pw)
{
	if (pw->protocol && pw->signaling == SIGNALING_LOCAL)
		return L2VPN_TRANSPORT_LOCAL;
	return config_transport(pw->service->config, pw_peer(pw));
}

struct pw_name pw_intended_name(const struct pseudowire *pw,
				struct pw_name_store *store)
{
	const struct service_config *config = pw->service->config;
	struct pw_name name = config_pw_name(config);

	if (pw_peer(pw))
		return config_peer_name(pe_of(pw)->config, config, pw_peer(pw));
	if (pw->key.origin == PW_TO_U_PE) {
		name.taii = pw_aii_of(pw->number, &store->taii);
	} else if (pw->key.origin == PW_DISCOVERED) {
		name.type = pw->key.type;
		name.agi = (struct pw_ai){ pw->key.vpn.bytes, PW_AGI_VPN_ID,
					   sizeof(pw->key.vpn) };
		name.saii = pw_aii_of(pw->key.near, &store->saii);
		name.taii = pw_aii_of(pw->key.far, &store->taii);
	}
	return name;
}

bool pw_suits_config(const struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	const struct peer_config *peer = pw_peer(pw);

	return config->enabled && pw->signaling == wanted_signaling(pw) &&
	       pw->signal.static_local == (peer ? peer->local_label : 0) &&
	       pw->signal.static_remote == (peer ? peer->remote_label : 0);
}

/* The peer has no label out for it, and is not about to. */
bool pw_is_forsaken(const struct pseudowire *pw)
{
	return pw->signal.agreed.remote_label == LABEL_NONE &&
	       pw->signal.agreed.progress != PW_NEGOTIATING;
}

void pw_touch(struct pseudowire *pw)
{
	list_add(&pe_of(pw)->dirty_pws, &pw->dirty);
}

void pw_set_inherited(struct pseudowire *pw, bool inherited)
{
	if (inherited != pw->inherited)
		pw->tunnel->awaited += inherited ? 1 : (size_t)-1;
	pw->inherited = inherited;
}

static void set_error(struct pseudowire *pw, const char *error)
{
	if (error && (!pw->error || strcmp(pw->error, error) != 0))
		pe_fail(pe_of(pw), pw->service->name.s, error);
	if (error)
		pe_retry_later(pe_of(pw));
	free(pw->error);
	pw->error = error ? xstrdup(error) : NULL;
	pw->resting = error;
}

static void uninstall(struct pseudowire *pw)
{
	if (pw->installed)
		dataplane_delete(pe_of(pw)->dp,
				 pw->mate ? OBJECT_SPLICE : OBJECT_PW, pw->id);
	pw->installed = false;
	pw_set_inherited(pw, false);
}

static uint8_t checks_of(const struct service_config *config)
{
	if (!config->vccv)
		return 0;
	return PW_CHECK_ICMP | PW_CHECK_LSP_PING |
	       (config->bfd ? PW_CHECK_BFD : 0);
}

static struct pw_offer make_offer(const struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	struct pw_offer offer = {
		.group = config->group_id,
		.mtu = config_signaled_mtu(config),
		.control_word = config->control_word != CONTROL_WORD_OFF,
		.needs_control_word = config->control_word ==
					      CONTROL_WORD_REQUIRED ||
				      config->sequencing,
		.sequencing = config->sequencing,
		.flow_label_tx = config->flow_label & FLOW_LABEL_TX,
		.flow_label_rx = config->flow_label & FLOW_LABEL_RX,
		.status_tlv = config->status_tlv,
		.label_withdraw = config->label_withdraw,
		.checks = checks_of(config),
		.passive = pw->key.origin == PW_CALLED,
	};

	if (pw->service->model->tailor)
		pw->service->model->tailor(pw, &offer);
	return offer;
}

static void take_settings(struct pseudowire *pw)
{
	pw->signal.description = pw->service->config->description;
	pw->signal.takes_any_mtu = pw->service->config->ignore_mtu_mismatch;
	pw->signal.offer = make_offer(pw);
	pw->cookie = pw_cookie(pw, &pw->signal.peer, pw->signal.name);
	tunnel_join(pw);
	set_error(pw, NULL);
	pw_touch(pw);
}

void pw_open(struct pseudowire *pw, const struct peer_config *peer,
	     const struct pw_name *name)
{
	struct pe *pe = pe_of(pw);

	pw->signal.peer = peer->address;
	pw->signaling = wanted_signaling(pw);
	pw->protocol = pe_protocol(pe, pw->signaling);
	pw->signal.mate = pw->mate ? &pw->mate->signal : NULL;
	pw->signal.name = pw_name_dup(name);
	pw->signal.static_local = peer->local_label;
	pw->signal.static_remote = peer->remote_label;
	take_settings(pw);
	relic_take(pw);
	pw->signal.status = pw_local_status(pw);
	pw->protocol->open(pw->protocol, &pw->signal);

	if (pw->signaling == SIGNALING_STATIC &&
	    pw->signal.agreed.progress != PW_AGREED)
		pe_fail(pe, pw->service->name.s,
			textf("label %u is in use", peer->local_label).s);
}

void pw_reconfigure(struct pseudowire *pw)
{
	take_settings(pw);
	pw->protocol->update(pw->protocol, &pw->signal);
}

void pws_start(struct service *service)
{
	struct pw_name_store store;

	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		struct pw_name name = pw_intended_name(pw, &store);

		if (pw->protocol)
			pw_reconfigure(pw);
		else if (service->config->enabled && pw_peer(pw))
			pw_open(pw, pw_peer(pw), &name);
	}
}

void pw_close(struct pseudowire *pw)
{
	if (!pw->protocol)
		return;
	uninstall(pw);
	/* That has our tunnel and our peer's label. */
	if (pw->mate)
		uninstall(pw->mate);
	set_error(pw, NULL);
	pw->protocol->close(pw->protocol, &pw->signal);
	pw->protocol = NULL;
	liveness_review(pw);
	tunnel_leave(pw);
	free((void *)pw->signal.name);
	pw->signal = (struct pw_signal){};
	if (pw->keyed)
		pw->member->bundle = 0;
	pw_touch(pw);
}

static bool is_signaled(const struct pseudowire *pw)
{
	return signaling_has_names(pw->signaling) ||
	       pw->signaling == SIGNALING_BGP || is_bearer(pw);
}

static uint32_t label_to_send(const struct pseudowire *pw)
{
	uint32_t label = pw->signal.agreed.remote_label;

	return label >= LABEL_MIN ? label : LABEL_NONE;
}

static void make_splice_spec(const struct pseudowire *pw, struct pw_spec *spec)
{
	spec->local_label = pw->signal.agreed.local_label;
	spec->enabled = pw_may_swap(pw) && pw->mate->tunnel->installed;
	if (spec->enabled) {
		spec->remote_label = label_to_send(pw->mate);
		spec->out_tunnel = pw->mate->tunnel->id;
	}
	if (pw_is_bare(pw) != pw_is_bare(pw->mate))
		spec->control_word = pw->signal.agreed.control_word ||
				     pw->mate->signal.agreed.control_word;
}

static void make_spec(const struct pseudowire *pw, struct pw_spec *spec)
{
	const struct service_config *config = pw->service->config;
	const struct pw_agreement *agreed = &pw->signal.agreed;

	memset(spec, 0, sizeof(*spec));
	spec->id = pw->id;
	spec->tunnel = pw->tunnel->id;
	/* A session of L2TP or RSVP ends with this run: the next has nothing to take. */
	if (!pw_is_bare(pw) && !pw_is_bare(pw->mate) && !is_bearer(pw))
		spec->cookie = pw->cookie;
	spec->cookie.control_word = agreed->control_word;
	spec->leased = is_signaled(pw) || (pw->mate && is_signaled(pw->mate));
	spec->ttl = (uint8_t)config->ttl;
	spec->traffic_class = (uint8_t)config->traffic_class;
	if (pw->mate) {
		make_splice_spec(pw, spec);
		return;
	}

	spec->ifindex = pw->service->ifindex;
	spec->enabled = !pw_verdict(pw, true);
	/* Bound even while it is down, so that its packets are counted here. */
	spec->local_label = pw->signal.offer.bundle ? LABEL_NONE :
						      agreed->local_label;
	spec->remote_label = label_to_send(pw);
	spec->tag = pw_tag(pw);
	spec->spoke = pw_is_spoke(pw);
	spec->ip = config->pw_type == PW_TYPE_IP;
	spec->control_word = agreed->control_word;
	spec->sequencing = (config->sequencing || agreed->remote_sequencing) &&
			   agreed->control_word;
	spec->channel = agreed->checks && spec->local_label != LABEL_NONE &&
			spec->remote_label != LABEL_NONE;
	spec->flow_label_tx = agreed->flow_label_tx;
	spec->flow_label_rx = agreed->flow_label_rx;
}

/* Returns whether the kernel may have got it anew. */
static bool program(struct pseudowire *pw)
{
	uint32_t epoch = pw->signal.agreed.epoch;
	struct dataplane *dp = pe_of(pw)->dp;
	struct pw_spec spec;
	bool fresh;

	if (!pw->tunnel->installed ||
	    (pw->mate ? pw->signal.agreed.local_label == LABEL_NONE &&
				!pw_is_bare(pw) :
			!pw->service->ifindex)) {
		uninstall(pw);
		set_error(pw, NULL);
		return false;
	}
	if (pw->resting || (pw_is_awaited(pw) && !pw_is_passed_over(pw)))
		return false;

	make_spec(pw, &spec);
	/* The peer's kernel has gone on counting too. */
	if (pw->inherited && spec.remote_label == pw->spec.remote_label)
		pw->epoch = epoch;
	pw_set_inherited(pw, false);
	if (pw->spec.ifindex != spec.ifindex)
		uninstall(pw);
	if (pw->installed && !pw->doubtful && epoch == pw->epoch &&
	    same_bytes(&spec, &pw->spec))
		return false;

	relics_make_room(pe_of(pw), &spec);
	if (pw->mate ? dataplane_set_splice(dp, &spec) :
		       dataplane_set_pw(dp, &spec, epoch != pw->epoch)) {
		set_error(pw, textf("the kernel refuses the pseudowire: %s",
				    dataplane_error(dp))
				      .s);
		/* What it had before may have labels that are now another's. */
		uninstall(pw);
		return false;
	}
	set_error(pw, NULL);
	memcpy(&pw->spec, &spec, sizeof(spec));
	pw->epoch = epoch;
	fresh = !pw->installed || pw->doubtful;
	pw->installed = true;
	pw->doubtful = false;
	return fresh;
}

static struct text title(const struct pseudowire *pw)
{
	if ((pw->service->lan || pw->mate || pw->pair) &&
	    pw_address(pw)->family)
		return textf("%s to %s", pw->service->name.s,
			     addr_text(pw_address(pw)).s);
	return textf("%s", pw->service->name.s);
}

static void report(struct pseudowire *pw)
{
	enum reason reason = pw_verdict(pw, false);
	struct text warning = pw_warning(pw);
	struct pe *pe = pe_of(pw);

	if (warning.s[0] && !pw->warned)
		log_warning("%s: %s", title(pw).s, warning.s);
	pw->warned = warning.s[0];

	if (pw->reported && reason == pw->reason)
		return;
	if (!pw->reported || !reason != !pw->reason)
		pw->since = pe->now();
	pw->reported = true;
	pw->reason = reason;
	if (reason == REASON_STANDBY)
		log_info("%s: standby: %s", title(pw).s, pw_explain(pw).s);
	else if (reason)
		log_info("%s: down: %s: %s", title(pw).s, reason_name(reason),
			 pw_explain(pw).s);
	else
		log_info("%s: up", title(pw).s);
	pe->user->pw_changed(pe->user, pw);
}

static void update_signal(struct pseudowire *pw)
{
	struct pw_offer offer = make_offer(pw);
	uint32_t status = pw_local_status(pw);

	if (status == pw->signal.status &&
	    pw_offer_equal(&offer, &pw->signal.offer))
		return;
	pw->signal.status = status;
	pw->signal.offer = offer;
	pw->protocol->update(pw->protocol, &pw->signal);
}

/* The two segments of a splice are each other's inputs, so they go together. */
void pw_sync(struct pseudowire *pw)
{
	const struct service_model *model = pw->service->model;
	struct pseudowire *all[] = { pw, pw->mate };
	size_t count = pw->mate ? 2 : 1;
	struct pseudowire *first;
	bool fresh = false;

	if (model->review && !model->review(pw))
		return;
	/* That may have opened it towards a peer that has no tunnel yet. */
	for (size_t i = 0; i < count; i++)
		if (all[i]->tunnel && list_is_on(&all[i]->tunnel->dirty))
			tunnel_sync(all[i]->tunnel);
	liveness_review(pw);
	first = redundancy_review(pw);
	if (first)
		pw_sync(first);
	for (size_t i = 0; i < count; i++) {
		list_del(&all[i]->dirty);
		if (all[i]->protocol)
			fresh = program(all[i]);
	}
	for (size_t i = 0; i < count; i++)
		if (all[i]->protocol)
			update_signal(all[i]);
	for (size_t i = 0; i < count; i++)
		report(all[i]);
	if (model->pw_synced)
		model->pw_synced(pw, fresh);
	service_synced(pw->service);
}
