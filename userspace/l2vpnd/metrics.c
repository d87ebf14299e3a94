// SPDX-License-Identifier: GPL-2.0
/* The HTTP server for Prometheus. A child process writes each page. */

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/http.h>
#include <unistd.h>

#include "l2vpnd/daemon.h"

#define REQUEST_MAX 8192
#define TIMEOUT 10

/* Pages that are being made. They leave children for l2vpnctl. */
#define SCRAPES_MAX (REPORTS_MAX / 2)

struct metrics {
	struct daemon *daemon;
	struct evhttp *http;
	struct metrics_config config;
	struct list scrapes;
	unsigned int count;
};

struct scrape {
	struct list_node link;
	struct metrics *metrics;
	struct evhttp_request *request;
	struct bufferevent *page;
};

static bool is_whole(struct evbuffer *page)
{
	size_t len = evbuffer_get_length(page), end = strlen(EXPOSITION_END);
	struct evbuffer_ptr at;

	return len >= end &&
	       !evbuffer_ptr_set(page, &at, len - end, EVBUFFER_PTR_SET) &&
	       evbuffer_search(page, EXPOSITION_END, end, &at).pos >= 0;
}

static void on_page(struct bufferevent *bev, short what, void *data)
{
	struct evbuffer *page = bufferevent_get_input(bev);
	struct scrape *scrape = data;

	if (is_whole(page)) {
		evhttp_add_header(
			evhttp_request_get_output_headers(scrape->request),
			"Content-Type",
			"text/plain; version=0.0.4; charset=utf-8");
		evhttp_send_reply(scrape->request, HTTP_OK, "OK", page);
	} else {
		evhttp_send_error(scrape->request, HTTP_INTERNAL, NULL);
	}
	scrape->metrics->count--;
	list_del(&scrape->link);
	bufferevent_free(bev);
	free(scrape);
}

/* Returns the descriptor from which to read the page, or -1. */
static int start_page(struct daemon *daemon)
{
	int fds[2], err;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0,
		       fds))
		return -1;
	err = report_fork(daemon, fds[1], exposition_write, NULL);
	close(fds[1]);
	if (err)
		close(fds[0]);
	return err ? -1 : fds[0];
}

static void on_request(struct evhttp_request *request, void *data)
{
	struct metrics *metrics = data;
	int fd = metrics->count < SCRAPES_MAX ? start_page(metrics->daemon) :
						-1;
	struct scrape *scrape;

	if (fd < 0) {
		evhttp_send_error(request, HTTP_SERVUNAVAIL, NULL);
		return;
	}
	scrape = xzalloc(sizeof(*scrape));
	scrape->metrics = metrics;
	scrape->request = request;
	scrape->page = bufferevent_socket_new(metrics->daemon->base, fd,
					      BEV_OPT_CLOSE_ON_FREE);
	if (!scrape->page)
		abort();
	bufferevent_setcb(scrape->page, NULL, NULL, on_page, scrape);
	bufferevent_enable(scrape->page, EV_READ);
	list_add(&metrics->scrapes, &scrape->link);
	metrics->count++;
}

void metrics_close(struct daemon *daemon)
{
	struct metrics *metrics = daemon->metrics;

	if (!metrics)
		return;
	list_for_each(struct scrape, scrape, &metrics->scrapes, link)
		on_page(scrape->page, BEV_EVENT_ERROR, scrape);
	evhttp_free(metrics->http);
	free(metrics);
	daemon->metrics = NULL;
}

struct text metrics_configure(struct daemon *daemon,
			      const struct metrics_config *config)
{
	struct metrics *metrics = daemon->metrics;
	int fd;

	if (metrics &&
	    (!config->enabled || config->port != metrics->config.port ||
	     !addr_equal(&config->address, &metrics->config.address)))
		metrics_close(daemon);
	if (daemon->metrics || !config->enabled)
		return (struct text){ "" };

	fd = socket_open(SOCK_STREAM, &config->address, (uint16_t)config->port,
			 0);
	if (fd >= 0 && listen(fd, SOMAXCONN)) {
		close(fd);
		fd = -EADDRINUSE;
	}
	if (fd < 0)
		return socket_explain(
			textf("serve metrics on TCP port %u of %s",
			      config->port, addr_text(&config->address).s)
				.s,
			fd, "set 'metrics.port'");

	daemon->metrics = metrics = xzalloc(sizeof(*metrics));
	metrics->daemon = daemon;
	metrics->config = *config;
	metrics->http = evhttp_new(daemon->base);
	if (!metrics->http || evhttp_accept_socket(metrics->http, fd))
		abort();
	evhttp_set_allowed_methods(metrics->http, EVHTTP_REQ_GET);
	evhttp_set_max_headers_size(metrics->http, REQUEST_MAX);
	evhttp_set_max_body_size(metrics->http, 0);
	evhttp_set_timeout(metrics->http, TIMEOUT);
	evhttp_set_cb(metrics->http, "/metrics", on_request, metrics);
	return (struct text){ "" };
}
