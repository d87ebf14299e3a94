// SPDX-License-Identifier: GPL-2.0
/* The codec of the associated channel. It must read back what it answers. */

#include "wire/oam/channel.h"

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct channel_packet packet, again;
	struct buf out = {};
	struct echo bare = {};

	/* With no checksum in the way. */
	lsp_ping_decode(cursor_of(data, size), &bare);

	channel_decode(cursor_of(data, size), &packet);
	if (!packet.kind)
		return 0;
	packet.echo.reply = true;
	channel_encode(&out, &packet);
	channel_decode(cursor_of(out.data, out.len), &again);
	assert_int_equal(again.kind, packet.kind);
	assert_int_equal(again.echo.sequence, packet.echo.sequence);
	assert_int_equal(again.bfd.mine, packet.bfd.mine);
	buf_free(&out);
	return 0;
}
