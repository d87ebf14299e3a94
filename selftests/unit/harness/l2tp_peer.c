// SPDX-License-Identifier: GPL-2.0

#include "l2tp_peer.h"

#include "wire/l2tp/message.h"

#define CONNECTION_AVP "\x80\x0a\0\0\0\x3d"
#define SESSION_AVP "\x80\x0a\0\0\0\x3f"

static void deliver(struct l2tp_script *peer, struct buf *bytes)
{
	struct addr source = address("192.0.2.2");

	corpus_step("l2tp", STEP_DATAGRAM, 2, bytes);
	l2tp_input(peer->node->pe->l2tp, &source, peer->udp_port,
		   cursor_of(bytes->data, bytes->len));
	buf_free(bytes);
	sim_settle();
}

void l2tp_say_bytes(struct l2tp_script *peer, const char *hex)
{
	struct buf bytes = {};

	put_hex(&bytes, hex);
	deliver(peer, &bytes);
}

void l2tp_say(struct l2tp_script *peer, uint16_t type, const char *avps)
{
	struct buf bytes = {};

	put_hex(&bytes, textf("c803 0000 %08x %04x %04x 8008 0000 0000 %04x",
			      type == L2TP_SCCRQ ? 0 : peer->connection,
			      peer->ns, peer->nr, type)
				.s);
	put_hex(&bytes, avps);
	bytes.data[2] = (uint8_t)(bytes.len >> 8);
	bytes.data[3] = (uint8_t)bytes.len;
	peer->ns += type != L2TP_ACK;
	deliver(peer, &bytes);
}

void l2tp_say_of(struct l2tp_script *peer, uint16_t type, uint32_t id,
		 const char *avps)
{
	l2tp_say(peer, type,
		 yamlf("800a 0000 003f %08x 800a 0000 0040 %08x %s", id,
		       type == L2TP_ICRQ ? 0 : peer->session, avps));
}

static void note_id(struct cursor avps, const char *start, uint32_t *id)
{
	const uint8_t *at = memmem(avps.at, avps.left, start, 6);
	struct cursor value = cursor_of(at ? at + 6 : NULL, 4);

	if (at)
		*id = cursor_u32(&value);
}

void l2tp_check(struct l2tp_script *peer, uint16_t type, const char *avps,
		const char *file, int line)
{
	uint16_t got = 0;

	sim_settle();
	list_for_each(struct sim_datagram, sent, &peer->node->datagrams, link) {
		struct cursor c = cursor_of(sent->bytes.data, sent->bytes.len);
		uint16_t ns;

		if (sent->route.remote.bytes[3] != 2)
			continue;
		cursor_take(&c, 8);
		ns = cursor_u16(&c);
		cursor_take(&c, 2 + 6);
		got = cursor_u16(&c);
		cursor_take(&c, 6 + 1 + 16);
		if (got != L2TP_ACK) {
			_assert_int_equal(got, type, file, line);
			if (avps)
				check_bytes(c, avps, file, line);
			peer->nr = ns + 1;
			note_id(c, CONNECTION_AVP, &peer->connection);
			if (got != L2TP_CDN)
				note_id(c, SESSION_AVP, &peer->session);
		}
		sim_datagram_free(sent);
		if (got != L2TP_ACK)
			return;
	}
	_assert_int_equal(0, type, file, line);
}

struct l2tp_script l2tp_connect(const char *yaml)
{
	struct l2tp_script peer = { .node = sim_start(yaml) };

	l2tp_expect(&peer, L2TP_SCCRQ, NULL);
	l2tp_say(&peer, L2TP_SCCRP, L2TP_INTRODUCTION);
	l2tp_expect(&peer, L2TP_SCCCN, "");
	return peer;
}
