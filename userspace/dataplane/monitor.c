// SPDX-License-Identifier: GPL-2.0
/* The sockets' life cycle, and the kernel's events. */

#include <errno.h>
#include <linux/rtnetlink.h>

#include "dataplane/private.h"
#include "lib/log.h"

#define EVENT_QUEUE (8 << 20)
/* So that a flood from customers leaves time for the sessions. */
#define STATIONS_PER_TURN 128
#define CHANNELS_PER_TURN 1024

static const int route_groups[] = {
	RTNLGRP_LINK,	    RTNLGRP_IPV4_IFADDR, RTNLGRP_IPV6_IFADDR,
	RTNLGRP_IPV4_ROUTE, RTNLGRP_IPV6_ROUTE,	 RTNLGRP_IPV4_RULE,
	RTNLGRP_IPV6_RULE,  RTNLGRP_NEXTHOP,
};

static struct mnl_socket *open_socket(int bus, bool events)
{
	struct mnl_socket *socket = mnl_socket_open2(
		bus, SOCK_CLOEXEC | (events ? SOCK_NONBLOCK : 0));
	int on = 1, size = EVENT_QUEUE;

	if (!socket)
		return NULL;
	if (mnl_socket_bind(socket, 0, MNL_SOCKET_AUTOPID)) {
		mnl_socket_close(socket);
		return NULL;
	}
	mnl_socket_setsockopt(socket, NETLINK_EXT_ACK, &on, sizeof(on));
	mnl_socket_setsockopt(socket, NETLINK_CAP_ACK, &on, sizeof(on));
	if (events && setsockopt(mnl_socket_get_fd(socket), SOL_SOCKET,
				 SO_RCVBUFFORCE, &size, sizeof(size)))
		setsockopt(mnl_socket_get_fd(socket), SOL_SOCKET, SO_RCVBUF,
			   &size, sizeof(size));
	return socket;
}

struct dataplane *dataplane_open(bool module)
{
	struct dataplane *dp = xzalloc(sizeof(*dp));
	bool ok;

	dp->wants_module = module;
	dp->route = open_socket(NETLINK_ROUTE, false);
	dp->route_events = open_socket(NETLINK_ROUTE, true);
	dp->generic = open_socket(NETLINK_GENERIC, false);
	dp->generic_events = open_socket(NETLINK_GENERIC, true);
	dp->station_events = open_socket(NETLINK_GENERIC, true);
	dp->channel_events = open_socket(NETLINK_GENERIC, true);
	ok = dp->channel_events && dp->route && dp->route_events &&
	     dp->generic && dp->generic_events && dp->station_events;

	for (size_t i = 0; ok && i < ARRAY_SIZE(route_groups); i++) {
		int group = route_groups[i];

		ok = !mnl_socket_setsockopt(dp->route_events,
					    NETLINK_ADD_MEMBERSHIP, &group,
					    sizeof(group));
	}
	if (!ok || (module && module_watch(dp))) {
		log_error("cannot open netlink: %s", strerror(errno));
		dataplane_close(dp);
		return NULL;
	}
	return dp;
}

int dataplane_reopen(struct dataplane *dp)
{
	dp->route = open_socket(NETLINK_ROUTE, false);
	dp->generic = open_socket(NETLINK_GENERIC, false);
	return dp->route && dp->generic ? 0 : -errno;
}

void dataplane_close(struct dataplane *dp)
{
	struct mnl_socket *sockets[] = {
		dp->route,	    dp->route_events,	dp->generic,
		dp->generic_events, dp->station_events, dp->channel_events
	};

	for (size_t i = 0; i < ARRAY_SIZE(sockets); i++)
		if (sockets[i])
			mnl_socket_close(sockets[i]);
	free(dp);
}

void dataplane_fds(const struct dataplane *dp, int fds[DATAPLANE_FDS])
{
	fds[0] = mnl_socket_get_fd(dp->route_events);
	fds[1] = mnl_socket_get_fd(dp->generic_events);
	fds[2] = mnl_socket_get_fd(dp->station_events);
	fds[3] = mnl_socket_get_fd(dp->channel_events);
}

static int rtnetlink_event(const struct nlmsghdr *nlh, void *data)
{
	switch (nlh->nlmsg_type) {
	case RTM_NEWLINK:
	case RTM_DELLINK:
		return link_event(nlh, data);
	case RTM_NEWADDR:
	case RTM_DELADDR:
		return address_event(nlh, data);
	default:
		route_event(nlh, data);
		return MNL_CB_OK;
	}
}

/* Reads at most @count times. Returns false if events were lost. */
static bool drain(struct dataplane *dp, struct mnl_socket *socket,
		  mnl_cb_t callback, size_t count)
{
	/* Not dp->reply, as a callback may make a request. */
	_Alignas(struct nlmsghdr) char buffer[NETLINK_BUFFER];
	bool whole = true;
	ssize_t len;

	while (count--) {
		len = mnl_socket_recvfrom(socket, buffer, sizeof(buffer));
		if (len > 0)
			mnl_cb_run(buffer, (size_t)len, 0, 0, callback, dp);
		else if (errno == ENOBUFS || errno == ENOSPC)
			whole = false;
		else
			break;
	}
	return whole;
}

void dataplane_poll(struct dataplane *dp, struct dataplane_user *user)
{
	int err;

	dp->user = user;
	if (!drain(dp, dp->generic_events, module_event, SIZE_MAX)) {
		log_warning(
			"news of the module was lost; programming it afresh");
		module_find(dp);
		user->module(user);
	}

	if (drain(dp, dp->route_events, rtnetlink_event, SIZE_MAX) &&
	    dp->listed)
		return;
	do {
		user->listing(user, false);
		err = links_list(dp);
	} while (err == -EAGAIN);
	dp->listed = !err;
	if (err) {
		log_error("cannot list the interfaces: %s", dp->error.s);
		return;
	}
	user->listing(user, true);
	user->route(user, NULL);
}

void dataplane_poll_stations(struct dataplane *dp, struct dataplane_user *user)
{
	dp->user = user;
	drain(dp, dp->station_events, station_event, STATIONS_PER_TURN);
}

void dataplane_poll_channels(struct dataplane *dp, struct dataplane_user *user)
{
	dp->user = user;
	drain(dp, dp->channel_events, channel_event, CHANNELS_PER_TURN);
}
