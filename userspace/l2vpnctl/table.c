// SPDX-License-Identifier: GPL-2.0
/* Aligned text from JSON. */

#include "l2vpnctl/l2vpnctl.h"

#define COLUMNS_MAX 16
#define GAP 2

/* Of an object, the fields that are not zero or empty. */
static void format_object(const json_t *object, struct buf *cell)
{
	size_t start = cell->len;
	const char *key;
	json_t *value;

	json_object_foreach((json_t *)object, key, value) {
		if ((json_is_integer(value) && !json_integer_value(value)) ||
		    (json_is_array(value) && !json_array_size(value)) ||
		    json_is_null(value))
			continue;
		buf_printf(cell, "%s%s=", cell->len > start ? " " : "", key);
		format_value(value, cell);
	}
}

void format_value(const json_t *value, struct buf *cell)
{
	size_t start = cell->len, index;
	json_t *item;

	if (json_is_string(value))
		buf_printf(cell, "%s", json_string_value(value));
	else if (json_is_integer(value))
		buf_printf(cell, "%" JSON_INTEGER_FORMAT,
			   json_integer_value(value));
	else if (json_is_boolean(value))
		buf_printf(cell, "%s", json_is_true(value) ? "yes" : "no");
	else if (json_is_object(value))
		format_object(value, cell);

	json_array_foreach(value, index, item) {
		buf_printf(cell, "%s",
			   !index		? "" :
			   json_is_object(item) ? "; " :
						  ",");
		format_value(item, cell);
	}
	if (cell->len == start)
		buf_u8(cell, '-');
}

/* A NULL @row gives the title. */
static const char *make_cell(const struct column *column, const json_t *row,
			     struct buf *cell)
{
	cell->len = 0;
	if (!row)
		return column->title;
	if (column->format)
		column->format(row, column->key, cell);
	else
		format_value(json_object_get(row, column->key), cell);
	return buf_string(cell);
}

/* In characters, and not in bytes. */
static int width_of(const char *text)
{
	int width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

void print_table(const struct column *columns, const json_t *rows)
{
	size_t count = json_array_size(rows);
	int widths[COLUMNS_MAX] = {};
	struct buf cell = {};

	/* Line 0 has the titles. */
	for (size_t line = 0; line <= count; line++) {
		for (size_t i = 0; columns[i].title; i++) {
			int width = width_of(make_cell(
				&columns[i], json_array_get(rows, line - 1),
				&cell));

			widths[i] = MAX(widths[i], width);
		}
	}
	for (size_t line = 0; line <= count; line++) {
		for (size_t i = 0; columns[i].title; i++) {
			const char *text = make_cell(
				&columns[i], json_array_get(rows, line - 1),
				&cell);

			printf("%s%*s", text,
			       columns[i + 1].title ?
				       widths[i] - width_of(text) + GAP :
				       0,
			       "");
		}
		putchar('\n');
	}
	buf_free(&cell);
}

void print_fields(const json_t *object)
{
	struct buf cell = {};
	const char *key;
	json_t *value;
	int width = 0;

	json_object_foreach((json_t *)object, key, value)
		width = MAX(width, width_of(key));
	json_object_foreach((json_t *)object, key, value) {
		cell.len = 0;
		format_value(value, &cell);
		printf("%-*s%s\n", width + GAP, key, buf_string(&cell));
	}
	buf_free(&cell);
}
