// SPDX-License-Identifier: GPL-2.0

#include "fuzz.h"

#define PEERS 16
#define WAIT_MAX 200

struct player {
	const struct subject *subject;
	struct node_pe *node;
	struct stream *conns[PEERS];
	size_t config;
};

static struct addr peer_address(int peer)
{
	return (struct addr){ AF_INET, { 192, 0, 2, (uint8_t)peer } };
}

static void send_stream(struct player *player, int peer, struct cursor bytes)
{
	struct stream **conn = &player->conns[peer];
	struct addr from = peer_address(peer);

	if (!*conn || !(*conn)->user) {
		*conn = sim_conn_new(player->node);
		if (!player->subject->accept ||
		    !player->subject->accept(player->node, *conn, &from))
			return;
	}
	(*conn)->out.len = 0;
	(*conn)->user->input((*conn)->user, bytes.at, bytes.left);
}

static void send_hello(struct pe *pe, int peer, struct cursor bytes)
{
	struct ldp_datagram hello = { FAKE_CORE, peer_address(peer & 7),
				      .ttl = UINT8_MAX, .payload = bytes };

	hello.dest = peer & 8 ? address("224.0.0.2") : pe->config->router_id;
	ldp_hello_input(pe->ldp, &hello);
}

static void send_datagram(struct pe *pe, int peer, struct cursor bytes)
{
	struct addr source = peer_address(peer & 7);

	l2tp_input(pe->l2tp, &source, peer & 8 ? 1701 : 0, bytes);
}

static void send_on_channels(struct node_pe *node, struct cursor bytes)
{
	struct pe *pe = node->pe;

	for (size_t i = 0; i < FAKE_MAX; i++)
		if (node->kernel.pws[i].channel)
			pe->from_kernel.channel(&pe->from_kernel,
						node->kernel.pws[i].id, bytes);
}

static void play_step(struct player *player, uint8_t kind, struct cursor bytes)
{
	const char *const *configs = player->subject->configs;
	struct node_pe *node = player->node;

	switch ((kind & 0xf) % N_STEPS) {
	case STEP_STREAM:
		send_stream(player, kind >> 4, bytes);
		break;
	case STEP_HELLO:
		send_hello(node->pe, kind >> 4, bytes);
		break;
	case STEP_DATAGRAM:
		if (player->subject->deliver)
			player->subject->deliver(node, kind >> 4, bytes);
		else
			send_datagram(node->pe, kind >> 4, bytes);
		break;
	case STEP_CHANNEL:
		send_on_channels(node, bytes);
		break;
	case STEP_WAIT:
		sim_now += SECONDS(MIN(bytes.left, WAIT_MAX));
		break;
	case STEP_CUT:
		sim_cut();
		break;
	case STEP_RESTART:
		sim_kill(node);
		sim_revive(node, NULL);
		break;
	case STEP_CARRIER:
		fake_set_carrier(&node->kernel, "eth1", kind >> 7);
		break;
	default:
		if (!configs[++player->config])
			player->config = 0;
		sim_configure(node, configs[player->config]);
	}
	sim_settle();
}

void play_session(const struct subject *subject, struct cursor steps)
{
	for (size_t i = 0; subject->configs[i]; i++) {
		struct player player = { subject,
					 sim_start(subject->configs[i]),
					 .config = i };

		if (subject->prepare)
			subject->prepare(player.node);
		sim_settle();
		for (struct cursor left = steps; left.left;) {
			uint8_t kind = cursor_u8(&left);
			size_t len = cursor_u16(&left);

			play_step(&player, kind,
				  cursor_take(&left, MIN(len, left.left)));
		}
		/* That also checks that nothing is left in the kernel. */
		sim_teardown(NULL);
	}
}

void mend_rsvp(struct buf *out, struct cursor bytes)
{
	buf_put(out, bytes.at, bytes.left);
	if (out->len < 8)
		return;
	buf_set_u16(out, 2, 0);
	buf_set_u16(out, 6, (uint16_t)out->len);
}
