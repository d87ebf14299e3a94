#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""The way to the peer across an MPLS core.

    ce1 -- pe1 -- p1 [-- p2] -- pe2 -- ce2
"""

import json

from lib import ktap
from lib.daemon import (Daemon, config, start_both, static_wire, two_sites,
                        wait_both, wire)
from lib.ktap import cases, contains, equal
from lib.lab import wait
from lib.packets import (Tap, bulk_tcp, flow, frame, is_mpls, label, labels_of)
from lib.rig import PEER, REMOTE, Rig, rig

QUICK = {"hello_holdtime": 4, "targeted_holdtime": 4, "keepalive_time": 4}


def outlive_hold_times(net):
    wait(lambda: net.d1.wait_neighbor(net.pe2.id)["uptime"] >= 12,
         "three hold times")
    net.ce1.ping(net.ce2.address)
    equal(net.d1.session_losses(net.pe2), 0)


def stacks_at_pe2(net):
    tap = Tap(net.pe2, "core0", is_mpls)
    net.ce1.ping(net.ce2.address)
    return {tuple(labels_of(packet)[0]) for packet in tap.drain()}


def label_routes(router):
    return json.loads(router.run("ip", "-j", "-M", "route").stdout)


@cases(("implicit", False, []), ("explicit", True, [0]))
def test_null(lab, explicit, nulls):
    net = two_sites(lab, transit=2)
    cores = [Daemon(router, config(router)) for router in net.p]
    if explicit:
        # As a router does, which labels LDP's own packets too.
        net.pe2.enable_mpls()
        net.p[1].ip("route replace 192.0.2.2 encap mpls 0 "
                    + net.p[1].via(net.pe2))
    start_both(net, ldp={**QUICK, "explicit_null": explicit})
    assert (*nulls, net.d2.pw()["local_label"]) in stacks_at_pe2(net)
    transit = {row["host"]: row["label"]
               for row in cores[0].show("ldp")["transit"]}
    equal(net.d1.pw()["paths"][0]["labels"], [transit[net.pe2.id]])
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 18)
    outlive_hold_times(net)

    cores[0].stop()
    equal(label_routes(net.p[0]), [])
    net.d2.wait_pw(reason="no-path")


def test_labels_on_the_route(lab):
    net = two_sites(lab, transit=2)
    p1, p2 = net.p
    for near, far, pe, other in (p1, p2, net.pe1, net.pe2), (p2, p1, net.pe2,
                                                             net.pe1):
        near.enable_mpls("core0", "core1")
        for number, towards in (16001, far), (16002, pe):
            near.run("ip", "-M", "route", "add", str(number), *near.via(
                towards).replace("via", "via inet").split())
        pe.ip(f"route replace {other.id} encap mpls 16001/16002 {pe.via(near)}")
    start_both(net, ldp=QUICK)
    equal(net.d1.pw()["paths"][0]["labels"], [16001, 16002])
    outlive_hold_times(net)


def test_no_bare_label_to_a_transit_router(lab):
    r = Rig(lab, peer="192.0.2.2")
    contains(r.daemon.wait_pw(reason="no-path")["detail"], "no transport label")
    r.configure(unlabeled=True)
    equal(r.to_core(frame())[:4], label(REMOTE, True))


def test_route_changes_need_no_daemon(lab):
    r = rig(lab, peer="192.0.2.2", unlabeled=True, ttl=9, traffic_class=5)
    r.pe.enable_mpls()
    r.daemon.kill()
    for stack in [500], [501, 502, 503], []:
        encap = "encap mpls " + "/".join(map(str, stack)) if stack else ""
        r.pe.ip(f"route replace 192.0.2.2 {encap} via {PEER}")
        want = b"".join(label(number, number == REMOTE, 9, 5)
                        for number in [*stack, REMOTE])
        equal(r.to_core(frame())[:len(want)], want)


def test_core_interface_in_a_vrf(lab):
    r = Rig(lab, peer="192.0.2.2", unlabeled=True)
    r.pe.ip("link add red up type vrf table 10", "link set core0 master red")
    r.daemon.wait_pw(reason="no-path")
    r.pe.ip(f"route add 192.0.2.2 via {PEER} vrf red")
    r.daemon.wait_up()
    equal(r.to_core(frame())[:4], label(REMOTE, True))
    r.check_nothing_delivered()


def diamond(lab, ipv6=False):
    """Adds p2 beside p1, and routes through both."""
    net = two_sites(lab, transit=1, ipv6=ipv6)
    net.p.append(lab.router("p2", 12, ipv6))
    for pe, name in (net.pe1, "core0"), (net.pe2, "core1"):
        lab.core_link(pe, "core1", net.p[1], name)
        pe.route(net.p[1])
        net.p[1].route(pe)
    for pe, far in (net.pe1, net.pe2), (net.pe2, net.pe1):
        pe.ip(f"route replace {far.id6 if ipv6 else far.id} " + " ".join(
            f"nexthop {pe.via(router, ipv6)}" for router in net.p))
    return net


def spread(net, flows=40):
    """The flows that pass each of the two routers. All must arrive."""
    sent = [flow(number) for number in range(flows)] * 2
    taps = [Tap(router, "core0", lambda p: p[-len(sent[0]):] in sent)
            for router in net.p]
    sender, receiver = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0",
                                                 sent.__contains__)
    for packet in sent:
        sender.send(packet)
        equal(receiver.receive(), packet)
    return [{packet[-len(sent[0]):] for packet in tap.drain()} for tap in taps]


@cases(("ldp", "mpls", False), ("udp", "udp", False), ("udp6", "udp", True))
def test_ecmp(lab, transport, ipv6):
    net = diamond(lab, ipv6)
    for router in net.p if transport == "mpls" else []:
        Daemon(router, config(router))
    net.d1, net.d2 = (
        Daemon(pe, config(
            pe, wire(far.id6 if ipv6 else far, transport=transport),
            transport_addresses=[pe.id6] if ipv6 else None))
        for pe, far in [(net.pe1, net.pe2), (net.pe2, net.pe1)])
    wait_both(net)
    wait(lambda: len(net.d1.pw()["paths"]) == 2, "two paths")
    first, second = spread(net)
    assert first and second and not first & second

    net.pe1.ip("link set core0 down")
    net.pe2.ip("link set core0 down")
    wait(lambda: len(net.d1.pw()["paths"]) == 1, "one path")
    wait_both(net)
    equal(list(map(len, spread(net))), [0, 40])


def test_sequencing_keeps_to_one_path(lab):
    net = start_both(diamond(lab), transport="udp", sequencing=True)
    equal(sorted(map(len, spread(net))), [0, 40])


def test_ring(lab):
    """pe3 serves a customer of its own, and switches for the other two."""
    net = two_sites(lab)
    pe3 = lab.router("pe3", 3)
    for pe, name in (net.pe1, "core0"), (net.pe2, "core1"):
        lab.core_link(pe, "core1", pe3, name)
        pe.route(pe3)
        pe3.route(pe)
    d3 = Daemon(pe3, config(pe3, wire(net.pe1, attachments=None)))
    net.d1 = Daemon(net.pe1, config(net.pe1, wire(net.pe2), wire(
        pe3, name="third", attachments=None)))
    net.d2 = Daemon(net.pe2, config(net.pe2, wire(net.pe1)))
    wait_both(net)
    equal(net.d1.pw()["paths"][0]["labels"], [])

    net.pe1.ip("link set core0 down")
    net.pe1.route(pe3, net.pe2)
    net.pe2.route(pe3, net.pe1)
    wait_both(net)
    net.ce1.ping(net.ce2.address)
    equal(len(net.d1.pw()["paths"][0]["labels"]), 1)
    d3.wait_up()
    equal(net.d1.session_losses(net.pe2), 0)

    pe3.ip("route del 192.0.2.2")
    net.d1.wait_pw(reason="no-path")


def test_sysctls_that_cannot_be_set_are_named(lab):
    net = two_sites(lab, transit=1)
    net.p[0].run("modprobe", "mpls_router")
    middle = Daemon(net.p[0], config(net.p[0]), wrapper=[
        "unshare", "-m", "sh", "-c",
        'mount -o bind,ro /proc/sys /proc/sys && exec "$@"', "sh"])
    start_both(net, up=False)
    contains(wait(lambda: middle.show("ldp")["warnings"], "a warning")[0],
             "net/mpls/platform_labels", "Read-only")
    net.d1.wait_pw(reason="no-path")

    net.p[0].enable_mpls("core0", "core1")
    net.p[0].sysctl("mpls/platform_labels", 32768)
    wait_both(net)


def test_transit_can_be_turned_off(lab):
    net = two_sites(lab, transit=1)
    middle = Daemon(net.p[0], config(net.p[0]))
    start_both(net)
    middle.apply(config(net.p[0], transit=False))
    net.d1.wait_pw(reason="no-path")
    equal(label_routes(net.p[0]), [])


def test_core_mtu(lab):
    r = rig(lab, mtu=1500)
    warning = ("the path through core0 has an MTU of 1500, and the service's"
               " MTU of 1500 needs 1522")
    equal(r.daemon.pw()["warning"], warning)
    contains(r.daemon.log(), warning)
    equal(len(r.to_core(frame(1478))), 1500)
    r.customer.send(frame(1479))
    r.check_nothing_sent()
    equal(r.daemon.drops(), {"core-mtu": 1})

    for router in r.pe, r.peer:
        router.ip("link set core0 mtu 1522")
    r.daemon.wait_pw(warning=None)
    equal(len(r.to_core(frame(1500))), 1522)


def test_jumbo_frames(lab):
    net = two_sites(lab, mtu=9022)
    for host, name in [(net.ce1, "eth0"), (net.pe1, "eth1"), (net.pe2, "eth1"),
                       (net.ce2, "eth0")]:
        host.ip(f"link set {name} mtu 9000")
    net.d1 = Daemon(net.pe1, config(net.pe1, static_wire(
        net.pe2, 16, 17, mtu=9000, unlabeled=True)))
    net.d2 = Daemon(net.pe2, config(net.pe2, static_wire(
        net.pe1, 17, 16, mtu=9000, unlabeled=True)))
    net.ce1.ping(net.ce2.address, "-Mdo", "-s8972")


ktap.main(globals())
