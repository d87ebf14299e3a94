// SPDX-License-Identifier: GPL-2.0

#include "wire/bgp/update.h"

#include <assert.h>

static_assert(sizeof(struct bgp_scalars) ==
		      offsetof(struct bgp_scalars, has_preference) + 1,
	      "no padding");

enum {
	OPTIONAL = 0x80,
	TRANSITIVE = 0x40,
	PARTIAL = 0x20,
	EXTENDED_LENGTH = 0x10,
};

enum {
	ORIGIN = 1,
	AS_PATH,
	NEXT_HOP,
	MULTI_EXIT_DISC,
	LOCAL_PREF,
	ATOMIC_AGGREGATE,
	AGGREGATOR,
	COMMUNITIES,
	ORIGINATOR_ID,
	CLUSTER_LIST,
	MP_REACH_NLRI = 14,
	MP_UNREACH_NLRI,
	EXTENDED_COMMUNITIES,
	AS4_PATH,
	AS4_AGGREGATOR,
	TRAFFIC_ENGINEERING = 24,
	N_TYPES,
};

#define ORIGIN_INCOMPLETE 2

#define LAYER2_INFO 0x800a
#define LAYER2_CONTROL_WORD 0x02
#define LAYER2_SEQUENCING 0x01

/* RFC 7606, section 7 */
static const struct {
	uint8_t flags; /* 0 for a type that we do not know */
	uint8_t size; /* of a value, or of the items of a list; or 0 */
	bool list;
	bool internal; /* discarded if it comes from another AS */
	const char *malformed; /* NULL if it is then discarded */
} types[N_TYPES] = {
	[ORIGIN] = { TRANSITIVE, 1, .malformed = "a bad ORIGIN" },
	[AS_PATH] = { TRANSITIVE, .malformed = "a bad AS_PATH" },
	[NEXT_HOP] = { .flags = TRANSITIVE },
	[MULTI_EXIT_DISC] = { OPTIONAL, 4,
			      .malformed = "a bad MULTI_EXIT_DISC" },
	[LOCAL_PREF] = { TRANSITIVE, 4, .internal = true,
			 .malformed = "a bad LOCAL_PREF" },
	[ATOMIC_AGGREGATE] = { .flags = TRANSITIVE },
	[AGGREGATOR] = { .flags = OPTIONAL | TRANSITIVE },
	[COMMUNITIES] = { OPTIONAL | TRANSITIVE, 4, true,
			  .malformed = "bad communities" },
	[ORIGINATOR_ID] = { OPTIONAL, 4, .internal = true,
			    .malformed = "a bad ORIGINATOR_ID" },
	[CLUSTER_LIST] = { OPTIONAL, 4, true, true, "a bad CLUSTER_LIST" },
	[MP_REACH_NLRI] = { OPTIONAL, .malformed = "a bad MP_REACH_NLRI" },
	[MP_UNREACH_NLRI] = { OPTIONAL, .malformed = "a bad MP_UNREACH_NLRI" },
	[EXTENDED_COMMUNITIES] = { OPTIONAL | TRANSITIVE, 8, true,
				   .malformed = "bad extended communities" },
	[AS4_PATH] = { .flags = OPTIONAL | TRANSITIVE },
	[AS4_AGGREGATOR] = { OPTIONAL | TRANSITIVE, .size = 8 },
	[TRAFFIC_ENGINEERING] = { .flags = OPTIONAL },
};

struct decoder {
	struct bgp_update *update;
	const struct bgp_dialect *dialect;
	bool seen[UINT8_MAX + 1];
	bool valid[N_TYPES];
	struct cursor value[N_TYPES];
};

static void put_header(struct buf *out, uint8_t flags, uint8_t type, size_t len)
{
	buf_u8(out, flags | (len > UINT8_MAX ? EXTENDED_LENGTH : 0));
	buf_u8(out, type);
	if (len > UINT8_MAX)
		buf_u16(out, (uint16_t)len);
	else
		buf_u8(out, (uint8_t)len);
}

static void put_attribute(struct buf *out, uint8_t flags, uint8_t type,
			  struct cursor value)
{
	put_header(out, flags, type, value.left);
	buf_put(out, value.at, value.left);
}

static bool take_next_hop(struct cursor *in, struct addr *next_hop)
{
	struct cursor value = cursor_take(in, cursor_u8(in));
	struct in6_addr wide;

	cursor_u8(in);
	if (value.left == 4) {
		*next_hop = addr_from_bytes(AF_INET, value.at);
		return true;
	}
	/* A link-local address may follow, which is of no use. */
	if (value.left != sizeof(wide) && value.left != 2 * sizeof(wide))
		return false;
	cursor_copy(&value, &wide, sizeof(wide));
	*next_hop = IN6_IS_ADDR_V4MAPPED(&wide) ?
			    addr_from_bytes(AF_INET, &wide.s6_addr[12]) :
			    addr_from_bytes(AF_INET6, &wide);
	return true;
}

static uint16_t take_routes(struct decoder *d, uint8_t type,
			    struct cursor value)
{
	struct bgp_update *update = d->update;
	struct bgp_routes *routes = type == MP_REACH_NLRI ? &update->reach :
							    &update->unreach;
	uint16_t afi = cursor_u16(&value);
	bool variant;

	routes->family = bgp_family_find(afi, cursor_u8(&value));
	routes->present = routes->family < BGP_FAMILIES;
	if (!routes->present && !value.overrun)
		return BGP_OK;

	variant = bgp_variant(d->dialect, routes->family);
	if (!routes->present ||
	    (type == MP_REACH_NLRI &&
	     !take_next_hop(&value, &update->attrs.is.next_hop)) ||
	    value.overrun)
		update->problem = types[type].malformed;
	else if (bgp_nlri_valid(routes->family, routes->nlri = value, variant))
		return BGP_OK;
	else if (!bgp_nlri_valid(routes->family, value, !variant))
		update->problem = "a route that overruns its attribute";
	else if (routes->family >= BGP_PORTS)
		update->problem =
			variant ?
				"ports as in RFC 5195; remove 'port-routes' from this neighbor" :
				"ports as in the draft; set 'port-routes: draft' on this neighbor";
	else if (variant)
		update->problem =
			"lengths in bytes; remove 'length-in-bits' from this neighbor";
	else
		update->problem =
			"lengths in bits, as Cisco IOS does; set 'length-in-bits' on this neighbor";
	return BGP_BAD_OPTIONAL;
}

static bool has_right_size(uint8_t type, size_t len)
{
	if (types[type].list)
		return len && len % types[type].size == 0;
	return !types[type].size || len == types[type].size;
}

static uint16_t take_attribute(struct decoder *d, uint8_t flags, uint8_t type,
			       struct cursor value)
{
	bool routes = type == MP_REACH_NLRI || type == MP_UNREACH_NLRI;
	struct bgp_update *update = d->update;

	if (d->seen[type])
		return routes ? BGP_BAD_ATTRIBUTES : BGP_OK;
	d->seen[type] = true;

	if (type >= N_TYPES || !types[type].flags) {
		if (!(flags & OPTIONAL))
			return BGP_UNKNOWN_ATTRIBUTE;
		if (flags & TRANSITIVE)
			put_attribute(&update->others,
				      OPTIONAL | TRANSITIVE | PARTIAL, type,
				      value);
		return BGP_OK;
	}
	if (types[type].internal && d->dialect->external)
		return BGP_OK;
	if ((flags & (OPTIONAL | TRANSITIVE)) != types[type].flags ||
	    !has_right_size(type, value.left)) {
		if (types[type].malformed)
			update->problem = types[type].malformed;
		return routes ? BGP_BAD_OPTIONAL : BGP_OK;
	}

	d->valid[type] = true;
	d->value[type] = value;
	if (type == COMMUNITIES || (type == ATOMIC_AGGREGATE && !value.left))
		put_attribute(&update->others,
			      types[type].flags | (flags & PARTIAL), type,
			      value);
	return routes ? take_routes(d, type, value) : BGP_OK;
}

/* RFC 6793, section 4.2.3 */
static void take_as_numbers(struct decoder *d)
{
	struct bgp_update *update = d->update;
	struct bgp_scalars *is = &update->attrs.is;
	struct cursor *aggregator = &d->value[AGGREGATOR];
	bool wide = d->dialect->wide_as, merge = !wide;
	struct buf tail = {};

	if (aggregator->left == (wide ? 8 : 6)) {
		is->aggregator_as = wide ? cursor_u32(aggregator) :
					   cursor_u16(aggregator);
		if (merge && d->valid[AS4_AGGREGATOR]) {
			merge = is->aggregator_as == BGP_AS_TRANS;
			if (merge) {
				aggregator = &d->value[AS4_AGGREGATOR];
				is->aggregator_as = cursor_u32(aggregator);
			}
		}
		is->aggregator_id = cursor_u32(aggregator);
	}

	if (!bgp_as_path_decode(d->value[AS_PATH], wide, &update->as_path))
		update->problem = types[AS_PATH].malformed;
	else if (merge && bgp_as_path_decode(d->value[AS4_PATH], true, &tail))
		bgp_as_path_merge(&update->as_path,
				  cursor_of(tail.data, tail.len));
	buf_free(&tail);
}

static void take_values(struct decoder *d)
{
	struct bgp_update *update = d->update;
	struct bgp_attrs *attrs = &update->attrs;

	attrs->is.origin = cursor_u8(&d->value[ORIGIN]);
	attrs->is.has_med = d->valid[MULTI_EXIT_DISC];
	attrs->is.med = cursor_u32(&d->value[MULTI_EXIT_DISC]);
	attrs->is.has_preference = d->valid[LOCAL_PREF];
	attrs->is.preference = cursor_u32(&d->value[LOCAL_PREF]);
	attrs->is.originator = cursor_u32(&d->value[ORIGINATOR_ID]);
	attrs->clusters = d->value[CLUSTER_LIST];
	attrs->communities = d->value[EXTENDED_COMMUNITIES];
	attrs->engineering = d->value[TRAFFIC_ENGINEERING];
	take_as_numbers(d);
	attrs->as_path = cursor_of(update->as_path.data, update->as_path.len);
	attrs->others = cursor_of(update->others.data, update->others.len);

	if (attrs->is.origin > ORIGIN_INCOMPLETE)
		update->problem = types[ORIGIN].malformed;
	if (d->seen[MP_REACH_NLRI] && !(d->seen[ORIGIN] && d->seen[AS_PATH]))
		update->problem = "no ORIGIN or no AS_PATH";
}

/* The IPv4 routes outside the attributes are of a family that we never offer. */
uint16_t bgp_update_decode(struct cursor body,
			   const struct bgp_dialect *dialect,
			   struct bgp_update *update)
{
	struct decoder d = { .update = update, .dialect = dialect };
	uint16_t error = BGP_OK;
	struct cursor all;

	*update = (struct bgp_update){ .as_path = update->as_path,
				       .others = update->others };
	update->as_path.len = update->others.len = 0;
	cursor_take(&body, cursor_u16(&body));
	all = cursor_take(&body, cursor_u16(&body));
	if (body.overrun)
		return BGP_BAD_ATTRIBUTES;

	while (all.left && !error) {
		struct cursor start = all, value;
		uint8_t flags = cursor_u8(&all);
		uint8_t type = cursor_u8(&all);

		value = cursor_take(&all, flags & EXTENDED_LENGTH ?
						  cursor_u16(&all) :
						  cursor_u8(&all));
		if (all.overrun) {
			update->problem =
				"an attribute that overruns the others";
			break;
		}
		error = take_attribute(&d, flags, type, value);
		if (error && error != BGP_BAD_ATTRIBUTES)
			update->culprit =
				cursor_of(start.at, start.left - all.left);
	}
	if (error)
		return error;

	take_values(&d);
	/* RFC 7606, section 5.2: its routes may be in what could not be read. */
	return update->problem && !d.seen[MP_REACH_NLRI] && !body.left ?
		       BGP_BAD_ATTRIBUTES :
		       BGP_OK;
}

void bgp_update_free(struct bgp_update *update)
{
	buf_free(&update->as_path);
	buf_free(&update->others);
}

static void put_number(struct buf *out, uint8_t type, uint32_t number)
{
	put_header(out, types[type].flags, type, sizeof(number));
	buf_u32(out, number);
}

static void put_list(struct buf *out, uint8_t type, struct cursor list)
{
	if (list.left)
		put_attribute(out, types[type].flags, type, list);
}

static void put_aggregator(struct buf *out, uint8_t type,
			   const struct bgp_scalars *is, bool wide)
{
	put_header(out, types[type].flags, type, wide ? 8 : 6);
	if (wide)
		buf_u32(out, is->aggregator_as);
	else
		buf_u16(out, is->aggregator_as > UINT16_MAX ?
				     BGP_AS_TRANS :
				     (uint16_t)is->aggregator_as);
	buf_u32(out, is->aggregator_id);
}

void bgp_attrs_encode(struct buf *out, const struct bgp_attrs *attrs,
		      bool wide_as)
{
	const struct bgp_scalars *is = &attrs->is;
	struct buf narrow = {};
	bool lossy = !wide_as && bgp_as_path_narrow(&narrow, attrs->as_path);

	put_attribute(out, TRANSITIVE, ORIGIN, cursor_of(&is->origin, 1));
	put_attribute(out, TRANSITIVE, AS_PATH,
		      wide_as ? attrs->as_path :
				cursor_of(narrow.data, narrow.len));
	if (is->has_med)
		put_number(out, MULTI_EXIT_DISC, is->med);
	if (is->has_preference)
		put_number(out, LOCAL_PREF, is->preference);
	if (is->aggregator_as)
		put_aggregator(out, AGGREGATOR, is, wide_as);
	if (is->originator)
		put_number(out, ORIGINATOR_ID, is->originator);
	put_list(out, CLUSTER_LIST, attrs->clusters);
	put_list(out, EXTENDED_COMMUNITIES, attrs->communities);
	if (lossy)
		put_list(out, AS4_PATH, attrs->as_path);
	if (!wide_as && is->aggregator_as > UINT16_MAX)
		put_aggregator(out, AS4_AGGREGATOR, is, true);
	put_list(out, TRAFFIC_ENGINEERING, attrs->engineering);
	buf_put(out, attrs->others.at, attrs->others.left);
	buf_free(&narrow);
}

/* More than the scalars, the lists' headers and what a router adds to them. */
#define ATTRS_OVERHEAD 104
/* Two lengths, and an MP_REACH_NLRI with an IPv6 next hop and no routes. */
#define UPDATE_OVERHEAD (BGP_HEADER + 4 + 25)

bool bgp_attrs_fit(const struct bgp_attrs *attrs)
{
	return ATTRS_OVERHEAD + 2 * attrs->as_path.left +
		       attrs->communities.left + attrs->clusters.left +
		       attrs->engineering.left + attrs->others.left <=
	       bgp_update_room(BGP_NLRI_MAX);
}

size_t bgp_update_room(size_t attrs_len)
{
	return BGP_MESSAGE_MAX - UPDATE_OVERHEAD - attrs_len;
}

void bgp_update_encode(struct buf *out, const struct bgp_routes *routes,
		       const struct addr *next_hop, struct cursor attrs)
{
	size_t hop_len = next_hop ? family_size(next_hop->family) : 0;
	size_t message = bgp_message_open(out, BGP_UPDATE), mark;

	buf_u16(out, 0);
	mark = buf_open_length(out);
	/* First, as RFC 7606, section 5.1 has it. */
	put_header(out, OPTIONAL, next_hop ? MP_REACH_NLRI : MP_UNREACH_NLRI,
		   3 + (next_hop ? 2 + hop_len : 0) + routes->nlri.left);
	buf_u16(out, bgp_families[routes->family].afi);
	buf_u8(out, bgp_families[routes->family].safi);
	if (next_hop) {
		buf_u8(out, (uint8_t)hop_len);
		buf_put(out, next_hop->bytes, hop_len);
		buf_u8(out, 0);
	}
	buf_put(out, routes->nlri.at, routes->nlri.left);
	buf_put(out, attrs.at, attrs.left);
	buf_close_length(out, mark);
	bgp_message_close(out, message);
}

bool bgp_community_next(struct cursor *communities, struct tag *community)
{
	cursor_copy(communities, community, sizeof(*community));
	return !communities->overrun;
}

bool bgp_layer2_info_decode(struct cursor communities,
			    struct bgp_layer2_info *info)
{
	while (communities.left) {
		struct cursor c = cursor_take(&communities, sizeof(struct tag));
		uint8_t flags;

		if (cursor_u16(&c) != LAYER2_INFO)
			continue;
		info->encapsulation = cursor_u8(&c);
		flags = cursor_u8(&c);
		info->control_word = flags & LAYER2_CONTROL_WORD;
		info->sequencing = flags & LAYER2_SEQUENCING;
		info->mtu = cursor_u16(&c);
		return true;
	}
	return false;
}

void bgp_layer2_info_encode(struct buf *out, const struct bgp_layer2_info *info)
{
	buf_u16(out, LAYER2_INFO);
	buf_u8(out, info->encapsulation);
	buf_u8(out, (info->control_word ? LAYER2_CONTROL_WORD : 0) |
			    (info->sequencing ? LAYER2_SEQUENCING : 0));
	buf_u16(out, info->mtu);
	buf_u16(out, 0);
}
