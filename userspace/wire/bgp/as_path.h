/* SPDX-License-Identifier: GPL-2.0 */
/* AS paths. Inside the daemon they always have four bytes to an AS, and only
 * bgp_as_path_decode() takes one that may be malformed.
 */
#ifndef L2VPN_WIRE_BGP_AS_PATH_H
#define L2VPN_WIRE_BGP_AS_PATH_H

#include "lib/bytes.h"

/* Appends @in to @path. Returns false if it is malformed. */
bool bgp_as_path_decode(struct cursor in, bool wide, struct buf *path);
/* With two bytes to an AS. Returns whether any did not fit. */
bool bgp_as_path_narrow(struct buf *out, struct cursor path);
/* RFC 6793, section 4.2.3: puts @tail, an AS4_PATH, in place of @path's end. */
void bgp_as_path_merge(struct buf *path, struct cursor tail);
void bgp_as_path_prepend(struct buf *out, uint32_t as, struct cursor path);

/* A set counts as one. */
size_t bgp_as_path_length(struct cursor path);
/* The AS that it came from, or 0 if it does not start with a sequence. */
uint32_t bgp_as_path_first(struct cursor path);
bool bgp_as_path_contains(struct cursor path, uint32_t as);
void bgp_as_path_format(struct cursor path, struct buf *out);

#endif
