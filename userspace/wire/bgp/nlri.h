/* SPDX-License-Identifier: GPL-2.0 */
/* BGP's address families, and the names of their routes. All else reaches a
 * family through the table here.
 */
#ifndef L2VPN_WIRE_BGP_NLRI_H
#define L2VPN_WIRE_BGP_NLRI_H

#include "lib/port_id.h"
#include "lib/tag.h"

/* In the order in which they are sent. */
enum bgp_family {
	BGP_TARGETS,
	BGP_L2VPN,
	BGP_PORTS, /* RFC 5195 names no AFI: it is that of the PPI */
	BGP_PORTS6,
	BGP_FAMILIES,
};

enum bgp_kind {
	BGP_UNKNOWN, /* well formed, and to be ignored */
	BGP_TARGET, /* RFC 4684: somebody imports this route target */
	BGP_MEMBER, /* RFC 6074: a switch, a pool or a wire's end */
	BGP_BLOCK, /* RFC 4761: labels for a range of VEs */
	BGP_PORT, /* RFC 5195: a port of a generalized VPN, or a GVSI */
};

/* Routes with the same key are alternatives. It has no padding. */
struct bgp_key {
	struct tag tag; /* the distinguisher, or the target */
	uint32_t id; /* the member, the VE, or the AS of origin */
	uint16_t offset; /* of a block */
	uint8_t bits; /* of a target, which may be a prefix */
	uint8_t kind;
	struct port_id ppi, cpi; /* of a port */
};

/* How much of it counts. */
static inline size_t bgp_key_size(const struct bgp_key *key)
{
	return key->kind == BGP_PORT ? sizeof(*key) :
				       offsetof(struct bgp_key, ppi);
}

/* The AS of origin counts towards the length of a target's prefix. */
#define BGP_ORIGIN_BITS 32
#define BGP_TARGET_BITS 96

struct bgp_nlri {
	struct bgp_key key;
	uint32_t base, size; /* of a block */
};

#define BGP_NLRI_MAX 47

struct bgp_family_codec {
	const char *name;
	uint16_t afi;
	uint8_t safi;
	/* Returns false if the rest cannot be read. @variant is the family's other
	 * form. For L2VPN a length is then one byte that counts bits, where the
	 * standard has two that count bytes. A port is then as in the GVPN draft.
	 */
	bool (*decode)(struct cursor *in, struct bgp_nlri *nlri, bool variant);
	void (*encode)(struct buf *out, const struct bgp_nlri *nlri,
		       bool variant);
};

extern const struct bgp_family_codec bgp_families[BGP_FAMILIES];

/* Returns BGP_FAMILIES for one that we lack. */
enum bgp_family bgp_family_find(uint16_t afi, uint8_t safi);
bool bgp_nlri_valid(enum bgp_family family, struct cursor all, bool variant);
/* Clears all but the first @bits of a route target. */
void bgp_target_truncate(struct tag *target, unsigned int bits);

static inline enum bgp_family bgp_family_of(const struct bgp_key *key)
{
	if (key->kind == BGP_PORT)
		return key->ppi.addr.family == AF_INET6 ? BGP_PORTS6 :
							  BGP_PORTS;
	return key->kind == BGP_TARGET ? BGP_TARGETS : BGP_L2VPN;
}

#endif
