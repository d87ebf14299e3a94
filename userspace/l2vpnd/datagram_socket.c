// SPDX-License-Identifier: GPL-2.0

#include "l2vpnd/datagram_socket.h"

#include <errno.h>
#include <netinet/ip.h>
#include <unistd.h>

#include "l2vpnd/tcp.h"
#include "wire/ospf/packet.h"

#define GRE_IN_UDP_PORT 4754

/* So that a flood on one leaves time for the rest. */
#define DATAGRAMS_PER_TURN 32
/* For the refreshes of many LSPs, or a database. */
#define RECEIVE_QUEUE (1 << 20)
/* More than that holds. */
#define STRAYS_MAX 16384

static uint16_t port_of(const struct datagram_key *key)
{
	return key->kind == DATAGRAM_TUNNEL ? GRE_IN_UDP_PORT : 0;
}

static void on_readable(evutil_socket_t fd, short what, void *data)
{
	struct datagram_socket *own = data;
	uint8_t bytes[UINT16_MAX];

	for (int i = 0; i < DATAGRAMS_PER_TURN; i++) {
		struct sockaddr_storage from = {};
		socklen_t from_len = sizeof(from);
		ssize_t len = recvfrom(fd, bytes, sizeof(bytes), 0,
				       (struct sockaddr *)&from, &from_len);
		struct addr source = addr_from_sockaddr(&from);
		struct cursor payload = cursor_of(bytes, (size_t)MAX(len, 0));

		if (len < 0)
			return;
		/* A raw socket of IPv4 gets the header too. */
		if (len && own->key.family == AF_INET && !port_of(&own->key))
			cursor_take(&payload, (size_t)(bytes[0] & 0xf) * 4);
		own->input(own, &source, payload);
	}
}

static int set_up(int fd, const struct datagram_key *key)
{
	struct ip_mreqn group = { .imr_multiaddr.s_addr =
					  htonl(OSPF_ALL_ROUTERS),
				  .imr_ifindex = key->ifindex };
	int err = socket_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, key->ifindex);
	struct sockaddr_storage sa;
	socklen_t len = addr_to_sockaddr(
		&(struct addr){ .family = (uint8_t)key->family }, port_of(key),
		&sa);
	uint8_t stray;

	if (err)
		return err;
	socket_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_QUEUE);
	if (key->family == AF_INET) {
		socket_option(fd, IPPROTO_IP, IP_TOS, IPTOS_CLASS_CS6);
		socket_option(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0);
	} else {
		socket_option(fd, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_CLASS_CS6);
		socket_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
	}
	if (port_of(key))
		return bind(fd, (struct sockaddr *)&sa, len) ? -errno : 0;
	/* What came before it was bound may be another customer's. */
	for (int i = 0; i < STRAYS_MAX; i++)
		if (recv(fd, &stray, sizeof(stray), 0) < 0)
			break;
	if (key->kind == DATAGRAM_OSPF &&
	    setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &group,
		       sizeof(group)))
		return -errno;
	return 0;
}

static int io_open(struct datagram_io *io, struct datagram_socket *own)
{
	static const int protocols[] = { [DATAGRAM_RSVP] = IPPROTO_RSVP,
					 [DATAGRAM_OSPF] = OSPF_PROTOCOL,
					 [DATAGRAM_TUNNEL] = IPPROTO_UDP };
	int type = port_of(&own->key) ? SOCK_DGRAM : SOCK_RAW;
	int fd = socket(own->key.family, type | SOCK_NONBLOCK | SOCK_CLOEXEC,
			protocols[own->key.kind]);
	int err = fd < 0 ? -errno : set_up(fd, &own->key);

	if (err) {
		if (fd >= 0)
			close(fd);
		return err;
	}
	own->private =
		event_new(container_of(io, struct datagram_sockets, io)->base,
			  fd, EV_READ | EV_PERSIST, on_readable, own);
	event_add(own->private, NULL);
	return 0;
}

static void add_control(struct msghdr *msg, int level, int type,
			const void *data, size_t len)
{
	struct cmsghdr *cmsg =
		(void *)((char *)msg->msg_control + msg->msg_controllen);

	*cmsg = (struct cmsghdr){ .cmsg_len = CMSG_LEN(len),
				  .cmsg_level = level,
				  .cmsg_type = type };
	memcpy(CMSG_DATA(cmsg), data, len);
	msg->msg_controllen += CMSG_SPACE(len);
}

/* What is lost here is lost as on the wire, and sent again. */
static void io_send(struct datagram_socket *own,
		    const struct datagram *datagram)
{
	_Alignas(struct cmsghdr) char control[128] = {};
	struct iovec iov = { (void *)datagram->payload.at,
			     datagram->payload.left };
	struct in6_pktinfo from6 = { .ipi6_ifindex =
					     (unsigned int)own->key.ifindex };
	struct in_pktinfo from = { .ipi_ifindex = own->key.ifindex };
	struct sockaddr_storage to;
	struct msghdr msg = {
		.msg_name = &to,
		.msg_namelen = addr_to_sockaddr(&datagram->dest,
						port_of(&own->key), &to),
		.msg_iov = &iov,
		.msg_iovlen = 1,
		.msg_control = control,
	};
	int ttl = datagram->ttl;

	if (own->key.family == AF_INET) {
		memcpy(&from.ipi_spec_dst, datagram->source.bytes,
		       sizeof(from.ipi_spec_dst));
		add_control(&msg, IPPROTO_IP, IP_PKTINFO, &from, sizeof(from));
		add_control(&msg, IPPROTO_IP, IP_TTL, &ttl, sizeof(ttl));
	} else {
		memcpy(&from6.ipi6_addr, datagram->source.bytes,
		       sizeof(from6.ipi6_addr));
		add_control(&msg, IPPROTO_IPV6, IPV6_PKTINFO, &from6,
			    sizeof(from6));
		add_control(&msg, IPPROTO_IPV6, IPV6_HOPLIMIT, &ttl,
			    sizeof(ttl));
	}
	sendmsg(event_get_fd(own->private), &msg, 0);
}

static void io_close(struct datagram_socket *own)
{
	struct event *event = own->private;

	socket_close(&event);
}

static uint32_t io_random(struct datagram_io *io)
{
	uint32_t number;

	random_bytes(&number, sizeof(number));
	return number;
}

void datagram_sockets_init(struct datagram_sockets *sockets,
			   struct event_base *base)
{
	*sockets = (struct datagram_sockets){
		{ io_open, io_send, io_close, io_random }, base
	};
}
