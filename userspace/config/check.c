// SPDX-License-Identifier: GPL-2.0
/* The rules that span several keys, or several services. */

#include "config/check.h"

#include <stdarg.h>
#include <stdio.h>

struct claim {
	struct hash_node hash;
	const struct node *node;
};

struct buf *claim_key(struct checker *c, enum claim_kind kind,
		      const void *bytes, size_t len)
{
	c->key.len = 0;
	buf_u8(&c->key, kind);
	buf_put(&c->key, bytes, len);
	return &c->key;
}

void claim_within(struct checker *c, const struct service_config *s,
		  enum claim_kind kind, const void *bytes, size_t len)
{
	buf_put(claim_key(c, kind, bytes, len), &s->name, sizeof(s->name));
}

static const struct node *claimed(struct checker *c)
{
	const struct claim *claim;

	claim = hash_find(&c->claims, c->key.data, c->key.len, struct claim,
			  hash);
	return claim ? claim->node : NULL;
}

const struct node *claim_shared(struct checker *c, const struct node *node)
{
	const struct node *first = claimed(c);
	struct claim *claim;

	if (first)
		return first;
	claim = obstack_alloc(&c->tree->memory, sizeof(*claim));
	claim->node = node;
	hash_add(&c->claims, &claim->hash,
		 obstack_copy(&c->tree->memory, c->key.data, c->key.len),
		 c->key.len);
	return NULL;
}

void claim(struct checker *c, const struct node *node, const char *fmt, ...)
{
	const struct node *first = claim_shared(c, node);
	struct text what;
	va_list args;

	if (!first)
		return;
	va_start(args, fmt);
	vsnprintf(what.s, sizeof(what.s), fmt, args);
	va_end(args);
	tree_error(c->tree, node, "%s is used twice, first on line %u", what.s,
		   first->line);
}

void claim_device(struct checker *c, const struct node *node, const char *name)
{
	claim_key(c, CLAIM_DEVICE, name, strlen(name));
	claim(c, node, "'%s'", name);
}

void refuse(struct checker *c, bool wrong, const struct node *mapping,
	    const char *key, const char *cause)
{
	if (wrong)
		tree_error(c->tree, node_value(mapping, key), "%s", cause);
}

bool is_given(const struct node *mapping, const char *key)
{
	return node_value(mapping, key) != mapping;
}

void claim_forwarder(struct checker *c, const struct service_config *s,
		     const struct pw_ai *saii, const char *key,
		     const char *what)
{
	struct buf *bytes = claim_key(c, CLAIM_FORWARDER, NULL, 0);
	struct pw_name name = config_pw_name(s);

	pw_ai_key(&name.agi, bytes);
	pw_ai_key(saii, bytes);
	claim(c, node_value(s->node, key), "%s", what);
}

static void check_core(struct checker *c, const struct core_config *core)
{
	const struct node *list = node_value(core->node, "interfaces");

	for (size_t i = 0; i < core->interfaces.count; i++)
		claim_device(c, node_list_item(list, i),
			     core->interfaces.items[i].s);
	refuse(c, core->label_range.min > core->label_range.max,
	       core->label_range.node, "min", "'min' is above 'max'");
}

/* A whole port promises to carry every VLAN. */
void claim_port(struct checker *c, const struct node *node,
		const struct ifname *port, bool tagged)
{
	const struct node *other;

	claim_key(c, tagged ? CLAIM_WHOLE_PORT : CLAIM_VLAN_PORT, port,
		  sizeof(*port));
	other = claimed(c);
	if (other)
		tree_error(
			c->tree, node,
			"'%s' is used twice, as a whole port and for a VLAN, first on line %u",
			port->s, other->line);
	claim_key(c, tagged ? CLAIM_VLAN_PORT : CLAIM_WHOLE_PORT, port,
		  sizeof(*port));
	claim_shared(c, node);
}

static void check_attachment(struct checker *c,
			     const struct attachment_config *a)
{
	if (!a->vlans.min)
		claim_device(c, a->node, config_attachment_text(a).s);
	for (uint32_t vlan = a->vlans.min; vlan && vlan <= a->vlans.max; vlan++)
		claim_device(c, a->node, textf("%s.%u", a->port.s, vlan).s);
	claim_port(c, a->node, &a->port, a->vlan || a->vlans.min);
}

static void check_standby(struct checker *c, const struct service_config *s,
			  const struct peer_config *peer)
{
	const struct peer_config *primary = peer - 1;

	if (peer == s->peers.items || primary->standby) {
		refuse(c, true, peer->node, "standby",
		       "a standby must follow the peer that it stands in for");
		return;
	}
	refuse(c, s->type == SERVICE_VPLS && !(peer->spoke && primary->spoke),
	       peer->node, "standby",
	       "in a vpls, a standby and the peer before it must be spokes");
	refuse(c,
	       s->type == SERVICE_VPWS &&
		       addr_equal(&peer->address, &primary->address),
	       peer->node, "address", "a standby goes to another router");
}

static void check_peer(struct checker *c, const struct service_config *s,
		       const struct peer_config *peer)
{
	bool eligible = !s->eligible_peers.count;

	refuse(c, config_is_own(c->config, &peer->address), peer->node,
	       "address", "the peer is this router itself");
	array_for_each(prefix, &s->eligible_peers)
		eligible |= prefix_contains(prefix, &peer->address);
	refuse(c, !eligible, peer->node, "address",
	       "the peer is not among the service's 'eligible-peers'");

	if (peer->standby)
		check_standby(c, s, peer);

	if (config_signaling(s, peer) != SIGNALING_STATIC) {
		check_reachable(c, peer->node, &peer->address);
		refuse(c, peer->local_label || peer->remote_label, peer->node,
		       peer->local_label ? "local-label" : "remote-label",
		       "labels are set only with 'signaling: static'");
	} else if (peer->local_label && peer->remote_label) {
		claim_key(c, CLAIM_LABEL, &peer->local_label,
			  sizeof(peer->local_label));
		claim(c, node_value(peer->node, "local-label"),
		      "local label %u", peer->local_label);
	} else {
		tree_error(
			c->tree, peer->node,
			"a static peer needs 'local-label' and 'remote-label'");
	}

	refuse(c,
	       s->fragment &&
		       config_transport(s, peer) == L2VPN_TRANSPORT_GRE &&
		       peer->address.family == AF_INET6,
	       s->node, "fragment",
	       "GRE over IPv6 cannot be fragmented; use 'transport: udp'");
}

static void claim_pw_id(struct checker *c, const struct service_config *s,
			const struct peer_config *peer)
{
	uint32_t id = config_peer_name(c->config, s, peer).id;

	if (!id)
		return;
	buf_put(claim_key(c, CLAIM_PW_ID, &id, sizeof(id)), &peer->address,
		sizeof(peer->address));
	claim(c, node_value(peer->pw_id ? peer->node : s->node, "pw-id"),
	      "pw-id %u with this peer", id);
}

/* A LAN needs no name of its own if each of its peers has one. */
static bool needs_name(const struct service_config *s)
{
	array_for_each(peer, &s->peers)
		if (signaling_has_names(config_signaling(s, peer)) &&
		    !peer->pw_id && !peer->saii.len && !peer->taii.len)
			return true;
	return s->type == SERVICE_VPWS;
}

static bool uses(const struct service_config *s, enum signaling signaling)
{
	array_for_each(peer, &s->peers)
		if (config_signaling(s, peer) == signaling)
			return true;
	return !s->peers.count && s->signaling == signaling;
}

/* How the service is known to LDP or L2TP. */
static void check_pw_name(struct checker *c, const struct service_config *s)
{
	size_t len = s->vpn_id.len + s->agi.len + s->saii.len + s->taii.len;

	refuse(c, !c->config->ldp.enabled && uses(s, SIGNALING_LDP), s->node,
	       "signaling", "the service needs LDP, which is not enabled");
	refuse(c, !s->pw_id && !len && needs_name(s), s->node, "pw-id",
	       s->type == SERVICE_VPWS ?
		       "the service needs 'pw-id', or else 'vpn-id', 'saii' and 'taii'" :
		       "the service needs 'pw-id' or 'vpn-id'");
	refuse(c, s->pw_id && len, s->node, "pw-id",
	       "'pw-id' does not go with 'vpn-id', 'agi', 'saii' or 'taii'");
	refuse(c, s->vpn_id.len && s->agi.len, s->node, "agi",
	       "give 'vpn-id' or 'agi', not both");
	refuse(c, len > PW_AI_TOTAL_MAX, s->node, "saii",
	       "'agi', 'saii' and 'taii' can have 249 bytes together");
	refuse(c, s->pw_id && config_waits(s), s->node, "pw-id",
	       "'pw-id' needs 'peers'; to wait for a caller, use 'saii'");
	refuse(c, !s->status_tlv && !s->label_withdraw, s->node,
	       "label-withdraw",
	       "without 'status-tlv', status needs 'label-withdraw'");
	for (size_t i = 0; i < s->eligible_peers.count; i++)
		check_reachable(
			c,
			node_list_item(node_value(s->node, "eligible-peers"),
				       i),
			&s->eligible_peers.items[i].addr);

	array_for_each(peer, &s->peers)
		claim_pw_id(c, s, peer);
	if (!len || s->pw_id)
		return;
	if (s->type == SERVICE_VPWS)
		claim_forwarder(c, s, &s->saii, "saii",
				"this 'saii' in this group");
	else if (s->type == SERVICE_VPLS || s->type == SERVICE_IPLS ||
		 s->u_pes.count)
		claim_forwarder(c, s, &s->saii, s->agi.len ? "agi" : "vpn-id",
				"this name of a VPN");
}

static void check_encapsulation(struct checker *c,
				const struct service_config *s)
{
	bool mpls = !s->peers.count && s->transport == L2VPN_TRANSPORT_MPLS;
	bool overlay = !s->peers.count && !mpls;

	array_for_each(peer, &s->peers) {
		mpls |= config_transport(s, peer) == L2VPN_TRANSPORT_MPLS;
		overlay |= config_transport(s, peer) != L2VPN_TRANSPORT_MPLS;
	}

	refuse(c, s->sequencing && s->control_word == CONTROL_WORD_OFF, s->node,
	       "sequencing", "'sequencing' needs the control word");
	refuse(c, s->bfd && (!s->vccv || s->control_word == CONTROL_WORD_OFF),
	       s->node, "bfd", "'bfd' needs 'vccv' and the control word");
	refuse(c, s->bfd && s->signaling == SIGNALING_BGP, s->node, "bfd",
	       "'signaling: bgp' cannot agree on 'bfd'");
	refuse(c, s->sequencing && s->flow_label, s->node, "sequencing",
	       "'sequencing' needs one path for all flows, so no 'flow-label'");
	refuse(c, s->pw_type == PW_TYPE_IP && s->pw_tag < PW_TAG_NONE, s->node,
	       "pw-tag", "an IP pseudowire has no VLAN tag");
	refuse(c, s->unlabeled && !mpls, s->node, "unlabeled",
	       "'unlabeled' is for 'transport: mpls'");
	refuse(c, s->fragment && !overlay, s->node, "fragment",
	       "'fragment' is for 'transport: udp' and 'gre'");
}

static void check_l2tp_service(struct checker *c,
			       const struct service_config *s)
{
	static const char *const of_mpls[] = {
		"control-word",	  "flow-label", "group-id", "status-tlv",
		"label-withdraw", "unlabeled",	"fragment", "ttl",
		"traffic-class",  "vccv",	"bfd"
	};
	static const char transport[] =
		"L2TP is its own transport; see 'l2tp.encapsulation'";
	bool alone = !uses(s, SIGNALING_LDP) && !uses(s, SIGNALING_STATIC);

	c->config->l2tp.used = true;
	refuse(c, s->pw_type == PW_TYPE_IP, s->node, "pw-type",
	       "L2TP carries only Ethernet");
	refuse(c, alone && is_given(s->node, "transport"), s->node, "transport",
	       transport);
	array_for_each(peer, &s->peers)
		refuse(c,
		       peer->transport &&
			       config_signaling(s, peer) == SIGNALING_L2TP,
		       peer->node, "transport", transport);
	for (size_t i = 0; alone && i < ARRAY_SIZE(of_mpls); i++)
		refuse(c, is_given(s->node, of_mpls[i]), s->node, of_mpls[i],
		       textf("'%s' does not go with 'signaling: l2tp'",
			     of_mpls[i])
			       .s);
}

/* Refuses the keys in @record, at any depth, that @s has no use for. */
static void check_keys(struct checker *c, const struct service_config *s,
		       const struct record_type *type, const void *record)
{
	const struct node *node = *(const struct node *const *)record;

	for (const struct key *key = type->keys; key->name; key++) {
		struct array value = key_items(key, record);

		if (key->only && !(key->only & 1U << s->type) &&
		    is_given(node, key->name))
			refuse(c, true, node, key->name,
			       textf("'%s' does not go with 'type: %s'",
				     key->name,
				     config_service_type_name(s->type))
				       .s);
		else if (key->record)
			for (size_t i = 0; i < value.count; i++)
				check_keys(c, s, key->record,
					   value.items + i * key->record->size);
	}
}

static void check_wire(struct checker *c, const struct service_config *s)
{
	refuse(c, s->attachments.count > 1, s->node, "attachments",
	       "a vpws has at most one attachment");
	refuse(c,
	       s->peers.count > 2 ||
		       (s->peers.count == 2 && !s->peers.items[1].standby),
	       s->node, "peers",
	       "a vpws has one peer, and may have a second with 'standby: true'");
	array_for_each(peer, &s->peers)
		refuse(c, peer->pw_id && !s->pw_id, peer->node, "pw-id",
		       "a peer's 'pw-id' takes the place of the service's, which it lacks");
	refuse(c,
	       !s->peers.count && !s->discovery &&
		       !(signaling_has_names(s->signaling) && config_waits(s)),
	       s->node, "peers", "the service needs 'peers'");
}

static void check_service(struct checker *c, struct service_config *s)
{
	claim_device(c, node_value(s->node, "name"), s->name.s);
	refuse(c, strchr(s->name.s, '+'), s->node, "name",
	       "a name with '+' is kept for the wires of pools");
	tree_tick(c->tree);
	check_keys(c, s, &service_record, s);
	if (config_is_gvpn(s)) {
		check_gvpn(c, s);
		return;
	}
	if (s->type == SERVICE_VPWS)
		check_wire(c, s);
	else if (s->type == SERVICE_POOL)
		check_pool(c, s);
	else if (s->type == SERVICE_SPLICE)
		check_splice(c, s);
	else
		check_lan(c, s);
	check_discovery(c, s);

	array_for_each(attachment, &s->attachments)
		check_attachment(c, attachment);
	array_for_each(peer, &s->peers)
		check_peer(c, s, peer);
	if (uses(s, SIGNALING_LDP) || uses(s, SIGNALING_L2TP))
		check_pw_name(c, s);
	if (uses(s, SIGNALING_L2TP))
		check_l2tp_service(c, s);
	check_encapsulation(c, s);
}

static void gather_callers(struct checker *c, enum signaling signaling,
			   struct prefix_list *callers)
{
	struct config *config = c->config;

	array_for_each(service, &config->services) {
		array_for_each(prefix, &service->eligible_peers) {
			buf_u8(claim_key(c, CLAIM_ELIGIBLE, prefix,
					 sizeof(*prefix)),
			       (uint8_t)signaling);
			if (!config_waits(service) || !service->enabled ||
			    service->signaling != signaling ||
			    claim_shared(c, service->node))
				continue;
			obstack_grow(&config->memory, prefix, sizeof(*prefix));
			callers->count++;
		}
	}
	callers->items = obstack_finish(&config->memory);
}

void config_check(struct parser *parser)
{
	struct checker c = { .tree = &parser->tree, .config = parser->config };

	check_core(&c, &c.config->core);
	check_ldp(&c, &c.config->ldp);
	check_l2tp(&c, &c.config->l2tp);
	check_bgp(&c, &c.config->bgp);
	array_for_each(service, &c.config->services)
		check_service(&c, service);
	check_border(&c);
	gather_callers(&c, SIGNALING_LDP, &c.config->ldp.callers);
	gather_callers(&c, SIGNALING_L2TP, &c.config->l2tp.callers);

	hash_for_each(struct claim, entry, &c.claims, hash)
		hash_del(&c.claims, &entry->hash);
	buf_free(&c.key);
}
