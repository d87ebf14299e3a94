// SPDX-License-Identifier: GPL-2.0

#include "l2vpnd/l2tp_socket.h"

#include <errno.h>
#include <linux/l2tp.h>
#include <unistd.h>

#include "l2vpnd/tcp.h"
#include "wire/l2tp/message.h"

/* Not every C library has IPPROTO_L2TP. */
#define PROTOCOL_L2TP 115

/* So that a flood of them leaves time for the rest. */
#define DATAGRAMS_PER_TURN 64

struct l2tp_socket {
	struct hash_node hash;
	struct l2tp_sockets *sockets;
	struct event *event;
	int fd;
	int sender; /* for the messages: the same, or see io_open() */
	bool udp;
};

/* Over IP an address is as for UDP, but with the connection's ID for a port. */
union address {
	struct sockaddr plain;
	struct sockaddr_storage any;
	struct sockaddr_in in; /* IPv6 has its port in the same place */
	struct sockaddr_l2tpip ip;
	struct sockaddr_l2tpip6 ip6;
};

static struct l2tp_sockets *sockets_of(struct l2tp_io *io)
{
	return container_of(io, struct l2tp_sockets, io);
}

static void on_readable(evutil_socket_t fd, short what, void *data)
{
	/* What comes may close this very socket. */
	const struct l2tp_socket own = *(struct l2tp_socket *)data;
	uint8_t bytes[L2TP_MESSAGE_MAX];

	for (int i = 0; i < DATAGRAMS_PER_TURN; i++) {
		union address from = {};
		socklen_t from_len = sizeof(from);
		ssize_t len = recvfrom(fd, bytes, sizeof(bytes), 0, &from.plain,
				       &from_len);
		struct addr source = addr_from_sockaddr(&from.any);

		if (len < 0)
			return;
		/* Without the T bit it is data, for a session that has gone. */
		if (len && bytes[0] & 0x80 && (from.in.sin_port || !own.udp))
			l2tp_input(own.sockets->l2tp, &source,
				   own.udp ? ntohs(from.in.sin_port) : 0,
				   cursor_of(bytes, (size_t)len));
		if (hash_find_node(&own.sockets->by_fd, &fd, sizeof(fd)) !=
		    data)
			return;
	}
}

static socklen_t make_address(union address *to, const struct addr *addr,
			      uint16_t udp_port, uint32_t connection)
{
	socklen_t len = addr_to_sockaddr(addr, udp_port, &to->any);

	if (udp_port)
		return len;
	if (addr->family == AF_INET) {
		to->ip.l2tp_conn_id = connection;
		return sizeof(to->ip);
	}
	to->ip6.l2tp_conn_id = connection;
	return sizeof(to->ip6);
}

/* Without a remote address it listens. Returns it, or -1 with errno set. */
static int open_fd(const struct l2tp_route *route)
{
	int fd = socket(route->local.family,
			SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
			route->udp_port ? IPPROTO_UDP : PROTOCOL_L2TP);
	union address address;
	int err;

	if (fd < 0)
		return fd;
	socket_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	if (route->udp_port && route->local.family == AF_INET6)
		socket_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
	err = bind(fd, &address.plain,
		   make_address(&address, &route->local,
				route->udp_port ? L2TP_PORT : 0,
				route->connection));
	if (!err && route->remote.family)
		err = connect(fd, &address.plain,
			      make_address(&address, &route->remote,
					   route->udp_port, 0));
	if (!err)
		return fd;
	err = errno;
	close(fd);
	errno = err;
	return -1;
}

/* Returns NULL with errno set. */
static struct l2tp_socket *socket_new(struct l2tp_sockets *sockets,
				      const struct l2tp_route *route)
{
	int fd = open_fd(route);
	struct l2tp_socket *own;

	if (fd < 0)
		return NULL;
	own = xzalloc(sizeof(*own));
	own->sockets = sockets;
	own->fd = own->sender = fd;
	own->udp = route->udp_port;
	own->event = event_new(sockets->base, fd, EV_READ | EV_PERSIST,
			       on_readable, own);
	event_add(own->event, NULL);
	hash_add(&sockets->by_fd, &own->hash, &own->fd, sizeof(fd));
	return own;
}

static void socket_free(struct l2tp_socket *own)
{
	hash_del(&own->sockets->by_fd, &own->hash);
	if (own->sender != own->fd)
		close(own->sender);
	socket_close(&own->event);
	free(own);
}

static struct l2tp_socket *socket_at(struct l2tp_io *io, int fd)
{
	return hash_find(&sockets_of(io)->by_fd, &fd, sizeof(fd),
			 struct l2tp_socket, hash);
}

/* Over IP, to send locks the socket, and the kernel meanwhile drops its data. So
 * the messages get another, under an ID that nobody sends to.
 */
static int io_open(struct l2tp_io *io, const struct l2tp_route *route)
{
	struct l2tp_socket *own = socket_new(sockets_of(io), route);
	struct l2tp_route aside = *route;
	int sender;

	if (!own)
		return -errno;
	aside.connection = ~route->connection;
	sender = own->udp ? own->fd : open_fd(&aside);
	if (sender < 0) {
		sender = -errno;
		socket_free(own);
		return sender;
	}
	own->sender = sender;
	return own->fd;
}

/* An error may be about an earlier message, and then this one has not gone. */
static void io_send(struct l2tp_io *io, int fd, const struct buf *message)
{
	int sender = socket_at(io, fd)->sender;

	if (send(sender, message->data, message->len, 0) < 0)
		send(sender, message->data, message->len, 0);
}

static void io_close(struct l2tp_io *io, int fd)
{
	socket_free(socket_at(io, fd));
}

static void io_random(struct l2tp_io *io, void *to, size_t len)
{
	random_bytes(to, len);
}

void l2tp_sockets_init(struct l2tp_sockets *sockets, struct event_base *base)
{
	*sockets = (struct l2tp_sockets){
		.io = { io_open, io_send, io_close, io_random },
		.base = base,
	};
}

static struct text configure(struct l2tp_sockets *sockets,
			     const struct config *config, int family, bool udp)
{
	struct l2tp_socket **listener =
		&sockets->listeners[family_index(family)][udp];
	struct l2tp_route route = { .local.family = (uint8_t)family,
				    .udp_port = udp ? L2TP_PORT : 0 };
	bool needed =
		config_transport_address(config, family) &&
		config_l2tp_uses(config, udp ? L2TP_OVER_UDP : L2TP_OVER_IP);

	if (*listener && !needed) {
		socket_free(*listener);
		*listener = NULL;
	}
	if (!*listener && needed)
		*listener = socket_new(sockets, &route);
	if (*listener || !needed)
		return (struct text){ "" };
	if (errno == EPROTONOSUPPORT)
		return textf(
			"the kernel has no l2tp_ip%s; set 'l2tp.encapsulation: udp'",
			family == AF_INET6 ? "6" : "");
	return socket_explain(udp ? "listen on UDP port 1701" :
				    "listen for L2TP over IP",
			      -errno, "stop the other L2TP daemon");
}

struct text l2tp_sockets_configure(struct l2tp_sockets *sockets,
				   const struct config *config)
{
	struct text error = { "" };

	for (int udp = false; udp <= true && !error.s[0]; udp++) {
		error = configure(sockets, config, AF_INET, udp);
		if (!error.s[0])
			error = configure(sockets, config, AF_INET6, udp);
	}
	return error;
}

void l2tp_sockets_free(struct l2tp_sockets *sockets)
{
	hash_for_each(struct l2tp_socket, own, &sockets->by_fd, hash)
		socket_free(own);
}
