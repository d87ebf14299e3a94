// SPDX-License-Identifier: GPL-2.0
/* VCCV, BFD and ping, against the bytes of RFCs 5085, 5880, 5885 and 8029. */

#include "harness/script.h"
#include "service/oam.h"

#define WIRE(keys)                                                                                    \
	NODE "services: [{name: w, type: vpws, attachments: eth1, peers: 192.0.2.2, pw-id: 10, " keys \
	     "}]"
/* @types are the CC and the CV types. */
#define MAP(label, types)                                               \
	MAPPING FEC("80 8005 0c 00000000 0000000a 010405dc 0c04" types) \
		LABEL(label) PW_STATUS("00")

/* The first two bytes have the diagnostic, the state and the flags. */
#define BFD(head, mine, yours, tx, rx) \
	"1000 0007" head "03 18" mine yours tx rx "00000000"
#define DOWN "2040"
#define INIT_STATE "2080"
#define UP "20c0"
#define UP_POLL "20e0"
#define UP_FINAL "20d0"
#define OURS "00000003"
#define THEIRS "000000aa"
#define NOBODY "00000000"
#define SLOW "000f4240"
#define FAST "000493e0"

/* A checksum of 0 says that UDP has none. */
#define LSP_PING(mode, pw_id)                                                \
	"1000 0021 4600 0058 0000 0000 0111 e38d c0000202 7f000001 94040000" \
	"9c40 0daf 0040 0000 0001 0001 01" mode "0000 00000007 00000009"     \
	"00000001 00000002 00000000 00000000"                                \
	"0001[000a[c0000202 c0000201" pw_id "0005] 0000]"
#define LSP_REPLY(code)                                                  \
	"1000 0021 4500 003c 0000 4000 ff11 .... c0000201 c0000202"      \
	"0daf 9c40 0028 .... 0001 0000 0204" code "01 00000007 00000009" \
	"00000001 00000002 ........ ........"

static struct node_pe *bring_up(const char *yaml, const char *ours,
				const char *theirs)
{
	struct node_pe *node = script_session(yaml);

	expect(textf(MAP(L1, "%s"), ours).s);
	say(textf(MAP("0020", "%s"), theirs).s);
	return node;
}

static void channel_say(const char *hex)
{
	struct pe *pe = script.node->pe;
	struct buf packet = {};

	put_hex(&packet, hex);
	corpus_step("ldp", STEP_CHANNEL, 0, &packet);
	pe->from_kernel.channel(&pe->from_kernel, sim_pw(script.node, "w")->id,
				cursor_of(packet.data, packet.len));
	buf_free(&packet);
	sim_settle();
}

/* The last that was sent, or "" to expect none. */
#define channel_expect(hex) channel_check(hex, __LINE__)
static void channel_check(const char *hex, int line)
{
	struct buf *sent = &script.node->kernel.channel;
	struct cursor all = cursor_of(sent->data, sent->len), last = {};

	while (cursor_u32(&all))
		last = cursor_take(&all, cursor_u16(&all));
	sent->len = 0;
	check_bytes(last, hex, __FILE__, line);
}

static void test_methods_are_negotiated(void **state)
{
	static const struct {
		const char *theirs;
		enum channel_kind method;
	} cases[] = {
		{ "0103", CHANNEL_LSP_PING },
		{ "0301", CHANNEL_ICMP },
		{ "0203",
		  CHANNEL_UNKNOWN }, /* only with a router alert label */
		{ "0110", CHANNEL_UNKNOWN },
	};
	struct text why;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct node_pe *node =
			bring_up(WIRE(""), "0103", cases[i].theirs);

		assert_state(node, "w", "up");
		assert_int_equal(echo_method(sim_pw(node, "w"), &why),
				 cases[i].method);
		assert_int_equal(fake_pw(&node->kernel, "w")->channel,
				 cases[i].method != CHANNEL_UNKNOWN);
		script_teardown(NULL);
	}
}

static void test_lsp_ping_is_answered(void **state)
{
	struct node_pe *node = bring_up(WIRE(""), "0103", "0103");

	channel_say(LSP_PING("04", "0000000a"));
	channel_expect(LSP_REPLY("03"));
	channel_say(LSP_PING("04", "0000000b"));
	channel_expect(LSP_REPLY("04"));
	channel_say(LSP_PING("01", "0000000a"));
	channel_say(LSP_PING("02", "0000000a"));
	channel_expect("");
	assert_string_equal(node->echo.s, "32 bytes to 192.0.2.2 port 40000");
}

static void test_lsp_ping_is_sent(void **state)
{
	struct node_pe *node = bring_up(WIRE(""), "0103", "0102");

	assert_int_equal(echo_send(sim_pw(node, "w"), 7, 9), 0);
	channel_expect(
		"1000 0021 4600 0058 0000 4000 0111 .... c0000201 7f000001 94040000"
		"0daf 0daf 0040 .... 0001 0001 0104 0000 00000007 00000009"
		"........ ........ 00000000 00000000"
		"0001[000a[c0000201 c0000202 0000000a 0005] 0000]");
}

#define ICMP(addresses, head)                                    \
	"1000 0021 4500 001e 0000 4000 ff01 f7da" addresses head \
	"0007 0009 abcd"

static void test_icmp_is_answered(void **state)
{
	bring_up(WIRE(""), "0103", "0101");
	channel_say(ICMP("c0000202 c0000201", "0800 4c22"));
	channel_expect(ICMP("c0000201 c0000202", "0000 5422"));
	channel_say(ICMP("c0000202 c0000201", "0800 4c23"));
	channel_expect("");
}

static struct node_pe *bfd_up(void)
{
	struct node_pe *node = bring_up(WIRE("bfd: yes"), "0113", "0110");

	channel_expect(BFD(DOWN, OURS, NOBODY, SLOW, FAST));
	assert_state(node, "w", "bfd-down");
	channel_say(BFD(DOWN, THEIRS, NOBODY, SLOW, FAST));
	channel_expect(BFD(INIT_STATE, OURS, THEIRS, SLOW, FAST));
	channel_say(BFD(UP, THEIRS, OURS, SLOW, FAST));
	channel_expect(BFD(UP_POLL, OURS, THEIRS, FAST, FAST));
	channel_say(BFD(UP_FINAL, THEIRS, OURS, SLOW, FAST));
	channel_say(BFD(UP_POLL, THEIRS, OURS, FAST, FAST));
	channel_expect(BFD(UP_FINAL, OURS, THEIRS, FAST, FAST));
	assert_state(node, "w", "up");
	return node;
}

static void test_bfd_expires(void **state)
{
	struct node_pe *node = bfd_up();

	sim_advance(899);
	channel_expect(BFD(UP, OURS, THEIRS, FAST, FAST));
	assert_state(node, "w", "up");
	sim_advance(1);
	channel_expect(BFD("2140", OURS, NOBODY, SLOW, FAST));
	assert_state(node, "w", "bfd-down");
	assert_detail(node, "w", "no BFD comes from the peer any more");
}

static void test_bfd_peer_does_not_hear_us(void **state)
{
	struct node_pe *node = bfd_up();

	channel_say(BFD("2140", THEIRS, NOBODY, SLOW, FAST));
	assert_detail(node, "w", "ours does not reach it");
}

static void test_bfd_peer_takes_leave(void **state)
{
	struct node_pe *node = bfd_up();

	channel_say(BFD("2700", THEIRS, OURS, SLOW, FAST));
	script_wait(10);
	assert_state(node, "w", "up");
}

/* RFC 5880, section 6.8.6 */
static void test_bad_bfd_is_discarded(void **state)
{
	static const char *const bad[] = {
		BFD("4140", THEIRS, OURS, SLOW, FAST), /* version 2 */
		BFD("2141", THEIRS, OURS, SLOW, FAST), /* multipoint */
		BFD("2144", THEIRS, OURS, SLOW, FAST), /* authenticated */
		BFD("2140", NOBODY, OURS, SLOW, FAST),
		BFD("2140", THEIRS, THEIRS, SLOW, FAST),
		"1000 0007 2140 03 18" THEIRS OURS SLOW FAST,
		"1000 0007 2140 00 18" THEIRS OURS SLOW FAST NOBODY,
	};
	struct node_pe *node = bfd_up();

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		channel_say(bad[i]);
		assert_state(node, "w", "up");
	}
}

static void test_peer_without_bfd(void **state)
{
	struct node_pe *node = bring_up(WIRE("bfd: yes"), "0113", "0103");

	assert_state(node, "w", "up");
	assert_contains(pw_warning(sim_pw(node, "w")).s, "offers no BFD");
	channel_expect("");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCRIPTED(test_methods_are_negotiated),
		SCRIPTED(test_lsp_ping_is_answered),
		SCRIPTED(test_lsp_ping_is_sent),
		SCRIPTED(test_icmp_is_answered),
		SCRIPTED(test_bfd_expires),
		SCRIPTED(test_bfd_peer_does_not_hear_us),
		SCRIPTED(test_bfd_peer_takes_leave),
		SCRIPTED(test_bad_bfd_is_discarded),
		SCRIPTED(test_peer_without_bfd),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
