// SPDX-License-Identifier: GPL-2.0

#include "wire/bgp/as_path.h"

#include "wire/bgp/message.h"

enum {
	AS_SET = 1,
	AS_SEQUENCE,
};

struct segment {
	uint8_t type, count;
	struct cursor numbers;
};

static bool next_segment(struct cursor *path, size_t width,
			 struct segment *segment)
{
	if (!path->left)
		return false;
	segment->type = cursor_u8(path);
	segment->count = cursor_u8(path);
	segment->numbers = cursor_take(path, segment->count * width);
	return true;
}

#define for_each_segment(segment, path) \
	for (struct segment segment;    \
	     next_segment(&(path), sizeof(uint32_t), &segment);)

static void put_segment(struct buf *out, uint8_t type, size_t count,
			const uint8_t *numbers)
{
	buf_u8(out, type);
	buf_u8(out, (uint8_t)count);
	buf_put(out, numbers, count * sizeof(uint32_t));
}

/* We are in no confederation, so its segments are malformed too. */
bool bgp_as_path_decode(struct cursor in, bool wide, struct buf *path)
{
	struct segment segment;

	while (next_segment(&in, wide ? 4 : 2, &segment)) {
		if (in.overrun || !segment.count ||
		    (segment.type != AS_SET && segment.type != AS_SEQUENCE))
			return false;
		buf_u8(path, segment.type);
		buf_u8(path, segment.count);
		while (segment.numbers.left)
			buf_u32(path, wide ? cursor_u32(&segment.numbers) :
					     cursor_u16(&segment.numbers));
	}
	return true;
}

bool bgp_as_path_narrow(struct buf *out, struct cursor path)
{
	bool lossy = false;

	for_each_segment(segment, path) {
		buf_u8(out, segment.type);
		buf_u8(out, segment.count);
		while (segment.numbers.left) {
			uint32_t as = cursor_u32(&segment.numbers);

			lossy |= as > UINT16_MAX;
			buf_u16(out,
				as > UINT16_MAX ? BGP_AS_TRANS : (uint16_t)as);
		}
	}
	return lossy;
}

void bgp_as_path_merge(struct buf *path, struct cursor tail)
{
	struct cursor head = cursor_of(path->data, path->len);
	size_t keep = bgp_as_path_length(head);
	struct buf merged = {};

	if (keep < bgp_as_path_length(tail))
		return;
	keep -= bgp_as_path_length(tail);
	for_each_segment(segment, head) {
		bool set = segment.type == AS_SET;
		size_t count = set ? segment.count : MIN(keep, segment.count);

		if (!keep)
			break;
		put_segment(&merged, segment.type, count, segment.numbers.at);
		keep -= set ? 1 : count;
	}
	buf_put(&merged, tail.at, tail.left);
	buf_free(path);
	*path = merged;
}

void bgp_as_path_prepend(struct buf *out, uint32_t as, struct cursor path)
{
	struct cursor rest = path;
	bool sequence = cursor_u8(&rest) == AS_SEQUENCE;
	uint8_t count = cursor_u8(&rest);

	if (!sequence || count == UINT8_MAX) {
		count = 0;
		rest = path;
	}
	buf_u8(out, AS_SEQUENCE);
	buf_u8(out, count + 1);
	buf_u32(out, as);
	buf_put(out, rest.at, rest.left);
}

size_t bgp_as_path_length(struct cursor path)
{
	size_t length = 0;

	for_each_segment(segment, path)
		length += segment.type == AS_SET ? 1 : segment.count;
	return length;
}

uint32_t bgp_as_path_first(struct cursor path)
{
	if (cursor_u8(&path) != AS_SEQUENCE)
		return 0;
	cursor_u8(&path);
	return cursor_u32(&path);
}

bool bgp_as_path_contains(struct cursor path, uint32_t as)
{
	for_each_segment(segment, path)
		while (segment.numbers.left)
			if (cursor_u32(&segment.numbers) == as)
				return true;
	return false;
}

void bgp_as_path_format(struct cursor path, struct buf *out)
{
	const char *gap = "";

	for_each_segment(segment, path) {
		bool set = segment.type == AS_SET;

		for (size_t i = 0; i < segment.count; i++, gap = " ")
			buf_printf(out, "%s%s%u", gap, set && !i ? "{" : "",
				   cursor_u32(&segment.numbers));
		if (set)
			buf_u8(out, '}');
	}
}
