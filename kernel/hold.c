// SPDX-License-Identifier: GPL-2.0
#include "charge.h"
#include "gso.h"
#include "ipls.h"
#include "port.h"

#define L2VPN_HOLD_TIME HZ
#define L2VPN_HOLD_BYTES SZ_256K

struct l2vpn_hold_cb {
	u64 mac;
	unsigned long expires;
	int ifindex; /* of its circuit, which may go meanwhile */
	unsigned int reason;
};

#define L2VPN_HOLD_CB(skb) ((struct l2vpn_hold_cb *)(skb)->cb)

static struct l2vpn_lan *l2vpn_hold_lan(struct l2vpn_hold *hold)
{
	return container_of(hold, struct l2vpn_lan, hold);
}

static void l2vpn_hold_unlink(struct l2vpn_hold *hold, struct sk_buff *skb)
{
	__skb_unlink(skb, &hold->queue);
	hold->bytes -= skb->truesize;
}

/* Drops what is too old or too much, and sees to the rest later. */
static void l2vpn_hold_trim(struct l2vpn_hold *hold)
{
	struct sk_buff *skb;

	while ((skb = skb_peek(&hold->queue))) {
		if (hold->bytes <= L2VPN_HOLD_BYTES &&
		    time_before(jiffies, L2VPN_HOLD_CB(skb)->expires)) {
			schedule_delayed_work(&hold->expiry,
					      L2VPN_HOLD_TIME / 4);
			break;
		}
		l2vpn_hold_unlink(hold, skb);
		l2vpn_drop(l2vpn_hold_lan(hold)->fwd.drops, skb,
			   L2VPN_HOLD_CB(skb)->reason);
	}
}

static void l2vpn_hold_expire(struct work_struct *work)
{
	struct l2vpn_hold *hold =
		container_of(work, struct l2vpn_hold, expiry.work);

	spin_lock_bh(&hold->queue.lock);
	l2vpn_hold_trim(hold);
	spin_unlock_bh(&hold->queue.lock);
}

/* A frame that waits must not pin its sender's pages, and somebody has to pay for
 * it. Consumes @skb, and returns NULL for lack of memory.
 */
static struct sk_buff *l2vpn_hold_copy(const struct l2vpn_forwarder *fwd,
				       struct sk_buff *skb)
{
	struct mem_cgroup *before = set_active_memcg(fwd->memcg);
	struct sk_buff *copy = skb_copy(skb, L2VPN_GFP_WITHIN_LIMIT);

	set_active_memcg(before);
	consume_skb(skb);
	return copy;
}

static void l2vpn_hold_one(const struct l2vpn_circuit *from,
			   struct sk_buff *skb, const u8 *mac,
			   unsigned int reason)
{
	struct l2vpn_lan *lan = l2vpn_lan(from->member.fwd);
	struct l2vpn_hold *hold = &lan->hold;
	u64 key = ether_addr_to_u64(mac);
	bool late;

	skb = l2vpn_hold_copy(&lan->fwd, skb);
	if (!skb) {
		l2vpn_drop(lan->fwd.drops, NULL, L2VPN_A_DROP_NO_MEMORY);
		return;
	}
	BUILD_BUG_ON(sizeof(struct l2vpn_hold_cb) > sizeof(skb->cb));
	*L2VPN_HOLD_CB(skb) = (struct l2vpn_hold_cb){
		.mac = key,
		.expires = jiffies + L2VPN_HOLD_TIME,
		.ifindex = from->dev->ifindex,
		.reason = reason,
	};
	skb_dst_drop(skb);
	nf_reset_ct(skb);
	skb->dev = lan->fwd.dev;

	spin_lock(&hold->queue.lock);
	/* If it came just now, its release may have missed this frame. */
	late = reason == L2VPN_A_DROP_UNKNOWN_UNICAST &&
	       l2vpn_fdb_find(&lan->fdb, mac);
	__skb_queue_tail(&hold->queue, skb);
	hold->bytes += skb->truesize;
	l2vpn_hold_trim(hold);
	spin_unlock(&hold->queue.lock);
	if (late)
		l2vpn_hold_release(hold, key);
}

void l2vpn_hold(const struct l2vpn_circuit *from, struct sk_buff *skb,
		const u8 *mac, unsigned int reason)
{
	u8 awaited[ETH_ALEN] __aligned(2);
	struct sk_buff *next;

	/* @mac lies in the frame. */
	ether_addr_copy(awaited, mac);
	if (skb_is_gso(skb) && l2vpn_gso_segment(&skb)) {
		l2vpn_drop(from->member.fwd->drops, skb, L2VPN_A_DROP_OFFLOAD);
		return;
	}
	l2vpn_for_each_segment(skb, next)
		l2vpn_hold_one(from, skb, awaited, reason);
}

static void l2vpn_hold_resume(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct l2vpn_circuit *from = NULL;
	struct net_device *dev;

	dev = dev_get_by_index_rcu(dev_net(fwd->dev),
				   L2VPN_HOLD_CB(skb)->ifindex);
	if (dev)
		from = dev == fwd->dev ? &fwd->host : l2vpn_port_of(dev);
	if (from && from->member.fwd == fwd)
		l2vpn_ipls_from_circuit(from, skb, true);
	else
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_AC_DOWN);
}

void l2vpn_hold_release(struct l2vpn_hold *hold, u64 mac)
{
	struct sk_buff *skb, *next;
	struct sk_buff_head ready;

	__skb_queue_head_init(&ready);
	spin_lock(&hold->queue.lock);
	skb_queue_walk_safe(&hold->queue, skb, next)
	{
		if (L2VPN_HOLD_CB(skb)->mac == mac) {
			l2vpn_hold_unlink(hold, skb);
			__skb_queue_tail(&ready, skb);
		}
	}
	spin_unlock(&hold->queue.lock);

	while ((skb = __skb_dequeue(&ready)))
		l2vpn_hold_resume(&l2vpn_hold_lan(hold)->fwd, skb);
}

void l2vpn_hold_init(struct l2vpn_hold *hold)
{
	skb_queue_head_init(&hold->queue);
	INIT_DELAYED_WORK(&hold->expiry, l2vpn_hold_expire);
}

void l2vpn_hold_destroy(struct l2vpn_hold *hold)
{
	cancel_delayed_work_sync(&hold->expiry);
	__skb_queue_purge(&hold->queue);
}
