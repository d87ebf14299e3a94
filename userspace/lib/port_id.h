/* SPDX-License-Identifier: GPL-2.0 */
/* What names a port of a generalized VPN (RFC 5251, section 3.3): an address, or
 * an index with the address of its node. It serves as a hash key, and a zeroed
 * one is "none".
 */
#ifndef L2VPN_PORT_ID_H
#define L2VPN_PORT_ID_H

#include "lib/addr.h"

struct port_id {
	struct addr addr;
	uint8_t zero[3];
	uint32_t index; /* 0 if it is numbered */
};

/* With the router ID of a cross-connect, this names a GVSI and not a port. */
#define PORT_INDEX_GVSI UINT32_MAX

static inline struct port_id port_id_of(const struct addr *addr, uint32_t index)
{
	return (struct port_id){ .addr = *addr, .index = index };
}

static inline bool port_id_is_set(const struct port_id *id)
{
	return id->addr.family;
}

/* By the address, and then by the index. */
int port_id_compare(const struct port_id *a, const struct port_id *b);
/* ADDRESS or INDEX@ADDRESS */
bool port_id_parse(struct port_id *id, const char *text);
struct text port_id_text(const struct port_id *id);

#endif
