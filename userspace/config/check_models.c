// SPDX-License-Identifier: GPL-2.0
/* The rules for pools, splices, and services that use BGP. */

#include "config/check.h"

/* So that a route with all of them fits an UPDATE, with room to grow. */
#define TARGETS_MAX 256

void check_pool(struct checker *c, const struct service_config *s)
{
	struct addr store;
	struct pw_ai saii = pw_aii_of(s->pool_id, &store);

	refuse(c, !s->pool_id, s->node, "pool-id", "a pool needs 'pool-id'");
	refuse(c, !s->attachments.count, s->node, "attachments",
	       "a pool needs 'attachments'");
	refuse(c, s->signaling == SIGNALING_STATIC, s->node, "signaling",
	       "a pool cannot be static");
	claim_forwarder(c, s, &saii, "pool-id", "this 'pool-id' in this VPN");

	array_for_each(a, &s->attachments) {
		refuse(c, a->vlans.min && (a->vlan || a->remote_pool), a->node,
		       "vlans",
		       "'vlans' does not go with 'vlan' or 'remote-pool'");
		refuse(c, a->remote_pool && a->remote_pool == s->pool_id,
		       a->node, "remote-pool", "that is this pool itself");
		if (!a->remote_pool)
			continue;
		buf_put(claim_key(c, CLAIM_PEER, &a->remote_pool,
				  sizeof(a->remote_pool)),
			&s->name, sizeof(s->name));
		claim(c, node_value(a->node, "remote-pool"), "remote pool %u",
		      a->remote_pool);
	}
}

static void check_segment(struct checker *c, const struct service_config *s,
			  const struct peer_config *peer)
{
	struct pw_name name = config_peer_name(c->config, s, peer);
	bool named = peer->saii.len || peer->taii.len;
	struct buf *key;

	if (!signaling_has_names(config_signaling(s, peer)))
		return;
	refuse(c, named && peer->pw_id, peer->node, "pw-id",
	       "'pw-id' does not go with 'saii' or 'taii'");
	refuse(c, !named && !name.id, peer->node, "pw-id",
	       "a segment needs 'pw-id', or 'saii' and 'taii'");
	refuse(c,
	       name.agi.len + name.saii.len + name.taii.len > PW_AI_TOTAL_MAX,
	       peer->node, "saii",
	       "'agi', 'saii' and 'taii' can have 249 bytes together");
	if (!named)
		return;
	key = claim_key(c, CLAIM_PW_ID, &peer->address, sizeof(peer->address));
	pw_name_key(&name, key);
	claim(c, peer->node, "this name with this peer");
}

void check_splice(struct checker *c, const struct service_config *s)
{
	if (config_discovers(s)) {
		refuse(c, s->peers.count, s->node, "peers",
		       "this splice finds its peers by BGP");
		refuse(c, !s->status_tlv, s->node, "status-tlv",
		       "this splice needs the status TLV");
	} else {
		refuse(c, s->peers.count != 2, s->node, "peers",
		       "a splice needs two 'peers', or 'u-pes', or 'discovery: bgp'");
	}
	array_for_each(peer, &s->peers)
		check_segment(c, s, peer);
	for (size_t i = 0; i < s->u_pes.count; i++) {
		const struct node *at =
			node_list_item(node_value(s->node, "u-pes"), i);

		check_reachable(c, at, &s->u_pes.items[i]);
		if (config_is_own(c->config, &s->u_pes.items[i]))
			tree_error(c->tree, at,
				   "the U-PE is this router itself");
	}
}

/* Two routes with one name would hide each other. */
static void claim_route(struct checker *c, const struct service_config *s,
			const struct node *at, uint32_t id)
{
	struct tag rd = config_distinguisher(s);
	struct buf *key = claim_key(c, CLAIM_ROUTE, &rd, sizeof(rd));

	buf_u32(key, id);
	buf_u8(key, s->signaling == SIGNALING_BGP);
	claim(c, at, "the route %s:%s", tag_text(&rd, TAG_DISTINGUISHER).s,
	      pw_number_text(id).s);
}

static void check_wire_names(struct checker *c, const struct service_config *s)
{
	uint32_t own, far;
	bool numbered = pw_aii_number(&s->saii, &own);

	refuse(c, s->peers.count, s->node, "peers",
	       "a discovered wire finds its peer by BGP");
	refuse(c, !numbered, s->node, "saii",
	       "with discovery, a wire needs an 'saii' that is a number or an IPv4 address");
	refuse(c, !pw_aii_number(&s->taii, &far) && s->taii.len, s->node,
	       "taii", "with discovery, 'taii' is a number or an IPv4 address");
	refuse(c, numbered && pw_ai_equal(&s->saii, &s->taii), s->node, "taii",
	       "that is this wire itself");
	if (numbered)
		claim_route(c, s, node_value(s->node, "saii"), own);
}

static void check_routes(struct checker *c, const struct service_config *s)
{
	bool global = tag_is_global_id(&s->vpn);

	refuse(c,
	       global && !(config_targets(s, false).count &&
			   config_targets(s, true).count),
	       s->node, "vpn-id",
	       "a VPN-ID of RFC 2685 is no route target; set 'route-targets'");
	refuse(c, global && tag_is_set(&s->routes->distinguisher), s->node,
	       "route-distinguisher",
	       "a VPN-ID of RFC 2685 is its own route distinguisher");
	refuse(c, config_targets(s, true).count > TARGETS_MAX, s->node,
	       s->routes->export_targets.count ? "export-targets" :
						 "route-targets",
	       "a service can export 256 route targets");

	if (s->type == SERVICE_VPWS)
		check_wire_names(c, s);
	else if (s->type == SERVICE_VPLS || s->type == SERVICE_IPLS)
		claim_route(c, s, node_value(s->node, "vpn-id"),
			    config_member_id(c->config, s));
	else if (s->pool_id)
		claim_route(c, s, node_value(s->node, "pool-id"), s->pool_id);
	for (size_t i = 0; i < s->u_pes.count; i++)
		claim_route(c, s,
			    node_list_item(node_value(s->node, "u-pes"), i),
			    addr_to_u32(&s->u_pes.items[i]));
}

static void check_bgp_signaling(struct checker *c,
				const struct service_config *s)
{
	bool bgp = s->signaling == SIGNALING_BGP;

	refuse(c, bgp && s->type != SERVICE_VPLS && s->type != SERVICE_IPLS,
	       s->node, "signaling", "only a vpls can be signalled by BGP");
	if (s->type != SERVICE_VPLS)
		return;
	refuse(c, bgp && !s->lan->ve_id, s->node, "signaling",
	       "'signaling: bgp' needs 've-id'");
	refuse(c, !bgp && s->lan->ve_id, s->node, "ve-id",
	       "'ve-id' is for 'signaling: bgp'");
	refuse(c, bgp && s->peers.count, s->node, "peers",
	       "with 'signaling: bgp' all peers are found by BGP");
	refuse(c, bgp && s->flow_label, s->node, "flow-label",
	       "flow labels need LDP or static signalling");
}

void check_vpn_id(struct service_config *s)
{
	if (pw_agi_vpn_id(&s->vpn_id, &s->vpn) && !tag_is_global_id(&s->vpn))
		s->default_target = tag_from_vpn_id(&s->vpn, TAG_TARGET);
}

void check_targets(struct checker *c, const struct node *node,
		   struct tag_list imports, struct tag_list exports)
{
	refuse(c, !imports.count || !exports.count, node, "route-targets",
	       "this needs 'route-targets', or the service a 'vpn-id' that can be one");
	refuse(c, exports.count > TARGETS_MAX, node, "export-targets",
	       "a route can have 256 route targets");
}

void check_discovery(struct checker *c, struct service_config *s)
{
	static const char *const keys[] = { "route-distinguisher",
					    "route-targets", "import-targets",
					    "export-targets" };
	bool border = config_is_border(s);

	check_vpn_id(s);
	check_bgp_signaling(c, s);
	for (size_t i = 0;
	     i < ARRAY_SIZE(keys) && (border || !config_discovers(s)); i++)
		refuse(c, is_given(s->node, keys[i]), s->node, keys[i],
		       "this is for a service that announces itself by BGP");
	if (!config_discovers(s))
		return;

	refuse(c, s->eligible_peers.count && s->type != SERVICE_POOL, s->node,
	       "eligible-peers",
	       "with BGP, the route targets say who is eligible");
	refuse(c, !c->config->bgp.as, s->node, "discovery",
	       "the service needs BGP; set 'bgp.as'");
	refuse(c, s->discovery && s->signaling == SIGNALING_STATIC, s->node,
	       "discovery", "a static service cannot discover");
	if (border) {
		refuse(c, s->vpn_id.len, s->node, "vpn-id",
		       "a splice for one VPN needs 'u-pes'; without, it serves all");
		claim_key(c, CLAIM_BORDER, NULL, 0);
		claim(c, s->node, "a splice for all VPNs");
	} else if (s->vpn_id.len) {
		check_routes(c, s);
	} else {
		refuse(c, true, s->node, "vpn-id",
		       "the service needs 'vpn-id'");
	}
}

/* A router that calls itself the next hop gets the pseudowires. */
void check_border(struct checker *c)
{
	array_for_each(service, &c->config->services)
		if (config_is_border(service))
			return;
	array_for_each(n, &c->config->bgp.neighbors)
		refuse(c, n->next_hop_self, n->node, "next-hop-self",
		       "'next-hop-self' needs a service with 'type: splice' and 'discovery: bgp'");
}
