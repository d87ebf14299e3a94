/* SPDX-License-Identifier: GPL-2.0 */
/* IPLS (RFC 7436): the customer edges of an instance, which owns them.
 *
 * Each claims its MAC address and its IP addresses, and the first to claim one
 * holds it. A customer edge is admitted, and so in the kernel's table, while it
 * holds its MAC address and, if it has any, one of its IP addresses. When a
 * holder goes the next takes over, which is how a move ends.
 *
 * ce.c keeps the claims, ipls.c deals with the kernel and the peers, and
 * discovery.c with the circuits.
 */
#ifndef L2VPN_IPLS_H
#define L2VPN_IPLS_H

#include "service/lan.h"

/* Scripts rely on the names. */
#define ALARMS(X)                         \
	X(DUPLICATE_MAC, "duplicate-mac") \
	X(DUPLICATE_IP, "duplicate-ip")   \
	X(CE_LIMIT, "ce-limit")           \
	X(MAC_LIMIT, "mac-limit")         \
	X(SPOOFED, "spoofed")             \
	X(WRONG_FAMILY, "wrong-family")   \
	X(REFUSED, "peer-refused")

enum alarm {
#define X(id, name) ALARM_##id,
	ALARMS(X)
#undef X
	N_ALARMS,
};

struct ipls {
	struct list_node link; /* in pe->ipls */
	struct service *service;
	uint32_t label; /* of the multicast pseudowires, or LABEL_NONE */

	struct hash contests; /* by address; a MAC address has family AF_PACKET */
	struct hash by_label;
	struct list local;
	size_t discovered, remote;

	struct list by_tick; /* all, the next that is due first */
	struct list urgent;
	uint64_t next_urgent;

	struct {
		uint64_t count, next_log;
	} alarms[N_ALARMS];
};

struct claim {
	struct list_node of_contest, of_ce;
	struct contest *contest;
	struct ce *ce;
	unsigned int misses; /* probes in a row without an answer */
};

/* The claims to one address. */
struct contest {
	struct hash_node hash;
	struct addr key;
	struct list claims;
};

struct ce {
	struct list_node of_place, dirty, of_ticks, of_urgent;
	struct hash_node hash;
	struct ipls *ipls;

	struct ce_key {
		uint32_t pw; /* 0 if it is local */
		uint32_t label; /* or LABEL_NONE */
	} key;
	struct pseudowire *pw; /* NULL if it is local */
	int port; /* if it is local */
	struct mac mac;
	struct claim mac_claim;
	struct list addresses; /* struct claim */
	size_t count;
	bool control_word;

	bool configured;
	bool pinned; /* and its addresses are too */
	bool offline; /* configured, on a circuit that is down */
	bool stale;

	bool installed, doubtful; /* in the kernel */
	bool changed; /* in what there is to say about it */
	bool public; /* offered to all peers */
	bool offered; /* to any, ever */
	bool refused; /* by some peer, which an update would not help */
	bool again; /* it is time to ask once more */

	uint64_t next_tick;
	unsigned int challenge; /* quick probes that are left */
	unsigned int retry_in, retry_pause; /* in urgent ticks */
};

/* ce.c */
/* Local with a @port, and otherwise remote, with a label. */
struct ce *ce_new(struct ipls *ipls, const struct mac *mac, int port,
		  struct pseudowire *pw);
void ce_free(struct ce *ce);
void ce_set_label(struct ce *ce, uint32_t label);
struct ce *ce_by_label(const struct ipls *ipls, uint32_t pw, uint32_t label);
struct ce *ce_on_port(const struct ipls *ipls, const struct mac *mac, int port);
struct ce *ce_holding_mac(const struct ipls *ipls, const struct mac *mac);
struct ce *ce_holding(const struct ipls *ipls, const struct addr *address);
struct ce *claim_holder(const struct claim *claim);
struct claim *ce_find_address(const struct ce *ce, const struct addr *address);
void ce_add_address(struct ce *ce, const struct addr *address);
void ce_del_address(struct claim *claim);
/* Keeps those of the list that it has, and so its place in their contests. */
void ce_set_addresses(struct ce *ce, const struct addr *addresses,
		      size_t count);
/* Makes it the holder of all that it claims. */
void ce_seize(struct ce *ce);
bool ce_is_admitted(const struct ce *ce);
/* The addresses that it holds, and those that a CE behind @pw holds. */
size_t ce_list_addresses(const struct ce *ce, const struct pseudowire *pw,
			 struct addr *out);
void ce_touch(struct ce *ce);
struct text ce_place(const struct ce *ce);

/* ipls.c */
/* It may be called again, to get a label that there was not. */
void ipls_start(struct service *service);
const char *alarm_name(enum alarm alarm);
void ipls_alarm(struct ipls *ipls, enum alarm alarm, const char *detail);
/* Raises the alarm over a claim from @place, and checks on the holder. */
void ipls_conflict(struct ce *holder, const struct addr *address,
		   const char *place);
void ce_sync(struct ce *ce);
/* Takes it out of the kernel, tells the peers, and frees it. */
void ce_remove(struct ce *ce);
enum ce_admission ipls_offered(struct pseudowire *pw,
			       const struct ce_binding *binding);
void ipls_updated(struct pseudowire *pw, const struct ce_binding *binding);
void ipls_withdrawn(struct pseudowire *pw, uint32_t label);
void ipls_refused(struct pseudowire *pw, uint32_t label, bool for_now,
		  const char *why);
void ipls_for_each_mac(const struct service *service, mac_info_fn *fn,
		       void *ctx);

/* discovery.c */
void discovery_seen(struct ipls *ipls, const struct sighting *seen);
void discovery_sync(struct service *service);
void discovery_clear(struct ipls *ipls);
/* Finds out quickly whether a local CE is still there. */
void discovery_challenge(struct ce *ce);
/* Has ce_sync() try again, later each time. */
void discovery_retry(struct ce *ce);
void discovery_schedule(struct ce *ce);
/* The interval has become shorter. */
void discovery_reschedule(struct ipls *ipls);
/* Speaks for a remote CE on the circuits that have an ARP generator. */
void discovery_generate(const struct ce *ce);
void discovery_run(struct pe *pe);

#endif
