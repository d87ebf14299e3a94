// SPDX-License-Identifier: GPL-2.0
/* What one peer can make us keep, and the timers that everything rests on. */

#include "harness/bgp_peer.h"
#include "harness/script.h"
#include "lib/timer.h"

#define OTHER_PW(id) FEC("80 8005 04 00000000 000000" id)
#define OTHER_MAP(id) \
	MAPPING FEC("80 8005 08 00000000 000000" id "010405dc") LABEL("00" id)

static void test_mappings_are_limited(void **state)
{
	struct node_pe *node =
		script_session(ACME("pw-id: 10") "ldp: {mapping-limit: 2}");

	script_drain(0);
	say(OTHER_MAP("21"));
	say(MAPPING FEC("02 0001 20 c0000209") LABEL("0099"));
	expect_nothing();
	say(OTHER_MAP("22"));
	expect(RELEASE OTHER_PW("22") LABEL("0022") BECAUSE("0000000e"));

	/* Those of our services do not count, and a withdrawal makes room. */
	say(MAPPING FEC("80 8005 08 00000000 0000000a 010405dc") LABEL("0020"));
	assert_state(node, "acme", "up");
	say(WITHDRAW OTHER_PW("21"));
	script_drain(0);
	say(OTHER_MAP("22"));
	expect_nothing();
}

/* The documentation ranges are too small, and none of this leaves the process. */
static struct addr caller(int number)
{
	return address(textf("2001:db8::1:%x", number).s);
}

static void test_pending_ldp_connections_are_limited(void **state)
{
	struct node_pe *node = script_start(
		NODE
		"ldp: {transport-addresses: [192.0.2.1, 2001:db8::1], neighbors: [2001:db8::/32, 192.0.2.2]}");
	int taken = 0;

	for (int i = 0; i < 300; i++) {
		struct addr remote = caller(i);

		taken += script_connect(addr_text(&remote).s, 64);
	}
	assert_int_equal(taken, 256);
	assert_int_equal(sim_rejections(node, "connection-too-many"), 44);

	/* They do not keep out a peer whose Hellos are heard. */
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	assert_true(script_connect("192.0.2.2", 64));
}

static void test_invented_neighbors_are_limited(void **state)
{
	struct node_pe *node = script_start(NODE);

	for (int i = 0; i < 300; i++) {
		struct text id = textf("c633%04x", i);

		script.lsr_id = id.s;
		script_hello("198.51.100.2", "224.0.0.2", 1,
			     textf(HELLO "0400[000f 0000] 0401[%s]", id.s).s);
	}
	assert_int_equal(sim_rejections(node, "hello-too-many"), 44);
}

static void test_pending_bgp_callers_are_limited(void **state)
{
	struct node_pe *node = sim_start(BGP_NODE("2001:db8::/32, 192.0.2.2"));
	int taken = 0;

	for (int i = 0; i < 300; i++) {
		struct stream *conn = sim_conn_new(node);
		struct addr remote = caller(i);

		conn->user = bgp_accept(node->pe->bgp, conn, &remote);
		taken += !!conn->user;
	}
	assert_int_equal(taken, 256);
	assert_non_null(peer_call(node, 2));
}

#define TIMERS 40

static struct timer timers[TIMERS];
static uint64_t wanted[TIMERS], last_fired;

static void fire(struct timer *timer)
{
	assert_in_range(wanted[timer - timers], last_fired, sim_now);
	last_fired = wanted[timer - timers];
	wanted[timer - timers] = NEVER;
}

static void shuffle_timers(uint32_t seed)
{
	struct timers heap = {};
	uint64_t random = seed;

	for (int i = 0; i < TIMERS; i++) {
		timers[i] = (struct timer){ .fire = fire };
		wanted[i] = NEVER;
	}
	for (int step = 0; step < 500; step++) {
		uint32_t which = random_below(&random, TIMERS);
		uint64_t next = NEVER;

		wanted[which] = random_below(&random, 4) ?
					sim_now + random_below(&random, 200) :
					NEVER;
		timer_set(&heap, &timers[which], wanted[which]);
		sim_now += random_below(&random, 5);
		timers_run(&heap, sim_now);
		for (int i = 0; i < TIMERS; i++)
			next = MIN(next, wanted[i]);
		assert_true(next > sim_now);
		assert_int_equal(timers_next(&heap), next);
	}
	timers_free(&heap);
}

static void test_timers_fire_in_order(void **state)
{
	for_each_seed(50, shuffle_timers);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_mappings_are_limited),
		SCRIPTED(test_pending_ldp_connections_are_limited),
		SCRIPTED(test_invented_neighbors_are_limited),
		SCRIPTED(test_pending_bgp_callers_are_limited),
		SCRIPTED(test_timers_fire_in_order),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
