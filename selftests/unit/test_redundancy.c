// SPDX-License-Identifier: GPL-2.0
/* Standby pseudowires (RFC 6718 and RFC 6870). Router N is 192.0.2.N. */

#include "harness/script.h"

#define ROUTER "router-id: 192.0.2.%d\ncore: {interfaces: core0}\n"
#define SERVICE_ROW \
	ROUTER "services: [{name: s, attachments: eth1, pw-id: 1, %s, peers: %s}]"
#define PAIR "[192.0.2.2, {address: 192.0.2.3, standby: yes}]"
#define SPOKES \
	"[{address: 192.0.2.2, spoke: yes}, {address: 192.0.2.3, spoke: yes, standby: yes}]"

static struct node_pe *node[4];

static void start(const char *keys, const char *pair)
{
	node[1] = sim_start(yamlf(SERVICE_ROW, 1, keys, pair));
	for (int n = 2; n <= 3; n++)
		node[n] = sim_start(yamlf(SERVICE_ROW, n, keys, "192.0.2.1"));
	sim_advance(SECONDS(20));
}

/* The other one must know that it is not used. */
static void check_in_use(int n)
{
	size_t enabled = 0;

	sim_settle();
	for (size_t i = 0; i < FAKE_MAX; i++)
		enabled += node[1]->kernel.pws[i].enabled;
	assert_int_equal(enabled, 1);
	assert_reach(node[1], "s", textf("192.0.2.%d s", n).s);
	assert_reach(node[n], "s", "192.0.2.1 s");
	assert_reach(node[5 - n], "s", "");
}

static void test_switches_over_and_back(void **state)
{
	start("type: vpws", PAIR);
	check_in_use(2);
	assert_int_equal(sim_pw(node[3], "s")->signal.agreed.remote_status,
			 0x20);
	assert_state(node[3], "s", "standby");

	fake_set_carrier(&node[2]->kernel, "eth1", false);
	check_in_use(3);
	fake_set_carrier(&node[2]->kernel, "eth1", true);
	sim_advance(SECONDS(9));
	check_in_use(3);
	sim_advance(SECONDS(1));
	check_in_use(2);
}

static void test_a_flap_starts_the_delay_again(void **state)
{
	start("type: vpws", PAIR);
	for (int i = 0; i < 3; i++) {
		fake_set_carrier(&node[2]->kernel, "eth1", false);
		sim_settle();
		fake_set_carrier(&node[2]->kernel, "eth1", true);
		sim_advance(SECONDS(6));
		check_in_use(3);
	}
}

static void test_never_reverts_unless_it_must(void **state)
{
	start("type: vpws, revert-delay: never", PAIR);
	fake_set_carrier(&node[2]->kernel, "eth1", false);
	sim_settle();
	fake_set_carrier(&node[2]->kernel, "eth1", true);
	sim_advance(SECONDS(600));
	assert_restarts_go_unnoticed();
	check_in_use(3);
	fake_set_carrier(&node[3]->kernel, "eth1", false);
	check_in_use(2);
}

static void test_black_hole(void **state)
{
	static const char *const cases[][2] = {
		{ "type: vpws, bfd: yes", PAIR },
		{ "type: vpls, bfd: yes", SPOKES },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		start(cases[i][0], cases[i][1]);
		check_in_use(2);
		node[2]->kernel.black_hole = true;
		sim_advance(900);
		check_in_use(3);
		assert_int_equal(sim_pw(node[1], "s")->reason, REASON_BFD);
		node[2]->kernel.black_hole = false;
		sim_advance(SECONDS(13));
		check_in_use(2);
		sim_teardown(NULL);
	}
}

static void test_the_pair_changes(void **state)
{
	start("type: vpws", "192.0.2.2");
	node[1]->kernel.outages = 0;
	sim_configure(node[1], yamlf(SERVICE_ROW, 1, "type: vpws", PAIR));
	sim_advance(SECONDS(20));
	check_in_use(2);
	assert_int_equal(node[1]->kernel.outages, 0);
	sim_configure(node[1],
		      yamlf(SERVICE_ROW, 1, "type: vpws", "192.0.2.3"));
	check_in_use(3);
}

/* RFC 6870, section 5.1: it forwards only while both ends say "active". */
static void test_peer_says_standby(void **state)
{
	struct node_pe *pe = script_session(ACME("pw-id: 10"));

	say(MAPPING FEC("80 8005 08 00000000 0000000a 010405dc") LABEL("0020")
		    PW_STATUS("20"));
	assert_state(pe, "acme", "standby");
	say(NOTIFICATION STATUS("00000028") PW_STATUS("00")
		    FEC("80 8005 04 00000000 0000000a"));
	assert_state(pe, "acme", "up");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_switches_over_and_back),
		SCRIPTED(test_a_flap_starts_the_delay_again),
		SCRIPTED(test_never_reverts_unless_it_must),
		SCRIPTED(test_black_hole),
		SCRIPTED(test_the_pair_changes),
		SCRIPTED(test_peer_says_standby),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
