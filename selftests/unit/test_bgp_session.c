// SPDX-License-Identifier: GPL-2.0
/* BGP sessions, and what is wrong in their messages. */

#include "harness/bgp_peer.h"

#define ANY BGP_NODE("192.0.2.0/25")
#define GOOD_OPEN OPEN("fde8", "02", CAP_L2VPN)
#define VPLS \
	"services: [{name: acme, type: vpls, attachments: eth1, vpn-id: 65000:100, discovery: bgp}]\n"

static void test_open_and_keepalives(void **state)
{
	struct node_pe *node = sim_start(ANY);
	struct stream *peer = peer_call(node, 2);

	peer_expect(
		peer,
		OPEN("fde8", "01",
		     CAP_TARGETS CAP_L2VPN CAP_PORTS CAP_REFRESH CAP_AS(
			     "0000fde8") "40(0078 0001 84 00 0019 41 00 0001 45 00 0002 45 00)"));
	/* A hold time of 9, one capability to a parameter, and an unknown one. */
	peer_say(peer,
		 "01 04 fde8 0009 c0000202 (02(" CAP_L2VPN ") 02(49(0102)))");
	peer_expect(peer, KEEP_ALIVE);
	peer_say(peer, KEEP_ALIVE);
	assert_int_equal(peer_info(node, 2).hold_time, 9);

	sim_advance(2999);
	peer_expect(peer, "");
	sim_advance(1);
	peer_expect(peer, KEEP_ALIVE);
	sim_advance(5999);
	peer_drain(peer);
	sim_advance(1);
	peer_expect(peer, "03 0400");
	assert_contains(peer_info(node, 2).detail, "silent");
	assert_null(peer_call(node, 200));
	assert_int_equal(bgp_rejections(node->pe->bgp), 1);
}

static void test_no_hold_time(void **state)
{
	struct node_pe *node = sim_start(ANY);
	struct stream *peer = peer_session(
		node, 2, "01 04 fde8 0000 c0000202 (02(" CAP_L2VPN "))");

	sim_advance(SECONDS(1000));
	peer_expect(peer, "");
	assert_true(peer_info(node, 2).established);
}

static void test_bad_openings(void **state)
{
	static const char *const cases[][2] = {
		{ "01 03 fde8 005a c0000202 00", "03 0201 0004" },
		{ OPEN("fde9", "02", CAP_L2VPN), "03 0202" },
		{ OPEN("fde8", "02", CAP_L2VPN CAP_AS("0000fde9")), "03 0202" },
		{ OPEN("fde8", "01", CAP_L2VPN), "03 0203" },
		{ "01 04 fde8 005a 00000000 00", "03 0203" },
		{ "01 04 fde8 005a c0000202 (01(00))", "03 0204" },
		{ "01 04 fde8 0002 c0000202 00", "03 0206" },
		{ OPEN("fde8", "02", "01(0001 00 01)"), "03 0207" CAP_L2VPN },
		{ OPEN("fde8", "02", "01 09 0019"), "03 0200" },
		{ "01 04", "03 0102 0014" },
		{ "04 00", "03 0102 0014" },
		{ "09", "03 0103 09" },
		{ KEEP_ALIVE, "03 0501" },
	};
	struct node_pe *node = sim_start(ANY);
	struct stream *peer;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		peer = peer_call(node, 2);
		peer_drain(peer);
		peer_say(peer, cases[i][0]);
		peer_expect(peer, cases[i][1]);
		assert_true(peer->closed);
	}
	peer = peer_call(node, 2);
	peer_drain(peer);
	peer->user->input(peer->user, "GET / HTTP/1.1\r\nHost: x\r\n", 25);
	peer_expect(peer, "03 0101");
}

/* The connection that the higher identifier made stays, in either order. */
static void test_collision(void **state)
{
	for (int round = 0; round < 4; round++) {
		struct node_pe *node = sim_start(BGP_NODE("192.0.2.2"));
		const char *open =
			round & 1 ? GOOD_OPEN :
				    "01 04 fde8 005a c0000100 (02(" CAP_L2VPN
				    "))";
		struct stream *both[2];

		sim_settle();
		both[0] = node->last_conn;
		both[0]->connecting = false;
		both[0]->user->connected(both[0]->user);
		both[1] = peer_call(node, 2);
		peer_drain(both[0]);
		peer_drain(both[1]);
		peer_say(both[round >> 1], open);

		peer_expect(both[!(round & 1)], "03 0607");
		if (round >> 1 != (round & 1))
			peer_say(both[round & 1], open);
		peer_say(both[round & 1], KEEP_ALIVE);
		assert_true(peer_info(node, 2).established);
		sim_teardown(NULL);
	}
}

static void test_established_session_is_not_displaced(void **state)
{
	struct node_pe *node = sim_start(ANY);
	struct stream *peer = peer_session(node, 2, NULL);

	peer_drain(peer);
	assert_null(peer_call(node, 2));
	peer_expect(peer, KEEP_ALIVE);
}

static void test_ttl_and_source(void **state)
{
	static const struct {
		const char *neighbor, *local;
		int ttl;
	} cases[] = {
		{ "192.0.2.2", "192.0.2.1", 255 },
		{ "{address: 192.0.2.2, as: 65001, local-address: 198.51.100.1}",
		  "198.51.100.1", 1 },
		{ "{address: 192.0.2.2, as: 65001, multihop: on}", "192.0.2.1",
		  255 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct node_pe *node =
			sim_start(yamlf(BGP_NODE("%s"), cases[i].neighbor));

		sim_settle();
		assert_string_equal(addr_text(&node->last_conn->call.local).s,
				    cases[i].local);
		assert_int_equal(node->last_conn->call.ttl, cases[i].ttl);
		assert_int_equal(peer_call(node, 2)->ttl, cases[i].ttl);
		sim_teardown(NULL);
	}
}

static void test_retries_back_off(void **state)
{
	struct node_pe *node = sim_start(
		BGP_NODE("192.0.2.2, {address: 192.0.2.3, passive: on}"));

	for (int tick = 0; tick < 3000; tick++) {
		sim_advance(100);
		sim_cut();
	}
	assert_in_range(node->connects, 12, 18);
}

#define WITH(attributes) UPDATE(REACH("02", MEMBER("02")) attributes)

/* RFC 7606: each takes the route away, and leaves the session. */
static void test_treat_as_withdraw(void **state)
{
	static const char *const cases[] = {
		WITH("4001(03)" PATH("")),
		WITH("4001(0000)" PATH("")),
		WITH("c001(00)" PATH("")),
		WITH(IGP),
		WITH(PATH("")),
		WITH(IGP PATH("02 02 0000fde9")),
		WITH(IGP PATH("02 00")),
		WITH(IGP PATH("09 01 0000fde9")),
		WITH(IGP PATH("02")),
		WITH(IGP PATH("") "8004(00)"),
		WITH(IGP PATH("") "4005(0064)"),
		WITH(INTERNAL "c008(0000)"),
		WITH(INTERNAL "8009(00)"),
		WITH(INTERNAL "800a()"),
		WITH(INTERNAL COMMUNITIES("0002 fde8")),
		WITH(INTERNAL "c010 20 00"),
		WITH(INTERNAL "c0"),
		UPDATE(REACH("01", MEMBER("02")) INTERNAL),
		UPDATE("800e(0019 41 (e0000001) 00" MEMBER("02") ")" INTERNAL),
	};
	struct node_pe *node = sim_start(ANY);
	struct stream *peer = peer_session(node, 2, NULL);

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		peer_say(peer, ROUTE("02"));
		assert_int_equal(peer_info(node, 2).received, 1);
		peer_say(peer, cases[i]);
		assert_int_equal(peer_info(node, 2).received, 0);
		assert_int_equal(peer_info(node, 2).malformed, i + 1);
		peer_expect(peer, "");
	}
}

static void test_what_is_discarded_or_ignored(void **state)
{
	static const char *const cases[] = {
		WITH(INTERNAL "4006(00)"),
		WITH(INTERNAL "c007(00)"),
		WITH(INTERNAL "4001(09)"),
		WITH(INTERNAL "8063(00)"),
		UPDATE("900e[0019 41 (c0000202) 00 [00] [" RD
		       "00000000 00]" MEMBER("02") "]" INTERNAL),
		UPDATE(INTERNAL "800f(0002 01 00)" REACH("02", MEMBER("02"))),
	};
	struct node_pe *node = sim_start(ANY);
	struct stream *peer = peer_session(node, 2, NULL);

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		peer_say(peer, cases[i]);
		assert_int_equal(peer_info(node, 2).received, 1);
		peer_say(peer, UPDATE(UNREACH(MEMBER("02"))));
		assert_int_equal(peer_info(node, 2).received, 0);
	}
}

static void test_session_resets(void **state)
{
	static const char *const cases[][2] = {
		{ "02 0009 0000", "03 0301" },
		{ WITH(REACH("02", "")), "03 0301" },
		{ UPDATE("4001(09)"), "03 0301" },
		{ WITH("4063(ab)"), "03 0302 4063(ab)" },
		{ UPDATE(REACH("02", "000c 00")),
		  "03 0309" REACH("02", "000c 00") },
		{ UPDATE("800e(0019 41 (00) 00)"),
		  "03 0309 800e(0019 41 (00) 00)" },
		{ UPDATE("800f(0019)"), "03 0309 800f(0019)" },
		{ GOOD_OPEN, "03 0503" },
	};
	struct node_pe *node = sim_start(ANY);

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct stream *peer = peer_session(node, 2, NULL);

		peer_say(peer, cases[i][0]);
		peer_expect(peer, cases[i][1]);
	}
}

static void test_length_in_bits(void **state)
{
	static const char cisco[] =
		UPDATE(REACH("02", "60" RD "c0000202")
			       INTERNAL COMMUNITIES(TARGET VPN_ID));
	struct node_pe *node = sim_start(ANY);
	struct stream *peer = peer_session(node, 2, NULL);

	peer_say(peer, cisco);
	assert_contains(peer_info(node, 2).detail, "set 'length-in-bits'");

	sim_configure(node,
		      BGP_NODE("{address: 192.0.2.0/25, length-in-bits: on}")
			      VPLS);
	peer = peer_session(node, 2, NULL);
	peer_expect(peer, UPDATE(REACH("01", "60" RD "c0000201")
					 INTERNAL COMMUNITIES(TARGET VPN_ID)));
	peer_say(peer, cisco);
	assert_non_null(sim_pw(node, "acme"));
}

static void test_prefix_limit(void **state)
{
	struct node_pe *node =
		sim_start(BGP_NODE("{address: 192.0.2.0/25, prefix-limit: 2}"));
	struct stream *peer = peer_session(node, 2, NULL);

	peer_say(peer, ROUTE("02"));
	peer_say(peer, ROUTE("03"));
	peer_say(peer, ROUTE("03"));
	peer_expect(peer, "");
	peer_say(peer, ROUTE("04"));
	peer_expect(peer, "03 0601");
	sim_advance(SECONDS(299));
	assert_null(peer_call(node, 2));
	sim_advance(SECONDS(1));
	assert_non_null(peer_call(node, 2));
}

static void test_changes_reset_only_their_session(void **state)
{
	struct node_pe *node = sim_start(
		BGP_NODE("192.0.2.0/25, {address: 192.0.2.4, as: 65004}"));
	struct stream *kept = peer_session(node, 2, NULL),
		      *reset = peer_session(node, 3, NULL);
	struct stream *asked = peer_session(
		node, 4, OPEN("fdec", "04", CAP_L2VPN CAP_REFRESH));

	sim_configure(
		node,
		BGP_NODE(
			"192.0.2.0/25, {address: 192.0.2.3, password: x}, {address: 192.0.2.4, as: 65004, local-preference: 7}"));
	sim_settle();
	peer_expect(kept, "");
	peer_expect(reset, "03 0606");
	peer_expect(asked, "05 0019 00 41");

	sim_configure(node, BGP_NODE("192.0.2.2"));
	peer_expect(asked, "03 0603");
	sim_stop(node);
	peer_expect(kept, "03 0602");
}

/* Whatever comes, the node sends only what another of its kind can read. */
static void mangle(uint32_t seed)
{
	static const char good[] = UPDATE(
		REACH("02", MEMBER("02") "[" RD "0002 0001 0008 003e81]") UNREACH_TARGETS(
			"60 0000fde8" TARGET) IGP PATH("02 01 5ba0 01 01 fde9")
			PREFERENCE("64") "c007(5ba0 c0000209) 800a(c0000209) c011(02 01 00010000) c063(00)" COMMUNITIES(
				TARGET VPN_ID "800a 13 02 05dc 0000"));
	struct node_pe *node = sim_start(BGP_NODE(
		"{address: 192.0.2.0/25, route-reflector-client: on}") VPLS);
	struct stream *peer = NULL, *other = peer_session(node, 3, NULL);
	struct bgp_update update = {};
	uint64_t random = seed;

	for (int round = 0; round < 100; round++) {
		struct buf message = {};
		struct cursor out, body;
		uint8_t type;

		if (!peer || peer->closed)
			peer = peer_session(node, 2,
					    OPEN("fde8", "02",
						 CAP_L2VPN CAP_TARGETS));
		put_hex(&message, good);
		for (int n = 0; n < 2; n++)
			message.data[random_below(&random,
						  (uint32_t)message.len)] ^=
				1 << random_below(&random, 8);
		peer_say_bytes(peer, &message);
		buf_free(&message);

		for (out = cursor_of(other->out.data, other->out.len);
		     out.left;) {
			assert_int_equal(bgp_message_decode(&out, &type, &body),
					 0);
			assert_int_equal(
				bgp_update_decode(body,
						  &(struct bgp_dialect){
							  .wide_as = true },
						  &update),
				0);
			assert_null(update.problem);
		}
		other->out.len = 0;
	}
	assert_true(peer_info(node, 3).updates_out > 10);
	bgp_update_free(&update);
	sim_teardown(NULL);
}

static void test_mangled_updates(void **state)
{
	for_each_seed(20, mangle);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIMULATED(test_open_and_keepalives),
		SIMULATED(test_no_hold_time),
		SIMULATED(test_bad_openings),
		SIMULATED(test_collision),
		SIMULATED(test_established_session_is_not_displaced),
		SIMULATED(test_ttl_and_source),
		SIMULATED(test_retries_back_off),
		SIMULATED(test_treat_as_withdraw),
		SIMULATED(test_what_is_discarded_or_ignored),
		SIMULATED(test_session_resets),
		SIMULATED(test_length_in_bits),
		SIMULATED(test_prefix_limit),
		SIMULATED(test_changes_reset_only_their_session),
		SIMULATED(test_mangled_updates),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
