/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel, over netlink: links, routes and the module's objects.
 *
 * Requests are synchronous. They return 0 or a negative errno, and then
 * dataplane_error() has the kernel's words. The unit tests link a fake of this
 * interface in place of the directory.
 */
#ifndef L2VPN_DATAPLANE_H
#define L2VPN_DATAPLANE_H

#include "config/config.h"
#include "lib/pw_session.h"

struct dataplane;

enum link_kind {
	LINK_OTHER,
	LINK_SERVICE,
	LINK_VLAN
};

/* Always zeroed before it is filled in, so that two can be compared. */
struct link_info {
	int ifindex;
	struct ifname name;
	enum link_kind kind;
	enum service_type type; /* of a service device */
	uint32_t mtu;
	int master;
	struct vlan_key {
		int parent;
		uint32_t id;
	} vlan;
	bool up, carrier, loopback, multicast;
	bool attached; /* its master is a service device */
	bool owned; /* this daemon made it, in this run or an earlier one */
};

enum dataplane_object {
	OBJECT_CORE,
	OBJECT_TUNNEL,
	OBJECT_PW,
	OBJECT_SPLICE,
};

/* A customer edge that an IPLS has seen. */
struct sighting {
	int ifindex, port;
	enum l2vpn_evidence evidence;
	struct mac mac;
	struct addr address; /* may be none */
	struct addr target; /* of an ARP request */
};

/* Upwards, from dataplane_poll(). None of these may call back. */
struct dataplane_user {
	void (*link)(struct dataplane_user *user, const struct link_info *link);
	void (*link_gone)(struct dataplane_user *user, int ifindex);
	void (*address)(struct dataplane_user *user, int ifindex,
			const struct prefix *address, bool present);
	/* Around a list of all links and addresses: what is not in it is gone. */
	void (*listing)(struct dataplane_user *user, bool done);
	/* @prefix is NULL if any route may have changed. */
	void (*route)(struct dataplane_user *user, const struct prefix *prefix);
	/* The module came or went, or news of its objects was lost. */
	void (*module)(struct dataplane_user *user);
	void (*deleted)(struct dataplane_user *user, enum dataplane_object kind,
			uint32_t id);

	/* From dataplane_poll_stations(). These may make requests. */
	void (*ce_seen)(struct dataplane_user *user,
			const struct sighting *seen);
	void (*macs_lost)(struct dataplane_user *user, int ifindex,
			  const struct mac *macs, size_t count);
	/* Likewise, from dataplane_poll_channels(). */
	void (*channel)(struct dataplane_user *user, uint32_t pw,
			struct cursor packet);
};

#define DATAPLANE_FDS 4

/* Logs why if it returns NULL. Without @module it only watches links. */
struct dataplane *dataplane_open(bool module);
void dataplane_close(struct dataplane *dp);
/* For a child process that has closed the descriptors, and only makes requests. */
int dataplane_reopen(struct dataplane *dp);
/* When one of these is readable, call the three functions below. */
void dataplane_fds(const struct dataplane *dp, int fds[DATAPLANE_FDS]);
/* The first call lists all links. A request's effects are seen by the next. */
void dataplane_poll(struct dataplane *dp, struct dataplane_user *user);
/* Reads some of the news about customers' stations. There may be more. */
void dataplane_poll_stations(struct dataplane *dp, struct dataplane_user *user);
/* Likewise, of what the peers send on associated channels. */
void dataplane_poll_channels(struct dataplane *dp, struct dataplane_user *user);
const char *dataplane_error(const struct dataplane *dp);

/* Links. A new one is owned, up, and silent: it has no IPv6 address. */
int dataplane_add_service(struct dataplane *dp, const char *name,
			  enum service_type type, uint32_t mtu);
int dataplane_add_vlan(struct dataplane *dp, const char *name,
		       const struct vlan_key *vlan);
int dataplane_del_link(struct dataplane *dp, int ifindex);
/* Many at once, for the kernel waits out several grace periods each time. */
int dataplane_del_links(struct dataplane *dp, const int *ifindexes,
			size_t count);
int dataplane_set_up(struct dataplane *dp, int ifindex);
int dataplane_set_mtu(struct dataplane *dp, int ifindex, uint32_t mtu);
int dataplane_set_master(struct dataplane *dp, int ifindex, int master);

/* An L2TP session. Its device is silent, and down. */
int dataplane_add_session(struct dataplane *dp,
			  const struct pw_session *session, int *ifindex);
void dataplane_del_session(struct dataplane *dp,
			   const struct pw_session *session);

/* Drops what a link receives under @label, or with LABEL_NONE at all, beyond @rate
 * and @burst, which are in bytes.
 */
int dataplane_police(struct dataplane *dp, int ifindex, uint32_t label,
		     uint64_t rate, uint64_t burst);
void dataplane_unpolice(struct dataplane *dp, int ifindex, uint32_t label);
/* On every link, and also those of an earlier run. */
void dataplane_unpolice_all(struct dataplane *dp);

/* Routes. */
struct hop {
	struct addr gateway;
	int ifindex;
	uint32_t label;
};

/* Always zeroed before it is filled in, so that two can be compared. */
struct hops {
	size_t count;
	struct hop hop[L2VPN_MAX_HOPS];
};

/* The live next hops of the route to @dest, without labels. @exact says
 * whether it is a host route. A destination that is on-link is its own gateway.
 */
int dataplane_get_route(struct dataplane *dp, const struct addr *dest,
			struct hops *hops, bool *exact);
/* Swaps @label in mpls_router, or with no hops stops doing so. */
int dataplane_set_transit(struct dataplane *dp, uint32_t label,
			  const struct hops *hops);
/* Lets mpls_router take labels up to @label, and take them on an interface. */
int dataplane_mpls_labels(struct dataplane *dp, uint32_t label);
int dataplane_mpls_input(struct dataplane *dp, const char *ifname);

/* The module. The set requests create what does not exist. */
struct tunnel_spec {
	uint32_t id;
	enum l2vpn_transport transport;
	struct addr peer, source;
	bool unlabeled, fragment, access;
	int ifindex; /* of its device, or 0 */
	int link; /* that the peer is on, or 0 */
	struct hops hops;
};

struct path {
	struct addr gateway;
	int ifindex;
	uint32_t mtu;
	size_t n_labels;
	uint32_t labels[L2VPN_MAX_ROUTE_LABELS];
};

struct paths {
	enum l2vpn_path_error error;
	size_t count;
	struct path path[L2VPN_MAX_HOPS];
};

/* What the kernel keeps for the next run. Its layout is released. */
struct cookie {
	uint8_t format;
	uint8_t digest[10];
	/* These two are no part of its name. */
	uint8_t control_word; /* as it was agreed */
	uint32_t number; /* what a U-PE calls it, or 1 + the far VE ID */
};
_Static_assert(sizeof(struct cookie) == L2VPN_COOKIE_LEN, "");

/* Always zeroed before it is filled in, so that two can be compared. */
struct pw_spec {
	uint32_t id, tunnel;
	uint32_t out_tunnel; /* of a splice, which has no device */
	int ifindex;
	uint32_t local_label, remote_label; /* or LABEL_NONE */
	uint32_t tag; /* or PW_TAG_NONE */
	struct cookie cookie;
	uint8_t ttl, traffic_class;
	bool leased, channel;
	bool enabled, spoke, ip, control_word, sequencing, flow_label_tx,
		flow_label_rx;
};

struct pw_counters {
	uint64_t rx_packets, rx_bytes, tx_packets, tx_bytes;
};

typedef void drop_counter_fn(void *ctx, const char *name, uint64_t count);

/* Of a pseudowire or a splice it tells the IDs, the labels, the cookie and whether
 * it is enabled. None of these may make a request.
 */
struct inventory {
	void (*core)(struct inventory *inventory, int ifindex);
	void (*tunnel)(struct inventory *inventory,
		       const struct tunnel_spec *spec);
	void (*pw)(struct inventory *inventory, const struct pw_spec *spec);
	void (*transit)(struct inventory *inventory, uint32_t label,
			const struct hops *hops);
};

void dataplane_list(struct dataplane *dp, struct inventory *inventory);
/* What is leased goes after so long, unless this is called again. */
int dataplane_set_lease(struct dataplane *dp, uint32_t seconds);
/* @packet starts with the header of the associated channel. */
int dataplane_send_on_channel(struct dataplane *dp, uint32_t pw,
			      const struct buf *packet);
bool dataplane_has_module(const struct dataplane *dp);
/* Deletes the module's objects and entries, and our routes in mpls_router. */
void dataplane_flush(struct dataplane *dp);
int dataplane_add_core(struct dataplane *dp, int ifindex);
int dataplane_set_tunnel(struct dataplane *dp, const struct tunnel_spec *spec);
int dataplane_get_paths(struct dataplane *dp, uint32_t tunnel,
			struct paths *paths);
int dataplane_set_pw(struct dataplane *dp, const struct pw_spec *spec,
		     bool restart_sequence);
/* One direction of a splice. It counts what it passes on as received. */
int dataplane_set_splice(struct dataplane *dp, const struct pw_spec *spec);
int dataplane_get_splice_counters(struct dataplane *dp, uint32_t splice,
				  struct pw_counters *counters);
int dataplane_delete(struct dataplane *dp, enum dataplane_object kind,
		     uint32_t id);
int dataplane_get_counters(struct dataplane *dp, uint32_t pw,
			   struct pw_counters *counters);
/* Of a service device, or with @ifindex 0 those that belong to no service. */
int dataplane_get_drops(struct dataplane *dp, int ifindex, drop_counter_fn *fn,
			void *ctx);

/* LANs. In all of these, a field that is zero is left out. */

/* Always zeroed before it is filled in, so that two can be compared. */
struct lan_spec {
	int ifindex;
	uint32_t flood_rate, ageing_time, mac_limit, discovery_rate,
		local_label;
	struct mac source_mac;
	bool control_word, no_ipv4, no_ipv6, verify_source, proxy_arp;
};

struct lan_counters {
	uint32_t learned, local_label;
	uint64_t rx_packets, rx_bytes;
};

struct mac_key {
	int ifindex;
	struct mac mac;
	int port; /* the device itself for the host */
	uint32_t pw;
};

struct mac_spec {
	struct mac_key key;
	uint32_t label;
	bool control_word, binding;
	const struct addr *addresses;
	size_t count;
};

enum {
	MACS_STATIC = 1, /* those too */
	MACS_OTHERS = 2, /* those that are not on the port or pseudowire */
};

/* ARP or neighbour discovery. By default it is a probe from the edge itself. */
struct ce_message {
	int ifindex, port;
	struct mac mac, sender_mac;
	struct addr address, sender_address;
	bool answer;
};

typedef void mac_entry_fn(void *ctx, const struct mac_spec *spec,
			  bool is_static, uint32_t age);

int dataplane_set_lan(struct dataplane *dp, const struct lan_spec *spec);
int dataplane_get_lan(struct dataplane *dp, int ifindex,
		      struct lan_counters *counters);
int dataplane_set_mac(struct dataplane *dp, const struct mac_spec *spec);
/* Deletes all that match @key. With an address, it fails if none does. */
int dataplane_del_macs(struct dataplane *dp, const struct mac_key *key,
		       unsigned int flags);
/* @fn must make no request. */
int dataplane_get_macs(struct dataplane *dp, int ifindex, mac_entry_fn *fn,
		       void *ctx);
int dataplane_send_to_ce(struct dataplane *dp, const struct ce_message *msg);

#endif
