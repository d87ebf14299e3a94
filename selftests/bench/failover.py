# SPDX-License-Identifier: GPL-2.0
"""Packets lost when a pseudowire gives way to its standby.

    ce1 -- pe1 -- p1 -- pe2 -- ce2      the primary
                   `--- pe3 -- ce3      the standby

One is sent each millisecond, and counts if it reaches either customer.
"""

import contextlib
import statistics
import threading
from collections.abc import Callable, Iterator
from types import SimpleNamespace

from lib.lab import Lab
from lib.lan import black_hole, dual_homed

from . import load, report
from .process import until

PACKETS, ROUNDS = 2000, 5
BFD: dict[str, object] = {"bfd": True, "bfd_interval": 20}

Fault = Callable[[SimpleNamespace], contextlib.AbstractContextManager[object]]


@contextlib.contextmanager
def far_circuit(net: SimpleNamespace) -> Iterator[None]:
    net.pe[1].ip("link set eth1 down")
    yield
    net.pe[1].ip("link set eth1 up")


@contextlib.contextmanager
def route(net: SimpleNamespace) -> Iterator[None]:
    net.pe[0].ip(f"route del {net.pe[1].id}")
    yield
    net.pe[0].route(net.p[0], net.pe[1])


@contextlib.contextmanager
def killed(net: SimpleNamespace) -> Iterator[None]:
    net.d[0].kill()
    net.d[0].start()
    yield


def silence(net: SimpleNamespace) -> contextlib.AbstractContextManager[object]:
    """Both ways at once, or the time between the two would count as lost."""
    return black_hole(net.p[0], "core1", "mpls_uc", ("egress", "ingress"))


def lost(net: SimpleNamespace, fault: Fault) -> int:
    def arrived() -> int:
        return sum(map(load.received, net.ce[1:]))

    until(lambda: [(pw["state"], pw["stale"]) for pw in net.d[0].show("pw")]
          == [("up", False), ("standby", False)])
    start = arrived()
    sender = threading.Thread(target=load.generate, args=(
        net.ce[0], PACKETS, "delay 1000000", "dst_mac 00:00:5e:00:53:ff"))
    sender.start()
    until(lambda: arrived() > start, 0.05)
    with fault(net):
        assert sender.is_alive(), "the traffic ended before the fault"
        sender.join()
        return PACKETS - (arrived() - start)


CASES: dict[str, tuple[str, str, Fault, dict[str, object]]] = {
    "circuit": ("Wire: the far circuit fails", "vpws", far_circuit, {}),
    "route": ("Wire: the route to the primary goes", "vpws", route, {}),
    "bfd": ("Wire: silence, with BFD at 3 x 20 ms", "vpws", silence, BFD),
    "spoke": ("Spoke: silence, with BFD at 3 x 20 ms", "vpls", silence, BFD),
    "restart": ("Wire: the daemon is killed and started", "vpws", killed, {}),
}


def main(names: list[str]) -> None:
    report.heading("Packets lost, at 1,000 a second", "median", "most")
    for name, (title, kind, fault, keys) in CASES.items():
        if name in names or not names:
            with Lab() as lab:
                net = dual_homed(lab, kind, **keys)
                runs = [lost(net, fault) for _ in range(ROUNDS)]
            report.row(title, statistics.median(runs), max(runs))
