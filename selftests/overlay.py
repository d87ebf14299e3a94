#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""MPLS in UDP and in GRE, across routers that know no MPLS.

    ce1 -- pe1 -- p1 -- pe2 -- ce2
"""

import socket

from lib import examples, ktap
from lib.daemon import Daemon, config, two_sites, wait_both, wire
from lib.ktap import cases, contains, equal
from lib.lab import wait
from lib.packets import (GRE, IPV4, UDP, Tap, bulk_tcp, control_word, dissect,
                         flow, frame, ipv4, label, mac, udp)
from lib.rig import LOCAL, PEER, rig

KINDS = [("udp", "udp", False), ("gre", "gre", False), ("udp6", "udp", True),
         ("gre6", "gre", True)]


def start(lab, transport, ipv6, mtu=1600, **keys):
    net = two_sites(lab, transit=1, ipv6=ipv6, mtu=mtu)
    net.d1, net.d2 = (
        Daemon(pe, config(
            pe, wire(far.id6 if ipv6 else far, transport=transport, **keys),
            transport_addresses=[pe.id6] if ipv6 else None))
        for pe, far in [(net.pe1, net.pe2), (net.pe2, net.pe1)])
    wait_both(net)
    return net


@cases(*KINDS)
def test_carries(lab, transport, ipv6):
    net = start(lab, transport, ipv6, ttl=9, traffic_class=5)
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 19)

    net.pe1.run("ethtool", "-K", "core0", "tx", "off")
    marker = frame(100)
    core = Tap(net.p[0], "core0", lambda packet: packet.endswith(marker))
    Tap(net.ce1, "eth0").send(marker)
    want = {"mpls.label": str(net.d2.pw()["local_label"])}
    if ipv6:
        want |= {"ipv6.src": net.pe1.id6, "ipv6.hlim": "9",
                 "ipv6.tclass.dscp": "40"}
    else:
        want |= {"ip.src": net.pe1.id, "ip.ttl": "9", "ip.dsfield.dscp": "40",
                 "ip.flags.df": "1"}
    if transport == "udp":
        # Good, and absent.
        want |= {"udp.dstport": "6635",
                 "udp.checksum.status": "1" if ipv6 else "3"}
    else:
        want |= {"gre.proto": "0x8847", "gre.flags_and_version": "0x0000"}
    equal(dissect(lab, [core.receive()], *want,
                  options=["-o", "udp.check_checksum:TRUE"]),
          {field: {value} for field, value in want.items()})


def test_source_port_follows_the_flow(lab):
    r = rig(lab, transport="udp")
    core = Tap(r.peer, "core0", lambda packet: packet[23] == UDP)

    def port(packet):
        r.customer.send(packet)
        return int.from_bytes(core.receive()[34:36], "big")

    ports = [port(flow(number)) for number in range(20)]
    equal([port(flow(number)) for number in range(20)], ports)
    assert len(set(ports)) > 15 and min(ports) >= 49152, ports


@cases(("udp", UDP), ("gre", GRE))
def test_only_from_the_peer(lab, protocol):
    r = rig(lab, transport={UDP: "udp", GRE: "gre"}[protocol])
    lab.cable(r.pe, "outside", r.peer, "outside")

    def packet(source, inner=frame(), to=r.pe_mac, number=LOCAL):
        mpls = label(number, True) + control_word() + inner
        return frame(ipv4(source, r.pe.id, protocol,
                          udp(50000, 6635, mpls) if protocol == UDP
                          else b"\0\0\x88\x47" + mpls), kind=IPV4, dst=to)

    r.core.send(packet("192.0.2.2"))
    r.inject(control_word() + frame())
    r.daemon.wait_drops({"wrong-source": 2})
    Tap(r.peer, "outside").send(
        packet(PEER, to=mac(r.pe.links()["outside"]["address"])))
    r.core.send(packet(PEER, number=LOCAL + 1))
    r.daemon.wait_drops({"not-core": 1, **(
        {"unknown-label": 1} if protocol == UDP else {})}, name=None)
    r.core.send(packet(PEER, frame(99)))
    equal(r.customer.receive(), frame(99))


def test_gre_tunnels_of_the_host_still_work(lab):
    net = start(lab, "gre", False)
    for number, (pe, far) in enumerate([(net.pe1, net.pe2),
                                        (net.pe2, net.pe1)]):
        pe.ip(f"link add own up type gre local {pe.id} remote {far.id}",
              f"addr add 198.51.100.{201 + number}/30 dev own")
    net.pe1.ping("198.51.100.202")
    net.ce1.ping(net.ce2.address)


@cases(*KINDS[:3])
def test_small_core(lab, transport, ipv6):
    net = start(lab, transport, ipv6, mtu=1500)
    needed = 1522 + (40 if ipv6 else 20) + (8 if transport == "udp" else 4)
    contains(net.d1.pw()["warning"], f"needs {needed}")
    sender, fits = Tap(net.ce1, "eth0"), frame(3000 - needed)
    receiver = Tap(net.ce2, "eth0", lambda packet: len(packet) > 1000)
    sender.send(fits + b"x")
    sender.send(fits)
    equal(receiver.receive(), fits)
    equal(net.d1.drops().get("core-mtu"), 1)


@cases(*KINDS[:3])
def test_fragment(lab, transport, ipv6):
    net = start(lab, transport, ipv6, mtu=1500, fragment=True)
    equal(net.d1.pw()["warning"], None)
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 18)


def test_path_mtu_is_learnt(lab):
    net = start(lab, "udp", False)
    net.p[0].ip("link set core1 mtu 1400")
    sender = Tap(net.ce1, "eth0")

    def warned():
        sender.send(frame(1500))
        return net.d1.pw()["warning"]

    contains(wait(warned, "a warning"), "an MTU of 1400")


def test_wireguard_hides_the_frames(lab):
    net = examples.build(lab, "wireguard")
    core = Tap(net.p[0], "core0", lambda packet: b"in the clear" in packet)
    examples.start(net, "wireguard")

    receiver = net.ce[1].socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.bind(("", 9))
    net.ce[0].socket(socket.AF_INET, socket.SOCK_DGRAM).sendto(
        b"in the clear", (net.ce[1].address, 9))
    equal((receiver.recv(99), core.drain()), (b"in the clear", []))


ktap.main(globals())
