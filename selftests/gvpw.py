#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Circuits that customers signal, in the network of lib/gvpn.py."""

import json
import re
import socket
import time

from lib import gvpn, ktap
from lib.gvpn import (at_customer, attach, customer, edge, network, number,
                      port, service, start, wait_idle, wait_ports)
from lib.ktap import cases, contains, equal
from lib.lab import SLOWNESS, wait
from lib.metrics import check_metrics, scrape
from lib.packets import (DOT1Q, EXPERIMENT, IPV4, IPV6, MPLS, Tap, bulk_tcp,
                         control_word, dissect, frame, kind_of, label, mac)

RATE, BURST = 1000, 80 << 10


def add(daemon, target, *options, check=True):
    return daemon.ctl("--json", "circuit", "add", "acme", target, *options,
                      check=check)


def refused(daemon, target, *options):
    done = add(daemon, target, *options, check=False)
    equal(done.returncode, 1)
    return done.stderr


def device_of(daemon):
    return daemon.show("circuits")[-1]["name"]


def connect(net, near, far, target, *options):
    """Returns the circuit, and the names of its two devices."""
    row = json.loads(add(net.d[near.name], target, *options).stdout)
    return row, row["name"], device_of(net.d[far.name])


def port_keys(net, site, channel, form):
    """A whole port has its control channel on a VLAN."""
    keys = {"channel": channel}
    if "6" in form:
        keys.update(vpn_ppi=f"2001:db8:c{site}::1", cpi=f"2001:db8:c{site}::2")
    if "@" in form:
        ends = port(net.ce[site], **keys)
        keys.update(cpi=f"7@{ends['cpi']}", vpn_ppi=f"8@{ends['vpn_ppi']}")
    if channel == "port":
        keys["control_interface"] = "control"
        ce = net.ce[site]
        for host, name, address in ((net.pe[site], "eth1", ce.vpn_ppi),
                                    (ce, "eth0", ce.cpi)):
            host.ip(f"addr flush dev {name}", f"link set {name} nomaster",
                    f"link add control link {name} up type vlan id 4094",
                    *["link set control master vrf1"] * (host is not ce),
                    f"addr add {address}/30 dev control")
    return keys


def check_policing(net, near, far, policed):
    """More than a burst is sent at a rate that the circuit does not have."""
    sender = Tap(net.ce[1], near)
    receiver = Tap(net.ce[2], far, lambda p: kind_of(p) == EXPERIMENT)
    began, arrived = time.monotonic(), 0
    for _ in range(400):
        sender.send(frame(300, dst=b"\xff" * 6))
        arrived += sum(map(len, receiver.drain()))
    allowed = BURST + RATE * (time.monotonic() - began)
    assert BURST * 0.9 < arrived <= allowed, (arrived, allowed)
    contains(net.pe[1].run("tc", "filter", "show", "dev", policed,
                           "ingress").stdout, "rate 8Kbit")


def is_rsvp(packet):
    if kind_of(packet) == DOT1Q:
        packet = packet[4:]
    return (kind_of(packet) == IPV4 and packet[23] == socket.IPPROTO_RSVP
            or kind_of(packet) == IPV6 and packet[20] == socket.IPPROTO_RSVP)


def check_wire(lab, access, core, channel, ipv6):
    fields = "rsvp.msg", "rsvp.label_request.switching_type"
    # tshark 4.0 takes the addresses of an IPv6 tunnel for IPv4, and complains.
    inside = dissect(lab, [*filter(is_rsvp, core)], *fields, strict=not ipv6)
    seen = dissect(lab, [*filter(is_rsvp, access)], *fields, strict=not ipv6)
    equal(seen["rsvp.msg"], {"1", "2", "3", "5", "20"})
    equal(inside["rsvp.msg"], {"1", "2", "5", "20"})
    equal(seen[fields[1]], {{"port": "125", "vlan": "30", "label": "1"}[
        channel]})
    equal(inside[fields[1]], {"1"})
    gvpn.assert_private(access)


@cases(("vlan", "vlan", ""), ("port", "port", "@"), ("label", "label", ""),
       ("label6", "label", "6@"))
def test_circuit(lab, channel, form):
    net = network(lab, ipv6="6" in form)
    keys = {n: port_keys(net, n, channel, form) for n in (1, 2)}
    taps = [Tap(ce, "eth0", outgoing=True) for ce in net.ce.values()]
    core = Tap(net.pe[1], "core0", outgoing=True)
    start(net, **{f"pe{n}": edge(net.pe[n], service(port(net.ce[n], **keys[n])))
                  for n in keys},
          **{f"ce{n}": at_customer(net.ce[n], keys[n]) for n in keys})
    for n in keys:
        wait_ports(net.d[f"pe{n}"], 2)
    links = [sorted(pe.links()) for pe in net.pe.values()]
    target, caller = keys[2].get("cpi", net.ce[2].cpi), net.d["ce1"]
    contains(refused(caller, target + "0"), "No route available toward")

    row, near, far = connect(net, net.ce[1], net.ce[2], target, "--bandwidth",
                             "8k")
    access = [packet for tap in taps for packet in tap.drain()]
    inside = core.drain()
    check_policing(net, near, far,
                   f"eth1.{row['vlan']}" if row["vlan"] else "eth1")
    core.drain()
    taps[1].drain()
    caller.ctl("circuit", "del", "acme", near)
    wait_idle(net.d["pe2"])
    check_wire(lab, access + taps[1].drain(), inside + core.drain(), channel,
               "6" in form)

    _, near, far = connect(net, net.ce[1], net.ce[2], target, "--bandwidth",
                           "1G")
    number(net.ce[1], near)
    number(net.ce[2], far)
    bulk_tcp(net.ce[1], net.ce[2], net.ce[2].address, 1 << 18)
    equal([lsp["state"] for lsp in net.d["p1"].show("rsvp")["transit"]], ["up"])
    caller.ctl("circuit", "del", "acme", target)
    wait(lambda: [sorted(pe.links()) for pe in net.pe.values()] == links,
         "the edges to have only their own links")
    equal(net.pe[1].run("tc", "filter", "show", "dev", "eth1",
                        "ingress").stdout, "")
    equal(net.p.run("ip", "-M", "route").stdout, "")


def test_customers_are_kept_apart(lab):
    """ce3 and ce4 are another VPN with the same addresses, and ce5 a spoke."""
    net = network(lab)
    for n, site, pe, name, vrf in ((3, 1, 1, "eth2", "vrf2"),
                                   (4, 2, 2, "eth2", "vrf2"),
                                   (5, 3, 2, "eth3", "vrf1")):
        net.ce[n] = attach(customer(lab, n), site, net.pe[pe], name, vrf)
    ce, labels = net.ce, {"channel": "label"}
    spoke = {"import_targets": "65000:1", "export_targets": "65000:2", **labels}
    start(net, pe1=edge(
        net.pe[1], service(port(ce[1], import_targets="65000:2",
                                export_targets="65000:1", **labels)),
        service(port(ce[3], "eth2", **labels), name="zeta", vpn_id="65000:9")),
        pe2=edge(
        net.pe[2], service(port(ce[2], **spoke), port(ce[5], "eth3", **spoke)),
        service(port(ce[4], "eth2", **labels), name="zeta", vpn_id="65000:9")),
        **{host.name: at_customer(host, labels) for host in ce.values()})
    for name in "pe1", "pe2":
        wait_ports(net.d[name], 3)
        wait_ports(net.d[name], 2, "zeta")

    contains(refused(net.d["ce2"], ce[5].cpi), "(24/5)")
    contains(refused(net.d["ce3"], ce[5].cpi), "(24/5)")
    rows = {}
    for near, far in (1, 2), (3, 4):
        rows[near], *devices = connect(net, ce[near], ce[far], ce[far].cpi)
        number(ce[near], devices[0])
        number(ce[far], devices[1])
        ce[near].ping(ce[far].address)
    connect(net, ce[5], ce[1], ce[1].cpi)

    # ce1 tries the label of ce3, and ways around its own policer.
    sender = Tap(ce[1], "eth0")
    taps = [Tap(ce[n], "eth0", lambda p: b"stolen" in p or b"honest" in p)
            for n in (2, 4)]
    own, other = (label(rows[n]["remote_label"], True, tc=7) for n in (1, 3))
    gateway = mac(net.pe[1].links()["eth1"]["address"])
    for stack, tags, text in ((other, b"", b"stolen"),
                              (label(0) + own, b"", b"stolen"),
                              (own, b"\x81\x00\x00\x00", b"stolen"),
                              (own, b"", b"honest")):
        sender.send(frame(stack + control_word() + frame(text * 10), tags, MPLS,
                          gateway))
    arrived = taps[0].receive()
    assert b"honest" in arrived
    equal(arrived[16] >> 1 & 7, 0)  # the traffic class
    equal(taps[1].drain(), [])
    net.d["pe1"].wait_drops({"wrong-source": 1, "label-stack": 2}, None)


def test_policers_of_a_crashed_daemon_go(lab):
    """Even if the port is no longer one. The operator's own filter stays."""
    net = network(lab)
    ce, pe = net.ce, net.pe
    labels = {"channel": "label"}
    start(net, **{f"pe{n}": edge(pe[n], service(port(ce[n], **labels)))
                  for n in pe},
          **{f"ce{n}": at_customer(ce[n], labels) for n in ce})
    for n in pe:
        wait_ports(net.d[f"pe{n}"], 2)
    for _ in range(2):
        connect(net, ce[1], ce[2], ce[2].cpi, "--bandwidth", "1M")
    pe[1].run("tc", *"filter add dev eth1 ingress priority 77 handle 5 protocol"
              " mpls_uc flower mpls_label 5 action police rate 5Kbit burst 5k"
              .split())

    def rates():
        return sorted(re.findall(r"rate (\w+)", pe[1].run(
            "tc", "filter", "show", "dev", "eth1", "ingress").stdout))

    net.d["pe1"].kill()
    equal(rates(), ["1Mbit", "1Mbit", "5Kbit"])
    start(net, pe1=edge(pe[1]))
    equal(rates(), ["5Kbit"])


def test_a_dead_customer_times_out(lab):
    net = network(lab)
    soft = {"rsvp": {"hello_interval": 0, "refresh_interval": 300 * SLOWNESS}}
    start(net, **{f"pe{n}": edge(net.pe[n], service(port(
        net.ce[n], bandwidth="100M"))) for n in (1, 2)},
        ce1=at_customer(net.ce[1], top=soft, circuits=[
            {"name": "far", "to": net.ce[2].cpi, "bandwidth": "60M"}]),
        ce2=at_customer(net.ce[2], single_circuit=False))
    wait(lambda: [row["free"] for row in net.d["pe2"].show("ports")]
         == [40000000] * 2, "the bandwidth to be taken")
    contains(refused(net.d["ce2"], net.ce[1].cpi, "--bandwidth", "50M"),
             "Requested bandwidth unavailable (1/2)")
    net.d["ce1"].kill()
    net.d["pe1"].wait_log("its Path state timed out")
    wait(lambda: [row["free"] for row in net.d["pe2"].show("ports")]
         == [100000000] * 2, "the bandwidth to be free")
    wait(lambda: not net.d["ce2"].show("circuits"), "ce2 to hear of it")


def test_what_the_operator_sees(lab):
    """ce1 gives its CPI by BGP."""
    net = network(lab)
    ce = net.ce
    tap = Tap(ce[1], "eth0", outgoing=True)
    start(net, pe1=edge(net.pe[1], top={"metrics": True}),
          pe2=edge(net.pe[2], service(port(ce[2]))), ce2=at_customer(ce[2]))
    pe1, pe2 = net.d["pe1"], net.d["pe2"]
    pe1.apply(edge(net.pe[1], service(port(
        ce[1], cpi=None, control_peer=ce[1].cpi, peer_as=64500)),
        top={"metrics": True}))
    done = pe1.ctl("explain", "acme", check=False)
    equal(done.returncode, 4)
    contains(done.stdout, "FAULT  identity   the customer has given no CPI")

    start(net, ce1=at_customer(ce[1], {"peer_as": 65000}, {"metrics": True}))
    ce1 = net.d["ce1"]
    wait(lambda: [(row["cpi"], row["free"]) for row in ce1.show("ports")][1:]
         == [(ce[2].cpi, 10 ** 9)], "ce1 to learn of ce2")
    wait_ports(pe2, 2)
    for words, message in (
            (["far"], "'to' must be a unicast address"),
            ([ce[2].cpi, "--bandwidth", "fast"], "'bandwidth' must be"),
            ([ce[2].cpi, "--port", "eth9"], "no such port"),
            ([ce[2].cpi, "--name", "eth0"], "has that name"),
            ([ce[2].cpi, "--route", "203.0.113.77"], "Bad EXPLICIT_ROUTE")):
        contains(refused(ce1, *words), message)
    contains(refused(pe1, ce[2].cpi), "'role: ce'")
    equal(ce1.show("circuits"), [])
    add(ce1, ce[2].cpi, "--name", "far", "--bandwidth", "250M")
    add(ce1, "203.0.113.99", "--no-wait")

    contains(pe1.ctl("show", "circuits").stdout, "vlan 2", "250M")
    contains(pe1.ctl("show", "ports").stdout, "750M")
    contains(pe1.ctl("show", "bgp").stdout, f"port {ce[2].cpi} at ")
    contains(pe1.ctl("show", "rsvp").stdout, ce[1].cpi, "core0")
    contains(pe1.ctl("explain", "acme").stdout, "it may call 1 port")
    contains(pe1.ctl().stdout, "circuits     1 of 1 up")
    wait(lambda: ce1.show("circuits")[1]["error_code"] == 24, "a refusal")
    contains(ce1.ctl("explain", "acme", check=False).stdout, "far is up",
             "The far port must be up")
    for host, sample in ((net.pe[1], 'l2vpn_port_circuits{service="acme",'
                          'port="eth1"} 1'), (ce[1], 'circuit="far"} 1')):
        page = scrape(host)
        check_metrics(page)
        contains(page, sample)

    access = tap.drain()
    assert any(b"\xff" * 16 in packet for packet in access)
    gvpn.assert_private(access)


ktap.main(globals())
