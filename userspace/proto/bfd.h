/* SPDX-License-Identifier: GPL-2.0 */
/* One BFD session (RFC 5880), in the asynchronous mode and the active role.
 *
 * It does no I/O and has no timers. The caller hands it what arrives, then calls
 * bfd_expire() and bfd_next(), and those again by bfd_deadline().
 */
#ifndef L2VPN_BFD_H
#define L2VPN_BFD_H

#include "wire/oam/channel.h"

struct bfd {
	struct bfd_packet own; /* what we say */
	struct bfd_packet remote; /* what the peer said last */
	uint32_t interval; /* as configured, in microseconds */
	uint32_t tx,
		rx; /* those in use, which may wait for the end of a poll */
	bool news; /* there is something to say at once */
	bool owes_final;
	uint64_t last_heard, last_sent;
	uint32_t jitter;
};

void bfd_init(struct bfd *bfd, uint32_t discriminator);
void bfd_configure(struct bfd *bfd, uint32_t milliseconds, uint8_t multiplier);
void bfd_input(struct bfd *bfd, const struct bfd_packet *packet, uint64_t now);
void bfd_expire(struct bfd *bfd, uint64_t now);
/* Returns whether there is a packet to send. */
bool bfd_next(struct bfd *bfd, uint64_t now, struct bfd_packet *packet);
uint64_t bfd_deadline(const struct bfd *bfd);
/* Tells the peer that our silence will be no fault. */
void bfd_leave(struct bfd *bfd);

/* In milliseconds. */
uint64_t bfd_detection_time(const struct bfd *bfd);
const char *bfd_state_name(enum bfd_state state);

#endif
