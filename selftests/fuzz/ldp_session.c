// SPDX-License-Identifier: GPL-2.0
/* LDP, and the BFD and echoes on the pseudowires that it sets up. */

#include "fuzz.h"

#define EDGE(services)                                                          \
	"router-id: 192.0.2.1\ncore: {interfaces: core0}\nservices: [" services \
	"]"
#define ON_PORT "name: a, attachments: eth1, pw-id: 10, "

static bool accept_ldp(struct node_pe *node, struct stream *conn,
		       const struct addr *peer)
{
	conn->user = ldp_accept(node->pe->ldp, conn, peer, UINT8_MAX);
	return conn->user;
}

static const char *const configs[] = {
	EDGE("{" ON_PORT
	     "type: vpws, bfd: on, peers: [192.0.2.2, {address: 192.0.2.3, standby: on}]},"
	     "{name: b, type: vpws, saii: 1, eligible-peers: 192.0.2.0/24}"),
	EDGE("{" ON_PORT "type: vpls, group-id: 7, peers: 192.0.2.2},"
	     "{name: b, type: vpls, vpn-id: 65000:100, n-pe: 192.0.2.2}"),
	EDGE("{" ON_PORT "type: ipls, peers: 192.0.2.2}"),
	EDGE("{name: a, type: splice, peers: [{address: 192.0.2.2, pw-id: 10},"
	     "{address: 192.0.2.2, saii: 1, taii: 2}]}"),
	NULL,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	play_session(&(struct subject){ .configs = configs,
					.accept = accept_ldp },
		     cursor_of(data, size));
	return 0;
}
