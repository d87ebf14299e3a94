/* SPDX-License-Identifier: GPL-2.0 */
/* The sockets under the LDP speaker: ldp_udp.c for Hellos, ldp_tcp.c for
 * sessions, and ldp_socket.c for both.
 */
#ifndef L2VPND_LDP_SOCKET_H
#define L2VPND_LDP_SOCKET_H

#include "l2vpnd/daemon.h"
#include "wire/ldp/message.h"

struct ldp_family_sockets {
	struct event *udp, *listener; /* each owns its descriptor */
	struct addr address; /* of the listener */
	ARRAY_OF(struct prefix) keys; /* for which it has a TCP MD5 key */
};

struct ldp_sockets {
	struct ldp_io io;
	struct event_base *base;
	struct ldp *ldp;
	struct ldp_family_sockets family[N_FAMILIES];
	struct list conns;
};

/* These return 0 or a descriptor, or else a negative errno. */
int socket_option(int fd, int level, int name, int value);
/* A socket for LDP's traffic class and TTL, bound to @addr and @port. */
int socket_open(int type, const struct addr *addr, uint16_t port);

int ldp_udp_open(struct ldp_sockets *sockets, int family);
void ldp_udp_poll(struct ldp_sockets *sockets, int family);
int ldp_udp_send(struct ldp_io *io, const struct ldp_datagram *hello);
int ldp_udp_join(struct ldp_io *io, int ifindex, const struct addr *group,
		 bool join);

/* Makes the listener, which does not listen yet. */
int ldp_tcp_bind(struct ldp_sockets *all, const struct addr *addr);
/* An empty @password deletes the key. */
int ldp_tcp_set_key(int fd, const struct prefix *prefix, const char *password);
void ldp_tcp_init(struct ldp_io *io);
void ldp_tcp_close_all(struct ldp_sockets *sockets);

#endif
