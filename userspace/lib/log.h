/* SPDX-License-Identifier: GPL-2.0 */
/* Messages for the operator, one to a line on standard error. */
#ifndef L2VPN_LOG_H
#define L2VPN_LOG_H

#include "lib/util.h"

enum log_level {
	LEVEL_NOTHING,
	LEVEL_ERROR,
	LEVEL_WARNING,
	LEVEL_INFO
};

/* What is less urgent than this is not written. */
extern enum log_level log_threshold;

/* Each place in the code writes only so much in a while. */
struct log_site {
	uint64_t since; /* in seconds */
	unsigned int count;
};

/* Counts a line, and says whether to write it. */
bool log_wanted(struct log_site *site, enum log_level level);
void log_write(const struct log_site *site, enum log_level level,
	       const char *fmt, ...) PRINTF(3, 4);

/* The arguments are evaluated only for a line that is written. */
#define log_at(level, ...)                                        \
	do {                                                      \
		static struct log_site log_site;                  \
		if (log_wanted(&log_site, level))                 \
			log_write(&log_site, level, __VA_ARGS__); \
	} while (0)
#define log_error(...) log_at(LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_at(LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_at(LEVEL_INFO, __VA_ARGS__)

/* For what a stranger can provoke: true once in a while for each @next. */
bool log_allowed(uint64_t *next, uint64_t now);

#endif
