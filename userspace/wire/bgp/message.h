/* SPDX-License-Identifier: GPL-2.0 */
/* BGP messages (RFC 4271, section 4). A codec with no state: what is decoded
 * borrows from the input. Decoders return an error to notify the peer of.
 */
#ifndef L2VPN_WIRE_BGP_MESSAGE_H
#define L2VPN_WIRE_BGP_MESSAGE_H

#include "wire/bgp/nlri.h"

#define BGP_HEADER 19
#define BGP_MESSAGE_MAX 4096
#define BGP_AS_TRANS 23456 /* RFC 6793 */

enum bgp_type {
	BGP_OPEN = 1,
	BGP_UPDATE,
	BGP_NOTIFICATION,
	BGP_KEEPALIVE,
	BGP_REFRESH, /* RFC 2918 */
};

/* Name, code and subcode, and the title in the IANA registry. */
#define BGP_ERRORS(X)                                                    \
	X(BAD_HEADER, 0x100, "Message Header Error")                     \
	X(NOT_SYNCHRONIZED, 0x101, "Connection Not Synchronized")        \
	X(BAD_LENGTH, 0x102, "Bad Message Length")                       \
	X(BAD_TYPE, 0x103, "Bad Message Type")                           \
	X(BAD_OPEN, 0x200, "OPEN Message Error")                         \
	X(BAD_VERSION, 0x201, "Unsupported Version Number")              \
	X(BAD_AS, 0x202, "Bad Peer AS")                                  \
	X(BAD_IDENTIFIER, 0x203, "Bad BGP Identifier")                   \
	X(BAD_PARAMETER, 0x204, "Unsupported Optional Parameter")        \
	X(BAD_HOLD_TIME, 0x206, "Unacceptable Hold Time")                \
	X(BAD_CAPABILITY, 0x207, "Unsupported Capability")               \
	X(BAD_UPDATE, 0x300, "UPDATE Message Error")                     \
	X(BAD_ATTRIBUTES, 0x301, "Malformed Attribute List")             \
	X(UNKNOWN_ATTRIBUTE, 0x302, "Unrecognized Well-known Attribute") \
	X(BAD_OPTIONAL, 0x309, "Optional Attribute Error")               \
	X(BAD_NETWORK, 0x30a, "Invalid Network Field")                   \
	X(HOLD_EXPIRED, 0x400, "Hold Timer Expired")                     \
	X(UNEXPECTED, 0x500, "Finite State Machine Error")               \
	X(CEASE, 0x600, "Cease")                                         \
	X(PREFIX_LIMIT, 0x601, "Maximum Number of Prefixes Reached")     \
	X(SHUTDOWN, 0x602, "Administrative Shutdown")                    \
	X(DECONFIGURED, 0x603, "Peer De-configured")                     \
	X(RESET, 0x604, "Administrative Reset")                          \
	X(REJECTED, 0x605, "Connection Rejected")                        \
	X(RECONFIGURED, 0x606, "Other Configuration Change")             \
	X(COLLISION, 0x607, "Connection Collision Resolution")

enum {
	BGP_OK,
#define X(name, value, title) BGP_##name = (value),
	BGP_ERRORS(X)
#undef X
};

/* RFC 4724, section 3 */
struct bgp_restart {
	bool able, restarted;
	uint16_t time;
	bool families[BGP_FAMILIES], preserved[BGP_FAMILIES];
};

struct bgp_open {
	uint32_t as, id;
	uint16_t hold_time;
	bool families[BGP_FAMILIES];
	bool wide_as; /* RFC 6793 */
	bool refresh;
	struct bgp_restart restart;
};

/* Takes one message from @in, if it is all there; otherwise @type is 0. After an
 * error, @body is the field to blame.
 */
uint16_t bgp_message_decode(struct cursor *in, uint8_t *type,
			    struct cursor *body);
/* Starts a message. The mark is for bgp_message_close(). */
size_t bgp_message_open(struct buf *out, enum bgp_type type);
void bgp_message_close(struct buf *out, size_t mark);

/* After an error, @body is the data for the notification. */
uint16_t bgp_open_decode(struct cursor *body, struct bgp_open *open);
void bgp_open_encode(struct buf *out, const struct bgp_open *open);
/* The capability for @family, as in an OPEN. */
void bgp_capability_encode(struct buf *out, enum bgp_family family);

/* Returns BGP_FAMILIES for a request that is to be ignored. */
enum bgp_family bgp_refresh_decode(struct cursor body);
void bgp_refresh_encode(struct buf *out, enum bgp_family family);

void bgp_notification_encode(struct buf *out, uint16_t error,
			     struct cursor data);
struct text bgp_error_text(uint16_t error);

#endif
