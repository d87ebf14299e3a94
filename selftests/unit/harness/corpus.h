/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests feed the code, as seeds for the fuzzers. Nothing is kept unless
 * CORPUS names a directory, which gets one for each fuzz target.
 */
#ifndef L2VPN_CORPUS_H
#define L2VPN_CORPUS_H

#include "lib/bytes.h"

/* A session's input is a row of steps. Each has a byte for its kind, with a peer's
 * number in the upper half, then a 16-bit length and that many bytes.
 */
enum step {
	STEP_STREAM,
	STEP_HELLO,
	STEP_CHANNEL,
	STEP_WAIT, /* for as many seconds as it has bytes */
	STEP_CUT,
	STEP_RESTART,
	STEP_CARRIER,
	STEP_CONFIGURE,
	STEP_DATAGRAM,
	N_STEPS,
};

void corpus_save(const char *target, const void *bytes, size_t len);
/* Adds a step to the session of @protocol, and seeds the target of its codec. */
void corpus_step(const char *protocol, enum step step, int peer,
		 const struct buf *bytes);
void corpus_end_session(void);

#endif
