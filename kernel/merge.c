// SPDX-License-Identifier: GPL-2.0

#include "merge.h"
#include "port.h"

/* No frame for the host has this type. Its mark is the index of its port. */
#define L2VPN_PACKET_MERGED PACKET_KERNEL

void l2vpn_merge(const struct l2vpn_circuit *port, struct sk_buff *skb)
{
	struct l2vpn_forwarder *fwd = port->member.fwd;
	struct net_device *dev = fwd->dev;

	/* Those would take the frame for the host's. */
	if (netif_elide_gro(dev) || !list_empty(&dev->ptype_all) ||
	    l2vpn_compat_has_tc_ingress(dev)) {
		l2vpn_port_xmit(port, skb);
		return;
	}
	skb_orphan(skb);
	skb->dev = dev;
	skb->mark = port->dev->ifindex;
	skb->pkt_type = L2VPN_PACKET_MERGED;
	skb_reset_mac_header(skb);
	__skb_pull(skb, ETH_HLEN);
	skb_reset_network_header(skb);
	if (gro_cells_receive(&fwd->cells, skb) == NET_RX_DROP)
		l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_AC_TX);
}

static unsigned int l2vpn_merge_hook(void *priv, struct sk_buff *skb,
				     const struct nf_hook_state *state)
{
	struct l2vpn_forwarder *fwd = priv;
	const struct l2vpn_circuit *port;
	struct net_device *dev;

	if (skb->pkt_type != L2VPN_PACKET_MERGED)
		return NF_ACCEPT;
	dev = dev_get_by_index_rcu(state->net, skb->mark);
	port = dev ? l2vpn_port_of(dev) : NULL;
	if (unlikely(!port || port->member.fwd != fwd)) {
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_AC_DOWN);
		return NF_STOLEN;
	}
	skb = skb_share_check(skb, GFP_ATOMIC);
	if (unlikely(!skb)) {
		l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_NO_MEMORY);
		return NF_STOLEN;
	}
	skb->mark = 0;
	skb->pkt_type = PACKET_OTHERHOST;
	skb_forward_csum(skb);
	__skb_push(skb, ETH_HLEN);
	l2vpn_port_xmit(port, skb);
	return NF_STOLEN;
}

int l2vpn_merge_init(struct l2vpn_forwarder *fwd)
{
	int err = gro_cells_init(&fwd->cells, fwd->dev);

	if (err)
		return err;
	fwd->merge_hook = (struct nf_hook_ops){
		.hook = l2vpn_merge_hook,
		.dev = fwd->dev,
		.priv = fwd,
		.pf = NFPROTO_NETDEV,
		.hooknum = NF_NETDEV_INGRESS,
		.priority = INT_MIN,
	};
	err = nf_register_net_hook(dev_net(fwd->dev), &fwd->merge_hook);
	if (err)
		gro_cells_destroy(&fwd->cells);
	return err;
}

void l2vpn_merge_uninit(struct l2vpn_forwarder *fwd)
{
	gro_cells_destroy(&fwd->cells);
	nf_unregister_net_hook(dev_net(fwd->dev), &fwd->merge_hook);
}
