// SPDX-License-Identifier: GPL-2.0
/* A pseudowire's state as a function of its inputs, and the words for it. */

#include <net/ethernet.h>

#include "service/gvpn/gvpn.h"
#include "service/lan.h"
#include "service/oam.h"
#include "service/redundancy.h"
#include "service/tunnel.h"

#define WORD 4 /* a label, a control word or a VLAN tag */

const char *reason_name(enum reason reason)
{
	static const char *const names[] = {
#define X(id, name) [REASON_##id] = (name),
		REASONS(X)
#undef X
	};

	return names[reason];
}

uint32_t pw_tag(const struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	uint32_t tag = config_pw_tag(config);
	uint16_t requested = pw->signal.agreed.requested_vlan;

	/* RFC 4448, section 4.3 */
	if (tag != PW_TAG_NONE && requested &&
	    config->pw_type == PW_TYPE_ETHERNET_TAGGED)
		return requested;
	return tag;
}

enum reason pw_signaling_fault(const struct pseudowire *pw)
{
	static const enum reason reasons[PW_AGREED + 1] = {
		[PW_NO_SESSION] = REASON_NO_SESSION,
		[PW_DUPLICATE] = REASON_DUPLICATE,
		[PW_NO_LOCAL_LABEL] = REASON_NO_LOCAL_LABEL,
		[PW_REFUSED] = REASON_REFUSED,
		[PW_RELEASED] = REASON_PEER_REFUSED,
		[PW_TYPE_MISMATCH] = REASON_TYPE_MISMATCH,
		[PW_MTU_MISMATCH] = REASON_MTU_MISMATCH,
		[PW_NO_REMOTE_LABEL] = REASON_NO_REMOTE_LABEL,
		[PW_NEGOTIATING] = REASON_CONTROL_WORD,
	};
	const struct service_config *config = pw->service->config;
	const struct pw_agreement *agreed = &pw->signal.agreed;

	if (pw->service->lan && lan_rival(pw))
		return REASON_DUPLICATE;
	if (reasons[agreed->progress])
		return reasons[agreed->progress];
	if (pw->signal.offer.relays && !pw->signal.offer.relayed)
		return REASON_NONE;
	if (agreed->remote_mtu != pw->signal.offer.mtu &&
	    !config->ignore_mtu_mismatch)
		return REASON_MTU_MISMATCH;
	if (agreed->requested_vlan && !pw->mate &&
	    config->pw_type == PW_TYPE_ETHERNET_TAGGED &&
	    pw_tag(pw) == PW_TAG_NONE)
		return REASON_VLAN_MISMATCH;
	return REASON_NONE;
}

static enum reason local_fault(const struct pseudowire *pw, bool hoping)
{
	if (pw->service->fault)
		return pw->service->fault;
	if (!pw->tunnel->installed || (!hoping && !pw->installed))
		return REASON_KERNEL_ERROR;
	return tunnel_has_path(pw->tunnel) ? REASON_NONE : REASON_NO_PATH;
}

static enum reason why_closed(const struct pseudowire *pw)
{
	if (!pw->service->config->enabled)
		return REASON_DISABLED;
	if (pw->service->exhausted)
		return REASON_POOL_EXHAUSTED;
	return pw->key.origin == PW_CALLED ? REASON_NO_CALLER :
					     REASON_NOT_DISCOVERED;
}

/* What is wrong between us and its peer, or on this host. */
static enum reason own_fault(const struct pseudowire *pw, bool hoping)
{
	enum reason reason, local;

	if (!pw->protocol)
		return why_closed(pw);
	reason = pw_signaling_fault(pw);
	local = local_fault(pw, hoping);
	/* Whether the peer withholds its label then depends on history. */
	if (reason == REASON_NO_REMOTE_LABEL && local > REASON_NO_KERNEL)
		return local;
	return reason ? reason : local;
}

bool pw_may_swap(const struct pseudowire *pw)
{
	return pw->mate->protocol && !pw_signaling_fault(pw) &&
	       !pw_signaling_fault(pw->mate) &&
	       (pw_is_bare(pw) || pw_is_bare(pw->mate) ||
		pw->signal.agreed.control_word ==
			pw->mate->signal.agreed.control_word);
}

static uint32_t remote_faults(const struct pseudowire *pw)
{
	return pw->signal.agreed.remote_status & ~(uint32_t)PW_STATUS_STANDBY;
}

static bool peer_stands_by(const struct pseudowire *pw)
{
	return pw && pw->signal.agreed.remote_status & PW_STATUS_STANDBY;
}

/* All but our own choice, and what was inherited. */
static enum reason fault(const struct pseudowire *pw, bool hoping)
{
	enum reason reason = own_fault(pw, hoping);

	if (reason)
		return reason;
	if (pw->mate && own_fault(pw->mate, hoping))
		return REASON_OTHER_SEGMENT;
	if (pw->signal.agreed.progress == PW_WITHHELD &&
	    !(pw->mate && pw->signal.status))
		return REASON_SIGNALING;
	if (remote_faults(pw))
		return REASON_REMOTE_FAULT;
	if (pw->mate && (remote_faults(pw->mate) || !pw_may_swap(pw)))
		return REASON_OTHER_SEGMENT;
	if (pw->liveness && pw->liveness->failed)
		return REASON_BFD;
	return peer_stands_by(pw) || peer_stands_by(pw->mate) ? REASON_STANDBY :
								REASON_NONE;
}

bool pw_is_awaited(const struct pseudowire *pw)
{
	const struct pw_agreement *agreed = &pw->signal.agreed;

	if (!pw->inherited || pw->service->fault ||
	    pw->service->ifindex != pw->spec.ifindex ||
	    (pw->signal.old_label &&
	     pw->signal.old_label != agreed->local_label))
		return false;
	switch (fault(pw, true)) {
	case REASON_NO_SESSION:
	case REASON_NO_REMOTE_LABEL:
	case REASON_CONTROL_WORD:
	case REASON_SIGNALING:
	case REASON_OTHER_SEGMENT:
		return true;
	case REASON_BFD:
		return agreed->remote_label == pw->spec.remote_label;
	default:
		return false;
	}
}

bool pw_can_forward(const struct pseudowire *pw)
{
	return pw_is_awaited(pw) || !fault(pw, true);
}

enum reason pw_verdict(const struct pseudowire *pw, bool hoping)
{
	enum reason reason = pw_is_awaited(pw) ? REASON_NONE :
						 fault(pw, hoping);

	return !reason && pw_is_passed_over(pw) ? REASON_STANDBY : reason;
}

static uint32_t own_status(const struct pseudowire *pw)
{
	switch (local_fault(pw, false)) {
	case REASON_NONE:
		return 0;
	case REASON_AC_MISSING:
	case REASON_AC_ERROR:
	case REASON_AC_DOWN:
		return PW_STATUS_AC_RX_FAULT | PW_STATUS_AC_TX_FAULT;
	case REASON_NO_PATH:
		return PW_STATUS_PSN_TX_FAULT;
	default:
		return PW_STATUS_NOT_FORWARDING;
	}
}

/* RFC 6073, section 10. Where we relay, the ends see each other's differences. */
static uint32_t status_beyond(const struct pseudowire *mate)
{
	enum reason reason = mate->protocol ? pw_signaling_fault(mate) :
					      REASON_NO_SESSION;
	uint32_t status = mate->protocol ? own_status(mate) : 0;

	if (status == PW_STATUS_PSN_TX_FAULT)
		status = PW_STATUS_PSN_RX_FAULT;
	if (pw_is_awaited(mate))
		reason = REASON_NONE;
	if (mate->signal.offer.relays ?
		    reason == REASON_REFUSED || reason == REASON_PEER_REFUSED :
		    reason != REASON_NONE)
		status |= PW_STATUS_NOT_FORWARDING;
	return status | mate->signal.agreed.remote_status;
}

uint32_t pw_local_status(const struct pseudowire *pw)
{
	return own_status(pw) |
	       (pw_is_passed_over(pw) ? PW_STATUS_STANDBY : 0) |
	       (pw->mate ? status_beyond(pw->mate) : 0);
}

struct text pw_status_text(uint32_t status)
{
	static const char *const bits[] = {
		"not forwarding",    "AC receive fault",   "AC transmit fault",
		"PSN receive fault", "PSN transmit fault", "standby",
	};
	struct text text = textf("%s", status ? "" : "forwarding");

	for (size_t i = 0; i < ARRAY_SIZE(bits); i++)
		if (status & 1U << i)
			text = textf("%s%s%s", text.s, text.s[0] ? ", " : "",
				     bits[i]);
	if (status >> ARRAY_SIZE(bits))
		text = textf("%s%sstatus 0x%x", text.s, text.s[0] ? ", " : "",
			     status);
	return text;
}

static const char *on_off(bool on)
{
	return on ? "on" : "off";
}

static bool is_about_labels(const struct pseudowire *pw, enum reason reason)
{
	return reason == REASON_REFUSED || reason == REASON_PEER_REFUSED ||
	       reason == REASON_NO_REMOTE_LABEL ||
	       (reason == REASON_DUPLICATE &&
		pw->signal.agreed.progress == PW_DUPLICATE);
}

struct text pw_explain_reason(const struct pseudowire *pw, enum reason reason)
{
	const struct pw_agreement *agreed = &pw->signal.agreed;
	const struct pw_signal *signal = &pw->signal;

	if (pw_is_bare(pw) && is_about_labels(pw, reason))
		return pw->protocol->explain(pw->protocol, signal);
	switch (reason) {
	case REASON_NONE:
		return (struct text){ "" };
	case REASON_DISABLED:
		return textf("the service is not enabled");
	case REASON_NO_CALLER:
		return textf("no eligible peer has asked for it");
	case REASON_NOT_DISCOVERED:
		return textf(
			"BGP has no route to %s in %s that the service imports",
			pw_number_text(pw->key.far).s,
			tag_text(&pw->key.vpn, TAG_VPN_ID).s);
	case REASON_POOL_EXHAUSTED:
		return textf("the pool has no free circuit for pool %u",
			     pw->key.far);
	case REASON_OTHER_SEGMENT:
		return textf("the two ends have yet to agree");
	case REASON_NO_SESSION:
		return pw->protocol->explain(pw->protocol, signal);
	case REASON_DUPLICATE:
		if (pw->service->lan && lan_rival(pw))
			return textf("%s is the same router",
				     addr_text(pw_address(lan_rival(pw))).s);
		return textf(
			"its name is taken, towards another address of this peer");
	case REASON_NO_LOCAL_LABEL:
		return signal->static_local ?
			       textf("label %u is in use",
				     signal->static_local) :
			       textf("'core.label-range' is used up");
	case REASON_REFUSED:
		return textf("we released the peer's label: %s",
			     pw->protocol->explain(pw->protocol, signal).s);
	case REASON_PEER_REFUSED:
		return textf("the peer released our label: %s",
			     pw->protocol->explain(pw->protocol, signal).s);
	case REASON_TYPE_MISMATCH:
		return textf("local %s, remote %s",
			     pw_type_name(signal->name->type),
			     pw_type_name(agreed->remote_type));
	case REASON_NO_REMOTE_LABEL:
		if (pw->signaling == SIGNALING_BGP)
			return textf("the peer has no label block for VE %u",
				     pw->key.near);
		return textf(
			"the peer gives no label for it: not configured there, or its circuit is down");
	case REASON_CONTROL_WORD:
		return textf("local %s, remote %s; waiting for the peer",
			     on_off(signal->offer.control_word),
			     on_off(agreed->remote_control_word));
	case REASON_MTU_MISMATCH:
		return textf("local %u, remote %s", signal->offer.mtu,
			     agreed->remote_mtu ?
				     textf("%u", agreed->remote_mtu).s :
				     "none");
	case REASON_VLAN_MISMATCH:
		return textf("the peer asks for VLAN %u, and 'pw-tag' is none",
			     agreed->requested_vlan);
	case REASON_KERNEL_ERROR:
		return textf("%s", pw->error ? pw->error : pw->tunnel->error.s);
	case REASON_NO_PATH:
		return tunnel_explain(pw->tunnel);
	case REASON_SIGNALING:
		return textf("our label is about to be advertised");
	case REASON_REMOTE_FAULT:
		return textf("the peer reports: %s",
			     pw_status_text(agreed->remote_status).s);
	case REASON_BFD:
		return liveness_explain(pw->liveness);
	case REASON_STANDBY:
		return pw_is_passed_over(pw) ?
			       textf("%s is in use",
				     addr_text(pw_address(pw->pair->chosen)).s) :
			       textf("the far end has chosen another");
	default:
		return device_explain(pw->service);
	}
}

struct text pw_explain(const struct pseudowire *pw)
{
	enum reason reason = pw_verdict(pw, false);
	enum reason beyond = reason == REASON_OTHER_SEGMENT ?
				     pw_verdict(pw->mate, false) :
				     REASON_NONE;

	if (!beyond)
		return pw_explain_reason(pw, reason);
	return textf("%s%s%s", addr_text(pw_address(pw->mate)).s,
		     pw_address(pw->mate)->family ? ": " : "",
		     pw_explain_reason(pw->mate, beyond).s);
}

/* The customer's MTU, which at a splice is what the ends say. */
static uint32_t customer_mtu(const struct pseudowire *pw)
{
	return pw->mate ? pw->signal.offer.mtu : pw->service->config->mtu;
}

/* The size of a full frame from its pseudowire label on, without VLAN tags of
 * the customer's.
 */
static uint32_t encapsulated_size(const struct pseudowire *pw)
{
	const struct service_config *config = pw->service->config;
	const struct pw_agreement *agreed = &pw->signal.agreed;

	return customer_mtu(pw) +
	       (config->pw_type == PW_TYPE_IP ? 0 : ETH_HLEN) +
	       WORD * (1 + agreed->flow_label_tx + agreed->control_word +
		       (pw_tag(pw) != PW_TAG_NONE));
}

struct text pw_warning(const struct pseudowire *pw)
{
	const struct links *links = &pw->service->pe->links;
	const struct list *circuits =
		links_attached(links, pw->service->ifindex);
	uint32_t mtu = customer_mtu(pw);

	for (size_t i = 0; pw->tunnel && i < pw->tunnel->paths.count; i++) {
		const struct path *path = &pw->tunnel->paths.path[i];
		uint32_t overhead = tunnel_overhead(pw->tunnel, path);

		if (path->mtu < encapsulated_size(pw))
			return textf(
				"the path through %s has an MTU of %u, and the service's MTU of %u needs %u",
				link_name(links, path->ifindex),
				path->mtu + overhead, mtu,
				encapsulated_size(pw) + overhead);
	}
	list_for_each(struct link, link, circuits, of_master)
		if (link->info.mtu < mtu)
			return textf(
				"%s has an MTU of %u, and the service needs %u",
				link->info.name.s, link->info.mtu, mtu);
	if (pw->service->config->bfd &&
	    pw->signal.agreed.progress == PW_AGREED &&
	    pw->signaling != SIGNALING_LOCAL && !pw->liveness)
		return textf("the peer offers no BFD behind the control word");
	return (struct text){ "" };
}

static bool any_is_up(const struct service *service)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		if (!pw_verdict(pw, false))
			return true;
	list_for_each(struct service, child, &service->children, of_parent)
		if (any_is_up(child))
			return true;
	return false;
}

enum reason service_verdict(const struct service *service, struct text *detail)
{
	const struct service *child =
		list_first(&service->children, struct service, of_parent);
	const struct pseudowire *first = list_first(
		&(child ? child : service)->pws, struct pseudowire, of_service);
	size_t working = 0;

	*detail = (struct text){ "" };
	if (service->gvpn && !service->fault)
		return gvpn_verdict(service->gvpn, detail);
	if ((service->lan || service->gvpn || !first) && service->fault) {
		*detail = device_explain(service);
		return service->fault;
	}
	array_for_each(circuit, &service->circuits)
		working += !circuit->trouble.fault;
	if (service->lan && service->circuits.count && !working) {
		*detail = circuit_explain(service->circuits.items);
		return service->circuits.items->trouble.fault;
	}

	if (!first && !service->config->enabled) {
		*detail = textf("the service is not enabled");
		return REASON_DISABLED;
	}
	if (!first && service->pool) {
		*detail = textf("BGP has no other pool that it imports");
		return REASON_NOT_DISCOVERED;
	}
	if (!first || any_is_up(service))
		return REASON_NONE;
	*detail = pw_explain(first);
	return pw_verdict(first, false);
}
