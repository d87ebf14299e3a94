// SPDX-License-Identifier: GPL-2.0

#include "lib/hash.h"

void hash_add(struct hash *hash, struct hash_node *node, const void *key,
	      size_t len)
{
	HASH_ADD_KEYPTR(hh, hash->head, key, len, node);
}

void hash_del(struct hash *hash, struct hash_node *node)
{
	HASH_DELETE(hh, hash->head, node);
}

struct hash_node *hash_find_node(const struct hash *hash, const void *key,
				 size_t len)
{
	struct hash_node *node;

	HASH_FIND(hh, hash->head, key, len, node);
	return node;
}

size_t hash_count(const struct hash *hash)
{
	return HASH_COUNT(hash->head);
}
