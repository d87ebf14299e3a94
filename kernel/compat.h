/* SPDX-License-Identifier: GPL-2.0 */
/* The only place that knows how kernels differ. Kbuild.compat probes the headers
 * for the HAVE_ macros, and Kbuild includes this file ahead of every source file.
 */
#ifndef _L2VPN_COMPAT_H
#define _L2VPN_COMPAT_H

#include <linux/netdevice.h>
#include <linux/rtnetlink.h>
#include <net/genetlink.h>
#include <net/ip6_fib.h>
#include <net/ndisc.h>
#include <net/udp_tunnel.h>

#ifdef HAVE_GSO_H
#include <net/gso.h>
#endif

#ifdef HAVE_RPS_H
#include <net/rps.h>
#endif

#ifdef HAVE_NETDEV_LOCK_H
#include <net/netdev_lock.h>
#endif

/* While IPv6 could be a module, others had to reach it through stubs. */
#ifdef HAVE_NEIGH_LOOKUP_STUB
#define __ipv6_neigh_lookup_noref __ipv6_neigh_lookup_noref_stub
#endif

#ifndef HAVE_UDP_TUNNEL_SETUP_SK
#define setup_udp_tunnel_sock(net, sk, cfg) \
	setup_udp_tunnel_sock(net, (sk)->sk_socket, cfg)
#endif

#ifndef HAVE_UDP_TUNNEL_RELEASE_SK
#define udp_tunnel_sock_release(sk) udp_tunnel_sock_release((sk)->sk_socket)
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

#ifndef GENL_MCAST_CAP_NET_ADMIN
#define GENL_MCAST_CAP_NET_ADMIN GENL_UNS_ADMIN_PERM
#endif

/* Older kernels do not take a range that is const. */
#define L2VPN_POLICY_RANGE(range)      \
	NLA_POLICY_FULL_RANGE(NLA_U32, \
			      (struct netlink_range_validation *)(range))

/* The index of the entry at which an ndo_fdb_dump goes on. */
static inline long l2vpn_compat_fdb_resume(const struct netlink_callback *cb)
{
#ifdef HAVE_FDB_DUMP_CONTEXT
	return ((const struct ndo_fdb_dump_context *)cb->ctx)->fdb_idx;
#else
	return cb->args[2];
#endif
}

/* Whether any queue has receive packet steering. */
static inline bool l2vpn_compat_steering(void)
{
#ifdef CONFIG_RPS
	return static_branch_unlikely(&rps_needed);
#else
	return false;
#endif
}

/* Whether tc or netfilter looks at what @dev receives. */
static inline bool l2vpn_compat_filters_ingress(const struct net_device *dev)
{
#ifdef CONFIG_NETFILTER_INGRESS
	if (rcu_access_pointer(dev->nf_hooks_ingress))
		return true;
#endif
#if defined(CONFIG_NET_XGRESS)
	return rcu_access_pointer(dev->tcx_ingress);
#elif defined(CONFIG_NET_CLS_ACT)
	return rcu_access_pointer(dev->miniq_ingress);
#else
	return false;
#endif
}

static inline bool l2vpn_compat_has_mpls_router(const struct net *net)
{
#if IS_ENABLED(CONFIG_MPLS)
	return READ_ONCE(net->mpls.platform_labels);
#else
	return false;
#endif
}

/* Has transmit packet steering choose the queue of @cpu, and not of this CPU. */
static inline void l2vpn_compat_set_sender_cpu(struct sk_buff *skb,
					       unsigned int cpu)
{
#ifdef CONFIG_XPS
	skb->sender_cpu = cpu + 1;
#endif
}

static inline int l2vpn_compat_fib6_lookup(struct net *net, struct flowi6 *fl6,
					   struct fib6_result *res, int flags)
{
#ifdef HAVE_FIB6_LOOKUP_STUB
	return ipv6_stub->fib6_lookup(net, 0, fl6, res, flags);
#else
	return fib6_lookup(net, 0, fl6, res, flags);
#endif
}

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
