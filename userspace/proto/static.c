// SPDX-License-Identifier: GPL-2.0

#include "proto/signaling.h"

static struct label_pool *pool_of(struct signaling_protocol *protocol)
{
	return container_of(protocol, struct static_signaling, protocol)->labels;
}

static void static_update(struct signaling_protocol *protocol,
			  struct pw_signal *signal)
{
	struct pw_agreement *agreed = &signal->agreed;

	if (agreed->local_label == LABEL_NONE &&
	    (!pool_of(protocol) ||
	     label_claim(pool_of(protocol), signal->static_local)))
		agreed->local_label = signal->static_local;

	agreed->progress = agreed->local_label == LABEL_NONE ?
				   PW_NO_LOCAL_LABEL :
				   PW_AGREED;
	agreed->remote_label = signal->static_remote;
	agreed->remote_mtu = (uint16_t)signal->offer.mtu;
	agreed->control_word = signal->offer.control_word;
	agreed->remote_control_word = signal->offer.control_word;
	/* LSP ping has no way to name it. */
	agreed->checks = signal->offer.control_word ?
				 signal->offer.checks & ~PW_CHECK_LSP_PING :
				 0;
	agreed->flow_label_tx = signal->offer.flow_label_tx;
	agreed->flow_label_rx = signal->offer.flow_label_rx;
}

static void static_open(struct signaling_protocol *protocol,
			struct pw_signal *signal)
{
	signal->agreed = (struct pw_agreement){ .local_label = LABEL_NONE };
	static_update(protocol, signal);
}

static void static_close(struct signaling_protocol *protocol,
			 struct pw_signal *signal)
{
	if (pool_of(protocol))
		label_put(pool_of(protocol), signal->agreed.local_label);
}

void static_signaling_init(struct static_signaling *instance,
			   struct label_pool *labels)
{
	/* Nothing that explain() is for can happen. */
	instance->protocol = (struct signaling_protocol){
		.open = static_open,
		.update = static_update,
		.close = static_close,
	};
	instance->labels = labels;
}
