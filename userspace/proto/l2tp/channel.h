/* SPDX-License-Identifier: GPL-2.0 */
/* Reliable delivery (RFC 3931, section 4.2 and appendix A): sequence numbers,
 * windows and retransmission. A channel is ready for use when zeroed.
 */
#ifndef L2VPN_L2TP_CHANNEL_H
#define L2VPN_L2TP_CHANNEL_H

#include "lib/list.h"
#include "wire/l2tp/message.h"

/* What we offer to take ahead. It divides 65536. */
#define CHANNEL_WINDOW 32

struct l2tp_channel {
	struct list queue; /* what is not acknowledged, sent or not */
	size_t queued;
	uint16_t first; /* the number of its head */
	uint16_t sent; /* how many of them have ever gone out */
	uint16_t flying; /* and how many since the last timeout */
	uint16_t window; /* the peer's; 0 for the default */
	uint16_t growth, threshold, credit; /* of the congestion window */
	unsigned int timeouts; /* in a row */
	uint64_t sent_at; /* since when the head waits */
	uint64_t retransmissions;

	uint16_t expected;
	bool owes_ack;
	struct buf early[CHANNEL_WINDOW]; /* by their numbers */
};

typedef void channel_send_fn(void *ctx, const struct l2tp_header *header,
			     struct cursor avps);

void channel_free(struct l2tp_channel *channel);
/* Takes the contents of @avps, which may be NULL. */
void channel_queue(struct l2tp_channel *channel, uint16_t type,
		   struct buf *avps);
/* Forgets what has never gone out, and lets the next go without delay. */
void channel_hurry(struct l2tp_channel *channel);
/* Sends what the windows allow, or else any acknowledgement that is owed. */
void channel_flush(struct l2tp_channel *channel, uint64_t now,
		   channel_send_fn *send, void *ctx);
/* When the head is overdue. @timeout is the first of the doubling waits. */
uint64_t channel_deadline(const struct l2tp_channel *channel, uint32_t timeout);
/* Starts again from the head. With @overdue, that counts as a loss. */
void channel_rewind(struct l2tp_channel *channel, bool overdue);

/* Returns whether @msg is the next to act on. One that is early is kept. */
bool channel_input(struct l2tp_channel *channel, const struct l2tp_msg *msg,
		   uint64_t now);
/* Moves the next into an empty @bytes, if that came early. */
bool channel_take_early(struct l2tp_channel *channel, struct buf *bytes);

#endif
