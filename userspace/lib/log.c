// SPDX-License-Identifier: GPL-2.0

#include "lib/log.h"

#include <stdarg.h>
#include <stdio.h>

#define LOG_PAUSE SECONDS(30)

enum log_level log_threshold = LEVEL_INFO;

void log_write(enum log_level level, const char *fmt, ...)
{
	static const char *const prefix[] = { "", "error: ", "warning: ", "" };
	char line[1024];
	va_list args;

	if (level > log_threshold)
		return;
	va_start(args, fmt);
	vsnprintf(line, sizeof(line), fmt, args);
	va_end(args);
	fprintf(stderr, "%s%s\n", prefix[level], line);
}

bool log_allowed(uint64_t *next, uint64_t now)
{
	if (now < *next)
		return false;
	*next = now + LOG_PAUSE;
	return true;
}
