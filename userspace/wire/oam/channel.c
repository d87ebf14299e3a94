// SPDX-License-Identifier: GPL-2.0

#include "wire/oam/channel.h"

#include "lib/checksum.h"

#include <netinet/icmp6.h>
#include <netinet/ip.h>
#include <netinet/ip_icmp.h>

#define CHANNEL_HEADER 0x1000 /* its first half: RFC 4385, section 5 */

enum {
	TYPE_BFD = 0x0007,
	TYPE_IPV4 = 0x0021,
	TYPE_IPV6 = 0x0057,
};

#define BFD_VERSION 1
#define BFD_LENGTH 24

enum {
	BFD_POLL = 0x20,
	BFD_FINAL = 0x10,
	BFD_AUTHENTICATED = 0x04,
	BFD_DEMAND = 0x02,
	BFD_MULTIPOINT = 0x01,
};

#define UDP_HEADER 8
#define ROUTER_ALERT 0x94040000

/* RFC 5880, section 6.8.6, as far as it needs no session. */
static bool decode_bfd(struct cursor in, struct bfd_packet *bfd)
{
	size_t size = in.left;
	uint8_t first = cursor_u8(&in), flags = cursor_u8(&in), len;

	bfd->diagnostic = first & 0x1f;
	bfd->state = flags >> 6;
	bfd->poll = flags & BFD_POLL;
	bfd->final = flags & BFD_FINAL;
	bfd->demand = flags & BFD_DEMAND;
	bfd->multiplier = cursor_u8(&in);
	len = cursor_u8(&in);
	bfd->mine = cursor_u32(&in);
	bfd->yours = cursor_u32(&in);
	bfd->min_tx = cursor_u32(&in);
	bfd->min_rx = cursor_u32(&in);
	return first >> 5 == BFD_VERSION && len >= BFD_LENGTH && len <= size &&
	       bfd->multiplier && bfd->mine &&
	       !(flags & (BFD_AUTHENTICATED | BFD_MULTIPOINT)) &&
	       (bfd->yours || bfd->state <= BFD_DOWN);
}

static void encode_bfd(struct buf *out, const struct bfd_packet *bfd)
{
	buf_u8(out, BFD_VERSION << 5 | bfd->diagnostic);
	buf_u8(out, (uint8_t)(bfd->state << 6 | (bfd->poll ? BFD_POLL : 0) |
			      (bfd->final ? BFD_FINAL : 0)));
	buf_u8(out, bfd->multiplier);
	buf_u8(out, BFD_LENGTH);
	buf_u32(out, bfd->mine);
	buf_u32(out, bfd->yours);
	buf_u32(out, bfd->min_tx);
	buf_u32(out, bfd->min_rx);
	buf_u32(out, 0);
}

static uint16_t payload_checksum(const struct addr *source,
				 const struct addr *dest, uint8_t protocol,
				 struct cursor payload)
{
	size_t size = family_size(source->family);
	uint32_t sum = checksum_add(protocol + (uint32_t)payload.left,
				    cursor_of(source->bytes, size));

	return checksum(protocol == IPPROTO_ICMP ?
				0 :
				checksum_add(sum, cursor_of(dest->bytes, size)),
			payload);
}

static void take_addresses(struct cursor *in, int family, struct echo *echo)
{
	echo->source = cursor_addr(in, family);
	echo->dest = cursor_addr(in, family);
}

/* These two leave the payload in @in, and return its protocol or 0. */
static uint8_t decode_ipv4(struct cursor *in, struct echo *echo)
{
	struct cursor fields = *in;
	uint8_t first = cursor_u8(&fields), protocol;
	struct cursor header = cursor_take(in, (size_t)(first & 0xf) * 4);
	uint16_t len, fragment;

	cursor_u8(&fields);
	len = cursor_u16(&fields);
	fragment = (uint16_t)cursor_u32(&fields) & ~IP_DF;
	protocol = (uint8_t)(cursor_u32(&fields) >> 16);
	take_addresses(&fields, AF_INET, echo);
	*in = cursor_take(in, len - header.left);
	return first >> 4 == 4 && header.left >= sizeof(struct iphdr) &&
			       !fragment && !checksum(0, header) ?
		       protocol :
		       0;
}

static uint8_t decode_ipv6(struct cursor *in, struct echo *echo)
{
	uint32_t version = cursor_u32(in) >> 28;
	uint16_t len = cursor_u16(in);
	uint8_t protocol = cursor_u16(in) >> 8;

	take_addresses(in, AF_INET6, echo);
	*in = cursor_take(in, len);
	if (protocol == IPPROTO_HOPOPTS) {
		protocol = cursor_u8(in);
		cursor_take(in, 6 + (size_t)cursor_u8(in) * 8);
	}
	return version == 6 ? protocol : 0;
}

static uint8_t icmp_type(int family, bool reply)
{
	if (family == AF_INET)
		return reply ? ICMP_ECHOREPLY : ICMP_ECHO;
	return reply ? ICMP6_ECHO_REPLY : ICMP6_ECHO_REQUEST;
}

static uint8_t icmp_protocol(int family)
{
	return family == AF_INET ? IPPROTO_ICMP : IPPROTO_ICMPV6;
}

static bool decode_icmp(struct cursor in, struct echo *echo)
{
	uint8_t type = (uint8_t)(cursor_u32(&in) >> 24);

	echo->reply = type == icmp_type(echo->source.family, true);
	echo->handle = cursor_u16(&in);
	echo->sequence = cursor_u16(&in);
	echo->data = in;
	return !in.overrun &&
	       type == icmp_type(echo->source.family, echo->reply);
}

static bool decode_udp(struct cursor in, bool intact, struct echo *echo)
{
	uint16_t source = cursor_u16(&in), dest = cursor_u16(&in);
	uint16_t len = cursor_u16(&in), sum = cursor_u16(&in);

	if (len != in.left + UDP_HEADER || (sum && !intact) ||
	    !lsp_ping_decode(in, echo))
		return false;
	echo->port = echo->reply ? dest : source;
	return (echo->reply ? source : dest) == LSP_PING_PORT;
}

static enum channel_kind decode_ip(struct cursor in, bool ipv4,
				   struct echo *echo)
{
	uint8_t protocol = ipv4 ? decode_ipv4(&in, echo) :
				  decode_ipv6(&in, echo);
	bool intact =
		!payload_checksum(&echo->source, &echo->dest, protocol, in);

	if (in.overrun)
		return CHANNEL_UNKNOWN;
	if (protocol == IPPROTO_UDP && decode_udp(in, intact, echo))
		return CHANNEL_LSP_PING;
	if (protocol == icmp_protocol(echo->source.family) && intact &&
	    decode_icmp(in, echo))
		return CHANNEL_ICMP;
	return CHANNEL_UNKNOWN;
}

void channel_decode(struct cursor in, struct channel_packet *packet)
{
	/* The second byte is reserved. */
	bool known = (cursor_u16(&in) & 0xff00) == CHANNEL_HEADER;
	uint16_t type = cursor_u16(&in);

	*packet = (struct channel_packet){};
	if (known && type == TYPE_BFD && decode_bfd(in, &packet->bfd))
		packet->kind = CHANNEL_BFD;
	else if (known && (type == TYPE_IPV4 || type == TYPE_IPV6))
		packet->kind = decode_ip(in, type == TYPE_IPV4, &packet->echo);
}

/* Returns where its checksum goes. */
static size_t encode_payload(struct buf *out,
			     const struct channel_packet *packet)
{
	const struct echo *echo = &packet->echo;

	if (packet->kind == CHANNEL_ICMP) {
		buf_u32(out,
			(uint32_t)icmp_type(echo->source.family, echo->reply)
				<< 24);
		buf_u16(out, (uint16_t)echo->handle);
		buf_u16(out, (uint16_t)echo->sequence);
		buf_put(out, echo->data.at, echo->data.left);
		return 2;
	}
	buf_u16(out, echo->reply ? LSP_PING_PORT : echo->port);
	buf_u16(out, echo->reply ? echo->port : LSP_PING_PORT);
	buf_u32(out, 0);
	lsp_ping_encode(out, echo);
	buf_set_u16(out, 4, (uint16_t)out->len);
	return 6;
}

/* With @contained, no router is to pass it on. */
static void encode_header(struct buf *out, const struct addr *source,
			  const struct addr *dest, uint8_t protocol, size_t len,
			  bool contained)
{
	size_t start = out->len,
	       header = sizeof(struct iphdr) + (contained ? 4 : 0);
	uint8_t ttl = contained ? 1 : MAXTTL;

	if (source->family == AF_INET) {
		buf_u16(out, (uint16_t)(4 << 12 | header / 4 << 8));
		buf_u16(out, (uint16_t)(header + len));
		buf_u32(out, IP_DF);
		buf_u32(out, (uint32_t)ttl << 24 | (uint32_t)protocol << 16);
	} else {
		buf_u32(out, 6 << 28);
		buf_u16(out, (uint16_t)len);
		buf_u16(out, (uint16_t)(protocol << 8 | ttl));
	}
	buf_put(out, source->bytes, family_size(source->family));
	buf_put(out, dest->bytes, family_size(source->family));
	if (source->family != AF_INET)
		return;
	if (contained)
		buf_u32(out, ROUTER_ALERT);
	buf_set_u16(out, start + offsetof(struct iphdr, check),
		    checksum(0, cursor_of(out->data + start, header)));
}

static void encode_ip(struct buf *out, const struct channel_packet *packet)
{
	static const struct addr loopbacks[N_FAMILIES] = {
		{ AF_INET, { 127, 0, 0, 1 } },
		{ AF_INET6, { [10] = 0xff, 0xff, 127, 0, 0, 1 } },
	};
	const struct echo *echo = &packet->echo;
	bool udp = packet->kind == CHANNEL_LSP_PING;
	int family = echo->source.family;
	uint8_t protocol = udp ? IPPROTO_UDP : icmp_protocol(family);
	const struct addr *dest = udp && !echo->reply ?
					  &loopbacks[family_index(family)] :
					  &echo->dest;
	struct buf payload = {};
	size_t at = encode_payload(&payload, packet);
	uint16_t sum = payload_checksum(&echo->source, dest, protocol,
					cursor_of(payload.data, payload.len));

	buf_set_u16(&payload, at, sum || !udp ? sum : UINT16_MAX);
	buf_u16(out, family == AF_INET ? TYPE_IPV4 : TYPE_IPV6);
	encode_header(out, &echo->source, dest, protocol, payload.len,
		      udp && !echo->reply);
	buf_put(out, payload.data, payload.len);
	buf_free(&payload);
}

void channel_encode(struct buf *out, const struct channel_packet *packet)
{
	buf_u16(out, CHANNEL_HEADER);
	if (packet->kind == CHANNEL_BFD) {
		buf_u16(out, TYPE_BFD);
		encode_bfd(out, &packet->bfd);
	} else {
		encode_ip(out, packet);
	}
}
