/* SPDX-License-Identifier: GPL-2.0 */
/* LDP status codes, without their E and F bits. */
#ifndef L2VPN_WIRE_LDP_STATUS_H
#define L2VPN_WIRE_LDP_STATUS_H

#include "lib/util.h"

/* Name, value, whether it is fatal, and its title in the IANA registry. */
#define LDP_STATUS_CODES(X)                                                  \
	X(OK, 0x00, false, "Success")                                        \
	X(BAD_IDENTIFIER, 0x01, true, "Bad LDP Identifier")                  \
	X(BAD_VERSION, 0x02, true, "Bad Protocol Version")                   \
	X(BAD_PDU_LENGTH, 0x03, true, "Bad PDU Length")                      \
	X(UNKNOWN_MESSAGE, 0x04, false, "Unknown Message Type")              \
	X(BAD_MESSAGE_LENGTH, 0x05, true, "Bad Message Length")              \
	X(UNKNOWN_TLV, 0x06, false, "Unknown TLV")                           \
	X(BAD_TLV_LENGTH, 0x07, true, "Bad TLV Length")                      \
	X(MALFORMED_TLV, 0x08, true, "Malformed TLV Value")                  \
	X(HOLD_EXPIRED, 0x09, true, "Hold Timer Expired")                    \
	X(SHUTDOWN, 0x0a, true, "Shutdown")                                  \
	X(LOOP_DETECTED, 0x0b, false, "Loop Detected")                       \
	X(UNKNOWN_FEC, 0x0c, false, "Unknown FEC")                           \
	X(NO_ROUTE, 0x0d, false, "No Route")                                 \
	X(NO_LABELS, 0x0e, false, "No Label Resources")                      \
	X(NO_HELLO, 0x10, true, "Session Rejected/No Hello")                 \
	X(BAD_MODE, 0x11, true, "Session Rejected/Advertisement Mode")       \
	X(BAD_MAX_PDU, 0x12, true, "Session Rejected/Max PDU Length")        \
	X(KEEPALIVE_EXPIRED, 0x14, true, "KeepAlive Timer Expired")          \
	X(MISSING_PARAMETERS, 0x16, false, "Missing Message Parameters")     \
	X(UNSUPPORTED_FAMILY, 0x17, false, "Unsupported Address Family")     \
	X(BAD_KEEPALIVE, 0x18, true, "Session Rejected/Bad KeepAlive Time")  \
	X(INTERNAL_ERROR, 0x19, true, "Internal Error")                      \
	X(ILLEGAL_CBIT, 0x24, false, "Illegal C-Bit")                        \
	X(WRONG_CBIT, 0x25, false, "Wrong C-Bit")                            \
	X(PW_STATUS, 0x28, false, "PW Status")                               \
	X(UNKNOWN_TAI, 0x29, false, "Unassigned/Unrecognized TAI")           \
	X(MISCONFIGURATION, 0x2a, false, "Generic Misconfiguration Error")   \
	X(NO_WITHDRAW_METHOD, 0x2b, false,                                   \
	  "Label Withdraw PW Status Method Not Supported")                   \
	X(CE_ADDRESS, 0x2c, false, "IP Address of CE")                       \
	X(OTHER_REMOTE_AC, 0x2d, false,                                      \
	  "Attachment Circuit bound to different remote Attachment Circuit") \
	X(UNSUPPORTED_CAPABILITY, 0x2e, false, "Unsupported Capability")     \
	X(END_OF_LIB, 0x2f, false, "End-of-LIB")                             \
	X(OTHER_PE, 0x30, false, "Attachment Circuit bound to different PE") \
	X(TRANSPORT_MISMATCH, 0x32, true, "Transport Connection Mismatch")   \
	X(NOT_DUAL_STACK, 0x33, true, "Dual-Stack Noncompliance")            \
	X(PW_LOOP, 0x3a, false, "PW Loop Detected")                          \
	X(ADDRESS_MISMATCH, 0x4a, false, "IP Address Type Mismatch")

enum {
#define X(name, value, fatal, title) LDP_##name = (value),
	LDP_STATUS_CODES(X)
#undef X
};

bool ldp_status_fatal(uint32_t code);
struct text ldp_status_text(uint32_t code);

#endif
