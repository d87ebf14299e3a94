/* SPDX-License-Identifier: GPL-2.0 */
/* The lease on a namespace's signalled labels. A peer gives a label to another
 * customer some time after it last heard from our daemon, so what is marked as
 * leased is deleted unless the lease is renewed.
 */
#ifndef _L2VPN_LEASE_H
#define _L2VPN_LEASE_H

#include "main.h"

void l2vpn_lease_init(struct l2vpn_net *ln);
/* Under RTNL. */
void l2vpn_lease_renew(struct l2vpn_net *ln, unsigned int seconds);
/* Not under RTNL. */
void l2vpn_lease_stop(struct l2vpn_net *ln);

#endif /* _L2VPN_LEASE_H */
