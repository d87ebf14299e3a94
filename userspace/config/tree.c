// SPDX-License-Identifier: GPL-2.0

#include "config/tree.h"

#include <stdarg.h>
#include <stdio.h>
#include <yaml.h>

#include "lib/hash.h"

struct anchor {
	struct hash_node hash;
	const struct node *node;
};

struct loader {
	struct tree *tree;
	const uint8_t *text;
	size_t len;
	yaml_parser_t parser;
	yaml_event_t event;
	struct hash anchors;
	struct buf stack; /* the items of the collections that are open */
	size_t nodes;
};

static void *memory_chunk(long size)
{
	return xrealloc(NULL, (size_t)size);
}

void memory_init(struct obstack *memory, size_t text_len)
{
	/* Big chunks are mapped, and so go back to the system when freed. Small ones
	 * stay in the heap, and spare the next user its page faults.
	 */
	obstack_specify_allocation(memory,
				   text_len > 1 << 20 ? 256 << 10 : 32 << 10,
				   sizeof(void *), memory_chunk, free);
}

void *memory_zeros(struct obstack *memory, size_t size)
{
	return memset(obstack_alloc(memory, size), 0, size);
}

void tree_error(struct tree *tree, const struct node *node, const char *fmt,
		...)
{
	struct config_source *source = tree->source;
	struct text cause;
	va_list args;

	if (tree_given_up(tree))
		return;
	if (++tree->errors > TREE_ERRORS_MAX) {
		buf_printf(&source->errors, "%s: more errors are not shown\n",
			   source->name);
		return;
	}
	va_start(args, fmt);
	vsnprintf(cause.s, sizeof(cause.s), fmt, args);
	va_end(args);
	buf_printf(&source->errors, "%s:%u:%u: %s\n", source->name, node->line,
		   node->column, textf("%s", cause.s).s);
}

static struct node node_at(yaml_mark_t mark)
{
	return (struct node){ .line = (uint32_t)mark.line + 1,
			      .column = (uint32_t)mark.column + 1,
			      .weight = 1 };
}

/* libyaml gives only a byte offset for a fault in the encoding. */
static struct node node_at_offset(const struct loader *l, size_t offset)
{
	size_t unit = l->parser.encoding == YAML_UTF8_ENCODING ? 1 : 2;
	size_t low = l->parser.encoding == YAML_UTF16BE_ENCODING;
	yaml_mark_t mark = {};

	for (size_t i = low; i < MIN(offset, l->len); i += unit) {
		if (l->text[i] == '\n') {
			mark.line++;
			mark.column = 0;
		} else if (unit == 2 || (l->text[i] & 0xc0) != 0x80) {
			mark.column++;
		}
	}
	return node_at(mark);
}

/* Text pasted from a web page has them. They join their line to the next, so the
 * parser may stumble only there. Moves @at to the last one that near.
 */
static bool find_no_break_space(const struct loader *l, struct node *at)
{
	size_t line = 1, found = 0;

	if (l->parser.encoding != YAML_UTF8_ENCODING)
		return false;
	for (size_t i = 1; i < l->len && line <= at->line; i++) {
		line += l->text[i - 1] == '\n';
		if (line + 1 >= at->line &&
		    !memcmp(l->text + i - 1, "\xc2\xa0", 2))
			found = i;
	}
	if (found)
		*at = node_at_offset(l, found - 1);
	return found;
}

static bool next_event(struct loader *l)
{
	const yaml_parser_t *p = &l->parser;
	struct node at;

	yaml_event_delete(&l->event);
	if (yaml_parser_parse(&l->parser, &l->event))
		return true;

	if (p->error == YAML_READER_ERROR) {
		at = node_at_offset(l, p->problem_offset);
		tree_error(l->tree, &at, "%s; save the file as UTF-8",
			   p->problem);
		return false;
	}
	at = node_at(p->problem_mark);
	if (p->error == YAML_SCANNER_ERROR && p->buffer.pointer[0] == '\t')
		tree_error(l->tree, &at, "a tab; YAML is indented with spaces");
	else if (find_no_break_space(l, &at))
		tree_error(l->tree, &at,
			   "a no-break space; YAML needs a plain one");
	else if (p->context)
		tree_error(l->tree, &at, "%s %s that starts on line %zu",
			   p->problem, p->context, p->context_mark.line + 1);
	else
		tree_error(l->tree, &at, "%s",
			   p->problem ? p->problem : "out of memory");
	return false;
}

static struct anchor *find_anchor(struct loader *l, const char *name)
{
	return hash_find(&l->anchors, name, strlen(name), struct anchor, hash);
}

static void set_anchor(struct loader *l, const char *name,
		       const struct node *node)
{
	struct anchor *anchor = find_anchor(l, name);

	if (!anchor) {
		anchor = obstack_alloc(&l->tree->memory, sizeof(*anchor));
		hash_add(&l->anchors, &anchor->hash, name, strlen(name));
	}
	anchor->node = node;
}

static const char *keep_text(struct loader *l, const yaml_char_t *text)
{
	if (!text)
		return NULL;
	return obstack_copy0(&l->tree->memory, text,
			     strlen((const char *)text));
}

static bool load_scalar(struct loader *l, struct node *node)
{
	const char *text = (const char *)l->event.data.scalar.value;
	bool plain = l->event.data.scalar.plain_implicit;
	size_t len = l->event.data.scalar.length;

	if (len > TREE_SCALAR_MAX) {
		tree_error(l->tree, node,
			   "this value is longer than the limit of %d bytes",
			   TREE_SCALAR_MAX);
		return false;
	}
	if (strlen(text) != len) {
		tree_error(l->tree, node, "this value holds a NUL character");
		return false;
	}
	node->kind = NODE_SCALAR;
	if (plain && (!len || !strcmp(text, "~") || !strcasecmp(text, "null")))
		node->kind = NODE_NULL;
	node->merge = plain && !strcmp(text, "<<");
	node->text = keep_text(l, l->event.data.scalar.value);
	return true;
}

static const struct node *load_node(struct loader *l, unsigned int depth);

static bool load_items(struct loader *l, struct node *node, unsigned int depth)
{
	size_t base = l->stack.len;
	const struct node *item;

	while (next_event(l)) {
		if (l->event.type == YAML_SEQUENCE_END_EVENT ||
		    l->event.type == YAML_MAPPING_END_EVENT) {
			if (node->count)
				node->items = obstack_copy(&l->tree->memory,
							   l->stack.data + base,
							   l->stack.len - base);
			l->stack.len = base;
			tree_tick(l->tree);
			return true;
		}
		item = load_node(l, depth + 1);
		if (!item)
			break;
		buf_put(&l->stack, &item, sizeof(const struct node *));
		node->count++;
		node->weight += item->weight;
		node->height = MAX(node->height, item->height + 1);
	}
	return false;
}

/* Counts @node, which stands at @at, against the limits. */
static bool within_limits(struct loader *l, const struct node *at,
			  const struct node *node, unsigned int depth)
{
	l->nodes += node->weight;
	if (depth + node->height > TREE_DEPTH_MAX)
		tree_error(l->tree, at,
			   "nested deeper than the limit of %d levels",
			   TREE_DEPTH_MAX);
	else if (l->nodes > TREE_NODES_MAX)
		tree_error(
			l->tree, at,
			"more than the limit of %d values, with aliases expanded",
			TREE_NODES_MAX);
	return !l->tree->errors;
}

static const struct node *load_alias(struct loader *l, const struct node *at,
				     unsigned int depth)
{
	const char *name = (const char *)l->event.data.alias.anchor;
	const struct anchor *anchor = find_anchor(l, name);

	if (!anchor) {
		tree_error(
			l->tree, at,
			"no complete anchor '&%.40s' comes before this alias",
			name);
		return NULL;
	}
	return within_limits(l, at, anchor->node, depth) ? anchor->node : NULL;
}

/* Loads the node that the current event starts. */
static const struct node *load_node(struct loader *l, unsigned int depth)
{
	struct node at = node_at(l->event.start_mark);
	const char *anchor;
	struct node *node;
	bool ok;

	if (l->event.type == YAML_ALIAS_EVENT)
		return load_alias(l, &at, depth);
	if (!within_limits(l, &at, &at, depth))
		return NULL;

	node = obstack_copy(&l->tree->memory, &at, sizeof(at));
	if (l->event.type == YAML_SCALAR_EVENT) {
		anchor = keep_text(l, l->event.data.scalar.anchor);
		ok = load_scalar(l, node);
	} else if (l->event.type == YAML_SEQUENCE_START_EVENT) {
		anchor = keep_text(l, l->event.data.sequence_start.anchor);
		node->kind = NODE_SEQUENCE;
		ok = load_items(l, node, depth);
	} else {
		anchor = keep_text(l, l->event.data.mapping_start.anchor);
		node->kind = NODE_MAPPING;
		ok = load_items(l, node, depth);
	}

	/* Only now, so that no node can hold itself. */
	if (ok && anchor)
		set_anchor(l, anchor, node);
	return ok ? node : NULL;
}

static bool load_stream(struct loader *l)
{
	struct node start = node_at((yaml_mark_t){});
	const struct node *root;

	while (next_event(l) && l->event.type != YAML_STREAM_END_EVENT) {
		if (l->event.type != YAML_DOCUMENT_START_EVENT)
			continue;
		root = next_event(l) ? load_node(l, 0) : NULL;
		if (!root)
			return false;
		if (root->kind == NODE_NULL)
			continue;
		if (l->tree->root) {
			tree_error(
				l->tree, root,
				"a second YAML document; there can be only one");
			return false;
		}
		l->tree->root = root;
	}
	if (!l->tree->errors && !l->tree->root)
		tree_error(l->tree, &start,
			   "the file is empty; it needs at least 'router-id'");
	return !l->tree->errors;
}

/* libyaml goes by the byte order mark alone. Without one, YAML tells UTF-16
 * by the zero byte in its first character.
 */
static void detect_encoding(struct loader *l)
{
	if (l->len >= 2 && !l->text[0] != !l->text[1])
		yaml_parser_set_encoding(&l->parser,
					 l->text[0] ? YAML_UTF16LE_ENCODING :
						      YAML_UTF16BE_ENCODING);
}

bool tree_load(struct tree *tree, struct config_source *source,
	       const uint8_t *text, size_t len)
{
	struct loader l = { .tree = tree, .text = text, .len = len };
	bool ok;

	*tree = (struct tree){ .source = source };
	memory_init(&tree->memory, len);
	if (!yaml_parser_initialize(&l.parser))
		abort();
	yaml_parser_set_input_string(&l.parser,
				     len ? text : (const uint8_t *)"", len);
	detect_encoding(&l);

	ok = load_stream(&l);

	hash_for_each(struct anchor, anchor, &l.anchors, hash)
		hash_del(&l.anchors, &anchor->hash);
	buf_free(&l.stack);
	yaml_event_delete(&l.event);
	yaml_parser_delete(&l.parser);
	return ok;
}

void tree_free(struct tree *tree)
{
	obstack_free(&tree->memory, NULL);
}

size_t node_list_count(const struct node *list)
{
	return list->kind == NODE_SEQUENCE ? list->count :
					     list->kind != NODE_NULL;
}

const struct node *node_list_item(const struct node *list, size_t index)
{
	return list->kind == NODE_SEQUENCE ? list->items[index] : list;
}

const struct node *node_value(const struct node *mapping, const char *key)
{
	const struct node *merged = NULL, *from, *value;

	if (mapping->kind != NODE_MAPPING)
		return mapping;

	for (size_t i = 0; i < mapping->count; i += 2) {
		const struct node *name = mapping->items[i];

		if (name->merge)
			merged = mapping->items[i + 1];
		else if (name->kind == NODE_SCALAR && node_is_key(name, key))
			return mapping->items[i + 1];
	}
	for (size_t i = 0; merged && i < node_list_count(merged); i++) {
		from = node_list_item(merged, i);
		value = node_value(from, key);
		if (value != from)
			return value;
	}
	return mapping;
}
