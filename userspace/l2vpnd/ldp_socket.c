// SPDX-License-Identifier: GPL-2.0

#include "l2vpnd/ldp_socket.h"

#define TAKEN "is another LDP daemon running?"

static struct text configure_family(struct ldp_sockets *all,
				    const struct config *config, int family)
{
	const struct addr *addr =
		config->ldp.enabled ? config_transport_address(config, family) :
				      NULL;
	struct ldp_family_sockets *sockets = &all->family[family_index(family)];
	int err;

	if (!addr) {
		listener_close(&sockets->listener);
		socket_close(&sockets->udp);
		return (struct text){ "" };
	}

	err = sockets->udp ? 0 : ldp_udp_open(all, family);
	if (err)
		return socket_explain(textf("listen on UDP port %d over %s",
					    LDP_PORT, family_name(family))
					      .s,
				      err, TAKEN);
	return listener_configure(&sockets->listener, addr, LDP_PORT,
				  &config->ldp.neighbors, TAKEN);
}

struct text ldp_sockets_configure(struct ldp_sockets *sockets,
				  const struct config *config)
{
	struct text error = configure_family(sockets, config, AF_INET);

	return error.s[0] ? error : configure_family(sockets, config, AF_INET6);
}

static struct stream_user *on_caller(struct listener *listener,
				     struct stream *stream,
				     const struct addr *remote, int ttl)
{
	struct ldp_sockets *all =
		container_of(listener, struct ldp_family_sockets, listener)->all;

	/* Its Hello went first, but may be waiting on the other socket. */
	ldp_udp_poll(all, remote->family);
	return ldp_accept(all->ldp, stream, remote, ttl);
}

void ldp_sockets_init(struct ldp_sockets *sockets, struct tcp *tcp)
{
	sockets->base = tcp->base;
	sockets->io = (struct ldp_io){ ldp_udp_send, ldp_udp_join, &tcp->io };
	for (int i = 0; i < N_FAMILIES; i++)
		sockets->family[i] = (struct ldp_family_sockets){
			.all = sockets,
			.listener = { .tcp = tcp, .accept = on_caller }
		};
}

void ldp_sockets_free(struct ldp_sockets *sockets)
{
	for (int i = 0; i < N_FAMILIES; i++) {
		listener_close(&sockets->family[i].listener);
		socket_close(&sockets->family[i].udp);
	}
}
