// SPDX-License-Identifier: GPL-2.0

#include "count.h"
#include "entry.h"
#include "lan.h"
#include "merge.h"
#include "port.h"

/* A shorter frame is most likely a bare acknowledgement. */
#define L2VPN_MERGE_SHORTEST 128

/* Whether GRO can do nothing for the frame, and has none that it could overtake.
 * If a frame is lost on the way, the count stays up, which only costs time.
 */
static bool l2vpn_merge_is_useless(const struct l2vpn_forwarder *fwd,
				   const struct sk_buff *skb)
{
	return (skb->len < L2VPN_MERGE_SHORTEST || skb_is_gso(skb)) &&
	       !this_cpu_read(*fwd->merging);
}

/* Whatever else receives on the device would take the frame for the host's. */
static bool l2vpn_merge_is_possible(const struct net_device *dev)
{
	return !netif_elide_gro(dev) &&
	       !(dev->features & NETIF_F_GRO_FRAGLIST) &&
	       list_empty(&dev->ptype_all) &&
	       !rcu_access_pointer(dev->rx_handler) &&
	       !l2vpn_compat_filters_ingress(dev);
}

void l2vpn_merge(const struct l2vpn_circuit *port, struct sk_buff *skb)
{
	struct l2vpn_forwarder *fwd = port->member.fwd;
	unsigned int segments = l2vpn_packets_in(skb);

	if (l2vpn_merge_is_useless(fwd, skb) ||
	    !l2vpn_merge_is_possible(fwd->dev)) {
		l2vpn_port_xmit(port, skb);
		return;
	}
	if (skb_vlan_tag_present(skb))
		skb = __vlan_hwaccel_push_inside(skb);
	/* A clone would go round the cells, and so out of its flow's order. */
	if (unlikely(!skb || skb_unclone(skb, GFP_ATOMIC))) {
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_NO_MEMORY);
		return;
	}
	skb_orphan(skb);
	skb->dev = fwd->dev;
	skb->protocol = htons(ETH_P_TEB);
	skb_reset_mac_header(skb);
	skb_reset_network_header(skb);
	if (gro_cells_receive(&fwd->cells, skb) == NET_RX_DROP)
		l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_AC_TX);
	else
		this_cpu_add(*fwd->merging, segments);
}

/* NULL if the port has gone, or the destination has left it, meanwhile. */
static struct l2vpn_member *l2vpn_merge_port(struct l2vpn_forwarder *fwd,
					     const struct sk_buff *skb)
{
	const struct l2vpn_fdb_entry *entry;
	struct l2vpn_member *member;

	if (!l2vpn_is_lan(fwd))
		return list_first_or_null_rcu(&fwd->ports, struct l2vpn_member,
					      link);
	entry = l2vpn_fdb_find(&l2vpn_lan(fwd)->fdb, skb_eth_hdr(skb)->h_dest);
	member = entry ? READ_ONCE(entry->member) : NULL;
	return member && member->kind == L2VPN_MEMBER_PORT ? member : NULL;
}

static int l2vpn_merge_rcv(struct sk_buff *skb, struct net_device *dev,
			   struct packet_type *type,
			   struct net_device *orig_dev)
{
	struct l2vpn_forwarder *fwd = netdev_priv(type->dev);
	struct l2vpn_member *port;
	unsigned int reason;

	/* A frame for the host that has this EtherType has a header before it. */
	if (unlikely(dev != fwd->dev || skb->mac_len)) {
		consume_skb(skb);
		return NET_RX_DROP;
	}
	this_cpu_sub(*fwd->merging, l2vpn_packets_in(skb));
	reason = l2vpn_enter_unparsed(&skb);
	port = reason ? NULL : l2vpn_merge_port(fwd, skb);
	if (unlikely(!port)) {
		l2vpn_drop(fwd->drops, skb, reason ?: L2VPN_A_DROP_AC_DOWN);
		return NET_RX_DROP;
	}
	if (skb->ip_summed == CHECKSUM_PARTIAL)
		skb_set_transport_header(skb, skb_checksum_start_offset(skb));
	l2vpn_port_xmit(l2vpn_member_circuit(port), skb);
	return NET_RX_SUCCESS;
}

int l2vpn_merge_init(struct l2vpn_forwarder *fwd)
{
	int err;

	fwd->merging = alloc_percpu_gfp(unsigned int, GFP_KERNEL_ACCOUNT);
	if (!fwd->merging)
		return -ENOMEM;
	err = gro_cells_init(&fwd->cells, fwd->dev);
	if (err) {
		free_percpu(fwd->merging);
		return err;
	}
	fwd->merged.type = htons(ETH_P_TEB);
	fwd->merged.dev = fwd->dev;
	fwd->merged.func = l2vpn_merge_rcv;
	dev_add_pack(&fwd->merged);
	return 0;
}

/* A grace period passes between this and l2vpn_merge_free(). */
void l2vpn_merge_uninit(struct l2vpn_forwarder *fwd)
{
	gro_cells_destroy(&fwd->cells);
	__dev_remove_pack(&fwd->merged);
}

void l2vpn_merge_free(struct l2vpn_forwarder *fwd)
{
	free_percpu(fwd->merging);
}
