/* SPDX-License-Identifier: GPL-2.0 */
/* A primary pseudowire and its standby (RFC 6718), in the independent mode of RFC
 * 6870. We choose one that works and call the other a standby. While neither
 * works we choose none, so that a peer which chooses too has both to go by.
 */
#ifndef L2VPN_REDUNDANCY_H
#define L2VPN_REDUNDANCY_H

#include "service/pseudowire.h"

/* It lasts while both of its pseudowires do. */
struct redundancy {
	struct pseudowire *primary, *standby;
	struct pseudowire *chosen; /* may be NULL */
	const struct pseudowire *served; /* the last that was up, or NULL */
	struct timer revert;
	bool may_revert;
};

static inline bool pw_is_passed_over(const struct pseudowire *pw)
{
	return pw->pair && pw->pair->chosen && pw->pair->chosen != pw;
}

/* Pairs up the service's pseudowires as its configuration has them. */
void redundancy_configure(struct service *service);
void redundancy_end(struct pseudowire *pw);
/* Chooses anew. Returns the other, if that has to stop before @pw starts. */
struct pseudowire *redundancy_review(struct pseudowire *pw);

#endif
