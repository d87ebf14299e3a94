/* SPDX-License-Identifier: GPL-2.0 */
/* Taking over from an earlier run, without disturbing what the kernel forwards.
 *
 * What that run left is a set of relics. Each goes on as it is, and its labels
 * are reserved. A pseudowire that is opened takes the relic with its cookie, and
 * leaves it alone until its peer has spoken. What nobody has taken is swept when
 * the peers have said all, or when the time is up.
 *
 * relic.c keeps the relics, and recovery.c has the phases.
 */
#ifndef L2VPN_RECOVERY_H
#define L2VPN_RECOVERY_H

#include "service/pseudowire.h"

struct recovery {
	struct pe *pe;
	struct inventory inventory;
	struct timer timer;
	uint64_t start, end;

	struct hash pws, by_cookie, by_label, by_wire; /* struct pw_relic */
	struct hash transits; /* by their first hop */
	struct hash lans; /* struct lan_relic, by ifindex */
	struct hash tunnels; /* struct tunnel, by ID */
};

struct mac_relic {
	struct mac_spec spec;
	struct addr addresses[];
};

struct lan_relic {
	struct hash_node hash;
	int ifindex;
	uint32_t label; /* or 0 */
	struct buf macs; /* pointers to struct mac_relic */
	struct buf ves; /* pairs of a VE ID and our label for it */
};

/* recovery.c */
/* With the links known, and no service yet. */
void recovery_begin(struct pe *pe);
/* Ends the wait for BGP, if it can. */
void recovery_run(struct pe *pe);
/* Sweeps what is left. Nothing happens if there is no recovery. */
void recovery_end(struct pe *pe);

/* relic.c. Without a recovery, all but the first two find nothing. */
void relics_gather(struct recovery *recovery);
void relics_sweep(struct recovery *recovery);

/* What names @pw across runs, if it goes to @peer and is called @name. */
struct cookie pw_cookie(const struct pseudowire *pw, const struct addr *peer,
			const struct pw_name *name);
const struct pw_spec *relic_find(const struct pe *pe,
				 const struct cookie *cookie);
/* Whether the wire still forwards for another than @caller. */
bool relic_holds_wire(const struct service *service,
		      const struct cookie *caller);
/* Gives @pw its relic, if there is one, with that one's ID. */
void relic_take(struct pseudowire *pw);
/* Deletes those that are in the way of @spec. */
void relics_make_room(struct pe *pe, const struct pw_spec *spec);
/* The kernel has deleted the one with @id. */
void relic_forget(struct pe *pe, uint32_t id);
/* Takes the label that was swapped for one of @hops, or returns LABEL_NONE. */
uint32_t relic_take_transit(struct pe *pe, const struct hops *hops);
const struct lan_relic *relic_of_lan(const struct service *service);

#define relic_for_each_mac(pos, lan)                                     \
	for (struct mac_relic **pos = (void *)(lan)->macs.data;          \
	     pos && (uint8_t *)pos < (lan)->macs.data + (lan)->macs.len; \
	     pos++)

#endif
