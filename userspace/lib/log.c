// SPDX-License-Identifier: GPL-2.0

#include "lib/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#define LOG_PAUSE SECONDS(30)

#define SITE_LINES 200
#define SITE_SECONDS 10

enum log_level log_threshold = LEVEL_INFO;

static unsigned int count_line(struct log_site *site)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	if ((uint64_t)now.tv_sec >= site->since + SITE_SECONDS)
		*site = (struct log_site){ .since = (uint64_t)now.tv_sec };
	return ++site->count;
}

bool log_wanted(struct log_site *site, enum log_level level)
{
	return level <= log_threshold && count_line(site) <= SITE_LINES;
}

void log_write(const struct log_site *site, enum log_level level,
	       const char *fmt, ...)
{
	static const char *const prefix[] = { "", "error: ", "warning: ", "" };
	char line[1024];
	va_list args;

	va_start(args, fmt);
	vsnprintf(line, sizeof(line), fmt, args);
	va_end(args);
	fprintf(stderr, "%s%s%s\n", prefix[level], line,
		site->count == SITE_LINES ?
			" (more such lines are left out for some seconds)" :
			"");
}

bool log_allowed(uint64_t *next, uint64_t now)
{
	if (now < *next)
		return false;
	*next = now + LOG_PAUSE;
	return true;
}
