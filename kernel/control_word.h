/* SPDX-License-Identifier: GPL-2.0 */
/* The control word (RFC 4385). */
#ifndef _L2VPN_CONTROL_WORD_H
#define _L2VPN_CONTROL_WORD_H

#include <linux/bitfield.h>
#include <linux/skbuff.h>

#include "l2vpn.h"

#define L2VPN_CW_LEN 4
#define L2VPN_CW_KIND GENMASK(31, 28)
#define L2VPN_CW_KIND_DATA 0
#define L2VPN_CW_KIND_CHANNEL 1
#define L2VPN_CW_FRAGMENT GENMASK(23, 22)
#define L2VPN_CW_LENGTH GENMASK(21, 16)
#define L2VPN_CW_SEQUENCE GENMASK(15, 0)

/* Below this size, control word included, the core may add padding. */
#define L2VPN_CW_SHORT 64

static inline u16 l2vpn_sequence_after(u16 sequence)
{
	return sequence == U16_MAX ? 1 : sequence + 1;
}

/* For a payload of @len bytes. */
static inline u32 l2vpn_cw_for(unsigned int len)
{
	len += L2VPN_CW_LEN;
	return len < L2VPN_CW_SHORT ? FIELD_PREP(L2VPN_CW_LENGTH, len) : 0;
}

/* Takes the padding off the payload that came behind @word. Returns a drop
 * reason.
 */
static inline unsigned int l2vpn_cw_apply(struct sk_buff *skb, u32 word)
{
	unsigned int len = FIELD_GET(L2VPN_CW_LENGTH, word);

	switch (FIELD_GET(L2VPN_CW_KIND, word)) {
	case L2VPN_CW_KIND_DATA:
		break;
	case L2VPN_CW_KIND_CHANNEL:
		return L2VPN_A_DROP_ASSOCIATED_CHANNEL;
	default:
		return L2VPN_A_DROP_CONTROL_WORD;
	}
	if (unlikely(word & L2VPN_CW_FRAGMENT))
		return L2VPN_A_DROP_FRAGMENT;

	/* On a longer packet these bits are reserved (RFC 4448, section 4.6). */
	if (len && skb->len + L2VPN_CW_LEN < L2VPN_CW_SHORT) {
		if (len < L2VPN_CW_LEN || len - L2VPN_CW_LEN > skb->len)
			return L2VPN_A_DROP_TRUNCATED;
		if (skb_is_gso(skb))
			return L2VPN_A_DROP_OFFLOAD;
		if (pskb_trim(skb, len - L2VPN_CW_LEN))
			return L2VPN_A_DROP_NO_MEMORY;
	}
	return 0;
}

#endif /* _L2VPN_CONTROL_WORD_H */
