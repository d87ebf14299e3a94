// SPDX-License-Identifier: GPL-2.0

#include "lib/tag.h"

#include "lib/addr.h"

enum form {
	FORM_AS,
	FORM_IPV4,
	FORM_WIDE_AS, /* RFC 5668. No VPN ID has this form. */
};

#define GLOBAL_ID 0x80
#define OUI_TEXT_LEN 8

static enum form last_form(enum tag_kind kind)
{
	return kind == TAG_VPN_ID ? FORM_IPV4 : FORM_WIDE_AS;
}

static uint8_t form_of(const struct tag *tag, enum tag_kind kind)
{
	return tag->bytes[kind == TAG_DISTINGUISHER];
}

bool tag_is(const struct tag *tag, enum tag_kind kind)
{
	return tag->bytes[kind != TAG_DISTINGUISHER] == kind &&
	       form_of(tag, kind) <= last_form(kind);
}

bool tag_is_global_id(const struct tag *tag)
{
	return tag->bytes[0] == GLOBAL_ID;
}

static void set_type(struct tag *tag, enum tag_kind kind, uint8_t form)
{
	tag->bytes[kind != TAG_DISTINGUISHER] = kind;
	tag->bytes[kind == TAG_DISTINGUISHER] = form;
}

struct tag tag_from_vpn_id(const struct tag *vpn, enum tag_kind kind)
{
	struct tag tag = *vpn;

	if (!tag_is_global_id(vpn))
		set_type(&tag, kind, form_of(vpn, TAG_VPN_ID));
	return tag;
}

static bool parse_oui(const char *text, uint32_t *oui)
{
	return strlen(text) == OUI_TEXT_LEN && text[2] == '-' &&
	       text[5] == '-' &&
	       parse_u32(textf("0x%.2s%.2s%.2s", text, text + 3, text + 6).s,
			 oui);
}

bool tag_parse(struct tag *tag, enum tag_kind kind, const char *text)
{
	const char *colon = strchr(text, ':');
	uint32_t authority, number;
	uint8_t form = FORM_AS;
	struct addr addr;
	struct text head;
	uint64_t value;

	if (!colon || !parse_u32(colon + 1, &number))
		return false;
	head = text_printable(text, (size_t)(colon - text));

	if (kind != TAG_TARGET && parse_oui(head.s, &authority)) {
		form = GLOBAL_ID;
	} else if (addr_parse(&addr, head.s)) {
		form = FORM_IPV4;
		authority = addr_to_u32(&addr);
	} else if (!parse_u32(head.s, &authority)) {
		return false;
	} else if (authority > UINT16_MAX) {
		form = FORM_WIDE_AS;
	}

	if (form == FORM_AS || form == GLOBAL_ID)
		value = (uint64_t)authority << 32 | number;
	else if (form <= last_form(kind) && number <= UINT16_MAX)
		value = (uint64_t)authority << 16 | number;
	else
		return false;
	for (size_t i = sizeof(tag->bytes); i--; value >>= 8)
		tag->bytes[i] = (uint8_t)value;
	if (form == GLOBAL_ID)
		tag->bytes[0] = GLOBAL_ID;
	else
		set_type(tag, kind, form);
	return true;
}

struct text tag_text(const struct tag *tag, enum tag_kind kind)
{
	struct cursor c = cursor_of(tag->bytes, sizeof(tag->bytes));
	uint32_t high = cursor_u32(&c), low = cursor_u32(&c);
	uint32_t wide = high << 16 | low >> 16;
	struct addr addr = addr_from_u32(wide);

	if (kind != TAG_TARGET && tag_is_global_id(tag))
		return textf("%02x-%02x-%02x:%u", tag->bytes[1], tag->bytes[2],
			     tag->bytes[3], low);
	if (!tag_is(tag, kind))
		return textf("%08x%08x", high, low);
	if (form_of(tag, kind) == FORM_AS)
		return textf("%u:%u", high & UINT16_MAX, low);
	if (form_of(tag, kind) == FORM_IPV4)
		return textf("%s:%u", addr_text(&addr).s, low & UINT16_MAX);
	return textf("%u:%u", wide, low & UINT16_MAX);
}
