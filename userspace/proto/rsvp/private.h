/* SPDX-License-Identifier: GPL-2.0 */
/* What peer.c and leg.c share. */
#ifndef L2VPN_RSVP_PRIVATE_H
#define L2VPN_RSVP_PRIVATE_H

#include "proto/rsvp/rsvp.h"

/* peer.c */
void rsvp_send(struct rsvp_peer *peer, struct rsvp_msg *msg);

/* leg.c */
void rsvp_leg_input(struct rsvp_peer *peer, const struct rsvp_msg *msg);
void rsvp_legs_fail(struct rsvp_peer *peer, const char *why);

#endif
