/* SPDX-License-Identifier: GPL-2.0 */
/* A pseudowire. Its service owns it, and the provisioning model opens it
 * towards a peer and closes it.
 *
 * Its state is one function of its current inputs, pw_verdict(). pw_sync()
 * runs that whenever any of them may have changed, and tells the kernel and
 * the peer.
 */
#ifndef L2VPN_PSEUDOWIRE_H
#define L2VPN_PSEUDOWIRE_H

#include "service/service.h"

/* Why a service has it. */
enum pw_origin {
	PW_CONFIGURED, /* it names the peer */
	PW_DISCOVERED, /* it imports the far end's route */
	PW_CALLED, /* the peer asked for it */
	PW_TO_U_PE, /* see n_pe.c */
};

/* What tells a service's pseudowires apart. It has no padding. */
struct pw_key {
	struct tag vpn;
	uint32_t near, far; /* the two ends' IDs */
	uint16_t type;
	uint8_t origin;
	struct addr address; /* of a configured peer */
};

/* What only one of a service's many pseudowires needs. */
struct pw_member {
	struct hash_node by_key;

	/* In a LAN. */
	const struct site *site; /* only during lan_discover() */
	struct {
		uint32_t label;
		struct bgp_layer2_info info;
	} block; /* what the peer's route says, if BGP signals it */
	uint32_t rival_of; /* the router to which no other may forward, or 0 */
	uint32_t restart; /* of the peer, as last seen */
	uint32_t bundle; /* that has been offered our customer edges */
	struct list ces; /* those behind it */
};

struct pseudowire {
	struct hash_node hash;
	struct list_node dirty, of_service, of_tunnel;
	struct service *service;
	uint32_t id;
	struct pw_key key;
	uint32_t peer_index; /* in the service's configuration */
	uint32_t number; /* what a U-PE calls it */
	struct watch watch;
	struct pseudowire *mate; /* the other segment of a splice, or NULL */
	struct redundancy *pair; /* may be NULL */

	/* These are set while it is open. */
	struct signaling_protocol *protocol;
	struct pw_signal signal;
	struct tunnel *tunnel;
	struct liveness *liveness; /* NULL without BFD */
	struct cookie cookie;
	enum signaling signaling;

	struct pw_spec spec; /* what the kernel has */
	uint32_t epoch; /* of the remote label that the kernel counts for */
	char *error; /* why the kernel refused it */
	bool resting; /* until the retry */
	bool installed;
	bool inherited; /* it forwards as an earlier run left it */
	bool doubtful; /* the kernel may have lost it */

	enum reason reason;
	uint64_t since;
	bool reported, warned;

	bool keyed; /* unless the service has only one, or one pair */
	struct pw_member member[]; /* one, if it is keyed */
};

/* Whether it is open, and its kernel object has no labels but a session's device. */
static inline bool pw_is_bare(const struct pseudowire *pw)
{
	return pw && pw->protocol && pw->signaling == SIGNALING_L2TP;
}

/* Where a name keeps its identifiers. */
struct pw_name_store {
	struct addr saii, taii;
};

/* With @key, pw_by_key() finds it. */
struct pseudowire *pw_new(struct service *service, const struct pw_key *key);
struct pseudowire *pw_by_key(const struct service *service,
			     const struct pw_key *key);
void pw_free(struct pseudowire *pw);
/* Closes and frees it. */
void pw_remove(struct pseudowire *pw);
struct pseudowire *pw_find(const struct pe *pe, uint32_t id);
/* NULL unless it is configured. */
const struct peer_config *pw_peer(const struct pseudowire *pw);
/* The peer that it has, or is configured to have. It may be none. */
const struct addr *pw_address(const struct pseudowire *pw);
/* Empty if the peer gives none. */
const char *pw_remote_description(const struct pseudowire *pw);
bool pw_is_spoke(const struct pseudowire *pw);
enum l2vpn_transport pw_transport(const struct pseudowire *pw);
/* What it is to be called, unless the peer has asked for something else. */
struct pw_name pw_intended_name(const struct pseudowire *pw,
				struct pw_name_store *store);
/* These two are for one that is open. The first does not look at its name. */
bool pw_suits_config(const struct pseudowire *pw);
bool pw_is_forsaken(const struct pseudowire *pw);
void pw_open(struct pseudowire *pw, const struct peer_config *peer,
	     const struct pw_name *name);
/* The service's settings have changed, but not its peer or its name. */
void pw_reconfigure(struct pseudowire *pw);
/* That for each that is open. Opens those whose peers are configured. */
void pws_start(struct service *service);
void pw_close(struct pseudowire *pw);
void pw_set_inherited(struct pseudowire *pw, bool inherited);
void pw_touch(struct pseudowire *pw);
void pw_sync(struct pseudowire *pw);

/* aim.c */

/* Whether @name has the form that is discovered. */
bool pw_key_from_name(struct pw_key *key, const struct pw_name *name);
struct pw_key pw_key_towards(const struct service *service, uint32_t near,
			     uint32_t far);
/* Opens it anew, with its intended name. */
void pw_open_to(struct pseudowire *pw, const struct addr *peer);
/* Opens, moves or closes it, as the route to its far end has it. */
void pw_aim(struct pseudowire *pw);
/* @peer asks for it. */
enum pw_admission pw_follow(struct pseudowire *pw, const struct addr *peer);

/* verdict.c */

/* Whether both segments of a splice are signalled, and frame alike. */
bool pw_may_swap(const struct pseudowire *pw);

/* The first reason that holds. With @hoping, the kernel is taken to accept. */
enum reason pw_verdict(const struct pseudowire *pw, bool hoping);
/* Whether it would be up, if we chose it. */
bool pw_can_forward(const struct pseudowire *pw);
/* Whether it is inherited, and its peer has yet to speak. It counts as up. */
bool pw_is_awaited(const struct pseudowire *pw);
/* Parts of the verdict, for one that is open. */
enum reason pw_signaling_fault(const struct pseudowire *pw);
struct text pw_explain_reason(const struct pseudowire *pw, enum reason reason);
/* What to tell the peer. Its faults never depend on what the peer told us, so
 * that two ends cannot wait for each other.
 */
uint32_t pw_local_status(const struct pseudowire *pw);
/* The VLAN ID to push, or PW_TAG_NONE. */
uint32_t pw_tag(const struct pseudowire *pw);
/* The details of the verdict, with the values that differ. */
struct text pw_explain(const struct pseudowire *pw);
struct text pw_status_text(uint32_t status);
/* Empty, unless a link is too small for the service's MTU, or BFD cannot run. */
struct text pw_warning(const struct pseudowire *pw);

#endif
