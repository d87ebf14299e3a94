// SPDX-License-Identifier: GPL-2.0
/* What the peer says about pseudowires. It is recorded here, and all but the
 * plainest answers are left to pw_output.c.
 */

#include "proto/ldp/pw.h"

/* How long a peer gets to follow a Wrong C-Bit withdrawal with its mapping. */
#define WRONG_CBIT_WAIT SECONDS(1)

/* The first pause before a label that the peer released is offered again. */
#define RETRY_MIN SECONDS(2)
#define RETRY_MAX SECONDS(64)

static void on_mapping(struct ldp_session *session, const struct ldp_msg *msg)
{
	struct pw_name name = pw_name_reverse(&msg->fec.name);
	const struct cursor *description = &msg->params.description;
	struct ldp_pw *pw = ldp_pw_find(session, &name);

	if (!pw && !ldp_session_has_room(session)) {
		ldp_release(session, msg, LDP_NO_LABELS);
		return;
	}
	pw = pw ?: ldp_pw_get(session, &name);

	/* RFC 5036, appendix A.1.2, LMp.10a */
	if (pw->remote.valid && pw->remote.label != msg->label)
		ldp_pw_release_remote(pw, LDP_OK);
	if (!pw->remote.valid)
		pw->remote.epoch = ++session->ldp->last_epoch;
	ldp_pw_forget_remote(pw);

	/* Null identifiers may have any type, and a release must echo it. */
	pw->name->agi.type = name.agi.type;
	pw->name->saii.type = name.saii.type;
	pw->name->taii.type = name.taii.type;

	pw->remote.valid = true;
	pw->remote.judged = pw->remote.stale = false;
	pw->remote.checks = msg->params.checks;
	pw->remote.msg_id = msg->id;
	pw->remote.label = msg->label;
	pw->remote.group = msg->fec.group;
	pw->remote.control_word = msg->fec.control_word;
	pw->remote.status = msg->pw_status;
	pw->remote.mtu = msg->params.mtu;
	pw->remote.requested_vlan = msg->params.requested_vlan;
	pw->remote.flow_label_tx = msg->params.flow_label_tx;
	pw->remote.flow_label_rx = msg->params.flow_label_rx;
	if (description->left)
		pw->remote.description = xstrdup(
			text_printable(description->at, MIN(description->left,
							    PW_DESCRIPTION_MAX))
				.s);

	ldp_relay_keep(pw, msg);

	pw->peer_lacks_status_tlv = !(msg->has & LDP_TLV_PW_STATUS);
	pw->owes_release = false;
	pw->refusal = LDP_OK;
	if (pw->renegotiation == RENEGOTIATION_AWAIT_MAPPING)
		pw->renegotiation = RENEGOTIATION_NONE;
	ldp_pw_touch(pw);
}

static bool label_matches(const struct ldp_msg *msg, uint32_t label)
{
	return !(msg->has & LDP_TLV_LABEL) || msg->label == label;
}

static bool is_wrong_cbit(const struct ldp_msg *msg)
{
	return msg->has & LDP_TLV_STATUS && msg->status.code == LDP_WRONG_CBIT;
}

static void on_withdraw(struct ldp_pw *pw, const struct ldp_msg *msg)
{
	if (!pw->remote.valid || !label_matches(msg, pw->remote.label))
		return;
	ldp_bundle_close(pw);
	ldp_pw_forget_remote(pw);

	/* RFC 8077, section 7.2 says not to answer this. But FRR holds back its
	 * new mapping until it is answered, so do so if none comes.
	 */
	if (is_wrong_cbit(msg) && msg->fec.scope == LDP_FEC_ONE) {
		pw->owes_release = true;
		pw->release_at = ldp_pw_wake_after(pw, WRONG_CBIT_WAIT);
	}
}

static void on_release(struct ldp_pw *pw, const struct ldp_msg *msg)
{
	if (pw->awaited_label != LABEL_NONE &&
	    label_matches(msg, pw->awaited_label)) {
		pw->awaited_label = LABEL_NONE;
		return;
	}
	/* That answers a wildcard of ours, from before this mapping was sent. */
	if (msg->fec.scope == LDP_FEC_GROUP &&
	    pw->session->wildcards_unanswered)
		return;
	if (!pw->sent.valid || !label_matches(msg, pw->sent.label))
		return;

	/* If the offer has changed meanwhile, the peer has yet to see it. */
	if (!pw->sent.stale) {
		pw->release = RELEASE_STANDS;
		pw->release_status = msg->status.code;
		pw->retry_pause =
			MIN(MAX(2 * pw->retry_pause, RETRY_MIN), RETRY_MAX);
		pw->retry_at = ldp_pw_wake_after(pw, pw->retry_pause);
	}
	ldp_pw_forget_sent(pw);
}

static void on_request(struct ldp_pw *pw, const struct ldp_msg *msg)
{
	if (!pw->owner)
		return;
	pw->requested = true;
	pw->request_id = msg->id;
	pw->release = RELEASE_NONE;
	ldp_relay_request(pw);
	/* Both ends are renegotiating, and one has to speak first. */
	if (pw->renegotiation == RENEGOTIATION_AWAIT_MAPPING)
		pw->renegotiation = RENEGOTIATION_NONE;
}

static void apply(struct ldp_pw *pw, const struct ldp_msg *msg)
{
	if (msg->type == LDP_MSG_WITHDRAW)
		on_withdraw(pw, msg);
	else if (msg->type == LDP_MSG_RELEASE)
		on_release(pw, msg);
	else if (msg->type == LDP_MSG_REQUEST)
		on_request(pw, msg);
	else
		pw->remote.status = msg->pw_status;
	ldp_pw_touch(pw);
}

static bool wildcard_covers(const struct ldp_msg *msg, const struct ldp_pw *pw)
{
	const struct ldp_fec *fec = &msg->fec;
	bool ours = msg->type == LDP_MSG_RELEASE ||
		    msg->type == LDP_MSG_REQUEST;

	if (fec->type == LDP_FEC_WILDCARD)
		return true;
	if (fec->name.generalized != pw->name->generalized)
		return false;
	if (fec->scope == LDP_FEC_GROUP && msg->type == LDP_MSG_RELEASE &&
	    pw->awaited_label != LABEL_NONE)
		return fec->group == pw->awaited_group;
	if (fec->scope == LDP_FEC_GROUP)
		return fec->group ==
		       (ours ? pw->sent.group_id : pw->remote.group);
	return fec->name.type == LDP_PW_TYPE_ANY ||
	       fec->name.type == pw->name->type;
}

static void wildcard_input(struct ldp_session *session,
			   const struct ldp_msg *msg)
{
	hash_for_each(struct ldp_pw, pw, &session->pws, hash)
		if (wildcard_covers(msg, pw))
			apply(pw, msg);

	if (msg->type == LDP_MSG_REQUEST)
		session->owes_end_of_lib = true;
	if (msg->type == LDP_MSG_RELEASE && msg->fec.scope == LDP_FEC_GROUP &&
	    session->wildcards_unanswered)
		session->wildcards_unanswered--;
}

static void single_input(struct ldp_session *session, const struct ldp_msg *msg)
{
	struct pw_name reverse = pw_name_reverse(&msg->fec.name);
	struct ldp_pw *pw;

	/* A release has our FEC, all else the sender's. For a request only
	 * RFC 6723 says so, and RFC 5036 would have it be ours.
	 */
	pw = ldp_pw_find(session, msg->type == LDP_MSG_RELEASE ?
					  &msg->fec.name :
					  &reverse);
	if (msg->type == LDP_MSG_REQUEST && (!pw || !pw->owner))
		pw = ldp_pw_find(session, &msg->fec.name);
	if (pw)
		apply(pw, msg);

	if (msg->type == LDP_MSG_WITHDRAW && !is_wrong_cbit(msg))
		ldp_release(session, msg, LDP_OK);
	else if (msg->type == LDP_MSG_REQUEST && (!pw || !pw->owner))
		ldp_notify(session, LDP_NO_ROUTE, msg);
}

static void on_request_refused(struct ldp_session *session,
			       const struct ldp_msg *msg)
{
	list_for_each(struct ldp_pw, pw, &session->timed_pws, timed) {
		if (pw->renegotiation == RENEGOTIATION_AWAIT_MAPPING &&
		    pw->own_request_id == msg->status.msg_id) {
			pw->renegotiation = RENEGOTIATION_NONE;
			ldp_pw_touch(pw);
			return;
		}
	}
}

void ldp_pws_input(struct ldp_session *session, const struct ldp_msg *msg)
{
	bool notification = msg->type == LDP_MSG_NOTIFICATION;

	if (ldp_bundle_input(session, msg) ||
	    (notification && msg->status.code == LDP_CE_ADDRESS))
		return;
	if (notification && msg->status.code == LDP_NO_ROUTE)
		on_request_refused(session, msg);
	else if (notification &&
		 (!(msg->has & LDP_TLV_PW_STATUS) || !ldp_fec_is_pw(&msg->fec)))
		ldp_notify(session, LDP_MISSING_PARAMETERS, msg);
	else if (msg->type == LDP_MSG_MAPPING)
		on_mapping(session, msg);
	else if (msg->fec.scope == LDP_FEC_ONE)
		single_input(session, msg);
	else
		wildcard_input(session, msg);
}
