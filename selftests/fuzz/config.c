// SPDX-License-Identifier: GPL-2.0
/* The configuration. A refusal has a cause, and the rest reads back as shown. */

#include "fuzz.h"

static void no_change(void *printed, const char *action, const char *service,
		      const char *keys)
{
	fail_msg("%s %s in\n%s", action, keys, buf_string(printed));
}

static void read_back(const struct config *config)
{
	struct config_source source = { .name = "shown", .running = config };
	struct buf printed = {};
	struct config *again;

	config_print(config, &printed);
	again = config_parse(&source, printed.data, printed.len);
	if (!again)
		fail_msg("%s%s", buf_string(&source.errors),
			 buf_string(&printed));
	config_diff(config, again, no_change, &printed);
	config_free(again);
	buf_free(&printed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct config_source source = { .name = "fuzz" };
	struct config *config;

	/* It would read whatever file the input names. */
	if (memmem(data, size, "file", strlen("file")))
		return 0;
	config = config_parse(&source, data, size);
	assert_int_equal(!config, !!source.errors.len);
	if (config) {
		read_back(config);
		config_free(config);
	}
	buf_free(&source.errors);
	return 0;
}
