// SPDX-License-Identifier: GPL-2.0
/* Waiting for the network's answer to "circuit add". */

#include <unistd.h>

#include "l2vpnctl/l2vpnctl.h"

#define POLL_MICROSECONDS 50000

/* Returns the result, or NULL. */
static json_t *query(const char *socket_path, const char *command,
		     const json_t *circuit)
{
	json_t *request = json_pack("{s:s, s:s, s:s}", "command", command,
				    "service", string_at(circuit, "service"),
				    "to", string_at(circuit, "name"));
	FILE *stream = client_send(socket_path, request, &(struct buf){});
	json_t *reply = stream ? client_receive(stream) : NULL;
	json_t *result = json_incref(json_object_get(reply, "result"));

	if (stream)
		fclose(stream);
	json_decref(reply);
	json_decref(request);
	return result;
}

static bool is_pending(const json_t *circuit)
{
	return !strcmp(string_at(circuit, "reason") ?: "", "signaling");
}

/* The daemon gives up on a request that gets no answer, so this ends. */
json_t *circuit_await(const char *socket_path, json_t *added)
{
	json_t *circuit = json_incref(added);

	while (is_pending(circuit)) {
		json_t *rows, *row;
		size_t index;

		usleep(POLL_MICROSECONDS);
		rows = query(socket_path, "show circuits", added);
		json_decref(circuit);
		circuit = NULL;
		json_array_foreach(rows, index, row)
			if (json_equal(json_object_get(row, "name"),
				       json_object_get(added, "name")))
				circuit = json_incref(row);
		json_decref(rows);
	}
	if (string_at(circuit, "reason"))
		json_decref(query(socket_path, "circuit del", added));
	return circuit;
}
