// SPDX-License-Identifier: GPL-2.0
/* Circuits that customers ask for, in the network of sim_gmpls.h. */

#include "harness/sim_gmpls.h"

#define WHOLE "channel: port, control-interface: eth4"
#define TO(n) "circuits: [{name: far, to: 203.0.113." #n "1}]"

static void start(int sites, const char *keys, const char *port)
{
	net_start(sites, keys, port);
	for (int n = 1; n <= sites; n++)
		net_add_customer(n, net.pe[n], "eth1",
				 customer_yaml(n, "", port));
	sim_settle();
}

static struct call *first_call(struct node_pe *ce)
{
	return list_first(&sim_vpn(ce)->calls, struct call, of_vpn);
}

static void release(struct call *call)
{
	call_free(call);
	sim_settle();
}

static uint64_t policed(const struct node_pe *node)
{
	uint64_t sum = 0;

	for_each_slot(rule, node->kernel.policers)
		sum += rule->value;
	return 8 * sum;
}

static const struct pw_spec *sending(const struct node_pe *node)
{
	for_each_slot(pw, node->kernel.pws)
		if (pw->enabled &&
		    pw->remote_label == list_first(&node->pe->gmpls->crossings,
						   struct crossing, link)
						->ends[DOWNSTREAM]
						.remote_label)
			return pw;
	return NULL;
}

/* The label with which a frame from pe[1] comes out of p. */
static uint32_t label_behind_p(void)
{
	assert_non_null(sending(net.pe[1]));
	for_each_slot(rule, net.p->kernel.transits)
		if (rule->label == sending(net.pe[1])->remote_label)
			return (uint32_t)rule->value;
	return 0;
}

static void test_each_channel_and_identifier(void **state)
{
	static const char *const channels[] = { "channel: vlan",
						"channel: label", WHOLE };
	static const char *const forms[] = {
		"203.0.113.", "7@203.0.113.", "2001:db8:ce::", "9@2001:db8:ce::"
	};

	for (size_t i = 0; i < ARRAY_SIZE(channels) * ARRAY_SIZE(forms); i++) {
		const char *form = forms[i % ARRAY_SIZE(forms)];
		struct call *call;

		net_start(2, "", "");
		for (int n = 1; n <= 2; n++) {
			struct text port =
				textf("%s, cpi: '%s%d1', vpn-ppi: '%s%d2'",
				      channels[i / ARRAY_SIZE(forms)], form, n,
				      form, n);

			sim_configure(net.pe[n], edge_yaml(n, "", port.s));
			net_add_customer(n, net.pe[n], "eth1",
					 customer_yaml(n, "", port.s));
		}
		sim_settle();
		call = sim_call(net.ce[1], textf("%s21", form).s, "30M", NULL);
		assert_call(call, "is up");
		assert_string_equal(
			port_id_text(&first_call(net.ce[2])->config.to).s,
			textf("%s11", form).s);
		assert_int_equal(policed(net.pe[1]), 30000000);
		assert_int_equal(policed(net.pe[2]), 30000000);
		assert_int_equal(label_behind_p(),
				 list_first(&net.pe[2]->pe->gmpls->crossings,
					    struct crossing, link)
					 ->ends[UPSTREAM]
					 .local_label);

		sim_advance(SECONDS(400));
		assert_int_equal(net.ce[1]->circuit_changes, 1);
		release(call);
		assert_null(first_call(net.ce[2]));
		assert_network_idle();
		sim_teardown(state);
	}
}

static void test_provider_identifiers_of_each_form(void **state)
{
	static const char *const forms[] = { "198.51.100.20", "5@198.51.100.20",
					     "2001:db8::", "5@2001:db8::" };

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		start(2, "", "");
		for (int n = 1; n <= 2; n++)
			sim_configure(
				net.pe[n],
				edge_yaml(n, "",
					  textf("ppi: '%s%d'", forms[i], n).s));
		sim_settle();
		assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL),
			    "is up");
		assert_string_equal(
			port_id_text(&list_first(&net.p->pe->gmpls->crossings,
						 struct crossing, link)
					      ->from)
				.s,
			textf("%s1", forms[i]).s);
		sim_teardown(state);
	}
}

static void test_one_port_holds_several_circuits(void **state)
{
	start(3, "", "bandwidth: 100M");
	assert_call(sim_call(net.ce[1], "203.0.113.21", "60M", NULL), "is up");
	assert_call(sim_call(net.ce[3], "203.0.113.11", "30M", NULL), "is up");
	assert_int_equal(sim_port(net.pe[1])->circuits, 2);

	/* The far edge refuses the first, and the near one the second. */
	assert_call(
		sim_call(net.ce[3], "203.0.113.21", "50M", NULL),
		"203.0.113.32 reports: Requested bandwidth unavailable (1/2)");
	sim_configure(net.ce[1], customer_yaml(1, "", ""));
	assert_call(sim_call(net.ce[1], "203.0.113.21", "11M", NULL), "(1/2)");
	assert_contains(sim_port(net.pe[1])->last_refusal.s,
			"eth1 has 10M free, and not 11M");
}

static void test_hub_and_spoke(void **state)
{
	static const char spoke[] =
		"import-targets: '65000:1', export-targets: '65000:2'";
	struct call *call;

	start(3, "", "");
	call = sim_call(net.ce[2], "203.0.113.31", NULL, NULL);
	assert_call(call, "is up");

	sim_configure(net.pe[1], edge_yaml(1, "", "import-targets: '65000:2'"));
	sim_configure(net.pe[2], edge_yaml(2, "", spoke));
	sim_configure(net.pe[3], edge_yaml(3, "", spoke));
	sim_advance(SECONDS(5));
	assert_call(call, "No route available toward destination (24/5)");
	assert_call(sim_call(net.ce[2], "203.0.113.11", NULL, NULL), "is up");
	assert_call(sim_call(net.ce[1], "203.0.113.31", NULL, NULL), "is up");
}

static void test_the_far_edge_checks_too(void **state)
{
	start(2, "", "");
	sim_configure(net.pe[2], edge_yaml(2, "", "import-targets: '65000:9'"));
	sim_settle();
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL),
		    "Policy Control Failure (2/0)");
	assert_network_idle();
}

static const char *two_vpns(int n)
{
	return yamlf(
		"router-id: 192.0.2.%d\ncore: {interfaces: core0}\nldp: {enabled: false}\n"
		"bgp: {as: 65000, neighbors: 192.0.2.11}\nservices:\n"
		"- {name: acme, type: gvpw, vpn-id: '65000:1', ports: [&port {port: eth1,"
		" cpi: 203.0.113.%d1, vpn-ppi: 203.0.113.%d2}]}\n"
		"- {name: zeta, type: gvpw, vpn-id: '65000:2', ports: [{<<: *port, port: eth2}]}",
		n, n, n);
}

static void test_two_vpns_with_the_same_addresses(void **state)
{
	start(3, "", "");
	for (int n = 1; n <= 2; n++) {
		sim_configure(net.pe[n], two_vpns(n));
		net_add_customer(SITES + n, net.pe[n], "eth2",
				 customer_yaml(n, "", ""));
	}
	sim_settle();
	sim_vpn(net.ce[SITES + 1])->last_tunnel =
		sim_vpn(net.ce[1])->last_tunnel;
	assert_call(sim_call(net.ce[SITES + 1], "203.0.113.21", NULL, NULL),
		    "is up");
	assert_non_null(first_call(net.ce[SITES + 2]));
	assert_null(first_call(net.ce[2]));
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL), "is up");
	assert_call(sim_call(net.ce[SITES + 1], "203.0.113.31", NULL, NULL),
		    "(24/5)");
}

static void test_two_ports_of_one_edge(void **state)
{
	static const char *const channels[] = { "vlan", "label" };

	for (size_t i = 0; i < ARRAY_SIZE(channels); i++) {
		struct text port = textf("channel: %s", channels[i]);

		start(1, "", port.s);
		sim_configure(
			net.pe[1],
			edge_yaml(
				1,
				textf("ports: [{%s, port: eth1, cpi: 203.0.113.11, vpn-ppi: 203.0.113.12},"
				      "{%s, port: eth2, cpi: 203.0.113.21, vpn-ppi: 203.0.113.22}]",
				      port.s, port.s)
					.s,
				""));
		net_add_customer(2, net.pe[1], "eth2",
				 customer_yaml(2, "", port.s));
		sim_settle();
		assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL),
			    "is up");
		assert_int_equal(policed(net.pe[1]), 20000000);
		assert_int_equal(net.p->pe->gmpls->n_crossings, 0);
		release(first_call(net.ce[1]));
		assert_network_idle();
		sim_teardown(state);
	}
}

static void test_channels_must_match(void **state)
{
	start(2, "", "");
	sim_configure(net.pe[2], edge_yaml(2, "", "channel: label"));
	sim_settle();
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL),
		    "Switching Type (24/12)");
	assert_contains(sim_port(net.pe[1])->last_refusal.s,
			"eth1 switches 'vlan', and 203.0.113.21 'label'");
	assert_call(sim_call(net.ce[2], "203.0.113.11", NULL, NULL),
		    "Switching Type (24/12)");
}

static void test_a_dead_customer_frees_its_bandwidth(void **state)
{
	for (int dead = 1; dead <= 2; dead++) {
		start(2, "", "");
		assert_call(sim_call(net.ce[1], "203.0.113.21", "400M", NULL),
			    "is up");
		sim_advance(SECONDS(10));
		sim_kill(net.ce[dead]);
		sim_advance(SECONDS(7));
		assert_int_equal(policed(net.pe[3 - dead]), 400000000);
		sim_advance(SECONDS(4));
		assert_int_equal(policed(net.pe[3 - dead]), 0);
		if (dead == 2)
			release(first_call(net.ce[1]));
		assert_network_idle();
		sim_teardown(state);
	}
}

static void test_state_is_soft_without_hellos(void **state)
{
	start(2, "", "");
	sim_configure(net.pe[1], yamlf("rsvp: {hello-interval: 0}\n%s",
				       strdupa(edge_yaml(1, "", ""))));
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL), "is up");
	sim_kill(net.ce[1]);
	sim_advance(SECONDS(157));
	assert_int_equal(sim_port(net.pe[1])->circuits, 1);
	sim_advance(SECONDS(1));
	assert_network_idle();
}

static void test_both_call_at_once(void **state)
{
	static const char *const ports[] = { "channel: vlan", "channel: label",
					     WHOLE, "bandwidth: 10M" };

	for (size_t i = 0; i < ARRAY_SIZE(ports); i++) {
		start(2, "", ports[i]);
		sim_configure(net.ce[1], customer_yaml(1, TO(2), ports[i]));
		sim_configure(net.ce[2], customer_yaml(2, TO(1), ports[i]));
		sim_advance(SECONDS(60));
		assert_call(first_call(net.ce[1]), "is up");
		assert_call(first_call(net.ce[2]), "is up");
		assert_int_equal(net.p->pe->gmpls->n_crossings, 1);
		assert_string_equal(
			port_id_text(&first_call(net.ce[1])->crossing->from).s,
			"203.0.113.21");
		sim_teardown(state);
	}
}

static void test_both_may_keep_theirs(void **state)
{
	start(2, "", "");
	sim_configure(net.ce[1],
		      customer_yaml(1, TO(2) ", single-circuit: false", ""));
	sim_configure(net.ce[2],
		      customer_yaml(2, TO(1) ", single-circuit: false", ""));
	sim_advance(SECONDS(60));
	assert_int_equal(net.p->pe->gmpls->n_crossings, 2);
}

static void test_a_customer_chooses_its_callers(void **state)
{
	start(3, "", "");
	sim_configure(
		net.ce[2],
		customer_yaml(
			2,
			"accept: false, circuits: [{name: far, to: 203.0.113.11, passive: true}]",
			""));
	sim_settle();
	assert_call(first_call(net.ce[2]),
		    "no-caller: 203.0.113.11 has not called");
	assert_call(sim_call(net.ce[3], "203.0.113.21", NULL, NULL), "(2/0)");
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL), "is up");
	assert_call(first_call(net.ce[2]), "is up");

	/* Its device stays, with whatever addresses it has. */
	release(first_call(net.ce[1]));
	assert_non_null(fake_link(&net.ce[2]->kernel, "far"));
}

static void test_limits_of_a_port(void **state)
{
	start(3, "", "");
	sim_configure(net.pe[1],
		      edge_yaml(1, "", "circuit-limit: 2, request-rate: 1"));
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL), "is up");
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL), "is up");
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL),
		    "Admission Control Failure (1/0)");
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL), "(2/0)");
	assert_contains(sim_port(net.pe[1])->last_refusal.s,
			"faster than 'request-rate'");
	assert_call(sim_call(net.ce[3], "203.0.113.21", NULL, NULL), "is up");
}

static void test_limit_of_a_router(void **state)
{
	start(2, "", "");
	sim_configure(net.pe[2], yamlf("rsvp: {lsp-limit: 1}\n%s",
				       strdupa(edge_yaml(2, "", ""))));
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL), "is up");
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL),
		    "Admission Control Failure (1/0)");
}

static void test_the_core_admits_bandwidth(void **state)
{
	start(2, "", "");
	sim_configure(net.pe[2], yamlf("rsvp: {link-bandwidth: 15M}\n%s",
				       strdupa(edge_yaml(2, "", ""))));
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL), "is up");
	assert_call(sim_call(net.ce[1], "203.0.113.21", NULL, NULL),
		    "203.0.113.12 reports: Requested bandwidth");
}

static uint64_t advertised(void)
{
	return 8 *
	       table_find(sim_vpn(net.pe[2]), &sim_port(net.pe[1])->ppi)
		       ->channels.free /
	       1000000;
}

static void test_free_bandwidth_has_a_threshold(void **state)
{
	struct call *large;

	start(2, "", "bandwidth: 100M");
	sim_call(net.ce[1], "203.0.113.21", "6M", NULL);
	assert_int_equal(advertised(), 100);
	sim_call(net.ce[1], "203.0.113.21", "4M", NULL);
	assert_int_equal(advertised(), 90);
	large = sim_call(net.ce[1], "203.0.113.21", "88M", NULL);
	assert_int_equal(advertised(), 2);
	sim_call(net.ce[1], "203.0.113.21", "2M", NULL);
	assert_int_equal(advertised(), 0);
	release(large);
	assert_int_equal(advertised(), 88);
}

static void test_a_reload_keeps_circuits(void **state)
{
	struct call *call;

	start(2, "", "");
	call = sim_call(net.ce[1], "203.0.113.21", NULL, NULL);
	sim_configure(net.pe[1], two_vpns(1));
	sim_configure(net.pe[2], edge_yaml(2, "description: new",
					   "bandwidth: 5M, circuit-limit: 9"));
	sim_configure(net.ce[1], customer_yaml(1, "accept: false", ""));
	sim_advance(SECONDS(200));
	assert_int_equal(net.ce[1]->circuit_changes, 1);
	assert_int_equal(net.pe[1]->kernel.outages + net.pe[2]->kernel.outages,
			 0);

	sim_configure(net.pe[2], edge_yaml(2, "", "vlans: 10-20"));
	sim_settle();
	assert_call(call, "Service preempted");
	sim_advance(SECONDS(2));
	assert_call(call, "is up");
	sim_configure(net.pe[2], edge_yaml(2, "enabled: false", ""));
	sim_settle();
	assert_network_idle();
}

static void test_a_port_moves(void **state)
{
	struct call *call;

	start(2, "", "");
	call = sim_call(net.ce[1], "203.0.113.21", NULL, NULL);
	fake_set_carrier(&net.pe[2]->kernel, "eth1", false);
	sim_settle();
	assert_network_idle();

	sim_configure(
		net.pe[1],
		edge_yaml(
			1,
			"ports: [{port: eth1, cpi: 203.0.113.11, vpn-ppi: 203.0.113.12},"
			"{port: eth2, cpi: 203.0.113.21, vpn-ppi: 203.0.113.22}]",
			""));
	sim_cable(net.pe[2], "eth1", NULL, NULL, NULL, NULL);
	sim_cable(net.pe[1], "eth2", "203.0.113.22", net.ce[2], "eth1", NULL);
	sim_advance(SECONDS(10));
	assert_call(call, "is up");
}

static void count_route(void *count, const struct bgp_path *path)
{
	if (!path->session)
		return;
	assert_string_equal(port_id_text(&path->nlri.key.ppi).s,
			    "203.0.113.12");
	assert_string_equal(addr_text(&path->attrs->is.next_hop).s,
			    "203.0.113.12");
	++*(int *)count;
}

static int routes_at_ce1(void)
{
	int count = 0;

	bgp_for_each_path(speaker_bgp(sim_port(net.ce[1])->speaker),
			  count_route, &count);
	return count;
}

static void test_a_customer_speaks_bgp(void **state)
{
	start(3, "", "");
	sim_configure(net.pe[1],
		      edge_yaml(1,
				"ports: [{port: eth1, vpn-ppi: 203.0.113.12,"
				" control-peer: 203.0.113.11, peer-as: 64500}]",
				""));
	sim_settle();
	assert_string_equal(sim_port(net.pe[1])->detail.s,
			    "the customer has given no CPI by BGP");

	sim_configure(
		net.ce[1],
		customer_yaml(
			1, "",
			"peer-as: 65000, cpi: 203.0.113.21, control-address: 203.0.113.11"));
	sim_advance(SECONDS(40));
	assert_string_equal(sim_port(net.pe[1])->detail.s,
			    "another port has the CPI 203.0.113.21");
	assert_int_equal(routes_at_ce1(), 0);

	sim_configure(net.ce[1], customer_yaml(1, "", "peer-as: 65000"));
	sim_advance(SECONDS(40));
	assert_int_equal(routes_at_ce1(), 2);
	assert_call(sim_call(net.ce[2], "203.0.113.11", NULL, NULL), "is up");
	fake_set_carrier(&net.pe[3]->kernel, "eth1", false);
	sim_settle();
	assert_int_equal(routes_at_ce1(), 1);

	/* It cannot keep the provider's BGP busy. */
	for (uint32_t cpi = 0xcb00715a; cpi <= 0xcb00715b; cpi++) {
		sim_port(net.ce[1])->near.addr = addr_from_u32(cpi);
		port_touch(sim_port(net.ce[1]));
		sim_settle();
	}
	assert_string_equal(sim_port(net.pe[1])->detail.s,
			    "the customer has just changed its CPI");
	sim_advance(SECONDS(2));
	assert_string_equal(port_id_text(&sim_port(net.pe[1])->far).s,
			    "203.0.113.91");
}

static void test_what_the_kernel_refuses(void **state)
{
	struct call *call;

	start(2, "", "");
	net.pe[2]->kernel.refuse_policers = true;
	call = sim_call(net.ce[1], "203.0.113.21", NULL, NULL);
	assert_call(call, "Traffic Control System error");
	assert_network_idle();

	net.pe[2]->kernel.refuse_policers = net.p->kernel.mpls = false;
	sim_advance(SECONDS(2));
	assert_call(call, "MPLS label allocation failure");
	net.p->kernel.mpls = true;
	sim_advance(SECONDS(5));
	assert_call(call, "is up");

	fake_set_module(&net.pe[1]->kernel, false);
	sim_settle();
	assert_call(call, "RSVP System error");
	fake_set_module(&net.pe[1]->kernel, true);
	sim_advance(SECONDS(5));
	assert_call(call, "is up");
}

static void upset(uint64_t *random, const char *keys, const char *port)
{
	int site = 1 + (int)random_below(random, SITES);
	struct node_pe *all[] = { net.p, net.pe[site], net.ce[site] };
	struct node_pe *node = all[random_below(random, ARRAY_SIZE(all))];

	switch (random_below(random, 6)) {
	case 0:
		sim_kill(node);
		sim_advance(random_below(random, SECONDS(20)));
		sim_revive(node, NULL);
		break;
	case 1:
		fake_set_carrier(&node->kernel, node == net.p ? "to1" : "eth1",
				 false);
		sim_advance(random_below(random, SECONDS(5)));
		fake_set_carrier(&node->kernel, node == net.p ? "to1" : "eth1",
				 true);
		break;
	case 2:
		sim_configure(net.pe[site],
			      edge_yaml(site, "enabled: false", port));
		sim_advance(random_below(random, SECONDS(2)));
		sim_configure(net.pe[site], edge_yaml(site, keys, port));
		break;
	case 3:
		sim_cut();
		break;
	default:
		sim_gmpls_loss = random_below(random, 60);
	}
	sim_advance(random_below(random, SECONDS(15)));
}

/* Each customer wants a circuit to each other, whatever happens meanwhile. */
static void settles(uint32_t seed)
{
	const char *keys = seed % 2 ? "" : "type: gvpxc, ospf: 203.0.113.200";
	const char *port = seed % 3 ? "channel: vlan" : "channel: label";
	uint64_t random = sim_chance = seed;

	start(SITES, keys, port);
	for (int n = 1; n <= SITES; n++)
		sim_configure(
			net.ce[n],
			customer_yaml(
				n,
				textf("circuits: [{name: a, to: 203.0.113.%d1}, {name: b, to: 203.0.113.%d1}]",
				      n % 3 + 1, (n + 1) % 3 + 1)
					.s,
				port));
	for (int i = 0; i < 12; i++)
		upset(&random, keys, port);
	sim_gmpls_loss = 0;
	sim_advance(SECONDS(400));
	for (int n = 1; n <= SITES; n++) {
		list_for_each(struct call, call, &sim_vpn(net.ce[n])->calls,
			      of_vpn)
			assert_call(call, "is up");
		assert_int_equal(sim_port(net.pe[n])->circuits, 2);
		assert_int_equal(policed(net.pe[n]), 20000000);
	}
	for (int n = 1; n <= SITES; n++)
		sim_configure(net.ce[n], customer_yaml(n, "", port));
	sim_advance(SECONDS(20));
	assert_network_idle();
	sim_teardown(NULL);
}

static void test_any_history_settles(void **state)
{
	assert_true(for_each_seed(12, settles));
}

#define TEST(name) cmocka_unit_test_teardown(name, sim_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_each_channel_and_identifier),
		TEST(test_provider_identifiers_of_each_form),
		TEST(test_one_port_holds_several_circuits),
		TEST(test_hub_and_spoke),
		TEST(test_the_far_edge_checks_too),
		TEST(test_two_vpns_with_the_same_addresses),
		TEST(test_two_ports_of_one_edge),
		TEST(test_channels_must_match),
		TEST(test_a_dead_customer_frees_its_bandwidth),
		TEST(test_state_is_soft_without_hellos),
		TEST(test_both_call_at_once),
		TEST(test_both_may_keep_theirs),
		TEST(test_a_customer_chooses_its_callers),
		TEST(test_limits_of_a_port),
		TEST(test_limit_of_a_router),
		TEST(test_the_core_admits_bandwidth),
		TEST(test_free_bandwidth_has_a_threshold),
		TEST(test_a_reload_keeps_circuits),
		TEST(test_a_port_moves),
		TEST(test_a_customer_speaks_bgp),
		TEST(test_what_the_kernel_refuses),
		cmocka_unit_test_teardown(test_any_history_settles,
					  name_the_seed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
