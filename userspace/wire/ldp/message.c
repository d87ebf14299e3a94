// SPDX-License-Identifier: GPL-2.0

#include "wire/ldp/message.h"

#define U_BIT 0x8000
#define MIN_PDU 14

static const struct {
	uint16_t type;
	uint32_t mandatory;
} messages[] = {
	{ LDP_MSG_NOTIFICATION, LDP_TLV_STATUS },
	{ LDP_MSG_HELLO, LDP_TLV_HELLO },
	{ LDP_MSG_INIT, LDP_TLV_SESSION },
	{ LDP_MSG_KEEPALIVE, 0 },
	{ LDP_MSG_CAPABILITY, 0 },
	{ LDP_MSG_ADDRESS, LDP_TLV_ADDRESSES },
	{ LDP_MSG_ADDRESS_WITHDRAW, LDP_TLV_ADDRESSES },
	{ LDP_MSG_MAPPING, LDP_TLV_FEC | LDP_TLV_LABEL },
	{ LDP_MSG_REQUEST, LDP_TLV_FEC },
	{ LDP_MSG_WITHDRAW, LDP_TLV_FEC },
	{ LDP_MSG_RELEASE, LDP_TLV_FEC },
	{ LDP_MSG_ABORT, LDP_TLV_FEC | LDP_TLV_REQUEST_ID },
};

static const uint32_t *mandatory_tlvs(uint16_t type)
{
	for (size_t i = 0; i < ARRAY_SIZE(messages); i++)
		if (messages[i].type == type)
			return &messages[i].mandatory;
	return NULL;
}

void ldp_id_decode(struct cursor *in, struct ldp_id *id)
{
	id->lsr = cursor_addr(in, AF_INET);
	id->label_space = cursor_u16(in);
}

void ldp_id_encode(struct buf *out, const struct ldp_id *id)
{
	buf_put(out, id->lsr.bytes, family_size(AF_INET));
	buf_u16(out, id->label_space);
}

uint32_t ldp_pdu_decode(struct cursor *in, size_t max, struct ldp_id *sender,
			struct cursor *body)
{
	struct cursor rest = *in;
	uint16_t version = cursor_u16(&rest);
	uint16_t len = cursor_u16(&rest);

	*body = (struct cursor){};
	if (rest.overrun)
		return LDP_OK;
	if (version != LDP_VERSION)
		return LDP_BAD_VERSION;
	if (len < MIN_PDU || len > max)
		return LDP_BAD_PDU_LENGTH;
	if (len <= rest.left) {
		*body = cursor_take(&rest, len);
		ldp_id_decode(body, sender);
		*in = rest;
	}
	return LDP_OK;
}

size_t ldp_pdu_open(struct buf *out, const struct addr *lsr)
{
	size_t mark;

	buf_u16(out, LDP_VERSION);
	mark = buf_open_length(out);
	ldp_id_encode(out, &(struct ldp_id){ .lsr = *lsr });
	return mark;
}

/* Which wildcards a message may hold. */
static uint32_t check_scope(const struct ldp_msg *msg)
{
	const struct ldp_fec *fec = &msg->fec;

	if (!(msg->has & LDP_TLV_FEC) || fec->scope == LDP_FEC_ONE)
		return LDP_OK;
	if (msg->type == LDP_MSG_MAPPING ||
	    (msg->type == LDP_MSG_REQUEST && fec->type == LDP_FEC_WILDCARD))
		return LDP_UNKNOWN_FEC;
	if (fec->type == LDP_FEC_GENERALIZED && fec->scope == LDP_FEC_GROUP &&
	    !(msg->has & LDP_TLV_PW_GROUP))
		return LDP_MISSING_PARAMETERS;
	return LDP_OK;
}

uint32_t ldp_msg_decode(struct cursor *body, struct ldp_msg *msg)
{
	uint16_t type = cursor_u16(body);
	struct cursor tlvs = cursor_take(body, cursor_u16(body));
	const uint32_t *mandatory;
	uint32_t status;

	*msg = (struct ldp_msg){ .type = type & (U_BIT - 1),
				 .id = cursor_u32(&tlvs) };
	if (tlvs.overrun)
		return LDP_BAD_MESSAGE_LENGTH;

	mandatory = mandatory_tlvs(msg->type);
	if (!mandatory) {
		if (!(type & U_BIT))
			return LDP_UNKNOWN_MESSAGE;
		msg->type = 0;
		return LDP_OK;
	}

	msg->tlvs = tlvs;
	while (tlvs.left) {
		status = ldp_tlv_decode(&tlvs, msg);
		if (status)
			return status;
	}
	/* Routers differ on whether a MAC withdrawal has an Address List. */
	if (msg->type == LDP_MSG_ADDRESS_WITHDRAW && msg->has & LDP_TLV_MACS)
		return msg->has & LDP_TLV_FEC ? LDP_OK : LDP_MISSING_PARAMETERS;
	if (*mandatory & ~msg->has)
		return LDP_MISSING_PARAMETERS;
	return check_scope(msg);
}

void ldp_msg_encode(struct buf *out, const struct ldp_msg *msg)
{
	uint32_t first = *mandatory_tlvs(msg->type), rest = msg->has & ~first;
	size_t mark;

	buf_u16(out, msg->type);
	mark = buf_open_length(out);
	buf_u32(out, msg->id);
	ldp_tlvs_encode(out, msg, first);
	/* There a status or addresses come before the FEC: RFC 8077, section
	 * 6.3.2; RFC 7436, section 6.1.
	 */
	if (msg->type == LDP_MSG_NOTIFICATION) {
		if (msg->ce)
			ldp_ce_encode(out, msg->ce, false);
		ldp_tlvs_encode(out, msg, rest & LDP_TLV_PW_STATUS);
		rest &= ~(uint32_t)LDP_TLV_PW_STATUS;
	}
	ldp_tlvs_encode(out, msg, rest);
	if (msg->ce && msg->type == LDP_MSG_MAPPING)
		ldp_ce_encode(out, msg->ce, true);
	buf_put(out, msg->points.at, msg->points.left);
	buf_close_length(out, mark);
}
