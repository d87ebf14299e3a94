// SPDX-License-Identifier: GPL-2.0
/* The daemon's answers about generalized VPNs, for people. */

#include "l2vpnctl/l2vpnctl.h"
#include "lib/bandwidth.h"

static void format_bandwidth(const json_t *row, const char *key,
			     struct buf *cell)
{
	if (json_is_integer(json_object_get(row, key)))
		buf_printf(cell, "%s",
			   bandwidth_text((uint64_t)number_at(row, key) / 8).s);
	else
		buf_u8(cell, '-');
}

static void format_channel(const json_t *row, const char *key, struct buf *cell)
{
	long long number = number_at(row, "vlan") ?:
						    number_at(row, "local_label");

	format_value(json_object_get(row, key), cell);
	if (number)
		buf_printf(cell, " %lld", number);
}

void print_circuits(const json_t *rows, bool detailed)
{
	static const struct column columns[] = {
		{ "SERVICE", "service", NULL },
		{ "CIRCUIT", "name", NULL },
		{ "FROM", "from", NULL },
		{ "TO", "to", NULL },
		{ "STATE", "state", NULL },
		{ "PORT", "port", NULL },
		{ "CHANNEL", "channel", format_channel },
		{ "BANDWIDTH", "bandwidth", format_bandwidth },
		{ "UPTIME", "age", format_duration },
		{ "REASON", "reason", format_reason },
		{},
	};

	print_table(columns, rows);
}

void print_added(const json_t *row, bool detailed)
{
	json_t *rows = json_pack("[O]", row);

	print_circuits(rows, false);
	json_decref(rows);
}

void print_released(const json_t *row, bool detailed)
{
	printf("released %s\n", string_at(row, "name"));
}

void print_ports(const json_t *rows, bool detailed)
{
	static const struct column columns[] = {
		{ "SERVICE", "service", NULL },
		{ "CPI", "cpi", NULL },
		{ "PPI", "ppi", NULL },
		{ "PORT", "port", NULL },
		{ "STATE", "state", NULL },
		{ "CHANNEL", "channel", NULL },
		{ "FREE", "free", format_bandwidth },
		{ "CIRCUITS", "circuits", NULL },
		{ "IMPORTED BY", "imported_by", NULL },
		{ "REASON", "reason", format_reason },
		{},
	};

	print_table(columns, rows);
}

static void print_more(const struct column *columns, const json_t *rows)
{
	if (!json_array_size(rows))
		return;
	putchar('\n');
	print_table(columns, rows);
}

void print_rsvp(const json_t *result, bool detailed)
{
	static const struct column neighbors[] = {
		{ "NEIGHBOR", "address", NULL },
		{ "INTERFACE", "interface", NULL },
		{ "SERVICE", "service", NULL },
		{ "HELLOS", "hellos", NULL },
		{ "INBOUND", "inbound", NULL },
		{ "OUTBOUND", "outbound", NULL },
		{ "REFUSALS", "refusals", NULL },
		{},
	};
	static const struct column transit[] = {
		{ "TRANSIT FROM", "sender", NULL },
		{ "TO", "endpoint", NULL },
		{ "STATE", "state", NULL },
		{ "BANDWIDTH", "bandwidth", format_bandwidth },
		{ "PREVIOUS HOP", "previous_hop", NULL },
		{ "IN", "in_label", NULL },
		{ "NEXT HOP", "next_hop", NULL },
		{ "OUT", "out_label", NULL },
		{},
	};
	static const struct column trunks[] = {
		{ "TRUNK", "id", NULL },
		{ "SERVICE", "service", NULL },
		{ "PEER", "peer", NULL },
		{ "ORIGIN", "origin", NULL },
		{ "STATE", "state", NULL },
		{ "BANDWIDTH", "bandwidth", format_bandwidth },
		{ "RESERVED", "reserved", format_bandwidth },
		{ "CIRCUITS", "circuits", NULL },
		{ "DETAIL", "detail", NULL },
		{},
	};

	print_table(neighbors, json_object_get(result, "neighbors"));
	print_more(transit, json_object_get(result, "transit"));
	print_more(trunks, json_object_get(result, "trunks"));
	print_counters("\nrejected: ", json_object_get(result, "rejected"));
	print_warnings(result);
}

void print_ospf(const json_t *rows, bool detailed)
{
	static const struct column neighbors[] = {
		{ "NEIGHBOR", "address", NULL },
		{ "KIND", "kind", NULL },
		{ "INTERFACE", "interface", NULL },
		{ "ROUTER ID", "router_id", NULL },
		{ "STATE", "state", NULL },
		{ "DETAIL", "detail", NULL },
		{},
	};
	static const struct column database[] = {
		{ "LSA", "id", NULL },
		{ "TYPE", "type", NULL },
		{ "ROUTER", "router", NULL },
		{ "SEQUENCE", "sequence", NULL },
		{ "AGE", "age", NULL },
		{ "LENGTH", "length", NULL },
		{},
	};
	size_t index;
	json_t *row;

	if (!json_array_size(rows))
		puts("no OSPF: only a provider's gvpxc has it");
	json_array_foreach(rows, index, row) {
		printf("%s%s: router ID %s, %zu LSAs%s\n", index ? "\n" : "",
		       string_at(row, "service"), string_at(row, "router_id"),
		       json_array_size(json_object_get(row, "database")),
		       json_is_true(json_object_get(row, "leads")) ?
			       "; this edge speaks for the node" :
			       "");
		print_table(neighbors, json_object_get(row, "neighbors"));
		if (detailed)
			print_more(database, json_object_get(row, "database"));
		if (string_at(row, "detail"))
			printf("warning: %s\n", string_at(row, "detail"));
		if (number_at(row, "overflows"))
			printf("warning: %lld LSAs were beyond 'lsa-limit'\n",
			       number_at(row, "overflows"));
	}
}
