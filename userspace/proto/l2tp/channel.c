// SPDX-License-Identifier: GPL-2.0

#include "proto/l2tp/channel.h"

#define DEFAULT_WINDOW 4
/* Half the sequence numbers are the past. */
#define WINDOW_MAX 1024
#define TIMEOUT_CAP SECONDS(8)

struct outgoing {
	struct list_node link;
	uint16_t type;
	struct buf avps;
};

static void forget(struct l2tp_channel *channel, struct outgoing *message)
{
	list_del(&message->link);
	channel->queued--;
	buf_free(&message->avps);
	free(message);
}

static void forget_from(struct l2tp_channel *channel, size_t index)
{
	list_for_each(struct outgoing, message, &channel->queue, link) {
		if (index)
			index--;
		else
			forget(channel, message);
	}
}

void channel_free(struct l2tp_channel *channel)
{
	forget_from(channel, 0);
	for (size_t i = 0; i < CHANNEL_WINDOW; i++)
		buf_free(&channel->early[i]);
	memset(channel, 0, sizeof(*channel));
}

void channel_queue(struct l2tp_channel *channel, uint16_t type,
		   struct buf *avps)
{
	struct outgoing *message = xzalloc(sizeof(*message));

	message->type = type;
	if (avps) {
		message->avps = *avps;
		*avps = (struct buf){};
	}
	list_add(&channel->queue, &message->link);
	channel->queued++;
}

static uint16_t peer_window(const struct l2tp_channel *channel)
{
	return MIN(channel->window ?: DEFAULT_WINDOW, WINDOW_MAX);
}

void channel_hurry(struct l2tp_channel *channel)
{
	forget_from(channel, channel->sent);
	channel->growth = peer_window(channel);
}

void channel_flush(struct l2tp_channel *channel, uint64_t now,
		   channel_send_fn *send, void *ctx)
{
	size_t room = MIN(1 + channel->growth, peer_window(channel));
	struct l2tp_header header = { .nr = channel->expected };
	uint16_t index = 0;

	list_for_each(struct outgoing, message, &channel->queue, link) {
		if (index >= room)
			break;
		if (index++ < channel->flying)
			continue;
		if (!channel->flying)
			channel->sent_at = now;
		channel->retransmissions += channel->flying < channel->sent;
		header.ns = channel->first + channel->flying++;
		header.type = message->type;
		channel->sent = MAX(channel->sent, channel->flying);
		channel->owes_ack = false;
		send(ctx, &header,
		     cursor_of(message->avps.data, message->avps.len));
	}

	if (channel->owes_ack) {
		header.ns = channel->first + channel->sent;
		header.type = L2TP_ACK;
		channel->owes_ack = false;
		send(ctx, &header, (struct cursor){});
	}
}

uint64_t channel_deadline(const struct l2tp_channel *channel, uint32_t timeout)
{
	uint64_t wait = (uint64_t)timeout << MIN(channel->timeouts, 16);

	return channel->flying ? channel->sent_at + MIN(wait, TIMEOUT_CAP) :
				 NEVER;
}

void channel_rewind(struct l2tp_channel *channel, bool overdue)
{
	channel->flying = 0;
	if (!overdue)
		return;
	channel->timeouts++;
	channel->threshold = 1 + channel->growth / 2;
	channel->growth = channel->credit = 0;
}

/* Slow start, and from the threshold on, congestion avoidance. */
static void grow(struct l2tp_channel *channel)
{
	if (channel->threshold && channel->growth >= channel->threshold &&
	    channel->credit++ < channel->growth)
		return;
	channel->credit = 0;
	channel->growth = MIN(channel->growth + 1, peer_window(channel));
}

static void acknowledge(struct l2tp_channel *channel, uint16_t count,
			uint64_t now)
{
	channel->first += count;
	channel->sent -= count;
	channel->flying -= MIN(count, channel->flying);
	channel->timeouts = 0;
	channel->sent_at = now;
	list_for_each(struct outgoing, message, &channel->queue, link) {
		if (!count--)
			break;
		forget(channel, message);
		grow(channel);
	}
}

static struct buf *slot_of(struct l2tp_channel *channel, uint16_t number)
{
	return &channel->early[number % CHANNEL_WINDOW];
}

bool channel_input(struct l2tp_channel *channel, const struct l2tp_msg *msg,
		   uint64_t now)
{
	uint16_t acknowledged = msg->header.nr - channel->first;
	uint16_t ahead = msg->header.ns - channel->expected;
	struct buf *slot = slot_of(channel, msg->header.ns);

	/* It acknowledges what we have never sent. */
	if (acknowledged > channel->sent && acknowledged <= INT16_MAX)
		return false;
	if (acknowledged && acknowledged <= channel->sent)
		acknowledge(channel, acknowledged, now);
	if (msg->header.type == L2TP_ACK)
		return false;

	channel->owes_ack = true;
	if (ahead && ahead < CHANNEL_WINDOW && !slot->len)
		buf_put(slot, msg->bytes.at, msg->bytes.left);
	channel->expected += !ahead;
	return !ahead;
}

bool channel_take_early(struct l2tp_channel *channel, struct buf *bytes)
{
	struct buf *slot = slot_of(channel, channel->expected);

	if (!slot->len)
		return false;
	*bytes = *slot;
	*slot = (struct buf){};
	channel->expected++;
	return true;
}
