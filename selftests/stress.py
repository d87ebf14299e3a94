#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Bad frames, bad requests and churn. The kernel has to stay silent, and work.

They are seeded. Most of what they can find shows only under "make test-debug".
"""

import contextlib
import random
import threading

from lib import ktap
from lib.ktap import cases, equal
from lib.offload import (GSO_TCPV4, GSO_TCPV6, NEEDS_CHECKSUM, OffloadTap,
                         virtio_header)
from lib.packets import MPLS, control_word, frame, label, tag, tcp_frames
from lib.stress import KINDS, LOCAL, SPLICED, Bench, mangle


@cases(*((f"{kind}_{transport}", kind, transport) for kind, transport in KINDS))
def test_bad_frames(lab, kind, transport):
    bench = Bench(lab)
    bench.build(kind, transport)
    rng = random.Random(1)
    for packet in bench.samples():
        for size in range(len(packet) + 1):
            bench.from_customer(packet[:size])
            bench.from_core(bench.labelled(packet)[:size + 8])
    for _ in range(1000):
        packet = rng.choice(bench.samples())
        bench.from_customer(mangle(rng, packet))
        bench.from_core(mangle(rng, bench.labelled(packet)))
    bench.check_works()


def false_offloads(rng):
    """What any user can claim about a frame, through a packet socket."""
    gso_type = rng.choice([0, 0, GSO_TCPV4, GSO_TCPV4, GSO_TCPV6])
    return virtio_header(
        NEEDS_CHECKSUM, gso_type, rng.choice([1, 8, 100]) * bool(gso_type),
        rng.choice([34, 42, 56, rng.randrange(20, 90)]),
        16 if gso_type else rng.choice([0, 6, 16]))


@cases(*((kind, kind) for kind in ("pw", "ip", "vpls", "ipls")))
def test_false_offloads(lab, kind):
    bench = Bench(lab)
    bench.build(kind, "mpls")
    bench.pe.offloads("eth1", tx=False)
    customer, host, core = (OffloadTap(*end) for end in [
        (bench.ce, "eth0"), (bench.pe, "acme"), (bench.peer, "core0")])
    rng = random.Random(4)
    samples = [*bench.samples(), *tcp_frames([5, 300]),
               *tcp_frames([300], tags=tag(5) + tag(6))]
    for _ in range(300):
        packet = rng.choice(samples)
        stack = rng.choice([
            bench.labelled(packet), label(SPLICED, True) + packet,
            label(LOCAL, True) + control_word(20) + packet[:50]])
        for tap, sent in ((customer, packet), (host, packet), (core, frame(
                stack, kind=MPLS, dst=bench.pe_mac))):
            # The kernel itself refuses some.
            with contextlib.suppress(OSError):
                tap.send(sent, false_offloads(rng))
    bench.check_works()


def test_packets_that_tc_has_bent(lab):
    """They have no link header, or a longer one."""
    bench = Bench(lab)
    bench.build("vpls", "mpls")
    bench.pe.tc("qdisc add dev eth1 ingress")
    for action in ("vlan pop_eth", "mpls mac_push label 16",
                   "mpls push label 16",
                   "vlan push id 5 action vlan push id 6"):
        bench.pe.tc(f"filter add dev eth1 ingress matchall action {action}")
        for packet in bench.samples():
            bench.from_customer(packet)
        bench.pe.tc("filter del dev eth1 ingress")
    bench.check_works()


def test_bad_requests(lab):
    bench = Bench(lab)
    rng = random.Random(2)
    outcomes = set()
    for kind, transport in KINDS:
        requests = bench.build(kind, transport)
        for _ in range(500):
            command, body = rng.choice(requests)
            if not rng.randrange(3):
                command = rng.choice(bench.commands)
            outcomes.add(bench.raw.attempt(command, mangle(rng, body),
                                           dump=not rng.randrange(8)))
            bench.exchange()
        bench.clear()
    assert len(outcomes) > 5 and 0 in outcomes, outcomes
    bench.build("vpls", "udp")
    bench.check_works()


def test_churn_under_traffic(lab):
    bench = Bench(lab)
    rng = random.Random(3)
    done = threading.Event()

    def traffic():
        while not done.wait(0.001):
            bench.exchange()

    thread = threading.Thread(target=traffic)
    thread.start()
    try:
        for kind, transport in 2 * KINDS:
            requests = bench.build(kind, transport)
            for _ in range(100):
                bench.raw.attempt(*rng.choice(requests + bench.deletions))
            bench.clear()
    finally:
        done.set()
        thread.join()
    equal(bench.objects(), [])
    bench.build("pw", "mpls")
    bench.check_works()


ktap.main(globals())
