/* SPDX-License-Identifier: GPL-2.0 */
/* What a shared secret is used for: digests, and hidden AVPs (RFC 3931, sections
 * 5.3 and 5.4.1). With an empty secret and no nonces a digest is only a checksum.
 */
#ifndef L2VPN_L2TP_SECRET_H
#define L2VPN_L2TP_SECRET_H

#include "lib/bytes.h"

#define L2TP_KEY_LEN 16
#define L2TP_DIGESTS_MAX 2

enum l2tp_digest {
	L2TP_HMAC_MD5,
	L2TP_HMAC_SHA1,
};

struct l2tp_keys {
	uint8_t hiding[L2TP_KEY_LEN], signing[L2TP_KEY_LEN];
};

struct l2tp_signer {
	const struct l2tp_keys *keys;
	enum l2tp_digest digest; /* when sending */
	struct cursor sender_nonce, receiver_nonce;
};

struct l2tp_msg;

struct l2tp_keys l2tp_keys_of(const char *secret);
/* 0 for one that we do not know. */
size_t l2tp_digest_len(unsigned int digest);
/* @message has zeros in place of its digests. @to may lie within it. */
void l2tp_sign(const struct l2tp_signer *signer, struct cursor message,
	       uint8_t *to);
/* Whether it has a digest that is right. */
bool l2tp_verify(const struct l2tp_signer *signer, const struct l2tp_msg *msg);
/* Writes as many bytes to @to as @hidden has, and returns the value among them,
 * which is overrun if there is none.
 */
struct cursor l2tp_reveal(const struct l2tp_keys *keys, uint16_t attribute,
			  struct cursor vector, struct cursor hidden,
			  uint8_t *to);

#endif
