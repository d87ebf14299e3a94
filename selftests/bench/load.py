# SPDX-License-Identifier: GPL-2.0
"""Traffic, and what it costs. Only what arrives is counted.

Costs are nanoseconds, which under QEMU's instruction counter are instructions.
"""

import contextlib
import os
import re
import signal
import socket
import statistics
import subprocess
import threading
import time
from collections.abc import Iterator

from lib.lab import Host

COUNTING = bool(os.environ.get("L2VPN_ICOUNT"))
PACKETS = 10_000 if COUNTING else 2_000_000
BYTES = (16 if COUNTING else 1024) << 20
ROUNDS = 5 if COUNTING else 3


def received(host: Host) -> int:
    with host, open("/proc/thread-self/net/dev") as file:
        return next(int(line.split()[2]) for line in file if "eth0:" in line)


def discard(host: Host) -> None:
    host.run("tc", "-batch", "-", stdin="qdisc add dev eth0 ingress\n"
             "filter add dev eth0 ingress matchall action drop\n")


def _pktgen(host: Host, name: str, *commands: str) -> str:
    path = f"/proc/thread-self/net/pktgen/{name}"
    with host:
        for command in commands:
            with open(path, "w") as file:
                file.write(command + "\n")
        with open(path) as file:
            return file.read()


def unshare(sender: Host, dest: str) -> None:
    """pktgen keeps a hold on what it sends, so a receiver that plays by the
    rules has to copy it. No NIC does that. This makes the copy on the way out.
    """
    sender.ip("link add gen0 up type dummy")
    sender.run("tc", "-batch", "-", stdin=f"""\
qdisc add dev gen0 clsact
filter add dev gen0 egress matchall action mirred egress mirror dev eth0
qdisc add dev eth0 clsact
filter add dev eth0 egress matchall action skbmod set dmac {dest}
""")


def generate(sender: Host, count: int, *settings: str) -> int:
    """Sends UDP in frames of 60 bytes. Returns the time that it took."""
    device = "gen0" if "gen0" in sender.links() else "eth0"
    subprocess.run(["modprobe", "pktgen"], check=True)
    _pktgen(sender, "kpktgend_0", "rem_device_all", f"add_device {device}")
    _pktgen(sender, device, f"count {count}", "pkt_size 60", "dst 203.0.113.2",
            "src_min 203.0.113.1", "src_max 203.0.113.1", "flag NO_TIMESTAMP",
            "src_mac 00:00:5e:00:53:01", "xmit_mode queue_xmit", *settings)
    _pktgen(sender, "pgctrl", "start")
    took = re.search(r"OK: (\d+)", _pktgen(sender, device))
    assert took, "pktgen failed"
    return 1000 * int(took[1])


@contextlib.contextmanager
def profiled() -> Iterator[None]:
    """With PROFILE set, prints where the time goes."""
    if not os.environ.get("PROFILE"):
        yield
        return
    perf = subprocess.Popen(["perf", "record", "-qa", "-e", "cpu-clock", "-c",
                             "100003", "-o", "/run/perf.data", "--", "sh", "-c",
                             "echo; exec cat"], stdin=subprocess.PIPE,
                            stdout=subprocess.PIPE)
    assert perf.stdout
    perf.stdout.readline()
    yield
    perf.send_signal(signal.SIGINT)
    perf.communicate()
    lines = subprocess.run(["perf", "report", "-qn", "-i", "/run/perf.data",
                            "--sort", "symbol"], text=True,
                           capture_output=True).stdout.splitlines()
    print("\n".join(line[:70].rstrip() for line in lines[:48]
                    if line and "halt" not in line))


def per_packet(sender: Host, receivers: list[Host], dest: str,
               *settings: str) -> float:
    """For each packet that reaches all the receivers."""
    for receiver in receivers:
        discard(receiver)
    if not os.environ.get("SHARED"):
        unshare(sender, dest)
    settings += (f"dst_mac {dest}",)
    generate(sender, 1000, *settings)

    def one_round() -> float:
        before = sum(map(received, receivers))
        took = generate(sender, PACKETS // len(receivers), *settings)
        return took * len(receivers) / (sum(map(received, receivers)) - before)

    # Whatever else the kernel does meanwhile can only add.
    with profiled():
        return min(one_round() for _ in range(3))


def _transfer(client: socket.socket, server: socket.socket) -> float:
    def send() -> None:
        for _ in range(BYTES // len(chunk)):
            client.sendall(chunk)

    chunk, buffer = bytes(1 << 20), bytearray(1 << 20)
    sender = threading.Thread(target=send)
    # Under the counter, idle time is skipped but is still on the clock.
    clock = time.process_time_ns if COUNTING else time.monotonic_ns
    start, left = clock(), BYTES
    sender.start()
    while left:
        left -= server.recv_into(buffer, 0, socket.MSG_WAITALL)
    sender.join()
    return (clock() - start) / BYTES


def per_byte(sender: Host, receiver: Host, address: str) -> float:
    """Of one TCP connection: the median of a few rounds."""
    listener, client = receiver.socket(), sender.socket()
    listener.bind((address, 0))
    listener.listen()
    client.connect(listener.getsockname())
    client.settimeout(None)
    with listener.accept()[0] as server:
        _transfer(client, server)
        with profiled():
            return statistics.median(_transfer(client, server)
                                     for _ in range(ROUNDS))
