// SPDX-License-Identifier: GPL-2.0
/* The TCP connections of LDP sessions. */

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include "l2vpnd/ldp_socket.h"

/* How long a closed session's last words may take. */
#define LINGER_SECONDS 2

struct ldp_conn {
	struct list_node link;
	struct bufferevent *bev;
	struct ldp_session *session; /* NULL once it is closed */
	struct event *linger;
	int family;
};

static void conn_free(struct ldp_conn *conn)
{
	list_del(&conn->link);
	bufferevent_free(conn->bev);
	if (conn->linger)
		event_free(conn->linger);
	free(conn);
}

static void on_lingered(evutil_socket_t fd, short what, void *conn)
{
	conn_free(conn);
}

static size_t conn_backlog(struct ldp_conn *conn)
{
	return evbuffer_get_length(bufferevent_get_output(conn->bev));
}

static void on_read(struct bufferevent *bev, void *data)
{
	struct ldp_conn *conn = data;
	uint8_t bytes[16384];
	size_t len;

	while ((len = bufferevent_read(bev, bytes, sizeof(bytes))))
		if (conn->session)
			ldp_input(conn->session, bytes, len);
}

/* For a live session, ending the loop's turn is all that it takes. */
static void on_drained(struct bufferevent *bev, void *data)
{
	const struct ldp_conn *conn = data;

	if (!conn->session)
		shutdown(bufferevent_getfd(bev), SHUT_WR);
}

static void on_event(struct bufferevent *bev, short what, void *data)
{
	struct ldp_conn *conn = data;
	struct text why = textf("%s", what & BEV_EVENT_EOF ?
					      "the peer closed the connection" :
					      strerror(errno));

	if (conn->session && what & BEV_EVENT_CONNECTED) {
		ldp_connected(conn->session);
		return;
	}
	if (conn->session)
		ldp_disconnected(conn->session, why.s);
	conn_free(conn);
}

static struct ldp_conn *conn_new(struct ldp_sockets *sockets, int fd,
				 int family)
{
	struct ldp_conn *conn = xzalloc(sizeof(*conn));

	socket_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
	conn->family = family;
	conn->bev = bufferevent_socket_new(sockets->base, fd,
					   BEV_OPT_CLOSE_ON_FREE);
	if (!conn->bev)
		abort();
	bufferevent_setcb(conn->bev, on_read, on_drained, on_event, conn);
	bufferevent_enable(conn->bev, EV_READ);
	list_add(&sockets->conns, &conn->link);
	return conn;
}

/* Straight to the socket if it can, for the loop may not turn for a while. */
static void conn_send(struct ldp_conn *conn, const void *bytes, size_t len)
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
static void conn_close(struct ldp_conn *conn)
{
	struct timeval linger = { .tv_sec = LINGER_SECONDS };

	conn->session = NULL;
	conn->linger =
		evtimer_new(bufferevent_get_base(conn->bev), on_lingered, conn);
	evtimer_add(conn->linger, &linger);
	if (!conn_backlog(conn))
		on_drained(conn->bev, conn);
}

static void conn_set_min_ttl(struct ldp_conn *conn, int ttl)
{
	int fd = bufferevent_getfd(conn->bev);

	if (conn->family == AF_INET)
		socket_option(fd, IPPROTO_IP, IP_MINTTL, ttl);
	else
		socket_option(fd, IPPROTO_IPV6, IPV6_MINHOPCOUNT, ttl);
}

int ldp_tcp_set_key(int fd, const struct prefix *prefix, const char *password)
{
	struct tcp_md5sig key = {
		.tcpm_flags = TCP_MD5SIG_FLAG_PREFIX,
		.tcpm_prefixlen = prefix->len,
		.tcpm_keylen = (uint16_t)strlen(password),
	};

	addr_to_sockaddr(&prefix->addr, 0, &key.tcpm_addr);
	memcpy(key.tcpm_key, password, key.tcpm_keylen);
	return setsockopt(fd, IPPROTO_TCP, TCP_MD5SIG_EXT, &key, sizeof(key)) ?
		       -errno :
		       0;
}

static int conn_connect(struct ldp_io *io, struct ldp_session *session,
			const struct addr *local, const struct addr *remote,
			const char *password, struct ldp_conn **conn)
{
	struct prefix host = prefix_of_host(remote);
	int fd = socket_open(SOCK_STREAM, local, 0), err = 0;
	struct sockaddr_storage sa;
	socklen_t len = addr_to_sockaddr(remote, LDP_PORT, &sa);

	if (fd < 0)
		return fd;
	if (password[0])
		err = ldp_tcp_set_key(fd, &host, password);
	if (!err && connect(fd, (struct sockaddr *)&sa, len) &&
	    errno != EINPROGRESS)
		err = -errno;
	if (err) {
		close(fd);
		return err;
	}

	*conn = conn_new(container_of(io, struct ldp_sockets, io), fd,
			 remote->family);
	(*conn)->session = session;
	bufferevent_socket_connect((*conn)->bev, NULL, 0);
	return 0;
}

/* The TTL with which the connection's SYN came, or 0. */
static int syn_ttl(int fd, int family)
{
	size_t at = family == AF_INET ? offsetof(struct iphdr, ttl) :
					offsetof(struct ip6_hdr, ip6_hlim);
	uint8_t headers[512];
	socklen_t len = sizeof(headers);

	if (getsockopt(fd, IPPROTO_TCP, TCP_SAVED_SYN, headers, &len) ||
	    len <= at)
		return 0;
	return headers[at];
}

static void on_caller(evutil_socket_t listener, short what, void *data)
{
	struct ldp_sockets *sockets = data;
	struct sockaddr_storage sa = {};
	socklen_t len = sizeof(sa);
	struct ldp_conn *conn;
	struct addr remote;
	int fd;

	fd = accept4(listener, (struct sockaddr *)&sa, &len,
		     SOCK_NONBLOCK | SOCK_CLOEXEC);
	if (fd < 0)
		return;
	remote = addr_from_sockaddr(&sa);
	/* Its Hello went first, but may be waiting on the other socket. */
	ldp_udp_poll(sockets, remote.family);
	conn = conn_new(sockets, fd, remote.family);
	conn->session = ldp_accept(sockets->ldp, conn, &remote,
				   syn_ttl(fd, remote.family));
	if (!conn->session)
		conn_free(conn);
}

int ldp_tcp_bind(struct ldp_sockets *all, const struct addr *addr)
{
	struct ldp_family_sockets *sockets =
		&all->family[family_index(addr->family)];
	int fd = socket_open(SOCK_STREAM, addr, LDP_PORT);

	if (fd < 0)
		return fd;
	socket_option(fd, IPPROTO_TCP, TCP_SAVE_SYN, 1);
	sockets->address = *addr;
	sockets->listener =
		event_new(all->base, fd, EV_READ | EV_PERSIST, on_caller, all);
	return 0;
}

void ldp_tcp_init(struct ldp_io *io)
{
	io->connect = conn_connect;
	io->send = conn_send;
	io->backlog = conn_backlog;
	io->set_min_ttl = conn_set_min_ttl;
	io->close = conn_close;
}

void ldp_tcp_close_all(struct ldp_sockets *sockets)
{
	list_for_each(struct ldp_conn, conn, &sockets->conns, link)
		conn_free(conn);
}
