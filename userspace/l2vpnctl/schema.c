// SPDX-License-Identifier: GPL-2.0
/* The configuration's keys as a JSON Schema, for editors. It knows the usual
 * spelling of each, and none of the rules that span keys.
 */

#include "config/schema.h"
#include "l2vpnctl/l2vpnctl.h"

static json_t *of_record(const struct record_type *type);

static json_t *word_value(const char *word)
{
	uint32_t number;

	if (!strcmp(word, "true") || !strcmp(word, "false"))
		return json_boolean(word[0] == 't');
	return parse_u32(word, &number) ? json_integer(number) :
					  json_string(word);
}

static json_t *of_number(const struct key *key)
{
	json_t *range = key->max ?
				json_pack("{s:s, s:I, s:I}", "type", "integer",
					  "minimum", (json_int_t)key->min,
					  "maximum", (json_int_t)key->max) :
				NULL;
	json_t *words;

	if (!key->words)
		return range;
	words = json_array();
	for (const struct word *word = key->words; word->name; word++)
		json_array_append_new(words, word_value(word->name));
	return range ? json_pack("{s:[o, {s:o}]}", "anyOf", range, "enum",
				 words) :
		       json_pack("{s:o}", "enum", words);
}

static json_t *of_item(const struct key *key)
{
	if (key->record)
		return of_record(key->record);
	if (!key->type)
		return json_object();
	if (key->type == &number_type)
		return of_number(key);
	if (key->type == &bool_type)
		return json_pack("{s:s}", "type", "boolean");
	/* YAML takes some unquoted text for a number. */
	if (key->type == &aii_type || key->type == &agi_type)
		return json_pack("{s:[s, s, s]}", "type", "string", "number",
				 "null");
	return json_pack("{s:[s, s]}", "type", "string", "number");
}

static json_t *of_key(const struct key *key)
{
	json_t *schema = of_item(key);

	/* A list may be written as its only item. */
	if (key->list)
		schema = json_pack("{s:[{s:[s, s], s:O}, o]}", "anyOf", "type",
				   "array", "null", "items", schema, schema);
	if (key->fallback)
		json_object_set_new(schema, "default",
				    word_value(key->fallback));
	return schema;
}

static json_t *of_record(const struct record_type *type)
{
	json_t *properties = json_pack("{s:{}}", "<<"),
	       *required = json_array();
	json_t *schema;

	for (const struct key *key = type->keys; key->name; key++) {
		json_object_set_new(properties, key->name, of_key(key));
		if (key->required)
			json_array_append_new(required, json_string(key->name));
	}
	/* A merge may bring what is required. */
	schema = json_pack("{s:[s, s], s:o, s:b, s:{s:[s]}, s:{s:o}}", "type",
			   "object", "null", "properties", properties,
			   "additionalProperties", false, "if", "required",
			   "<<", "else", "required", required);
	return type->shorthand ? json_pack("{s:[o, o]}", "anyOf", schema,
					   of_item(type->keys)) :
				 schema;
}

json_t *config_schema(void)
{
	json_t *schema = json_pack("{s:s, s:s}", "$schema",
				   "http://json-schema.org/draft-07/schema#",
				   "title", "The configuration of l2vpnd");

	json_object_update_new(schema, of_record(&config_record));
	return schema;
}
