#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Bad frames, bad requests and churn. The kernel has to stay silent, and work.

They are seeded. Most of what they can find shows only under "make test-debug".
"""

import random
import threading

from lib import ktap
from lib.ktap import cases, equal
from lib.stress import KINDS, Bench, mangle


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
