/* SPDX-License-Identifier: GPL-2.0 */
/* The bodies of the LSAs that a cross-connect makes and reads: those for traffic
 * engineering (RFC 3630, 4203), and its Router-LSA.
 */
#ifndef L2VPN_WIRE_OSPF_TE_H
#define L2VPN_WIRE_OSPF_TE_H

#include "lib/port_id.h"
#include "wire/gmpls.h"
#include "wire/ospf/packet.h"

/* The first byte of an opaque LSA's ID. */
enum {
	OPAQUE_TE = 1,
	OPAQUE_SHARE = 200, /* of private use: see service/gvpn/gvsi.c */
};

static inline bool lsa_is_opaque(const struct lsa_key *key, uint8_t kind)
{
	return key->type == LSA_OPAQUE_AREA && key->id >> 24 == kind;
}

enum {
	TE_ROUTER_ADDRESS = 1,
	TE_LINK,
	TE_GVSI = 32768, /* in a share: a GVSI that it is adjacent to */
};

struct te_link {
	bool multi_access;
	uint32_t id; /* the neighbour's router ID, or the network */
	struct port_id local, remote; /* an unnumbered one has no address */
	uint64_t bandwidth, unreserved;
	struct gmpls_descriptor descriptor; /* may be zero */
};

/* Takes the next TLV, and returns its type. 0 at the end. */
uint16_t te_tlv_take(struct cursor *in, struct cursor *value);
void te_number_put(struct buf *out, uint16_t type, uint32_t number);
bool te_link_decode(struct cursor value, struct te_link *link);
/* As a whole TLV. */
void te_link_encode(struct buf *out, const struct te_link *link);

/* A point-to-point link for each, at the highest cost, for we forward no IP. */
void router_lsa_encode(struct buf *out, const struct te_link *links,
		       size_t count);

#endif
