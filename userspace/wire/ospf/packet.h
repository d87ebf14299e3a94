/* SPDX-License-Identifier: GPL-2.0 */
/* OSPFv2 packets and the headers of LSAs (RFC 2328, appendix A). A codec with no
 * state: what is decoded borrows from the input.
 */
#ifndef L2VPN_WIRE_OSPF_PACKET_H
#define L2VPN_WIRE_OSPF_PACKET_H

#include "lib/addr.h"

#define OSPF_PROTOCOL 89
#define OSPF_ALL_ROUTERS 0xe0000005
#define OSPF_HEADER 24
#define LSA_HEADER 20
#define LSA_MAX_AGE 3600

enum ospf_type {
	OSPF_HELLO = 1,
	OSPF_DESCRIPTION,
	OSPF_REQUEST,
	OSPF_UPDATE,
	OSPF_ACK,
};

enum {
	OSPF_OPTION_EXTERNAL = 0x02,
	OSPF_OPTION_OPAQUE = 0x40, /* RFC 5250 */
};

struct ospf_header {
	uint8_t type;
	uint32_t router, area;
};

/* Returns NULL, or what is wrong with it. */
const char *ospf_decode(struct cursor in, struct ospf_header *header,
			struct cursor *body);
void ospf_encode(struct buf *out, const struct ospf_header *header,
		 struct cursor body);

struct ospf_hello {
	uint32_t mask, dead_interval;
	uint16_t interval;
	uint8_t options;
};

/* In both of these, a list follows: of neighbours, and of LSA headers. */
void ospf_hello_take(struct cursor *in, struct ospf_hello *hello);
void ospf_hello_put(struct buf *out, const struct ospf_hello *hello);

enum {
	DESCRIPTION_MASTER = 1,
	DESCRIPTION_MORE = 2,
	DESCRIPTION_INIT = 4,
};

/* It has no padding. */
struct ospf_description {
	uint16_t mtu;
	uint8_t options, flags;
	uint32_t sequence;
};

void ospf_description_take(struct cursor *in, struct ospf_description *d);
void ospf_description_put(struct buf *out, const struct ospf_description *d);

enum {
	LSA_ROUTER = 1,
	LSA_EXTERNAL = 5,
	LSA_OPAQUE_LINK = 9,
	LSA_OPAQUE_AREA,
	LSA_OPAQUE_AS,
};

struct lsa_key {
	uint32_t type, id, router;
};

struct lsa_header {
	struct lsa_key key;
	int32_t sequence;
	uint16_t age, checksum, length;
	uint8_t options;
};

/* As in a Link State Request. */
void lsa_key_take(struct cursor *in, struct lsa_key *key);
void lsa_key_put(struct buf *out, const struct lsa_key *key);
void lsa_header_take(struct cursor *in, struct lsa_header *header);
void lsa_header_put(struct buf *out, const struct lsa_header *header);
/* The checksum that an LSA should have. */
uint16_t lsa_checksum(const struct lsa_header *header, struct cursor body);
/* Above 0 if @a is the more recent (section 13.1). */
int lsa_compare(const struct lsa_header *a, const struct lsa_header *b);

/* Between GVSIs, a packet goes in IP in GRE, whose key (RFC 2890) names the one
 * that it is for.
 */
bool ospf_tunnel_decode(struct cursor *in, uint32_t *key);
void ospf_tunnel_encode(struct buf *out, uint32_t key,
			const struct addr *source, struct cursor packet);

#endif
