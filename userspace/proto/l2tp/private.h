/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of this directory share.
 *
 * The endpoint owns the peers. A peer has at most one control connection, and a
 * session for each signal that is open to it. Only l2tp_run() frees a peer.
 */
#ifndef L2VPN_L2TP_PRIVATE_H
#define L2VPN_L2TP_PRIVATE_H

#include "lib/hash.h"
#include "lib/timer.h"
#include "proto/l2tp/channel.h"
#include "proto/l2tp/l2tp.h"

#define NONCE_LEN 16

/* After a refusal we try again, at first soon and then ever less often. */
#define PAUSE_MIN SECONDS(1)
#define PAUSE_MAX SECONDS(16)

#define L2TP_REJECTIONS(X)                      \
	X(MALFORMED, "malformed")               \
	X(NOT_ELIGIBLE, "not-eligible")         \
	X(ENCAPSULATION, "other-encapsulation") \
	X(DIGEST, "bad-digest")                 \
	X(NO_CONNECTION, "no-connection")       \
	X(TOO_MANY, "too-many-callers")

enum l2tp_rejection {
#define X(id, name) REJECT_##id,
	L2TP_REJECTIONS(X)
#undef X
	N_REJECTIONS,
};

struct l2tp {
	struct signaling_protocol protocol;
	struct l2tp_io *io;
	struct l2tp_user *user;
	struct signaling_user *services;
	const struct config *config;
	clock_fn *now;
	struct hash peers; /* by address */
	struct hash sessions; /* by our ID, while they have one */
	struct timers timers; /* of the sessions that wait to call again */
	uint32_t serial;
	uint64_t rejections[N_REJECTIONS];
};

enum connection_state {
	CONNECTION_IDLE,
	CONNECTION_WAIT_REPLY,
	CONNECTION_WAIT_CONNECT,
	CONNECTION_ESTABLISHED,
	CONNECTION_CLOSING, /* until our StopCCN is acknowledged */
};

/* All zero while it is idle. */
struct l2tp_connection {
	enum connection_state state;
	struct l2tp_route route;
	int socket;
	uint32_t remote_id;
	uint32_t beaten_id; /* of the peer's request that lost the tie */
	struct addr own_router_id, router_id;
	uint32_t types; /* a bit for each PW type that the peer takes */
	uint8_t tie_breaker[L2TP_TIE_BREAKER_LEN];

	struct l2tp_keys keys;
	bool authenticated;
	struct buf own_nonce, nonce; /* empty unless it was sent */

	struct l2tp_channel channel;
	uint64_t since, hello_at;
	bool doubted; /* the peer has asked for another, so it may have restarted */
	struct text host_name;
};

struct l2tp_peer {
	struct hash_node hash;
	struct l2tp *l2tp;
	struct addr address;
	size_t wants; /* its sessions count among them */
	struct l2tp_connection connection;
	struct text trouble; /* why there is none */
	uint64_t call_at, pause, heard_at;

	struct list sessions;
	struct list pending; /* sessions that may have something to send */
	struct hash by_name, by_remote_id;
	size_t duplicates;
};

enum session_state {
	SESSION_IDLE,
	SESSION_WAIT_REPLY,
	SESSION_ASKED, /* we have yet to answer */
	SESSION_WAIT_CONNECT,
	SESSION_ESTABLISHED,
};

/* What one end says of itself. */
struct session_terms {
	uint16_t mtu; /* 0 if it does not say */
	uint16_t status; /* enum l2tp_circuit_status */
	bool sublayer, sequencing;
};

struct l2tp_session {
	struct list_node of_peer, pending;
	struct hash_node by_name, by_id, by_remote_id;
	struct l2tp_peer *peer;
	struct pw_signal *signal;
	struct pw_offer offer; /* as it was last seen */
	struct buf key;
	bool duplicate; /* another has its name, so it is not in by_name */

	enum session_state state;
	struct pw_session data;
	struct session_terms own, remote;
	uint8_t tie_breaker[L2TP_TIE_BREAKER_LEN];
	uint32_t epoch;

	/* How the last attempt ended, until one succeeds. */
	enum pw_progress outcome;
	char *why;
	uint16_t refused_mtu, refused_type; /* the peer's, or 0 */
	struct timer retry;
	uint64_t pause;
};

static inline bool connection_is_live(const struct l2tp_connection *connection)
{
	return connection->state && connection->state != CONNECTION_CLOSING;
}

static inline uint64_t next_pause(uint64_t *pause)
{
	*pause = MIN(MAX(2 * *pause, PAUSE_MIN), PAUSE_MAX);
	return *pause;
}

/* l2tp.c */
struct l2tp_peer *l2tp_peer_get(struct l2tp *l2tp, const struct addr *address);
/* Not 0. */
uint32_t l2tp_random_id(const struct l2tp *l2tp);
/* The port to call, or 0 directly over IP. */
uint16_t l2tp_port_of(const struct l2tp *l2tp, const struct addr *address);
struct l2tp_keys l2tp_keys_for(const struct l2tp *l2tp,
			       const struct addr *address);

/* connection.c */
void connection_call(struct l2tp_peer *peer);
/* Ends the sessions, and tells the peer. */
void connection_stop(struct l2tp_peer *peer, const struct l2tp_result *result);
/* Ends it without a word. */
void connection_drop(struct l2tp_peer *peer, const char *why);
void connection_flush(struct l2tp_peer *peer);
uint64_t connection_run(struct l2tp_peer *peer);
/* Returns why it is turned away, or N_REJECTIONS. */
enum l2tp_rejection connection_input(struct l2tp_peer *peer, uint16_t udp_port,
				     const struct l2tp_msg *msg);

/* session.c */
/* Whether the service has anything to say. */
bool session_can_speak(const struct l2tp_session *session);
void session_touch(struct l2tp_session *session);
/* Calls, answers or reports its status, whichever is due. */
void session_run(struct l2tp_session *session);
/* Makes it idle. The first tells the peer, unless it is idle already. */
void session_hang_up(struct l2tp_session *session,
		     const struct l2tp_result *result);
void session_reset(struct l2tp_session *session);
void session_forget_outcome(struct l2tp_session *session);
void session_input(struct l2tp_peer *peer, const struct l2tp_msg *msg);

/* signal.c */
extern const struct signaling_protocol l2tp_protocol;

void session_put_name(const struct l2tp_session *session, struct buf *avps);
/* The one that an ICRQ asks for, which the services may open for it. Without one,
 * @refusal gets the result code.
 */
struct l2tp_session *session_named(struct l2tp_peer *peer,
				   const struct l2tp_msg *msg,
				   uint16_t *refusal);
uint16_t session_own_status(const struct l2tp_session *session);
void session_publish(struct l2tp_session *session);
/* The connection has come or gone. */
void sessions_restart(struct l2tp_peer *peer);

#endif
