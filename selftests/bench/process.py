# SPDX-License-Identifier: GPL-2.0
"""What a process has used, and how to wait for it without adding to that."""

import glob
import time
from collections.abc import Callable

from lib.daemon import Daemon

PATIENCE = 1200


def cpu(pid: int) -> float:
    """In seconds, of all its threads."""
    total = 0
    for path in glob.glob(f"/proc/{pid}/task/*/schedstat"):
        with open(path) as file:
            total += int(file.read().split()[0])
    return total / 1e9


def peak_megabytes(pid: int) -> float:
    with open(f"/proc/{pid}/status") as file:
        return next(int(line.split()[1]) for line in file
                    if line.startswith("VmHWM")) * 1024 / 1e6


def until(condition: Callable[[], object], pause: float = 0.5) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the benchmark did not finish")
        time.sleep(pause)


def pw_labels(daemon: Daemon) -> int:
    """How many its peers have given it."""
    return sum(neighbor["pw_labels"]
               for neighbor in daemon.show("ldp")["neighbors"])


def until_idle(*daemons: Daemon) -> None:
    used = [-1.0]

    def idle() -> bool:
        used.append(sum(cpu(daemon.process.pid) for daemon in daemons))
        return used[-1] - used[-2] < 0.02

    until(idle)
