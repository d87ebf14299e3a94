/* SPDX-License-Identifier: GPL-2.0 */
/* An L2TPv3 endpoint (RFC 3931) for Ethernet pseudowires (RFC 4719, RFC 4667).
 *
 * It does no I/O. The caller hands it what arrives, then calls l2tp_run(), and
 * calls that again by the time that it returns.
 */
#ifndef L2VPN_L2TP_H
#define L2VPN_L2TP_H

#include "config/config.h"
#include "proto/signaling.h"

struct l2tp;

/* The two ends of a control connection. */
struct l2tp_route {
	struct addr local, remote;
	uint16_t udp_port; /* the peer's, or 0 directly over IP */
	uint32_t connection; /* our ID for it */
};

/* Downwards. None of these calls back. */
struct l2tp_io {
	/* Returns a socket, or a negative errno. */
	int (*open)(struct l2tp_io *io, const struct l2tp_route *route);
	void (*send)(struct l2tp_io *io, int socket, const struct buf *message);
	void (*close)(struct l2tp_io *io, int socket);
	/* Bytes that nobody can guess. */
	void (*random)(struct l2tp_io *io, void *to, size_t len);
};

/* Upwards, beside struct signaling_user. It may not call back. */
struct l2tp_user {
	void (*connection_changed)(struct l2tp_user *user,
				   const struct addr *peer, bool up,
				   const char *why);
};

struct l2tp *l2tp_new(struct l2tp_io *io, struct l2tp_user *user,
		      struct signaling_user *services, clock_fn *now);
/* Sends each peer one StopCCN, and closes the sockets. */
void l2tp_stop(struct l2tp *l2tp);
/* All signals must be closed. */
void l2tp_free(struct l2tp *l2tp);
struct signaling_protocol *l2tp_signaling(struct l2tp *l2tp);

/* Borrows @config until the next call. Connections that it leaves alone stay. */
void l2tp_configure(struct l2tp *l2tp, const struct config *config);
/* Does what is due, sends what is pending, and returns the next deadline. With
 * @hold, calls and their answers wait, for the services are about to change them.
 */
uint64_t l2tp_run(struct l2tp *l2tp, bool hold);
/* From any socket. @udp_port is 0 if it came directly over IP. */
void l2tp_input(struct l2tp *l2tp, const struct addr *source, uint16_t udp_port,
		struct cursor bytes);

/* For the operator. */

struct l2tp_peer_info {
	struct addr address, router_id; /* the second may be none */
	const char *state, *detail, *host_name;
	bool established, udp, authenticated;
	uint32_t local_id, remote_id; /* or 0 */
	uint64_t uptime, retransmissions;
	size_t sessions; /* those that are established */
};

typedef void l2tp_peer_fn(void *ctx, const struct l2tp_peer_info *info);
typedef void l2tp_counter_fn(void *ctx, const char *name, uint64_t count);

void l2tp_for_each_peer(const struct l2tp *l2tp, l2tp_peer_fn *fn, void *ctx);
void l2tp_for_each_rejection(const struct l2tp *l2tp, l2tp_counter_fn *fn,
			     void *ctx);

#endif
