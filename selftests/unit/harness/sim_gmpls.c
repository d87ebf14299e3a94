// SPDX-License-Identifier: GPL-2.0

#include "sim_gmpls.h"

#include <errno.h>

struct packet {
	struct list_node link;
	struct datagram_key key;
	struct addr source, dest;
	struct buf bytes;
};

struct network net;
uint32_t sim_gmpls_loss;

static struct node_pe *node_of(struct datagram_io *io)
{
	return container_of(io, struct node_pe, gmpls.io);
}

static int io_open(struct datagram_io *io, struct datagram_socket *socket)
{
	struct node_pe *node = node_of(io);

	for (size_t i = 0; i < FAKE_MAX && !node->gmpls.refuses; i++) {
		if (!node->gmpls.sockets[i]) {
			node->gmpls.sockets[i] = socket;
			socket->private = node;
			return 0;
		}
	}
	return -EPERM;
}

static void io_send(struct datagram_socket *socket,
		    const struct datagram *datagram)
{
	struct packet *packet = xzalloc(sizeof(*packet));
	struct node_pe *node = socket->private;

	*packet = (struct packet){ .key = socket->key,
				   .source = datagram->source,
				   .dest = datagram->dest };
	buf_put(&packet->bytes, datagram->payload.at, datagram->payload.left);
	list_add(&node->gmpls.packets, &packet->link);
	corpus_save(socket->key.kind == DATAGRAM_RSVP ? "rsvp" : "ospf",
		    packet->bytes.data, packet->bytes.len);
}

static void io_close(struct datagram_socket *socket)
{
	struct node_pe *node = socket->private;

	for (size_t i = 0; i < FAKE_MAX; i++)
		if (node->gmpls.sockets[i] == socket)
			node->gmpls.sockets[i] = NULL;
}

static uint32_t io_random(struct datagram_io *io)
{
	return random_below(&node_of(io)->randomness, UINT32_MAX);
}

void sim_gmpls_init(struct node_pe *node)
{
	node->gmpls.io =
		(struct datagram_io){ io_open, io_send, io_close, io_random };
}

static void packet_free(struct packet *packet)
{
	list_del(&packet->link);
	buf_free(&packet->bytes);
	free(packet);
}

void sim_gmpls_forget(struct node_pe *node)
{
	list_for_each(struct packet, packet, &node->gmpls.packets, link)
		packet_free(packet);
}

void sim_gmpls_unplug(struct node_pe *node)
{
	sim_gmpls_forget(node);
	for (struct cable *cable = node->gmpls.cables;
	     cable < node->gmpls.cables + FAKE_MAX; cable++)
		if (cable->node)
			cable->node->gmpls.cables[cable->ifindex].node = NULL;
}

struct node_pe *sim_across(const struct node_pe *node, int ifindex)
{
	return node->gmpls.cables[ifindex].node;
}

static void hand_over(struct node_pe *to, struct datagram_key key,
		      const struct addr *source, struct cursor payload)
{
	for (size_t i = 0; i < FAKE_MAX; i++)
		if (to->gmpls.sockets[i] &&
		    same_bytes(&to->gmpls.sockets[i]->key, &key))
			to->gmpls.sockets[i]->input(to->gmpls.sockets[i],
						    source, payload);
}

/* What is for another edge arrives there at once. */
bool sim_gmpls_deliver(struct node_pe *node)
{
	bool any = false;

	list_for_each(struct packet, packet, &node->gmpls.packets, link) {
		struct cable cable = node->gmpls.cables[packet->key.ifindex];
		struct datagram_key key = packet->key;

		if (!cable.node)
			continue;
		if (key.ifindex == FAKE_CORE && sim_node_at(&packet->dest))
			cable = (struct cable){ sim_node_at(&packet->dest),
						FAKE_CORE };
		key.ifindex = cable.ifindex;
		if (!sim_partitioned &&
		    random_below(&sim_chance, 100) >= sim_gmpls_loss)
			hand_over(cable.node, key, &packet->source,
				  cursor_of(packet->bytes.data,
					    packet->bytes.len));
		packet_free(packet);
		any = true;
	}
	return any;
}

void sim_inject(struct node_pe *node, const char *link, enum datagram_kind kind,
		const struct addr *source, struct cursor payload)
{
	struct datagram_key key = { fake_link(&node->kernel, link)->ifindex,
				    kind, source->family };

	hand_over(node, key, source, payload);
}

struct cursor sim_take(struct node_pe *node, enum datagram_kind kind)
{
	static struct buf last;

	last.len = 0;
	list_for_each(struct packet, packet, &node->gmpls.packets, link) {
		if (packet->key.kind != kind || last.len)
			continue;
		if (packet->bytes.data[1] !=
		    (kind == DATAGRAM_RSVP ? RSVP_HELLO : OSPF_HELLO))
			buf_put(&last, packet->bytes.data, packet->bytes.len);
		packet_free(packet);
	}
	return cursor_of(last.data, last.len);
}

static int plug(struct node_pe *node, const char *name, const char *text)
{
	const struct link_info *link =
		fake_link(&node->kernel, name) ?:
			fake_add_link(&node->kernel, name);

	if (text)
		assert_true(prefix_parse(
			&node->kernel.link_addresses[link->ifindex], text));
	node->kernel.changed = true;
	return link->ifindex;
}

void sim_cable(struct node_pe *a, const char *a_link, const char *a_address,
	       struct node_pe *b, const char *b_link, const char *b_address)
{
	struct cable near = { a, plug(a, a_link, a_address) };
	struct cable far = { b, b ? plug(b, b_link, b_address) : 0 };

	a->gmpls.cables[near.ifindex] = far;
	if (b)
		b->gmpls.cables[far.ifindex] = near;
}

const char *edge_yaml(int number, const char *keys, const char *port)
{
	return yamlf(
		"router-id: 192.0.2.%d\ncore: {interfaces: core0}\nldp: {enabled: false}\n"
		"bgp: {as: 65000, neighbors: 192.0.2.11}\n"
		"services: [{<<: {name: acme, type: gvpw, vpn-id: '65000:1', ports: [{<<: "
		"{port: eth1, cpi: 203.0.113.%d1, vpn-ppi: 203.0.113.%d2}, %s}]}, %s}]",
		number, number, number, port, keys);
}

const char *customer_yaml(int number, const char *keys, const char *port)
{
	return yamlf(
		"router-id: 203.0.113.%d\nldp: {enabled: false}\nbgp: {as: 64500}\n"
		"services: [{<<: {name: acme, type: gvpw, role: ce, ports: [{<<: "
		"{port: eth1, cpi: 203.0.113.%d1, vpn-ppi: 203.0.113.%d2}, %s}]}, %s}]",
		number, number, number, port, keys);
}

static void add_route(struct node_pe *node, const char *dest,
		      const char *gateway, const char *link)
{
	struct dataplane *dp = &node->kernel;

	assert_true(prefix_parse(&dp->routes[dp->n_routes].dest, dest));
	dp->routes[dp->n_routes++].hop =
		(struct hop){ gateway ? address(gateway) : (struct addr){},
			      fake_link(dp, link)->ifindex, 0 };
}

void net_start(int edges, const char *keys, const char *port)
{
	net = (struct network){};
	net.p = sim_start(
		"router-id: 192.0.2.11\ncore: {interfaces: [to1, to2, to3]}\n"
		"ldp: {enabled: false}\nrsvp: true\n"
		"bgp: {as: 65000, neighbors: [{address: 192.0.2.0/24, route-reflector-client: true}]}");
	net.p->kernel.mpls = true;
	for (int n = 1; n <= edges; n++) {
		struct text link = textf("to%d", n),
			    subnet = textf("198.51.100.%d/30", 4 * n);
		struct text edge = textf("198.51.100.%d", 4 * n + 1),
			    hub = textf("198.51.100.%d", 4 * n + 2);

		net.pe[n] = sim_start(edge_yaml(n, keys, port));
		sim_cable(net.pe[n], "core0", textf("%s/30", edge.s).s, net.p,
			  link.s, textf("%s/30", hub.s).s);
		add_route(net.pe[n], subnet.s, NULL, "core0");
		add_route(net.pe[n], "192.0.2.0/24", hub.s, "core0");
		add_route(net.p, subnet.s, NULL, link.s);
		add_route(net.p, textf("192.0.2.%d", n).s, edge.s, link.s);
	}
}

void lone_prepare(struct node_pe *node)
{
	sim_cable(node, "eth1", "203.0.113.12", NULL, NULL, NULL);
	sim_cable(node, "eth2", "203.0.113.22", NULL, NULL, NULL);
	sim_cable(node, "core0", "198.51.100.5/30", NULL, NULL, NULL);
	add_route(node, "198.51.100.4/30", NULL, "core0");
	add_route(node, "192.0.2.0/24", "198.51.100.6", "core0");
	node->kernel.mpls = true;
}

void lone_inject(struct node_pe *node, enum lone_peer peer,
		 enum datagram_kind kind, struct cursor payload)
{
	static const char *const links[] = { "eth1", "eth2", "core0", "core0" };
	static const char *const sources[] = { "203.0.113.11", "203.0.113.21",
					       "198.51.100.6", "192.0.2.2" };
	struct addr source = address(sources[peer]);

	sim_inject(node, links[peer], kind, &source, payload);
}

/* A whole port has its control channel on eth4. */
struct node_pe *net_add_customer(int number, struct node_pe *edge,
				 const char *port, const char *yaml)
{
	struct node_pe *ce = sim_start(yaml);
	const struct service_config *service = ce->config->services.items;
	const struct port_config *config = service->gvpn->ports.items;
	struct text near = addr_text(config_control_peer(service, config)),
		    far = addr_text(config_control_address(service, config));
	bool apart = config->control_interface.s[0];

	sim_cable(edge, apart ? "eth4" : port, near.s, ce,
		  apart ? "eth4" : "eth1", far.s);
	net.ce[number] = ce;
	return ce;
}

struct gvpn *sim_vpn(struct node_pe *node)
{
	return list_first(&node->pe->gmpls->vpns, struct gvpn, link);
}

struct gvpn_port *sim_port(struct node_pe *node)
{
	return list_first(&sim_vpn(node)->ports, struct gvpn_port, of_vpn);
}

struct call *sim_call(struct node_pe *node, const char *to,
		      const char *bandwidth, const char *route)
{
	struct call_config config = { .route.items = &(struct port_id){} };
	struct text error;
	struct call *call;

	assert_string_equal(config_call_set(&config, "to", to).s, "");
	assert_string_equal(config_call_set(&config, "bandwidth", bandwidth).s,
			    "");
	if (route)
		assert_string_equal(config_call_set(&config, "route", route).s,
				    "");
	call = call_add(sim_vpn(node), &config, &error);
	assert_non_null(call);
	sim_settle();
	return call;
}

struct text call_state(const struct call *call)
{
	struct text detail;
	enum reason reason = call_verdict(call, &detail);

	return reason ? textf("%s: %s", reason_name(reason), detail.s) :
			textf("is up");
}

static void assert_idle(struct node_pe *node)
{
	assert_int_equal(node->pe->gmpls->n_crossings, 0);
	assert_int_equal(label_pool_used(node->pe->labels), 0);
	assert_int_equal(fake_count_objects(&node->kernel), 0);
	hash_for_each(struct link, link, &node->pe->links.by_index, by_index)
		assert_int_equal(link->reserved, 0);
	hash_for_each(struct gvpn_port, port, &node->pe->gmpls->ports, by_ppi) {
		assert_int_equal(port->reserved, 0);
		assert_int_equal(port->announced, port->config->bandwidth);
	}
}

void assert_network_idle(void)
{
	assert_idle(net.p);
	for (int n = 1; n <= SITES; n++)
		if (net.pe[n])
			assert_idle(net.pe[n]);
}
