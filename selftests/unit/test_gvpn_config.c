// SPDX-License-Identifier: GPL-2.0
/* The settings of generalized VPNs. */

#include "harness/unit.h"

#define TOP \
	"router-id: 192.0.2.1\ncore: {interfaces: core0}\nbgp: {as: 1}\nservices:\n"
#define IDS "cpi: 203.0.113.2, vpn-ppi: 203.0.113.1"
#define OTHER_IDS "cpi: 203.0.113.6, vpn-ppi: 203.0.113.5"
#define SERVICE(name, keys) "- {name: " name ", type: gvpw, " keys "}\n"
#define PE(keys) TOP SERVICE("a", "vpn-id: 1:1, " keys)
#define PORT(keys) PE("ports: [{port: eth1, " keys "}]")
#define CE(keys) \
	TOP SERVICE("a", "role: ce, ports: [{port: eth1, " IDS "}], " keys)
#define XC(keys) TOP "- {name: a, type: gvpxc, vpn-id: 1:1, " keys "}\n"

static void test_errors(void **state)
{
	static const char *const rows[][2] = {
		{ PORT("cpi: 203.0.113.2"), "f:5:46: a port needs 'vpn-ppi'" },
		{ PORT("vpn-ppi: 203.0.113.1"),
		  "a port needs 'cpi', or 'peer-as'" },
		{ PORT("cpi: 0@203.0.113.2"),
		  "'cpi' must be a unicast address, or INDEX@ADDRESS" },
		{ PORT("cpi: 1@203.0.113.2, vpn-ppi: 203.0.113.1"),
		  "both addresses, or both" },
		{ PORT(IDS ", channel: port"), "set 'control-interface'" },
		{ PORT(IDS ", channel: tdm"), "must be vlan, port or label" },
		{ PORT(IDS ", channel: label, vlans: 1-2"),
		  "'vlans' is for 'channel: vlan'" },
		{ PORT(IDS ", bandwidth: 10MB"),
		  "'bandwidth' must be bits per second" },
		{ PORT(IDS ", control-interface: core0"),
		  "'core0' is used twice" },
		{ PORT(IDS ", control-peer: '2001:db8::1'"),
		  "differ in family" },
		{ PORT(IDS ", ppi: 2147483648@192.0.2.1"), "kept for GVSIs" },
		{ PE("ports: [{port: eth1, " IDS "}, {port: eth2, " IDS "}]"),
		  "the CPI 203.0.113.2 is used twice" },
		{ PORT(IDS) SERVICE(
			  "b",
			  "vpn-id: 1:2, ports: [{port: eth2, control-interface: eth1, " IDS
			  "}]"),
		  "'eth1' is used twice" },
		{ PORT(IDS) "- {name: b, type: vpws, pw-id: 1, peers: 192.0.2.2, attachments: {port: eth1, vlan: 5}}",
		  "as a whole port and for a VLAN" },
		{ PE("peers: 192.0.2.2"),
		  "'peers' does not go with 'type: gvpw'" },
		{ PE("control-word: no"),
		  "'control-word' does not go with 'type: gvpw'" },
		{ PE("ospf: 203.0.113.9"),
		  "'ospf' does not go with 'type: gvpw'" },
		{ PE("accept: no"), "'accept' is for 'role: ce'" },
		{ TOP SERVICE("a", "ports: [{port: eth1, " IDS "}]"),
		  "this needs 'route-targets'" },
		{ "router-id: 192.0.2.1\nservices:\n" SERVICE("a",
							      "vpn-id: 1:1"),
		  "the service needs BGP" },
		{ TOP "- {name: a, type: vpls, pw-id: 1, role: ce}",
		  "'role' does not go with 'type: vpls'" },
		{ CE("vpn-id: 1:1"), "'vpn-id' does not go with 'role: ce'" },
		{ CE("circuits: [{name: x, to: 203.0.113.2}]"),
		  "this customer edge itself" },
		{ CE("circuits: [{name: x, to: 203.0.113.6, port: eth2}]"),
		  "no such port" },
		{ CE("circuits: [{name: x, to: 203.0.113.6, bandwidth: 2G}]"),
		  "more bandwidth than its port" },
		{ CE("circuits: [{name: a, to: 203.0.113.6}]"),
		  "'a' is used twice" },
		{ XC(""), "a gvpxc needs 'ospf.router-id'" },
		{ XC("ospf: {router-id: 203.0.113.9, hello-interval: 40}"),
		  "must exceed" },
		{ XC("ospf: 203.0.113.9, trunks: [{to: 192.0.2.1, bandwidth: 1G}]"),
		  "this router itself" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct config_source source = { .name = "f" };

		corpus_save("config", rows[i][0], strlen(rows[i][0]));
		assert_null(
			config_parse(&source, rows[i][0], strlen(rows[i][0])));
		assert_contains(buf_string(&source.errors), rows[i][1]);
		buf_free(&source.errors);
	}
}

static void test_ports_may_share_a_control_channel(void **state)
{
	struct config *config = parse_config(PE(
		"ports: [{port: eth2, channel: port, control-interface: eth1, " OTHER_IDS
		"}, {port: eth1, " IDS "}]"));

	assert_int_equal(config->services.items->gvpn->all_imports.count, 1);
	config_free(config);
}

static void test_bandwidth(void **state)
{
	static const char *const same[][2] = {
		{ "8000", "8k" },	  { "2.5G", "2500M" },
		{ "100 Mbit/s", "100M" }, { "1.544mbps", "1544k" },
		{ "10T", "10T" },	  { "12344", "12344" },
	};
	static const char *const bad[] = { "",	  "M",	 "7k",	  "11T",
					   "-1M", "1e9", "0x10M", "1.2.3M",
					   "nan", "5MB" };
	struct buf single = {};
	uint64_t rate;

	for (size_t i = 0; i < ARRAY_SIZE(same); i++) {
		assert_true(bandwidth_parse(&rate, same[i][0]));
		assert_string_equal(bandwidth_text(rate).s, same[i][1]);
	}
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_false(bandwidth_parse(&rate, bad[i]));

	/* RFC 3471, section 3.1.2 has the first. The second would round up. */
	buf_rate(&single, 125000000);
	buf_rate(&single, (1 << 25) - 1);
	assert_bytes(cursor_of(single.data, single.len), "4cee6b28 4bffffff");
	buf_free(&single);
}

static void count_change(void *count, const char *action, const char *service,
			 const char *keys)
{
	++*(int *)count;
}

static void test_printed_configuration_reads_back(void **state)
{
	struct config *config = parse_config(
		XC("ospf: {router-id: 203.0.113.9, area: 7}, trunk-bandwidth: 1G, trunks: [{to: 192.0.2.2,"
		   " bandwidth: 2.5G, route: [192.0.2.5]}], ports: [{port: eth1, cpi: '3@2001:db8::2',"
		   " vpn-ppi: '4@2001:db8::1', ppi: 9@192.0.2.1, vlans: 5-9, import-targets: [1:5]}]")
			SERVICE("b",
				"role: ce, ports: [{port: eth2, " IDS
				"}], circuits: [{name: x, to: 203.0.113.6}]") "rsvp: {link-bandwidth: 40G}");
	struct config *again;
	struct buf text = {};
	int changes = 0;

	config_print(config, &text);
	assert_contains(buf_string(&text), "area: 0.0.0.7");
	again = parse_config(buf_string(&text));
	config_diff(config, again, count_change, &changes);
	assert_int_equal(changes, 0);
	buf_free(&text);
	config_free(again);
	config_free(config);
}

#define TEST(name) cmocka_unit_test(name)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_errors),
		TEST(test_ports_may_share_a_control_channel),
		TEST(test_bandwidth),
		TEST(test_printed_configuration_reads_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
