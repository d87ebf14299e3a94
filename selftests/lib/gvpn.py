# SPDX-License-Identifier: GPL-2.0
"""Generalized VPNs, whose customers run l2vpnd too.

    ce1 -- pe1 -- p1 -- pe2 -- ce2

The link of site N is 203.0.113.4N/30 and 2001:db8:cN::/64, on which the edge
is the first host and the customer the second. At the edge it is in a VRF.
Customer N is 203.0.113.10N, and on a circuit 203.0.113.13N.
"""

import ipaddress
import json
import types

from . import models
from .daemon import Daemon, config, dashed
from .frr import Frr
from .lab import wait

EXAMPLES = "gvpw", "gvpxc"
NODE = "203.0.113.200"


def attach(ce, site, pe, port="eth1", vrf="vrf1"):
    """Cables the customer's eth0 to a port, with the addresses of a site."""
    ends = [[f"addr add 203.0.113.{4 * site + end}/30 dev {name}",
             *[f"addr add 2001:db8:c{site}::{end}/64 dev {name}"] * ce.ipv6]
            for end, name in ((1, port), (2, "eth0"))]
    if vrf not in pe.links():
        pe.ip(f"link add {vrf} up type vrf table 10{vrf[-1]}")
    ce.lab.cable(pe, port, ce, "eth0", 1600,
                 [f"link set {port} master {vrf}", *ends[0]], ends[1])
    ce.vpn_ppi, ce.cpi = (f"203.0.113.{4 * site + end}" for end in (1, 2))
    return ce


def customer(lab, number, ipv6=False):
    ce = lab.host(f"ce{number}", ipv6)
    ce.id, ce.address = f"203.0.113.{100 + number}", f"203.0.113.{130 + number}"
    ce.ip("link set lo up")
    return ce


def network(lab, ipv6=False):
    pe = {n: lab.router(f"pe{n}", n, ipv6) for n in (1, 2)}
    middle = lab.router("p1", 11, ipv6)
    lab.chain(pe[1], middle, pe[2])
    return types.SimpleNamespace(pe=pe, p=middle, d={}, frr={}, ce={
        n: attach(customer(lab, n, ipv6), n, pe[n]) for n in (1, 2)})


def port(ce, name="eth1", **keys):
    return {"port": name, "cpi": ce.cpi, "vpn_ppi": ce.vpn_ppi, **keys}


def service(*ports, **keys):
    return {"name": "acme", "type": "gvpw", "vpn_id": "65000:100",
            "ports": ports, **keys}


def edge(pe, *services, top=None):
    """One that has IPv6 uses nothing else in the core."""
    return config(pe, *services, enabled=False, top=top,
                  transport_addresses=[pe.id6] * pe.ipv6, bgp={
                      "as": 65000,
                      "neighbors": "2001:db8::11" if pe.ipv6 else "192.0.2.11"})


def hub(router):
    clients = "2001:db8::/64" if router.ipv6 else "192.0.2.0/24"
    return config(router, enabled=False, top={"rsvp": True},
                  transport_addresses=[router.id6] * router.ipv6,
                  bgp={"as": 65000, "neighbors": [
                      {"address": clients, "route_reflector_client": True}]})


def at_customer(ce, port_keys=None, top=None, **keys):
    return json.dumps(dashed({
        "router_id": ce.id, "ldp": {"enabled": False}, "bgp": {"as": 64500},
        "services": service(port(ce, "eth0", **port_keys or {}), role="ce",
                            vpn_id=None, **keys), **(top or {})}))


def start(net, **texts):
    """A daemon for each host that is named, and for p1 if it has none."""
    hosts = {host.name: host
             for host in (net.p, *net.pe.values(), *net.ce.values())}
    if "p1" not in net.d:
        texts = {"p1": hub(net.p), **texts}
    for name, text in texts.items():
        net.d[name] = Daemon(hosts[name], text)


def wait_ports(daemon, count, name="acme"):
    """Until so many ports are up in its table."""
    wait(lambda: [row["state"] for row in daemon.show("ports", name)
                  if row["ppi"]] == ["up"] * count,
         lambda: daemon.ctl("show", "ports").stdout)


def wait_idle(daemon):
    wait(lambda: not daemon.show("circuits") and all(
        row["free"] == row["bandwidth"] for row in daemon.show("ports")
        if row["port"]), lambda: daemon.ctl("show", "ports").stdout)


def assert_private(packets):
    """None has an address of the provider's."""
    for address in (*(f"{net}{host}" for net in ("192.0.2.", "2001:db8::")
                      for host in (1, 2, 11)),
                    *(f"198.51.100.{host}" for host in (5, 6, 9, 10))):
        assert not any(ipaddress.ip_address(address).packed in packet
                       for packet in packets), address


def number(ce, device):
    ce.ip(f"addr add {ce.address}/28 dev {device}")


def ospfd(ce, *interfaces):
    """FRR with traffic engineering, on point-to-point links."""
    interfaces = interfaces or ["eth0"]
    return Frr(ce, zebra="".join(
        f"interface {name}\nlink-params\nenable\nexit-link-params\nexit\n"
        for name in interfaces), ospfd="\n".join([
            *(f"interface {name}\nip ospf area 0\n"
              "ip ospf network point-to-point\nip ospf hello-interval 1\n"
              "ip ospf dead-interval 10\nexit" for name in interfaces),
            "router ospf", f"ospf router-id {ce.id}", "capability opaque",
            "timers throttle lsa all 1500", "mpls-te on",
            f"mpls-te router-address {ce.id}", ""]))


def te_lsas(daemon, router):
    return sum(lsa["type"] == 10 and lsa["router"] == router
               and lsa["age"] < 3600
               for lsa in daemon.show("ospf")[0]["database"])


def node_neighbors(frr):
    """The routers to which FRR believes that the node has links."""
    text = frr.run("ospfd", f"show ip ospf database router {NODE}")
    return sorted(line.split()[-1] for line in text.splitlines()
                  if "Neighboring Router ID" in line)


def start_example(net, name):
    start(net, **dict(reversed(models.files(name).items())))
    if name == "gvpxc":
        net.frr = {n: ospfd(ce) for n, ce in net.ce.items()}
        wait(lambda: len(node_neighbors(net.frr[1])) == 2
             and te_lsas(net.d["pe1"], NODE) == 3, "the node's LSAs")
    for edge_name in "pe1", "pe2":
        wait_ports(net.d[edge_name], 2)
