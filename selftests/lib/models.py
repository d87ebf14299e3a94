# SPDX-License-Identifier: GPL-2.0
"""The networks for the directories in Documentation/examples.

Each file there is one router. Its links are core0, core1 and so on, in the
order of its model. Edge peN has customer N on eth1.
"""

import dataclasses
import os
import re
import types

from .daemon import Daemon
from .examples import DIRECTORY
from .frr import Frr
from .lab import wait
from .packets import IPV4, Tap, is_mpls, kind_of, labels_of

STAR = "pe1-p1 pe2-p1 pe3-p1"


@dataclasses.dataclass
class Model:
    links: str
    # The customers that can talk, as groups in which all can.
    groups: str
    # More customers, on eth2 of an edge.
    second: dict = dataclasses.field(default_factory=dict)
    # The links between ASes. Only its two ends have routes across one.
    borders: str = ""


MODELS = {
    "vpls-discovery": Model(STAR, "123 45", {4: "pe1", 5: "pe2"}),
    "single-sided": Model(STAR, "12"),
    "pools": Model("pe1-p1 pe2-p1", "123", {3: "pe1"}),
    "hub-and-spoke": Model(STAR, "12 13"),
    "distributed-vpls": Model("n1-n2 pe1-n1 pe2-n1 pe3-n2 pe4-n2 pe5-n1",
                              "12345"),
    "inter-provider": Model("pe1-br1 pe2-br2 pe3-br2", "123",
                            borders="br1-br2"),
    "inter-as-c": Model("pe1-asbr1 pe2-asbr2", "12", borders="asbr1-asbr2"),
    "inter-as-b": Model("pe1-asbr11 pe1-asbr12 pe2-asbr21 pe2-asbr22", "12",
                        borders="asbr11-asbr21 asbr12-asbr22"),
    "splice": Model("pe1-s1 pe2-s1", "12"),
    "bgp-vpls": Model(STAR, "123"),
    "l2tp": Model(STAR, "123"),
}


def files(name):
    texts = {}
    for entry in sorted(os.listdir(os.path.join(DIRECTORY, name))):
        with open(os.path.join(DIRECTORY, name, entry)) as file:
            texts[entry.removesuffix(".yaml")] = file.read()
    return texts


def _pairs(links):
    return [link.split("-") for link in links.split()]


def _add_routes(routers, model):
    inner = _pairs(model.links)
    inner += [pair[::-1] for pair in inner]
    for name, router in routers.items():
        first_hop = {far: far for near, far in inner if near == name}
        for _ in routers:
            for near, far in inner:
                if near in first_hop and far != name:
                    first_hop.setdefault(far, first_hop[near])
        first_hop.update((far, far) for far in router.neighbors)
        router.ip(*(f"route add {routers[far].id} {router.via(routers[hop])}"
                    for far, hop in first_hop.items()))


def by_l2tp(net):
    """Changes its files to that, and to nothing else."""
    net.files = {name: re.sub(r"(?m)^( +)type: .*$",
                              r"\g<0>\n\1signaling: l2tp", text)
                 for name, text in net.files.items()}
    return net


def build(lab, name):
    model = MODELS[name]
    net = types.SimpleNamespace(name=name, model=model, files=files(name),
                                routers={}, ce={}, d={})
    links = _pairs(model.links) + _pairs(model.borders)
    for router in sorted({router for pair in links for router in pair}):
        found = re.search(r"router-id: 192.0.2.(\d+)",
                          net.files.get(router, ""))
        number = int(found[1]) if found else 10 + int(router[-1])
        net.routers[router] = lab.router(router, number)
    for a, b in ([net.routers[name] for name in pair] for pair in links):
        lab.core_link(a, f"core{len(a.neighbors)}", b,
                      f"core{len(b.neighbors)}")
    if name != "inter-as-c":
        _add_routes(net.routers, model)

    for router in net.routers.values():
        if router.name.startswith("pe"):
            net.ce[int(router.name[2])] = lab.customer(int(router.name[2]),
                                                       router)
    for number, edge in model.second.items():
        net.ce[number] = lab.customer(number, net.routers[edge], "eth2")
    return net


def _start_labelled_routes(routers):
    """RFC 8277, by FRR. Only the edges' own addresses are announced."""
    for router in routers.values():
        links = router.neighbors
        router.enable_mpls(*(link[0] for link in links.values()))
        Frr(router, bgpd="\n".join([
            f"router bgp 6500{router.name[-1]}", f"bgp router-id {router.id}",
            "no bgp ebgp-requires-policy", "no bgp default ipv4-unicast",
            "coalesce-time 10",
            *(f"neighbor {link[1]} remote-as 6500{far[-1]}\n"
              f"neighbor {link[1]} timers connect 1"
              for far, link in links.items()),
            "address-family ipv4 unicast",
            *[f"network {router.id}/32"] * router.name.startswith("pe"),
            "address-family ipv4 labeled-unicast",
            *(f"neighbor {link[1]} activate\nneighbor {link[1]} next-hop-self"
              for link in links.values()), ""]))
    for near, far in ("pe1", "pe2"), ("pe2", "pe1"):
        wait(lambda: "mpls" in routers[near].run(
            "ip", "route", "show", routers[far].id).stdout, "a labelled route")


def pairs(net):
    """Those of the customers that can talk."""
    return sorted({(int(a), int(b)) for group in net.model.groups.split()
                   for a in group for b in group if a < b})


def wait_all_up(net):
    """Until each edge has a pseudowire for each customer that its own reach."""
    want = dict.fromkeys(net.d, 0)
    for number in (number for pair in pairs(net) for number in pair):
        want[net.model.second.get(number, f"pe{number}")] += 1
    for name, daemon in net.d.items():
        if name.startswith("pe"):
            wait(lambda: [pw["state"] for pw in daemon.show("pw")]
                 == ["up"] * want[name],
                 lambda: f"{name}:\n" + daemon.ctl("show", "pw").stdout)


def _use_pool_vlans(net):
    """Customer N has pool N, and routes to each other one by its VLAN."""
    for daemon in net.d.values():
        for pw in daemon.show("pw"):
            vlan = pw["attachment"].split(".")[1]
            net.ce[int(pw["saii"])].ip(
                f"link add v{vlan} link eth0 up type vlan id {vlan}",
                f"route add 203.0.113.{pw['taii']} dev v{vlan}"
                f" src 203.0.113.{pw['saii']}")


def start(net):
    if net.name == "inter-as-c":
        _start_labelled_routes(net.routers)
    for name in sorted(net.files, key=lambda name: name.startswith("pe")):
        net.d[name] = Daemon(net.routers[name], net.files[name])
    wait_all_up(net)
    if "type: pool" in net.files["pe1"]:
        _use_pool_vlans(net)
    return net


def is_signalling(packet):
    if is_mpls(packet):
        return labels_of(packet)[1][:1] == b"\x45"
    return kind_of(packet) == IPV4


def watch(net, *wanted):
    """A tap on the first link between ASes, or else on the first of all."""
    near, far = _pairs(net.model.borders or net.model.links)[0]
    router = net.routers[near]
    return Tap(router, router.neighbors[far][0], *wanted, outgoing=True)
