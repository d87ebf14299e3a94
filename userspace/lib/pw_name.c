// SPDX-License-Identifier: GPL-2.0

#include "lib/pw_name.h"

#include <ctype.h>

bool pw_ai_equal(const struct pw_ai *a, const struct pw_ai *b)
{
	return a->len == b->len &&
	       (!a->len ||
		(a->type == b->type && !memcmp(a->value, b->value, a->len)));
}

void pw_ai_key(const struct pw_ai *ai, struct buf *key)
{
	buf_u8(key, ai->len ? ai->type : 0);
	buf_u8(key, ai->len);
	buf_put(key, ai->value, ai->len);
}

/* Takes what stands before the next colon, or all if there is none. */
static struct text next_field(const char **text)
{
	size_t len = strcspn(*text, ":");
	struct text field = text_printable(*text, len);

	*text += len + ((*text)[len] == ':');
	return field;
}

/* A number, or the same 32 bits as an IPv4 address. */
static bool parse_word(const char *text, struct buf *store)
{
	struct addr addr;
	uint32_t number;

	if (parse_u32(text, &number))
		buf_u32(store, number);
	else if (addr_parse(&addr, text) && addr.family == AF_INET)
		buf_addr(store, &addr);
	else
		return false;
	return true;
}

static bool parse_hex(const char *text, struct buf *store)
{
	uint32_t byte;

	for (; text[0]; text += 2) {
		if (!text[1] || !parse_u32(textf("0x%.2s", text).s, &byte))
			return false;
		buf_u8(store, (uint8_t)byte);
	}
	return true;
}

/* The forms that suit any identifier: NAME, text:TYPE:NAME and hex:TYPE:HEX. */
static bool parse_any(const char *text, struct pw_ai *ai, struct buf *store)
{
	bool hex = !strncasecmp(text, "hex:", 4);
	uint32_t type = PW_AI_TEXT;

	if (hex || !strncasecmp(text, "text:", 5)) {
		next_field(&text);
		if (!parse_u32(next_field(&text).s, &type) || type > UINT8_MAX)
			return false;
	} else if (!isalpha((uint8_t)text[0]) && (uint8_t)text[0] < 0x80) {
		return false;
	}

	ai->type = (uint8_t)type;
	if (hex)
		return parse_hex(text, store);
	buf_put(store, text, strlen(text));
	return true;
}

static bool set_length(struct pw_ai *ai, size_t len)
{
	ai->len = (uint8_t)len;
	return len <= PW_AI_TOTAL_MAX;
}

bool pw_aii_parse(const char *text, struct pw_ai *ai, struct buf *store)
{
	size_t start = store->len;
	bool ok;

	if (!isdigit((uint8_t)text[0])) {
		ok = parse_any(text, ai, store);
	} else if (!strchr(text, ':')) {
		ai->type = PW_AII_NUMBER;
		ok = parse_word(text, store);
	} else {
		ai->type = PW_AII_AGGREGATE;
		ok = parse_word(next_field(&text).s, store);
		ok = ok && parse_word(next_field(&text).s, store) &&
		     parse_word(text, store);
	}
	return ok && set_length(ai, store->len - start);
}

bool pw_agi_parse(const char *text, struct pw_ai *ai, struct buf *store)
{
	size_t start = store->len;
	struct tag tag;

	if (tag_parse(&tag, TAG_VPN_ID, text)) {
		ai->type = PW_AGI_VPN_ID;
		buf_put(store, &tag, sizeof(tag));
	} else if (isdigit((uint8_t)text[0]) || !parse_any(text, ai, store)) {
		return false;
	}
	return set_length(ai, store->len - start);
}

bool pw_agi_vpn_id(const struct pw_ai *ai, struct tag *vpn)
{
	if (ai->type != PW_AGI_VPN_ID || ai->len != sizeof(*vpn))
		return false;
	memcpy(vpn, ai->value, sizeof(*vpn));
	return tag_is(vpn, TAG_VPN_ID) || tag_is_global_id(vpn);
}

bool pw_aii_number(const struct pw_ai *ai, uint32_t *number)
{
	struct cursor c = cursor_of(ai->value, ai->len);

	*number = cursor_u32(&c);
	return ai->type == PW_AII_NUMBER && cursor_done(&c);
}

struct pw_ai pw_aii_of(uint32_t number, struct addr *store)
{
	*store = addr_from_u32(number);
	return (struct pw_ai){ store->bytes, PW_AII_NUMBER, sizeof(number) };
}

struct text pw_number_text(uint32_t number)
{
	struct addr addr = addr_from_u32(number);

	return addr.bytes[0] ? addr_text(&addr) : textf("%u", number);
}

static void format_any(const struct pw_ai *ai, struct buf *out)
{
	struct text text = text_printable(ai->value, ai->len);

	if (strlen(text.s) != ai->len ||
	    memcmp(text.s, ai->value, ai->len) != 0) {
		buf_printf(out, "hex:%u:", ai->type);
		for (size_t i = 0; i < ai->len; i++)
			buf_printf(out, "%02x", ai->value[i]);
	} else if (ai->type == PW_AI_TEXT && isalpha(ai->value[0]) &&
		   !strchr(text.s, ':')) {
		buf_printf(out, "%s", text.s);
	} else {
		buf_printf(out, "text:%u:%s", ai->type, text.s);
	}
}

static struct text take_ipv4(struct cursor *c)
{
	struct addr addr = cursor_addr(c, AF_INET);

	return addr_text(&addr);
}

void pw_aii_format(const struct pw_ai *ai, struct buf *out)
{
	struct cursor c = cursor_of(ai->value, ai->len);

	if (ai->type == PW_AII_NUMBER && ai->len == 4) {
		buf_printf(out, "%s", pw_number_text(cursor_u32(&c)).s);
	} else if (ai->type == PW_AII_AGGREGATE && ai->len == 12) {
		buf_printf(out, "%u:", cursor_u32(&c));
		buf_printf(out, "%s:", take_ipv4(&c).s);
		buf_printf(out, "%u", cursor_u32(&c));
	} else if (ai->len) {
		format_any(ai, out);
	}
}

void pw_agi_format(const struct pw_ai *ai, struct buf *out)
{
	struct tag vpn;

	if (pw_agi_vpn_id(ai, &vpn))
		buf_printf(out, "%s", tag_text(&vpn, TAG_VPN_ID).s);
	else if (ai->len)
		format_any(ai, out);
}

bool pw_name_equal(const struct pw_name *a, const struct pw_name *b)
{
	return a->generalized == b->generalized && a->type == b->type &&
	       a->id == b->id && pw_ai_equal(&a->agi, &b->agi) &&
	       pw_ai_equal(&a->saii, &b->saii) &&
	       pw_ai_equal(&a->taii, &b->taii);
}

void pw_name_key(const struct pw_name *name, struct buf *key)
{
	buf_u8(key, name->generalized);
	buf_u16(key, name->type);
	if (!name->generalized) {
		buf_u32(key, name->id);
		return;
	}
	pw_ai_key(&name->agi, key);
	pw_ai_key(&name->saii, key);
	pw_ai_key(&name->taii, key);
}

struct pw_name pw_name_reverse(const struct pw_name *name)
{
	struct pw_name reverse = *name;

	reverse.saii = name->taii;
	reverse.taii = name->saii;
	return reverse;
}

struct pw_name pw_name_untyped(const struct pw_name *name)
{
	struct pw_name bare = *name;

	bare.untyped = true;
	bare.agi.type = bare.saii.type = bare.taii.type = 0;
	return bare;
}

static uint8_t *move_value(struct pw_ai *ai, uint8_t *to)
{
	if (ai->len)
		memcpy(to, ai->value, ai->len);
	ai->value = to;
	return to + ai->len;
}

struct pw_name *pw_name_dup(const struct pw_name *name)
{
	struct pw_name *copy = xzalloc(sizeof(*copy) + name->agi.len +
				       name->saii.len + name->taii.len);
	uint8_t *values = (uint8_t *)(copy + 1);

	*copy = *name;
	values = move_value(&copy->agi, values);
	values = move_value(&copy->saii, values);
	move_value(&copy->taii, values);
	return copy;
}

const char *pw_type_name(uint16_t type)
{
	switch (type) {
	case PW_TYPE_ETHERNET_TAGGED:
		return "ethernet-tagged";
	case PW_TYPE_ETHERNET:
		return "ethernet";
	case PW_TYPE_IP:
		return "ip";
	default:
		return "unknown";
	}
}
