/* SPDX-License-Identifier: GPL-2.0 */
/* MPLS label values, and the pool of this host's labels.
 *
 * A label that was given back rests before it is handed out again. Packets
 * that still carry it must not reach another customer, or upset the sequence
 * numbers of its next user (RFC 4447, section 6.4.1).
 */
#ifndef L2VPN_LABEL_H
#define L2VPN_LABEL_H

#include "lib/util.h"

#define LABEL_IPV4_NULL 0
#define LABEL_IPV6_NULL 2
#define LABEL_IMPLICIT_NULL 3
#define LABEL_MIN 16
#define LABEL_MAX 0xfffff
#define LABEL_NONE UINT32_MAX

/* The default LDP keepalive time: by then a peer has either read the
 * withdrawal or dropped the session.
 */
#define LABEL_REST SECONDS(180)

struct label_pool;

struct label_pool *label_pool_new(clock_fn *now);
void label_pool_free(struct label_pool *pool);

/* Where label_get() looks from now on. */
void label_pool_set_range(struct label_pool *pool, uint32_t min, uint32_t max);
size_t label_pool_used(const struct label_pool *pool);

/* Returns LABEL_NONE if all are taken or resting. */
uint32_t label_get(struct label_pool *pool);
/* The first of @count in a row, each of which is put back by itself. */
uint32_t label_get_block(struct label_pool *pool, uint32_t count);
/* Takes the label that an operator chose, unless it is taken. */
bool label_claim(struct label_pool *pool, uint32_t label);
/* All of them, or none. */
bool label_claim_block(struct label_pool *pool, uint32_t first, uint32_t count);
/* An earlier run used it. Until @when and a rest, it can only be claimed. */
void label_reserve(struct label_pool *pool, uint32_t label, uint64_t when);
/* @label if it is not 0 and can be claimed, and otherwise any. */
uint32_t label_prefer(struct label_pool *pool, uint32_t label);
/* Takes LABEL_NONE too. */
void label_put(struct label_pool *pool, uint32_t label);

#endif
