#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Pseudowires under the operator's qdiscs.

    ce1 -- pe1 -- pe2 -- ce2
"""

import concurrent.futures
import os

from lib import edges, ktap
from lib.ktap import cases, equal
from lib.packets import Tap, bulk_tcp, frame


def four_flows(net, size):
    """Two on each of two CPUs."""
    cpus = sorted(os.sched_getaffinity(0))

    def transfer(number):
        os.sched_setaffinity(0, {cpus[number % len(cpus)]})
        bulk_tcp(net.ce1, net.ce2, net.ce2.address, size)

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        list(pool.map(transfer, range(4)))


def slow_and_fair(parent, handle):
    return (f"qdisc add dev core0 {parent} handle {handle}: tbf rate 5mbit"
            " burst 4k latency 1s",
            f"qdisc add dev core0 parent {handle}:1 fq_codel")


@cases(("fq_codel", 1, True), ("fq_codel_on_several_queues", 4, True),
       ("no_qdisc", 1, False))
def test_sequence_numbers_stay_in_order(lab, queues, shaped):
    lab.use("veth")
    lab.queues = queues
    net = edges.two_edges(lab, sequencing=True)
    # As a NIC does, pe2 receives all of MPLS on one CPU.
    net.pe2.in_sysfs("core0",
                     "for q in queues/rx-*; do echo 1 > $q/rps_cpus; done")
    if queues > 1:
        net.pe1.in_sysfs("core0", "echo 1 > queues/tx-0/xps_cpus &&"
                         " echo 2 > queues/tx-1/xps_cpus")
        net.pe1.tc("qdisc add dev core0 root handle 1: mq", *(
            line for n in range(1, queues + 1)
            for line in slow_and_fair(f"parent 1:{n}", 10 + n)))
    elif shaped:
        net.pe1.tc(*slow_and_fair("root", 10))
    four_flows(net, 1 << (18 if shaped else 20))
    equal(edges.drops(net.pe2).get("out-of-order"), None)


@cases(("core", "mpls", "core0"), ("udp_core", "udp", "core0"),
       ("gre_core", "gre", "core0"), ("circuit", "mpls", "eth1"))
def test_ingress_shaping_through_ifb(lab, transport, link):
    net = edges.two_edges(lab, transport=transport)
    for pe in net.pe1, net.pe2:
        pe.ip("link add shaping up mtu 1700 type ifb")
        pe.tc("qdisc add dev shaping root tbf rate 1gbit burst 20k limit 1m",
              f"qdisc add dev {link} ingress",
              f"filter add dev {link} ingress matchall"
              " action mirred egress redirect dev shaping")
    receiver = Tap(net.ce2, "eth0")
    Tap(net.ce1, "eth0").send(frame())
    equal(receiver.receive(), frame())
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 18)


ktap.main(globals())
