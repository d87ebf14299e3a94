/* SPDX-License-Identifier: GPL-2.0 */
/* Intrusive first-in, first-out lists.
 *
 * Unlike <sys/queue.h>, a zeroed list or node is ready for use, and a node
 * knows whether it is on a list. So adding twice or deleting twice is
 * harmless, which is what a list of pending work needs.
 */
#ifndef L2VPN_LIST_H
#define L2VPN_LIST_H

#include "lib/util.h"

struct list_node {
	struct list_node *next;
	struct list_node *prev;
};

struct list {
	struct list_node ring;
};

/* Appends @node, unless it is on a list. */
void list_add(struct list *list, struct list_node *node);
/* Moves @node to the front. */
void list_move_first(struct list *list, struct list_node *node);
/* Moves @node to just behind @place, which is on a list. */
void list_move_after(struct list_node *place, struct list_node *node);
void list_del(struct list_node *node);

/* The entry after @node, or the first if that is NULL. NULL at the end. */
void *list_entry_after(const struct list *list, const struct list_node *node,
		       size_t offset);

static inline bool list_is_on(const struct list_node *node)
{
	return node->next;
}

static inline bool list_empty(const struct list *list)
{
	return !list_entry_after(list, NULL, 0);
}

#define list_first(list, type, member) \
	((type *)list_entry_after(list, NULL, offsetof(type, member)))

/* Declares @pos. The body may delete that entry, and no other. */
#define list_for_each(type, pos, list, member)                              \
	for (type *pos = list_first(list, type, member), *pos##_next;       \
	     pos && (pos##_next = list_entry_after(list, &pos->member,      \
						   offsetof(type, member)), \
		    true);                                                  \
	     pos = pos##_next)

#endif
