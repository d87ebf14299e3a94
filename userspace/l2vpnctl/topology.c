// SPDX-License-Identifier: GPL-2.0
/* The services as a picture, for Graphviz. */

#include "l2vpnctl/l2vpnctl.h"

static const char *color_of(const json_t *object)
{
	const char *state = string_at(object, "state");

	if (!strcmp(state, "up"))
		return "darkgreen";
	return strcmp(state, "standby") != 0 ? "red3" : "gray50";
}

/* Inside quotes. */
static void print_escaped(const char *text)
{
	for (; *text; text++) {
		if (*text == '"' || *text == '\\')
			putchar('\\');
		putchar(*text);
	}
}

/* Nodes are numbered, so that no name can be taken for another. */
static size_t peer_node(json_t *peers, const char *address)
{
	json_t *known = json_object_get(peers, address);
	size_t number = json_object_size(peers);

	if (known)
		return (size_t)json_integer_value(known);
	json_object_set_new(peers, address, json_integer((json_int_t)number));
	printf("\tp%zu [shape=box3d, label=\"%s\"];\n", number, address);
	return number;
}

static void print_service(const json_t *row, size_t number)
{
	json_t *attachment;
	size_t index;

	printf("\t\ts%zu [shape=box, style=rounded, color=%s, label=\"", number,
	       color_of(row));
	print_escaped(string_at(row, "name"));
	printf("\\n%s\"];\n", string_at(row, "type"));
	json_array_foreach(json_object_get(row, "attachments"), index,
			   attachment) {
		printf("\t\ta%zu_%zu [shape=plaintext, label=\"", number,
		       index);
		print_escaped(json_string_value(attachment));
		printf("\"];\n\t\ta%zu_%zu -- s%zu;\n", number, index, number);
	}
}

static void print_wires(const json_t *row, size_t number, json_t *peers)
{
	size_t index, node;
	json_t *pw;

	json_array_foreach(json_object_get(row, "pws"), index, pw) {
		const char *reason = string_at(pw, "reason");

		node = peer_node(peers, string_at(pw, "peer") ?: "no peer");
		printf("\ts%zu -- p%zu [color=%s, fontcolor=%s, style=%s, label=\"%s\"];\n",
		       number, node, color_of(pw), color_of(pw),
		       reason ? "dashed" : "solid", reason ?: "");
	}
}

void print_dot(const json_t *rows)
{
	json_t *row, *peers = json_object();
	size_t index;

	puts("graph l2vpn {\n\trankdir=LR;\n\tgraph [fontname=sans];\n\tnode [fontname=sans];\n\tedge [fontname=sans, fontsize=11];");
	printf("\tsubgraph cluster {\n\t\tlabel=\"%s\";\n",
	       string_at(json_array_get(rows, 0), "router_id") ?: "");
	json_array_foreach(rows, index, row)
		print_service(row, index);
	puts("\t}");
	json_array_foreach(rows, index, row)
		print_wires(row, index, peers);
	puts("}");
	json_decref(peers);
}
