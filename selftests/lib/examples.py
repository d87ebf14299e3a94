# SPDX-License-Identifier: GPL-2.0
"""The network that Documentation/examples is written for.

    ce1 -- pe1 -- p1 -- pe2 -- ce2

An example is the file of pe1, and pe2 gets its mirror image. p1 has
transit.yaml, unless the example needs no MPLS core.
"""

import os
import re

from .daemon import TOP, Daemon, two_sites, wait_both

DIRECTORY = os.path.join(TOP, "Documentation", "examples")
PAIRS = [("192.0.2.1", "192.0.2.2"), ("2001:db8::1", "2001:db8::2"),
         ("saii", "taii"), ("local-label", "remote-label")]


def names():
    return sorted(name.removesuffix(".yaml") for name in os.listdir(DIRECTORY)
                  if name != "transit.yaml")


def read(name):
    with open(os.path.join(DIRECTORY, f"{name}.yaml")) as file:
        return file.read()


def mirror(text):
    other = {**dict(PAIRS), **{b: a for a, b in PAIRS}}
    return re.sub("|".join(map(re.escape, other)),
                  lambda match: other[match[0]], text)


def build(lab, name):
    net = two_sites(lab, transit=1, ipv6=name == "ipv6")
    if name == "wireguard":
        lab.wireguard(net.pe1, net.p[0], net.pe2)
    return net


def start(net, name):
    text, transit = read(name), read("transit")
    if name == "ipv6":
        transit += f"ldp:\n  transport-addresses: ['{net.p[0].id6}']\n"
    if "transport: " not in text:
        Daemon(net.p[0], transit)
    net.d1, net.d2 = Daemon(net.pe1, text), Daemon(net.pe2, mirror(text))
    wait_both(net)
