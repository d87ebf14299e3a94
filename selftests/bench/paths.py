# SPDX-License-Identifier: GPL-2.0
"""The ways from one customer to the others that are compared.

    ce1 -- pe1 -- pe2 -- ce2
              `-- pe3 -- ce3 ...      for a broadcast
"""

import socket
from collections.abc import Callable

from lib.genl import NUMBERS, Module
from lib.lab import Host, Lab, Router
from lib.lan import station
from lib.packets import mac

from . import ovs

LABEL = 24000


class Net:
    def __init__(self, lab: Lab, edges: int = 2) -> None:
        self.lab = lab
        self.pe: list[Router] = [lab.router(f"pe{n + 1}", n + 1)
                                 for n in range(edges)]
        self.ce: list[Host] = [lab.customer(n + 1, pe)
                               for n, pe in enumerate(self.pe)]
        for n, far in enumerate(self.pe[1:]):
            lab.core_link(self.pe[0], f"core{n}", far, "core0")

    def peers(self, pe: Router) -> list[Router]:
        return self.pe[1:] if pe is self.pe[0] else self.pe[:1]

    def sides(self) -> list[tuple[Router, Router]]:
        return [(self.pe[0], self.pe[1]), (self.pe[1], self.pe[0])]


Path = Callable[[Net], None]


def core_mac(pe: Host) -> str:
    return str(pe.links()["core0"]["address"])


def tc_redirect(net: Net) -> None:
    for pe in net.pe:
        pe.run("tc", "-batch", "-", stdin="".join(f"""\
qdisc add dev {a} ingress
filter add dev {a} ingress matchall action mirred egress redirect dev {b}
""" for a, b in [("eth1", "core0"), ("core0", "eth1")]))


def tc_mpls(net: Net) -> None:
    for pe, far in net.sides():
        pe.run("tc", "-batch", "-", stdin=f"""\
qdisc add dev eth1 ingress
filter add dev eth1 ingress matchall action mpls mac_push label {LABEL} \
  action vlan push_eth dst_mac {core_mac(far)} src_mac {core_mac(pe)} \
  action mirred egress redirect dev core0
qdisc add dev core0 ingress
filter add dev core0 ingress protocol mpls_uc flower mpls_label {LABEL} \
  action vlan pop_eth action mpls pop protocol teb \
  action mirred egress redirect dev eth1
""")


def vxlan(net: Net) -> None:
    for pe in net.pe:
        pe.ip("link add br0 up type bridge mcast_snooping 0",
              "link add vx0 up mtu 1500 master br0 type vxlan id 1"
              " dstport 4789",
              "link set eth1 master br0")
        pe.run("bridge", "-batch", "-", stdin="".join(
            f"fdb append 00:00:00:00:00:00 dev vx0"
            f" dst {pe.neighbors[far.name][1]}\n" for far in net.peers(pe)))


def openvswitch(net: Net) -> None:
    for pe, far in net.sides():
        ovs.pseudowire(pe, LABEL, mac(core_mac(pe)), mac(core_mac(far)))


def connect(module: Module, pe: Router, far: Router, transport: str) -> int:
    """Makes a tunnel to a neighbor, and returns its ID."""
    link, address, _ = pe.neighbors[far.name]
    number = int(far.name[2:])
    module.do("core_new", ifindex=pe.ifindex(link))
    module.do("tunnel_new", id=number, peer=socket.inet_aton(address),
              transport=NUMBERS[f"L2VPN_TRANSPORT_{transport.upper()}"])
    return number


def ours(kind: str, transport: str = "mpls") -> Path:
    """The module is programmed as l2vpnd would, with its defaults."""
    def build(net: Net) -> None:
        for own, pe in enumerate(net.pe, 1):
            pe.ip(f"link add acme up type {kind}", "link set eth1 master acme")
            module, device = Module(pe), pe.ifindex("acme")
            for far in net.peers(pe):
                peer = connect(module, pe, far, transport)
                labels = {"remote_label": LABEL} if kind == "ipls" else {
                    "local_label": LABEL + peer, "remote_label": LABEL + own}
                module.do("pw_new", id=peer, ifindex=device, tunnel_id=peer,
                          enabled=True, control_word=True, **labels)
            if kind == "ipls":
                module.do("lan_set", ifindex=device, local_label=LABEL,
                          control_word=True)
                module.do("mac_set", ifindex=device, mac=station(own),
                          port=pe.ifindex("eth1"), label=LABEL + own)
                module.do("mac_set", ifindex=device, mac=station(peer),
                          pw_id=peer, label=LABEL + peer)
    return build


def crowded(net: Net) -> None:
    """A VPLS with 500,000 addresses, beside 100,000 pseudowires."""
    ours("vpls")(net)
    for own, pe in enumerate(net.pe, 1):
        module, peer = Module(pe), 3 - own
        pe.ip(*(f"link add s{n} up type vpls" for n in range(100)))
        devices = [pe.ifindex(f"s{n}") for n in range(100)]
        module.many("pw_new", ["id", "ifindex", "local_label"],
                    ((100 + n, devices[n % 100], LABEL + 100 + n)
                     for n in range(99_999)),
                    tunnel_id=peer, remote_label=LABEL, enabled=True)
        module.do("lan_set", ifindex=pe.ifindex("acme"), mac_limit=500_000,
                  ageing_time=100_000)


def beside_mpls_router(net: Net) -> None:
    ours("pw")(net)
    for pe in net.pe:
        pe.enable_mpls("core0")


def switch_labels(lab: Lab, splice: bool,
                  beside_tunnel: bool) -> tuple[Host, Host, str]:
    """A row of three. Returns its ends, and the MAC address of the middle."""
    left, middle, right = (lab.router(f"pe{n}", n) for n in (1, 2, 3))
    lab.core_link(middle, "core0", left, "eth0")
    lab.core_link(middle, "core1", right, "eth0")
    gateway = middle.neighbors["pe3"][1]
    middle.ping(gateway)
    if beside_tunnel:
        connect(Module(middle), middle, left, "mpls")
    if splice:
        module = Module(middle)
        module.do("splice_new", id=1, local_label=100, remote_label=200,
                  in_tunnel_id=connect(module, middle, left, "mpls"),
                  out_tunnel_id=connect(module, middle, right, "mpls"))
    else:
        middle.enable_mpls("core0")
        middle.run("ip", "-M", "route", "add", "100", "as", "200", "via",
                   "inet", gateway)
    return left, right, core_mac(middle)
