# SPDX-License-Identifier: GPL-2.0
"""Two provider edges that the test programs over netlink, with no daemon.

    ce1 -- eth1 [pe1] core0 -- core0 [pe2] eth1 -- ce2

That is quick, and leaves nothing but the test's own packets on the links.
"""

import contextlib
import socket

from .daemon import two_sites
from .genl import NUMBERS, Module
from .lan import station

LABEL = 1000


def packed(address):
    return socket.inet_pton(
        socket.AF_INET6 if ":" in address else socket.AF_INET, address)


def add_tunnel(module, number, peer, transport="mpls", **attributes):
    """transport may end in 6, which only the address needs to tell."""
    kind = NUMBERS[f"L2VPN_TRANSPORT_{transport.rstrip('6').upper()}"]
    module.do("tunnel_new", id=number, peer=packed(peer), transport=kind,
              **attributes)


def those_set(attributes):
    return {key: value for key, value in attributes.items()
            if value is not False}


def _add_l2tp_session(pe, far):
    pe.ip(f"l2tp add tunnel tunnel_id 1 peer_tunnel_id 1 encap udp local"
          f" {pe.id} remote {far.id} udp_sport 1701 udp_dport 1701",
          "l2tp add session name l2tp0 tunnel_id 1 session_id 1"
          " peer_session_id 1")
    pe.sysctl("ipv6/conf/l2tp0/disable_ipv6", 1)
    pe.ip("link set l2tp0 mtu 1600 up")


def connect(pe, far, transport, number=1):
    """Makes a tunnel to another router, by the core interface of its number."""
    pe.module, pe.labelled = Module(pe), transport != "l2tp"
    pe.module.do("core_new", ifindex=pe.ifindex(f"core{number - 1}"))
    if transport == "l2tp":
        _add_l2tp_session(pe, far)
        add_tunnel(pe.module, number, far.id, "device",
                   ifindex=pe.ifindex("l2tp0"))
    elif transport == "mpls":
        add_tunnel(pe.module, number, far.id, unlabeled=True)
    else:
        own, peer = (pe.id6, far.id6) if "6" in transport else (pe.id, far.id)
        add_tunnel(pe.module, number, peer, transport, source=packed(own))


def connect_both(net, transport, resolve=True):
    connect(net.pe1, net.pe2, transport)
    connect(net.pe2, net.pe1, transport)
    # Neighbor discovery would hold the first packets back.
    if resolve:
        near, far = (pe.id6 if "6" in transport else pe.id
                     for pe in (net.pe1, net.pe2))
        net.pe1.ping(far, "-I", near)


def disconnect_both(net):
    for pe in net.pe1, net.pe2:
        pe.module.do("tunnel_del", id=1)
        pe.module.do("core_del", ifindex=pe.ifindex("core0"))


def add_service(pe, number, kind, **pw):
    """Joins eth1 to tunnel 1 in the device acme, on edge 1 or 2.

    kind is that of the device, or "ip" for an IP pseudowire.
    """
    pe.ip(f"link add acme up type {'pw' if kind == 'ip' else kind}",
          "link set eth1 master acme")
    device, module = pe.ifindex("acme"), pe.module
    if getattr(pe, "labelled", True):
        pw = {"remote_label": LABEL, "control_word": True,
              "local_label": kind != "ipls" and LABEL,
              "payload": NUMBERS["L2VPN_PAYLOAD_IP"] * (kind == "ip"), **pw}
    module.do("pw_new", id=1, ifindex=device, tunnel_id=1, enabled=True,
              **those_set(pw))
    if kind == "ipls":
        module.do("lan_set", ifindex=device, local_label=LABEL,
                  control_word=True, source_mac=station(3 - number))
        module.do("mac_set", ifindex=device, mac=station(number),
                  port=pe.ifindex("eth1"), label=LABEL + number)
        module.do("mac_set", ifindex=device, mac=station(3 - number), pw_id=1,
                  label=LABEL + 3 - number)


@contextlib.contextmanager
def service(net, kind, **pw):
    """For a while, between two edges that are connected."""
    add_service(net.pe1, 1, kind, **pw)
    add_service(net.pe2, 2, kind, **pw)
    yield
    for pe in net.pe1, net.pe2:
        pe.ip("link del acme")


def two_edges(lab, kind="pw", transport="mpls", transit=0, **pw):
    """The customers have no IPv6, and so send nothing unasked."""
    net = two_sites(lab, transit, core_ipv6="6" in transport, mtu=1700)
    connect_both(net, transport)
    add_service(net.pe1, 1, kind, **pw)
    add_service(net.pe2, 2, kind, **pw)
    return net


def drops(pe):
    return pe.module.drops(pe.ifindex("acme"))
