/* SPDX-License-Identifier: GPL-2.0 */
/* What a service asks of a signalling protocol, whichever it is.
 *
 * The service owns a struct pw_signal for each pseudowire. It says what it
 * offers, and reads what the protocol has agreed with the peer. Neither side
 * sees events, only the other's current state.
 */
#ifndef L2VPN_SIGNALING_H
#define L2VPN_SIGNALING_H

#include "lib/label.h"
#include "lib/mac.h"
#include "lib/pw_name.h"
#include "lib/pw_session.h"

/* RFC 4446, section 3.5 */
enum pw_status {
	PW_STATUS_NOT_FORWARDING = 0x01,
	PW_STATUS_AC_RX_FAULT = 0x02,
	PW_STATUS_AC_TX_FAULT = 0x04,
	PW_STATUS_PSN_RX_FAULT = 0x08,
	PW_STATUS_PSN_TX_FAULT = 0x10,
	PW_STATUS_STANDBY = 0x20, /* RFC 6870 */
};

/* What VCCV can run: RFC 5085, section 4; RFC 5885, section 3.3 */
enum pw_check {
	PW_CHECK_ICMP = 0x01,
	PW_CHECK_LSP_PING = 0x02,
	PW_CHECK_BFD = 0x10,
};

/* A change to any of these is signalled anew, which interrupts the traffic. */
struct pw_offer {
	uint32_t group;
	uint32_t mtu;
	/* For the multicast pseudowire of an IPLS: the label that it shares with
	 * those to other peers, or LABEL_NONE while there is none. Otherwise 0.
	 */
	uint32_t bundle;
	/* A segment that @relays repeats the mapping of its mate that has this
	 * epoch. While it is 0, it has nothing to say.
	 */
	uint32_t relayed;
	uint8_t checks;
	bool relays;
	bool control_word, needs_control_word;
	bool sequencing;
	bool flow_label_tx, flow_label_rx;
	bool status_tlv; /* can signal status by itself */
	bool label_withdraw; /* can signal it by withdrawing the label */
	bool passive; /* only ever answers the peer. Keep it last. */
};

static inline bool pw_offer_equal(const struct pw_offer *a,
				  const struct pw_offer *b)
{
	return !memcmp(a, b, offsetof(struct pw_offer, passive) + 1);
}

enum pw_progress {
	PW_NO_SESSION,
	PW_DUPLICATE, /* another has its name, on the same session */
	PW_NO_LOCAL_LABEL,
	PW_REFUSED, /* we refused the peer's label */
	PW_RELEASED, /* the peer refused ours */
	PW_TYPE_MISMATCH,
	PW_MTU_MISMATCH, /* where the protocol itself refuses that */
	PW_NO_REMOTE_LABEL,
	PW_NEGOTIATING, /* on the control word */
	PW_WITHHELD, /* all is agreed, but our label is withdrawn for a fault */
	PW_AGREED,
};

/* Always zeroed before it is filled in, so that two can be compared. */
struct pw_agreement {
	enum pw_progress progress;
	uint32_t code; /* the protocol's own, for a refusal */
	/* Or LABEL_NONE. L2TP has none, and gives 0 for the second once the peer has
	 * spoken. In their place it has a session, which lasts until it says so.
	 */
	uint32_t local_label, remote_label;
	const struct pw_session *session;
	uint32_t epoch; /* changes whenever the peer gives its label afresh */
	uint32_t bundle; /* not 0 while it takes unicast labels; new each time */
	uint32_t peer_id; /* the same for all addresses of one router, or 0 */
	uint32_t remote_status;
	uint32_t restart; /* not 0 while the peer restarts; new each time */
	uint8_t checks,
		remote_checks; /* the first are those that can be used */
	uint16_t remote_type, remote_mtu, requested_vlan;
	bool control_word, remote_control_word;
	bool remote_sequencing; /* it asks for that, which LDP cannot say */
	bool flow_label_tx, flow_label_rx;
	bool status_tlv;
};

struct pw_signal {
	/* Set by the service before open(), and then left alone. */
	struct addr peer;
	const struct pw_name *name;
	uint32_t static_local, static_remote;
	uint32_t old_label; /* that an earlier run gave out, or 0 */
	bool old_control_word;
	const struct pw_signal *mate; /* the other segment of a splice, or NULL */

	/* Set by the service, which then calls update(). */
	struct pw_offer offer;
	const char *description;
	uint32_t status;
	bool takes_any_mtu;

	/* Set by the protocol, which then calls changed(). */
	struct pw_agreement agreed;
	void *private;
};

enum pw_admission {
	PW_ADMIT, /* keep it; the callee may have opened a signal for it */
	PW_UNKNOWN_TARGET,
	PW_UNAUTHORIZED, /* the target is there, but not for this peer */
	PW_WRONG_TYPE,
	PW_NO_CIRCUIT,
	PW_BOUND_TO_OTHER_PE,
	PW_BOUND_TO_OTHER_AC,
};

enum ce_admission {
	CE_ADMIT,
	CE_WRONG_FAMILY,
	CE_NOT_NOW, /* a duplicate, or one too many */
};

/* Upwards, from a protocol to the services. */
struct signaling_user {
	/* It must not call back into the protocol. */
	void (*changed)(struct signaling_user *user, struct pw_signal *signal);
	/* A peer asks for a pseudowire that is not open. @name is in our view. */
	enum pw_admission (*admit)(struct signaling_user *user,
				   const struct addr *peer,
				   const struct pw_name *name);

	/* With no addresses: all that are not behind this pseudowire. */
	void (*macs_withdrawn)(struct signaling_user *user,
			       struct pw_signal *signal, const struct mac *macs,
			       size_t count);

	/* These are for bundles, and must not call back. LABEL_NONE withdraws
	 * all, and an update with it does not say which it is about.
	 */
	enum ce_admission (*ce_offered)(struct signaling_user *user,
					struct pw_signal *signal,
					const struct ce_binding *ce);
	void (*ce_updated)(struct signaling_user *user,
			   struct pw_signal *signal,
			   const struct ce_binding *ce);
	void (*ce_withdrawn)(struct signaling_user *user,
			     struct pw_signal *signal, uint32_t label);
	void (*ce_refused)(struct signaling_user *user,
			   struct pw_signal *signal, uint32_t label,
			   bool for_now, const char *why);
};

/* Embedded in each protocol's instance. */
struct signaling_protocol {
	void (*open)(struct signaling_protocol *protocol,
		     struct pw_signal *signal);
	void (*update)(struct signaling_protocol *protocol,
		       struct pw_signal *signal);
	void (*close)(struct signaling_protocol *protocol,
		      struct pw_signal *signal);
	/* The details of PW_NO_SESSION, PW_REFUSED and PW_RELEASED. A protocol that
	 * has no labels says it all, and also for PW_DUPLICATE and PW_NO_REMOTE_LABEL.
	 */
	struct text (*explain)(struct signaling_protocol *protocol,
			       const struct pw_signal *signal);
	/* Counts the reasons to talk to @peer, beside its pseudowires. Only a
	 * protocol that has names for pseudowires has this.
	 */
	void (*want)(struct signaling_protocol *protocol,
		     const struct addr *peer, bool want);
	/* What the peer calls its end just now, or NULL. A protocol may lack it. */
	const char *(*remote_description)(const struct pw_signal *signal);

	/* These are messages, and are lost if the peer cannot take them now. A
	 * protocol may lack them.
	 */
	void (*withdraw_macs)(struct pw_signal *signal, const struct mac *macs,
			      size_t count);
	void (*offer_ce)(struct pw_signal *signal, const struct ce_binding *ce,
			 bool update);
	void (*withdraw_ce)(struct pw_signal *signal, uint32_t label);
};

/* Static pseudowires: both ends are taken to be configured alike. */
struct static_signaling {
	struct signaling_protocol protocol;
	struct label_pool *labels;
};

/* Without @labels, whoever opens a pseudowire holds its label. */
void static_signaling_init(struct static_signaling *instance,
			   struct label_pool *labels);

#endif
