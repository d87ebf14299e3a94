#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""A smaller MTU further along an IP core is learnt, with no GRE driver loaded.

    ce1 -- pe1 -- p1 -- pe2 -- ce2

It runs before the tests that load ip_gre.
"""

import os

from lib import edges, ktap
from lib.ktap import cases, equal
from lib.lab import Skip, wait
from lib.packets import Tap, frame


@cases(("gre", "gre", 24), ("gre6", "gre6", 44), ("udp", "udp", 28),
       ("udp6", "udp6", 48))
def test_learnt(lab, transport, outer):
    if os.path.exists("/sys/module/gre"):
        raise Skip("a GRE driver is loaded, and would learn it for the module")
    net = edges.two_edges(lab, transport=transport, transit=1)
    net.p[0].ip("link set core1 mtu 1400")
    net.p[0].wait_running("core1")
    sender, receiver = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0")
    fits = frame(1400 - outer - 8 - 14)

    def counted():
        sender.send(fits + b"x")
        return edges.drops(net.pe1)

    equal(wait(counted, "a counted drop").keys(), {"core-mtu"})
    sender.send(fits)
    equal(receiver.receive(), fits)


ktap.main(globals())
