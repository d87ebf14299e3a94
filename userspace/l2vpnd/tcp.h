/* SPDX-License-Identifier: GPL-2.0 */
/* Sockets for any protocol: socket.c opens them, tcp.c has the connections of
 * proto/stream.h, and listener.c takes the calls.
 */
#ifndef L2VPN_TCP_H
#define L2VPN_TCP_H

#include <event2/event.h>

#include "config/config.h"
#include "lib/list.h"
#include "proto/stream.h"

/* It owns the connections, which may outlast their sessions by a moment. */
struct tcp {
	struct stream_io io;
	struct event_base *base;
	struct list streams;
	unsigned int lingering;
};

struct listener {
	struct tcp *tcp;
	/* Returns NULL to refuse. @ttl is that of the SYN. */
	struct stream_user *(*accept)(struct listener *listener,
				      struct stream *stream,
				      const struct addr *remote, int ttl);

	struct event *event; /* owns the descriptor; NULL while it is closed */
	struct addr address;
	uint16_t port;
	ARRAY_OF(struct prefix) keys; /* for which it has a TCP MD5 key */
};

/* These return 0 or a descriptor, or else a negative errno. */
int socket_option(int fd, int level, int name, int value);
/* A socket for routing protocols, bound to @addr, @port and any @ifindex. */
int socket_open(int type, const struct addr *addr, uint16_t port, int ifindex);
/* An empty @password deletes the key. */
int socket_set_key(int fd, const struct prefix *prefix, const char *password);
/* Frees an event, if there is one, and closes its descriptor. */
void socket_close(struct event **event);
/* "cannot @what", with the cause. @taken is the remedy for a port in use. */
struct text socket_explain(const char *what, int err, const char *taken);

void tcp_init(struct tcp *tcp, struct event_base *base);
void tcp_free(struct tcp *tcp);
/* Takes a connection that @listener has accepted. */
void tcp_adopt(struct listener *listener, int fd, const struct addr *remote,
	       int ttl);

/* Listens at @addr, with the passwords of @neighbors. Returns an error, or an
 * empty text.
 */
struct text listener_configure(struct listener *listener,
			       const struct addr *addr, uint16_t port,
			       const struct neighbor_list *neighbors,
			       const char *taken);
void listener_close(struct listener *listener);

#endif
