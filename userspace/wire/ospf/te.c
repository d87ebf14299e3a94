// SPDX-License-Identifier: GPL-2.0

#include "wire/ospf/te.h"

enum {
	LINK_TYPE = 1,
	LINK_ID,
	LOCAL_ADDRESS,
	REMOTE_ADDRESS,
	METRIC,
	MAX_BANDWIDTH,
	MAX_RESERVABLE,
	UNRESERVED,
	IDENTIFIERS = 11,
	DESCRIPTOR = 15,
};

enum {
	POINT_TO_POINT = 1,
	MULTI_ACCESS,
};

uint16_t te_tlv_take(struct cursor *in, struct cursor *value)
{
	uint16_t type = cursor_u16(in), len = cursor_u16(in);

	*value = cursor_take(in, len);
	cursor_take(in, MIN(-len & 3U, in->left));
	return in->overrun ? 0 : type;
}

static size_t open_tlv(struct buf *out, uint16_t type)
{
	buf_u16(out, type);
	return buf_open_length(out);
}

void te_number_put(struct buf *out, uint16_t type, uint32_t number)
{
	buf_u16(out, type);
	buf_u16(out, sizeof(number));
	buf_u32(out, number);
}

bool te_link_decode(struct cursor value, struct te_link *link)
{
	struct cursor sub;
	uint16_t type;

	*link = (struct te_link){};
	while ((type = te_tlv_take(&value, &sub))) {
		if (type == LINK_TYPE) {
			link->multi_access = cursor_u8(&sub) == MULTI_ACCESS;
		} else if (type == LINK_ID) {
			link->id = cursor_u32(&sub);
		} else if (type == LOCAL_ADDRESS) {
			link->local.addr = cursor_addr(&sub, AF_INET);
		} else if (type == REMOTE_ADDRESS) {
			link->remote.addr = cursor_addr(&sub, AF_INET);
		} else if (type == MAX_BANDWIDTH) {
			link->bandwidth = cursor_rate(&sub);
		} else if (type == UNRESERVED) {
			for (int priority = 0; priority < GMPLS_PRIORITIES;
			     priority++)
				link->unreserved = cursor_rate(&sub);
		} else if (type == IDENTIFIERS) {
			link->local.index = cursor_u32(&sub);
			link->remote.index = cursor_u32(&sub);
		} else if (type == DESCRIPTOR) {
			gmpls_descriptor_decode(sub, &link->descriptor);
		}
		if (sub.overrun)
			return false;
	}
	return link->id;
}

static void put_rates(struct buf *out, uint16_t type, uint64_t rate, int count)
{
	size_t mark = open_tlv(out, type);

	while (count--)
		buf_rate(out, rate);
	buf_close_length(out, mark);
}

void te_link_encode(struct buf *out, const struct te_link *link)
{
	size_t whole = open_tlv(out, TE_LINK), mark;

	buf_u32(out, LINK_TYPE << 16 | 1);
	buf_u32(out, POINT_TO_POINT << 24);
	te_number_put(out, LINK_ID, link->id);
	if (link->local.index) {
		buf_u32(out, IDENTIFIERS << 16 | 8);
		buf_u32(out, link->local.index);
		buf_u32(out, link->remote.index);
	} else {
		te_number_put(out, LOCAL_ADDRESS,
			      addr_to_u32(&link->local.addr));
		te_number_put(out, REMOTE_ADDRESS,
			      addr_to_u32(&link->remote.addr));
	}
	te_number_put(out, METRIC, 1);
	put_rates(out, MAX_BANDWIDTH, link->bandwidth, 1);
	put_rates(out, MAX_RESERVABLE, link->bandwidth, 1);
	put_rates(out, UNRESERVED, link->unreserved, GMPLS_PRIORITIES);

	mark = open_tlv(out, DESCRIPTOR);
	gmpls_descriptor_encode(out, &link->descriptor);
	if (link->descriptor.switching == GMPLS_PSC)
		buf_u16(out, 0);
	buf_close_length(out, mark);
	buf_close_length(out, whole);
}

void router_lsa_encode(struct buf *out, const struct te_link *links,
		       size_t count)
{
	buf_u32(out, (uint16_t)count);
	for (const struct te_link *link = links; count--; link++) {
		buf_u32(out, link->id);
		buf_u32(out,
			link->local.index ?: addr_to_u32(&link->local.addr));
		buf_u32(out, POINT_TO_POINT << 24 | UINT16_MAX);
	}
}
