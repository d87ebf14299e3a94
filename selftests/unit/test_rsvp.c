// SPDX-License-Identifier: GPL-2.0
/* RSVP in bytes, copied from the RFCs' figures. The test is both customers of a
 * lone edge, and its neighbour in the core. A message is written as its type and
 * its objects, and an object as its class, its C-Type and its contents.
 */

#include "harness/bgp_peer.h"
#include "harness/sim_gmpls.h"
#include "lib/checksum.h"

#define CE1 "cb00710b"
#define PE1 "cb00710c"
#define CE2 "cb007115"
#define PE2 "cb007116"
#define FAR_CE "cb00711f"
#define OWN "c0000201"
#define FAR "c0000202"
#define OWN_LINK "c6336405"
#define NEXT_LINK "c6336406"

#define SESSION(to, extended) "|0107" to "0000 0009" extended
#define HOP(address) "|0301" address "00000000"
#define IF_HOP(address, id) "|0303" address "00000000 0001 0008" id
#define TIME "|0501 00007530"
#define REQUEST(types) "|1304" types
#define VLAN REQUEST("02 1e 0021")
#define SENDER(from) "|0b07" from "0000 0001"
#define FILTER(from) "|0a07" from "0000 0001"
/* 10 Mbit/s, with a burst of 125,000 bytes. */
#define PROFILE \
	"0000 05dc 0002 0018 00000000 49989680 47f42400 00000000 00000000"
#define TSPEC "|0c06" PROFILE
#define FLOWSPEC "|0906" PROFILE
#define STYLE "|0801 0000000a"
#define UPSTREAM_LABEL(label) "|2302" label
#define LABEL(label) "|1002" label
#define ONLY(label) "|2401 00000002" label
#define ROUTE_OBJECT(hops) "|1401" hops
#define STRICT(address) "0108" address "2000"
#define LOOSE(address) "8108" address "2000"
#define ERROR(node, rest) "|0601" node rest

#define PATH_WITH(to, request, more) \
	"01" SESSION(to, CE1) IF_HOP(CE1, CE1) TIME request SENDER(CE1) more
#define PATH_TO(to, more) \
	PATH_WITH(to, VLAN, TSPEC UPSTREAM_LABEL("00640000") more)
#define REFUSAL(to, error) \
	"03" SESSION(to, CE1) ERROR(PE1, "04" error) SENDER(CE1)

static struct node_pe *edge;

static void put_message(struct buf *out, const char *text)
{
	put_hex(out, "10");
	put_hex(out, strndupa(text, 2));
	put_hex(out, "0000 ff00 0000");
	for (text += 2; *text; text += 1 + strcspn(text + 1, "|")) {
		size_t mark = out->len;

		buf_u16(out, 0);
		put_hex(out,
			textf("%.*s", (int)strcspn(text + 1, "|"), text + 1).s);
		buf_set_u16(out, mark, (uint16_t)(out->len - mark));
	}
	buf_set_u16(out, 6, (uint16_t)out->len);
}

static void say(enum lone_peer peer, const char *text)
{
	struct buf out = {};

	put_message(&out, text);
	corpus_step("rsvp", STEP_DATAGRAM, peer, &out);
	lone_inject(edge, peer, DATAGRAM_RSVP, cursor_of(out.data, out.len));
	sim_settle();
	buf_free(&out);
}

/* With @whole false, what follows the given objects does not count. */
static void check_next(const char *text, bool whole, int line)
{
	struct cursor got = sim_take(edge, DATAGRAM_RSVP);
	struct buf want = {};

	if (!text[0] || !got.left) {
		_assert_int_equal(got.left, strlen(text), __FILE__, line);
		return;
	}
	assert_int_equal(checksum(0, got), 0);
	buf_printf(&want, "10 %.2s .... ff00 %04zx", text, got.left);
	for (text += 2; *text; text += 1 + strcspn(text + 1, "|")) {
		int len = (int)strcspn(text + 1, "|"), digits = 0;

		for (int i = 1; i <= len; i++)
			digits += text[i] != ' ';
		buf_printf(&want, " %04x %.*s", 2 + digits / 2, len, text + 1);
	}
	for (size_t i = 0, digits = 0; !whole && i <= want.len; i++) {
		digits += i < want.len && want.data[i] != ' ';
		if (i == want.len)
			got.left = MIN(got.left, digits / 2);
	}
	check_bytes(got, buf_string(&want), __FILE__, line);
	buf_free(&want);
}

#define expect(text) check_next(text, true, __LINE__)
#define expect_start(text) check_next(text, false, __LINE__)

static void start(const char *keys)
{
	edge = sim_start(yamlf(LONE_EDGE("%s"), keys));
	lone_prepare(edge);
	sim_settle();
}

static void test_between_two_ports(void **state)
{
	start("type: gvpw");
	say(LONE_CE1, PATH_TO(CE2, ""));
	expect("01" SESSION(CE2, CE1) IF_HOP(PE2, PE2) TIME VLAN ONLY(
		"0ffe0000") SENDER(CE1) TSPEC UPSTREAM_LABEL("0ffe0000"));
	expect("");
	say(LONE_CE2,
	    "02" SESSION(CE2, CE1) IF_HOP(CE2, PE2)
		    TIME STYLE FLOWSPEC FILTER(CE1) LABEL("0ffe0000"));
	expect("02" SESSION(CE2, CE1) IF_HOP(PE1, CE1)
		       TIME STYLE FLOWSPEC FILTER(CE1) LABEL("00640000"));
	assert_non_null(fake_link(&edge->kernel, "eth1.100"));
	assert_non_null(fake_link(&edge->kernel, "eth2.4094"));

	/* Only the one that it came from can tear it down. */
	say(LONE_CE2, "05" SESSION(CE2, CE1) HOP(CE2) SENDER(CE1));
	expect("");
	say(LONE_CE1, "05" SESSION(CE2, CE1) HOP(CE1) SENDER(CE1));
	expect("05" SESSION(CE2, CE1) IF_HOP(PE2, PE2) SENDER(CE1) TSPEC);
	assert_int_equal(fake_count_objects(&edge->kernel), 0);
}

static void test_refusals(void **state)
{
	static const char *const rows[][2] = {
		/* SDH with its own Tspec, a lambda, a fibre, and plain RFC 3209. */
		{ PATH_WITH(
			  CE2, REQUEST("05 64 001b"),
			  "|0c04 06000000 00000001 00000000 00000000" UPSTREAM_LABEL(
				  "00010000")),
		  "18 000c" },
		{ PATH_WITH(CE2, REQUEST("08 96 0025"),
			    TSPEC UPSTREAM_LABEL("24000001")),
		  "18 000c" },
		{ PATH_WITH(CE2, REQUEST("09 c8 0025"), TSPEC), "18 000c" },
		{ PATH_WITH(CE2, "|1301 0000 0800", TSPEC), "18 000c" },
		{ PATH_WITH(CE2, REQUEST("0e 1e 0021"), TSPEC), "18 000e" },
		{ PATH_WITH(CE2, VLAN, "|0c04 00000000"), "15 0002" },
		{ PATH_WITH(CE2, VLAN, "|0c06 0000 05dc"), "15 0004" },
		{ PATH_WITH(
			  CE2, VLAN,
			  "|0c06 0000 05dc 0002 0018 00000000 7fc00000 00000000 00000000 00000000"),
		  "15 0004" },
		{ PATH_WITH(
			  CE2, VLAN,
			  "|0c06 0000 05dc 0002 0018 00000000 4e6e6b28 00000000 00000000 00000000" UPSTREAM_LABEL(
				  "00640000")),
		  "01 0002" },
		/* An MTU of 9000. */
		{ PATH_WITH(
			  CE2, VLAN,
			  "|0c06 0000 2328 0002 0018 00000000 49989680 47f42400 00000000 00000000" UPSTREAM_LABEL(
				  "00640000")),
		  "15 0002" },
		{ PATH_WITH(CE2, VLAN, TSPEC), "18 0006" },
		{ PATH_WITH(CE2, VLAN, TSPEC UPSTREAM_LABEL("0fff0000")),
		  "18 0006" },
		{ PATH_TO(CE2, ONLY("00650000")), "18 000b" },
		{ PATH_TO(CE2, "|2401 03000002 00600000 00700000"), "18 000b" },
		{ PATH_TO(CE2,
			  ROUTE_OBJECT(STRICT(PE1) STRICT(FAR) LOOSE(CE2))),
		  "18 0001" },
		{ PATH_TO(CE2, ROUTE_OBJECT("2004 fde8")), "18 0001" },
		{ PATH_TO(CE2, "|7f05 00000000"), "0d 7f05" },
		{ PATH_TO(CE2, "|1402" STRICT(PE1)), "0e 1402" },
		{ "01" SESSION(CE2, CE1) IF_HOP(CE1, CE2) TIME VLAN SENDER(CE1)
			  TSPEC,
		  "18 0010" },
	};

	start("type: gvpw");
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		say(LONE_CE1, rows[i][0]);
		expect_start(yamlf(REFUSAL(CE2, "%s"), rows[i][1]));
		expect("");
	}
	say(LONE_CE1, PATH_TO(OWN, ""));
	expect_start(REFUSAL(OWN, "18 0005"));
	say(LONE_CE1, PATH_TO(CE1, ""));
	expect_start(REFUSAL(CE1, "18 0005"));
	say(LONE_CE1, "01" SESSION(CE2, CE1) HOP(CE1) TIME VLAN SENDER(FAR_CE)
			      TSPEC UPSTREAM_LABEL("00640000"));
	expect_start("03" SESSION(CE2, CE1) ERROR(PE1, "04 02 0000"));
	assert_int_equal(edge->pe->gmpls->n_crossings, 0);
}

static void test_a_vlan_of_the_operator_is_not_given(void **state)
{
	struct link_info *link;

	start("type: gvpw");
	link = fake_add_link(&edge->kernel, "management");
	link->kind = LINK_VLAN;
	link->vlan =
		(struct vlan_key){ fake_link(&edge->kernel, "eth1")->ifindex,
				   100 };
	sim_settle();
	say(LONE_CE1, PATH_TO(CE2, ""));
	expect_start(REFUSAL(CE2, "18 0006"));
}

static void test_unknown_objects_go_by_their_class(void **state)
{
	start("type: gvpw");
	say(LONE_CE1, PATH_TO(CE2, "|bf01 11111111 |fe01 22222222 |c301" CE1
				   "|0000 33333333"));
	expect_start("01" SESSION(CE2, CE1) IF_HOP(PE2, PE2) TIME VLAN ONLY(
		"0ffe0000") "|fe01 22222222" SENDER(CE1));
	say(LONE_CE2, "02" SESSION(CE2, CE1) HOP(CE2) TIME
	    "|fd01 44444444 |0801 00000012" FLOWSPEC FILTER(CE1)
		    LABEL("0ffe0000"));
	expect_start("02" SESSION(CE2, CE1) IF_HOP(PE1, CE1) TIME
		     "|fd01 44444444" STYLE);

	/* However often they change, the next hop hears of it twice a second. */
	say(LONE_CE1, PATH_TO(CE2, "|fe01 55555558"));
	expect_start("02");
	say(LONE_CE1, PATH_TO(CE2, "|fe01 55555559"));
	expect_start("02");
	expect("");
	sim_advance(500);
	expect_start("01" SESSION(CE2, CE1) IF_HOP(PE2, PE2)
			     TIME VLAN ONLY("0ffe0000") "|fe01 55555559");
	expect("");
}

static void test_malformed_messages_get_no_answer(void **state)
{
	static const char *const rows[] = {
		"01" SESSION(CE2, CE1) HOP(CE1) TIME VLAN SENDER(CE1),
		PATH_TO(CE2, "|c101 00000000"),
		PATH_TO(CE2, "|fe01 00"),
		"01|0101" CE2 "11 00 0009" HOP(CE1) TIME VLAN SENDER(CE1) TSPEC,
	};
	struct buf out = {};

	start("type: gvpw");
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		say(LONE_CE1, rows[i]);
	put_message(&out, PATH_TO(CE2, ""));
	sim_inject(edge, "eth1", DATAGRAM_RSVP,
		   &(struct addr){ AF_INET, { 203, 0, 113, 21 } },
		   cursor_of(out.data, out.len));
	buf_set_u16(&out, 2, 1);
	lone_inject(edge, LONE_CE1, DATAGRAM_RSVP,
		    cursor_of(out.data, out.len));
	sim_settle();
	expect("");
	assert_int_equal(edge->pe->gmpls->rejections[GMPLS_MALFORMED],
			 ARRAY_SIZE(rows) + 1);
	assert_int_equal(edge->pe->gmpls->rejections[GMPLS_STRANGER], 1);
	buf_free(&out);
}

static void test_errors_from_downstream(void **state)
{
	start("type: gvpw");
	say(LONE_CE1, PATH_TO(CE2, ""));
	expect_start("01");
	say(LONE_CE2,
	    "03" SESSION(CE2, CE1) ERROR(CE2, "00 19 0003") SENDER(CE1));
	expect("");
	say(LONE_CE2,
	    "03" SESSION(CE2, CE1) ERROR(CE2, "00 18 000a") SENDER(CE1));
	expect_start("05");
	expect(REFUSAL(CE2, "18 000a") TSPEC);

	say(LONE_CE2,
	    "02" SESSION(CE2, CE1) HOP(CE2) TIME STYLE FLOWSPEC FILTER(CE1)
		    LABEL("0ffe0000"));
	expect("04" SESSION(CE2, CE1) HOP(PE2) ERROR(PE2, "00 03 0000")
		       STYLE FLOWSPEC FILTER(CE1));

	say(LONE_CE1, PATH_TO(CE2, ""));
	expect_start("01");
	say(LONE_CE2,
	    "02" SESSION(CE2, CE1) HOP(CE2) TIME STYLE FLOWSPEC FILTER(CE1)
		    LABEL("00050000"));
	expect_start(REFUSAL(CE2, "18 0006"));
	expect_start("05");

	/* One that gets no answer is repeated, and then given up. */
	say(LONE_CE1, PATH_TO(CE2, ""));
	sim_advance(1500);
	for (int i = 0; i < 3; i++)
		expect_start("01");
	expect("");
	sim_advance(SECONDS(29));
	assert_int_equal(edge->pe->gmpls->n_crossings, 0);
}

static void test_hellos(void **state)
{
	const struct rsvp_peer *peer;

	start("type: gvpw");
	peer = &sim_port(edge)->neighbor->peer;
	say(LONE_CE1, "14|1601 00000007 00000000");
	assert_int_equal(peer->heard, 7);
	say(LONE_CE1, PATH_TO(CE2, ""));
	expect_start("01");
	say(LONE_CE1, yamlf("14|1602 00000007 %08x", peer->instance));
	assert_int_equal(edge->pe->gmpls->n_crossings, 1);
	say(LONE_CE1, "14|1601 00000008 00000000");
	assert_int_equal(edge->pe->gmpls->n_crossings, 0);
}

/* The far port is <5, 192.0.2.2>, and has VLANs with 100 Mbit/s free. */
#define FREE "4b3ebc20"
#define ENGINEERING(free) \
	"8018(1e 02 0000" free free free free free free free free ")"
#define ONE_TARGET COMMUNITIES("0002 fde8 00000001")
#define PORTS(hop, routes) "800e(0001 45 (c00002" hop ") 00" routes ")"
#define FAR_PORT "((00000005" FAR ") 0001 (" FAR_CE "))"
#define OWN_PORT(index, cpi) "((0000000" index OWN ") 0001 (" cpi "))"

static struct stream *learn_far_port(void)
{
	struct stream *peer = peer_session(
		edge, 2, OPEN("fde8", "02", CAP_PORTS CAP_AS("0000fde8")));

	peer_say(peer, UPDATE(PORTS("02", FAR_PORT)
				      INTERNAL ONE_TARGET ENGINEERING(FREE)));
	sim_settle();
	return peer;
}

static void test_port_routes(void **state)
{
	const struct pit_entry *entry;
	struct stream *peer;

	start("type: gvpw");
	peer = learn_far_port();
	peer_expect(
		peer,
		UPDATE(PORTS("01", OWN_PORT("3", CE1) OWN_PORT("4", CE2))
			       INTERNAL ONE_TARGET ENGINEERING("4cee6b28")));
	entry = table_find(sim_vpn(edge),
			   &(struct port_id){ address("192.0.2.2"),
					      .index = 5 });
	assert_string_equal(port_id_text(&entry->cpi).s, "203.0.113.31");
	assert_int_equal(entry->channels.free, 12500000);

	/* One of a family that we lack is skipped. */
	peer_say(peer,
		 UPDATE("800f(0001 45 ((" FAR ") 0003 (470005))" FAR_PORT ")"));
	sim_settle();
	assert_int_equal(hash_count(&sim_vpn(edge)->table), 2);
	peer_say(peer, UPDATE(PORTS("02", "(0001 (" FAR ") 0001 (" FAR_CE "))")
				      INTERNAL));
	assert_contains(peer_info(edge, 2).detail, "set 'port-routes: draft'");
}

static void test_port_routes_of_the_draft(void **state)
{
	struct stream *peer;

	edge = sim_start(BGP_NODE(
		"{address: 192.0.2.0/28, route-reflector-client: on},"
		"{address: 192.0.2.3, passive: on, port-routes: draft}"));
	learn_far_port();
	peer = peer_session(edge, 3,
			    OPEN("fde8", "03", CAP_PORTS CAP_AS("0000fde8")));
	peer_expect(
		peer,
		UPDATE(PORTS("02", "(0001 (00000005" FAR ") 0001 (" FAR_CE "))")
			       INTERNAL
		       "8009(c0000202) 800a(c0000201)" ONE_TARGET ENGINEERING(
			       FREE)));
}

#define PSC REQUEST("02 01 0021")
#define UNNUMBERED(first, router, index) first "0c 0000" router index
#define INTERFACE(router, index) "|c101" router index

static void test_shuffling(void **state)
{
	start("type: gvpw");
	learn_far_port();
	say(LONE_CE1, PATH_TO(FAR_CE, ""));
	expect("01" SESSION(FAR, "........") HOP(OWN_LINK) TIME ROUTE_OBJECT(
		STRICT(NEXT_LINK) UNNUMBERED("84", FAR, "00000005"))
		       PSC INTERFACE(OWN, "00000003") SENDER(OWN)
			       TSPEC UPSTREAM_LABEL("00005dc0"));

	say(LONE_CORE,
	    "01" SESSION(OWN, "12345678") HOP(NEXT_LINK) TIME ROUTE_OBJECT(
		    STRICT(OWN_LINK) UNNUMBERED("84", OWN, "00000004"))
		    PSC INTERFACE(FAR, "00000005") SENDER(FAR) TSPEC
	    "|1501" STRICT(NEXT_LINK) UPSTREAM_LABEL("00000100"));
	expect("01" SESSION(CE2, FAR_CE) IF_HOP(PE2, PE2) TIME VLAN ONLY(
		"0ffe0000") SENDER(FAR_CE) TSPEC UPSTREAM_LABEL("0ffe0000"));

	/* From a port that is in no table. */
	say(LONE_CORE,
	    "01" SESSION(OWN, "12345679") HOP(NEXT_LINK)
		    TIME ROUTE_OBJECT(UNNUMBERED("84", OWN, "00000004"))
			    PSC INTERFACE(FAR, "00000006") SENDER(FAR)
				    TSPEC UPSTREAM_LABEL("00000100"));
	expect_start("03" SESSION(OWN, "12345679")
			     ERROR(OWN_LINK, "04 02 0000"));
}

#define TRANSIT(hops)                                                        \
	"01" SESSION(FAR, "00000000") HOP(NEXT_LINK) TIME ROUTE_OBJECT(hops) \
	PSC SENDER(FAR_CE)                                                   \
	TSPEC UPSTREAM_LABEL("00000100")

static void test_explicit_routes_in_transit(void **state)
{
	start("type: gvpw");
	say(LONE_CORE, "01" SESSION(FAR, "00000000") HOP(NEXT_LINK)
			       TIME PSC SENDER(FAR_CE) TSPEC);
	expect_start("03" SESSION(FAR, "00000000")
			     ERROR(OWN_LINK, "04 18 0006"));
	assert_int_equal(edge->pe->gmpls->n_crossings, 0);
	say(LONE_CORE, TRANSIT(STRICT(FAR)));
	expect_start("03" SESSION(FAR, "00000000")
			     ERROR(OWN_LINK, "04 18 0004"));
	say(LONE_CORE, TRANSIT(STRICT(OWN) STRICT(CE1)));
	expect_start("03" SESSION(FAR, "00000000")
			     ERROR(OWN_LINK, "04 18 0002"));
	say(LONE_CORE, TRANSIT("0108 c6336404 1e00" STRICT(OWN)
				       LOOSE("c0000209") LOOSE(FAR)));
	expect_start(
		"01" SESSION(FAR, "00000000") HOP(OWN_LINK) TIME ROUTE_OBJECT(
			STRICT(NEXT_LINK) LOOSE("c0000209") LOOSE(FAR)));
}

static void test_nesting(void **state)
{
	struct stream *peer;

	start("type: gvpxc, ospf: 203.0.113.200");
	peer = learn_far_port();
	peer_say(peer, UPDATE(PORTS("02", "((80000007" FAR
					  ") 0001 (ffffffff cb0071c8))")
				      INTERNAL ONE_TARGET));
	say(LONE_CORE,
	    yamlf("01" SESSION(OWN, "12345678") HOP(NEXT_LINK)
			  TIME ROUTE_OBJECT(UNNUMBERED("84", OWN, "%08x"))
				  REQUEST("01 01 0021") INTERFACE(
					  FAR, "00000042") SENDER(FAR)
					  TSPEC UPSTREAM_LABEL("00000100"),
		  sim_vpn(edge)->gvsi->number));
	expect("02" SESSION(OWN, "12345678") HOP(OWN_LINK)
		       TIME STYLE FLOWSPEC FILTER(FAR) LABEL("00000003")
			       INTERFACE(OWN, "........"));

#define IN_TRUNK(address) "|0303" address "00000000 0003 000c" FAR "00000042"
	say(LONE_FAR,
	    "01" SESSION(CE1, FAR_CE) IN_TRUNK(FAR)
		    TIME ROUTE_OBJECT(UNNUMBERED("04", OWN, "00000003"))
			    PSC SENDER(FAR_CE) TSPEC
	    "|1501" UNNUMBERED("04", FAR, "00000005")
		    UPSTREAM_LABEL("00000200"));
	expect("01" SESSION(CE1, FAR_CE) IF_HOP(PE1, PE1) TIME VLAN ONLY(
		"0ffe0000") SENDER(FAR_CE) TSPEC UPSTREAM_LABEL("0ffe0000"));
	say(LONE_CE1,
	    "02" SESSION(CE1, FAR_CE) HOP(CE1)
		    TIME STYLE FLOWSPEC FILTER(FAR_CE) LABEL("0ffe0000"));
	expect("02" SESSION(CE1, FAR_CE) IN_TRUNK(OWN)
		       TIME STYLE FLOWSPEC FILTER(FAR_CE) LABEL("00005dc0"));
	assert_int_equal(edge->kernel.pws->remote_label, 0x200);
	assert_int_equal(edge->kernel.tunnels->hops.hop->label, 0x100);

	/* A trunk cannot speak for a port of another edge. */
	say(LONE_FAR, "01" SESSION(CE1, CE2) IN_TRUNK(FAR) TIME ROUTE_OBJECT(
			      UNNUMBERED("04", OWN, "00000003")) PSC SENDER(CE2)
			      TSPEC "|1501" UNNUMBERED("04", OWN, "00000004")
				      UPSTREAM_LABEL("00000201"));
	expect_start("03" SESSION(CE1, CE2) IN_TRUNK(OWN)
			     ERROR(OWN, "04 02 0000"));
}

#define TEST(name) cmocka_unit_test_teardown(name, sim_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_between_two_ports),
		TEST(test_refusals),
		TEST(test_a_vlan_of_the_operator_is_not_given),
		TEST(test_unknown_objects_go_by_their_class),
		TEST(test_malformed_messages_get_no_answer),
		TEST(test_errors_from_downstream),
		TEST(test_hellos),
		TEST(test_port_routes),
		TEST(test_port_routes_of_the_draft),
		TEST(test_shuffling),
		TEST(test_explicit_routes_in_transit),
		TEST(test_nesting),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
