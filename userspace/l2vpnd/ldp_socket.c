// SPDX-License-Identifier: GPL-2.0

#include "l2vpnd/ldp_socket.h"

#include <errno.h>
#include <netinet/ip.h>
#include <unistd.h>

int socket_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) ? -errno : 0;
}

int socket_open(int type, const struct addr *addr, uint16_t port)
{
	int fd = socket(addr->family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0),
	    err;
	struct sockaddr_storage sa;
	socklen_t len = addr_to_sockaddr(addr, port, &sa);

	if (fd < 0)
		return -errno;

	/* A TTL of 255 lets a peer use GTSM, whether we do or not. */
	if (addr->family == AF_INET) {
		socket_option(fd, IPPROTO_IP, IP_TOS, IPTOS_CLASS_CS6);
		socket_option(fd, IPPROTO_IP, IP_TTL, MAXTTL);
	} else {
		socket_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
		socket_option(fd, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_CLASS_CS6);
		socket_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, MAXTTL);
	}
	/* The transport address may come later. */
	if (type == SOCK_STREAM && port) {
		socket_option(fd, IPPROTO_IP, IP_FREEBIND, 1);
		socket_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	}

	if (!bind(fd, (struct sockaddr *)&sa, len))
		return fd;
	err = -errno;
	close(fd);
	return err;
}

static void close_event(struct event **event)
{
	int fd = *event ? event_get_fd(*event) : -1;

	if (*event) {
		event_free(*event);
		close(fd);
	}
	*event = NULL;
}

static void close_listener(struct ldp_family_sockets *sockets)
{
	close_event(&sockets->listener);
	free(sockets->keys.items);
	sockets->keys.items = NULL;
	sockets->keys.count = 0;
}

static bool still_configured(const struct config *config,
			     const struct prefix *key)
{
	array_for_each(n, &config->ldp.neighbors)
		if (n->password && same_bytes(&n->address, key))
			return true;
	return false;
}

/* Keys are replaced in place, so there is no moment without one. */
static int sync_keys(struct ldp_family_sockets *sockets,
		     const struct config *config)
{
	int fd = event_get_fd(sockets->listener), err = 0;
	struct prefix *key;

	array_for_each(old, &sockets->keys)
		if (!still_configured(config, old))
			ldp_tcp_set_key(fd, old, "");

	key = xrealloc(sockets->keys.items,
		       config->ldp.neighbors.count * sizeof(*key));
	sockets->keys.items = key;
	array_for_each(n, &config->ldp.neighbors) {
		if (!n->password ||
		    n->address.addr.family != sockets->address.family)
			continue;
		*key++ = n->address;
		err = err ? err : ldp_tcp_set_key(fd, &n->address, n->password);
	}
	sockets->keys.count = (size_t)(key - sockets->keys.items);
	return err;
}

static struct text explain(const char *what, int err)
{
	const char *hint = err == -EADDRINUSE ?
				   "; is another LDP daemon running?" :
			   err == -EACCES ? "; run as root" :
			   err == -ENOMEM ? "; raise net.core.optmem_max" :
					    "";

	return textf("cannot %s: %s%s", what, strerror(-err), hint);
}

static struct text configure_family(struct ldp_sockets *all,
				    const struct config *config, int family)
{
	const struct addr *addr =
		config->ldp.enabled ? config_transport_address(config, family) :
				      NULL;
	struct ldp_family_sockets *sockets = &all->family[family_index(family)];
	bool fresh;
	int err;

	if (!addr || !addr_equal(addr, &sockets->address))
		close_listener(sockets);
	if (!addr) {
		close_event(&sockets->udp);
		return (struct text){ "" };
	}

	err = sockets->udp ? 0 : ldp_udp_open(all, family);
	if (err)
		return explain(textf("listen on UDP port %d over %s", LDP_PORT,
				     family_name(family))
				       .s,
			       err);
	fresh = !sockets->listener;
	err = fresh ? ldp_tcp_bind(all, addr) : 0;
	if (!err) {
		err = sync_keys(sockets, config);
		if (err)
			return explain("set the TCP MD5 keys", err);
	}
	/* Only now, or a caller could get in without its password. */
	if (!err && fresh &&
	    (listen(event_get_fd(sockets->listener), SOMAXCONN) ||
	     event_add(sockets->listener, NULL))) {
		err = -errno;
		close_listener(sockets);
	}
	if (err)
		return explain(textf("listen on TCP port %d of %s", LDP_PORT,
				     addr_text(addr).s)
				       .s,
			       err);
	return (struct text){ "" };
}

struct text ldp_sockets_configure(struct ldp_sockets *sockets,
				  const struct config *config)
{
	struct text error = configure_family(sockets, config, AF_INET);

	return error.s[0] ? error : configure_family(sockets, config, AF_INET6);
}

struct ldp_sockets *ldp_sockets_new(struct event_base *base)
{
	struct ldp_sockets *sockets = xzalloc(sizeof(*sockets));

	sockets->base = base;
	sockets->io.send_hello = ldp_udp_send;
	sockets->io.join = ldp_udp_join;
	ldp_tcp_init(&sockets->io);
	return sockets;
}

struct ldp_io *ldp_sockets_io(struct ldp_sockets *sockets)
{
	return &sockets->io;
}

void ldp_sockets_deliver_to(struct ldp_sockets *sockets, struct ldp *ldp)
{
	sockets->ldp = ldp;
}

void ldp_sockets_free(struct ldp_sockets *sockets)
{
	ldp_tcp_close_all(sockets);
	for (int i = 0; i < N_FAMILIES; i++) {
		close_listener(&sockets->family[i]);
		close_event(&sockets->family[i].udp);
	}
	free(sockets);
}
