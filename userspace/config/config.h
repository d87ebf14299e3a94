/* SPDX-License-Identifier: GPL-2.0 */
/* The configuration: checked as a whole when it is read, and never changed
 * afterwards. It owns all that it points to. keys.c maps YAML onto it.
 */
#ifndef L2VPN_CONFIG_H
#define L2VPN_CONFIG_H

#include <net/if.h>
#include <obstack.h>

#include "l2vpn.h"
#include "lib/bandwidth.h"
#include "lib/mac.h"
#include "lib/port_id.h"
#include "lib/pw_name.h"

#define CONFIG_SIZE_MAX ((size_t)64 << 20)

/* TCP_MD5SIG_MAXKEYLEN */
#define CONFIG_PASSWORD_MAX 80

/* Stands for a password in print. Read back, it keeps the running one. */
#define CONFIG_HIDDEN "<hidden>"

/* The hops of an explicit route. */
#define CONFIG_ROUTE_MAX 16

#define ARRAY_OF(type)        \
	struct {              \
		type *items;  \
		size_t count; \
	}

/* Declares @pos. */
#define array_for_each(pos, array)                          \
	for (typeof(*(array)->items) *pos = (array)->items; \
	     pos && pos < (array)->items + (array)->count; pos++)

struct node;

struct ifname {
	char s[IF_NAMESIZE];
};

/* Each record starts with its YAML, which lasts only while the file is read.
 * A number that is not set is 0.
 */

struct label_range_config {
	const struct node *node;
	uint32_t min, max;
};

struct core_config {
	const struct node *node;
	ARRAY_OF(struct ifname) interfaces;
	struct label_range_config label_range;
};

struct restart_config {
	const struct node *node;
	bool enabled;
	uint32_t time;
};

struct metrics_config {
	const struct node *node;
	bool enabled;
	struct addr address;
	uint32_t port;
};

enum port_routes {
	PORT_ROUTES_OFF,
	PORT_ROUTES_ON,
	PORT_ROUTES_DRAFT,
};

struct neighbor_config {
	const struct node *node;
	struct prefix address;
	const char *password; /* also what password_file held */
	const char *password_file;

	uint32_t encapsulation; /* for L2TP: enum l2tp_over, or 0 */
	bool gtsm; /* for LDP; the rest is for BGP */
	uint32_t as, port, prefix_limit, local_preference;
	uint32_t port_routes; /* enum port_routes */
	struct addr local_address;
	bool client, multihop, next_hop_self, passive;
	bool target_constraint, discovery_routes, packing, length_in_bits;
};

struct neighbor_list {
	struct neighbor_config *items;
	size_t count;
};

struct bgp_config {
	const struct node *node;
	uint32_t as; /* 0 without BGP */
	ARRAY_OF(struct addr) listen_addresses;
	uint32_t port, hold_time;
	struct addr cluster_id;
	struct neighbor_list neighbors;
};

struct prefix_list {
	struct prefix *items;
	size_t count;
};

enum l2tp_over {
	L2TP_OVER_IP = 1,
	L2TP_OVER_UDP,
};

struct l2tp_config {
	const struct node *node;
	uint32_t encapsulation; /* enum l2tp_over */
	uint32_t hello_interval, retransmit_timeout, retransmits;
	uint32_t digest; /* its type on the wire */
	uint32_t cookie_length;
	bool sublayer;
	struct neighbor_list neighbors;

	/* What follows from the services. */
	bool used;
	struct prefix_list callers; /* as for LDP */
};

struct rsvp_config {
	const struct node *node;
	bool enabled;
	bool used; /* by a service */
	uint32_t refresh_interval, hello_interval; /* in milliseconds */
	uint32_t lsp_limit;
	uint64_t link_bandwidth;
};

struct ldp_config {
	const struct node *node;
	bool enabled;
	ARRAY_OF(struct addr) transport_addresses;
	uint32_t transport_preference; /* an address family */
	uint32_t hello_holdtime;
	uint32_t targeted_holdtime;
	uint32_t keepalive_time;
	uint32_t mapping_limit;
	bool explicit_null;
	bool transit;
	struct neighbor_list neighbors;

	/* The eligible peers of the services that wait for a caller. */
	struct prefix_list callers;
};

/* A static entry of a VPLS, or the binding of an IPLS customer edge. */
struct mac_config {
	const struct node *node;
	struct mac mac;
	ARRAY_OF(struct addr) addresses;
};

struct mac_list {
	struct mac_config *items;
	size_t count;
};

struct range {
	uint32_t min, max;
};

struct attachment_config {
	const struct node *node;
	struct ifname port;
	uint32_t vlan;
	struct mac_list macs;
	struct addr arp_generator;
	struct range vlans;
	uint32_t remote_pool;
};

/* Which ends of a LAN's pseudowire are named by their addresses. */
enum identifiers {
	IDENTIFIERS_BOTH, /* RFC 6074 */
	IDENTIFIERS_TARGET, /* its drafts */
	IDENTIFIERS_NONE, /* RFC 4762 */
};

struct peer_config {
	const struct node *node;
	struct addr address;
	uint32_t local_label, remote_label;
	bool spoke;
	bool standby; /* for the peer before it */
	uint32_t pw_id;
	uint32_t identifiers; /* enum identifiers */
	uint32_t signaling, transport; /* one more than the enums, if set */
	struct pw_ai saii, taii;
	struct mac_list macs;

	/* Never configured: where RSVP has found the peer. */
	struct peer_link {
		int ifindex;
		uint32_t label; /* to push above ours, or 0 */
		uint32_t is_access; /* the link is a customer's */
	} link;
};

/* What a port of a generalized VPN switches. */
enum switching {
	SWITCH_PORT,
	SWITCH_VLAN,
	SWITCH_LABEL,
};

struct port_config {
	const struct node *node;
	struct ifname port;
	uint32_t channel; /* enum switching */
	struct range vlans;
	uint64_t bandwidth;
	struct port_id cpi, vpn_ppi, ppi;
	struct ifname control_interface;
	struct addr control_address, control_peer;
	uint32_t peer_as;
	uint32_t circuit_limit, request_rate;
	struct tag_list route_targets, import_targets, export_targets;
};

struct route_config {
	struct port_id *items;
	size_t count;
};

/* A circuit that a customer edge wants. */
struct call_config {
	const struct node *node;
	struct ifname name, port;
	struct port_id to;
	uint64_t bandwidth;
	struct route_config route;
	bool passive;
};

struct trunk_config {
	const struct node *node;
	struct addr to;
	uint64_t bandwidth;
	struct route_config route;
};

struct ospf_config {
	const struct node *node;
	struct addr router_id;
	uint32_t area, hello_interval, dead_interval, lsa_limit;
};

enum service_type {
	SERVICE_VPWS,
	SERVICE_VPLS,
	SERVICE_IPLS,
	SERVICE_POOL,
	SERVICE_SPLICE,
	SERVICE_GVPW,
	SERVICE_GVPXC,
};
enum signaling {
	SIGNALING_LDP,
	SIGNALING_STATIC,
	SIGNALING_BGP,
	SIGNALING_LOCAL, /* never configured: both ends are here */
	SIGNALING_L2TP,
	SIGNALING_RSVP, /* likewise: the labels are those of a circuit */
};

/* Whether a pseudowire is given both its labels, and agrees on nothing. */
static inline bool signaling_is_fixed(enum signaling signaling)
{
	return signaling == SIGNALING_STATIC || signaling == SIGNALING_RSVP;
}

/* Whether it calls a pseudowire by a PW ID, or by its two ends. */
static inline bool signaling_has_names(enum signaling signaling)
{
	return signaling == SIGNALING_LDP || signaling == SIGNALING_L2TP;
}

enum control_word {
	CONTROL_WORD_OFF,
	CONTROL_WORD_ON,
	CONTROL_WORD_REQUIRED
};
enum flow_label {
	FLOW_LABEL_TX = 1,
	FLOW_LABEL_RX = 2
};
enum {
	PW_TAG_NONE = 4096,
	PW_TAG_AUTO
};

/* A service's routes in BGP. */
struct routes_config {
	struct tag distinguisher;
	struct tag_list route_targets, import_targets, export_targets;
};

struct lan_config {
	uint32_t flood_rate, mac_limit, ageing_time;
	uint32_t ip_versions; /* an address family, or 0 for both */
	uint32_t ce_limit, discovery_rate, probe_interval, probe_misses;
	struct mac source_mac;
	bool verify_source, proxy_arp;
	uint32_t ve_id;
	struct addr n_pe;
};

struct gvpn_config {
	uint32_t is_ce, threshold;
	bool accept, single_circuit;
	ARRAY_OF(struct port_config) ports;
	ARRAY_OF(struct call_config) circuits;
	ARRAY_OF(struct trunk_config) trunks;
	uint64_t trunk_bandwidth;
	struct ospf_config ospf;

	/* What follows from the ports. */
	struct tag_list all_imports;
};

#define REVERT_NEVER UINT32_MAX

struct service_config {
	const struct node *node;
	struct ifname name;
	uint32_t type; /* enum service_type */
	const char *description;
	ARRAY_OF(struct attachment_config) attachments;
	ARRAY_OF(struct peer_config) peers;
	ARRAY_OF(struct prefix) eligible_peers;
	uint32_t signaling; /* enum signaling */
	uint32_t pw_id;
	struct pw_ai vpn_id, agi, saii, taii;
	uint32_t group_id;
	uint32_t pw_type; /* enum pw_type */
	uint32_t pw_tag; /* a VLAN ID, or PW_TAG_* */
	uint32_t control_word; /* enum control_word */
	uint32_t flow_label; /* enum flow_label */
	uint32_t mtu, signaled_mtu;
	uint32_t transport; /* enum l2vpn_transport */
	uint32_t ttl, traffic_class;
	bool enabled;
	bool sequencing;
	bool ignore_mtu_mismatch;
	bool status_tlv, label_withdraw;
	bool unlabeled, fragment;

	bool vccv, bfd;
	uint32_t bfd_interval, bfd_multiplier;
	uint32_t revert_delay; /* or REVERT_NEVER */

	uint32_t discovery; /* whether by BGP */
	uint32_t pool_id;
	ARRAY_OF(struct addr) u_pes;

	/* Never NULL. Services that set nothing there share the defaults. */
	const struct routes_config *routes;
	const struct lan_config *lan;
	const struct gvpn_config *gvpn;

	/* What follows from vpn_id. */
	struct tag vpn, default_target;
};

static inline bool config_is_gvpn(const struct service_config *service)
{
	return service->type == SERVICE_GVPW || service->type == SERVICE_GVPXC;
}

struct config {
	const struct node *node;
	struct addr router_id;
	struct core_config core;
	struct ldp_config ldp;
	struct l2tp_config l2tp;
	struct rsvp_config rsvp;
	struct bgp_config bgp;
	struct restart_config restart;
	struct metrics_config metrics;
	ARRAY_OF(struct service_config) services;
	struct obstack memory; /* no part of the record, so keep it last */
};

/* Where a configuration comes from, and what is wrong with it. */
struct config_source {
	const char *name; /* for messages */
	const char *directory; /* for relative paths; NULL for that of name */
	/* Supplies the passwords that the text hides. */
	const struct config *running;
	bool keep_hidden; /* accept them without */
	/* If it is set, it is called often, for a long file takes a while. */
	void (*tick)(struct config_source *source);
	/* Gets a line for each error: "name:line:column: cause". */
	struct buf errors;
};

/* The absolute directory of a file, for free(). */
char *config_directory(const char *path);
/* Reads the file that @source names, within the limit on size. */
bool config_read(struct config_source *source, struct buf *text);
/* These return NULL if there is any error. */
struct config *config_parse(struct config_source *source, const void *text,
			    size_t len);
struct config *config_load(struct config_source *source);
void config_free(struct config *config);

/* Appends YAML that reads back, without the defaults and the passwords. */
void config_print(const struct config *config, struct buf *out);

/* @service is NULL for a setting outside the services. @keys names, with
 * commas between, those that a "change" affects.
 */
typedef void config_change_fn(void *ctx, const char *action,
			      const char *service, const char *keys);
void config_diff(const struct config *from, const struct config *to,
		 config_change_fn *report, void *ctx);
bool config_service_equal(const struct service_config *a,
			  const struct service_config *b);

/* What follows from the settings. */

/* Our transport address in a family, or NULL. */
const struct addr *config_transport_address(const struct config *config,
					    int family);
/* The one by which other edges should know us. */
const struct addr *config_own_address(const struct config *config);
/* What names our LANs in BGP and LDP: an IPv4 address. */
uint32_t config_own_id(const struct config *config);
bool config_is_own(const struct config *config, const struct addr *addr);
/* None if BGP does not listen in @family, and all zeros for any address. */
struct addr config_bgp_listen_address(const struct bgp_config *bgp, int family);
/* The most specific neighbour that covers @addr, or NULL. */
const struct neighbor_config *config_neighbor(const struct neighbor_list *list,
					      const struct addr *addr);
/* The password of the most specific one that has any, or NULL. */
const char *config_password(const struct neighbor_list *list,
			    const struct addr *addr);
enum l2tp_over config_l2tp_over(const struct l2tp_config *l2tp,
				const struct addr *peer);
/* Whether any peer may talk L2TP that way. */
bool config_l2tp_uses(const struct config *config, enum l2tp_over over);
struct pw_name config_pw_name(const struct service_config *service);
/* That of the pseudowire to one peer. */
struct pw_name config_peer_name(const struct config *config,
				const struct service_config *service,
				const struct peer_config *peer);
/* @peer may be NULL in these two. */
enum signaling config_signaling(const struct service_config *service,
				const struct peer_config *peer);
enum l2vpn_transport config_transport(const struct service_config *service,
				      const struct peer_config *peer);
/* Whether it announces itself in BGP, and looks for others there. */
bool config_discovers(const struct service_config *service);
/* Whether it is the splice that joins whatever crosses an AS border. */
bool config_is_border(const struct service_config *service);
/* What it calls itself in BGP, unless it is a splice. */
uint32_t config_member_id(const struct config *config,
			  const struct service_config *service);
bool config_has_u_pe(const struct service_config *service, uint32_t id);
struct tag config_distinguisher(const struct service_config *service);
/* The route targets to import, or with @export to send. */
struct tag_list config_targets(const struct service_config *service,
			       bool export);
/* The device of the wire from a pool to the pool @remote. */
struct text config_wire_name(const struct service_config *pool,
			     uint32_t remote);
/* Whether it is a wire that takes whichever eligible peer calls. */
bool config_waits(const struct service_config *service);
bool config_serves(const struct service_config *service, int family);
uint32_t config_signaled_mtu(const struct service_config *service);
/* The VLAN ID to push on the pseudowire, or PW_TAG_NONE. */
uint32_t config_pw_tag(const struct service_config *service);
struct text config_attachment_text(const struct attachment_config *attachment);

/* Of a generalized VPN's port: this end's identifier, and the other's. */
const struct port_id *config_near_id(const struct service_config *service,
				     const struct port_config *port);
const struct port_id *config_far_id(const struct service_config *service,
				    const struct port_config *port);
const struct ifname *config_control_interface(const struct port_config *port);
const struct addr *config_control_address(const struct service_config *service,
					  const struct port_config *port);
const struct addr *config_control_peer(const struct service_config *service,
				       const struct port_config *port);
/* Without @port, those that the service gives its ports. */
struct tag_list config_port_targets(const struct service_config *service,
				    const struct port_config *port,
				    bool export);
/* The port that @call goes by, or NULL. */
const struct port_config *config_call_port(const struct service_config *service,
					   const struct call_config *call);
/* What is wrong with it, or NULL. */
const char *config_call_problem(const struct service_config *service,
				const struct call_config *call);
/* Sets one key of @call as the file would, or without @text to its default. A hop
 * is added to the route, which must have room. Returns an error, or an empty text.
 */
struct text config_call_set(struct call_config *call, const char *name,
			    const char *text);
bool config_call_equal(const struct call_config *a,
		       const struct call_config *b);
bool config_trunk_equal(const struct trunk_config *a,
			const struct trunk_config *b);

const char *config_transport_name(uint32_t transport);
const char *config_signaling_name(uint32_t signaling);
const char *config_service_type_name(uint32_t type);

#endif
