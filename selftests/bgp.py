#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""BGP over real sockets, and against GoBGP and ExaBGP."""

import json
import os
import subprocess
import sys

from lib import ktap
from lib.daemon import Daemon, config, two_sites
from lib.ktap import cases, contains, equal
from lib.lab import Skip, wait
from lib.lan import lan, sites
from lib.packets import Tap, frame, is_mpls, label

PEERS = os.environ.get("BGP_PEERS_ROOT") or "/"


def vpls(**keys):
    return lan("vpls", [], pw_id=None, vpn_id="65000:100", **keys)


def bgp(*neighbors, asn=65000, **keys):
    return {"as": asn, "neighbors": neighbors, **keys}


@cases(("internal", 65000, False, False), ("external", 65536, False, True),
       ("multihop6", 65001, True, False), ("external6", 65001, True, True))
def test_session_with_md5(lab, asn, ipv6, direct):
    net = two_sites(lab, transit=not direct, ipv6=ipv6)
    daemons = []
    for own, own_as, far, far_as in ((net.pe1, 65000, net.pe2, asn),
                                     (net.pe2, asn, net.pe1, 65000)):
        address = own.neighbors[far.name][1 + ipv6] if direct else \
            far.id6 if ipv6 else far.id
        daemons.append(Daemon(own, config(
            own, vpls(discovery="bgp", transport="udp"),
            transport_addresses=[own.id6] * ipv6,
            bgp=bgp({"address": address, "as": far_as, "password": "x" * 80,
                     "multihop": not direct}, asn=own_as))))
    daemons[0].wait_pw(state="up", peer=net.pe2.id6 if ipv6 else net.pe2.id)
    net.ce1.ping(net.ce2.address)
    neighbor, = daemons[0].show("bgp")["neighbors"]
    equal((neighbor["md5"], neighbor["as"]), (True, asn))
    assert "x" * 80 not in daemons[0].ctl("show", "config").stdout


def counter(host, name):
    with host, open("/proc/thread-self/net/netstat") as file:
        return int(dict(zip(*(next(file).split() for _ in "ab")))[name])


def test_who_is_kept_out(lab):
    net = two_sites(lab, transit=1)
    server = Daemon(net.pe1, config(net.pe1, bgp=bgp(
        {"address": "192.0.2.0/29", "password": "right"})), "--no-kernel")
    client = Daemon(net.pe2, config(net.pe2, bgp=bgp(
        {"address": net.pe1.id, "password": "wrong"})), "--no-kernel")
    wait(lambda: counter(net.pe1, "TCPMD5Failure"), "a wrong signature")
    equal(server.show("bgp")["neighbors"], [])

    Daemon(net.p[0], config(net.p[0], bgp=bgp(net.pe1.id)), "--no-kernel")
    wait(lambda: any(server.show("bgp")["rejected"].values()), "a rejection")

    client.apply(config(net.pe2, bgp=bgp(
        {"address": net.pe1.id, "password": "right", "as": 65000},
        asn=65002)))
    wait(lambda: "multihop" in client.ctl("show", "bgp").stdout
         or "No route" in client.ctl("show", "bgp").stdout, "a TTL of 1")
    client.apply(config(net.pe2, bgp=bgp(
        {"address": net.pe1.id, "password": "right"})))
    server.wait_bgp(net.pe2.id)


def test_beside_another_daemon(lab):
    net = two_sites(lab)
    other = net.pe1.socket()
    other.bind((net.pe2.neighbors["pe1"][1], 179))
    other.listen()
    near = Daemon(net.pe1, config(net.pe1), "--no-kernel")
    far = Daemon(net.pe2, config(net.pe2, bgp=bgp(net.pe1.id)), "--no-kernel")
    passive = {"address": net.pe2.id, "passive": True}
    contains(near.apply(config(net.pe1, bgp=bgp(passive)), check=False).stderr,
             "set 'bgp.listen-addresses' or 'bgp.port'", "rolled back")
    near.apply(config(net.pe1, bgp=bgp(passive, listen_addresses=net.pe1.id)))
    far.wait_bgp(net.pe1.id)


def test_why_routes_are_not_imported(lab):
    net = two_sites(lab)

    def start(own, far, *services):
        return Daemon(own, config(own, *(
            {**service, "name": f"s{n}", "attachments": None}
            for n, service in enumerate(services)), bgp=bgp(
                {"address": far.id, "route_target_constraint": False})),
            "--no-kernel")

    near = start(net.pe1, net.pe2, vpls(discovery="bgp"))
    start(net.pe2, net.pe1, vpls(discovery="bgp"),
          {**vpls(discovery="bgp"), "vpn_id": "65000:1"},
          {**vpls(discovery="bgp", route_targets="65000:100"),
           "vpn_id": "65000:2"},
          {**vpls(signaling="bgp", ve_id=1, route_targets="65000:100"),
           "vpn_id": "65000:3"})
    near.wait_bgp(net.pe2.id, received=4)
    equal({route["distinguisher"]: route["reason"] or route["services"]
           for route in near.show("bgp")["routes"] if route["from"]},
          {"65000:100": ["s0"],
           "65000:1": "no service imports its route targets",
           "65000:2": "its VPN ID is 65000:2, and that of s0 is 65000:100",
           "65000:3": "it is signalled by BGP, and s0 is not"})
    contains(near.ctl("show", "bgp").stdout, "NOT IMPORTED",
             "65000:1:192.0.2.2")
    equal(len(near.show("bgp", "s0")["routes"]), 4)


def test_twenty_edges_and_one_more(lab):
    """All are on one Ethernet, and the reflector touches no kernel."""
    reflector = lab.router("rr", 99)
    reflector.ip("link add core0 mtu 1600 up type bridge",
                 "route add 192.0.2.0/24 dev core0")
    clients = {"address": "192.0.2.0/24", "route-reflector-client": True}
    Daemon(reflector, json.dumps({
        "router-id": reflector.id, "ldp": {"enabled": False},
        "bgp": bgp(clients)}), "--no-kernel")

    def add_edge(number):
        pe = lab.router(f"pe{number}", number)
        lab.cable(reflector, f"pe{number}", pe, "core0", 1600,
                  [f"link set pe{number} master core0",
                   f"link set pe{number} type bridge_slave mcast_flood off"],
                  ["route add 192.0.2.0/24 dev core0"])
        daemon = Daemon(pe, config(
            pe, vpls(discovery="bgp", attachments=None), core=["core0"],
            bgp=bgp(reflector.id), transit=False))
        pe.ip(f"addr add 203.0.113.{number}/24 dev acme")
        return daemon

    def wait_mesh(edges):
        for edge in edges:
            wait(lambda: [pw["state"] for pw in edge.show("pw")]
                 == ["up"] * (len(edges) - 1), f"the mesh at {edge.host.name}")

    edges = [add_edge(number) for number in range(1, 21)]
    wait_mesh(edges)
    edges.append(add_edge(21))
    wait_mesh(edges)
    for number in range(1, 21):
        edges[20].host.ping(f"203.0.113.{number}")
    assert not any(edge.session_losses(far.host)
                   for edge in edges[:20] for far in edges)


def foreign(path):
    if not os.path.exists(os.path.join(PEERS, path)):
        raise Skip(f"there is no {path}, and BGP_PEERS_ROOT does not have it")
    return os.path.join(PEERS, path)


def start_logged(host, name, *argv, **options):
    host.lab.logs.append(host.lab.file(f"{name}.log"))
    with open(host.lab.logs[-1], "w") as log:
        host.start(*argv, stdout=log, stderr=subprocess.STDOUT, **options)


def test_gobgp_reflects_label_blocks(lab):
    net = sites(lab, 2)
    start_logged(net.p[0], "gobgpd", foreign("usr/bin/gobgpd"), "-t", "json",
                 "--pprof-disable", "--api-hosts", f"unix://{lab.file('api')}",
                 "-f", lab.file("gobgp.json", json.dumps({
                     "global": {"config": {"as": 65000,
                                           "router-id": net.p[0].id}},
                     "neighbors": [{
                         "config": {"neighbor-address": pe.id,
                                    "peer-as": 65000},
                         "transport": {"config": {"passive-mode": True}},
                         "route-reflector": {"config": {
                             "route-reflector-client": True,
                             "route-reflector-cluster-id": net.p[0].id}},
                         "afi-safis": [{"config": {"afi-safi-name": name}}
                                       for name in ("l2vpn-vpls", "rtc")],
                     } for pe in net.pe]})))
    wait(lambda: ":179" in net.p[0].run("ss", "-ltn").stdout, "GoBGP")
    # GoBGP would give up the family at the discovery route of the second.
    daemons = [Daemon(pe, config(
        pe, vpls(signaling="bgp", ve_id=ve, transport="udp"),
        {**vpls(discovery="bgp"), "name": "other", "attachments": None,
         "vpn_id": "65000:1"},
        bgp=bgp({"address": net.p[0].id, "discovery_routes": False})))
        for pe, ve in zip(net.pe, (1, 12))]
    for daemon in daemons:
        daemon.wait_up()
    net.ce[0].ping(net.ce[1].address)
    equal(daemons[0].wait_bgp(net.p[0].id)["families"],
          ["route-target", "l2vpn"])

    net.ce[1].ip("link set eth0 down")
    wait(lambda: not daemons[0].show("pw"), "the withdrawal")


def test_exabgp(lab):
    net = two_sites(lab)
    heard = lab.file("heard", "")
    helper = lab.file("helper", f"#!/bin/sh\ncat > {heard}\nexit\n")
    os.chmod(helper, 0o755)
    daemon = Daemon(net.pe1, config(
        net.pe1, vpls(signaling="bgp", ve_id=3, unlabeled=True),
        bgp=bgp({"address": net.pe2.id, "passive": True, "packing": False})))
    modules = foreign("usr/lib/python3/dist-packages/exabgp")
    start_logged(
        net.pe2, "exabgp", sys.executable, "-Bc",
        "from exabgp.application.bgp import main; main()",
        lab.file("exabgp.conf", f"""\
process helper {{ run {helper}; encoder json; }}
neighbor {net.pe1.id} {{
    router-id {net.pe2.id}; local-address {net.pe2.id};
    local-as 65000; peer-as 65000;
    family {{ l2vpn vpls; }}
    api {{ processes [ helper ]; receive {{ parsed; update; }} }}
    l2vpn {{ vpls site {{
        endpoint 12; base 5000; offset 1; size 8; rd 65000:100;
        next-hop {net.pe2.id}; origin igp; local-preference 100;
        extended-community [ target:65000:100 l2info:19:0:1500:0 ];
    }} }}
}}
"""), env={"PYTHONPATH": os.path.dirname(modules), "exabgp_api_cli": "false",
           "exabgp_daemon_user": "root", "exabgp_daemon_drop": "false"})
    pw = daemon.wait_pw(state="up", remote_label=5002, control_word=False)

    def blocks():
        with open(heard) as file:
            updates = [json.loads(line)["neighbor"]["message"].get("update", {})
                       for line in file if line.endswith("\n")]
        return {block["offset"]: block for update in updates for block in
                update.get("announce", {}).get("l2vpn vpls", {})
                .get(net.pe1.id, [])}

    block = wait(lambda: blocks().get(9), "the block for VE 12")
    equal((block["endpoint"], block["size"], block["base"] + 12 - 9),
          (3, 8, pw["local_label"]))
    core = Tap(net.pe2, "core0", is_mpls)
    Tap(net.ce1, "eth0").send(frame())
    equal(core.receive()[14:], label(5002, True) + frame())


ktap.main(globals())
