// SPDX-License-Identifier: GPL-2.0
/* BGP, and the services that its routes build. */

#include "fuzz.h"

#define EDGE(neighbors, services)                                            \
	"router-id: 192.0.2.1\ncore: {interfaces: core0}\n"                  \
	"bgp: {as: 65000, neighbors: [" neighbors "]}\nservices: [" services \
	"]"
#define FOUND "name: a, vpn-id: 65000:100, "
/* The kernel in memory has room for few pseudowires. */
#define FEW "{address: 192.0.2.2, prefix-limit: 8}"

static bool accept_bgp(struct node_pe *node, struct stream *conn,
		       const struct addr *peer)
{
	conn->user = bgp_accept(node->pe->bgp, conn, peer);
	return conn->user;
}

static const char *const configs[] = {
	EDGE("{address: 192.0.2.0/28, route-reflector-client: on},"
	     "{address: 192.0.2.4, as: 65001, next-hop-self: on}",
	     "{name: a, type: splice, discovery: bgp}"),
	EDGE(FEW, "{" FOUND "type: vpls, attachments: eth1, discovery: bgp}"),
	EDGE(FEW, "{" FOUND "type: vpls, signaling: bgp, ve-id: 1}"),
	EDGE(FEW,
	     "{" FOUND
	     "type: pool, pool-id: 1, attachments: {port: eth1, vlans: 1-2}}"),
	EDGE(FEW, "{" FOUND "type: splice, u-pes: 192.0.2.9}"),
	NULL,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	play_session(&(struct subject){ .configs = configs,
					.accept = accept_bgp },
		     cursor_of(data, size));
	return 0;
}
