/* SPDX-License-Identifier: GPL-2.0 */
/* Checks that a pseudowire really carries packets: liveness.c has BFD, and
 * echo.c has ping. Both run on its associated channel (VCCV), also while it is
 * down for a fault or is a standby.
 */
#ifndef L2VPN_OAM_H
#define L2VPN_OAM_H

#include "proto/bfd.h"
#include "service/pseudowire.h"

/* Its pseudowire owns it, for as long as BFD is agreed. */
struct liveness {
	struct list_node link;
	struct timer timer;
	struct pseudowire *pw;
	struct bfd bfd;
	bool failed;
	bool on_leave; /* the peer has said that it falls silent */
};

/* echo.c */
int oam_send(const struct pseudowire *pw, const struct channel_packet *packet);
void oam_input(struct pseudowire *pw, struct cursor bytes);
/* How @pw can be pinged. If it cannot, @why says so. */
enum channel_kind echo_method(const struct pseudowire *pw, struct text *why);
/* Any reply goes to the user. Returns 0 or a negative errno. */
int echo_send(const struct pseudowire *pw, uint16_t handle, uint16_t sequence);

/* liveness.c */
/* Starts, changes or ends it, as the pseudowire stands. */
void liveness_review(struct pseudowire *pw);
void liveness_input(struct liveness *liveness, const struct bfd_packet *packet);
/* For when we are too busy to read. */
void liveness_keep_alive(struct pe *pe);
void liveness_leave(struct pe *pe);
struct text liveness_explain(const struct liveness *liveness);

#endif
