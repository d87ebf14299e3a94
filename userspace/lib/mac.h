/* SPDX-License-Identifier: GPL-2.0 */
/* Ethernet addresses, and what IPLS says about a customer edge. */
#ifndef L2VPN_MAC_H
#define L2VPN_MAC_H

#include "lib/addr.h"

/* All zeros is "none". */
struct mac {
	uint8_t bytes[6];
};

static inline bool mac_is_station(const struct mac *mac)
{
	return !(mac->bytes[0] & 1) && !same_bytes(mac, &(struct mac){});
}

/* Six pairs of digits with colons or hyphens, or three quads with dots. */
bool mac_parse(struct mac *mac, const char *text);
struct text mac_text(const struct mac *mac);

#define CE_ADDRESSES_MAX 32

/* The unicast label that leads to a customer edge (RFC 7436, section 6.1). */
struct ce_binding {
	struct mac mac;
	uint32_t label;
	bool control_word;
	bool ipv6; /* its provider edge serves that */
	bool unknown_family; /* some address was neither IPv4 nor IPv6 */
	size_t count;
	struct addr addresses[CE_ADDRESSES_MAX];
};

#endif
