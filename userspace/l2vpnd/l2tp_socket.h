/* SPDX-License-Identifier: GPL-2.0 */
/* The sockets of L2TP: one for each control connection, which the kernel also
 * sends the data on, and listeners for the requests of peers that have none.
 */
#ifndef L2VPND_L2TP_SOCKET_H
#define L2VPND_L2TP_SOCKET_H

#include <event2/event.h>

#include "lib/hash.h"
#include "proto/l2tp/l2tp.h"

struct l2tp_sockets {
	struct l2tp_io io;
	struct event_base *base;
	struct l2tp *l2tp; /* set before the loop runs */
	struct hash by_fd;
	struct l2tp_socket *listeners[N_FAMILIES][2]; /* over IP, and UDP */
};

void l2tp_sockets_init(struct l2tp_sockets *sockets, struct event_base *base);
/* Returns an error, or an empty text. */
struct text l2tp_sockets_configure(struct l2tp_sockets *sockets,
				   const struct config *config);
void l2tp_sockets_free(struct l2tp_sockets *sockets);

#endif
