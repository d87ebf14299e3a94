#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""demo.py NAME PCAP: shows an example at work, and captures its core."""

import os
import sys

sys.path.insert(0, os.path.dirname(os.path.dirname(os.path.abspath(__file__))))

from lib import examples  # noqa: E402
from lib.lab import Lab  # noqa: E402
from lib.packets import Tap, write_pcap  # noqa: E402


def show(host: str, command: str, output: str) -> None:
    print(f"\n{host}# {command}\n{output}", end="", flush=True)


def main(name: str, pcap: str) -> None:
    print("\n    ce1 -- pe1 -- p1 -- pe2 -- ce2")
    show("pe1", f"cat Documentation/examples/{name}.yaml", examples.read(name))
    with Lab() as lab:
        net = examples.build(lab, name)
        core = Tap(net.pe1, "core0", outgoing=True)
        examples.start(net, name)
        ping = ["ping", "-c", "3", "-w", "20", net.ce2.address]
        show("ce1", " ".join(ping), net.ce1.run(*ping).stdout)
        for what in "ldp", "pw":
            show("pe1", f"l2vpnctl show {what}",
                 net.d1.ctl("show", what).stdout)
        write_pcap(pcap, core.drain())
    print(f"\nWhat passed between pe1 and p1 is in {pcap}.")


main(*sys.argv[1:])
