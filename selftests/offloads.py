#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Bulk traffic with every mix of offloads.

    ce1 -- pe1 -- pe2 -- ce2

veth passes on unsegmented and unchecksummed packets as they are, so these tests
also look at what is on the core.
"""

import socket
import struct

from lib import ktap
from lib.daemon import (Daemon, config, put_customers_in_two_tags, start_both,
                        two_sites, wait_both, wire)
from lib.edges import drops, two_edges
from lib.ktap import cases, equal
from lib.lab import wait
from lib.offload import OffloadTap
from lib.packets import (IPV4, SOL_PACKET, UDP, UDP_SEGMENT, Tap, bulk_tcp,
                         checksum, flow, frame, ipv4, is_mpls, kind_of,
                         labels_of, tcp_frames, udp)

IPPROTO_SCTP = 132
PACKET_FANOUT, PACKET_FANOUT_CPU = 18, 2


def set_offloads(on, *ends):
    for host, name in ends:
        host.offloads(name, tx=on, rx=on, sg=on, tso=on, gso=on, gro=on)


def check_core(packets, at_least):
    """Each IPv4 packet on the core fits the MTU and has right checksums."""
    full = 0
    for packet in packets:
        inner = labels_of(packet)[1][4:]
        assert len(inner) <= 1514, f"a frame of {len(inner)} bytes"
        if kind_of(inner) == IPV4:
            ip = inner[14:]
            pseudo = ip[12:20] + struct.pack("!HH", ip[9], len(ip) - 20)
            equal((checksum(ip[:20]), checksum(pseudo + ip[20:])), (0, 0))
            full += len(inner) > 1000
    assert full >= at_least, f"only {full} full frames"


def is_whole(packet):
    return len(packet) > 1600


def like_a_nic(host, name):
    """It claims TSO and checksums under MPLS, and so must never be asked."""
    host.run("ethtool", "-K", name, "tx-sctp-segmentation", "off")


@cases(("all_on", True, True), ("core_off", True, False),
       ("circuits_off", False, True), ("all_off", False, False))
def test_tcp(lab, circuits, core):
    net = start_both(two_sites(lab, ipv6=True))
    set_offloads(circuits, (net.ce1, "eth0"), (net.pe1, "eth1"),
                 (net.pe2, "eth1"), (net.ce2, "eth0"))
    set_offloads(core, (net.pe1, "core0"), (net.pe2, "core0"))
    tap = Tap(net.pe2, "core0", is_mpls)
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 20)
    if circuits and core:
        assert any(map(is_whole, tap.drain())), "all was segmented early"
    else:
        check_core(tap.drain(), 700)
    assert net.d1.pw()["tx_packets"] > 700 < net.d2.pw()["rx_packets"]
    tap.socket.close()
    bulk_tcp(net.ce2, net.ce1, net.ce1.address6)
    for daemon in net.d1, net.d2:
        equal(daemon.drops().keys() - {"core-tx", "ac-tx", "pw-down"}, set())


@cases(("transit", None, {}), ("ip", None, {"pw_type": "ip"}),
       ("tagged", None, {"pw_type": "ethernet-tagged", "flow_label": True}),
       ("splice", "mpls", {}), ("splice_into_udp", "udp", {}))
def test_tcp_is_segmented_further_on(lab, spliced, keys):
    net = two_sites(lab, transit=1)
    middle, = net.p
    Daemon(middle, config(middle, *[{
        "name": "acme", "type": "splice", "pw_id": 10, "peers": [
            net.pe1.id, {"address": net.pe2.id, "transport": spliced}]}]
        * bool(spliced)))
    net.d1 = Daemon(net.pe1, config(
        net.pe1, wire(middle if spliced else net.pe2, **keys)))
    net.d2 = Daemon(net.pe2, config(net.pe2, wire(
        middle if spliced else net.pe1, transport=spliced, **keys)))
    wait_both(net)
    like_a_nic(middle, "core1")
    before = Tap(middle, "core0", is_whole)
    after = Tap(net.pe2, "core0", is_whole)
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 20)
    equal((bool(before.drain()), after.drain()), (True, []))


@cases(("vpws", "vpws"), ("ipls", "ipls"))
def test_tcp_is_merged_after_the_core(lab, kind):
    net = start_both(two_sites(lab), type=kind)
    like_a_nic(net.pe1, "core0")
    merged = Tap(net.ce2, "eth0", is_whole)
    for gro in "on", "off":
        net.pe2.run("ethtool", "-K", "acme", "gro", gro)
        bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 20)
        equal(bool(merged.drain()), gro == "on")


def test_flows_spread_over_cpus(lab):
    net = start_both(two_sites(lab))
    # With this, veth receives as a NIC does.
    net.pe1.run("ethtool", "-K", "core0", "tso", "off")
    net.pe2.run("ethtool", "-K", "core0", "gro", "on")
    net.pe2.in_sysfs("core0", "echo 3 > queues/rx-0/rps_cpus")
    sender = Tap(net.ce1, "eth0")
    cpus = [Tap(net.ce2, "eth0") for _ in range(2)]
    for tap in cpus:
        tap.socket.setsockopt(SOL_PACKET, PACKET_FANOUT,
                              PACKET_FANOUT_CPU << 16 | 1)
    seen = [[], []]

    def all_came():
        for tap, packets in zip(cpus, seen):
            packets += tap.drain()
        return sum(map(len, seen)) == 128

    # Otherwise the sender's own CPU could do the spreading.
    lab.keep_to_one_cpu()
    for number in [*range(64)] * 2:
        sender.send(flow(number))
    wait(all_came, "the frames")
    assert min(map(len, seen)) > 20, [len(packets) for packets in seen]
    equal(set(seen[0]) & set(seen[1]), set())


def test_tcp_merged_by_gro(lab):
    net = start_both(two_sites(lab))
    set_offloads(False, (net.ce1, "eth0"))
    set_offloads(True, (net.pe1, "eth1"))
    net.pe1.hold_for_gro("eth1")
    like_a_nic(net.pe1, "core0")
    merged = Tap(net.pe1, "eth1", lambda packet: len(packet) > 1514)
    tap = Tap(net.pe2, "core0", is_mpls)
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 20)
    assert merged.drain(), "GRO merged nothing, so this shows nothing"
    check_core(tap.drain(), 700)


def test_tcp_in_two_tags(lab):
    net = two_sites(lab)
    put_customers_in_two_tags(net)
    start_both(net, attachments=[{"port": "eth1", "vlan": 100}],
               pw_type="ethernet-tagged", sequencing=True)
    set_offloads(False, (net.pe1, "core0"), (net.pe2, "core0"))
    bulk_tcp(net.ce1, net.ce2, net.ce2.address)


def test_tcp_from_the_host(lab):
    net = start_both(two_sites(lab), attachments=None)
    net.pe1.ip("addr add 203.0.113.8/24 dev acme")
    net.pe2.ip("addr add 203.0.113.9/24 dev acme")
    like_a_nic(net.pe1, "core0")
    tap = Tap(net.pe2, "core0", is_mpls)
    bulk_tcp(net.pe1, net.pe2, "203.0.113.9", 1 << 20)
    check_core(tap.drain(), 700)


def test_udp_segmentation(lab):
    net = start_both(two_sites(lab))
    net.ce1.ping(net.ce2.address)
    tap = Tap(net.pe2, "core0", is_mpls)
    receiver = net.ce2.socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.bind(("", 9))
    sender = net.ce1.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, 1200)
    parts = [bytes([n]) * 1200 for n in range(10)]
    sender.sendto(b"".join(parts), (net.ce2.address, 9))
    equal([receiver.recv(9000) for _ in parts], parts)
    check_core(tap.drain(), 10)


def test_udp_transport_merged_into_a_gro_list(lab):
    """UDP takes the list apart again. GRO needs the checksum that IPv6 has."""
    lab.keep_to_one_cpu()
    net = two_edges(lab, transport="udp6")
    net.pe1.offloads("core0", tso=False, tx_udp_segmentation=False)
    net.pe2.offloads("core0", gro=True, rx_gro_list=True)
    net.pe2.hold_for_gro("core0")
    merged = Tap(net.pe2, "core0", is_whole)
    sender, receiver = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0")
    burst = [frame(ipv4("203.0.113.101", "203.0.113.102", UDP,
                        udp(9, 9, b"%1000d" % number)), kind=IPV4)
             for number in range(20)]

    def burst_was_merged():
        for packet in burst:
            sender.send(packet)
        equal(receiver.receive_many(len(burst)), burst)
        return merged.drain()

    wait(burst_was_merged, "GRO to merge a burst")
    sender.send(frame())
    equal(receiver.receive(), frame())


def test_mtu_of_a_port_holds_for_merged_frames(lab):
    lab.keep_to_one_cpu()
    net = two_edges(lab)
    net.pe2.ip("link set eth1 mtu 1280")
    net.pe2.hold_for_gro("acme")
    sender, receiver = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0")
    segments = tcp_frames([1440] * 200 + [100])
    for packet in segments:
        sender.send(packet)
    equal(receiver.receive()[54:], segments[-1][54:])
    equal(drops(net.pe2), {"ac-mtu": 200})


@cases(("port", "pe2", "eth1", "ac-mtu"), ("core", "pe1", "core0", "core-mtu"))
def test_mtu_holds_for_each_segment(lab, edge, link, reason):
    net = two_edges(lab)
    pe = getattr(net, edge)
    pe.ip(f"link set {link} mtu 1280")
    receiver = Tap(net.ce2, "eth0")
    whole, = tcp_frames([10 * 1440 + 100])
    OffloadTap(net.ce1, "eth0").send_offloaded(whole, 14, 1440)
    equal(receiver.receive()[54:], whole[-100:])
    equal(drops(pe), {reason: 10})


def test_sctp(lab):
    """It has a CRC for a checksum, and segments of different sizes."""
    net = two_edges(lab)
    server = net.ce2.socket(socket.AF_INET, socket.SOCK_STREAM, IPPROTO_SCTP)
    server.bind((net.ce2.address, 0))
    server.listen()
    client = net.ce1.socket(socket.AF_INET, socket.SOCK_STREAM, IPPROTO_SCTP)
    client.connect(server.getsockname())
    message = frame(40000)
    client.sendall(message)
    with server.accept()[0] as connection, connection.makefile("rb") as stream:
        equal(stream.read(len(message)), message)
    equal(drops(net.pe1), {})


ktap.main(globals())
