#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Which labelled packets the module takes, and what the host gets to hear."""

import errno
import struct

from lib import ktap
from lib.daemon import Daemon, config, static_wire
from lib.family import family, refused
from lib.ktap import equal
from lib.lab import wait
from lib.packets import (ARP, EXPERIMENT, MAC_A, MPLS, Tap, arp, control_word,
                         frame, is_mpls, kind_of, label, mac, tag)
from lib.rig import LOCAL, PEER, REMOTE, rig

CW = control_word()
OURS = label(LOCAL, True) + CW + frame()


def test_only_on_core_interfaces(lab):
    r = rig(lab)
    lab.cable(r.pe, "other", r.peer, "other")
    r.pe.enable_mpls("other")
    Tap(r.peer, "other").send(frame(
        OURS, kind=MPLS, dst=mac(r.pe.links()["other"]["address"])))
    # Nor for another station, nor on a VLAN of the core interface.
    r.inject(CW + frame(), dst=MAC_A)
    r.inject(CW + frame(), tags=tag(5))
    r.check_nothing_delivered()
    equal(r.daemon.pw()["rx_packets"], 1)


def test_access_link_has_only_its_own_labels(lab):
    """Two customers' links with equal addresses, each with a pseudowire."""
    lab.use("veth")  # One of them is deleted.
    pe = lab.router("pe", 1)
    nl, taps = family(pe), {}
    for n in 1, 2:
        ce = lab.host(f"ce{n}")
        lab.cable(pe, f"eth{n}", ce, "eth0", 1600,
                  [f"addr add 203.0.113.1/30 dev eth{n}",
                   f"link add pw{n} up type pw"],
                  ["addr add 203.0.113.2/30 dev eth0"])
        nl.do("tunnel-new", {"id": n, "peer": "cb007102", "access": True,
                             "link": pe.ifindex(f"eth{n}")})
        nl.do("pw-new", {"id": n, "tunnel-id": n, "enabled": True,
                         "ifindex": pe.ifindex(f"pw{n}"),
                         "local-label": 100 + n, "remote-label": 200 + n})
        taps[n] = (Tap(ce, "eth0", is_mpls),
                   Tap(pe, f"pw{n}", lambda p: kind_of(p) == EXPERIMENT))
    for n, (customer, host) in taps.items():
        host.send(frame())
        equal(customer.receive()[14:], label(200 + n, True) + frame())
        for value in 103 - n, 100 + n:
            customer.send(frame(label(value, True) + frame(value), kind=MPLS,
                                dst=mac(pe.links()[f"eth{n}"]["address"])))
        equal(host.receive(), frame(100 + n))
    equal(nl.do("stats-get", {})["drops"]["wrong-source"], 2)

    link, tunnel = pe.ifindex("eth1"), {"id": 3, "peer": "cb007102"}
    refused(nl, "core-new", {"ifindex": link}, errno.EBUSY, "faces a customer")
    refused(nl, "tunnel-new", {**tunnel, "access": True}, errno.EINVAL, "link")
    refused(nl, "tunnel-set", {"id": 2, "link": link}, errno.EINVAL, "change")
    pe.ip("link del eth1", f"link add eth1 index {link} up type dummy")
    assert "path" not in nl.do("tunnel-get", {"id": 1})
    nl.do("core-new", {"ifindex": link})
    refused(nl, "tunnel-new", {**tunnel, "link": link, "access": True},
            errno.EBUSY, "core interface")


def test_labels_come_and_go_anywhere_in_the_range(lab):
    """1019 and 1020 lie in two blocks of the module's table."""
    pe, peer = lab.router("pe", 1), lab.router("peer", 2)
    lab.chain(pe, peer)
    pe.ip("link add lan up type vpls")
    nl, core = family(pe), Tap(peer, "core0", is_mpls)
    host = Tap(pe, "lan", lambda p: kind_of(p) == EXPERIMENT)
    pe_mac = mac(pe.links()["core0"]["address"])
    nl.do("core-new", {"ifindex": pe.ifindex("core0")})
    values = [16, 1019, 1020, 1021, 1048575]

    def broadcast(value):
        return frame(struct.pack("!I42x", value), dst=b"\xff" * 6)

    for _ in range(2):
        for n, value in enumerate(values, 1):
            nl.do("tunnel-new", {"id": n, "peer": f"cb00710{n}"})
            nl.do("pw-new", {"id": n, "tunnel-id": n, "enabled": True,
                             "ifindex": pe.ifindex("lan"),
                             "local-label": value, "remote-label": 200})
        for gone in range(len(values)):
            for value in 17, 2040, *values:
                core.send(frame(label(value, True) + broadcast(value),
                                kind=MPLS, dst=pe_mac))
            for value in values[gone:]:
                equal(host.receive(), broadcast(value))
            nl.do("pw-del", {"id": gone + 1})
            nl.do("tunnel-del", {"id": gone + 1})


def test_other_labels_go_to_mpls_router(lab):
    r = rig(lab)
    r.pe.enable_mpls("core0")
    r.pe.run("ip", "-M", "route", "add", "500", "as", "600", "via", "inet",
             PEER)
    r.inject(OURS, label(500, ttl=64))
    equal(r.core.receive()[14:], label(600, ttl=63) + OURS)
    r.check_nothing_delivered()


def test_explicit_null_is_stripped(lab):
    r = rig(lab)
    for nulls in label(0), label(2), label(0) + label(0):
        equal(r.to_customer(CW + frame(), nulls + label(LOCAL, True)), frame())
    r.inject(OURS, label(0, True))
    r.inject(b"", label(0))
    r.check_nothing_delivered()


def test_own_transport_label_through_loopback(lab):
    r = rig(lab)
    r.pe.enable_mpls("core0")
    r.pe.run("ip", "-M", "route", "add", "16001", "dev", "lo")
    r.daemon.apply(config(r.pe, static_wire(PEER), core=["core0", "lo"]))
    equal(r.to_customer(CW + frame(), label(16001) + label(LOCAL, True)),
          frame())


def test_vlan_and_bond_as_core(lab):
    pe, peer, ce = lab.router("pe", 1), lab.router("peer", 2), lab.host("ce")
    lab.cable(pe, "eth1", ce, "eth0")
    vlan = "link add link {} name core0 up type vlan id 7"
    lab.cable(pe, "port", peer, "port", 1600, [
        "link add bond0 mtu 1600 type bond", "link set port down",
        "link set port master bond0", "link set bond0 up",
        vlan.format("bond0"), "addr add 198.51.100.5/30 dev core0",
    ], [vlan.format("port"), f"addr add {PEER}/30 dev core0"])
    Daemon(pe, config(pe, static_wire(PEER), core=["core0"])).wait_up()

    customer, core = Tap(ce, "eth0"), Tap(peer, "core0", is_mpls)
    customer.send(frame())
    sent = core.receive()
    equal(sent[14:], label(REMOTE, True) + CW + frame())
    core.send(frame(OURS, kind=MPLS, dst=sent[6:12]))
    equal(customer.receive(), frame())


def test_host_listens_but_does_not_answer(lab):
    r = rig(lab)
    watcher = Tap(r.pe, "acme")
    question = arp(MAC_A, "203.0.113.1", "192.0.2.1")
    equal(r.to_core(question)[8:], question)
    equal(watcher.receive(), question)
    r.check_nothing_delivered()
    equal(kind_of(watcher.receive()), kind_of(frame()))
    equal(r.pe.run("ip", "neigh", "show", "dev", "acme").stdout, "")


def test_host_with_an_address_is_a_station(lab):
    r = rig(lab)
    r.pe.ip("addr add 203.0.113.9/24 dev acme")
    r.ce.ip("addr add 203.0.113.1/24 dev eth0")
    r.ce.ping("203.0.113.9")

    r.core.drain()
    r.inject(CW + arp(MAC_A, "203.0.113.1", "203.0.113.9"))
    answer = r.core.receive()[22:]
    equal((answer[:6], kind_of(answer), answer[21]), (MAC_A, ARP, 2))


def test_device_is_the_circuit(lab):
    r = rig(lab, attachments=None)
    device = Tap(r.pe, "acme")
    device.send(frame())
    equal(r.core.receive()[14:], label(REMOTE, True) + CW + frame())
    r.inject(CW + frame(tags=tag(5)))
    equal(device.receive(), frame(tags=tag(5)))

    r.pe.ip("link add br0 up type bridge mcast_snooping 0",
            "link set acme master br0", "link set eth1 master br0")
    wait(lambda: all(r.pe.links()[name]["linkinfo"]["info_slave_data"]["state"]
                     == "forwarding" for name in ("acme", "eth1")), "bridging")
    equal(r.to_core(frame())[8:], frame())
    back = frame(dst=MAC_A, src=mac("00005e005309"))
    equal(r.to_customer(CW + back), back)


ktap.main(globals())
