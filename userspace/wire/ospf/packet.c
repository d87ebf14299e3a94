// SPDX-License-Identifier: GPL-2.0

#include "wire/ospf/packet.h"

#include "lib/checksum.h"

#define VERSION 2
#define CHECKSUM_AT 12
#define AUTHENTICATION_AT 16
#define MAX_AGE_DIFF 900

/* The K bit, and the EtherType of IPv4. */
#define GRE_KEYED_IPV4 0x20000800
#define IP_HEADER 20

const char *ospf_decode(struct cursor in, struct ospf_header *header,
			struct cursor *body)
{
	struct cursor start = in;
	uint8_t version = cursor_u8(&in);
	uint16_t len, authentication;

	header->type = cursor_u8(&in);
	len = cursor_u16(&in);
	header->router = cursor_u32(&in);
	header->area = cursor_u32(&in);
	authentication = (uint16_t)cursor_u32(&in);
	cursor_take(&in, OSPF_HEADER - AUTHENTICATION_AT);
	*body = cursor_take(&in, len - (size_t)OSPF_HEADER);
	if (version != VERSION || in.overrun || !header->router)
		return "it sends malformed packets";
	if (authentication)
		return "it uses authentication";
	return checksum(checksum_add(0, cursor_take(&start, AUTHENTICATION_AT)),
			*body) ?
		       "it sends wrong checksums" :
		       NULL;
}

void ospf_encode(struct buf *out, const struct ospf_header *header,
		 struct cursor body)
{
	size_t start = out->len;

	buf_u8(out, VERSION);
	buf_u8(out, header->type);
	buf_u16(out, (uint16_t)(OSPF_HEADER + body.left));
	buf_u32(out, header->router);
	buf_u32(out, header->area);
	while (out->len < start + OSPF_HEADER)
		buf_u32(out, 0);
	buf_put(out, body.at, body.left);
	buf_set_u16(out, start + CHECKSUM_AT,
		    checksum(0,
			     cursor_of(out->data + start, out->len - start)));
}

void ospf_hello_take(struct cursor *in, struct ospf_hello *hello)
{
	hello->mask = cursor_u32(in);
	hello->interval = cursor_u16(in);
	hello->options = (uint8_t)(cursor_u16(in) >> 8);
	hello->dead_interval = cursor_u32(in);
	cursor_take(in, 8);
}

/* A point-to-point link has no priority and no designated routers. */
void ospf_hello_put(struct buf *out, const struct ospf_hello *hello)
{
	buf_u32(out, hello->mask);
	buf_u16(out, hello->interval);
	buf_u16(out, (uint16_t)(hello->options << 8));
	buf_u32(out, hello->dead_interval);
	buf_u32(out, 0);
	buf_u32(out, 0);
}

void ospf_description_take(struct cursor *in, struct ospf_description *d)
{
	d->mtu = cursor_u16(in);
	d->options = cursor_u8(in);
	d->flags = cursor_u8(in) &
		   (DESCRIPTION_INIT | DESCRIPTION_MORE | DESCRIPTION_MASTER);
	d->sequence = cursor_u32(in);
}

void ospf_description_put(struct buf *out, const struct ospf_description *d)
{
	buf_u16(out, d->mtu);
	buf_u8(out, d->options);
	buf_u8(out, d->flags);
	buf_u32(out, d->sequence);
}

void lsa_key_take(struct cursor *in, struct lsa_key *key)
{
	key->type = cursor_u32(in);
	key->id = cursor_u32(in);
	key->router = cursor_u32(in);
}

void lsa_key_put(struct buf *out, const struct lsa_key *key)
{
	buf_u32(out, key->type);
	buf_u32(out, key->id);
	buf_u32(out, key->router);
}

void lsa_header_take(struct cursor *in, struct lsa_header *header)
{
	uint16_t age = cursor_u16(in);

	header->age = MIN(age, LSA_MAX_AGE);
	header->options = cursor_u8(in);
	header->key.type = cursor_u8(in);
	header->key.id = cursor_u32(in);
	header->key.router = cursor_u32(in);
	header->sequence = (int32_t)cursor_u32(in);
	header->checksum = cursor_u16(in);
	header->length = cursor_u16(in);
}

void lsa_header_put(struct buf *out, const struct lsa_header *header)
{
	buf_u16(out, header->age);
	buf_u8(out, header->options);
	buf_u8(out, (uint8_t)header->key.type);
	buf_u32(out, header->key.id);
	buf_u32(out, header->key.router);
	buf_u32(out, (uint32_t)header->sequence);
	buf_u16(out, header->checksum);
	buf_u16(out, header->length);
}

/* Fletcher's, over all but the age (section 12.1.7). Its two bytes are those that
 * bring both sums to a multiple of 255.
 */
uint16_t lsa_checksum(const struct lsa_header *header, struct cursor body)
{
	uint32_t behind = (uint32_t)(body.left + 3) % 255, plain = 0,
		 weighted = 0;
	struct lsa_header blank = *header;
	struct buf all = {};
	uint32_t x, y;

	blank.age = blank.checksum = 0;
	lsa_header_put(&all, &blank);
	buf_put(&all, body.at, body.left);
	for (size_t i = 0; i < all.len; i++) {
		plain = (plain + all.data[i]) % 255;
		weighted = (weighted + plain) % 255;
	}
	buf_free(&all);
	x = (behind * plain + 255 - weighted) % 255;
	y = (2 * 255 - plain - x) % 255;
	return (uint16_t)((x ?: 255) << 8 | (y ?: 255));
}

int lsa_compare(const struct lsa_header *a, const struct lsa_header *b)
{
	if (a->sequence != b->sequence)
		return a->sequence > b->sequence ? 1 : -1;
	if (a->checksum != b->checksum)
		return a->checksum - b->checksum;
	if ((a->age == LSA_MAX_AGE) != (b->age == LSA_MAX_AGE))
		return a->age - b->age;
	return abs(a->age - b->age) > MAX_AGE_DIFF ? b->age - a->age : 0;
}

bool ospf_tunnel_decode(struct cursor *in, uint32_t *key)
{
	bool keyed = cursor_u32(in) == GRE_KEYED_IPV4;
	struct cursor header;

	*key = cursor_u32(in);
	header = cursor_take(in, IP_HEADER);
	if (!keyed || cursor_u8(&header) != 0x45)
		return false;
	cursor_take(&header, 8);
	return cursor_u8(&header) == OSPF_PROTOCOL;
}

void ospf_tunnel_encode(struct buf *out, uint32_t key,
			const struct addr *source, struct cursor packet)
{
	size_t start;

	buf_u32(out, GRE_KEYED_IPV4);
	buf_u32(out, key);
	start = out->len;
	buf_u32(out, 0x45c00000 | (uint16_t)(IP_HEADER + packet.left));
	buf_u32(out, 0);
	buf_u32(out, 1 << 24 | OSPF_PROTOCOL << 16);
	buf_addr(out, source);
	buf_u32(out, OSPF_ALL_ROUTERS);
	buf_set_u16(out, start + 10,
		    checksum(0, cursor_of(out->data + start, IP_HEADER)));
	buf_put(out, packet.at, packet.left);
}
