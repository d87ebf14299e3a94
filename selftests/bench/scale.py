# SPDX-License-Identifier: GPL-2.0
"""The daemon with the module, and very many objects."""

import socket
import struct
import time

from lib.daemon import Daemon, config, start_both, two_sites, wire
from lib.genl import NUMBERS, Module
from lib.lab import Lab, Router
from lib.lan import lan, mesh, sites
from lib.packets import IPV6, Tap, frame

from . import report
from .process import PATIENCE, cpu, peak_megabytes, until, until_idle

# Each end must hear from the other this often, in seconds.
TIMERS = {"keepalive_time": 9, "hello_holdtime": 9, "targeted_holdtime": 9}
PEERS = [f"192.0.2.{n}" for n in range(101, 114)]


def kernel_bytes() -> int:
    with open("/proc/meminfo") as file:
        return 1024 * sum(
            int(line.split()[1]) for line in file
            if line.startswith(("SUnreclaim", "Percpu", "VmallocUsed")))


def label_bytes(pe: Router) -> float:
    """Of pseudowires alone, with their labels."""
    module = Module(pe)
    pe.ip("link add many type vpls")
    module.do("tunnel_new", id=1, peer=socket.inet_aton(PEERS[0]))
    before = kernel_bytes()
    module.many("pw_new", ["id", "local_label"],
                ((n, 100 + n) for n in range(1, 100_001)), tunnel_id=1,
                ifindex=pe.ifindex("many"), remote_label=16, enabled=True)
    return (kernel_bytes() - before) / 100_000


def lans(count: int) -> list[dict[str, object]]:
    """With 12.5 pseudowires each."""
    return [lan("vpls", [
        {"address": peer, "local_label": 100_000 + 13 * n + at,
         "remote_label": 16} for at, peer in enumerate(PEERS[n % 2:])],
        name=f"s{n}", pw_id=None, attachments=None, signaling="static")
        for n in range(count)]


def timed_reload(daemon: Daemon, text: str) -> float:
    applied, start = daemon.log().count("applied"), time.monotonic()
    daemon.reload(text)
    until_idle(daemon)
    took = time.monotonic() - start
    assert daemon.log().count("applied") > applied, daemon.log()[-500:]
    return took


def changes_for_a_new_path(daemon: Daemon, route: str) -> int:
    module = Module(daemon.host)
    module.join("events")
    daemon.host.ip(f"route replace {PEERS[1]} {route}")
    until_idle(daemon)
    assert daemon.show("pw", "s0")[1]["paths"][0]["labels"] == [77]
    return sum(command in (NUMBERS["L2VPN_CMD_TUNNEL_CHANGE_NTF"],
                           NUMBERS["L2VPN_CMD_PW_CHANGE_NTF"])
               for command in module.events())


def install(count: int) -> tuple[float, float]:
    with Lab() as lab:
        net = start_both(two_sites(lab), TIMERS)
        net.pe1.enable_mpls()
        route = net.pe1.via(net.pe2)
        net.pe1.ip(f"route add 192.0.2.96/27 encap mpls 50 {route}")
        daemon, canary, pws = net.d1, wire(net.pe2), count * 25 // 2
        before = kernel_bytes()
        up = timed_reload(daemon, config(net.pe1, canary, *lans(count),
                                         **TIMERS))
        assert daemon.ask("summary", timeout=PATIENCE)["pws_up"] == pws + 1
        each = (kernel_bytes() - before) / pws
        changes = changes_for_a_new_path(daemon, f"encap mpls 77 {route}")
        down = timed_reload(daemon, config(net.pe1, canary, **TIMERS))
        assert len(net.pe1.links()) == 4
        report.row(f"{count:,} services, {pws:,} PWs", f"{up:.1f}",
                   f"{down:.1f}", f"{each:,.0f}", changes,
                   net.d2.session_losses(net.pe1))
    return up, down


def services() -> None:
    report.heading("Static VPLS, by SIGHUP", "s to install", "s to remove",
                   "B/PW, in all", "path updates", "sessions lost")
    few, many = install(800), install(8000)
    report.row("Ten times as many take", f"{many[0] / few[0]:.1f}x",
               f"{many[1] / few[1]:.1f}x")


def memory() -> None:
    report.heading("Kernel memory")
    with Lab() as lab:
        report.verdict("Each of 100,000 PWs on one device",
                       label_bytes(lab.router("pe1", 1)), 1024, " B")
        for kind in "dummy", "vpls":
            host, before = lab.host(kind), kernel_bytes()
            host.ip(*(f"link add s{n} up type {kind}" for n in range(500)))
            report.row(f"Each {kind} device",
                       f"{(kernel_bytes() - before) / 500:,.0f} B")


def announcement(number: int) -> bytes:
    """A packet to all nodes, from a host of its own."""
    source = socket.inet_pton(socket.AF_INET6, f"2001:db8:ce::1:{number:x}")
    return bytes(frame(
        struct.pack("!IHBB", 6 << 28, 6, 59, 1) + source
        + socket.inet_pton(socket.AF_INET6, "ff02::1") + bytes(6), kind=IPV6,
        dst=bytes.fromhex("333300000001"),
        src=struct.pack("!HI", 0x200, number)))


def customer_edges() -> None:
    report.heading("An IPLS", "seconds", "CPU seconds", "MB")
    with Lab() as lab:
        net = mesh(sites(lab, 2), "ipls", ce_limit=50_000, mac_limit=50_000,
                   discovery_rate=1_000_000, probe_interval=3600)
        tap, start = Tap(net.ce[0], "eth0"), time.monotonic()
        for first in range(0, 50_000, 2000):
            for number in range(first, first + 2000):
                tap.send(announcement(number))
            until(lambda: net.d[1].show("services", "acme")[0]["macs"]
                  == first + 2000, 0.1)
        for title, daemon in zip(("discovered", "signalled"), net.d):
            report.row(f"50,000 CEs, {title}",
                       f"{time.monotonic() - start:.0f}",
                       f"{cpu(daemon.process.pid):.1f}",
                       f"{peak_megabytes(daemon.process.pid):.0f}")


def main(names: list[str]) -> None:
    for part in memory, services, customer_edges:
        if part.__name__ in names or not names:
            part()
