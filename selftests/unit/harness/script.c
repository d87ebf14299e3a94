// SPDX-License-Identifier: GPL-2.0

#include "script.h"

struct script script;

int script_teardown(void **state)
{
	buf_free(&script.messages);
	return sim_teardown(state);
}

struct node_pe *script_start(const char *yaml)
{
	script = (struct script){ .node = sim_start(yaml),
				  .lsr_id = "c0000202" };
	sim_settle();
	return script.node;
}

static void put_pdu(struct buf *out, const char *message)
{
	struct buf hex = {};

	buf_printf(&hex, "0001[%s 0000 %.4s[00000077 %s]]", script.lsr_id,
		   message, message + 4);
	put_hex(out, buf_string(&hex));
	buf_free(&hex);
}

void script_hello(const char *source, const char *dest, int ttl,
		  const char *message)
{
	struct ldp_datagram hello = { FAKE_CORE, address(source), .ttl = ttl };
	struct buf pdu = {};

	hello.dest =
		dest ? address(dest) :
		       script.node->kernel
				.addresses[family_index(hello.source.family)];
	put_pdu(&pdu, message);
	corpus_step("ldp", STEP_HELLO, dest ? 8 + 2 : 2, &pdu);
	hello.payload = cursor_of(pdu.data, pdu.len);
	ldp_hello_input(script.node->pe->ldp, &hello);
	buf_free(&pdu);
	sim_settle();
}

bool script_connect(const char *source, int ttl)
{
	struct addr remote = address(source);

	script.messages.len = 0;
	script.conn = sim_conn_new(script.node);
	script.conn->user =
		ldp_accept(script.node->pe->ldp, script.conn, &remote, ttl);
	return script.conn->user;
}

/* Byte by byte, since TCP keeps no boundaries. */
static void feed(struct buf *bytes)
{
	assert_non_null(script.conn->user);
	corpus_step("ldp", STEP_STREAM, 2, bytes);
	for (size_t i = 0; i < bytes->len && script.conn->user; i++)
		script.conn->user->input(script.conn->user, bytes->data + i, 1);
	buf_free(bytes);
	sim_settle();
}

void say(const char *message)
{
	struct buf pdu = {};

	put_pdu(&pdu, message);
	feed(&pdu);
}

void say_raw(const char *bytes)
{
	struct buf raw = {};

	put_hex(&raw, bytes);
	feed(&raw);
}

static void unpack(void)
{
	struct cursor in, pdu;

	sim_settle();
	for (in = cursor_of(script.conn->out.data, script.conn->out.len);
	     in.left; script.pdus++) {
		assert_int_equal(cursor_u16(&in), 1);
		pdu = cursor_take(&in, cursor_u16(&in));
		script.longest_pdu = MAX(script.longest_pdu, pdu.left + 4);
		assert_bytes(cursor_take(&pdu, 6), "c00002.. 0000");
		buf_put(&script.messages, pdu.at, pdu.left);
	}
	script.conn->out.len = 0;
}

/* The type of the next message, or 0, and with @into its type and TLVs. */
static uint16_t next_message(struct buf *into)
{
	struct cursor in = cursor_of(script.messages.data, script.messages.len);
	uint16_t type = cursor_u16(&in);
	struct cursor body = cursor_take(&in, cursor_u16(&in));

	if (into)
		into->len = 0;
	if (type && into) {
		cursor_u32(&body);
		buf_u16(into, type);
		buf_put(into, body.at, body.left);
	}
	buf_consume(&script.messages, script.messages.len - in.left);
	return type;
}

void script_expect(const char *message, bool keepalives, const char *file,
		   int line)
{
	struct buf got = {};

	unpack();
	while (next_message(&got) == 0x0201 && !keepalives)
		;
	check_bytes(cursor_of(got.data, got.len), message, file, line);
	buf_free(&got);
}

size_t script_drain(uint16_t type)
{
	size_t count = 0;
	uint16_t next;

	for (unpack(); (next = next_message(NULL));)
		count += next == type;
	return count;
}

void script_handshake(const char *init)
{
	say(init);
	assert_int_equal(script_drain(0x0200), 1);
	say(KEEPALIVE);
	expect(ADDRESS "0101[0001 c0000201]");
	expect(MAPPING FEC("02 0001 20 c0000201") LABEL("000."));
}

struct node_pe *script_session(const char *yaml)
{
	script_start(yaml);
	script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
	assert_true(script_connect("192.0.2.2", 64));
	script_handshake(PLAIN_INIT);
	return script.node;
}

void script_wait(unsigned int seconds)
{
	while (seconds--) {
		sim_advance(SECONDS(1));
		script_hello("192.0.2.2", NULL, 64, TARGETED_HELLO);
		if (script.conn && script.conn->user)
			say(KEEPALIVE);
	}
}
