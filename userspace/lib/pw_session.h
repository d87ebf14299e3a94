/* SPDX-License-Identifier: GPL-2.0 */
/* What an L2TPv3 session's data needs, as the signalling hands it to the kernel. */
#ifndef L2VPN_PW_SESSION_H
#define L2VPN_PW_SESSION_H

#include "lib/util.h"

#define SESSION_COOKIE_MAX 8

/* What one end expects of the packets that it receives. */
struct session_end {
	uint32_t connection, id;
	uint32_t cookie_len;
	uint8_t cookie[SESSION_COOKIE_MAX];
};

/* It has no padding. */
struct pw_session {
	struct session_end local, remote;
	int socket; /* of its control connection, which the data shares */
	uint16_t udp_port; /* the peer's, or 0 if it goes directly over IP */
	bool sublayer, sequencing;
};

#endif
