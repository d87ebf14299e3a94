// SPDX-License-Identifier: GPL-2.0
/* The endpoint, and which peers it talks to. */

#include "proto/l2tp/private.h"

/* Peers that only a prefix makes eligible, and that have no connection up. */
#define STRANGERS_MAX 256
/* For so long the operator can see why such a one was turned away. */
#define STRANGER_TIME SECONDS(60)

/* Sessions wait while the connection has so many messages to deliver. */
#define QUEUE_PAUSE 64

struct l2tp *l2tp_new(struct l2tp_io *io, struct l2tp_user *user,
		      struct signaling_user *services, clock_fn *now)
{
	struct l2tp *l2tp = xzalloc(sizeof(*l2tp));

	l2tp->protocol = l2tp_protocol;
	l2tp->io = io;
	l2tp->user = user;
	l2tp->services = services;
	l2tp->now = l2tp->timers.now = now;
	return l2tp;
}

struct signaling_protocol *l2tp_signaling(struct l2tp *l2tp)
{
	return &l2tp->protocol;
}

static struct l2tp_peer *peer_find(const struct l2tp *l2tp,
				   const struct addr *address)
{
	return hash_find(&l2tp->peers, address, sizeof(*address),
			 struct l2tp_peer, hash);
}

struct l2tp_peer *l2tp_peer_get(struct l2tp *l2tp, const struct addr *address)
{
	struct l2tp_peer *peer = peer_find(l2tp, address);

	if (!peer) {
		peer = xzalloc(sizeof(*peer));
		peer->l2tp = l2tp;
		peer->address = *address;
		hash_add(&l2tp->peers, &peer->hash, &peer->address,
			 sizeof(*address));
	}
	return peer;
}

static void peer_free(struct l2tp_peer *peer)
{
	hash_del(&peer->l2tp->peers, &peer->hash);
	free(peer);
}

void l2tp_stop(struct l2tp *l2tp)
{
	hash_for_each(struct l2tp_peer, peer, &l2tp->peers, hash) {
		connection_stop(peer,
				&(struct l2tp_result){ .code = STOP_SHUTDOWN });
		connection_flush(peer);
		connection_drop(peer, NULL);
	}
}

void l2tp_free(struct l2tp *l2tp)
{
	hash_for_each(struct l2tp_peer, peer, &l2tp->peers, hash)
		peer_free(peer);
	timers_free(&l2tp->timers);
	free(l2tp);
}

uint32_t l2tp_random_id(const struct l2tp *l2tp)
{
	uint32_t id = 0;

	while (!id)
		l2tp->io->random(l2tp->io, &id, sizeof(id));
	return id;
}

uint16_t l2tp_port_of(const struct l2tp *l2tp, const struct addr *address)
{
	return config_l2tp_over(&l2tp->config->l2tp, address) == L2TP_OVER_UDP ?
		       L2TP_PORT :
		       0;
}

struct l2tp_keys l2tp_keys_for(const struct l2tp *l2tp,
			       const struct addr *address)
{
	return l2tp_keys_of(
		config_password(&l2tp->config->l2tp.neighbors, address) ?: "");
}

/* Whether it may call, though no service names it. */
static bool is_listed(const struct l2tp *l2tp, const struct addr *address)
{
	const struct l2tp_config *config = &l2tp->config->l2tp;

	if (!config_transport_address(l2tp->config, address->family))
		return false;
	array_for_each(prefix, &config->callers)
		if (prefix_contains(prefix, address))
			return true;
	return config_neighbor(&config->neighbors, address);
}

static bool suits_config(const struct l2tp_peer *peer)
{
	const struct l2tp_connection *connection = &peer->connection;
	const struct l2tp *l2tp = peer->l2tp;
	struct l2tp_keys keys = l2tp_keys_for(l2tp, &peer->address);

	return config_is_own(l2tp->config, &connection->route.local) &&
	       addr_equal(&connection->own_router_id,
			  &l2tp->config->router_id) &&
	       !connection->route.udp_port ==
		       !l2tp_port_of(l2tp, &peer->address) &&
	       same_bytes(&keys, &connection->keys);
}

void l2tp_configure(struct l2tp *l2tp, const struct config *config)
{
	static const struct l2tp_result changed = {
		STOP_CLEAR, .message = { "its settings have changed" }
	};

	l2tp->config = config;
	hash_for_each(struct l2tp_peer, peer, &l2tp->peers, hash) {
		if (peer->connection.state && !suits_config(peer)) {
			connection_stop(peer, &changed);
			connection_flush(peer);
			connection_drop(peer, NULL);
		}
		peer->call_at = peer->pause = 0;
	}
}

static void run_sessions(struct l2tp_peer *peer)
{
	struct l2tp_session *session;

	while (peer->connection.state == CONNECTION_ESTABLISHED &&
	       peer->connection.channel.queued < QUEUE_PAUSE &&
	       (session = list_first(&peer->pending, struct l2tp_session,
				     pending)))
		session_run(session);
}

static uint64_t peer_run(struct l2tp_peer *peer, bool hold)
{
	static const struct l2tp_result unwanted = {
		STOP_NOT_AUTHORIZED, .message = { "it is no longer eligible" }
	};
	uint64_t now = peer->l2tp->now(), deadline;
	bool listed = peer->wants || is_listed(peer->l2tp, &peer->address);

	if (!hold && !listed)
		connection_stop(peer, &unwanted);
	if (!hold)
		run_sessions(peer);
	deadline = connection_run(peer);

	if (peer->wants && !connection_is_live(&peer->connection) &&
	    due(peer->call_at, now, &deadline)) {
		connection_call(peer);
		return peer->connection.state ? connection_run(peer) :
						peer->call_at;
	}
	if (!peer->wants && !peer->connection.state &&
	    (!listed || due(peer->heard_at + STRANGER_TIME, now, &deadline)))
		peer_free(peer);
	return deadline;
}

uint64_t l2tp_run(struct l2tp *l2tp, bool hold)
{
	uint64_t deadline = NEVER;

	timers_run(&l2tp->timers, l2tp->now());
	hash_for_each(struct l2tp_peer, peer, &l2tp->peers, hash)
		deadline = earlier(deadline, peer_run(peer, hold));
	return earlier(deadline, timers_next(&l2tp->timers));
}

static size_t count_strangers(const struct l2tp *l2tp)
{
	size_t count = 0;

	hash_for_each(struct l2tp_peer, peer, &l2tp->peers, hash)
		count += !peer->wants &&
			 peer->connection.state != CONNECTION_ESTABLISHED;
	return count;
}

static enum l2tp_rejection dispatch(struct l2tp *l2tp,
				    const struct addr *source,
				    uint16_t udp_port, struct cursor bytes)
{
	struct l2tp_peer *peer = peer_find(l2tp, source);
	struct l2tp_keys keys;
	struct l2tp_msg msg;

	if (!peer && !is_listed(l2tp, source))
		return REJECT_NOT_ELIGIBLE;
	keys = l2tp_keys_for(l2tp, source);
	if (!l2tp_decode(bytes, &keys, &msg))
		return REJECT_MALFORMED;
	if (!peer && msg.header.type != L2TP_SCCRQ)
		return REJECT_NO_CONNECTION;
	if (!peer && count_strangers(l2tp) >= STRANGERS_MAX)
		return REJECT_TOO_MANY;

	peer = l2tp_peer_get(l2tp, source);
	peer->heard_at = l2tp->now();
	if (msg.header.type == L2TP_SCCRQ && !peer->wants &&
	    !is_listed(l2tp, source))
		return REJECT_NOT_ELIGIBLE;
	return connection_input(peer, udp_port, &msg);
}

void l2tp_input(struct l2tp *l2tp, const struct addr *source, uint16_t udp_port,
		struct cursor bytes)
{
	enum l2tp_rejection rejection = dispatch(l2tp, source, udp_port, bytes);

	if (rejection < N_REJECTIONS)
		l2tp->rejections[rejection]++;
}

void l2tp_for_each_peer(const struct l2tp *l2tp, l2tp_peer_fn *fn, void *ctx)
{
	static const char *const states[] = {
		[CONNECTION_IDLE] = "idle",
		[CONNECTION_WAIT_REPLY] = "wait-reply",
		[CONNECTION_WAIT_CONNECT] = "wait-connect",
		[CONNECTION_ESTABLISHED] = "established",
		[CONNECTION_CLOSING] = "closing",
	};

	hash_for_each(struct l2tp_peer, peer, &l2tp->peers, hash) {
		const struct l2tp_connection *connection = &peer->connection;
		struct l2tp_peer_info info = {
			.address = peer->address,
			.router_id = connection->router_id,
			.state = states[connection->state],
			.detail = peer->trouble.s,
			.host_name = connection->host_name.s,
			.established = connection->state ==
				       CONNECTION_ESTABLISHED,
			.udp = l2tp_port_of(l2tp, &peer->address),
			.authenticated = connection->authenticated,
			.local_id = connection->route.connection,
			.remote_id = connection->remote_id,
			.uptime = l2tp->now() - connection->since,
			.retransmissions = connection->channel.retransmissions,
		};

		list_for_each(struct l2tp_session, session, &peer->sessions,
			      of_peer)
			info.sessions += session->state == SESSION_ESTABLISHED;
		fn(ctx, &info);
	}
}

void l2tp_for_each_rejection(const struct l2tp *l2tp, l2tp_counter_fn *fn,
			     void *ctx)
{
#define X(id, name) fn(ctx, name, l2tp->rejections[REJECT_##id]);
	L2TP_REJECTIONS(X)
#undef X
}
