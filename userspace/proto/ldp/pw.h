/* SPDX-License-Identifier: GPL-2.0 */
/* Pseudowire signalling (RFC 8077).
 *
 * A session has a struct ldp_pw for each name that either end has used. It
 * records what each end has advertised. pw_input.c updates the peer's half,
 * the service updates its offer, and both mark it dirty. pw_output.c then
 * sends whatever brings our half in line, so the order of events is no matter.
 *
 * A label that was withdrawn or released is never advertised again. That way
 * a Label Release always says which advertisement it is about. A label that
 * several peers share cannot change, so that one waits for the release.
 */
#ifndef L2VPN_LDP_PW_H
#define L2VPN_LDP_PW_H

#include "proto/ldp/private.h"

/* Our side of a service's struct pw_signal, which outlasts sessions. */
struct ldp_signal {
	struct list_node of_target, starved;
	struct pw_signal *signal;
	struct ldp_channel *target;
	struct ldp_pw *pw; /* NULL without a session, or as a duplicate */
	struct pw_offer offer; /* as last seen */
	uint32_t label;
	bool inherited; /* the label, which has yet to be advertised again */
	bool conceded; /* and it had given up the control word */
};

/* The mappings that we sent with one group ID, for wildcards. */
struct ldp_group {
	struct hash_node hash;
	uint32_t key[2]; /* the FEC type and the group ID */
	struct list members;
	bool mixed; /* its members need different messages just now */
};

/* RFC 6723, section 4 */
enum renegotiation {
	RENEGOTIATION_NONE,
	RENEGOTIATION_AWAIT_RELEASE,
	RENEGOTIATION_AWAIT_MAPPING,
};

enum release {
	RELEASE_NONE,
	RELEASE_STANDS, /* we do not advertise until something changes */
	RELEASE_PROBING, /* we tried again, and expect the same answer */
};

/* What came with a mapping, and matters only to a splice. */
struct ldp_baggage {
	struct buf params, points;
};

struct ldp_pw {
	struct hash_node hash;
	struct list_node dirty, timed, of_group;
	struct ldp_session *session;
	struct ldp_signal *owner; /* NULL if no service wants it */
	struct pw_name *name; /* in our view */

	struct {
		bool valid, control_word;
		bool stale; /* from before the peer's restart */
		bool judged; /* we have decided to accept it */
		bool flow_label_tx, flow_label_rx;
		uint8_t checks;
		uint16_t mtu, requested_vlan;
		uint32_t label, group, status, msg_id, epoch;
		char *description;
		struct ldp_baggage *baggage; /* mostly NULL */
	} remote;

	struct {
		bool valid, control_word;
		bool stale; /* the offer has changed since */
		bool repeat; /* the peer has restarted since */
		uint32_t label, group_id, status;
		struct ldp_group *group;
	} sent;

	bool peer_lacks_status_tlv; /* going by its last mapping */
	bool offered_no_control_word; /* so the peer's C bit may be our doing */
	bool resumed; /* the peer's first mapping after a restart is to come */
	bool lacked_control_word; /* it was agreed without one until then */
	bool requested; /* we owe an answer to request_id */
	bool owes_release; /* for a Wrong C-Bit withdrawal */
	uint32_t bundle; /* see lan.c; 0 while it is closed */
	uint32_t request_id;
	uint32_t own_request_id; /* while we await a mapping */
	uint32_t awaited_label; /* withdrawn and not yet released, or LABEL_NONE */
	uint32_t awaited_group; /* the group that it had */
	uint32_t refusal; /* the status with which we released the peer's label */
	uint32_t release_status; /* with which the peer released ours */
	enum release release;
	enum renegotiation renegotiation;
	uint64_t release_at, renegotiation_at, retry_at, retry_pause;
	uint8_t key[];
};

/* Whether status goes by TLV, and not by the label withdraw method. */
static inline bool ldp_pw_uses_status_tlv(const struct ldp_pw *pw)
{
	return pw->owner->offer.status_tlv && !pw->peer_lacks_status_tlv;
}

/* pw_signal.c */
struct ldp_pw *ldp_pw_find(struct ldp_session *session,
			   const struct pw_name *name);
struct ldp_pw *ldp_pw_get(struct ldp_session *session,
			  const struct pw_name *name);
void ldp_pw_touch(struct ldp_pw *pw);
/* Tells the service how things stand, or frees @pw if it is of no more use. */
void ldp_pw_settle(struct ldp_pw *pw);
void ldp_pw_forget_remote(struct ldp_pw *pw);
/* Our advertisement is over: its label goes, and the owner gets a new one. */
void ldp_pw_forget_sent(struct ldp_pw *pw);
void ldp_pw_join_group(struct ldp_pw *pw);

/* relay.c */
void ldp_relay_keep(struct ldp_pw *pw, const struct ldp_msg *msg);
void ldp_relay_forget(struct ldp_pw *pw);
/* The segment whose mapping @owner is to repeat, or NULL if that has gone. */
const struct ldp_pw *ldp_relay_source(const struct ldp_signal *owner);
/* A Label Request goes on to the far end, and is answered when that has. */
void ldp_relay_request(struct ldp_pw *pw);
bool ldp_relay_will_answer(const struct ldp_pw *pw);
void ldp_relay_wake(const struct ldp_pw *pw);
/* Whether the peer's mapping has been here before. */
bool ldp_relay_loops(const struct ldp_pw *pw);
/* Completes a mapping, which then borrows from @points. */
void ldp_relay_fill(const struct ldp_pw *pw, struct ldp_msg *msg,
		    struct buf *points);

/* lan.c */
void ldp_withdraw_macs(struct pw_signal *signal, const struct mac *macs,
		       size_t count);
void ldp_offer_ce(struct pw_signal *signal, const struct ce_binding *ce,
		  bool update);
void ldp_withdraw_ce(struct pw_signal *signal, uint32_t label);
/* These do nothing where it does not apply. */
void ldp_bundle_open(struct ldp_pw *pw);
void ldp_bundle_close(struct ldp_pw *pw);
/* Returns whether the message was about an IPLS unicast label. */
bool ldp_bundle_input(struct ldp_session *session, const struct ldp_msg *msg);

/* pw_output.c */
/* A message with the FEC of our own mapping. */
struct ldp_msg ldp_pw_message(const struct ldp_pw *pw, uint16_t type);
/* Marks @pw dirty after @pause, and returns that time. */
uint64_t ldp_pw_wake_after(struct ldp_pw *pw, uint64_t pause);
/* If the peer's mapping lacks the control word, releases and requests it. */
void ldp_pw_ask_again(struct ldp_pw *pw);
/* Releases the label that the peer gave last, and forgets its mapping. */
void ldp_pw_release_remote(struct ldp_pw *pw, uint32_t status);

#endif
