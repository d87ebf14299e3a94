// SPDX-License-Identifier: GPL-2.0
/* One UDP socket for each family carries all Hellos. */

#include <errno.h>
#include <netinet/ip.h>

#include "l2vpnd/ldp_socket.h"

/* So that a flood of them leaves time for the sessions. */
#define DATAGRAMS_PER_TURN 64

union ancillary {
	struct cmsghdr align;
	char bytes[CMSG_SPACE(sizeof(struct in6_pktinfo)) +
		   CMSG_SPACE(sizeof(int))];
};

static void take_ancillary(struct msghdr *msg, struct ldp_datagram *hello)
{
	struct in6_pktinfo v6;
	struct in_pktinfo v4;

	for (struct cmsghdr *c = CMSG_FIRSTHDR(msg); c;
	     c = CMSG_NXTHDR(msg, c)) {
		if (c->cmsg_level == IPPROTO_IP && c->cmsg_type == IP_PKTINFO) {
			memcpy(&v4, CMSG_DATA(c), sizeof(v4));
			hello->ifindex = v4.ipi_ifindex;
			hello->dest = addr_from_bytes(AF_INET, &v4.ipi_addr);
		} else if (c->cmsg_level == IPPROTO_IPV6 &&
			   c->cmsg_type == IPV6_PKTINFO) {
			memcpy(&v6, CMSG_DATA(c), sizeof(v6));
			hello->ifindex = (int)v6.ipi6_ifindex;
			hello->dest = addr_from_bytes(AF_INET6, &v6.ipi6_addr);
		} else if (c->cmsg_level == IPPROTO_IPV6 &&
			   c->cmsg_type == IPV6_HOPLIMIT) {
			memcpy(&hello->ttl, CMSG_DATA(c), sizeof(hello->ttl));
		}
	}
}

static void on_readable(evutil_socket_t fd, short what, void *data)
{
	const struct ldp_sockets *sockets = data;
	uint8_t payload[LDP_MAX_PDU + 4];

	for (int i = 0; i < DATAGRAMS_PER_TURN; i++) {
		struct iovec iov = { payload, sizeof(payload) };
		struct ldp_datagram hello = {};
		struct sockaddr_storage source;
		union ancillary ancillary;
		struct msghdr msg = {
			.msg_name = &source,
			.msg_namelen = sizeof(source),
			.msg_iov = &iov,
			.msg_iovlen = 1,
			.msg_control = &ancillary,
			.msg_controllen = sizeof(ancillary),
		};
		ssize_t len = recvmsg(fd, &msg, 0);

		if (len < 0)
			return;
		hello.source = addr_from_sockaddr(&source);
		hello.payload = cursor_of(payload, (size_t)len);
		take_ancillary(&msg, &hello);
		ldp_hello_input(sockets->ldp, &hello);
	}
}

int ldp_udp_open(struct ldp_sockets *sockets, int family)
{
	int fd = socket_open(SOCK_DGRAM,
			     &(struct addr){ .family = (uint8_t)family },
			     LDP_PORT, 0);
	struct event **event = &sockets->family[family_index(family)].udp;

	if (fd < 0)
		return fd;
	if (family == AF_INET) {
		socket_option(fd, IPPROTO_IP, IP_PKTINFO, 1);
		socket_option(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0);
	} else {
		socket_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
		socket_option(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1);
		socket_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0);
		socket_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, MAXTTL);
	}
	*event = event_new(sockets->base, fd, EV_READ | EV_PERSIST, on_readable,
			   sockets);
	return event_add(*event, NULL) ? -ENOMEM : 0;
}

static int udp_fd(struct ldp_io *io, int family)
{
	const struct event *event = container_of(io, struct ldp_sockets, io)
					    ->family[family_index(family)]
					    .udp;

	return event ? event_get_fd(event) : -1;
}

void ldp_udp_poll(struct ldp_sockets *sockets, int family)
{
	on_readable(udp_fd(&sockets->io, family), EV_READ, sockets);
}

static void put_ancillary(struct msghdr *msg, int level, int type,
			  const void *data, size_t len)
{
	struct cmsghdr *c = msg->msg_control;

	c->cmsg_level = level;
	c->cmsg_type = type;
	c->cmsg_len = CMSG_LEN(len);
	memcpy(CMSG_DATA(c), data, len);
	msg->msg_controllen = CMSG_SPACE(len);
}

int ldp_udp_send(struct ldp_io *io, const struct ldp_datagram *hello)
{
	struct iovec iov = { (void *)hello->payload.at, hello->payload.left };
	struct in6_pktinfo v6 = { .ipi6_ifindex =
					  (unsigned int)hello->ifindex };
	struct in_pktinfo v4 = { .ipi_ifindex = hello->ifindex };
	union ancillary ancillary = {};
	struct sockaddr_storage dest;
	struct msghdr msg = {
		.msg_name = &dest,
		.msg_namelen = addr_to_sockaddr(&hello->dest, LDP_PORT, &dest),
		.msg_iov = &iov,
		.msg_iovlen = 1,
		.msg_control = &ancillary,
	};

	if (hello->dest.family == AF_INET) {
		memcpy(&v4.ipi_spec_dst, hello->source.bytes,
		       sizeof(v4.ipi_spec_dst));
		put_ancillary(&msg, IPPROTO_IP, IP_PKTINFO, &v4, sizeof(v4));
	} else {
		memcpy(&v6.ipi6_addr, hello->source.bytes,
		       sizeof(v6.ipi6_addr));
		put_ancillary(&msg, IPPROTO_IPV6, IPV6_PKTINFO, &v6,
			      sizeof(v6));
	}
	return sendmsg(udp_fd(io, hello->dest.family), &msg, 0) < 0 ? -errno :
								      0;
}

int ldp_udp_join(struct ldp_io *io, int ifindex, const struct addr *group,
		 bool join)
{
	struct group_req request = { .gr_interface = (uint32_t)ifindex };

	addr_to_sockaddr(group, 0, &request.gr_group);
	if (setsockopt(udp_fd(io, group->family),
		       group->family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6,
		       join ? MCAST_JOIN_GROUP : MCAST_LEAVE_GROUP, &request,
		       sizeof(request)))
		return errno == EADDRINUSE ? 0 : -errno;
	return 0;
}
