/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of l2vpnd that touch the outside: sockets, signals and files. One
 * thread runs them all from one libevent loop, and calls pe_run() after each
 * turn of it. struct daemon owns them.
 */
#ifndef L2VPND_DAEMON_H
#define L2VPND_DAEMON_H

#include <event2/event.h>
#include <jansson.h>

#include "service/pe.h"

struct daemon {
	struct event_base *base;
	const char *config_path;
	struct config *config;
	struct config *fallback; /* comes back unless the change is confirmed */
	struct event *confirm_timer;
	struct dataplane *dp;
	struct pe *pe;
	struct pe_user from_pe;
	struct ldp_sockets *sockets;
	struct control *control;
	bool stopping;
};

/* ldp_socket.c. An error is a message, or else an empty text. */
struct ldp_sockets *ldp_sockets_new(struct event_base *base);
struct ldp_io *ldp_sockets_io(struct ldp_sockets *sockets);
/* Listens as @config asks. After an error, configure it again or free it. */
struct text ldp_sockets_configure(struct ldp_sockets *sockets,
				  const struct config *config);
void ldp_sockets_deliver_to(struct ldp_sockets *sockets, struct ldp *ldp);
void ldp_sockets_free(struct ldp_sockets *sockets);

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

/* views.c: the JSON that scripts rely on. */
struct service;
json_t *view_summary(struct daemon *daemon);
json_t *view_ldp(struct pe *pe);
/* These append a service's rows. */
void view_service(struct service *service, json_t *rows);
void view_pws(struct service *service, json_t *rows);
void view_macs(struct service *service, json_t *rows);
json_t *view_alarm_event(const char *service, const char *name,
			 const char *detail);
json_t *view_pw_event(const struct pseudowire *pw);
json_t *view_session_event(const struct addr *lsr_id, bool up, const char *why);

#endif
