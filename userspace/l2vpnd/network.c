// SPDX-License-Identifier: GPL-2.0

#include "l2vpnd/daemon.h"

static struct stream_user *on_bgp_caller(struct listener *listener,
					 struct stream *stream,
					 const struct addr *remote, int ttl)
{
	const struct daemon *daemon =
		container_of(listener, struct bgp_listener, listener)->daemon;

	return pe_accept_bgp(daemon->pe, stream, remote);
}

void network_init(struct daemon *daemon)
{
	tcp_init(&daemon->tcp, daemon->base);
	ldp_sockets_init(&daemon->ldp_sockets, &daemon->tcp);
	l2tp_sockets_init(&daemon->l2tp_sockets, daemon->base);
	datagram_sockets_init(&daemon->datagram_sockets, daemon->base);
	for (int i = 0; i < N_FAMILIES; i++)
		daemon->bgp_listeners[i] = (struct bgp_listener){
			{ .tcp = &daemon->tcp, .accept = on_bgp_caller }, daemon
		};
}

static struct text configure_bgp(struct daemon *daemon,
				 const struct config *config, int family)
{
	const struct bgp_config *bgp = &config->bgp;
	struct listener *listener =
		&daemon->bgp_listeners[family_index(family)].listener;
	struct addr addr = config_bgp_listen_address(bgp, family);
	bool needed = false;

	array_for_each(neighbor, &bgp->neighbors)
		needed |= neighbor->address.addr.family == family;
	array_for_each(service, &config->services)
		array_for_each(port, &service->gvpn->ports)
			needed |= service->gvpn->is_ce && port->peer_as &&
				  config_control_peer(service, port)->family ==
					  family;
	if (needed && addr.family)
		return listener_configure(
			listener, &addr, (uint16_t)bgp->port, &bgp->neighbors,
			"beside another BGP daemon, set 'bgp.listen-addresses' or 'bgp.port'");
	listener_close(listener);
	return (struct text){ "" };
}

struct text network_configure(struct daemon *daemon,
			      const struct config *config)
{
	struct text error = ldp_sockets_configure(&daemon->ldp_sockets, config);

	if (!error.s[0])
		error = l2tp_sockets_configure(&daemon->l2tp_sockets, config);
	if (!error.s[0])
		error = configure_bgp(daemon, config, AF_INET);
	if (!error.s[0])
		error = configure_bgp(daemon, config, AF_INET6);
	return error.s[0] ? error : metrics_configure(daemon, &config->metrics);
}

void network_free(struct daemon *daemon)
{
	for (int i = 0; i < N_FAMILIES; i++)
		listener_close(&daemon->bgp_listeners[i].listener);
	metrics_close(daemon);
	ldp_sockets_free(&daemon->ldp_sockets);
	l2tp_sockets_free(&daemon->l2tp_sockets);
	tcp_free(&daemon->tcp);
}
