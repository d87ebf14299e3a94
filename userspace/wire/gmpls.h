/* SPDX-License-Identifier: GPL-2.0 */
/* What RSVP, OSPF and BGP all say of a link's channels (RFC 3471, section 3.1.1). */
#ifndef L2VPN_WIRE_GMPLS_H
#define L2VPN_WIRE_GMPLS_H

#include "lib/bandwidth.h"

enum {
	GMPLS_PSC = 1,
	GMPLS_EVPL = 30, /* RFC 6004, section 4 */
	GMPLS_L2SC = 51,
	GMPLS_TDM = 100,
	GMPLS_DCSC = 125, /* RFC 6004, section 3.1 */
};

enum {
	GMPLS_PACKET = 1,
	GMPLS_ETHERNET = 2,
};

#define GPID_UNKNOWN 0
#define GPID_ETHERNET 33
/* An EtherType: a control word and a frame, under a label. */
#define GPID_BRIDGING 0x6558

#define GMPLS_PRIORITIES 8

/* An interface switching capability descriptor (RFC 4203, section 1.4; RFC 5543,
 * section 3), the same at all priorities.
 */
struct gmpls_descriptor {
	uint8_t switching, encoding;
	uint16_t mtu; /* for PSC */
	uint64_t free;
};

/* Reads the first of several, at the lowest priority. */
bool gmpls_descriptor_decode(struct cursor in, struct gmpls_descriptor *d);
void gmpls_descriptor_encode(struct buf *out, const struct gmpls_descriptor *d);
struct text gmpls_switching_text(uint8_t switching);

#endif
