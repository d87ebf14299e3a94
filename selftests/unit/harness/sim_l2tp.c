// SPDX-License-Identifier: GPL-2.0
/* L2TP's sockets in the simulation, and the network between them. */

#include <errno.h>

#include "sim.h"

uint32_t sim_loss;
uint64_t sim_chance;
bool sim_by_l2tp;

struct config *sim_parse(const char *yaml)
{
	struct config *config;
	struct buf text = {};

	for (const char *c = yaml; *c; c++) {
		if (sim_by_l2tp && !strncmp(c, " type: ", 7) &&
		    !strstr(yaml, "signaling: "))
			buf_printf(&text, " signaling: l2tp,");
		buf_u8(&text, (uint8_t)*c);
	}
	config = parse_config(buf_string(&text));
	buf_free(&text);
	return config;
}

static struct node_pe *node_of(struct l2tp_io *io)
{
	return container_of(io, struct node_pe, l2tp);
}

static int open_socket(struct l2tp_io *io, const struct l2tp_route *route)
{
	struct node_pe *node = node_of(io);
	int socket = 0;

	if (!node->kernel.route)
		return -ENETUNREACH;
	while (node->sockets[socket].connection)
		assert_in_range(++socket, 0, FAKE_MAX - 1);
	node->sockets[socket] = *route;
	return socket;
}

static void send_message(struct l2tp_io *io, int socket,
			 const struct buf *message)
{
	struct sim_datagram *datagram = xzalloc(sizeof(*datagram));

	datagram->route = node_of(io)->sockets[socket];
	assert_true(datagram->route.connection);
	buf_put(&datagram->bytes, message->data, message->len);
	list_add(&node_of(io)->datagrams, &datagram->link);
}

static void close_socket(struct l2tp_io *io, int socket)
{
	struct node_pe *node = node_of(io);

	assert_true(node->sockets[socket].connection);
	fake_close_connection(&node->kernel, node->sockets[socket].connection);
	node->sockets[socket].connection = 0;
}

static void fill(struct l2tp_io *io, void *to, size_t len)
{
	while (len--)
		((uint8_t *)to)[len] =
			(uint8_t)random_below(&node_of(io)->randomness, 256);
}

void sim_l2tp_init(struct node_pe *node)
{
	node->l2tp = (struct l2tp_io){ open_socket, send_message, close_socket,
				       fill };
	node->randomness = addr_to_u32(&node->config->router_id) + sim_chance;
}

void sim_datagram_free(struct sim_datagram *datagram)
{
	list_del(&datagram->link);
	buf_free(&datagram->bytes);
	free(datagram);
}

static bool happens(void)
{
	return sim_loss && random_below(&sim_chance, 100) < sim_loss;
}

bool sim_deliver_datagrams(struct node_pe *node)
{
	bool any = false;

	list_for_each(struct sim_datagram, datagram, &node->datagrams, link) {
		const struct l2tp_route *route = &datagram->route;
		struct node_pe *to = sim_node_at(&route->remote);

		if (!to)
			continue;
		any = true;
		if (!sim_partitioned && to->pe && !happens())
			l2tp_input(to->pe->l2tp, &route->local, route->udp_port,
				   cursor_of(datagram->bytes.data,
					     datagram->bytes.len));
		/* If it stays, it comes late or twice. */
		if (!happens())
			sim_datagram_free(datagram);
	}
	return any;
}

uint32_t sim_far_tunnel(struct node_pe *node, const struct tunnel_spec *tunnel)
{
	const struct pw_session *own = fake_session(&node->kernel, tunnel);
	struct node_pe *next = sim_node_at(&tunnel->peer);

	for (size_t i = 0; own && next && i < FAKE_MAX; i++) {
		const struct pw_session *far =
			fake_session(&next->kernel, &next->kernel.tunnels[i]);

		if (far && same_bytes(&far->local, &own->remote) &&
		    same_bytes(&far->remote, &own->local) &&
		    far->sublayer == own->sublayer &&
		    far->sequencing == own->sequencing)
			return next->kernel.tunnels[i].id;
	}
	return 0;
}
