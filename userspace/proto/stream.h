/* SPDX-License-Identifier: GPL-2.0 */
/* TCP connections, as the protocols see them. They do no I/O of their own: the
 * daemon implements this with sockets, and the unit tests in memory.
 */
#ifndef L2VPN_STREAM_H
#define L2VPN_STREAM_H

#include "lib/addr.h"

struct stream;

/* Upwards. Embedded in a protocol's session. */
struct stream_user {
	void (*connected)(struct stream_user *user);
	void (*input)(struct stream_user *user, const void *bytes, size_t len);
	/* The user must close the stream. */
	void (*disconnected)(struct stream_user *user, const char *why);
};

struct stream_call {
	struct addr local; /* may be none */
	struct addr remote;
	uint16_t port;
	uint8_t ttl;
	const char *password; /* for TCP MD5; may be empty */
	int ifindex; /* to bind to, or 0 */
};

/* Downwards. None of these calls back. */
struct stream_io {
	/* Returns 0 or a negative errno. */
	int (*connect)(struct stream_io *io, struct stream_user *user,
		       const struct stream_call *call, struct stream **stream);
	void (*send)(struct stream *stream, const void *bytes, size_t len);
	/* How much of what was sent the peer has yet to take. */
	size_t (*backlog)(struct stream *stream);
	/* Of what is sent, and the least that is accepted. */
	void (*set_ttl)(struct stream *stream, int ttl, int min_ttl);
	/* The backlog may still go out, but the user hears no more. */
	void (*close)(struct stream *stream);
};

#define STREAM_TTL 255

#endif
