// SPDX-License-Identifier: GPL-2.0

#include "lib/port_id.h"

int port_id_compare(const struct port_id *a, const struct port_id *b)
{
	return addr_compare(&a->addr, &b->addr) ?:
		       (a->index > b->index) - (a->index < b->index);
}

bool port_id_parse(struct port_id *id, const char *text)
{
	const char *at = strchr(text, '@');

	*id = (struct port_id){};
	if (at && (!parse_u32(text_printable(text, (size_t)(at - text)).s,
			      &id->index) ||
		   !id->index || id->index == PORT_INDEX_GVSI))
		return false;
	return addr_parse(&id->addr, at ? at + 1 : text) &&
	       addr_is_routable(&id->addr);
}

struct text port_id_text(const struct port_id *id)
{
	return id->index ? textf("%u@%s", id->index, addr_text(&id->addr).s) :
			   addr_text(&id->addr);
}
