/* SPDX-License-Identifier: GPL-2.0 */
/* The test as an LDP peer that speaks in bytes, copied from the RFCs' figures
 * and never made by the codec under test.
 *
 * The node is 192.0.2.1 and the peer 192.0.2.2, so the peer is the active one.
 * A message is written as its type and then its TLVs, in the hex of unit.h. The
 * peer's messages all have ID 0x77.
 */
#ifndef L2VPN_SCRIPT_H
#define L2VPN_SCRIPT_H

#include "sim.h"

#define NOTIFICATION "0001"
#define HELLO "0100"
#define INIT "0200"
#define KEEPALIVE "0201"
#define CAPABILITY "0202"
#define ADDRESS "0300"
#define ADDRESS_WITHDRAW "0301"
#define MAPPING "0400"
#define REQUEST "0401"
#define WITHDRAW "0402"
#define RELEASE "0403"

#define FEC(element) "0100[" element "]"
#define LABEL(value) "0200[0000" value "]"
#define PW_STATUS(bits) "896a[000000" bits "]"
/* In a Notification; the same about a message of the peer's; elsewhere. */
#define STATUS(code) "0300[" code "00000000 0000]"
#define STATUS_OF(code, type) "0300[" code "00000077" type "]"
#define BECAUSE(code) "8300[" code "00000077" MAPPING "]"

#define TARGETED_HELLO HELLO "0400[002d c000] 0401[c0000202]"
#define LINK_HELLO(flags) HELLO "0400[000f" flags "] 0401[c0000202]"
#define SESSION(keepalive, max_pdu) \
	"0500[0001" keepalive "0000" max_pdu "c0000201 0000]"
#define PLAIN_INIT INIT SESSION("00b4", "0000")

/* The node's first three labels. */
#define L1 "5dc0"
#define L2 "5dc1"
#define L3 "5dc2"

#define NODE "router-id: 192.0.2.1\ncore: {interfaces: core0}\n"
#define SERVICE(name, port, keys)                           \
	"- {name: " name ", type: vpws, attachments: " port \
	", vccv: no, " keys "}\n"
#define ACME(keys) \
	NODE "services:\n" SERVICE("acme", "eth1", "peers: 192.0.2.2, " keys)

struct script {
	struct node_pe *node;
	struct stream *conn;
	const char *lsr_id; /* the peer's, in hex */
	struct buf messages; /* the node's, taken out of their PDUs */
	size_t pdus, longest_pdu;
};

extern struct script script;

int script_teardown(void **state);
struct node_pe *script_start(const char *yaml);

/* With @dest NULL it is targeted at the node, and otherwise comes on core0. */
void script_hello(const char *source, const char *dest, int ttl,
		  const char *message);
/* Returns whether the node takes the connection. */
bool script_connect(const char *source, int ttl);
/* Sends an Initialization and a KeepAlive, and drops all the answers but for
 * those about pseudowires.
 */
void script_handshake(const char *init);
/* All of the above, for a targeted session. */
struct node_pe *script_session(const char *yaml);
/* Lets time pass, with the peer's Hellos and KeepAlives coming in. */
void script_wait(unsigned int seconds);

void say(const char *message);
void say_raw(const char *bytes);
/* The node's next message but for KeepAlives, or "" to expect none. */
#define expect(message) script_expect(message, false, __FILE__, __LINE__)
#define expect_exactly(message) script_expect(message, true, __FILE__, __LINE__)
#define expect_nothing() expect("")
void script_expect(const char *message, bool keepalives, const char *file,
		   int line);
/* Drops the node's messages so far, and returns how many had @type. */
size_t script_drain(uint16_t type);

#define SCRIPTED(test) cmocka_unit_test_teardown(test, script_teardown)

#endif
