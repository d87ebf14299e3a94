// SPDX-License-Identifier: GPL-2.0
/* L2TP's sessions: in the bytes of RFC 4667 and 4719, and between whole edges. */

#include "harness/bgp_peer.h"
#include "harness/l2tp_peer.h"
#include "wire/l2tp/message.h"

#define ROUTER "router-id: 192.0.2.%d\ncore: {interfaces: core0}\n"
#define WIRE(keys) \
	"{name: w, type: vpws, signaling: l2tp, attachments: eth1, " keys "}"
#define TO(far, keys) WIRE("pw-id: 10, peers: 192.0.2." far ", " keys)
#define WAITING(keys) WIRE("eligible-peers: 192.0.2.0/24, " keys)

#define IDS(remote) "800a 0000 003f ........ 800a 0000 0040 " remote
#define STATUS(bits) "8008 0000 0047 " bits
#define COOKIE "800e 0000 0041 ................"
#define MTU(hex) "0008 0000 005b " hex
#define FRAMING(sublayer, level) \
	"8008 0000 0045 000" sublayer " 8008 0000 0046 000" level
#define ETHERNET "8008 0000 0044 0005"
#define REMOTE_END(number) "800a 0000 0042 000000" number
#define LOCAL_END(number) "000a 0000 005a 000000" number
#define TIE(digits) "800e 0000 0005 " digits digits digits digits
#define CALL TIE("....") "000a 0000 000f ........" ETHERNET
#define RESULT(code) "8008 0000 0001 00" code

static const char *edge(int number, const char *services)
{
	return yamlf(ROUTER "services: [%s]", number, services);
}

static struct l2tp_script with(const char *services)
{
	struct l2tp_script peer = l2tp_connect(edge(1, services));

	l2tp_say(&peer, L2TP_ACK, "");
	return peer;
}

static struct l2tp_script called(const char *services)
{
	struct l2tp_script peer = { .node = sim_start(edge(1, services)) };

	l2tp_say(&peer, L2TP_SCCRQ, L2TP_INTRODUCTION);
	l2tp_expect(&peer, L2TP_SCCRP, NULL);
	l2tp_say(&peer, L2TP_SCCCN, "");
	return peer;
}

static const struct pw_session *session_of(struct node_pe *node)
{
	assert_state(node, "w", "up");
	return sim_pw(node, "w")->signal.agreed.session;
}

static void test_call_and_status(void **state)
{
	struct l2tp_script peer = with(TO("2", ""));
	const struct pw_session *session;

	l2tp_expect(&peer, L2TP_ICRQ,
		    IDS("00000000") STATUS("0003") COOKIE MTU("05dc")
			    CALL REMOTE_END("0a"));
	assert_detail(peer.node, "w", "has yet to answer");
	/* With no MTU it has ours. */
	l2tp_say_of(&peer, L2TP_ICRP, 0x77,
		    STATUS("0003") "800a 0000 0041 c00c1e00");
	l2tp_expect(&peer, L2TP_ICCN, IDS("00000077") STATUS("0001"));
	session = session_of(peer.node);
	assert_int_equal(session->local.id, peer.session);
	assert_bytes(cursor_of(session->remote.cookie,
			       session->remote.cookie_len),
		     "c00c1e00");

	l2tp_say_of(&peer, L2TP_SLI, 0x77, STATUS("0000"));
	assert_detail(peer.node, "w", "the peer reports: not forwarding");
	l2tp_say_of(&peer, L2TP_SLI, 0x77, STATUS("0001"));
	fake_set_carrier(&peer.node->kernel, "eth1", false);
	l2tp_expect(&peer, L2TP_SLI, IDS("00000077") STATUS("000c"));
	fake_set_carrier(&peer.node->kernel, "eth1", true);
	l2tp_expect(&peer, L2TP_SLI, IDS("00000077") STATUS("0001"));

	l2tp_say_of(&peer, L2TP_CDN, 0x77, RESULT("19"));
	assert_detail(peer.node, "w", "not authorized for that forwarder");
	sim_advance(SECONDS(1));
	l2tp_expect(&peer, L2TP_ICRQ, NULL);
}

static void test_names_are_bare_values(void **state)
{
	struct l2tp_script peer = with(WIRE(
		"vpn-id: 65000:100, saii: here, taii: 2, peers: 192.0.2.2, pw-type: ethernet-tagged"));

	l2tp_expect(
		&peer, L2TP_ICRQ,
		IDS("00000000") STATUS("0003") COOKIE MTU("05dc")
			TIE("....") "000a 0000 000f ........ 8008 0000 0044 0004" REMOTE_END(
				"02") "000e 0000 0059 000afde800000064  000a 0000 005a 68657265");
}

static void test_defaults_of_absent_names(void **state)
{
	struct l2tp_script peer = called(WAITING("saii: 7"));

	l2tp_expect_nothing(&peer);
	l2tp_say_of(&peer, L2TP_ICRQ, 0x77,
		    ETHERNET REMOTE_END("07") "0006 0000 0059");
	l2tp_expect(&peer, L2TP_ICRP,
		    IDS("00000077") STATUS("0003") COOKIE MTU("05dc"));
	assert_bytes(cursor_of(sim_pw(peer.node, "w")->signal.name->taii.value,
			       4),
		     "00000007");

	/* It gives up before it has our ID. */
	peer.session = 0;
	l2tp_say_of(&peer, L2TP_CDN, 0x77, RESULT("03"));
	assert_state(peer.node, "w", "no-caller");
}

static uint16_t refusal_of(struct l2tp_script *peer)
{
	struct l2tp_keys keys = l2tp_keys_of("");
	struct l2tp_msg msg = {};
	uint16_t code = 0;

	list_for_each(struct sim_datagram, sent, &peer->node->datagrams, link)
		if (l2tp_decode(cursor_of(sent->bytes.data, sent->bytes.len),
				&keys, &msg) &&
		    msg.header.type == L2TP_CDN)
			code = l2tp_result_of(&msg).code;
	l2tp_expect(peer, L2TP_CDN, NULL);
	return code;
}

static void test_result_codes(void **state)
{
	static const struct {
		const char *avps;
		uint16_t code;
	} calls[] = {
		{ ETHERNET REMOTE_END("07") MTU("2328"), 23 },
		{ ETHERNET REMOTE_END("63"), 24 },
		{ ETHERNET REMOTE_END("07") "0007 0000 0059 01", 24 },
		/* That is a wire of LDP's. */
		{ ETHERNET REMOTE_END("0b"), 24 },
		{ ETHERNET REMOTE_END("08"), 25 },
		{ ETHERNET REMOTE_END("09"), 27 },
		{ ETHERNET REMOTE_END("0a") LOCAL_END("02"), 28 },
		{ "8008 0000 0044 0004" REMOTE_END("07"), 14 },
		{ "8008 0000 0044 0007" REMOTE_END("07"), 14 },
		{ ETHERNET REMOTE_END("07") FRAMING("0", "2"), 15 },
		{ ETHERNET REMOTE_END("07") FRAMING("2", "0"), 5 },
		{ ETHERNET REMOTE_END("07") "8006 0000 00c8", 2 },
		{ ETHERNET, 2 },
	};
	struct l2tp_script peer = called(WAITING(
		"saii: 7") ", {name: a, type: vpws, signaling: l2tp, saii: 8, eligible-peers: 198.51.100.0/24},"
			   "{name: b, type: vpws, signaling: l2tp, saii: 9, taii: 9, peers: 192.0.2.3},"
			   "{name: c, type: vpws, signaling: l2tp, saii: 10, taii: 1, eligible-peers: 192.0.2.2},"
			   "{name: d, type: vpws, saii: 11, eligible-peers: 192.0.2.2}");

	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		list_for_each(struct sim_datagram, sent, &peer.node->datagrams,
			      link)
			sim_datagram_free(sent);
		l2tp_say_of(&peer, L2TP_ICRQ, 0x70 + (uint32_t)i,
			    calls[i].avps);
		assert_int_equal(refusal_of(&peer), calls[i].code);
	}
	assert_state(peer.node, "w", "no-caller");
}

static void test_tie(void **state)
{
	struct l2tp_script peer = with(TO("2", ""));
	uint32_t own;

	l2tp_expect(&peer, L2TP_ICRQ, NULL);
	own = peer.session;
	l2tp_say_of(&peer, L2TP_ICRQ, 0x71,
		    ETHERNET REMOTE_END("0a") TIE("ffff"));
	l2tp_expect(&peer, L2TP_CDN, IDS("00000071") RESULT("0d"));
	l2tp_say_of(&peer, L2TP_ICRQ, 0x72,
		    ETHERNET REMOTE_END("0a") TIE("0000"));
	l2tp_expect(&peer, L2TP_CDN,
		    textf("800a 0000 003f %08x 800a 0000 0040 00000000" RESULT(
				  "0d"),
			  own)
			    .s);
	l2tp_say_of(&peer, L2TP_CDN, 0x99, RESULT("0d"));
	l2tp_expect(&peer, L2TP_ICRP, NULL);
	l2tp_say_of(&peer, L2TP_ICCN, 0x72, "");
	assert_int_equal(session_of(peer.node)->remote.id, 0x72);
}

static void test_framing_follows_the_peer(void **state)
{
	struct l2tp_script peer = with(TO("2", ""));

	l2tp_expect(&peer, L2TP_ICRQ, NULL);
	l2tp_say_of(&peer, L2TP_ICRP, 0x77, FRAMING("1", "1"));
	l2tp_expect(&peer, L2TP_ICCN,
		    IDS("00000077") STATUS("0001") FRAMING("1", "2"));
	assert_true(session_of(peer.node)->sequencing);
	sim_stop_all();

	peer = called(WAITING("saii: 7, sequencing: on"));
	l2tp_say_of(&peer, L2TP_ICRQ, 0x77, ETHERNET REMOTE_END("07"));
	l2tp_expect(&peer, L2TP_ICRP,
		    IDS("00000077") STATUS("0003") COOKIE FRAMING("1", "2")
			    MTU("05dc"));
	l2tp_say_of(&peer, L2TP_ICCN, 0x77, "");
	assert_int_equal(refusal_of(&peer), 5);
}

static void test_type_must_be_advertised(void **state)
{
	struct l2tp_script peer = { .node = sim_start(edge(1, TO("2", ""))) };

	l2tp_expect(&peer, L2TP_SCCRQ, NULL);
	l2tp_say(&peer, L2TP_SCCRP, L2TP_INTRODUCTION "8008 0000 003e 0004");
	l2tp_expect(&peer, L2TP_SCCCN, "");
	l2tp_expect_nothing(&peer);
	assert_detail(peer.node, "w", "it does not advertise ethernet");
}

static void change(struct node_pe *node, const char *services)
{
	assert_null(sim_configure(node, edge(node->config->router_id.bytes[3],
					     services)));
	sim_advance(SECONDS(40));
}

static void test_changes(void **state)
{
	struct node_pe *a = sim_start(edge(1, TO("2", "")));
	struct node_pe *b = sim_start(edge(2, TO("1", "")));

	sim_settle();
	assert_reach(a, "w", "192.0.2.2 w");
	change(a,
	       TO("2",
		  "description: new") ", {name: v, type: vpls, signaling: l2tp, pw-id: 1, peers: 192.0.2.2}");
	assert_int_equal(a->kernel.outages + b->kernel.outages, 0);

	change(a, TO("2", "mtu: 9000"));
	assert_state(a, "w", "mtu-mismatch");
	assert_detail(b, "w", "local 1500, remote 9000");
	b->pw_changes = 0;
	sim_advance(SECONDS(100));
	assert_int_equal(b->pw_changes, 0);
	change(a, TO("2", "mtu: 9000, ignore-mtu-mismatch: on"));
	change(b, TO("1", "ignore-mtu-mismatch: on, sequencing: on"));
	assert_true(session_of(a)->sequencing);

	change(a, TO("2", "pw-type: ethernet-tagged"));
	assert_detail(b, "w", "local ethernet, remote ethernet-tagged");
	change(a, "{name: w, type: vpws, pw-id: 10, peers: 192.0.2.2}");
	change(b, "{name: w, type: vpws, pw-id: 10, peers: 192.0.2.1}");
	assert_reach(a, "w", "192.0.2.2 w");
	assert_int_equal(fake_count_objects(&a->kernel), 3);
}

static void test_kernel_lets_it_down(void **state)
{
	struct node_pe *a = sim_start(edge(1, TO("2", "")));
	struct node_pe *b = sim_start(edge(2, TO("1", "")));

	a->kernel.refuse_sessions = true;
	sim_settle();
	assert_state(a, "w", "kernel-error");
	assert_state(b, "w", "remote-fault");
	a->kernel.refuse_sessions = false;
	sim_advance(SECONDS(3));
	assert_reach(b, "w", "192.0.2.1 w");

	dataplane_del_session(&a->kernel, session_of(a));
	sim_settle();
	assert_reach(b, "w", "192.0.2.1 w");
	fake_set_module(&a->kernel, false);
	sim_settle();
	fake_set_module(&a->kernel, true);
	sim_settle();
	assert_reach(b, "w", "192.0.2.1 w");
}

static void test_standby(void **state)
{
	struct node_pe *a = sim_start(edge(
		1,
		WIRE("pw-id: 10, peers: [192.0.2.2, {address: 192.0.2.3, standby: on}]")));
	struct node_pe *b = sim_start(edge(2, TO("1", "")));
	struct node_pe *c = sim_start(edge(3, TO("1", "")));

	sim_advance(SECONDS(20));
	assert_state(c, "w", "standby");
	fake_set_carrier(&b->kernel, "eth1", false);
	sim_settle();
	assert_reach(a, "w", "192.0.2.3 w");
	assert_reach(c, "w", "192.0.2.1 w");
}

#define SPLICE(first, second)                                                               \
	"{name: s, type: splice, peers: [{address: 192.0.2.1, pw-id: 10, signaling: " first \
	"}, {address: 192.0.2.2, pw-id: 10, signaling: " second "}]}"

static void test_splice_to_ldp(void **state)
{
	struct node_pe *a = sim_start(edge(1, TO("9", "")));
	struct node_pe *s = sim_start(edge(9, SPLICE("l2tp", "ldp")));
	struct node_pe *b = sim_start(edge(
		2,
		"{name: w, type: vpws, attachments: eth1, pw-id: 10, peers: 192.0.2.9}"));

	sim_advance(SECONDS(20));
	assert_reach(a, "w", "192.0.2.2 w");
	assert_reach(b, "w", "192.0.2.1 w");
	assert_true(sim_pw(s, "s")->spec.control_word);
	fake_set_carrier(&a->kernel, "eth1", false);
	sim_settle();
	assert_detail(b, "w", "AC receive fault, AC transmit fault");
	fake_set_carrier(&a->kernel, "eth1", true);

	change(b,
	       "{name: w, type: vpws, pw-id: 10, peers: 192.0.2.9, control-word: off}");
	assert_reach(a, "w", "192.0.2.2 w");
	assert_false(sim_pw(s, "s")->spec.control_word);
	change(b, TO("9", "mtu: 9000"));
	assert_state(a, "w", "remote-fault");

	/* Within one protocol, the ends' MTU passes through. */
	change(s, SPLICE("l2tp", "l2tp"));
	change(a, TO("9", "mtu: 9000"));
	assert_reach(b, "w", "192.0.2.1 w");
}

static const char *random_services(uint64_t *dice, int far, bool plain)
{
	static const char *const keys[] = { "", "sequencing: on", "mtu: 1400",
					    "enabled: off",
					    "pw-type: ethernet-tagged" };
	static struct buf text;

	text.len = 0;
	for (int n = 1; n <= 4; n++)
		buf_printf(
			&text,
			"{name: w%d, type: vpws, signaling: l2tp, attachments: eth%d, pw-id: %d, peers: 192.0.2.%d, %s},",
			n, n, n, far,
			keys[random_below(dice, plain ? 2 : ARRAY_SIZE(keys))]);
	return buf_string(&text);
}

static void disturb(uint64_t *dice, struct node_pe *node, int far)
{
	switch (random_below(dice, 6)) {
	case 0:
		sim_kill(node);
		sim_revive(node, NULL);
		break;
	case 1:
		fake_set_carrier(&node->kernel, "eth1", random_below(dice, 2));
		break;
	case 2:
		sim_partitioned = !random_below(dice, 3);
		break;
	default:
		sim_configure(node, edge(node->config->router_id.bytes[3],
					 random_services(dice, far, false)));
	}
	sim_advance(random_below(dice, 2) * SECONDS(random_below(dice, 20)));
}

/* With or without a splice between them, which then is router 9. */
static void settle_through_loss(uint32_t seed)
{
	uint64_t dice = sim_chance = seed;
	int fars[] = { seed & 1 ? 9 : 2, seed & 1 ? 9 : 1 };
	struct node_pe *nodes[2];
	struct buf splices = {};

	sim_loss = 20;
	for (int i = 0; i < 2; i++)
		nodes[i] = sim_start(
			edge(1 + i, random_services(&dice, fars[i], false)));
	for (int n = 1; n <= 4; n++)
		buf_printf(
			&splices,
			"{name: s%d, type: splice, signaling: l2tp, pw-id: %d, peers: [192.0.2.1, 192.0.2.2]},",
			n, n);
	if (seed & 1)
		sim_start(edge(9, buf_string(&splices)));
	buf_free(&splices);
	for (int turn = 0; turn < 12; turn++)
		disturb(&dice, nodes[turn & 1], fars[turn & 1]);

	sim_partitioned = false;
	for (int i = 0; i < 2; i++) {
		sim_configure(nodes[i],
			      edge(1 + i,
				   random_services(&dice, fars[i], true)));
		fake_set_carrier(&nodes[i]->kernel, "eth1", true);
	}
	sim_advance(SECONDS(300));
	for (int i = 0; i < 2; i++) {
		for (int n = 1; n <= 4; n++)
			assert_reach(nodes[i], textf("w%d", n).s,
				     textf("192.0.2.%d w%d", 2 - i, n).s);
		/* A device, a tunnel, a session and a pseudowire for each. */
		assert_int_equal(fake_count_objects(&nodes[i]->kernel), 16);
	}
	sim_teardown(NULL);
}

static void test_always_settles_through_loss(void **state)
{
	assert_true(for_each_seed(40, settle_through_loss));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SIMULATED(test_call_and_status),
		SIMULATED(test_names_are_bare_values),
		SIMULATED(test_defaults_of_absent_names),
		SIMULATED(test_result_codes),
		SIMULATED(test_tie),
		SIMULATED(test_framing_follows_the_peer),
		SIMULATED(test_type_must_be_advertised),
		SIMULATED(test_changes),
		SIMULATED(test_kernel_lets_it_down),
		SIMULATED(test_standby),
		SIMULATED(test_splice_to_ldp),
		cmocka_unit_test_teardown(test_always_settles_through_loss,
					  name_the_seed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
