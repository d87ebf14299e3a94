// SPDX-License-Identifier: GPL-2.0

#include "lib/checksum.h"

uint32_t checksum_add(uint32_t sum, struct cursor bytes)
{
	while (bytes.left > 1)
		sum += cursor_u16(&bytes);
	return sum + ((uint32_t)cursor_u8(&bytes) << 8);
}

/* It is 0 over bytes that hold a right one. */
uint16_t checksum(uint32_t sum, struct cursor bytes)
{
	for (sum = checksum_add(sum, bytes); sum >> 16;)
		sum = (sum & 0xffff) + (sum >> 16);
	return (uint16_t)~sum;
}
