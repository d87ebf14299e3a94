// SPDX-License-Identifier: GPL-2.0
/* Which routes BGP passes on, to whom, and in what form. */

#include "harness/bgp_peer.h"

#define CLIENTS "{address: 192.0.2.0/28, route-reflector-client: on}"
#define OUTSIDE(n, as, keys) \
	"{address: 192.0.2." n ", as: " as ", passive: on" keys "}"
#define SERVICE(keys) \
	"services: [{name: acme, type: vpls, attachments: eth1, " keys "}]\n"
#define VPLS SERVICE("vpn-id: 65000:100, discovery: bgp")
#define TAGS COMMUNITIES(TARGET VPN_ID)
#define REFLECTED(from) "8009(c00002" from ") 800a(c0000201)"
#define CONSTRAINED(id) \
	OPEN("fde8", id, CAP_L2VPN CAP_TARGETS CAP_AS("0000fde8"))

static void test_own_route(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE("192.0.2.0/25") VPLS);
	struct stream *peer = peer_session(node, 2, NULL);

	/* The example in RFC 6074's terms: 000C 0000FDE800000064 C0000201. */
	peer_expect(peer, ROUTE("01"));
	peer_say(peer, "05 0019 00 41");
	peer_expect(peer, ROUTE("01"));
	peer_say(peer, "05 0001 00 01");
	peer_expect(peer, "");

	sim_configure(
		node,
		BGP_NODE("192.0.2.0/25") SERVICE(
			"vpn-id: 192.0.2.9:7, discovery: bgp, route-distinguisher: 65536:1, export-targets: [65536:2, 192.0.2.9:3]"));
	sim_settle();
	peer_expect(peer, UPDATE(UNREACH(MEMBER("01"))));
	peer_expect(
		peer,
		UPDATE(REACH("01", "[0002 00010000 0001 c0000201]") INTERNAL COMMUNITIES(
			"0202 00010000 0002 0102 c0000209 0003 010a c0000209 0007")));
}

static void test_global_vpn_id(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE("192.0.2.0/25") SERVICE(
		"vpn-id: 00-00-5e:7, discovery: bgp, route-targets: 65000:100"));
	struct stream *peer = peer_session(node, 2, NULL);

	peer_expect(peer, UPDATE(REACH("01", "[80 00005e 00000007 c0000201]")
					 INTERNAL COMMUNITIES(TARGET)));
	peer_say(peer, UPDATE(REACH("02", "[80 00005e 00000007 c0000202]")
				      INTERNAL COMMUNITIES(TARGET)));
	assert_bytes(cursor_of(sim_pw(node, "acme")->signal.name->agi.value, 8),
		     "80 00005e 00000007");
}

static void test_reflection(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE(CLIENTS ", 192.0.2.16/28"));
	struct stream *a = peer_session(node, 2, NULL),
		      *b = peer_session(node, 3, NULL);
	struct stream *x = peer_session(node, 16, NULL),
		      *y = peer_session(node, 17, NULL);

	/* Both lengths of route, and an unknown attribute of each sort. */
	peer_say(a, UPDATE(REACH("02",
				 MEMBER("02") "[" RD "0002 0001 0008 003e80]")
				   INTERNAL TAGS "c063(ab) 8064(cd)"));
	for (int i = 0; i < 2; i++) {
		peer_expect(i ? b : x, UPDATE(REACH("02", MEMBER("02"))
						      INTERNAL REFLECTED("02")
							      TAGS "e063(ab)"));
		peer_expect(i ? b : x,
			    UPDATE(REACH("02", "[" RD "0002 0001 0008 003e81]")
					   INTERNAL REFLECTED("02") TAGS
				   "e063(ab)"));
	}
	peer_expect(a, "");
	peer_drain(y);

	peer_say(x, UPDATE(REACH("10", MEMBER("10")) INTERNAL
			   "8009(c0000263) 800a(c0000264)"));
	peer_expect(a, UPDATE(REACH("10", MEMBER("10")) INTERNAL
			      "8009(c0000263) 800a(c0000201 c0000264)"));
	peer_expect(y, "");

	peer_say(x, UPDATE(REACH("10", MEMBER("10")) INTERNAL
			   "800a(c0000264 c0000201)"));
	peer_expect(a, UPDATE(UNREACH(MEMBER("10"))));
	peer_say(x,
		 UPDATE(REACH("10", MEMBER("10")) INTERNAL "8009(c0000201)"));
	peer_expect(a, "");

	peer_say(a, "03 0602");
	peer_expect(y, UPDATE(UNREACH(MEMBER("02") "[" RD
						   "0002 0001 0008 003e81]")));
}

static void test_between_ases(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE(CLIENTS "," OUTSIDE(
		"20", "65536",
		", local-preference: 7") "," OUTSIDE("21", "65001", "")));
	struct stream *inside = peer_session(node, 2, NULL);
	struct stream *wide = peer_session(
		node, 20, OPEN("5ba0", "14", CAP_L2VPN CAP_AS("00010000")));
	struct stream *old =
		peer_session(node, 21, OPEN("fde9", "15", CAP_L2VPN));

	peer_say(
		wide,
		UPDATE(REACH("14", MEMBER("14")) IGP PATH("02 01 00010000") "8004(00000005)" PREFERENCE(
			"ff") "c007(00010000 c0000214)" COMMUNITIES(TARGET
								    "4002 0000 00000000")));
	peer_expect(
		inside,
		UPDATE(REACH("14", MEMBER("14")) IGP PATH("02 01 00010000") "8004(00000005)" PREFERENCE(
			"07") "c007(00010000 c0000214)" COMMUNITIES(TARGET
								    "4002 0000 00000000")));
	peer_expect(
		old,
		UPDATE(REACH("14", MEMBER("14")) IGP PATH("02 02 fde8 5ba0") "c007(5ba0 c0000214)" COMMUNITIES(
			TARGET) "c011(02 02 0000fde8 00010000) c012(00010000 c0000214)"));

	peer_say(
		old,
		UPDATE(REACH("15", MEMBER("15")) IGP PATH(
			"02 03 fde9 5ba0 fdea") "c011(02 02 00010001 0000fdea)"));
	peer_expect(
		wide,
		UPDATE(REACH("15", MEMBER("15")) IGP PATH(
			"02 02 0000fde8 0000fde9 02 02 00010001 0000fdea")));

	/* A loop, and a path that hides the neighbour. */
	peer_say(old,
		 UPDATE(REACH("15", MEMBER("15")) IGP PATH("02 02 fde9 fde8")));
	peer_say(old, UPDATE(REACH("15", MEMBER("16")) IGP PATH("02 01 fdea")));
	assert_int_equal(peer_info(node, 21).received, 0);
}

static void test_next_hop_self(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE(
		"{address: 192.0.2.0/28, route-reflector-client: on, next-hop-self: on}," OUTSIDE(
			"21", "65001",
			", next-hop-self: on")) "services: [{name: border, type: splice, discovery: bgp}]");
	struct stream *a = peer_session(node, 2, NULL),
		      *b = peer_session(node, 3, NULL);
	struct stream *outside =
		peer_session(node, 21, OPEN("fde9", "15", CAP_L2VPN));

	peer_say(a, ROUTE("02"));
	peer_expect(outside, UPDATE(REACH("01", MEMBER("02"))
					    IGP PATH("02 01 fde8") TAGS));
	peer_expect(b, UPDATE(REACH("02", MEMBER("02")) INTERNAL REFLECTED("02")
				      TAGS));
	peer_say(outside,
		 UPDATE(REACH("15", MEMBER("15")) IGP PATH("02 01 fde9")));
	peer_expect(b, UPDATE(REACH("01", MEMBER("15")) IGP PATH(
			       "02 01 0000fde9") PREFERENCE("64")));
}

static void note_best(void *from, const struct bgp_path *path)
{
	if (path->best)
		*(int *)from = bgp_path_source(path)->bytes[3];
}

#define VIA(as) PATH("02 01 0000" as)

static void test_best_path(void **state)
{
	/* The attributes from peers 2, 3 and 4, and who wins. 4 is in AS 65004. */
	static const struct {
		const char *from[3];
		int best;
	} cases[] = {
		{ { INTERNAL, INTERNAL }, 2 },
		{ { INTERNAL, IGP VIA("fde9") PREFERENCE("65") }, 3 },
		{ { IGP PATH("02 02 0000fde9 0000fdea"),
		    IGP PATH("01 03 0000fde9 0000fdea 0000fdeb") },
		  3 },
		{ { "4001(02)" PATH(""), INTERNAL }, 3 },
		{ { IGP VIA("fde9") "8004(00000001)", IGP VIA("fde9") }, 3 },
		{ { IGP VIA("fde9") "8004(00000001)", IGP VIA("fdea") }, 2 },
		{ { IGP VIA("fde9"), NULL, IGP VIA("fdec") }, 4 },
		{ { IGP VIA("fde9"), IGP VIA("fdec"),
		    IGP VIA("fdec") "8004(00000001)" },
		  2 },
		{ { INTERNAL "8009(c0000209)", INTERNAL "8009(c0000208)" }, 3 },
		{ { INTERNAL "8009(c0000209) 800a(00000001 00000002)",
		    INTERNAL "8009(c0000209) 800a(00000001)" },
		  3 },
	};
	struct node_pe *node =
		sim_start(BGP_NODE("192.0.2.0/28," OUTSIDE("4", "65004", "")));
	struct stream *peers[] = {
		peer_session(node, 2, NULL), peer_session(node, 3, NULL),
		peer_session(node, 4,
			     OPEN("fdec", "04", CAP_L2VPN CAP_AS("0000fdec")))
	};

	for (size_t i = 0; i < 3 * ARRAY_SIZE(cases); i++) {
		int best = 0;

		for (size_t n = 0; n < 3; n++)
			peer_say(peers[n], UPDATE(UNREACH(MEMBER("09"))));
		for (size_t n = i; n < i + 3; n++)
			if (cases[i / 3].from[n % 3])
				peer_say(peers[n % 3],
					 yamlf(UPDATE(REACH("09",
							    MEMBER("09")) "%s"),
					       cases[i / 3].from[n % 3]));
		bgp_for_each_path(node->pe->bgp, note_best, &best);
		assert_int_equal(best, cases[i / 3].best);
	}
}

#define WANTS "60 0000fde8" TARGET

static void test_target_constraint(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE(CLIENTS));
	struct stream *a = peer_session(node, 2, CONSTRAINED("02")),
		      *b = peer_session(node, 3, CONSTRAINED("03"));

	peer_say(a, ROUTE("02"));
	peer_expect(b, "");
	peer_say(b, UPDATE(REACH_TARGETS("03", WANTS) INTERNAL));
	peer_expect(a, UPDATE(REACH_TARGETS("01", WANTS)
				      INTERNAL REFLECTED("01")));
	peer_expect(b, UPDATE(REACH("02", MEMBER("02")) INTERNAL REFLECTED("02")
				      TAGS));

	/* The first to ask must hear that there is a second. */
	peer_say(a, UPDATE(REACH_TARGETS("02", WANTS) INTERNAL));
	peer_expect(b, UPDATE(REACH_TARGETS("01", WANTS)
				      INTERNAL REFLECTED("01")));
	peer_expect(a, "");
	peer_say(b, UPDATE(UNREACH_TARGETS(WANTS)));
	peer_expect(a, UPDATE(UNREACH_TARGETS(WANTS)));
	assert_int_equal(peer_info(node, 3).sent, 0);

	/* Prefixes that miss by their last bit, and that match. */
	peer_say(b,
		 UPDATE(REACH_TARGETS("03", "3d 0000fde8 0002 fde0") INTERNAL));
	assert_int_equal(peer_info(node, 3).sent, 0);
	peer_say(b,
		 UPDATE(REACH_TARGETS("03", "3d 0000fde8 0002 fdef") INTERNAL));
	assert_int_equal(peer_info(node, 3).sent, 1);

	/* A client without the family wants all. */
	peer_drain(a);
	peer_session(node, 4, NULL);
	peer_expect(a,
		    UPDATE(REACH_TARGETS("01", "00") INTERNAL REFLECTED("01")));
}

static void test_imports_are_asked_for(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE("192.0.2.0/25") VPLS);
	struct stream *peer = peer_session(node, 2, CONSTRAINED("02"));

	peer_expect(peer, UPDATE(REACH_TARGETS("01", WANTS) INTERNAL));
	peer_expect(peer, "");
	peer_say(peer, UPDATE(REACH_TARGETS("02", "00") INTERNAL));
	peer_expect(peer, ROUTE("01"));
	sim_configure(node, BGP_NODE("192.0.2.0/25"));
	sim_settle();
	peer_expect(peer, UPDATE(UNREACH_TARGETS(WANTS)));
}

static void send_many(struct stream *peer, uint32_t count,
		      const char *preference)
{
	for (uint32_t first = 0; first < count; first += 100) {
		struct buf hex = {};

		buf_printf(&hex, "02 0000 [900e[0019 41 (c0000202) 00");
		for (uint32_t id = first; id < first + 100; id++)
			buf_printf(&hex, "[" RD "%08x]", id);
		buf_printf(&hex, "]" IGP PATH("") PREFERENCE("%s") TAGS "]",
			   preference);
		peer_say(peer, buf_string(&hex));
		buf_free(&hex);
	}
}

static void test_packing_and_a_slow_peer(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE(
		CLIENTS
		", {address: 192.0.2.20, passive: on, packing: off}, {address: 192.0.2.21, passive: on, discovery-routes: off}"));
	struct stream *source = peer_session(node, 2, NULL),
		      *slow = peer_session(node, 3, NULL);

	slow->congested = true;
	send_many(source, 1000, "01");
	send_many(source, 1000, "02");
	assert_int_equal(peer_drain(slow), 0);
	slow->congested = false;
	sim_settle();
	/* Only the latest, with 285 routes of 14 bytes to a message. */
	assert_int_equal(peer_drain(slow), 4);
	assert_int_equal(peer_info(node, 3).sent, 1000);
	assert_int_equal(peer_drain(peer_session(node, 20, NULL)), 1000);
	assert_int_equal(peer_drain(peer_session(node, 21, NULL)), 0);
}

#define BLOCK(ve, offset, base) "[" RD ve offset "0008" base "]"
#define LAYER2(flags, mtu) COMMUNITIES(TARGET "800a 13" flags mtu "0000")

static void test_label_blocks(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE("192.0.2.0/25") SERVICE(
		"vpn-id: 65000:100, signaling: bgp, ve-id: 2"));
	struct stream *peer = peer_session(node, 2, NULL);
	const struct pw_spec *spec;

	peer_expect(peer, UPDATE(REACH("01", BLOCK("0002", "0001", "05dc01"))
					 INTERNAL LAYER2("02", "05dc")));
	peer_say(peer, UPDATE(REACH("02", BLOCK("000c", "0009", "007d00"))
				      INTERNAL LAYER2("00", "0000")));
	peer_expect(peer, UPDATE(REACH("01", BLOCK("0002", "0009", "05dc81"))
					 INTERNAL LAYER2("02", "05dc")));
	assert_detail(node, "acme", "no label block for VE 2");

	/* With or without the bottom of the stack, and with no MTU to check. */
	for (int bottom = 0; bottom < 2; bottom++) {
		peer_say(peer,
			 textf(UPDATE(REACH("02",
					    BLOCK("000c", "0001", "003e8%d"))
					      INTERNAL LAYER2("0%d", "0000")),
			       bottom, 2 * bottom)
				 .s);
		assert_state(node, "acme", "up");
		spec = fake_pw(&node->kernel, "acme");
		assert_int_equal(spec->remote_label, 1001);
		assert_int_equal(spec->local_label, 24008 + 12 - 9);
		assert_int_equal(spec->control_word, bottom);
	}
	peer_say(peer, UPDATE(REACH("02", BLOCK("000c", "0001", "003e80"))
				      INTERNAL LAYER2("03", "2328")));
	assert_detail(node, "acme", "local 1500, remote 9000");
	assert_true(fake_pw(&node->kernel, "acme")->sequencing);

	peer_say(peer, UPDATE(UNREACH(BLOCK("000c", "0001", "000000") BLOCK(
			       "000c", "0009", "000000"))));
	assert_state(node, "acme", "absent");
	peer_expect(peer, UPDATE(UNREACH(BLOCK("0002", "0009", "05dc81"))));
	fake_set_carrier(&node->kernel, "eth1", false);
	sim_settle();
	peer_expect(peer, UPDATE(UNREACH(BLOCK("0002", "0001", "05dc01"))));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIMULATED(test_own_route),
		SIMULATED(test_global_vpn_id),
		SIMULATED(test_reflection),
		SIMULATED(test_between_ases),
		SIMULATED(test_next_hop_self),
		SIMULATED(test_best_path),
		SIMULATED(test_target_constraint),
		SIMULATED(test_imports_are_asked_for),
		SIMULATED(test_packing_and_a_slow_peer),
		SIMULATED(test_label_blocks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
