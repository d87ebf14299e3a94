// SPDX-License-Identifier: GPL-2.0
/* Sending on a pseudowire. From the top down, a packet is:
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
#include "forwarder.h"
#include "gso.h"
#include "label.h"
#include "path.h"
#include "pw.h"

/* How long a CPU waits for its turn on a pseudowire with sequence numbers. */
#define L2VPN_SEQUENCE_PATIENCE (HZ / 10)

static u16 l2vpn_sequence_take(struct l2vpn_pw *pw)
{
	int sequence = atomic_read(&pw->tx_sequence);

	while (!atomic_try_cmpxchg(&pw->tx_sequence, &sequence,
				   l2vpn_sequence_after(sequence)))
		;
	return sequence;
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
	if (l2vpn_finish_checksum(skb))
		return L2VPN_A_DROP_OFFLOAD;
	return pskb_trim(skb, len) ? L2VPN_A_DROP_NO_MEMORY : 0;
}

/* Forgets what the customer's side knew about the packet. The hash of the flow
 * stays, so that qdiscs and bonds can tell flows apart. But to them, and to the
 * choice of a queue, all packets with sequence numbers have to look like one flow.
 */
static void l2vpn_leave_for_core(const struct l2vpn_pw_conf *conf,
				 struct sk_buff *skb, u32 hash)
{
	skb_scrub_packet(skb, true);
	skb->priority = 0;
	skb_set_queue_mapping(skb, 0);
	if (likely(!conf->sequencing))
		return;
	skb_orphan(skb);
	skb->tstamp = 0;
	__skb_set_sw_hash(skb, hash, true);
	l2vpn_compat_set_sender_cpu(skb, reciprocal_scale(hash, nr_cpu_ids));
}

/* A GSO packet is one whose segmentation is deferred. */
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
	if (!gso) {
		reason = l2vpn_finish_checksum(skb);
		if (unlikely(reason))
			goto drop;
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
		l2vpn_gso_defer(skb, conf->ip);
		longest = l2vpn_gso_longest(skb);
		packets = skb_shinfo(skb)->gso_segs;
	}
	reason = L2VPN_A_DROP_CORE_MTU;
	if (unlikely(longest + header_len > l2vpn_path_mtu(path)))
		goto drop;

	if (likely(conf->remote_label))
		l2vpn_push_header(pw, conf, skb, hash);
	l2vpn_leave_for_core(conf, skb, hash);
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

/* If the segments may be too long, each is measured and counted on its own. */
static bool l2vpn_may_stay_whole(const struct l2vpn_pw_conf *conf,
				 const struct l2vpn_path *path,
				 const struct sk_buff *skb)
{
	int growth = l2vpn_header_len(conf->flow_label_tx, conf->control_word) +
		     VLAN_HLEN * (skb_vlan_tag_present(skb) + conf->tagged) -
		     ETH_HLEN * conf->ip;

	return !conf->sequencing && path->transport == L2VPN_TRANSPORT_MPLS &&
	       l2vpn_gso_can_defer(skb) &&
	       l2vpn_gso_longest(skb) + growth <= l2vpn_path_mtu(path);
}

static void l2vpn_xmit_list(struct l2vpn_pw *pw,
			    const struct l2vpn_pw_conf *conf,
			    const struct l2vpn_path *path, struct sk_buff *skb,
			    u32 hash)
{
	struct sk_buff *next;

	l2vpn_for_each_segment(skb, next)
		l2vpn_xmit_one(pw, conf, path, skb, hash);
}

/* For a frame that gets sequence numbers, or may have to be segmented. */
static noinline void l2vpn_xmit_many(struct l2vpn_pw *pw,
				     const struct l2vpn_pw_conf *conf,
				     const struct l2vpn_path *path,
				     struct sk_buff *skb, u32 hash)
{
	unsigned long deadline = jiffies + L2VPN_SEQUENCE_PATIENCE;

	if (skb_is_gso(skb) && !l2vpn_may_stay_whole(conf, path, skb) &&
	    l2vpn_gso_segment(&skb)) {
		l2vpn_drop(pw->member.fwd->drops, skb, L2VPN_A_DROP_OFFLOAD);
		return;
	}

	/* Packets have to be queued in the order of their numbers. But the lock is
	 * held while other devices take theirs, and those may be stacked on this
	 * service in a loop. So a CPU gives up in the end, and risks the order.
	 */
	while (conf->sequencing) {
		if (spin_trylock(&pw->tx_order)) {
			l2vpn_xmit_list(pw, conf, path, skb, hash);
			spin_unlock(&pw->tx_order);
			return;
		}
		if (time_after(jiffies, deadline))
			break;
		cpu_relax();
	}
	l2vpn_xmit_list(pw, conf, path, skb, hash);
}

void l2vpn_pw_xmit(struct l2vpn_pw *pw, const struct l2vpn_pw_conf *conf,
		   struct sk_buff *skb)
{
	struct l2vpn_drops __percpu *drops = pw->member.fwd->drops;
	const struct l2vpn_path *path;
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

	if (unlikely(conf->sequencing || skb_is_gso(skb)))
		l2vpn_xmit_many(pw, conf, path, skb, hash);
	else
		l2vpn_xmit_one(pw, conf, path, skb, hash);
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
