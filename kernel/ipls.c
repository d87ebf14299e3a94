// SPDX-License-Identifier: GPL-2.0
#include <linux/if_vlan.h>

#include "ipls.h"
#include "neighbor.h"
#include "netlink.h"
#include "pw.h"
#include "snoop.h"

const u8 *l2vpn_ipls_own_addr(const struct l2vpn_circuit *circuit)
{
	const struct l2vpn_forwarder *fwd = circuit->member.fwd;
	const struct l2vpn_lan_conf *conf =
		rcu_dereference(l2vpn_lan(fwd)->conf);

	if (!is_zero_ether_addr(conf->source_mac))
		return conf->source_mac;
	return circuit == &fwd->host ? fwd->own_addr : circuit->dev->dev_addr;
}

static bool l2vpn_ipls_serves(const struct l2vpn_lan_conf *conf,
			      __be16 protocol)
{
	if (protocol == htons(ETH_P_IP) || protocol == htons(ETH_P_ARP))
		return !conf->no_ipv4;
	return protocol == htons(ETH_P_IPV6) && !conf->no_ipv6;
}

/* Returns a drop reason. */
static unsigned int l2vpn_ipls_inspect(const struct l2vpn_lan_conf *conf,
				       const struct sk_buff *skb,
				       struct l2vpn_sighting *seen)
{
	const struct ethhdr *eth = skb_eth_hdr(skb);

	if (unlikely(skb_vlan_tag_present(skb) ||
		     !l2vpn_ipls_serves(conf, eth->h_proto)))
		return L2VPN_A_DROP_NOT_IP;
	if (unlikely(!is_valid_ether_addr(eth->h_source)))
		return L2VPN_A_DROP_BAD_SOURCE;
	return l2vpn_snoop(skb, seen);
}

/* Section 15.1. Every IPv6 host makes up its own link-local address. */
static bool l2vpn_binding_allows(const struct l2vpn_fdb_entry *entry,
				 const struct l2vpn_sighting *seen)
{
	const struct l2vpn_addr *address = &seen->address;
	unsigned int i;

	if (!entry->binding || !seen->evidence)
		return true;
	if (ether_addr_to_u64(seen->mac) != entry->mac)
		return false;
	if (!entry->n_addresses || !address->family ||
	    (address->family == AF_INET6 &&
	     ipv6_addr_type(&address->v6) & IPV6_ADDR_LINKLOCAL))
		return true;
	for (i = 0; i < entry->n_addresses; i++)
		if (l2vpn_addr_equal(address, &entry->addresses[i]))
			return true;
	return false;
}

/* Tells userspace what a frame shows, and checks its source (section 15.2).
 * Returns false if the frame is consumed.
 */
static bool l2vpn_ipls_screen(struct l2vpn_circuit *from,
			      const struct l2vpn_lan_conf *conf,
			      struct l2vpn_sighting *seen, struct sk_buff *skb,
			      bool again)
{
	struct l2vpn_lan *lan = l2vpn_lan(from->member.fwd);
	const u8 *source = skb_eth_hdr(skb)->h_source;
	bool bound = READ_ONCE(from->member.bindings);
	const struct l2vpn_fdb_entry *entry;
	bool known, refused, hopeful;

	entry = l2vpn_fdb_find(&lan->fdb, source);
	known = entry && entry->member == &from->member &&
		l2vpn_binding_allows(entry, seen);
	refused = !known && (bound || conf->verify_source);

	/* This may be the frame that gets its sender admitted. */
	hopeful = seen->evidence && !bound && !again;
	if (refused && !hopeful) {
		if (!seen->evidence)
			seen->address.family = AF_UNSPEC;
		seen->evidence = L2VPN_EVIDENCE_SPOOFED;
		ether_addr_copy(seen->mac, source);
	}

	if (seen->evidence && !again) {
		if (l2vpn_rate_allows(known ? &from->known_rate :
					      &from->unknown_rate,
				      conf->discovery_cost))
			l2vpn_nl_ce_seen(from, seen);
		else
			l2vpn_drop(lan->fwd.drops, NULL,
				   L2VPN_A_DROP_DISCOVERY_RATE);
	}

	if (refused && hopeful)
		l2vpn_hold(from, skb, source, L2VPN_A_DROP_SPOOFED);
	else if (refused)
		l2vpn_drop(lan->fwd.drops, skb, L2VPN_A_DROP_SPOOFED);
	return !refused;
}

static void l2vpn_ipls_to_unicast_pw(const struct l2vpn_fdb_entry *entry,
				     struct sk_buff *skb)
{
	struct l2vpn_pw *pw = l2vpn_member_pw(entry->member);
	struct l2vpn_pw_conf conf = *rcu_dereference(pw->conf);

	conf.ip = true;
	conf.remote_label = entry->label;
	conf.control_word = entry->control_word;
	l2vpn_pw_xmit(pw, &conf, skb);
}

/* Returns false, and leaves the frame, if it is unknown unicast IP. */
static bool l2vpn_ipls_forward(const struct l2vpn_member *from,
			       const struct l2vpn_sighting *seen,
			       struct sk_buff *skb, bool to_pws)
{
	const u8 *dest = skb_eth_hdr(skb)->h_dest;
	bool whole = l2vpn_is_resolution(seen);
	const struct l2vpn_fdb_entry *entry;
	struct l2vpn_member *to;

	entry = l2vpn_fdb_find(&l2vpn_lan(from->fwd)->fdb, dest);
	if (!entry) {
		if (!whole && is_unicast_ether_addr(dest))
			return false;
		l2vpn_lan_flood(from, skb, to_pws);
		return true;
	}

	to = entry->member;
	if (!l2vpn_lan_admit(from, to, skb))
		return true;
	if (to->kind == L2VPN_MEMBER_PW && !to_pws)
		consume_skb(skb);
	else if (to->kind == L2VPN_MEMBER_PW && !whole)
		l2vpn_ipls_to_unicast_pw(entry, skb);
	else
		l2vpn_member_deliver(to, skb);
	return true;
}

/* Section 13.1. An announcement asks nothing, so it still goes everywhere. */
static bool l2vpn_ipls_proxies(const struct l2vpn_lan_conf *conf,
			       const struct l2vpn_sighting *seen)
{
	return conf->proxy_arp &&
	       seen->evidence == L2VPN_EVIDENCE_ARP_REQUEST &&
	       !(seen->address.family && seen->address.v4 == seen->target);
}

void l2vpn_ipls_from_circuit(struct l2vpn_circuit *from, struct sk_buff *skb,
			     bool again)
{
	struct l2vpn_lan *lan = l2vpn_lan(from->member.fwd);
	const struct l2vpn_lan_conf *conf = rcu_dereference(lan->conf);
	const u8 *dest = skb_eth_hdr(skb)->h_dest;
	struct l2vpn_sighting seen;
	unsigned int reason;

	reason = l2vpn_ipls_inspect(conf, skb, &seen);
	if (unlikely(reason)) {
		l2vpn_drop(lan->fwd.drops, skb, reason);
		return;
	}
	if ((seen.evidence || conf->verify_source ||
	     READ_ONCE(from->member.bindings)) &&
	    !l2vpn_ipls_screen(from, conf, &seen, skb, again))
		return;

	/* The answer to a probe. */
	if (l2vpn_is_resolution(&seen) &&
	    ether_addr_equal(dest, l2vpn_ipls_own_addr(from)))
		consume_skb(skb);
	else if (!l2vpn_ipls_forward(&from->member, &seen, skb,
				     !l2vpn_ipls_proxies(conf, &seen)))
		l2vpn_hold(from, skb, dest, L2VPN_A_DROP_UNKNOWN_UNICAST);
}

/* A label does not say who sent it, so any pseudowire that can have will do. */
static struct l2vpn_pw *l2vpn_ipls_sender(struct l2vpn_lan *lan,
					  const struct l2vpn_arrival *how,
					  unsigned int *reason)
{
	struct l2vpn_member *member;
	struct l2vpn_pw_conf *conf;

	*reason = L2VPN_A_DROP_WRONG_SOURCE;
	list_for_each_entry_rcu(member, &lan->fwd.pws, link) {
		conf = rcu_dereference(l2vpn_member_pw(member)->conf);
		if (!l2vpn_tunnel_matches(conf->tunnel, how))
			continue;
		if (conf->enabled && netif_running(lan->fwd.dev))
			return l2vpn_member_pw(member);
		*reason = L2VPN_A_DROP_PW_DOWN;
	}
	return NULL;
}

/* Returns a drop reason, or consumes the frame. */
static unsigned int l2vpn_ipls_from_tree(struct l2vpn_pw *pw,
					 const struct l2vpn_lan_conf *conf,
					 struct sk_buff *skb)
{
	struct l2vpn_sighting seen;
	unsigned int reason = l2vpn_ipls_inspect(conf, skb, &seen);

	if (!reason && !l2vpn_ipls_forward(&pw->member, &seen, skb, false))
		return L2VPN_A_DROP_UNKNOWN_UNICAST;
	return reason;
}

/* Likewise. The label alone says where the packet goes. */
static unsigned int l2vpn_ipls_to_ce(struct l2vpn_pw *pw,
				     const struct l2vpn_lan_conf *conf,
				     const struct l2vpn_fdb_entry *ce,
				     struct sk_buff *skb)
{
	u8 dest[ETH_ALEN];

	if (unlikely(!l2vpn_ipls_serves(conf, skb->protocol)))
		return L2VPN_A_DROP_NOT_IP;
	u64_to_ether_addr(ce->mac, dest);
	l2vpn_push_ethernet(
		skb, dest,
		l2vpn_ipls_own_addr(l2vpn_member_circuit(ce->member)),
		skb->protocol);
	if (l2vpn_lan_admit(&pw->member, ce->member, skb))
		l2vpn_member_deliver(ce->member, skb);
	return 0;
}

void l2vpn_ipls_rcv(struct l2vpn_lan *lan, const struct l2vpn_fdb_entry *ce,
		    struct sk_buff *skb, const struct l2vpn_arrival *how)
{
	const struct l2vpn_lan_conf *conf = rcu_dereference(lan->conf);
	struct l2vpn_pw_conf framing = {
		.ip = ce,
		.control_word = ce ? ce->control_word : conf->control_word,
	};
	unsigned int reason;
	struct l2vpn_pw *pw;

	pw = l2vpn_ipls_sender(lan, how, &reason);
	if (likely(pw))
		reason = l2vpn_decap(pw, &framing, &skb, lan->stats);
	if (likely(!reason))
		reason = ce ? l2vpn_ipls_to_ce(pw, conf, ce, skb) :
			      l2vpn_ipls_from_tree(pw, conf, skb);
	if (unlikely(reason))
		l2vpn_drop(lan->fwd.drops, skb, reason);
}
