// SPDX-License-Identifier: GPL-2.0
/* RFC 8029, section 3 */

#include "wire/ldp/fec.h"
#include "wire/oam/channel.h"

#define VERSION 1
#define VALIDATE_FEC 0x0001
#define ONLY_IF_EXPIRED 0x0002
#define PAD_COPY 2
#define ALIGNMENT 4

enum {
	TYPE_REQUEST = 1,
	TYPE_REPLY,
};

enum {
	TLV_TARGET = 1,
	TLV_OLD_MAPPING = 2,
	TLV_PAD = 3,
	TLV_VENDOR = 5,
	TLV_REPLY_TOS = 10,
	TLV_MAPPING = 20,
	TLV_OPTIONAL = 0x8000,
};

enum {
	TARGET_OLD_128 = 9,
	TARGET_128 = 10,
	TARGET_129 = 11,
	TARGET_128_IPV6 = 24,
	TARGET_129_IPV6 = 25,
};

static uint64_t take_time(struct cursor *in)
{
	uint64_t seconds = cursor_u32(in);

	return seconds << 32 | cursor_u32(in);
}

static void put_time(struct buf *out, uint64_t time)
{
	buf_u32(out, (uint32_t)(time >> 32));
	buf_u32(out, (uint32_t)time);
}

static uint16_t take_tlv(struct cursor *in, struct cursor *value)
{
	uint16_t type = cursor_u16(in);

	*value = cursor_take(in, cursor_u16(in));
	cursor_take(in, MIN(in->left, -value->left % ALIGNMENT));
	return type;
}

static void decode_target(uint16_t type, struct cursor *in,
			  struct pw_name *name)
{
	bool ipv6 = type == TARGET_128_IPV6 || type == TARGET_129_IPV6;

	*name = (struct pw_name){ .generalized = type == TARGET_129 ||
						 type == TARGET_129_IPV6 };
	if (!ipv6 && (type < TARGET_OLD_128 || type > TARGET_129))
		return;
	/* The label has said who the two ends are. */
	cursor_take(in, (type == TARGET_OLD_128 ? 1 : 2) *
				family_size(ipv6 ? AF_INET6 : AF_INET));
	if (!name->generalized)
		name->id = cursor_u32(in);
	name->type = cursor_u16(in);
	if (name->generalized)
		ldp_identifiers_decode(in, name);
}

/* The last is the bottom of the stack. Returns whether it is well formed. */
static bool decode_stack(struct cursor in, struct pw_name *name)
{
	struct cursor value = { .overrun = true };

	while (in.left) {
		uint16_t type = take_tlv(&in, &value);

		decode_target(type, &value, name);
	}
	return !in.overrun && !value.overrun;
}

static uint8_t decode_tlvs(struct cursor in, struct echo *echo)
{
	bool understood = true, has_target = false;
	struct cursor value;

	while (in.left) {
		uint16_t type = take_tlv(&in, &value);

		if (type == TLV_TARGET)
			has_target = decode_stack(value, &echo->target);
		else if (type == TLV_PAD && value.left &&
			 value.at[0] == PAD_COPY)
			echo->data = value;
		else if (type != TLV_PAD && type != TLV_OLD_MAPPING &&
			 type != TLV_VENDOR && type != TLV_REPLY_TOS &&
			 type != TLV_MAPPING && type < TLV_OPTIONAL)
			understood = false;
	}
	if (in.overrun || !has_target)
		return RETURN_MALFORMED;
	return understood ? 0 : RETURN_NOT_UNDERSTOOD;
}

bool lsp_ping_decode(struct cursor in, struct echo *echo)
{
	uint16_t version = cursor_u16(&in), flags = cursor_u16(&in);
	uint8_t type = cursor_u8(&in);

	echo->reply = type == TYPE_REPLY;
	echo->mode = cursor_u8(&in);
	echo->code = cursor_u16(&in) >> 8;
	echo->handle = cursor_u32(&in);
	echo->sequence = cursor_u32(&in);
	echo->sent = take_time(&in);
	echo->received = take_time(&in);
	if (in.overrun || version != VERSION)
		return false;
	if (type != TYPE_REQUEST)
		return echo->reply;
	echo->code = decode_tlvs(in, echo);
	return !(flags & ONLY_IF_EXPIRED);
}

static void close_tlv(struct buf *out, size_t mark)
{
	buf_close_length(out, mark);
	while ((out->len - mark) % ALIGNMENT)
		buf_u8(out, 0);
}

static void encode_target(struct buf *out, const struct echo *echo)
{
	const struct pw_name *name = &echo->target;
	int family = echo->source.family;
	size_t mark;

	buf_u16(out, (family == AF_INET ? TARGET_128 : TARGET_128_IPV6) +
			     name->generalized);
	mark = buf_open_length(out);
	buf_put(out, echo->source.bytes, family_size(family));
	buf_put(out, echo->dest.bytes, family_size(family));
	if (!name->generalized)
		buf_u32(out, name->id);
	buf_u16(out, name->type);
	if (name->generalized)
		ldp_identifiers_encode(out, name);
	close_tlv(out, mark);
}

void lsp_ping_encode(struct buf *out, const struct echo *echo)
{
	size_t mark;

	buf_u16(out, VERSION);
	buf_u16(out, echo->reply ? 0 : VALIDATE_FEC);
	buf_u8(out, echo->reply ? TYPE_REPLY : TYPE_REQUEST);
	buf_u8(out, echo->mode);
	buf_u8(out, echo->code);
	/* The depth of the stack, for the codes that have one. */
	buf_u8(out, echo->code >= RETURN_EGRESS);
	buf_u32(out, echo->handle);
	buf_u32(out, echo->sequence);
	put_time(out, echo->sent);
	put_time(out, echo->received);
	if (echo->reply && !echo->data.left)
		return;

	buf_u16(out, echo->reply ? TLV_PAD : TLV_TARGET);
	mark = buf_open_length(out);
	if (echo->reply)
		buf_put(out, echo->data.at, echo->data.left);
	else
		encode_target(out, echo);
	close_tlv(out, mark);
}
