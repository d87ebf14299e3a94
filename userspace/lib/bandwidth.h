/* SPDX-License-Identifier: GPL-2.0 */
/* Bandwidth is kept in bytes per second, as the protocols have it, and written in
 * bits per second.
 */
#ifndef L2VPN_BANDWIDTH_H
#define L2VPN_BANDWIDTH_H

#include "lib/bytes.h"

#define BANDWIDTH_MIN 1000ULL
#define BANDWIDTH_MAX 1250000000000ULL
#define BANDWIDTH_SYNTAX "bits per second from 8k to 10T, such as 100M or 2.5G"

bool bandwidth_parse(uint64_t *rate, const char *text);
struct text bandwidth_text(uint64_t rate);

/* As an IEEE single, rounded down, so that parts never exceed their whole. */
void buf_rate(struct buf *buf, uint64_t rate);
/* What is no rate is 0, and what is beyond any is 1 more than BANDWIDTH_MAX. */
uint64_t cursor_rate(struct cursor *c);

#endif
