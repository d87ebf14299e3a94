// SPDX-License-Identifier: GPL-2.0
/* The Address List TLVs of an IPLS unicast pseudowire (RFC 7436, section 6.1).
 * Unlike other TLVs they repeat, so they are read in a pass of their own.
 */

#include "wire/ldp/message.h"

#define ADDRESS_LIST 0x0101
#define IANA_IEEE_802 6

static uint32_t decode_list(struct cursor list, struct ce_binding *ce)
{
	struct cursor peek = list;
	struct addr addr = { .family = (uint8_t)ldp_family_decode(&list) };

	if (cursor_u16(&peek) == IANA_IEEE_802) {
		cursor_copy(&list, &ce->mac, sizeof(ce->mac));
		return cursor_done(&list) ? LDP_OK : LDP_MALFORMED_TLV;
	}
	ce->unknown_family |= !addr.family;
	while (addr.family && list.left) {
		addr = cursor_addr(&list, addr.family);
		if (ce->count < CE_ADDRESSES_MAX)
			ce->addresses[ce->count++] = addr;
	}
	return list.overrun ? LDP_MALFORMED_TLV : LDP_OK;
}

uint32_t ldp_ce_decode(const struct ldp_msg *msg, struct ce_binding *ce)
{
	uint32_t status = LDP_OK;

	*ce = (struct ce_binding){
		.label = msg->label,
		.control_word = msg->fec.control_word,
		.ipv6 = msg->params.ipv6,
	};
	for (struct cursor tlvs = msg->tlvs; tlvs.left && !status;) {
		uint16_t type = cursor_u16(&tlvs) & LDP_TLV_TYPE_MASK;
		struct cursor value = cursor_take(&tlvs, cursor_u16(&tlvs));

		if (type == ADDRESS_LIST)
			status = decode_list(value, ce);
	}
	return status;
}

void ldp_ce_encode(struct buf *out, const struct ce_binding *ce, bool mac)
{
	size_t mark;

	for (size_t i = 0; i < ce->count; i++) {
		buf_u16(out, ADDRESS_LIST);
		mark = buf_open_length(out);
		ldp_family_encode(out, ce->addresses[i].family);
		buf_addr(out, &ce->addresses[i]);
		buf_close_length(out, mark);
	}
	if (mac) {
		buf_u16(out, ADDRESS_LIST);
		mark = buf_open_length(out);
		buf_u16(out, IANA_IEEE_802);
		buf_put(out, &ce->mac, sizeof(ce->mac));
		buf_close_length(out, mark);
	}
}
