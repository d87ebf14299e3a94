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

struct pseudowire {
	struct hash_node hash;
	struct list_node dirty, of_service, of_tunnel;
	struct service *service;
	uint32_t id;
	size_t peer_index; /* in the service's configuration */

	/* These are set while it is open. */
	struct signaling_protocol *protocol;
	enum signaling signaling;
	struct pw_signal signal;
	struct tunnel *tunnel;

	bool installed;
	bool doubtful; /* the kernel may have lost it */
	struct pw_spec spec; /* what the kernel has */
	uint32_t epoch; /* of the remote label that the kernel counts for */
	char *error; /* why the kernel refused it */
	bool resting; /* until the retry */

	enum reason reason;
	uint64_t since;
	bool reported, mtu_warned;

	/* In a LAN. */
	struct hash_node by_peer;
	struct addr address;
	uint32_t rival_of; /* the router to which no other may forward, or 0 */
	uint32_t bundle; /* that has been offered our customer edges */
	struct list ces; /* those behind it */
};

struct pseudowire *pw_new(struct service *service);
void pw_free(struct pseudowire *pw);
struct pseudowire *pw_find(const struct pe *pe, uint32_t id);
/* NULL for a wire that waits for a caller. */
const struct peer_config *pw_peer(const struct pseudowire *pw);
/* These two are for one that is open. The first does not look at its name. */
bool pw_suits_config(const struct pseudowire *pw);
bool pw_is_forsaken(const struct pseudowire *pw);
void pw_open(struct pseudowire *pw, const struct peer_config *peer,
	     const struct pw_name *name);
/* The service's settings have changed, but not its peer or its name. */
void pw_reconfigure(struct pseudowire *pw);
void pw_close(struct pseudowire *pw);
void pw_touch(struct pseudowire *pw);
void pw_sync(struct pseudowire *pw);

/* verdict.c */

/* The first reason that holds. With @hoping, the kernel is taken to accept. */
enum reason pw_verdict(const struct pseudowire *pw, bool hoping);
/* What to tell the peer. It never depends on what the peer told us, so that
 * two ends cannot wait for each other.
 */
uint32_t pw_local_status(const struct pseudowire *pw);
/* The VLAN ID to push, or PW_TAG_NONE. */
uint32_t pw_tag(const struct pseudowire *pw);
/* The details of the verdict, with the values that differ. */
struct text pw_explain(const struct pseudowire *pw);
struct text pw_status_text(uint32_t status);
/* Empty, unless a link is too small for the service's MTU. */
struct text pw_mtu_warning(const struct pseudowire *pw);

#endif
