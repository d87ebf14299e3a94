// SPDX-License-Identifier: GPL-2.0
/* Configured multi-segment pseudowires (RFC 6073). Router N is 192.0.2.N. */

#include "harness/script.h"

#define ROUTER "router-id: 192.0.2.%d\ncore: {interfaces: core0}\n"
#define END \
	ROUTER "services: [{name: w, type: vpws, attachments: eth1, peers: 192.0.2.%d, %s}]"
#define SPLICE \
	ROUTER "services: [{name: s, type: splice, peers: [{address: 192.0.2.%d, %s}, {address: 192.0.2.%d, %s}]}]"

/* Both segments go to the scripted peer. */
#define HAIRPIN \
	NODE "services: [{name: s, type: splice, peers: [{address: 192.0.2.2, pw-id: 10}, {address: 192.0.2.2, saii: 1, taii: 2}]}]"
#define FEC128(params) FEC("80 8005 %02x 00000000 0000000a" params)
#define OURS FEC("81 8005 (01() 01(00000001) 01(00000002))")
#define THEIRS FEC("81 8005 (01() 01(00000002) 01(00000001))")
#define EARLIER "896d[01(00000007) 03(c0000209)]"

static void test_mapping_is_relayed(void **state)
{
	script_session(HAIRPIN);
	expect_nothing();

	/* An MTU, an unknown parameter and VCCV; a switching point before us. */
	say(textf(MAPPING FEC128("01040578 7f03ab 0c040102") LABEL("0064")
			  PW_STATUS("02") EARLIER,
		  15)
		    .s);
	expect(MAPPING OURS LABEL(L2) "096b[01040578 7f03ab]" PW_STATUS("02")
		       EARLIER "896d[01(0000000a) 03(c0000201) 04(c0000202)]");
	expect_nothing();

	say(MAPPING THEIRS LABEL("00c8") "096b[01040578]" PW_STATUS(
		"00") "896d[03(c0000202)]");
	expect(textf(MAPPING FEC128("01040578") LABEL(L1) PW_STATUS(
			     "00") "896d[03(c0000202)]"
				   "896d[05(01() 01(00000002) 01(00000001)) 03(c0000201)]",
		     8)
		       .s);
	assert_int_equal(sim_pw(script.node, "s")->spec.remote_label, 200);
	assert_int_equal(sim_pw(script.node, "s")->mate->spec.remote_label,
			 100);

	say(WITHDRAW THEIRS LABEL("00c8"));
	assert_int_equal(script_drain(0x0402), 1);
	assert_false(sim_pw(script.node, "s")->spec.enabled);
}

static void test_loop_is_detected(void **state)
{
	script_session(HAIRPIN);
	say(MAPPING THEIRS LABEL("00c8") "096b[01040578]"
					 "896d[03(c0000201)]" EARLIER);
	expect(RELEASE THEIRS LABEL("00c8") BECAUSE("0000003a"));
	expect_nothing();
	assert_contains(pw_explain(sim_pw(script.node, "s")->mate).s,
			"PW Loop Detected");
}

static void test_static_segment(void **state)
{
	struct node_pe *a = sim_start(yamlf(
		ROUTER
		"services: [{name: w, type: vpws, signaling: static,"
		"peers: {address: 192.0.2.2, local-label: 100, remote-label: 24000}}]",
		1));
	struct node_pe *b = sim_start(yamlf(END, 3, 2, "pw-id: 1"));

	sim_start(yamlf(
		SPLICE, 2, 3, "pw-id: 1", 1,
		"signaling: static, local-label: 24000, remote-label: 100"));
	sim_advance(SECONDS(2));
	assert_reach(a, "w", "192.0.2.3 w");
	assert_reach(b, "w", "192.0.2.1 w");
	assert_restarts_go_unnoticed();

	sim_configure(b, yamlf(END, 3, 2, "pw-id: 1, control-word: off"));
	sim_advance(SECONDS(2));
	assert_reach(a, "w", "lost");
	assert_detail(b, "w", "Illegal C-Bit");
}

static bool uses_control_word(struct node_pe *node)
{
	assert_state(node, "w", "up");
	return fake_pw(&node->kernel, "w")->control_word;
}

static void test_control_word_is_renegotiated_end_to_end(void **state)
{
	struct node_pe *a = sim_start(yamlf(END, 1, 2, "pw-id: 1"));
	struct node_pe *b = sim_start(yamlf(END, 4, 3, "pw-id: 3"));

	sim_start(yamlf(SPLICE, 2, 1, "pw-id: 1", 3, "pw-id: 2"));
	sim_start(yamlf(SPLICE, 3, 2, "pw-id: 2", 4, "pw-id: 3"));
	sim_advance(SECONDS(2));
	for (int on = 0; on < 4; on++) {
		sim_configure(b, yamlf(END, 4, 3,
				       on & 1 ? "pw-id: 3" :
						"pw-id: 3, control-word: off"));
		sim_settle();
		assert_int_equal(uses_control_word(a), on & 1);
		assert_int_equal(uses_control_word(b), on & 1);
	}
}

struct end {
	struct node_pe *node;
	bool control_word, big, status_tlv, carrier, enabled;
};

static const char *end_config(const struct end *end, int side)
{
	return yamlf(
		END, side ? 4 : 1, side ? 3 : 2,
		textf("%s, control-word: %s, mtu: %d, status-tlv: %s, enabled: %s",
		      side ? "saii: 2, taii: 1" : "pw-id: 1",
		      end->control_word ? "on" : "off", end->big ? 1600 : 1500,
		      end->status_tlv ? "on" : "off",
		      end->enabled ? "on" : "off")
			.s);
}

static void disturb(struct end *end, int side, uint64_t *random)
{
	bool *const flags[] = { &end->control_word, &end->control_word,
				&end->big,	    &end->status_tlv,
				&end->carrier,	    &end->enabled };
	uint32_t which = random_below(random, ARRAY_SIZE(flags));

	/* Mostly back to what works. */
	*flags[which] = which < 2 ?
				!*flags[which] :
				(random_below(random, 4) != 0) == (which != 2);
	fake_set_carrier(&end->node->kernel, "eth1", end->carrier);
	sim_configure(end->node, end_config(end, side));
}

/* 1 - 2 - 3 - 4. However things came about, the ends are as if they were joined. */
static void settle_chain(uint32_t seed)
{
	struct end ends[2] = { { NULL, true, false, true, true, true },
			       { NULL, true, false, true, true, true } };
	struct node_pe *all[4];
	uint64_t random = seed;
	bool up;

	for (int side = 0; side < 2; side++)
		all[side] = ends[side].node =
			sim_start(end_config(&ends[side], side));
	all[2] = sim_start(yamlf(SPLICE, 2, 1, "pw-id: 1", 3, "pw-id: 2"));
	all[3] = sim_start(
		yamlf(SPLICE, 3, 2, "pw-id: 2", 4, "saii: 1, taii: 2"));
	sim_advance(SECONDS(2));

	for (int step = 0; step < 120; step++) {
		uint32_t what = random_below(&random, 100);
		struct node_pe *node = all[random_below(&random, 4)];

		if (what < 8)
			disturb(&ends[what & 1], what & 1, &random);
		else if (what == 8)
			sim_cut();
		else if (what == 9)
			sim_advance(SECONDS(1));
		sim_run(node);
		sim_deliver(node,
			    what & 1 ? SIZE_MAX : random_below(&random, 200));
	}
	sim_advance(SECONDS(200));

	up = ends[0].big == ends[1].big && ends[0].carrier && ends[1].carrier &&
	     ends[0].enabled && ends[1].enabled;
	assert_reach(all[0], "w", up ? "192.0.2.4 w" : "");
	assert_reach(all[1], "w", up ? "192.0.2.1 w" : "");
	/* After a race they may do without a control word that both would like. */
	if (up)
		assert_int_equal(uses_control_word(all[0]),
				 uses_control_word(all[1]));
	if (up && uses_control_word(all[0]))
		assert_true(ends[0].control_word && ends[1].control_word);
	assert_int_equal(label_pool_used(all[2]->pe->labels), 2);
	sim_teardown(NULL);
}

static void test_chain_settles(void **state)
{
	for_each_seed(150, settle_chain);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_mapping_is_relayed),
		SCRIPTED(test_loop_is_detected),
		SCRIPTED(test_static_segment),
		SCRIPTED(test_control_word_is_renegotiated_end_to_end),
		cmocka_unit_test_teardown(test_chain_settles, name_the_seed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
