// SPDX-License-Identifier: GPL-2.0
/* IPLS signalling and discovery, against the bytes of RFC 7436. */

#include "harness/script.h"
#include "service/ipls.h"

#define LAN(keys) \
	NODE "services:\n- {name: acme, type: ipls, pw-id: 10, " keys "}\n"
#define WITH(keys) LAN("attachments: [eth1, eth2], peers: 192.0.2.2, " keys)

#define MULTICAST FEC("80 8005 04 00000000 0000000a")
#define MAP(label)                                                        \
	MAPPING FEC("80 8005 08 00000000 0000000a 010405dc") LABEL(label) \
		PW_STATUS("00")
#define UNICAST FEC("80 000b 04 00000000 0000000a")
#define CE(label)                                                      \
	MAPPING FEC("80 000b 0c 00000000 0000000a 010405dc 1604 0001") \
		LABEL(label)
#define OLD_CE(label) \
	MAPPING FEC("80 000b 08 00000000 0000000a 010405dc") LABEL(label)
#define UPDATE(lists) NOTIFICATION STATUS("0000002c") lists UNICAST
#define REFUSAL(label, code) RELEASE UNICAST LABEL(label) BECAUSE("000000" code)

/* Each in a message, and as text. */
#define HW(n) "0101[0006 00005e0053" n "]"
#define V4(n) "0101[0001 cb0071" n "]"
#define V6(n) "0101[0002 20010db8 00000000 00000000 000000" n "]"
#define MAC(n) "00:00:5e:00:53:" n
#define IP(n) "203.0.113." n

static struct node_pe *bring_up(const char *yaml)
{
	struct node_pe *node = script_session(yaml);

	expect(MAP(L1));
	say(MAP("0020"));
	assert_state(node, "acme", "up");
	return node;
}

static void add_row(void *table, const struct service *service,
		    const struct mac_info *info)
{
	buf_printf(table, "%02x %s", info->mac.bytes[5],
		   info->pw ? "far" :
			      link_name(&service->pe->links, info->port));
	for (size_t i = 0; i < info->count; i++)
		buf_printf(table, " %s", addr_text(&info->addresses[i]).s);
	buf_printf(table, ";");
}

#define assert_table(want) check_table(want, __LINE__)
static void check_table(const char *want, int line)
{
	struct buf table = {};

	sim_settle();
	ipls_for_each_mac(sim_pw(script.node, "acme")->service, add_row,
			  &table);
	if (strcmp(buf_string(&table), want) != 0)
		fail_msg("line %d: the table is '%s'", line,
			 buf_string(&table));
	buf_free(&table);
}

#define assert_sent(want)                                                  \
	do {                                                               \
		sim_settle();                                              \
		assert_string_equal(buf_string(&script.node->kernel.sent), \
				    want);                                 \
		script.node->kernel.sent.len = 0;                          \
	} while (0)

static void test_local_ces_are_signalled(void **state)
{
	struct node_pe *node = script_session(WITH(""));

	expect(MAP(L1));
	sim_see(node, "eth1", MAC("01"), IP("1"), NULL);
	expect_nothing();
	say(MAP("0020"));
	expect(CE(L2) V4("01") HW("01"));
	assert_int_equal(fake_mac(&node->kernel, MAC("01"))->label, 24001);
	assert_int_equal(node->kernel.lans[0].local_label, 24000);

	sim_see(node, "eth1", MAC("01"), IP("1"), NULL);
	expect_nothing();
	sim_see(node, "eth1", MAC("01"), "2001:db8::1", NULL);
	expect(UPDATE(V4("01") V6("01")) LABEL(L2));

	/* A DHCP client counts, and a probe does not. */
	sim_see(node, "eth2", MAC("02"), NULL, IP("2"));
	expect_nothing();
	sim_see(node, "eth2", MAC("02"), NULL, NULL);
	expect(CE(L3) HW("02"));

	fake_set_carrier(&node->kernel, "eth1", false);
	expect(WITHDRAW UNICAST LABEL(L2));
	say(RELEASE UNICAST LABEL(L2));
	expect_nothing();
	assert_table("02 eth2;");
}

static void test_probes(void **state)
{
	struct node_pe *node =
		bring_up(WITH("probe-interval: 5, probe-misses: 2"));

	sim_see(node, "eth1", MAC("01"), IP("1"), NULL);
	sim_see(node, "eth1", MAC("01"), "2001:db8::1", NULL);
	script_drain(0);
	for (int round = 0; round < 2; round++) {
		script_wait(5);
		assert_sent("eth1 ask " IP("1") "\neth1 ask 2001:db8::1\n");
		sim_see(node, "eth1", MAC("01"), "2001:db8::1", NULL);
	}
	expect_nothing();
	script_wait(5);
	expect(UPDATE(V6("01")) LABEL(L2));
	script_wait(9);
	expect_nothing();
	script_wait(1);
	expect(WITHDRAW UNICAST LABEL(L2));
	assert_null(fake_mac(&node->kernel, MAC("01")));
}

static void test_remote_ces(void **state)
{
	struct node_pe *node = bring_up(WITH(""));

	say(CE("0021") V4("01") V6("01") HW("01"));
	say(MAPPING FEC("80 800b 04 00000000 0000000a") LABEL("0022") HW("02"));
	expect_nothing();
	assert_table("01 far " IP("1") " 2001:db8::1;02 far;");
	assert_int_equal(fake_mac(&node->kernel, MAC("01"))->label, 0x21);
	assert_true(fake_mac(&node->kernel, MAC("02"))->control_word);

	say(UPDATE(V4("02")) LABEL("0022"));
	say(UPDATE(V4("09")));
	assert_table("01 far " IP("1") " 2001:db8::1;02 far " IP("2") ";");

	say(WITHDRAW UNICAST LABEL("0022"));
	expect(RELEASE UNICAST LABEL("0022"));
	assert_null(fake_mac(&node->kernel, MAC("02")));
	/* The RFC's form, now that it can only mean one. */
	say(UPDATE(V4("09")));
	assert_table("01 far 2001:db8::1 " IP("9") ";");

	say(CE("0023") HW("01"));
	assert_int_equal(fake_mac(&node->kernel, MAC("01"))->label, 0x23);
	say(WITHDRAW UNICAST);
	assert_table("");
	assert_state(node, "acme", "up");
}

static void test_refusals(void **state)
{
	struct node_pe *node =
		bring_up(WITH("ip-versions: ipv4, mac-limit: 1"));

	say(CE("0021") V4("01"));
	expect(REFUSAL("0021", "16"));
	say(CE("0021") V6("01") HW("01"));
	expect(REFUSAL("0021", "4a"));
	say(CE("0021") "0101[0009 01]" HW("01"));
	expect(REFUSAL("0021", "4a"));
	say(CE("0003") HW("01"));
	expect(REFUSAL("0003", "2a"));
	say(MAPPING FEC("80 000b 04 00000000 0000000b") LABEL("0021") HW("01"));
	expect(RELEASE FEC("80 000b 04 00000000 0000000b") LABEL("0021")
		       BECAUSE("00000029"));

	say(CE("0021") V6("01") V4("01") HW("01"));
	say(CE("0022") HW("02"));
	expect(REFUSAL("0022", "2a"));
	assert_table("01 far " IP("1") ";");
	sim_see(node, "eth1", MAC("03"), IP("3"), NULL);
	expect(OLD_CE(L2) V4("03") HW("03"));

	say(CE("0023") "0101[0006 00005e]");
	expect(NOTIFICATION STATUS("80000008"));
}

static void test_ipv6_needs_the_capability_or_an_address(void **state)
{
	bring_up(WITH("ip-versions: ipv6"));
	say(OLD_CE("0021") HW("01"));
	expect(REFUSAL("0021", "4a"));
	say(CE("0021") HW("01"));
	say(OLD_CE("0022") V6("02") HW("02"));
	assert_table("01 far;02 far 2001:db8::2;");
}

static void test_unicast_dies_with_multicast(void **state)
{
	struct node_pe *node = bring_up(WITH(""));

	sim_see(node, "eth1", MAC("01"), NULL, NULL);
	say(CE("0022") HW("02"));
	script_drain(0);

	say(WITHDRAW MULTICAST LABEL("0020"));
	expect(WITHDRAW UNICAST);
	expect(RELEASE MULTICAST LABEL("0020"));
	assert_table("01 eth1;");
	say(RELEASE UNICAST);
	say(MAP("0020"));
	expect(CE(L2) HW("01"));

	/* Our label cannot change, so it comes again only after the release. */
	say(CE("0022") HW("02"));
	sim_configure(
		node,
		WITH("group-id: 0, signaled-mtu: 1400, ignore-mtu-mismatch: yes"));
	expect(WITHDRAW MULTICAST LABEL(L1));
	expect(WITHDRAW UNICAST);
	say(CE("0023") HW("03"));
	expect_nothing();
	assert_table("01 eth1;");
	say(RELEASE MULTICAST LABEL(L1));
	assert_int_equal(script_drain(0x0400), 2);

	say(CE("0022") HW("02"));
	sim_cut();
	assert_table("01 eth1;");
}

static void test_one_framing_for_all_peers(void **state)
{
	script_session(WITH(""));
	expect(MAP(L1));
	say(MAPPING FEC("80 0005 08 00000000 0000000a 010405dc") LABEL("0020"));
	expect(RELEASE FEC("80 0005 04 00000000 0000000a") LABEL("0020")
		       BECAUSE("00000024"));
}

static void test_duplicate_of_a_local_ce(void **state)
{
	struct node_pe *node = bring_up(WITH(""));

	sim_see(node, "eth1", MAC("01"), IP("1"), NULL);
	script_drain(0);
	say(CE("0021") V4("01") HW("02"));
	expect(REFUSAL("0021", "2a"));
	assert_contains(
		node->alarm.s,
		"duplicate-ip: " IP(
			"1") " is at eth1, and is refused at 192.0.2.2");
	for (int second = 0; second < 3; second++) {
		script_wait(1);
		sim_see(node, "eth1", MAC("01"), IP("1"), NULL);
	}
	expect_nothing();

	/* This time it does not answer, so it has moved. */
	say(CE("0021") V4("01") HW("01"));
	expect(REFUSAL("0021", "2a"));
	assert_contains(node->alarm.s, "duplicate-mac: " MAC("01"));
	script_wait(2);
	expect(WITHDRAW UNICAST LABEL(L2));
	say(CE("0021") V4("01") HW("01"));
	assert_table("01 far " IP("1") ";");
}

static void test_duplicate_of_a_remote_ce(void **state)
{
	struct node_pe *node = bring_up(WITH(""));

	say(CE("0021") V4("01") HW("01"));
	sim_see(node, "eth1", MAC("01"), IP("1"), NULL);
	expect(CE(L2) V4("01") HW("01"));
	assert_contains(node->alarm.s,
			"is at 192.0.2.2, and is refused at eth1");
	assert_table("01 far " IP("1") ";");
	assert_int_equal(fake_mac(&node->kernel, MAC("01"))->label, 0x21);

	say(REFUSAL(L2, "2a"));
	expect_nothing();
	script_wait(1);
	expect(CE(L2) V4("01") HW("01"));
	say(REFUSAL(L2, "4a"));
	script_wait(5);
	expect_nothing();

	say(WITHDRAW UNICAST LABEL("0021"));
	expect(RELEASE UNICAST LABEL("0021"));
	expect(CE(L2) V4("01") HW("01"));
	assert_int_equal(fake_mac(&node->kernel, MAC("01"))->label, 24001);
}

/* As with VRRP without a virtual MAC address. */
static void test_one_duplicate_address_among_several(void **state)
{
	struct node_pe *node = bring_up(WITH(""));

	say(CE("0021") V4("01") V4("09") HW("01"));
	sim_see(node, "eth1", MAC("02"), IP("2"), NULL);
	script_drain(0);
	sim_see(node, "eth1", MAC("02"), IP("9"), NULL);
	expect(UPDATE(V4("02") V4("09")) LABEL(L2));
	assert_table("02 eth1 " IP("2") ";01 far " IP("1") " " IP("9") ";");
	say(UPDATE(V4("01")) LABEL("0021"));
	assert_table("02 eth1 " IP("2") " " IP("9") ";01 far " IP("1") ";");
}

static void test_bindings_and_limit(void **state)
{
	struct node_pe *node = bring_up(WITH("ce-limit: 1"));

	sim_see(node, "eth1", MAC("01"), IP("1"), NULL);
	sim_see(node, "eth2", MAC("02"), IP("2"), NULL);
	assert_contains(node->alarm.s, "ce-limit: " MAC("02") " at eth2");
	say(CE("0023") V4("03") HW("03"));
	script_drain(0);

	sim_configure(
		node,
		LAN("peers: 192.0.2.2, attachments: {port: eth1, macs: {mac: " MAC(
			"03") ", addresses: " IP("3") "}}"));
	expect(WITHDRAW UNICAST LABEL(L2));
	expect(CE(L3) V4("03") HW("03"));
	assert_true(fake_mac(&node->kernel, MAC("03"))->binding);
	sim_see(node, "eth1", MAC("01"), IP("1"), NULL);
	sim_see(node, "eth1", MAC("03"), IP("4"), NULL);
	script_wait(60);
	assert_table("03 eth1 " IP("3") ";");

	/* It stays in the kernel, so that the circuit is never open to all. */
	fake_set_carrier(&node->kernel, "eth1", false);
	expect(WITHDRAW UNICAST LABEL(L3));
	assert_true(fake_mac(&node->kernel, MAC("03"))->binding);
	fake_set_carrier(&node->kernel, "eth1", true);
	expect(CE(L3) V4("03") HW("03"));
}

static void test_proxy_arp(void **state)
{
	struct node_pe *node = bring_up(LAN(
		"peers: 192.0.2.2, proxy-arp: yes, attachments: [eth1, {port: eth2, arp-generator: " IP(
			"254") "}]"));

	say(CE("0021") V4("01") V6("01") HW("01"));
	assert_sent("eth2 ask " IP("254") " as " IP("1") " " MAC("01") "\n");
	script_wait(10);
	assert_sent("eth2 ask " IP("254") " as " IP("1") " " MAC("01") "\n");

	sim_see(node, "eth1", MAC("02"), IP("2"), IP("1"));
	assert_sent("eth1 tell " IP("2") " as " IP("1") " " MAC("01") "\n");
	/* Not for the unknown, nor for a local one, nor to itself. */
	sim_see(node, "eth1", MAC("02"), IP("2"), IP("7"));
	sim_see(node, "eth2", MAC("03"), IP("3"), IP("2"));
	sim_see(node, "eth1", MAC("01"), NULL, IP("1"));
	assert_sent("");
}

static void test_longest_mapping_fits_the_smallest_pdu(void **state)
{
	struct node_pe *node = script_start(WITH(""));

	for (int i = 1; i <= 40; i++)
		sim_see(node, "eth1", MAC("01"), textf("2001:db8::%d", i).s,
			NULL);
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	script_connect("192.0.2.2", 64);
	script_handshake(INIT SESSION("00b4", "0200"));
	say(MAP("0020"));
	assert_int_equal(script_drain(0x0400), 2);
	assert_in_range(script.longest_pdu, 450, 512);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_local_ces_are_signalled),
		SCRIPTED(test_probes),
		SCRIPTED(test_remote_ces),
		SCRIPTED(test_refusals),
		SCRIPTED(test_ipv6_needs_the_capability_or_an_address),
		SCRIPTED(test_unicast_dies_with_multicast),
		SCRIPTED(test_one_framing_for_all_peers),
		SCRIPTED(test_duplicate_of_a_local_ce),
		SCRIPTED(test_duplicate_of_a_remote_ce),
		SCRIPTED(test_one_duplicate_address_among_several),
		SCRIPTED(test_bindings_and_limit),
		SCRIPTED(test_proxy_arp),
		SCRIPTED(test_longest_mapping_fits_the_smallest_pdu),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
