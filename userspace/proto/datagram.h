/* SPDX-License-Identifier: GPL-2.0 */
/* The sockets of RSVP and OSPF, as their users see them. The daemon implements
 * this with sockets, and the unit tests in memory.
 *
 * Each is bound to one interface. So customers may use the same addresses, and
 * one that floods us fills only its own queue.
 */
#ifndef L2VPN_DATAGRAM_H
#define L2VPN_DATAGRAM_H

#include "lib/addr.h"

enum datagram_kind {
	DATAGRAM_RSVP,
	DATAGRAM_OSPF,
	DATAGRAM_TUNNEL, /* GRE in UDP (RFC 8086), between GVSIs */
};

/* It has no padding. */
struct datagram_key {
	int ifindex;
	uint16_t kind, family;
};

struct datagram_socket {
	struct datagram_key key;
	/* It must close no socket. */
	void (*input)(struct datagram_socket *socket, const struct addr *source,
		      struct cursor payload);
	void *private; /* of the implementation */
};

struct datagram {
	struct addr source, dest;
	uint8_t ttl;
	struct cursor payload;
};

/* Downwards. None of these calls back. */
struct datagram_io {
	/* Returns 0 or a negative errno. */
	int (*open)(struct datagram_io *io, struct datagram_socket *socket);
	void (*send)(struct datagram_socket *socket,
		     const struct datagram *datagram);
	void (*close)(struct datagram_socket *socket);
	uint32_t (*random)(struct datagram_io *io);
};

#endif
