// SPDX-License-Identifier: GPL-2.0

#include "wire/l2tp/secret.h"

#include <nettle/hmac.h>
#include <nettle/memops.h>
#include <nettle/nettle-meta.h>

#include "wire/l2tp/message.h"

static const struct nettle_hash *const hashes[] = {
	[L2TP_HMAC_MD5] = &nettle_md5,
	[L2TP_HMAC_SHA1] = &nettle_sha1,
};

static void derive(const char *secret, uint8_t purpose, uint8_t *key)
{
	struct hmac_md5_ctx ctx;

	hmac_md5_set_key(&ctx, strlen(secret), (const uint8_t *)secret);
	hmac_md5_update(&ctx, 1, &purpose);
	hmac_md5_digest(&ctx, L2TP_KEY_LEN, key);
}

struct l2tp_keys l2tp_keys_of(const char *secret)
{
	struct l2tp_keys keys;

	derive(secret, 1, keys.hiding);
	derive(secret, 2, keys.signing);
	return keys;
}

size_t l2tp_digest_len(unsigned int digest)
{
	return digest < ARRAY_SIZE(hashes) ? hashes[digest]->digest_size : 0;
}

void l2tp_sign(const struct l2tp_signer *signer, struct cursor message,
	       uint8_t *to)
{
	const struct cursor parts[] = { signer->sender_nonce,
					signer->receiver_nonce, message };
	const struct nettle_hash *hash = hashes[signer->digest];
	union {
		struct md5_ctx md5;
		struct sha1_ctx sha1;
	} outer, inner, state;

	hmac_set_key(&outer, &inner, &state, hash, L2TP_KEY_LEN,
		     signer->keys->signing);
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		if (parts[i].left)
			hmac_update(&state, hash, parts[i].left, parts[i].at);
	hmac_digest(&outer, &inner, &state, hash, hash->digest_size, to);
}

bool l2tp_verify(const struct l2tp_signer *signer, const struct l2tp_msg *msg)
{
	uint8_t blank[L2TP_MESSAGE_MAX], right[SHA1_DIGEST_SIZE];
	struct l2tp_signer sender = *signer;

	memcpy(blank, msg->bytes.at, msg->bytes.left);
	for (size_t i = 0; i < L2TP_DIGESTS_MAX && msg->digests[i].left; i++)
		memset(blank + (msg->digests[i].at - msg->bytes.at) + 1, 0,
		       msg->digests[i].left - 1);

	for (size_t i = 0; i < L2TP_DIGESTS_MAX; i++) {
		struct cursor given = msg->digests[i];

		sender.digest = cursor_u8(&given);
		if (!given.left || given.left != l2tp_digest_len(sender.digest))
			continue;
		l2tp_sign(&sender, cursor_of(blank, msg->bytes.left), right);
		if (memeql_sec(right, given.at, given.left))
			return true;
	}
	return false;
}

struct cursor l2tp_reveal(const struct l2tp_keys *keys, uint16_t attribute,
			  struct cursor vector, struct cursor hidden,
			  uint8_t *to)
{
	const uint8_t number[] = { attribute >> 8, attribute & 0xff };
	struct cursor clear = cursor_of(to, hidden.left), value;
	uint8_t pad[MD5_DIGEST_SIZE];
	struct md5_ctx md5;

	md5_init(&md5);
	md5_update(&md5, sizeof(number), number);
	while (hidden.left) {
		md5_update(&md5, L2TP_KEY_LEN, keys->hiding);
		md5_update(&md5, vector.left, vector.at);
		md5_digest(&md5, sizeof(pad), pad);
		vector = cursor_take(&hidden, MIN(hidden.left, sizeof(pad)));
		memxor3(to, vector.at, pad, vector.left);
		to += vector.left;
	}
	value = cursor_take(&clear, cursor_u16(&clear));
	value.overrun = clear.overrun;
	return value;
}
