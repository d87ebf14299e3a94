/* SPDX-License-Identifier: GPL-2.0 */
/* The test plays an L2TP peer at 192.0.2.2, in bytes, with no digests. */
#ifndef L2VPN_L2TP_PEER_H
#define L2VPN_L2TP_PEER_H

#include "sim.h"

struct l2tp_script {
	struct node_pe *node;
	uint16_t udp_port;
	uint32_t connection, session; /* the daemon's last IDs */
	uint16_t ns, nr; /* the test's next */
};

/* The AVPs with which the peer starts a connection, which it calls 0x0c0c0c0c. */
#define L2TP_INTRODUCTION                              \
	"8008 0000 0007 7032  800a 0000 003c c0000202" \
	"800a 0000 003d 0c0c0c0c  800a 0000 003e 0004 0005"

void l2tp_say_bytes(struct l2tp_script *peer, const char *hex);
/* In order, with its header and type. */
void l2tp_say(struct l2tp_script *peer, uint16_t type, const char *avps);
/* The same with both session IDs: its own, and the daemon's last. */
void l2tp_say_of(struct l2tp_script *peer, uint16_t type, uint32_t id,
		 const char *avps);

/* The next that is no mere acknowledgement has @type and, behind its digest, @avps.
 * NULL stands for any. It is not acknowledged until the test says something.
 */
#define l2tp_expect(peer, type, avps) \
	l2tp_check(peer, type, avps, __FILE__, __LINE__)
#define l2tp_expect_nothing(peer) l2tp_check(peer, 0, NULL, __FILE__, __LINE__)
void l2tp_check(struct l2tp_script *peer, uint16_t type, const char *avps,
		const char *file, int line);

/* Starts an edge, and answers its SCCRQ. */
struct l2tp_script l2tp_connect(const char *yaml);

#endif
