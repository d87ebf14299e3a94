// SPDX-License-Identifier: GPL-2.0

#include "lib/mac.h"

#include <ctype.h>

bool mac_parse(struct mac *mac, const char *text)
{
	size_t len = strlen(text), group = len == 14 ? 4 : 2, digits = 0;
	uint32_t digit;

	if (len != 17 && len != 14)
		return false;
	for (size_t i = 0; i < len; i++) {
		if (i % (group + 1) == group) {
			if (!strchr(group == 4 ? "." : ":-", text[i]))
				return false;
			continue;
		}
		if (!isxdigit((uint8_t)text[i]) ||
		    !parse_u32(textf("0x%c", text[i]).s, &digit))
			return false;
		mac->bytes[digits / 2] =
			(uint8_t)(mac->bytes[digits / 2] << 4 | digit);
		digits++;
	}
	return true;
}

struct text mac_text(const struct mac *mac)
{
	const uint8_t *b = mac->bytes;

	return textf("%02x:%02x:%02x:%02x:%02x:%02x", b[0], b[1], b[2], b[3],
		     b[4], b[5]);
}
