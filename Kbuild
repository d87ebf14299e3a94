# SPDX-License-Identifier: GPL-2.0

obj-m += l2vpn.o
l2vpn-y := $(addprefix kernel/, access.o conduit.o core.o encap.o fdb.o \
	forwarder.o gso.o hold.o host.o interworking.o ipls.o label.o \
	label_table.o lan.o lease.o main.o merge.o neighbor.o netlink.o \
	netlink_channel.o netlink_lan.o netlink_mac.o netlink_pw.o \
	netlink_splice.o netlink_tunnel.o overlay.o path.o port.o pw.o snoop.o \
	splice.o steer.o tunnel.o vpls.o wire.o)

ccflags-y += -I$(src)/uapi -include $(src)/kernel/compat.h

# Distributions backport interfaces, so ask the headers and not the version.
l2vpn-probe = $(if $(shell grep -sw $(1) $(srctree)/include/$(2)),-DHAVE_$(3))
ccflags-y += $(call l2vpn-probe,NETIF_F_LLTX_BIT,linux/netdev_features.h,NETIF_F_LLTX)
ccflags-y += $(call l2vpn-probe,netns_immutable,linux/netdevice.h,NETNS_IMMUTABLE)
ccflags-y += $(call l2vpn-probe,dst_rtable,net/route.h,DST_RTABLE)
ccflags-y += $(call l2vpn-probe,dst_rt6_info,net/ip6_fib.h,DST_RT6_INFO)
ccflags-y += $(call l2vpn-probe,genl_split_ops,net/genetlink.h,GENL_SPLIT_OPS)
ccflags-y += $(call l2vpn-probe,skb_gso_segment,net/gso.h,GSO_H)
ccflags-y += $(call l2vpn-probe,ndo_fdb_dump_context,linux/rtnetlink.h,FDB_DUMP_CONTEXT)
ccflags-y += $(call l2vpn-probe,rps_needed,net/rps.h,RPS_H)
ccflags-y += $(call l2vpn-probe,netdev_lockdep_set_classes,net/netdev_lock.h,NETDEV_LOCK_H)
ccflags-y += $(call l2vpn-probe,__ipv6_neigh_lookup_noref_stub,net/ndisc.h,NEIGH_LOOKUP_STUB)
ccflags-y += $(call l2vpn-probe,'setup_udp_tunnel_sock.*struct sock',net/udp_tunnel.h,UDP_TUNNEL_SETUP_SK)
ccflags-y += $(call l2vpn-probe,'udp_tunnel_sock_release.struct sock',net/udp_tunnel.h,UDP_TUNNEL_RELEASE_SK)

# This is the latest of the interfaces that have no stand-in in compat.h.
ifeq ($(call l2vpn-probe,GENL_REQ_ATTR_CHECK,net/genetlink.h,ATTR_CHECK),)
$(error l2vpn needs Linux 6.1 or later, or its networking backported, and this is $(KERNELRELEASE))
endif
