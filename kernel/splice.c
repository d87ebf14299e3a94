// SPDX-License-Identifier: GPL-2.0

#include <linux/if_vlan.h>
#include <linux/jhash.h>

#include "count.h"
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
	l2vpn_label_rebind(ln, splice->local_label, &splice->sink);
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
	xa_erase(&ln->splices, splice->id);
	l2vpn_splice_count_user(splice, -1);
	l2vpn_nl_splice_deleted(splice);
	call_rcu(&splice->rcu, l2vpn_splice_free_rcu);
}

/* Leaves the packet at its label, which is @lse. The hash is that of the flow
 * label, if there is one. Returns a drop reason.
 */
static unsigned int l2vpn_splice_parse(struct sk_buff *skb, unsigned int offset,
				       u32 *lse, u32 *hash)
{
	const __be32 *stack;

	if (unlikely(!pskb_may_pull(skb, offset + 2 * MPLS_HLEN)))
		return L2VPN_A_DROP_TRUNCATED;
	l2vpn_pull_outer(skb, offset);
	stack = (const __be32 *)skb->data;
	*lse = ntohl(stack[0]);
	*hash = jhash_1word(
		l2vpn_lse_label(*lse & MPLS_LS_S_MASK ? *lse : ntohl(stack[1])),
		0);

	if (unlikely((*lse & MPLS_LS_TTL_MASK) <= 1))
		return L2VPN_A_DROP_TTL_EXPIRED;
	if (unlikely(skb_is_gso(skb) || (skb->ip_summed == CHECKSUM_PARTIAL &&
					 skb_checksum_help(skb))))
		return L2VPN_A_DROP_OFFLOAD;
	return 0;
}

/* Returns a drop reason, and in @pskb what is left to free. */
static unsigned int l2vpn_splice_swap(const struct l2vpn_splice *splice,
				      struct sk_buff **pskb,
				      unsigned int offset)
{
	struct sk_buff *skb = skb_share_check(*pskb, GFP_ATOMIC);
	const struct l2vpn_path *path;
	unsigned int reason, len;
	u32 lse, hash;

	*pskb = skb;
	if (unlikely(!skb))
		return L2VPN_A_DROP_NO_MEMORY;
	reason = l2vpn_splice_parse(skb, offset, &lse, &hash);
	if (unlikely(reason))
		return reason;
	path = l2vpn_path_select(splice->out, hash);
	if (unlikely(!path))
		return L2VPN_A_DROP_NO_PATH;
	if (unlikely(skb->len > l2vpn_path_mtu(path)))
		return L2VPN_A_DROP_CORE_MTU;
	if (unlikely(skb_cow(skb, l2vpn_path_headroom(path))))
		return L2VPN_A_DROP_NO_MEMORY;

	lse = splice->remote_label << MPLS_LS_LABEL_SHIFT |
	      ((lse & ~MPLS_LS_LABEL_MASK) - 1);
	*(__be32 *)skb->data = htonl(lse);
	len = skb->len - MPLS_HLEN;
	__vlan_hwaccel_clear_tag(skb);
	skb_scrub_packet(skb, true);
	skb->encapsulation = 0;
	skb->priority = 0;

	*pskb = NULL;
	reason = l2vpn_path_xmit(path, skb, hash, splice->traffic_class,
				 splice->ttl);
	if (likely(!reason))
		l2vpn_count_rx(splice->stats, len);
	return reason;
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
		reason = l2vpn_splice_swap(splice, &skb, how->offset);
	if (unlikely(reason))
		l2vpn_drop(splice->in->ln->drops, skb, reason);
}
