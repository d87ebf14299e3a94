/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of l2vpnd that touch the outside: sockets, signals and files. One
 * thread runs them all from one libevent loop, and calls pe_run() after each
 * turn of it. struct daemon owns them.
 */
#ifndef L2VPND_DAEMON_H
#define L2VPND_DAEMON_H

#include <event2/event.h>
#include <jansson.h>

#include "l2vpnd/ldp_socket.h"
#include "service/pe.h"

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
	struct bgp_listener bgp_listeners[N_FAMILIES];
	struct control *control;
	bool stopping;
};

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

/* commands.c and reload.c. On failure they return NULL and fill @error. */
json_t *command_run(struct daemon *daemon, json_t *request,
		    struct cursor payload, struct buf *error);
json_t *reload_apply(struct daemon *daemon, json_t *request, struct cursor text,
		     struct buf *error);
json_t *reload_confirm(struct daemon *daemon, struct buf *error);
void reload_file(struct daemon *daemon);
void reload_free(struct daemon *daemon);

/* views.c and view_bgp.c: the JSON that scripts rely on. */
struct service;
json_t *view_summary(struct daemon *daemon);
json_t *view_ldp(struct pe *pe);
/* With @service, only the routes that have a target which it imports. */
json_t *view_bgp(struct pe *pe, const struct service *service);
/* These append a service's rows. */
void view_service(struct service *service, json_t *rows);
void view_pws(struct service *service, json_t *rows);
void view_macs(struct service *service, json_t *rows);
json_t *view_alarm_event(const char *service, const char *name,
			 const char *detail);
json_t *view_pw_event(const struct pseudowire *pw);
json_t *view_session_event(const struct addr *lsr_id, bool up, const char *why);

#endif
