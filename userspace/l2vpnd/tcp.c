// SPDX-License-Identifier: GPL-2.0

#include "l2vpnd/tcp.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <netinet/tcp.h>
#include <unistd.h>

/* How long a closed session's last words may take. */
#define LINGER_SECONDS 2
/* More than so many are closed at once, so that callers cannot pile them up. */
#define LINGERING_MAX 256

struct stream {
	struct list_node link;
	struct tcp *tcp;
	struct bufferevent *bev;
	struct stream_user *user; /* NULL once it is closed */
	struct event *linger;
	int family;
};

static void conn_free(struct stream *conn)
{
	list_del(&conn->link);
	bufferevent_free(conn->bev);
	if (conn->linger) {
		event_free(conn->linger);
		conn->tcp->lingering--;
	}
	free(conn);
}

static void on_lingered(evutil_socket_t fd, short what, void *conn)
{
	conn_free(conn);
}

static size_t conn_backlog(struct stream *conn)
{
	return evbuffer_get_length(bufferevent_get_output(conn->bev));
}

static void on_read(struct bufferevent *bev, void *data)
{
	struct stream *conn = data;
	uint8_t bytes[16384];
	size_t len;

	while ((len = bufferevent_read(bev, bytes, sizeof(bytes))))
		if (conn->user)
			conn->user->input(conn->user, bytes, len);
}

/* For a live session, ending the loop's turn is all that it takes. */
static void on_drained(struct bufferevent *bev, void *data)
{
	const struct stream *conn = data;

	if (!conn->user)
		shutdown(bufferevent_getfd(bev), SHUT_WR);
}

static void on_event(struct bufferevent *bev, short what, void *data)
{
	struct stream *conn = data;
	struct text why = textf("%s", what & BEV_EVENT_EOF ?
					      "the peer closed the connection" :
					      strerror(errno));

	if (conn->user && what & BEV_EVENT_CONNECTED) {
		conn->user->connected(conn->user);
		return;
	}
	if (conn->user)
		conn->user->disconnected(conn->user, why.s);
	conn_free(conn);
}

static struct stream *conn_new(struct tcp *tcp, int fd, int family)
{
	struct stream *conn = xzalloc(sizeof(*conn));

	socket_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
	conn->tcp = tcp;
	conn->family = family;
	conn->bev =
		bufferevent_socket_new(tcp->base, fd, BEV_OPT_CLOSE_ON_FREE);
	if (!conn->bev)
		abort();
	bufferevent_setcb(conn->bev, on_read, on_drained, on_event, conn);
	bufferevent_enable(conn->bev, EV_READ);
	list_add(&tcp->streams, &conn->link);
	return conn;
}

/* Straight to the socket if it can, for the loop may not turn for a while. */
static void conn_send(struct stream *conn, const void *bytes, size_t len)
{
	ssize_t sent = conn_backlog(conn) ? 0 :
					    send(bufferevent_getfd(conn->bev),
						 bytes, len, 0);
	size_t done = sent > 0 ? (size_t)sent : 0;

	if (done < len)
		bufferevent_write(conn->bev, (const uint8_t *)bytes + done,
				  len - done);
}

/* Closing with unread input would reset the connection, and the peer might
 * never see why. So wait for it to close its side.
 */
static void conn_close(struct stream *conn)
{
	struct timeval linger = {};

	if (conn->tcp->lingering++ < LINGERING_MAX)
		linger.tv_sec = LINGER_SECONDS;
	conn->user = NULL;
	conn->linger =
		evtimer_new(bufferevent_get_base(conn->bev), on_lingered, conn);
	evtimer_add(conn->linger, &linger);
	if (!conn_backlog(conn))
		on_drained(conn->bev, conn);
}

static void set_ttl(int fd, int family, int ttl, int min_ttl)
{
	if (family == AF_INET) {
		socket_option(fd, IPPROTO_IP, IP_TTL, ttl);
		socket_option(fd, IPPROTO_IP, IP_MINTTL, min_ttl);
	} else {
		socket_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, ttl);
		socket_option(fd, IPPROTO_IPV6, IPV6_MINHOPCOUNT, min_ttl);
	}
}

static void conn_set_ttl(struct stream *conn, int ttl, int min_ttl)
{
	set_ttl(bufferevent_getfd(conn->bev), conn->family, ttl, min_ttl);
}

static int conn_connect(struct stream_io *io, struct stream_user *user,
			const struct stream_call *call, struct stream **conn)
{
	struct prefix host = prefix_of_host(&call->remote);
	struct addr any = { .family = call->remote.family };
	int fd = socket_open(SOCK_STREAM,
			     call->local.family ? &call->local : &any, 0,
			     call->ifindex);
	struct sockaddr_storage sa;
	socklen_t len = addr_to_sockaddr(&call->remote, call->port, &sa);
	int err = 0;

	if (fd < 0)
		return fd;
	set_ttl(fd, any.family, call->ttl, 0);
	if (call->password[0])
		err = socket_set_key(fd, &host, call->password);
	if (!err && connect(fd, (struct sockaddr *)&sa, len) &&
	    errno != EINPROGRESS)
		err = -errno;
	if (err) {
		close(fd);
		return err;
	}

	*conn = conn_new(container_of(io, struct tcp, io), fd, any.family);
	(*conn)->user = user;
	bufferevent_socket_connect((*conn)->bev, NULL, 0);
	return 0;
}

void tcp_adopt(struct listener *listener, int fd, const struct addr *remote,
	       int ttl)
{
	struct stream *conn = conn_new(listener->tcp, fd, remote->family);

	conn->user = listener->accept(listener, conn, remote, ttl);
	if (!conn->user)
		conn_free(conn);
}

void tcp_init(struct tcp *tcp, struct event_base *base)
{
	tcp->base = base;
	tcp->io = (struct stream_io){ conn_connect, conn_send, conn_backlog,
				      conn_set_ttl, conn_close };
}

void tcp_free(struct tcp *tcp)
{
	list_for_each(struct stream, conn, &tcp->streams, link)
		conn_free(conn);
}
