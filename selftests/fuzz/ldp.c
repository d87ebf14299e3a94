// SPDX-License-Identifier: GPL-2.0
/* The LDP codec. */

#include "fuzz.h"
#include "wire/ldp/message.h"

static void look_inside(const struct ldp_msg *msg)
{
	struct addr addr = address("192.0.2.1");
	struct buf points = {};
	struct ce_binding ce;

	ldp_ce_decode(msg, &ce);
	ldp_points_decode(msg, &points);
	ldp_points_have(cursor_of(points.data, points.len), &addr);
	buf_free(&points);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct cursor in = cursor_of(data, size), body;
	struct ldp_id sender;
	struct ldp_msg msg;
	uint32_t status;

	while (!ldp_pdu_decode(&in, UINT16_MAX, &sender, &body) && body.left) {
		do {
			status = ldp_msg_decode(&body, &msg);
			if (!status && msg.type)
				look_inside(&msg);
		} while (body.left && !ldp_status_fatal(status));
	}
	return 0;
}
