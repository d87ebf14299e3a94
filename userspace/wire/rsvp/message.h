/* SPDX-License-Identifier: GPL-2.0 */
/* RSVP messages (RFC 2205) for LSP tunnels (RFC 3209) with the GMPLS extensions
 * (RFC 3473, 3477, 6003). A codec with no state.
 *
 * Those RFCs have no unnumbered link with an IPv6 address. Here it is the address,
 * and then the index with a router ID of 0.0.0.0.
 */
#ifndef L2VPN_WIRE_RSVP_MESSAGE_H
#define L2VPN_WIRE_RSVP_MESSAGE_H

#include "lib/port_id.h"
#include "wire/gmpls.h"
#include "wire/rsvp/error.h"

enum rsvp_type {
	RSVP_PATH = 1,
	RSVP_RESV,
	RSVP_PATH_ERR,
	RSVP_RESV_ERR,
	RSVP_PATH_TEAR,
	RSVP_RESV_TEAR,
	RSVP_HELLO = 20,
};

/* A session and a sender. It has no padding. */
struct rsvp_key {
	struct addr endpoint, extended, sender;
	uint8_t zero;
	uint16_t tunnel, lsp;
};

#define RSVP_ROUTE_MAX 20

struct rsvp_route {
	uint32_t count;
	struct rsvp_node {
		struct port_id id;
		uint16_t bits; /* of its prefix */
		uint16_t loose;
	} hop[RSVP_ROUTE_MAX];
};

/* The C-Type of a SENDER_TSPEC or a FLOWSPEC. */
enum rsvp_form {
	RSVP_INTSERV = 2,
	RSVP_ETHERNET = 6,
};

struct rsvp_traffic {
	uint64_t rate, burst;
	uint32_t mtu;
	uint16_t granularity;
	uint16_t form; /* if it is one that we lack, the rest is 0 */
};

/* What a Path asks for. Always zeroed before it is filled in, so that two can be
 * compared.
 */
struct rsvp_request {
	struct rsvp_key key;
	struct rsvp_traffic traffic;
	struct rsvp_route route;
	struct port_id recorded; /* the top of the RECORD_ROUTE */
	uint32_t sender_index; /* from LSP_TUNNEL_INTERFACE_ID; or 0 */
	uint32_t upstream_label;
	uint16_t gpid;
	uint8_t encoding, switching; /* both 0 in a request of RFC 3209 */
	bool bidirectional;
	bool restricted; /* by a Label Set, which we send with just that label */
	bool excludes_upstream; /* that set lacks the upstream label */
};

struct rsvp_hop {
	struct addr address;
	uint32_t handle;
	struct port_id interface; /* may be none */
};

/* Whole objects that we do not know, and pass on. */
struct rsvp_opaque {
	uint32_t len;
	uint8_t bytes[256];
};

struct rsvp_msg {
	uint8_t type, ttl;
	struct rsvp_request
		request; /* outside a Path, only its key and traffic */
	struct rsvp_hop hop; /* may be none in a PathErr */
	struct rsvp_opaque opaque;
	uint32_t refresh; /* in milliseconds */
	uint32_t label;
	uint32_t interface_id; /* of a Resv's forwarding adjacency; or 0 */

	struct addr error_node;
	uint32_t error;
	bool state_removed;

	bool is_ack;
	uint32_t source_instance, dest_instance;

	uint32_t objection; /* the error with which it has to be answered */
};

/* Returns NULL, or why it must be dropped without an answer. Of several flow
 * descriptors, the first counts.
 */
const char *rsvp_decode(struct cursor in, struct rsvp_msg *msg);
void rsvp_encode(struct buf *out, const struct rsvp_msg *msg);

/* Returns false if the route is full. */
bool rsvp_route_add(struct rsvp_route *route, const struct port_id *id,
		    bool loose);
bool rsvp_route_prepend(struct rsvp_route *route, const struct port_id *id);
void rsvp_route_shift(struct rsvp_route *route);

/* RFC 6004, section 4.1: the ID is in the first 16 bits of the label. */
static inline uint32_t rsvp_vlan_label(uint32_t vlan)
{
	return vlan << 16;
}

static inline uint32_t rsvp_label_vlan(uint32_t label)
{
	return label >> 16 & 0xfff;
}

#endif
