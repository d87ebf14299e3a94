#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Things vanish under traffic in both directions.

    ce1 -- pe1 -- pe2 -- ce2

The harness fails the run if the kernel complains, or the module stays in use.
"""

import contextlib
import os
import subprocess

from lib import ktap
from lib.daemon import start_both, two_sites, wait_both
from lib.family import family
from lib.ktap import cases, equal
from lib.lab import Skip, wait
from lib.lan import mesh, sites, table
from lib.packets import Stream, Tap


@contextlib.contextmanager
def traffic(net):
    with Stream(Tap(net.ce1, "eth0")), Stream(Tap(net.ce2, "eth0")):
        wait(lambda: min(net.d1.pw()["rx_packets"], net.d1.pw()["tx_packets"]),
             "traffic")
        yield


def check_works(net):
    wait_both(net)
    net.ce1.ping(net.ce2.address)


def test_circuit(lab):
    net = start_both(two_sites(lab))
    with traffic(net):
        net.pe1.ip("link del eth1")
        net.d1.wait_pw(reason="ac-missing")
        net.d2.wait_pw(reason="remote-fault")
    net.ce1 = lab.customer(1, net.pe1)
    check_works(net)


@cases(("mpls", "mpls"), ("udp", "udp"), ("gre", "gre"))
def test_core_interface(lab, transport):
    net = start_both(two_sites(lab), transport=transport)
    with traffic(net):
        net.pe1.ip("link del core0")
        net.d1.wait_pw(reason="no-path")
        lab.core_link(net.pe1, "core0", net.pe2, "core0")
        net.pe1.route(net.pe2)
        net.pe2.route(net.pe1)
        check_works(net)


def test_service_device_comes_back(lab):
    net = start_both(two_sites(lab))
    with traffic(net):
        for _ in range(2):
            net.pe1.ip("link del acme")
            net.d1.wait_up()
        check_works(net)


def test_objects_come_back(lab):
    net = start_both(two_sites(lab))
    nl = family(net.pe1)
    with traffic(net):
        for kind, key in ("pw", "id"), ("core", "ifindex"):
            nl.do(f"{kind}-del", {key: nl.dump(f"{kind}-get", {})[0][key]})
            wait(lambda: nl.dump(f"{kind}-get", {}), f"the {kind} again")
        check_works(net)


@cases(("mpls", "mpls"), ("udp", "udp"), ("gre", "gre"))
def test_namespace(lab, transport):
    net = start_both(two_sites(lab), transport=transport)
    with traffic(net):
        net.d1.kill()
        net.pe1.destroy()
        wait(lambda: "core0" not in net.pe2.links(), "the namespace to go")
    net.d2.wait_pw(state="down")


def module_file():
    if not os.environ.get("L2VPN_KO"):
        raise Skip("L2VPN_KO does not name the module to load again")
    return os.environ["L2VPN_KO"]


@cases(("vpls", "vpls"), ("ipls", "ipls"))
def test_module_and_namespace_of_a_lan(lab, kind):
    module = module_file()
    net = mesh(sites(lab, 2), kind)
    flood = ["ping", "-qi0.01", net.ce[1].address]
    net.ce[0].start(*flood, stdout=subprocess.DEVNULL)
    wait(lambda: len(table(net.d[0])) == 2, "traffic")
    net.pe[0].run("rmmod", "l2vpn")
    try:
        net.d[0].wait_pw(reason="no-module")
    finally:
        net.pe[0].run("insmod", module)
    net.ce[1].ping(net.ce[0].address)

    net.d[0].kill()
    net.pe[0].destroy()
    wait(lambda: "core0" not in net.p[0].links(), "the namespace to go")
    net.d[1].wait_pw(state="down")


@cases(("mpls", "mpls"), ("udp", "udp"))
def test_module(lab, transport):
    module = module_file()
    net = start_both(two_sites(lab), transport=transport)
    with traffic(net):
        net.pe1.run("rmmod", "l2vpn")
        try:
            net.d1.wait_pw(reason="no-module", local_status=1, remote_status=1)
            equal(net.pe1.links()["eth1"]["promiscuity"], 0)
        finally:
            net.pe1.run("insmod", module)
        check_works(net)


def test_daemon_leaves_nothing(lab):
    net = start_both(two_sites(lab), attachments=[{"port": "eth1", "vlan": 5}])
    net.d1.stop()
    equal(sorted(net.pe1.links()), ["core0", "eth1", "lo"])
    nl = family(net.pe1)
    equal([nl.dump(f"{kind}-get", {}) for kind in ("pw", "tunnel", "core")],
          [[], [], []])
    net.d2.wait_log("acme: down: no-session: the peer sent Shutdown")


def test_daemon_sweeps_after_a_crash(lab):
    net = start_both(two_sites(lab))
    net.d1.kill()
    with open(net.d1.config) as file:
        lab.file("pe1.yaml", file.read().replace("acme", "renamed"))
    net.d1.start()
    net.d1.wait_up("renamed")
    net.ce1.ping(net.ce2.address)
    wait(lambda: "acme" not in net.pe1.links(), "the sweep")


ktap.main(globals())
