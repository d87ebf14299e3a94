// SPDX-License-Identifier: GPL-2.0

#include "lib/checksum.h"
#include "wire/rsvp/object.h"

/* The two high bits of a class say what to do if it is not known. */
#define CLASS_IGNORE 0x80
#define CLASS_FORWARD 0xc0

enum {
	INCLUDE_LIST,
	EXCLUDE_LIST,
	INCLUDE_RANGE,
	EXCLUDE_RANGE,
};

struct decoder {
	struct rsvp_msg *msg;
	bool seen[UINT8_MAX + 1];
};

/* Each returns false for a C-Type that it lacks. */
typedef bool object_fn(struct rsvp_msg *msg, uint8_t type, struct cursor *in);

static void object_to(struct rsvp_msg *msg, uint32_t error)
{
	msg->objection = msg->objection ?: error;
}

/* The family of a C-Type, where @first is that of IPv4; or 0. */
static int family_of(uint8_t type, uint8_t first)
{
	return type == first ? AF_INET : type == first + 1 ? AF_INET6 : 0;
}

static void skip_rest(struct cursor *in)
{
	cursor_take(in, in->left);
}

static bool take_session(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	struct rsvp_key *key = &msg->request.key;
	int family = family_of(type, C_LSP_TUNNEL);

	key->endpoint = cursor_addr(in, family);
	key->tunnel = (uint16_t)cursor_u32(in);
	key->extended = cursor_addr(in, family);
	return family;
}

static bool take_sender(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	int family = family_of(type, C_LSP_TUNNEL);

	msg->request.key.sender = cursor_addr(in, family);
	msg->request.key.lsp = (uint16_t)cursor_u32(in);
	return family;
}

/* Gives the value of a TLV whose length counts its header, and its type. */
static uint16_t take_tlv(struct cursor *in, struct cursor *value)
{
	uint16_t type = cursor_u16(in), len = cursor_u16(in);

	*value = cursor_take(in, len - 4UL);
	cursor_take(in, -len & 3);
	return type;
}

static void take_index(struct cursor *in, struct port_id *id)
{
	struct addr router = cursor_addr(in, AF_INET);

	if (addr_to_u32(&router) || id->addr.family != AF_INET6)
		id->addr = router;
	id->index = cursor_u32(in);
}

static bool take_hop(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	int family = family_of(type, C_PLAIN) ?: family_of(type, C_IF_ID);
	struct port_id *interface = &msg->hop.interface;
	struct cursor value;

	msg->hop.address = cursor_addr(in, family);
	msg->hop.handle = cursor_u32(in);
	while (in->left && type >= C_IF_ID) {
		uint16_t tlv = take_tlv(in, &value);

		if (tlv == ID_TLV_INDEX)
			take_index(&value, interface);
		else if (tlv == ID_IPV4 || tlv == ID_IPV6)
			interface->addr = cursor_addr(
				&value, family_of((uint8_t)tlv, ID_IPV4));
		in->overrun |= value.overrun;
	}
	return family;
}

static bool take_time(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	msg->refresh = cursor_u32(in);
	return type == C_PLAIN;
}

static bool take_error(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	int family = family_of(type, C_PLAIN) ?: family_of(type, C_IF_ID);
	uint32_t word;

	msg->error_node = cursor_addr(in, family);
	word = cursor_u32(in);
	msg->state_removed = word >> 24 & PATH_STATE_REMOVED;
	msg->error = word & 0xffffff;
	skip_rest(in);
	return family;
}

static bool take_style(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	uint32_t style = cursor_u32(in) & 0x1f;

	if (style != STYLE_FF && style != STYLE_SE)
		object_to(msg, RSVP_UNKNOWN_STYLE);
	return type == C_PLAIN;
}

/* RFC 3473, section 2.2: the peak rate counts, if there is one. */
static void take_token_bucket(struct cursor *in, struct rsvp_traffic *traffic)
{
	uint64_t peak;

	cursor_take(in, 8);
	if (cursor_u32(in) >> 24 != TOKEN_BUCKET)
		return;
	traffic->rate = cursor_rate(in);
	traffic->burst = cursor_rate(in);
	peak = cursor_rate(in);
	cursor_u32(in);
	traffic->mtu = cursor_u32(in);
	if (peak && peak <= BANDWIDTH_MAX)
		traffic->rate = peak;
}

static void take_profile(struct cursor *in, struct rsvp_traffic *traffic)
{
	struct cursor value;

	traffic->granularity = cursor_u16(in);
	traffic->mtu = cursor_u16(in);
	while (in->left) {
		if (take_tlv(in, &value) != TLV_PROFILE || traffic->rate)
			continue;
		cursor_u32(&value);
		traffic->rate = cursor_rate(&value);
		traffic->burst = cursor_rate(&value);
	}
}

/* Any form passes here, so that a request for TDM is refused as that. */
static bool take_traffic(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	msg->request.traffic.form = type;
	if (type == RSVP_INTSERV)
		take_token_bucket(in, &msg->request.traffic);
	else if (type == RSVP_ETHERNET)
		take_profile(in, &msg->request.traffic);
	skip_rest(in);
	return true;
}

static bool take_label(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	msg->label = cursor_u32(in);
	skip_rest(in);
	return type == C_PLAIN || type == C_GENERALIZED_LABEL;
}

static bool take_upstream(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	msg->request.bidirectional = true;
	msg->request.upstream_label = cursor_u32(in);
	skip_rest(in);
	return true;
}

static bool take_request(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	uint32_t word = cursor_u32(in);

	msg->request.gpid = (uint16_t)word;
	if (type != C_GENERALIZED_REQUEST)
		return type == C_PLAIN;
	msg->request.encoding = (uint8_t)(word >> 24);
	msg->request.switching = (uint8_t)(word >> 16);
	return true;
}

/* Returns whether it knew each subobject, and had room. */
static bool take_subobjects(struct cursor *in, struct rsvp_route *route)
{
	while (in->left) {
		uint8_t first = cursor_u8(in), type = first & ~LOOSE;
		struct cursor value = cursor_take(in, cursor_u8(in) - 2UL);
		struct rsvp_node *last =
			&route->hop[route->count ? route->count - 1 : 0];
		struct port_id id = {};
		uint8_t bits = 0;

		if (type == ID_SUBOBJECT_INDEX) {
			cursor_u16(&value);
			take_index(&value, &id);
		} else if (family_of(type, ID_IPV4)) {
			id.addr = cursor_addr(&value, family_of(type, ID_IPV4));
			bits = (uint8_t)(cursor_u16(&value) >> 8);
		}
		if (!port_id_is_set(&id) || !cursor_done(&value) ||
		    bits > prefix_of_host(&id.addr).len)
			return false;

		if (id.index && !addr_to_u32(&id.addr) &&
		    last->id.addr.family == AF_INET6 && !last->id.index)
			last->id.index = id.index;
		else if (!rsvp_route_add(route, &id, first & LOOSE))
			return false;
		else if (type != ID_SUBOBJECT_INDEX)
			route->hop[route->count - 1].bits = bits;
	}
	return route->count;
}

static bool take_route(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	struct cursor all = cursor_take(in, in->left);

	if (type == C_PLAIN && !take_subobjects(&all, &msg->request.route))
		object_to(msg, RSVP_BAD_ROUTE);
	return type == C_PLAIN;
}

static bool take_record(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	struct cursor all = cursor_take(in, in->left);
	struct rsvp_route route = {};

	take_subobjects(&all, &route);
	msg->request.recorded = route.hop[0].id;
	return type == C_PLAIN;
}

static bool take_hello(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	msg->is_ack = type == C_HELLO_ACK;
	msg->source_instance = cursor_u32(in);
	msg->dest_instance = cursor_u32(in);
	return type == C_PLAIN || type == C_HELLO_ACK;
}

static bool take_interface(struct rsvp_msg *msg, uint8_t type,
			   struct cursor *in)
{
	cursor_u32(in);
	*(msg->type == RSVP_PATH ? &msg->request.sender_index :
				   &msg->interface_id) = cursor_u32(in);
	return type == C_PLAIN;
}

static bool ignore(struct rsvp_msg *msg, uint8_t type, struct cursor *in)
{
	skip_rest(in);
	return true;
}

static object_fn *const classes[UINT8_MAX + 1] = {
	[CLASS_NULL] = ignore,
	[CLASS_SESSION] = take_session,
	[CLASS_HOP] = take_hop,
	[CLASS_TIME_VALUES] = take_time,
	[CLASS_ERROR_SPEC] = take_error,
	[CLASS_SCOPE] = ignore,
	[CLASS_STYLE] = take_style,
	[CLASS_FLOWSPEC] = take_traffic,
	[CLASS_FILTER_SPEC] = take_sender,
	[CLASS_SENDER_TEMPLATE] = take_sender,
	[CLASS_SENDER_TSPEC] = take_traffic,
	[CLASS_ADSPEC] = ignore,
	[CLASS_POLICY_DATA] = ignore,
	[CLASS_RESV_CONFIRM] = ignore,
	[CLASS_LABEL] = take_label,
	[CLASS_LABEL_REQUEST] = take_request,
	[CLASS_EXPLICIT_ROUTE] = take_route,
	[CLASS_RECORD_ROUTE] = take_record,
	[CLASS_HELLO] = take_hello,
	[CLASS_UPSTREAM_LABEL] = take_upstream,
	[CLASS_LABEL_SET] = ignore, /* see weigh_label_sets() */
	[CLASS_INTERFACE_ID] = take_interface,
	/* Known, so that no address in it is passed on. */
	[CLASS_NOTIFY_REQUEST] = ignore,
};

struct object {
	uint8_t class, type;
	struct cursor whole, value;
};

static bool next_object(struct cursor *in, struct object *object)
{
	struct cursor ahead = *in;
	uint16_t len = cursor_u16(&ahead);

	object->value = object->whole = cursor_take(in, len);
	cursor_u16(&object->value);
	object->class = cursor_u8(&object->value);
	object->type = cursor_u8(&object->value);
	return !object->value.overrun && len % 4 == 0;
}

/* RFC 2205, section 3.10 */
static void take_unknown(struct rsvp_msg *msg, const struct object *object)
{
	struct rsvp_opaque *opaque = &msg->opaque;

	if (object->class < CLASS_IGNORE) {
		object_to(msg, RSVP_UNKNOWN_CLASS | object->class << 8 |
				       object->type);
	} else if (object->class < CLASS_FORWARD) {
		return;
	} else if (object->whole.left > sizeof(opaque->bytes) - opaque->len) {
		object_to(msg, RSVP_SYSTEM);
	} else {
		memcpy(opaque->bytes + opaque->len, object->whole.at,
		       object->whole.left);
		opaque->len += (uint32_t)object->whole.left;
	}
}

static bool is_key(uint8_t class)
{
	return class == CLASS_SESSION || class == CLASS_SENDER_TEMPLATE ||
	       class == CLASS_FILTER_SPEC || class == CLASS_HOP ||
	       class == CLASS_HELLO;
}

static const char *take_object(struct decoder *d, struct object *object)
{
	uint8_t class = object->class == CLASS_FILTER_SPEC ?
				CLASS_SENDER_TEMPLATE :
				object->class;

	if (!classes[class]) {
		take_unknown(d->msg, object);
		return NULL;
	}
	if (d->seen[class])
		return NULL;
	d->seen[class] = true;
	if (classes[class](d->msg, object->type, &object->value))
		return cursor_done(&object->value) ?
			       NULL :
			       "an object of the wrong length";
	object_to(d->msg,
		  RSVP_UNKNOWN_C_TYPE | object->class << 8 | object->type);
	return is_key(class) ? "no LSP tunnel" : NULL;
}

static bool set_has(struct cursor labels, bool range, uint32_t label)
{
	uint32_t first, last;

	while (labels.left) {
		first = cursor_u32(&labels);
		last = range ? cursor_u32(&labels) ?: UINT32_MAX : first;
		if (first <= label && label <= last)
			return true;
	}
	return false;
}

/* RFC 3473, section 2.6.1 */
static void weigh_label_sets(struct cursor in, struct rsvp_request *request)
{
	bool includes = false, included = false, excluded = false;
	struct object set;

	while (in.left && next_object(&in, &set)) {
		uint32_t action = cursor_u32(&set.value) >> 24;
		bool has;

		if (set.class != CLASS_LABEL_SET)
			continue;
		has = set_has(set.value, action >= INCLUDE_RANGE,
			      request->upstream_label);
		if (action == INCLUDE_LIST || action == INCLUDE_RANGE) {
			includes = true;
			included |= has;
		} else {
			excluded |= has;
		}
	}
	request->restricted = true;
	request->excludes_upstream = excluded || includes != included;
}

static bool is_complete(const struct decoder *d)
{
	static const uint8_t needs[][6] = {
		[RSVP_PATH] = { CLASS_SESSION, CLASS_SENDER_TEMPLATE, CLASS_HOP,
				CLASS_TIME_VALUES, CLASS_LABEL_REQUEST,
				CLASS_SENDER_TSPEC },
		[RSVP_RESV] = { CLASS_SESSION, CLASS_SENDER_TEMPLATE, CLASS_HOP,
				CLASS_TIME_VALUES, CLASS_STYLE, CLASS_LABEL },
		[RSVP_PATH_ERR] = { CLASS_SESSION, CLASS_SENDER_TEMPLATE,
				    CLASS_ERROR_SPEC },
		[RSVP_RESV_ERR] = { CLASS_SESSION, CLASS_SENDER_TEMPLATE,
				    CLASS_ERROR_SPEC },
		[RSVP_PATH_TEAR] = { CLASS_SESSION, CLASS_SENDER_TEMPLATE,
				     CLASS_HOP },
		[RSVP_RESV_TEAR] = { CLASS_SESSION, CLASS_SENDER_TEMPLATE,
				     CLASS_HOP },
		[RSVP_HELLO] = { CLASS_HELLO },
	};
	uint8_t type = d->msg->type;

	for (size_t i = 0; type < ARRAY_SIZE(needs) && i < sizeof(*needs); i++)
		if (needs[type][i] && !d->seen[needs[type][i]])
			return false;
	return true;
}

const char *rsvp_decode(struct cursor in, struct rsvp_msg *msg)
{
	struct decoder d = { .msg = msg };
	struct cursor whole = in, objects;
	const char *problem = NULL;
	struct object object;
	uint16_t sum;

	memset(msg, 0, sizeof(*msg));
	if (cursor_u8(&in) >> 4 != RSVP_VERSION)
		return "another version";
	msg->type = cursor_u8(&in);
	sum = cursor_u16(&in);
	msg->ttl = (uint8_t)(cursor_u16(&in) >> 8);
	if (cursor_u16(&in) != whole.left || in.overrun)
		return "a wrong length";
	if (sum && checksum(0, whole))
		return "a wrong checksum";

	for (objects = in; in.left && !problem;)
		problem = next_object(&in, &object) ?
				  take_object(&d, &object) :
				  "an object of the wrong length";
	if (problem)
		return problem;
	if (d.seen[CLASS_LABEL_SET])
		weigh_label_sets(objects, &msg->request);
	return is_complete(&d) ? NULL : "an object missing";
}
