// SPDX-License-Identifier: GPL-2.0

#include "ipls.h"
#include "label.h"
#include "pw.h"
#include "splice.h"

/* One for each LSP that ends here, with room for nested ones. */
#define L2VPN_MAX_EXPLICIT_NULLS 4

int l2vpn_label_bind(struct l2vpn_net *ln, u32 label, struct l2vpn_sink *sink,
		     struct netlink_ext_ack *extack)
{
	int err;

	if (!label)
		return 0;

	err = xa_insert(&ln->labels, label, sink, GFP_KERNEL_ACCOUNT);
	if (err == -EBUSY) {
		NL_SET_ERR_MSG(extack, "The local label is in use");
		return -EADDRINUSE;
	}
	return err;
}

void l2vpn_label_unbind(struct l2vpn_net *ln, u32 label)
{
	if (label)
		xa_erase(&ln->labels, label);
}

int l2vpn_label_move(struct l2vpn_net *ln, u32 from, u32 to,
		     struct l2vpn_sink *sink, struct netlink_ext_ack *extack)
{
	int err;

	if (from == to)
		return 0;
	err = l2vpn_label_bind(ln, to, sink, extack);
	if (!err)
		l2vpn_label_unbind(ln, from);
	return err;
}

void l2vpn_label_rebind(struct l2vpn_net *ln, u32 label,
			struct l2vpn_sink *sink)
{
	/* The slot exists, so this cannot fail. */
	xa_store(&ln->labels, label, sink, GFP_KERNEL);
}

/**
 * l2vpn_label_demux - find what a labelled packet is for
 * @ln: the namespace in which it arrived
 * @skb: the packet, which may be shared and is not changed
 * @offset: where the label stack starts; moved to the pseudowire's label
 *
 * Return: its sink, or NULL if the packet is not ours.
 */
struct l2vpn_sink *l2vpn_label_demux(struct l2vpn_net *ln,
				     const struct sk_buff *skb,
				     unsigned int *offset)
{
	unsigned int nulls;

	for (nulls = 0; nulls <= L2VPN_MAX_EXPLICIT_NULLS; nulls++) {
		const __be32 *entry;
		u32 lse, label;
		__be32 copy;

		entry = skb_header_pointer(skb, *offset, MPLS_HLEN, &copy);
		if (!entry)
			break;
		lse = ntohl(*entry);
		label = l2vpn_lse_label(lse);

		if (label != MPLS_LABEL_IPV4NULL &&
		    label != MPLS_LABEL_IPV6NULL)
			return xa_load(&ln->labels, label);
		if (lse & MPLS_LS_S_MASK)
			break;
		*offset += MPLS_HLEN;
	}
	return NULL;
}

struct l2vpn_framing l2vpn_sink_framing(const struct l2vpn_sink *sink)
{
	struct l2vpn_framing framing = {};
	const struct l2vpn_pw_conf *conf;

	if (sink->kind == L2VPN_SINK_PW) {
		conf = rcu_dereference(
			container_of(sink, struct l2vpn_pw, sink)->conf);
		framing.opaque = conf->sequencing;
		framing.control_word = conf->control_word;
		framing.ip = conf->ip;
	} else if (sink->kind == L2VPN_SINK_CE) {
		framing.control_word =
			container_of(sink, struct l2vpn_fdb_entry, sink)
				->control_word;
		framing.ip = true;
	} else {
		framing.opaque = true;
	}
	return framing;
}

void l2vpn_label_rcv(struct l2vpn_sink *sink, struct sk_buff *skb,
		     const struct l2vpn_arrival *how)
{
	const struct l2vpn_fdb_entry *ce;

	if (sink->kind == L2VPN_SINK_PW) {
		l2vpn_pw_rcv(container_of(sink, struct l2vpn_pw, sink), skb,
			     how);
	} else if (sink->kind == L2VPN_SINK_SPLICE) {
		l2vpn_splice_rcv(container_of(sink, struct l2vpn_splice, sink),
				 skb, how);
	} else if (sink->kind == L2VPN_SINK_CE) {
		ce = container_of(sink, struct l2vpn_fdb_entry, sink);
		l2vpn_ipls_rcv(l2vpn_lan(ce->member->fwd), ce, skb, how);
	} else {
		l2vpn_ipls_rcv(container_of(sink, struct l2vpn_lan, sink), NULL,
			       skb, how);
	}
}
