/* SPDX-License-Identifier: GPL-2.0 */
/* The 8-byte names of BGP: route distinguishers (RFC 4364, section 4.2) and
 * extended communities (RFC 4360). A zeroed one is "none".
 */
#ifndef L2VPN_TAG_H
#define L2VPN_TAG_H

#include "lib/bytes.h"

struct tag {
	uint8_t bytes[8];
};

struct tag_list {
	struct tag *items;
	size_t count;
};

/* The second byte of a community. A distinguisher has its form there. */
enum tag_kind {
	TAG_DISTINGUISHER,
	TAG_TARGET = 0x02,
	TAG_VPN_ID = 0x0a, /* RFC 6074, section 6 */
};

static inline bool tag_is_set(const struct tag *tag)
{
	return !same_bytes(tag, &(struct tag){});
}

/* Whether a community is of @kind. */
bool tag_is(const struct tag *tag, enum tag_kind kind);
/* Whether it is a VPN-ID of RFC 2685, which no community can hold. It serves as
 * a distinguisher and as an AGI, with a first byte of 0x80.
 */
bool tag_is_global_id(const struct tag *tag);
/* What is written the same as the VPN ID @vpn, but is of @kind. */
struct tag tag_from_vpn_id(const struct tag *vpn, enum tag_kind kind);

/* AS:NUMBER or ADDRESS:NUMBER, and but for a target also OU-I0-00:NUMBER. */
bool tag_parse(struct tag *tag, enum tag_kind kind, const char *text);
/* In hex, if it is not of @kind. */
struct text tag_text(const struct tag *tag, enum tag_kind kind);

#endif
