/* SPDX-License-Identifier: GPL-2.0 */
/* YAML text as a tree, within limits. An alias is the anchored node itself,
 * so it costs no memory; the limits hold for the tree with aliases expanded.
 * The tree owns its nodes.
 */
#ifndef L2VPN_CONFIG_TREE_H
#define L2VPN_CONFIG_TREE_H

#include "config/config.h"

#define TREE_DEPTH_MAX 32
#define TREE_NODES_MAX 10000000
#define TREE_SCALAR_MAX 4096
#define TREE_ERRORS_MAX 20

enum node_kind {
	NODE_NULL,
	NODE_SCALAR,
	NODE_SEQUENCE,
	NODE_MAPPING
};

struct node {
	uint8_t kind;
	uint8_t height;
	bool merge; /* the key "<<" */
	uint32_t line, column;
	uint32_t weight; /* itself and all below it */
	uint32_t count; /* of items; in a mapping, keys and values alternate */
	union {
		const char *text;
		const struct node **items;
	};
};

struct tree {
	struct config_source *source;
	const struct node *root;
	unsigned int errors;
	struct obstack memory;
};

/* Returns false after reporting an error. Call tree_free() in either case. */
bool tree_load(struct tree *tree, struct config_source *source,
	       const uint8_t *text, size_t len);
void tree_free(struct tree *tree);
void tree_error(struct tree *tree, const struct node *node, const char *fmt,
		...) PRINTF(3, 4);

static inline void tree_tick(const struct tree *tree)
{
	if (tree->source->tick)
		tree->source->tick(tree->source);
}

/* Whether further errors would not be shown. */
static inline bool tree_given_up(const struct tree *tree)
{
	return tree->errors > TREE_ERRORS_MAX;
}

/* Whether the scalar @name is @key, which is in lower case. Most differ at once. */
static inline bool node_is_key(const struct node *name, const char *key)
{
	return (name->text[0] | ('a' - 'A')) == key[0] &&
	       !strcasecmp(name->text, key);
}

/* The value of a key, also through merges, or else @mapping: a place to blame. */
const struct node *node_value(const struct node *mapping, const char *key);
/* A list may be written as its only item. */
size_t node_list_count(const struct node *list);
const struct node *node_list_item(const struct node *list, size_t index);

/* For what is made from a text of that length. */
void memory_init(struct obstack *memory, size_t text_len);
void *memory_zeros(struct obstack *memory, size_t size);

#endif
