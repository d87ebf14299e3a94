// SPDX-License-Identifier: GPL-2.0
/* The daemon's answers, for people. */

#include "l2vpnctl/l2vpnctl.h"

void format_reason(const json_t *row, const char *key, struct buf *cell)
{
	format_value(json_object_get(row, key), cell);
	if (string_at(row, "detail"))
		buf_printf(cell, ": %s", string_at(row, "detail"));
}

static void format_pw_name(const json_t *row, const char *key, struct buf *cell)
{
	if (number_at(row, "fec") != 129 && !string_at(row, "taii") &&
	    !string_at(row, "saii")) {
		format_value(json_object_get(row, key), cell);
		return;
	}
	if (string_at(row, "agi"))
		buf_printf(cell, "%s/", string_at(row, "agi"));
	format_value(json_object_get(row, "saii"), cell);
	buf_u8(cell, '>');
	format_value(json_object_get(row, "taii"), cell);
}

/* An L2TP pseudowire has session IDs in place of labels. */
static void format_label(const json_t *row, const char *key, struct buf *cell)
{
	const json_t *session = json_object_get(row, "l2tp");

	format_value(json_is_object(session) ?
			     json_object_get(session,
					     !strcmp(key, "local_label") ?
						     "local_id" :
						     "remote_id") :
			     json_object_get(row, key),
		     cell);
}

static void format_control_word(const json_t *row, const char *key,
				struct buf *cell)
{
	const json_t *used = json_object_get(row, key);

	format_value(used, cell);
	if (!json_equal(used, json_object_get(row, "control_word_configured")))
		buf_printf(cell, " (wanted)");
}

void format_duration(const json_t *row, const char *key, struct buf *cell)
{
	long long seconds = number_at(row, key);

	if (!json_is_integer(json_object_get(row, key)))
		buf_u8(cell, '-');
	else if (seconds >= 86400)
		buf_printf(cell, "%lldd%02lldh", seconds / 86400,
			   seconds / 3600 % 24);
	else
		buf_printf(cell, "%02lld:%02lld:%02lld", seconds / 3600,
			   seconds / 60 % 60, seconds % 60);
}

static void format_adjacencies(const json_t *row, const char *key,
			       struct buf *cell)
{
	size_t index;
	json_t *adj;

	json_array_foreach(json_object_get(row, key), index, adj)
		buf_printf(cell, "%s%s", index ? "," : "",
			   string_at(adj, string_at(adj, "interface") ?
						  "interface" :
						  "type"));
	if (!cell->len)
		buf_u8(cell, '-');
}

static const struct column service_columns[] = {
	{ "SERVICE", "name", NULL },  { "TYPE", "type", NULL },
	{ "STATE", "state", NULL },   { "ATTACHMENTS", "attachments", NULL },
	{ "MTU", "mtu", NULL },	      { "DROPS", "drops", NULL },
	{ "REASON", "reason", NULL }, {},
};

static const struct column pw_columns[] = {
	{ "SERVICE", "service", NULL },
	{ "PEER", "peer", NULL },
	{ "ID", "pw_id", format_pw_name },
	{ "STATE", "state", NULL },
	{ "LOCAL", "local_label", format_label },
	{ "REMOTE", "remote_label", format_label },
	{ "CW", "control_word", format_control_word },
	{ "RX", "rx_packets", NULL },
	{ "TX", "tx_packets", NULL },
	{ "REASON", "reason", format_reason },
	{},
};

static const struct column mac_columns[] = {
	{ "SERVICE", "service", NULL },
	{ "MAC", "mac", NULL },
	{ "ATTACHMENT", "attachment", NULL },
	{ "PEER", "peer", NULL },
	{ "ORIGIN", "origin", NULL },
	{ "AGE", "age", NULL },
	{ "LABEL", "label", NULL },
	{ "ADDRESSES", "addresses", NULL },
	{},
};

static const struct column neighbor_columns[] = {
	{ "NEIGHBOR", "lsr_id", NULL },
	{ "ADDRESS", "address", NULL },
	{ "STATE", "state", NULL },
	{ "ROLE", "role", NULL },
	{ "UPTIME", "uptime", format_duration },
	{ "HELLOS", "adjacencies", format_adjacencies },
	{ "MD5", "md5", NULL },
	{ "PREFIXES", "prefix_labels", NULL },
	{ "PWS", "pw_labels", NULL },
	{ "DETAIL", "detail", NULL },
	{},
};

static const struct column transit_columns[] = {
	{ "TRANSIT TO", "host", NULL },
	{ "LABEL", "label", NULL },
	{},
};

static const struct column bgp_neighbor_columns[] = {
	{ "NEIGHBOR", "address", NULL },
	{ "AS", "as", NULL },
	{ "STATE", "state", NULL },
	{ "UPTIME", "uptime", format_duration },
	{ "CLIENT", "client", NULL },
	{ "MD5", "md5", NULL },
	{ "RECEIVED", "received", NULL },
	{ "SENT", "sent", NULL },
	{ "DETAIL", "detail", NULL },
	{},
};

static void format_route(const json_t *row, const char *key, struct buf *cell)
{
	long long offset = number_at(row, "block_offset");

	if (string_at(row, "ppi"))
		buf_printf(cell, "%s %s at %s", string_at(row, "type"),
			   string_at(row, "cpi"), string_at(row, "ppi"));
	else
		buf_printf(cell, "%s:%s", string_at(row, key),
			   string_at(row, "id"));
	if (json_is_integer(json_object_get(row, "label_base")))
		buf_printf(cell, " for %lld-%lld at %lld", offset,
			   offset + number_at(row, "block_size") - 1,
			   number_at(row, "label_base"));
}

static const struct column route_columns[] = {
	{ "ROUTE", "distinguisher", format_route },
	{ "NEXT HOP", "next_hop", NULL },
	{ "FROM", "from", NULL },
	{ "AS PATH", "as_path", NULL },
	{ "BEST", "best", NULL },
	{ "TARGETS", "targets", NULL },
	{ "SERVICES", "services", NULL },
	{ "NOT IMPORTED", "reason", NULL },
	{},
};

void print_counters(const char *title, const json_t *counters)
{
	struct buf text = {};

	format_value(counters, &text);
	if (strcmp(buf_string(&text), "-") != 0)
		printf("%s%s\n", title, buf_string(&text));
	buf_free(&text);
}

void print_warnings(const json_t *result)
{
	json_t *warning;
	size_t index;

	json_array_foreach(json_object_get(result, "warnings"), index, warning)
		printf("warning: %s\n", json_string_value(warning));
}

static void print_in_full(const json_t *rows)
{
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row) {
		if (index)
			putchar('\n');
		print_fields(row);
	}
}

void print_services(const json_t *rows, bool detailed)
{
	json_t *row, *warning;
	size_t index, at;

	if (detailed) {
		print_in_full(rows);
		return;
	}
	print_table(service_columns, rows);
	json_array_foreach(rows, index, row) {
		json_array_foreach(json_object_get(row, "warnings"), at,
				   warning)
			printf("warning: %s: %s\n", string_at(row, "name"),
			       json_string_value(warning));
		print_counters(textf("alarms: %s: ", string_at(row, "name")).s,
			       json_object_get(row, "alarms"));
	}
}

void print_macs(const json_t *rows, bool detailed)
{
	print_table(mac_columns, rows);
}

void print_cleared(const json_t *rows, bool detailed)
{
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row)
		printf("cleared %s\n", string_at(row, "service"));
	if (!json_array_size(rows))
		puts("nothing to clear: only a vpls or an ipls has a MAC table");
}

void print_pws(const json_t *rows, bool detailed)
{
	size_t index;
	json_t *row;

	if (detailed) {
		print_in_full(rows);
		return;
	}
	print_table(pw_columns, rows);
	json_array_foreach(rows, index, row)
		if (string_at(row, "warning"))
			printf("warning: %s: %s\n", string_at(row, "service"),
			       string_at(row, "warning"));
}

void print_ldp(const json_t *result, bool detailed)
{
	const json_t *transit = json_object_get(result, "transit");

	print_table(neighbor_columns, json_object_get(result, "neighbors"));
	if (json_array_size(transit)) {
		putchar('\n');
		print_table(transit_columns, transit);
	}
	print_counters("\nrejected: ", json_object_get(result, "rejected"));
	print_warnings(result);
}

void print_l2tp(const json_t *result, bool detailed)
{
	static const struct column columns[] = {
		{ "NEIGHBOR", "address", NULL },
		{ "NAME", "host_name", NULL },
		{ "STATE", "state", NULL },
		{ "OVER", "encapsulation", NULL },
		{ "UPTIME", "uptime", format_duration },
		{ "SECRET", "authenticated", NULL },
		{ "SESSIONS", "sessions", NULL },
		{ "RESENT", "retransmissions", NULL },
		{ "DETAIL", "detail", NULL },
		{},
	};

	print_table(columns, json_object_get(result, "neighbors"));
	print_counters("\nrejected: ", json_object_get(result, "rejected"));
}

void print_bgp(const json_t *result, bool detailed)
{
	const json_t *routes = json_object_get(result, "routes");

	print_table(bgp_neighbor_columns, json_object_get(result, "neighbors"));
	if (json_array_size(routes)) {
		putchar('\n');
		print_table(route_columns, routes);
	}
	print_counters("\nrejected: ", json_object_get(result, "rejected"));
}

void print_summary(const json_t *result, bool detailed)
{
	const json_t *down = json_object_get(result, "down");
	long long more = number_at(result, "pws") -
			 number_at(result, "pws_up") -
			 (long long)json_array_size(down);
	size_t index;
	json_t *pw;

	printf("router-id    %s\n", string_at(result, "router_id"));
	printf("module       %s\n", string_at(result, "module"));
	printf("LDP          %lld of %lld neighbors operational\n",
	       number_at(result, "ldp_operational"),
	       number_at(result, "ldp_neighbors"));
	if (number_at(result, "l2tp_neighbors"))
		printf("L2TP         %lld of %lld neighbors established\n",
		       number_at(result, "l2tp_established"),
		       number_at(result, "l2tp_neighbors"));
	if (number_at(result, "bgp_neighbors"))
		printf("BGP          %lld of %lld neighbors established\n",
		       number_at(result, "bgp_established"),
		       number_at(result, "bgp_neighbors"));
	if (number_at(result, "circuits"))
		printf("circuits     %lld of %lld up\n",
		       number_at(result, "circuits_up"),
		       number_at(result, "circuits"));
	printf("pseudowires  %lld of %lld up\n", number_at(result, "pws_up"),
	       number_at(result, "pws"));
	json_array_foreach(down, index, pw) {
		const char *peer = string_at(pw, "peer");

		printf("  %s%s%s: %s: %s\n", string_at(pw, "service"),
		       peer ? " to " : "", peer ?: "", string_at(pw, "reason"),
		       string_at(pw, "detail"));
	}
	if (more)
		printf("  and %lld more; see 'l2vpnctl show pw'\n", more);
	print_counters("drops        ", json_object_get(result, "drops"));
	if (json_is_true(json_object_get(result, "recovering")))
		puts("recovering   the peers have yet to confirm what the last run left");
	if (json_is_true(json_object_get(result, "unconfirmed")))
		puts("warning: the last change will be reverted without 'l2vpnctl confirm'");
	print_warnings(result);
}

void print_config(const json_t *result, bool detailed)
{
	fputs(string_at(result, "yaml"), stdout);
}

void print_plan(const json_t *result, bool detailed)
{
	const json_t *changes = json_object_get(result, "changes");
	size_t index;
	json_t *change;

	json_array_foreach(changes, index, change) {
		const char *service = string_at(change, "service"),
			   *keys = string_at(change, "keys");

		printf("%s%s%s%s%s\n", string_at(change, "action"),
		       service ? " service " : " ", service ? service : "",
		       service && keys ? ": " : "", keys ? keys : "");
	}
	if (!json_array_size(changes))
		puts("no changes");
	else if (json_is_false(json_object_get(result, "applied")))
		puts("dry run: nothing was changed");
	if (number_at(result, "confirm_within"))
		printf("run 'l2vpnctl confirm' within %lld seconds, or this is reverted\n",
		       number_at(result, "confirm_within"));
}

void print_confirmed(const json_t *result, bool detailed)
{
	puts("confirmed");
}

void print_event(const json_t *event, bool detailed)
{
	static const char *const words[] = { "event", "service", "peer",
					     "state" };

	fputs(string_at(event, "time"), stdout);
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (string_at(event, words[i]))
			printf(" %s", string_at(event, words[i]));
	if (string_at(event, "reason"))
		printf(": %s", string_at(event, "reason"));
	if (string_at(event, "detail"))
		printf(": %s", string_at(event, "detail"));
	putchar('\n');
}

static void format_milliseconds(const json_t *row, const char *key,
				struct buf *cell)
{
	if (json_is_integer(json_object_get(row, key)))
		buf_printf(cell, "%.3f", (double)number_at(row, key) / 1000);
	else
		buf_u8(cell, '-');
}

void print_pings(const json_t *rows, bool detailed)
{
	static const struct column columns[] = {
		{ "PEER", "peer", NULL },
		{ "METHOD", "method", NULL },
		{ "SENT", "sent", NULL },
		{ "RECEIVED", "received", NULL },
		{ "MIN MS", "min_us", format_milliseconds },
		{ "MEAN MS", "mean_us", format_milliseconds },
		{ "MAX MS", "max_us", format_milliseconds },
		{ "PROBLEM", "problem", NULL },
		{},
	};

	print_table(columns, rows);
}

void print_explanation(const json_t *rows, bool detailed)
{
	json_t *row, *step;
	size_t index, at;

	json_array_foreach(rows, index, row) {
		printf("%s%s%s%s\n", index ? "\n" : "",
		       string_at(row, "service"),
		       string_at(row, "peer") ? " to " : "",
		       string_at(row, "peer") ?: "");
		json_array_foreach(json_object_get(row, "steps"), at, step)
			printf("  %-5s  %-9s  %s\n",
			       json_is_true(json_object_get(step, "ok")) ?
				       "ok" :
				       "FAULT",
			       string_at(step, "step"),
			       string_at(step, "detail") ?: "");
		if (string_at(row, "warning"))
			printf("warning: %s\n", string_at(row, "warning"));
		if (string_at(row, "reason"))
			printf("%s: %s\n", string_at(row, "reason"),
			       string_at(row, "remedy"));
	}
}

static void format_peers(const json_t *row, const char *key, struct buf *cell)
{
	size_t index;
	json_t *pw;

	json_array_foreach(json_object_get(row, key), index, pw) {
		buf_printf(cell, "%s%s", index ? "," : "",
			   string_at(pw, "peer") ?: "none");
		if (string_at(pw, "reason"))
			buf_printf(cell, "(%s)", string_at(pw, "state"));
	}
	if (!cell->len)
		buf_u8(cell, '-');
}

void print_topology(const json_t *rows, bool detailed)
{
	static const struct column columns[] = {
		{ "SERVICE", "name", NULL },
		{ "TYPE", "type", NULL },
		{ "ATTACHMENTS", "attachments", NULL },
		{ "PEERS", "pws", format_peers },
		{},
	};

	print_table(columns, rows);
}
