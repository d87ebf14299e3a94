// SPDX-License-Identifier: GPL-2.0
/* Brings what we have said about each pseudowire in line with what we offer. */

#include "proto/ldp/pw.h"

/* Dirty pseudowires wait while the peer has this much to read. */
#define BACKLOG_PAUSE (128 << 10)

/* For the answer to a Label Request, in case the peer knows no RFC 6723. */
#define REQUEST_WAIT SECONDS(5)

/* How long a second refusal may take to come. */
#define PROBE_WAIT SECONDS(2)

/* Timers may be this late, so that they are looked at in batches. */
#define TIMER_SLACK 100

enum action {
	SEND_NOTHING,
	SEND_MAPPING,
	SEND_STATUS,
	SEND_WITHDRAW,
	SEND_WRONG_CBIT
};

uint64_t ldp_pw_wake_after(struct ldp_pw *pw, uint64_t pause)
{
	struct ldp_session *session = pw->session;
	uint64_t when = session->ldp->now() + pause;

	if (list_empty(&session->timed_pws) || when < session->next_pw_timer)
		session->next_pw_timer = when;
	list_add(&session->timed_pws, &pw->timed);
	return when;
}

struct ldp_msg ldp_pw_message(const struct ldp_pw *pw, uint16_t type)
{
	return (struct ldp_msg){
		.type = type,
		.has = LDP_TLV_FEC,
		.fec.type = pw->name->generalized ? LDP_FEC_GENERALIZED :
						    LDP_FEC_PW_ID,
		.fec.name = *pw->name,
		.fec.control_word = pw->sent.control_word,
		.fec.group = pw->sent.group_id,
	};
}

void ldp_pw_release_remote(struct ldp_pw *pw, uint32_t status)
{
	struct ldp_msg mapping = ldp_pw_message(pw, LDP_MSG_MAPPING);

	ldp_bundle_close(pw);
	mapping.id = pw->remote.msg_id;
	mapping.has |= LDP_TLV_LABEL;
	mapping.label = pw->remote.label;
	mapping.fec.name = pw_name_reverse(pw->name);
	mapping.fec.control_word = pw->remote.control_word;
	mapping.fec.group = pw->remote.group;
	ldp_release(pw->session, &mapping, status);
	ldp_pw_forget_remote(pw);
}

/* RFC 8077, section 7.2. A splice leaves that to the ends. */
static bool wanted_cbit(const struct ldp_pw *pw)
{
	/* The peer has to find what it has kept from before our restart. */
	if (pw->owner->inherited && pw->lacked_control_word &&
	    !pw->remote.valid)
		return false;
	return pw->owner->offer.control_word &&
	       (!pw->remote.valid || pw->remote.stale ||
		pw->remote.control_word || pw->owner->offer.relays);
}

static void send_mapping(struct ldp_pw *pw)
{
	const struct pw_signal *signal = pw->owner->signal;
	const struct pw_offer *offer = &pw->owner->offer;
	struct buf points = {};
	struct ldp_msg msg;

	/* Otherwise this repeats it, to answer a request. */
	if (!pw->sent.valid)
		pw->sent.control_word = wanted_cbit(pw);
	pw->sent.valid = true;
	pw->sent.repeat = pw->owner->inherited = false;
	pw->sent.label = pw->owner->label;
	pw->sent.group_id = offer->group;
	pw->sent.status = signal->status;
	pw->offered_no_control_word |= !offer->control_word && !offer->relays;
	ldp_pw_join_group(pw);

	msg = ldp_pw_message(pw, LDP_MSG_MAPPING);
	msg.has |= LDP_TLV_LABEL | LDP_TLV_PW_PARAMS |
		   (offer->group ? LDP_TLV_PW_GROUP : 0) |
		   (offer->status_tlv ? LDP_TLV_PW_STATUS : 0) |
		   (pw->requested ? LDP_TLV_REQUEST_ID : 0);
	msg.label = pw->sent.label;
	msg.pw_status = pw->sent.status;
	msg.request_id = pw->request_id;
	msg.params.mtu = (uint16_t)offer->mtu;
	msg.params.flow_label_tx = offer->flow_label_tx;
	msg.params.flow_label_rx = offer->flow_label_rx;
	if (signal->description)
		msg.params.description = cursor_of(signal->description,
						   strlen(signal->description));
	if (offer->relays)
		ldp_relay_fill(pw, &msg, &points);
	msg.params.checks = pw->sent.control_word ? offer->checks : 0;
	ldp_send(pw->session, &msg);
	buf_free(&points);
	pw->requested = false;
}

/* Sends a status or a withdrawal, for @pw or for its whole group. */
static void send_change(struct ldp_pw *pw, enum action action, bool group)
{
	struct ldp_msg msg = ldp_pw_message(pw, LDP_MSG_WITHDRAW);

	if (action == SEND_STATUS) {
		msg.type = LDP_MSG_NOTIFICATION;
		msg.has |= LDP_TLV_STATUS | LDP_TLV_PW_STATUS;
		msg.status.code = LDP_PW_STATUS;
		msg.pw_status = pw->owner->signal->status;
	} else if (action == SEND_WRONG_CBIT) {
		msg.has |= LDP_TLV_STATUS;
		msg.status.code = LDP_WRONG_CBIT;
		msg.status.msg_id = pw->remote.msg_id;
		msg.status.msg_type = LDP_MSG_MAPPING;
	}

	if (group) {
		msg.fec.scope = LDP_FEC_GROUP;
		msg.has |= LDP_TLV_PW_GROUP;
		pw->session->wildcards_unanswered += action == SEND_WITHDRAW;
	} else if (action != SEND_STATUS) {
		msg.has |= LDP_TLV_LABEL;
		msg.label = pw->sent.label;
	}
	ldp_send(pw->session, &msg);
}

static void record_change(struct ldp_pw *pw, enum action action)
{
	if (action == SEND_STATUS) {
		pw->sent.status = pw->owner->signal->status;
		return;
	}
	if (action == SEND_WITHDRAW) {
		pw->awaited_label = pw->sent.label;
		pw->awaited_group = pw->sent.group_id;
	}
	ldp_pw_forget_sent(pw);
}

static bool should_advertise(const struct ldp_pw *pw)
{
	const struct ldp_signal *owner = pw->owner;

	if (!owner || owner->label == LABEL_NONE || pw->renegotiation ||
	    pw->release == RELEASE_STANDS ||
	    (owner->offer.passive && !pw->remote.valid) ||
	    (owner->offer.relays && !ldp_relay_source(owner)) ||
	    (owner->offer.bundle && pw->awaited_label != LABEL_NONE))
		return false;
	/* RFC 8077, section 6.3.1 */
	return !(owner->signal->status & ~PW_STATUS_STANDBY) ||
	       ldp_pw_uses_status_tlv(pw) || !owner->offer.label_withdraw;
}

static enum action next_action(const struct ldp_pw *pw)
{
	if (!pw->sent.valid)
		return should_advertise(pw) ? SEND_MAPPING : SEND_NOTHING;
	if (pw->sent.stale || !should_advertise(pw))
		return SEND_WITHDRAW;
	if (pw->sent.control_word && !wanted_cbit(pw))
		return SEND_WRONG_CBIT;
	if (pw->requested || pw->sent.repeat)
		return SEND_MAPPING;
	if (ldp_pw_uses_status_tlv(pw) &&
	    pw->sent.status != pw->owner->signal->status)
		return SEND_STATUS;
	return SEND_NOTHING;
}

/* Whether one wildcard can do @action for all of @pw's group, and for more
 * than @pw alone (RFC 8077, sections 6.3.2 and 6.5).
 */
static bool group_agrees(const struct ldp_pw *pw, enum action action)
{
	struct ldp_group *group = pw->sent.group;
	size_t count = 0;

	if (!group || group->mixed || action == SEND_WRONG_CBIT)
		return false;
	list_for_each(struct ldp_pw, member, &group->members, of_group) {
		group->mixed = next_action(member) != action ||
			       member->name->type != pw->name->type ||
			       (action == SEND_STATUS &&
				member->owner->signal->status !=
					pw->owner->signal->status);
		if (group->mixed)
			return false;
		count++;
	}
	return count > 1;
}

static void change(struct ldp_pw *pw, enum action action)
{
	bool whole_group = group_agrees(pw, action);

	send_change(pw, action, whole_group);
	if (whole_group) {
		list_for_each(struct ldp_pw, member, &pw->sent.group->members,
			      of_group) {
			if (member != pw) {
				record_change(member, action);
				ldp_pw_touch(member);
			}
		}
	}
	record_change(pw, action);
}

/* Asks the services about a FEC 129 mapping that none of them has named. */
static uint32_t admit(struct ldp_pw *pw)
{
	static const uint32_t refusals[] = {
		[PW_ADMIT] = LDP_OK,
		[PW_UNKNOWN_TARGET] = LDP_UNKNOWN_TAI,
		/* A stranger does not get to learn which names exist. */
		[PW_UNAUTHORIZED] = LDP_UNKNOWN_TAI,
		[PW_WRONG_TYPE] = LDP_MISCONFIGURATION,
		[PW_NO_CIRCUIT] = LDP_NO_LABELS,
		[PW_BOUND_TO_OTHER_PE] = LDP_OTHER_PE,
		[PW_BOUND_TO_OTHER_AC] = LDP_OTHER_REMOTE_AC,
	};
	struct ldp_session *session = pw->session;
	struct signaling_user *services = session->ldp->services;
	enum pw_admission verdict =
		services->admit(services, &session->remote, pw->name);

	/* A dual-stack peer may be known by its other address. */
	list_for_each(struct ldp_adjacency, adj, &session->peer->adjacencies,
		      of_peer)
		if (verdict != PW_ADMIT &&
		    adj->transport.family != session->remote.family)
			return refusals[MIN(verdict,
					    services->admit(services,
							    &adj->transport,
							    pw->name))];
	return refusals[verdict];
}

/* The status with which to refuse the peer's mapping, or LDP_OK. */
static uint32_t refusal_for(const struct ldp_pw *pw)
{
	if (pw->remote.label < LABEL_MIN)
		return LDP_MISCONFIGURATION;
	if (pw->owner->offer.relays && ldp_relay_loops(pw))
		return LDP_PW_LOOP;
	if (pw->owner->offer.needs_control_word && !pw->remote.control_word)
		return LDP_ILLEGAL_CBIT;
	if (!pw->owner->offer.label_withdraw && pw->peer_lacks_status_tlv)
		return LDP_NO_WITHDRAW_METHOD;
	return LDP_OK;
}

static void judge(struct ldp_pw *pw)
{
	if (!pw->owner || !pw->remote.valid || pw->remote.judged ||
	    pw->renegotiation)
		return;

	pw->refusal = refusal_for(pw);
	if (pw->refusal) {
		ldp_pw_release_remote(pw, pw->refusal);
		return;
	}
	/* RFC 8077, section 6.2.3: the peer wants the pseudowire, so make sure
	 * of our direction.
	 */
	pw->remote.judged = true;
	pw->release = RELEASE_NONE;
}

/* After a restart each end repeats its C bit, which may have been a concession.
 * Unless the peer's is what was agreed, neither says what that end wants now.
 */
static void review_resumed(struct ldp_pw *pw)
{
	if (!pw->resumed || !pw->owner || !pw->remote.valid || pw->remote.stale)
		return;
	pw->resumed = false;
	if (pw->remote.control_word == pw->lacked_control_word &&
	    !pw->owner->offer.relays)
		pw->offered_no_control_word = true;
}

/* The peer may be without a control word only because we asked for that. Then
 * it has to be told to think again (RFC 6723).
 */
static void start_renegotiation(struct ldp_pw *pw)
{
	if (!pw->owner || !pw->owner->offer.control_word ||
	    !pw->offered_no_control_word ||
	    (pw->remote.valid && pw->remote.stale))
		return;
	pw->offered_no_control_word = false;
	pw->renegotiation = RENEGOTIATION_AWAIT_RELEASE;
	/* Any peer must answer a withdrawal, so this is only a last resort. */
	pw->renegotiation_at =
		ldp_pw_wake_after(pw, SECONDS(pw->session->keepalive));
	if (pw->sent.valid)
		change(pw, SEND_WITHDRAW);
}

void ldp_pw_ask_again(struct ldp_pw *pw)
{
	struct ldp_msg request;

	if (!pw->remote.valid || pw->remote.control_word)
		return;
	ldp_pw_release_remote(pw, LDP_OK);
	request = ldp_pw_message(pw, LDP_MSG_REQUEST);
	request.fec.control_word = true;
	ldp_send(pw->session, &request);
	if (!pw->requested) {
		pw->own_request_id = request.id;
		pw->renegotiation = RENEGOTIATION_AWAIT_MAPPING;
		pw->renegotiation_at = ldp_pw_wake_after(pw, REQUEST_WAIT);
	}
}

static void continue_renegotiation(struct ldp_pw *pw)
{
	if (pw->renegotiation != RENEGOTIATION_AWAIT_RELEASE ||
	    pw->awaited_label != LABEL_NONE)
		return;
	pw->renegotiation = RENEGOTIATION_NONE;
	ldp_pw_ask_again(pw);
}

/* Returns whether a service has just been opened for the peer's mapping. */
static bool find_owner(struct ldp_pw *pw)
{
	uint32_t refusal;

	/* A FEC 128 mapping is kept for a service that may come. */
	if (pw->owner || !pw->remote.valid || !pw->name->generalized)
		return false;
	refusal = admit(pw);
	if (refusal)
		ldp_pw_release_remote(pw, refusal);
	return pw->owner;
}

static void pw_sync(struct ldp_pw *pw)
{
	enum action action;

	review_resumed(pw);
	start_renegotiation(pw);
	continue_renegotiation(pw);
	judge(pw);

	while ((action = next_action(pw))) {
		if (action == SEND_MAPPING)
			send_mapping(pw);
		else
			change(pw, action);
	}

	/* RFC 8077, section 4: every request gets an answer. */
	if (pw->requested && !pw->renegotiation && !ldp_relay_will_answer(pw)) {
		pw->requested = false;
		ldp_notify(pw->session, LDP_NO_ROUTE,
			   &(struct ldp_msg){ .type = LDP_MSG_REQUEST,
					      .id = pw->request_id });
	}
	ldp_relay_wake(pw);
	ldp_bundle_open(pw);
	list_del(&pw->dirty);
	ldp_pw_settle(pw);
}

/* Returns the time of its next timer. */
static uint64_t run_timers(struct ldp_pw *pw, uint64_t now)
{
	uint64_t next = NEVER;
	bool settled;

	if (pw->owes_release && due(pw->release_at, now, &next)) {
		pw->owes_release = false;
		ldp_pw_release_remote(pw, LDP_OK);
		ldp_pw_touch(pw);
	}

	if (pw->renegotiation && due(pw->renegotiation_at, now, &next)) {
		if (pw->renegotiation == RENEGOTIATION_AWAIT_MAPPING)
			pw->renegotiation = RENEGOTIATION_NONE;
		pw->awaited_label = LABEL_NONE;
		ldp_pw_touch(pw);
	}

	/* A peer that has its own mapping out will send it again when it changes
	 * its mind. One that only answers cannot, so it is asked now and then.
	 * The release of a shared label may also have been a late answer.
	 */
	settled = pw->remote.valid && !(pw->owner && pw->owner->offer.bundle);
	if (pw->release && !settled && due(pw->retry_at, now, &next)) {
		pw->release = pw->release == RELEASE_STANDS ? RELEASE_PROBING :
							      RELEASE_NONE;
		next = pw->retry_at = now + PROBE_WAIT;
		ldp_pw_touch(pw);
	} else if (pw->release && settled) {
		next = MIN(next, now + pw->retry_pause);
	}
	return next;
}

void ldp_pws_run(struct ldp_session *session, uint64_t *deadline)
{
	uint64_t now = session->ldp->now(), next;
	struct list opened = {};
	struct ldp_pw *pw;

	if (!list_empty(&session->timed_pws) && session->next_pw_timer <= now) {
		session->next_pw_timer = NEVER;
		list_for_each(struct ldp_pw, timed, &session->timed_pws,
			      timed) {
			next = run_timers(timed, now);
			if (next == NEVER)
				list_del(&timed->timed);
			session->next_pw_timer =
				MIN(session->next_pw_timer,
				    MAX(next, now + TIMER_SLACK));
		}
	}

	if (!list_empty(&session->dirty_pws))
		hash_for_each(struct ldp_group, group, &session->groups, hash)
			group->mixed = false;
	while ((pw = list_first(&session->dirty_pws, struct ldp_pw, dirty)) &&
	       ldp_backlog(session) < BACKLOG_PAUSE) {
		if (find_owner(pw)) {
			list_del(&pw->dirty);
			list_add(&opened, &pw->dirty);
		} else {
			pw_sync(pw);
		}
	}
	/* They wait a turn, in which the service finds out its status. */
	list_for_each(struct ldp_pw, later, &opened, dirty) {
		list_del(&later->dirty);
		ldp_pw_touch(later);
	}

	if (!list_empty(&session->timed_pws))
		*deadline = MIN(*deadline, session->next_pw_timer);
}
