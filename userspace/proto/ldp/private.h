/* SPDX-License-Identifier: GPL-2.0 */
/* The objects of the LDP speaker.
 *
 *   channel --- adjacency --- peer --- session --- mappings
 *
 * A channel is where Hellos go: a link in one family, or a target address.
 * An adjacency is a peer heard on a channel. The speaker owns all of them.
 * Peers, targets and sessions that are of no more use are freed by ldp_run()
 * only, so pointers stay good while input is handled.
 */
#ifndef L2VPN_LDP_PRIVATE_H
#define L2VPN_LDP_PRIVATE_H

#include "lib/hash.h"
#include "lib/list.h"
#include "proto/ldp/ldp.h"
#include "wire/ldp/message.h"

/* Why a Hello or a connection is turned away. */
enum ldp_rejection {
	REJECT_NONE,
	REJECT_MALFORMED,
	REJECT_OWN_ID,
	REJECT_LABEL_SPACE,
	REJECT_NOT_CORE,
	REJECT_DESTINATION,
	REJECT_HOP_LIMIT,
	REJECT_NOT_ELIGIBLE,
	REJECT_TRANSPORT,
	REJECT_PREFERENCE,
	REJECT_DUAL_STACK,
	REJECT_CROWD,
	REJECT_CONNECTION,
	REJECT_PENDING,
	N_REJECTIONS,
};

struct ldp {
	struct signaling_protocol protocol;
	struct ldp_io *io;
	struct ldp_user *user;
	struct signaling_user *services;
	struct label_pool *labels;
	clock_fn *now;
	const struct config *config;
	uint32_t sequence; /* of the configuration */
	uint32_t last_msg_id;
	uint32_t last_epoch;
	uint32_t pw_types; /* a bit for each that was seen, to spare lookups */
	bool forwards; /* so our labels can outlast us */
	uint64_t recovering_until;

	struct list links; /* struct ldp_channel */
	struct hash targets; /* struct ldp_channel, by address */
	struct hash peers; /* by LSR ID */
	struct list sessions;
	struct hash addresses; /* ours: struct ldp_host */
	struct hash bindings; /* ours: struct ldp_host */
	struct list starved; /* struct ldp_signal that got no label */
	struct buf scratch;

	struct {
		uint64_t count, next_log;
	} rejections[N_REJECTIONS];
};

/* An address, or the label for one. */
struct ldp_host {
	struct hash_node hash;
	struct addr addr;
	uint32_t label;
	bool stale;
};

struct ldp_prefix {
	struct hash_node hash;
	struct prefix prefix;
	uint32_t label;
	bool stale;
};

struct ldp_channel {
	struct list_node link;
	struct hash_node hash;
	int ifindex; /* 0 for a target */
	struct addr dest;
	struct list adjacencies;
	uint64_t next_hello, last_answer;
	int send_error;
	bool stale;

	/* Only for a target: the pseudowires that go there, and their session. */
	bool configured;
	unsigned int wants;
	struct list signals;
	struct ldp_session *session;
};

struct ldp_adjacency {
	struct list_node of_channel, of_peer;
	struct ldp_channel *channel;
	struct ldp_peer *peer;
	struct addr source, transport;
	unsigned int holdtime;
	uint64_t expires;
	uint32_t sequence;
	bool dual_stack, gtsm;
};

struct ldp_peer {
	struct hash_node hash;
	struct addr lsr_id;
	struct list adjacencies;
	struct ldp_session *session;
	struct ldp_session *ghost; /* see restart.c */
	uint64_t retry_at, backoff;
	struct text last_error;
};

/* RFC 5036, section 2.5.4, and the wait for TCP. */
enum ldp_state {
	LDP_NONEXISTENT,
	LDP_CONNECTING,
	LDP_INITIALIZED,
	LDP_OPENSENT,
	LDP_OPENREC,
	LDP_OPERATIONAL,
	LDP_GHOST,
};

struct ldp_session {
	struct list_node link;
	struct ldp *ldp;
	struct ldp_peer *peer; /* NULL until a caller says who it is */
	struct stream_user user;
	struct stream *conn;
	enum ldp_state state;
	struct addr remote;
	char password[CONFIG_PASSWORD_MAX + 1];
	bool active, gtsm;
	int syn_ttl;

	bool families[N_FAMILIES]; /* of addresses and prefixes */
	uint32_t capabilities; /* the peer's */
	size_t max_pdu;
	unsigned int keepalive;
	uint64_t since, last_heard, last_sent, next_log;
	bool owes_end_of_lib, got_end_of_lib;

	struct ldp_restart peer_restart;
	uint32_t restart; /* not 0 while it has anything stale */
	uint64_t stale_until;

	struct buf in, out;
	size_t pdu_mark; /* of the PDU that is open in out, or 0 */

	struct hash addresses; /* the peer's: struct ldp_host */
	struct hash prefixes; /* struct ldp_prefix */
	struct hash pws; /* struct ldp_pw, by name */
	size_t owned_pws;
	struct hash groups; /* struct ldp_group */
	struct list dirty_pws, timed_pws;
	uint64_t next_pw_timer;
	unsigned int wildcards_unanswered;
};

static inline bool ldp_dual_stack(const struct ldp *ldp)
{
	return ldp->config->ldp.transport_addresses.count == N_FAMILIES;
}

/* channel.c: sending Hellos */
struct ldp_channel *ldp_link_find(const struct ldp *ldp, int ifindex,
				  int family);
struct ldp_channel *ldp_target_find(const struct ldp *ldp,
				    const struct addr *addr);
struct ldp_channel *ldp_target_get(struct ldp *ldp, const struct addr *addr);
void ldp_want(struct signaling_protocol *protocol, const struct addr *peer,
	      bool want);
bool ldp_eligible(const struct ldp *ldp, const struct addr *addr);
unsigned int ldp_channel_holdtime(const struct ldp *ldp,
				  const struct ldp_channel *channel);
void ldp_channel_send(struct ldp *ldp, struct ldp_channel *channel);
void ldp_channels_configure(struct ldp *ldp);
void ldp_channels_run(struct ldp *ldp, uint64_t *deadline);
void ldp_channels_free(struct ldp *ldp);

/* discovery.c: receiving Hellos */
void ldp_reject(struct ldp *ldp, enum ldp_rejection why,
		const struct addr *source);
void ldp_adjacency_del(struct ldp_adjacency *adj, uint32_t status,
		       const char *why);

/* peer.c: when a session should exist */
struct ldp_peer *ldp_peer_find(const struct ldp *ldp,
			       const struct addr *lsr_id);
struct ldp_peer *ldp_peer_get(struct ldp *ldp, const struct addr *lsr_id);
/* The peer that has @transport, preferring one with a session. */
struct ldp_peer *ldp_peer_at(const struct ldp *ldp,
			     const struct addr *transport);
/* The adjacency whose transport address a session must use, or NULL. */
const struct ldp_adjacency *ldp_peer_transport(const struct ldp *ldp,
					       const struct ldp_peer *peer);
bool ldp_peer_gtsm(const struct ldp *ldp, const struct ldp_peer *peer,
		   const struct addr *remote);
bool ldp_is_active(const struct ldp *ldp, const struct addr *remote);
void ldp_peer_failed(struct ldp *ldp, struct ldp_peer *peer, bool rejected,
		     const char *why);
void ldp_peers_run(struct ldp *ldp, uint64_t *deadline);

/* session.c: the state machine */
void ldp_session_connect(struct ldp *ldp, struct ldp_peer *peer,
			 const struct addr *remote);
/* Sends @status, unless that is LDP_OK. @why may be NULL to name the status. */
void ldp_session_close(struct ldp_session *session, uint32_t status,
		       const char *why);
/* Sends one if it is due, and returns when the next is. */
uint64_t ldp_session_keep_alive(struct ldp_session *session);
void ldp_sessions_run(struct ldp *ldp, bool hold, uint64_t *deadline);

/* Drops all that the peer has advertised. */
void ldp_session_forget(struct ldp_session *session);
/* Whether it may keep one more mapping or address. If not, that is logged. */
bool ldp_session_has_room(struct ldp_session *session);

/* restart.c */
void ldp_restart_offer(const struct ldp_session *session, struct ldp_msg *init);
/* Returns whether @session, which has lost its connection, stays as a ghost. */
bool ldp_restart_retain(struct ldp_session *session, struct ldp_peer *peer);
void ldp_restart_resume(struct ldp_session *session);
void ldp_restart_heard_all(struct ldp_session *session);
void ldp_restart_run(struct ldp_session *session, uint64_t *deadline);
void ldp_ghost_end(struct ldp_session *ghost);

/* output.c */
void ldp_send(struct ldp_session *session, struct ldp_msg *msg);
/* @cause is the message that it answers, or NULL. */
void ldp_notify(struct ldp_session *session, uint32_t status,
		const struct ldp_msg *cause);
/* Answers a Label Withdraw, or refuses the label of a Label Mapping. */
void ldp_release(struct ldp_session *session, const struct ldp_msg *cause,
		 uint32_t status);
void ldp_flush(struct ldp_session *session);
size_t ldp_backlog(const struct ldp_session *session);

/* address.c */
struct ldp_host *ldp_host_find(const struct hash *hosts,
			       const struct addr *addr);
struct ldp_host *ldp_host_get(struct hash *hosts, const struct addr *addr);
void ldp_host_del(struct hash *hosts, struct ldp_host *host);
void ldp_hosts_free(struct hash *hosts);
void ldp_addresses_start(struct ldp_session *session);
void ldp_addresses_input(struct ldp_session *session,
			 const struct ldp_msg *msg);

/* prefix.c */
void ldp_prefixes_start(struct ldp_session *session);
void ldp_prefixes_input(struct ldp_session *session, const struct ldp_msg *msg);
void ldp_prefix_del(struct ldp_session *session, struct ldp_prefix *entry);
void ldp_prefixes_end(struct ldp_session *session);

/* pw_signal.c, pw_input.c and pw_output.c */
void ldp_signals_init(struct ldp *ldp);
void ldp_signals_run(struct ldp *ldp, uint64_t *deadline);
/* Gives the pseudowires of @target a session, if it has an operational one. */
void ldp_target_bind(struct ldp *ldp, struct ldp_channel *target);
void ldp_pws_end(struct ldp_session *session);
/* Whether a service uses FEC 129, or else FEC 128, on the session. */
bool ldp_pws_use(const struct ldp_session *session, bool generalized);
void ldp_pws_input(struct ldp_session *session, const struct ldp_msg *msg);
void ldp_pws_run(struct ldp_session *session, uint64_t *deadline);

/* lan.c */
void ldp_macs_input(struct ldp_session *session, const struct ldp_msg *msg);

/* show.c */
struct text ldp_explain_target(const struct ldp *ldp,
			       const struct ldp_channel *target);

#endif
