# SPDX-License-Identifier: GPL-2.0
"""The network that Documentation/examples is written for.

    ce1 -- pe1 -- p1 -- pe2 -- ce2
                   `--- pe3 -- ce3      for a LAN

An example is the file of pe1, and the others get its mirror image. p1 has
transit.yaml, unless the example needs no MPLS core.
"""

import os
import re

from .daemon import TOP, Daemon
from .lan import sites, wait_all_up

DIRECTORY = os.path.join(TOP, "Documentation", "examples")


def names():
    return sorted(name.removesuffix(".yaml") for name in os.listdir(DIRECTORY)
                  if name.endswith(".yaml") and name != "transit.yaml")


def read(name):
    with open(os.path.join(DIRECTORY, f"{name}.yaml")) as file:
        return file.read()


def mirror(text, number):
    pairs = [("192.0.2.1", f"192.0.2.{number}"), ("saii", "taii"),
             ("2001:db8::1", f"2001:db8::{number}"),
             ("local-label", "remote-label")]
    other = {**dict(pairs), **{b: a for a, b in pairs}}
    return re.sub("|".join(map(re.escape, other)),
                  lambda match: other[match[0]], text)


def build(lab, name):
    net = sites(lab, 3 if "192.0.2.3" in read(name) else 2,
                core_ipv6=name == "ipv6")
    if name == "wireguard":
        lab.wireguard(net.pe[0], net.p[0], net.pe[1])
    return net


def start(net, name):
    text, transit = read(name), read("transit")
    if name == "ipv6":
        transit += f"ldp:\n  transport-addresses: ['{net.p[0].id6}']\n"
    if "transport: " not in text:
        Daemon(net.p[0], transit)
    net.d = [Daemon(pe, mirror(text, number) if number > 1 else text)
             for number, pe in enumerate(net.pe, 1)]
    wait_all_up(net)
