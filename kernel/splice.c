// SPDX-License-Identifier: GPL-2.0

#include <linux/if_vlan.h>
#include <linux/jhash.h>

#include "conduit.h"
#include "control_word.h"
#include "count.h"
#include "gso.h"
#include "netlink.h"
#include "path.h"
#include "splice.h"

static void l2vpn_splice_count_user(const struct l2vpn_splice *splice, int step)
{
	splice->in->users += step;
	if (splice->out)
		splice->out->users += step;
}

static int l2vpn_splice_add(struct l2vpn_splice *splice,
			    struct netlink_ext_ack *extack)
{
	struct l2vpn_net *ln = splice->in->ln;
	int err;

	splice->stats = __netdev_alloc_pcpu_stats(struct pcpu_sw_netstats,
						  GFP_KERNEL_ACCOUNT);
	if (!splice->stats)
		return -ENOMEM;
	err = xa_insert(&ln->splices, splice->id, splice, GFP_KERNEL_ACCOUNT);
	if (err)
		goto err_free;
	err = l2vpn_label_bind(ln, splice->local_label, &splice->sink, extack);
	if (err)
		goto err_erase;
	return 0;

err_erase:
	xa_erase(&ln->splices, splice->id);
err_free:
	free_percpu(splice->stats);
	return err;
}

static int l2vpn_splice_replace(struct l2vpn_splice *splice,
				struct l2vpn_splice *old,
				struct netlink_ext_ack *extack)
{
	struct l2vpn_net *ln = splice->in->ln;
	int err;

	splice->stats = old->stats;
	err = l2vpn_label_move(ln, old->local_label, splice->local_label,
			       &splice->sink, extack);
	if (err)
		return err;
	if (splice->local_label)
		l2vpn_label_rebind(ln, splice->local_label, &splice->sink);
	l2vpn_conduit_bind(old->in,
			   splice->in == old->in ? &splice->sink : NULL);
	/* The slot exists, so this cannot fail. */
	xa_store(&ln->splices, splice->id, splice, GFP_KERNEL);
	l2vpn_splice_count_user(old, -1);
	kfree_rcu(old, rcu);
	return 0;
}

int l2vpn_splice_set(const struct l2vpn_splice *settings,
		     struct l2vpn_splice *old, struct netlink_ext_ack *extack)
{
	struct l2vpn_splice *splice;
	int err;

	if (l2vpn_conduit_is_taken(settings->in, old ? &old->sink : NULL,
				   extack))
		return -EBUSY;
	splice = kmemdup(settings, sizeof(*splice), GFP_KERNEL_ACCOUNT);
	if (!splice)
		return -ENOMEM;
	splice->sink.kind = L2VPN_SINK_SPLICE;
	err = old ? l2vpn_splice_replace(splice, old, extack) :
		    l2vpn_splice_add(splice, extack);
	if (err) {
		kfree(splice);
		return err;
	}
	l2vpn_splice_count_user(splice, 1);
	l2vpn_conduit_bind(splice->in, &splice->sink);
	l2vpn_nl_splice_changed(splice);
	return 0;
}

static void l2vpn_splice_free_rcu(struct rcu_head *head)
{
	struct l2vpn_splice *splice =
		container_of(head, struct l2vpn_splice, rcu);

	free_percpu(splice->stats);
	kfree(splice);
}

void l2vpn_splice_del(struct l2vpn_splice *splice)
{
	struct l2vpn_net *ln = splice->in->ln;

	l2vpn_label_unbind(ln, splice->local_label);
	l2vpn_conduit_bind(splice->in, NULL);
	xa_erase(&ln->splices, splice->id);
	l2vpn_splice_count_user(splice, -1);
	l2vpn_nl_splice_deleted(splice);
	call_rcu(&splice->rcu, l2vpn_splice_free_rcu);
}

/* Reads the packet's label into @lse. @flow is the flow label, or else that one.
 * Returns a drop reason.
 */
static unsigned int l2vpn_splice_parse(struct sk_buff *skb, u32 *lse, u32 *flow)
{
	const __be32 *stack;

	if (unlikely(!pskb_may_pull(skb, 2 * MPLS_HLEN)))
		return L2VPN_A_DROP_TRUNCATED;
	stack = (const __be32 *)skb->data;
	*lse = ntohl(stack[0]);
	*flow = l2vpn_lse_label(*lse & MPLS_LS_S_MASK ? *lse : ntohl(stack[1]));

	return (*lse & MPLS_LS_TTL_MASK) <= 1 ? L2VPN_A_DROP_TTL_EXPIRED : 0;
}

static void l2vpn_splice_drop(const struct l2vpn_splice *splice,
			      struct sk_buff *skb, unsigned int reason)
{
	l2vpn_drop(splice->in->ln->drops, skb, reason);
}

static unsigned int l2vpn_splice_header_len(const struct l2vpn_splice *splice)
{
	return MPLS_HLEN + L2VPN_CW_LEN * splice->control_word;
}

/* Leaves only the frame. Returns a drop reason. */
static noinline unsigned int
l2vpn_splice_unwrap(const struct l2vpn_splice *splice, struct sk_buff *skb)
{
	const __be32 *header = (const __be32 *)skb->data;
	unsigned int reason = 0;

	if (!(header[0] & htonl(MPLS_LS_S_MASK)))
		return L2VPN_A_DROP_LABEL_STACK;
	__skb_pull(skb, l2vpn_splice_header_len(splice));
	if (splice->control_word)
		reason = l2vpn_cw_apply(skb, ntohl(header[1]));
	return reason ?: skb->len < ETH_HLEN ? L2VPN_A_DROP_TRUNCATED : 0;
}

/* A GSO packet counts as its @packets segments, and is known to fit. */
static __always_inline void l2vpn_splice_xmit(const struct l2vpn_splice *splice,
					      const struct l2vpn_path *path,
					      struct sk_buff *skb, u32 hash,
					      unsigned int packets)
{
	unsigned int len = skb->len, reason;

	if (unlikely(len > l2vpn_path_mtu(path) && !skb_is_gso(skb))) {
		l2vpn_splice_drop(splice, skb, L2VPN_A_DROP_CORE_MTU);
		return;
	}
	reason = splice->remote_label ? 0 : l2vpn_splice_unwrap(splice, skb);
	if (unlikely(reason)) {
		l2vpn_splice_drop(splice, skb, reason);
		return;
	}
	reason = l2vpn_path_xmit(path, skb, hash, splice->traffic_class,
				 splice->ttl);
	if (unlikely(reason))
		l2vpn_splice_drop(splice, NULL, reason);
	else
		l2vpn_count_rx(splice->stats, packets, len - MPLS_HLEN);
}

/* A packet that a virtual link has left whole is segmented if it is to go over
 * IP, or if its segments may be too long. Returns a drop reason, or consumes it.
 */
static noinline unsigned int
l2vpn_splice_xmit_gso(const struct l2vpn_splice *splice,
		      const struct l2vpn_path *path, struct sk_buff *skb,
		      u32 hash)
{
	struct sk_buff *next;

	if (!l2vpn_gso_is_deferred(skb))
		return L2VPN_A_DROP_OFFLOAD;
	if (path->transport == L2VPN_TRANSPORT_MPLS &&
	    l2vpn_gso_longest(skb) <= l2vpn_path_mtu(path)) {
		l2vpn_splice_xmit(splice, path, skb, hash,
				  l2vpn_packets_in(skb));
		return 0;
	}

	skb->protocol = htons(ETH_P_MPLS_UC);
	skb_reset_mac_header(skb);
	skb_reset_network_header(skb);
	if (l2vpn_gso_segment(&skb))
		return L2VPN_A_DROP_OFFLOAD;
	l2vpn_for_each_segment(skb, next) {
		if (skb_cow_head(skb, l2vpn_path_headroom(path)))
			l2vpn_splice_drop(splice, skb, L2VPN_A_DROP_NO_MEMORY);
		else
			l2vpn_splice_xmit(splice, path, skb, hash, 1);
	}
	return 0;
}

/* Returns a drop reason, or consumes the packet. */
static unsigned int l2vpn_splice_swap(const struct l2vpn_splice *splice,
				      struct sk_buff *skb,
				      const struct l2vpn_arrival *how)
{
	const struct l2vpn_path *path;
	unsigned int reason;
	u32 lse, hash;

	reason = l2vpn_splice_parse(skb, &lse, &hash);
	if (unlikely(reason))
		return reason;
	hash = l2vpn_path_wants_hash(splice->out) ? jhash_1word(hash, 0) : 0;
	path = l2vpn_path_select(splice->out, hash);
	if (unlikely(!path))
		return L2VPN_A_DROP_NO_PATH;
	if (unlikely(skb_cow(skb, l2vpn_path_headroom(path))))
		return L2VPN_A_DROP_NO_MEMORY;

	lse = splice->remote_label << MPLS_LS_LABEL_SHIFT |
	      ((lse & ~MPLS_LS_LABEL_MASK) - 1);
	*(__be32 *)skb->data = htonl(lse);
	__vlan_hwaccel_clear_tag(skb);
	skb->encapsulation = 0;
	/* From MPLS to MPLS it meets no IP stack, and is like any in transit. */
	if (how->transport == L2VPN_TRANSPORT_MPLS &&
	    path->transport == L2VPN_TRANSPORT_MPLS)
		skb_clear_tstamp(skb);
	else
		skb_scrub_packet(skb, true);
	if (unlikely(skb_is_gso(skb)))
		return l2vpn_splice_xmit_gso(splice, path, skb, hash);
	l2vpn_splice_xmit(splice, path, skb, hash, 1);
	return 0;
}

void l2vpn_splice_rcv(const struct l2vpn_splice *splice, struct sk_buff *skb,
		      const struct l2vpn_arrival *how)
{
	unsigned int reason;

	if (unlikely(!l2vpn_tunnel_matches(splice->in, how)))
		reason = L2VPN_A_DROP_WRONG_SOURCE;
	else if (unlikely(!splice->out))
		reason = L2VPN_A_DROP_PW_DOWN;
	else
		reason = l2vpn_splice_swap(splice, skb, how);
	if (unlikely(reason))
		l2vpn_splice_drop(splice, skb, reason);
}

/* It gets the header that a labelled packet has, and then goes the same way. */
static void l2vpn_splice_wrap(const struct l2vpn_splice *splice,
			      struct sk_buff *skb)
{
	const struct l2vpn_arrival how = { L2VPN_TRANSPORT_DEVICE,
					   splice->in->peer };
	u32 word = l2vpn_cw_for(skb->len);
	unsigned int reason = l2vpn_finish_checksum(skb);
	__be32 *header;

	if (unlikely(reason ||
		     skb_cow_head(skb, l2vpn_splice_header_len(splice)))) {
		l2vpn_splice_drop(splice, skb,
				  reason ?: L2VPN_A_DROP_NO_MEMORY);
		return;
	}
	header = __skb_push(skb, l2vpn_splice_header_len(splice));
	header[0] = l2vpn_lse(0, splice->traffic_class, U8_MAX, true);
	if (splice->control_word)
		header[1] = htonl(word);
	l2vpn_splice_rcv(splice, skb, &how);
}

void l2vpn_splice_rcv_frame(const struct l2vpn_splice *splice,
			    struct sk_buff *skb)
{
	struct sk_buff *next;

	if (skb_is_gso(skb) && l2vpn_gso_segment(&skb)) {
		l2vpn_splice_drop(splice, skb, L2VPN_A_DROP_OFFLOAD);
		return;
	}
	l2vpn_for_each_segment(skb, next)
		l2vpn_splice_wrap(splice, skb);
}
