// SPDX-License-Identifier: GPL-2.0

#include "lib/util.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/random.h>

static void *checked(void *ptr)
{
	if (!ptr) {
		fputs("out of memory\n", stderr);
		abort();
	}
	return ptr;
}

void *xzalloc(size_t size)
{
	return checked(calloc(1, size ? size : 1));
}

void *xrealloc(void *ptr, size_t size)
{
	return checked(realloc(ptr, size ? size : 1));
}

char *xstrdup(const char *text)
{
	return checked(strdup(text));
}

void random_bytes(void *to, size_t len)
{
	if (getrandom(to, len, 0) != (ssize_t)len)
		abort();
}

/* The size of the UTF-8 character at @s, or 0 if it is not one to print. */
static size_t printable_char(const uint8_t *s, size_t left)
{
	static const uint32_t least[] = { 0, 0, 0xa0, 0x800, 0x10000 };
	size_t len = s[0] >= 0xf0 ? 4 : s[0] >= 0xe0 ? 3 : 2;
	uint32_t code = s[0] & (0x7fU >> len);

	if (s[0] < 0x80)
		return s[0] >= ' ' && s[0] != 0x7f;
	if (s[0] < 0xc0 || s[0] > 0xf4 || len > left)
		return 0;
	for (size_t i = 1; i < len; i++) {
		if ((s[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (s[i] & 0x3f);
	}
	if (code < least[len] || code > 0x10ffff ||
	    (code >= 0xd800 && code <= 0xdfff))
		return 0;
	return len;
}

struct text text_printable(const void *bytes, size_t len)
{
	struct text text = { "" };
	const uint8_t *in = bytes;

	len = MIN(len, sizeof(text.s) - 1);
	for (size_t at = 0; at < len;) {
		size_t size = printable_char(in + at, len - at);

		if (!size)
			text.s[at++] = '?';
		for (; size; size--, at++)
			text.s[at] = (char)in[at];
	}
	return text;
}

struct text textf(const char *fmt, ...)
{
	struct text text;
	va_list args;

	va_start(args, fmt);
	vsnprintf(text.s, sizeof(text.s), fmt, args);
	va_end(args);
	return text_printable(text.s, strlen(text.s));
}

bool parse_u32(const char *text, uint32_t *value)
{
	bool hex = text[0] == '0' && tolower((uint8_t)text[1]) == 'x';
	unsigned long long number;
	char *end;

	if (!isdigit((uint8_t)text[0]))
		return false;
	errno = 0;
	number = strtoull(text, &end, hex ? 16 : 10);
	if (errno || *end || number > UINT32_MAX)
		return false;
	*value = (uint32_t)number;
	return true;
}

#define SPELLING_MAX 32

/* Edits, where swapping two neighbours is one. */
static size_t distance(const char *a, size_t a_len, const char *b, size_t b_len)
{
	uint8_t d[SPELLING_MAX + 1][SPELLING_MAX + 1] = {};

	for (size_t i = 0; i <= a_len; i++) {
		for (size_t j = 0; j <= b_len; j++) {
			int best = (int)(i + j);

			if (i && j) {
				best = d[i - 1][j - 1] +
				       !!strncasecmp(a + i - 1, b + j - 1, 1);
				best = MIN(best, d[i - 1][j] + 1);
				best = MIN(best, d[i][j - 1] + 1);
			}
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] &&
			    a[i - 2] == b[j - 1])
				best = MIN(best, d[i - 2][j - 2] + 1);
			d[i][j] = (uint8_t)best;
		}
	}
	return d[a_len][b_len];
}

bool spelling_closer(const char *typo, const char *word, size_t *best)
{
	size_t typo_len = strnlen(typo, SPELLING_MAX);
	size_t word_len = strnlen(word, SPELLING_MAX);
	size_t edits = distance(typo, typo_len, word, word_len);

	if (edits >= *best || 2 * edits > MAX(typo_len, word_len))
		return false;
	*best = edits;
	return true;
}
