/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of l2vpnd that touch the outside: sockets, signals and files. One
 * thread runs them all from one libevent loop, and calls pe_run() after each
 * turn of it. struct daemon owns them.
 */
#ifndef L2VPND_DAEMON_H
#define L2VPND_DAEMON_H

#include <event2/event.h>
#include <jansson.h>

#include "l2vpnd/datagram_socket.h"
#include "l2vpnd/l2tp_socket.h"
#include "l2vpnd/ldp_socket.h"
#include "service/pe.h"
#include "service/reason.h"

struct call;
struct gvpn;

struct bgp_listener {
	struct listener listener;
	struct daemon *daemon;
};

struct daemon {
	struct event_base *base;
	const char *config_path;
	struct config *config;
	struct config *fallback; /* comes back unless the change is confirmed */
	struct event *confirm_timer;
	struct dataplane *dp;
	struct pe *pe;
	struct pe_user from_pe;
	struct tcp tcp;
	struct ldp_sockets ldp_sockets;
	struct l2tp_sockets l2tp_sockets;
	struct datagram_sockets datagram_sockets;
	struct bgp_listener bgp_listeners[N_FAMILIES];
	struct control *control;
	struct metrics *metrics; /* NULL while they are off */
	struct list pings;
	uint16_t last_ping;
	unsigned int reports; /* child processes that are not reaped */
	bool stopping;
	bool restarting; /* so it stops without withdrawing anything */
};

/* process.c. The first two log why if they fail. */
/* @raw keeps what RSVP and OSPF need. */
bool process_drop_capabilities(bool kernel, bool raw);
bool process_become(const char *user, const char *socket_path, bool kernel);
void process_notify(const char *state);

/* network.c: the sockets of all protocols. */
void network_init(struct daemon *daemon);
/* Returns an error, or an empty text. After one, configure it again or free it. */
struct text network_configure(struct daemon *daemon,
			      const struct config *config);
void network_free(struct daemon *daemon);

/* control.c. It logs why if it returns NULL. */
struct control *control_open(struct daemon *daemon, const char *path);
void control_close(struct control *control);
bool control_has_monitors(const struct control *control);
/* Sends @fields, which it takes, to the monitors as an event of @kind. */
void control_broadcast(struct control *control, const char *kind,
		       json_t *fields);
struct client;
/* Answers with @result, which it takes, after its ping. */
void client_finish(struct client *client, json_t *result);

/* report.c */
#define REPORTS_MAX 4

typedef void report_fn(struct daemon *daemon, void *ctx, FILE *out);

/* Has a child process call @fn to write to @fd. Returns 0 or a negative errno. */
int report_fork(struct daemon *daemon, int fd, report_fn *fn, void *ctx);
void report_reap(struct daemon *daemon);

/* The items of a JSON array, which are written as they come. */
struct rows {
	FILE *out;
	size_t count;
};

/* Takes @row. */
void rows_add(struct rows *rows, json_t *row);

/* commands.c */
struct request {
	json_t *json;
	struct cursor payload;
	const struct command *command;
	struct service *service; /* that it names, or NULL */
	struct buf error;
};

static inline const char *request_string(const struct request *request,
					 const char *key)
{
	return json_string_value(json_object_get(request->json, key));
}

/* Finds its command and service. Returns whether it is for report_fork(). */
bool command_prepare(struct daemon *daemon, struct request *request);
report_fn command_answer;
void command_refuse(struct buf *error, FILE *out);

/* ping.c. The client owns it. On failure it fills the request's error. */
struct ping *ping_start(struct daemon *daemon, struct client *client,
			struct request *request);
void ping_free(struct ping *ping);
void ping_on_reply(struct pe_user *user, const struct pseudowire *pw,
		   const struct channel_packet *reply);
void ping_send_reply(struct pe_user *user, const struct addr *source,
		     const struct addr *dest, uint16_t port,
		     const struct buf *reply);

/* metrics.c and exposition.c */
#define EXPOSITION_END "# EOF\n"

struct text metrics_configure(struct daemon *daemon,
			      const struct metrics_config *config);
void metrics_close(struct daemon *daemon);
report_fn exposition_write;

/* reload.c. On failure these two return NULL and fill the request's error. */
json_t *reload_apply(struct daemon *daemon, struct request *request);
json_t *reload_confirm(struct daemon *daemon, struct request *request);
void reload_file(struct daemon *daemon);
void reload_free(struct daemon *daemon);

/* circuits.c. Likewise. */
json_t *circuit_add(struct daemon *daemon, struct request *request);
json_t *circuit_del(struct daemon *daemon, struct request *request);

/* views.c, view_*.c and explain*.c: the JSON that scripts rely on. */
json_t *view_summary(struct daemon *daemon, struct request *request);
json_t *view_ldp(struct daemon *daemon, struct request *request);
json_t *view_l2tp(struct daemon *daemon, struct request *request);
/* NULL unless it has one. */
json_t *view_l2tp_session(const struct pseudowire *pw);
/* With @service, only the routes that have a target which it imports. */
void view_bgp(struct pe *pe, const struct service *service, FILE *out);
void view_service(struct service *service, struct rows *rows);
void view_pws(struct service *service, struct rows *rows);
void view_macs(struct service *service, struct rows *rows);
void view_topology(struct service *service, struct rows *rows);
void view_explanation(struct service *service, struct rows *rows);
const char *explain_remedy(enum reason reason);
void explain_gvpn(const struct gvpn *vpn, struct rows *rows);
json_t *view_rsvp(struct daemon *daemon, struct request *request);
void view_ospf(struct service *service, struct rows *rows);
void view_ports(struct service *service, struct rows *rows);
void view_circuits(struct service *service, struct rows *rows);
json_t *view_call(const struct call *call);
void view_gvpn_warnings(const struct gvpn *vpn, json_t *warnings);
void view_state(json_t *row, enum reason reason, const char *detail);
json_t *view_circuit_event(const char *service, bool up, const char *detail);
struct pw_counters view_counters(const struct pseudowire *pw);
json_t *view_alarm_event(const char *service, const char *name,
			 const char *detail);
json_t *view_pw_event(const struct pseudowire *pw);
json_t *view_session_event(const struct addr *lsr_id, bool up, const char *why);

#endif
