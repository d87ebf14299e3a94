// SPDX-License-Identifier: GPL-2.0
/* Graceful restart: what is kept, for how long, and the bytes of RFC 3478 and
 * RFC 4724. test_models.c restarts the routers of each provisioning model.
 */

#include "harness/bgp_peer.h"
#include "harness/script.h"
#include "service/recovery.h"

#define ROUTER "router-id: 192.0.2.%d\ncore: {interfaces: core0}\n"
#define WIRE "type: vpws, pw-id: 1"

/* The L flag, then the reconnect and recovery times in milliseconds. */
#define RESTARTING_INIT(reconnect, recovery) \
	PLAIN_INIT "8503[0001 0000" reconnect recovery "]"
#define MINUTE "0000ea60"
#define NO_TIME "00000000"
#define MAP(label)                                                        \
	MAPPING FEC("80 8005 08 00000000 0000000a 010405dc") LABEL(label) \
		PW_STATUS("00")

static const char *edge_config(int number, const char *top, const char *keys)
{
	return yamlf(
		ROUTER
		"%s\nservices: [{name: s, attachments: eth1, peers: 192.0.2.%d, %s}]",
		number, top, 3 - number, keys);
}

static struct node_pe *edge(int number, const char *keys)
{
	struct node_pe *node = sim_start(edge_config(number, "", keys));

	sim_advance(SECONDS(5));
	return node;
}

static void test_each_kind_of_service_goes_on(void **state)
{
	static const char *const pairs[][2] = {
		{ WIRE, WIRE },
		{ WIRE ", control-word: no", WIRE },
		{ WIRE ", sequencing: yes", WIRE ", sequencing: yes" },
		{ WIRE ", flow-label: yes", WIRE ", flow-label: yes" },
		{ WIRE ", transport: udp", WIRE ", transport: udp" },
		{ WIRE ", status-tlv: no, group-id: 7", WIRE },
		{ WIRE ", bfd: yes", WIRE ", bfd: yes" },
		{ "type: vpws, saii: a, taii: b",
		  "type: vpws, saii: b, taii: a" },
		{ "type: vpls, pw-id: 1", "type: vpls, pw-id: 1" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++) {
		struct node_pe *a = edge(1, pairs[i][0]);
		struct node_pe *b = edge(2, pairs[i][1]);

		a->kernel.sequence_restarts = 0;
		assert_restarts_go_unnoticed();
		assert_reach(a, "s", "192.0.2.2 s");
		assert_reach(b, "s", "192.0.2.1 s");
		assert_int_equal(a->kernel.sequence_restarts, 0);
		sim_teardown(NULL);
	}
}

static void test_customer_edges_go_on(void **state)
{
	static const char keys[] = "type: ipls, pw-id: 1, probe-interval: 3600";
	struct node_pe *a = edge(1, keys), *b = edge(2, keys);

	sim_see(a, "eth1", "00:00:5e:00:53:01", "203.0.113.1", NULL);
	sim_see(b, "eth1", "00:00:5e:00:53:02", "203.0.113.2", NULL);
	assert_restarts_go_unnoticed();
	assert_int_equal(fake_mac(&a->kernel, "00:00:5e:00:53:02")->label,
			 fake_mac(&b->kernel, "00:00:5e:00:53:02")->label);
}

static void test_what_left_the_file_is_swept(void **state)
{
	static const char *const kinds[] = { WIRE, "type: vpls, pw-id: 1",
					     "type: ipls, pw-id: 1" };

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct node_pe *a = edge(1, kinds[i]), *b = edge(2, kinds[i]);

		sim_kill(a);
		sim_revive(a, yamlf(ROUTER "ldp: {neighbors: 192.0.2.2}", 1));
		sim_advance(SECONDS(30));
		assert_int_equal(fake_count_objects(&a->kernel), 0);
		assert_int_equal(sim_pw(b, "s")->reason,
				 REASON_NO_REMOTE_LABEL);
		sim_teardown(NULL);
	}
}

/* The peer still sends on the old label, which must not reach another customer. */
static void test_kept_labels_go_to_no_other_service(void **state)
{
	struct node_pe *a = edge(1, WIRE);
	uint32_t old;

	edge(2, WIRE);
	old = fake_pw(&a->kernel, "s")->local_label;
	sim_kill(a);
	sim_revive(a, edge_config(1, "", "type: vpws, pw-id: 2"));
	sim_advance(SECONDS(30));
	assert_int_not_equal(fake_pw(&a->kernel, "s")->local_label, old);
}

static void test_peer_that_never_returns(void **state)
{
	struct node_pe *a = edge(1, WIRE);
	struct node_pe *b =
		sim_start(edge_config(2, "graceful-restart: {time: 70}", WIRE));

	sim_advance(SECONDS(5));
	assert_in_range(b->kernel.lease, 70, 71);
	assert_true(fake_pw(&b->kernel, "s")->leased);
	sim_kill(b);
	sim_advance(SECONDS(69));
	assert_state(a, "s", "up");
	sim_advance(SECONDS(2));
	assert_state(a, "s", "no-session");
}

static void test_peer_that_is_gone_when_we_return(void **state)
{
	struct node_pe *a = edge(1, WIRE), *b = edge(2, WIRE);

	sim_kill(a);
	sim_stop(b);
	sim_revive(a, NULL);
	sim_advance(SECONDS(119));
	assert_state(a, "s", "up");
	sim_advance(SECONDS(2));
	assert_state(a, "s", "no-session");
}

static void test_shutdown_is_no_restart(void **state)
{
	struct node_pe *a = edge(1, WIRE);

	sim_stop(edge(2, WIRE));
	sim_settle();
	assert_state(a, "s", "no-session");
}

static void test_it_can_be_turned_off(void **state)
{
	struct node_pe *a = edge(1, WIRE);
	struct node_pe *b = sim_start(
		edge_config(2, "graceful-restart: {enabled: no}", WIRE));

	sim_advance(SECONDS(5));
	assert_state(a, "s", "up");
	sim_kill(b);
	sim_settle();
	assert_state(a, "s", "no-session");
	sim_revive(b, NULL);
	sim_advance(SECONDS(30));
	assert_reach(a, "s", "192.0.2.2 s");
}

static void reconnect(const char *init)
{
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	assert_true(script_connect("192.0.2.2", 64));
	script_handshake(init);
	expect(MAP(L1));
}

static struct node_pe *lose_scripted_peer(void)
{
	struct node_pe *node = script_start(ACME("pw-id: 10"));

	reconnect(RESTARTING_INIT(MINUTE, NO_TIME));
	say(MAP("0020"));
	sim_cut();
	sim_advance(SECONDS(50));
	assert_state(node, "acme", "up");
	return node;
}

static void test_ldp_peer_repeats_its_label(void **state)
{
	struct node_pe *node = lose_scripted_peer();

	reconnect(RESTARTING_INIT(MINUTE, MINUTE));
	say(MAP("0020"));
	script_wait(70);
	assert_state(node, "acme", "up");
	assert_int_equal(node->kernel.outages, 0);
}

static void test_ldp_peer_does_not_repeat_it(void **state)
{
	struct node_pe *node = lose_scripted_peer();

	reconnect(RESTARTING_INIT(MINUTE, MINUTE));
	script_wait(59);
	assert_state(node, "acme", "up");
	script_wait(2);
	assert_state(node, "acme", "no-remote-label");
}

static void test_ldp_peer_has_kept_nothing(void **state)
{
	struct node_pe *node = lose_scripted_peer();

	reconnect(RESTARTING_INIT(MINUTE, NO_TIME));
	assert_state(node, "acme", "no-remote-label");
}

/* 60 s; with @flags 80 the forwarding state of the family was kept. */
#define RESTARTING_OPEN(flags) \
	OPEN("fde8", "02",     \
	     CAP_L2VPN CAP_AS("0000fde8") "40(803c 0019 41" flags ")")
#define END_OF_RIB UPDATE(UNREACH(""))

static struct node_pe *lose_bgp_peer(void)
{
	struct node_pe *node = sim_start(BGP_NODE(
		"{address: 192.0.2.2, passive: yes}") "services: [{name: lan, type: vpls, vpn-id: 65000:100, discovery: bgp}]");
	struct stream *peer = peer_session(node, 2, RESTARTING_OPEN("00"));

	peer_say(peer, ROUTE("02"));
	peer_say(peer, ROUTE("03"));
	sim_cut();
	sim_advance(SECONDS(59));
	assert_int_equal(hash_count(&node->pe->pws), 2);
	return node;
}

static void test_bgp_routes_last_the_restart_time(void **state)
{
	struct node_pe *node = lose_bgp_peer();

	sim_advance(SECONDS(2));
	assert_int_equal(hash_count(&node->pe->pws), 0);
}

static void test_bgp_routes_are_swept_at_the_end_of_rib(void **state)
{
	struct node_pe *node = lose_bgp_peer();
	struct stream *peer = peer_session(node, 2, RESTARTING_OPEN("80"));

	peer_say(peer, ROUTE("02"));
	assert_int_equal(hash_count(&node->pe->pws), 2);
	peer_say(peer, END_OF_RIB);
	assert_int_equal(hash_count(&node->pe->pws), 1);
}

static void test_bgp_peer_has_kept_nothing(void **state)
{
	struct node_pe *node = lose_bgp_peer();

	peer_session(node, 2, RESTARTING_OPEN("00"));
	assert_int_equal(hash_count(&node->pe->pws), 0);
}

/* An upgrade finds its pseudowires by these bytes, so they may never change. */
static void test_cookie_is_as_released(void **state)
{
	const struct cookie *cookie =
		&fake_pw(&edge(1, WIRE)->kernel, "s")->cookie;

	assert_bytes(cursor_of(cookie, sizeof(*cookie)),
		     "01 7515d99427d02c5d3635 01 00000000");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_each_kind_of_service_goes_on),
		SCRIPTED(test_customer_edges_go_on),
		SCRIPTED(test_what_left_the_file_is_swept),
		SCRIPTED(test_kept_labels_go_to_no_other_service),
		SCRIPTED(test_peer_that_never_returns),
		SCRIPTED(test_peer_that_is_gone_when_we_return),
		SCRIPTED(test_shutdown_is_no_restart),
		SCRIPTED(test_it_can_be_turned_off),
		SCRIPTED(test_ldp_peer_repeats_its_label),
		SCRIPTED(test_ldp_peer_does_not_repeat_it),
		SCRIPTED(test_ldp_peer_has_kept_nothing),
		SCRIPTED(test_bgp_routes_last_the_restart_time),
		SCRIPTED(test_bgp_routes_are_swept_at_the_end_of_rib),
		SCRIPTED(test_bgp_peer_has_kept_nothing),
		SCRIPTED(test_cookie_is_as_released),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
