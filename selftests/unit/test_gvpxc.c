// SPDX-License-Identifier: GPL-2.0
/* A cross-connect in the network of sim_gmpls.h. Its customers' OSPF is our own,
 * and can say anything. selftests/gvpxc.py has FRR in its place.
 */

#include "harness/sim_gmpls.h"

#define NODE 0xcb0071c8
#define XC "type: gvpxc, ospf: {router-id: 203.0.113.200, lsa-limit: 400}"
#define ID(n) (0xcb007100U + (n))

static struct router {
	struct ospf ospf;
	struct ospf_link link;
	struct datagram_socket socket;
	struct node_pe *node;
	int number;
} routers[1 + SITES];

static void send_packet(struct ospf_link *link, struct cursor packet)
{
	struct router *router = container_of(link, struct router, link);
	struct buf copy = {};

	buf_put(&copy, packet.at, packet.left);
	if (router->number == 1)
		corpus_step("ospf", STEP_DATAGRAM, LONE_CE1, &copy);
	buf_free(&copy);
	router->node->gmpls.io.send(
		&router->socket,
		&(struct datagram){ addr_from_u32(ID(10 * router->number + 1)),
				    addr_from_u32(OSPF_ALL_ROUTERS), 1,
				    packet });
}

static void on_packet(struct datagram_socket *socket, const struct addr *source,
		      struct cursor packet)
{
	ospf_input(&container_of(socket, struct router, socket)->link, packet);
}

static void on_adjacency(struct ospf_link *link, const char *why)
{
}

static void on_lsa(struct ospf *ospf, const struct lsa_key *key)
{
}

static bool is_ours(const struct ospf *ospf, const struct lsa_key *key)
{
	return key->router ==
	       ID(container_of(ospf, struct router, ospf)->number);
}

static void start_router(int n)
{
	static const struct ospf_user user = { send_packet, on_adjacency,
					       on_lsa, is_ours };
	static const struct ospf_config config = { .hello_interval = 10,
						   .dead_interval = 40,
						   .lsa_limit = 9999 };
	struct router *router = &routers[n];
	struct node_pe *node = net.ce[n];

	*router = (struct router){
		.ospf = { &user, &config, &node->pe->timers,
			  .now = node->pe->now },
		.link = { .own_id = ID(n), .mtu = 9000 },
		.socket = { { fake_link(&node->kernel, "eth1")->ifindex,
			      DATAGRAM_OSPF, AF_INET },
			    .input = on_packet },
		.node = node,
		.number = n,
	};
	node->gmpls.io.open(&node->gmpls.io, &router->socket);
	ospf_start(&router->ospf);
	ospf_link_start(&router->ospf, &router->link);
}

static void stop_router(struct router *router)
{
	if (!router->node)
		return;
	ospf_link_stop(&router->link, "");
	ospf_stop(&router->ospf);
	router->node->gmpls.io.close(&router->socket);
	router->node = NULL;
}

static int teardown(void **state)
{
	for (int n = 1; n <= SITES; n++)
		stop_router(&routers[n]);
	return sim_teardown(state);
}

static void start(const char *keys)
{
	net_start(SITES, textf(XC "%s", keys).s, "");
	for (int n = 1; n <= SITES; n++) {
		net_add_customer(n, net.pe[n], "eth1",
				 customer_yaml(n, "", ""));
		start_router(n);
	}
	sim_advance(SECONDS(30));
}

static const struct lsa *lsa_at(int n, uint32_t type, uint32_t id,
				uint32_t router)
{
	struct lsa_key key = { type, id, router };
	const struct lsa *lsa = hash_find(&routers[n].ospf.lsas, &key,
					  sizeof(key), struct lsa, hash);

	return lsa && lsa_age(&routers[n].ospf, lsa) < LSA_MAX_AGE ? lsa : NULL;
}

static size_t count_from(int n, uint32_t router)
{
	size_t count = 0;

	hash_for_each(struct lsa, lsa, &routers[n].ospf.lsas, hash)
		count += lsa->header.key.router == router &&
			 lsa_age(&routers[n].ospf, lsa) < LSA_MAX_AGE;
	return count;
}

#define P2P(n) "cb00710" #n "cb0071.. 01 00 ffff"
#define assert_node(n, hex) \
	assert_bytes(lsa_body(lsa_at(n, LSA_ROUTER, NODE, NODE)), hex)

static int leader(void)
{
	int found = 0;

	for (int n = 1; n <= SITES; n++) {
		if (net.pe[n]->pe && sim_vpn(net.pe[n])->gvsi->leads) {
			assert_int_equal(found, 0);
			found = n;
		}
	}
	return found;
}

/* The router at @n speaks for one behind it too. */
static void advertise(int n, uint32_t from, uint32_t to, uint64_t unreserved)
{
	struct te_link link = { .id = to,
				.local.addr = addr_from_u32(from + 100),
				.unreserved = unreserved };
	struct buf body = {};

	te_link_encode(&body, &link);
	ospf_wish(&routers[n].ospf,
		  &(struct lsa_key){ LSA_OPAQUE_AREA,
				     OPAQUE_TE << 24 | (to & 0xff), from },
		  cursor_of(body.data, body.len));
	buf_free(&body);
}

static void test_the_customer_sees_one_node(void **state)
{
	start("");
	for (int n = 1; n <= SITES; n++) {
		assert_int_equal(routers[n].link.neighbor, NODE);
		assert_node(n, "0000 0003" P2P(1) P2P(2) P2P(3));
		/* That, its address and its links, and no share. */
		assert_int_equal(hash_count(&routers[n].ospf.lsas), 5);
	}
	assert_true(leader());

	/* They are refreshed. */
	sim_advance(SECONDS(4000));
	assert_int_equal(count_from(1, NODE), 5);
}

static void test_te_link_bytes(void **state)
{
	struct buf body = {};

	te_link_encode(&body, &(struct te_link){
				      .id = ID(1),
				      .local.index = 8,
				      .remote.index = 7,
				      .bandwidth = 12500000,
				      .unreserved = 1250000,
				      .descriptor = { GMPLS_PSC, GMPLS_PACKET,
						      1500, 1250000 } });
#define EIGHT(x) x x x x x x x x
	assert_bytes(
		cursor_of(body.data, body.len),
		"0002[0001[01]000000 0002[cb007101] 000b[00000008 00000007] 0005[00000001]"
		"0006[4b3ebc20] 0007[4b3ebc20] 0008[" EIGHT(
			"49989680") "]"
				    "000f[01 01 0000" EIGHT(
					    "49989680") "447a0000 05dc 0000]]");
	buf_free(&body);
}

static void test_lsas_flood_across(void **state)
{
	start("");
	sim_gmpls_loss = 20;
	for (uint32_t i = 0; i < 300; i++)
		ospf_wish(&routers[1].ospf,
			  &(struct lsa_key){ LSA_EXTERNAL, i, ID(1) },
			  cursor_of("0123456789abcdef", 16));
	sim_advance(SECONDS(200));
	sim_gmpls_loss = 0;
	sim_advance(SECONDS(60));
	assert_int_equal(count_from(3, ID(1)), 300);

	/* One that comes late gets them by the exchange. */
	stop_router(&routers[2]);
	start_router(2);
	sim_advance(SECONDS(20));
	assert_int_equal(count_from(2, ID(1)), 300);
	ospf_unwish(&routers[1].ospf);
	sim_advance(SECONDS(30));
	assert_int_equal(hash_count(&routers[2].ospf.lsas), 5);
}

static void test_a_customer_cannot_fill_or_fool_the_node(void **state)
{
	start("");
	for (uint32_t i = 0; i < 1000; i++)
		ospf_wish(&routers[1].ospf,
			  &(struct lsa_key){ LSA_EXTERNAL, i, ID(1) },
			  cursor_of("0123456789abcdef", 16));
	sim_advance(SECONDS(60));
	assert_int_equal(hash_count(&sim_vpn(net.pe[1])->gvsi->ospf.lsas), 400);
	assert_true(sim_vpn(net.pe[1])->gvsi->ospf.overflows);
	assert_call(sim_call(net.ce[2], "203.0.113.3", NULL, NULL), "is up");

	/* It forges a share that would make another lead, and the node's own LSA. */
	routers[2].link.internal = true;
	ospf_wish(&routers[2].ospf,
		  &(struct lsa_key){ LSA_OPAQUE_AREA,
				     (uint32_t)OPAQUE_SHARE << 24,
				     sim_vpn(net.pe[1])->gvsi->number },
		  cursor_of("\x80\0\0\4\0\0\0\1", 8));
	ospf_wish(&routers[2].ospf, &(struct lsa_key){ LSA_ROUTER, NODE, NODE },
		  cursor_of("\0\0\0\0", 4));
	sim_advance(SECONDS(20));
	assert_true(leader());
	ospf_unwish(&routers[2].ospf);
	sim_advance(SECONDS(20));
	assert_node(3, "0000 0003" P2P(1) P2P(2) P2P(3));
}

static void test_another_gvsi_takes_the_lead(void **state)
{
	int first, other;

	start("");
	first = leader();
	other = first % SITES + 1;
	sim_kill(net.pe[first]);
	sim_advance(SECONDS(50));
	assert_true(leader());
	assert_int_equal(count_from(other, NODE), 4);
	sim_revive(net.pe[first], NULL);
	sim_advance(SECONDS(60));
	assert_int_equal(leader(), first);
	assert_node(other, "0000 0003" P2P(1) P2P(2) P2P(3));
	assert_int_equal(count_from(other, NODE), 5);
}

/* Where a call from ce[1] leaves the node. */
static int egress_of(const char *to, const char *bandwidth, const char *route)
{
	uint64_t before[] = { 0, 0, sim_port(net.ce[2])->requests,
			      sim_port(net.ce[3])->requests };

	call_free(sim_call(net.ce[1], to, bandwidth, route));
	sim_settle();
	for (int n = 2; n <= SITES; n++)
		if (sim_port(net.ce[n])->requests > before[n])
			return n;
	return 0;
}

static void test_the_egress_is_found(void **state)
{
	start("");
	assert_int_equal(egress_of("203.0.113.21", NULL, NULL), 2);
	assert_int_equal(egress_of("203.0.113.3", NULL, NULL), 3);
	assert_int_equal(egress_of("203.0.113.50", NULL, NULL), 0);
	assert_int_equal(egress_of("203.0.113.50", NULL, "203.0.113.21"), 2);
	assert_int_equal(egress_of("203.0.113.50", NULL, "203.0.113.32"), 3);

	/* Router 50 is right behind 2 on a thin link, and two hops behind 3. */
	advertise(2, ID(2), ID(50), 2000000);
	advertise(3, ID(3), ID(40), 100000000);
	advertise(3, ID(40), ID(50), 100000000);
	advertise(3, ID(50), ID(40), 100000000);
	sim_advance(SECONDS(20));
	assert_int_equal(egress_of("203.0.113.50", "10M", NULL), 2);
	assert_int_equal(egress_of("203.0.113.150", "20M", NULL), 3);
	assert_int_equal(egress_of("203.0.113.50", "900M", NULL), 0);

	/* The route targets hold here too. */
	sim_configure(net.pe[2], edge_yaml(2, XC, "export-targets: '65000:2'"));
	sim_advance(SECONDS(5));
	assert_int_equal(egress_of("203.0.113.50", "10M", NULL), 3);
	assert_int_equal(egress_of("203.0.113.2", "10M", NULL), 0);
}

static const char *trunks(void)
{
	static struct buf text;

	text.len = 0;
	list_for_each(struct trunk, trunk, &sim_vpn(net.pe[1])->trunks, of_vpn)
		if (trunk_is_up(trunk))
			buf_printf(&text, "%s/%s ",
				   bandwidth_text(trunk->reserved).s,
				   bandwidth_text(trunk->bandwidth).s);
	return buf_string(&text);
}

static void test_trunks_are_made_and_reused(void **state)
{
	struct call *first;

	start("");
	first = sim_call(net.ce[1], "203.0.113.21", "60M", NULL);
	sim_call(net.ce[1], "203.0.113.21", "40M", NULL);
	assert_string_equal(trunks(), "100M/100M ");
	sim_call(net.ce[1], "203.0.113.21", "120M", NULL);
	assert_string_equal(trunks(), "100M/100M 120M/200M ");
	assert_int_equal(net.p->pe->gmpls->n_crossings, 2);

	/* One for another payload will not do. */
	call_free(first);
	list_for_each(struct trunk, trunk, &sim_vpn(net.pe[1])->trunks, of_vpn)
		trunk->gpid = GPID_BRIDGING;
	sim_call(net.ce[1], "203.0.113.21", "5M", NULL);
	assert_string_equal(trunks(), "40M/100M 120M/200M 5M/100M ");

	calls_configure(sim_vpn(net.ce[1]), false);
	sim_advance(SECONDS(9));
	assert_string_equal(trunks(), "0/100M 0/200M 0/100M ");
	sim_advance(SECONDS(1));
	assert_network_idle();
}

/* Each circuit gets a trunk of its own. The port has 1G, and there are two other
 * GVSIs.
 */
static void test_trunks_cannot_hoard_the_core(void **state)
{
	start(", trunk-bandwidth: 900M");
	for (int i = 0; i < 6; i++) {
		assert_call(sim_call(net.ce[1], "203.0.113.21", "1M", NULL),
			    i < 5 ? "is up" : "(1/2)");
		list_for_each(struct trunk, trunk, &sim_vpn(net.pe[1])->trunks,
			      of_vpn)
			trunk->gpid = GPID_BRIDGING;
	}
	assert_string_equal(trunks(),
			    "1M/900M 1M/900M 1M/900M 1M/900M 1M/200M ");
}

static void test_a_configured_trunk(void **state)
{
	static const char keys[] = XC
		", trunks: [{to: 192.0.2.2, bandwidth: 50M, route: [192.0.2.11]}]";
	struct call *call;

	start("");
	sim_configure(net.pe[1], edge_yaml(1, keys, ""));
	sim_advance(SECONDS(100));
	assert_string_equal(trunks(), "0/50M ");
	call = sim_call(net.ce[1], "203.0.113.21", NULL, NULL);
	sim_configure(net.pe[1], edge_yaml(1, keys, "circuit-limit: 5"));
	sim_settle();
	assert_string_equal(trunks(), "10M/50M ");

	fake_set_carrier(&net.p->kernel, "to2", false);
	sim_settle();
	assert_call(call, "(24/5)");
	fake_set_carrier(&net.p->kernel, "to2", true);
	sim_advance(SECONDS(30));
	assert_call(call, "is up");
	assert_contains(trunks(), "/50M ");
}

#define TEST(name) cmocka_unit_test_teardown(name, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_the_customer_sees_one_node),
		TEST(test_te_link_bytes),
		TEST(test_lsas_flood_across),
		TEST(test_a_customer_cannot_fill_or_fool_the_node),
		TEST(test_another_gvsi_takes_the_lead),
		TEST(test_the_egress_is_found),
		TEST(test_trunks_are_made_and_reused),
		TEST(test_trunks_cannot_hoard_the_core),
		TEST(test_a_configured_trunk),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
