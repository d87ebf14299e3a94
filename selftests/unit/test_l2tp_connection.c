// SPDX-License-Identifier: GPL-2.0
/* L2TP's control connection, in the bytes of RFC 3931. */

#include "harness/bgp_peer.h"
#include "harness/l2tp_peer.h"
#include "wire/l2tp/message.h"

#define EDGE(number, far, l2tp)                                                                                 \
	"router-id: 192.0.2." number                                                                            \
	"\ncore: {interfaces: core0}\nl2tp: {" l2tp                                                             \
	"}\nservices: {name: w, type: vpws, signaling: l2tp, attachments: eth1, pw-id: 10, peers: 192.0.2." far \
	"}"
#define OURS(l2tp) EDGE("1", "2", l2tp)
#define THEIRS(l2tp) EDGE("2", "1", l2tp)
#define IDLE "router-id: 192.0.2.1\nl2tp: {neighbors: 192.0.2.0/24}"
#define SECRET(word) "neighbors: {address: 192.0.2.0/24, password: " word "}"

#define OWN_INTRODUCTION                                                           \
	"800f 0000 0007 3139322e302e322e31  0011 0000 0008 6c696e75782d6c3276706e" \
	"800a 0000 003c c0000201  800a 0000 003d ........"                         \
	"800a 0000 003e 0004 0005  8008 0000 000a 0020"
#define TIE(digits) "800e 0000 0005 " digits digits digits digits
#define STOPPED(result) result "800a 0000 003d ........"

static void copy_info(void *copy, const struct l2tp_peer_info *info)
{
	*(struct l2tp_peer_info *)copy = *info;
}

static struct l2tp_peer_info info_of(const struct node_pe *node)
{
	struct l2tp_peer_info info = { .state = "none" };

	l2tp_for_each_peer(node->pe->l2tp, copy_info, &info);
	return info;
}

static void list_rejection(void *text, const char *name, uint64_t count)
{
	if (count)
		*(struct text *)text = textf("%s%s ", (char *)text, name);
}

static struct text rejections(const struct node_pe *node)
{
	struct text text = { "" };

	l2tp_for_each_rejection(node->pe->l2tp, list_rejection, &text);
	return text;
}

/* An edge with no service, which only answers. */
static struct l2tp_script call_it(const char *more)
{
	struct l2tp_script peer = { .node = sim_start(IDLE) };

	l2tp_say(&peer, L2TP_SCCRQ, yamlf(L2TP_INTRODUCTION "%s", more));
	return peer;
}

static struct l2tp_script establish(const char *more)
{
	struct l2tp_script peer = call_it(more);

	l2tp_expect(&peer, L2TP_SCCRP, OWN_INTRODUCTION);
	l2tp_say(&peer, L2TP_SCCCN, "");
	assert_string_equal(info_of(peer.node).state, "established");
	return peer;
}

/* The digests were made with Python's hmac, by the formulas of section 5.4.1. */
static void test_digests(void **state)
{
	static const char *const messages[] = {
		"c803 002b 0c0c0c0c 0001 0002 8008 0000 0000 0006"
		"8017 0000 003b 00 7fd3772d7c51cec90fff6ce9657d6ab3",
		"c803 002f 0c0c0c0c 0001 0002 8008 0000 0000 0006"
		"801b 0000 003b 01 9400a58d6fc95d81875fdb6ead0898889f29ec0a",
	};
	struct l2tp_keys keys = l2tp_keys_of("example");
	struct l2tp_header header = { 0x0c0c0c0c, 1, 2, L2TP_HELLO };
	struct l2tp_msg msg;

	for (size_t i = 0; i < ARRAY_SIZE(messages); i++) {
		struct l2tp_signer signer = { &keys, i, cursor_of("ours", 4),
					      cursor_of("theirs", 6) };
		struct buf out = {};

		l2tp_encode(&out, &header, (struct cursor){}, &signer);
		assert_bytes(cursor_of(out.data, out.len), messages[i]);
		assert_true(
			l2tp_decode(cursor_of(out.data, out.len), &keys, &msg));
		assert_true(l2tp_verify(&signer, &msg));
		out.data[9] ^= 1;
		assert_false(l2tp_verify(&signer, &msg));
		buf_free(&out);
	}
}

/* Likewise, by section 5.3. */
static void test_hidden_avp(void **state)
{
	struct l2tp_keys keys = l2tp_keys_of("example");
	struct buf bytes = {};
	struct l2tp_msg msg;

	put_hex(&bytes,
		"c803 0044 00000001 0000 0000 8008 0000 0000 0010"
		"8016 0000 0024 000102030405060708090a0b0c0d0e0f"
		"c01a 0000 0042 988ae5ee0aeda3ca6fe9afb7300b708f392d1d45");
	corpus_save("l2tp", bytes.data, bytes.len);
	assert_true(l2tp_decode(cursor_of(bytes.data, bytes.len), &keys, &msg));
	assert_int_equal(msg.avp[AVP_REMOTE_END].left, 18);
	assert_memory_equal(msg.avp[AVP_REMOTE_END].at, "a-rather-long-name",
			    18);

	keys = l2tp_keys_of("another");
	l2tp_decode(cursor_of(bytes.data, bytes.len), &keys, &msg);
	assert_string_equal(msg.fault.message.s, "a bad Remote End ID");
	buf_free(&bytes);
}

static void test_request_is_repeated_with_backoff(void **state)
{
	struct l2tp_script peer = { .node = sim_start(OURS("retransmits: 5")) };
	static const int waits[] = { 1, 2, 4, 8, 8 };
	uint32_t first;

	l2tp_expect(&peer, L2TP_SCCRQ, OWN_INTRODUCTION TIE("...."));
	first = peer.connection;
	for (size_t i = 0; i < ARRAY_SIZE(waits); i++) {
		sim_advance(SECONDS(waits[i]) - 1);
		l2tp_expect_nothing(&peer);
		sim_advance(1);
		l2tp_expect(&peer, L2TP_SCCRQ, NULL);
		assert_int_equal(peer.connection, first);
	}
	sim_advance(SECONDS(8));
	l2tp_expect(&peer, L2TP_SCCRQ, NULL);
	assert_int_not_equal(peer.connection, first);
	assert_detail(peer.node, "w", "does not answer by L2TP over IP");
}

static void test_tie_breaker(void **state)
{
	struct l2tp_script peer = { .node = sim_start(OURS("")) };
	struct l2tp_script rival = peer;

	l2tp_expect(&peer, L2TP_SCCRQ, NULL);
	l2tp_say(&rival, L2TP_SCCRQ, L2TP_INTRODUCTION TIE("ffff"));
	l2tp_expect(&rival, L2TP_SCCRQ, NULL);
	assert_int_equal(rival.connection, peer.connection);

	peer = (struct l2tp_script){ .node = peer.node };
	l2tp_say(&peer, L2TP_SCCRQ,
		 L2TP_INTRODUCTION TIE("0000") "800a 0000 003d 0d0d0d0d");
	l2tp_expect(&peer, L2TP_SCCRP, OWN_INTRODUCTION);
	assert_int_equal(info_of(peer.node).remote_id, 0x0d0d0d0d);
}

static void test_answer_from_another_port(void **state)
{
	struct l2tp_script peer = { sim_start(OURS("encapsulation: udp")),
				    .udp_port = 40000 };

	l2tp_expect(&peer, L2TP_SCCRQ, NULL);
	l2tp_say(&peer, L2TP_SCCRP, L2TP_INTRODUCTION);
	assert_int_equal(list_first(&peer.node->datagrams, struct sim_datagram,
				    link)
				 ->route.udp_port,
			 40000);
	l2tp_expect(&peer, L2TP_SCCCN, "");
}

static void ask_for_nothing(struct l2tp_script *peer, uint32_t id)
{
	l2tp_say_of(peer, L2TP_ICRQ, id,
		    "8008 0000 0044 0005 8007 0000 0042 01");
}

static void expect_refusal(struct l2tp_script *peer, uint32_t id)
{
	l2tp_expect(
		peer, L2TP_CDN,
		textf("800a 0000 003f ........ 800a 0000 0040 %08x 8008 0000 0001 0018",
		      id)
			.s);
}

static void test_order_and_duplicates(void **state)
{
	struct l2tp_script peer = establish("");

	peer.ns++;
	ask_for_nothing(&peer, 2);
	l2tp_expect_nothing(&peer);
	peer.ns -= 2;
	ask_for_nothing(&peer, 1);
	expect_refusal(&peer, 1);
	expect_refusal(&peer, 2);

	ask_for_nothing(&peer, 2);
	assert_false(list_empty(&peer.node->datagrams));
	l2tp_expect_nothing(&peer);

	/* It acknowledges what was never sent. */
	peer.nr += 5;
	ask_for_nothing(&peer, 3);
	l2tp_expect_nothing(&peer);
}

static void test_window(void **state)
{
	struct l2tp_script peer = establish("8008 0000 000a 0002");

	for (uint32_t id = 1; id <= 5; id++)
		ask_for_nothing(&peer, id);
	for (uint32_t id = 1; id <= 3; id += 2) {
		expect_refusal(&peer, id);
		expect_refusal(&peer, id + 1);
		l2tp_expect_nothing(&peer);
		l2tp_say(&peer, L2TP_ACK, "");
	}
	expect_refusal(&peer, 5);
}

static void test_numbers_wrap(void **state)
{
	struct l2tp_script peer = establish("");

	peer.ns = 2;
	for (uint32_t i = 0; i <= UINT16_MAX; i++) {
		l2tp_say(&peer, L2TP_HELLO, "");
		l2tp_expect_nothing(&peer);
	}
	ask_for_nothing(&peer, 1);
	expect_refusal(&peer, 1);
}

static void test_hellos(void **state)
{
	struct node_pe *a =
		sim_start(OURS("hello-interval: 10, retransmits: 2"));

	sim_start(THEIRS(""));
	sim_advance(SECONDS(600));
	assert_int_equal(a->session_changes, 1);
	sim_partitioned = true;
	sim_advance(SECONDS(6));
	assert_state(a, "w", "up");
	sim_advance(SECONDS(11));
	assert_detail(a, "w", "the peer has fallen silent");
	sim_partitioned = false;
	sim_advance(SECONDS(30));
	assert_reach(a, "w", "192.0.2.2 w");
}

static void test_forged_request_ends_nothing(void **state)
{
	struct l2tp_script peer = establish(""), forger = { .node = peer.node };

	l2tp_say(&forger, L2TP_SCCRQ,
		 L2TP_INTRODUCTION "800a 0000 003d 0d0d0d0d");
	l2tp_expect(&peer, L2TP_HELLO, "");
	l2tp_say(&peer, L2TP_ACK, "");
	sim_advance(SECONDS(30));
	assert_int_equal(info_of(peer.node).remote_id, 0x0c0c0c0c);
}

static void test_restart_is_noticed(void **state)
{
	struct node_pe *a = sim_start(OURS("")), *b = sim_start(THEIRS(""));

	sim_advance(SECONDS(30));
	sim_kill(b);
	sim_revive(b, NULL);
	sim_advance(SECONDS(9));
	assert_reach(a, "w", "192.0.2.2 w");
	sim_stop(b);
	sim_settle();
	assert_detail(a, "w", "the peer stopped it: shutdown");
}

static void test_what_stops_it(void **state)
{
	struct l2tp_script peer = establish("");

	/* Unknown, but not mandatory: an AVP, and a message. */
	l2tp_say(&peer, L2TP_HELLO, "0007 0000 0fff 00  0006 1234 0001");
	l2tp_say_bytes(&peer,
		       textf("c803 0014 %08x %04x 0001 0008 0000 0000 0063",
			     peer.connection, peer.ns++)
			       .s);
	l2tp_expect_nothing(&peer);
	l2tp_say(&peer, L2TP_HELLO, "8006 0000 00c8");
	l2tp_expect(
		&peer, L2TP_STOPCCN,
		STOPPED("801e 0000 0001 0002 0008 41565020323030206973206d616e6461746f7279"));
	sim_advance(SECONDS(1));
	l2tp_expect(&peer, L2TP_STOPCCN, NULL);
	l2tp_say(&peer, L2TP_ACK, "");
	assert_string_equal(info_of(peer.node).state, "idle");
	sim_stop_all();

	peer = establish("");
	l2tp_say(&peer, L2TP_SCCCN, "");
	l2tp_expect(&peer, L2TP_STOPCCN, NULL);
	assert_contains(info_of(peer.node).detail, "state error");
	sim_stop_all();

	peer = call_it("8009 0000 000a 000000");
	l2tp_expect(&peer, L2TP_STOPCCN, NULL);
	assert_contains(info_of(peer.node).detail, "a bad Receive Window Size");
}

static void test_passwords(void **state)
{
	struct node_pe *a = sim_start(OURS(SECRET("one") ", digest: sha1"));
	struct node_pe *b = sim_start(THEIRS(SECRET("one")));

	sim_advance(SECONDS(300));
	assert_reach(a, "w", "192.0.2.2 w");
	assert_true(info_of(b).authenticated);
	assert_string_equal(rejections(a).s, "");

	for (int i = 0; i < 2; i++) {
		sim_configure(b, i ? THEIRS("") : THEIRS(SECRET("two")));
		sim_advance(SECONDS(30));
		assert_detail(a, "w", "the passwords differ");
		assert_detail(b, "w", "the passwords differ");
	}
}

static void test_digest_cannot_be_left_out(void **state)
{
	struct node_pe *a = sim_start(OURS(SECRET("one")));
	struct l2tp_script forger = { .node = a };

	sim_start(THEIRS(SECRET("one")));
	sim_advance(SECONDS(1));
	forger.connection = info_of(a).local_id;
	for (forger.ns = 0; forger.ns < 16;)
		l2tp_say(&forger, L2TP_STOPCCN, "8008 0000 0001 0001");
	assert_state(a, "w", "up");
	assert_string_equal(rejections(a).s, "bad-digest ");
}

static void test_only_eligible_peers(void **state)
{
	struct node_pe *a = sim_start(EDGE("1", "3", "")),
		       *b = sim_start(THEIRS(""));

	sim_advance(SECONDS(5));
	assert_string_equal(rejections(a).s, "not-eligible ");
	sim_configure(a, OURS("encapsulation: udp"));
	sim_advance(SECONDS(10));
	assert_detail(b, "w", "it calls over UDP, and we over IP");

	sim_configure(
		b,
		THEIRS("neighbors: {address: 192.0.2.1, encapsulation: udp}"));
	sim_advance(SECONDS(1));
	assert_reach(b, "w", "192.0.2.1 w");
	sim_configure(a, "router-id: 192.0.2.1\nl2tp: {encapsulation: udp}");
	sim_settle();
	assert_detail(b, "w", "no longer eligible");
	assert_string_equal(info_of(a).state, "none");
}

static void test_strangers_are_limited(void **state)
{
	struct node_pe *node =
		sim_start("router-id: 192.0.2.1\nl2tp: {neighbors: 0.0.0.0/0}");
	struct buf request = {};

	/* With no route it opens no socket, of which the fake has few. */
	fake_set_route(&node->kernel, false);
	put_hex(&request,
		"c803 003a 00000000 0000 0000 8008 0000 0000 0001" L2TP_INTRODUCTION);
	for (uint32_t i = 0; i <= 256; i++) {
		struct addr source = addr_from_u32(
			(i < 256 ? 0xc6336400 : 0xcb007100) + i % 256);

		assert_string_equal(rejections(node).s, "");
		l2tp_input(node->pe->l2tp, &source, 0,
			   cursor_of(request.data, request.len));
	}
	assert_string_equal(rejections(node).s, "too-many-callers ");
	sim_advance(SECONDS(61));
	assert_string_equal(info_of(node).state, "none");
	buf_free(&request);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_digests),
		cmocka_unit_test(test_hidden_avp),
		SIMULATED(test_request_is_repeated_with_backoff),
		SIMULATED(test_tie_breaker),
		SIMULATED(test_answer_from_another_port),
		SIMULATED(test_order_and_duplicates),
		SIMULATED(test_window),
		SIMULATED(test_numbers_wrap),
		SIMULATED(test_hellos),
		SIMULATED(test_forged_request_ends_nothing),
		SIMULATED(test_restart_is_noticed),
		SIMULATED(test_what_stops_it),
		SIMULATED(test_passwords),
		SIMULATED(test_digest_cannot_be_left_out),
		SIMULATED(test_only_eligible_peers),
		SIMULATED(test_strangers_are_limited),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
