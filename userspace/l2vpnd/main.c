// SPDX-License-Identifier: GPL-2.0
/* l2vpnd: signals pseudowires and programs the l2vpn module. */

#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <time.h>

#include "l2vpnd/daemon.h"
#include "lib/control.h"
#include "lib/log.h"

#define EXIT_USAGE 2

static const char usage[] =
	"Usage: l2vpnd -c FILE [-s SOCKET] [-u USER] [--no-kernel]\n"
	"\n"
	"Signals the pseudowires in FILE and programs the l2vpn module. It runs in\n"
	"the foreground and logs to standard error. SIGHUP reads FILE again.\n"
	"SIGTERM withdraws everything. SIGUSR2 leaves it forwarding, for a restart.\n"
	"\n"
	"  -c, --config FILE    the configuration, in YAML\n"
	"  -s, --socket SOCKET  for l2vpnctl (default " CONTROL_SOCKET ")\n"
	"  -u, --user USER      run as USER, if it is started by root\n"
	"      --no-kernel      only signal, and touch no interface or module\n"
	"  -h, --help           show this text\n"
	"  -V, --version        show the version\n";

static uint64_t monotonic_now(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return SECONDS(ts.tv_sec) + (uint64_t)ts.tv_nsec / 1000000;
}

static void on_pw_changed(struct pe_user *user, const struct pseudowire *pw)
{
	struct daemon *daemon = container_of(user, struct daemon, from_pe);

	if (control_has_monitors(daemon->control))
		control_broadcast(daemon->control, "pw", view_pw_event(pw));
}

static void on_session_changed(struct pe_user *user, const char *protocol,
			       const struct addr *peer, bool up,
			       const char *why)
{
	struct daemon *daemon = container_of(user, struct daemon, from_pe);

	control_broadcast(daemon->control, protocol,
			  view_session_event(peer, up, why));
}

static void on_alarm(struct pe_user *user, const char *service,
		     const char *name, const char *detail)
{
	struct daemon *daemon = container_of(user, struct daemon, from_pe);

	control_broadcast(daemon->control, "alarm",
			  view_alarm_event(service, name, detail));
}

static void on_circuit_changed(struct pe_user *user, const char *service,
			       bool up, const char *detail)
{
	struct daemon *daemon = container_of(user, struct daemon, from_pe);

	control_broadcast(daemon->control, "circuit",
			  view_circuit_event(service, up, detail));
}

static void on_signal(evutil_socket_t number, short what, void *data)
{
	struct daemon *daemon = data;

	if (number == SIGHUP)
		reload_file(daemon);
	else if (number == SIGCHLD)
		report_reap(daemon);
	else
		daemon->stopping = true;
	daemon->restarting |= number == SIGUSR2 &&
			      daemon->config->restart.enabled;
}

static void on_netlink(evutil_socket_t fd, short what, void *daemon)
{
	pe_poll_all(((struct daemon *)daemon)->pe);
}

/* It only has to end the loop's turn. */
static void on_deadline(evutil_socket_t fd, short what, void *data)
{
}

static void serve(struct daemon *daemon, struct event *timer)
{
	while (!daemon->stopping) {
		uint64_t deadline = pe_run(daemon->pe), now = monotonic_now();
		uint64_t wait =
			deadline > now ? MIN(deadline - now, SECONDS(3600)) : 0;
		struct timeval tv = { (time_t)(wait / 1000),
				      (suseconds_t)(wait % 1000 * 1000) };

		evtimer_add(timer, &tv);
		event_base_loop(daemon->base, EVLOOP_ONCE);
	}
}

static void run(struct daemon *daemon, bool kernel)
{
	static const int signals[] = { SIGCHLD, SIGHUP, SIGINT, SIGTERM,
				       SIGUSR2 };
	struct event *events[ARRAY_SIZE(signals) + DATAPLANE_FDS],
		**event = events;
	struct event *timer = evtimer_new(daemon->base, on_deadline, NULL);
	int fds[DATAPLANE_FDS];

	dataplane_fds(daemon->dp, fds);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		*event++ = evsignal_new(daemon->base, signals[i], on_signal,
					daemon);
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		*event++ = event_new(daemon->base, fds[i], EV_READ | EV_PERSIST,
				     on_netlink, daemon);
	for (size_t i = 0; i < ARRAY_SIZE(events); i++)
		event_add(events[i], NULL);

	daemon->from_pe =
		(struct pe_user){ on_pw_changed,   on_session_changed,
				  on_alarm,	   ping_on_reply,
				  ping_send_reply, on_circuit_changed };
	daemon->pe = pe_new(daemon->dp, kernel,
			    &(struct pe_io){ &daemon->ldp_sockets.io,
					     &daemon->l2tp_sockets.io,
					     &daemon->datagram_sockets.io },
			    &daemon->from_pe, monotonic_now);
	daemon->ldp_sockets.ldp = daemon->pe->ldp;
	daemon->l2tp_sockets.l2tp = daemon->pe->l2tp;
	log_info("l2vpnd " L2VPN_VERSION " starts as %s",
		 addr_text(&daemon->config->router_id).s);
	if (kernel && !pe_has_module(daemon->pe))
		log_warning(
			"the l2vpn module is not loaded; no pseudowire comes up until it is");
	/* At the start there is nothing to go back to, so failures only show. */
	pe_configure(daemon->pe, daemon->config);

	process_notify("READY=1");
	serve(daemon, timer);
	process_notify("STOPPING=1");

	log_info("l2vpnd stops%s",
		 daemon->restarting ? ", and the kernel goes on" : "");
	if (daemon->restarting)
		pe_leave(daemon->pe);
	else
		pe_free(daemon->pe);
	for (size_t i = 0; i < ARRAY_SIZE(events); i++)
		event_free(events[i]);
	event_free(timer);
}

/* BFD needs timers that are finer than a tick. */
static struct event_base *new_base(void)
{
	struct event_config *config = event_config_new();
	struct event_base *base;

	if (!config)
		return NULL;
	event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER);
	base = event_base_new_with_config(config);
	event_config_free(config);
	return base;
}

/* The sockets come first: they fail if another daemon runs, and then its
 * kernel state must be left alone.
 */
static int start(struct daemon *daemon, const char *socket_path, bool kernel)
{
	const struct rsvp_config *rsvp = &daemon->config->rsvp;
	int status = EXIT_FAILURE;
	struct text error;

	daemon->base = new_base();
	if (!daemon->base)
		return status;
	daemon->control = control_open(daemon, socket_path);
	if (!daemon->control)
		goto free_base;

	network_init(daemon);
	error = network_configure(daemon, daemon->config);
	if (error.s[0])
		log_error("%s", error.s);
	else
		daemon->dp = dataplane_open(kernel);
	if (daemon->dp &&
	    process_drop_capabilities(kernel,
				      kernel || rsvp->enabled || rsvp->used)) {
		run(daemon, kernel);
		status = EXIT_SUCCESS;
	}
	if (daemon->dp)
		dataplane_close(daemon->dp);

	reload_free(daemon);
	network_free(daemon);
	control_close(daemon->control);
free_base:
	event_base_free(daemon->base);
	return status;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "socket", required_argument, NULL, 's' },
		{ "user", required_argument, NULL, 'u' },
		{ "no-kernel", no_argument, NULL, 'n' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{},
	};
	const char *socket_path = CONTROL_SOCKET, *user = NULL;
	struct config_source source = {};
	struct daemon daemon = {};
	bool kernel = true;
	int option, status;

	while ((option = getopt_long(argc, argv, "c:s:u:hV", options, NULL)) !=
	       -1) {
		switch (option) {
		case 'c':
			daemon.config_path = optarg;
			break;
		case 's':
			socket_path = optarg;
			break;
		case 'u':
			user = optarg;
			break;
		case 'n':
			kernel = false;
			break;
		case 'h':
			fputs(usage, stdout);
			return EXIT_SUCCESS;
		case 'V':
			puts("l2vpnd " L2VPN_VERSION);
			return EXIT_SUCCESS;
		default:
			fputs("Try 'l2vpnd --help'.\n", stderr);
			return EXIT_USAGE;
		}
	}
	if (!daemon.config_path || optind < argc) {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}

	/* First, so that what it cannot read shows now and not at a reload. */
	if (user && !process_become(user, socket_path, kernel))
		return EXIT_FAILURE;
	source.name = daemon.config_path;
	daemon.config = config_load(&source);
	fputs(buf_string(&source.errors), stderr);
	buf_free(&source.errors);
	if (!daemon.config)
		return EXIT_FAILURE;

	signal(SIGPIPE, SIG_IGN);
	/* Until the loop takes it over, a reload must not kill us. */
	signal(SIGHUP, SIG_IGN);
	status = start(&daemon, socket_path, kernel);
	config_free(daemon.config);
	return status;
}
