// SPDX-License-Identifier: GPL-2.0
/* The provisioning models of RFC 6074, among whole edges. Router N is 192.0.2.N,
 * and 99 is the reflector.
 */

#include "harness/bgp_peer.h"

#define ROUTER "router-id: 192.0.2.%d\ncore: {interfaces: core0}\n"
#define CLIENT \
	ROUTER "bgp: {as: 65000, neighbors: 192.0.2.99}\nservices: [%s]\n"
#define LAN(keys) \
	"{name: lan, type: vpls, attachments: eth1, vpn-id: 65000:1, " keys "}"
#define VPLS LAN("discovery: bgp")
#define WIRE(names)                                                                        \
	"{name: w, type: vpws, attachments: eth1, vpn-id: 65000:1, discovery: bgp, " names \
	"}"
#define POOL(name, id, keys)                                                   \
	"{name: " name ", type: pool, vpn-id: 65000:1, pool-id: " id ", " keys \
	"}"
#define VLANS(range) "attachments: {port: eth1, vlans: " range "}"

static void start_reflector(void)
{
	sim_start(
		"router-id: 192.0.2.99\nbgp: {as: 65000, neighbors: {address: 192.0.2.0/24, route-reflector-client: on}}");
}

/* L2TP has to call again when it was too early. */
static void settle(void)
{
	sim_advance(SECONDS(sim_by_l2tp ? 20 : 5));
}

static struct node_pe *client(int number, const char *services)
{
	struct node_pe *node = sim_start(yamlf(CLIENT, number, services));

	settle();
	return node;
}

static void change(struct node_pe *node, const char *services)
{
	assert_null(sim_configure(node, yamlf(CLIENT,
					      node->config->router_id.bytes[3],
					      services)));
	settle();
}

static void count_session(void *count, const struct ldp_neighbor_info *info)
{
	*(int *)count += info->operational;
}

static void count_connection(void *count, const struct l2tp_peer_info *info)
{
	*(int *)count += info->established;
}

static int sessions(const struct node_pe *node)
{
	int count = 0;

	ldp_for_each_neighbor(node->pe->ldp, count_session, &count);
	l2tp_for_each_peer(node->pe->l2tp, count_connection, &count);
	return count;
}

static void test_mesh_grows_and_shrinks(void **state)
{
	struct node_pe *pe[22];
	unsigned int changes;

	start_reflector();
	for (int n = 1; n <= 20; n++)
		pe[n] = client(n, VPLS);
	changes = pe[1]->session_changes;
	pe[21] = client(21, VPLS);
	assert_int_equal(pe[1]->session_changes, changes + 1);
	for (int n = 1; n <= 21; n++) {
		struct buf others = {};

		for (int far = 1; far <= 21; far++)
			if (far != n)
				buf_printf(&others, "%s192.0.2.%d lan",
					   others.len ? ", " : "", far);
		assert_reach(pe[n], "lan", buf_string(&others));
		buf_free(&others);
	}

	change(pe[21], "");
	assert_int_equal(hash_count(&pe[1]->pe->pws), 19);
	assert_int_equal(sessions(pe[1]), 19);
}

static void test_a_change_leaves_pseudowires_alone(void **state)
{
	static const char *const services[][2] = {
		{ VPLS, LAN("discovery: bgp, ttl: 9") },
		{ LAN("signaling: bgp, ve-id: 1"),
		  LAN("signaling: bgp, ve-id: 1, ttl: 9") },
		{ WIRE("saii: 1"), WIRE("saii: 1, ttl: 9") },
		{ POOL("p", "1", VLANS("5-6")), POOL("p", "1", VLANS("4-7")) },
	};
	static const char *const others[] = { VPLS,
					      LAN("signaling: bgp, ve-id: 2"),
					      WIRE("saii: 2, taii: 1"),
					      POOL("p", "2", VLANS("1")) };

	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		struct node_pe *a, *b;

		start_reflector();
		a = client(1, services[i][0]);
		b = client(2, others[i]);
		assert_contains(sim_reach(b, b->config->services.items->name.s),
				"192.0.2.1");
		a->pw_changes = b->pw_changes = 0;
		change(a, services[i][1]);
		change(a, services[i][1]);
		assert_int_equal(a->pw_changes + b->pw_changes, 0);
		assert_restarts_go_unnoticed();
		sim_stop_all();
	}
}

static void test_targets_and_vpn_ids(void **state)
{
	struct node_pe *a, *b, *c, *d;

	start_reflector();
	a = client(1, LAN("discovery: bgp, route-targets: [65000:7, 65000:8]"));
	b = client(2, LAN("discovery: bgp, route-targets: 65000:7"));
	c = client(3, LAN("discovery: bgp, route-targets: 65000:8"));
	d = client(
		4,
		"{name: lan, type: vpls, vpn-id: 65000:2, discovery: bgp, route-targets: 65000:7}");
	assert_reach(a, "lan", "192.0.2.2 lan, 192.0.2.3 lan");
	assert_reach(b, "lan", "192.0.2.1 lan");
	assert_int_equal(sessions(c), 1);
	assert_int_equal(sessions(d), 0);
}

static void test_peer_known_twice(void **state)
{
	static const char *const forms[] = { "addresses", "target", "none" };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(forms); i++) {
		struct node_pe *a, *b;

		start_reflector();
		a = client(
			1,
			textf(LAN("discovery: bgp, peers: {address: 192.0.2.2, identifiers: %s}"),
			      forms[i / 2])
				.s);
		b = client(
			2,
			i & 1 ? VPLS :
				LAN("peers: {address: 192.0.2.1, identifiers: target}"));
		assert_reach(a, "lan", "192.0.2.2 lan");
		assert_reach(b, "lan", "192.0.2.1 lan");
		assert_int_equal(hash_count(&a->pe->pws), 1);
		sim_stop_all();
	}
}

static void test_single_sided(void **state)
{
	struct node_pe *a, *b, *c;

	start_reflector();
	a = client(1, WIRE("saii: 1, taii: 2"));
	assert_state(a, "w", "not-discovered");
	b = client(2, WIRE("saii: 2"));
	c = client(3, WIRE("saii: 3, taii: 2"));
	assert_reach(a, "w", "192.0.2.2 w");
	assert_detail(c, "w", "different PE");
	assert_restarts_go_unnoticed();

	change(c, WIRE("saii: 2"));
	change(b, "");
	assert_reach(a, "w", "192.0.2.3 w");
	assert_reach(c, "w", "192.0.2.1 w");

	change(c, "");
	change(a,
	       WIRE("saii: 1, taii: 2") ", {name: v, type: vpws, attachments: eth2, vpn-id: 65000:1, discovery: bgp, saii: 2}");
	assert_reach(a, "w", "192.0.2.1 v");
	assert_reach(a, "v", "192.0.2.1 w");
	assert_restarts_go_unnoticed();
	fake_set_carrier(&a->kernel, "eth2", false);
	sim_settle();
	assert_state(a, "w", "remote-fault");
}

static uint32_t vlan_of(struct node_pe *node, const char *wire)
{
	return sim_service(node, wire)->circuits.items->vlan;
}

static void test_pools(void **state)
{
	struct node_pe *a, *b, *c;

	start_reflector();
	a = client(
		1,
		POOL("p", "1", "attachments: [{port: eth1, vlans: 10-11}, {port: eth1, vlan: 44, remote-pool: 4}]") "," POOL(
			"q", "2", "attachments: [eth2, eth3, eth4]"));
	b = client(2, POOL("p", "3", VLANS("1-9")));
	c = client(3, POOL("p", "4", VLANS("1-9")));
	assert_reach(a, "p", "192.0.2.1 q+1, 192.0.2.2 p+1, 192.0.2.3 p+1");
	assert_reach(b, "p", "192.0.2.1 p+3, 192.0.2.1 q+3, 192.0.2.3 p+3");
	assert_restarts_go_unnoticed();
	assert_int_equal(vlan_of(a, "p+3"), 11);
	assert_int_equal(vlan_of(a, "p+4"), 44);

	/* The pinned circuit is free, but not for pool 5. */
	change(c, POOL("p", "5", VLANS("1-9")));
	assert_state(a, "p+5", "pool-exhausted");
	assert_detail(c, "p+1",
		      sim_by_l2tp ? "no facilities for now" :
				    "No Label Resources");
	assert_reach(c, "p", "192.0.2.1 q+5, 192.0.2.2 p+5");
	change(b, "");
	assert_reach(c, "p", "192.0.2.1 p+5, 192.0.2.1 q+5");
	assert_null(fake_link(&a->kernel, "p+3"));
}

static void test_pool_keeps_its_circuits_over_a_flap(void **state)
{
	struct node_pe *a;

	start_reflector();
	a = client(1, POOL("p", "1", VLANS("1-9")));
	client(3, POOL("p", "3", VLANS("1-9")));
	client(2, POOL("p", "2", VLANS("1-9")));
	sim_cut();
	sim_advance(SECONDS(20));
	assert_restarts_go_unnoticed();
	assert_reach(a, "p", "192.0.2.2 p+1, 192.0.2.3 p+1");
	assert_int_equal(vlan_of(a, "p+3"), 1);
	assert_int_equal(vlan_of(a, "p+2"), 2);
}

static void test_duplicate_pool(void **state)
{
	struct node_pe *a, *twin;

	start_reflector();
	a = client(1, POOL("p", "1", VLANS("1-9")));
	client(2, POOL("p", "2", VLANS("1-9")));
	twin = client(3, POOL("p", "2",
			      VLANS("1-9") ", route-distinguisher: 65000:3"));
	assert_reach(a, "p", "192.0.2.2 p+1");
	assert_detail(twin, "p+1", "different PE");
}

static void test_hub_and_spoke(void **state)
{
	static const char spoke[] = POOL(
		"p", "%d",
		VLANS("1-9") ", import-targets: 65000:11, export-targets: 65000:12");
	struct node_pe *hub, *b;

	start_reflector();
	hub = client(
		1,
		POOL("p", "1",
		     VLANS("1-9") ", import-targets: 65000:12, export-targets: 65000:11"));
	b = client(2, textf(spoke, 2).s);
	client(3, textf(spoke, 3).s);
	assert_reach(hub, "p", "192.0.2.2 p+1, 192.0.2.3 p+1");
	assert_reach(b, "p", "192.0.2.1 p+2");
	assert_int_equal(peer_info(b, 99).received, 1);
}

#define N_PE(list) \
	"{name: lan, type: splice, vpn-id: 65000:1, u-pes: [" list "]}"

static struct node_pe *u_pe(int number, int n_pe)
{
	return sim_start(yamlf(ROUTER "services: [" LAN("n-pe: 192.0.2.%d") "]",
			       number, n_pe));
}

/* RFC 6074, section 3.5: A to D are 1 to 4, E and F are 5 and 6. 7 is plain. */
static void test_distributed_vpls(void **state)
{
	struct node_pe *a = u_pe(1, 5), *b = u_pe(2, 5), *d = u_pe(4, 6), *e,
		       *f, *plain;

	start_reflector();
	u_pe(3, 6);
	e = client(5, N_PE("192.0.2.1, 192.0.2.2"));
	f = client(6, N_PE("192.0.2.3, 192.0.2.4"));
	assert_reach(a, "lan", "192.0.2.2 lan, 192.0.2.3 lan, 192.0.2.4 lan");
	/* Three to each U-PE, and four to the other N-PE. */
	assert_int_equal(hash_count(&e->pe->pws), 10);

	plain = client(7, VPLS);
	assert_restarts_go_unnoticed();
	assert_reach(
		plain, "lan",
		"192.0.2.1 lan, 192.0.2.2 lan, 192.0.2.3 lan, 192.0.2.4 lan");
	assert_reach(
		d, "lan",
		"192.0.2.1 lan, 192.0.2.2 lan, 192.0.2.3 lan, 192.0.2.7 lan");
	assert_int_equal(sessions(a), 1);

	change(f, N_PE("192.0.2.4"));
	assert_reach(b, "lan", "192.0.2.1 lan, 192.0.2.4 lan, 192.0.2.7 lan");
	assert_int_equal(hash_count(&b->pe->pws), 3);
	sim_stop(d);
	sim_advance(SECONDS(1));
	assert_reach(plain, "lan", "192.0.2.1 lan, 192.0.2.2 lan");
}

static struct node_pe *border(int number, int as, int inside, int across,
			      int far_as)
{
	return sim_start(yamlf(
		ROUTER
		"bgp: {as: %d, neighbors: [{address: 192.0.2.%d, next-hop-self: on},"
		"{address: 192.0.2.%d, as: %d, next-hop-self: on}]}\n"
		"services: [{name: border, type: splice, discovery: bgp}]",
		number, as, inside, across, far_as));
}

static struct node_pe *behind_borders(int number, int as, int first,
				      const char *service)
{
	return sim_start(yamlf(
		ROUTER
		"bgp: {as: %d, neighbors: [192.0.2.%d, 192.0.2.%d]}\nservices: [%s]",
		number, as, first, first + 1, service));
}

/* The pairs are 11-22 and 12-21, so the two edges prefer different ones. */
static void test_border_routers(void **state)
{
	static const char *const services[][2] = {
		{ VPLS, VPLS },
		{ WIRE("saii: 1, taii: 2"), WIRE("saii: 2") },
		{ WIRE("saii: 1"), WIRE("saii: 2, taii: 1") },
		{ POOL("p", "1", VLANS("1")), POOL("p", "2", VLANS("1")) },
	};

	for (size_t i = 0; i < 2 * ARRAY_SIZE(services); i++) {
		struct node_pe *a = behind_borders(1, 65001, 11,
						   services[i / 2][0]),
			       *b = behind_borders(2, 65002, 21,
						   services[i / 2][1]);
		struct node_pe *near[] = { border(11, 65001, 1, 22, 65002),
					   border(12, 65001, 1, 21, 65002) };
		const char *name = a->config->services.items->name.s;

		border(21, 65002, 2, 12, 65001);
		border(22, 65002, 2, 11, 65001);
		sim_advance(SECONDS(10));
		assert_contains(sim_reach(a, name), "192.0.2.2 ");
		assert_contains(sim_reach(b, name), "192.0.2.1 ");
		assert_int_equal(hash_count(&near[0]->pe->pws) +
					 hash_count(&near[1]->pe->pws),
				 2);

		assert_single_restarts_go_unnoticed();
		sim_stop(near[i & 1]);
		sim_advance(SECONDS(10));
		assert_contains(sim_reach(a, name), "192.0.2.2 ");
		assert_contains(sim_reach(b, name), "192.0.2.1 ");
		sim_stop(b);
		sim_advance(SECONDS(1));
		assert_int_equal(label_pool_used(near[!(i & 1)]->pe->labels),
				 0);
		sim_stop_all();
	}
}

static void test_label_blocks_between_edges(void **state)
{
	struct node_pe *a, *b, *c;

	start_reflector();
	a = client(1, LAN("signaling: bgp, ve-id: 1"));
	b = client(2, LAN("signaling: bgp, ve-id: 65535"));
	c = client(3, LAN("signaling: bgp, ve-id: 9, control-word: off"));
	assert_reach(a, "lan", "192.0.2.2 lan, 192.0.2.3 lan");
	assert_reach(b, "lan", "192.0.2.1 lan, 192.0.2.3 lan");
	assert_int_equal(sessions(a), 0);
	assert_restarts_go_unnoticed();

	change(a, VPLS);
	change(c, VPLS);
	assert_reach(a, "lan", "192.0.2.3 lan");
	assert_reach(b, "lan", "");
	assert_int_equal(label_pool_used(a->pe->labels), 1);
}

static int by_l2tp(void **state)
{
	sim_by_l2tp = true;
	return 0;
}

#define BOTH_WAYS(test)                                             \
	SIMULATED(test),                                            \
	{                                                           \
#test "_by_l2tp", test, by_l2tp, sim_teardown, NULL \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BOTH_WAYS(test_mesh_grows_and_shrinks),
		SIMULATED(test_a_change_leaves_pseudowires_alone),
		BOTH_WAYS(test_targets_and_vpn_ids),
		BOTH_WAYS(test_peer_known_twice),
		BOTH_WAYS(test_single_sided),
		BOTH_WAYS(test_pools),
		BOTH_WAYS(test_pool_keeps_its_circuits_over_a_flap),
		BOTH_WAYS(test_duplicate_pool),
		BOTH_WAYS(test_hub_and_spoke),
		BOTH_WAYS(test_distributed_vpls),
		BOTH_WAYS(test_border_routers),
		SIMULATED(test_label_blocks_between_edges),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
