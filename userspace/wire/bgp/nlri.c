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

#define AFI_IPV4 1
#define AFI_IPV6 2
#define SAFI_L1VPN 69
#define INDEX_LEN 4

static int family_of_afi(uint16_t afi)
{
	return afi == AFI_IPV4 ? AF_INET : afi == AFI_IPV6 ? AF_INET6 : 0;
}

/* The index comes first. Returns whether it is one that we know. */
static bool take_port_id(struct cursor *in, int family, struct port_id *id)
{
	struct cursor value = cursor_take(in, cursor_u8(in));
	bool indexed = value.left == INDEX_LEN + family_size(family);

	id->index = indexed ? cursor_u32(&value) : 0;
	id->addr = cursor_addr(&value, family);
	return family && cursor_done(&value) && indexed == !!id->index &&
	       addr_is_routable(&id->addr);
}

static void put_port_id(struct buf *out, const struct port_id *id,
			bool with_afi)
{
	if (with_afi)
		buf_u16(out, id->addr.family == AF_INET6 ? AFI_IPV6 : AFI_IPV4);
	buf_u8(out, (uint8_t)(family_size(id->addr.family) +
			      (id->index ? INDEX_LEN : 0)));
	if (id->index)
		buf_u32(out, id->index);
	buf_addr(out, &id->addr);
}

/* RFC 5251, section 4.1.2; draft-ouldbrahim-ppvpn-gvpn-bgpgmpls, section 2.1.1 */
static bool decode_port(struct cursor *in, struct bgp_nlri *nlri, bool draft,
			int family)
{
	struct cursor value = cursor_take(in, cursor_u8(in));
	bool known = !draft || family_of_afi(cursor_u16(&value)) == family;

	*nlri = (struct bgp_nlri){ .key.kind = BGP_PORT };
	known &= take_port_id(&value, family, &nlri->key.ppi);
	known &= take_port_id(&value, family_of_afi(cursor_u16(&value)),
			      &nlri->key.cpi);
	if (!known)
		*nlri = (struct bgp_nlri){};
	return !in->overrun && cursor_done(&value);
}

static bool decode_port4(struct cursor *in, struct bgp_nlri *nlri, bool draft)
{
	return decode_port(in, nlri, draft, AF_INET);
}

static bool decode_port6(struct cursor *in, struct bgp_nlri *nlri, bool draft)
{
	return decode_port(in, nlri, draft, AF_INET6);
}

static void encode_port(struct buf *out, const struct bgp_nlri *nlri,
			bool draft)
{
	size_t mark = out->len;

	buf_u8(out, 0);
	put_port_id(out, &nlri->key.ppi, draft);
	put_port_id(out, &nlri->key.cpi, true);
	out->data[mark] = (uint8_t)(out->len - mark - 1);
}

const struct bgp_family_codec bgp_families[BGP_FAMILIES] = {
	[BGP_TARGETS] = { "route-target", 1, 132, decode_target,
			  encode_target },
	[BGP_L2VPN] = { "l2vpn", 25, 65, decode_l2vpn, encode_l2vpn },
	[BGP_PORTS] = { "l1vpn", AFI_IPV4, SAFI_L1VPN, decode_port4,
			encode_port },
	[BGP_PORTS6] = { "l1vpn-ipv6", AFI_IPV6, SAFI_L1VPN, decode_port6,
			 encode_port },
};

enum bgp_family bgp_family_find(uint16_t afi, uint8_t safi)
{
	enum bgp_family family = 0;

	while (family < BGP_FAMILIES && (bgp_families[family].afi != afi ||
					 bgp_families[family].safi != safi))
		family++;
	return family;
}

bool bgp_nlri_valid(enum bgp_family family, struct cursor all, bool variant)
{
	struct bgp_nlri nlri;

	while (all.left)
		if (!bgp_families[family].decode(&all, &nlri, variant))
			return false;
	return true;
}
