/* SPDX-License-Identifier: GPL-2.0 */
/* Whole provider edges in memory, with a clock that only the test moves.
 *
 * What a node sends waits in a queue until it is delivered. If no node has the
 * address, it stays there for the test to read (see script.h).
 */
#ifndef L2VPN_SIM_H
#define L2VPN_SIM_H

#include "fake_kernel.h"
#include "service/pseudowire.h"
#include "unit.h"

/* One end of a TCP connection. */
struct stream {
	struct list_node link;
	struct node_pe *node; /* NULL at the test's end */
	struct stream_user *user; /* NULL once it is closed */
	struct stream *other;
	struct stream_call call;
	struct buf out; /* sent, and not yet delivered */
	bool connecting, closed, congested;
	bool severed; /* its process has died */
	int ttl, min_ttl;
};

struct sim_hello {
	struct list_node link;
	struct ldp_datagram datagram;
	struct buf bytes;
};

struct sim_datagram {
	struct list_node link;
	struct l2tp_route route;
	struct buf bytes;
};

struct cable {
	struct node_pe *node; /* at its far end */
	int ifindex;
};

struct node_pe {
	struct list_node link;
	struct ldp_io io;
	struct stream_io tcp;
	struct pe_user user;
	struct dataplane kernel;
	struct config *config;
	struct pe *pe; /* NULL while it is dead */
	struct list hellos;
	struct l2tp_io l2tp;
	struct l2tp_route sockets[FAKE_MAX];
	struct list datagrams;
	struct {
		struct datagram_io io;
		struct datagram_socket *sockets[FAKE_MAX];
		struct cable cables[FAKE_MAX]; /* by ifindex */
		struct list packets;
		bool refuses; /* to open sockets */
	} gmpls;
	uint64_t randomness;
	uint64_t deadline;
	unsigned int connects, pw_changes, session_changes, circuit_changes;
	struct stream *last_conn;
	struct text alarm; /* the last */
	struct text echo; /* the last reply that came, or went by UDP */
};

extern uint64_t sim_now;
extern bool sim_partitioned; /* nothing is delivered, and Hellos are lost */

/* Of 100 L2TP messages, so many are lost, and as many come late or twice. */
extern uint32_t sim_loss;
extern uint64_t sim_chance; /* the state of that, and the seed of new nodes */

/* A configuration that names no signalling then has L2TP. Restarts may
 * interrupt it, and must only be recovered from.
 */
extern bool sim_by_l2tp;

struct node_pe *sim_node_at(const struct addr *addr);
struct node_pe *sim_start(const char *yaml);
/* Returns what pe_configure() does. */
const char *sim_configure(struct node_pe *node, const char *yaml);
void sim_stop(struct node_pe *node);
/* As by SIGKILL. Its kernel goes on. */
void sim_kill(struct node_pe *node);
/* With the configuration that it had, if @yaml is NULL. */
void sim_revive(struct node_pe *node, const char *yaml);
/* Kills and revives each node in turn, and in the second form then all at once.
 * No kernel may notice.
 */
#define assert_single_restarts_go_unnoticed() \
	sim_restart_all(false, __FILE__, __LINE__)
#define assert_restarts_go_unnoticed() sim_restart_all(true, __FILE__, __LINE__)
void sim_restart_all(bool together, const char *file, int line);
void sim_stop_all(void);
/* For cmocka: stops all nodes, and resets the rest. */
int sim_teardown(void **state);

/* One turn of a node's loop. */
void sim_run(struct node_pe *node);
/* Delivers a node's Hellos, and at most @bytes of each of its connections. */
bool sim_deliver(struct node_pe *node, size_t bytes);
/* Until nothing is left to do without time passing. */
void sim_settle(void);
void sim_advance(uint64_t ms);
/* Resets every connection. */
void sim_cut(void);

struct stream *sim_conn_new(struct node_pe *node);
void sim_hello_free(struct sim_hello *hello);

/* Where the pseudowires of a service that are up really lead, going by the labels
 * in the kernels: "192.0.2.2 acme, 192.0.2.3 acme".
 */
const char *sim_reach(struct node_pe *node, const char *name);
#define assert_reach(node, name, ends) \
	assert_string_equal(sim_reach(node, name), ends)
struct service *sim_service(struct node_pe *node, const char *name);
const struct pseudowire *sim_pw(struct node_pe *node, const char *name);
/* The name of its reason, or "up". */
const char *sim_state(struct node_pe *node, const char *name);
#define assert_state(node, name, state) \
	assert_string_equal(sim_state(node, name), state)
#define assert_detail(node, name, part) \
	assert_contains(pw_explain(sim_pw(node, name)).s, part)
/* An IPLS sees a customer edge. @ip may be NULL, and so may @target, unless it
 * is an ARP request.
 */
void sim_see(struct node_pe *node, const char *port, const char *mac,
	     const char *ip, const char *target);

uint64_t sim_rejections(struct node_pe *node, const char *name);

/* sim_l2tp.c */
void sim_l2tp_init(struct node_pe *node);
struct config *sim_parse(const char *yaml);
void sim_datagram_free(struct sim_datagram *datagram);
bool sim_deliver_datagrams(struct node_pe *node);
/* The peer's tunnel whose session takes what this one's sends, or 0. */
uint32_t sim_far_tunnel(struct node_pe *node, const struct tunnel_spec *tunnel);

#endif
