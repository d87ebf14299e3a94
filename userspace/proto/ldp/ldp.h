/* SPDX-License-Identifier: GPL-2.0 */
/* An LDP speaker (RFC 5036) for pseudowires (RFC 8077) and transport labels.
 *
 * It does no I/O and has no timers. The caller hands it what arrives, then
 * calls ldp_run(), and calls that again by the time that it returns.
 */
#ifndef L2VPN_LDP_H
#define L2VPN_LDP_H

#include "config/config.h"
#include "proto/signaling.h"
#include "proto/stream.h"

struct ldp;

struct ldp_datagram {
	int ifindex; /* when sending, 0 to go by the routing table */
	struct addr source; /* when sending, may be none */
	struct addr dest;
	int ttl; /* when receiving */
	struct cursor payload;
};

/* Downwards. None of these calls back. An int is 0 or a negative errno. */
struct ldp_io {
	int (*send_hello)(struct ldp_io *io, const struct ldp_datagram *hello);
	int (*join)(struct ldp_io *io, int ifindex, const struct addr *group,
		    bool join);
	struct stream_io *tcp;
};

/* Upwards, beside struct signaling_user. None of these may call back. */
struct ldp_user {
	/* ldp_label_via() may have new answers for @host, or for all if NULL. */
	void (*labels_changed)(struct ldp_user *user, const struct addr *host);
	void (*session_changed)(struct ldp_user *user,
				const struct addr *lsr_id, bool up,
				const char *why);
};

struct ldp *ldp_new(struct ldp_io *io, struct ldp_user *user,
		    struct signaling_user *services, struct label_pool *labels,
		    clock_fn *now, bool forwards);
/* Sends each peer a Shutdown. All signals must be closed. */
void ldp_stop(struct ldp *ldp);
void ldp_free(struct ldp *ldp);
struct signaling_protocol *ldp_signaling(struct ldp *ldp);

/* Borrows @config until the next call. Sessions that it leaves alone stay. */
void ldp_configure(struct ldp *ldp, const struct config *config);
/* The links to send Hellos on, and the addresses to call our own. */
void ldp_set_interfaces(struct ldp *ldp, const int *ifindexes, size_t count);
void ldp_set_addresses(struct ldp *ldp, const struct addr *addrs, size_t count);
/* The routes have changed, so what could not be sent may go now. */
void ldp_retry_hellos(struct ldp *ldp);

/* We have restarted and kept our labels. End-of-LIB waits until this is 0. */
void ldp_recover(struct ldp *ldp, uint64_t until);
/* Whether the peer at @addr, or with NULL each, has no more to tell. */
bool ldp_has_heard_all(const struct ldp *ldp, const struct addr *addr);

/* Does what is due, sends what is pending, and returns the next deadline.
 * With @hold, pseudowire messages wait, so that more can be said at once.
 */
uint64_t ldp_run(struct ldp *ldp, bool hold);

/* For a caller that is too busy to read: sends the Hellos and KeepAlives that
 * are due, and holds nobody's silence against them.
 */
void ldp_keep_alive(struct ldp *ldp);

void ldp_hello_input(struct ldp *ldp, const struct ldp_datagram *hello);
/* Returns NULL if the connection is refused. @ttl is that of its SYN. */
struct stream_user *ldp_accept(struct ldp *ldp, struct stream *conn,
			       const struct addr *remote, int ttl);

/* Transport labels, for host routes. LABEL_NONE withdraws. */
void ldp_advertise(struct ldp *ldp, const struct addr *host, uint32_t label);
bool ldp_has_label(const struct ldp *ldp, const struct addr *host);
/* What the LSR at a next hop wants for @host, or LABEL_NONE. */
uint32_t ldp_label_via(const struct ldp *ldp, const struct addr *host,
		       const struct addr *gateway, int ifindex);

/* For the operator. */

struct ldp_adjacency_info {
	int ifindex; /* 0 if it is targeted */
	struct addr source;
	unsigned int holdtime;
};

struct ldp_neighbor_info {
	struct addr lsr_id; /* none until a Hello is heard */
	struct addr transport;
	const char *state;
	struct text detail; /* why it is not operational */
	bool operational, active, md5, gtsm, dual_stack, end_of_lib, restarting;
	unsigned int keepalive;
	uint64_t uptime;
	size_t addresses, prefix_labels, pw_labels;
	const char *capabilities[5]; /* up to a NULL */
	ARRAY_OF(struct ldp_adjacency_info) adjacencies;
};

typedef void ldp_neighbor_fn(void *ctx, const struct ldp_neighbor_info *info);
typedef void ldp_counter_fn(void *ctx, const char *name, uint64_t count);

void ldp_for_each_neighbor(const struct ldp *ldp, ldp_neighbor_fn *fn,
			   void *ctx);
void ldp_for_each_rejection(const struct ldp *ldp, ldp_counter_fn *fn,
			    void *ctx);

#endif
