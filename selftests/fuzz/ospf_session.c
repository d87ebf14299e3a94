// SPDX-License-Identifier: GPL-2.0
/* A GVSI's OSPF with its two customers. After each packet one asks for a path. */

#include "fuzz.h"

static const char *const configs[] = {
	LONE_EDGE(
		"type: gvpxc, ospf: {router-id: 203.0.113.200, lsa-limit: 20}"),
	NULL,
};

/* With checksums that are right, or nothing would get in. */
static void mend(struct buf *out, struct cursor bytes)
{
	struct ospf_header header = {};
	struct buf body = {};
	struct cursor in;

	ospf_decode(bytes, &header, &in);
	if (header.type == OSPF_UPDATE)
		buf_u32(&body, cursor_u32(&in));
	while (header.type == OSPF_UPDATE && in.left) {
		struct lsa_header lsa;
		struct cursor contents;

		lsa_header_take(&in, &lsa);
		contents = cursor_take(&in, lsa.length - (size_t)LSA_HEADER);
		lsa.checksum = lsa_checksum(&lsa, contents);
		lsa_header_put(&body, &lsa);
		buf_put(&body, contents.at, contents.left);
	}
	buf_put(&body, in.at, in.left);
	ospf_encode(out, &header, cursor_of(body.data, body.len));
	buf_free(&body);
}

static void deliver(struct node_pe *node, int peer, struct cursor bytes)
{
	struct buf packet = {};

	mend(&packet, bytes);
	lone_inject(node, peer % LONE_CORE, DATAGRAM_OSPF,
		    cursor_of(packet.data, packet.len));
	buf_free(&packet);
	ted_egress(sim_port(node),
		   &(struct port_id){ .addr = address("203.0.113.50") }, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	play_session(&(struct subject){ .configs = configs,
					.prepare = lone_prepare,
					.deliver = deliver },
		     cursor_of(data, size));
	return 0;
}
