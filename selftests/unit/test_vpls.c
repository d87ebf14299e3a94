// SPDX-License-Identifier: GPL-2.0
/* VPLS signalling, against the bytes of RFC 4762 and RFC 6074. */

#include "harness/script.h"
#include "service/lan.h"

#define LAN(keys) \
	NODE "services:\n- {name: acme, type: vpls, vccv: no, " keys "}\n"
#define BARE FEC("80 8005 04 00000000 0000000a")
#define MAP(label)                                                        \
	MAPPING FEC("80 8005 08 00000000 0000000a 010405dc") LABEL(label) \
		PW_STATUS("00")
#define NAME(saii, taii) \
	FEC("81 8005 (01(000a fde8 00000064) 01(" saii ") 01(" taii "))")
#define MAP129(name, label) \
	MAPPING name LABEL(label) "096b[010405dc]" PW_STATUS("00")
#define US "c0000201"
#define PEER "c0000202"
#define MAC(n) "00:00:5e:00:53:" n

static struct pseudowire *pw_to(struct node_pe *node, const char *peer)
{
	return pw_by_key(sim_service(node, "acme"),
			 &(struct pw_key){ .address = address(peer) });
}

/* As the kernel would, behind a peer or on eth1. */
static void learn(struct node_pe *node, const char *mac, const char *peer)
{
	struct mac_spec spec = {
		.key.ifindex = fake_link(&node->kernel, "acme")->ifindex,
		.label = 1
	};

	if (peer)
		spec.key.pw = pw_to(node, peer)->id;
	else
		spec.key.port = fake_link(&node->kernel, "eth1")->ifindex;
	assert_true(mac_parse(&spec.key.mac, mac));
	assert_int_equal(dataplane_set_mac(&node->kernel, &spec), 0);
}

static void lose(struct node_pe *node, const struct mac *macs, size_t count)
{
	node->pe->from_kernel.macs_lost(
		&node->pe->from_kernel,
		fake_link(&node->kernel, "acme")->ifindex, macs, count);
}

static void test_circuits_do_not_take_pseudowires_down(void **state)
{
	struct node_pe *node = script_session(
		LAN("pw-id: 10, peers: 192.0.2.2, attachments: [eth1, later]"));
	struct text detail;

	expect(MAP(L1));
	say(MAP("0020"));
	assert_int_equal(service_verdict(sim_pw(node, "acme")->service,
					 &detail),
			 REASON_NONE);
	fake_set_carrier(&node->kernel, "eth1", false);
	expect_nothing();
	assert_state(node, "acme", "up");
	assert_int_equal(service_verdict(sim_pw(node, "acme")->service,
					 &detail),
			 REASON_AC_DOWN);
}

static void test_identifiers(void **state)
{
	struct node_pe *node =
		script_session(LAN("vpn-id: 65000:100, peers: 192.0.2.2"));

	expect(MAP129(NAME(US, PEER), L1));
	say(MAP129(NAME(PEER, US), "0020"));
	assert_state(node, "acme", "up");

	/* One pseudowire to a peer, whatever else it calls itself. */
	say(MAP129(NAME("", ""), "0021"));
	expect(RELEASE NAME("", "") LABEL("0021") BECAUSE("0000002d"));
	say(MAP129(NAME("00000007", US), "0021"));
	expect(RELEASE NAME("00000007", US) LABEL("0021") BECAUSE("00000029"));

	sim_configure(
		node,
		LAN("vpn-id: 65000:100, peers: {address: 192.0.2.2, identifiers: none}"));
	expect(RELEASE NAME(PEER, US) LABEL("0020") BECAUSE("00000029"));
	expect(WITHDRAW NAME(US, PEER) LABEL(L1));
	expect(MAP129(NAME("", ""), L2));
}

static void test_identifiers_follow_the_peer(void **state)
{
	/* What the peer sends, and our answer. */
	static const char *const cases[][2] = {
		{ MAP129(NAME("", ""), "0020"), MAP129(NAME("", ""), L2) },
		{ MAP129(NAME("", US), "0020"), MAP129(NAME(US, ""), L2) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct node_pe *node = script_session(
			LAN("vpn-id: 65000:100, peers: 192.0.2.2"));

		script_drain(0);
		say(cases[i][0]);
		expect(WITHDRAW NAME(US, PEER) LABEL(L1));
		expect(cases[i][1]);
		assert_state(node, "acme", "up");

		sim_cut();
		script_connect("192.0.2.2", 64);
		script_handshake(PLAIN_INIT);
		expect(MAP129(NAME(US, PEER), L3));
		script_teardown(NULL);
	}
}

static void test_mac_withdraw_received(void **state)
{
	struct node_pe *node = script_session(
		LAN("pw-id: 10, attachments: {port: eth1, macs: " MAC(
			"09") "}, peers: [192.0.2.2, 192.0.2.3]"));

	say(MAP("0020"));
	script_drain(0);
	learn(node, MAC("01"), "192.0.2.2");
	learn(node, MAC("02"), "192.0.2.2");
	learn(node, MAC("03"), "192.0.2.3");
	learn(node, MAC("04"), NULL);

	say(ADDRESS_WITHDRAW FEC("80 8005 04 00000000 0000000b") "8404[]");
	say(ADDRESS_WITHDRAW "0101[0001]" BARE
			     "8404[00005e005301 00005e005303 000000000000]");
	assert_null(fake_mac(&node->kernel, MAC("01")));
	assert_non_null(fake_mac(&node->kernel, MAC("02")));
	assert_non_null(fake_mac(&node->kernel, MAC("03")));

	say(ADDRESS_WITHDRAW BARE "8404[]");
	assert_non_null(fake_mac(&node->kernel, MAC("02")));
	assert_null(fake_mac(&node->kernel, MAC("03")));
	assert_null(fake_mac(&node->kernel, MAC("04")));
	assert_non_null(fake_mac(&node->kernel, MAC("09")));
	expect_nothing();

	say(ADDRESS_WITHDRAW "8404[]");
	expect(NOTIFICATION STATUS_OF("00000016", ADDRESS_WITHDRAW));
	say(ADDRESS_WITHDRAW BARE "8404[00005e0053]");
	expect(NOTIFICATION STATUS_OF("80000008", ADDRESS_WITHDRAW));
}

static void test_mac_withdraw_sent(void **state)
{
	struct node_pe *node = script_start(LAN("pw-id: 10, peers: 192.0.2.2"));
	struct mac macs[100] = { { { 0, 0, 0x5e, 0, 0x53, 1 } },
				 { { 0, 0, 0x5e, 0, 0x53, 2 } } };

	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	script_connect("192.0.2.2", 64);
	script_handshake(INIT SESSION("00b4", "0200"));
	say(MAP("0020"));
	script_drain(0);

	lose(node, macs, 2);
	expect(ADDRESS_WITHDRAW "0101[0001]" BARE
				"8404[00005e005301 00005e005302]");
	lose(node, macs, ARRAY_SIZE(macs));
	assert_int_equal(script_drain(0x0301), 2);
	assert_in_range(script.longest_pdu, 400, 512);
}

static struct node_pe *start_node(int number, const char *peers)
{
	return sim_start(yamlf(
		"router-id: 192.0.2.%d\nservices:\n- {name: acme, type: vpls, pw-id: 10, attachments: eth1, peers: %s}",
		number, peers));
}

/* 1 is a spoke of 2, and 2 to 4 are a mesh. */
static void test_withdraw_passes_from_a_spoke_to_the_mesh(void **state)
{
	struct node_pe *spoke =
		start_node(1, "{address: 192.0.2.2, spoke: yes}");
	struct node_pe *hub = start_node(
		2, "[{address: 192.0.2.1, spoke: yes}, 192.0.2.3, 192.0.2.4]");
	struct node_pe *third = start_node(3, "[192.0.2.2, 192.0.2.4]");
	struct node_pe *fourth = start_node(4, "[192.0.2.2, 192.0.2.3]");
	struct mac mac;

	sim_advance(SECONDS(2));
	assert_true(fake_pw(&hub->kernel, "acme")->spoke);
	mac_parse(&mac, MAC("01"));
	learn(hub, MAC("01"), "192.0.2.1");
	learn(third, MAC("01"), "192.0.2.2");
	learn(fourth, MAC("01"), "192.0.2.3");
	lose(spoke, &mac, 1);
	sim_settle();
	assert_null(fake_mac(&hub->kernel, MAC("01")));
	assert_null(fake_mac(&third->kernel, MAC("01")));
	assert_non_null(fake_mac(&fourth->kernel, MAC("01")));

	learn(third, MAC("02"), NULL);
	pw_to(spoke, "192.0.2.2")
		->protocol->withdraw_macs(&pw_to(spoke, "192.0.2.2")->signal,
					  NULL, 0);
	sim_settle();
	assert_null(fake_mac(&third->kernel, MAC("02")));
}

static void test_one_router_by_two_addresses(void **state)
{
	static const char *const names[] = { "pw-id: 10", "vpn-id: 65000:100" };
	struct node_pe *node[2];

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		for (int n = 1; n <= 2; n++)
			node[n - 1] = sim_start(yamlf(
				"router-id: 192.0.2.%d\nldp: {transport-addresses: [192.0.2.%d, '2001:db8::%d']}\n"
				"services:\n- {name: acme, type: vpls, %s, peers: ['2001:db8::%d', 192.0.2.%d]}",
				n, n, n, names[i], 3 - n, 3 - n));
		sim_advance(SECONDS(5));
		for (int n = 0; n < 2; n++) {
			size_t enabled = 0, duplicates = 0;

			list_for_each(struct pseudowire, pw,
				      &sim_pw(node[n], "acme")->service->pws,
				      of_service) {
				enabled += pw->spec.enabled;
				duplicates += pw->reason == REASON_DUPLICATE;
			}
			assert_int_equal(enabled, 1);
			assert_int_equal(duplicates, 1);
		}
		sim_teardown(NULL);
	}
}

static void test_changes_touch_only_their_peer(void **state)
{
	struct node_pe *node = script_session(LAN(
		"pw-id: 10, peers: {address: 192.0.2.2, macs: " MAC("01") "}"));

	say(MAP("0020"));
	script_drain(0);
	assert_int_equal(fake_mac(&node->kernel, MAC("01"))->key.pw,
			 pw_to(node, "192.0.2.2")->id);

	sim_configure(node,
		      LAN("pw-id: 10, peers: [{address: 192.0.2.3, macs: " MAC(
			      "02") "}, 192.0.2.2],"
				    "attachments: [{port: later, macs: " MAC(
					    "01") "}, eth1], mac-limit: 5"));
	expect_nothing();
	assert_false(pw_to(node, "192.0.2.2")->reason);
	assert_int_equal(node->kernel.lans[0].mac_limit, 5);
	assert_null(fake_mac(&node->kernel, MAC("01")));
	assert_non_null(fake_mac(&node->kernel, MAC("02")));

	fake_add_link(&node->kernel, "later");
	sim_configure(
		node,
		LAN("pw-id: 10, peers: 192.0.2.2, attachments: {port: later, macs: " MAC(
			"01") "}"));
	expect_nothing();
	assert_int_equal(fake_mac(&node->kernel, MAC("01"))->key.port,
			 fake_link(&node->kernel, "later")->ifindex);
	assert_null(fake_mac(&node->kernel, MAC("02")));
	assert_int_equal(fake_link(&node->kernel, "eth1")->master, 0);

	assert_null(sim_configure(node, ACME("pw-id: 10")));
	assert_int_equal(fake_link(&node->kernel, "acme")->type, SERVICE_VPWS);
	sim_settle();
	assert_state(node, "acme", "up");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_circuits_do_not_take_pseudowires_down),
		SCRIPTED(test_identifiers),
		SCRIPTED(test_identifiers_follow_the_peer),
		SCRIPTED(test_mac_withdraw_received),
		SCRIPTED(test_mac_withdraw_sent),
		SCRIPTED(test_withdraw_passes_from_a_spoke_to_the_mesh),
		SCRIPTED(test_one_router_by_two_addresses),
		SCRIPTED(test_changes_touch_only_their_peer),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
