// SPDX-License-Identifier: GPL-2.0
/* The rules for generalized VPNs. */

#include "config/check.h"

/* So that the node's TE links at one edge fit an LSA. */
#define GVPXC_PORTS_MAX 256

static void refuse_keys(struct checker *c, const struct node *node,
			const char *const *keys, const char *cause)
{
	for (; *keys; keys++)
		refuse(c, is_given(node, *keys), node, *keys,
		       textf("'%s' %s", *keys, cause).s);
}

#define REFUSE_KEYS(c, node, cause, ...) \
	refuse_keys(c, node, (const char *const[]){ __VA_ARGS__, NULL }, cause)

static void check_identifiers(struct checker *c, const struct service_config *s,
			      const struct port_config *p)
{
	const struct port_id *far = config_far_id(s, p);
	const char *own_key = s->gvpn->is_ce ? "cpi" : "vpn-ppi";
	const char *far_key = s->gvpn->is_ce ? "vpn-ppi" : "cpi";

	refuse(c, !port_id_is_set(config_near_id(s, p)), p->node, own_key,
	       textf("a port needs '%s'", own_key).s);
	refuse(c,
	       !port_id_is_set(far) && (s->gvpn->is_ce || !p->peer_as ||
					!p->control_peer.family),
	       p->node, far_key,
	       s->gvpn->is_ce ?
		       "a port needs 'vpn-ppi'" :
		       "a port needs 'cpi', or 'peer-as' and 'control-peer' to learn it");
	if (port_id_is_set(&p->cpi) && port_id_is_set(&p->vpn_ppi)) {
		refuse(c, !p->cpi.index != !p->vpn_ppi.index, p->node, far_key,
		       "'cpi' and 'vpn-ppi' are both addresses, or both INDEX@ADDRESS");
		refuse(c, addr_equal(&p->cpi.addr, &p->vpn_ppi.addr), p->node,
		       far_key,
		       "the two ends of a link need different addresses");
	}
	if (port_id_is_set(&p->cpi)) {
		claim_within(c, s, CLAIM_PORT_ID, &p->cpi, sizeof(p->cpi));
		claim(c, node_value(p->node, "cpi"), "the CPI %s",
		      port_id_text(&p->cpi).s);
	}
	if (port_id_is_set(&p->ppi)) {
		claim_key(c, CLAIM_PPI, &p->ppi, sizeof(p->ppi));
		claim(c, node_value(p->node, "ppi"), "the PPI %s",
		      port_id_text(&p->ppi).s);
		refuse(c, p->ppi.index > INT32_MAX, p->node, "ppi",
		       "indexes from 2147483648 are kept for GVSIs");
	}
}

/* The ports of one service may share an interface, and then a BGP session cannot
 * tell them apart.
 */
static void check_control(struct checker *c, const struct service_config *s,
			  const struct port_config *p)
{
	const struct ifname *name = config_control_interface(p);
	const struct addr *own = config_control_address(s, p),
			  *peer = config_control_peer(s, p);
	bool apart = name != &p->port;

	refuse(c, p->channel == SWITCH_PORT && !apart, p->node, "channel",
	       "a whole port leaves no room for signalling; set 'control-interface' to another link, or to a VLAN of this one");
	refuse(c, own->family && peer->family && own->family != peer->family,
	       p->node, "control-peer",
	       "the two ends of the control channel differ in family");
	refuse(c, p->peer_as && !c->config->bgp.as, p->node, "peer-as",
	       "the port needs BGP; set 'bgp.as'");
	if (p->peer_as) {
		buf_put(claim_key(c, CLAIM_BGP_NEIGHBOR, peer, sizeof(*peer)),
			name, sizeof(*name));
		claim(c, node_value(p->node, "peer-as"),
		      "BGP on this control channel");
	}

	claim_within(c, s, CLAIM_CONTROL, name, sizeof(*name));
	if (apart && !claim_shared(c, p->node)) {
		for (size_t i = 0; i < s->gvpn->ports.count; i++)
			if (same_bytes(&s->gvpn->ports.items[i].port, name) &&
			    s->gvpn->ports.items[i].channel != SWITCH_PORT)
				return;
		claim_device(c, node_value(p->node, "control-interface"),
			     name->s);
	}
}

static void check_port(struct checker *c, const struct service_config *s,
		       const struct port_config *p)
{
	claim_device(c, p->node, p->port.s);
	claim_port(c, p->node, &p->port, false);
	refuse(c, p->channel != SWITCH_VLAN && is_given(p->node, "vlans"),
	       p->node, "vlans", "'vlans' is for 'channel: vlan'");
	check_identifiers(c, s, p);
	check_control(c, s, p);
	if (s->gvpn->is_ce)
		REFUSE_KEYS(c, p->node, "does not go with 'role: ce'", "ppi",
			    "route-targets", "import-targets",
			    "export-targets");
	else
		check_targets(c, p->node, config_port_targets(s, p, false),
			      config_port_targets(s, p, true));
}

static void check_circuit(struct checker *c, const struct service_config *s,
			  const struct call_config *call)
{
	const char *problem = config_call_problem(s, call);

	claim_device(c, call->node, call->name.s);
	if (problem)
		tree_error(c->tree, call->node, "%s", problem);
}

static void check_customer(struct checker *c, const struct service_config *s)
{
	REFUSE_KEYS(c, s->node, "does not go with 'role: ce'", "vpn-id",
		    "route-targets", "import-targets", "export-targets",
		    "bandwidth-threshold", "ospf", "trunks", "trunk-bandwidth");
	array_for_each(call, &s->gvpn->circuits)
		check_circuit(c, s, call);
}

static void check_cross_connect(struct checker *c,
				const struct service_config *s)
{
	refuse(c, !s->gvpn->ospf.router_id.family, s->node, "ospf",
	       "a gvpxc needs 'ospf.router-id', the same at each edge");
	refuse(c, s->gvpn->ospf.dead_interval <= s->gvpn->ospf.hello_interval,
	       s->gvpn->ospf.node, "dead-interval",
	       "'dead-interval' must exceed 'hello-interval'");
	refuse(c, s->gvpn->ports.count > GVPXC_PORTS_MAX, s->node, "ports",
	       "a gvpxc can have 256 ports at one edge");
	check_targets(c, s->node, config_targets(s, false),
		      config_targets(s, true));
	array_for_each(trunk, &s->gvpn->trunks) {
		refuse(c, config_is_own(c->config, &trunk->to), trunk->node,
		       "to", "that is this router itself");
		refuse(c, trunk->route.count > CONFIG_ROUTE_MAX, trunk->node,
		       "route", "a route can have 16 hops");
	}
}

/* The service imports what any of its ports does. */
static void gather_imports(struct checker *c, struct service_config *s)
{
	struct obstack *memory = &c->config->memory;
	struct gvpn_config *own = obstack_copy(memory, s->gvpn, sizeof(*own));

	s->gvpn = own;
	for (size_t i = 0; i <= own->ports.count; i++) {
		struct tag_list targets = config_port_targets(
			s, i < own->ports.count ? &own->ports.items[i] : NULL,
			false);

		array_for_each(target, &targets) {
			claim_within(c, s, CLAIM_TARGET, target,
				     sizeof(*target));
			if (claim_shared(c, s->node))
				continue;
			obstack_grow(memory, target, sizeof(*target));
			own->all_imports.count++;
		}
	}
	own->all_imports.items = obstack_finish(memory);
}

void check_gvpn(struct checker *c, struct service_config *s)
{
	c->config->rsvp.used = true;
	check_vpn_id(s);
	refuse(c, !s->gvpn->ports.count && s->gvpn->is_ce, s->node, "ports",
	       "the service needs 'ports'");
	array_for_each(port, &s->gvpn->ports)
		check_port(c, s, port);
	if (s->gvpn->is_ce) {
		check_customer(c, s);
		return;
	}

	REFUSE_KEYS(c, s->node, "is for 'role: ce'", "circuits", "accept",
		    "single-circuit");
	refuse(c, !c->config->bgp.as, s->node, "type",
	       "the service needs BGP; set 'bgp.as'");
	if (s->type == SERVICE_GVPXC)
		check_cross_connect(c, s);
	gather_imports(c, s);
}
