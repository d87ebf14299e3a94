// SPDX-License-Identifier: GPL-2.0
/* The RSVP codec. What it reads and passes on, it must read again. */

#include "fuzz.h"
#include "wire/rsvp/message.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buf in = {}, out = {};
	struct rsvp_msg msg, again;

	mend_rsvp(&in, cursor_of(data, size));
	if (!rsvp_decode(cursor_of(in.data, in.len), &msg) && !msg.objection &&
	    msg.type >= RSVP_PATH && msg.type <= RSVP_RESV_TEAR) {
		rsvp_error_text(msg.error);
		rsvp_encode(&out, &msg);
		assert_null(rsvp_decode(cursor_of(out.data, out.len), &again));
		assert_true(same_bytes(&msg.request.key, &again.request.key));
	}
	buf_free(&in);
	buf_free(&out);
	return 0;
}
