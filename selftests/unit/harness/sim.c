// SPDX-License-Identifier: GPL-2.0

#include "sim.h"

#include <stdio.h>

#include "lib/log.h"
#include "sim_gmpls.h"
#include "wire/ldp/message.h"
#include "wire/oam/channel.h"

#define START SECONDS(1000)

/* Any more turns at one instant are a livelock. */
#define TURNS_MAX 1000

uint64_t sim_now = START;
bool sim_partitioned;

static struct list nodes, conns;

static uint64_t now(void)
{
	return sim_now;
}

struct node_pe *sim_node_at(const struct addr *addr)
{
	list_for_each(struct node_pe, node, &nodes, link)
		if (addr_equal(
			    &node->kernel.addresses[family_index(addr->family)],
			    addr))
			return node;
	return NULL;
}

void sim_hello_free(struct sim_hello *hello)
{
	list_del(&hello->link);
	buf_free(&hello->bytes);
	free(hello);
}

static int send_hello(struct ldp_io *io, const struct ldp_datagram *datagram)
{
	struct sim_hello *hello = xzalloc(sizeof(*hello));

	buf_put(&hello->bytes, datagram->payload.at, datagram->payload.left);
	hello->datagram = *datagram;
	hello->datagram.payload =
		cursor_of(hello->bytes.data, hello->bytes.len);
	list_add(&container_of(io, struct node_pe, io)->hellos, &hello->link);
	return 0;
}

static int join(struct ldp_io *io, int ifindex, const struct addr *group,
		bool on)
{
	return 0;
}

struct stream *sim_conn_new(struct node_pe *node)
{
	struct stream *conn = xzalloc(sizeof(*conn));

	conn->node = node;
	node->last_conn = conn;
	list_add(&conns, &conn->link);
	return conn;
}

static int start_connect(struct stream_io *io, struct stream_user *user,
			 const struct stream_call *call, struct stream **conn)
{
	struct node_pe *node = container_of(io, struct node_pe, tcp);

	node->connects++;
	*conn = sim_conn_new(node);
	(*conn)->user = user;
	(*conn)->call = *call;
	if (!call->local.family)
		(*conn)->call.local =
			node->kernel
				.addresses[family_index(call->remote.family)];
	(*conn)->connecting = true;
	return 0;
}

static void conn_send(struct stream *conn, const void *bytes, size_t len)
{
	if (!conn->severed)
		buf_put(&conn->out, bytes, len);
}

static size_t conn_backlog(struct stream *conn)
{
	return conn->out.len + (conn->congested ? 1 << 20 : 0);
}

static void conn_set_ttl(struct stream *conn, int ttl, int min_ttl)
{
	conn->ttl = ttl;
	conn->min_ttl = min_ttl;
}

static void conn_close(struct stream *conn)
{
	conn->user = NULL;
	conn->closed = true;
}

static void count_pw_change(struct pe_user *user, const struct pseudowire *pw)
{
	container_of(user, struct node_pe, user)->pw_changes++;
	if (pw->reason)
		assert_true(pw_explain(pw).s[0]);
}

static void count_session_change(struct pe_user *user, const char *protocol,
				 const struct addr *peer, bool up,
				 const char *why)
{
	container_of(user, struct node_pe, user)->session_changes++;
}

static void note_alarm(struct pe_user *user, const char *service,
		       const char *name, const char *detail)
{
	container_of(user, struct node_pe, user)->alarm =
		textf("%s: %s", name, detail);
}

static void note_echo(struct pe_user *user, const struct pseudowire *pw,
		      const struct channel_packet *reply)
{
	container_of(user, struct node_pe, user)->echo = textf(
		"%s %u/%u: %u",
		reply->kind == CHANNEL_ICMP ? "icmp" : "lsp-ping",
		reply->echo.handle, reply->echo.sequence, reply->echo.code);
}

static void note_datagram(struct pe_user *user, const struct addr *source,
			  const struct addr *dest, uint16_t port,
			  const struct buf *reply)
{
	container_of(user, struct node_pe, user)->echo = textf(
		"%zu bytes to %s port %u", reply->len, addr_text(dest).s, port);
}

static void note_circuit(struct pe_user *user, const char *service, bool up,
			 const char *detail)
{
	container_of(user, struct node_pe, user)->circuit_changes++;
}

static void boot(struct node_pe *node)
{
	node->pe = pe_new(&node->kernel, true,
			  &(struct pe_io){ &node->io, &node->l2tp,
					   &node->gmpls.io },
			  &node->user, now);
	pe_configure(node->pe, node->config);
}

struct node_pe *sim_start(const char *yaml)
{
	struct node_pe *node = xzalloc(sizeof(*node));

	log_threshold = getenv("VERBOSE") ? LEVEL_INFO : LEVEL_NOTHING;
	node->io = (struct ldp_io){ send_hello, join, &node->tcp };
	node->tcp = (struct stream_io){ start_connect, conn_send, conn_backlog,
					conn_set_ttl, conn_close };
	node->user = (struct pe_user){ count_pw_change, count_session_change,
				       note_alarm,	note_echo,
				       note_datagram,	note_circuit };
	node->config = sim_parse(yaml);
	fake_init(&node->kernel, node->config);
	sim_l2tp_init(node);
	sim_gmpls_init(node);
	list_add(&nodes, &node->link);
	boot(node);
	return node;
}

const char *sim_configure(struct node_pe *node, const char *yaml)
{
	struct config *old = node->config;
	const char *failure;

	node->config = sim_parse(yaml);
	failure = pe_configure(node->pe, node->config);
	config_free(old);
	return failure;
}

/* It is freed as by a shutdown, of which neither the kernel nor a peer hears. */
void sim_kill(struct node_pe *node)
{
	struct dataplane *kernel = xzalloc(sizeof(*kernel));

	list_for_each(struct stream, conn, &conns, link) {
		if (conn->node == node) {
			conn->severed = true;
			conn_close(conn);
		}
	}
	buf_free(&node->kernel.channel);
	buf_free(&node->kernel.sent);
	*kernel = node->kernel;
	pe_free(node->pe);
	buf_free(&node->kernel.channel);
	buf_free(&node->kernel.sent);
	node->kernel = *kernel;
	free(kernel);
	fake_close_connection(&node->kernel, 0);
	list_for_each(struct sim_datagram, datagram, &node->datagrams, link)
		sim_datagram_free(datagram);
	list_for_each(struct sim_hello, hello, &node->hellos, link)
		sim_hello_free(hello);
	sim_gmpls_forget(node);
	node->pe = NULL;
	node->deadline = NEVER;
}

void sim_revive(struct node_pe *node, const char *yaml)
{
	if (yaml) {
		config_free(node->config);
		node->config = sim_parse(yaml);
	}
	node->kernel.changed = true;
	boot(node);
}

static struct text footprint(void)
{
	size_t outages = 0, enabled = 0, objects = 0, labels = 0,
	       recovering = 0;

	list_for_each(struct node_pe, node, &nodes, link) {
		outages += sim_by_l2tp ? 0 : node->kernel.outages;
		for (size_t i = 0; i < FAKE_MAX; i++)
			enabled += node->kernel.pws[i].enabled;
		objects += fake_count_objects(&node->kernel);
		labels += label_pool_used(node->pe->labels);
		recovering += !!node->pe->recovery;
	}
	return textf(
		"%zu outages, %zu enabled, %zu objects, %zu labels, %zu recovering",
		outages, enabled, objects, labels, recovering);
}

/* All of them, if @only is NULL. */
static void restart(const struct node_pe *only, const char *file, int line)
{
	struct text who = only ? addr_text(&only->config->router_id) :
				 textf("all");
	struct text before = footprint();

	list_for_each(struct node_pe, node, &nodes, link)
		if (!only || node == only)
			sim_kill(node);
	sim_advance(SECONDS(20));
	list_for_each(struct node_pe, node, &nodes, link)
		if (!node->pe)
			sim_revive(node, NULL);
	sim_advance(SECONDS(250));
	_assert_string_equal(textf("%s: %s", who.s, footprint().s).s,
			     textf("%s: %s", who.s, before.s).s, file, line);
}

void sim_restart_all(bool together, const char *file, int line)
{
	sim_advance(SECONDS(1));
	list_for_each(struct node_pe, node, &nodes, link)
		restart(node, file, line);
	if (together)
		restart(NULL, file, line);
}

void sim_stop(struct node_pe *node)
{
	if (!node->pe)
		sim_revive(node, NULL);
	pe_free(node->pe);
	assert_int_equal(fake_count_objects(&node->kernel), 0);
	config_free(node->config);
	buf_free(&node->kernel.sent);
	buf_free(&node->kernel.channel);
	list_for_each(struct sim_hello, hello, &node->hellos, link)
		sim_hello_free(hello);
	sim_deliver(node, SIZE_MAX);
	list_for_each(struct sim_datagram, datagram, &node->datagrams, link)
		sim_datagram_free(datagram);
	list_for_each(struct stream, conn, &conns, link)
		if (conn->node == node)
			conn->node = NULL;
	sim_gmpls_unplug(node);
	list_del(&node->link);
	free(node);
}

void sim_stop_all(void)
{
	list_for_each(struct node_pe, node, &nodes, link)
		sim_stop(node);
	list_for_each(struct stream, conn, &conns, link) {
		list_del(&conn->link);
		buf_free(&conn->out);
		free(conn);
	}
}

int sim_teardown(void **state)
{
	sim_stop_all();
	corpus_end_session();
	sim_now = START;
	sim_partitioned = false;
	sim_by_l2tp = false;
	sim_loss = sim_gmpls_loss = 0;
	sim_chance = 0;
	return 0;
}

void sim_run(struct node_pe *node)
{
	if (!node->pe)
		return;
	pe_poll(node->pe);
	node->deadline = pe_run(node->pe);
}

static bool deliver_hellos(struct node_pe *node)
{
	bool any = false;

	list_for_each(struct sim_hello, hello, &node->hellos, link) {
		struct node_pe *to = sim_node_at(&hello->datagram.dest);

		if (!to)
			continue;
		if (!sim_partitioned && to->pe)
			ldp_hello_input(to->pe->ldp, &hello->datagram);
		sim_hello_free(hello);
		any = true;
	}
	return any;
}

static bool deliver_syn(struct stream *conn)
{
	struct node_pe *to =
		conn->call.ifindex && conn->node ?
			sim_across(conn->node, conn->call.ifindex) :
			sim_node_at(&conn->call.remote);

	if (!to || !conn->user)
		return false;
	conn->connecting = false;
	if (!to->pe) {
		conn->user->disconnected(conn->user, "Connection refused");
		return true;
	}
	conn->other = sim_conn_new(to);
	conn->other->other = conn;
	conn->other->user =
		conn->call.port == LDP_PORT ?
			ldp_accept(to->pe->ldp, conn->other, &conn->call.local,
				   255) :
			pe_accept_bgp(to->pe, conn->other, &conn->call.local);
	conn->other->closed = !conn->other->user;
	conn->user->connected(conn->user);
	return true;
}

static bool deliver_stream(struct stream *conn, size_t bytes)
{
	struct stream_user *to = conn->other ? conn->other->user : NULL;
	size_t len = MIN(bytes, conn->out.len);

	if (!to)
		return false;
	if (len)
		to->input(to, conn->out.data, len);
	else if (conn->closed)
		to->disconnected(to, "the peer closed the connection");
	buf_consume(&conn->out, len);
	return len || conn->closed;
}

static const struct tunnel_spec *tunnel_of(const struct node_pe *node,
					   uint32_t id)
{
	for (size_t i = 0; i < FAKE_MAX; i++)
		if (node->kernel.tunnels[i].id == id)
			return &node->kernel.tunnels[i];
	abort();
}

static const struct addr *peer_of(const struct node_pe *node, uint32_t tunnel)
{
	return &tunnel_of(node, tunnel)->peer;
}

static void deliver_packet(const struct addr *dest, uint32_t label,
			   struct cursor packet)
{
	struct node_pe *to = sim_node_at(dest);

	for (size_t i = 0; to && !to->kernel.black_hole && i < FAKE_MAX; i++) {
		const struct pw_spec *spec = &to->kernel.pws[i];

		if (!spec->id || spec->local_label != label)
			continue;
		if (spec->out_tunnel)
			deliver_packet(peer_of(to, spec->out_tunnel),
				       spec->remote_label, packet);
		else if (spec->channel && to->pe)
			to->pe->from_kernel.channel(&to->pe->from_kernel,
						    spec->id, packet);
	}
}

/* What a node sends to the test stays for the test to read. */
static bool deliver_channel(struct node_pe *node)
{
	struct buf sent = node->kernel.channel;
	struct cursor all = cursor_of(sent.data, sent.len);

	if (!sent.len ||
	    list_first(&nodes, struct node_pe, link)->link.next == &nodes.ring)
		return false;
	node->kernel.channel = (struct buf){};
	while (all.left && !node->kernel.black_hole && !sim_partitioned) {
		uint32_t id = cursor_u32(&all);
		struct cursor packet = cursor_take(&all, cursor_u16(&all));

		for (size_t i = 0; i < FAKE_MAX; i++)
			if (node->kernel.pws[i].id == id)
				deliver_packet(
					peer_of(node,
						node->kernel.pws[i].tunnel),
					node->kernel.pws[i].remote_label,
					packet);
	}
	buf_free(&sent);
	return true;
}

bool sim_deliver(struct node_pe *node, size_t bytes)
{
	bool any = deliver_hellos(node);

	any |= deliver_channel(node);
	any |= sim_deliver_datagrams(node);
	any |= sim_gmpls_deliver(node);
	list_for_each(struct stream, conn, &conns, link)
		if (conn->node == node && !sim_partitioned)
			any |= conn->connecting ? deliver_syn(conn) :
						  deliver_stream(conn, bytes);
	return any;
}

void sim_settle(void)
{
	bool busy = true;

	for (int turn = 0; busy; turn++) {
		assert_in_range(turn, 0, TURNS_MAX);
		busy = false;
		list_for_each(struct node_pe, node, &nodes, link) {
			sim_run(node);
			busy |= sim_deliver(node, SIZE_MAX) ||
				node->deadline <= sim_now;
		}
	}
}

void sim_advance(uint64_t ms)
{
	uint64_t end = sim_now + ms;

	for (sim_settle(); sim_now < end; sim_settle()) {
		sim_now = end;
		list_for_each(struct node_pe, node, &nodes, link)
			sim_now = MIN(sim_now, node->deadline);
	}
}

void sim_cut(void)
{
	list_for_each(struct stream, conn, &conns, link)
		if (conn->user)
			conn->user->disconnected(conn->user,
						 "Connection reset by peer");
}

struct service *sim_service(struct node_pe *node, const char *name)
{
	struct ifname key = {};

	snprintf(key.s, sizeof(key.s), "%s", name);
	return service_find(node->pe, &key);
}

const struct pseudowire *sim_pw(struct node_pe *node, const char *name)
{
	const struct service *service = sim_service(node, name);

	return service ? list_first(&service->pws, struct pseudowire,
				    of_service) :
			 NULL;
}

static struct text follow(struct node_pe *node, uint32_t tunnel, uint32_t label,
			  int hops)
{
	uint32_t far = sim_far_tunnel(node, tunnel_of(node, tunnel));
	const struct addr *to = peer_of(node, tunnel);
	struct node_pe *next = sim_node_at(to);

	for (size_t i = 0; next && hops && i < FAKE_MAX; i++) {
		const struct pw_spec *spec = &next->kernel.pws[i];

		if (!spec->enabled || spec->local_label != label ||
		    (label == LABEL_NONE && spec->tunnel != far))
			continue;
		if (!spec->out_tunnel)
			return textf(
				"%s %s", addr_text(to).s,
				pw_find(next->pe, spec->id)->service->name.s);
		return follow(next, spec->out_tunnel, spec->remote_label,
			      hops - 1);
	}
	return textf("lost");
}

static struct text trace(const struct pseudowire *pw)
{
	struct node_pe *node =
		container_of(pw->service->pe->dp, struct node_pe, kernel);

	return pw->installed && pw->spec.enabled ?
		       follow(node, pw->spec.tunnel, pw->spec.remote_label,
			      UINT8_MAX) :
		       textf("lost");
}

static void trace_all(const struct service *service, struct buf *found)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service) {
		struct text end = trace(pw);

		assert_int_equal(pw->reason, pw_verdict(pw, false));
		if (!pw->reason)
			buf_put(found, &end, sizeof(end));
	}
	list_for_each(struct service, child, &service->children, of_parent)
		trace_all(child, found);
}

static int by_text(const void *a, const void *b)
{
	return strverscmp(a, b);
}

const char *sim_reach(struct node_pe *node, const char *name)
{
	static struct buf all;
	struct buf found = {};
	size_t count;

	trace_all(sim_service(node, name), &found);
	count = found.len / sizeof(struct text);
	if (count)
		qsort(found.data, count, sizeof(struct text), by_text);
	all.len = 0;
	for (size_t i = 0; i < count; i++)
		buf_printf(&all, "%s%s", i ? ", " : "",
			   (char *)found.data + i * sizeof(struct text));
	buf_free(&found);
	return buf_string(&all);
}

const char *sim_state(struct node_pe *node, const char *name)
{
	const struct pseudowire *pw = sim_pw(node, name);
	const struct pw_spec *spec = fake_pw(&node->kernel, name);

	if (!pw)
		return "absent";
	/* What was reported is the verdict, and the kernel does as it says. */
	assert_int_equal(pw->reason, pw_verdict(pw, false));
	assert_int_equal(spec && spec->enabled, !pw->reason);
	return pw->reason ? reason_name(pw->reason) : "up";
}

void sim_see(struct node_pe *node, const char *port, const char *mac,
	     const char *ip, const char *target)
{
	const struct link_info *link = fake_link(&node->kernel, port);
	struct sighting seen = {
		.ifindex = link->master,
		.port = link->ifindex,
		.evidence = target ? L2VPN_EVIDENCE_ARP_REQUEST :
				     L2VPN_EVIDENCE_IP,
	};

	assert_true(mac_parse(&seen.mac, mac));
	if (ip)
		seen.address = address(ip);
	if (target)
		seen.target = address(target);
	pe_poll(node->pe);
	node->pe->from_kernel.ce_seen(&node->pe->from_kernel, &seen);
}

struct counter_query {
	const char *name;
	uint64_t count;
};

static void take_counter(void *ctx, const char *name, uint64_t count)
{
	struct counter_query *query = ctx;

	if (!strcmp(name, query->name))
		query->count = count;
}

uint64_t sim_rejections(struct node_pe *node, const char *name)
{
	struct counter_query query = { name, UINT64_MAX };

	ldp_for_each_rejection(node->pe->ldp, take_counter, &query);
	return query.count;
}
