/* SPDX-License-Identifier: GPL-2.0 */
/* The test as any number of BGP peers that speak in bytes, copied from the RFCs'
 * figures. The node is 192.0.2.1 in AS 65000, and peer N is 192.0.2.N. A message
 * is written from its type on, in the hex of unit.h.
 */
#ifndef L2VPN_BGP_PEER_H
#define L2VPN_BGP_PEER_H

#include "sim.h"

#define BGP_NODE(neighbors)                                 \
	"router-id: 192.0.2.1\ncore: {interfaces: core0}\n" \
	"bgp: {as: 65000, neighbors: [" neighbors "]}\n"

#define CAP_L2VPN "01(0019 00 41)"
#define CAP_TARGETS "01(0001 00 84)"
#define CAP_PORTS "01(0001 00 45) 01(0002 00 45)"
#define CAP_REFRESH "02()"
#define CAP_AS(as) "41(" as ")"
#define OPEN(as, id, capabilities) \
	"01 04" as "005a c00002" id "(02(" capabilities "))"
#define KEEP_ALIVE "04"

#define UPDATE(attributes) "02 0000 [" attributes "]"
#define REACH(hop, routes) "800e(0019 41 (c00002" hop ") 00" routes ")"
#define UNREACH(routes) "800f(0019 41" routes ")"
#define REACH_TARGETS(hop, routes) "800e(0001 84 (c00002" hop ") 00" routes ")"
#define UNREACH_TARGETS(routes) "800f(0001 84" routes ")"
#define IGP "4001(00)"
#define PATH(segments) "4002(" segments ")"
#define PREFERENCE(value) "4005(000000" value ")"
#define INTERNAL IGP PATH("") PREFERENCE("64")
#define COMMUNITIES(list) "c010(" list ")"

/* All are 65000:100. */
#define RD "0000 fde8 00000064"
#define TARGET "0002 fde8 00000064"
#define VPN_ID "000a fde8 00000064"
#define MEMBER(id) "[" RD "c00002" id "]"
#define ROUTE(id) \
	UPDATE(REACH(id, MEMBER(id)) INTERNAL COMMUNITIES(TARGET VPN_ID))

/* Returns NULL if the node refuses the connection. */
struct stream *peer_call(struct node_pe *node, int number);
/* Calls, and takes all up to the node's first UPDATE. @open may be NULL. */
struct stream *peer_session(struct node_pe *node, int number, const char *open);
void peer_say(struct stream *peer, const char *message);
void peer_say_bytes(struct stream *peer, const struct buf *message);
/* The node's next message but for End-of-RIB, or "" to expect none. */
#define peer_expect(peer, message) peer_check(peer, message, __FILE__, __LINE__)
void peer_check(struct stream *peer, const char *message, const char *file,
		int line);
/* Drops the node's messages so far, and returns how many were UPDATEs. */
size_t peer_drain(struct stream *peer);
struct bgp_neighbor_info peer_info(struct node_pe *node, int number);

#define SIMULATED(test) cmocka_unit_test_teardown(test, sim_teardown)

#endif
