// SPDX-License-Identifier: GPL-2.0
/* What LANs add to a pseudowire: MAC withdrawal (RFC 4762, section 6.2), and
 * the unicast labels of IPLS (RFC 7436, section 6).
 *
 * Those labels are a bundle with their multicast pseudowire. The bundle opens
 * when both ends have its mapping, and when either mapping goes, so do the
 * unicast labels in both directions. The services keep the labels, so nothing
 * is recorded for them here.
 */

#include "proto/ldp/pw.h"

/* A message's fixed parts and a FEC, but for the values of its identifiers. */
#define MESSAGE_OVERHEAD 80
#define ADDRESS_TLV_MAX 22

/* How many bytes a message about @pw has left for its list. */
static size_t room(const struct ldp_pw *pw)
{
	return pw->session->max_pdu - MESSAGE_OVERHEAD - pw->name->agi.len -
	       pw->name->saii.len - pw->name->taii.len;
}

static struct ldp_pw *pw_of(const struct pw_signal *signal)
{
	return ((struct ldp_signal *)signal->private)->pw;
}

void ldp_withdraw_macs(struct pw_signal *signal, const struct mac *macs,
		       size_t count)
{
	struct cursor all = cursor_of(macs, count * sizeof(*macs));
	struct ldp_pw *pw = pw_of(signal);
	struct ldp_msg msg;

	if (!pw || !pw->sent.valid)
		return;
	/* RFC 5036 wants an Address List in every such message. */
	msg = ldp_pw_message(pw, LDP_MSG_ADDRESS_WITHDRAW);
	msg.has |= LDP_TLV_ADDRESSES | LDP_TLV_MACS;
	msg.family = AF_INET;
	do {
		msg.macs = cursor_take(
			&all,
			MIN(all.left, room(pw) - room(pw) % sizeof(*macs)));
		ldp_send(pw->session, &msg);
	} while (all.left);
}

void ldp_macs_input(struct ldp_session *session, const struct ldp_msg *msg)
{
	struct signaling_user *services = session->ldp->services;
	struct pw_name name = pw_name_reverse(&msg->fec.name);
	const struct ldp_pw *pw;

	if (!ldp_fec_is_pw(&msg->fec) || msg->fec.scope != LDP_FEC_ONE)
		return;
	pw = ldp_pw_find(session, &name);
	if (pw && pw->owner)
		services->macs_withdrawn(services, pw->owner->signal,
					 (const void *)msg->macs.at,
					 msg->macs.left / sizeof(struct mac));
}

static struct ldp_msg unicast_message(const struct ldp_pw *pw, uint16_t type)
{
	struct ldp_msg msg = ldp_pw_message(pw, type);

	msg.fec.name.type = PW_TYPE_IP;
	msg.fec.control_word = false;
	return msg;
}

void ldp_offer_ce(struct pw_signal *signal, const struct ce_binding *ce,
		  bool update)
{
	struct ldp_pw *pw = pw_of(signal);
	struct ce_binding fitting = *ce;
	struct ldp_msg msg;

	if (!pw || !pw->bundle)
		return;
	fitting.count = MIN(ce->count, room(pw) / ADDRESS_TLV_MAX);

	/* Without its label, the RFC's notification could be about any of them. */
	msg = unicast_message(pw,
			      update ? LDP_MSG_NOTIFICATION : LDP_MSG_MAPPING);
	msg.has |= LDP_TLV_LABEL |
		   (update ? LDP_TLV_STATUS : LDP_TLV_PW_PARAMS);
	msg.status.code = LDP_CE_ADDRESS;
	msg.label = ce->label;
	msg.params.mtu = (uint16_t)signal->offer.mtu;
	msg.params.ipv6 = ce->ipv6;
	msg.ce = &fitting;
	ldp_send(pw->session, &msg);
}

void ldp_withdraw_ce(struct pw_signal *signal, uint32_t label)
{
	struct ldp_pw *pw = pw_of(signal);
	struct ldp_msg msg;

	if (!pw || !pw->bundle)
		return;
	msg = unicast_message(pw, LDP_MSG_WITHDRAW);
	msg.has |= label == LABEL_NONE ? 0 : LDP_TLV_LABEL;
	msg.label = label;
	ldp_send(pw->session, &msg);
}

static bool has_bundle(const struct ldp_pw *pw)
{
	return pw && pw->owner && pw->owner->offer.bundle;
}

void ldp_bundle_open(struct ldp_pw *pw)
{
	if (has_bundle(pw) && !pw->bundle && pw->sent.valid &&
	    pw->remote.valid && !pw->remote.stale &&
	    pw->sent.control_word == pw->remote.control_word)
		pw->bundle = ++pw->session->ldp->last_epoch;
}

void ldp_bundle_close(struct ldp_pw *pw)
{
	struct signaling_user *services = pw->session->ldp->services;

	if (!has_bundle(pw))
		return;
	/* In so many words, for a peer that does not take it as said. */
	if (pw->session->state == LDP_OPERATIONAL)
		ldp_withdraw_ce(pw->owner->signal, LABEL_NONE);
	pw->bundle = 0;
	services->ce_withdrawn(services, pw->owner->signal, LABEL_NONE);
}

static uint32_t on_mapping(struct ldp_pw *pw, const struct ce_binding *ce)
{
	static const uint32_t refusals[] = {
		[CE_ADMIT] = LDP_OK,
		[CE_WRONG_FAMILY] = LDP_ADDRESS_MISMATCH,
		[CE_NOT_NOW] = LDP_MISCONFIGURATION,
	};
	struct signaling_user *services = pw->session->ldp->services;

	if (!mac_is_station(&ce->mac))
		return LDP_MISSING_PARAMETERS;
	if (ce->label < LABEL_MIN)
		return LDP_MISCONFIGURATION;
	/* It crossed our withdrawal, and ends with that. */
	if (pw->awaited_label != LABEL_NONE)
		return LDP_OK;
	return refusals[services->ce_offered(services, pw->owner->signal, ce)];
}

static void bundle_input(struct ldp_pw *pw, const struct ldp_msg *msg,
			 struct ce_binding *ce)
{
	uint32_t label = msg->has & LDP_TLV_LABEL ? msg->label : LABEL_NONE;
	struct signaling_user *services = pw->session->ldp->services;
	struct pw_signal *signal = pw->owner->signal;
	uint32_t refusal;

	if (msg->type == LDP_MSG_MAPPING) {
		refusal = on_mapping(pw, ce);
		if (refusal)
			ldp_release(pw->session, msg, refusal);
	} else if (msg->type == LDP_MSG_WITHDRAW) {
		services->ce_withdrawn(services, signal, label);
		ldp_release(pw->session, msg, LDP_OK);
		/* The peer may have let go of ours too, so offer them afresh. */
		if (label == LABEL_NONE) {
			pw->bundle = 0;
			ldp_pw_touch(pw);
		}
	} else if (msg->type == LDP_MSG_NOTIFICATION) {
		ce->label = label;
		services->ce_updated(services, signal, ce);
	} else if (label != LABEL_NONE && msg->status.code) {
		services->ce_refused(services, signal, label,
				     msg->status.code == LDP_MISCONFIGURATION,
				     ldp_status_text(msg->status.code).s);
	}
}

bool ldp_bundle_input(struct ldp_session *session, const struct ldp_msg *msg)
{
	bool update = msg->type == LDP_MSG_NOTIFICATION;
	struct pw_name name = msg->fec.name;
	struct ce_binding ce;
	struct ldp_pw *pw;

	if (!ldp_fec_is_pw(&msg->fec) || msg->fec.scope != LDP_FEC_ONE ||
	    name.type != PW_TYPE_IP || msg->type == LDP_MSG_REQUEST ||
	    (update && msg->status.code != LDP_CE_ADDRESS))
		return false;
	if (ldp_ce_decode(msg, &ce)) {
		ldp_session_close(session, LDP_MALFORMED_TLV, NULL);
		return true;
	}

	if (msg->type != LDP_MSG_RELEASE)
		name = pw_name_reverse(&name);
	name.type = PW_TYPE_ETHERNET;
	pw = ldp_pw_find(session, &name);
	if (has_bundle(pw))
		bundle_input(pw, msg, &ce);
	else if (msg->type == LDP_MSG_MAPPING && mac_is_station(&ce.mac))
		ldp_release(session, msg, LDP_UNKNOWN_TAI); /* section 6.3 */
	else
		return false;
	return true;
}
