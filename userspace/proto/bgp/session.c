// SPDX-License-Identifier: GPL-2.0
/* A connection with a neighbour, from its first byte to its last. */

#include "lib/log.h"
#include "proto/bgp/private.h"

/* For the connection and the OPEN together. */
#define SETUP_TIME SECONDS(20)

/* A neighbour that sent too many routes would only do so again. */
#define LIMIT_PAUSE SECONDS(300)

static struct bgp_session *session_of(struct stream_user *user)
{
	return container_of(user, struct bgp_session, user);
}

size_t bgp_backlog(const struct bgp_session *session)
{
	return session->out.len + session->bgp->io->backlog(session->stream);
}

static void flush(struct bgp_session *session)
{
	if (!session->out.len)
		return;
	session->bgp->io->send(session->stream, session->out.data,
			       session->out.len);
	session->out.len = 0;
	session->last_sent = session->bgp->now();
}

void bgp_send_keepalive(struct bgp_session *session)
{
	bgp_message_close(&session->out,
			  bgp_message_open(&session->out, BGP_KEEPALIVE));
}

void bgp_session_keep_alive(struct bgp_session *session)
{
	session->last_heard = session->bgp->now();
	if (session->hold_time && !bgp_backlog(session) &&
	    session->last_sent + SECONDS(session->hold_time) / 3 <=
		    session->last_heard)
		bgp_send_keepalive(session);
	flush(session);
}

static void close_with(struct bgp_session *session, uint16_t error,
		       struct cursor data, const char *why)
{
	struct bgp_neighbor *neighbor = session->neighbor;
	struct text reason = why ? textf("%s", why) :
				   textf("we sent %s", bgp_error_text(error).s);
	bool established = session->state == BGP_ESTABLISHED;
	struct bgp *bgp = session->bgp;

	if (session->state < BGP_CONNECTING)
		return;
	if (error && session->state != BGP_CONNECTING) {
		bgp_notification_encode(&session->out, error, data);
		flush(session);
	}
	if (session->stream)
		bgp->io->close(session->stream);

	if (established) {
		if (neighbor->ghost != session)
			list_for_each(struct bgp_path, path, &session->paths,
				      of_session)
				bgp_path_del(bgp, path);
		bgp_export_stop(session);
		bgp->user->session_changed(bgp->user, &neighbor->address, false,
					   reason.s);
	} else if (session->state != BGP_CONNECTING &&
		   !neighbor->sessions[!session->outgoing] &&
		   log_allowed(&neighbor->next_log, bgp->now())) {
		log_warning("bgp: no session with %s: %s",
			    addr_text(&neighbor->address).s, reason.s);
	}
	session->state = neighbor->ghost == session ? BGP_GHOST : BGP_CLOSED;
	if (session->state == BGP_CLOSED)
		session->neighbor = NULL;
	neighbor->sessions[session->outgoing] = NULL;
	bgp_neighbor_failed(bgp, neighbor, reason.s);
}

void bgp_session_close(struct bgp_session *session, uint16_t error,
		       const char *why)
{
	close_with(session, error, (struct cursor){}, why);
}

static void send_open(struct bgp_session *session)
{
	const struct bgp *bgp = session->bgp;
	struct bgp_open open = {
		.as = bgp->config->bgp.as,
		.id = bgp_own_id(bgp),
		.hold_time = (uint16_t)bgp->config->bgp.hold_time,
	};

	for (int family = 0; family < BGP_FAMILIES; family++)
		open.families[family] = session->feeds[family].on;
	bgp_restart_offer(session, &open.restart);
	bgp_open_encode(&session->out, &open);
	session->hold_time = open.hold_time;
	session->state = BGP_OPENSENT;
}

/* RFC 4271, section 6.8. Equal identifiers are told apart by the AS. */
static void resolve_collision(struct bgp_session *session)
{
	struct bgp_session *other =
		session->neighbor->sessions[!session->outgoing];
	const struct bgp *bgp = session->bgp;
	bool ours_wins = bgp_own_id(bgp) == session->open.id ?
				 bgp->config->bgp.as > session->open.as :
				 bgp_own_id(bgp) > session->open.id;

	if (!other || other->state == BGP_CONNECTING)
		return;
	/* If the peer has restarted, this draws a reset from it. */
	if (other->state == BGP_ESTABLISHED)
		bgp_send_keepalive(other);
	bgp_session_close(other->state != BGP_ESTABLISHED &&
					  session->outgoing == ours_wins ?
				  other :
				  session,
			  BGP_COLLISION, NULL);
}

static bool shares_a_family(const struct bgp_session *session)
{
	for_each_vpn_family(family)
		if (session->feeds[family].on && session->open.families[family])
			return true;
	return false;
}

static void refuse_families(struct bgp_session *session)
{
	struct buf missing = {};

	bgp_capability_encode(&missing, BGP_L2VPN);
	close_with(
		session, BGP_BAD_CAPABILITY,
		cursor_of(missing.data, missing.len),
		"it does not offer the L2VPN VPLS family, AFI 25 and SAFI 65");
	buf_free(&missing);
}

static void on_open(struct bgp_session *session, struct cursor body)
{
	uint32_t as = bgp_neighbor_as(session->bgp, session->neighbor);
	const struct bgp_open *open = &session->open;
	uint16_t error = bgp_open_decode(&body, &session->open);

	if (error)
		close_with(session, error, body, NULL);
	else if (open->as != as)
		bgp_session_close(
			session, BGP_BAD_AS,
			textf("it is in AS %u, and not in %u", open->as, as).s);
	else if (open->id == bgp_own_id(session->bgp) &&
		 !session->dialect.external)
		bgp_session_close(session, BGP_BAD_IDENTIFIER,
				  "it has our router ID");
	else if (!shares_a_family(session))
		refuse_families(session);
	else
		resolve_collision(session);
	if (session->state == BGP_CLOSED)
		return;

	for (int family = 0; family < BGP_FAMILIES; family++)
		session->feeds[family].on &= open->families[family];
	session->dialect.wide_as = open->wide_as;
	session->hold_time = MIN(session->hold_time, open->hold_time);
	session->state = BGP_OPENCONFIRM;
	bgp_send_keepalive(session);
}

static void establish(struct bgp_session *session, struct cursor body)
{
	struct bgp_neighbor *neighbor = session->neighbor;
	struct bgp *bgp = session->bgp;

	if (neighbor->sessions[!session->outgoing])
		bgp_session_close(neighbor->sessions[!session->outgoing],
				  BGP_COLLISION, NULL);
	session->state = BGP_ESTABLISHED;
	session->since = bgp->now();
	bgp_restart_resume(session);
	bgp_export_start(session);
	bgp_import_start(session);
	bgp->user->session_changed(bgp->user, &neighbor->address, true, NULL);
}

static void enforce_limit(struct bgp_session *session)
{
	struct bgp_neighbor *neighbor = session->neighbor;

	if (!bgp_over_limit(session))
		return;
	neighbor->banned_until = session->bgp->now() + LIMIT_PAUSE;
	bgp_session_close(
		session, BGP_PREFIX_LIMIT,
		textf("it sent more than the 'prefix-limit' of %u routes",
		      neighbor->config->prefix_limit)
			.s);
}

static void on_update(struct bgp_session *session, struct cursor body)
{
	const struct bgp_update *update = &session->bgp->update;
	uint16_t error = bgp_import_update(session, body);

	if (error)
		close_with(session, error, update->culprit,
			   update->problem ?
				   textf("it sent %s", update->problem).s :
				   NULL);
	else
		enforce_limit(session);
}

static void on_refresh(struct bgp_session *session, struct cursor body)
{
	enum bgp_family family = bgp_refresh_decode(body);

	if (family < BGP_FAMILIES)
		session->feeds[family].refresh = true;
}

static void on_keepalive(struct bgp_session *session, struct cursor body)
{
}

static void on_notification(struct bgp_session *session, struct cursor body)
{
	bgp_session_close(session, BGP_OK,
			  textf("the peer sent %s",
				bgp_error_text(cursor_u16(&body)).s)
				  .s);
}

typedef void handler_fn(struct bgp_session *session, struct cursor body);

static handler_fn *const handlers[BGP_ESTABLISHED + 1][BGP_REFRESH + 1] = {
	[BGP_OPENSENT][BGP_OPEN] = on_open,
	[BGP_OPENCONFIRM][BGP_KEEPALIVE] = establish,
	[BGP_ESTABLISHED][BGP_KEEPALIVE] = on_keepalive,
	[BGP_ESTABLISHED][BGP_UPDATE] = on_update,
	[BGP_ESTABLISHED][BGP_REFRESH] = on_refresh,
};

static void on_input(struct stream_user *user, const void *bytes, size_t len)
{
	struct bgp_session *session = session_of(user);
	struct cursor in, body;
	uint16_t error;
	uint8_t type;

	buf_put(&session->in, bytes, len);
	in = cursor_of(session->in.data, session->in.len);
	while (session->state != BGP_CLOSED) {
		error = bgp_message_decode(&in, &type, &body);
		if (error)
			close_with(session, error, body, NULL);
		if (!type)
			break;
		session->last_heard = session->bgp->now();
		if (type == BGP_NOTIFICATION)
			on_notification(session, body);
		else if (handlers[session->state][type])
			handlers[session->state][type](session, body);
		else /* RFC 6608 numbers the subcodes by state. */
			bgp_session_close(session,
					  BGP_UNEXPECTED + session->state -
						  BGP_CONNECTING,
					  NULL);
	}
	buf_consume(&session->in, session->in.len - in.left);
}

static void on_connected(struct stream_user *user)
{
	send_open(session_of(user));
}

static void on_disconnected(struct stream_user *user, const char *why)
{
	struct bgp_session *session = session_of(user);

	if (session->state == BGP_ESTABLISHED)
		bgp_restart_retain(session);
	bgp_session_close(session, BGP_OK, why);
}

/* A directly connected neighbour in another AS knows us by the link's address. */
static struct addr local_address(const struct bgp_session *session, bool direct)
{
	const struct bgp_neighbor *neighbor = session->neighbor;
	const struct config *config = session->bgp->config;
	int family = neighbor->address.family;
	const struct addr *own = config_transport_address(config, family);
	struct addr listening = config_bgp_listen_address(&config->bgp, family);

	if (neighbor->config->local_address.family)
		return neighbor->config->local_address;
	if (addr_is_routable(&listening))
		return listening;
	return own && !direct ? *own : (struct addr){};
}

static void call(struct bgp_session *session, bool direct)
{
	const struct bgp_neighbor *neighbor = session->neighbor;
	struct bgp *bgp = session->bgp;
	struct stream_call call = {
		.local = local_address(session, direct),
		.remote = neighbor->address,
		.port = (uint16_t)neighbor->config->port,
		.ttl = direct ? 1 : STREAM_TTL,
		.password =
			config_password(&bgp->config->bgp.neighbors, &neighbor->address) ?:
				"",
	};
	int err = bgp->io->connect(bgp->io, &session->user, &call,
				   &session->stream);

	if (err)
		bgp_session_close(session, BGP_OK,
				  textf("cannot connect%s%s: %s",
					call.local.family ? " from " : "",
					addr_text(&call.local).s,
					strerror(-err))
					  .s);
}

struct bgp_session *bgp_session_open(struct bgp *bgp,
				     struct bgp_neighbor *neighbor,
				     struct stream *stream)
{
	struct bgp_session *session = xzalloc(sizeof(*session));
	bool external = bgp_neighbor_as(bgp, neighbor) != bgp->config->bgp.as;
	bool direct = external && !neighbor->config->multihop;

	session->user =
		(struct stream_user){ on_connected, on_input, on_disconnected };
	session->stream = stream;
	session->bgp = bgp;
	session->neighbor = neighbor;
	session->state = BGP_CONNECTING;
	session->outgoing = !stream;
	session->dialect.external = external;
	session->dialect.length_in_bits = neighbor->config->length_in_bits;
	session->dialect.draft_ports = neighbor->config->port_routes ==
				       PORT_ROUTES_DRAFT;
	session->feeds[BGP_L2VPN].on = true;
	session->feeds[BGP_PORTS].on = neighbor->config->port_routes;
	session->feeds[BGP_PORTS6].on = neighbor->config->port_routes;
	session->feeds[BGP_TARGETS].on = neighbor->config->target_constraint;
	session->since = bgp->now();
	neighbor->sessions[session->outgoing] = session;
	list_add(&bgp->sessions, &session->link);

	if (stream) {
		bgp->io->set_ttl(stream, direct ? 1 : STREAM_TTL, 0);
		send_open(session);
	} else {
		call(session, direct);
	}
	return session;
}

static void run_timers(struct bgp_session *session, uint64_t *deadline)
{
	uint64_t now = session->bgp->now(), hold = SECONDS(session->hold_time);

	if (session->state != BGP_ESTABLISHED &&
	    due(session->since + SETUP_TIME, now, deadline))
		bgp_session_close(
			session, BGP_HOLD_EXPIRED,
			session->state == BGP_CONNECTING ?
				"no answer; check the route, 'multihop' and the password" :
				"it did not open the session in time");
	else if (session->state < BGP_OPENCONFIRM || !hold)
		return;
	else if (due(session->last_heard + hold, now, deadline))
		bgp_session_close(session, BGP_HOLD_EXPIRED,
				  "it was silent for the hold time");
	else if (due(session->last_sent + hold / 3, now, deadline) &&
		 !bgp_backlog(session))
		bgp_send_keepalive(session);
	*deadline = MIN(*deadline, now + MAX(hold / 3, SECONDS(1)));
}

void bgp_session_run(struct bgp_session *session, bool hold, uint64_t *deadline)
{
	if (session->state != BGP_CLOSED)
		bgp_restart_expire(session, deadline);
	if (session->state == BGP_GHOST)
		return;
	if (session->state == BGP_ESTABLISHED)
		enforce_limit(session);
	if (session->state != BGP_CLOSED)
		run_timers(session, deadline);
	if (session->state == BGP_ESTABLISHED && !hold &&
	    bgp_export_run(session))
		*deadline = 0;
	if (session->state != BGP_CLOSED) {
		flush(session);
		return;
	}

	/* Its routes have gone, which others may have yet to hear. */
	*deadline = 0;
	list_del(&session->link);
	buf_free(&session->in);
	buf_free(&session->out);
	free(session);
}
