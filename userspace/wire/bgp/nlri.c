// SPDX-License-Identifier: GPL-2.0

#include "wire/bgp/nlri.h"

/* RFC 6074, section 7: only the length tells the two apart. */
#define MEMBER_LEN 12
#define BLOCK_LEN 17

/* A label base is the top of a stack entry. Routers differ on the last bit. */
#define BASE_SHIFT 4
#define BOTTOM_OF_STACK 1

static bool decode_l2vpn(struct cursor *in, struct bgp_nlri *nlri, bool bits)
{
	size_t len = bits ? howmany(cursor_u8(in), 8) : cursor_u16(in);
	struct cursor value = cursor_take(in, len);

	*nlri = (struct bgp_nlri){};
	cursor_copy(&value, &nlri->key.tag, sizeof(nlri->key.tag));
	if (len == MEMBER_LEN) {
		nlri->key.kind = BGP_MEMBER;
		nlri->key.id = cursor_u32(&value);
	} else if (len == BLOCK_LEN) {
		nlri->key.kind = BGP_BLOCK;
		nlri->key.id = cursor_u16(&value);
		nlri->key.offset = cursor_u16(&value);
		nlri->size = cursor_u16(&value);
		nlri->base = (uint32_t)cursor_u16(&value) << 8;
		nlri->base = (nlri->base | cursor_u8(&value)) >> BASE_SHIFT;
	}
	return !in->overrun;
}

static void encode_l2vpn(struct buf *out, const struct bgp_nlri *nlri,
			 bool bits)
{
	uint8_t len = nlri->key.kind == BGP_MEMBER ? MEMBER_LEN : BLOCK_LEN;
	uint32_t entry = nlri->base << BASE_SHIFT | BOTTOM_OF_STACK;

	if (bits)
		buf_u8(out, 8 * len);
	else
		buf_u16(out, len);
	buf_put(out, &nlri->key.tag, sizeof(nlri->key.tag));
	if (nlri->key.kind == BGP_MEMBER) {
		buf_u32(out, nlri->key.id);
		return;
	}
	buf_u16(out, (uint16_t)nlri->key.id);
	buf_u16(out, nlri->key.offset);
	buf_u16(out, (uint16_t)nlri->size);
	buf_u16(out, (uint16_t)(entry >> 8));
	buf_u8(out, (uint8_t)entry);
}

void bgp_target_truncate(struct tag *target, unsigned int bits)
{
	for (size_t i = bits / 8; i < sizeof(target->bytes); i++)
		target->bytes[i] &=
			i == bits / 8 ? (uint8_t)(0xff00 >> bits % 8) : 0;
}

/* RFC 4684, section 4 */
static bool decode_target(struct cursor *in, struct bgp_nlri *nlri, bool bits)
{
	uint8_t len = cursor_u8(in);

	*nlri = (struct bgp_nlri){ .key = { .kind = BGP_TARGET, .bits = len } };
	if (!len)
		return true;
	if (len < BGP_ORIGIN_BITS || len > BGP_TARGET_BITS)
		return false;
	nlri->key.id = cursor_u32(in);
	cursor_copy(in, &nlri->key.tag, howmany(len - BGP_ORIGIN_BITS, 8));
	bgp_target_truncate(&nlri->key.tag, len - BGP_ORIGIN_BITS);
	return !in->overrun;
}

static void encode_target(struct buf *out, const struct bgp_nlri *nlri,
			  bool bits)
{
	buf_u8(out, nlri->key.bits);
	if (!nlri->key.bits)
		return;
	buf_u32(out, nlri->key.id);
	buf_put(out, &nlri->key.tag,
		howmany(nlri->key.bits - BGP_ORIGIN_BITS, 8));
}

const struct bgp_family_codec bgp_families[BGP_FAMILIES] = {
	[BGP_TARGETS] = { "route-target", 1, 132, decode_target,
			  encode_target },
	[BGP_L2VPN] = { "l2vpn", 25, 65, decode_l2vpn, encode_l2vpn },
};

enum bgp_family bgp_family_find(uint16_t afi, uint8_t safi)
{
	enum bgp_family family = 0;

	while (family < BGP_FAMILIES && (bgp_families[family].afi != afi ||
					 bgp_families[family].safi != safi))
		family++;
	return family;
}

bool bgp_nlri_valid(enum bgp_family family, struct cursor all, bool bits)
{
	struct bgp_nlri nlri;

	while (all.left)
		if (!bgp_families[family].decode(&all, &nlri, bits))
			return false;
	return true;
}
