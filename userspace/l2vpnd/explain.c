// SPDX-License-Identifier: GPL-2.0
/* "l2vpnctl explain": what a pseudowire needs, in order, up to the first fault. */

#include "l2vpnd/daemon.h"
#include "l2vpnd/json.h"
#include "service/oam.h"
#include "service/tunnel.h"

static const char *const remedies[] = {
	[REASON_DISABLED] = "Remove 'enabled: false' from the service.",
	[REASON_NO_CALLER] =
		"Have the far end name this one as its 'taii', and check that it is eligible here.",
	[REASON_NOT_DISCOVERED] =
		"See 'l2vpnctl show bgp': a session must be established, and the far end must export a route target that this service imports.",
	[REASON_POOL_EXHAUSTED] = "Add attachments or VLANs to the pool.",
	[REASON_NO_SESSION] =
		"See 'l2vpnctl show ldp'. Each end must name the other's transport address and have a route to it, the passwords must agree, and port 646 must be open for UDP and TCP.",
	[REASON_DUPLICATE] = "List that router by one of its addresses only.",
	[REASON_NO_LOCAL_LABEL] =
		"Widen 'core.label-range', or choose a static label outside it.",
	[REASON_REFUSED] =
		"Make 'control-word', 'sequencing' and the status method agree with the peer's.",
	[REASON_PEER_REFUSED] =
		"Compare the names of the two ends, and see the peer's log for its cause.",
	[REASON_TYPE_MISMATCH] = "Set the same 'pw-type' at both ends.",
	[REASON_NO_REMOTE_LABEL] =
		"Configure the same 'pw-id' or names at the peer, and check its circuit.",
	[REASON_CONTROL_WORD] = "Set 'control-word' as the peer has it.",
	[REASON_MTU_MISMATCH] =
		"Set the same 'mtu' at both ends, or 'signaled-mtu' to what the peer advertises.",
	[REASON_VLAN_MISMATCH] = "Remove 'pw-tag: none'.",
	[REASON_NO_KERNEL] = "Start l2vpnd without --no-kernel.",
	[REASON_NO_MODULE] =
		"Run 'modprobe l2vpn'. With Secure Boot, the module's key must be enrolled.",
	[REASON_DEVICE_ERROR] =
		"Rename the service, or delete the interface that has its name.",
	[REASON_DEVICE_DOWN] =
		"Set the service's device up with 'ip link set'.",
	[REASON_AC_MISSING] = "Correct 'attachments', or create the interface.",
	[REASON_AC_ERROR] =
		"Release the interface from its other use, such as a bridge or a bond.",
	[REASON_AC_DOWN] =
		"Check the cable and the customer's port, and that the interface is set up.",
	[REASON_KERNEL_ERROR] =
		"See the daemon's log. Another program may be using the module.",
	[REASON_NO_PATH] =
		"The peer needs a route through one of 'core.interfaces', with a label from LDP or on the route. Without an MPLS core, set 'transport: udp'.",
	[REASON_SIGNALING] = "Wait a moment.",
	[REASON_REMOTE_FAULT] = "Look at the peer: the fault is at its end.",
	[REASON_OTHER_SEGMENT] = "See the pseudowire that it is spliced to.",
	[REASON_BFD] =
		"Signalling works and forwarding does not. Check the labels and filters of each router on the path.",
};

static const char *const l2tp_remedies[ARRAY_SIZE(remedies)] = {
	[REASON_NO_SESSION] =
		"See 'l2vpnctl show l2tp'. Each end must name the other's address and have a route to it, the passwords and 'l2tp.encapsulation' must agree, and IP protocol 115 or UDP port 1701 must be open.",
	[REASON_REFUSED] =
		"Make 'sequencing' and 'l2tp.sublayer' agree with the peer's.",
	[REASON_PEER_REFUSED] =
		"Configure the same 'pw-id' or names at the peer, with this router as its peer.",
	[REASON_NO_REMOTE_LABEL] =
		"A switching point answers only when the far end has. Look there.",
	[REASON_KERNEL_ERROR] =
		"See the daemon's log, and run 'modprobe l2tp_eth'.",
	[REASON_NO_PATH] =
		"The peer needs a route through one of 'core.interfaces'.",
};

const char *explain_remedy(enum reason reason)
{
	return remedies[reason];
}

static const char *remedy_for(const struct pseudowire *pw, enum reason reason)
{
	return pw_is_bare(pw) && l2tp_remedies[reason] ? l2tp_remedies[reason] :
							 remedies[reason];
}

/* Each step returns its fault. If it has none, @found says how things stand. */
typedef enum reason step_fn(const struct service *service,
			    const struct pseudowire *pw, struct text *found);

static bool is_of_circuit(enum reason reason)
{
	return reason >= REASON_AC_MISSING && reason <= REASON_AC_DOWN;
}

static enum reason circuit_step(const struct service *service,
				const struct pseudowire *pw, struct text *found)
{
	*found = textf("%s", service_has_device(service) ?
				     "its device is the circuit" :
				     "it needs none");
	if (is_of_circuit(service->fault)) {
		*found = device_explain(service);
		return service->fault;
	}
	array_for_each(circuit, &service->circuits) {
		if (is_of_circuit(circuit->trouble.fault)) {
			*found = circuit_explain(circuit);
			return circuit->trouble.fault;
		}
		*found = textf(
			"%s%s%s",
			circuit == service->circuits.items ? "" : found->s,
			circuit == service->circuits.items ? "" : ", ",
			config_attachment_text(circuit_config(circuit)).s);
	}
	return REASON_NONE;
}

static enum reason discovery_step(const struct service *service,
				  const struct pseudowire *pw,
				  struct text *found)
{
	if (!pw && !service->config->enabled) {
		*found = textf("the service is not enabled");
		return REASON_DISABLED;
	}
	if (!pw && config_discovers(service->config)) {
		*found = textf("BGP has no route that the service imports");
		return REASON_NOT_DISCOVERED;
	}
	if (!pw && service->config->lan->n_pe.family) {
		*found = textf("the N-PE has offered no pseudowire");
		return REASON_NO_SESSION;
	}
	if (!pw) {
		*found = textf("it has no peers");
		return REASON_NONE;
	}
	*found = textf("%s %s", addr_text(pw_address(pw)).s,
		       pw->key.origin == PW_DISCOVERED ? "is known from BGP" :
		       pw->key.origin == PW_CALLED     ? "has called" :
							 "is configured");
	return pw->protocol ? REASON_NONE : pw_verdict(pw, false);
}

static enum reason session_step(const struct service *service,
				const struct pseudowire *pw, struct text *found)
{
	*found = pw_is_bare(pw) ? textf("the L2TP connection is established") :
		 pw->signaling != SIGNALING_LDP ?
				  textf("it needs none of its own") :
		 pw->signal.agreed.restart ? textf("the peer is restarting") :
					     textf("LDP is operational");
	return pw_signaling_fault(pw) == REASON_NO_SESSION ? REASON_NO_SESSION :
							     REASON_NONE;
}

static enum reason labels_step(const struct service *service,
			       const struct pseudowire *pw, struct text *found)
{
	const struct pw_agreement *agreed = &pw->signal.agreed;

	*found = agreed->session ?
			 textf("session IDs: local %u, remote %u",
			       agreed->session->local.id,
			       agreed->session->remote.id) :
			 textf("local %u, remote %u", agreed->local_label,
			       agreed->remote_label);
	return pw_signaling_fault(pw);
}

static enum reason transport_step(const struct service *service,
				  const struct pseudowire *pw,
				  struct text *found)
{
	const struct path *path = pw->tunnel->paths.path;

	*found = textf("%s", config_transport_name(pw_transport(pw)));
	if (pw->tunnel->paths.count)
		*found = textf("%s by %s on %s", found->s,
			       addr_text(&path->gateway).s,
			       link_name(&service->pe->links, path->ifindex));
	else if (!pw->tunnel->installed)
		*found = textf("only the kernel can tell");
	return !pw->tunnel->installed || tunnel_has_path(pw->tunnel) ?
		       REASON_NONE :
		       REASON_NO_PATH;
}

static enum reason kernel_step(const struct service *service,
			       const struct pseudowire *pw, struct text *found)
{
	*found = service->fault ? device_explain(service) :
				  textf("the module has it");
	return service->fault		    ?:
		       !pw || pw->installed ? REASON_NONE :
					      REASON_KERNEL_ERROR;
}

static enum reason peer_step(const struct service *service,
			     const struct pseudowire *pw, struct text *found)
{
	enum reason reason = pw_verdict(pw, false);

	*found = reason == REASON_STANDBY ?
			 textf("standby: %s", pw_explain(pw).s) :
			 textf("%s", pw->liveness ? "BFD is up" :
						    "it reports no fault");
	return reason == REASON_STANDBY ? REASON_NONE : reason;
}

static const struct step {
	const char *name;
	step_fn *run;
	bool needs_pw;
} steps[] = {
	{ "circuit", circuit_step, false },
	{ "discovery", discovery_step, false },
	{ "session", session_step, true },
	{ "labels", labels_step, true },
	{ "transport", transport_step, true },
	{ "kernel", kernel_step, false },
	{ "peer", peer_step, true },
};

/* @pw is NULL for a service that has none. */
static json_t *walk(const struct service *service, const struct pseudowire *pw)
{
	json_t *row = json_object(), *done = json_array();
	enum reason reason = REASON_NONE;
	struct text found;

	for (const struct step *step = steps;
	     step < steps + ARRAY_SIZE(steps) && !reason; step++) {
		if (step->needs_pw && !pw)
			continue;
		reason = step->run(service, pw, &found);
		if (reason && pw && !is_of_circuit(reason))
			found = pw_explain_reason(pw, reason);
		if (reason == REASON_OTHER_SEGMENT)
			found = pw_explain(pw);
		json_array_append_new(done,
				      json_pack("{s:s, s:b, s:o?}", "step",
						step->name, "ok", !reason,
						"detail", text_value(found.s)));
	}
	set(row, "service", json_string(service_title(service)));
	set(row, "peer", pw ? addr_value(pw_address(pw)) : NULL);
	set(row, "steps", done);
	set(row, "reason", text_value(reason_name(reason)));
	set(row, "remedy", reason ? json_string(remedy_for(pw, reason)) : NULL);
	set(row, "warning", pw ? text_value(pw_warning(pw).s) : NULL);
	return row;
}

void view_explanation(struct service *service, struct rows *rows)
{
	if (service->gvpn) {
		explain_gvpn(service->gvpn, rows);
		return;
	}
	if (list_empty(&service->pws) && list_empty(&service->children))
		rows_add(rows, walk(service, NULL));
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		rows_add(rows, walk(service, pw));
	list_for_each(struct service, child, &service->children, of_parent)
		view_explanation(child, rows);
}
