// SPDX-License-Identifier: GPL-2.0

#include "wire/bgp/message.h"

#define MARKER_LEN 16
#define VERSION 4
#define PARAMETER_CAPABILITIES 2 /* RFC 5492 */

enum {
	CAPABILITY_FAMILY = 1,
	CAPABILITY_REFRESH = 2,
	CAPABILITY_RESTART = 64,
	CAPABILITY_WIDE_AS = 65,
};

#define RESTART_R_BIT 0x8000
#define RESTART_TIME 0x0fff
#define RESTART_F_BIT 0x80

/* The length of each type's body. */
static const struct {
	uint16_t min, max;
} lengths[] = {
	[BGP_OPEN] = { 10, BGP_MESSAGE_MAX },
	[BGP_UPDATE] = { 4, BGP_MESSAGE_MAX },
	[BGP_NOTIFICATION] = { 2, BGP_MESSAGE_MAX },
	[BGP_KEEPALIVE] = { 0, 0 },
	[BGP_REFRESH] = { 4, BGP_MESSAGE_MAX },
};

uint16_t bgp_message_decode(struct cursor *in, uint8_t *type,
			    struct cursor *body)
{
	struct cursor rest = *in, length;
	uint8_t claimed;
	size_t len;

	*type = 0;
	*body = (struct cursor){};
	if (in->left < BGP_HEADER)
		return BGP_OK;
	for (int i = 0; i < MARKER_LEN; i++)
		if (cursor_u8(&rest) != UINT8_MAX)
			return BGP_NOT_SYNCHRONIZED;

	*body = length = cursor_take(&rest, sizeof(uint16_t));
	len = cursor_u16(&length);
	if (len < BGP_HEADER || len > BGP_MESSAGE_MAX)
		return BGP_BAD_LENGTH;
	len -= BGP_HEADER;
	claimed = cursor_u8(&rest);
	if (!claimed || claimed >= ARRAY_SIZE(lengths)) {
		*body = cursor_of(rest.at - 1, 1);
		return BGP_BAD_TYPE;
	}
	if (len < lengths[claimed].min || len > lengths[claimed].max)
		return BGP_BAD_LENGTH;

	if (len <= rest.left) {
		*type = claimed;
		*body = cursor_take(&rest, len);
		*in = rest;
	}
	return BGP_OK;
}

size_t bgp_message_open(struct buf *out, enum bgp_type type)
{
	size_t mark = out->len;

	for (int i = 0; i < MARKER_LEN; i++)
		buf_u8(out, UINT8_MAX);
	buf_u16(out, 0);
	buf_u8(out, type);
	return mark;
}

void bgp_message_close(struct buf *out, size_t mark)
{
	out->data[mark + MARKER_LEN] = (uint8_t)((out->len - mark) >> 8);
	out->data[mark + MARKER_LEN + 1] = (uint8_t)(out->len - mark);
}

/* As a capability and a ROUTE-REFRESH have it. */
static enum bgp_family take_family(struct cursor *in)
{
	uint16_t afi = cursor_u16(in);

	cursor_u8(in);
	return bgp_family_find(afi, cursor_u8(in));
}

static void put_family(struct buf *out, enum bgp_family family)
{
	buf_u16(out, bgp_families[family].afi);
	buf_u8(out, 0);
	buf_u8(out, bgp_families[family].safi);
}

/* Of several, the last counts. */
static void decode_restart(struct cursor *in, struct bgp_restart *restart)
{
	uint16_t word = in->left ? cursor_u16(in) : 0;

	*restart = (struct bgp_restart){ .able = true,
					 .restarted = word & RESTART_R_BIT,
					 .time = word & RESTART_TIME };
	while (in->left) {
		uint16_t afi = cursor_u16(in);
		enum bgp_family family = bgp_family_find(afi, cursor_u8(in));
		bool preserved = cursor_u8(in) & RESTART_F_BIT;

		if (family < BGP_FAMILIES) {
			restart->families[family] = true;
			restart->preserved[family] = preserved;
		}
	}
}

static void encode_restart(struct buf *out, const struct bgp_restart *restart)
{
	size_t mark = out->len + 2;

	buf_u8(out, CAPABILITY_RESTART);
	buf_u8(out, 0);
	buf_u16(out, restart->time | (restart->restarted ? RESTART_R_BIT : 0));
	for (int family = 0; family < BGP_FAMILIES; family++) {
		if (!restart->families[family])
			continue;
		buf_u16(out, bgp_families[family].afi);
		buf_u8(out, bgp_families[family].safi);
		buf_u8(out, restart->preserved[family] ? RESTART_F_BIT : 0);
	}
	out->data[mark - 1] = (uint8_t)(out->len - mark);
}

static bool decode_capabilities(struct cursor all, struct bgp_open *open)
{
	while (all.left) {
		uint8_t code = cursor_u8(&all);
		struct cursor value = cursor_take(&all, cursor_u8(&all));
		enum bgp_family family;

		if (code == CAPABILITY_FAMILY) {
			family = take_family(&value);
			if (family < BGP_FAMILIES)
				open->families[family] = true;
		} else if (code == CAPABILITY_WIDE_AS) {
			open->wide_as = true;
			open->as = cursor_u32(&value);
		} else if (code == CAPABILITY_REFRESH) {
			open->refresh = true;
		} else if (code == CAPABILITY_RESTART) {
			decode_restart(&value, &open->restart);
		}
		if (value.overrun)
			return false;
	}
	return !all.overrun;
}

uint16_t bgp_open_decode(struct cursor *body, struct bgp_open *open)
{
	static const uint8_t version[] = { 0, VERSION };
	struct cursor in = *body, parameters;

	*body = (struct cursor){};
	if (cursor_u8(&in) != VERSION) {
		*body = cursor_of(version, sizeof(version));
		return BGP_BAD_VERSION;
	}
	*open = (struct bgp_open){ .as = cursor_u16(&in) };
	open->hold_time = cursor_u16(&in);
	open->id = cursor_u32(&in);
	parameters = cursor_take(&in, cursor_u8(&in));
	if (!cursor_done(&in))
		return BGP_BAD_OPEN;

	while (parameters.left) {
		if (cursor_u8(&parameters) != PARAMETER_CAPABILITIES)
			return BGP_BAD_PARAMETER;
		if (!decode_capabilities(cursor_take(&parameters,
						     cursor_u8(&parameters)),
					 open) ||
		    parameters.overrun)
			return BGP_BAD_OPEN;
	}
	if (open->hold_time && open->hold_time < 3)
		return BGP_BAD_HOLD_TIME;
	return open->id ? BGP_OK : BGP_BAD_IDENTIFIER;
}

void bgp_capability_encode(struct buf *out, enum bgp_family family)
{
	buf_u8(out, CAPABILITY_FAMILY);
	buf_u8(out, 4);
	put_family(out, family);
}

void bgp_open_encode(struct buf *out, const struct bgp_open *open)
{
	size_t mark = bgp_message_open(out, BGP_OPEN);
	struct buf capabilities = {};

	for (int family = 0; family < BGP_FAMILIES; family++)
		if (open->families[family])
			bgp_capability_encode(&capabilities, family);
	buf_u8(&capabilities, CAPABILITY_REFRESH);
	buf_u8(&capabilities, 0);
	buf_u8(&capabilities, CAPABILITY_WIDE_AS);
	buf_u8(&capabilities, sizeof(open->as));
	buf_u32(&capabilities, open->as);
	if (open->restart.able)
		encode_restart(&capabilities, &open->restart);

	buf_u8(out, VERSION);
	buf_u16(out, open->as > UINT16_MAX ? BGP_AS_TRANS : (uint16_t)open->as);
	buf_u16(out, open->hold_time);
	buf_u32(out, open->id);
	buf_u8(out, (uint8_t)(2 + capabilities.len));
	buf_u8(out, PARAMETER_CAPABILITIES);
	buf_u8(out, (uint8_t)capabilities.len);
	buf_put(out, capabilities.data, capabilities.len);
	bgp_message_close(out, mark);
	buf_free(&capabilities);
}

enum bgp_family bgp_refresh_decode(struct cursor body)
{
	return take_family(&body);
}

void bgp_refresh_encode(struct buf *out, enum bgp_family family)
{
	size_t mark = bgp_message_open(out, BGP_REFRESH);

	put_family(out, family);
	bgp_message_close(out, mark);
}

void bgp_notification_encode(struct buf *out, uint16_t error,
			     struct cursor data)
{
	size_t mark = bgp_message_open(out, BGP_NOTIFICATION);

	buf_u16(out, error);
	buf_put(out, data.at,
		MIN(data.left, BGP_MESSAGE_MAX - BGP_HEADER - sizeof(error)));
	bgp_message_close(out, mark);
}

static const char *title_of(uint16_t error)
{
	switch (error) {
#define X(name, value, title) \
	case (value):         \
		return (title);
		BGP_ERRORS(X)
#undef X
	default:
		return NULL;
	}
}

struct text bgp_error_text(uint16_t error)
{
	const char *kind = title_of(error & 0xff00);

	if (title_of(error))
		return textf("%s", title_of(error));
	return textf("%s %u/%u", kind ? kind : "error", error >> 8,
		     error & 0xffU);
}
