/* SPDX-License-Identifier: GPL-2.0 */
/* Label stack entries (RFC 3032), and what a label leads to. */
#ifndef _L2VPN_LABEL_H
#define _L2VPN_LABEL_H

#include "label_table.h"

struct l2vpn_tunnel;

static inline u32 l2vpn_lse_label(u32 lse)
{
	return lse >> MPLS_LS_LABEL_SHIFT;
}

static inline __be32 l2vpn_lse(u32 label, u8 tc, u8 ttl, bool bottom)
{
	return htonl(label << MPLS_LS_LABEL_SHIFT | tc << MPLS_LS_TC_SHIFT |
		     bottom << MPLS_LS_S_SHIFT | ttl << MPLS_LS_TTL_SHIFT);
}

/* Embedded in whatever a label leads to. */
struct l2vpn_sink {
	u8 kind;
};

enum {
	L2VPN_SINK_PW, /* struct l2vpn_pw */
	L2VPN_SINK_LAN, /* struct l2vpn_lan: an IPLS multicast label */
	L2VPN_SINK_CE, /* struct l2vpn_fdb_entry: an IPLS unicast label */
	L2VPN_SINK_SPLICE, /* struct l2vpn_splice */
};

/* How a labelled packet came. */
struct l2vpn_arrival {
	enum l2vpn_transport transport;
	struct l2vpn_addr source; /* for UDP and GRE */
};

/* One for each LSP that ends here, with room for nested ones. */
#define L2VPN_MAX_EXPLICIT_NULLS 4

/**
 * l2vpn_label_demux - find what a labelled packet is for
 * @ln: the namespace in which it arrived
 * @skb: the packet, which may be shared and is not changed
 * @offset: where the label stack starts; moved to the pseudowire's label
 *
 * Return: its sink, or NULL if the packet is not ours.
 */
static inline struct l2vpn_sink *l2vpn_label_demux(struct l2vpn_net *ln,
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
			return l2vpn_label_find(ln, label);
		if (lse & MPLS_LS_S_MASK)
			break;
		*offset += MPLS_HLEN;
	}
	return NULL;
}

/* What lies behind a label. */
struct l2vpn_framing {
	bool opaque; /* not known, or to be kept in one order */
	bool control_word, ip;
};

struct l2vpn_framing l2vpn_sink_framing(const struct l2vpn_sink *sink);
/* The tunnel through which @sink expects a packet that came as @how says, or else
 * one with that transport. NULL if it has neither.
 */
const struct l2vpn_tunnel *l2vpn_sink_tunnel(const struct l2vpn_sink *sink,
					     const struct l2vpn_arrival *how);

#endif /* _L2VPN_LABEL_H */
