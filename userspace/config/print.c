// SPDX-License-Identifier: GPL-2.0
/* From a struct config back to YAML. */

#include <yaml.h>

#include "config/schema.h"

struct printer {
	yaml_emitter_t emitter;
	yaml_event_t event;
	struct buf text;
};

static int write_out(void *out, unsigned char *bytes, size_t len)
{
	buf_put(out, bytes, len);
	return 1;
}

/* Takes the result of making the event. Only lack of memory can fail. */
static void emit(struct printer *p, int made)
{
	if (!made || !yaml_emitter_emit(&p->emitter, &p->event))
		abort();
}

static void print_text(struct printer *p, const char *text)
{
	bool plain = strcmp(text, "~") != 0 && strcasecmp(text, "null") != 0;

	emit(p, yaml_scalar_event_initialize(
			&p->event, NULL, NULL, (const yaml_char_t *)text, -1,
			plain, true, YAML_ANY_SCALAR_STYLE));
}

static const char *format(struct printer *p, const struct key *key,
			  const void *value)
{
	p->text.len = 0;
	key->type->format(key, value, &p->text);
	return buf_string(&p->text);
}

static size_t count_shown(struct printer *p, const struct record_type *type,
			  const void *record);

static bool is_shown(struct printer *p, const struct key *key,
		     const void *record)
{
	struct array value = key_items(key, record);
	const char *text;

	if (key->list)
		return value.count;
	if (key->record)
		return count_shown(p, key->record, value.items);
	if (!key->type)
		return false;
	/* A secret that came from a file: the next key names that file. */
	if (key->type->secret && is_shown(p, key + 1, record))
		return false;
	text = format(p, key, value.items);
	return text[0] && (!key->fallback || strcmp(text, key->fallback) != 0);
}

static size_t count_shown(struct printer *p, const struct record_type *type,
			  const void *record)
{
	size_t count = 0;

	for (const struct key *key = type->keys; key->name; key++)
		count += is_shown(p, key, record);
	return count;
}

static void print_record(struct printer *p, const struct record_type *type,
			 const void *record);

static void print_key(struct printer *p, const struct key *key,
		      const void *record)
{
	bool brief = !key->record || key->record->shorthand;
	struct array value = key_items(key, record);

	if (key->list)
		emit(p, yaml_sequence_start_event_initialize(
				&p->event, NULL, NULL, true,
				brief && value.count < 3 ?
					YAML_FLOW_SEQUENCE_STYLE :
					YAML_BLOCK_SEQUENCE_STYLE));
	for (size_t i = 0; i < value.count; i++) {
		const char *item = value.items + i * key_item_size(key);

		if (key->record)
			print_record(p, key->record, item);
		else
			print_text(p, format(p, key, item));
	}
	if (key->list)
		emit(p, yaml_sequence_end_event_initialize(&p->event));
}

static void print_record(struct printer *p, const struct record_type *type,
			 const void *record)
{
	if (type->shorthand && count_shown(p, type, record) == 1 &&
	    is_shown(p, type->keys, record)) {
		print_key(p, type->keys, record);
		return;
	}

	emit(p, yaml_mapping_start_event_initialize(
			&p->event, NULL, NULL, true,
			type->shorthand ? YAML_FLOW_MAPPING_STYLE :
					  YAML_BLOCK_MAPPING_STYLE));
	for (const struct key *key = type->keys; key->name; key++) {
		if (is_shown(p, key, record)) {
			print_text(p, key->name);
			print_key(p, key, record);
		}
	}
	emit(p, yaml_mapping_end_event_initialize(&p->event));
}

void config_print(const struct config *config, struct buf *out)
{
	struct printer p = {};

	if (!yaml_emitter_initialize(&p.emitter))
		abort();
	yaml_emitter_set_output(&p.emitter, write_out, out);
	yaml_emitter_set_unicode(&p.emitter, true);
	yaml_emitter_set_width(&p.emitter, -1);

	emit(&p,
	     yaml_stream_start_event_initialize(&p.event, YAML_UTF8_ENCODING));
	emit(&p, yaml_document_start_event_initialize(&p.event, NULL, NULL,
						      NULL, true));
	print_record(&p, &config_record, config);
	emit(&p, yaml_document_end_event_initialize(&p.event, true));
	emit(&p, yaml_stream_end_event_initialize(&p.event));

	yaml_emitter_delete(&p.emitter);
	buf_free(&p.text);
}
