#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""The module beside the host's own stack, tunnels, firewall and devices.

    ce1 -- pe1 -- pe2 -- ce2
"""

import json
import socket
import struct

from lib import edges, ktap
from lib.daemon import two_sites
from lib.edges import LABEL
from lib.genl import Module
from lib.ktap import cases, equal
from lib.lab import need, wait
from lib.lan import BROADCAST, station
from lib.packets import (EXPERIMENT, GRE, IPV4, IPV6, MAC_A, MPLS, Tap,
                         arp, bulk_tcp, checksum, control_word, frame, ipv4,
                         ipv6, is_mpls, kind_of, label, mac, pseudo_header, tag)

ETH_P_TEB, ICMPV6 = 0x6558, 58
MARKER = frame(b"marker".ljust(46))


def is_ours(packet):
    return kind_of(packet) == EXPERIMENT


def nft(host, rules):
    need("nft")
    host.run("nft", "-f", "-", stdin=rules + "\n")


def address_of(host, name):
    return mac(host.links()[name]["address"])


def test_gre_device_of_the_host_as_core(lab):
    """Its MPLS has our label, and another pseudowire has GRE as transport."""
    net = two_sites(lab)
    for number, pe, far in (1, net.pe1, net.pe2), (2, net.pe2, net.pe1):
        pe.ip(f"link add own up type gre local {pe.id} remote {far.id}",
              f"addr add 198.51.100.{200 + number}/30 dev own")
        pe.module = Module(pe)
        for name in "core0", "own":
            pe.module.do("core_new", ifindex=pe.ifindex(name))
        edges.add_tunnel(pe.module, 1, f"198.51.100.{203 - number}")
        edges.add_tunnel(pe.module, 2, far.id, "gre")
        edges.add_service(pe, number, "pw")
    net.ce1.ping(net.ce2.address)
    equal(edges.drops(net.pe2), {})


def test_gre_from_others_stays_the_hosts(lab):
    """That tunnel may lead to another label space, where ours means nothing."""
    net = edges.two_edges(lab, transport="gre")
    other = net.pe2.neighbors["pe1"][1]
    net.pe2.ip(f"link add own up type gre local {net.pe2.id} remote {other}")
    own = net.pe2.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
    with net.pe2:
        own.bind(("own", MPLS))
    customer = Tap(net.ce2, "eth0")
    mpls = label(LABEL, True) + control_word() + frame()
    Tap(net.pe1, "core0").send(frame(
        ipv4(other, net.pe2.id, GRE, struct.pack("!I", MPLS) + mpls),
        kind=IPV4, dst=address_of(net.pe2, "core0")))
    equal(own.recv(999), mpls)
    Tap(net.ce1, "eth0").send(MARKER)
    equal(customer.receive(), MARKER)


@cases(("mpls", "mpls", "netdev", 'ingress device "core0"',
        "ether type 0x8847"),
       ("udp", "udp", "inet", "input", "udp dport 6635"),
       ("gre", "gre", "inet", "input", "meta l4proto gre"))
def test_firewall_sees_the_core_first(lab, transport, family, hook, match):
    net = edges.two_edges(lab, transport=transport)
    sender, receiver = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0")
    nft(net.pe2, f"""table {family} own {{
        chain guard {{
            type filter hook {hook} priority 1000
            {match} meta length > 1000 drop
        }}
    }}""")
    sender.send(frame(1200))
    sender.send(MARKER)
    equal(receiver.receive(), MARKER)


def firewall_drops_all(pe):
    nft(pe, """table netdev own {
        chain guard {
            type filter hook ingress device "acme" priority 0; policy drop
        }
    }""")


@cases(("nftables", firewall_drops_all),
       ("tc", lambda pe: pe.tc("qdisc add dev acme ingress", "filter add dev"
                               " acme ingress matchall action drop")),
       ("bridge", lambda pe: pe.ip("link add br0 up type bridge",
                                   "link set acme master br0")),
       ("gro_list", lambda pe: pe.offloads("acme", rx_gro_list=True)))
def test_what_is_on_the_service_device_leaves_customers_alone(lab, set_up):
    net = edges.two_edges(lab)
    net.pe1.offloads("core0", if_possible=True, tso=False)
    set_up(net.pe2)
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 18)


def test_frame_of_the_type_that_merging_uses(lab):
    net = edges.two_edges(lab, "vpls")
    net.pe2.ip("addr add 203.0.113.9/24 dev acme")
    sender, receiver = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0")
    receiver.send(frame(dst=BROADCAST, src=station(2)))
    sender.receive()
    outer = frame(frame(), kind=ETH_P_TEB, dst=BROADCAST)
    for packet in outer, outer, MARKER:
        sender.send(packet)
        equal(receiver.receive(), packet)


def test_macvlan_on_a_core_interface(lab):
    net = edges.two_edges(lab)
    net.pe2.ip("link add link core0 name virtual up type macvlan")
    net.ce1.ping(net.ce2.address)


def test_explicit_null_arrives_once_beside_mpls_router(lab):
    net = edges.two_edges(lab)
    net.pe2.enable_mpls("core0", "lo")
    core, receiver = Tap(net.pe1, "core0", is_mpls), Tap(net.ce2, "eth0")
    for loopback_is_core in False, True:
        if loopback_is_core:
            net.pe2.module.do("core_new", ifindex=net.pe2.ifindex("lo"))
        for packet in frame(47), frame(48), MARKER:
            core.send(frame(label(0) + label(LABEL, True) + control_word()
                            + packet, kind=MPLS,
                            dst=address_of(net.pe2, "core0")))
            equal(receiver.receive(), packet)


def test_vlan_device_that_shows_its_tag(lab):
    net = edges.two_edges(lab)
    net.pe1.ip("link set eth1 nomaster", "link add link eth1 name eth1.7 up"
               " master acme type vlan id 7 reorder_hdr off")
    sender, receiver = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0")
    for inner in b"", tag(9, 2):
        sender.send(frame(tags=tag(7) + inner))
        equal(receiver.receive(), frame(tags=inner))


def test_service_device_in_a_vrf(lab):
    net = edges.two_edges(lab, "vpls")
    net.pe2.ip("link add red up type vrf table 10", "link set acme master red",
               "addr add 203.0.113.9/24 dev acme")
    net.ce1.ping("203.0.113.9")
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 17)


def router_advertisement():
    body = struct.pack("!BBHBBH8x", 134, 0, 0, 64, 0, 1800)
    header = ipv6("fe80::1", "ff02::1", ICMPV6, body)[:40]
    total = checksum(pseudo_header(header, ICMPV6, len(body)) + body)
    return frame(header[:7] + b"\xff" + header[8:] + body[:2]
                 + struct.pack("!H", total) + body[4:], kind=IPV6,
                 dst=mac("333300000001"))


@cases(("new", [], False, False),
       ("after_a_small_mtu", ["link set acme mtu 1000",
                              "link set acme mtu 1500"], False, False),
       ("with_a_vlan", ["link add link acme name own type vlan id 5"],
        False, False),
       ("with_ipv4", ["addr add 203.0.113.9/24 dev acme"], True, False),
       ("with_ipv6", ["addr add 2001:db8:ce::9/64 dev acme"], False, True))
def test_host_hears_only_what_it_has_an_address_for(lab, commands, v4, v6):
    """There is no daemon here to make the device safe."""
    pe, ce = lab.host("pe", ipv6=True), lab.host("ce")
    lab.cable(pe, "eth1", ce, "eth0")
    pe.ip("link set lo up", "addr add 192.0.2.1 dev lo",
          "route add 203.0.113.0/24 dev lo", "link add acme up type vpls",
          "link set eth1 master acme")
    pe.wait_running("acme")
    equal(json.loads(pe.run("ip", "-j", "addr", "show", "acme").stdout)[0]
          ["addr_info"], [])
    pe.ip(*commands)

    lab.keep_to_one_cpu()
    customer = Tap(ce, "eth0")
    heard = Tap(pe, "acme", is_ours)
    for tags in b"", tag(0) + tag(0):
        customer.send(arp(MAC_A, "203.0.113.1", "192.0.2.1", tags))
    customer.send(router_advertisement())
    customer.send(frame(dst=BROADCAST))
    heard.receive()
    equal(["203.0.113.1" in pe.run("ip", "neigh").stdout,
           "default" in pe.run("ip", "-6", "route").stdout], [v4, v6])


def stack_service(pe, name, core_on, peers):
    """A VPLS whose core interface is a VLAN on another device."""
    number = len(pe.links())
    pe.ip(f"link add link {core_on} name core{number} up type vlan id {number}",
          *(line for peer in range(peers) for line in (
              f"route add 192.0.2.{10 * number + peer} dev core{number}",
              f"neigh add 192.0.2.{10 * number + peer} dev core{number}"
              f" lladdr 00:00:5e:00:53:{0x80 + peer:x}")))
    pe.module.do("core_new", ifindex=pe.ifindex(f"core{number}"))
    for peer in range(10 * number, 10 * number + peers):
        edges.add_tunnel(pe.module, peer, f"192.0.2.{peer}")
        pe.module.do("pw_new", id=peer, ifindex=pe.ifindex(name), enabled=True,
                     tunnel_id=peer, local_label=LABEL + peer, remote_label=16)
    pe.wait_running(f"core{number}")


def test_service_that_is_its_own_core(lab):
    pe, ce = lab.host("pe"), lab.host("ce")
    lab.cable(pe, "eth1", ce, "eth0")
    pe.ip("link add acme up type vpls", "link set eth1 master acme")
    pe.module = Module(pe)
    stack_service(pe, "acme", "acme", 6)
    customer = Tap(ce, "eth0")
    customer.send(frame(dst=BROADCAST))
    equal(wait(lambda: edges.drops(pe).get("nesting", 0) >= 6
               and edges.drops(pe), "drops"), {"nesting": 6})
    equal(customer.drain(), [])


def test_two_services_may_be_stacked_but_not_three(lab):
    pe, ce = lab.host("pe"), lab.host("ce")
    lab.cable(pe, "eth1", ce, "eth0", 1600)
    pe.ip(*(f"link add {name} up type vpls" for name in ("top", "mid", "acme")),
          "link set eth1 master acme")
    pe.module = Module(pe)
    stack_service(pe, "mid", "acme", 1)
    stack_service(pe, "top", "mid", 1)
    customer = Tap(ce, "eth0")
    Tap(pe, "top").send(frame(dst=BROADCAST))
    Tap(pe, "mid").send(MARKER)
    assert customer.receive().endswith(MARKER)
    equal(edges.drops(pe), {"nesting": 1})


ktap.main(globals())
