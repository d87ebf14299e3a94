// SPDX-License-Identifier: GPL-2.0

#include "wire/ldp/status.h"

static const struct {
	bool fatal;
	const char *title;
} codes[] = {
#define X(name, value, fatal, title) [value] = { fatal, title },
	LDP_STATUS_CODES(X)
#undef X
};

bool ldp_status_fatal(uint32_t code)
{
	return code < ARRAY_SIZE(codes) && codes[code].fatal;
}

struct text ldp_status_text(uint32_t code)
{
	if (code < ARRAY_SIZE(codes) && codes[code].title)
		return textf("%s", codes[code].title);
	return textf("status 0x%08x", code);
}
