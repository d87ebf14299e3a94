// SPDX-License-Identifier: GPL-2.0
/* FEC 128 pseudowires, against the bytes of RFC 8077 and RFC 6723. */

#include "harness/script.h"

/* The C bit and the PW type; the group ID; the PW ID and its parameters. */
#define C1 "8005"
#define C0 "0005"
#define PWID(type, len, group, rest) FEC("80" type len "000000" group rest)
#define BARE(type) PWID(type, "04", "00", "0000000a")
#define FULL(type) PWID(type, "08", "00", "0000000a 0104 05dc")
#define GROUP(group) PWID("....", "00", group, "")

#define MAP(type, label, status) \
	MAPPING FULL(type) LABEL(label) PW_STATUS(status)
#define REPORT(type, status) \
	NOTIFICATION STATUS("00000028") PW_STATUS(status) BARE(type)
#define PLAIN ACME("pw-id: 10")

static struct node_pe *bring_up(void)
{
	struct node_pe *node = script_session(PLAIN);

	expect(MAP(C1, L1, "00"));
	assert_state(node, "acme", "no-remote-label");
	say(MAP(C1, "0020", "00"));
	expect_nothing();
	assert_state(node, "acme", "up");
	return node;
}

static const struct pw_spec *in_kernel(void)
{
	return fake_pw(&script.node->kernel, "acme");
}

static void test_mapping_and_withdraw(void **state)
{
	struct node_pe *node = bring_up();

	assert_int_equal(in_kernel()->local_label, 24000);
	assert_int_equal(in_kernel()->remote_label, 0x20);
	assert_true(in_kernel()->control_word);

	say(WITHDRAW BARE(C1) LABEL("0021"));
	expect(RELEASE BARE(C1) LABEL("0021"));
	assert_state(node, "acme", "up");
	/* A release never has the parameters, even if the withdrawal did. */
	say(WITHDRAW FULL(C1) LABEL("0020"));
	expect(RELEASE BARE(C1) LABEL("0020"));
	assert_state(node, "acme", "no-remote-label");

	sim_configure(node, NODE "ldp: {neighbors: 192.0.2.2}");
	expect(WITHDRAW BARE(C1) LABEL(L1));
	expect_nothing();
}

static void test_new_label_replaces_the_old(void **state)
{
	bring_up();
	say(MAP(C1, "0021", "00"));
	expect(RELEASE BARE(C1) LABEL("0020"));
	assert_int_equal(in_kernel()->remote_label, 0x21);
}

static void test_mapping_is_kept_until_configured(void **state)
{
	struct node_pe *node =
		script_session(NODE "ldp: {neighbors: 192.0.2.2}");

	say(MAP(C1, "0020", "00"));
	expect_nothing();
	sim_configure(node, PLAIN);
	expect(MAP(C1, L1, "00"));
	assert_state(node, "acme", "up");
}

static void test_id_and_type_must_match_but_not_group(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	say(MAPPING PWID(C1, "08", "00", "0000000b 010405dc") LABEL("0020")
		    PW_STATUS("00"));
	assert_state(node, "acme", "no-remote-label");
	say(MAP("8004", "0021", "00"));
	assert_state(node, "acme", "type-mismatch");
	assert_detail(node, "acme", "local ethernet, remote ethernet-tagged");
	say(MAPPING PWID(C1, "08", "63", "0000000a 010405dc") LABEL("0022")
		    PW_STATUS("00"));
	assert_state(node, "acme", "up");
}

static void test_one_fec_element_and_a_generic_label(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	script_drain(0);
	say(MAPPING FEC("80" C1
			"08 00000000 0000000a 010405dc  02 0001 20 c0000209")
		    LABEL("0020"));
	expect(NOTIFICATION STATUS_OF("0000000c", MAPPING));
	say(MAPPING FULL(C1) "0201[00010020]");
	expect(NOTIFICATION STATUS_OF("00000006", MAPPING));
	say(MAP(C1, "0003", "00"));
	expect(RELEASE BARE(C1) LABEL("0003") BECAUSE("0000002a"));
	assert_state(node, "acme", "refused");
}

static void test_mtu(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	expect(MAP(C1, L1, "00"));
	say(MAPPING BARE(C1) LABEL("0020") PW_STATUS("00"));
	assert_detail(node, "acme", "local 1500, remote none");
	say(MAPPING PWID(C1, "08", "00", "0000000a 0104 2328") LABEL("0020")
		    PW_STATUS("00"));
	assert_state(node, "acme", "mtu-mismatch");
	assert_detail(node, "acme", "local 1500, remote 9000");

	sim_configure(node, ACME("pw-id: 10, ignore-mtu-mismatch: true"));
	expect_nothing();
	assert_state(node, "acme", "up");

	sim_configure(node, ACME("pw-id: 10, signaled-mtu: 9000"));
	expect(WITHDRAW BARE(C1) LABEL(L1));
	expect(MAPPING PWID(C1, "08", "00", "0000000a 0104 2328") LABEL(L2)
		       PW_STATUS("00"));
	say(RELEASE BARE(C1) LABEL(L1));
	assert_state(node, "acme", "up");
	assert_int_equal(fake_link(&node->kernel, "acme")->mtu, 1500);
}

static void test_description_and_unknown_parameters(void **state)
{
	struct node_pe *node =
		script_session(ACME("pw-id: 10, description: Zürich"));

	expect(MAPPING PWID(C1, "11", "00",
			    "0000000a 010405dc 0309 5ac3bc72696368") LABEL(L1)
		       PW_STATUS("00"));
	say(MAPPING PWID(
		C1, "17", "00",
		"0000000a 0c040302 fe02 010405dc 0309 61 1b5b324a ff 62")
		    LABEL("0020") PW_STATUS("00"));
	assert_state(node, "acme", "up");
	assert_string_equal(pw_remote_description(sim_pw(node, "acme")),
			    "a?[2J?b");
}

static void test_requested_vlan(void **state)
{
	struct node_pe *node =
		script_session(ACME("pw-id: 10, pw-type: ethernet-tagged"));

	expect(MAP("8004", L1, "00"));
	say(MAPPING PWID("8004", "0c", "00", "0000000a 010405dc 0604 0064")
		    LABEL("0020") PW_STATUS("00"));
	assert_int_equal(in_kernel()->tag, 100);
	sim_configure(
		node,
		ACME("pw-id: 10, pw-type: ethernet-tagged, pw-tag: none"));
	assert_state(node, "acme", "vlan-mismatch");
}

static void test_c_bit_when_the_peer_spoke_first(void **state)
{
	static const char *const cases[][3] = {
		{ MAP(C0, "0020", "00"), "true", MAP(C0, L1, "00") },
		{ MAP(C1, "0020", "00"), "true", MAP(C1, L1, "00") },
		{ MAP(C1, "0020", "00"), "false", MAP(C0, L1, "00") },
		{ MAP(C0, "0020", "00"), "false", MAP(C0, L1, "00") },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct node_pe *node =
			script_session(NODE "ldp: {neighbors: 192.0.2.2}");

		say(cases[i][0]);
		sim_configure(node, yamlf(ACME("pw-id: 10, control-word: %s"),
					  cases[i][1]));
		expect(cases[i][2]);
		expect_nothing();
		assert_state(node, "acme",
			     i == 2 ? "control-word-mismatch" : "up");
		assert_int_equal(in_kernel()->control_word, i == 1);
		script_teardown(NULL);
	}
}

static void test_wrong_c_bit_sent(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	expect(MAP(C1, L1, "00"));
	say(MAP(C0, "0020", "00"));
	expect(WITHDRAW BARE(C1) LABEL(L1) BECAUSE("00000025"));
	expect(MAP(C0, L2, "00"));
	assert_state(node, "acme", "up");
	assert_false(in_kernel()->control_word);

	/* Some peers answer that all the same. */
	say(RELEASE BARE(C1) LABEL(L1));
	expect_nothing();
	assert_state(node, "acme", "up");
}

static void test_wrong_c_bit_received(void **state)
{
	struct node_pe *node =
		script_session(ACME("pw-id: 10, control-word: false"));

	expect(MAP(C0, L1, "00"));
	say(MAP(C1, "0020", "00"));
	assert_detail(node, "acme", "local off, remote on");
	say(WITHDRAW BARE(C1) LABEL("0020") BECAUSE("00000025"));
	say(MAP(C0, "0020", "00"));
	script_wait(5);
	expect_nothing();
	assert_state(node, "acme", "up");
}

static void test_wrong_c_bit_from_a_peer_that_awaits_a_release(void **state)
{
	script_session(ACME("pw-id: 10, control-word: false"));
	expect(MAP(C0, L1, "00"));
	say(MAP(C1, "0020", "00"));
	say(WITHDRAW BARE(C1) LABEL("0020") BECAUSE("00000025"));
	expect_nothing();
	script_wait(1);
	expect(RELEASE BARE(C1) LABEL("0020"));
}

static void test_illegal_c_bit(void **state)
{
	struct node_pe *node =
		script_session(ACME("pw-id: 10, control-word: required"));

	expect(MAP(C1, L1, "00"));
	say(MAP(C0, "0020", "00"));
	expect(RELEASE BARE(C0) LABEL("0020") BECAUSE("00000024"));
	expect_nothing();
	assert_state(node, "acme", "refused");
	assert_detail(node, "acme", "Illegal C-Bit");
	say(MAP(C1, "0021", "00"));
	assert_state(node, "acme", "up");
}

static struct node_pe *start_renegotiation(void)
{
	struct node_pe *node =
		script_session(ACME("pw-id: 10, control-word: false"));

	expect(MAP(C0, L1, "00"));
	say(MAP(C0, "0020", "00"));
	sim_configure(node, PLAIN);
	expect(WITHDRAW BARE(C0) LABEL(L1));
	expect_nothing();
	say(RELEASE BARE(C0) LABEL(L1));
	expect(RELEASE BARE(C0) LABEL("0020"));
	expect(REQUEST BARE(C1));
	expect_nothing();
	return node;
}

static void test_renegotiation(void **state)
{
	struct node_pe *node = start_renegotiation();

	say(MAP(C1, "0021", "00"));
	expect(MAP(C1, L2, "00"));
	assert_state(node, "acme", "up");
	assert_true(in_kernel()->control_word);
}

static void test_renegotiation_with_a_peer_that_ignores_it(void **state)
{
	start_renegotiation();
	script_wait(5);
	expect(MAP(C1, L2, "00"));
}

static void test_renegotiation_by_the_peer(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	say(MAP(C0, "0020", "00"));
	script_drain(0);
	say(WITHDRAW BARE(C0) LABEL("0020"));
	expect(RELEASE BARE(C0) LABEL("0020"));
	say(RELEASE BARE(C0) LABEL(L2));
	expect_nothing();
	say(REQUEST BARE(C1));
	expect(MAPPING FULL(C1) LABEL(L3) "0600[00000077]" PW_STATUS("00"));
	say(MAP(C1, "0021", "00"));
	assert_state(node, "acme", "up");
	assert_true(in_kernel()->control_word);
}

static void test_every_request_is_answered(void **state)
{
	bring_up();
	say(REQUEST BARE(C1));
	expect(MAPPING FULL(C1) LABEL(L1) "0600[00000077]" PW_STATUS("00"));
	say(REQUEST FEC("05 80 (7fff)"));
	expect(MAPPING FULL(C1) LABEL(L1) "0600[00000077]" PW_STATUS("00"));
	say(REQUEST PWID(C1, "04", "00", "0000000b"));
	expect(NOTIFICATION STATUS_OF("0000000d", REQUEST));
}

static void test_status_by_tlv(void **state)
{
	struct node_pe *node = bring_up();

	fake_set_carrier(&node->kernel, "eth1", false);
	expect(REPORT(C1, "06"));
	assert_state(node, "acme", "ac-down");
	fake_set_carrier(&node->kernel, "eth1", true);
	fake_set_route(&node->kernel, false);
	expect(REPORT(C1, "10"));
	assert_state(node, "acme", "no-path");
	fake_set_route(&node->kernel, true);
	expect(REPORT(C1, "00"));

	say(REPORT(C1, "21"));
	assert_state(node, "acme", "remote-fault");
	assert_detail(node, "acme", "not forwarding, standby");
	say(REPORT(C1, "00"));
	assert_state(node, "acme", "up");
	expect_nothing();
}

static void test_mapping_goes_out_whatever_the_circuit_does(void **state)
{
	struct node_pe *node = script_session(NODE "services:\n" SERVICE(
		"acme", "later", "peers: 192.0.2.2, pw-id: 10"));

	expect(MAP(C1, L1, "06"));
	say(MAP(C1, "0020", "01"));
	assert_state(node, "acme", "ac-missing");
	fake_add_link(&node->kernel, "later");
	expect(REPORT(C1, "00"));
	assert_state(node, "acme", "remote-fault");
}

static void test_status_by_label_withdraw(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	expect(MAP(C1, L1, "00"));
	say(MAPPING FULL(C1) LABEL("0020"));
	assert_state(node, "acme", "up");

	fake_set_carrier(&node->kernel, "eth1", false);
	expect(WITHDRAW BARE(C1) LABEL(L1));
	say(REQUEST BARE(C1));
	expect(NOTIFICATION STATUS_OF("0000000d", REQUEST));
	fake_set_carrier(&node->kernel, "eth1", true);
	expect(MAP(C1, L2, "00"));
	/* Late, and so not about the new mapping. */
	say(RELEASE BARE(C1));
	expect_nothing();
	assert_state(node, "acme", "up");
}

static void test_label_withdraw_method_not_supported(void **state)
{
	struct node_pe *node =
		script_session(ACME("pw-id: 10, label-withdraw: false"));

	expect(MAP(C1, L1, "00"));
	say(MAPPING FULL(C1) LABEL("0020"));
	expect(RELEASE BARE(C1) LABEL("0020") BECAUSE("0000002b"));
	assert_state(node, "acme", "refused");
}

static void test_kernel_faults_are_signalled(void **state)
{
	struct node_pe *node = bring_up();

	fake_set_module(&node->kernel, false);
	expect(REPORT(C1, "01"));
	assert_state(node, "acme", "no-module");

	node->kernel.refuse_pws = true;
	fake_set_module(&node->kernel, true);
	expect_nothing();
	assert_state(node, "acme", "kernel-error");
	assert_detail(node, "acme", "no, thanks");

	node->kernel.refuse_pws = false;
	script_wait(2);
	expect(REPORT(C1, "00"));
	assert_state(node, "acme", "up");
}

static void test_release_by_the_peer(void **state)
{
	struct node_pe *node = bring_up();

	say(RELEASE BARE(C1) LABEL(L1) BECAUSE("0000002a"));
	script_wait(70);
	expect_nothing();
	assert_state(node, "acme", "peer-refused");
	assert_detail(node, "acme", "Generic Misconfiguration Error");

	say(MAP(C1, "0020", "00"));
	expect(MAP(C1, L2, "00"));
	assert_state(node, "acme", "up");
}

/* RFC 8077, section 7.4 */
static void test_sequencing_restarts_with_new_labels(void **state)
{
	struct node_pe *node =
		script_session(ACME("pw-id: 10, sequencing: true"));
	unsigned int restarts;

	expect(MAP(C1, L1, "00"));
	say(MAP(C1, "0020", "00"));
	assert_true(in_kernel()->sequencing);
	restarts = node->kernel.sequence_restarts;
	say(REPORT(C1, "01"));
	say(REPORT(C1, "00"));
	assert_int_equal(node->kernel.sequence_restarts, restarts);

	/* The same label again, before the daemon has had time to look. */
	say_raw("0001[c0000202 0000 0402[00000077" BARE(
		C1) "] 0400[00000077" FULL(C1) LABEL("0020")
			PW_STATUS("00") "]]");
	expect(RELEASE BARE(C1));
	assert_int_equal(node->kernel.sequence_restarts, restarts + 1);

	say(RELEASE BARE(C1) LABEL(L1));
	say(REQUEST BARE(C1));
	expect(MAPPING FULL(C1) LABEL(L2) "0600[00000077]" PW_STATUS("00"));
	sim_cut();
	script_connect("192.0.2.2", 64);
	script_handshake(PLAIN_INIT);
	expect(MAP(C1, L3, "00"));
}

static void test_released_label_is_held_back(void **state)
{
	struct node_pe *node = script_session(
		"router-id: 192.0.2.1\ncore: {label-range: {min: 24000, max: 24000}}\n"
		"services:\n" SERVICE("acme", "eth1",
				      "peers: 192.0.2.2, pw-id: 10"));

	expect(MAP(C1, L1, "00"));
	say(RELEASE BARE(C1) LABEL(L1));
	script_wait(179);
	expect_nothing();
	assert_state(node, "acme", "no-local-label");
	script_wait(4);
	expect(MAP(C1, L1, "00"));
}

static void test_flow_labels(void **state)
{
	/* Our setting, what we send, what the peer sends, and the outcome. */
	static const char *const cases[][4] = {
		{ "true", "c0", "c0", "tr" },	 { "true", "c0", "80", "r" },
		{ "true", "c0", "40", "t" },	 { "true", "c0", "00", "" },
		{ "transmit", "80", "c0", "t" }, { "receive", "40", "c0", "r" },
	};
	static const char mapping[] =
		MAPPING PWID(C1, "0c", "00", "0000000a 010405dc 1704 %s00")
			LABEL("%s") PW_STATUS("00");

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		script_session(
			yamlf(ACME("pw-id: 10, flow-label: %s"), cases[i][0]));
		expect(textf(mapping, cases[i][1], L1).s);
		say(textf(mapping, cases[i][2], "0020").s);
		assert_int_equal(in_kernel()->flow_label_tx,
				 !!strchr(cases[i][3], 't'));
		assert_int_equal(in_kernel()->flow_label_rx,
				 !!strchr(cases[i][3], 'r'));
		script_teardown(NULL);
	}
}

static void test_ip_pseudowire(void **state)
{
	script_session(ACME("pw-id: 10, pw-type: ip"));
	expect(MAP("800b", L1, "00"));
	say(MAP("800b", "0020", "00"));
	assert_true(in_kernel()->ip && in_kernel()->enabled);
}

#define MEMBER(name, vlan, id, group)                 \
	SERVICE(name, "{port: eth1, vlan: " vlan "}", \
		"peers: 192.0.2.2, pw-id: " id ", group-id: " group)
#define OTHER SERVICE("c", "eth2", "peers: 192.0.2.2, pw-id: 3, group-id: 8")
#define GROUPED                                       \
	NODE "services:\n" MEMBER("a", "1", "1", "7") \
		MEMBER("b", "2", "2", "7") OTHER

static struct node_pe *bring_up_groups(void)
{
	struct node_pe *node = script_session(GROUPED);

	expect(MAPPING PWID(C1, "08", "07", "00000001 010405dc") LABEL(L1)
		       PW_STATUS("00"));
	script_drain(0);
	for (int id = 1; id <= 3; id++)
		say(textf(MAPPING PWID(C1, "08", "%02x", "%08x 010405dc")
				  LABEL("%04x") PW_STATUS("00"),
			  id == 1 ? 4 : 5, id, 0x20 + id)
			    .s);
	return node;
}

static void test_group_wildcards_received(void **state)
{
	struct node_pe *node = bring_up_groups();

	say(NOTIFICATION STATUS("00000028") PW_STATUS("06")
		    PWID(C1, "00", "05", ""));
	assert_state(node, "a", "up");
	assert_state(node, "b", "remote-fault");
	assert_state(node, "c", "remote-fault");

	say(WITHDRAW PWID(C1, "00", "05", ""));
	expect(RELEASE PWID(C1, "00", "05", ""));
	expect_nothing();
	assert_state(node, "a", "up");
	assert_state(node, "c", "no-remote-label");

	say(WITHDRAW FEC("05 80 (0004)"));
	expect(RELEASE FEC("05 80 (0004)"));
	assert_state(node, "a", "up");
	say(WITHDRAW FEC("05 80 (7fff)"));
	assert_state(node, "a", "no-remote-label");
}

static void test_group_wildcards_sent(void **state)
{
	struct node_pe *node = bring_up_groups();

	fake_set_carrier(&node->kernel, "eth1", false);
	expect(NOTIFICATION STATUS("00000028") PW_STATUS("06") GROUP("07"));
	fake_set_carrier(&node->kernel, "eth1", true);
	expect(NOTIFICATION STATUS("00000028") PW_STATUS("00") GROUP("07"));
	fake_set_carrier(&node->kernel, "eth1.2", false);
	expect(NOTIFICATION STATUS("00000028") PW_STATUS("06")
		       PWID(C1, "04", "07", "00000002"));

	sim_configure(node, NODE "services:\n" OTHER);
	expect(WITHDRAW GROUP("07"));
	expect_nothing();

	/* The answer is not about what joins the group meanwhile. */
	sim_configure(node,
		      NODE "services:\n" OTHER MEMBER("d", "4", "4", "7"));
	assert_int_equal(script_drain(0x0400), 1);
	say(RELEASE PWID(C1, "00", "07", ""));
	assert_state(node, "d", "no-remote-label");
}

/* No time passes here, so forwarding resumes with the last event. */
static void test_events_in_any_order(void **state)
{
	for (int order = 0; order < 24; order++) {
		struct node_pe *node = script_session(PLAIN);
		int left[] = { 0, 1, 2, 3 }, code = order;
		bool mapped = false, cleared = false;

		fake_set_route(&node->kernel, false);
		fake_set_carrier(&node->kernel, "eth1", false);
		for (int count = 4; count; code /= count--) {
			int event = left[code % count];

			left[code % count] = left[count - 1];
			sim_settle();
			assert_string_not_equal(sim_state(node, "acme"), "up");
			if (event == 0)
				fake_set_route(&node->kernel, true);
			else if (event == 1)
				fake_set_carrier(&node->kernel, "eth1", true);
			else if (event == 2)
				say(cleared ? MAP(C1, "0020", "00") :
					      MAP(C1, "0020", "01"));
			else if (mapped)
				say(REPORT(C1, "00"));
			mapped |= event == 2;
			cleared |= event == 3;
		}
		sim_settle();
		assert_state(node, "acme", "up");
		script_teardown(NULL);
	}
}

static void test_a_change_touches_only_its_service(void **state)
{
	struct node_pe *node = bring_up_groups();
	unsigned int pws = node->kernel.pw_requests,
		     tunnels = node->kernel.tunnel_requests;

	sim_configure(node, GROUPED);
	expect_nothing();
	assert_int_equal(node->kernel.pw_requests, pws);

	sim_configure(node, NODE "services:\n" OTHER MEMBER("b", "2", "2", "7")
				    MEMBER("a", "1", "1",
					   "7, ttl: 9, description: new"));
	expect_nothing();
	assert_int_equal(node->kernel.pw_requests, pws + 1);
	assert_int_equal(node->kernel.tunnel_requests, tunnels);
	assert_int_equal(node->session_changes, 1);
}

static void test_static_label_in_use(void **state)
{
	struct node_pe *node = bring_up();
	const char *clash = PLAIN SERVICE(
		"lab", "eth2",
		"signaling: static, peers: "
		"{address: 192.0.2.3, local-label: 24000, remote-label: 16}");

	assert_contains(sim_configure(node, clash),
			"lab: label 24000 is in use");
	script_teardown(NULL);

	/* From the start, the operator's choice comes first. */
	node = script_session(clash);
	expect(MAP(C1, L2, "00"));
	assert_state(node, "lab", "up");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_mapping_and_withdraw),
		SCRIPTED(test_new_label_replaces_the_old),
		SCRIPTED(test_mapping_is_kept_until_configured),
		SCRIPTED(test_id_and_type_must_match_but_not_group),
		SCRIPTED(test_one_fec_element_and_a_generic_label),
		SCRIPTED(test_mtu),
		SCRIPTED(test_description_and_unknown_parameters),
		SCRIPTED(test_requested_vlan),
		SCRIPTED(test_c_bit_when_the_peer_spoke_first),
		SCRIPTED(test_wrong_c_bit_sent),
		SCRIPTED(test_wrong_c_bit_received),
		SCRIPTED(test_wrong_c_bit_from_a_peer_that_awaits_a_release),
		SCRIPTED(test_illegal_c_bit),
		SCRIPTED(test_renegotiation),
		SCRIPTED(test_renegotiation_with_a_peer_that_ignores_it),
		SCRIPTED(test_renegotiation_by_the_peer),
		SCRIPTED(test_every_request_is_answered),
		SCRIPTED(test_status_by_tlv),
		SCRIPTED(test_mapping_goes_out_whatever_the_circuit_does),
		SCRIPTED(test_status_by_label_withdraw),
		SCRIPTED(test_label_withdraw_method_not_supported),
		SCRIPTED(test_kernel_faults_are_signalled),
		SCRIPTED(test_release_by_the_peer),
		SCRIPTED(test_sequencing_restarts_with_new_labels),
		SCRIPTED(test_released_label_is_held_back),
		SCRIPTED(test_flow_labels),
		SCRIPTED(test_ip_pseudowire),
		SCRIPTED(test_group_wildcards_received),
		SCRIPTED(test_group_wildcards_sent),
		SCRIPTED(test_events_in_any_order),
		SCRIPTED(test_a_change_touches_only_its_service),
		SCRIPTED(test_static_label_in_use),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
