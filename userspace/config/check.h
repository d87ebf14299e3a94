/* SPDX-License-Identifier: GPL-2.0 */
/* What check.c, for all services, shares with the other check_*.c. */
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
	CLAIM_L2TP_NEIGHBOR,
	CLAIM_BGP_NEIGHBOR,
	CLAIM_ROUTE,
	CLAIM_BORDER,
	CLAIM_LABEL,
	CLAIM_PW_ID,
	CLAIM_FORWARDER,
	CLAIM_ELIGIBLE,
	CLAIM_PPI,
	/* These count within one service. */
	CLAIM_PEER,
	CLAIM_MAC,
	CLAIM_ADDRESS,
	CLAIM_PORT_ID,
	CLAIM_CONTROL,
	CLAIM_TARGET,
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
/* Likewise, for what counts only within the service. */
void claim_within(struct checker *c, const struct service_config *s,
		  enum claim_kind kind, const void *bytes, size_t len);
/* The rest names the thing, for the error if another has claimed it. */
void claim(struct checker *c, const struct node *node, const char *fmt, ...)
	PRINTF(3, 4);
/* For what may be shared. Returns the one that was first, if it was another. */
const struct node *claim_shared(struct checker *c, const struct node *node);
void claim_device(struct checker *c, const struct node *node, const char *name);
/* As a whole, or with @tagged for some VLANs. */
void claim_port(struct checker *c, const struct node *node,
		const struct ifname *port, bool tagged);
/* Blames @key in @mapping if @wrong. */
void refuse(struct checker *c, bool wrong, const struct node *mapping,
	    const char *key, const char *cause);

/* Whether @mapping has @key. */
bool is_given(const struct node *mapping, const char *key);
/* Claims what the others ask for: the service's AGI, with @saii. */
void claim_forwarder(struct checker *c, const struct service_config *s,
		     const struct pw_ai *saii, const char *key,
		     const char *what);
/* We need a transport address in its family. */
void check_reachable(struct checker *c, const struct node *at,
		     const struct addr *addr);

/* check_neighbors.c. It also reads the password files. */
void check_ldp(struct checker *c, const struct ldp_config *ldp);
void check_l2tp(struct checker *c, const struct l2tp_config *l2tp);
void check_bgp(struct checker *c, const struct bgp_config *bgp);

/* check_models.c */
void check_pool(struct checker *c, const struct service_config *s);
void check_splice(struct checker *c, const struct service_config *s);
/* Fills in what follows from the VPN ID. */
void check_vpn_id(struct service_config *s);
void check_targets(struct checker *c, const struct node *node,
		   struct tag_list imports, struct tag_list exports);
void check_discovery(struct checker *c, struct service_config *s);
void check_border(struct checker *c);

void check_lan(struct checker *c, const struct service_config *s);
void check_gvpn(struct checker *c, struct service_config *s);

#endif
