// SPDX-License-Identifier: GPL-2.0

#include "wire/l2tp/message.h"

/* The T, L and S bits, and the version. */
#define HEADER_BITS 0xc803
#define HEADER_MASK 0xc80f
#define HEADER_LEN 12

#define AVP_MANDATORY 0x8000
#define AVP_HIDDEN 0x4000
#define AVP_LENGTH 0x03ff
#define AVP_HEADER_LEN 6
#define ANY_LENGTH (AVP_LENGTH - AVP_HEADER_LEN)

#define ATTRIBUTE_TYPE 0
#define ATTRIBUTE_DIGEST 59

/* Before the RFC, Cisco gave the AVPs of version 3 numbers of its own. */
#define VENDOR_CISCO 9
#define CISCO_CONNECTION_ID 1

static const struct {
	uint16_t attribute, min, max;
	bool mandatory; /* as we send it */
	const char *name;
} fields[N_AVPS] = {
	[AVP_RESULT] = { 1, 2, ANY_LENGTH, true, "Result Code" },
	[AVP_TIE_BREAKER] = { 5, 8, 8, true, "Tie Breaker" },
	[AVP_HOST_NAME] = { 7, 1, ANY_LENGTH, true, "Host Name" },
	[AVP_VENDOR_NAME] = { 8, 0, ANY_LENGTH, false, "Vendor Name" },
	[AVP_WINDOW] = { 10, 2, 2, true, "Receive Window Size" },
	[AVP_SERIAL] = { 15, 4, 4, false, "Serial Number" },
	[AVP_RANDOM_VECTOR] = { 36, 0, ANY_LENGTH, true, "Random Vector" },
	[AVP_ROUTER_ID] = { 60, 4, 4, true, "Router ID" },
	[AVP_CONNECTION_ID] = { 61, 4, 4, true, "Control Connection ID" },
	[AVP_CAPABILITIES] = { 62, 0, ANY_LENGTH, true, "Capabilities List" },
	[AVP_LOCAL_SESSION] = { 63, 4, 4, true, "Local Session ID" },
	[AVP_REMOTE_SESSION] = { 64, 4, 4, true, "Remote Session ID" },
	[AVP_COOKIE] = { 65, 0, 8, true, "Assigned Cookie" },
	[AVP_REMOTE_END] = { 66, 0, ANY_LENGTH, true, "Remote End ID" },
	[AVP_PW_TYPE] = { 68, 2, 2, true, "Pseudowire Type" },
	[AVP_SUBLAYER] = { 69, 2, 2, true, "L2-Specific Sublayer" },
	[AVP_SEQUENCING] = { 70, 2, 2, true, "Data Sequencing" },
	[AVP_CIRCUIT_STATUS] = { 71, 2, 2, true, "Circuit Status" },
	[AVP_NONCE] = { 73, 1, ANY_LENGTH, true, "Nonce" },
	[AVP_AGI] = { 89, 0, ANY_LENGTH, false, "AGI" },
	[AVP_LOCAL_END] = { 90, 0, ANY_LENGTH, false, "Local End ID" },
	[AVP_MTU] = { 91, 2, 2, false, "Interface MTU" },
};

/* Those of RFC 3931 that say nothing which we need, and what a peer that can fall
 * back to version 2 sends for that.
 */
static const uint8_t idle_attributes[] = { 2, 3, 4, 6, 9, 25, 34, 72, 74, 75 };

#define NEEDS(field) (1U << AVP_##field)
#define NEEDS_FOR_START                                               \
	(NEEDS(HOST_NAME) | NEEDS(ROUTER_ID) | NEEDS(CONNECTION_ID) | \
	 NEEDS(CAPABILITIES))

static const uint32_t needed[] = {
	[L2TP_SCCRQ] = NEEDS_FOR_START,
	[L2TP_SCCRP] = NEEDS_FOR_START,
	[L2TP_ICRQ] = NEEDS(LOCAL_SESSION) | NEEDS(PW_TYPE) | NEEDS(REMOTE_END),
	[L2TP_ICRP] = NEEDS(LOCAL_SESSION) | NEEDS(REMOTE_SESSION),
};

struct avp {
	uint16_t bits, vendor, attribute;
	struct cursor value;
};

static bool next_avp(struct cursor *c, struct avp *avp)
{
	avp->bits = cursor_u16(c);
	avp->vendor = cursor_u16(c);
	avp->attribute = cursor_u16(c);
	if ((avp->bits & AVP_LENGTH) < AVP_HEADER_LEN)
		return false;
	avp->value = cursor_take(c, (avp->bits & AVP_LENGTH) - AVP_HEADER_LEN);
	return !c->overrun;
}

static void blame(struct l2tp_msg *msg, uint16_t error, struct text why)
{
	if (!msg->fault.code)
		msg->fault =
			(struct l2tp_result){ L2TP_GENERAL_ERROR, error, why };
}

static void take_vendor_avp(struct l2tp_msg *msg, const struct avp *avp)
{
	bool cisco = avp->vendor == VENDOR_CISCO;

	if (!(avp->bits & AVP_MANDATORY))
		return;
	blame(msg, ERROR_UNKNOWN_AVP,
	      cisco ? textf("Cisco's own AVP %u is mandatory; that router must use the AVPs of RFC 3931",
			    avp->attribute) :
		      textf("AVP %u of vendor %u is mandatory", avp->attribute,
			    avp->vendor));
	/* So that the refusal gets there. */
	if (cisco && avp->attribute == CISCO_CONNECTION_ID &&
	    avp->value.left == sizeof(uint32_t))
		msg->avp[AVP_CONNECTION_ID] = avp->value;
}

static bool is_well_formed(enum l2tp_field field, struct cursor value)
{
	return !value.overrun && value.left >= fields[field].min &&
	       value.left <= fields[field].max &&
	       (field != AVP_COOKIE || value.left % 4 == 0);
}

static void take_field(struct l2tp_msg *msg, const struct l2tp_keys *keys,
		       enum l2tp_field field, const struct avp *avp)
{
	struct cursor value = avp->value;

	if (avp->bits & AVP_HIDDEN && l2tp_has(msg, AVP_RANDOM_VECTOR))
		value = l2tp_reveal(keys, avp->attribute,
				    msg->avp[AVP_RANDOM_VECTOR], value,
				    msg->revealed + (value.at - msg->bytes.at));
	else if (avp->bits & AVP_HIDDEN)
		value.overrun = true;

	if (is_well_formed(field, value))
		msg->avp[field] = value;
	else if (avp->bits & AVP_MANDATORY)
		blame(msg, ERROR_LENGTH, textf("a bad %s", fields[field].name));
}

static void take_avp(struct l2tp_msg *msg, const struct l2tp_keys *keys,
		     const struct avp *avp)
{
	if (avp->vendor) {
		take_vendor_avp(msg, avp);
		return;
	}
	if (avp->attribute == ATTRIBUTE_DIGEST) {
		msg->digests[!!msg->digests[0].left] = avp->value;
		return;
	}
	for (int field = 0; field < N_AVPS; field++) {
		if (fields[field].attribute == avp->attribute) {
			take_field(msg, keys, field, avp);
			return;
		}
	}
	if (avp->bits & AVP_MANDATORY &&
	    (avp->attribute > UINT8_MAX ||
	     !memchr(idle_attributes, avp->attribute, sizeof(idle_attributes))))
		blame(msg, ERROR_UNKNOWN_AVP,
		      textf("AVP %u is mandatory", avp->attribute));
}

static void check_needs(struct l2tp_msg *msg)
{
	uint16_t type = msg->header.type;

	for (int field = 0; type < ARRAY_SIZE(needed) && field < N_AVPS;
	     field++) {
		bool is_id = field == AVP_CONNECTION_ID ||
			     field == AVP_LOCAL_SESSION;

		if (needed[type] & 1U << field &&
		    (is_id ? !l2tp_number(msg, field, 0) :
			     !l2tp_has(msg, field)))
			blame(msg, ERROR_RANGE,
			      textf("there is no %s", fields[field].name));
	}
}

bool l2tp_decode(struct cursor bytes, const struct l2tp_keys *keys,
		 struct l2tp_msg *msg)
{
	struct cursor c = bytes;
	uint16_t bits = cursor_u16(&c), len = cursor_u16(&c);
	struct avp avp;

	if ((bits & HEADER_MASK) != HEADER_BITS || len < HEADER_LEN ||
	    len > MIN(bytes.left, L2TP_MESSAGE_MAX))
		return false;
	memset(msg, 0, offsetof(struct l2tp_msg, revealed));
	c = msg->bytes = cursor_take(&bytes, len);
	cursor_u32(&c);
	msg->header.connection = cursor_u32(&c);
	msg->header.ns = cursor_u16(&c);
	msg->header.nr = cursor_u16(&c);
	msg->header.type = L2TP_ACK;
	if (!c.left)
		return true;

	if (!next_avp(&c, &avp) || avp.attribute != ATTRIBUTE_TYPE ||
	    avp.bits & AVP_HIDDEN || avp.value.left != sizeof(uint16_t))
		return false;
	msg->header.type = avp.vendor ? 0 : cursor_u16(&avp.value);
	msg->ignorable = !(avp.bits & AVP_MANDATORY);
	while (c.left) {
		if (!next_avp(&c, &avp)) {
			blame(msg, ERROR_LENGTH, textf("an AVP does not fit"));
			break;
		}
		take_avp(msg, keys, &avp);
	}
	check_needs(msg);
	return true;
}

uint32_t l2tp_number(const struct l2tp_msg *msg, enum l2tp_field field,
		     uint32_t otherwise)
{
	struct cursor value = msg->avp[field];

	if (!l2tp_has(msg, field))
		return otherwise;
	return value.left == sizeof(uint16_t) ? cursor_u16(&value) :
						cursor_u32(&value);
}

static void start_avp(struct buf *out, bool mandatory, uint16_t attribute,
		      size_t len)
{
	buf_u16(out, (uint16_t)((mandatory ? AVP_MANDATORY : 0) |
				(AVP_HEADER_LEN + len)));
	buf_u16(out, 0);
	buf_u16(out, attribute);
}

void l2tp_put(struct buf *avps, enum l2tp_field field, const void *value,
	      size_t len)
{
	start_avp(avps, fields[field].mandatory, fields[field].attribute, len);
	buf_put(avps, value, len);
}

void l2tp_put_number(struct buf *avps, enum l2tp_field field, uint32_t value)
{
	start_avp(avps, fields[field].mandatory, fields[field].attribute,
		  fields[field].max);
	if (fields[field].max == sizeof(uint16_t))
		buf_u16(avps, (uint16_t)value);
	else
		buf_u32(avps, value);
}

void l2tp_encode(struct buf *out, const struct l2tp_header *header,
		 struct cursor avps, const struct l2tp_signer *signer)
{
	size_t digest_len = l2tp_digest_len(signer->digest);
	size_t digest_at =
		HEADER_LEN + 2 * AVP_HEADER_LEN + sizeof(uint16_t) + 1;

	buf_u16(out, HEADER_BITS);
	buf_u16(out, (uint16_t)(digest_at + digest_len + avps.left));
	buf_u32(out, header->connection);
	buf_u16(out, header->ns);
	buf_u16(out, header->nr);
	start_avp(out, true, ATTRIBUTE_TYPE, sizeof(uint16_t));
	buf_u16(out, header->type);
	start_avp(out, true, ATTRIBUTE_DIGEST, 1 + digest_len);
	buf_u8(out, (uint8_t)signer->digest);
	while (digest_len--)
		buf_u8(out, 0);
	buf_put(out, avps.at, avps.left);
	l2tp_sign(signer, cursor_of(out->data, out->len),
		  out->data + digest_at);
}
