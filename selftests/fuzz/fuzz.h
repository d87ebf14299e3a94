/* SPDX-License-Identifier: GPL-2.0 */
/* Each file here, but for session.c, is one libFuzzer target. */
#ifndef L2VPN_FUZZ_H
#define L2VPN_FUZZ_H

#include "../unit/harness/corpus.h"
#include "../unit/harness/sim_gmpls.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A protocol under test, in a whole edge whose peers are played by the input. */
struct subject {
	const char *const *configs; /* up to a NULL */
	/* Returns whether the edge takes the connection. NULL without TCP. */
	bool (*accept)(struct node_pe *node, struct stream *conn,
		       const struct addr *peer);
	/* These two may be NULL. Without the second, a datagram is L2TP. */
	void (*prepare)(struct node_pe *node);
	void (*deliver)(struct node_pe *node, int peer, struct cursor bytes);
};

/* Plays the steps of corpus.h against each configuration. */
void play_session(const struct subject *subject, struct cursor steps);
/* Copies a message, with the right length and no checksum. */
void mend_rsvp(struct buf *out, struct cursor bytes);

#endif
