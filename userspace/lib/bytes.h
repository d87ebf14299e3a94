/* SPDX-License-Identifier: GPL-2.0 */
/* Reading and writing bytes, with numbers in network order.
 *
 * A cursor borrows its bytes. A read past the end gives zeros and marks the
 * cursor, so a decoder can read a whole structure and check once. A buf owns
 * its bytes, grows as needed, and is ready for use when zeroed.
 */
#ifndef L2VPN_BYTES_H
#define L2VPN_BYTES_H

#include "lib/util.h"

struct cursor {
	const uint8_t *at;
	size_t left;
	bool overrun;
};

static inline struct cursor cursor_of(const void *bytes, size_t len)
{
	return (struct cursor){ .at = bytes, .left = len };
}

/* Whether all was read, and no more than that. */
static inline bool cursor_done(const struct cursor *c)
{
	return !c->left && !c->overrun;
}

/* The next @len bytes, as a cursor of their own. */
struct cursor cursor_take(struct cursor *c, size_t len);
void cursor_copy(struct cursor *c, void *to, size_t len);
uint8_t cursor_u8(struct cursor *c);
uint16_t cursor_u16(struct cursor *c);
uint32_t cursor_u32(struct cursor *c);

struct buf {
	uint8_t *data;
	size_t len;
	size_t size;
};

void buf_put(struct buf *buf, const void *bytes, size_t len);
void buf_u8(struct buf *buf, uint8_t value);
void buf_u16(struct buf *buf, uint16_t value);
void buf_u32(struct buf *buf, uint32_t value);
/* Replaces two bytes that have been put. */
void buf_set_u16(struct buf *buf, size_t at, uint16_t value);
void buf_printf(struct buf *buf, const char *fmt, ...) PRINTF(2, 3);

/* A 16-bit length that counts what is put between the two calls. */
size_t buf_open_length(struct buf *buf);
void buf_close_length(struct buf *buf, size_t mark);

/* The contents as a C string, valid until the next change. */
const char *buf_string(struct buf *buf);
void buf_consume(struct buf *buf, size_t len);
void buf_free(struct buf *buf);

/* Appends a file. Returns 0, or a negative errno: -EFBIG beyond @max bytes. */
int buf_read_file(struct buf *buf, const char *path, size_t max);

#endif
