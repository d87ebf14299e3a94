/* SPDX-License-Identifier: GPL-2.0 */
/* Splices (RFC 6073): pairs of pseudowires, each the other's mate, with no
 * device between. A service's list has the two of a pair next to each other.
 *
 * splice.c has what all share and the configured kind, border.c those between
 * ASes, and n_pe.c those of a distributed VPLS.
 */
#ifndef L2VPN_SPLICE_H
#define L2VPN_SPLICE_H

#include "service/pseudowire.h"

/* Returns the first. Neither is open yet. */
struct pseudowire *splice_pair_new(struct service *service,
				   const struct pw_key *first,
				   const struct pw_key *second);
void splice_pair_free(struct pseudowire *pw);
/* Frees the pairs whose first pseudowire @keep does not like. NULL likes none. */
void splice_sweep(struct service *service,
		  bool (*keep)(const struct pseudowire *pw));

/* For the models. */
void splice_destroy(struct service *service);
void splice_restart(struct service *service);
void splice_tailor(const struct pseudowire *pw, struct pw_offer *offer);

#endif
