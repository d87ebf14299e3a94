/* SPDX-License-Identifier: GPL-2.0 */
/* The multipoint services. lan.c has what they share: a pseudowire to each
 * peer, and the device's settings. vpls.c and ipls.c add what goes into the
 * MAC table.
 */
#ifndef L2VPN_LAN_H
#define L2VPN_LAN_H

#include "service/pseudowire.h"

struct lan {
	struct lan_spec spec; /* what the kernel has */
	struct ipls *ipls; /* NULL for a VPLS */
	struct addr n_pe; /* that LDP wants for it, or none */
	enum signaling n_pe_signaling;
	struct hash blocks; /* of labels, if BGP signals it */
	bool starved; /* it lacks one of those */
};

/* For the two models. */
void lan_create(struct service *service);
void lan_destroy(struct service *service);
void lan_prune(struct service *service);
enum pw_admission lan_admit(struct service *service, const struct addr *peer,
			    const struct pw_name *name);
void lan_discover(struct service *service);
bool lan_review(struct pseudowire *pw);

/* Brings the device's settings in line, as a part of a pass over it. */
enum reason lan_pass(struct service *service);
/* The pseudowire that goes to the same router as @pw and wins, or NULL. */
const struct pseudowire *lan_rival(const struct pseudowire *pw);

/* One row of the MAC table, for the operator. */
struct mac_info {
	struct mac mac;
	const char *origin;
	const struct pseudowire *pw;
	int port; /* if it is local */
	uint32_t age, label; /* or UINT32_MAX */
	size_t count;
	const struct addr *addresses;
};

typedef void mac_info_fn(void *ctx, const struct service *service,
			 const struct mac_info *info);

/* blocks.c */
extern struct signaling_protocol block_signaling;
/* Whether @a is the better of two routes from one VE. */
bool blocks_prefer(const struct service *service, const struct site *a,
		   const struct site *b);
/* Each discovered pseudowire has its site. */
void blocks_sync(struct service *service);
void blocks_inherit(struct service *service);
void blocks_announce(struct service *service);
void blocks_withdraw(struct service *service);
void blocks_free(struct service *service);

/* vpls.c */
void vpls_for_each_mac(const struct service *service, mac_info_fn *fn,
		       void *ctx);
void vpls_clear(struct service *service);
/* Tells the peers, but not @from or those beyond split horizon from it. */
void vpls_withdraw(struct service *service, const struct pseudowire *from,
		   const struct mac *macs, size_t count);
void vpls_withdrawn(struct pseudowire *pw, const struct mac *macs,
		    size_t count);

#endif
