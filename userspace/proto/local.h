/* SPDX-License-Identifier: GPL-2.0 */
/* Signalling between two services of this router, with no messages. */
#ifndef L2VPN_LOCAL_H
#define L2VPN_LOCAL_H

#include "lib/hash.h"
#include "lib/list.h"
#include "proto/signaling.h"

struct local_signaling {
	struct signaling_protocol protocol;
	struct signaling_user *user;
	struct label_pool *labels;
	struct hash ends; /* by name, without the type */
	struct list callers; /* those that have yet to ask for their other end */
	struct list starved; /* those that got no label */
};

void local_signaling_init(struct local_signaling *local,
			  struct signaling_user *user,
			  struct label_pool *labels);
/* Has each caller that lacks its other end ask again. */
void local_signaling_recall(struct local_signaling *local);
/* Returns when to be called again, at the latest. */
uint64_t local_signaling_run(struct local_signaling *local, uint64_t now);

#endif
