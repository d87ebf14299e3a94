#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""VPLS.

    ce1 -- pe1 -- p1 -- pe2 -- ce2
                   `--- pe3 -- ce3
"""

import json
import socket

from lib import ktap
from lib.daemon import config, wire
from lib.family import family
from lib.ktap import cases, contains, equal
from lib.lab import wait
from lib.lan import (BROADCAST, Sites, lan, mesh, others, sites, start, station,
                     table, text, wait_place)
from lib.packets import (Stream, Tap, bulk_tcp, dissect, frame, is_mpls, tag)

A, B, C = station(101), station(102), station(103)


def hello(source, tags=b""):
    return frame(dst=BROADCAST, src=source, tags=tags)


def test_learning(lab):
    net = sites(lab)
    second = lab.customer(4, net.pe[0], "eth2")
    mesh(net, "vpls", {"attachments": ["eth1", "eth2"]})
    at = Sites(*net.ce, second)

    equal(at.copies(0, hello(A)), [0, 1, 1, 1])
    equal(at.copies(1, frame(dst=C, src=B)), [1, 0, 1, 1])
    equal(at.copies(1, frame(dst=A, src=B)), [1, 0, 0, 0])
    equal(at.copies(0, frame(dst=B, src=A)), [0, 1, 0, 0])
    equal(at.copies(0, frame(dst=A, src=C)), [0, 0, 0, 0])
    equal(at.copies(0, hello(BROADCAST)), [0, 0, 0, 0])
    equal(net.d[0].drops(), {"filtered": 1, "bad-source": 1})

    core = Tap(net.p[0], "core0", lambda packet: A + C in packet)
    equal(at.copies(3, frame(dst=A, src=C)), [1, 0, 0, 0])
    equal(core.drain(), [])

    # A moves, and one frame tells everybody.
    equal(at.copies(2, hello(A)), [1, 1, 0, 1])
    equal(at.copies(1, frame(dst=A, src=B)), [0, 0, 1, 0])
    equal(at.copies(0, frame(dst=A, src=station(1))), [0, 0, 1, 0])


def test_listing_and_clearing(lab):
    net = mesh(sites(lab, 2), "vpls",
               {"attachments": [{"port": "eth1", "macs": [text(C)]}]})
    net.ce[0].ping(net.ce[1].address)
    want = {text(station(1)): "eth1", text(station(2)): "192.0.2.2",
            text(C): "eth1"}
    equal(table(net.d[0]), want)
    equal({row["mac"]: (row.get("dst") or row["viaIf"], row["state"]) for row in
           json.loads(net.pe[0].run("bridge", "-j", "fdb", "show", "dev",
                                    "acme").stdout)},
          {mac: (place, "static" if mac == text(C) else "")
           for mac, place in want.items()})
    contains(net.d[0].ctl("show", "macs").stdout, f"{text(C)}  eth1")
    equal(net.d[0].show("macs")[0]["addresses"], [])

    for ce in net.ce:
        ce.ip("neigh flush dev eth0")
    equal(net.d[0].ctl("clear", "macs").stdout, "cleared acme\n")
    equal(table(net.d[0]), {text(C): "eth1"})


def numbered(number):
    return b"\x02\0\0\0" + number.to_bytes(2, "big")


def test_big_table_and_its_withdrawal(lab):
    lab.circuit_driver = "veth"  # Only veth passes a loss of carrier on.
    net = mesh(sites(lab, 2), "vpls")
    at = Sites(*net.ce)
    for number in range(3000):
        at.taps[0].send(hello(numbered(number)))
        at.taps[1].receive()
    want = {text(numbered(number)) for number in range(3000)}
    equal(set(table(net.d[1])), want)
    listing = net.pe[1].run("bridge", "fdb", "show").stdout.splitlines()
    equal(sorted(line[:17] for line in listing if "dev acme" in line),
          sorted(want))

    net.ce[0].ip("link set eth0 down")
    wait(lambda: not net.d[1].show("services")[0]["macs"], "an empty table")


def test_ageing_spares_what_speaks_or_is_static(lab):
    net = sites(lab)
    peers = [{"address": net.pe[1].id, "macs": [text(C)]}, net.pe[2].id]
    mesh(net, "vpls", {"peers": peers, "ageing_time": 2})
    at = Sites(*net.ce)
    at.copies(0, hello(B))
    at.copies(2, hello(C))
    equal(table(net.d[0])[text(B)], "eth1")
    with Stream(at.taps[0]):
        wait_place(net.d[0], B, None)
        places = table(net.d[0])
    equal((places[text(station(1))], places[text(C)]), ("eth1", "192.0.2.2"))
    net.d[1].ctl("clear", "macs")
    equal(at.copies(0, frame(dst=C, src=A)), [0, 1, 0])


def test_mac_limit(lab):
    net = mesh(sites(lab, 2), "vpls", {"mac_limit": 5})
    at = Sites(*net.ce)
    for number in range(20):
        equal(at.copies(0, hello(numbered(number))), [0, 1])
    equal((len(table(net.d[0])), len(table(net.d[1]))), (5, 21))
    contains(net.d[0].ctl("show", "services").stdout, "'mac-limit' is reached")


def test_flood_rate(lab):
    net = mesh(sites(lab, 2), "vpls", {"flood_rate": 5})
    at = Sites(*net.ce)
    at.copies(1, hello(B))
    for _ in range(200):
        at.taps[0].send(hello(A))
    known = frame(dst=B, src=A)
    at.taps[0].send(known)
    passed = len(list(iter(at.taps[1].receive, known)))
    equal(net.d[0].drops(), {"flood-rate": 200 - passed})
    assert 0 < passed < 200


def test_mac_withdraw(lab):
    """The port has a VLAN in each of two services, and one of those fails."""
    net = sites(lab)
    start(net, *([lan("vpls", others(net, pe), name=f"s{vlan}", pw_id=vlan,
                      attachments=[{"port": "eth1", "vlan": vlan}])
                  for vlan in (1, 2)] for pe in net.pe))
    for ce, source in (net.ce[0], A), (net.ce[1], B):
        for vlan in 1, 2:
            Tap(ce, "eth0").send(hello(source, tag(vlan)))
            wait_place(net.d[2], source, f"192.0.2.{source[5] - 100}",
                       f"s{vlan}")

    core = Tap(net.pe[2], "core0", lambda packet: not is_mpls(packet))
    net.pe[0].ip("link set eth1.1 down")
    for daemon in net.d:
        wait_place(daemon, A, None, "s1")
    equal(table(net.d[2], "s1"), {text(B): "192.0.2.2"})
    equal(table(net.d[2], "s2"), {text(A): "192.0.2.1", text(B): "192.0.2.2"})
    equal(dissect(lab, core.drain(), "ldp.msg.tlv.mac",
                  "ldp.msg.tlv.fec.pw.pwid"),
          {"ldp.msg.tlv.mac": {text(A)}, "ldp.msg.tlv.fec.pw.pwid": {"1"}})


# What pe3 has, and how pe1 names it. pe1 and pe2 are the mesh.
@cases(("switch", lambda pe: lan("vpls", [{"address": pe.id, "spoke": True}]),
        {}),
       ("wire_128", lambda pe: wire(pe, pw_id=77, control_word=False),
        {"pw_id": 77}),
       ("wire_129", lambda pe: wire(pe, pw_id=None, saii="shop", taii="hub"),
        {"saii": "hub", "taii": "shop"}))
def test_spoke(lab, access, keys):
    lab.circuit_driver = "veth"  # Only veth passes a loss of carrier on.
    net = sites(lab)
    pe1, pe2, pe3 = net.pe
    start(net, [lan("vpls", [pe2, {"address": pe3.id, "spoke": True, **keys}])],
          [lan("vpls", [pe1])], [access(pe1)])
    at = Sites(*net.ce)
    equal(at.copies(2, hello(C)), [1, 1, 0])
    equal(at.copies(1, hello(B)), [1, 0, 1])
    equal(at.copies(1, frame(dst=C, src=B)), [0, 0, 1])
    bulk_tcp(net.ce[2], net.ce[1], net.ce[1].address, 1 << 19)

    net.ce[2].ip("link set eth0 down")
    wait_place(net.d[1], C, None)


@cases(("udp", {"transport": "udp", "flow_label": True}),
       ("tagged", {"pw_type": "ethernet-tagged", "sequencing": True}))
def test_other_framing(lab, keys):
    net = mesh(sites(lab), "vpls", **keys)
    equal(Sites(*net.ce).copies(0, hello(A)), [0, 1, 1])
    bulk_tcp(net.ce[0], net.ce[2], net.ce[2].address, 1 << 19)


def test_static_labels(lab):
    net = sites(lab, 2)
    start(net, *([lan("vpls", [{"address": far.id, "local_label": 100,
                                "remote_label": 100}], signaling="static")]
                 for far in reversed(net.pe)))
    net.ce[0].ping(net.ce[1].address)


def test_host_and_bridge_are_members(lab):
    net = mesh(sites(lab), "vpls", {}, {"attachments": None})
    net.pe[0].ip("addr add 203.0.113.9/24 dev acme")
    net.pe[1].ip("link add br0 up type bridge", "link set acme master br0",
                 "link set eth1 master br0")
    for ce in net.ce:
        ce.ping("203.0.113.9")
    bulk_tcp(net.ce[1], net.ce[2], net.ce[2].address, 1 << 18)
    equal(table(net.d[1])[text(station(2))], "acme")


def test_mac_moves_while_pseudowires_are_deleted(lab):
    lab.circuit_driver = "veth"  # One is deleted.
    net = mesh(sites(lab), "vpls")
    nl = family(net.pe[0])
    with Stream(Tap(net.ce[1], "eth0")), Stream(Tap(net.ce[2], "eth0")):
        for turn in range(30):
            pws = wait(lambda: nl.dump("pw-get", {}), "a pseudowire")
            nl.do("pw-del", {"id": pws[turn % len(pws)]["id"]})
        wait(lambda: table(net.d[0]), "the address")
        net.pe[0].ip("link del eth1", "link del acme")
        wait(lambda: table(net.d[0]), "the address again")
    net.d[0].apply(config(net.pe[0], lan("vpls", [])))
    equal(net.d[0].show("services")[0]["macs"], 0)


@cases(("vpls", "vpls"), ("ipls", "ipls"))
def test_customers_with_the_same_addresses(lab, kind):
    net = sites(lab, 2)
    twins = [lab.customer(n + 1, pe, "eth2") for n, pe in enumerate(net.pe)]
    start(net, *([lan(kind, others(net, pe)),
                  lan(kind, others(net, pe), name="twin", pw_id=11,
                      attachments=["eth2"])] for pe in net.pe))
    customers = {b"first": net.ce, b"second": twins}
    taps = {word: [Tap(ce, "eth0") for ce in pair]
            for word, pair in customers.items()}
    for word, (near, far) in customers.items():
        receiver = far.socket(socket.AF_INET, socket.SOCK_DGRAM)
        receiver.bind(("", 9))
        sender = near.socket(socket.AF_INET, socket.SOCK_DGRAM)
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        for to in far.address, "203.0.113.255":
            sender.sendto(word, (to, 9))
            equal(receiver.recv(99), word)
    for word, other in (b"first", b"second"), (b"second", b"first"):
        seen = b"".join(sum((tap.drain() for tap in taps[word]), []))
        equal((seen.count(word), seen.count(other)), (2, 0))


ktap.main(globals())
