#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""demo.py NAME PCAP: shows an example at work, and captures its core."""

import os
import sys

sys.path.insert(0, os.path.dirname(os.path.dirname(os.path.abspath(__file__))))

from lib import examples, gvpn, models  # noqa: E402
from lib.daemon import Daemon  # noqa: E402
from lib.lab import Host, Lab  # noqa: E402
from lib.packets import Tap, write_pcap  # noqa: E402


def show(host: str, command: str, output: str) -> None:
    print(f"\n{host}# {command}\n{output}", end="", flush=True)


def ping(near: Host, far: Host) -> None:
    command = ["ping", "-c", "3", "-i", "0.2", "-w", "20", far.address]
    show(near.name, " ".join(command), near.run(*command).stdout)


def ask(daemon: Daemon, *topics: str) -> None:
    for topic in topics:
        show(daemon.host.name, f"l2vpnctl show {topic}",
             daemon.ctl("show", topic).stdout)


def run_file(lab: Lab, name: str) -> list[bytes]:
    net = examples.build(lab, name)
    is_lan = len(net.pe) > 2
    print("\n    ce1 -- pe1 -- p1 -- pe2 -- ce2"
          + "\n                   `--- pe3 -- ce3" * is_lan)
    show("pe1", f"cat Documentation/examples/{name}.yaml", examples.read(name))
    core = Tap(net.pe[0], "core0", outgoing=True)
    examples.start(net, name)
    for far in net.ce[1:]:
        ping(net.ce[0], far)
    ask(net.d[0], "ldp", "pw", *["macs"] * is_lan)
    return core.drain()


def run_model(lab: Lab, name: str) -> list[bytes]:
    net = models.build(lab, name)
    print(f"\nLinks: {net.model.links} {net.model.borders}")
    for router, text in net.files.items():
        show(router, f"cat Documentation/examples/{name}/{router}.yaml", text)
    core = models.watch(net)
    models.start(net)
    for near, far in models.pairs(net):
        ping(net.ce[near], net.ce[far])
    for router, daemon in net.d.items():
        if router == "pe1" or "splice" in net.files[router]:
            ask(daemon, *["bgp"] * ("bgp:" in net.files[router]), "pw")
    return core.drain()


def tell(daemon: Daemon, *words: str) -> None:
    show(daemon.host.name, " ".join(["l2vpnctl", *words]),
         daemon.ctl(*words).stdout)


def run_gvpn(lab: Lab, name: str) -> list[bytes]:
    net = gvpn.network(lab)
    print("\n    ce1 -- pe1 -- p1 -- pe2 -- ce2")
    for router, text in models.files(name).items():
        show(router, f"cat Documentation/examples/{name}/{router}.yaml", text)
    core = Tap(net.pe[1], "core0", outgoing=True)
    gvpn.start_example(net, name)
    edge, customer = net.d["pe1"], net.d["ce1"]
    ask(edge, "ports")
    target = net.ce[2].cpi
    if name == "gvpxc":
        target = net.ce[2].id
        for what in "neighbor", "database":
            show("ce1", f"vtysh -c 'show ip ospf {what}'",
                 net.frr[1].run("ospfd", f"show ip ospf {what}"))

    tell(customer, "circuit", "add", "acme", target, "--name", "to-ce2",
         "--bandwidth", "40M")
    gvpn.number(net.ce[1], "to-ce2")
    gvpn.number(net.ce[2], "to-ce1")
    ping(net.ce[1], net.ce[2])
    ask(edge, "circuits", "ports", "rsvp")
    ask(net.d["p1"], "rsvp")
    tell(customer, "circuit", "del", "acme", "to-ce2")
    gvpn.wait_idle(edge)
    ask(edge, "ports")
    return core.drain()


def main(name: str, pcap: str) -> None:
    with Lab() as lab:
        run = (run_gvpn if name in gvpn.EXAMPLES else
               run_model if name in models.MODELS else run_file)
        write_pcap(pcap, run(lab, name))
    print(f"\nWhat passed on the core is in {pcap}.")


main(*sys.argv[1:])
