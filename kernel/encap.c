// SPDX-License-Identifier: GPL-2.0
/* The packet path of a pseudowire. From the top down, a packet is:
 *
 *	transport labels, or IP with UDP or GRE		path.c, overlay.c
 *	pseudowire label
 *	flow label		optional		RFC 6391
 *	control word		optional		RFC 4385
 *	Ethernet frame, or IP packet			RFC 4448, RFC 8077
 *
 * Through a tunnel's device there is only the frame.
 */

#include <linux/etherdevice.h>
#include <linux/if_vlan.h>

#include "control_word.h"
#include "count.h"
#include "gso.h"
#include "interworking.h"
#include "label.h"
#include "netlink.h"
#include "path.h"
#include "pw.h"

/* So many packets in a row are not late: the peer has started again. Without
 * this a static pseudowire would be deaf for up to 32,768 packets.
 */
#define L2VPN_SEQUENCE_RESYNC 32

static u16 l2vpn_sequence_after(u16 sequence)
{
	return sequence == U16_MAX ? 1 : sequence + 1;
}

static u16 l2vpn_sequence_take(struct l2vpn_pw *pw)
{
	int sequence = atomic_read(&pw->tx_sequence);

	while (!atomic_try_cmpxchg(&pw->tx_sequence, &sequence,
				   l2vpn_sequence_after(sequence)))
		;
	return sequence;
}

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

static unsigned int l2vpn_header_len(bool flow_label, bool control_word)
{
	return MPLS_HLEN * (1 + flow_label) + L2VPN_CW_LEN * control_word;
}

static void l2vpn_push_header(struct l2vpn_pw *pw,
			      const struct l2vpn_pw_conf *conf,
			      struct sk_buff *skb, u32 hash)
{
	unsigned int len = skb->len;
	__be32 *word;
	u32 value;

	word = __skb_push(skb, l2vpn_header_len(conf->flow_label_tx,
						conf->control_word));
	*word++ = l2vpn_lse(conf->remote_label, conf->traffic_class, conf->ttl,
			    !conf->flow_label_tx);

	if (conf->flow_label_tx) {
		value = L2VPN_LABEL_MIN +
			hash % (L2VPN_LABEL_MAX - L2VPN_LABEL_MIN + 1);
		/* RFC 6391, section 1.3: never forwarded on this label. */
		*word++ = l2vpn_lse(value, 0, 1, true);
	}

	if (conf->control_word) {
		value = conf->sequencing ? l2vpn_sequence_take(pw) : 0;
		*word = htonl(value | l2vpn_cw_for(len));
	}
}

/* Puts all tags into the data. Frees the skb on failure. */
static struct sk_buff *l2vpn_push_tags(const struct l2vpn_pw_conf *conf,
				       struct sk_buff *skb)
{
	u16 pcp;

	if (skb_vlan_tag_present(skb))
		skb = __vlan_hwaccel_push_inside(skb);
	if (!skb || !conf->tagged)
		return skb;

	/* A VLAN circuit's QoS map has turned its tag's bits into a priority. */
	pcp = skb->priority <= 7 ? skb->priority : 0;
	return vlan_insert_tag(skb, htons(ETH_P_8021Q),
			       conf->vlan_id | pcp << VLAN_PRIO_SHIFT);
}

/* Takes off the Ethernet padding. Returns a drop reason. */
static unsigned int l2vpn_trim_to_ip(struct sk_buff *skb)
{
	bool v4 = skb_eth_hdr(skb)->h_proto == htons(ETH_P_IP);
	unsigned int len = ETH_HLEN;
	__be16 field;

	if (skb->len > ETH_ZLEN + VLAN_HLEN || skb_is_gso(skb))
		return 0;
	if (skb_copy_bits(skb,
			  len + (v4 ? offsetof(struct iphdr, tot_len) :
				      offsetof(struct ipv6hdr, payload_len)),
			  &field, sizeof(field)))
		return L2VPN_A_DROP_TRUNCATED;
	len += ntohs(field) + (v4 ? 0 : sizeof(struct ipv6hdr));
	if (len > skb->len || len < ETH_HLEN + sizeof(struct iphdr))
		return L2VPN_A_DROP_TRUNCATED;
	if (len == skb->len)
		return 0;
	/* A checksum that is still to be made may lie in what is cut. */
	if (skb->ip_summed == CHECKSUM_PARTIAL && skb_checksum_help(skb))
		return L2VPN_A_DROP_OFFLOAD;
	return pskb_trim(skb, len) ? L2VPN_A_DROP_NO_MEMORY : 0;
}

/* A GSO packet is one whose segmentation can wait. */
static void l2vpn_xmit_one(struct l2vpn_pw *pw,
			   const struct l2vpn_pw_conf *conf,
			   const struct l2vpn_path *path, struct sk_buff *skb,
			   u32 hash)
{
	unsigned int reason, len, header_len, longest, packets = 1;
	bool gso = skb_is_gso(skb);

	/* Not left to the NIC: those that offload checksums under MPLS look
	 * for IP right behind the labels.
	 */
	reason = L2VPN_A_DROP_OFFLOAD;
	if (!gso) {
		if (skb->ip_summed == CHECKSUM_PARTIAL &&
		    unlikely(skb_csum_hwoffload_help(skb, 0)))
			goto drop;
		skb->ip_summed = CHECKSUM_NONE;
		skb->encapsulation = 0;
	}

	reason = L2VPN_A_DROP_NO_MEMORY;
	if (conf->ip)
		__skb_pull(skb, ETH_HLEN);
	else
		skb = l2vpn_push_tags(conf, skb);
	header_len = l2vpn_header_len(conf->flow_label_tx, conf->control_word);
	if (unlikely(!skb ||
		     skb_cow_head(skb, header_len + l2vpn_path_headroom(path))))
		goto drop;

	len = skb->len;
	longest = len;
	if (gso) {
		l2vpn_gso_mark(skb, conf->ip);
		longest = l2vpn_gso_longest(skb);
		packets = skb_shinfo(skb)->gso_segs;
	}
	reason = L2VPN_A_DROP_CORE_MTU;
	if (unlikely(longest + header_len > l2vpn_path_mtu(path)))
		goto drop;

	if (likely(conf->remote_label))
		l2vpn_push_header(pw, conf, skb, hash);
	skb_scrub_packet(skb, true);
	skb->priority = 0;
	reason = l2vpn_path_xmit(path, skb, hash, conf->traffic_class,
				 conf->ttl);
	skb = NULL;
	if (unlikely(reason))
		goto drop;

	l2vpn_count_tx(pw->stats, packets, len);
	return;

drop:
	l2vpn_drop(pw->member.fwd->drops, skb, reason);
}

void l2vpn_pw_xmit(struct l2vpn_pw *pw, const struct l2vpn_pw_conf *conf,
		   struct sk_buff *skb)
{
	struct l2vpn_drops __percpu *drops = pw->member.fwd->drops;
	const struct l2vpn_path *path;
	struct sk_buff *segs, *next;
	unsigned int reason;
	u32 hash = 0;

	if (unlikely(!conf->enabled)) {
		l2vpn_drop(drops, skb, L2VPN_A_DROP_PW_DOWN);
		return;
	}
	reason = conf->ip ? l2vpn_trim_to_ip(skb) : 0;
	if (unlikely(reason)) {
		l2vpn_drop(drops, skb, reason);
		return;
	}

	/* Sequence numbers need all flows on one path. */
	if (conf->sequencing)
		hash = hash_32(pw->id, 32);
	else if (conf->flow_label_tx || l2vpn_path_wants_hash(conf->tunnel))
		hash = skb_get_hash(skb);

	path = l2vpn_path_select(conf->tunnel, hash);
	if (unlikely(!path)) {
		l2vpn_drop(drops, skb, L2VPN_A_DROP_NO_PATH);
		return;
	}

	if (skb_is_gso(skb) &&
	    (conf->sequencing || path->transport != L2VPN_TRANSPORT_MPLS ||
	     !l2vpn_gso_can_wait(skb))) {
		segs = l2vpn_gso_segment(skb);
		if (IS_ERR(segs)) {
			l2vpn_drop(drops, skb, L2VPN_A_DROP_OFFLOAD);
			return;
		}
		skb = segs;
	}

	skb_list_walk_safe(skb, skb, next) {
		skb_mark_not_on_list(skb);
		l2vpn_xmit_one(pw, conf, path, skb, hash);
	}
}

/* It goes the way of a sequenced pseudowire's data, or of one of its flows. */
unsigned int l2vpn_pw_xmit_channel(struct l2vpn_pw *pw,
				   const struct l2vpn_pw_conf *conf,
				   const void *data, unsigned int len)
{
	unsigned int labels = l2vpn_header_len(conf->flow_label_tx, false);
	struct l2vpn_pw_conf framing = *conf;
	u32 hash = hash_32(pw->id, 32);
	const struct l2vpn_path *path;
	struct sk_buff *skb;

	path = l2vpn_path_select(conf->tunnel, hash);
	if (!path)
		return L2VPN_A_DROP_NO_PATH;
	if (labels + len > l2vpn_path_mtu(path))
		return L2VPN_A_DROP_CORE_MTU;
	skb = alloc_skb(l2vpn_path_headroom(path) + labels + len, GFP_ATOMIC);
	if (!skb)
		return L2VPN_A_DROP_NO_MEMORY;
	skb_reserve(skb, l2vpn_path_headroom(path) + labels);
	skb_put_data(skb, data, len);
	skb->priority = TC_PRIO_CONTROL;
	framing.control_word = false;
	l2vpn_push_header(pw, &framing, skb, hash);
	return l2vpn_path_xmit(path, skb, hash, conf->traffic_class, conf->ttl);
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

/* Pulls all up to the payload. The pseudowire label is at @offset. */
static unsigned int l2vpn_pull_header(struct l2vpn_pw *pw,
				      const struct l2vpn_pw_conf *conf,
				      struct sk_buff *skb, unsigned int offset)
{
	unsigned int len;
	__be32 *word;
	u32 lse;

	len = offset +
	      l2vpn_header_len(conf->flow_label_rx, conf->control_word);
	if (unlikely(!pskb_may_pull(skb, len)))
		return L2VPN_A_DROP_TRUNCATED;
	word = (__be32 *)(skb->data + offset);
	l2vpn_pull_outer(skb, len);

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

/* Moves the outermost tag, if there is one, from the data to the metadata, as
 * a NIC would. skb->data is behind the Ethernet header.
 */
static unsigned int l2vpn_untag(struct sk_buff **pskb)
{
	__vlan_hwaccel_clear_tag(*pskb);
	if (!eth_type_vlan((*pskb)->protocol))
		return 0;
	*pskb = skb_vlan_untag(*pskb);
	return *pskb ? 0 : L2VPN_A_DROP_TRUNCATED;
}

/* Makes the payload look like a frame that a port has just received. */
static __always_inline unsigned int
l2vpn_parse_frame(const struct l2vpn_pw_conf *conf, struct sk_buff **pskb)
{
	struct sk_buff *skb = *pskb;
	unsigned int reason;

	if (unlikely(!pskb_may_pull(skb, ETH_HLEN)))
		return L2VPN_A_DROP_TRUNCATED;
	skb->protocol = eth_type_trans(skb, skb->dev);
	skb_reset_network_header(skb);
	skb_reset_mac_len(skb);

	reason = l2vpn_untag(pskb);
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
	skb->encapsulation = 0;
	skb->priority = 0;
	skb->dev = pw->member.fwd->dev;
	skb->skb_iif = skb->dev->ifindex;
	if (skb->ip_summed == CHECKSUM_NONE)
		skb_reset_transport_header(skb);
}

/**
 * l2vpn_decap - leave only the frame or the IP packet
 * @pw: the pseudowire that brought it
 * @conf: how it is framed
 * @pskb: the packet, which may be shared; it may be replaced, also by NULL
 * @offset: where the pseudowire label is
 * @stats: where to count it
 *
 * Return: a drop reason.
 */
unsigned int l2vpn_decap(struct l2vpn_pw *pw, const struct l2vpn_pw_conf *conf,
			 struct sk_buff **pskb, unsigned int offset,
			 struct pcpu_sw_netstats __percpu *stats)
{
	unsigned int reason, len;
	struct sk_buff *skb;

	skb = skb_share_check(*pskb, GFP_ATOMIC);
	*pskb = skb;
	if (unlikely(!skb))
		return L2VPN_A_DROP_NO_MEMORY;
	if (unlikely(l2vpn_gso_is_marked(skb) && l2vpn_gso_unmark(skb)))
		return L2VPN_A_DROP_NO_MEMORY;
	reason = l2vpn_pull_header(pw, conf, skb, offset);
	if (unlikely(reason))
		return reason;

	len = skb->len;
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

static bool l2vpn_is_for_channel(const struct l2vpn_pw_conf *conf,
				 const struct sk_buff *skb, unsigned int offset)
{
	u8 first;

	offset += l2vpn_header_len(conf->flow_label_rx, false);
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
		 !l2vpn_is_for_channel(conf, skb, how->offset))
		reason = L2VPN_A_DROP_PW_DOWN;
	else
		reason = l2vpn_decap(pw, conf, &skb, how->offset, pw->stats);

	if (unlikely(reason))
		l2vpn_pw_refuse(pw, conf, skb, reason);
	else if (conf->ip)
		l2vpn_interworking_to_ac(fwd, skb);
	else
		l2vpn_forward(&pw->member, skb);
}
