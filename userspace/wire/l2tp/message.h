/* SPDX-License-Identifier: GPL-2.0 */
/* L2TPv3 control messages (RFC 3931), with the AVPs of RFC 4667. They start at the
 * T bit: the zero session ID that they have over IP is the socket's business.
 */
#ifndef L2VPN_L2TP_MESSAGE_H
#define L2VPN_L2TP_MESSAGE_H

#include "wire/l2tp/secret.h"

#define L2TP_PORT 1701
/* We take none that is longer. */
#define L2TP_MESSAGE_MAX 4096

enum l2tp_type {
	L2TP_SCCRQ = 1,
	L2TP_SCCRP = 2,
	L2TP_SCCCN = 3,
	L2TP_STOPCCN = 4,
	L2TP_HELLO = 6,
	L2TP_OCRQ = 7,
	L2TP_OCRP = 8,
	L2TP_OCCN = 9,
	L2TP_ICRQ = 10,
	L2TP_ICRP = 11,
	L2TP_ICCN = 12,
	L2TP_CDN = 14,
	L2TP_WEN = 15,
	L2TP_SLI = 16,
	L2TP_ACK = 20,
};

/* The AVPs that we use. These are not their numbers on the wire. */
enum l2tp_field {
	AVP_RESULT,
	AVP_TIE_BREAKER,
	AVP_HOST_NAME,
	AVP_VENDOR_NAME,
	AVP_WINDOW,
	AVP_SERIAL,
	AVP_RANDOM_VECTOR,
	AVP_ROUTER_ID,
	AVP_CONNECTION_ID,
	AVP_CAPABILITIES,
	AVP_LOCAL_SESSION,
	AVP_REMOTE_SESSION,
	AVP_COOKIE,
	AVP_REMOTE_END,
	AVP_PW_TYPE,
	AVP_SUBLAYER,
	AVP_SEQUENCING,
	AVP_CIRCUIT_STATUS,
	AVP_NONCE,
	AVP_AGI,
	AVP_LOCAL_END,
	AVP_MTU,
	N_AVPS,
};

#define L2TP_TIE_BREAKER_LEN 8
#define L2TP_SUBLAYER_DEFAULT 1
#define L2TP_SEQUENCE_ALL 2

/* The details are those that RFC 5641 has registered. */
enum l2tp_circuit_status {
	CIRCUIT_ACTIVE = 0x01,
	CIRCUIT_NEW = 0x02,
	CIRCUIT_FAULTS = 0x3c,
	CIRCUIT_STANDBY = 0x40,
};

/* Both kinds of result have this one. */
#define L2TP_GENERAL_ERROR 2

enum l2tp_stop_result {
	STOP_CLEAR = 1,
	STOP_NOT_AUTHORIZED = 4,
	STOP_SHUTDOWN = 6,
	STOP_STATE_ERROR = 7,
};

enum l2tp_call_result {
	CALL_ADMINISTRATIVE = 3,
	CALL_NOT_NOW = 4,
	CALL_NOT_EVER = 5,
	CALL_LOST_TIE = 13,
	CALL_PW_TYPE = 14,
	CALL_NO_SUBLAYER = 15,
	CALL_STATE_ERROR = 16,
	CALL_MTU = 23,
	CALL_NO_FORWARDER = 24,
	CALL_UNAUTHORIZED = 25,
	CALL_OTHER_PE = 27,
	CALL_OTHER_AC = 28,
};

enum l2tp_error {
	ERROR_LENGTH = 2,
	ERROR_RANGE = 3,
	ERROR_RESOURCES = 4,
	ERROR_SESSION_ID = 5,
	ERROR_UNKNOWN_AVP = 8,
};

struct l2tp_result {
	uint16_t code, error;
	struct text message; /* may be empty */
};

struct l2tp_header {
	uint32_t connection;
	uint16_t ns, nr;
	uint16_t type; /* an empty message is L2TP_ACK too */
};

/* It borrows the bytes, and points into itself for what was hidden. */
struct l2tp_msg {
	struct l2tp_header header;
	struct cursor bytes;
	struct cursor digests[L2TP_DIGESTS_MAX]; /* each with its type */
	struct cursor avp[N_AVPS];
	bool ignorable; /* if its type is unknown */
	struct l2tp_result fault; /* with a code, it cannot be acted on */
	uint8_t revealed[L2TP_MESSAGE_MAX];
};

static inline bool l2tp_has(const struct l2tp_msg *msg, enum l2tp_field field)
{
	return msg->avp[field].at;
}

static inline bool l2tp_is_for_session(uint16_t type)
{
	return type >= L2TP_OCRQ && type <= L2TP_SLI && type != 13;
}

/* message.c. False if it is no L2TPv3 control message at all. */
bool l2tp_decode(struct cursor bytes, const struct l2tp_keys *keys,
		 struct l2tp_msg *msg);
uint32_t l2tp_number(const struct l2tp_msg *msg, enum l2tp_field field,
		     uint32_t otherwise);

void l2tp_put(struct buf *avps, enum l2tp_field field, const void *value,
	      size_t len);
void l2tp_put_number(struct buf *avps, enum l2tp_field field, uint32_t value);
/* Puts the header, the type and the digest before @avps, into an empty @out. */
void l2tp_encode(struct buf *out, const struct l2tp_header *header,
		 struct cursor avps, const struct l2tp_signer *signer);

/* result.c */
void l2tp_put_result(struct buf *avps, const struct l2tp_result *result);
struct l2tp_result l2tp_result_of(const struct l2tp_msg *msg);
/* That of a message of @type, in words. */
struct text l2tp_result_text(uint16_t type, const struct l2tp_result *result);

#endif
