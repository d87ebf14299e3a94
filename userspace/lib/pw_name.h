/* SPDX-License-Identifier: GPL-2.0 */
/* What two provider edges call a pseudowire (RFC 8077, sections 6.1 and 6.2).
 * A name borrows the values of its identifiers, unless pw_name_dup() made it.
 */
#ifndef L2VPN_PW_NAME_H
#define L2VPN_PW_NAME_H

#include "lib/addr.h"
#include "lib/tag.h"

/* RFC 4446, section 3.2 */
enum pw_type {
	PW_TYPE_ETHERNET_TAGGED = 0x0004,
	PW_TYPE_ETHERNET = 0x0005,
	PW_TYPE_IP = 0x000b,
};

/* An AGI, SAII or TAII. With no length it is null, whatever its type. */
struct pw_ai {
	const uint8_t *value;
	uint8_t type;
	uint8_t len;
};

#define PW_AGI_VPN_ID 1 /* RFC 6074 */
#define PW_AII_NUMBER 1 /* RFC 6074 */
#define PW_AII_AGGREGATE 2 /* RFC 5003 */
#define PW_AI_TEXT 254 /* no type is registered for text */

/* What one length byte leaves for the values of all three. */
#define PW_AI_TOTAL_MAX (255 - 3 * 2)

/* The longest interface description (RFC 8077, section 6.4). */
#define PW_DESCRIPTION_MAX 80

struct pw_name {
	bool generalized; /* by the three identifiers, and not by ID */
	bool untyped; /* they came as bare values, and have type 0 */
	uint16_t type;
	uint32_t id;
	struct pw_ai agi, saii, taii;
};

bool pw_ai_equal(const struct pw_ai *a, const struct pw_ai *b);
/* Appends bytes that are the same just for equal identifiers. */
void pw_ai_key(const struct pw_ai *ai, struct buf *key);

/* These say whether an identifier has the form that BGP can discover. */
bool pw_agi_vpn_id(const struct pw_ai *ai, struct tag *vpn);
bool pw_aii_number(const struct pw_ai *ai, uint32_t *number);
/* Its value is in @store. */
struct pw_ai pw_aii_of(uint32_t number, struct addr *store);
/* As an IPv4 address if it can be one. */
struct text pw_number_text(uint32_t number);

/* These append the value to @store and leave ai->value to the caller. */
bool pw_aii_parse(const char *text, struct pw_ai *ai, struct buf *store);
bool pw_agi_parse(const char *text, struct pw_ai *ai, struct buf *store);
void pw_aii_format(const struct pw_ai *ai, struct buf *out);
void pw_agi_format(const struct pw_ai *ai, struct buf *out);

bool pw_name_equal(const struct pw_name *a, const struct pw_name *b);
void pw_name_key(const struct pw_name *name, struct buf *key);
/* The same pseudowire, as the other end calls it. */
struct pw_name pw_name_reverse(const struct pw_name *name);
struct pw_name pw_name_untyped(const struct pw_name *name);
/* One allocation, for free(). */
struct pw_name *pw_name_dup(const struct pw_name *name);
const char *pw_type_name(uint16_t type);

#endif
