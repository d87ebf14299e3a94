/* SPDX-License-Identifier: GPL-2.0 */
/* The private protocol between l2vpnctl and l2vpnd, on a Unix stream socket.
 *
 * The client sends one JSON object on a line: "command", its arguments, and
 * "size", the number of raw bytes that follow. The daemon answers with one
 * line, {"result": ...} or {"error": "..."}, and closes. For "monitor" it goes
 * on with a line for each event.
 */
#ifndef L2VPN_CONTROL_H
#define L2VPN_CONTROL_H

#include <sys/socket.h>
#include <sys/un.h>

#include "lib/util.h"

#define CONTROL_DIRECTORY "/run/l2vpnd"
#define CONTROL_SOCKET CONTROL_DIRECTORY "/l2vpnd.sock"

/* The longest wait for a confirmation, in seconds. */
#define CONTROL_CONFIRM_MAX 86400

/* How many echoes "ping" sends to each peer. */
#define CONTROL_PINGS 3
#define CONTROL_PINGS_MAX 10000

/* Fails if the path is too long for a socket. */
static inline bool control_address(struct sockaddr_un *sa, const char *path)
{
	*sa = (struct sockaddr_un){ .sun_family = AF_UNIX };
	if (strlen(path) >= sizeof(sa->sun_path))
		return false;
	memcpy(sa->sun_path, path, strlen(path));
	return true;
}

#endif
