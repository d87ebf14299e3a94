/* SPDX-License-Identifier: GPL-2.0 */
/* Small helpers. The allocators end the program when memory runs out. */
#ifndef L2VPN_UTIL_H
#define L2VPN_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define L2VPN_VERSION "0.1.0"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define container_of(ptr, type, member) \
	((type *)((char *)(ptr)-offsetof(type, member)))
/* For structures that have no padding, or were zeroed as a whole. */
#define same_bytes(a, b) \
	(!memcmp((const void *)(a), (const void *)(b), sizeof(*(a))))
#define PRINTF(fmt, args) __attribute__((format(printf, fmt, args)))

/* Times are milliseconds on a monotonic clock. */
#define SECONDS(n) ((uint64_t)(n)*1000)
#define NEVER UINT64_MAX
typedef uint64_t clock_fn(void);

static inline uint64_t earlier(uint64_t a, uint64_t b)
{
	return MIN(a, b);
}

/* Whether @when has come. If not, it may bring the next @deadline nearer. */
static inline bool due(uint64_t when, uint64_t now, uint64_t *deadline)
{
	if (when <= now)
		return true;
	*deadline = MIN(*deadline, when);
	return false;
}

void *xzalloc(size_t size) __attribute__((returns_nonnull));
void *xrealloc(void *ptr, size_t size) __attribute__((returns_nonnull));
char *xstrdup(const char *text) __attribute__((returns_nonnull));

/* From the kernel. Up to 256 bytes, that neither fails nor stops short. */
void random_bytes(void *to, size_t len);

/* A short message that can be returned by value. What is too long is cut. */
struct text {
	char s[200];
};

struct text textf(const char *fmt, ...) PRINTF(1, 2);

/* Bytes from a peer or a file, made safe to show: valid UTF-8 in which a
 * question mark stands for each control character.
 */
struct text text_printable(const void *bytes, size_t len);

/* Decimal, or hexadecimal after 0x. */
bool parse_u32(const char *text, uint32_t *value);

/* Whether @word is near enough to @typo to suggest, and nearer than *best,
 * which starts as SIZE_MAX.
 */
bool spelling_closer(const char *typo, const char *word, size_t *best);

#endif
