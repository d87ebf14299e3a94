# SPDX-License-Identifier: GPL-2.0

obj-m += l2vpn.o
l2vpn-y := $(addprefix kernel/, access.o conduit.o core.o decap.o encap.o \
	entry.o fdb.o forwarder.o gso.o hold.o host.o interworking.o ipls.o \
	label.o label_table.o lan.o lease.o main.o merge.o neighbor.o netlink.o \
	netlink_channel.o netlink_lan.o netlink_mac.o netlink_pw.o \
	netlink_splice.o netlink_tunnel.o overlay.o overlay_listen.o path.o \
	path_resolve.o port.o pw.o route.o snoop.o splice.o steer.o tunnel.o \
	vpls.o wire.o)

ccflags-y += -I$(src)/uapi -include $(src)/kernel/compat.h
include $(src)/kernel/Kbuild.compat
