/* SPDX-License-Identifier: GPL-2.0 */
/* For the views: our values as JSON. */
#ifndef L2VPND_JSON_H
#define L2VPND_JSON_H

#include <jansson.h>

#include "lib/label.h"
#include "lib/port_id.h"

static inline void set(json_t *object, const char *key, json_t *value)
{
	json_object_set_new(object, key, value ? value : json_null());
}

/* These give NULL, for null, where there is nothing to say. */
static inline json_t *text_value(const char *text)
{
	return text && text[0] ?
		       json_string(text_printable(text, strlen(text)).s) :
		       NULL;
}

static inline json_t *addr_value(const struct addr *addr)
{
	return addr->family ? json_string(addr_text(addr).s) : NULL;
}

static inline json_t *number(uint64_t value)
{
	return json_integer((json_int_t)value);
}

static inline json_t *number_if(bool known, uint64_t value)
{
	return known ? number(value) : NULL;
}

static inline json_t *port_id_value(const struct port_id *id)
{
	return port_id_is_set(id) ? json_string(port_id_text(id).s) : NULL;
}

static inline json_t *label_value(uint32_t label)
{
	return number_if(label != LABEL_NONE, label);
}

/* In bits. */
static inline json_t *bandwidth_value(uint64_t rate)
{
	return number(8 * rate);
}

static inline void add_counter(void *object, const char *name, uint64_t count)
{
	set(object, name, number(count));
}

#endif
