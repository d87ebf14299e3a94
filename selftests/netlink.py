#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""The generic netlink family, driven from its spec and with no daemon."""

import errno
import os
import socket

from lib import ktap
from lib.daemon import Daemon, config, static_wire
from lib.family import family, refused
from lib.ktap import contains, equal
from lib.lab import wait
from lib.lan import station
from lib.packets import (ARP, MPLS, Tap, arp, control_word, frame, is_mpls,
                         kind_of, label, mac)

PEER = socket.inet_aton("198.51.100.6")
FAR = socket.inet_aton("192.0.2.9")
NOBODY = 65534


class Bare:
    """A host with core0, the service device acme, and tunnel 1 to PEER."""

    def __init__(self, lab, kind="pw"):
        self.pe, self.peer = lab.router("pe", 1), lab.router("peer", 2)
        lab.chain(self.pe, self.peer)
        self.pe.ip(f"link add acme up type {kind}")
        self.core, self.acme = map(self.pe.ifindex, ("core0", "acme"))
        self.nl = family(self.pe)
        self.do, self.dump = self.nl.do, lambda op: self.nl.dump(op, {})
        self.do("core-new", {"ifindex": self.core})
        self.do("tunnel-new", {"id": 1, "peer": PEER})
        self.pw = {"id": 7, "ifindex": self.acme, "tunnel-id": 1,
                   "local-label": 100, "remote-label": 200, "enabled": True}

    def refused(self, op, request, error, *words):
        refused(self, op, request, error, *words)

    def carrier(self):
        return "LOWER_UP" in self.pe.links()["acme"]["flags"]


def test_life_cycle(lab):
    b = Bare(lab)
    equal(b.dump("core-get"), [{"ifindex": b.core}])
    assert not b.carrier()
    full = {**b.pw, "payload": "ethernet", "control-word": True, "ttl": 9,
            "sequencing": True, "tx-sequence": 5, "flow-label-tx": True,
            "flow-label-rx": True, "vlan-id": 0, "traffic-class": 3,
            "channel": True, "leased": True, "cookie": bytes(range(16))}
    counters = dict.fromkeys(
        ("rx-packets", "rx-bytes", "tx-packets", "tx-bytes"), 0)
    b.pe.ip("link set acme down")
    b.do("pw-new", full)
    equal(b.do("pw-get", {"id": 7}), {**full, **counters})
    b.pe.ip("link set acme up")
    assert b.carrier()

    least = {"id": 7, "tunnel-id": 1}
    b.do("pw-set", least)
    equal(b.dump("pw-get"), [{**least, **counters, "ifindex": b.acme,
                              "payload": "ethernet", "ttl": 255,
                              "traffic-class": 0}])
    assert not b.carrier()

    b.refused("tunnel-del", {"id": 1}, errno.EBUSY, "Pseudowires use")
    b.do("pw-del", {"id": 7})
    b.do("tunnel-del", {"id": 1})
    b.do("core-del", {"ifindex": b.core})
    equal([b.dump(f"{kind}-get") for kind in ("pw", "tunnel", "core")],
          [[], [], []])


def test_tunnel_reports_its_path(lab):
    b = Bare(lab)
    hop = {"ifindex": b.core, "gateway": PEER, "label": [500]}

    def state():
        tunnel = b.do("tunnel-get", {"id": 2})
        return tunnel["path-error"], tunnel.get("path")

    b.do("tunnel-new", {"id": 2, "peer": FAR})
    equal(state(), ("no-route", None))
    b.pe.ip("route add 192.0.2.9 via 198.51.100.6")
    equal(state(), ("no-label", None))
    b.do("tunnel-set", {"id": 2, "hop": [hop]})
    equal(state(), ("none", [{**hop, "mtu": 1596}]))
    b.peer.ip("link set core0 down")
    equal(state(), ("link-down", None))
    b.do("core-del", {"ifindex": b.core})
    equal(state(), ("not-core", None))


def test_long_dump(lab):
    b = Bare(lab)
    for number in range(2, 1001):
        b.do("tunnel-new", {"id": number, "peer": PEER})
    equal([tunnel["id"] for tunnel in b.dump("tunnel-get")],
          list(range(1, 1001)))


def test_notifications(lab):
    b = Bare(lab)
    listener = family(b.pe)
    listener.ntf_subscribe("events")
    b.do("pw-new", b.pw)
    b.do("pw-del", {"id": 7})
    b.do("pw-new", b.pw)
    b.do("tunnel-set", {"id": 1})
    b.pe.ip("link del acme", "link del core0")
    b.do("tunnel-del", {"id": 1})
    b.do("core-new", {"ifindex": 1})
    listener.check_ntf()
    equal([(event["name"], event["msg"].get("del-reason"))
           for event in listener.async_msg_queue],
          [("pw-change-ntf", None), ("pw-del-ntf", "request"),
           ("pw-change-ntf", None), ("tunnel-change-ntf", None),
           ("pw-del-ntf", "device-gone"), ("core-del-ntf", "device-gone"),
           ("tunnel-del-ntf", None), ("core-new-ntf", None)])


def test_bad_requests_say_why(lab):
    b = Bare(lab)
    for change, error, words in [
        ({"local-label": 15}, errno.ERANGE, "16 to 1048575"),
        ({"remote-label": 1 << 20}, errno.ERANGE, ".remote-label"),
        ({"traffic-class": 8}, errno.ERANGE, ".traffic-class"),
        ({"vlan-id": 4095}, errno.ERANGE, ".vlan-id"),
        ({"tunnel-id": 9}, errno.ENOENT, ".tunnel-id"),
        ({"ifindex": 999}, errno.ENODEV, "No such device"),
        ({"ifindex": b.core}, errno.EINVAL, "Not a service device"),
        ({"sequencing": True}, errno.EINVAL, "needs the control word"),
        ({"payload": "ip", "vlan-id": 1}, errno.EINVAL, "no VLAN tag"),
    ]:
        b.refused("pw-new", {**b.pw, **change}, error, words)
    b.refused("pw-new", {"id": 7, "ifindex": b.acme}, errno.EINVAL, "tunnel-id")
    equal(b.dump("pw-get"), [])

    b.do("pw-new", b.pw)
    b.pe.ip("link add other type pw")
    other = {**b.pw, "id": 8, "ifindex": b.pe.ifindex("other")}
    b.refused("pw-new", b.pw, errno.EEXIST, "exists")
    b.refused("pw-new", {**b.pw, "id": 8}, errno.EBUSY, "one enabled")
    b.refused("pw-set", {**b.pw, "channel": True}, errno.EINVAL, "control word")
    b.refused("channel-send", {"pw-id": 7, "data": b"\x10abc"}, errno.EINVAL,
              "no channel")
    b.refused("pw-new", other, errno.EADDRINUSE, "label is in use")
    b.do("pw-new", {**other, "local-label": 101})
    b.refused("pw-set", other, errno.EADDRINUSE, "label is in use")
    equal(b.do("pw-get", {"id": 8})["local-label"], 101)

    b.refused("tunnel-new", {"id": 2, "peer": b"12345"}, errno.EINVAL, ".peer")
    b.refused("tunnel-set", {"id": 1, "peer": FAR}, errno.EINVAL, "change")
    b.refused("tunnel-set", {"id": 1, "source": bytes(16)}, errno.EINVAL,
              "differ in family")
    b.refused("tunnel-set", {"id": 1, "hop": 33 * [
        {"ifindex": 1, "gateway": PEER, "label": 3}]}, errno.E2BIG, "Too many")
    b.refused("core-new", {"ifindex": b.acme}, errno.EBUSY, "faces a customer")


def test_bad_circuits_say_why(lab):
    b = Bare(lab)
    b.pe.ip("link add eth1 type veth peer name eth2", "link add other type pw",
            "link set eth1 master acme")
    for name, words in [("core0", "core interface"), ("lo", "Not an Ethernet"),
                        ("other", "Not an Ethernet"), ("eth2", "takes one")]:
        contains(b.pe.run("ip", "link", "set", name, "master", "acme",
                          check=False).stderr, words)


def test_changes_need_privilege(lab):
    b = Bare(lab)
    os.seteuid(NOBODY)
    try:
        for op in "pw-new", "pw-set", "pw-del", "tunnel-new", "tunnel-del":
            b.refused(op, {"id": 1}, errno.EPERM)
        b.refused("core-del", {"ifindex": b.core}, errno.EPERM)
        b.refused("lease-set", {"seconds": 0}, errno.EPERM)
        b.refused("channel-send", {"pw-id": 1}, errno.EPERM)
        equal(len(b.dump("tunnel-get")), 1)
    finally:
        os.seteuid(0)


def test_namespaces_are_apart(lab):
    first, second = Bare(lab), Bare(lab)
    first.do("pw-new", first.pw)
    equal(second.dump("pw-get"), [])
    second.do("pw-new", second.pw)


def test_sequence_skips_zero_and_counters_count(lab):
    b = Bare(lab)
    b.do("pw-new", {**b.pw, "control-word": True, "sequencing": True,
                    "tx-sequence": 65535})
    device, core = Tap(b.pe, "acme"), Tap(b.peer, "core0", is_mpls)
    for number in 65535, 1:
        device.send(frame())
        sent = core.receive()
        equal(sent[18:22], control_word(sequence=number))
    core.send(frame(label(100, True) + control_word() + frame(100), kind=MPLS,
                    dst=sent[6:12]))
    device.receive()
    pw = b.do("pw-get", {"id": 7})
    equal([pw[key] for key in ("tx-packets", "tx-bytes", "rx-packets",
                               "rx-bytes")], [2, 120, 1, 114])


def test_vpls_settings_and_entries(lab):
    b = Bare(lab, "vpls")
    key = {"ifindex": b.acme}
    settings = {**key, "flood-rate": 9, "ageing-time": 8, "mac-limit": 7}
    b.do("lan-set", settings)
    equal(b.do("lan-get", key), {**settings, "learned": 0})
    b.refused("lan-set", {**key, "proxy-arp": True}, errno.EINVAL, "this kind")

    b.do("pw-new", b.pw)
    entry = {**key, "mac": station(5), "pw-id": 7}
    for change, error, words in [
        ({"mac": b"\xff" * 6}, errno.EINVAL, "address of a station"),
        ({"pw-id": 8}, errno.ENODEV, "Not a pseudowire"),
        ({"port": b.acme}, errno.EINVAL, "not both"),
        ({"label": 16}, errno.EINVAL, "for IPLS"),
    ]:
        b.refused("mac-set", {**entry, **change}, error, words)
    b.do("mac-set", entry)
    b.do("mac-del", key)
    equal(b.nl.dump("mac-get", key), [{**entry, "static": True}])
    b.do("pw-del", {"id": 7})
    equal(b.nl.dump("mac-get", key), [])


def test_ipls_reports_and_probes(lab):
    b = Bare(lab, "ipls")
    ce = lab.customer(1, b.pe)
    b.pe.ip("link set eth1 master acme")
    place = {"ifindex": b.acme, "port": b.pe.ifindex("eth1")}
    listener = family(b.pe)
    listener.ntf_subscribe("stations")
    b.do("lan-set", {"ifindex": b.acme, "source-mac": station(9),
                     "local-label": 100})
    b.refused("mac-set", {**place, "mac": station(1), "label": 100},
              errno.EADDRINUSE, "label is in use")

    tap = Tap(ce, "eth0", lambda packet: kind_of(packet) == ARP)
    address = socket.inet_aton(ce.address)
    b.do("ce-send", {**place, "address": address})
    equal(tap.receive()[:42], arp(station(9), "0.0.0.0", ce.address)[:42])
    wait(lambda: listener.check_ntf() or listener.async_msg_queue, "a report")
    equal(listener.async_msg_queue[0]["msg"],
          {**place, "mac": station(1), "address": address,
           "evidence": "arp-reply"})


def test_splice(lab):
    b = Bare(lab)
    splice = {"id": 1, "local-label": 100, "in-tunnel-id": 1}
    onward = {**splice, "remote-label": 200, "out-tunnel-id": 1, "ttl": 9}
    b.refused("splice-new", {**splice, "remote-label": 200}, errno.EINVAL,
              "out-tunnel-id")
    b.do("splice-new", splice)
    b.refused("splice-new", splice, errno.EEXIST, "exists")
    b.refused("pw-new", b.pw, errno.EADDRINUSE, "label is in use")
    b.refused("tunnel-del", {"id": 1}, errno.EBUSY, "use")

    core = Tap(b.peer, "core0", is_mpls)
    own = mac(b.pe.links()["core0"]["address"])

    def send(stack, size=60):
        core.send(frame(stack + bytes(size), kind=MPLS, dst=own))

    def drops():
        return {name: count for name, count
                in b.do("stats-get", {})["drops"].items() if count}

    send(label(100, True))
    wait(drops, "a drop")
    b.do("splice-set", onward)
    send(label(100, True, ttl=1))
    send(label(100, True), 3)
    send(label(0) + label(100, ttl=7, tc=5) + label(777, True))
    equal(core.receive()[14:],
          label(200, ttl=6, tc=5) + label(777, True) + bytes(60))
    equal(drops(), {"pw-down": 1, "ttl-expired": 1, "truncated": 1})
    equal(b.dump("splice-get"), [{**onward, "traffic-class": 0, "packets": 1,
                                  "bytes": 64}])
    b.do("splice-del", {"id": 1})
    b.do("tunnel-del", {"id": 1})


def test_daemon_names_every_drop_as_the_spec_does(lab):
    b = Bare(lab)
    daemon = Daemon(b.pe, config(b.pe, static_wire(b.peer)))
    drops = b.do("stats-get", {"ifindex": b.acme})["drops"]
    equal(list(drops), list(b.nl.attr_sets["drop"].attrs)[1:])
    equal(list(daemon.show("services")[0]["drops"]), list(drops))


ktap.main(globals())
