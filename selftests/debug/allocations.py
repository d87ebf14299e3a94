#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Allocations fail at random, wherever the module is on the stack.

It needs the kernel of "make test-debug", and must run alone.
"""

import contextlib
import os
import sys

sys.path[0] = os.path.dirname(sys.path[0])

from lib import ktap  # noqa: E402
from lib.daemon import start_both, two_sites, wait_both  # noqa: E402
from lib.ktap import equal  # noqa: E402
from lib.lab import Skip, wait  # noqa: E402
from lib.packets import bulk_tcp  # noqa: E402
from lib.stress import KINDS, Bench  # noqa: E402

FAILSLAB = "/sys/kernel/debug/failslab"
PLENTY = 1 << 30


def tune(**settings):
    for name, value in settings.items():
        with open(f"{FAILSLAB}/{name.replace('_', '-')}", "w") as file:
            file.write(str(value))


def any_failed():
    with open(f"{FAILSLAB}/times") as file:
        return int(file.read(), 0) < PLENTY


@contextlib.contextmanager
def failing(percent):
    if not os.path.exists(f"{FAILSLAB}/require-start"):
        raise Skip("this kernel cannot fail allocations by their stack")
    with open("/proc/modules") as file:
        words = next(line.split() for line in file if line.startswith("l2vpn "))
    tune(require_start=words[5], require_end=int(words[5], 16) + int(words[1]),
         ignore_gfp_wait=0, verbose=0, times=PLENTY, probability=percent)
    try:
        yield
    finally:
        tune(probability=0)
    assert any_failed(), "no allocation failed"


def test_requests_and_frames(lab):
    bench = Bench(lab)
    for kind, transport in 4 * KINDS:
        with failing(20):
            requests = bench.build(kind, transport, strict=False)
            for command, body in 5 * requests:
                bench.raw.attempt(command, body)
                bench.exchange()
        bench.clear()
        equal(bench.objects(), [])
    bench.build("vpls", "udp")
    bench.check_works()


def test_daemon_and_bulk_traffic(lab):
    net = two_sites(lab)
    with failing(10):
        start_both(net, up=False, type="vpls")
        net.d1.wait_neighbor(net.pe2.id)
    wait_both(net)
    # Segmenting is what allocates on the way.
    net.pe1.run("ethtool", "-K", "core0", "tx", "off", "sg", "off")
    with failing(3):
        wait(lambda: bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 19)
             or any_failed(), "an allocation to fail")


ktap.main(globals())
