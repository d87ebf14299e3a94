// SPDX-License-Identifier: GPL-2.0
/* L2TP's connections and sessions. The edge's IDs are the same in each run. */

#include "fuzz.h"

#define EDGE(services)                                                          \
	"router-id: 192.0.2.1\ncore: {interfaces: core0}\nservices: [" services \
	"]"
#define ON_PORT "name: a, signaling: l2tp, attachments: eth1, pw-id: 10, "

static const char *const configs[] = {
	EDGE("{" ON_PORT "type: vpws, peers: 192.0.2.2},"
	     "{name: b, type: vpws, signaling: l2tp, saii: 1, eligible-peers: 192.0.2.0/24}"),
	EDGE("{" ON_PORT "type: vpls, sequencing: on, peers: 192.0.2.2},"
	     "{name: b, type: vpls, signaling: l2tp, vpn-id: 65000:100, n-pe: 192.0.2.2}"),
	EDGE("{name: a, type: splice, signaling: l2tp, peers: [{address: 192.0.2.2, pw-id: 10},"
	     "{address: 192.0.2.2, saii: 1, taii: 2}]}"),
	NULL,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	play_session(&(struct subject){ .configs = configs },
		     cursor_of(data, size));
	return 0;
}
