#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""A cross-connect, with FRR's ospfd at its customers.

    ce1 -- pe1 -- p1 -- pe2 -- ce2 -- ce3
"""

import json
import struct

from lib import gvpn, ktap, models
from lib.gvpn import NODE, node_neighbors, number, te_lsas
from lib.ktap import contains, equal
from lib.lab import wait
from lib.metrics import check_metrics, scrape
from lib.packets import IPV4, Tap, bulk_tcp, dissect, kind_of

RSVP, OSPF, UDP = 46, 89, 17


def is_signalling(packet):
    return kind_of(packet) == IPV4 and (
        packet[23] in (RSVP, OSPF)
        or packet[23] == UDP and packet[36:38] == struct.pack("!H", 4754))


def add(net, target, *options, check=True):
    return net.d["ce1"].ctl("--json", "circuit", "add", "acme", target,
                            *options, check=check)


def test_one_node_switches_circuits(lab):
    net = gvpn.network(lab)
    ce = net.ce
    deep = gvpn.customer(lab, 3)
    lab.cable(ce[2], "eth1", deep, "eth0",
              a_setup=["addr add 203.0.113.49/30 dev eth1"],
              b_setup=["addr add 203.0.113.50/30 dev eth0"])
    access = Tap(ce[1], "eth0", is_signalling, outgoing=True)
    core = Tap(net.pe[1], "core0", is_signalling, outgoing=True)
    files = models.files("gvpxc")
    files["pe1"] += "metrics: true\n"
    gvpn.start(net, **dict(reversed(files.items())))
    pe1, pe2 = net.d["pe1"], net.d["pe2"]
    frr = gvpn.ospfd(ce[1])
    gvpn.ospfd(ce[2], "eth0", "eth1")
    gvpn.ospfd(deep)

    wait(lambda: node_neighbors(frr) == [ce[1].id, ce[2].id]
         and te_lsas(pe1, NODE) == 3 and te_lsas(pe1, ce[2].id) == 2
         and "Full" in frr.run("ospfd", "show ip ospf neighbor")
         and deep.id in frr.run("ospfd", "show ip ospf database opaque-area"),
         lambda: pe1.ctl("show", "ospf", "acme").stdout
         + frr.run("ospfd", "show ip ospf database"))
    equal(sorted(d.show("ospf")[0]["leads"] for d in (pe1, pe2)), [False, True])
    wait(lambda: f"#0: {ce[2].cpi}" in frr.run(
        "ospfd", f"show ip ospf database opaque-area adv-router {NODE}"),
        "the TE link to ce2")

    # By its router ID, and then off line by the node's end of that link.
    add(net, ce[2].id, "--name", "first", "--bandwidth", "40M")
    number(ce[1], "first")
    number(ce[2], "to-ce1")
    bulk_tcp(ce[1], ce[2], ce[2].address, 1 << 18)
    add(net, ce[2].id, "--route", f"{NODE},{ce[2].vpn_ppi}")
    equal([(trunk["origin"], trunk["bandwidth"], trunk["reserved"])
           for trunk in pe1.show("rsvp")["trunks"]],
          [("on-demand", 100000000, 50000000)])
    equal(len(net.d["p1"].show("rsvp")["transit"]), 1)
    wait(lambda: "6.25e+06" in frr.run(
        "ospfd", f"show ip ospf database opaque-area adv-router {NODE}"),
        "what is unreserved")

    # The way to ce3 is found, though ce2 switches nothing onwards.
    add(net, deep.id, check=False)
    net.d["ce2"].wait_log(f"to {deep.id}: it is for another router")
    contains(add(net, "203.0.113.99", check=False).stderr, "(24/5)")
    contains(pe1.ctl("explain", "acme").stdout, "the GVSI at 192.0.2.2 is full")
    page = scrape(net.pe[1])
    check_metrics(page)
    contains(page, 'l2vpn_trunks{service="acme"} 1')

    packets = access.drain()
    gvpn.assert_private(packets)
    for seen in (dissect(lab, each, "ospf.msg", "rsvp.msg",
                         "ospf.mpls.switching_type")
                 for each in (packets, core.drain())):
        equal(seen["ospf.msg"], {*"12345"})
        assert seen["rsvp.msg"] >= {*"123"}, seen
        equal(seen["ospf.mpls.switching_type"], {"30"})


def test_a_port_moves_and_keeps_its_cpi(lab):
    net = gvpn.network(lab)
    ce = net.ce
    gvpn.start_example(net, "gvpxc")
    row = json.loads(add(net, ce[2].id).stdout)
    number(ce[1], row["name"])
    number(ce[2], "to-ce1")
    ce[1].ping(ce[2].address)

    net.pe[2].ip(f"link set eth1 name eth2 down netns {net.pe[1].netns}")
    wait(lambda: node_neighbors(net.frr[1]) == [ce[1].id], "the link to go")
    net.pe[1].ip("link set eth2 up master vrf1",
                 f"addr add {ce[2].vpn_ppi}/30 dev eth2")
    net.d["pe1"].apply(models.files("gvpxc")["pe1"] + f"""\
      - {{port: eth2, vpn-ppi: {ce[2].vpn_ppi}, cpi: {ce[2].cpi}}}
""")
    wait(lambda: node_neighbors(net.frr[1]) == [ce[1].id, ce[2].id],
         "the link to come back")
    ce[1].ping(ce[2].address)
    equal([row["port"] for row in net.d["pe1"].show("circuits")],
          ["eth1", "eth2"])


ktap.main(globals())
