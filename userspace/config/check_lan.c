// SPDX-License-Identifier: GPL-2.0
/* The rules for VPLS and IPLS. */

#include "config/check.h"

static void check_mac(struct checker *c, const struct service_config *s,
		      const struct mac_config *entry)
{
	const struct node *list = node_value(entry->node, "addresses");

	claim_within(c, s, CLAIM_MAC, &entry->mac, sizeof(entry->mac));
	claim(c, entry->node, "%s", mac_text(&entry->mac).s);
	refuse(c, entry->addresses.count > CE_ADDRESSES_MAX, entry->node,
	       "addresses", "a customer edge can have 32 addresses");

	for (size_t i = 0; i < entry->addresses.count; i++) {
		const struct addr *addr = &entry->addresses.items[i];

		claim_within(c, s, CLAIM_ADDRESS, addr, sizeof(*addr));
		claim(c, node_list_item(list, i), "%s", addr_text(addr).s);
		if (!config_serves(s, addr->family))
			tree_error(
				c->tree, node_list_item(list, i),
				"%s is not among the service's 'ip-versions'",
				family_name(addr->family));
	}
}

static void check_lan_peer(struct checker *c, const struct service_config *s,
			   const struct peer_config *peer)
{
	bool named = peer->saii.len || peer->taii.len;
	const char *key = peer->saii.len ? "saii" : "taii";

	claim_within(c, s, CLAIM_PEER, &peer->address, sizeof(peer->address));
	claim(c, peer->node, "peer %s", addr_text(&peer->address).s);
	refuse(c, named && peer->pw_id, peer->node, key,
	       "'pw-id' does not go with 'saii' or 'taii'");
	refuse(c, named && peer->identifiers, peer->node, key,
	       "'identifiers' does not go with 'saii' or 'taii'");
	refuse(c,
	       (size_t)s->vpn_id.len + s->agi.len +
			       MAX(peer->saii.len + peer->taii.len, 8) >
		       PW_AI_TOTAL_MAX,
	       peer->node, key,
	       "'agi', 'saii' and 'taii' can have 249 bytes together");
	array_for_each(entry, &peer->macs)
		check_mac(c, s, entry);
}

/* RFC 6074, section 3.5 */
static void check_u_pe(struct checker *c, const struct service_config *s)
{
	check_reachable(c, node_value(s->node, "n-pe"), &s->lan->n_pe);
	refuse(c, config_is_own(c->config, &s->lan->n_pe), s->node, "n-pe",
	       "the N-PE is this router itself");
	refuse(c,
	       !s->vpn_id.len || !signaling_has_names(s->signaling) ||
		       !s->status_tlv,
	       s->node, "n-pe",
	       "'n-pe' needs 'vpn-id', and L2TP or LDP with the status TLV");
	refuse(c, s->discovery, s->node, "discovery",
	       "with 'n-pe', that router does the discovery");
}

void check_lan(struct checker *c, const struct service_config *s)
{
	bool ipls = s->type == SERVICE_IPLS;

	refuse(c, s->pw_type == PW_TYPE_IP, s->node, "pw-type",
	       "the pseudowires of a vpls carry Ethernet");
	refuse(c, ipls && s->signaling != SIGNALING_LDP, s->node, "signaling",
	       "an ipls signals its customer edges, so it needs LDP");
	refuse(c, s->lan->proxy_arp && !config_serves(s, AF_INET), s->node,
	       "proxy-arp", "'proxy-arp' needs IPv4");

	if (s->lan->n_pe.family)
		check_u_pe(c, s);
	array_for_each(peer, &s->peers)
		check_lan_peer(c, s, peer);
	array_for_each(attachment, &s->attachments) {
		refuse(c, attachment->arp_generator.family == AF_INET6,
		       attachment->node, "arp-generator",
		       "'arp-generator' takes an IPv4 address");
		array_for_each(entry, &attachment->macs)
			check_mac(c, s, entry);
	}
}
