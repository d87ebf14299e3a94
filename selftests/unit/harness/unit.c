// SPDX-License-Identifier: GPL-2.0

#include "unit.h"

#include <stdio.h>

void check_contains(const char *text, const char *part, const char *file,
		    int line)
{
	if (!text || !strstr(text, part))
		fail_msg("%s:%d: '%s' is not in '%s'", file, line, part,
			 text ? text : "");
}

/* Appends digits and dots up to @end, and returns what follows that. */
static const char *expand(const char *hex, char end, struct buf *digits)
{
	while (*hex != end) {
		struct buf inner = {};
		char c = *hex++;

		if (c == '[' || c == '(') {
			hex = expand(hex, c == '[' ? ']' : ')', &inner);
			buf_printf(digits, "%0*zx%s", c == '[' ? 4 : 2,
				   inner.len / 2, buf_string(&inner));
			buf_free(&inner);
		} else if (c != ' ') {
			buf_u8(digits, (uint8_t)c);
		}
	}
	assert_int_equal(digits->len % 2, 0);
	return hex + 1;
}

void put_hex(struct buf *out, const char *hex)
{
	struct buf digits = {};
	uint32_t byte = 0;

	expand(hex, '\0', &digits);
	for (size_t i = 0; i < digits.len; i += 2) {
		assert_true(
			parse_u32(textf("0x%.2s", digits.data + i).s, &byte));
		buf_u8(out, (uint8_t)byte);
	}
	buf_free(&digits);
}

void check_bytes(struct cursor bytes, const char *hex, const char *file,
		 int line)
{
	struct buf want = {}, got = {};
	bool same;

	expand(hex, '\0', &want);
	while (bytes.left)
		buf_printf(&got, "%02x", cursor_u8(&bytes));
	same = got.len == want.len;
	for (size_t i = 0; same && i < got.len; i++)
		same = want.data[i] == '.' || want.data[i] == got.data[i];
	if (!same)
		fail_msg("%s:%d:\n got %s\nwant %s", file, line,
			 buf_string(&got), buf_string(&want));
	buf_free(&want);
	buf_free(&got);
}

const char *yamlf(const char *fmt, ...)
{
	static char *text;
	va_list args;

	free(text);
	va_start(args, fmt);
	assert_true(vasprintf(&text, fmt, args) >= 0);
	va_end(args);
	return text;
}

struct addr address(const char *text)
{
	struct addr addr;

	assert_true(addr_parse(&addr, text));
	return addr;
}

struct config *parse_config(const char *yaml)
{
	struct config_source source = { .name = "test.yaml" };
	struct config *config = config_parse(&source, yaml, strlen(yaml));

	corpus_save("config", yaml, strlen(yaml));
	if (!config)
		fail_msg("%s\n%s", yaml, buf_string(&source.errors));
	return config;
}

uint32_t random_below(uint64_t *state, uint32_t limit)
{
	*state = *state * 6364136223846793005U + 1442695040888963407U;
	return (uint32_t)(*state >> 33) % limit;
}

static uint32_t running_seed;

static uint32_t setting(const char *name, uint32_t fallback)
{
	const char *text = getenv(name);

	if (text)
		parse_u32(text, &fallback);
	return fallback;
}

uint32_t for_each_seed(uint32_t count, void (*run)(uint32_t seed))
{
	uint32_t first = setting("SEED", 1);

	count = setting("SEEDS", count);
	for (running_seed = first; running_seed < first + count; running_seed++)
		run(running_seed);
	running_seed = 0;
	return count;
}

int name_the_seed(void **state)
{
	if (running_seed)
		printf("# SEED=%u\n", running_seed);
	return 0;
}
