// SPDX-License-Identifier: GPL-2.0
/* The PW Switching Point PE TLVs of a mapping (RFC 6073, section 7.4). They
 * repeat, so they are read in a pass of their own, and kept as they are.
 */

#include "wire/ldp/message.h"

#define SWITCHING_POINT 0x096d
#define U_BIT 0x8000

enum {
	POINT_PW_ID = 0x01,
	POINT_LOCAL_ADDRESS = 0x03,
	POINT_REMOTE_ADDRESS = 0x04,
	POINT_FEC = 0x05,
};

/* Takes the value of the next such TLV. */
static bool next_point(struct cursor *tlvs, struct cursor *point)
{
	while (tlvs->left) {
		uint16_t type = cursor_u16(tlvs) & LDP_TLV_TYPE_MASK;

		*point = cursor_take(tlvs, cursor_u16(tlvs));
		if (type == SWITCHING_POINT && point->left)
			return true;
	}
	return false;
}

void ldp_points_decode(const struct ldp_msg *msg, struct buf *points)
{
	struct cursor tlvs = msg->tlvs, point;

	while (next_point(&tlvs, &point)) {
		buf_u16(points, U_BIT | SWITCHING_POINT);
		buf_u16(points, (uint16_t)point.left);
		buf_put(points, point.at, point.left);
	}
}

bool ldp_points_have(struct cursor points, const struct addr *addr)
{
	struct cursor point;

	while (next_point(&points, &point)) {
		while (point.left) {
			uint8_t type = cursor_u8(&point);
			struct cursor value =
				cursor_take(&point, cursor_u8(&point));

			if (type == POINT_LOCAL_ADDRESS &&
			    value.left == family_size(addr->family) &&
			    !memcmp(value.at, addr->bytes, value.left))
				return true;
		}
	}
	return false;
}

static void put_address(struct buf *out, uint8_t type, const struct addr *addr)
{
	buf_u8(out, type);
	buf_u8(out, (uint8_t)family_size(addr->family));
	buf_addr(out, addr);
}

void ldp_points_add(struct buf *points, const struct pw_name *last,
		    const struct addr *local, const struct addr *remote)
{
	bool known =
		ldp_points_have(cursor_of(points->data, points->len), remote);
	size_t mark, len_at;

	buf_u16(points, U_BIT | SWITCHING_POINT);
	mark = buf_open_length(points);
	buf_u8(points, last->generalized ? POINT_FEC : POINT_PW_ID);
	len_at = points->len;
	buf_u8(points, 0);
	if (last->generalized)
		ldp_identifiers_encode(points, last);
	else
		buf_u32(points, last->id);
	points->data[len_at] = (uint8_t)(points->len - len_at - 1);

	put_address(points, POINT_LOCAL_ADDRESS, local);
	if (!known)
		put_address(points, POINT_REMOTE_ADDRESS, remote);
	buf_close_length(points, mark);
}
