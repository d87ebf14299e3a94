// SPDX-License-Identifier: GPL-2.0

#include <errno.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>

#include "l2vpnd/tcp.h"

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

static void on_caller(evutil_socket_t socket, short what, void *listener)
{
	struct sockaddr_storage sa = {};
	socklen_t len = sizeof(sa);
	struct addr remote;
	int fd;

	fd = accept4(socket, (struct sockaddr *)&sa, &len,
		     SOCK_NONBLOCK | SOCK_CLOEXEC);
	if (fd < 0)
		return;
	remote = addr_from_sockaddr(&sa);
	tcp_adopt(listener, fd, &remote, syn_ttl(fd, remote.family));
}

void listener_close(struct listener *listener)
{
	socket_close(&listener->event);
	free(listener->keys.items);
	listener->keys.items = NULL;
	listener->keys.count = 0;
}

static bool has_password(const struct neighbor_list *neighbors,
			 const struct prefix *key)
{
	array_for_each(n, neighbors)
		if (n->password && same_bytes(&n->address, key))
			return true;
	return false;
}

/* Keys are replaced in place, so there is no moment without one. */
static int sync_keys(struct listener *listener,
		     const struct neighbor_list *neighbors)
{
	int fd = event_get_fd(listener->event), err = 0;
	struct prefix *key;

	array_for_each(old, &listener->keys)
		if (!has_password(neighbors, old))
			socket_set_key(fd, old, "");

	key = xrealloc(listener->keys.items, neighbors->count * sizeof(*key));
	listener->keys.items = key;
	array_for_each(n, neighbors) {
		if (!n->password ||
		    n->address.addr.family != listener->address.family)
			continue;
		*key++ = n->address;
		err = err ? err : socket_set_key(fd, &n->address, n->password);
	}
	listener->keys.count = (size_t)(key - listener->keys.items);
	return err;
}

static int bind_listener(struct listener *listener, const struct addr *addr,
			 uint16_t port)
{
	int fd = socket_open(SOCK_STREAM, addr, port, 0);

	if (fd < 0)
		return fd;
	socket_option(fd, IPPROTO_TCP, TCP_SAVE_SYN, 1);
	listener->address = *addr;
	listener->port = port;
	listener->event = event_new(listener->tcp->base, fd,
				    EV_READ | EV_PERSIST, on_caller, listener);
	return 0;
}

struct text listener_configure(struct listener *listener,
			       const struct addr *addr, uint16_t port,
			       const struct neighbor_list *neighbors,
			       const char *taken)
{
	bool fresh;
	int err;

	if (!addr_equal(addr, &listener->address) || port != listener->port)
		listener_close(listener);
	fresh = !listener->event;
	err = fresh ? bind_listener(listener, addr, port) : 0;
	if (!err) {
		err = sync_keys(listener, neighbors);
		if (err && fresh)
			listener_close(listener);
		if (err)
			return socket_explain("set the TCP MD5 keys", err, "");
	}
	/* Only now, or a caller could get in without its password. */
	if (!err && fresh &&
	    (listen(event_get_fd(listener->event), SOMAXCONN) ||
	     event_add(listener->event, NULL))) {
		err = -errno;
		listener_close(listener);
	}
	if (err)
		return socket_explain(textf("listen on TCP port %u of %s", port,
					    addr_text(addr).s)
					      .s,
				      err, taken);
	return (struct text){ "" };
}
