// SPDX-License-Identifier: GPL-2.0
/* The control connection (RFC 3931, sections 4.3, 4.4 and 7.2). */

#include "proto/l2tp/private.h"

#define VENDOR_NAME "linux-l2vpn"

/* A peer that leaves so many messages waiting is no use. */
#define QUEUE_MAX 200000

/* The retransmissions that a peer gets once it seems to have restarted. */
#define DOUBTED_RETRANSMITS 2

#define ACCEPTED N_REJECTIONS

static const struct l2tp_config *config_of(const struct l2tp_peer *peer)
{
	return &peer->l2tp->config->l2tp;
}

static struct cursor contents(const struct buf *buf)
{
	return cursor_of(buf->data, buf->len);
}

static void transmit(void *ctx, const struct l2tp_header *numbered,
		     struct cursor avps)
{
	const struct l2tp_peer *peer = ctx;
	const struct l2tp_connection *connection = &peer->connection;
	struct l2tp_signer signer = { .keys = &connection->keys,
				      .digest = config_of(peer)->digest };
	struct l2tp_header header = *numbered;
	struct buf out = {};

	if (header.type != L2TP_SCCRQ) {
		header.connection = connection->remote_id;
		signer.sender_nonce = contents(&connection->own_nonce);
		signer.receiver_nonce = contents(&connection->nonce);
	}
	l2tp_encode(&out, &header, avps, &signer);
	peer->l2tp->io->send(peer->l2tp->io, connection->socket, &out);
	buf_free(&out);
}

void connection_flush(struct l2tp_peer *peer)
{
	if (peer->connection.state)
		channel_flush(&peer->connection.channel, peer->l2tp->now(),
			      transmit, peer);
}

static void set_state(struct l2tp_peer *peer, enum connection_state state)
{
	bool was_up = peer->connection.state == CONNECTION_ESTABLISHED;
	bool up = state == CONNECTION_ESTABLISHED;
	struct l2tp_user *user = peer->l2tp->user;

	peer->connection.state = state;
	if (up == was_up)
		return;
	if (up) {
		peer->connection.since = peer->l2tp->now();
		peer->trouble = (struct text){ "" };
	} else if (peer->l2tp->now() > peer->connection.since + PAUSE_MAX) {
		peer->pause = 0;
	}
	user->connection_changed(user, &peer->address, up, peer->trouble.s);
	sessions_restart(peer);
}

static void call_later(struct l2tp_peer *peer)
{
	peer->call_at = peer->l2tp->now() + next_pause(&peer->pause);
}

/* With NULL for @why, what was said before stands. */
void connection_drop(struct l2tp_peer *peer, const char *why)
{
	struct l2tp_connection *connection = &peer->connection;

	if (!connection->state)
		return;
	if (why && connection->state != CONNECTION_CLOSING)
		peer->trouble = textf("%s", why);
	set_state(peer, CONNECTION_IDLE);
	peer->l2tp->io->close(peer->l2tp->io, connection->socket);
	channel_free(&connection->channel);
	buf_free(&connection->own_nonce);
	buf_free(&connection->nonce);
	memset(connection, 0, sizeof(*connection));
}

void connection_stop(struct l2tp_peer *peer, const struct l2tp_result *result)
{
	struct l2tp_connection *connection = &peer->connection;
	struct buf avps = {};

	if (!connection_is_live(connection))
		return;
	peer->trouble = textf("we stopped it: %s",
			      l2tp_result_text(L2TP_STOPCCN, result).s);
	set_state(peer, CONNECTION_CLOSING);
	call_later(peer);
	if (!connection->remote_id) {
		connection_drop(peer, NULL);
		return;
	}
	l2tp_put_result(&avps, result);
	l2tp_put_number(&avps, AVP_CONNECTION_ID, connection->route.connection);
	channel_hurry(&connection->channel);
	channel_queue(&connection->channel, L2TP_STOPCCN, &avps);
}

static bool open_socket(struct l2tp_peer *peer, const struct l2tp_route *route)
{
	int socket = peer->l2tp->io->open(peer->l2tp->io, route);

	if (socket < 0) {
		peer->trouble = textf("cannot send from %s: %s",
				      addr_text(&route->local).s,
				      strerror(-socket));
		peer->call_at = peer->l2tp->now() + PAUSE_MIN;
		return false;
	}
	peer->connection.route = *route;
	peer->connection.socket = socket;
	return true;
}

/* In place of any that it has. */
static bool begin(struct l2tp_peer *peer, uint16_t udp_port,
		  enum connection_state state)
{
	struct l2tp_connection *connection = &peer->connection;
	struct l2tp *l2tp = peer->l2tp;
	const struct addr *own =
		config_transport_address(l2tp->config, peer->address.family);

	connection_drop(peer, NULL);
	peer->call_at = l2tp->now() + PAUSE_MIN;
	if (!own || !open_socket(peer, &(struct l2tp_route){
					       *own, peer->address, udp_port,
					       l2tp_random_id(l2tp) }))
		return false;
	connection->state = state;
	connection->own_router_id = l2tp->config->router_id;
	connection->keys = l2tp_keys_for(l2tp, &peer->address);
	connection->authenticated =
		config_password(&config_of(peer)->neighbors, &peer->address);
	connection->hello_at = NEVER;
	return true;
}

static void introduce(struct l2tp_peer *peer, enum l2tp_type type)
{
	static const uint8_t types[] = { 0, PW_TYPE_ETHERNET_TAGGED, 0,
					 PW_TYPE_ETHERNET };
	struct l2tp_connection *connection = &peer->connection;
	struct text name = addr_text(&connection->own_router_id);
	struct l2tp_io *io = peer->l2tp->io;
	uint8_t nonce[NONCE_LEN];
	struct buf avps = {};

	l2tp_put(&avps, AVP_HOST_NAME, name.s, strlen(name.s));
	l2tp_put(&avps, AVP_VENDOR_NAME, VENDOR_NAME, strlen(VENDOR_NAME));
	l2tp_put_number(&avps, AVP_ROUTER_ID,
			addr_to_u32(&connection->own_router_id));
	l2tp_put_number(&avps, AVP_CONNECTION_ID, connection->route.connection);
	l2tp_put(&avps, AVP_CAPABILITIES, types, sizeof(types));
	l2tp_put_number(&avps, AVP_WINDOW, CHANNEL_WINDOW);
	if (connection->authenticated) {
		io->random(io, nonce, sizeof(nonce));
		buf_put(&connection->own_nonce, nonce, sizeof(nonce));
		l2tp_put(&avps, AVP_NONCE, nonce, sizeof(nonce));
	}
	if (type == L2TP_SCCRQ) {
		io->random(io, connection->tie_breaker, L2TP_TIE_BREAKER_LEN);
		l2tp_put(&avps, AVP_TIE_BREAKER, connection->tie_breaker,
			 L2TP_TIE_BREAKER_LEN);
	}
	channel_queue(&connection->channel, type, &avps);
}

void connection_call(struct l2tp_peer *peer)
{
	if (begin(peer, l2tp_port_of(peer->l2tp, &peer->address),
		  CONNECTION_WAIT_REPLY))
		introduce(peer, L2TP_SCCRQ);
}

static void take_introduction(struct l2tp_connection *connection,
			      const struct l2tp_msg *msg)
{
	struct cursor types = msg->avp[AVP_CAPABILITIES];
	struct cursor name = msg->avp[AVP_HOST_NAME];

	connection->remote_id = l2tp_number(msg, AVP_CONNECTION_ID, 0);
	connection->router_id =
		addr_from_u32(l2tp_number(msg, AVP_ROUTER_ID, 0));
	connection->host_name = text_printable(name.at, name.left);
	connection->channel.window = (uint16_t)l2tp_number(msg, AVP_WINDOW, 0);
	connection->authenticated |= l2tp_has(msg, AVP_NONCE);
	buf_put(&connection->nonce, msg->avp[AVP_NONCE].at,
		msg->avp[AVP_NONCE].left);
	while (types.left) {
		uint16_t type = cursor_u16(&types);

		connection->types |= type < 32 ? 1U << type : 0;
	}
}

static enum l2tp_rejection turn_away(struct l2tp_peer *peer,
				     enum l2tp_rejection rejection,
				     const char *why)
{
	if (peer->connection.state != CONNECTION_ESTABLISHED)
		peer->trouble = textf("%s", why);
	return rejection;
}

static bool is_authentic(const struct l2tp_peer *peer,
			 const struct l2tp_msg *msg)
{
	const struct l2tp_connection *connection = &peer->connection;
	struct l2tp_keys keys = l2tp_keys_for(peer->l2tp, &peer->address);
	bool secret =
		config_password(&config_of(peer)->neighbors, &peer->address);
	struct l2tp_signer signer = { .keys = &keys };
	uint16_t type = msg->header.type;

	if (type == L2TP_SCCRQ || type == L2TP_SCCRP) {
		if (secret && !l2tp_has(msg, AVP_NONCE))
			return false;
		secret = l2tp_has(msg, AVP_NONCE);
	} else {
		secret = connection->authenticated;
	}
	if (type != L2TP_SCCRQ) {
		signer.sender_nonce = type == L2TP_SCCRP ?
					      msg->avp[AVP_NONCE] :
					      contents(&connection->nonce);
		signer.receiver_nonce = contents(&connection->own_nonce);
	}
	return msg->digests[0].left ? l2tp_verify(&signer, msg) : !secret;
}

/* Section 4.4. Each of us waits a little less than the interval. */
static void heard(struct l2tp_peer *peer)
{
	uint64_t interval = SECONDS(config_of(peer)->hello_interval);
	struct l2tp_connection *connection = &peer->connection;

	connection->doubted = false;
	connection->hello_at = peer->l2tp->now() + interval -
			       connection->route.connection % (interval / 8);
}

static void answer(struct l2tp_peer *peer, uint16_t udp_port,
		   const struct l2tp_msg *msg)
{
	if (!begin(peer, udp_port, CONNECTION_WAIT_CONNECT))
		return;
	take_introduction(&peer->connection, msg);
	channel_input(&peer->connection.channel, msg, peer->l2tp->now());
	heard(peer);
	if (msg->fault.code)
		connection_stop(peer, &msg->fault);
	else
		introduce(peer, L2TP_SCCRP);
}

/* Below 0 if ours wins (section 5.4.3). */
static int break_tie(const struct l2tp_connection *connection,
		     const struct l2tp_msg *msg)
{
	if (!l2tp_has(msg, AVP_TIE_BREAKER))
		return -1;
	return memcmp(connection->tie_breaker, msg->avp[AVP_TIE_BREAKER].at,
		      L2TP_TIE_BREAKER_LEN);
}

/* A request can be forged or replayed, so it does not end a connection that is
 * up. It only makes us check soon that the peer still has that.
 */
static void take_request(struct l2tp_peer *peer, uint16_t udp_port,
			 const struct l2tp_msg *msg)
{
	struct l2tp_connection *connection = &peer->connection;
	uint32_t id = l2tp_number(msg, AVP_CONNECTION_ID, 0);
	int tie = connection->state == CONNECTION_WAIT_REPLY &&
				  !msg->fault.code ?
			  break_tie(connection, msg) :
			  1;

	if (id &&
	    (id == connection->remote_id || id == connection->beaten_id)) {
		if (connection->state != CONNECTION_ESTABLISHED)
			channel_rewind(&connection->channel, false);
	} else if (connection->state == CONNECTION_ESTABLISHED) {
		connection->doubted = true;
		connection->hello_at = 0;
	} else if (tie < 0) {
		/* It may not have been listening when ours went out. */
		connection->beaten_id = id;
		channel_rewind(&connection->channel, false);
	} else if (tie) {
		answer(peer, udp_port, msg);
	} else {
		connection_call(peer);
	}
}

static void take_reply(struct l2tp_peer *peer, uint16_t udp_port,
		       const struct l2tp_msg *msg)
{
	struct l2tp_connection *connection = &peer->connection;
	struct l2tp_route route = connection->route;

	take_introduction(connection, msg);
	/* Section 4.1.2.2: it may answer from any port. */
	route.udp_port = udp_port;
	if (udp_port != connection->route.udp_port) {
		int old = connection->socket;

		if (!open_socket(peer, &route)) {
			connection_drop(peer, NULL);
			return;
		}
		peer->l2tp->io->close(peer->l2tp->io, old);
	}
	if (msg->fault.code) {
		connection_stop(peer, &msg->fault);
		return;
	}
	channel_queue(&connection->channel, L2TP_SCCCN, NULL);
	set_state(peer, CONNECTION_ESTABLISHED);
}

static void take_stop(struct l2tp_peer *peer, const struct l2tp_msg *msg)
{
	struct l2tp_connection *connection = &peer->connection;
	struct l2tp_result result = l2tp_result_of(msg);

	connection->remote_id = connection->remote_id ?:
					l2tp_number(msg, AVP_CONNECTION_ID, 0);
	channel_hurry(&connection->channel);
	connection_flush(peer);
	connection_drop(peer, textf("the peer stopped it: %s",
				    l2tp_result_text(L2TP_STOPCCN, &result).s)
				      .s);
	call_later(peer);
}

static void act(struct l2tp_peer *peer, uint16_t udp_port,
		const struct l2tp_msg *msg)
{
	enum connection_state state = peer->connection.state;
	uint16_t type = msg->header.type;
	bool known = (type && type <= L2TP_SCCCN) || type == L2TP_HELLO ||
		     l2tp_is_for_session(type);

	if (type == L2TP_STOPCCN)
		take_stop(peer, msg);
	else if (state == CONNECTION_CLOSING || (!known && msg->ignorable))
		return;
	else if (type == L2TP_SCCRP && state == CONNECTION_WAIT_REPLY)
		take_reply(peer, udp_port, msg);
	else if (l2tp_is_for_session(type) && state == CONNECTION_ESTABLISHED)
		session_input(peer, msg);
	else if (msg->fault.code)
		connection_stop(peer, &msg->fault);
	else if (type == L2TP_SCCCN && state == CONNECTION_WAIT_CONNECT)
		set_state(peer, CONNECTION_ESTABLISHED);
	else if (type != L2TP_HELLO)
		connection_stop(peer,
				&(struct l2tp_result){
					known ? STOP_STATE_ERROR :
						L2TP_GENERAL_ERROR,
					known ? 0 : ERROR_RANGE,
					textf("a message of type %u", type) });
}

static void deliver(struct l2tp_peer *peer, uint16_t udp_port,
		    const struct l2tp_msg *msg)
{
	struct l2tp_connection *connection = &peer->connection;
	struct l2tp_msg next;
	struct buf bytes;

	heard(peer);
	if (!channel_input(&connection->channel, msg, peer->l2tp->now()))
		return;
	act(peer, udp_port, msg);
	while (channel_take_early(&connection->channel, &bytes)) {
		l2tp_decode(contents(&bytes), &connection->keys, &next);
		act(peer, udp_port, &next);
		buf_free(&bytes);
	}
	if (connection->channel.queued > QUEUE_MAX)
		connection_stop(peer,
				&(struct l2tp_result){
					L2TP_GENERAL_ERROR,
					ERROR_RESOURCES,
					{ "too much is not acknowledged" } });
}

static bool is_for(const struct l2tp_connection *connection,
		   const struct l2tp_msg *msg)
{
	if (!connection->state)
		return false;
	/* It may give up before it has learnt our ID. */
	if (!msg->header.connection && msg->header.type == L2TP_STOPCCN)
		return connection->remote_id ==
		       l2tp_number(msg, AVP_CONNECTION_ID, 0);
	return msg->header.connection == connection->route.connection;
}

enum l2tp_rejection connection_input(struct l2tp_peer *peer, uint16_t udp_port,
				     const struct l2tp_msg *msg)
{
	bool request = msg->header.type == L2TP_SCCRQ &&
		       !msg->header.connection && !msg->header.ns;

	if (!udp_port != !l2tp_port_of(peer->l2tp, &peer->address))
		return turn_away(peer, REJECT_ENCAPSULATION,
				 udp_port ?
					 "it calls over UDP, and we over IP" :
					 "it calls over IP, and we over UDP");
	if (!request && !is_for(&peer->connection, msg))
		return REJECT_NO_CONNECTION;
	if (!is_authentic(peer, msg))
		return turn_away(peer, REJECT_DIGEST,
				 "its digests are wrong: the passwords differ");
	if (request)
		take_request(peer, udp_port, msg);
	else
		deliver(peer, udp_port, msg);
	return ACCEPTED;
}

uint64_t connection_run(struct l2tp_peer *peer)
{
	struct l2tp_connection *connection = &peer->connection;
	struct l2tp_channel *channel = &connection->channel;
	const struct l2tp_config *config = config_of(peer);
	uint32_t patience = connection->doubted ? MIN(config->retransmits,
						      DOUBTED_RETRANSMITS) :
						  config->retransmits;
	uint64_t now = peer->l2tp->now();

	if (connection->state == CONNECTION_CLOSING && !channel->queued)
		connection_drop(peer, NULL);
	if (channel_deadline(channel, config->retransmit_timeout) <= now) {
		if (channel->timeouts < patience)
			channel_rewind(channel, true);
		else if (connection->state == CONNECTION_WAIT_REPLY)
			connection_drop(peer, NULL);
		else
			connection_drop(peer, "the peer has fallen silent");
	}
	if (!connection->state)
		return NEVER;

	if (!channel->queued && connection->hello_at <= now) {
		if (connection->state != CONNECTION_ESTABLISHED) {
			connection_drop(peer, "the peer does not go on");
			return NEVER;
		}
		channel_queue(channel, L2TP_HELLO, NULL);
	}
	connection_flush(peer);
	return channel->queued ?
		       channel_deadline(channel, config->retransmit_timeout) :
		       connection->hello_at;
}
