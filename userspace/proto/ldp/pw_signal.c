// SPDX-License-Identifier: GPL-2.0
/* Joins the services' signals to sessions, and reports what is agreed. */

#include "proto/ldp/pw.h"

#define STARVED_RETRY SECONDS(1)

static struct ldp *ldp_of(struct signaling_protocol *protocol)
{
	return container_of(protocol, struct ldp, protocol);
}

struct ldp_pw *ldp_pw_find(struct ldp_session *session,
			   const struct pw_name *name)
{
	struct buf *key = &session->ldp->scratch;

	key->len = 0;
	pw_name_key(name, key);
	return hash_find(&session->pws, key->data, key->len, struct ldp_pw,
			 hash);
}

static uint32_t type_bit(uint16_t type)
{
	return 1U << type % 32;
}

struct ldp_pw *ldp_pw_get(struct ldp_session *session,
			  const struct pw_name *name)
{
	struct ldp_pw *pw = ldp_pw_find(session, name);
	const struct buf *key = &session->ldp->scratch;

	if (pw)
		return pw;
	pw = xzalloc(sizeof(*pw) + key->len);
	pw->session = session;
	pw->name = pw_name_dup(name);
	session->ldp->pw_types |= type_bit(name->type);
	pw->awaited_label = LABEL_NONE;
	memcpy(pw->key, key->data, key->len);
	hash_add(&session->pws, &pw->hash, pw->key, key->len);
	return pw;
}

void ldp_pw_touch(struct ldp_pw *pw)
{
	list_add(&pw->session->dirty_pws, &pw->dirty);
}

/* The entry with the same name but for its type, for which @test holds. */
static struct ldp_pw *find_sibling(const struct ldp_pw *pw,
				   bool (*test)(const struct ldp_pw *sibling))
{
	static const uint16_t types[] = { PW_TYPE_ETHERNET,
					  PW_TYPE_ETHERNET_TAGGED, PW_TYPE_IP };
	struct pw_name name = *pw->name;
	struct ldp_pw *sibling;

	for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
		if (types[i] == pw->name->type ||
		    !(pw->session->ldp->pw_types & type_bit(types[i])))
			continue;
		name.type = types[i];
		sibling = ldp_pw_find(pw->session, &name);
		if (sibling && test(sibling))
			return sibling;
	}
	return NULL;
}

static bool has_remote(const struct ldp_pw *pw)
{
	return pw->remote.valid;
}

static bool has_owner(const struct ldp_pw *pw)
{
	return pw->owner;
}

static enum pw_progress progress_of(const struct ldp_pw *pw,
				    struct pw_agreement *agreed)
{
	const struct ldp_pw *sibling;

	if (pw->owner->label == LABEL_NONE)
		return PW_NO_LOCAL_LABEL;
	if (pw->renegotiation)
		return PW_NEGOTIATING;
	if (pw->refusal || pw->release) {
		agreed->code = pw->refusal ? pw->refusal : pw->release_status;
		return pw->refusal ? PW_REFUSED : PW_RELEASED;
	}
	if (!pw->remote.valid) {
		sibling = find_sibling(pw, has_remote);
		agreed->remote_type = sibling ? sibling->name->type : 0;
		return sibling ? PW_TYPE_MISMATCH : PW_NO_REMOTE_LABEL;
	}
	if (!pw->sent.valid || pw->sent.stale)
		return PW_WITHHELD;
	return pw->sent.control_word == pw->remote.control_word ?
		       PW_AGREED :
		       PW_NEGOTIATING;
}

static void describe_remote(const struct ldp_pw *pw,
			    struct pw_agreement *agreed)
{
	const struct pw_offer *offer = &pw->owner->offer;

	agreed->remote_label = pw->remote.label;
	agreed->epoch = pw->remote.epoch;
	agreed->remote_type = pw->name->type;
	agreed->remote_mtu = pw->remote.mtu;
	agreed->requested_vlan = pw->remote.requested_vlan;
	agreed->remote_control_word = pw->remote.control_word;
	agreed->control_word &= pw->remote.control_word;
	agreed->remote_checks = pw->remote.checks;
	agreed->checks =
		agreed->control_word ? offer->checks & pw->remote.checks : 0;
	agreed->flow_label_tx = offer->flow_label_tx &&
				pw->remote.flow_label_rx;
	agreed->flow_label_rx = offer->flow_label_rx &&
				pw->remote.flow_label_tx;
	agreed->status_tlv = ldp_pw_uses_status_tlv(pw);
	agreed->remote_status = agreed->status_tlv ? pw->remote.status : 0;
}

static void publish(struct ldp *ldp, struct ldp_signal *owner)
{
	const struct ldp_pw *pw = owner->pw;
	struct pw_agreement agreed;

	memset(&agreed, 0, sizeof(agreed));
	agreed.local_label = owner->label;
	agreed.remote_label = LABEL_NONE;
	agreed.control_word = owner->offer.control_word;
	if (pw) {
		agreed.progress = progress_of(pw, &agreed);
		agreed.bundle = pw->bundle;
		agreed.restart = pw->session->restart;
		memcpy(&agreed.peer_id, pw->session->peer->lsr_id.bytes,
		       sizeof(agreed.peer_id));
	} else {
		agreed.progress = owner->target->session ? PW_DUPLICATE :
							   PW_NO_SESSION;
	}
	if (pw && pw->remote.valid)
		describe_remote(pw, &agreed);

	if (!same_bytes(&agreed, &owner->signal->agreed)) {
		memcpy(&owner->signal->agreed, &agreed, sizeof(agreed));
		ldp->services->changed(ldp->services, owner->signal);
	}
}

static void relabel(struct ldp *ldp, struct ldp_signal *owner)
{
	if (owner->offer.bundle) {
		owner->label = owner->offer.bundle;
		return;
	}
	label_put(ldp->labels, owner->label);
	owner->label = label_prefer(
		ldp->labels, owner->inherited && owner->label == LABEL_NONE ?
				     owner->signal->old_label :
				     0);
	owner->inherited &= owner->label == owner->signal->old_label;
	if (owner->label == LABEL_NONE)
		list_add(&ldp->starved, &owner->starved);
	else
		list_del(&owner->starved);
}

void ldp_signals_run(struct ldp *ldp, uint64_t *deadline)
{
	list_for_each(struct ldp_signal, owner, &ldp->starved, starved) {
		relabel(ldp, owner);
		if (owner->label == LABEL_NONE) {
			*deadline = MIN(*deadline, ldp->now() + STARVED_RETRY);
			return;
		}
		if (owner->pw)
			ldp_pw_touch(owner->pw);
		publish(ldp, owner);
	}
}

void ldp_pw_forget_remote(struct ldp_pw *pw)
{
	pw->remote.valid = false;
	free(pw->remote.description);
	pw->remote.description = NULL;
	ldp_relay_forget(pw);
}

void ldp_pw_join_group(struct ldp_pw *pw)
{
	uint32_t key[] = { pw->name->generalized, pw->sent.group_id };
	struct hash *groups = &pw->session->groups;
	struct ldp_group *group;

	if (!pw->sent.group_id || pw->sent.group)
		return;
	group = hash_find(groups, key, sizeof(key), struct ldp_group, hash);
	if (!group) {
		group = xzalloc(sizeof(*group));
		memcpy(group->key, key, sizeof(key));
		hash_add(groups, &group->hash, group->key, sizeof(key));
	}
	list_add(&group->members, &pw->of_group);
	pw->sent.group = group;
}

static void leave_group(struct ldp_pw *pw)
{
	struct ldp_group *group = pw->sent.group;

	list_del(&pw->of_group);
	pw->sent.group = NULL;
	if (group && list_empty(&group->members)) {
		hash_del(&pw->session->groups, &group->hash);
		free(group);
	}
}

void ldp_pw_forget_sent(struct ldp_pw *pw)
{
	ldp_bundle_close(pw);
	leave_group(pw);
	pw->sent.valid = false;
	pw->sent.stale = false;
	if (pw->owner && pw->owner->label == pw->sent.label)
		relabel(pw->session->ldp, pw->owner);
}

static void pw_free(struct ldp_pw *pw)
{
	ldp_pw_forget_remote(pw);
	leave_group(pw);
	list_del(&pw->dirty);
	list_del(&pw->timed);
	hash_del(&pw->session->pws, &pw->hash);
	free(pw->name);
	free(pw);
}

void ldp_pw_settle(struct ldp_pw *pw)
{
	struct ldp *ldp = pw->session->ldp;
	struct ldp_pw *sibling;

	if (pw->owner) {
		publish(ldp, pw->owner);
		return;
	}
	/* Its owner may be explaining itself by this one. */
	sibling = find_sibling(pw, has_owner);
	if (sibling)
		ldp_pw_touch(sibling);
	if (!pw->remote.valid && pw->awaited_label == LABEL_NONE &&
	    !pw->owes_release)
		pw_free(pw);
}

static void attach(struct ldp *ldp, struct ldp_signal *owner)
{
	struct ldp_session *session = owner->target->session;
	struct ldp_pw *pw = session ? ldp_pw_get(session, owner->signal->name) :
				      NULL;

	if (pw && !pw->owner) {
		pw->owner = owner;
		session->owned_pws++;
		pw->remote.judged = false;
		pw->release = RELEASE_NONE;
		pw->refusal = LDP_OK;
		pw->resumed = session->restart || ldp->recovering_until;
		pw->lacked_control_word = owner->inherited && owner->conceded &&
					  session->peer_restart.recovery;
		owner->pw = pw;
		ldp_pw_touch(pw);
	}
	publish(ldp, owner);
}

void ldp_target_bind(struct ldp *ldp, struct ldp_channel *target)
{
	const char *password =
		config_password(&ldp->config->ldp.neighbors, &target->dest);
	const struct ldp_peer *peer = ldp_peer_at(ldp, &target->dest);
	struct ldp_session *session = peer ? peer->session : NULL;

	if (target->session || !session || session->state != LDP_OPERATIONAL)
		return;
	/* A session in the other family must not get round the password. */
	if (password && strcmp(password, session->password) != 0)
		return;

	target->session = session;
	list_for_each(struct ldp_signal, owner, &target->signals, of_target)
		attach(ldp, owner);
}

void ldp_pws_end(struct ldp_session *session)
{
	struct ldp *ldp = session->ldp;

	hash_for_each(struct ldp_channel, target, &ldp->targets, hash) {
		if (target->session != session)
			continue;
		target->session = NULL;
		list_for_each(struct ldp_signal, owner, &target->signals,
			      of_target) {
			/* RFC 8077, section 7.4.1: the peer will count from 1. */
			if (owner->offer.sequencing)
				relabel(ldp, owner);
			if (owner->pw)
				ldp_bundle_close(owner->pw);
			owner->pw = NULL;
			publish(ldp, owner);
		}
	}
	hash_for_each(struct ldp_pw, pw, &session->pws, hash)
		pw_free(pw);
}

bool ldp_pws_use(const struct ldp_session *session, bool generalized)
{
	hash_for_each(struct ldp_pw, pw, &session->pws, hash)
		if (pw->owner && pw->name->generalized == generalized)
			return true;
	return false;
}

static void signal_open(struct signaling_protocol *protocol,
			struct pw_signal *signal)
{
	struct ldp_signal *owner = xzalloc(sizeof(*owner));
	struct ldp *ldp = ldp_of(protocol);

	signal->private = owner;
	owner->signal = signal;
	owner->offer = signal->offer;
	owner->label = LABEL_NONE;
	owner->inherited = signal->old_label;
	owner->conceded = !signal->old_control_word;
	relabel(ldp, owner);

	owner->target = ldp_target_get(ldp, &signal->peer);
	if (list_empty(&owner->target->signals))
		ldp_target_bind(ldp, owner->target);
	list_add(&owner->target->signals, &owner->of_target);
	attach(ldp, owner);
}

static void signal_update(struct signaling_protocol *protocol,
			  struct pw_signal *signal)
{
	struct ldp_signal *owner = signal->private;
	bool same = pw_offer_equal(&owner->offer, &signal->offer);
	struct ldp_pw *pw = owner->pw;

	if (owner->offer.control_word != signal->offer.control_word) {
		owner->conceded = false;
		if (pw)
			pw->lacked_control_word = false;
	}
	owner->offer = signal->offer;
	if (owner->offer.bundle)
		owner->label = owner->offer.bundle;
	if (pw)
		ldp_pw_touch(pw);
	if (pw && !same) {
		pw->sent.stale = pw->sent.valid;
		pw->remote.judged = false;
		pw->release = RELEASE_NONE;
		pw->refusal = LDP_OK;
	}
	if (!same)
		publish(ldp_of(protocol), owner);
}

/* Hands @pw to a signal that had its name by the peer's other address. */
static void promote_duplicate(struct ldp *ldp, struct ldp_pw *pw,
			      const struct ldp_channel *except)
{
	hash_for_each(struct ldp_channel, target, &ldp->targets, hash) {
		if (target == except || target->session != pw->session)
			continue;
		list_for_each(struct ldp_signal, owner, &target->signals,
			      of_target)
			if (!owner->pw)
				attach(ldp, owner);
	}
}

static void signal_close(struct signaling_protocol *protocol,
			 struct pw_signal *signal)
{
	struct ldp_signal *owner = signal->private;
	struct ldp *ldp = ldp_of(protocol);
	struct ldp_pw *pw = owner->pw, *sibling;

	if (pw) {
		ldp_bundle_close(pw);
		pw->owner = NULL;
		pw->session->owned_pws--;
		pw->sent.stale = pw->sent.valid;
		pw->remote.judged = false;
		pw->offered_no_control_word |= !!pw->renegotiation;
		pw->renegotiation = RENEGOTIATION_NONE;
		ldp_pw_touch(pw);
		/* It may have been kept only to show the difference in type. */
		sibling = find_sibling(pw, has_remote);
		if (sibling)
			ldp_pw_touch(sibling);
		if (ldp_dual_stack(ldp))
			promote_duplicate(ldp, pw, owner->target);
	}
	owner->target->stale = true;
	list_del(&owner->of_target);
	list_del(&owner->starved);
	if (!owner->offer.bundle)
		label_put(ldp->labels, owner->label);
	free(owner);
}

static struct text signal_explain(struct signaling_protocol *protocol,
				  const struct pw_signal *signal)
{
	const struct ldp_signal *owner = signal->private;

	if (signal->agreed.progress == PW_NO_SESSION)
		return ldp_explain_target(ldp_of(protocol), owner->target);
	if (!signal->agreed.code)
		return textf("no reason given");
	return ldp_status_text(signal->agreed.code);
}

static const char *signal_remote_description(const struct pw_signal *signal)
{
	const struct ldp_signal *owner = signal->private;

	return owner->pw && owner->pw->remote.valid ?
		       owner->pw->remote.description :
		       NULL;
}

void ldp_signals_init(struct ldp *ldp)
{
	ldp->protocol = (struct signaling_protocol){
		.open = signal_open,
		.update = signal_update,
		.close = signal_close,
		.explain = signal_explain,
		.want = ldp_want,
		.remote_description = signal_remote_description,
		.withdraw_macs = ldp_withdraw_macs,
		.offer_ce = ldp_offer_ce,
		.withdraw_ce = ldp_withdraw_ce,
	};
}
