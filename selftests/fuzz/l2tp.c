// SPDX-License-Identifier: GPL-2.0
/* The L2TP codec. What it reads must come back the same, and signed. */

#include "wire/l2tp/message.h"

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct l2tp_keys keys = l2tp_keys_of("example");
	struct l2tp_signer signer = { .keys = &keys, .digest = size % 2 };
	struct buf avps = {}, out = {};
	struct l2tp_result result;
	struct l2tp_msg msg, again;

	if (!l2tp_decode(cursor_of(data, size), &keys, &msg))
		return 0;
	l2tp_verify(&signer, &msg);
	result = l2tp_result_of(&msg);
	l2tp_result_text(msg.header.type, &result);

	for (int field = 0; field < N_AVPS; field++)
		if (l2tp_has(&msg, field))
			l2tp_put(&avps, field, msg.avp[field].at,
				 msg.avp[field].left);
	l2tp_encode(&out, &msg.header, cursor_of(avps.data, avps.len), &signer);
	if (out.len <= L2TP_MESSAGE_MAX) {
		assert_true(l2tp_decode(cursor_of(out.data, out.len), &keys,
					&again));
		assert_true(l2tp_verify(&signer, &again));
		for (int field = 0; field < N_AVPS; field++)
			assert_int_equal(l2tp_number(&again, field, 7),
					 l2tp_number(&msg, field, 7));
	}
	buf_free(&avps);
	buf_free(&out);
	return 0;
}
