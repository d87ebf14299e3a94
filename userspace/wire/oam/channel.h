/* SPDX-License-Identifier: GPL-2.0 */
/* What goes on a pseudowire's associated channel (RFC 5085): BFD without IP (RFC
 * 5885), ICMP echo and LSP ping (RFC 8029). A codec with no state: what is
 * decoded borrows from the input.
 */
#ifndef L2VPN_WIRE_OAM_CHANNEL_H
#define L2VPN_WIRE_OAM_CHANNEL_H

#include "lib/pw_name.h"

#define LSP_PING_PORT 3503

enum channel_kind {
	CHANNEL_UNKNOWN,
	CHANNEL_BFD,
	CHANNEL_ICMP,
	CHANNEL_LSP_PING,
};

enum bfd_state {
	BFD_ADMIN_DOWN,
	BFD_DOWN,
	BFD_INIT,
	BFD_UP,
};

enum bfd_diagnostic {
	BFD_NO_DIAGNOSTIC = 0,
	BFD_EXPIRED = 1,
	BFD_NEIGHBOR_DOWN = 3,
	BFD_ADMINISTRATIVE = 7,
};

/* RFC 5880, section 4.1. Intervals are in microseconds. */
struct bfd_packet {
	uint8_t state, diagnostic, multiplier;
	bool poll, final, demand;
	uint32_t mine, yours;
	uint32_t min_tx, min_rx;
};

enum reply_mode {
	REPLY_NONE = 1,
	REPLY_BY_UDP,
	REPLY_BY_UDP_WITH_ALERT,
	REPLY_ON_CHANNEL,
};

enum return_code {
	RETURN_MALFORMED = 1,
	RETURN_NOT_UNDERSTOOD,
	RETURN_EGRESS,
	RETURN_NO_MAPPING,
};

struct echo {
	bool reply;
	struct addr source, dest;
	uint32_t handle, sequence; /* of ICMP, 16 bits each */
	struct cursor data; /* what a reply repeats: ICMP's data, or a Pad TLV */

	/* For LSP ping. */
	uint16_t port; /* of who asks */
	uint8_t mode;
	uint8_t code; /* in a decoded request, what is wrong with it */
	uint64_t sent, received; /* as NTP has it */
	struct pw_name target; /* with type 0 if it is no pseudowire */
};

struct channel_packet {
	enum channel_kind kind;
	struct bfd_packet bfd;
	struct echo echo;
};

/* What is malformed or not for us has no kind. */
void channel_decode(struct cursor in, struct channel_packet *packet);
void channel_encode(struct buf *out, const struct channel_packet *packet);

/* lsp_ping.c: the payload of the UDP packet. */
bool lsp_ping_decode(struct cursor in, struct echo *echo);
void lsp_ping_encode(struct buf *out, const struct echo *echo);

#endif
