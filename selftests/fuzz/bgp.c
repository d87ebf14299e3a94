// SPDX-License-Identifier: GPL-2.0
/* The BGP codec. What it accepts and passes on, it must accept again. */

#include "fuzz.h"
#include "wire/bgp/as_path.h"
#include "wire/bgp/message.h"
#include "wire/bgp/update.h"

static void pass_on(const struct bgp_update *update,
		    const struct bgp_dialect *dialect)
{
	struct addr next_hop = address("192.0.2.1");
	struct buf attrs = {}, out = {};
	struct bgp_update again = {};
	struct cursor in, body;
	uint8_t type;

	bgp_attrs_encode(&attrs, &update->attrs, dialect->wide_as);
	if (update->reach.nlri.left <= bgp_update_room(attrs.len)) {
		bgp_update_encode(&out, &update->reach, &next_hop,
				  cursor_of(attrs.data, attrs.len));
		in = cursor_of(out.data, out.len);
		assert_int_equal(bgp_message_decode(&in, &type, &body), BGP_OK);
		assert_int_equal(bgp_update_decode(body, dialect, &again),
				 BGP_OK);
		assert_null(again.problem);
	}
	bgp_as_path_format(update->attrs.as_path, &out);
	bgp_update_free(&again);
	buf_free(&attrs);
	buf_free(&out);
}

static void decode_update(struct cursor body)
{
	struct bgp_update update = {};

	for (int bits = 0; bits < 16; bits++) {
		struct bgp_dialect dialect = { bits & 1, bits & 2, bits & 4,
					       bits & 8 };

		if (!bgp_update_decode(body, &dialect, &update) &&
		    !update.problem && update.reach.nlri.left &&
		    bgp_attrs_fit(&update.attrs))
			pass_on(&update, &dialect);
	}
	bgp_update_free(&update);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct cursor in = cursor_of(data, size), body;
	struct bgp_open open;
	uint8_t type;

	while (!bgp_message_decode(&in, &type, &body) && type) {
		if (type == BGP_OPEN)
			bgp_open_decode(&body, &open);
		else if (type == BGP_UPDATE)
			decode_update(body);
		else
			bgp_refresh_decode(body);
	}
	return 0;
}
