/* SPDX-License-Identifier: GPL-2.0 */
/* The sockets under the LDP speaker. ldp_udp.c has those for Hellos. */
#ifndef L2VPND_LDP_SOCKET_H
#define L2VPND_LDP_SOCKET_H

#include "l2vpnd/tcp.h"
#include "proto/ldp/ldp.h"
#include "wire/ldp/message.h"

struct ldp_family_sockets {
	struct ldp_sockets *all;
	struct event *udp; /* owns its descriptor */
	struct listener listener;
};

struct ldp_sockets {
	struct ldp_io io;
	struct event_base *base;
	struct ldp *ldp; /* set before the loop turns */
	struct ldp_family_sockets family[N_FAMILIES];
};

void ldp_sockets_init(struct ldp_sockets *sockets, struct tcp *tcp);
/* Listens as @config asks. After an error, configure it again or free it. */
struct text ldp_sockets_configure(struct ldp_sockets *sockets,
				  const struct config *config);
void ldp_sockets_free(struct ldp_sockets *sockets);

int ldp_udp_open(struct ldp_sockets *sockets, int family);
void ldp_udp_poll(struct ldp_sockets *sockets, int family);
int ldp_udp_send(struct ldp_io *io, const struct ldp_datagram *hello);
int ldp_udp_join(struct ldp_io *io, int ifindex, const struct addr *group,
		 bool join);

#endif
