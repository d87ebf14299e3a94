// SPDX-License-Identifier: GPL-2.0
/* The control socket. lib/control.h describes its protocol. */

#include "lib/control.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "l2vpnd/daemon.h"
#include "lib/log.h"

#define REQUEST_LINE_MAX 65536
#define CLIENT_TIMEOUT 60
#define CLIENTS_MAX 128

/* A monitor that falls this far behind is cut off. */
#define MONITOR_BACKLOG (64 << 20)

struct control {
	struct daemon *daemon;
	struct evconnlistener *listener;
	const char *path;
	struct list clients, monitors;
	unsigned int count;
};

struct client {
	struct list_node link;
	struct control *control;
	struct bufferevent *bev;
	json_t *request; /* once its line is in */
	struct ping *ping; /* may be NULL */
};

static void client_free(struct client *client)
{
	if (client->ping)
		ping_free(client->ping);
	client->control->count--;
	list_del(&client->link);
	json_decref(client->request);
	bufferevent_free(client->bev);
	free(client);
}

static int write_json(const char *bytes, size_t len, void *bev)
{
	return bufferevent_write(bev, bytes, len);
}

static void send_line(struct client *client, const json_t *object)
{
	json_dump_callback(object, write_json, client->bev, JSON_COMPACT);
	bufferevent_write(client->bev, "\n", 1);
}

static void on_event(struct bufferevent *bev, short what, void *client)
{
	client_free(client);
}

static void on_sent(struct bufferevent *bev, void *client)
{
	client_free(client);
}

static void on_ignored(struct bufferevent *bev, void *client)
{
	evbuffer_drain(bufferevent_get_input(bev), SIZE_MAX);
}

static void close_when_sent(struct client *client)
{
	bufferevent_disable(client->bev, EV_READ);
	bufferevent_setcb(client->bev, NULL, on_sent, on_event, client);
}

/* It hears more later, however long that takes. */
static void keep_open(struct client *client)
{
	bufferevent_set_timeouts(client->bev, NULL, NULL);
	bufferevent_setcb(client->bev, on_ignored, NULL, on_event, client);
}

void client_finish(struct client *client, json_t *result)
{
	json_t *reply = json_pack("{s:o}", "result", result);

	send_line(client, reply);
	json_decref(reply);
	close_when_sent(client);
}

static void start_monitor(struct client *client)
{
	static const char reply[] = "{\"result\":null}\n";

	bufferevent_write(client->bev, reply, strlen(reply));
	list_del(&client->link);
	list_add(&client->control->monitors, &client->link);
	keep_open(client);
}

static void answer_here(struct client *client, struct request *request)
{
	char *text = NULL;
	size_t len = 0;
	FILE *out = open_memstream(&text, &len);

	if (!out)
		abort();
	command_answer(client->control->daemon, request, out);
	fclose(out);
	bufferevent_write(client->bev, text, len);
	free(text);
	close_when_sent(client);
}

static void answer(struct client *client, struct cursor payload)
{
	struct request request = { .json = client->request,
				   .payload = payload };
	const char *command = request_string(&request, "command");
	struct daemon *daemon = client->control->daemon;
	int err;

	if (command && !strcmp(command, "monitor")) {
		start_monitor(client);
		return;
	}
	if (command_prepare(daemon, &request)) {
		err = report_fork(daemon, bufferevent_getfd(client->bev),
				  command_answer, &request);
		if (!err) {
			client_free(client);
			return;
		}
		buf_printf(&request.error, "cannot answer now: %s",
			   err == -EBUSY ?
				   "too many long answers are under way" :
				   strerror(-err));
	}
	if (!request.error.len && command && !strcmp(command, "ping"))
		client->ping = ping_start(daemon, client, &request);
	if (client->ping)
		keep_open(client);
	else
		answer_here(client, &request);
	buf_free(&request.error);
}

static void on_read(struct bufferevent *bev, void *data)
{
	struct evbuffer *in = bufferevent_get_input(bev);
	struct client *client = data;
	size_t size;
	char *line;

	if (!client->request) {
		line = evbuffer_readln(in, NULL, EVBUFFER_EOL_LF);
		if (!line && evbuffer_get_length(in) < REQUEST_LINE_MAX)
			return;
		client->request = line ? json_loads(line, 0, NULL) : NULL;
		free(line);
	}

	size = (size_t)json_integer_value(
		json_object_get(client->request, "size"));
	if (!json_is_object(client->request) || size > CONFIG_SIZE_MAX)
		client_free(client);
	else if (evbuffer_get_length(in) >= size)
		answer(client,
		       cursor_of(evbuffer_pullup(in, (ssize_t)size), size));
}

static void on_client(struct evconnlistener *listener, evutil_socket_t fd,
		      struct sockaddr *sa, int len, void *data)
{
	struct timeval timeout = { .tv_sec = CLIENT_TIMEOUT };
	struct control *control = data;
	struct client *client;

	if (control->count == CLIENTS_MAX) {
		close(fd);
		return;
	}
	control->count++;
	client = xzalloc(sizeof(*client));
	client->control = control;
	client->bev = bufferevent_socket_new(client->control->daemon->base, fd,
					     BEV_OPT_CLOSE_ON_FREE);
	if (!client->bev)
		abort();
	list_add(&client->control->clients, &client->link);
	bufferevent_setcb(client->bev, on_read, NULL, on_event, client);
	bufferevent_set_timeouts(client->bev, &timeout, &timeout);
	bufferevent_enable(client->bev, EV_READ);
}

bool control_has_monitors(const struct control *control)
{
	return !list_empty(&control->monitors);
}

static struct text timestamp(void)
{
	struct timespec now;
	char seconds[32];
	struct tm tm;

	clock_gettime(CLOCK_REALTIME, &now);
	strftime(seconds, sizeof(seconds), "%FT%T", gmtime_r(&now.tv_sec, &tm));
	return textf("%s.%03ldZ", seconds, now.tv_nsec / 1000000);
}

void control_broadcast(struct control *control, const char *kind,
		       json_t *fields)
{
	json_t *event =
		json_pack("{s:s, s:s}", "time", timestamp().s, "event", kind);

	json_object_update_new(event, fields);
	list_for_each(struct client, client, &control->monitors, link) {
		if (evbuffer_get_length(bufferevent_get_output(client->bev)) >
		    MONITOR_BACKLOG)
			client_free(client);
		else
			send_line(client, event);
	}
	json_decref(event);
}

/* Removes a socket that a dead daemon left, and nothing else. */
static bool clear_path(const struct sockaddr_un *sa)
{
	struct stat st;
	bool alive;
	int fd;

	if (lstat(sa->sun_path, &st))
		return true;
	if (!S_ISSOCK(st.st_mode)) {
		log_error("%s exists and is not a socket", sa->sun_path);
		return false;
	}
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	alive = !connect(fd, (const struct sockaddr *)sa, sizeof(*sa)) ||
		errno == EAGAIN;
	close(fd);
	if (alive)
		log_error("another l2vpnd listens on %s", sa->sun_path);
	else
		unlink(sa->sun_path);
	return !alive;
}

struct control *control_open(struct daemon *daemon, const char *path)
{
	struct control *control;
	struct sockaddr_un sa;
	mode_t mask;

	if (!control_address(&sa, path)) {
		log_error("%s: too long for a socket's name", path);
		return NULL;
	}
	if (!strcmp(path, CONTROL_SOCKET))
		mkdir(CONTROL_DIRECTORY, 0700);
	if (!clear_path(&sa))
		return NULL;

	control = xzalloc(sizeof(*control));
	control->daemon = daemon;
	control->path = path;
	mask = umask(0177);
	control->listener = evconnlistener_new_bind(
		daemon->base, on_client, control,
		LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, -1,
		(struct sockaddr *)&sa, sizeof(sa));
	umask(mask);
	if (control->listener)
		return control;
	log_error("cannot listen on %s: %s", path, strerror(errno));
	free(control);
	return NULL;
}

void control_close(struct control *control)
{
	list_for_each(struct client, client, &control->clients, link)
		client_free(client);
	list_for_each(struct client, client, &control->monitors, link)
		client_free(client);
	evconnlistener_free(control->listener);
	unlink(control->path);
	free(control);
}
