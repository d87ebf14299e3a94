/* SPDX-License-Identifier: GPL-2.0 */
/* How YAML maps onto struct config. Each key is declared once, in keys*.c, and
 * parsing, printing and comparing all walk those tables.
 */
#ifndef L2VPN_CONFIG_SCHEMA_H
#define L2VPN_CONFIG_SCHEMA_H

#include "config/tree.h"

struct key;

struct parser {
	struct tree tree;
	struct config *config;
	struct defaults *defaults;
};

/* A kind of scalar. */
struct value_type {
	size_t size;
	/* On failure, says in @want what the value should have been. */
	bool (*parse)(struct obstack *memory, const struct key *key,
		      const char *text, void *value, struct text *want);
	/* Appends nothing if the value is not set. */
	void (*format)(const struct key *key, const void *value,
		       struct buf *out);
	/* NULL to compare the bytes. */
	bool (*equal)(const void *a, const void *b);
	bool secret;
};

struct word {
	const char *name;
	uint32_t value;
};

struct record_type {
	const char *what;
	size_t size;
	const struct key *keys; /* up to one without a name */
	bool shorthand; /* a bare scalar is the value of the first key */
};

/* With neither a type nor a record, any YAML is accepted and ignored. */
struct key {
	const char *name;
	size_t offset;
	/* Its field may be in a part, to which the record points. */
	size_t part, part_size;
	const struct value_type *type;
	const struct record_type *record;
	bool list;
	bool required;
	unsigned int only; /* a bit for each type of service that has it, or 0 */
	const char *fallback; /* the default, as it would be written */
	uint32_t min, max; /* of a number, or of a text's length */
	const struct word *words; /* up to one without a name */
};

/* For the tables of keys, each of which defines RECORD. */
#define KEY(key, field) .name = (key), .offset = offsetof(RECORD, field)
#define PART_TYPE(pointer) typeof(*((RECORD *)NULL)->pointer)
#define PART_KEY(key, pointer, field)                                 \
	.name = (key), .offset = offsetof(PART_TYPE(pointer), field), \
	.part = offsetof(RECORD, pointer),                            \
	.part_size = sizeof(PART_TYPE(pointer))
#define NUMBER(low, high) .type = &number_type, .min = (low), .max = (high)
#define KEYWORD(table) .type = &number_type, .words = (table)
#define BOOL(value) .type = &bool_type, .fallback = #value

/* The shape of every ARRAY_OF(). */
struct array {
	char *items;
	size_t count;
};

extern const struct value_type number_type, bool_type, text_type, secret_type,
	ifname_type, address_type, listen_type, router_id_type, prefix_type,
	aii_type, agi_type, vpn_id_type, mac_type, range_type,
	distinguisher_type, target_type, port_id_type, bandwidth_type,
	area_type;
extern const struct record_type config_record, service_record, port_record,
	call_record, trunk_record, ospf_record, rsvp_record;

static inline size_t key_item_size(const struct key *key)
{
	return key->record ? key->record->size : key->type->size;
}

static inline char **key_part(const struct key *key, const void *record)
{
	return (char **)((char *)record + key->part);
}

static inline char *key_field(const struct key *key, const void *record)
{
	return (key->part ? *key_part(key, record) : (char *)record) +
	       key->offset;
}

/* The values of @key in @record. One that is no list has a single item. */
static inline struct array key_items(const struct key *key, const void *record)
{
	struct array array = { key_field(key, record), 1 };

	if (key->list)
		memcpy(&array, key_field(key, record), sizeof(array));
	return array;
}

const char *word_name(const struct word *words, uint32_t value);

/* The rules that span several keys. It also reads the password files. */
void config_check(struct parser *parser);

#endif
