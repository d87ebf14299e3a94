/* SPDX-License-Identifier: GPL-2.0 */
/* LDP PDUs and messages (RFC 5036, section 3). A codec with no state: what is
 * decoded borrows from the input. Decoders return an LDP status code.
 */
#ifndef L2VPN_WIRE_LDP_MESSAGE_H
#define L2VPN_WIRE_LDP_MESSAGE_H

#include "lib/mac.h"
#include "wire/ldp/fec.h"

#define LDP_PORT 646
#define LDP_VERSION 1
#define LDP_MAX_PDU 4096
#define LDP_ID_SIZE 6
#define LDP_TLV_TYPE_MASK 0x3fff

enum ldp_msg_type {
	LDP_MSG_NOTIFICATION = 0x0001,
	LDP_MSG_HELLO = 0x0100,
	LDP_MSG_INIT = 0x0200,
	LDP_MSG_KEEPALIVE = 0x0201,
	LDP_MSG_CAPABILITY = 0x0202,
	LDP_MSG_ADDRESS = 0x0300,
	LDP_MSG_ADDRESS_WITHDRAW = 0x0301,
	LDP_MSG_MAPPING = 0x0400,
	LDP_MSG_REQUEST = 0x0401,
	LDP_MSG_WITHDRAW = 0x0402,
	LDP_MSG_RELEASE = 0x0403,
	LDP_MSG_ABORT = 0x0404,
};

/* The TLVs that mean something to us, as bits of ldp_msg.has. */
enum ldp_tlv {
	LDP_TLV_FEC = 1 << 0,
	LDP_TLV_ADDRESSES = 1 << 1,
	LDP_TLV_LABEL = 1 << 2,
	LDP_TLV_STATUS = 1 << 3,
	LDP_TLV_HELLO = 1 << 4,
	LDP_TLV_TRANSPORT4 = 1 << 5,
	LDP_TLV_TRANSPORT6 = 1 << 6,
	LDP_TLV_SEQUENCE = 1 << 7,
	LDP_TLV_DUAL_STACK = 1 << 8,
	LDP_TLV_SESSION = 1 << 9,
	LDP_TLV_REQUEST_ID = 1 << 10,
	LDP_TLV_PW_STATUS = 1 << 11,
	LDP_TLV_PW_PARAMS = 1 << 12,
	LDP_TLV_PW_GROUP = 1 << 13,
	LDP_CAP_DYNAMIC = 1 << 14, /* RFC 5561 */
	LDP_CAP_TYPED_WILDCARD = 1 << 15, /* RFC 5918 */
	LDP_CAP_ANY_NOTIFICATION = 1 << 16, /* RFC 5919 */
	LDP_TLV_MACS = 1 << 17, /* RFC 4762 */
	LDP_TLV_RESTART = 1 << 18, /* the FT Session TLV: RFC 3478 */
};

#define LDP_CAPS \
	(LDP_CAP_DYNAMIC | LDP_CAP_TYPED_WILDCARD | LDP_CAP_ANY_NOTIFICATION)

struct ldp_id {
	struct addr lsr;
	uint16_t label_space;
};

struct ldp_status {
	uint32_t code;
	bool fatal;
	uint32_t msg_id; /* of the message that it answers */
	uint16_t msg_type;
};

struct ldp_hello {
	uint16_t holdtime;
	bool targeted, request, gtsm;
	struct addr transport[N_FAMILIES];
	uint32_t sequence;
	int preference; /* of a dual-stack LSR: a family, or 0 if unknown */
};

struct ldp_init {
	uint16_t version, keepalive, max_pdu;
	struct ldp_id receiver;
};

struct ldp_restart {
	bool learns; /* otherwise it means the procedures of RFC 3479 */
	uint32_t reconnect, recovery; /* in milliseconds */
};

struct ldp_msg {
	uint16_t type; /* 0 for one that is to be ignored */
	uint32_t id;
	uint32_t has;
	uint32_t caps_withdrawn; /* those in has whose S bit is clear */

	struct ldp_fec fec; /* the first element */
	struct cursor more_fecs; /* further ones: prefixes, and valid */
	struct ldp_pw_params params;
	uint32_t label, pw_status, request_id;
	struct ldp_status status;
	struct ldp_hello hello;
	struct ldp_init init;
	struct ldp_restart restart;
	int family; /* of the addresses */
	struct cursor addresses;
	struct cursor macs;

	struct cursor tlvs; /* all, when decoded */
	const struct ce_binding *ce; /* its addresses, to encode */
	struct cursor points; /* switching points, to encode */
};

/* Takes one PDU from @in, if it is all there. Otherwise leaves @in alone and
 * returns LDP_OK with an empty @body.
 */
uint32_t ldp_pdu_decode(struct cursor *in, size_t max, struct ldp_id *sender,
			struct cursor *body);
/* Starts a PDU. buf_close_length() ends it, and may do so again and again. */
size_t ldp_pdu_open(struct buf *out, const struct addr *lsr);

/* Takes one message. The rest can still be read if the error is not fatal. */
uint32_t ldp_msg_decode(struct cursor *body, struct ldp_msg *msg);
void ldp_msg_encode(struct buf *out, const struct ldp_msg *msg);

/* What a decoded message says of a customer edge. It may have no MAC address. */
uint32_t ldp_ce_decode(const struct ldp_msg *msg, struct ce_binding *ce);

/* The switching points that a mapping has passed, as whole TLVs. */
void ldp_points_decode(const struct ldp_msg *msg, struct buf *points);
bool ldp_points_have(struct cursor points, const struct addr *addr);
/* Adds @local, which got the mapping for @last from @remote. */
void ldp_points_add(struct buf *points, const struct pw_name *last,
		    const struct addr *local, const struct addr *remote);

/* For the files of this directory. */
void ldp_ce_encode(struct buf *out, const struct ce_binding *ce, bool mac);
void ldp_id_decode(struct cursor *in, struct ldp_id *id);
void ldp_id_encode(struct buf *out, const struct ldp_id *id);
uint32_t ldp_tlv_decode(struct cursor *in, struct ldp_msg *msg);
void ldp_tlvs_encode(struct buf *out, const struct ldp_msg *msg,
		     uint32_t which);

#endif
