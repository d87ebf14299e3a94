# SPDX-License-Identifier: GPL-2.0
"""Three sites round one core router, for the multipoint services.

    ce1 -- pe1 -- p1 -- pe2 -- ce2
                   `--- pe3 -- ce3
"""

import contextlib
import types

from .daemon import Daemon, config
from .lab import wait
from .packets import EXPERIMENT, Tap, frame, kind_of

BROADCAST = b"\xff" * 6


def station(number):
    return bytes([0, 0, 0x5e, 0, 0x53, number])


def text(mac):
    return mac.hex(":")


def sites(lab, count=3, ipv6=False, core_ipv6=False):
    """With no daemon yet. Customer N has the MAC address station(N)."""
    net = types.SimpleNamespace(
        p=[lab.router("p1", 11, core_ipv6)], d=[], ce=[],
        pe=[lab.router(f"pe{n}", n, core_ipv6) for n in range(1, count + 1)])
    for at, pe in enumerate(net.pe):
        lab.core_link(pe, "core0", net.p[0], f"core{at}")
        pe.route(net.p[0], *(other for other in net.pe + net.p
                             if other is not pe))
        net.p[0].route(pe)
        net.ce.append(lab.customer(at + 1, pe, ipv6=ipv6))
    return net


def lan(kind, peers, /, **keys):
    return {"name": "acme", "type": kind, "attachments": ["eth1"], "pw_id": 10,
            "peers": [getattr(peer, "id", peer) for peer in peers], **keys}


def others(net, pe):
    return [other for other in net.pe if other is not pe]


def start(net, *services, **ldp):
    """Each edge gets its list of services. Waits until all are up."""
    assert len(services) == len(net.pe)
    Daemon(net.p[0], config(net.p[0]))
    net.d = [Daemon(pe, config(pe, *own, **ldp))
             for pe, own in zip(net.pe, services)]
    wait_all_up(net)
    return net


def wait_all_up(net):
    for daemon in net.d:
        wait(lambda: all(pw["state"] == "up" for pw in daemon.show("pw")),
             lambda: daemon.ctl("show", "pw").stdout)


def mesh(net, kind, *own, **keys):
    """A full mesh. own has more keys for the first edges."""
    return start(net, *(
        [lan(kind, others(net, pe), **{**keys, **more})]
        for pe, more in zip(net.pe, [*own, *[{}] * len(net.pe)])))


def dual_homed(lab, kind, **keys):
    """pe1 has a primary pseudowire to pe2, and a standby to pe3."""
    net = sites(lab)
    Daemon(net.p[0], config(net.p[0]))
    spoke = {"spoke": True} if kind == "vpls" else {}
    ends = [{"address": pe.id, **spoke} for pe in net.pe]
    peers = [[ends[1], {**ends[2], "standby": True}], [ends[0]], [ends[0]]]
    net.d = [Daemon(pe, config(pe, lan(kind, own, revert_delay=1, **keys)))
             for pe, own in zip(net.pe, peers)]
    return net


def table(daemon, name="acme"):
    """Where each MAC address is: at a peer, or on an attachment."""
    return {row["mac"]: row["peer"] or row["attachment"]
            for row in daemon.show("macs", name)}


def wait_place(daemon, mac, place, name="acme"):
    wait(lambda: table(daemon, name).get(text(mac)) == place,
         lambda: f"{text(mac)} at {place} in {daemon.show('macs', name)}")


def black_hole(host, interface, protocol="all", ways=("ingress",)):
    """Drops what passes there, until what it returns is closed."""
    host.run("tc", "-batch", "-", stdin=f"qdisc add dev {interface} clsact\n"
             + "".join(f"filter add dev {interface} {way} protocol {protocol}"
                       " matchall action drop\n" for way in ways))
    undo = contextlib.ExitStack()
    undo.callback(host.run, "tc", "qdisc", "del", "dev", interface, "clsact")
    return undo


class Sites:
    """Raw sockets at customers, to see exactly who gets a frame."""

    def __init__(self, *ends, kind=EXPERIMENT):
        self.taps = [Tap(*(end if isinstance(end, tuple) else (end, "eth0")),
                         lambda packet: kind_of(packet) == kind)
                     for end in ends]
        self.kind = kind

    def marker(self, at):
        return frame(b"marker".ljust(46), kind=self.kind, dst=BROADCAST,
                     src=station(200 + at))

    def copies(self, at, packet):
        """How many each site gets, before a broadcast that follows it."""
        marker = self.marker(at)
        self.taps[at].send(packet)
        self.taps[at].send(marker)
        counts = []
        for tap in self.taps[:at] + self.taps[at + 1:]:
            counts.append(list(iter(tap.receive, marker)).count(packet))
        counts.insert(at, self.taps[at].drain().count(packet))
        return counts
