#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Unmodified hosts and routers on an IPLS.

    ce1 -- pe1 -- p1 -- pe2 -- ce2
                   `--- pe3 -- ce3
"""

import json
import subprocess

from lib import ktap
from lib.frr import Frr, ospfd
from lib.ktap import contains
from lib.lab import load_test_module, need, wait
from lib.lan import mesh, sites, station, wait_place
from lib.packets import bulk_tcp, mac

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def test_dhcp(lab):
    need("busybox")
    net = mesh(sites(lab, 2), "ipls")
    server, client = net.ce
    client.ip("addr flush dev eth0")
    server.start("busybox", "udhcpd", "-f", "-a", "1", lab.file("dhcp", f"""\
interface eth0
start 203.0.113.50
end 203.0.113.50
lease_file {lab.file("leases", "")}
pidfile {lab.file("pid")}
"""), **QUIET)
    done = client.run("busybox", "udhcpc", "-fqn", "-t", "10", "-T", "2", "-i",
                      "eth0", "-s", "/bin/true")
    contains(done.stderr, "lease of 203.0.113.50 obtained")


def addresses(host):
    return {entry["local"]: entry for entry in json.loads(host.run(
        "ip", "-j", "-6", "addr", "show", "eth0").stdout)[0]["addr_info"]}


def test_dad_and_slaac(lab):
    net = mesh(sites(lab, 2, ipv6=True), "ipls")
    router, host = net.ce
    host.sysctl("ipv6/conf/eth0/accept_dad", 1)
    host.ip(f"addr add {router.address6}/64 dev eth0")
    wait(lambda: addresses(host)[router.address6].get("dadfailed"), "DAD")

    router.sysctl("ipv6/conf/all/forwarding", 1)
    router.ip("addr add 2001:db8:5::1/64 dev eth0")
    Frr(router, zebra="interface eth0\nno ipv6 nd suppress-ra\n"
        "ipv6 nd ra-interval 1\nipv6 nd prefix 2001:db8:5::/64\n")
    own = "2001:db8:5:0:200:5eff:fe00:5302"
    wait(lambda: "tentative" not in addresses(host).get(own, ["tentative"]),
         "an address from the router")
    bulk_tcp(router, host, own, 1 << 16)


def test_ospf(lab):
    net = mesh(sites(lab), "ipls")
    for n, ce in enumerate(net.ce, 1):
        ce.id, ce.neighbors = f"192.0.2.{100 + n}", {"lan": ["eth0"]}
        ce.ip("link set lo up", f"addr add {ce.id}/32 dev lo")
        Frr(ce, ospfd=ospfd(ce, network="broadcast", dead=4))
    for far in net.ce[1:]:
        wait(lambda: net.ce[0].run("ip", "route", "show", far.id).stdout,
             f"a route to {far.id}")
        net.ce[0].ping(far.id, "-I", net.ce[0].id)


def test_vrrp(lab):
    """The master falls silent with its link up, and its MAC address moves."""
    net = mesh(sites(lab), "ipls")
    virtual, vip = "00:00:5e:00:01:05", "203.0.113.254"
    for priority, ce in (200, net.ce[0]), (100, net.ce[1]):
        ce.sysctl("ipv4/conf/all/arp_ignore", 1)
        ce.ip(f"link add vrrp5 link eth0 address {virtual} type macvlan"
              " mode bridge", f"addr add {vip}/24 dev vrrp5 noprefixroute",
              "link set vrrp5 up")
        Frr(ce, vrrpd=f"interface eth0\nvrrp 5 priority {priority}\n"
            f"vrrp 5 advertisement-interval 500\nvrrp 5 ip {vip}\n")
        wait_place(net.d[2], mac(virtual), "192.0.2.1")
    wait(lambda: "LOWER_UP" not in net.ce[1].links()["vrrp5"]["flags"],
         "a backup")
    net.ce[2].ping(vip)

    net.ce[0].run("tc", "qdisc", "add", "dev", "eth0", "root", "pfifo", "limit",
                  "0")
    wait_place(net.d[2], mac(virtual), "192.0.2.2")
    bulk_tcp(net.ce[2], net.ce[1], vip, 1 << 16)


def atm_interface(lab):
    """The number of an ATM interface whose VCIs 32 and 33 are wired."""
    subprocess.run(["modprobe", "br2684"], check=True)
    load_test_module("atm_loop")
    lab.defer(subprocess.run, ["rmmod", "atm_loop"], check=True)
    with open("/proc/net/atm/devices") as file:
        return next(line.split()[0] for line in file if "atm_loop" in line)


def bridge_circuit(lab, interface, vci, host, name):
    """ATM sockets exist only in the first namespace, so the device moves."""
    unit, circuit = 900 + vci, f"{interface}.0.{vci}"
    process = subprocess.Popen(["br2684ctl", "-c", str(unit), "-e", "0", "-a",
                                circuit], **QUIET)
    lab.defer(process.wait)
    lab.defer(process.terminate)

    def connected():
        with open("/proc/net/atm/br2684") as file:
            return f"vcc {circuit}" in file.read()

    def moved():
        return not subprocess.run(["ip", "link", "set", f"nas{unit}", "name",
                                   name, "netns", host.netns],
                                  **QUIET).returncode

    wait(connected, "the virtual circuit")
    wait(moved, "the device")


def test_bridged_atm_circuit(lab):
    need("br2684ctl")
    atm = atm_interface(lab)
    net = sites(lab, 2)
    net.pe[0].ip("link del eth1")
    bridge_circuit(lab, atm, 32, net.pe[0], "eth1")
    bridge_circuit(lab, atm, 33, net.ce[0], "eth0")
    net.pe[0].ip("link set eth1 address 00:00:5e:00:53:fe")
    net.ce[0].ip("link set eth0 address 00:00:5e:00:53:01 up",
                 f"addr add {net.ce[0].address}/24 dev eth0")
    mesh(net, "ipls")
    net.ce[1].ping(net.ce[0].address)
    wait_place(net.d[1], station(1), "192.0.2.1")
    bulk_tcp(net.ce[1], net.ce[0], net.ce[0].address, 1 << 16)


ktap.main(globals())
