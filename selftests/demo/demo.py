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
    with Lab() as lab:
        net = examples.build(lab, name)
        is_lan = len(net.pe) > 2
        print("\n    ce1 -- pe1 -- p1 -- pe2 -- ce2"
              + "\n                   `--- pe3 -- ce3" * is_lan)
        show("pe1", f"cat Documentation/examples/{name}.yaml",
             examples.read(name))
        core = Tap(net.pe[0], "core0", outgoing=True)
        examples.start(net, name)
        for far in net.ce[1:]:
            ping = ["ping", "-c", "3", "-w", "20", far.address]
            show("ce1", " ".join(ping), net.ce[0].run(*ping).stdout)
        for what in "ldp", "pw", *["macs"] * is_lan:
            show("pe1", f"l2vpnctl show {what}",
                 net.d[0].ctl("show", what).stdout)
        write_pcap(pcap, core.drain())
    print(f"\nWhat passed between pe1 and p1 is in {pcap}.")


main(*sys.argv[1:])
