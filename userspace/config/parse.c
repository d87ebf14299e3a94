// SPDX-License-Identifier: GPL-2.0
/* From a YAML tree to a struct config, by the tables of keys.c. */

#include <errno.h>
#include <libgen.h>

#include "config/schema.h"

/* No record has more keys. */
#define KEYS_MAX 80

/* A record in which nothing is given. */
struct defaults {
	struct defaults *next;
	const struct record_type *type;
	void *record;
};

static void parse_record(struct parser *p, const struct record_type *type,
			 const struct node *node, void *record);

static const struct key *find_key(struct parser *p,
				  const struct record_type *type,
				  const struct node *name)
{
	const struct key *key, *nearest = NULL;
	size_t best = SIZE_MAX;

	if (name->kind != NODE_SCALAR) {
		tree_error(&p->tree, name, "a key must be a word");
		return NULL;
	}
	for (key = type->keys; key->name; key++)
		if (node_is_key(name, key->name))
			return key;

	for (key = type->keys; key->name; key++)
		if (spelling_closer(name->text, key->name, &best))
			nearest = key;
	/* What follows a colon may be a password that lacks its space. */
	tree_error(&p->tree, name, "unknown key '%.*s' in %s%s",
		   (int)MIN(strcspn(name->text, ":"), 40), name->text,
		   type->what,
		   strchr(name->text, ':') ? "; a space must follow the colon" :
		   nearest ? textf("; did you mean '%s'?", nearest->name).s :
			     "");
	return NULL;
}

/* Finds the value of each key. A mapping's own keys win over merged ones, and
 * an earlier merge over a later.
 */
static void collect(struct parser *p, const struct record_type *type,
		    const struct node *mapping, const struct node **values)
{
	const struct node *names[KEYS_MAX] = {}, *merged = NULL;

	for (size_t i = 0; i < mapping->count && !tree_given_up(&p->tree);
	     i += 2) {
		const struct node *name = mapping->items[i];
		const struct key *key;
		ptrdiff_t index;

		if (name->merge) {
			if (merged)
				tree_error(
					&p->tree, name,
					"duplicate key '<<'; merge several with <<: [*a, *b]");
			merged = mapping->items[i + 1];
			continue;
		}
		key = find_key(p, type, name);
		if (!key)
			continue;
		index = key - type->keys;
		if (names[index])
			tree_error(&p->tree, name,
				   "duplicate key '%s', first on line %u",
				   key->name, names[index]->line);
		names[index] = name;
		if (!values[index])
			values[index] = mapping->items[i + 1];
	}

	for (size_t i = 0; merged && i < node_list_count(merged); i++) {
		const struct node *from = node_list_item(merged, i);

		if (from->kind == NODE_MAPPING)
			collect(p, type, from, values);
		else
			tree_error(&p->tree, from,
				   "only a mapping can be merged");
	}
}

static void parse_item(struct parser *p, const struct key *key,
		       const struct node *node, void *value)
{
	struct text want;

	if (key->record) {
		parse_record(p, key->record, node, value);
	} else if (node->kind == NODE_NULL) {
		/* That is how a null identifier is written. */
		if (key->type != &aii_type && key->type != &agi_type)
			tree_error(&p->tree, node, "'%s' needs a value",
				   key->name);
	} else if (node->kind != NODE_SCALAR) {
		tree_error(&p->tree, node,
			   "'%s' takes a plain value here, not a %s", key->name,
			   node->kind == NODE_MAPPING ? "mapping" : "list");
	} else if (!key->type->parse(&p->config->memory, key, node->text, value,
				     &want)) {
		tree_error(&p->tree, node, "'%s' must be %s%s", key->name,
			   want.s,
			   key->type->secret ?
				   "" :
				   textf(", not '%.40s'", node->text).s);
	}
}

static void parse_list(struct parser *p, const struct key *key,
		       const struct node *node, void *field)
{
	struct array array = { .count = node_list_count(node) };
	size_t size = key_item_size(key);

	/* An obstack counts in ints. */
	if (array.count * size > INT32_MAX / 2) {
		tree_error(&p->tree, node, "'%s' has too many items",
			   key->name);
		return;
	}
	if (!array.count)
		return;
	array.items = obstack_alloc(&p->config->memory, array.count * size);
	for (size_t i = 0; i < array.count && !tree_given_up(&p->tree); i++)
		parse_item(p, key, node_list_item(node, i),
			   memset(array.items + i * size, 0, size));
	memcpy(field, &array, sizeof(array));
}

static void set_default(struct parser *p, const struct key *key,
			const struct node *node, void *record)
{
	struct node absent = { .line = node->line, .column = node->column };

	if (key->part && !*key_part(key, record))
		*key_part(key, record) =
			memory_zeros(&p->config->memory, key->part_size);
	if (key->fallback) {
		absent.kind = NODE_SCALAR;
		absent.text = key->fallback;
		parse_item(p, key, &absent, key_field(key, record));
	} else if (key->record && !key->list) {
		parse_record(p, key->record,
			     obstack_copy(&p->tree.memory, &absent,
					  sizeof(absent)),
			     key_field(key, record));
	}
}

/* They are worked out once. @node is blamed for the records within. */
static const void *defaults_of(struct parser *p, const struct record_type *type,
			       const struct node *node)
{
	struct defaults *defaults;

	for (defaults = p->defaults; defaults; defaults = defaults->next)
		if (defaults->type == type)
			return defaults->record;

	defaults = obstack_alloc(&p->tree.memory, sizeof(*defaults));
	*defaults =
		(struct defaults){ p->defaults, type,
				   memory_zeros(&p->tree.memory, type->size) };
	p->defaults = defaults;
	for (const struct key *key = type->keys; key->name; key++)
		set_default(p, key, node, defaults->record);
	return defaults->record;
}

static void parse_key(struct parser *p, const struct key *key,
		      const struct node *node, void *record,
		      const void *defaults)
{
	if (key->part && *key_part(key, record) == *key_part(key, defaults))
		*key_part(key, record) = obstack_copy(&p->config->memory,
						      *key_part(key, defaults),
						      key->part_size);
	if (key->list)
		parse_list(p, key, node, key_field(key, record));
	else if (key->type || key->record)
		parse_item(p, key, node,
			   memset(key_field(key, record), 0,
				  key_item_size(key)));
}

static void parse_record(struct parser *p, const struct record_type *type,
			 const struct node *node, void *record)
{
	const void *defaults = defaults_of(p, type, node);
	const struct node *values[KEYS_MAX] = {};
	unsigned int errors = p->tree.errors;
	bool well_formed;

	if (node->kind == NODE_MAPPING) {
		collect(p, type, node, values);
	} else if (node->kind == NODE_SCALAR && type->shorthand) {
		values[0] = node;
	} else if (node->kind != NODE_NULL) {
		tree_error(&p->tree, node,
			   "%s must be a mapping, with keys such as '%s'",
			   type->what, type->keys[0].name);
		return;
	}
	/* Otherwise a key that seems to be missing is the mistyped one. */
	well_formed = errors == p->tree.errors;
	tree_tick(&p->tree);

	memcpy(record, defaults, type->size);
	*(const struct node **)record = node;
	for (const struct key *key = type->keys; key->name; key++) {
		const struct node *value = values[key - type->keys];

		if (value)
			parse_key(p, key, value, record, defaults);
		else if (key->required && well_formed)
			tree_error(&p->tree, node, "%s needs '%s'", type->what,
				   key->name);
	}
}

struct config *config_parse(struct config_source *source, const void *text,
			    size_t len)
{
	struct parser p = { .config = xzalloc(sizeof(*p.config)) };

	memory_init(&p.config->memory, len);
	if (tree_load(&p.tree, source, text, len))
		parse_record(&p, &config_record, p.tree.root, p.config);
	if (!p.tree.errors)
		config_check(&p);
	tree_free(&p.tree);

	if (!p.tree.errors)
		return p.config;
	config_free(p.config);
	return NULL;
}

char *config_directory(const char *path)
{
	char *copy = xstrdup(path);
	char *directory = realpath(dirname(copy), NULL);

	free(copy);
	return directory ? directory : xstrdup(".");
}

bool config_read(struct config_source *source, struct buf *text)
{
	int err = buf_read_file(text, source->name, CONFIG_SIZE_MAX);

	if (err == -EFBIG)
		buf_printf(&source->errors,
			   "%s: larger than the limit of %zu MiB\n",
			   source->name, CONFIG_SIZE_MAX >> 20);
	else if (err)
		buf_printf(&source->errors, "%s: %s\n", source->name,
			   strerror(-err));
	return !err;
}

struct config *config_load(struct config_source *source)
{
	struct config *config = NULL;
	struct buf text = {};

	if (config_read(source, &text))
		config = config_parse(source, text.data, text.len);
	buf_free(&text);
	return config;
}

void config_free(struct config *config)
{
	if (!config)
		return;
	obstack_free(&config->memory, NULL);
	free(config);
}
