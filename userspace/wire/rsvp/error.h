/* SPDX-License-Identifier: GPL-2.0 */
/* RSVP's errors, each as its code above its 16-bit value. */
#ifndef L2VPN_WIRE_RSVP_ERROR_H
#define L2VPN_WIRE_RSVP_ERROR_H

#include "lib/util.h"

/* Name, code, value, and the title in the IANA registry. */
#define RSVP_ERRORS(X)                                              \
	X(ADMISSION, 1, 0, "Admission Control Failure")             \
	X(NO_BANDWIDTH, 1, 2, "Requested bandwidth unavailable")    \
	X(POLICY, 2, 0, "Policy Control Failure")                   \
	X(NO_PATH_STATE, 3, 0, "No path information for this Resv") \
	X(UNKNOWN_STYLE, 6, 0, "Unknown reservation style")         \
	X(PREEMPTED, 12, 0, "Service preempted")                    \
	X(UNKNOWN_CLASS, 13, 0, "Unknown object class")             \
	X(UNKNOWN_C_TYPE, 14, 0, "Unknown object C-Type")           \
	X(UNSUPPORTED_SERVICE, 21, 2, "Service unsupported")        \
	X(BAD_TSPEC, 21, 4, "Bad Tspec value")                      \
	X(TRAFFIC_CONTROL, 22, 0, "Traffic Control System error")   \
	X(SYSTEM, 23, 0, "RSVP System error")                       \
	X(BAD_ROUTE, 24, 1, "Bad EXPLICIT_ROUTE object")            \
	X(BAD_STRICT_NODE, 24, 2, "Bad strict node")                \
	X(BAD_LOOSE_NODE, 24, 3, "Bad loose node")                  \
	X(BAD_FIRST_HOP, 24, 4, "Bad initial subobject")            \
	X(NO_ROUTE, 24, 5, "No route available toward destination") \
	X(BAD_LABEL, 24, 6, "Unacceptable label value")             \
	X(LOOP, 24, 7, "Routing loop")                              \
	X(NO_LABEL, 24, 9, "MPLS label allocation failure")         \
	X(BAD_PAYLOAD, 24, 10, "Unsupported L3PID")                 \
	X(LABEL_SET, 24, 11, "Label Set")                           \
	X(BAD_SWITCHING, 24, 12, "Switching Type")                  \
	X(BAD_ENCODING, 24, 14, "Unsupported Encoding")             \
	X(UNKNOWN_INTERFACE, 24, 16, "Unknown Interface Index")     \
	X(NOTIFY, 25, 0, "Notify Error")

enum {
	RSVP_OK,
#define X(name, code, value, title) RSVP_##name = (code) << 16 | (value),
	RSVP_ERRORS(X)
#undef X
};

static inline uint8_t rsvp_error_code(uint32_t error)
{
	return (uint8_t)(error >> 16);
}

/* "Switching Type (24/12)" */
struct text rsvp_error_text(uint32_t error);

#endif
