/* SPDX-License-Identifier: GPL-2.0 */
/* l2vpnctl asks the daemon for JSON, and prints it as it is or for people. */
#ifndef L2VPNCTL_H
#define L2VPNCTL_H

#include <jansson.h>
#include <stdio.h>

#include "lib/bytes.h"

/* Scripts rely on these. */
enum exit_status {
	EXIT_OK,
	EXIT_REFUSED, /* a bad file, a failed change, an unknown service */
	EXIT_USAGE,
	EXIT_NO_DAEMON,
	EXIT_FAULT, /* that ping or explain has found */
};

static inline const char *string_at(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

static inline long long number_at(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

/* client.c. These say what went wrong before they return NULL. */
FILE *client_send(const char *socket_path, json_t *request,
		  const struct buf *payload);
json_t *client_receive(FILE *stream);

/* circuit.c. Returns the circuit when it is up or has failed, and then deletes it if
 * it has. NULL if it has gone.
 */
json_t *circuit_await(const char *socket_path, json_t *added);

/* table.c */

/* How to show one field of each row. */
struct column {
	const char *title; /* NULL after the last */
	const char *key;
	/* Makes the cell from the whole row. NULL to show the field as it is. */
	void (*format)(const json_t *row, const char *key, struct buf *cell);
};

void format_value(const json_t *value, struct buf *cell);
void print_table(const struct column *columns, const json_t *rows);
/* Each field of an object on a line of its own. */
void print_fields(const json_t *object);

/* output.c. With @detailed, each row is shown in full. */
typedef void printer_fn(const json_t *result, bool detailed);
printer_fn print_summary, print_services, print_pws, print_macs, print_cleared,
	print_ldp, print_l2tp, print_bgp, print_config, print_plan,
	print_confirmed, print_event, print_pings, print_explanation,
	print_topology;
void format_reason(const json_t *row, const char *key, struct buf *cell);
void format_duration(const json_t *row, const char *key, struct buf *cell);
/* Those that are not zero, if there are any. */
void print_counters(const char *title, const json_t *counters);
void print_warnings(const json_t *result);

/* output_gvpn.c */
printer_fn print_circuits, print_added, print_released, print_ports, print_rsvp,
	print_ospf;

/* topology.c */
void print_dot(const json_t *rows);

/* schema.c */
json_t *config_schema(void);

#endif
