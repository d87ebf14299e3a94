/* SPDX-License-Identifier: GPL-2.0 */
/* FEC elements, and the interface parameters of a pseudowire. What is decoded
 * borrows from the input. Decoders return an LDP status code.
 */
#ifndef L2VPN_WIRE_LDP_FEC_H
#define L2VPN_WIRE_LDP_FEC_H

#include "lib/addr.h"
#include "lib/pw_name.h"
#include "wire/ldp/status.h"

enum ldp_fec_type {
	LDP_FEC_WILDCARD = 0x01,
	LDP_FEC_PREFIX = 0x02,
	LDP_FEC_TYPED_WILDCARD = 0x05, /* on the wire only */
	LDP_FEC_PW_ID = 0x80,
	LDP_FEC_GENERALIZED = 0x81,
};

/* How much of its type an element stands for. */
enum ldp_fec_scope {
	LDP_FEC_ONE,
	LDP_FEC_GROUP, /* the pseudowires of a group */
	LDP_FEC_ALL, /* all of an address family or PW type (RFC 5918) */
};

#define LDP_PW_TYPE_ANY 0x7fff /* RFC 6667 */

struct ldp_fec {
	enum ldp_fec_type type;
	enum ldp_fec_scope scope;
	struct pw_name name;
	uint32_t group; /* in the element for FEC 128, a TLV for FEC 129 */
	bool control_word;
	struct prefix prefix;
};

/* RFC 8077, section 6.4. Zero stands for "absent". */
struct ldp_pw_params {
	uint16_t mtu;
	uint16_t requested_vlan;
	bool flow_label_tx, flow_label_rx;
	uint8_t checks; /* the CV types of VCCV, if it runs behind a control word */
	bool ipv6; /* the stack capability */
	struct cursor description;
	struct cursor all; /* when decoded */
	struct cursor others; /* to encode, from ldp_pw_params_others() */
};

static inline bool ldp_fec_is_pw(const struct ldp_fec *fec)
{
	return fec->type == LDP_FEC_PW_ID || fec->type == LDP_FEC_GENERALIZED;
}

/* Address family numbers, as IANA has them. Returns 0 for an unknown one. */
int ldp_family_decode(struct cursor *in);
void ldp_family_encode(struct buf *out, int family);

uint32_t ldp_fec_decode(struct cursor *in, struct ldp_fec *fec,
			struct ldp_pw_params *params);
/* @params may be NULL. Only FEC 128 holds them. */
void ldp_fec_encode(struct buf *out, const struct ldp_fec *fec,
		    const struct ldp_pw_params *params);
void ldp_identifiers_decode(struct cursor *in, struct pw_name *name);
void ldp_identifiers_encode(struct buf *out, const struct pw_name *name);

uint32_t ldp_pw_params_decode(struct cursor *in, struct ldp_pw_params *params);
void ldp_pw_params_encode(struct buf *out, const struct ldp_pw_params *params);
/* Appends those that a switching point passes on without knowing them. */
void ldp_pw_params_others(const struct ldp_pw_params *params, struct buf *out);

#endif
