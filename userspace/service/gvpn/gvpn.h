/* SPDX-License-Identifier: GPL-2.0 */
/* Generalized VPNs (draft-ouldbrahim-ppvpn-gvpn-bgpgmpls; RFC 5251), and the
 * switching of their LSPs at any router on the way.
 *
 *	gvpn.c		the provisioning model, and the order of the work
 *	port.c		a service's ports, at a provider's edge or a customer's
 *	table.c		the Port Information Table, from BGP
 *	speaker.c	BGP between a customer and its provider
 *	neighbor.c	control channels, and who is on them
 *	crossing.c	an LSP as it passes this router
 *	admit.c		whether it may, and where it goes
 *	fabric.c	what the kernel does with its frames
 *	call.c		the circuits of a customer edge
 *	gvsi.c, ted.c, trunk.c	 the cross-connect: OSPF, paths, and nesting
 *
 * As elsewhere, an event only marks what it concerns. struct gmpls owns the
 * crossings and the core's neighbours, and each struct gvpn the rest.
 */
#ifndef L2VPN_GVPN_H
#define L2VPN_GVPN_H

#include "proto/ospf/ospf.h"
#include "proto/rsvp/rsvp.h"
#include "service/service.h"

struct crossing;

/* Something to be worked out afresh. */
struct task {
	struct list_node link;
	void (*run)(struct task *task);
};

#define GMPLS_REJECTIONS(X)           \
	X(MALFORMED, "malformed")     \
	X(STRANGER, "not-a-neighbor") \
	X(NO_ROOM, "too-many-neighbors")

enum gmpls_rejection {
#define X(id, name) GMPLS_##id,
	GMPLS_REJECTIONS(X)
#undef X
	N_GMPLS_REJECTIONS,
};

struct gmpls {
	struct pe *pe;
	struct datagram_io *io;
	struct stream_io *tcp;
	struct rsvp rsvp;
	struct rsvp_user from_rsvp;

	struct list vpns, crossings, speakers;
	size_t n_crossings, n_core_neighbors;
	struct hash outlets, neighbors;
	struct hash ports; /* those that are announced, by PPI */
	struct hash trunks; /* by the identifier that their head gave them */
	struct buf core_outlets; /* pointers */
	struct timer idle; /* for neighbours that have gone */
	uint32_t last_bearer;

	/* Ports come first, for crossings read them. */
	struct list early_tasks, tasks;
	struct task core;
	struct text problem; /* with the core's sockets */
	uint64_t rejections[N_GMPLS_REJECTIONS], next_log;
};

struct gvpn {
	struct list_node link;
	struct service *service;
	struct gmpls *gmpls;
	struct list ports, calls, trunks;
	struct hash table; /* struct pit_entry, by PPI */
	struct gvsi *gvsi; /* NULL but at the edge of a cross-connect */
	uint16_t last_tunnel;
};

/* A hop on a link: where frames and messages for a neighbour go. No padding. */
struct via {
	int ifindex;
	struct addr address;
	uint8_t zero[3];
};

struct neighbor {
	struct hash_node hash;
	struct rsvp_peer peer;
	struct gmpls *gmpls;
	struct via via; /* without a link, if it is at the far end of a trunk */
	struct gvpn *vpn; /* NULL in the core */
	struct trunk *trunk;
	struct outlet *outlet; /* on a customer's link */
	size_t users; /* ports */
};

struct gvpn_port {
	struct list_node of_vpn;
	struct hash_node by_ppi;
	struct task task;
	struct gvpn *vpn;
	const struct port_config *config;

	int ifindex;
	enum reason fault;
	struct text detail;
	struct neighbor *neighbor; /* NULL without a control channel */
	struct speaker *speaker; /* NULL without BGP on that */
	struct port_id near, far; /* this end of the link, and the other */
	struct port_id ppi; /* none unless it is announced */
	uint64_t announced; /* the free bandwidth that others know of */
	uint64_t relearn_at; /* no other CPI is taken from BGP before */

	struct list ends;
	size_t circuits;
	uint64_t reserved;
	uint64_t credit_at; /* when its requests have been paid for */
	uint64_t requests, refusals;
	struct text last_refusal;
};

struct pit_entry {
	struct hash_node hash;
	struct port_id ppi, cpi;
	struct addr next_hop;
	struct gmpls_descriptor channels; /* zero if they are not known */
	bool local;
	size_t n_targets;
	struct tag targets[];
};

/* What a crossing has on one side. */
struct end {
	enum {
		END_HERE, /* nothing: the LSP ends at this router */
		END_PORT,
		END_LINK, /* of the core */
		END_TRUNK,
	} kind;
	struct crossing *crossing;
	struct rsvp_leg *leg;
	struct list_node link; /* of the port or the trunk */
	struct gvpn_port *port;
	struct trunk *trunk;
	struct via via;
	struct port_id far_ppi; /* of the port that this one is joined to */
	uint32_t vlan;
	uint32_t local_label, remote_label; /* of MPLS; or LABEL_NONE */
	struct bearer *bearer;
	int policed; /* the link that has its policer, or 0 */
	bool swapped; /* mpls_router has its local label */
};

enum {
	UPSTREAM,
	DOWNSTREAM,
};

struct crossing {
	struct list_node link;
	struct task task;
	struct gmpls *gmpls;
	struct end ends[2];
	struct rsvp_request request; /* as it goes downstream */
	struct port_id from, to; /* CPIs, but in transit and for a trunk */
	struct call *call; /* these two: what it is for, if it ends here */
	struct trunk *trunk;
	bool admitted, up;
	bool doomed;
	uint32_t error; /* for upstream */
	struct text why;
	uint64_t since;
};

/* A circuit of a customer edge. */
struct call {
	struct list_node of_vpn;
	struct task task;
	struct gvpn *vpn;
	enum call_origin {
		CALL_CONFIGURED,
		CALL_ADDED,
		CALL_INCOMING, /* it lasts as long as its LSP */
	} origin;
	struct call_config config;
	struct port_id route[CONFIG_ROUTE_MAX];
	struct crossing *crossing; /* may be NULL */
	struct bearer *bearer;
	struct timer retry;
	uint64_t backoff;
	uint32_t error; /* these two: what ended the last attempt */
	struct text why;
};

/* A GVSI-LSP. */
struct trunk {
	struct list_node of_vpn;
	struct hash_node hash;
	struct task task;
	struct gvpn *vpn;
	const struct trunk_config *config; /* NULL unless it is configured */
	bool is_head, expired;
	struct port_id id; /* none while it has no crossing */
	struct addr far;
	uint16_t gpid;
	uint64_t bandwidth, reserved;
	struct crossing *crossing; /* may be NULL if it is configured */
	struct neighbor neighbor; /* while that is up */
	struct list ends;
	struct timer timer; /* to try again, or to go unused */
	struct text why;
};

static inline const struct service_config *
service_config_of(const struct gvpn *vpn)
{
	return vpn->service->config;
}

static inline const struct gvpn_config *gvpn_config(const struct gvpn *vpn)
{
	return vpn->service->config->gvpn;
}

static inline void gmpls_queue(struct gmpls *gmpls, struct task *task)
{
	list_add(&gmpls->tasks, &task->link);
}

/* gvpn.c */
struct gmpls *gmpls_new(struct pe *pe, struct datagram_io *io,
			struct stream_io *tcp);
/* After the services. */
void gmpls_free(struct gmpls *gmpls);
void gmpls_configure(struct gmpls *gmpls);
bool gmpls_is_busy(const struct gmpls *gmpls);
/* One task. The kernel must have all that earlier ones asked for. */
void gmpls_step(struct gmpls *gmpls);
void gmpls_touch_link(struct gmpls *gmpls, const struct link_info *info);
void gmpls_retry(struct gmpls *gmpls);
void gmpls_for_each_rejection(const struct gmpls *gmpls,
			      void (*fn)(void *ctx, const char *name,
					 uint64_t count),
			      void *ctx);
enum reason gvpn_verdict(const struct gvpn *vpn, struct text *detail);

/* port.c */
/* @keep false removes them all. */
void ports_configure(struct gvpn *vpn, bool keep);
void port_touch(struct gvpn_port *port);
struct gvpn_port *port_by_ppi(const struct gmpls *gmpls,
			      const struct port_id *ppi);
uint64_t port_free_bandwidth(const struct gvpn_port *port);
/* With the bandwidth that was announced. */
struct gmpls_descriptor port_descriptor(const struct gvpn_port *port);
bool port_switches(const struct gvpn_port *port, uint8_t switching);
/* Empty, unless it is less safe than it should be. */
struct text port_warning(const struct gvpn_port *port);
/* Whether it may have a circuit to that one. */
bool port_imports(const struct gvpn_port *port, const struct pit_entry *entry);

/* table.c */
void table_rebuild(struct gvpn *vpn);
void table_clear(struct gvpn *vpn);
const struct pit_entry *table_find(const struct gvpn *vpn,
				   const struct port_id *ppi);
bool entry_has_target(const struct pit_entry *entry, struct tag_list targets);

static inline bool entry_is_gvsi(const struct pit_entry *entry)
{
	return entry->cpi.index == PORT_INDEX_GVSI;
}

/* speaker.c */
/* Starts or ends it as the port has a control channel, and says what is new. */
void speaker_sync(struct gvpn_port *port);
void speaker_free(struct gvpn_port *port);
/* At a provider's edge: the CPI that the customer has given, or none. */
struct port_id speaker_cpi(const struct gvpn_port *port);
const struct bgp *speaker_bgp(const struct speaker *speaker);
/* Returns the next deadline. */
uint64_t speakers_run(struct gmpls *gmpls);
/* At a customer edge: the speaker whose provider calls from @remote, or NULL. */
struct bgp *speaker_for(const struct gmpls *gmpls, const struct addr *remote);

/* neighbor.c */
void neighbors_init(struct gmpls *gmpls);
/* Opens or shares a socket. On failure it returns NULL, and says why. */
struct outlet *outlet_get(struct gmpls *gmpls, enum datagram_kind kind,
			  int family, int ifindex, struct text *error);
/* Takes NULL too. */
void outlet_put(struct outlet *outlet);
void outlet_send(struct outlet *outlet, const struct datagram *datagram);
/* To another edge, by the kernel's route through the core. */
void gmpls_send_far(struct gmpls *gmpls, enum datagram_kind kind,
		    const struct addr *dest, struct cursor payload);
struct neighbor *neighbor_find(const struct gmpls *gmpls,
			       const struct via *via);
/* That of a customer's link. On failure, as outlet_get(). */
struct neighbor *neighbor_get(struct gvpn *vpn, const struct via *via,
			      const struct addr *local, struct text *error);
void neighbor_put(struct neighbor *neighbor, const char *why);
/* NULL if it cannot have one there. */
struct neighbor *neighbor_in_core(struct gmpls *gmpls, const struct via *via);
/* The next hop towards @dest that has @rate to spare. Returns an error. */
uint32_t core_next_hop(struct gmpls *gmpls, const struct addr *dest,
		       uint64_t rate, struct via *via);
bool core_has_room(const struct gmpls *gmpls, int ifindex, uint64_t rate);
/* With @on false, as if RSVP were off. */
void neighbors_sync_core(struct gmpls *gmpls, bool on);

static inline struct neighbor *neighbor_of(struct rsvp_peer *peer)
{
	return container_of(peer, struct neighbor, peer);
}

/* crossing.c */
void crossings_init(struct rsvp_user *user);
struct crossing *crossing_new(struct gmpls *gmpls);
/* Records why it cannot be, and yields @error. */
#define crossing_refuse(x, error, ...) \
	((x)->why = textf(__VA_ARGS__), (uint32_t)(error))
/* Tells both sides, and frees it. */
void crossing_end(struct crossing *x, uint32_t error, const char *why);
void crossings_end(struct list *ends, uint32_t error, const char *why);
/* These take the bandwidth too. They return an error. */
uint32_t end_on_port(struct end *end, struct gvpn_port *port);
uint32_t end_on_link(struct end *end, const struct via *via);
void end_in_trunk(struct end *end, struct trunk *trunk);
/* The service that it belongs to, or NULL in transit. */
struct gvpn *crossing_vpn(const struct crossing *x);

static inline uint64_t crossing_rate(const struct crossing *x)
{
	return x->request.traffic.rate;
}

static inline struct end *end_opposite(struct end *end)
{
	return &end->crossing->ends[end == end->crossing->ends];
}

/* admit.c. These return an error. */
/* For a Path that has come: fills in both ends, and what to ask downstream. */
uint32_t crossing_admit(struct crossing *x);
/* Sends it into the core, along the route of its request. */
uint32_t crossing_steer(struct crossing *x);
/* Changes the request to that of a new LSP from @sender to @target at @edge. */
void crossing_address(struct crossing *x, const struct port_id *sender,
		      const struct port_id *target, const struct addr *edge);

/* fabric.c */
/* The child service that carries a circuit's frames. */
struct bearer {
	struct gvpn *vpn;
	struct task *task; /* of whoever has to hear of its changes */
	struct service
		*service; /* NULL until it is set, or if its name was taken */
	struct service_config config;
	struct attachment_config attachment;
	struct peer_config peers[2];
};

/* Without @name it gets one. */
struct bearer *bearer_new(struct gvpn *vpn, const struct ifname *name,
			  enum service_type type, struct task *task);
void bearer_free(struct bearer *bearer);
/* Leaves only its device. */
void bearer_idle(struct bearer *bearer);
/* For its service. */
void bearer_changed(struct bearer *bearer);
/* Takes a step. Returns an error, or says whether the frames now pass. */
uint32_t fabric_sync(struct crossing *x, bool *ready);
void fabric_clear(struct crossing *x);

/* call.c */
void calls_configure(struct gvpn *vpn, bool keep);
/* Something has changed for the better. */
void calls_wake(struct gvpn *vpn);
struct call *call_find(const struct gvpn *vpn, const struct ifname *name);
/* Copies @config, whose name may be empty. Returns NULL, and says why. */
struct call *call_add(struct gvpn *vpn, const struct call_config *config,
		      struct text *error);
void call_free(struct call *call);
struct gvpn_port *call_port(const struct call *call);
enum reason call_verdict(const struct call *call, struct text *detail);
/* Takes an LSP that has come in on @port. Returns an error. */
uint32_t call_answer(struct crossing *x, struct gvpn_port *port);
void call_ended(struct call *call);

/* trunk.c */
void trunks_configure(struct gvpn *vpn, bool keep);
void trunks_touch(struct gvpn *vpn);
struct trunk *trunk_find(const struct gmpls *gmpls, const struct port_id *id);
/* Nests the downstream end in one to @edge, old or new. Returns an error. */
uint32_t trunk_carry(struct crossing *x, struct gvpn *vpn,
		     const struct addr *edge);
/* Takes an LSP for the GVSI with that number. Likewise. */
uint32_t trunk_answer(struct crossing *x, uint32_t gvsi);
void trunk_came_up(struct trunk *trunk);
void trunk_ended(struct trunk *trunk);

static inline bool trunk_is_up(const struct trunk *trunk)
{
	return trunk->crossing && trunk->crossing->up;
}

/* The side of its crossing that is in the core. */
static inline const struct end *trunk_end(const struct trunk *trunk)
{
	return &trunk->crossing->ends[trunk->is_head ? DOWNSTREAM : UPSTREAM];
}

#endif
