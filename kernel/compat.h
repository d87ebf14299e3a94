/* SPDX-License-Identifier: GPL-2.0 */
/* The only place that knows how kernels differ. Kbuild probes the headers,
 * sets the HAVE_ macros and includes this file ahead of every source file.
 */
#ifndef _L2VPN_COMPAT_H
#define _L2VPN_COMPAT_H

#include <linux/netdevice.h>

#ifdef HAVE_GSO_H
#include <net/gso.h>
#endif

#ifndef HAVE_DST_RTABLE
#define dst_rtable(ptr) container_of(ptr, struct rtable, dst)
#endif

#ifndef HAVE_DST_RT6_INFO
#define dst_rt6_info(ptr) container_of(ptr, struct rt6_info, dst)
#endif

#ifndef HAVE_GENL_SPLIT_OPS
#define genl_split_ops genl_ops
#endif

/* Transmit without the queue lock, and never change namespace. */
static inline void l2vpn_compat_set_lltx_netns_local(struct net_device *dev)
{
#if defined(HAVE_NETIF_F_LLTX)
	dev->features |= NETIF_F_LLTX | NETIF_F_NETNS_LOCAL;
#elif defined(HAVE_NETNS_IMMUTABLE)
	dev->lltx = true;
	dev->netns_immutable = true;
#else
	dev->lltx = true;
	dev->netns_local = true;
#endif
}

#endif /* _L2VPN_COMPAT_H */
