# SPDX-License-Identifier: GPL-2.0
"""The data plane, beside the alternatives."""

import functools
from collections.abc import Callable

from lib.lab import Host, Lab
from lib.lan import station, text

from . import load, paths, report
from .paths import Net, Path, ours

UNICAST = text(station(2))
BROADCAST = "ff:ff:ff:ff:ff:ff"
OFFLOADS = "tx", "rx", "sg", "tso", "gso", "gro"


def bare_pair(lab: Lab) -> tuple[Host, Host]:
    sender = lab.host("ce1")
    receiver = lab.customer(2, sender, "eth0")
    sender.ip("addr add 203.0.113.1/24 dev eth0")
    return sender, receiver


def ready(lab: Lab, path: Path, edges: int = 2) -> Net:
    """Every table and cache has what the traffic needs."""
    net = Net(lab, edges)
    for far in net.pe[1:]:
        far.ping(far.neighbors["pe1"][1])
    path(net)
    for ce in net.ce[1:]:
        ce.ping(net.ce[0].address)
    return net


@functools.cache
def bare_packet() -> float:
    with Lab() as lab:
        sender, receiver = bare_pair(lab)
        return load.per_packet(sender, [receiver], UNICAST)


@functools.cache
def bare_byte() -> float:
    with Lab() as lab:
        return load.per_byte(*bare_pair(lab), "203.0.113.2")


def unicast(path: Path) -> float:
    with Lab() as lab:
        net = ready(lab, path)
        if path is paths.crowded:
            load.generate(net.ce[0], 499_998, f"dst_mac {UNICAST}",
                          "src_mac_count 499998", "src_mac 02:00:00:00:00:00")
        return load.per_packet(net.ce[0], net.ce[1:], UNICAST)


def broadcast(path: Path) -> float:
    with Lab() as lab:
        net = ready(lab, path, 17)
        return load.per_packet(net.ce[0], net.ce[1:], BROADCAST)


def bulk(path: Path, offloads: bool) -> float:
    with Lab() as lab:
        net = ready(lab, path)
        for pe in [] if offloads else net.pe:
            pe.run("ethtool", "-K", "core0",
                   *(word for name in OFFLOADS for word in (name, "off")))
        return load.per_byte(net.ce[0], net.ce[1], "203.0.113.2")


def swap(splice: bool, beside_tunnel: bool = False) -> float:
    with Lab() as lab:
        sender, receiver, middle = paths.switch_labels(lab, splice,
                                                       beside_tunnel)
        return load.per_packet(sender, [receiver], middle, "mpls 000640ff")


# A name for the command line, a title, and how to measure it.
Work = dict[str, tuple[str, Callable[[], float]]]

PACKETS: Work = {
    # First: once others have been at the slabs, the allocator may take its
    # slow path for each packet, which is more than the two differ.
    "router": ("mpls_router swap", lambda: swap(False)),
    "splice": ("Splice", lambda: swap(True)),
    "floor": ("tc redirect, no encapsulation",
              lambda: unicast(paths.tc_redirect)),
    "tc": ("tc mpls mac_push", lambda: unicast(paths.tc_mpls)),
    "ovs": ("Open vSwitch, MPLS", lambda: unicast(paths.openvswitch)),
    "vxlan": ("bridge + VXLAN", lambda: unicast(paths.vxlan)),
    "vpws": ("VPWS with control word", lambda: unicast(ours("pw"))),
    "vpls": ("VPLS, known unicast", lambda: unicast(ours("vpls"))),
    "ipls": ("IPLS, known unicast", lambda: unicast(ours("ipls"))),
    "udp": ("VPLS over UDP", lambda: unicast(ours("vpls", "udp"))),
    "crowded": ("VPLS among 100,000 PWs and 500,000 MACs",
                lambda: unicast(paths.crowded)),
    "vxlan-flood": ("Broadcast to 16, VXLAN", lambda: broadcast(paths.vxlan)),
    "flood": ("Broadcast to 16, VPLS", lambda: broadcast(ours("vpls"))),
    "shared-vpws": ("VPWS, where mpls_router listens too",
                    lambda: unicast(paths.beside_mpls_router)),
    "shared-router": ("mpls_router swap, where the module listens too",
                      lambda: swap(False, True)),
}

BYTES: Work = {
    "vxlan-tcp": ("Core offloads on, bridge + VXLAN",
                  lambda: bulk(paths.vxlan, True)),
    "tcp": ("Core offloads on, VPLS", lambda: bulk(ours("vpls"), True)),
    "vxlan-tcp-off": ("Core offloads off, bridge + VXLAN",
                      lambda: bulk(paths.vxlan, False)),
    "tcp-off": ("Core offloads off, VPLS", lambda: bulk(ours("vpls"), False)),
}

TARGETS = [("vpws", "tc", 0.70), ("vpls", "vxlan", 0.35),
           ("ipls", "vxlan", 0.35), ("udp", "vxlan", 0.75),
           ("tcp", "vxlan-tcp", 0.90), ("tcp-off", "vxlan-tcp-off", 0.90),
           ("flood", "vxlan-flood", 0.50), ("splice", "router", 1.0),
           ("crowded", "vpls", 1.10)]


def _measure(work: Work, names: list[str], bare: Callable[[], float],
             show: Callable[[float, float], object]) -> dict[str, float]:
    costs: dict[str, float] = {}
    for name, (title, measure) in work.items():
        if name in names or not names:
            if not costs:
                report.row("The generator and the receiver", show(bare(), 0))
            costs[name] = measure() - bare()
            report.row(title, show(costs[name], bare()))
    return costs


def main(names: list[str]) -> None:
    def packets(cost: float, bare: float) -> str:
        return f"{cost:,.0f}" if load.COUNTING else \
            f"{1e9 / (cost + bare):,.0f}"

    def octets(cost: float, bare: float) -> str:
        return f"{1000 * cost:,.0f}" if load.COUNTING else \
            f"{8e3 / (cost + bare):,.0f}"

    report.heading("Packets of 60 bytes", "instructions" if load.COUNTING
                   else "per second")
    costs = _measure(PACKETS, names, bare_packet, packets)
    report.heading("Bulk TCP", "instr./kB" if load.COUNTING else "Mbit/s")
    costs |= _measure(BYTES, names, bare_byte, octets)

    report.heading("Cost against the other, net of generator and receiver")
    for name, other, most in TARGETS:
        if name in costs and other in costs:
            report.verdict(f"{name} / {other}", costs[name] / costs[other],
                           most)
