// SPDX-License-Identifier: GPL-2.0
/* Three IPLS edges get random events in random order, while hosts come, go and
 * move between them. In the end every edge must send each host's frames to
 * where it is, with the label that is expected there.
 */

#include "harness/sim.h"
#include "service/ipls.h"

#define SEEDS 150
#define EVENTS 150
#define EDGES 3
#define HOSTS 4
#define NOWHERE EDGES

struct world {
	struct node_pe *node[EDGES];
	uint32_t variant[EDGES];
	int place[HOSTS];
	bool generalized;
	uint64_t random;
};

static const char *const variants[] = {
	"type: ipls",
	"type: ipls, mtu: 1400",
	"type: ipls, control-word: no",
	"type: ipls, status-tlv: no",
	"type: ipls, group-id: 7",
	"type: ipls, enabled: no",
	"type: ipls, ip-versions: ipv6",
	"type: vpls",
};

static void configure(struct world *w, int edge, uint32_t variant)
{
	const char *yaml = yamlf(
		"router-id: 192.0.2.%d\nservices:\n- {name: acme, attachments: eth1, %s, %s, peers: [192.0.2.%d, 192.0.2.%d]}",
		1 + edge, w->generalized ? "agi: red" : "pw-id: 1",
		variants[variant], 1 + (edge + 1) % EDGES,
		1 + (edge + 2) % EDGES);

	w->variant[edge] = variant;
	if (w->node[edge])
		sim_configure(w->node[edge], yaml);
	else
		w->node[edge] = sim_start(yaml);
}

static struct text host_mac(int host)
{
	return textf("00:00:5e:00:53:%02x", 1 + host);
}

static void speak(struct world *w, int host)
{
	struct node_pe *node =
		w->place[host] == NOWHERE ? NULL : w->node[w->place[host]];

	if (node && fake_link(&node->kernel, "eth1")->carrier)
		sim_see(node, "eth1", host_mac(host).s,
			textf("203.0.113.%d", 1 + host).s, NULL);
}

static uint32_t roll(struct world *w, uint32_t limit)
{
	return random_below(&w->random, limit);
}

static void random_event(struct world *w)
{
	int edge = (int)roll(w, EDGES), host = (int)roll(w, HOSTS);
	struct dataplane *kernel = &w->node[edge]->kernel;
	uint32_t event = roll(w, 100);

	if (event < 10) {
		configure(w, edge,
			  w->variant[edge] ? 0 : roll(w, ARRAY_SIZE(variants)));
	} else if (event < 18) {
		w->place[host] = (int)roll(w, EDGES + 1);
		speak(w, host);
	} else if (event < 28) {
		speak(w, host);
	} else if (event < 56) {
		sim_run(w->node[edge]);
	} else if (event < 86) {
		sim_deliver(w->node[edge],
			    roll(w, 2) ? SIZE_MAX : 1 + roll(w, 80));
	} else if (event < 91) {
		sim_advance(roll(w, 3000));
	} else if (event < 94) {
		fake_set_carrier(kernel, "eth1", roll(w, 3));
	} else if (event < 96) {
		fake_set_route(kernel, roll(w, 3));
	} else if (event < 98) {
		fake_set_module(kernel, !kernel->module);
	} else if (event < 99) {
		sim_cut();
	} else if (roll(w, 3)) {
		sim_kill(w->node[edge]);
		sim_advance(roll(w, 2) ? 0 : roll(w, 20000));
		sim_revive(w->node[edge], NULL);
	} else {
		sim_stop(w->node[edge]);
		w->node[edge] = NULL;
		configure(w, edge, w->variant[edge]);
	}
}

static void check_host(struct world *w, int host)
{
	int place = w->place[host];
	const struct mac_spec *home =
		place == NOWHERE ?
			NULL :
			fake_mac(&w->node[place]->kernel, host_mac(host).s);

	assert_int_equal(home && home->key.port, place != NOWHERE);
	for (int edge = 0; edge < EDGES; edge++) {
		const struct mac_spec *entry =
			fake_mac(&w->node[edge]->kernel, host_mac(host).s);
		const struct pseudowire *pw =
			entry ? pw_find(w->node[edge]->pe, entry->key.pw) :
				NULL;

		assert_int_equal(!entry, !home);
		if (!entry || !home || edge == place)
			continue;
		assert_true(pw && !pw->reason &&
			    pw_address(pw)->bytes[3] == 1 + place);
		assert_int_equal(entry->label, home->label);
	}
}

static void run_seed(uint32_t seed)
{
	struct world w = { .random = seed, .generalized = seed % 2 };

	for (int edge = 0; edge < EDGES; edge++)
		configure(&w, edge, 0);
	sim_advance(SECONDS(1));
	for (int i = 0; i < EVENTS; i++)
		random_event(&w);

	for (int edge = 0; edge < EDGES; edge++) {
		struct dataplane *kernel = &w.node[edge]->kernel;

		fake_set_carrier(kernel, "eth1", true);
		fake_set_route(kernel, true);
		if (!kernel->module)
			fake_set_module(kernel, true);
		configure(&w, edge, 0);
	}
	/* The hosts answer every probe, the quick ones too. */
	for (int second = 0; second < 150; second++) {
		sim_advance(SECONDS(1));
		for (int host = 0; host < HOSTS; host++)
			speak(&w, host);
	}
	sim_settle();
	for (int host = 0; host < HOSTS; host++)
		check_host(&w, host);

	for (int edge = 0; edge < EDGES; edge++) {
		sim_configure(w.node[edge],
			      yamlf("router-id: 192.0.2.%d", 1 + edge));
		sim_settle();
		assert_int_equal(label_pool_used(w.node[edge]->pe->labels), 0);
	}
	sim_teardown(NULL);
}

static void test_hosts_are_found_wherever_they_end_up(void **state)
{
	for_each_seed(SEEDS, run_seed);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(
			test_hosts_are_found_wherever_they_end_up,
			name_the_seed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
