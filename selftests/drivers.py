#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""A wire over each driver, as core and as attachment, with each setting.

    ce1 -- pe1 -- pe2 -- ce2
"""

import socket
import struct

from lib import edges, ktap
from lib.daemon import put_customers_in_two_tags, start_both, two_sites
from lib.ktap import cases, equal
from lib.packets import (DOT1AD, EXPERIMENT, UDP_SEGMENT, Tap, bulk_tcp, frame,
                         tag, tcp_frames)

DRIVERS = "veth", "virtio-net", "e1000e"


def links(net):
    return [(pe, name) for pe in (net.pe1, net.pe2)
            for name in ("core0", "eth1")]


def offloads(**features):
    """A driver ignores those of the features that it cannot change."""
    def apply(net):
        for pe, name in links(net):
            pe.offloads(name, if_possible=True, **features)
            if features.get("gro"):
                pe.hold_for_gro(name)
        # veth merges only what its peer could not have left whole.
        for ce in (net.ce1, net.ce2) if features.get("gro") else ():
            ce.offloads("eth0", if_possible=True, tso=False,
                        tx_udp_segmentation=False)
    return apply


def filter_vlans(net):
    """The card then knows of some VLAN, but not of the customer's."""
    for pe, name in links(net):
        pe.offloads(name, if_possible=True, rxvlan=True, txvlan=True,
                    rx_vlan_filter=True)
        pe.ip(f"link add link {name} name {name}.99 up type vlan id 99")


def steer_to_both_cpus(net):
    for pe, name in links(net):
        pe.in_sysfs(name, "for q in queues/rx-*; do echo 3 > $q/rps_cpus; done")


def fq_codel(net):
    for pe, name in links(net):
        pe.tc(f"qdisc replace dev {name} root fq_codel target 1s interval 9s")


def core_in_a_vrf(net):
    for pe, far in (net.pe1, net.pe2), (net.pe2, net.pe1):
        pe.sysctl("ipv6/conf/core0/keep_addr_on_down", 1)
        pe.sysctl("ipv4/udp_l3mdev_accept", 1)
        pe.ip("link add red type vrf table 10", "link set core0 master red",
              "addr flush dev lo scope global")
        pe.sysctl("ipv6/conf/red/disable_ipv6", 0)
        pe.ip("link set red up", f"addr add {pe.id} dev red",
              f"addr add {pe.id6} dev red")
        pe.wait_running("core0")
        pe.ip(f"route add {far.id} {pe.via(far)} vrf red",
              f"route add {far.id6} {pe.via(far, True)} vrf red")


SETTINGS = {
    "offloads": offloads(gro=True, tso=True, rx_udp_gro_forwarding=True),
    "gro_list": offloads(gro=True, rx_gro_list=True),
    "no_offloads": offloads(gro=False, tso=False, gso=False, sg=False, tx=False,
                            rx=False, rxvlan=False, txvlan=False),
    "vlan_filter": filter_vlans,
    "queues": steer_to_both_cpus,
    "fq_codel": fq_codel,
    "bond": lambda net: None,
    "vrf": core_in_a_vrf,
}


def check_frames(net):
    sender = Tap(net.ce1, "eth0")
    receiver = Tap(net.ce2, "eth0", lambda packet: struct.pack(
        "!H", EXPERIMENT) in packet[12:22])
    for tags in b"", tag(5, 3), tag(0, 7), tag(5, tpid=DOT1AD) + tag(6):
        sent = [frame(bytes(size), tags) for size in (46, 300, 1492)]
        for packet in sent:
            sender.send(packet)
        equal(receiver.receive_many(len(sent)), sent)
    sender.socket.close()
    receiver.socket.close()


def check_udp(net, driver):
    receiver = net.ce2.socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.bind((net.ce2.address, 0))
    sender = net.ce1.socket(socket.AF_INET, socket.SOCK_DGRAM)
    parts = [bytes([n]) * 1200 for n in range(20)] + [bytes(100)]
    # An older kernel segments UDP only for a card that makes checksums.
    if driver == "virtio-net":
        sends = parts
    else:
        sender.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, 1200)
        sends = [b"".join(parts)]
    for data in sends:
        sender.sendto(data, receiver.getsockname())
    equal([receiver.recv(9000) for _ in parts], parts)


@cases(*((f"{driver}_{name}", driver, name) for name in SETTINGS
         for driver in DRIVERS))
def test_wire(lab, driver, setting):
    lab.use(driver)
    lab.upper = "bond" if setting == "bond" else None
    lab.queues = 4 if setting == "queues" else 1
    lab.keep_to_one_cpu()
    net = two_sites(lab, core_ipv6=True, mtu=1700)
    SETTINGS[setting](net)
    for host, name in *links(net), (net.ce1, "eth0"), (net.ce2, "eth0"):
        host.wait_running(name)

    more = {"vrf": ["udp", "gre"], "gro_list": ["gre", "l2tp"]}
    for transport in "mpls", "udp6", *more.get(setting, []):
        edges.connect_both(net, transport, resolve=False)
        with edges.service(net, "pw"):
            bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 17)
            check_frames(net)
            check_udp(net, driver)
            # A late frame of the last round may have met half a service.
            for pe in net.pe1, net.pe2:
                equal(edges.drops(pe).keys() - {"pw-down"}, set())
        edges.disconnect_both(net)


@cases(*((driver, driver) for driver in DRIVERS[1:]))
def test_signalled_wire_carries_bulk_tcp(lab, driver):
    """The customers use two VLAN tags, of which the edge takes one off."""
    lab.use(driver)
    net = two_sites(lab)
    put_customers_in_two_tags(net, mtu=1496)
    start_both(net, attachments=[{"port": "eth1", "vlan": 100}])
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 20)
    bulk_tcp(net.ce2, net.ce1, net.ce1.address, 1 << 19)


def test_tcp_in_pages_is_merged_in_order(lab):
    """virtio-net leaves all but a short frame in pages."""
    lab.core_driver, lab.circuit_driver = "virtio-net", "veth"
    lab.keep_to_one_cpu()
    net = edges.two_edges(lab)
    net.pe2.hold_for_gro("acme")
    sender, receiver = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0")
    segments = tcp_frames([1400, 1400, 1400, 20] * 100)
    next_sequence, longest = 0, 0
    for first in range(0, len(segments), 40):
        burst = segments[first:first + 40]
        for packet in burst:
            sender.send(packet)
        end = next_sequence + sum(len(packet) - 54 for packet in burst)
        while next_sequence < end:
            packet = receiver.receive()
            equal(struct.unpack_from("!I", packet, 38)[0], next_sequence)
            next_sequence += len(packet) - 54
            longest = max(longest, len(packet))
    assert longest > 1514, "nothing was merged"
    equal(edges.drops(net.pe2), {})


ktap.main(globals())
