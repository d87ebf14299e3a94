# SPDX-License-Identifier: GPL-2.0
"""The daemon alone, with --no-kernel."""

import collections
import json
import os
import socket
import struct
import subprocess
import time

from lib.daemon import L2VPNCTL, Daemon, config, wire
from lib.frr import Frr, ldpd
from lib.lab import Lab, Router
from lib.packets import IPV4, Tap, kind_of

from . import report
from .process import (PATIENCE, cpu, peak_megabytes, pw_labels, until,
                      until_idle)

MESSAGES = {0x0001: "Notification", 0x0400: "Mapping", 0x0401: "Request",
            0x0402: "Withdraw", 0x0403: "Release"}


def wires(near: Router, far: Router, count: int, first_mtu: int = 1500) -> str:
    return str(config(near, *(
        wire(far, name=f"s{n}", pw_id=n, attachments=None,
             mtu=first_mtu if n == 1 else None) for n in range(1, count + 1))))


def two_routers(lab: Lab) -> list[Router]:
    routers = [lab.router("pe1", 1), lab.router("pe2", 2)]
    lab.chain(*routers)
    return routers


class Metered(Daemon):
    """Its CPU time is its own, from its first instruction to its last label.

    A new process is a copy of this script until it runs something else, and
    a question about all services makes the daemon fork. Neither is counted.
    """

    def __init__(self, near: Router, text: str) -> None:
        self.before = near.lab.file(f"{near.name}.before")
        super().__init__(near, text, "--no-kernel", wrapper=[
            "sh", "-c", 'cat /proc/$$/schedstat > "$0"; exec "$@"',
            self.before])

    def _answers(self) -> bool:
        try:
            return bool(self.pw("s1"))
        except (OSError, ValueError):
            return False

    def cpu(self) -> float:
        with open(self.before) as file:
            return cpu(self.process.pid) - int(file.read().split()[0]) / 1e9


def signal_wires(lab: Lab, count: int) -> tuple[list[Metered], float, float]:
    """Returns the daemons, and the CPU and the memory of the costlier."""
    a, b = two_routers(lab)
    both = [Metered(near, wires(near, far, count))
            for near, far in ((a, b), (b, a))]
    until(lambda: all(daemon.pw(f"s{count}")["remote_label"]
                      for daemon in both))
    until_idle(*both)
    seconds = max(daemon.cpu() for daemon in both)
    assert all(pw_labels(daemon) == count for daemon in both)
    return (both, seconds,
            max(peak_megabytes(daemon.process.pid) for daemon in both))


def costs_of_wires(*counts: int) -> list[tuple[float, float]]:
    """The least CPU and the most memory of five rounds. The sizes take turns,
    for a shared machine has slow spells that outlast several runs.
    """
    runs: dict[int, list[tuple[float, float]]] = {n: [] for n in counts}
    for count in counts * 5:
        with Lab() as lab:
            runs[count].append(signal_wires(lab, count)[1:])
    costs = [(min(run[0] for run in runs[count]),
              max(run[1] for run in runs[count])) for count in counts]
    for count, (seconds, megabytes) in zip(counts, costs):
        report.row(f"{count:,} PWs", f"{seconds:.3f}", f"{megabytes:.0f}")
    return costs


def processes_in(router: Router) -> list[int]:
    namespace = os.fstat(router.fd).st_ino
    found = []
    for pid in filter(str.isdigit, os.listdir("/proc")):
        try:
            if os.stat(f"/proc/{pid}/ns/net").st_ino == namespace:
                found.append(int(pid))
        except OSError:
            pass
    return found


def cost_of_frr(count: int, by_vtysh: bool) -> float:
    """The time of vtysh itself is not counted."""
    with Lab() as lab:
        a, b = two_routers(lab)
        texts = {near: ldpd(near) + "".join(
            f"l2vpn s{n} type vpls\nmember pseudowire p{n}\n"
            f"neighbor lsr-id {far.id}\npw-id {n}\nexit\nexit\n"
            for n in range(1, count + 1)) for near, far in ((a, b), (b, a))}
        both = [Frr(near, ldpd="" if by_vtysh else text)
                for near, text in texts.items()]
        loaders = [frr.boot(texts[frr.router]) for frr in both if by_vtysh]
        assert not any(loader.wait(PATIENCE) for loader in loaders)
        until(lambda: all(count == sum(
            isinstance(binding["remoteLabel"], int)
            for binding in frr.show("l2vpn atom binding").values())
            for frr in both), 3)
        seconds, megabytes = (max(sum(map(measure, processes_in(router)))
                                  for router in (a, b))
                              for measure in (cpu, peak_megabytes))
    report.row(f"{count:,} PWs, FRR " + (
        "as its service starts it" if by_vtysh else "with its own ldpd.conf"),
        f"{seconds:.3f}", f"{megabytes:.0f}")
    return seconds


def pseudowires() -> None:
    report.heading("Two daemons: the costlier one", "CPU seconds", "MB")
    by_vtysh, by_file = cost_of_frr(1000, True), cost_of_frr(1000, False)
    few, many, most = costs_of_wires(1000, 10_000, 100_000)
    report.verdict("CPU at 1,000 / FRR's as a service", few[0] / by_vtysh, 0.01)
    report.verdict("CPU at 1,000 / FRR's with ldpd.conf", few[0] / by_file,
                   0.01)
    report.verdict("CPU at 100,000 / at 10,000", most[0] / many[0], 12)
    report.verdict("Memory at 100,000", most[1], 200, " MB")


def messages(packets: list[bytes]) -> str:
    """Of LDP. Each of these few PDUs is whole in its segment."""
    counts: collections.Counter[str] = collections.Counter()
    for packet in packets:
        stream = packet[34 + (packet[46] >> 4) * 4:]
        while stream:
            end = 4 + struct.unpack_from("!H", stream, 2)[0]
            body, stream = stream[10:end], stream[end:]
            while body:
                kind, length = struct.unpack_from("!HH", body)
                counts.update([MESSAGES[kind]] if kind in MESSAGES else [])
                body = body[4 + length:]
    return ", ".join(f"{count} {name}" for name, count in counts.items())


def change() -> None:
    report.heading("Among 100,000 PWs")
    with Lab() as lab:
        both, *_ = signal_wires(lab, 100_000)
        near, far = (daemon.host for daemon in both)
        tap = Tap(near, "core0", lambda packet: kind_of(packet) == IPV4
                  and packet[23] == socket.IPPROTO_TCP, outgoing=True)
        text = wires(near, far, 100_000, first_mtu=9000)
        start = time.monotonic()
        both[0].apply(text)
        report.row("Applying a new MTU for one, seconds",
                   f"{time.monotonic() - start:.2f}")
        both[1].wait_pw("s1", remote_mtu=9000)
        until_idle(*both)
        report.row("What the two ends sent for that", messages(tap.drain()))

        start, pauses = time.monotonic(), []
        show = near.start(L2VPNCTL, "-s", both[0].socket, "show", "pw",
                          stdout=subprocess.DEVNULL)
        while show.poll() is None:
            asked = time.monotonic()
            both[0].pw("s1")
            pauses.append(time.monotonic() - asked)
            time.sleep(0.005)
        assert not show.returncode
        report.row("'show pw' of all, seconds",
                   f"{time.monotonic() - start:.1f}")
        report.row("Longest wait for the daemon meanwhile, ms",
                   f"{1000 * max(pauses):.0f}")


def star(lab: Lab, count: int) -> tuple[Router, list[Router]]:
    """A hub, and edges that each have a link to it."""
    hub = lab.router("hub", 254)
    edges = [lab.router(f"pe{n}", n) for n in range(1, count + 1)]
    for edge in edges:
        lab.cable(hub, edge.name, edge, "core0",
                  a_setup=[f"route add {edge.id} dev {edge.name}"],
                  b_setup=[f"route add {hub.id} dev core0"])
    return hub, edges


def peers() -> None:
    report.heading("One LDP speaker", "seconds", "CPU seconds", "MB")
    with Lab() as lab:
        router, edges = star(lab, 200)

        def lans(near: Router, far: list[Router]) -> str:
            return json.dumps({"router-id": near.id, "services": [
                {"name": f"s{n}", "type": "vpls", "pw-id": n,
                 "peers": [peer.id for peer in far]} for n in range(1, 101)]})

        for edge in edges:
            Daemon(edge, lans(edge, [router]), "--no-kernel")
        start = time.monotonic()
        hub = Daemon(router, lans(router, edges), "--no-kernel")
        until(lambda: pw_labels(hub) == 20_000, 0.1)
        report.row("200 peers with 100 PWs each",
                   f"{time.monotonic() - start:.1f}",
                   f"{cpu(hub.process.pid):.2f}",
                   f"{peak_megabytes(hub.process.pid):.0f}")


def reflect(constraint: bool) -> None:
    """Each edge is in 500 of 20,000 VPNs, which have five edges each."""
    with Lab() as lab:
        router, edges = star(lab, 200)
        # The clients are plain sockets, to spare 200 copies of the table.
        hub = Daemon(router, json.dumps({"router-id": router.id, "bgp": {
            "as": 65000, "hold-time": 3600, "neighbors": [
                {"address": "192.0.2.0/24", "route-reflector-client": True}]}}),
            "--no-kernel")
        clients = []
        for number, edge in enumerate(edges):
            clients.append(edge.socket())
            clients[-1].connect((router.id, 179))
            clients[-1].sendall(client_script(
                edge, range(number // 5 * 500, number // 5 * 500 + 500),
                constraint))
            clients[-1].setblocking(False)
        want = 200 * (2000 if constraint else 99_500)
        until(lambda: drain(clients) and want == sum(
            row["sent"] for row in hub.show("bgp")["neighbors"]), 0.1)
        report.row("With route target constraint" if constraint else
                   "Every route to every client",
                   f"{cpu(hub.process.pid):.1f}",
                   f"{peak_megabytes(hub.process.pid):.0f}")


def drain(clients: list[socket.socket]) -> bool:
    """Reads until a second has brought nothing."""
    quiet_since = time.monotonic()
    while time.monotonic() - quiet_since < 1:
        for client in clients:
            try:
                assert client.recv(1 << 20), "the reflector hung up"
                quiet_since = time.monotonic()
            except BlockingIOError:
                pass
    return True


def client_script(edge: Router, vpns: range, constraint: bool) -> bytes:
    def message(kind: int, body: bytes) -> bytes:
        return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body

    def update(family: str, routes: bytes, communities: bytes = b"") -> bytes:
        reach = bytes.fromhex(family) + b"\4" + own + b"\0" + routes
        attributes = (struct.pack("!HH", 0x900e, len(reach)) + reach
                      + bytes.fromhex("40010100 400200 40050400000064")
                      + (b"\xc0\x10\x10" + communities if communities else b""))
        return message(2, struct.pack("!HH", 0, len(attributes)) + attributes)

    def tag(subtype: int, vpn: int) -> bytes:
        return struct.pack("!HHI", subtype, 65000, vpn)

    own = socket.inet_aton(edge.id)
    capabilities = bytes.fromhex("0104 00190041 4104 0000fde8"
                                 + "0104 00010084" * constraint)
    return b"".join([
        message(1, struct.pack("!BHH4sBBB", 4, 65000, 3600, own,
                               2 + len(capabilities), 2, len(capabilities))
                + capabilities), message(4, b""),
        *(update("000184", struct.pack("!BI", 96, 65000) + tag(2, vpn))
          for vpn in vpns if constraint),
        *(update("001941", b"\0\x0c" + tag(0, vpn) + own,
                 tag(2, vpn) + tag(10, vpn)) for vpn in vpns)])


def reflector() -> None:
    report.heading("A reflector: 200 clients, 100,000 routes", "CPU seconds",
                   "MB")
    reflect(True)
    reflect(False)


def main(names: list[str]) -> None:
    for part in pseudowires, change, peers, reflector:
        if part.__name__ in names or not names:
            part()
