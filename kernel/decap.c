// SPDX-License-Identifier: GPL-2.0
/* Receiving from a pseudowire. encap.c shows what a packet consists of. */

#include "control_word.h"
#include "count.h"
#include "entry.h"
#include "interworking.h"
#include "label.h"
#include "netlink.h"
#include "pw.h"

/* So many packets in a row are not late: the peer has started again. Without
 * this a static pseudowire would be deaf for up to 32,768 packets.
 */
#define L2VPN_SEQUENCE_RESYNC 32

/* RFC 4385, section 4.2. Packets that race on two CPUs have no order to keep,
 * so there is no lock.
 */
static bool l2vpn_sequence_accept(struct l2vpn_pw *pw, u16 sequence)
{
	u16 ahead = sequence - READ_ONCE(pw->rx_sequence);
	u16 misordered = READ_ONCE(pw->rx_misordered);

	if (!sequence)
		return true;
	if (ahead > S16_MAX && misordered < L2VPN_SEQUENCE_RESYNC) {
		WRITE_ONCE(pw->rx_misordered, misordered + 1);
		return false;
	}
	WRITE_ONCE(pw->rx_misordered, 0);
	WRITE_ONCE(pw->rx_sequence, l2vpn_sequence_after(sequence));
	return true;
}

static unsigned int l2vpn_take_control_word(struct l2vpn_pw *pw,
					    const struct l2vpn_pw_conf *conf,
					    struct sk_buff *skb, u32 word)
{
	unsigned int reason = l2vpn_cw_apply(skb, word);

	if (unlikely(reason))
		return reason;
	if (conf->sequencing &&
	    !l2vpn_sequence_accept(pw, FIELD_GET(L2VPN_CW_SEQUENCE, word)))
		return L2VPN_A_DROP_OUT_OF_ORDER;
	return 0;
}

/* Pulls all from the pseudowire label to the payload. */
static unsigned int l2vpn_pull_header(struct l2vpn_pw *pw,
				      const struct l2vpn_pw_conf *conf,
				      struct sk_buff *skb)
{
	unsigned int len;
	__be32 *word;
	u32 lse;

	len = l2vpn_header_len(conf->flow_label_rx, conf->control_word);
	if (unlikely(!pskb_may_pull(skb, len)))
		return L2VPN_A_DROP_TRUNCATED;
	word = (__be32 *)skb->data;
	__skb_pull(skb, len);

	lse = ntohl(*word++);
	if (conf->flow_label_rx) {
		if (unlikely(lse & MPLS_LS_S_MASK))
			return L2VPN_A_DROP_LABEL_STACK;
		lse = ntohl(*word++);
	}
	if (unlikely(!(lse & MPLS_LS_S_MASK) ||
		     l2vpn_lse_label(lse) < L2VPN_LABEL_MIN))
		return L2VPN_A_DROP_LABEL_STACK;

	if (!conf->control_word)
		return 0;
	return l2vpn_take_control_word(pw, conf, skb, ntohl(*word));
}

/* Makes the payload look like a frame that a port has just received. */
static __always_inline unsigned int
l2vpn_parse_frame(const struct l2vpn_pw_conf *conf, struct sk_buff **pskb)
{
	unsigned int reason = l2vpn_parse_ethernet(pskb);
	struct sk_buff *skb;

	if (!reason && conf->tagged) {
		skb = *pskb;
		if (!skb_vlan_tag_present(skb))
			return L2VPN_A_DROP_MISSING_TAG;
		skb->priority = skb_vlan_tag_get_prio(skb);
		reason = l2vpn_untag(pskb);
	}
	if (!reason)
		__skb_push(*pskb, ETH_HLEN);
	return reason;
}

/* Finds out the version, and makes room for an Ethernet header. */
static unsigned int l2vpn_parse_ip(struct sk_buff *skb)
{
	if (unlikely(!pskb_may_pull(skb, sizeof(struct iphdr))))
		return L2VPN_A_DROP_TRUNCATED;
	skb_reset_network_header(skb);
	if (ip_hdr(skb)->version == 4)
		skb->protocol = htons(ETH_P_IP);
	else if (ip_hdr(skb)->version != 6)
		return L2VPN_A_DROP_NOT_IP;
	else if (pskb_may_pull(skb, sizeof(struct ipv6hdr)))
		skb->protocol = htons(ETH_P_IPV6);
	else
		return L2VPN_A_DROP_TRUNCATED;

	__vlan_hwaccel_clear_tag(skb);
	return skb_cow(skb, ETH_HLEN) ? L2VPN_A_DROP_NO_MEMORY : 0;
}

/* Forgets how it came, as if the service's device had received it. */
static __always_inline void l2vpn_take_over(const struct l2vpn_pw *pw,
					    struct sk_buff *skb)
{
	skb_scrub_packet(skb, true);
	skb_clear_hash(skb);
	skb_set_queue_mapping(skb, 0);
	skb->priority = 0;
	skb->dev = pw->member.fwd->dev;
	skb->skb_iif = skb->dev->ifindex;
	if (skb->ip_summed != CHECKSUM_PARTIAL) {
		skb->encapsulation = 0;
		skb_reset_transport_header(skb);
	}
}

/**
 * l2vpn_decap - leave only the frame or the IP packet
 * @pw: the pseudowire that brought it
 * @conf: how it is framed
 * @pskb: the packet, from its pseudowire label on; may be replaced, also by NULL
 * @stats: where to count it
 *
 * Return: a drop reason.
 */
unsigned int l2vpn_decap(struct l2vpn_pw *pw, const struct l2vpn_pw_conf *conf,
			 struct sk_buff **pskb,
			 struct pcpu_sw_netstats __percpu *stats)
{
	struct sk_buff *skb = *pskb;
	unsigned int reason, len;

	reason = l2vpn_pull_header(pw, conf, skb);
	if (unlikely(reason))
		return reason;

	len = skb->len;
	skb->inner_protocol = 0;
	l2vpn_take_over(pw, skb);
	reason = conf->ip ? l2vpn_parse_ip(skb) : l2vpn_parse_frame(conf, pskb);
	if (unlikely(reason))
		return reason;

	l2vpn_count_rx(stats, l2vpn_packets_in(*pskb), len);
	return 0;
}

void l2vpn_pw_deliver_ip(struct l2vpn_pw *pw, struct sk_buff *skb)
{
	unsigned int reason = l2vpn_parse_ip(skb);

	if (unlikely(reason))
		l2vpn_drop(pw->member.fwd->drops, skb, reason);
	else
		l2vpn_interworking_to_ac(pw->member.fwd, skb);
}

void l2vpn_pw_rcv_frame(struct l2vpn_pw *pw, struct sk_buff *skb)
{
	const struct l2vpn_pw_conf *conf = rcu_dereference(pw->conf);
	struct l2vpn_forwarder *fwd = pw->member.fwd;
	unsigned int reason = L2VPN_A_DROP_PW_DOWN;
	unsigned int len = skb->len;

	if (conf->enabled && netif_running(fwd->dev)) {
		l2vpn_take_over(pw, skb);
		reason = l2vpn_parse_frame(conf, &skb);
	}
	if (unlikely(reason)) {
		l2vpn_drop(fwd->drops, skb, reason);
		return;
	}
	l2vpn_count_rx(pw->stats, l2vpn_packets_in(skb), len);
	l2vpn_forward(&pw->member, skb);
}

static noinline bool l2vpn_is_for_channel(const struct l2vpn_pw_conf *conf,
					  const struct sk_buff *skb)
{
	unsigned int offset = l2vpn_header_len(conf->flow_label_rx, false);
	u8 first;

	return conf->channel && !skb_copy_bits(skb, offset, &first, 1) &&
	       l2vpn_is_channel_header(first);
}

static void l2vpn_pw_refuse(struct l2vpn_pw *pw,
			    const struct l2vpn_pw_conf *conf,
			    struct sk_buff *skb, unsigned int reason)
{
	if (reason == L2VPN_A_DROP_ASSOCIATED_CHANNEL && conf->channel) {
		__skb_push(skb, L2VPN_CW_LEN);
		if (l2vpn_nl_channel_rcv(pw, skb)) {
			consume_skb(skb);
			return;
		}
	}
	l2vpn_drop(pw->member.fwd->drops, skb, reason);
}

void l2vpn_pw_rcv(struct l2vpn_pw *pw, struct sk_buff *skb,
		  const struct l2vpn_arrival *how)
{
	const struct l2vpn_pw_conf *conf = rcu_dereference(pw->conf);
	struct l2vpn_forwarder *fwd = pw->member.fwd;
	unsigned int reason;

	if (unlikely(!l2vpn_tunnel_matches(conf->tunnel, how)))
		reason = L2VPN_A_DROP_WRONG_SOURCE;
	else if (unlikely(!conf->enabled || !netif_running(fwd->dev)) &&
		 !l2vpn_is_for_channel(conf, skb))
		reason = L2VPN_A_DROP_PW_DOWN;
	else
		reason = l2vpn_decap(pw, conf, &skb, pw->stats);

	if (unlikely(reason))
		l2vpn_pw_refuse(pw, conf, skb, reason);
	else if (conf->ip)
		l2vpn_interworking_to_ac(fwd, skb);
	else
		l2vpn_forward(&pw->member, skb);
}
