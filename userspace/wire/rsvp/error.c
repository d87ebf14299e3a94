// SPDX-License-Identifier: GPL-2.0

#include "wire/rsvp/error.h"

struct text rsvp_error_text(uint32_t error)
{
	static const struct {
		uint32_t error;
		const char *title;
	} known[] = {
#define X(name, code, value, title) { RSVP_##name, title },
		RSVP_ERRORS(X)
#undef X
	};
	const char *title = "Error";

	/* A code without a value comes before those of its values. */
	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (known[i].error == error ||
		    known[i].error == (error & ~0xffffU))
			title = known[i].title;
	return textf("%s (%u/%u)", title, rsvp_error_code(error),
		     error & 0xffff);
}
