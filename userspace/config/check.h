/* SPDX-License-Identifier: GPL-2.0 */
/* What check.c, for all services, shares with check_lan.c. */
#ifndef L2VPN_CONFIG_CHECK_H
#define L2VPN_CONFIG_CHECK_H

#include "config/schema.h"
#include "lib/hash.h"

/* What only one part of the configuration can have. */
enum claim_kind {
	CLAIM_DEVICE, /* a service device, core interface or circuit */
	CLAIM_WHOLE_PORT,
	CLAIM_VLAN_PORT,
	CLAIM_NEIGHBOR,
	CLAIM_LABEL,
	CLAIM_PW_ID,
	CLAIM_FORWARDER,
	CLAIM_ELIGIBLE,
	/* These count within one service. */
	CLAIM_PEER,
	CLAIM_MAC,
	CLAIM_ADDRESS,
};

struct checker {
	struct tree *tree;
	struct config *config;
	struct hash claims;
	struct buf key;
};

/* Starts the key for the next claim(). */
struct buf *claim_key(struct checker *c, enum claim_kind kind,
		      const void *bytes, size_t len);
/* @what names the thing in the error, or is NULL if sharing it is none. */
void claim(struct checker *c, const struct node *node, const char *what);
/* Blames @key in @mapping if @wrong. */
void refuse(struct checker *c, bool wrong, const struct node *mapping,
	    const char *key, const char *cause);

void check_lan(struct checker *c, const struct service_config *s);

#endif
