#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""The daemon follows interfaces as they come, go and change.

    ce1 -- pe1 -- pe2 -- ce2
"""

from lib import ktap
from lib.daemon import (Daemon, config, start_both, two_sites, wait_both, wire)
from lib.ktap import cases, contains, equal
from lib.lab import wait


def rename(host, old, new):
    host.ip(f"link set {old} down", f"link set {old} name {new}",
            f"link set {new} up")


def test_circuit_is_renamed(lab):
    net = two_sites(lab)
    rename(net.pe1, "eth1", "spare")
    start_both(net, up=False)
    net.d1.wait_pw(reason="ac-missing", detail="there is no interface eth1")
    net.d2.wait_pw(reason="remote-fault", remote_status=6)

    rename(net.pe1, "spare", "eth1")
    wait_both(net)
    net.ce1.ping(net.ce2.address)

    rename(net.pe1, "eth1", "spare")
    net.d1.wait_pw(reason="ac-missing")
    equal(net.pe1.links()["spare"].get("master"), None)


def test_core_interface_is_renamed(lab):
    net = two_sites(lab)
    rename(net.pe1, "core0", "spare")
    net.pe1.ip("route add 192.0.2.2 via 198.51.100.6")
    start_both(net, up=False)
    contains(net.d1.wait_pw(reason="no-path")["detail"], "core.interfaces")
    equal(net.d1.show("ldp")["warnings"],
          ["core interface core0 does not exist"])
    rename(net.pe1, "spare", "core0")
    net.pe1.route(net.pe2)
    wait_both(net)
    net.ce1.ping(net.ce2.address)


def test_transport_address_comes_late(lab):
    net = two_sites(lab)
    net.pe1.ip("addr del 192.0.2.1/32 dev lo")
    start_both(net, up=False)
    net.d1.wait_pw(detail="our transport address 192.0.2.1 is on no interface")
    net.pe1.ip("addr add 192.0.2.1/32 dev lo")
    wait_both(net)


@cases(("status_tlv", True, "remote-fault"),
       ("label_withdraw", False, "no-remote-label"))
def test_carrier(lab, status_tlv, far_reason):
    net = start_both(two_sites(lab), status_tlv=status_tlv)
    net.ce1.ip("link set eth0 down")
    net.d1.wait_pw(reason="ac-down", detail="eth1 has no carrier")
    net.d2.wait_pw(reason=far_reason)
    assert "LOWER_UP" not in net.pe2.links()["acme"]["flags"]
    net.ce1.ip("link set eth0 up")
    wait_both(net)
    net.ce1.ping(net.ce2.address)


def test_what_the_operator_sets_down_stays_down(lab):
    net = two_sites(lab)
    net.pe1.ip("link set eth1 down")
    start_both(net)
    for name, reason in ("eth1", "ac-down"), ("acme", "device-down"):
        net.pe1.ip(f"link set {name} down")
        net.d1.wait_pw(reason=reason, detail=f"{name} is set down")
        net.pe1.ip(f"link set {name} up")
        net.d1.wait_up()


def test_circuit_of_a_bridge_is_not_taken(lab):
    net = two_sites(lab)
    net.pe1.ip("link add br0 type bridge", "link set eth1 master br0")
    start_both(net, up=False)
    net.d1.wait_pw(reason="ac-error", detail="eth1 is enslaved to br0")
    net.pe1.ip("link del br0")
    wait_both(net)


def test_name_is_taken(lab):
    net = two_sites(lab)
    net.pe1.ip("link add acme type bridge")
    start_both(net, up=False)
    net.d1.wait_pw(reason="device-error")
    net.pe1.ip("link del acme")
    wait_both(net)


def test_only_its_own_vlans_are_deleted(lab):
    net = two_sites(lab)
    net.pe1.ip("link add link eth1 name mine type vlan id 5")
    daemon = Daemon(net.pe1, config(net.pe1, *(
        wire(net.pe2, name=f"s{vlan}", pw_id=vlan,
             attachments=[{"port": "eth1", "vlan": vlan}]) for vlan in (5, 6))))
    links = net.pe1.links()
    equal((links["mine"]["master"], links["eth1.6"]["master"]), ("s5", "s6"))
    daemon.apply(config(net.pe1))
    wait(lambda: sorted(net.pe1.links()) == ["core0", "eth1", "lo", "mine"],
         net.pe1.links)


ktap.main(globals())
