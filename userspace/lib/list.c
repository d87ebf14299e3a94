// SPDX-License-Identifier: GPL-2.0

#include "lib/list.h"

void list_add(struct list *list, struct list_node *node)
{
	if (node->next)
		return;
	node->next = &list->ring;
	node->prev = list->ring.prev ? list->ring.prev : &list->ring;
	node->prev->next = node;
	list->ring.prev = node;
}

void list_move_first(struct list *list, struct list_node *node)
{
	list_del(node);
	node->prev = &list->ring;
	node->next = list->ring.next ? list->ring.next : &list->ring;
	node->next->prev = node;
	list->ring.next = node;
}

void list_move_after(struct list_node *place, struct list_node *node)
{
	list_del(node);
	node->prev = place;
	node->next = place->next;
	node->next->prev = node;
	place->next = node;
}

void list_del(struct list_node *node)
{
	if (!node->next)
		return;
	node->next->prev = node->prev;
	node->prev->next = node->next;
	*node = (struct list_node){};
}

void *list_entry_after(const struct list *list, const struct list_node *node,
		       size_t offset)
{
	struct list_node *next = node ? node->next : list->ring.next;

	return next && next != &list->ring ? (char *)next - offset : NULL;
}
