// SPDX-License-Identifier: GPL-2.0
/* RSVP at an edge, from its two customers and from the core. */

#include "fuzz.h"

static const char *const configs[] = {
	LONE_EDGE("type: gvpw"),
	LONE_EDGE("type: gvpxc, ospf: 203.0.113.200"),
	"router-id: 203.0.113.21\nservices: [{name: a, type: gvpw, role: ce, ports: [{port: eth1,"
	" cpi: 203.0.113.12, vpn-ppi: 203.0.113.11}], circuits: [{name: b, to: 203.0.113.11}]}]",
	NULL,
};

static void deliver(struct node_pe *node, int peer, struct cursor bytes)
{
	struct buf message = {};

	mend_rsvp(&message, bytes);
	lone_inject(node, peer % LONE_PEERS, DATAGRAM_RSVP,
		    cursor_of(message.data, message.len));
	buf_free(&message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	play_session(&(struct subject){ .configs = configs,
					.prepare = lone_prepare,
					.deliver = deliver },
		     cursor_of(data, size));
	return 0;
}
