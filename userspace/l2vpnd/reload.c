// SPDX-License-Identifier: GPL-2.0
/* Changing the running configuration, and changing it back. */

#include "l2vpnd/daemon.h"
#include "lib/control.h"
#include "lib/log.h"

struct reload {
	struct config_source source;
	struct pe *pe;
};

static void on_tick(struct config_source *source)
{
	pe_keep_alive(container_of(source, struct reload, source)->pe);
}

static struct reload reload_start(const struct daemon *daemon)
{
	return (struct reload){ { .name = daemon->config_path,
				  .running = daemon->config,
				  .tick = on_tick },
				daemon->pe };
}

static void announce(struct daemon *daemon, const char *state,
		     const char *detail)
{
	log_info("configuration %s%s%s", state, detail ? ": " : "",
		 detail ? detail : "");
	control_broadcast(daemon->control, "config",
			  json_pack("{s:s, s:s?}", "state", state, "detail",
				    detail));
}

/* Returns the first failure, or an empty text. */
static struct text activate(struct daemon *daemon, const struct config *config)
{
	struct text failure = network_configure(daemon, config);
	const char *refused = failure.s[0] ? NULL :
					     pe_configure(daemon->pe, config);

	return refused ? textf("%s", refused) : failure;
}

/* Goes back to @config, come what may. What fails there logs itself. */
static void restore(struct daemon *daemon, const struct config *config)
{
	struct text failure = network_configure(daemon, config);

	if (failure.s[0])
		log_error("%s", failure.s);
	pe_configure(daemon->pe, config);
}

static void forget_fallback(struct daemon *daemon)
{
	if (daemon->confirm_timer)
		event_free(daemon->confirm_timer);
	daemon->confirm_timer = NULL;
	config_free(daemon->fallback);
	daemon->fallback = NULL;
}

static void on_unconfirmed(evutil_socket_t fd, short what, void *data)
{
	struct daemon *daemon = data;
	struct config *unconfirmed = daemon->config;

	restore(daemon, daemon->fallback);
	daemon->config = daemon->fallback;
	daemon->fallback = unconfirmed;
	forget_fallback(daemon);
	announce(daemon, "reverted", "it was not confirmed in time");
}

/* Takes @config. With @confirm seconds, the last confirmed one is kept. */
static bool switch_to(struct daemon *daemon, struct config *config,
		      time_t confirm, struct buf *error)
{
	struct config *old = daemon->config;
	struct text failure = activate(daemon, config);

	if (failure.s[0]) {
		restore(daemon, old);
		config_free(config);
		buf_printf(error, "%s; the change was rolled back", failure.s);
		announce(daemon, "rolled-back", failure.s);
		return false;
	}

	daemon->config = config;
	if (confirm && !daemon->fallback) {
		daemon->fallback = old;
		daemon->confirm_timer =
			evtimer_new(daemon->base, on_unconfirmed, daemon);
	} else {
		config_free(old);
	}
	if (confirm)
		evtimer_add(daemon->confirm_timer,
			    &(struct timeval){ .tv_sec = confirm });
	else
		forget_fallback(daemon);
	announce(daemon, "applied",
		 confirm ? textf("confirm it within %ld s", (long)confirm).s :
			   NULL);
	return true;
}

static void add_change(void *changes, const char *action, const char *service,
		       const char *keys)
{
	json_array_append_new(changes,
			      json_pack("{s:s, s:s?, s:s?}", "action", action,
					"service", service, "keys", keys));
}

json_t *reload_apply(struct daemon *daemon, struct request *request)
{
	struct buf *error = &request->error;
	struct reload reload = reload_start(daemon);
	json_int_t confirm = 0;
	struct config *config;
	int dry_run = false;
	json_t *changes;

	if (json_unpack(request->json, "{s:s, s:s, s?b, s?I}", "name",
			&reload.source.name, "directory",
			&reload.source.directory, "dry_run", &dry_run,
			"confirm", &confirm) ||
	    confirm < 0 || confirm > CONTROL_CONFIRM_MAX) {
		buf_printf(error, "the request is malformed");
		return NULL;
	}
	config = config_parse(&reload.source, request->payload.at,
			      request->payload.left);
	*error = reload.source.errors;
	if (!config)
		return NULL;

	changes = json_array();
	config_diff(daemon->config, config, add_change, changes);
	if (dry_run) {
		config_free(config);
	} else if (!switch_to(daemon, config, (time_t)confirm, error)) {
		json_decref(changes);
		return NULL;
	}
	return json_pack("{s:o, s:b, s:o}", "changes", changes, "applied",
			 !dry_run, "confirm_within",
			 confirm && !dry_run ? json_integer(confirm) :
					       json_null());
}

json_t *reload_confirm(struct daemon *daemon, struct request *request)
{
	if (!daemon->fallback) {
		buf_printf(
			&request->error,
			"no change waits to be confirmed; it may have been reverted");
		return NULL;
	}
	forget_fallback(daemon);
	announce(daemon, "confirmed", NULL);
	return json_pack("{s:b}", "confirmed", true);
}

void reload_file(struct daemon *daemon)
{
	struct reload reload = reload_start(daemon);
	struct config *config = config_load(&reload.source);
	char *rest, *line;

	if (config) {
		switch_to(daemon, config, 0, &reload.source.errors);
	} else {
		rest = (char *)buf_string(&reload.source.errors);
		while ((line = strsep(&rest, "\n")) && line[0])
			log_error("%s", line);
		announce(daemon, "refused",
			 textf("%s", (char *)reload.source.errors.data).s);
	}
	buf_free(&reload.source.errors);
}

void reload_free(struct daemon *daemon)
{
	forget_fallback(daemon);
}
