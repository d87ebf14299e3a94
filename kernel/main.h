/* SPDX-License-Identifier: GPL-2.0 */
/* What the module keeps for each network namespace.
 *
 * RTNL serialises every change, here and in all objects that these tables
 * hold. The packet path reads under RCU with bottom halves off.
 */
#ifndef _L2VPN_MAIN_H
#define _L2VPN_MAIN_H

#include <linux/xarray.h>
#include <net/net_namespace.h>

#include "drop.h"
#include "overlay.h"

struct l2vpn_net {
	struct net *net;
	struct l2vpn_label_table __rcu *labels; /* NULL while there are none */
	unsigned int path_gen; /* cached paths of another generation are stale */
	struct xarray cores; /* ifindex -> struct l2vpn_core */
	struct xarray accesses; /* ifindex -> struct l2vpn_access */
	struct xarray tunnels; /* id -> struct l2vpn_tunnel */
	struct xarray pws; /* id -> struct l2vpn_pw */
	struct xarray splices; /* id -> struct l2vpn_splice */
	struct l2vpn_overlay overlay;
	struct delayed_work lease;
	struct l2vpn_drops __percpu *drops; /* of packets that have no service */
};

struct l2vpn_net *l2vpn_net(const struct net *net);

#endif /* _L2VPN_MAIN_H */
