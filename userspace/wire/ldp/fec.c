// SPDX-License-Identifier: GPL-2.0

#include "wire/ldp/fec.h"

#define IANA_IPV4 1
#define IANA_IPV6 2

#define CONTROL_WORD_BIT 0x8000

enum {
	PARAM_MTU = 0x01,
	PARAM_DESCRIPTION = 0x03,
	PARAM_REQUESTED_VLAN = 0x06, /* RFC 4448, section 4.3 */
	PARAM_VCCV = 0x0c, /* RFC 5085 */
	PARAM_STACK = 0x16, /* RFC 7436, section 6.2 */
	PARAM_FLOW_LABEL = 0x17, /* RFC 6391, section 4.1 */
};

#define PARAM_HEADER 2
/* What a FEC 128 element has left beside the parameters that we know. */
#define OTHER_PARAMS_MAX 150
#define STACK_IPV6 0x0001 /* RFC 6575, section 6 */
#define VCCV_CONTROL_WORD 0x01 /* the only CC type that we have */
#define FLOW_LABEL_T 0x8000
#define FLOW_LABEL_R 0x4000

int ldp_family_decode(struct cursor *in)
{
	uint16_t number = cursor_u16(in);

	return number == IANA_IPV4 ? AF_INET :
	       number == IANA_IPV6 ? AF_INET6 :
				     0;
}

void ldp_family_encode(struct buf *out, int family)
{
	buf_u16(out, family == AF_INET ? IANA_IPV4 : IANA_IPV6);
}

uint32_t ldp_pw_params_decode(struct cursor *in, struct ldp_pw_params *params)
{
	params->all = *in;
	while (in->left) {
		uint8_t type = cursor_u8(in);
		uint8_t len = cursor_u8(in);
		struct cursor value;
		uint16_t flags;

		if (len < PARAM_HEADER)
			return LDP_MALFORMED_TLV;
		value = cursor_take(in, len - PARAM_HEADER);

		switch (type) {
		case PARAM_MTU:
			params->mtu = cursor_u16(&value);
			break;
		case PARAM_DESCRIPTION:
			params->description = cursor_take(&value, value.left);
			break;
		case PARAM_REQUESTED_VLAN:
			params->requested_vlan = cursor_u16(&value) & 0xfff;
			break;
		case PARAM_VCCV:
			flags = cursor_u16(&value);
			params->checks = flags >> 8 & VCCV_CONTROL_WORD ?
						 (uint8_t)flags :
						 0;
			break;
		case PARAM_STACK:
			params->ipv6 = cursor_u16(&value) & STACK_IPV6;
			break;
		case PARAM_FLOW_LABEL:
			flags = cursor_u16(&value);
			params->flow_label_tx = flags & FLOW_LABEL_T;
			params->flow_label_rx = flags & FLOW_LABEL_R;
			break;
		default:
			cursor_take(&value, value.left);
		}
		if (!cursor_done(&value))
			return LDP_MALFORMED_TLV;
	}
	return in->overrun ? LDP_MALFORMED_TLV : LDP_OK;
}

static void put_u16_param(struct buf *out, uint8_t type, uint16_t value)
{
	if (!value)
		return;
	buf_u8(out, type);
	buf_u8(out, PARAM_HEADER + sizeof(value));
	buf_u16(out, value);
}

void ldp_pw_params_encode(struct buf *out, const struct ldp_pw_params *params)
{
	put_u16_param(out, PARAM_MTU, params->mtu);
	if (params->description.left) {
		buf_u8(out, PARAM_DESCRIPTION);
		buf_u8(out, (uint8_t)(PARAM_HEADER + params->description.left));
		buf_put(out, params->description.at, params->description.left);
	}
	put_u16_param(out, PARAM_REQUESTED_VLAN, params->requested_vlan);
	put_u16_param(out, PARAM_VCCV,
		      params->checks ? VCCV_CONTROL_WORD << 8 | params->checks :
				       0);
	put_u16_param(out, PARAM_STACK, params->ipv6 ? STACK_IPV6 : 0);
	put_u16_param(out, PARAM_FLOW_LABEL,
		      (params->flow_label_tx ? FLOW_LABEL_T : 0) |
			      (params->flow_label_rx ? FLOW_LABEL_R : 0));
	buf_put(out, params->others.at, params->others.left);
}

/* RFC 6073, section 7.4.2: VCCV is for each switching point to offer. */
void ldp_pw_params_others(const struct ldp_pw_params *params, struct buf *out)
{
	for (struct cursor all = params->all; all.left;) {
		struct cursor peek = all;
		uint8_t type = cursor_u8(&peek);
		struct cursor whole = cursor_take(&all, cursor_u8(&peek));

		if (type != PARAM_MTU && type != PARAM_DESCRIPTION &&
		    type != PARAM_REQUESTED_VLAN && type != PARAM_FLOW_LABEL &&
		    type != PARAM_VCCV &&
		    out->len + whole.left <= OTHER_PARAMS_MAX)
			buf_put(out, whole.at, whole.left);
	}
}

static uint32_t decode_family(struct cursor *in, struct prefix *prefix)
{
	prefix->addr.family = (uint8_t)ldp_family_decode(in);
	if (in->overrun)
		return LDP_MALFORMED_TLV;
	return prefix->addr.family ? LDP_OK : LDP_UNSUPPORTED_FAMILY;
}

/* RFC 5036, section 3.4.1 */
static uint32_t decode_prefix(struct cursor *in, struct prefix *prefix)
{
	uint32_t status = decode_family(in, prefix);

	if (status)
		return status;
	prefix->len = cursor_u8(in);
	if (prefix->len > 8 * family_size(prefix->addr.family))
		return LDP_MALFORMED_TLV;
	cursor_copy(in, prefix->addr.bytes, howmany(prefix->len, 8));
	prefix_clear_host_bits(prefix);
	return LDP_OK;
}

/* RFC 5918, section 3 */
static uint32_t decode_typed_wildcard(struct cursor *in, struct ldp_fec *fec)
{
	struct cursor info;

	fec->scope = LDP_FEC_ALL;
	fec->type = cursor_u8(in);
	info = cursor_take(in, cursor_u8(in));
	if (in->overrun)
		return LDP_MALFORMED_TLV;
	if (fec->type == LDP_FEC_PREFIX)
		return decode_family(&info, &fec->prefix);
	if (!ldp_fec_is_pw(fec))
		return LDP_UNKNOWN_FEC;

	fec->name.generalized = fec->type == LDP_FEC_GENERALIZED;
	fec->name.type = info.left ? cursor_u16(&info) & LDP_PW_TYPE_ANY :
				     LDP_PW_TYPE_ANY;
	return cursor_done(&info) ? LDP_OK : LDP_MALFORMED_TLV;
}

static void decode_ai(struct cursor *in, struct pw_ai *ai)
{
	ai->type = cursor_u8(in);
	ai->len = cursor_u8(in);
	ai->value = cursor_take(in, ai->len).at;
}

void ldp_identifiers_decode(struct cursor *in, struct pw_name *name)
{
	decode_ai(in, &name->agi);
	decode_ai(in, &name->saii);
	decode_ai(in, &name->taii);
}

/* RFC 8077, sections 6.1 and 6.2.2 */
static uint32_t decode_pw(struct cursor *in, struct ldp_fec *fec,
			  struct ldp_pw_params *params)
{
	uint16_t word = cursor_u16(in);
	uint8_t len = cursor_u8(in);
	struct cursor info;

	fec->control_word = word & CONTROL_WORD_BIT;
	fec->name.type = word & (CONTROL_WORD_BIT - 1);
	fec->name.generalized = fec->type == LDP_FEC_GENERALIZED;
	if (!fec->name.generalized)
		fec->group = cursor_u32(in);
	if (!len) {
		fec->scope = LDP_FEC_GROUP;
		return LDP_OK;
	}

	info = cursor_take(in, len);
	if (!fec->name.generalized) {
		fec->name.id = cursor_u32(&info);
		return ldp_pw_params_decode(&info, params);
	}
	ldp_identifiers_decode(&info, &fec->name);
	return cursor_done(&info) ? LDP_OK : LDP_MALFORMED_TLV;
}

uint32_t ldp_fec_decode(struct cursor *in, struct ldp_fec *fec,
			struct ldp_pw_params *params)
{
	uint32_t status = LDP_OK;

	/* The group stays, as its TLV may have come first. */
	*fec = (struct ldp_fec){ .type = cursor_u8(in), .group = fec->group };
	switch (fec->type) {
	case LDP_FEC_WILDCARD:
		fec->scope = LDP_FEC_ALL;
		break;
	case LDP_FEC_PREFIX:
		status = decode_prefix(in, &fec->prefix);
		break;
	case LDP_FEC_TYPED_WILDCARD:
		status = decode_typed_wildcard(in, fec);
		break;
	case LDP_FEC_PW_ID:
	case LDP_FEC_GENERALIZED:
		status = decode_pw(in, fec, params);
		break;
	default:
		status = LDP_UNKNOWN_FEC;
	}
	return in->overrun ? LDP_MALFORMED_TLV : status;
}

static void encode_ai(struct buf *out, const struct pw_ai *ai)
{
	buf_u8(out, ai->type);
	buf_u8(out, ai->len);
	buf_put(out, ai->value, ai->len);
}

void ldp_identifiers_encode(struct buf *out, const struct pw_name *name)
{
	encode_ai(out, &name->agi);
	encode_ai(out, &name->saii);
	encode_ai(out, &name->taii);
}

static void encode_pw(struct buf *out, const struct ldp_fec *fec,
		      const struct ldp_pw_params *params)
{
	size_t len_at, start;

	buf_u16(out,
		fec->name.type | (fec->control_word ? CONTROL_WORD_BIT : 0));
	len_at = out->len;
	buf_u8(out, 0);
	if (fec->type == LDP_FEC_PW_ID)
		buf_u32(out, fec->group);
	if (fec->scope == LDP_FEC_GROUP)
		return;

	start = out->len;
	if (fec->type == LDP_FEC_PW_ID) {
		buf_u32(out, fec->name.id);
		if (params)
			ldp_pw_params_encode(out, params);
	} else {
		ldp_identifiers_encode(out, &fec->name);
	}
	out->data[len_at] = (uint8_t)(out->len - start);
}

void ldp_fec_encode(struct buf *out, const struct ldp_fec *fec,
		    const struct ldp_pw_params *params)
{
	if (fec->type == LDP_FEC_WILDCARD) {
		buf_u8(out, fec->type);
	} else if (fec->scope == LDP_FEC_ALL) {
		buf_u8(out, LDP_FEC_TYPED_WILDCARD);
		buf_u8(out, fec->type);
		buf_u8(out, sizeof(uint16_t));
		if (fec->type == LDP_FEC_PREFIX)
			ldp_family_encode(out, fec->prefix.addr.family);
		else
			buf_u16(out, fec->name.type);
	} else if (fec->type == LDP_FEC_PREFIX) {
		buf_u8(out, fec->type);
		ldp_family_encode(out, fec->prefix.addr.family);
		buf_u8(out, fec->prefix.len);
		buf_put(out, fec->prefix.addr.bytes,
			howmany(fec->prefix.len, 8));
	} else {
		buf_u8(out, fec->type);
		encode_pw(out, fec, params);
	}
}
