// SPDX-License-Identifier: GPL-2.0
/* The Result Code AVP, and the words for it. */

#include "wire/l2tp/message.h"

static const char *const stop_results[] = {
	[STOP_CLEAR] = "the connection is cleared",
	[L2TP_GENERAL_ERROR] = "error",
	[3] = "the connection exists already",
	[STOP_NOT_AUTHORIZED] = "not authorized",
	[5] = "unsupported version",
	[STOP_SHUTDOWN] = "shutdown",
	[STOP_STATE_ERROR] = "state error or timeout",
};

static const char *const call_results[] = {
	[1] = "the circuit is down",
	[L2TP_GENERAL_ERROR] = "error",
	[CALL_ADMINISTRATIVE] = "ended by configuration",
	[CALL_NOT_NOW] = "no facilities for now",
	[CALL_NOT_EVER] = "no facilities",
	[CALL_LOST_TIE] = "lost the tie breaker",
	[CALL_PW_TYPE] = "unsupported PW type",
	[CALL_NO_SUBLAYER] = "sequencing without a sublayer",
	[CALL_STATE_ERROR] = "state error or timeout",
	[CALL_MTU] = "mismatching interface MTU",
	[CALL_NO_FORWARDER] = "no such forwarder",
	[CALL_UNAUTHORIZED] = "not authorized for that forwarder",
	[CALL_OTHER_PE] = "the circuit is bound to a different PE",
	[CALL_OTHER_AC] = "the circuit is bound to a different remote circuit",
};

void l2tp_put_result(struct buf *avps, const struct l2tp_result *result)
{
	struct buf value = {};

	buf_u16(&value, result->code);
	if (result->error || result->message.s[0]) {
		buf_u16(&value, result->error);
		buf_put(&value, result->message.s, strlen(result->message.s));
	}
	l2tp_put(avps, AVP_RESULT, value.data, value.len);
	buf_free(&value);
}

struct l2tp_result l2tp_result_of(const struct l2tp_msg *msg)
{
	struct cursor value = msg->avp[AVP_RESULT];
	struct l2tp_result result = {};

	result.code = cursor_u16(&value);
	result.error = cursor_u16(&value);
	result.message = text_printable(value.at, value.left);
	return result;
}

struct text l2tp_result_text(uint16_t type, const struct l2tp_result *result)
{
	bool stop = type == L2TP_STOPCCN;
	size_t known = stop ? ARRAY_SIZE(stop_results) :
			      ARRAY_SIZE(call_results);
	const char *name = NULL;
	struct text text;

	if (result->code < known)
		name = (stop ? stop_results : call_results)[result->code];
	text = name ? textf("%s", name) : textf("result %u", result->code);
	if (result->error)
		text = textf("%s %u", text.s, result->error);
	return textf("%s%s%s", text.s, result->message.s[0] ? ": " : "",
		     result->message.s);
}
