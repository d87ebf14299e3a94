// SPDX-License-Identifier: GPL-2.0
/* FEC 129, against the bytes of RFC 8077, RFC 6074 and RFC 5003. */

#include "harness/script.h"

#define VPN "01(000a fde8 00000064)"
#define AII(n) "01(000000" n ")"
#define GENERALIZED(agi, saii, taii) FEC("81 8005 (" agi saii taii ")")
#define NAME(saii, taii) GENERALIZED(VPN, AII(saii), AII(taii))
#define MTU "096b[0104 05dc]"
#define MAP(name, label)          \
	MAPPING name LABEL(label) \
	MTU PW_STATUS("00")
#define IN_GROUP(group) "096c[000000" group "]"
#define WILDCARD FEC("81 8005 00")

#define PLAIN ACME("vpn-id: 65000:100, saii: 1, taii: 2")
#define WAITING(keys)                                               \
	NODE "ldp: {neighbors: 192.0.2.0/24}\nservices:\n" SERVICE( \
		"acme", "eth1", "vpn-id: 65000:100, saii: 1, " keys)

static void test_every_kind_of_identifier(void **state)
{
	/* The settings, then our AGI, SAII and TAII. */
	static const char *const cases[][4] = {
		{ "vpn-id: 65000:100, saii: 1, taii: 192.0.2.2", VPN, AII("01"),
		  "01(c0000202)" },
		{ "vpn-id: 192.0.2.1:7", "01(010a c0000201 0007)", "01()",
		  "01()" },
		{ "saii: 65000:192.0.2.1:1, taii: 0:192.0.2.2:2", "01()",
		  "02(0000fde8 c0000201 00000001)",
		  "02(00000000 c0000202 00000002)" },
		{ "agi: red, saii: Fred, taii: ~", "fe(726564)", "fe(46726564)",
		  "01()" },
		{ "agi: 'hex:1:0000fde800000064', saii: 'text:7:a', taii: 'hex:200:00ff'",
		  "01(0000fde800000064)", "07(61)", "c8(00ff)" },
	};
	static const char mapping[] = MAP(GENERALIZED("%s", "%s", "%s"), "%s");

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *const *c = cases[i];

		script_session(yamlf(ACME("%s"), c[0]));
		expect(textf(mapping, c[1], c[2], c[3], L1).s);
		say(textf(mapping, c[1], c[3], c[2], "0020").s);
		expect_nothing();
		assert_state(script.node, "acme", "up");
		script_teardown(NULL);
	}
}

static void test_null_identifier_of_any_type(void **state)
{
	struct node_pe *node = script_session(ACME("vpn-id: 65000:100"));

	script_drain(0);
	say(MAP(GENERALIZED(VPN, "00()", "02()"), "0020"));
	assert_state(node, "acme", "up");
	say(MAP(GENERALIZED(VPN, "00()", "02()"), "0021"));
	expect(RELEASE GENERALIZED(VPN, "00()", "02()") LABEL("0020"));
}

static void test_mtu_must_match(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	say(MAPPING NAME("02", "01") LABEL("0020") "096b[0104 2328]");
	assert_state(node, "acme", "mtu-mismatch");
	assert_detail(node, "acme", "local 1500, remote 9000");
}

static void test_status_withdraw_and_release(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	expect(MAP(NAME("01", "02"), L1));
	say(MAP(NAME("02", "01"), "0020"));
	fake_set_carrier(&node->kernel, "eth1", false);
	expect(NOTIFICATION STATUS("00000028") PW_STATUS("06")
		       NAME("01", "02"));
	fake_set_carrier(&node->kernel, "eth1", true);
	script_drain(0);
	say(NOTIFICATION STATUS("00000028") PW_STATUS("01") NAME("02", "01"));
	assert_state(node, "acme", "remote-fault");

	say(WITHDRAW NAME("02", "01"));
	expect(RELEASE NAME("02", "01"));
	say(RELEASE NAME("01", "02") LABEL(L1) BECAUSE("00000029"));
	assert_detail(node, "acme", "Unassigned/Unrecognized TAI");

	/* The peer may come to know the name, and then waits to be asked. */
	expect_nothing();
	script_wait(2);
	expect(MAP(NAME("01", "02"), L2));
}

static void test_request_in_either_direction(void **state)
{
	script_session(PLAIN);
	script_drain(0);
	say(REQUEST NAME("02", "01"));
	expect(MAPPING NAME("01", "02")
		       LABEL(L1) "0600[00000077]" MTU PW_STATUS("00"));
	say(REQUEST NAME("01", "02"));
	expect(MAPPING NAME("01", "02")
		       LABEL(L1) "0600[00000077]" MTU PW_STATUS("00"));
}

static void expect_refusal(const char *name, const char *status)
{
	say(textf(MAP("%s", "0020"), name).s);
	expect(textf(RELEASE "%s" LABEL("0020") BECAUSE("000000%s"), name,
		     status)
		       .s);
	expect_nothing();
}

static void test_refusals(void **state)
{
	struct node_pe *node = script_session(PLAIN SERVICE(
		"far", "eth2",
		"peers: 192.0.2.3, vpn-id: 65000:100, saii: 5, taii: 2"));

	script_drain(0);
	expect_refusal(NAME("02", "09"), "29");
	/* Type, length and value must all be equal. */
	expect_refusal(GENERALIZED("01(0000 fde8 00000064)", AII("02"),
				   AII("01")),
		       "29");
	expect_refusal(GENERALIZED(VPN, AII("02"), "03(00000001)"), "29");
	expect_refusal(NAME("02", "05"), "30");
	expect_refusal(NAME("07", "01"), "2d");
	assert_state(node, "acme", "no-remote-label");
}

static void test_waiting_service(void **state)
{
	struct node_pe *node =
		script_session(WAITING("eligible-peers: 192.0.2.0/30"));

	expect_nothing();
	assert_state(node, "acme", "no-caller");
	say(MAP(NAME("07", "01"), "0020"));
	expect(MAP(NAME("01", "07"), L1));
	assert_state(node, "acme", "up");
	expect_refusal(NAME("08", "01"), "2d");

	say(WITHDRAW NAME("07", "01"));
	expect(RELEASE NAME("07", "01"));
	expect(WITHDRAW NAME("01", "07") LABEL(L1));
	assert_state(node, "acme", "no-caller");
	say(MAP(NAME("08", "01"), "0021"));
	expect(MAP(NAME("01", "08"), L3));
}

static void test_eligible_peers_of_a_service(void **state)
{
	struct node_pe *node = script_session(
		WAITING("eligible-peers: [192.0.2.3, 192.0.2.8/29]"));

	expect_refusal(NAME("07", "01"), "29");
	sim_configure(node, WAITING("eligible-peers: 192.0.2.2, taii: 7"));
	expect_refusal(NAME("08", "01"), "2d");
	say(MAP(NAME("07", "01"), "0020"));
	expect(MAP(NAME("01", "07"), L1));

	sim_configure(node, WAITING("eligible-peers: 192.0.2.3"));
	expect(RELEASE NAME("07", "01") LABEL("0020") BECAUSE("00000029"));
	expect(WITHDRAW NAME("01", "07") LABEL(L1));
}

#define MEMBER(name, vlan)                                                      \
	SERVICE(name, "{port: eth1, vlan: " vlan "}",                           \
		"peers: 192.0.2.2, vpn-id: 65000:100, group-id: 7, saii: " vlan \
		", taii: " vlan)

static void test_group_wildcards(void **state)
{
	struct node_pe *node = script_session(
		NODE "ldp: {neighbors: 192.0.2.2}\nservices:\n" MEMBER("a", "1")
			MEMBER("b", "2"));

	expect(MAPPING NAME("01", "01") LABEL(L1) MTU IN_GROUP("07")
		       PW_STATUS("00"));
	script_drain(0);
	say(MAP(NAME("01", "01"), "0021") IN_GROUP("04"));
	say(MAP(NAME("02", "02"), "0022") IN_GROUP("05"));

	/* The groups of FEC 128 are others. */
	say(NOTIFICATION STATUS("00000028") PW_STATUS("01")
		    FEC("80 8005 00 00000004"));
	say(NOTIFICATION STATUS("00000028") PW_STATUS("01")
		    WILDCARD IN_GROUP("05"));
	assert_state(node, "a", "up");
	assert_state(node, "b", "remote-fault");
	say(WITHDRAW WILDCARD);
	expect(NOTIFICATION STATUS_OF("00000016", WITHDRAW));
	for (int group = 4; group <= 5; group++) {
		say(textf(WITHDRAW WILDCARD IN_GROUP("%02x"), group).s);
		expect(textf(RELEASE WILDCARD IN_GROUP("%02x"), group).s);
		assert_state(node, "b",
			     group == 4 ? "remote-fault" : "no-remote-label");
	}

	fake_set_carrier(&node->kernel, "eth1", false);
	expect(NOTIFICATION STATUS("00000028") PW_STATUS("06")
		       WILDCARD IN_GROUP("07"));
	sim_configure(node, NODE "ldp: {neighbors: 192.0.2.2}");
	expect(WITHDRAW WILDCARD IN_GROUP("07"));
	expect_nothing();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_every_kind_of_identifier),
		SCRIPTED(test_null_identifier_of_any_type),
		SCRIPTED(test_mtu_must_match),
		SCRIPTED(test_status_withdraw_and_release),
		SCRIPTED(test_request_in_either_direction),
		SCRIPTED(test_refusals),
		SCRIPTED(test_waiting_service),
		SCRIPTED(test_eligible_peers_of_a_service),
		SCRIPTED(test_group_wildcards),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
