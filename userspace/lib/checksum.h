/* SPDX-License-Identifier: GPL-2.0 */
/* The Internet checksum (RFC 1071). */
#ifndef L2VPN_CHECKSUM_H
#define L2VPN_CHECKSUM_H

#include "lib/bytes.h"

/* A partial sum. Only the last part may have an odd length. */
uint32_t checksum_add(uint32_t sum, struct cursor bytes);
/* It is 0 over bytes that hold their own checksum. */
uint16_t checksum(uint32_t sum, struct cursor bytes);

#endif
