// SPDX-License-Identifier: GPL-2.0

#include <errno.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include "l2vpnd/tcp.h"

int socket_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) ? -errno : 0;
}

int socket_open(int type, const struct addr *addr, uint16_t port, int ifindex)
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

	if ((!ifindex ||
	     !socket_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, ifindex)) &&
	    !bind(fd, (struct sockaddr *)&sa, len))
		return fd;
	err = -errno;
	close(fd);
	return err;
}

int socket_set_key(int fd, const struct prefix *prefix, const char *password)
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

void socket_close(struct event **event)
{
	int fd = *event ? event_get_fd(*event) : -1;

	if (*event) {
		event_free(*event);
		close(fd);
	}
	*event = NULL;
}

struct text socket_explain(const char *what, int err, const char *taken)
{
	const char *hint = err == -EADDRINUSE ? taken :
			   err == -EACCES     ? "run as root" :
			   err == -ENOMEM     ? "raise net.core.optmem_max" :
						"";

	return textf("cannot %s: %s%s%s", what, strerror(-err),
		     hint[0] ? "; " : "", hint);
}
