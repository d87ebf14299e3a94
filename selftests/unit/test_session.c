// SPDX-License-Identifier: GPL-2.0
/* LDP discovery and sessions, against the bytes of RFC 5036 and its updates. */

#include "harness/script.h"

#define PLAIN NODE "ldp: {neighbors: 192.0.2.2}\n"
#define OUR_INIT(peer)                               \
	INIT "0500[0001 00b4 0000 1000" peer "0000]" \
	     "8503[0001 0000 0001d4c0 00000000] 8506[80] 850b[80] 8603[80]"

/* Takes the node's Hellos, and checks the last one to @dest. Returns how many. */
static size_t take_hellos(const char *dest, const char *tlvs)
{
	struct addr addr = address(dest);
	size_t count = 0;

	list_for_each(struct sim_hello, hello, &script.node->hellos, link) {
		if (!addr_equal(&hello->datagram.dest, &addr))
			continue;
		if (tlvs)
			assert_bytes(
				hello->datagram.payload,
				textf("0001[c00002.. 0000 0100[........ %s]]",
				      tlvs)
					.s);
		sim_hello_free(hello);
		count++;
	}
	return count;
}

static void expect_end(const char *notification)
{
	expect(notification);
	expect_nothing();
	assert_true(script.conn->closed);
}

static void test_hellos_sent(void **state)
{
	script_start(PLAIN);
	assert_int_equal(
		take_hellos("224.0.0.2",
			    "0400[000f 2000] 0401[c0000201] 0402[........]"),
		1);
	assert_int_equal(
		take_hellos("192.0.2.2",
			    "0400[002d c000] 0401[c0000201] 0402[........]"),
		1);
	sim_advance(SECONDS(60));
	assert_int_equal(take_hellos("224.0.0.2", NULL), 12);
	assert_int_equal(take_hellos("192.0.2.2", NULL), 4);
}

static void test_shorter_hold_time_of_the_peer(void **state)
{
	script_start(PLAIN);
	script_hello("192.0.2.2", NULL, 64, HELLO "0400[0006 c000]");
	take_hellos("192.0.2.2", NULL);
	sim_advance(SECONDS(5));
	assert_int_equal(take_hellos("192.0.2.2", NULL), 2);
}

static void test_rejected_hellos_are_counted(void **state)
{
	struct node_pe *node = script_start(PLAIN);

	script_hello("192.0.2.9", NULL, 64, HELLO "0400[002d c000]");
	/* An eligible source cannot bring in another transport address. */
	script_hello("192.0.2.2", NULL, 64,
		     HELLO "0400[002d c000] 0401[c0000209]");
	assert_int_equal(sim_rejections(node, "hello-not-eligible"), 2);
	script_hello("192.0.2.2", NULL, 64, HELLO "0400[002d]");
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO "0999[00]");
	script_hello("192.0.2.2", NULL, 64, KEEPALIVE);
	assert_int_equal(sim_rejections(node, "hello-malformed"), 3);
	script_hello("192.0.2.2", NULL, 64, LINK_HELLO("0000"));
	script_hello("192.0.2.2", "224.0.0.2", 1, TARGETED_HELLO);
	assert_int_equal(sim_rejections(node, "hello-destination"), 2);
	script_hello("192.0.2.2", NULL, 64,
		     HELLO "0400[002d c000] 0401[e0000001]");
	assert_int_equal(sim_rejections(node, "hello-transport-address"), 1);

	sim_configure(node, "router-id: 192.0.2.1");
	script_hello("192.0.2.2", "224.0.0.2", 1, LINK_HELLO("0000"));
	assert_int_equal(sim_rejections(node, "hello-not-core"), 1);
	script.lsr_id = "c0000201";
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	assert_int_equal(sim_rejections(node, "hello-own-id"), 1);
}

static void test_only_eligible_peers_connect(void **state)
{
	struct node_pe *node =
		script_start(NODE "ldp: {neighbors: [192.0.2.64/26]}\n");

	assert_false(script_connect("192.0.2.2", 255));
	assert_int_equal(sim_rejections(node, "connection-not-eligible"), 1);

	/* One of a prefix is answered, but not called. */
	assert_int_equal(take_hellos("192.0.2.70", NULL), 0);
	script_hello("192.0.2.70", NULL, 64, HELLO "0400[002d c000]");
	assert_int_equal(
		take_hellos("192.0.2.70",
			    "0400[002d 8000] 0401[c0000201] 0402[........]"),
		1);
	assert_true(script_connect("192.0.2.70", 64));
	script_handshake(PLAIN_INIT);

	sim_configure(node, NODE);
	expect_end(NOTIFICATION STATUS("8000000a"));
}

static void test_passive_role(void **state)
{
	script_start(PLAIN);
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	assert_int_equal(script.node->connects, 0);
	script_connect("192.0.2.2", 64);
	expect_exactly("");
	say(PLAIN_INIT);
	expect_exactly(OUR_INIT("c0000202"));
	expect_exactly(KEEPALIVE);
	assert_int_equal(script.node->session_changes, 0);
	say(KEEPALIVE);
	assert_int_equal(script.node->session_changes, 1);
	expect(ADDRESS "0101[0001 c0000201]");
	expect(MAPPING FEC("02 0001 20 c0000201") LABEL("0003"));
	expect_nothing();
}

static void start_active(void)
{
	script_start("router-id: 192.0.2.3\nldp: {neighbors: 192.0.2.2}");
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	assert_int_equal(script.node->connects, 1);
}

static void answer_connect(void)
{
	script.conn = script.node->last_conn;
	script.conn->user->connected(script.conn->user);
	expect(OUR_INIT("c0000202"));
}

static void test_active_role(void **state)
{
	start_active();
	answer_connect();
	say(INIT "0500[0001 00b4 0000 0000 c0000203 0000]");
	expect_exactly(KEEPALIVE);
	say(KEEPALIVE);
	expect(ADDRESS "0101[0001 c0000203]");
}

static unsigned int seconds_until_connect(void)
{
	unsigned int before = script.node->connects, seconds = 0;

	for (; script.node->connects == before && seconds < 1000; seconds++)
		script_wait(1);
	return seconds;
}

static void test_backoff_after_rejection(void **state)
{
	static const unsigned int pauses[] = { 15, 30, 60, 120, 120 };

	start_active();
	for (size_t i = 0; i < ARRAY_SIZE(pauses); i++) {
		answer_connect();
		say(NOTIFICATION STATUS("80000011"));
		assert_int_equal(seconds_until_connect(), pauses[i]);
	}

	/* A new configuration sequence number ends it. */
	answer_connect();
	say(NOTIFICATION STATUS("80000011"));
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO "0402[00000002]");
	assert_int_equal(script.node->connects, ARRAY_SIZE(pauses) + 2);
}

static void test_bad_initializations(void **state)
{
	static const char *const cases[][2] = {
		{ INIT "0500[0002 00b4 0000 0000 c0000201 0000]",
		  STATUS_OF("80000002", INIT) },
		{ INIT "0500[0001 00b4 0000 0000 c0000209 0000]",
		  STATUS_OF("80000010", INIT) },
		{ INIT SESSION("0000", "0000"), STATUS_OF("80000018", INIT) },
		{ INIT SESSION("00b4", "0100"), STATUS_OF("80000012", INIT) },
		{ KEEPALIVE, STATUS_OF("8000000a", KEEPALIVE) },
		{ NOTIFICATION STATUS("8000000a"), STATUS("8000000a") },
	};

	script_start(PLAIN);
	script_connect("192.0.2.2", 64);
	say(PLAIN_INIT);
	expect_end(NOTIFICATION STATUS("80000010"));

	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		script_connect("192.0.2.2", 64);
		say(cases[i][0]);
		expect_end(textf(NOTIFICATION "%s", cases[i][1]).s);
	}

	script_connect("192.0.2.2", 64);
	sim_advance(SECONDS(15));
	expect_end(NOTIFICATION STATUS("80000014"));
	assert_int_equal(script.node->session_changes, 0);
}

static void test_keepalives(void **state)
{
	script_start(PLAIN);
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	script_connect("192.0.2.2", 64);
	script_handshake(INIT SESSION("0009", "0000"));
	script_wait(30);
	assert_int_equal(script_drain(0x0201), 10);

	sim_advance(SECONDS(9) - 1);
	assert_false(script.conn->closed);
	sim_advance(1);
	expect_end(NOTIFICATION STATUS("80000014"));
}

static void test_last_adjacency_ends_the_session(void **state)
{
	script_session(PLAIN);
	script_hello("198.51.100.2", "224.0.0.2", 1, LINK_HELLO("0000"));
	sim_advance(SECONDS(44));
	expect_nothing();
	sim_advance(SECONDS(1));
	expect_end(NOTIFICATION STATUS("80000009"));
}

static void test_errors_that_leave_the_session_up(void **state)
{
	static const char *const cases[][2] = {
		{ "3e00 00000001", STATUS_OF("00000004", "3e00") },
		{ MAPPING FEC("02 0001 20 c0000209") LABEL("0020") "3e00[00]",
		  STATUS_OF("00000006", MAPPING) },
		{ MAPPING FEC("02 0001 20 c0000209"),
		  STATUS_OF("00000016", MAPPING) },
		{ MAPPING FEC("06 0001") LABEL("0020"),
		  STATUS_OF("0000000c", MAPPING) },
		{ MAPPING FEC("01") LABEL("0020"),
		  STATUS_OF("0000000c", MAPPING) },
		{ MAPPING FEC("02 0009 08 01") LABEL("0020"),
		  STATUS_OF("00000017", MAPPING) },
		{ ADDRESS "0101[0009 01]", STATUS_OF("00000017", ADDRESS) },
	};
	struct addr host = address("192.0.2.9");
	struct node_pe *node = script_session(PLAIN);

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		say(cases[i][0]);
		expect(textf(NOTIFICATION "%s", cases[i][1]).s);
	}
	assert_false(ldp_has_label(node->pe->ldp, &host));

	/* With the U bit, and as advice, the unknown passes in silence. */
	say("be00 00000001");
	say(NOTIFICATION STATUS("3f000001") "be01[00000001]");
	say(MAPPING FEC("02 0001 20 c0000209") "be00[00] fe00[]" LABEL(
		"0020") "0103[01] 0104[c0000202]");
	expect_nothing();
	assert_true(ldp_has_label(node->pe->ldp, &host));
	assert_int_equal(node->session_changes, 1);
}

static void test_errors_that_end_the_session(void **state)
{
	static const char *const cases[][2] = {
		{ "0002 000e", "02" },
		{ "0001 000d", "03" },
		{ "0001 1001", "03" },
		{ "0001[c0000209 0000 0201[00000077]]", "01" },
		{ "0001[c0000202 0001 0201[00000077]]", "01" },
		{ "0001[c0000202 0000 0201 0005 00000077]", "05" },
		{ "0001[c0000202 0000 0201[0000] 0000]", "05" },
		{ "0001[c0000202 0000 0300[00000077 0101 0007 0001]]", "07" },
		{ "0001[c0000202 0000 0300[00000077 0101[0001 c00002]]]",
		  "08" },
		{ "0001[c0000202 0000 0402[00000077 0100[02 0001 21 c000020900]]]",
		  "08" },
		{ "0001[c0000202 0000 0402[00000077 0100[01] 0200[00100000]]]",
		  "08" },
		{ "0001[c0000202 0000 0402[00000077 0100[80 0005 06 00000000 0000000a 0100]]]",
		  "08" },
		{ "0001[c0000202 0000 0402[00000077 0100[81 0005 (0100 0100 0105)]]]",
		  "08" },
	};

	script_session(PLAIN);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		say_raw(cases[i][0]);
		expect_end(textf(NOTIFICATION "0300[800000%s ........ ....]",
				 cases[i][1])
				   .s);
		script_connect("192.0.2.2", 64);
		script_handshake(PLAIN_INIT);
	}
	say(NOTIFICATION STATUS("8000000a"));
	expect_end("");
}

static uint32_t label_via(const char *host, const char *gateway, int ifindex)
{
	struct addr to = address(host), via = address(gateway);

	return ldp_label_via(script.node->pe->ldp, &to, &via, ifindex);
}

static void test_addresses_and_liberal_retention(void **state)
{
	script_session(PLAIN);
	say(MAPPING FEC("02 0001 20 c0000208  02 0001 20 c0000209")
		    LABEL("0020"));
	say(ADDRESS "0101[0001 c6336406]");
	expect_nothing();
	/* Until it is heard on the link, it is the next hop only to itself. */
	assert_int_equal(label_via("192.0.2.9", "198.51.100.6", FAKE_CORE),
			 LABEL_NONE);
	assert_int_equal(label_via("192.0.2.2", "198.51.100.6", FAKE_CORE),
			 LABEL_IMPLICIT_NULL);

	script_hello("198.51.100.2", "224.0.0.2", 1, LINK_HELLO("0000"));
	assert_int_equal(label_via("192.0.2.9", "198.51.100.6", FAKE_CORE),
			 0x20);
	assert_int_equal(label_via("192.0.2.8", "198.51.100.2", FAKE_CORE),
			 0x20);
	assert_int_equal(label_via("192.0.2.9", "198.51.100.6", FAKE_CORE + 1),
			 LABEL_NONE);
	say(ADDRESS_WITHDRAW "0101[0001 c6336406]");
	assert_int_equal(label_via("192.0.2.9", "198.51.100.6", FAKE_CORE),
			 LABEL_NONE);

	say(MAPPING FEC("02 0001 20 c0000209") LABEL("0021"));
	expect(RELEASE FEC("02 0001 20 c0000209") LABEL("0020"));
	say(WITHDRAW FEC("02 0001 20 c0000209"));
	expect(RELEASE FEC("02 0001 20 c0000209"));
	assert_int_equal(label_via("192.0.2.9", "198.51.100.2", FAKE_CORE),
			 LABEL_NONE);
}

static void test_prefix_requests_and_wildcards(void **state)
{
	struct addr host = address("192.0.2.9");
	struct node_pe *node = script_session(PLAIN);

	say(REQUEST FEC("02 0001 20 c0000201"));
	expect(MAPPING FEC("02 0001 20 c0000201")
		       LABEL("0003") "0600[00000077]");
	say(REQUEST FEC("02 0001 18 c63364"));
	expect(NOTIFICATION STATUS_OF("0000000d", REQUEST));
	say(REQUEST FEC("05 02 (0001)"));
	expect(MAPPING FEC("02 0001 20 c0000201")
		       LABEL("0003") "0600[00000077]");
	say(REQUEST FEC("05 06 ()"));
	expect(NOTIFICATION STATUS_OF("0000000c", REQUEST));

	say(MAPPING FEC("02 0001 20 c0000209") LABEL("0020"));
	say(WITHDRAW FEC("05 02 (0002)"));
	expect(RELEASE FEC("05 02 (0002)"));
	say(WITHDRAW FEC("01") LABEL("0021"));
	expect(RELEASE FEC("01") LABEL("0021"));
	assert_true(ldp_has_label(node->pe->ldp, &host));
	say(WITHDRAW FEC("05 02 (0001)"));
	expect(RELEASE FEC("05 02 (0001)"));
	assert_false(ldp_has_label(node->pe->ldp, &host));
	expect_nothing();
}

static void test_explicit_null(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	sim_configure(node,
		      NODE "ldp: {neighbors: 192.0.2.2, explicit-null: true}");
	expect(WITHDRAW FEC("02 0001 20 c0000201") LABEL("0003"));
	expect(MAPPING FEC("02 0001 20 c0000201") LABEL("0000"));
}

static void test_end_of_lib(void **state)
{
	script_start(ACME("pw-id: 10"));
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	script_connect("192.0.2.2", 64);
	script_handshake(PLAIN_INIT "8603[80] 8506[80]");
	expect(MAPPING "0100[8080050800000000 0000000a 010405dc]" LABEL(L1)
		       PW_STATUS("00"));
	expect(NOTIFICATION STATUS("0000002f") FEC("05 02 (0001)"));
	expect(NOTIFICATION STATUS("0000002f") FEC("05 80 (7fff)"));
	expect_nothing();

	say(CAPABILITY "8603[00]");
	say(REQUEST FEC("05 02 (0002)"));
	expect_nothing();
}

static void test_gtsm(void **state)
{
	script_start(PLAIN);
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	script_hello("198.51.100.2", "224.0.0.2", 1, LINK_HELLO("2000"));
	script_connect("192.0.2.2", 254);
	say(PLAIN_INIT);
	expect_end("");

	script_connect("192.0.2.2", 255);
	script_handshake(PLAIN_INIT);
	assert_int_equal(script.conn->min_ttl, 255);
	/* Without the link, the session may go the long way. */
	fake_set_carrier(&script.node->kernel, "core0", false);
	expect_nothing();
	assert_int_equal(script.conn->min_ttl, 0);
	assert_false(script.conn->closed);
}

static void test_gtsm_needs_both_ends(void **state)
{
	script_start(PLAIN);
	script_hello("198.51.100.2", "224.0.0.2", 1, LINK_HELLO("0000"));
	script_connect("192.0.2.2", 64);
	script_handshake(PLAIN_INIT);
	assert_int_equal(script.conn->min_ttl, 0);

	sim_cut();
	sim_configure(script.node,
		      NODE "ldp: {neighbors: {address: 192.0.2.2, gtsm: off}}");
	script_hello("198.51.100.2", "224.0.0.2", 1, LINK_HELLO("2000"));
	script_connect("192.0.2.2", 64);
	script_handshake(PLAIN_INIT);
}

#define DUAL NODE "ldp: {transport-addresses: [192.0.2.1, '2001:db8::1']}\n"
#define V6(last) "20010db8 00000000 00000000 000000" last
#define HELLO6 HELLO "0400[000f 0000] 0403[" V6("02") "]"
#define PREFERS(version) "8701[" version "0000000]"

static void test_dual_stack(void **state)
{
	struct node_pe *node = script_start(DUAL);

	take_hellos("ff02::2", "0400[000f 0000] 0403[" V6(
				       "01") "] 0402[........]" PREFERS("6"));
	take_hellos(
		"224.0.0.2",
		"0400[000f 2000] 0401[c0000201] 0402[........]" PREFERS("6"));
	script_hello("fe80::2", "ff02::2", 254, HELLO6 PREFERS("6"));
	assert_int_equal(sim_rejections(node, "hello-hop-limit"), 1);
	script_hello("2001:db8::2", "ff02::2", 255, HELLO6 PREFERS("6"));
	assert_int_equal(sim_rejections(node, "hello-destination"), 1);

	script_hello("198.51.100.2", "224.0.0.2", 1,
		     LINK_HELLO("0000") PREFERS("6"));
	script_hello("fe80::2", "ff02::2", 255, HELLO6 PREFERS("6"));
	script_connect("192.0.2.2", 255);
	say(PLAIN_INIT);
	expect_end(NOTIFICATION STATUS("80000010"));

	script_connect("2001:db8::2", 255);
	say(PLAIN_INIT);
	script_drain(0);
	say(KEEPALIVE);
	assert_int_equal(script.conn->min_ttl, 255);
	expect(ADDRESS "0101[0001 c0000201]");
	expect(ADDRESS "0101[0002" V6("01") "]");
	expect(MAPPING FEC("02 0001 20 c0000201") LABEL("0003"));
	expect(MAPPING FEC("02 0002 80" V6("01")) LABEL("0003"));

	script_hello("fe80::2", "ff02::2", 255, HELLO6 PREFERS("4"));
	expect_end(NOTIFICATION STATUS("80000032"));
	assert_int_equal(sim_rejections(node, "hello-transport-preference"), 1);
}

static void test_legacy_peer_hears_no_ipv6(void **state)
{
	script_start(DUAL);
	script_hello("198.51.100.2", "224.0.0.2", 1, LINK_HELLO("0000"));
	script_connect("192.0.2.2", 255);
	script_handshake(PLAIN_INIT);
	expect_nothing();

	script_hello("fe80::2", "ff02::2", 255, HELLO6);
	expect_end(NOTIFICATION STATUS("80000033"));
}

static void test_only_its_own_password_resets_a_session(void **state)
{
	struct node_pe *node = script_session(PLAIN);

	sim_configure(node,
		      NODE "ldp: {keepalive-time: 30, neighbors: [192.0.2.2,\n"
			   "  {address: 192.0.2.3, password: a}]}");
	expect_nothing();
	sim_configure(
		node, NODE
		"ldp: {neighbors: [192.0.2.2, {address: 192.0.2.0/24, password: a}]}");
	expect_end(NOTIFICATION STATUS("8000000a"));
}

static void test_many_messages_to_a_pdu(void **state)
{
	struct buf yaml = {};

	buf_printf(&yaml, NODE "services:\n");
	for (int i = 1; i <= 40; i++)
		buf_printf(
			&yaml,
			"- {name: s%d, type: vpws, pw-id: %d, peers: 192.0.2.2}\n",
			i, i);
	script_start(buf_string(&yaml));
	buf_free(&yaml);

	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	script_connect("192.0.2.2", 64);
	script.conn->congested = true;
	script_handshake(INIT SESSION("0009", "0200"));
	/* A slow peer gets its keepalives, and the rest when it can take it. */
	script_wait(3);
	expect_exactly(KEEPALIVE);
	expect_exactly("");

	script.pdus = 0;
	script.conn->congested = false;
	assert_int_equal(script_drain(0x0400), 40);
	assert_int_equal(script.pdus, 4);
	assert_in_range(script.longest_pdu, 480, 512);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_hellos_sent),
		SCRIPTED(test_shorter_hold_time_of_the_peer),
		SCRIPTED(test_rejected_hellos_are_counted),
		SCRIPTED(test_only_eligible_peers_connect),
		SCRIPTED(test_passive_role),
		SCRIPTED(test_active_role),
		SCRIPTED(test_backoff_after_rejection),
		SCRIPTED(test_bad_initializations),
		SCRIPTED(test_keepalives),
		SCRIPTED(test_last_adjacency_ends_the_session),
		SCRIPTED(test_errors_that_leave_the_session_up),
		SCRIPTED(test_errors_that_end_the_session),
		SCRIPTED(test_addresses_and_liberal_retention),
		SCRIPTED(test_prefix_requests_and_wildcards),
		SCRIPTED(test_explicit_null),
		SCRIPTED(test_end_of_lib),
		SCRIPTED(test_gtsm),
		SCRIPTED(test_gtsm_needs_both_ends),
		SCRIPTED(test_dual_stack),
		SCRIPTED(test_legacy_peer_hears_no_ipv6),
		SCRIPTED(test_only_its_own_password_resets_a_session),
		SCRIPTED(test_many_messages_to_a_pdu),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
