// SPDX-License-Identifier: GPL-2.0
/* One pair of small functions for each LDP TLV. */

#include "lib/label.h"
#include "wire/ldp/message.h"

#define U_BIT 0x8000

#define STATUS_E_BIT 0x80000000
#define STATUS_MASK 0x3fffffff

#define HELLO_TARGETED 0x8000
#define HELLO_REQUEST 0x4000
#define HELLO_GTSM 0x2000 /* RFC 6720 */

#define CAPABILITY_S_BIT 0x80

#define RESTART_L_BIT 0x0001

/* RFC 7552, section 6.1.1: the IP version, in the top four bits. */
#define PREFERENCE_SHIFT 28

struct tlv {
	uint16_t type; /* with the U bit as we send it */
	uint32_t bit; /* 0 for one that is known and of no use */
	/* A value that is not read to its end is malformed. */
	uint32_t (*decode)(const struct tlv *tlv, struct cursor *in,
			   struct ldp_msg *msg);
	void (*encode)(const struct tlv *tlv, struct buf *out,
		       const struct ldp_msg *msg);
	size_t field; /* where a plain value goes in struct ldp_msg */
};

static uint32_t decode_number(const struct tlv *tlv, struct cursor *in,
			      struct ldp_msg *msg)
{
	uint32_t number = cursor_u32(in);

	memcpy((char *)msg + tlv->field, &number, sizeof(number));
	return tlv->bit == LDP_TLV_LABEL && number > LABEL_MAX ?
		       LDP_MALFORMED_TLV :
		       LDP_OK;
}

static void encode_number(const struct tlv *tlv, struct buf *out,
			  const struct ldp_msg *msg)
{
	uint32_t number;

	memcpy(&number, (const char *)msg + tlv->field, sizeof(number));
	buf_u32(out, number);
}

static uint32_t decode_fec(const struct tlv *tlv, struct cursor *in,
			   struct ldp_msg *msg)
{
	uint32_t status = ldp_fec_decode(in, &msg->fec, &msg->params);
	struct ldp_pw_params params = {};
	struct ldp_fec next = {};

	if (status)
		return status;
	/* RFC 5918, section 4: what follows a wildcard is ignored. */
	if (msg->fec.scope == LDP_FEC_ALL)
		cursor_take(in, in->left);

	/* Only prefixes come several to a TLV. */
	msg->more_fecs = *in;
	while (in->left && !status) {
		status = ldp_fec_decode(in, &next, &params);
		if (!status &&
		    (msg->fec.type != LDP_FEC_PREFIX ||
		     next.type != LDP_FEC_PREFIX || next.scope != LDP_FEC_ONE))
			status = LDP_UNKNOWN_FEC;
	}
	return status;
}

static void encode_fec(const struct tlv *tlv, struct buf *out,
		       const struct ldp_msg *msg)
{
	ldp_fec_encode(out, &msg->fec,
		       msg->has & LDP_TLV_PW_PARAMS ? &msg->params : NULL);
}

static uint32_t decode_addresses(const struct tlv *tlv, struct cursor *in,
				 struct ldp_msg *msg)
{
	/* Those of a customer edge are for ldp_ce_decode(). */
	if (msg->type != LDP_MSG_ADDRESS &&
	    msg->type != LDP_MSG_ADDRESS_WITHDRAW) {
		cursor_take(in, in->left);
		return LDP_OK;
	}
	msg->family = ldp_family_decode(in);
	if (in->overrun)
		return LDP_MALFORMED_TLV;
	if (!msg->family)
		return in->left ? LDP_UNSUPPORTED_FAMILY : LDP_OK;
	msg->addresses =
		cursor_take(in, in->left - in->left % family_size(msg->family));
	return LDP_OK;
}

static void encode_addresses(const struct tlv *tlv, struct buf *out,
			     const struct ldp_msg *msg)
{
	ldp_family_encode(out, msg->family);
	buf_put(out, msg->addresses.at, msg->addresses.left);
}

static uint32_t decode_macs(const struct tlv *tlv, struct cursor *in,
			    struct ldp_msg *msg)
{
	msg->macs = cursor_take(in, in->left - in->left % sizeof(struct mac));
	return LDP_OK;
}

static void encode_macs(const struct tlv *tlv, struct buf *out,
			const struct ldp_msg *msg)
{
	buf_put(out, msg->macs.at, msg->macs.left);
}

static uint32_t decode_status(const struct tlv *tlv, struct cursor *in,
			      struct ldp_msg *msg)
{
	uint32_t word = cursor_u32(in);

	msg->status.code = word & STATUS_MASK;
	msg->status.fatal = word & STATUS_E_BIT;
	msg->status.msg_id = cursor_u32(in);
	msg->status.msg_type = cursor_u16(in);
	return LDP_OK;
}

static void encode_status(const struct tlv *tlv, struct buf *out,
			  const struct ldp_msg *msg)
{
	buf_u32(out, msg->status.code | (msg->status.fatal ? STATUS_E_BIT : 0));
	buf_u32(out, msg->status.msg_id);
	buf_u16(out, msg->status.msg_type);
}

static uint32_t decode_hello(const struct tlv *tlv, struct cursor *in,
			     struct ldp_msg *msg)
{
	uint16_t flags;

	msg->hello.holdtime = cursor_u16(in);
	flags = cursor_u16(in);
	msg->hello.targeted = flags & HELLO_TARGETED;
	msg->hello.request = flags & HELLO_REQUEST;
	msg->hello.gtsm = flags & HELLO_GTSM;
	return LDP_OK;
}

static void encode_hello(const struct tlv *tlv, struct buf *out,
			 const struct ldp_msg *msg)
{
	buf_u16(out, msg->hello.holdtime);
	buf_u16(out, (msg->hello.targeted ? HELLO_TARGETED : 0) |
			     (msg->hello.request ? HELLO_REQUEST : 0) |
			     (msg->hello.gtsm ? HELLO_GTSM : 0));
}

static uint32_t decode_transport(const struct tlv *tlv, struct cursor *in,
				 struct ldp_msg *msg)
{
	int family = tlv->bit == LDP_TLV_TRANSPORT4 ? AF_INET : AF_INET6;

	msg->hello.transport[family_index(family)] = cursor_addr(in, family);
	return LDP_OK;
}

static void encode_transport(const struct tlv *tlv, struct buf *out,
			     const struct ldp_msg *msg)
{
	buf_addr(out, &msg->hello.transport[tlv->bit == LDP_TLV_TRANSPORT6]);
}

static uint32_t decode_dual_stack(const struct tlv *tlv, struct cursor *in,
				  struct ldp_msg *msg)
{
	uint32_t version = cursor_u32(in) >> PREFERENCE_SHIFT;

	msg->hello.preference = version == 4 ? AF_INET :
				version == 6 ? AF_INET6 :
					       0;
	return LDP_OK;
}

static void encode_dual_stack(const struct tlv *tlv, struct buf *out,
			      const struct ldp_msg *msg)
{
	buf_u32(out, (msg->hello.preference == AF_INET ? 4U : 6U)
			     << PREFERENCE_SHIFT);
}

/* We always advertise unsolicited and detect no loops. On Ethernet the peer's
 * wishes change neither (RFC 5036, section 3.5.3), so they are not kept.
 */
static uint32_t decode_session(const struct tlv *tlv, struct cursor *in,
			       struct ldp_msg *msg)
{
	msg->init.version = cursor_u16(in);
	msg->init.keepalive = cursor_u16(in);
	cursor_u16(in);
	msg->init.max_pdu = cursor_u16(in);
	ldp_id_decode(in, &msg->init.receiver);
	return LDP_OK;
}

static void encode_session(const struct tlv *tlv, struct buf *out,
			   const struct ldp_msg *msg)
{
	buf_u16(out, msg->init.version);
	buf_u16(out, msg->init.keepalive);
	buf_u16(out, 0);
	buf_u16(out, msg->init.max_pdu);
	ldp_id_encode(out, &msg->init.receiver);
}

static uint32_t decode_restart(const struct tlv *tlv, struct cursor *in,
			       struct ldp_msg *msg)
{
	msg->restart.learns = cursor_u16(in) & RESTART_L_BIT;
	cursor_u16(in);
	msg->restart.reconnect = cursor_u32(in);
	msg->restart.recovery = cursor_u32(in);
	return LDP_OK;
}

static void encode_restart(const struct tlv *tlv, struct buf *out,
			   const struct ldp_msg *msg)
{
	buf_u16(out, msg->restart.learns ? RESTART_L_BIT : 0);
	buf_u16(out, 0);
	buf_u32(out, msg->restart.reconnect);
	buf_u32(out, msg->restart.recovery);
}

static uint32_t decode_capability(const struct tlv *tlv, struct cursor *in,
				  struct ldp_msg *msg)
{
	if (!(cursor_u8(in) & CAPABILITY_S_BIT))
		msg->caps_withdrawn |= tlv->bit;
	cursor_take(in, in->left);
	return LDP_OK;
}

static void encode_capability(const struct tlv *tlv, struct buf *out,
			      const struct ldp_msg *msg)
{
	buf_u8(out, CAPABILITY_S_BIT);
}

static uint32_t decode_params(const struct tlv *tlv, struct cursor *in,
			      struct ldp_msg *msg)
{
	return ldp_pw_params_decode(in, &msg->params);
}

static void encode_params(const struct tlv *tlv, struct buf *out,
			  const struct ldp_msg *msg)
{
	ldp_pw_params_encode(out, &msg->params);
}

#define CODEC(name) .decode = decode_##name, .encode = encode_##name
#define NUMBER(member) CODEC(number), .field = offsetof(struct ldp_msg, member)

/* In the order in which they are sent. */
static const struct tlv tlvs[] = {
	{ 0x0100, LDP_TLV_FEC, CODEC(fec) },
	{ 0x0101, LDP_TLV_ADDRESSES, CODEC(addresses) },
	{ 0x0200, LDP_TLV_LABEL, NUMBER(label) },
	{ 0x0300, LDP_TLV_STATUS, CODEC(status) },
	{ 0x0400, LDP_TLV_HELLO, CODEC(hello) },
	{ 0x0401, LDP_TLV_TRANSPORT4, CODEC(transport) },
	{ 0x0403, LDP_TLV_TRANSPORT6, CODEC(transport) },
	{ 0x0402, LDP_TLV_SEQUENCE, NUMBER(hello.sequence) },
	{ 0x0404 | U_BIT, LDP_TLV_MACS, CODEC(macs) },
	{ 0x0701 | U_BIT, LDP_TLV_DUAL_STACK, CODEC(dual_stack) },
	{ 0x0500, LDP_TLV_SESSION, CODEC(session) },
	{ 0x0503 | U_BIT, LDP_TLV_RESTART, CODEC(restart) },
	{ 0x0506 | U_BIT, LDP_CAP_DYNAMIC, CODEC(capability) },
	{ 0x050b | U_BIT, LDP_CAP_TYPED_WILDCARD, CODEC(capability) },
	{ 0x0603 | U_BIT, LDP_CAP_ANY_NOTIFICATION, CODEC(capability) },
	{ 0x0600, LDP_TLV_REQUEST_ID, NUMBER(request_id) },
	{ 0x096b, LDP_TLV_PW_PARAMS, CODEC(params) },
	{ 0x096c, LDP_TLV_PW_GROUP, NUMBER(fec.group) },
	{ 0x096a | U_BIT, LDP_TLV_PW_STATUS, NUMBER(pw_status) },
	{ .type = 0x0103 }, /* Hop Count */
	{ .type = 0x0104 }, /* Path Vector */
	{ .type = 0x0301 }, /* Extended Status */
	{ .type = 0x0302 }, /* Returned PDU */
	{ .type = 0x0303 }, /* Returned Message */
	{ .type = 0x0304 }, /* Returned TLVs */
};

uint32_t ldp_tlv_decode(struct cursor *in, struct ldp_msg *msg)
{
	uint16_t type = cursor_u16(in);
	struct cursor value = cursor_take(in, cursor_u16(in));
	uint32_t status;

	if (in->overrun)
		return LDP_BAD_TLV_LENGTH;

	for (const struct tlv *tlv = tlvs; tlv < tlvs + ARRAY_SIZE(tlvs);
	     tlv++) {
		if ((tlv->type ^ type) & LDP_TLV_TYPE_MASK)
			continue;
		/* The first of a type counts. */
		if (!tlv->bit || msg->has & tlv->bit)
			return LDP_OK;
		msg->has |= tlv->bit;
		status = tlv->decode(tlv, &value, msg);
		return status || cursor_done(&value) ? status :
						       LDP_MALFORMED_TLV;
	}
	return type & U_BIT ? LDP_OK : LDP_UNKNOWN_TLV;
}

void ldp_tlvs_encode(struct buf *out, const struct ldp_msg *msg, uint32_t which)
{
	size_t mark;

	/* FEC 128 has these two inside its element. */
	if (msg->fec.type != LDP_FEC_GENERALIZED)
		which &= ~(uint32_t)(LDP_TLV_PW_PARAMS | LDP_TLV_PW_GROUP);

	for (const struct tlv *tlv = tlvs; tlv < tlvs + ARRAY_SIZE(tlvs);
	     tlv++) {
		/* RFC 5036, section 3.4.6 */
		bool optional = tlv->bit == LDP_TLV_STATUS &&
				msg->type != LDP_MSG_NOTIFICATION;

		if (!(which & tlv->bit))
			continue;
		buf_u16(out, tlv->type | (optional ? U_BIT : 0));
		mark = buf_open_length(out);
		tlv->encode(tlv, out, msg);
		buf_close_length(out, mark);
	}
}
