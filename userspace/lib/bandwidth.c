// SPDX-License-Identifier: GPL-2.0

#include "lib/bandwidth.h"

#include <ctype.h>
#include <float.h>
#include <inttypes.h>

static const char prefixes[] = "kMGT";

static bool is_unit(const char *text)
{
	static const char *const units[] = { "", "bit", "bit/s", "bps" };

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (!strcasecmp(text, units[i]))
			return true;
	return false;
}

bool bandwidth_parse(uint64_t *rate, const char *text)
{
	size_t digits = strspn(text, "0123456789.");
	double bytes;
	char *rest;

	bytes = strtod(text, &rest) / 8;
	if (rest != text + digits)
		return false;
	rest += *rest == ' ';
	for (size_t i = 0; prefixes[i]; i++) {
		if (tolower((uint8_t)*rest) != tolower(prefixes[i]))
			continue;
		for (size_t j = 0; j <= i; j++)
			bytes *= 1000;
		rest++;
		break;
	}
	if (!is_unit(rest) || bytes < BANDWIDTH_MIN || bytes > BANDWIDTH_MAX)
		return false;
	*rate = (uint64_t)(2 * bytes + 1) / 2;
	return true;
}

struct text bandwidth_text(uint64_t rate)
{
	uint64_t bits = 8 * rate;
	size_t steps = 0;

	for (; bits && bits % 1000 == 0 && prefixes[steps]; steps++)
		bits /= 1000;
	return textf("%" PRIu64 "%.*s", bits, !!steps,
		     &prefixes[steps ? steps - 1 : 0]);
}

void buf_rate(struct buf *buf, uint64_t rate)
{
	unsigned int lost = 0;
	uint32_t word;
	float single;

	while (rate >> lost >> FLT_MANT_DIG)
		lost++;
	single = (float)(rate >> lost << lost);
	memcpy(&word, &single, sizeof(word));
	buf_u32(buf, word);
}

uint64_t cursor_rate(struct cursor *c)
{
	uint32_t word = cursor_u32(c);
	float single;

	memcpy(&single, &word, sizeof(single));
	if ((double)single > BANDWIDTH_MAX)
		return BANDWIDTH_MAX + 1;
	return single > 0 ? (uint64_t)single : 0;
}
