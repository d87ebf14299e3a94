// SPDX-License-Identifier: GPL-2.0

#include "bgp_peer.h"

#define MARKER 16
#define END_OF_RIB_LEN 11

struct stream *peer_call(struct node_pe *node, int number)
{
	struct addr remote = address(textf("192.0.2.%d", number).s);
	struct stream *peer = sim_conn_new(node);

	peer->call.remote = remote;
	peer->user = bgp_accept(node->pe->bgp, peer, &remote);
	sim_settle();
	return peer->user ? peer : NULL;
}

struct stream *peer_session(struct node_pe *node, int number, const char *open)
{
	struct stream *peer = peer_call(node, number);

	assert_non_null(peer);
	peer_say(peer,
		 open ? open :
			textf(OPEN("fde8", "%02x",
				   CAP_L2VPN CAP_REFRESH CAP_AS("0000fde8")),
			      number)
				 .s);
	peer_drain(peer);
	peer_say(peer, KEEP_ALIVE);
	assert_true(peer_info(node, number).established);
	return peer;
}

/* In small pieces, since TCP keeps no boundaries. */
void peer_say_bytes(struct stream *peer, const struct buf *message)
{
	struct buf whole = {};

	for (int i = 0; i < MARKER; i++)
		buf_u8(&whole, UINT8_MAX);
	buf_u16(&whole, (uint16_t)(MARKER + 2 + message->len));
	buf_put(&whole, message->data, message->len);
	assert_non_null(peer->user);
	corpus_step("bgp", STEP_STREAM, peer->call.remote.bytes[3], &whole);
	for (size_t i = 0; i < whole.len && peer->user; i += 7)
		peer->user->input(peer->user, whole.data + i,
				  MIN(7, whole.len - i));
	buf_free(&whole);
	sim_settle();
}

void peer_say(struct stream *peer, const char *message)
{
	struct buf bytes = {};

	put_hex(&bytes, message);
	peer_say_bytes(peer, &bytes);
	buf_free(&bytes);
}

/* It stays valid until the next call. */
static struct cursor take_message(struct stream *peer)
{
	static uint8_t message[BGP_MESSAGE_MAX];
	struct cursor out = cursor_of(peer->out.data, peer->out.len);
	size_t len;

	if (!out.left)
		return out;
	for (int i = 0; i < MARKER; i++)
		assert_int_equal(cursor_u8(&out), UINT8_MAX);
	len = cursor_u16(&out);
	assert_in_range(len, BGP_HEADER, BGP_MESSAGE_MAX);
	cursor_copy(&out, message, len - MARKER - 2);
	assert_false(out.overrun);
	buf_consume(&peer->out, len);
	return cursor_of(message, len - MARKER - 2);
}

void peer_check(struct stream *peer, const char *message, const char *file,
		int line)
{
	struct cursor got;

	do
		got = take_message(peer);
	while (got.left == END_OF_RIB_LEN && got.at[0] == BGP_UPDATE);
	check_bytes(got, message, file, line);
}

size_t peer_drain(struct stream *peer)
{
	struct cursor got;
	size_t updates = 0;

	while ((got = take_message(peer)).left)
		updates += got.at[0] == BGP_UPDATE &&
			   got.left != END_OF_RIB_LEN;
	return updates;
}

static void take_info(void *ctx, const struct bgp_neighbor_info *info)
{
	struct bgp_neighbor_info *wanted = ctx;

	if (addr_equal(&wanted->address, &info->address))
		*wanted = *info;
}

struct bgp_neighbor_info peer_info(struct node_pe *node, int number)
{
	struct bgp_neighbor_info info = {
		.address = address(textf("192.0.2.%d", number).s)
	};

	bgp_for_each_neighbor(node->pe->bgp, take_info, &info);
	return info;
}
