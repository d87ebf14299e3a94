// SPDX-License-Identifier: GPL-2.0

#include "lib/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

struct cursor cursor_take(struct cursor *c, size_t len)
{
	struct cursor part = cursor_of(c->at, len);

	if (c->overrun || len > c->left) {
		*c = (struct cursor){ .overrun = true };
		return *c;
	}
	if (len) {
		c->at += len;
		c->left -= len;
	}
	return part;
}

void cursor_copy(struct cursor *c, void *to, size_t len)
{
	struct cursor part = cursor_take(c, len);

	if (part.left)
		memcpy(to, part.at, len);
	else
		memset(to, 0, len);
}

uint8_t cursor_u8(struct cursor *c)
{
	uint8_t value;

	cursor_copy(c, &value, sizeof(value));
	return value;
}

uint16_t cursor_u16(struct cursor *c)
{
	uint16_t value;

	cursor_copy(c, &value, sizeof(value));
	return be16toh(value);
}

uint32_t cursor_u32(struct cursor *c)
{
	uint32_t value;

	cursor_copy(c, &value, sizeof(value));
	return be32toh(value);
}

/* Makes room for @len more bytes and a terminator. Returns where they go. */
static uint8_t *buf_room(struct buf *buf, size_t len)
{
	if (!buf->data || buf->size - buf->len <= len) {
		buf->size = MAX(2 * buf->size, buf->len + len + 64);
		buf->data = xrealloc(buf->data, buf->size);
	}
	return buf->data + buf->len;
}

void buf_put(struct buf *buf, const void *bytes, size_t len)
{
	if (len)
		memcpy(buf_room(buf, len), bytes, len);
	buf->len += len;
}

void buf_u8(struct buf *buf, uint8_t value)
{
	buf_put(buf, &value, sizeof(value));
}

void buf_u16(struct buf *buf, uint16_t value)
{
	value = htobe16(value);
	buf_put(buf, &value, sizeof(value));
}

void buf_u32(struct buf *buf, uint32_t value)
{
	value = htobe32(value);
	buf_put(buf, &value, sizeof(value));
}

void buf_printf(struct buf *buf, const char *fmt, ...)
{
	va_list args;
	size_t len;

	va_start(args, fmt);
	len = (size_t)vsnprintf(NULL, 0, fmt, args);
	va_end(args);

	va_start(args, fmt);
	vsnprintf((char *)buf_room(buf, len), len + 1, fmt, args);
	va_end(args);
	buf->len += len;
}

void buf_set_u16(struct buf *buf, size_t at, uint16_t value)
{
	buf->data[at] = (uint8_t)(value >> 8);
	buf->data[at + 1] = (uint8_t)value;
}

size_t buf_open_length(struct buf *buf)
{
	buf_u16(buf, 0);
	return buf->len;
}

void buf_close_length(struct buf *buf, size_t mark)
{
	uint16_t len = htobe16((uint16_t)(buf->len - mark));

	memcpy(buf->data + mark - sizeof(len), &len, sizeof(len));
}

const char *buf_string(struct buf *buf)
{
	*buf_room(buf, 0) = '\0';
	return (const char *)buf->data;
}

void buf_consume(struct buf *buf, size_t len)
{
	buf->len -= len;
	if (len && buf->len)
		memmove(buf->data, buf->data + len, buf->len);
}

void buf_free(struct buf *buf)
{
	free(buf->data);
	*buf = (struct buf){};
}

int buf_read_file(struct buf *buf, const char *path, size_t max)
{
	const size_t chunk = 65536;
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	size_t total = 0;
	struct stat st;
	ssize_t got = 0;
	int err = 0;

	if (fd < 0)
		return -errno;
	if (!fstat(fd, &st) && (size_t)st.st_size > max)
		total = (size_t)st.st_size;
	while (total <= max &&
	       (got = read(fd, buf_room(buf, chunk), chunk)) > 0) {
		buf->len += (size_t)got;
		total += (size_t)got;
	}
	if (got < 0)
		err = -errno;
	else if (total > max)
		err = -EFBIG;
	close(fd);
	return err;
}
