// SPDX-License-Identifier: GPL-2.0
/* Two provider edges get random events in random order, with their messages
 * delayed and cut into pieces. Whatever came before, they must end up as two
 * that were started with the last inputs. SEED and SEEDS in the environment
 * choose the first case and how many.
 */

#include <stdio.h>

#include "harness/sim.h"

#define SEEDS 400
#define EVENTS 120
#define SLOTS 3

/* Longer than any timer: a hold time, then the longest backoff. */
#define SETTLING_TIME SECONDS(300)

/* Value 0 of each choice is the likely one, and suits the other end. */
enum choice {
	PRESENCE,
	CONTROL_WORD,
	MTU,
	TYPE,
	STATUS,
	FLOW_LABEL,
	GROUP,
	TRANSPORT,
	NAMING,
	CARRIER,
	N_CHOICES,
};

enum {
	ABSENT = 1,
	DISABLED,
	CW_OFF = 1,
	CW_REQUIRED,
	CW_SEQUENCING
};
enum {
	NO_STATUS_TLV = 1,
	NO_WITHDRAW,
	PASSIVE = 1,
	WRONG_TAII
};

static const char *const settings[N_CHOICES][4] = {
	[PRESENCE] = { "", "", "enabled: no," },
	[CONTROL_WORD] = { "", "control-word: no,", "control-word: required,",
			   "sequencing: yes," },
	[MTU] = { "", "mtu: 1400," },
	[TYPE] = { "", "pw-type: ethernet-tagged," },
	[STATUS] = { "", "status-tlv: no,", "label-withdraw: no," },
	[FLOW_LABEL] = { "", "flow-label: yes,", "flow-label: transmit," },
	[GROUP] = { "group-id: 7,", "" },
	[TRANSPORT] = { "", "transport: udp," },
	[NAMING] = { "", "", "" },
	[CARRIER] = { "", "" },
};

struct inputs {
	uint8_t slot[SLOTS][N_CHOICES];
	bool no_route, no_module;
};

struct world {
	struct inputs inputs[2];
	struct node_pe *node[2];
	unsigned int ever[SLOTS][N_CHOICES]; /* a bit for each value ever taken */
	uint64_t random;
};

static struct text slot_name(int slot)
{
	return textf("s%d", slot);
}

/* The last slot uses FEC 129. */
static void write_service(struct buf *yaml, int side, int slot,
			  const uint8_t *choices)
{
	bool generalized = slot == SLOTS - 1;

	buf_printf(yaml, "- {name: s%d, type: vpws, attachments: eth%d, ", slot,
		   slot + 1);
	for (int i = 0; i < N_CHOICES; i++)
		if (i != FLOW_LABEL || choices[CONTROL_WORD] != CW_SEQUENCING)
			buf_printf(yaml, "%s ", settings[i][choices[i]]);
	if (generalized)
		buf_printf(yaml, "saii: %d, taii: %d, ", 1 + side,
			   choices[NAMING] == WRONG_TAII ? 9 : 2 - side);
	else
		buf_printf(yaml, "pw-id: %d, ", slot + 1);
	buf_printf(yaml, "%s: 192.0.2.%d}\n",
		   generalized && choices[NAMING] == PASSIVE ?
			   "eligible-peers" :
			   "peers",
		   2 - side);
}

/* Starts the node if need be, and gives it its inputs. */
static void apply_inputs(struct world *w, int side, bool configure)
{
	const struct inputs *in = &w->inputs[side];
	struct dataplane *kernel;
	struct buf yaml = {};

	buf_printf(&yaml,
		   "router-id: 192.0.2.%d\ncore: {interfaces: core0}\n"
		   "ldp: {neighbors: 192.0.2.%d}\nservices:\n",
		   1 + side, 2 - side);
	for (int slot = 0; slot < SLOTS; slot++)
		if (in->slot[slot][PRESENCE] != ABSENT)
			write_service(&yaml, side, slot, in->slot[slot]);
	if (!w->node[side])
		w->node[side] = sim_start(buf_string(&yaml));
	else if (!w->node[side]->pe)
		sim_revive(w->node[side], buf_string(&yaml));
	else if (configure)
		sim_configure(w->node[side], buf_string(&yaml));
	buf_free(&yaml);

	kernel = &w->node[side]->kernel;
	for (int slot = 0; slot < SLOTS; slot++)
		fake_set_carrier(kernel, textf("eth%d", slot + 1).s,
				 !in->slot[slot][CARRIER]);
	fake_set_route(kernel, !in->no_route);
	if (kernel->module == in->no_module)
		fake_set_module(kernel, !in->no_module);
}

static uint32_t roll(struct world *w, uint32_t limit)
{
	return random_below(&w->random, limit);
}

static bool accepts(const uint8_t *ours, const uint8_t *theirs)
{
	return !(ours[CONTROL_WORD] >= CW_REQUIRED &&
		 theirs[CONTROL_WORD] == CW_OFF) &&
	       !(ours[STATUS] == NO_WITHDRAW &&
		 theirs[STATUS] == NO_STATUS_TLV);
}

static void set_choice(struct world *w, int side, uint32_t slot,
		       uint32_t choice, uint32_t value)
{
	/* Two ends that both wait keep what they have, and start nothing. */
	if (choice == NAMING && value == PASSIVE && !side)
		value = 0;
	w->inputs[side].slot[slot][choice] = (uint8_t)value;
	w->ever[slot][choice] |= 1 << value;
	apply_inputs(w, side, choice != CARRIER);
}

static void change_choice(struct world *w, int side)
{
	/* The control word has the most intricate rules. */
	uint32_t choice = roll(w, 3) ? roll(w, N_CHOICES) : CONTROL_WORD;
	uint32_t slot = roll(w, SLOTS), count = 0;

	while (count < ARRAY_SIZE(settings[0]) && settings[choice][count])
		count++;
	set_choice(w, side, slot, choice,
		   w->inputs[side].slot[slot][choice] ? 0 : roll(w, count));
}

/* Towards the end most faults are mended, so that many wires come up. */
static void mend_choice(struct world *w, int side)
{
	uint32_t slot = roll(w, SLOTS), start = roll(w, N_CHOICES);

	for (uint32_t i = start; i < start + N_CHOICES; i++) {
		if (w->inputs[side].slot[slot][i % N_CHOICES]) {
			set_choice(w, side, slot, i % N_CHOICES, 0);
			return;
		}
	}
}

/* The other end goes on meanwhile, and the file may change. */
static void crash(struct world *w, int side, bool mending)
{
	sim_kill(w->node[side]);
	if (roll(w, 2))
		sim_advance(roll(w, 4) ? roll(w, 5000) : roll(w, 200000));
	if (!mending && roll(w, 2))
		change_choice(w, (int)roll(w, 2));
	if (!w->node[side]->pe)
		sim_revive(w->node[side], NULL);
}

static void random_event(struct world *w, bool mending)
{
	int side = (int)roll(w, 2);
	struct inputs *in = &w->inputs[side];
	uint32_t event = roll(w, 100);

	if (event < 35 && mending) {
		mend_choice(w, side);
	} else if (event < 35) {
		change_choice(w, side);
	} else if (event < 60) {
		sim_run(w->node[side]);
	} else if (event < 85) {
		sim_deliver(w->node[side],
			    roll(w, 2) ? SIZE_MAX : 1 + roll(w, 80));
	} else if (event < 89) {
		sim_advance(roll(w, 2) ? roll(w, 1000) : roll(w, 60000));
	} else if (event < 92) {
		sim_now += roll(w, 3000);
	} else if (event < 96) {
		in->no_route = !in->no_route && !roll(w, 3);
		apply_inputs(w, side, false);
	} else if (event < 97) {
		in->no_module = !in->no_module && !roll(w, 3);
		apply_inputs(w, side, false);
	} else if (event < 98) {
		sim_partitioned = !sim_partitioned;
	} else if (event < 99) {
		sim_cut();
	} else if (roll(w, 4)) {
		crash(w, side, mending);
	} else {
		sim_stop(w->node[side]);
		w->node[side] = NULL;
		apply_inputs(w, side, true);
	}
}

/* From the manual, and not from the code. */
static bool should_be_up(const struct world *w, int slot)
{
	const uint8_t *a = w->inputs[0].slot[slot],
		      *b = w->inputs[1].slot[slot];

	for (const struct inputs *in = w->inputs; in < w->inputs + 2; in++)
		if (in->no_route || in->no_module || in->slot[slot][PRESENCE] ||
		    in->slot[slot][CARRIER])
			return false;
	if (slot == SLOTS - 1 && a[NAMING] + b[NAMING] > PASSIVE)
		return false;
	return a[MTU] == b[MTU] && a[TYPE] == b[TYPE] && accepts(a, b) &&
	       accepts(b, a);
}

static void check_wire(struct world *w, int slot)
{
	const struct pw_spec *a =
		fake_pw(&w->node[0]->kernel, slot_name(slot).s);
	const struct pw_spec *b =
		fake_pw(&w->node[1]->kernel, slot_name(slot).s);

	assert_int_equal(a->local_label, b->remote_label);
	assert_int_equal(a->remote_label, b->local_label);
	assert_int_equal(a->flow_label_tx, b->flow_label_rx);
	assert_int_equal(a->flow_label_rx, b->flow_label_tx);
	assert_int_equal(a->control_word, b->control_word);
	assert_int_equal(a->control_word,
			 w->inputs[0].slot[slot][CONTROL_WORD] != CW_OFF &&
				 w->inputs[1].slot[slot][CONTROL_WORD] !=
					 CW_OFF);
}

/* The reason too is the same whatever came before, but for what LDP cannot
 * take back. A refusal is the last that is heard of a label, and a peer that
 * lacked the status TLV is taken to lack it until its next mapping.
 */
static const char *stable_state(const struct world *w, int side, int slot)
{
	const char *state = sim_state(w->node[side], slot_name(slot).s);
	unsigned int control_words = w->ever[slot][CONTROL_WORD];
	bool memory =
		w->ever[slot][STATUS] & 1 << NO_STATUS_TLV ||
		(control_words & 1 << CW_OFF && control_words >> CW_REQUIRED);

	if (memory && strcmp(state, "up") != 0)
		return "down";
	return state;
}

/* How often a wire was found up, in four looks at each slot of each case. */
static size_t wires_up;

/* Checks the settled state, describes it, and takes everything down. */
static struct text finish(struct world *w)
{
	struct text states = { "" };

	sim_partitioned = false;
	sim_advance(SETTLING_TIME);

	for (int side = 0; side < 2; side++) {
		size_t open = 0;

		for (int slot = 0; slot < SLOTS; slot++) {
			const struct pseudowire *pw =
				sim_pw(w->node[side], slot_name(slot).s);
			const char *state = stable_state(w, side, slot);

			states = textf("%s %s", states.s, state);
			open += pw && pw->protocol;
			if (!strcmp(state, "up") != should_be_up(w, slot))
				fail_msg("side %d, slot %d is %s", side, slot,
					 state);
			if (should_be_up(w, slot)) {
				check_wire(w, slot);
				wires_up++;
			}
		}
		assert_int_equal(label_pool_used(w->node[side]->pe->labels),
				 open);
	}

	for (int side = 0; side < 2; side++) {
		for (int slot = 0; slot < SLOTS; slot++)
			w->inputs[side].slot[slot][PRESENCE] = ABSENT;
		apply_inputs(w, side, true);
		sim_settle();
		assert_int_equal(label_pool_used(w->node[side]->pe->labels), 0);
		assert_int_equal(fake_count_objects(&w->node[side]->kernel), 0);
	}
	sim_teardown(NULL);
	return states;
}

static void run_seed(uint32_t seed)
{
	struct world w = { .random = seed }, fresh = {};
	struct text after_events;

	apply_inputs(&w, 0, true);
	apply_inputs(&w, 1, true);
	if (seed % 4)
		sim_settle();
	for (int i = 0; i < EVENTS; i++)
		random_event(&w, i > 2 * EVENTS / 3);
	memcpy(fresh.inputs, w.inputs, sizeof(w.inputs));
	memcpy(fresh.ever, w.ever, sizeof(w.ever));
	after_events = finish(&w);

	apply_inputs(&fresh, 0, true);
	apply_inputs(&fresh, 1, true);
	assert_string_equal(after_events.s, finish(&fresh).s);
}

static void test_any_order_settles_alike(void **state)
{
	uint32_t count = for_each_seed(SEEDS, run_seed);

	/* Both outcomes must be common. */
	if (count >= SEEDS)
		assert_in_range(wires_up, count * SLOTS, 3 * count * SLOTS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(test_any_order_settles_alike,
					  name_the_seed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
