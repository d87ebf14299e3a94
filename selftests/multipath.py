#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Flows use all next hops of a route, by their weights, in each form of route.

    ce1 -- pe1 -- pe2 -- ce2

The next hops are all on one link, and each is known by its MAC address.
"""

import collections

from lib import edges, ktap
from lib.daemon import two_sites
from lib.ktap import cases, equal
from lib.packets import Tap, flow

FLOWS = 640


def gateway(number, ipv6):
    return f"2001:db8:1::1:{number}" if ipv6 else f"198.51.100.{100 + number}"


def next_hops(weights, ipv6):
    return " ".join(
        f"nexthop via {gateway(number, ipv6)} dev core0 weight {weight}"
        for number, weight in enumerate(weights))


def plain(pe, peer, weights, ipv6):
    pe.ip(f"route replace {peer} {next_hops(weights, ipv6)}")


def group(pe, peer, weights, ipv6, kind=""):
    members = "/".join(f"{n + 1},{weight}" for n, weight in enumerate(weights))
    other = "2001:db8::9" if ipv6 else "192.0.2.9"
    pe.ip(*(f"nexthop add id {n + 1} via {gateway(n, ipv6)} dev core0"
            for n in range(len(weights))),
          f"nexthop add id 99 group {members} {kind}",
          f"route del {peer}", f"route add {peer} nhid 99")
    # Routes that share a next hop share its cached dst, which names the first.
    for number in range(2):
        pe.ip(f"route add {other}{number} nhid {number + 1}",
              f"route get {other}{number}")


def resilient_group(pe, peer, weights, ipv6):
    group(pe, peer, weights, ipv6, "type resilient buckets 64")


def behind_a_rule(pe, peer, weights, ipv6):
    pe.ip(f"route add {peer} table 7 {next_hops(weights, ipv6)}")
    pe.run("ip", "-6" if ipv6 else "-4", "rule", "add", "from",
           pe.id6 if ipv6 else pe.id, "lookup", "7")


def shares(lab, transport, make_route, weights):
    """How many flows each next hop gets."""
    ipv6 = "6" in transport
    net = two_sites(lab, core_ipv6=ipv6, mtu=1700)
    net.pe1.ip("route add 198.51.100.0/24 dev core0", *(
        f"neigh add {gateway(number, ipv6)} dev core0"
        f" lladdr 00:00:5e:00:53:{0x80 + number:x}"
        for number in range(len(weights))))
    make_route(net.pe1, net.pe2.id6 if ipv6 else net.pe2.id, weights, ipv6)
    edges.connect(net.pe1, net.pe2, transport)
    edges.add_service(net.pe1, 1, "pw")

    sender = Tap(net.ce1, "eth0")
    core = Tap(net.pe2, "core0", lambda packet: packet[:5] == b"\0\0\x5e\0\x53")
    for number in range(FLOWS):
        sender.send(flow(number))
    counts = collections.Counter(
        packet[5] - 0x80 for packet in core.receive_many(FLOWS))
    return [counts[number] for number in range(len(weights))]


@cases(("mpls", "mpls", plain), ("udp6", "udp6", plain),
       ("group", "gre", group))
def test_all_of_32(lab, transport, make_route):
    equal(shares(lab, transport, make_route, [1] * 32).count(0), 0)


@cases(*((f"{make_route.__name__}_{transport}", transport, make_route)
         for make_route in (plain, group, resilient_group, behind_a_rule)
         for transport in ("udp", "udp6")))
def test_weights(lab, transport, make_route):
    """128 flows are expected. 70 and 190 are over five deviations away."""
    light, _ = shares(lab, transport, make_route, [1, 4])
    assert 70 < light < 190, f"{light} of {FLOWS} flows"


ktap.main(globals())
