/* SPDX-License-Identifier: GPL-2.0 */
/* What every unit test includes. */
#ifndef L2VPN_UNIT_H
#define L2VPN_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "config/config.h"
#include "corpus.h"

#define assert_contains(text, part) \
	check_contains(text, part, __FILE__, __LINE__)
void check_contains(const char *text, const char *part, const char *file,
		    int line);

/* Bytes as the RFCs draw them: hex digits and any spaces. "[...]" puts a 16-bit
 * length before what it holds, and "(...)" one of 8 bits.
 */
void put_hex(struct buf *out, const char *hex);
/* The same notation, where a dot stands for any digit. */
#define assert_bytes(bytes, hex) check_bytes(bytes, hex, __FILE__, __LINE__)
void check_bytes(struct cursor bytes, const char *hex, const char *file,
		 int line);

/* Like textf(), for YAML: any length, and good until the next call. */
const char *yamlf(const char *fmt, ...) PRINTF(1, 2);
struct addr address(const char *text);
/* Fails the test if the YAML is not valid. */
struct config *parse_config(const char *yaml);

/* A generator that gives the same numbers everywhere. */
uint32_t random_below(uint64_t *state, uint32_t limit);

/* Runs @count cases from seed 1, or as SEEDS and SEED in the environment say.
 * Returns how many. The teardown prints the seed of a case that failed.
 */
uint32_t for_each_seed(uint32_t count, void (*run)(uint32_t seed));
int name_the_seed(void **state);

#endif
