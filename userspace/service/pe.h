/* SPDX-License-Identifier: GPL-2.0 */
/* The provider edge: it joins the configuration, signalling and the kernel.
 *
 * An event only records what it says and marks objects dirty. pe_run() then
 * works out each dirty object afresh from its current inputs. The provider
 * edge owns every object of this directory.
 */
#ifndef L2VPN_PE_H
#define L2VPN_PE_H

#include "dataplane/dataplane.h"
#include "lib/timer.h"
#include "proto/bgp/bgp.h"
#include "proto/datagram.h"
#include "proto/l2tp/l2tp.h"
#include "proto/ldp/ldp.h"
#include "proto/local.h"
#include "service/links.h"

struct channel_packet;
struct pseudowire;

/* Upwards, for those who watch. */
struct pe_user {
	void (*pw_changed)(struct pe_user *user, const struct pseudowire *pw);
	void (*session_changed)(struct pe_user *user, const char *protocol,
				const struct addr *peer, bool up,
				const char *why);
	void (*alarm)(struct pe_user *user, const char *service,
		      const char *name, const char *detail);
	void (*echo_reply)(struct pe_user *user, const struct pseudowire *pw,
			   const struct channel_packet *reply);
	/* By UDP, from the port of LSP ping. */
	void (*send_echo_reply)(struct pe_user *user, const struct addr *source,
				const struct addr *dest, uint16_t port,
				const struct buf *reply);
	void (*circuit_changed)(struct pe_user *user, const char *service,
				bool up, const char *detail);
};

struct own_address {
	struct hash_node hash;
	struct addr addr;
	bool stale;
};

/* Downwards: the sockets of each protocol. */
struct pe_io {
	struct ldp_io *ldp; /* which has those of TCP */
	struct l2tp_io *l2tp;
	struct datagram_io *datagrams;
};

struct pe {
	const struct config *config;
	struct pe_user *user;
	clock_fn *now;
	struct dataplane *dp;
	bool kernel; /* false if we may only watch it */
	struct label_pool *labels;
	struct ldp *ldp;
	struct l2tp *l2tp;
	struct bgp *bgp;
	struct gmpls *gmpls;
	struct static_signaling statics, bearers;
	struct local_signaling local;
	struct dataplane_user from_kernel;
	struct ldp_user from_ldp;
	struct l2tp_user from_l2tp;
	struct bgp_user from_bgp;
	struct signaling_user from_signaling;

	struct links links;
	struct hash own_addresses; /* those that LDP calls ours */
	struct hash services; /* by name */
	struct hash ports; /* the circuits that use each interface name */
	struct hash forwarders; /* services, by AGI and SAII */
	struct hash pws; /* by kernel ID */
	struct hash tunnels;
	struct hash conduits; /* by ifindex */
	struct hash lsps;
	struct hash topics; /* see directory.h */
	struct service *border; /* the splice for all VPNs, or NULL */
	struct list ipls; /* the instances */
	struct list watched; /* struct liveness */
	struct recovery *recovery; /* NULL once it is over */
	bool awaits_routes; /* in its first phase */
	uint64_t lease_at; /* when to renew it */
	struct timers timers;
	uint32_t last_id; /* for the kernel's objects */

	/* Pending work. */
	bool module_dirty, core_dirty, paths_dirty, sites_dirty;
	struct list dirty_topics, undiscovered;
	struct list dirty_services, dirty_tunnels, dirty_pws, dirty_ces,
		dirty_lsps;
	struct list unused_tunnels, unused_links;

	/* What the kernel refused is tried again then. */
	uint64_t retry_at;
	uint64_t discovery_at, last_turn;
	struct text failure; /* the first since pe_configure() */
	struct text mpls_problem; /* why mpls_router cannot be used */
	uint32_t mpls_labels; /* the highest that it is known to take */
	uint64_t next_mpls_log, next_ce_log;
};

/* With @kernel, its first configuration takes over what an earlier run left. */
struct pe *pe_new(struct dataplane *dp, bool kernel, const struct pe_io *io,
		  struct pe_user *user, clock_fn *now);
/* Closes the sessions and removes all that was put into the kernel. */
void pe_free(struct pe *pe);
/* Before a restart. All that is left to do then is to end the process. */
void pe_leave(struct pe *pe);

/* Borrows @config until the next call, and changes only what differs. Returns
 * NULL, or the first thing that the kernel refused. No peer has been told and
 * no link deleted yet, so going back to the old one disturbs the least.
 */
const char *pe_configure(struct pe *pe, const struct config *config);

/* Reads the kernel's events. */
void pe_poll(struct pe *pe);
/* The same, and some of those about stations and channels. */
void pe_poll_all(struct pe *pe);
/* Does some pending work. Returns when to be called again, at the latest. */
uint64_t pe_run(struct pe *pe);

/* For long work between two runs, to call often. The peers then hear from us. */
void pe_keep_alive(struct pe *pe);

/* Catches up before a look, also with path MTUs, which have no event. */
void pe_refresh(struct pe *pe);

/* Returns NULL if the connection is refused. */
struct stream_user *pe_accept_bgp(struct pe *pe, struct stream *stream,
				  const struct addr *remote);

/* For the files of this directory. */

/* Whether any pseudowire has yet to be worked out. */
bool pe_is_busy(const struct pe *pe);
struct signaling_protocol *pe_protocol(struct pe *pe, enum signaling signaling);
/* Counts the reasons to talk to @peer by LDP or L2TP, beside its pseudowires. */
void pe_want(struct pe *pe, enum signaling signaling, const struct addr *peer,
	     bool want);
/* Reports a failure that is new. */
void pe_fail(struct pe *pe, const char *what, const char *why);
void pe_retry_later(struct pe *pe);

static inline bool pe_has_module(const struct pe *pe)
{
	return pe->kernel && dataplane_has_module(pe->dp);
}

/* events.c */
void pe_events_init(struct pe *pe);
void pe_report_session(struct pe *pe, const char *protocol,
		       const struct addr *peer, bool up, const char *why);

/* core.c */
/* Whether the configuration names the link as a core interface. */
bool core_names(const struct pe *pe, int ifindex);
void core_sync(struct pe *pe);
bool core_owns_address(const struct pe *pe, const struct addr *addr);
/* Sets mpls_router up for labels up to @label. */
bool core_prepare_mpls(struct pe *pe, uint32_t label);
void core_mpls_failed(struct pe *pe, const char *why);
void core_free(struct pe *pe);

#endif
