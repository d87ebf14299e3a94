/* SPDX-License-Identifier: GPL-2.0 */
/* IPv4 and IPv6 addresses and prefixes. Unused bytes are zero and there is no
 * padding, so both serve as hash keys. A zeroed address is "none".
 */
#ifndef L2VPN_ADDR_H
#define L2VPN_ADDR_H

#include <netinet/in.h>

#include "lib/bytes.h"

struct addr {
	uint8_t family;
	uint8_t bytes[16];
};

struct prefix {
	struct addr addr;
	uint8_t len;
};

/* For arrays with an entry for each family. */
enum {
	IPV4,
	IPV6,
	N_FAMILIES
};

static inline int family_index(int family)
{
	return family == AF_INET6 ? IPV6 : IPV4;
}

static inline const char *family_name(int family)
{
	return family == AF_INET6 ? "IPv6" : "IPv4";
}

static inline size_t family_size(int family)
{
	return family == AF_INET6 ? 16 : 4;
}

/* Orders the addresses of a family as unsigned integers. */
static inline int addr_compare(const struct addr *a, const struct addr *b)
{
	return memcmp(a, b, sizeof(*a));
}

static inline bool addr_equal(const struct addr *a, const struct addr *b)
{
	return !addr_compare(a, b);
}

struct addr addr_from_bytes(int family, const void *bytes);
/* An IPv4 address as a number in host order, which is how BGP has them. */
struct addr addr_from_u32(uint32_t number);
uint32_t addr_to_u32(const struct addr *addr);
struct addr cursor_addr(struct cursor *c, int family);
void buf_addr(struct buf *buf, const struct addr *addr);
bool addr_parse(struct addr *addr, const char *text);
struct text addr_text(const struct addr *addr);
bool addr_is_multicast(const struct addr *addr);
bool addr_is_link_local(const struct addr *addr);
bool addr_is_loopback(const struct addr *addr);
/* Whether it can name a router beyond one link. */
bool addr_is_routable(const struct addr *addr);

struct addr addr_from_sockaddr(const struct sockaddr_storage *sa);
socklen_t addr_to_sockaddr(const struct addr *addr, uint16_t port,
			   struct sockaddr_storage *sa);

static inline struct prefix prefix_of_host(const struct addr *addr)
{
	return (struct prefix){ *addr,
				(uint8_t)(8 * family_size(addr->family)) };
}

static inline bool prefix_is_host(const struct prefix *prefix)
{
	return prefix->len == 8 * family_size(prefix->addr.family);
}

/* A bare address is a host prefix. The host bits are left as written. */
bool prefix_parse(struct prefix *prefix, const char *text);
struct text prefix_text(const struct prefix *prefix);
void prefix_clear_host_bits(struct prefix *prefix);
bool prefix_contains(const struct prefix *prefix, const struct addr *addr);

#endif
