// SPDX-License-Identifier: GPL-2.0

#include "lib/checksum.h"
#include "wire/rsvp/object.h"

static size_t open_object(struct buf *out, uint8_t class, uint8_t type)
{
	buf_u16(out, 0);
	buf_u8(out, class);
	buf_u8(out, type);
	return out->len - OBJECT_HEADER;
}

static void close_object(struct buf *out, size_t mark)
{
	buf_set_u16(out, mark, (uint16_t)(out->len - mark));
}

/* Opens one that starts with @addr. @type is that for IPv4. */
static size_t open_at(struct buf *out, uint8_t class, uint8_t type,
		      const struct addr *addr)
{
	size_t mark =
		open_object(out, class, type + (addr->family == AF_INET6));

	buf_addr(out, addr);
	return mark;
}

static void put_word(struct buf *out, uint8_t class, uint8_t type,
		     uint32_t word)
{
	size_t mark = open_object(out, class, type);

	buf_u32(out, word);
	close_object(out, mark);
}

static void put_pair(struct buf *out, uint8_t class, uint8_t type,
		     uint32_t first, uint32_t second)
{
	size_t mark = open_object(out, class, type);

	buf_u32(out, first);
	buf_u32(out, second);
	close_object(out, mark);
}

static uint32_t router_id_of(const struct addr *addr)
{
	return addr->family == AF_INET ? addr_to_u32(addr) : 0;
}

static void put_session(struct buf *out, const struct rsvp_key *key)
{
	size_t mark = open_at(out, CLASS_SESSION, C_LSP_TUNNEL, &key->endpoint);

	buf_u32(out, key->tunnel);
	buf_put(out, key->extended.bytes, family_size(key->endpoint.family));
	close_object(out, mark);
}

static void put_sender(struct buf *out, uint8_t class,
		       const struct rsvp_key *key)
{
	size_t mark = open_at(out, class, C_LSP_TUNNEL, &key->sender);

	buf_u32(out, key->lsp);
	close_object(out, mark);
}

static bool shows_address(const struct port_id *id)
{
	return id->addr.family == AF_INET6 || (id->addr.family && !id->index);
}

static void put_hop(struct buf *out, const struct rsvp_hop *hop)
{
	const struct port_id *id = &hop->interface;
	size_t mark = open_at(out, CLASS_HOP,
			      port_id_is_set(id) ? C_IF_ID : C_PLAIN,
			      &hop->address);

	buf_u32(out, hop->handle);
	if (shows_address(id)) {
		buf_u16(out, ID_IPV4 + (id->addr.family == AF_INET6));
		buf_u16(out, (uint16_t)(4 + family_size(id->addr.family)));
		buf_addr(out, &id->addr);
	}
	if (id->index) {
		buf_u16(out, ID_TLV_INDEX);
		buf_u16(out, 12);
		buf_u32(out, router_id_of(&id->addr));
		buf_u32(out, id->index);
	}
	close_object(out, mark);
}

static void put_route(struct buf *out, uint8_t class,
		      const struct rsvp_route *route)
{
	size_t mark = open_object(out, class, C_PLAIN);

	for (const struct rsvp_node *node = route->hop;
	     node < route->hop + route->count; node++) {
		const struct port_id *id = &node->id;
		uint8_t loose = node->loose ? LOOSE : 0;

		if (shows_address(id)) {
			buf_u8(out, loose | (ID_IPV4 +
					     (id->addr.family == AF_INET6)));
			buf_u8(out,
			       (uint8_t)(4 + family_size(id->addr.family)));
			buf_addr(out, &id->addr);
			buf_u16(out, (uint16_t)(node->bits << 8));
			loose = 0;
		}
		if (id->index) {
			buf_u8(out, loose | ID_SUBOBJECT_INDEX);
			buf_u8(out, 12);
			buf_u16(out, 0);
			buf_u32(out, router_id_of(&id->addr));
			buf_u32(out, id->index);
		}
	}
	close_object(out, mark);
}

/* Without the L2CP TLV of RFC 6004, for Wireshark 4.0 fails on a second TLV. */
static void put_profile(struct buf *out, const struct rsvp_traffic *traffic)
{
	buf_u16(out, traffic->granularity);
	buf_u16(out, (uint16_t)traffic->mtu);
	buf_u32(out, TLV_PROFILE << 16 | 24);
	buf_u32(out, 0);
	buf_rate(out, traffic->rate);
	buf_rate(out, traffic->burst);
	buf_rate(out, 0);
	buf_rate(out, 0);
}

/* The three headers each count the words that follow. */
static void put_token_bucket(struct buf *out, uint32_t service,
			     const struct rsvp_traffic *traffic)
{
	buf_u32(out, 7);
	buf_u32(out, service << 24 | 6);
	buf_u32(out, TOKEN_BUCKET << 24 | 5);
	buf_rate(out, traffic->rate);
	buf_rate(out, traffic->burst);
	buf_rate(out, traffic->rate);
	buf_u32(out, 0);
	buf_u32(out, traffic->mtu);
}

static void put_traffic(struct buf *out, uint8_t class,
			const struct rsvp_traffic *traffic)
{
	bool ethernet = traffic->form == RSVP_ETHERNET;
	size_t mark = open_object(out, class,
				  ethernet ? RSVP_ETHERNET : RSVP_INTSERV);

	if (ethernet)
		put_profile(out, traffic);
	else
		put_token_bucket(out,
				 class == CLASS_FLOWSPEC ?
					 SERVICE_CONTROLLED_LOAD :
					 SERVICE_TSPEC,
				 traffic);
	close_object(out, mark);
}

static void put_error(struct buf *out, const struct rsvp_msg *msg)
{
	size_t mark = open_at(out, CLASS_ERROR_SPEC, C_PLAIN, &msg->error_node);

	buf_u32(out, (msg->state_removed ? PATH_STATE_REMOVED << 24 : 0) |
			     msg->error);
	close_object(out, mark);
}

static void put_sender_descriptor(struct buf *out,
				  const struct rsvp_request *request)
{
	put_sender(out, CLASS_SENDER_TEMPLATE, &request->key);
	put_traffic(out, CLASS_SENDER_TSPEC, &request->traffic);
}

static void put_flow_descriptor(struct buf *out,
				const struct rsvp_request *request)
{
	put_word(out, CLASS_STYLE, C_PLAIN, STYLE_FF);
	put_traffic(out, CLASS_FLOWSPEC, &request->traffic);
	put_sender(out, CLASS_FILTER_SPEC, &request->key);
}

static void put_path(struct buf *out, const struct rsvp_msg *msg)
{
	const struct rsvp_request *request = &msg->request;
	struct rsvp_route record = {};

	put_word(out, CLASS_TIME_VALUES, C_PLAIN, msg->refresh);
	if (request->route.count)
		put_route(out, CLASS_EXPLICIT_ROUTE, &request->route);
	put_word(out, CLASS_LABEL_REQUEST, C_GENERALIZED_REQUEST,
		 (uint32_t)request->encoding << 24 | request->switching << 16 |
			 request->gpid);
	if (request->restricted)
		put_pair(out, CLASS_LABEL_SET, C_PLAIN, C_GENERALIZED_LABEL,
			 request->upstream_label);
	if (request->sender_index)
		put_pair(out, CLASS_INTERFACE_ID, C_PLAIN,
			 router_id_of(&request->key.sender),
			 request->sender_index);
	buf_put(out, msg->opaque.bytes, msg->opaque.len);
	put_sender_descriptor(out, request);
	if (port_id_is_set(&request->recorded) &&
	    rsvp_route_add(&record, &request->recorded, false))
		put_route(out, CLASS_RECORD_ROUTE, &record);
	if (request->bidirectional)
		put_word(out, CLASS_UPSTREAM_LABEL, C_GENERALIZED_LABEL,
			 request->upstream_label);
}

static void put_resv(struct buf *out, const struct rsvp_msg *msg)
{
	put_word(out, CLASS_TIME_VALUES, C_PLAIN, msg->refresh);
	buf_put(out, msg->opaque.bytes, msg->opaque.len);
	put_flow_descriptor(out, &msg->request);
	put_word(out, CLASS_LABEL, C_GENERALIZED_LABEL, msg->label);
	if (msg->interface_id)
		put_pair(out, CLASS_INTERFACE_ID, C_PLAIN,
			 router_id_of(&msg->request.key.endpoint),
			 msg->interface_id);
}

/* In the order of RFC 3473, section 10.1. */
static void put_objects(struct buf *out, const struct rsvp_msg *msg)
{
	put_session(out, &msg->request.key);
	if (msg->hop.address.family)
		put_hop(out, &msg->hop);
	if (msg->type == RSVP_PATH_ERR || msg->type == RSVP_RESV_ERR)
		put_error(out, msg);

	if (msg->type == RSVP_PATH)
		put_path(out, msg);
	else if (msg->type == RSVP_RESV)
		put_resv(out, msg);
	else if (msg->type == RSVP_PATH_ERR || msg->type == RSVP_PATH_TEAR)
		put_sender_descriptor(out, &msg->request);
	else
		put_flow_descriptor(out, &msg->request);
}

void rsvp_encode(struct buf *out, const struct rsvp_msg *msg)
{
	size_t start = out->len;

	buf_u8(out, RSVP_VERSION << 4);
	buf_u8(out, msg->type);
	buf_u16(out, 0);
	buf_u32(out, (uint32_t)msg->ttl << 24);
	if (msg->type == RSVP_HELLO)
		put_pair(out, CLASS_HELLO, msg->is_ack ? C_HELLO_ACK : C_PLAIN,
			 msg->source_instance, msg->dest_instance);
	else
		put_objects(out, msg);
	buf_set_u16(out, start + 6, (uint16_t)(out->len - start));
	buf_set_u16(out, start + 2,
		    checksum(0,
			     cursor_of(out->data + start, out->len - start)));
}
