/* SPDX-License-Identifier: GPL-2.0 */
/* An IPv4 or IPv6 address. */
#ifndef _L2VPN_ADDR_H
#define _L2VPN_ADDR_H

#include <net/ipv6.h>
#include <net/netlink.h>

struct l2vpn_addr {
	sa_family_t family;
	union {
		__be32 v4;
		struct in6_addr v6;
	};
};

static inline struct l2vpn_addr l2vpn_addr4(__be32 v4)
{
	return (struct l2vpn_addr){ .family = AF_INET, .v4 = v4 };
}

static inline struct l2vpn_addr l2vpn_addr6(const struct in6_addr *v6)
{
	return (struct l2vpn_addr){ .family = AF_INET6, .v6 = *v6 };
}

static inline bool l2vpn_addr_equal(const struct l2vpn_addr *a,
				    const struct l2vpn_addr *b)
{
	if (a->family != b->family)
		return false;
	if (a->family == AF_INET)
		return a->v4 == b->v4;
	return ipv6_addr_equal(&a->v6, &b->v6);
}

/* From an attribute of 4 or 16 bytes. */
static inline struct l2vpn_addr l2vpn_addr_get(const struct nlattr *attr)
{
	struct in6_addr v6;

	if (nla_len(attr) == sizeof(struct in_addr))
		return l2vpn_addr4(nla_get_in_addr(attr));
	v6 = nla_get_in6_addr(attr);
	return l2vpn_addr6(&v6);
}

static inline int l2vpn_addr_put(struct sk_buff *msg, int attr,
				 const struct l2vpn_addr *addr)
{
	if (addr->family == AF_INET)
		return nla_put_in_addr(msg, attr, addr->v4);
	return nla_put_in6_addr(msg, attr, &addr->v6);
}

#endif /* _L2VPN_ADDR_H */
