// SPDX-License-Identifier: GPL-2.0
/* "l2vpnctl ping": rounds of echoes on each pseudowire of a service. */

#include <netinet/in.h>
#include <time.h>
#include <unistd.h>

#include "l2vpnd/daemon.h"
#include "l2vpnd/json.h"
#include "lib/control.h"
#include "service/oam.h"

#define WAIT_SECONDS 1

struct target {
	uint32_t pw;
	json_t *row;
	bool waiting;
	unsigned int sent, received;
	uint64_t sent_at, least, most, sum; /* in microseconds */
};

struct ping {
	struct list_node link;
	struct daemon *daemon;
	struct client *client;
	struct event *timer;
	uint16_t handle, round, rounds;
	ARRAY_OF(struct target) targets;
	size_t waiting;
};

static uint64_t microseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

void ping_free(struct ping *ping)
{
	array_for_each(target, &ping->targets)
		json_decref(target->row);
	free(ping->targets.items);
	event_free(ping->timer);
	list_del(&ping->link);
	free(ping);
}

static void finish(struct ping *ping)
{
	json_t *rows = json_array();

	array_for_each(target, &ping->targets) {
		json_t *row = target->row;
		bool any = target->received;

		set(row, "sent", number(target->sent));
		set(row, "received", number(target->received));
		set(row, "min_us", number_if(any, target->least));
		set(row, "mean_us",
		    any ? number(target->sum / target->received) : NULL);
		set(row, "max_us", number_if(any, target->most));
		if (!any && json_is_null(json_object_get(row, "problem")))
			set(row, "problem", json_string("no answer"));
		json_array_append(rows, row);
	}
	client_finish(ping->client, rows);
}

static void send_one(struct ping *ping, struct target *target)
{
	struct pe *pe = ping->daemon->pe;
	const struct pseudowire *pw = pw_find(pe, target->pw);
	struct text why = { "it has gone" };
	enum channel_kind method = pw ? echo_method(pw, &why) : CHANNEL_UNKNOWN;

	target->waiting = false;
	target->sent_at = microseconds();
	if (method && echo_send(pw, ping->handle, ping->round))
		why = pw_verdict(pw, false) ?
			      pw_explain(pw) :
			      textf("%s", dataplane_error(pe->dp));
	else if (method)
		target->waiting = true;

	if (target->waiting)
		set(target->row, "method",
		    json_string(method == CHANNEL_ICMP ? "icmp" : "lsp-ping"));
	else
		set(target->row, "problem", text_value(why.s));
	target->sent += target->waiting;
	ping->waiting += target->waiting;
}

static void on_round(evutil_socket_t fd, short what, void *data)
{
	struct ping *ping = data;

	if (ping->round++ == ping->rounds) {
		finish(ping);
		return;
	}
	ping->waiting = 0;
	array_for_each(target, &ping->targets)
		send_one(ping, target);
	evtimer_add(ping->timer,
		    &(struct timeval){ .tv_sec = ping->waiting ? WAIT_SECONDS :
								 0 });
}

static void take_reply(struct ping *ping, struct target *target,
		       const struct channel_packet *reply)
{
	uint64_t took = microseconds() - target->sent_at;
	uint8_t code = reply->echo.code;

	target->waiting = false;
	/* The peer's kernel passes on only so many in a second. */
	if (!--ping->waiting)
		evtimer_add(ping->timer, &(struct timeval){ .tv_usec = 10000 });
	if (reply->kind == CHANNEL_LSP_PING && code != RETURN_EGRESS) {
		set(target->row, "problem",
		    code == RETURN_NO_MAPPING ?
			    json_string(
				    "the label leads to another pseudowire") :
			    json_sprintf("the peer answers with return code %u",
					 code));
		return;
	}
	target->least = target->received++ ? MIN(target->least, took) : took;
	target->most = MAX(target->most, took);
	target->sum += took;
}

void ping_on_reply(struct pe_user *user, const struct pseudowire *pw,
		   const struct channel_packet *reply)
{
	struct daemon *daemon = container_of(user, struct daemon, from_pe);

	list_for_each(struct ping, ping, &daemon->pings, link)
		if (ping->handle == reply->echo.handle &&
		    ping->round == reply->echo.sequence)
			array_for_each(target, &ping->targets)
				if (target->pw == pw->id && target->waiting)
					take_reply(ping, target, reply);
}

void ping_send_reply(struct pe_user *user, const struct addr *source,
		     const struct addr *dest, uint16_t port,
		     const struct buf *reply)
{
	int fd = socket_open(SOCK_DGRAM, source, LSP_PING_PORT, 0);
	struct sockaddr_storage sa;
	socklen_t len = addr_to_sockaddr(dest, port, &sa);

	if (fd < 0)
		return;
	sendto(fd, reply->data, reply->len, 0, (struct sockaddr *)&sa, len);
	close(fd);
}

static void add_targets(const struct service *service, struct buf *targets)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		struct target target = {
			.pw = pw->id,
			.row = json_pack("{s:s, s:o?, s:n, s:n}", "service",
					 service_title(service), "peer",
					 addr_value(pw_address(pw)), "method",
					 "problem"),
		};

		buf_put(targets, &target, sizeof(target));
	}
	list_for_each(struct service, child, &service->children, of_parent)
		add_targets(child, targets);
}

struct ping *ping_start(struct daemon *daemon, struct client *client,
			struct request *request)
{
	json_int_t count =
		json_integer_value(json_object_get(request->json, "count")) ?:
			CONTROL_PINGS;
	struct buf targets = {};
	struct ping *ping;

	if (!request->service || count < 1 || count > CONTROL_PINGS_MAX) {
		buf_printf(&request->error, "the request is malformed");
		return NULL;
	}
	add_targets(request->service, &targets);
	if (!targets.len) {
		buf_printf(&request->error, "%s has no pseudowire",
			   request->service->name.s);
		return NULL;
	}

	ping = xzalloc(sizeof(*ping));
	ping->daemon = daemon;
	ping->client = client;
	ping->handle = ++daemon->last_ping;
	ping->rounds = (uint16_t)count;
	ping->targets.items = (void *)targets.data;
	ping->targets.count = targets.len / sizeof(struct target);
	ping->timer = evtimer_new(daemon->base, on_round, ping);
	evtimer_add(ping->timer, &(struct timeval){});
	list_add(&daemon->pings, &ping->link);
	return ping;
}
