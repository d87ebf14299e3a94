// SPDX-License-Identifier: GPL-2.0
/* The client's side of lib/control.h. */

#include <errno.h>
#include <unistd.h>

#include "l2vpnctl/l2vpnctl.h"
#include "lib/control.h"

static bool send_all(int fd, const void *bytes, size_t len)
{
	struct cursor rest = cursor_of(bytes, len);
	ssize_t sent;

	while (rest.left &&
	       (sent = send(fd, rest.at, rest.left, MSG_NOSIGNAL)) > 0)
		cursor_take(&rest, (size_t)sent);
	return !rest.left;
}

FILE *client_send(const char *socket_path, json_t *request,
		  const struct buf *payload)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct sockaddr_un sa;
	FILE *stream = NULL;
	char *line;

	json_object_set_new(request, "size",
			    json_integer((json_int_t)payload->len));
	line = json_dumps(request, JSON_COMPACT);

	errno = ENAMETOOLONG;
	if (line && control_address(&sa, socket_path) &&
	    !connect(fd, (struct sockaddr *)&sa, sizeof(sa)) &&
	    send_all(fd, line, strlen(line)) && send_all(fd, "\n", 1) &&
	    send_all(fd, payload->data, payload->len))
		stream = fdopen(fd, "r");

	if (!stream) {
		fprintf(stderr, "l2vpnctl: cannot reach l2vpnd at %s: %s%s\n",
			socket_path, strerror(errno),
			errno == EACCES ? "; run as root" : "; is it running?");
		close(fd);
	}
	free(line);
	return stream;
}

json_t *client_receive(FILE *stream)
{
	json_t *object = NULL;
	char *line = NULL;
	size_t size = 0;

	if (getline(&line, &size, stream) > 0)
		object = json_loads(line, 0, NULL);
	free(line);
	if (!object)
		fputs("l2vpnctl: l2vpnd closed the connection\n", stderr);
	return object;
}
