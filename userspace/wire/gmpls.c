// SPDX-License-Identifier: GPL-2.0

#include "wire/gmpls.h"

bool gmpls_descriptor_decode(struct cursor in, struct gmpls_descriptor *d)
{
	*d = (struct gmpls_descriptor){ .switching = cursor_u8(&in) };
	d->encoding = cursor_u8(&in);
	cursor_u16(&in);
	for (int priority = 0; priority < GMPLS_PRIORITIES; priority++)
		d->free = cursor_rate(&in);
	if (d->switching == GMPLS_PSC) {
		cursor_rate(&in);
		d->mtu = cursor_u16(&in);
	}
	if (in.overrun)
		*d = (struct gmpls_descriptor){};
	return !in.overrun;
}

void gmpls_descriptor_encode(struct buf *out, const struct gmpls_descriptor *d)
{
	buf_u8(out, d->switching);
	buf_u8(out, d->encoding);
	buf_u16(out, 0);
	for (int priority = 0; priority < GMPLS_PRIORITIES; priority++)
		buf_rate(out, d->free);
	if (d->switching == GMPLS_PSC) {
		buf_rate(out, BANDWIDTH_MIN);
		buf_u16(out, d->mtu);
	}
}

struct text gmpls_switching_text(uint8_t switching)
{
	switch (switching) {
	case GMPLS_PSC:
		return textf("label");
	case GMPLS_EVPL:
		return textf("vlan");
	case GMPLS_DCSC:
		return textf("port");
	case GMPLS_L2SC:
		return textf("ethernet");
	default:
		return textf("type %u", switching);
	}
}
