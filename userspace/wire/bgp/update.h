/* SPDX-License-Identifier: GPL-2.0 */
/* UPDATE messages and their path attributes, with the multiprotocol extensions
 * (RFC 4760) and the error handling of RFC 7606.
 */
#ifndef L2VPN_WIRE_BGP_UPDATE_H
#define L2VPN_WIRE_BGP_UPDATE_H

#include "lib/addr.h"
#include "wire/bgp/as_path.h"
#include "wire/bgp/message.h"

#define BGP_DEFAULT_PREFERENCE 100

/* It borrows its lists. */
struct bgp_attrs {
	/* This has no padding. */
	struct bgp_scalars {
		uint32_t med, preference;
		uint32_t originator; /* or 0 */
		uint32_t aggregator_as, aggregator_id; /* or 0 */
		struct addr next_hop;
		uint8_t origin;
		bool has_med, has_preference;
	} is;
	struct cursor as_path;
	struct cursor communities; /* the extended ones: struct tag */
	struct cursor clusters;
	struct cursor engineering; /* RFC 5543 */
	struct cursor others; /* whole attributes, to pass on */
};

/* What the two ends of a session have settled. */
struct bgp_dialect {
	bool wide_as, external, length_in_bits, draft_ports;
};

static inline bool bgp_variant(const struct bgp_dialect *dialect,
			       enum bgp_family family)
{
	return family >= BGP_PORTS ? dialect->draft_ports :
				     dialect->length_in_bits;
}

struct bgp_routes {
	bool present; /* and of a family that we have */
	enum bgp_family family;
	struct cursor nlri; /* all are valid */
};

/* A zeroed one is ready for use, again and again until it is freed. */
struct bgp_update {
	struct bgp_routes reach, unreach;
	struct bgp_attrs attrs;
	/* What is wrong. Without an error, the routes count as withdrawn. */
	const char *problem;
	struct cursor culprit; /* the attribute, for a notification */
	struct buf as_path, others;
};

uint16_t bgp_update_decode(struct cursor body,
			   const struct bgp_dialect *dialect,
			   struct bgp_update *update);
void bgp_update_free(struct bgp_update *update);

/* All attributes but the next hop, which goes with the routes. */
void bgp_attrs_encode(struct buf *out, const struct bgp_attrs *attrs,
		      bool wide_as);
/* Whether a route fits an UPDATE with them, however a router changes them. */
bool bgp_attrs_fit(const struct bgp_attrs *attrs);
/* How many bytes of routes an UPDATE holds beside encoded attributes. */
size_t bgp_update_room(size_t attrs_len);
/* Without @next_hop it withdraws, and with no routes either it is End-of-RIB. */
void bgp_update_encode(struct buf *out, const struct bgp_routes *routes,
		       const struct addr *next_hop, struct cursor attrs);

/* Takes the next of a list of communities. */
bool bgp_community_next(struct cursor *communities, struct tag *community);

static inline bool bgp_community_is_transitive(const struct tag *community)
{
	return !(community->bytes[0] & 0x40);
}

/* RFC 4761, section 3.2.4 */
struct bgp_layer2_info {
	uint8_t encapsulation;
	bool control_word, sequencing;
	uint16_t mtu;
};

#define BGP_ENCAPSULATION_VPLS 19

/* Returns whether there is one among @communities. */
bool bgp_layer2_info_decode(struct cursor communities,
			    struct bgp_layer2_info *info);
void bgp_layer2_info_encode(struct buf *out,
			    const struct bgp_layer2_info *info);

#endif
