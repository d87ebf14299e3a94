// SPDX-License-Identifier: GPL-2.0
/* The kinds of scalar: how each is read, written and compared. */

#include <ctype.h>

#include "config/schema.h"

const char *word_name(const struct word *words, uint32_t value)
{
	for (; words && words->name; words++)
		if (words->value == value)
			return words->name;
	return NULL;
}

/* Turns YAML 1.1's other booleans into true and false. */
static const char *canonical_word(const char *text)
{
	if (!strcasecmp(text, "yes") || !strcasecmp(text, "on"))
		return "true";
	if (!strcasecmp(text, "no") || !strcasecmp(text, "off"))
		return "false";
	return text;
}

static bool parse_number(struct obstack *memory, const struct key *key,
			 const char *text, void *value, struct text *want)
{
	const struct word *word;
	uint32_t *number = value;

	for (word = key->words; word && word->name; word++) {
		if (!strcasecmp(word->name, canonical_word(text))) {
			*number = word->value;
			return true;
		}
	}
	if (key->max && parse_u32(text, number) && *number >= key->min &&
	    *number <= key->max)
		return true;

	*want = key->max ? textf("a number from %u to %u", key->min, key->max) :
			   (struct text){ "" };
	for (word = key->words; word && word->name; word++) {
		const char *gap = word[1].name ? ", " : " or ";

		*want = textf("%s%s%s", want->s, want->s[0] ? gap : "",
			      word->name);
	}
	return false;
}

static void format_number(const struct key *key, const void *value,
			  struct buf *out)
{
	uint32_t number = *(const uint32_t *)value;
	const char *word = word_name(key->words, number);

	if (word)
		buf_printf(out, "%s", word);
	else if (number >= key->min)
		buf_printf(out, "%u", number);
}

const struct value_type number_type = {
	.size = sizeof(uint32_t),
	.parse = parse_number,
	.format = format_number,
};

static bool parse_bool(struct obstack *memory, const struct key *key,
		       const char *text, void *value, struct text *want)
{
	bool *flag = value;

	text = canonical_word(text);
	*flag = !strcasecmp(text, "true");
	if (*flag || !strcasecmp(text, "false"))
		return true;
	*want = textf("true or false");
	return false;
}

static void format_bool(const struct key *key, const void *value,
			struct buf *out)
{
	buf_printf(out, "%s", *(const bool *)value ? "true" : "false");
}

const struct value_type bool_type = {
	.size = sizeof(bool),
	.parse = parse_bool,
	.format = format_bool,
};

static bool parse_text(struct obstack *memory, const struct key *key,
		       const char *text, void *value, struct text *want)
{
	size_t len = strlen(text);

	if (!len || len > key->max) {
		*want = textf("1 to %u bytes long", key->max);
		return false;
	}
	*(const char **)value = obstack_copy0(memory, text, len);
	return true;
}

static void format_text(const struct key *key, const void *value,
			struct buf *out)
{
	const char *text = *(const char *const *)value;

	if (text)
		buf_printf(out, "%s", key->type->secret ? CONFIG_HIDDEN : text);
}

static bool equal_text(const void *a, const void *b)
{
	const char *x = *(const char *const *)a, *y = *(const char *const *)b;

	return x && y ? !strcmp(x, y) : x == y;
}

const struct value_type text_type = {
	.size = sizeof(char *),
	.parse = parse_text,
	.format = format_text,
	.equal = equal_text,
};

const struct value_type secret_type = {
	.size = sizeof(char *),
	.parse = parse_text,
	.format = format_text,
	.equal = equal_text,
	.secret = true,
};

/* The kernel's rules, in ASCII. It would take a percent sign for a pattern. */
static bool parse_ifname(struct obstack *memory, const struct key *key,
			 const char *text, void *value, struct text *want)
{
	static const char *const reserved[] = { ".", "..", "all", "default" };
	size_t len = strlen(text);
	bool ok = len && len < IF_NAMESIZE;

	for (size_t i = 0; ok && i < len; i++)
		ok = isgraph((uint8_t)text[i]) && !strchr("/:%", text[i]);
	for (size_t i = 0; ok && i < ARRAY_SIZE(reserved); i++)
		ok = strcmp(text, reserved[i]) != 0;

	if (ok)
		memcpy(value, text, len);
	else
		*want = textf(
			"an interface name: 1 to 15 ASCII characters, without spaces, '/', ':' or '%%'");
	return ok;
}

static void format_ifname(const struct key *key, const void *value,
			  struct buf *out)
{
	buf_printf(out, "%s", (const char *)value);
}

const struct value_type ifname_type = {
	.size = sizeof(struct ifname),
	.parse = parse_ifname,
	.format = format_ifname,
};

static bool parse_address(struct obstack *memory, const struct key *key,
			  const char *text, void *value, struct text *want)
{
	if (addr_parse(value, text) && addr_is_routable(value))
		return true;
	*want = textf("a routable unicast IPv4 or IPv6 address");
	return false;
}

static bool parse_router_id(struct obstack *memory, const struct key *key,
			    const char *text, void *value, struct text *want)
{
	struct addr *addr = value;

	if (parse_address(memory, key, text, value, want) &&
	    addr->family == AF_INET)
		return true;
	*want = textf("a unicast IPv4 address");
	return false;
}

static void format_address(const struct key *key, const void *value,
			   struct buf *out)
{
	buf_printf(out, "%s", addr_text(value).s);
}

const struct value_type address_type = {
	.size = sizeof(struct addr),
	.parse = parse_address,
	.format = format_address,
};

static bool parse_listen(struct obstack *memory, const struct key *key,
			 const char *text, void *value, struct text *want)
{
	*want = textf("an IPv4 or IPv6 address");
	return addr_parse(value, text);
}

const struct value_type listen_type = {
	.size = sizeof(struct addr),
	.parse = parse_listen,
	.format = format_address,
};

const struct value_type router_id_type = {
	.size = sizeof(struct addr),
	.parse = parse_router_id,
	.format = format_address,
};

static bool parse_prefix(struct obstack *memory, const struct key *key,
			 const char *text, void *value, struct text *want)
{
	struct prefix *prefix = value;
	struct addr written;

	if (!prefix_parse(prefix, text) ||
	    (prefix_is_host(prefix) && !addr_is_routable(&prefix->addr))) {
		*want = textf("a routable unicast address, or a prefix");
		return false;
	}
	written = prefix->addr;
	prefix_clear_host_bits(prefix);
	*want = textf("either %s or %s", addr_text(&written).s,
		      prefix_text(prefix).s);
	return addr_equal(&written, &prefix->addr);
}

static void format_prefix(const struct key *key, const void *value,
			  struct buf *out)
{
	buf_printf(out, "%s", prefix_text(value).s);
}

const struct value_type prefix_type = {
	.size = sizeof(struct prefix),
	.parse = parse_prefix,
	.format = format_prefix,
};

static bool parse_mac(struct obstack *memory, const struct key *key,
		      const char *text, void *value, struct text *want)
{
	*want = textf("a unicast MAC address, such as 00:00:5e:00:53:01");
	return mac_parse(value, text) && mac_is_station(value);
}

static void format_mac(const struct key *key, const void *value,
		       struct buf *out)
{
	if (mac_is_station(value))
		buf_printf(out, "%s", mac_text(value).s);
}

const struct value_type mac_type = {
	.size = sizeof(struct mac),
	.parse = parse_mac,
	.format = format_mac,
};

static bool parse_range(struct obstack *memory, const struct key *key,
			const char *text, void *value, struct text *want)
{
	const char *dash = strchrnul(text, '-');
	struct range *range = value;

	*want = textf("FIRST-LAST, both from %u to %u", key->min, key->max);
	return parse_u32(text_printable(text, (size_t)(dash - text)).s,
			 &range->min) &&
	       parse_u32(*dash ? dash + 1 : text, &range->max) &&
	       key->min <= range->min && range->min <= range->max &&
	       range->max <= key->max;
}

static void format_range(const struct key *key, const void *value,
			 struct buf *out)
{
	const struct range *range = value;

	if (range->min)
		buf_printf(out, "%u-%u", range->min, range->max);
}

const struct value_type range_type = {
	.size = sizeof(struct range),
	.parse = parse_range,
	.format = format_range,
};

static bool parse_port_id(struct obstack *memory, const struct key *key,
			  const char *text, void *value, struct text *want)
{
	*want = textf("a unicast address, or INDEX@ADDRESS");
	return port_id_parse(value, text);
}

static void format_port_id(const struct key *key, const void *value,
			   struct buf *out)
{
	buf_printf(out, "%s", port_id_text(value).s);
}

const struct value_type port_id_type = {
	.size = sizeof(struct port_id),
	.parse = parse_port_id,
	.format = format_port_id,
};

static bool parse_bandwidth(struct obstack *memory, const struct key *key,
			    const char *text, void *value, struct text *want)
{
	*want = textf(BANDWIDTH_SYNTAX);
	return bandwidth_parse(value, text);
}

static void format_bandwidth(const struct key *key, const void *value,
			     struct buf *out)
{
	if (*(const uint64_t *)value)
		buf_printf(out, "%s",
			   bandwidth_text(*(const uint64_t *)value).s);
}

const struct value_type bandwidth_type = {
	.size = sizeof(uint64_t),
	.parse = parse_bandwidth,
	.format = format_bandwidth,
};

static bool parse_area(struct obstack *memory, const struct key *key,
		       const char *text, void *value, struct text *want)
{
	struct addr dotted;

	*want = textf("a number, or four with dots between");
	if (!addr_parse(&dotted, text) || dotted.family != AF_INET)
		return parse_u32(text, value);
	*(uint32_t *)value = addr_to_u32(&dotted);
	return true;
}

static void format_area(const struct key *key, const void *value,
			struct buf *out)
{
	struct addr dotted = addr_from_u32(*(const uint32_t *)value);

	format_address(key, &dotted, out);
}

const struct value_type area_type = {
	.size = sizeof(uint32_t),
	.parse = parse_area,
	.format = format_area,
};

static enum tag_kind kind_of(const struct key *key)
{
	return key->type == &target_type ? TAG_TARGET : TAG_DISTINGUISHER;
}

static bool parse_tag(struct obstack *memory, const struct key *key,
		      const char *text, void *value, struct text *want)
{
	*want = textf("AS:NUMBER or ADDRESS:NUMBER, of 48 bits together");
	return tag_parse(value, kind_of(key), text) && tag_is_set(value);
}

static void format_tag(const struct key *key, const void *value,
		       struct buf *out)
{
	if (tag_is_set(value))
		buf_printf(out, "%s", tag_text(value, kind_of(key)).s);
}

const struct value_type distinguisher_type = {
	.size = sizeof(struct tag),
	.parse = parse_tag,
	.format = format_tag,
};

const struct value_type target_type = {
	.size = sizeof(struct tag),
	.parse = parse_tag,
	.format = format_tag,
};

static bool parse_ai(struct obstack *memory, const struct key *key,
		     const char *text, void *value, struct text *want)
{
	struct pw_ai *ai = value;
	struct buf store = {};
	bool ok;

	if (key->type == &aii_type) {
		ok = pw_aii_parse(text, ai, &store);
		*want = textf(
			"a number, an IPv4 address, GLOBAL:PREFIX:AC, a name that starts with a letter, text:TYPE:NAME or hex:TYPE:BYTES");
	} else if (key->type == &agi_type) {
		ok = pw_agi_parse(text, ai, &store);
		*want = textf(
			"a VPN ID, a name that starts with a letter, text:TYPE:NAME or hex:TYPE:BYTES");
	} else {
		ok = tag_parse(&(struct tag){}, TAG_VPN_ID, text) &&
		     pw_agi_parse(text, ai, &store);
		*want = textf(
			"AS:NUMBER with an AS up to 65535, ADDRESS:NUMBER with a number up to 65535, or OUI:NUMBER such as 00-00-5e:1");
	}
	if (ok && ai->len)
		ai->value = obstack_copy(memory, store.data, ai->len);
	buf_free(&store);
	return ok;
}

static void format_ai(const struct key *key, const void *value, struct buf *out)
{
	if (key->type == &aii_type)
		pw_aii_format(value, out);
	else
		pw_agi_format(value, out);
}

static bool equal_ai(const void *a, const void *b)
{
	return pw_ai_equal(a, b);
}

#define AI_TYPE                                                  \
	{                                                        \
		.size = sizeof(struct pw_ai), .parse = parse_ai, \
		.format = format_ai, .equal = equal_ai,          \
	}

const struct value_type aii_type = AI_TYPE;
const struct value_type agi_type = AI_TYPE;
const struct value_type vpn_id_type = AI_TYPE;
