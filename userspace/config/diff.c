// SPDX-License-Identifier: GPL-2.0
/* The difference of two configurations. */

#include "config/schema.h"
#include "lib/hash.h"

static bool record_equal(const struct record_type *type, const void *a,
			 const void *b);

static bool item_equal(const struct key *key, const void *a, const void *b)
{
	if (key->record)
		return record_equal(key->record, a, b);
	if (key->type->equal)
		return key->type->equal(a, b);
	return !memcmp(a, b, key->type->size);
}

static bool key_equal(const struct key *key, const void *a, const void *b)
{
	struct array x = key_items(key, a), y = key_items(key, b);

	if (!key->type && !key->record)
		return true;
	if (x.count != y.count)
		return false;
	for (size_t i = 0, size = key_item_size(key); i < x.count; i++)
		if (!item_equal(key, x.items + i * size, y.items + i * size))
			return false;
	return true;
}

static bool record_equal(const struct record_type *type, const void *a,
			 const void *b)
{
	for (const struct key *key = type->keys; key->name; key++)
		if (!key_equal(key, a, b))
			return false;
	return true;
}

bool config_service_equal(const struct service_config *a,
			  const struct service_config *b)
{
	return record_equal(&service_record, a, b);
}

bool config_call_equal(const struct call_config *a, const struct call_config *b)
{
	return record_equal(&call_record, a, b);
}

bool config_trunk_equal(const struct trunk_config *a,
			const struct trunk_config *b)
{
	return record_equal(&trunk_record, a, b);
}

/* Appends the path of each key that differs, but for the services. */
static void list_changes(const struct record_type *type, const char *path,
			 const void *a, const void *b, struct buf *keys)
{
	for (const struct key *key = type->keys; key->name; key++) {
		if (key->record == &service_record || key_equal(key, a, b))
			continue;
		if (key->record && !key->list)
			list_changes(key->record,
				     textf("%s%s.", path, key->name).s,
				     key_items(key, a).items,
				     key_items(key, b).items, keys);
		else
			buf_printf(keys, "%s%s%s", keys->len ? ", " : "", path,
				   key->name);
	}
}

void config_diff(const struct config *from, const struct config *to,
		 config_change_fn *report, void *ctx)
{
	/* Each node stands for the old service with the same index. */
	struct hash_node *nodes =
		xzalloc(from->services.count * sizeof(*nodes));
	const struct service_config *old = from->services.items;
	struct hash unmatched = {};
	struct hash_node *node;
	struct buf keys = {};

	list_changes(&config_record, "", from, to, &keys);
	if (keys.len)
		report(ctx, "change", NULL, buf_string(&keys));

	for (size_t i = 0; i < from->services.count; i++)
		hash_add(&unmatched, &nodes[i], &old[i].name,
			 sizeof(old[i].name));

	array_for_each(service, &to->services) {
		node = hash_find_node(&unmatched, &service->name,
				      sizeof(service->name));
		if (!node) {
			report(ctx, "add", service->name.s, NULL);
			continue;
		}
		hash_del(&unmatched, node);
		keys.len = 0;
		list_changes(&service_record, "", &old[node - nodes], service,
			     &keys);
		if (keys.len)
			report(ctx, "change", service->name.s,
			       buf_string(&keys));
	}

	while ((node = unmatched.head)) {
		report(ctx, "remove", old[node - nodes].name.s, NULL);
		hash_del(&unmatched, node);
	}
	buf_free(&keys);
	free(nodes);
}
