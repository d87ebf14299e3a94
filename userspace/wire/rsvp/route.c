// SPDX-License-Identifier: GPL-2.0

#include "wire/rsvp/message.h"

bool rsvp_route_add(struct rsvp_route *route, const struct port_id *id,
		    bool loose)
{
	if (route->count == RSVP_ROUTE_MAX)
		return false;
	route->hop[route->count++] =
		(struct rsvp_node){ *id, prefix_of_host(&id->addr).len, loose };
	return true;
}

bool rsvp_route_prepend(struct rsvp_route *route, const struct port_id *id)
{
	struct rsvp_node node;

	if (!rsvp_route_add(route, id, false))
		return false;
	node = route->hop[route->count - 1];
	memmove(route->hop + 1, route->hop, (route->count - 1) * sizeof(node));
	route->hop[0] = node;
	return true;
}

void rsvp_route_shift(struct rsvp_route *route)
{
	route->count--;
	memmove(route->hop, route->hop + 1, route->count * sizeof(*route->hop));
	route->hop[route->count] = (struct rsvp_node){};
}
