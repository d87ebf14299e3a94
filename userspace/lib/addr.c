// SPDX-License-Identifier: GPL-2.0

#include "lib/addr.h"

#include <arpa/inet.h>

struct addr addr_from_bytes(int family, const void *bytes)
{
	struct addr addr = { .family = (uint8_t)family };

	memcpy(addr.bytes, bytes, family_size(family));
	return addr;
}

struct addr addr_from_u32(uint32_t number)
{
	number = htonl(number);
	return addr_from_bytes(AF_INET, &number);
}

uint32_t addr_to_u32(const struct addr *addr)
{
	uint32_t number;

	memcpy(&number, addr->bytes, sizeof(number));
	return ntohl(number);
}

struct addr cursor_addr(struct cursor *c, int family)
{
	struct addr addr = { .family = (uint8_t)family };

	cursor_copy(c, addr.bytes, family_size(family));
	return addr;
}

void buf_addr(struct buf *buf, const struct addr *addr)
{
	buf_put(buf, addr->bytes, family_size(addr->family));
}

bool addr_parse(struct addr *addr, const char *text)
{
	*addr = (struct addr){ .family = strchr(text, ':') ? AF_INET6 :
							     AF_INET };
	return inet_pton(addr->family, text, addr->bytes) == 1;
}

struct text addr_text(const struct addr *addr)
{
	struct text text = { "" };

	inet_ntop(addr->family, addr->bytes, text.s, sizeof(text.s));
	return text;
}

bool addr_is_multicast(const struct addr *addr)
{
	if (addr->family == AF_INET)
		return (addr->bytes[0] & 0xf0) == 0xe0;
	return addr->bytes[0] == 0xff;
}

bool addr_is_link_local(const struct addr *addr)
{
	return addr->family == AF_INET6 && addr->bytes[0] == 0xfe &&
	       (addr->bytes[1] & 0xc0) == 0x80;
}

bool addr_is_loopback(const struct addr *addr)
{
	if (addr->family == AF_INET)
		return addr->bytes[0] == IN_LOOPBACKNET;
	return !memcmp(addr->bytes, &in6addr_loopback, sizeof(addr->bytes));
}

bool addr_is_routable(const struct addr *addr)
{
	struct in6_addr v6;

	if (addr->family == AF_INET)
		return addr->bytes[0] && addr->bytes[0] < 224;
	memcpy(&v6, addr->bytes, sizeof(v6));
	return !IN6_IS_ADDR_UNSPECIFIED(&v6) && !IN6_IS_ADDR_V4MAPPED(&v6) &&
	       !addr_is_multicast(addr) && !addr_is_link_local(addr);
}

struct addr addr_from_sockaddr(const struct sockaddr_storage *sa)
{
	const struct sockaddr_in6 *v6 = (const void *)sa;
	const struct sockaddr_in *v4 = (const void *)sa;

	if (sa->ss_family == AF_INET)
		return addr_from_bytes(AF_INET, &v4->sin_addr);
	return addr_from_bytes(AF_INET6, &v6->sin6_addr);
}

socklen_t addr_to_sockaddr(const struct addr *addr, uint16_t port,
			   struct sockaddr_storage *sa)
{
	struct sockaddr_in6 v6 = { AF_INET6, .sin6_port = htons(port) };
	struct sockaddr_in v4 = { AF_INET, .sin_port = htons(port) };

	memset(sa, 0, sizeof(*sa));
	if (addr->family == AF_INET) {
		memcpy(&v4.sin_addr, addr->bytes, sizeof(v4.sin_addr));
		memcpy(sa, &v4, sizeof(v4));
		return sizeof(v4);
	}
	memcpy(&v6.sin6_addr, addr->bytes, sizeof(v6.sin6_addr));
	memcpy(sa, &v6, sizeof(v6));
	return sizeof(v6);
}

bool prefix_parse(struct prefix *prefix, const char *text)
{
	struct text copy = textf("%s", text);
	char *slash = strchr(copy.s, '/');
	struct addr addr;
	uint32_t len;

	if (slash)
		*slash = '\0';
	if (!addr_parse(&addr, copy.s))
		return false;
	*prefix = prefix_of_host(&addr);
	if (!slash)
		return true;
	if (!parse_u32(slash + 1, &len) || len > prefix->len)
		return false;
	prefix->len = (uint8_t)len;
	return true;
}

struct text prefix_text(const struct prefix *prefix)
{
	if (prefix_is_host(prefix))
		return addr_text(&prefix->addr);
	return textf("%s/%u", addr_text(&prefix->addr).s, prefix->len);
}

void prefix_clear_host_bits(struct prefix *prefix)
{
	for (size_t i = prefix->len / 8; i < sizeof(prefix->addr.bytes); i++) {
		unsigned int keep = i == prefix->len / 8U ? prefix->len % 8 : 0;

		prefix->addr.bytes[i] &= (uint8_t)(0xff00 >> keep);
	}
}

bool prefix_contains(const struct prefix *prefix, const struct addr *addr)
{
	struct prefix masked = { *addr, prefix->len };

	prefix_clear_host_bits(&masked);
	return addr_equal(&masked.addr, &prefix->addr);
}
