// SPDX-License-Identifier: GPL-2.0
/* A network device for the tests, which receives the frames of the link that is
 * enslaved to it as the skbs that other drivers might have made of them.
 *
 *	ip link add eth1 type shaper
 *	ip link set wire1 master eth1
 *
 * The bytes stay the same. Where they lie, what is known of their checksum, who
 * else holds the skb and all of its metadata are drawn at random, from a seed that
 * is the device's address when it gets its link. If somebody writes to data that
 * the shaper still holds, that is counted in rx_crc_errors.
 */

#include <linux/etherdevice.h>
#include <linux/if_vlan.h>
#include <linux/module.h>
#include <linux/prandom.h>
#include <net/rtnetlink.h>

#define SHAPER_FEATURES                                                      \
	(NETIF_F_SG | NETIF_F_FRAGLIST | NETIF_F_HW_CSUM | NETIF_F_HIGHDMA | \
	 NETIF_F_GSO_SOFTWARE)

struct shaper {
	struct net_device __rcu *link;
	spinlock_t lock; /* all that follows */
	struct rnd_state random;
	struct sk_buff *held; /* shared with the stack, or a clone */
	struct sk_buff *expected; /* a copy of a held clone */
};

static u32 shaper_below(struct shaper *shaper, u32 limit)
{
	return prandom_u32_state(&shaper->random) % limit;
}

/* Short pieces are the interesting ones, as they split headers. */
static unsigned int shaper_piece(struct shaper *shaper, unsigned int left)
{
	return 1 + shaper_below(shaper, shaper_below(shaper, 2) ?
						min(left, 64U) :
						left);
}

static bool shaper_add_pages(struct shaper *shaper, struct sk_buff *skb,
			     const struct sk_buff *from, unsigned int end)
{
	unsigned int i, len, at;
	struct page *page;

	for (i = 0; skb->len < end; i++) {
		len = end - skb->len;
		if (i < 3)
			len = shaper_piece(shaper, len);
		len = min_t(unsigned int, len, PAGE_SIZE);
		at = shaper_below(shaper, PAGE_SIZE - len + 1);
		page = i < MAX_SKB_FRAGS ? alloc_page(GFP_ATOMIC) : NULL;
		if (!page)
			return false;
		skb_copy_bits(from, skb->len, page_address(page) + at, len);
		skb_add_rx_frag(skb, i, page, at, len, PAGE_SIZE);
	}
	return true;
}

static bool shaper_add_list(struct shaper *shaper, struct sk_buff *skb,
			    const struct sk_buff *from)
{
	struct sk_buff **tail = &skb_shinfo(skb)->frag_list;
	unsigned int len;

	for (; skb->len < from->len; tail = &(*tail)->next) {
		len = shaper_piece(shaper, from->len - skb->len);
		*tail = alloc_skb(len, GFP_ATOMIC);
		if (!*tail)
			return false;
		skb_copy_bits(from, skb->len, skb_put(*tail, len), len);
		skb->len += len;
		skb->data_len += len;
		skb->truesize += (*tail)->truesize;
	}
	return true;
}

/* A copy of the frame at @from->data, in a linear part, pages and a frag_list. */
static struct sk_buff *shaper_scatter(struct shaper *shaper,
				      const struct sk_buff *from)
{
	unsigned int headroom =
		shaper_below(shaper, 2) * shaper_below(shaper, 100);
	unsigned int linear = ETH_HLEN, paged = from->len;
	struct sk_buff *skb;

	/* Whoever leaves a checksum to be made has its header in the linear part. */
	if (from->ip_summed == CHECKSUM_PARTIAL)
		linear = min_t(unsigned int, from->len,
			       skb_checksum_start_offset(from) + 60);
	if (!shaper_below(shaper, 4) && from->len < PAGE_SIZE)
		linear = from->len;
	else if (linear < from->len && shaper_below(shaper, 3))
		linear += shaper_piece(shaper, min(from->len - linear, 2000U));
	/* The segmenters take only such a frag_list as GRO makes. */
	if (!skb_is_gso(from) && !shaper_below(shaper, 3))
		paged = linear + shaper_below(shaper, from->len - linear + 1);

	skb = alloc_skb(headroom + linear, GFP_ATOMIC);
	if (!skb)
		return NULL;
	skb_reserve(skb, headroom);
	skb_copy_bits(from, 0, skb_put(skb, linear), linear);
	if (shaper_add_pages(shaper, skb, from, paged) &&
	    shaper_add_list(shaper, skb, from))
		return skb;
	kfree_skb(skb);
	return NULL;
}

/* @skb is at its network header, and @from at its Ethernet header. */
static void shaper_describe(struct shaper *shaper, struct sk_buff *skb,
			    const struct sk_buff *from)
{
	if (from->ip_summed == CHECKSUM_PARTIAL) {
		skb->ip_summed = CHECKSUM_PARTIAL;
		skb->csum_start =
			skb->mac_header + skb_checksum_start_offset(from);
		skb->csum_offset = from->csum_offset;
		skb->transport_header = skb->csum_start;
	} else if (!shaper_below(shaper, 3)) {
		skb->ip_summed = CHECKSUM_COMPLETE;
		skb->csum = skb_checksum(skb, 0, skb->len, 0);
	} else {
		skb->ip_summed = shaper_below(shaper, 2) ?
					 CHECKSUM_UNNECESSARY :
					 CHECKSUM_NONE;
	}
	if (skb_is_gso(from)) {
		skb_shinfo(skb)->gso_size = skb_shinfo(from)->gso_size;
		skb_shinfo(skb)->gso_segs = skb_shinfo(from)->gso_segs;
		skb_shinfo(skb)->gso_type = skb_shinfo(from)->gso_type;
		skb->inner_protocol = from->inner_protocol;
		skb->inner_network_header =
			skb->mac_header + skb_inner_network_offset(from);
		skb->inner_transport_header = skb->csum_start;
	}
	if (skb_vlan_tag_present(from))
		__vlan_hwaccel_copy_tag(skb, from);

	skb_set_hash(skb,
		     shaper_below(shaper, 2) * shaper_below(shaper, U32_MAX),
		     shaper_below(shaper, PKT_HASH_TYPE_L4 + 1));
	skb->queue_mapping = shaper_below(shaper, 64);
	skb->mark = shaper_below(shaper, 8);
	skb->tstamp = shaper_below(shaper, 2) ? ktime_get_real() : 0;
	prandom_bytes_state(&shaper->random, skb->cb, sizeof(skb->cb));
}

static bool shaper_differs(const struct sk_buff *skb,
			   const struct sk_buff *linear)
{
	unsigned int at, len;
	u8 piece[64];

	for (at = 0; at < linear->len; at += len) {
		len = min_t(unsigned int, linear->len - at, sizeof(piece));
		if (skb_copy_bits(skb, at, piece, len) ||
		    memcmp(piece, linear->data + at, len))
			return true;
	}
	return false;
}

static void shaper_let_go(struct net_device *dev)
{
	struct shaper *shaper = netdev_priv(dev);

	if (shaper->expected && shaper_differs(shaper->held, shaper->expected))
		dev->stats.rx_crc_errors++;
	consume_skb(shaper->held);
	consume_skb(shaper->expected);
	shaper->held = NULL;
	shaper->expected = NULL;
}

/* Keeps a hold on @skb until the next frame, as a capture or pktgen might. */
static void shaper_hold(struct shaper *shaper, struct sk_buff *skb)
{
	u32 choice = shaper_below(shaper, 4);

	if (choice == 0) {
		shaper->held = skb_get(skb);
	} else if (choice == 1) {
		shaper->held = skb_clone(skb, GFP_ATOMIC);
		if (!shaper->held)
			return;
		skb_push(shaper->held, ETH_HLEN);
		shaper->expected = skb_copy(shaper->held, GFP_ATOMIC);
	}
}

static rx_handler_result_t shaper_rcv(struct sk_buff **pskb)
{
	struct net_device *dev = rcu_dereference((*pskb)->dev->rx_handler_data);
	struct sk_buff *from = skb_share_check(*pskb, GFP_ATOMIC), *skb;
	struct shaper *shaper = netdev_priv(dev);

	if (!from)
		return RX_HANDLER_CONSUMED;
	skb_push(from, ETH_HLEN);
	spin_lock(&shaper->lock);
	shaper_let_go(dev);
	skb = shaper_scatter(shaper, from);
	if (skb) {
		skb->protocol = eth_type_trans(skb, dev);
		skb_reset_network_header(skb);
		skb_reset_mac_len(skb);
		shaper_describe(shaper, skb, from);
		shaper_hold(shaper, skb);
	}
	spin_unlock(&shaper->lock);
	consume_skb(from);
	*pskb = skb;
	return skb ? RX_HANDLER_ANOTHER : RX_HANDLER_CONSUMED;
}

static netdev_tx_t shaper_xmit(struct sk_buff *skb, struct net_device *dev)
{
	struct shaper *shaper = netdev_priv(dev);
	struct net_device *link = rcu_dereference_bh(shaper->link);

	if (link) {
		skb->dev = link;
		dev_queue_xmit(skb);
	} else {
		kfree_skb(skb);
	}
	return NETDEV_TX_OK;
}

static int shaper_add_link(struct net_device *dev, struct net_device *link,
			   struct netlink_ext_ack *extack)
{
	struct shaper *shaper = netdev_priv(dev);
	int err;

	if (rtnl_dereference(shaper->link))
		return -EBUSY;
	prandom_seed_state(&shaper->random, ether_addr_to_u64(dev->dev_addr));
	err = netdev_master_upper_dev_link(link, dev, NULL, NULL, extack);
	if (err)
		return err;
	err = netdev_rx_handler_register(link, shaper_rcv, dev);
	if (err)
		netdev_upper_dev_unlink(link, dev);
	else
		rcu_assign_pointer(shaper->link, link);
	return err;
}

static int shaper_del_link(struct net_device *dev, struct net_device *link)
{
	struct shaper *shaper = netdev_priv(dev);

	RCU_INIT_POINTER(shaper->link, NULL);
	netdev_rx_handler_unregister(link);
	netdev_upper_dev_unlink(link, dev);
	shaper_let_go(dev);
	return 0;
}

static int shaper_init(struct net_device *dev)
{
	netdev_lockdep_set_classes(dev);
	return 0;
}

static void shaper_uninit(struct net_device *dev)
{
	struct shaper *shaper = netdev_priv(dev);
	struct net_device *link = rtnl_dereference(shaper->link);

	if (link)
		shaper_del_link(dev, link);
}

static const struct net_device_ops shaper_ops = {
	.ndo_init = shaper_init,
	.ndo_uninit = shaper_uninit,
	.ndo_start_xmit = shaper_xmit,
	.ndo_set_mac_address = eth_mac_addr,
	.ndo_features_check = passthru_features_check,
	.ndo_add_slave = shaper_add_link,
	.ndo_del_slave = shaper_del_link,
};

static void shaper_setup(struct net_device *dev)
{
	struct shaper *shaper = netdev_priv(dev);

	ether_setup(dev);
	eth_hw_addr_random(dev);
	dev->netdev_ops = &shaper_ops;
	dev->needs_free_netdev = true;
	dev->max_mtu = ETH_MAX_MTU;
	dev->priv_flags |= IFF_NO_QUEUE;
	dev->features |= SHAPER_FEATURES;
	dev->vlan_features = SHAPER_FEATURES;
	dev->mpls_features = SHAPER_FEATURES;
	l2vpn_compat_set_lltx_netns_local(dev);
	spin_lock_init(&shaper->lock);
}

static struct rtnl_link_ops shaper_link_ops = {
	.kind = "shaper",
	.priv_size = sizeof(struct shaper),
	.setup = shaper_setup,
};

static int shaper_event(struct notifier_block *nb, unsigned long event,
			void *ptr)
{
	struct net_device *link = netdev_notifier_info_to_dev(ptr);

	if (event == NETDEV_UNREGISTER &&
	    rcu_access_pointer(link->rx_handler) == shaper_rcv)
		shaper_del_link(rtnl_dereference(link->rx_handler_data), link);
	return NOTIFY_DONE;
}

static struct notifier_block shaper_notifier = {
	.notifier_call = shaper_event,
};

static int __init shaper_load(void)
{
	int err = register_netdevice_notifier(&shaper_notifier);

	if (err)
		return err;
	err = rtnl_link_register(&shaper_link_ops);
	if (err)
		unregister_netdevice_notifier(&shaper_notifier);
	return err;
}

static void __exit shaper_unload(void)
{
	rtnl_link_unregister(&shaper_link_ops);
	unregister_netdevice_notifier(&shaper_notifier);
}

module_init(shaper_load);
module_exit(shaper_unload);

MODULE_DESCRIPTION("Receives a link's frames as skbs of many shapes, for tests");
MODULE_LICENSE("GPL");
