/* SPDX-License-Identifier: GPL-2.0 */
/* A kernel in memory, behind dataplane.h. It starts with the module, lo, core0,
 * and the ports eth1 to eth4. While it has a route, every peer is on core0.
 */
#ifndef L2VPN_FAKE_KERNEL_H
#define L2VPN_FAKE_KERNEL_H

#include "dataplane/dataplane.h"

#define FAKE_MAX 64
#define FAKE_CORE 2 /* the index of core0 */

#define for_each_slot(slot, array)                                        \
	for (typeof(*(array)) *slot = (array); slot < (array) + FAKE_MAX; \
	     slot++)

/* For a label, or for a link and a label. A free slot has the label 0. */
struct fake_rule {
	int ifindex;
	uint32_t label;
	uint64_t value; /* the next label, or a rate */
};

struct dataplane {
	struct link_info links[FAKE_MAX]; /* a free slot has no index */
	struct addr addresses[N_FAMILIES]; /* on lo */
	struct prefix link_addresses[FAKE_MAX]; /* by ifindex */
	struct {
		struct prefix dest;
		struct hop hop; /* without a gateway if it is on the link */
	} routes[FAKE_MAX];
	size_t n_routes;
	struct fake_rule transits[FAKE_MAX], policers[FAKE_MAX];
	struct tunnel_spec tunnels[FAKE_MAX];
	struct pw_session sessions[FAKE_MAX]; /* in the slots of their links */
	struct pw_spec pws[FAKE_MAX];
	struct lan_spec lans[FAKE_MAX];
	struct mac_spec macs[FAKE_MAX];
	struct addr mac_addresses[FAKE_MAX][L2VPN_MAX_CE_ADDRESSES];
	struct buf channel; /* what is sent there: an ID, a length and a packet */
	uint32_t lease; /* the seconds that were last asked for */
	bool black_hole; /* nothing on a channel comes or goes */
	struct buf sent; /* a line for each message to a customer edge */
	int last_ifindex;
	bool module, route, mpls;
	bool refuse_pws, refuse_sessions, refuse_policers;
	bool changed, module_changed; /* since the last poll */
	unsigned int pw_requests, tunnel_requests, sequence_restarts;
	unsigned int outages; /* changes to what was forwarding */
};

void fake_init(struct dataplane *dp, const struct config *config);
struct link_info *fake_link(struct dataplane *dp, const char *name);
struct link_info *fake_add_link(struct dataplane *dp, const char *name);
void fake_set_carrier(struct dataplane *dp, const char *name, bool carrier);
void fake_set_route(struct dataplane *dp, bool route);
void fake_set_module(struct dataplane *dp, bool module);
/* The pseudowire of a service device, or NULL. */
const struct pw_spec *fake_pw(struct dataplane *dp, const char *name);
/* The session whose device @tunnel has, if that is up. */
const struct pw_session *fake_session(struct dataplane *dp,
				      const struct tunnel_spec *tunnel);
/* Ends the sessions of a connection, or with 0 all. */
void fake_close_connection(struct dataplane *dp, uint32_t connection);
/* The entry of a MAC address in any LAN, or NULL. */
const struct mac_spec *fake_mac(struct dataplane *dp, const char *mac);
/* How many devices, tunnels, pseudowires, entries and rules the daemon has left in it. */
size_t fake_count_objects(const struct dataplane *dp);

#endif
