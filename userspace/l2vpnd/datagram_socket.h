/* SPDX-License-Identifier: GPL-2.0 */
/* The sockets behind proto/datagram.h. Their users own them. */
#ifndef L2VPND_DATAGRAM_SOCKET_H
#define L2VPND_DATAGRAM_SOCKET_H

#include <event2/event.h>

#include "proto/datagram.h"

struct datagram_sockets {
	struct datagram_io io;
	struct event_base *base;
};

void datagram_sockets_init(struct datagram_sockets *sockets,
			   struct event_base *base);

#endif
