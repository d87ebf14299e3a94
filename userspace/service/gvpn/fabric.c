// SPDX-License-Identifier: GPL-2.0
/* A circuit's frames go through child services, which are ordinary but for their
 * labels:
 *
 *	a port or a VLAN	a wire to whatever is on the other side
 *	a label			a splice
 *	at a customer edge	a device, on that port, VLAN or label
 *
 * In transit, mpls_router swaps the labels. Nothing passes a provider's port before
 * tc polices it.
 */

#include <stdio.h>

#include "service/gvpn/gvpn.h"
#include "service/pseudowire.h"

/* What GRO can merge must fit, or TCP would lose all of it. */
#define BURST_MIN (80 << 10)
#define BURSTS_PER_SECOND 10

static void bearer_prune(struct service *service,
			 const struct service_config *old)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		if (!pw_peer(pw) || !pw_suits_config(pw))
			pw_remove(pw);
	if (service->config->peers.count && list_empty(&service->pws))
		pw_new(service, NULL);
}

static void bearer_destroy(struct service *service)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		pw_remove(pw);
}

const struct service_model bearer_model = {
	.has_device = true,
	.destroy = bearer_destroy,
	.prune = bearer_prune,
	.start = pws_start,
};

static struct ifname unused_name(struct gvpn *vpn)
{
	struct pe *pe = vpn->gmpls->pe;
	struct ifname name;

	do {
		name = (struct ifname){};
		snprintf(name.s, sizeof(name.s), "%.7s+c%u",
			 vpn->service->name.s,
			 ++vpn->gmpls->last_bearer % 1000000);
	} while (service_find(pe, &name) || link_by_name(&pe->links, &name));
	return name;
}

struct bearer *bearer_new(struct gvpn *vpn, const struct ifname *name,
			  enum service_type type, struct task *task)
{
	static const struct routes_config no_routes;
	static const struct gvpn_config no_gvpn;
	static const struct lan_config no_lan;
	struct bearer *bearer = xzalloc(sizeof(*bearer));

	bearer->vpn = vpn;
	bearer->task = task;
	bearer->config = (struct service_config){
		.name = name ? *name : unused_name(vpn),
		.type = type,
		.attachments.items = &bearer->attachment,
		.peers.items = bearer->peers,
		.signaling = SIGNALING_RSVP,
		.pw_type = PW_TYPE_ETHERNET,
		.pw_tag = PW_TAG_NONE,
		.control_word = CONTROL_WORD_ON,
		.ttl = UINT8_MAX,
		.enabled = true,
		.routes = &no_routes,
		.lan = &no_lan,
		.gvpn = &no_gvpn,
	};
	return bearer;
}

void bearer_free(struct bearer *bearer)
{
	if (bearer && bearer->service) {
		bearer->service->bearer = NULL;
		service_free(bearer->service);
	}
	free(bearer);
}

void bearer_changed(struct bearer *bearer)
{
	gmpls_queue(bearer->vpn->gmpls, bearer->task);
}

/* Returns whether that is a change, which the kernel has yet to get. */
static bool bearer_set(struct bearer *bearer, const struct end *attached,
		       const struct peer_config *peers, size_t count)
{
	struct service_config *config = &bearer->config;
	struct service *parent = bearer->vpn->service;

	if (bearer->service && config->attachments.count == !!attached &&
	    config->peers.count == count && config->mtu == parent->config->mtu)
		return false;
	if (!bearer->service && service_find(parent->pe, &config->name))
		return false;

	config->mtu = parent->config->mtu;
	config->attachments.count = !!attached;
	if (attached)
		bearer->attachment = (struct attachment_config){
			.port = attached->port->config->port,
			.vlan = attached->vlan
		};
	config->peers.count = count;
	while (count--)
		bearer->peers[count] = peers[count];
	if (bearer->service)
		service_change_child(bearer->service, true);
	else
		bearer->service = service_new_child(parent, config, false);
	bearer->service->bearer = bearer;
	return true;
}

void bearer_idle(struct bearer *bearer)
{
	bearer_set(bearer, NULL, NULL, 0);
}

static uint32_t bearer_fault(struct crossing *x, const struct bearer *bearer)
{
	struct text detail =
		textf("a service is called %s", bearer->config.name.s);
	enum reason reason = bearer->service ?
				     service_verdict(bearer->service, &detail) :
				     REASON_DEVICE_ERROR;

	/* A vpls is content with a circuit that is down. */
	if (!reason && bearer->service->circuits.count) {
		reason = bearer->service->circuits.items->trouble.fault;
		detail = reason ? circuit_explain(
					  bearer->service->circuits.items) :
				  detail;
	}
	if (!reason || reason == REASON_NO_KERNEL)
		return RSVP_OK;
	return crossing_refuse(x,
			       reason == REASON_NO_PATH ||
					       reason == REASON_AC_DOWN ?
				       RSVP_NO_ROUTE :
				       RSVP_SYSTEM,
			       "%s", detail.s);
}

static bool is_device(const struct end *end)
{
	return end->port && end->port->config->channel != SWITCH_LABEL;
}

/* The pseudowire by which frames come from @end, and go there. */
static struct peer_config peer_at(struct end *end)
{
	const struct end *carrier = end->trunk ? trunk_end(end->trunk) : end;
	struct peer_config peer = {
		.address = carrier->via.address,
		.local_label = end->local_label,
		.remote_label = end->remote_label,
		.link = { .ifindex = carrier->via.ifindex,
			  .is_access = !!end->port },
	};

	if (end->trunk && carrier->remote_label != LABEL_IMPLICIT_NULL)
		peer.link.label = carrier->remote_label;
	if (is_device(end))
		peer = (struct peer_config){
			.address = *config_own_address(
				end->crossing->gmpls->pe->config),
			.local_label = end_opposite(end)->local_label,
			.remote_label = end->local_label,
			.transport = L2VPN_TRANSPORT_LOCAL + 1,
		};
	return peer;
}

static void unpolice(struct end *end)
{
	if (end->policed)
		dataplane_unpolice(end->crossing->gmpls->pe->dp, end->policed,
				   is_device(end) ? LABEL_NONE :
						    end->local_label);
	end->policed = 0;
}

/* A VLAN is policed on its own device, which no second tag gets around. */
static uint32_t police(struct end *end)
{
	struct crossing *x = end->crossing;
	struct pe *pe = x->gmpls->pe;
	const struct link *link;

	if (!end->port || !pe->kernel)
		return RSVP_OK;
	link = is_device(end) ?
		       circuit_link(end->bearer->service->circuits.items) :
		       link_by_index(&pe->links, end->port->ifindex);
	if (!link)
		return crossing_refuse(x, RSVP_NO_ROUTE, "its port has gone");
	if (link->info.ifindex == end->policed)
		return RSVP_OK;
	if (dataplane_police(pe->dp, link->info.ifindex,
			     is_device(end) ? LABEL_NONE : end->local_label,
			     crossing_rate(x),
			     MAX(crossing_rate(x) / BURSTS_PER_SECOND,
				 BURST_MIN)))
		return crossing_refuse(x, RSVP_TRAFFIC_CONTROL,
				       "tc cannot police %s: %s",
				       link->info.name.s,
				       dataplane_error(pe->dp));
	end->policed = link->info.ifindex;
	return RSVP_OK;
}

static uint32_t sync_wire(struct end *end, bool *ready)
{
	struct peer_config peer = peer_at(end_opposite(end));
	struct crossing *x = end->crossing;
	uint32_t error;

	if (!end->bearer)
		end->bearer = bearer_new(end->port->vpn, NULL, SERVICE_VPWS,
					 &x->task);
	if (bearer_set(end->bearer, end, &peer,
		       end->bearer->config.peers.count)) {
		*ready = false;
		return RSVP_OK;
	}
	error = bearer_fault(x, end->bearer) ?: police(end);
	if (!error && bearer_set(end->bearer, end, &peer, 1))
		*ready = false;
	return error;
}

static uint32_t sync_splice(struct crossing *x, bool *ready)
{
	struct end *in = &x->ends[UPSTREAM], *out = &x->ends[DOWNSTREAM];
	struct peer_config peers[] = { peer_at(in), peer_at(out) };
	uint32_t error = police(in) ?: police(out);

	if (error)
		return error;
	if (!in->bearer)
		in->bearer = bearer_new(crossing_vpn(x), NULL, SERVICE_SPLICE,
					&x->task);
	*ready = !bearer_set(in->bearer, NULL, peers, ARRAY_SIZE(peers));
	return *ready ? bearer_fault(x, in->bearer) : RSVP_OK;
}

static uint32_t sync_customer(struct crossing *x, bool *ready)
{
	struct end *end =
		&x->ends[x->ends[UPSTREAM].port ? UPSTREAM : DOWNSTREAM];
	struct peer_config peer = peer_at(end);

	*ready = !bearer_set(x->call->bearer, is_device(end) ? end : NULL,
			     &peer, !is_device(end));
	return *ready ? bearer_fault(x, x->call->bearer) : RSVP_OK;
}

static uint32_t swap(struct end *end)
{
	const struct end *out = end_opposite(end);
	struct pe *pe = end->crossing->gmpls->pe;
	struct hops hops = {
		1, { { out->via.address, out->via.ifindex, out->remote_label } }
	};

	if (end->swapped || !pe->kernel)
		return RSVP_OK;
	end->swapped = core_prepare_mpls(pe, end->local_label) &&
		       !dataplane_set_transit(pe->dp, end->local_label, &hops);
	return end->swapped ? RSVP_OK :
			      crossing_refuse(end->crossing, RSVP_NO_LABEL,
					      "no label switching: %s",
					      dataplane_error(pe->dp));
}

uint32_t fabric_sync(struct crossing *x, bool *ready)
{
	struct end *in = &x->ends[UPSTREAM], *out = &x->ends[DOWNSTREAM];

	*ready = true;
	if (x->trunk)
		return RSVP_OK;
	if (x->call)
		return sync_customer(x, ready);
	if (!in->port && !out->port)
		return swap(in) ?: swap(out);
	if (!is_device(in) && !is_device(out))
		return sync_splice(x, ready);
	return (is_device(in) ? sync_wire(in, ready) : RSVP_OK) ?:
		       is_device(out) ? sync_wire(out, ready) :
					RSVP_OK;
}

void fabric_clear(struct crossing *x)
{
	static const struct hops none;

	for (struct end *end = x->ends; end <= &x->ends[DOWNSTREAM]; end++) {
		bearer_free(end->bearer);
		unpolice(end);
		if (end->swapped)
			dataplane_set_transit(x->gmpls->pe->dp,
					      end->local_label, &none);
	}
}
