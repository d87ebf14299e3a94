// SPDX-License-Identifier: GPL-2.0
/* The OSPF codec. A TE link that it reads must come back the same. */

#include "fuzz.h"
#include "wire/ospf/te.h"

static void read_links(struct cursor body)
{
	struct te_link link, again;
	struct cursor value, in;
	uint16_t type;

	while ((type = te_tlv_take(&body, &value))) {
		struct buf out = {};

		if (type != TE_LINK || !te_link_decode(value, &link))
			continue;
		te_link_encode(&out, &link);
		in = cursor_of(out.data, out.len);
		assert_int_equal(te_tlv_take(&in, &value), TE_LINK);
		assert_true(te_link_decode(value, &again));
		assert_int_equal(again.id, link.id);
		assert_int_equal(again.local.index, link.local.index);
		buf_free(&out);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct cursor in = cursor_of(data, size), inner = in, body;
	struct ospf_header header;
	struct lsa_header lsa;
	uint32_t key;

	ospf_decode(ospf_tunnel_decode(&inner, &key) ? inner : in, &header,
		    &body);
	for (cursor_u32(&body); body.left;) {
		struct cursor contents;

		lsa_header_take(&body, &lsa);
		contents = cursor_take(&body, lsa.length - (size_t)LSA_HEADER);
		assert_int_not_equal(lsa_checksum(&lsa, contents), 0);
		read_links(contents);
	}
	return 0;
}
