/* SPDX-License-Identifier: GPL-2.0 */
/* Intrusive hash tables, over uthash. A zeroed table is empty. It owns neither
 * entries nor keys, and iterates in the order of insertion.
 */
#ifndef L2VPN_HASH_H
#define L2VPN_HASH_H

#include <uthash.h>

#include "lib/util.h"

struct hash_node {
	UT_hash_handle hh;
};

struct hash {
	struct hash_node *head;
};

void hash_add(struct hash *hash, struct hash_node *node, const void *key,
	      size_t len);
void hash_del(struct hash *hash, struct hash_node *node);
struct hash_node *hash_find_node(const struct hash *hash, const void *key,
				 size_t len);
size_t hash_count(const struct hash *hash);

static inline void *hash_entry_at(struct hash_node *node, size_t offset)
{
	return node ? (char *)node - offset : NULL;
}

#define hash_entry(node, type, member) \
	((type *)hash_entry_at(node, offsetof(type, member)))

#define hash_find(hash, key, len, type, member) \
	hash_entry(hash_find_node(hash, key, len), type, member)

/* Declares @pos. The body may delete that entry, and no other. */
#define hash_for_each(type, pos, hash, member)                                \
	for (type *pos = hash_entry((hash)->head, type, member), *pos##_next; \
	     pos &&                                                           \
	     (pos##_next = hash_entry(pos->member.hh.next, type, member),     \
	     true);                                                           \
	     pos = pos##_next)

#endif
