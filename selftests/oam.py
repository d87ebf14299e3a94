#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Ping, BFD and standby pseudowires, on the wire.

    ce1 -- pe1 -- p1 -- pe2 -- ce2
                   `--- pe3 -- ce3
"""

import json

from lib import ktap
from lib.daemon import (Daemon, config, start_both, static_wire, two_sites,
                        wait_both, wire)
from lib.ktap import cases, contains, equal
from lib.lab import SLOWNESS, wait
from lib.lan import black_hole, dual_homed, station, table, text
from lib.packets import Tap, control_word, dissect, frame, is_mpls
from lib.rig import rig

PORTS = 2 * (3503).to_bytes(2, "big")
# Slow enough for an emulator.
BFD = {"bfd": True, "bfd_interval": 1000}


def ping(daemon):
    done = daemon.ctl("--json", "ping", "acme", "-c", "2", check=False)
    return done.returncode, json.loads(done.stdout)


@cases(("fec128", False, {}), ("ipv6", True, {}),
       ("flow_label_over_udp", False, {"flow_label": True, "transport": "udp"}))
def test_ping(lab, ipv6, keys):
    net = two_sites(lab, ipv6=ipv6)
    net.d1, net.d2 = (
        Daemon(near, config(near, wire(far.id6 if ipv6 else far, **keys),
                            transport_addresses=[near.id6] if ipv6 else None))
        for near, far in ((net.pe1, net.pe2), (net.pe2, net.pe1)))
    wait_both(net)
    net.ce1.ping(net.ce2.address)
    core, customer = Tap(net.pe1, "core0", outgoing=True), Tap(net.ce2, "eth0")
    row = wait(lambda: [row for row in ping(net.d1)[1] if row["received"]],
               "an answer")[0]
    equal((row["method"], row["problem"]), ("lsp-ping", None))
    assert not any(PORTS in packet for packet in customer.drain())

    if keys:
        return
    seen = dissect(
        lab, [packet for packet in core.drain() if PORTS in packet],
        "mpls_echo.msg_type", "mpls_echo.return_code", "udp.checksum.status",
        "mpls_echo.tlv.fec.type", options=[
            "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"])
    equal(list(seen.values()),
          [{"1", "2"}, {"0", "3"}, {"1"}, {"24" if ipv6 else "10"}])


def test_ping_says_what_is_wrong(lab):
    net = start_both(two_sites(lab), control_word=False)
    status, rows = ping(net.d1)
    equal((status, rows[0]["problem"]), (4, "VCCV needs the control word"))

    for daemon, near, far in ((net.d1, net.pe1, net.pe2),
                              (net.d2, net.pe2, net.pe1)):
        daemon.apply(config(near, static_wire(far, 100, 100)))
    wait_both(net)
    wait(lambda: not ping(net.d1)[0], "an answer")
    net.d2.apply(config(net.pe2, static_wire(net.pe1, 101, 100)))
    done = net.d1.ctl("ping", "acme", "-c", "1", check=False)
    equal(done.returncode, 4)
    contains(done.stdout, "no answer")


def test_ping_across_a_splice(lab):
    net = two_sites(lab, transit=1)
    Daemon(net.p[0], config(net.p[0], {
        "name": "s", "type": "splice",
        "peers": [{"address": pe.id, "pw_id": 10}
                  for pe in (net.pe1, net.pe2)]}))
    net.d1, net.d2 = (Daemon(pe, config(pe, wire(net.p[0])))
                      for pe in (net.pe1, net.pe2))
    wait_both(net)
    wait(lambda: not ping(net.d1)[0], "an answer")
    equal(ping(net.d1)[1][0]["method"], "icmp")


def test_channel_is_rate_limited(lab):
    r = rig(lab)
    packet = control_word(first=1, sequence=0x7ff0) + frame()

    def flood():
        for _ in range(500):
            r.inject(packet)
        return r.daemon.drops()

    equal(list(wait(flood, "a drop")), ["associated-channel"])
    r.check_nothing_delivered()


# A debug kernel in an emulator takes in fewer than the limit.
if SLOWNESS > 1:
    del test_channel_is_rate_limited


def test_bfd_finds_a_black_hole(lab):
    net = two_sites(lab, transit=1)
    Daemon(net.p[0], config(net.p[0]))
    core = Tap(net.pe1, "core0", is_mpls, outgoing=True)
    start_both(net, **BFD)
    equal(dissect(lab, [packet for packet in core.drain()
                        if b"\x10\x00\x00\x07" in packet],
                  "pwach.channel_type", "bfd.required_min_rx_interval"),
          {"pwach.channel_type": {"0x0007"},
           "bfd.required_min_rx_interval": {"1000000"}})

    with black_hole(net.p[0], "core0", "mpls_uc"):
        net.d2.wait_pw(reason="bfd-down",
                       detail="no BFD comes from the peer any more")
        net.d1.wait_pw(reason="bfd-down")
    wait_both(net)
    net.ce1.ping(net.ce2.address)
    equal(net.d1.session_losses(net.pe2), 0)


def check_in_use(net, used, unused):
    net.d[0].wait_pw(peer=net.pe[used].id, state="up")
    net.ce[0].ping(net.ce[used].address)
    assert not net.ce[unused].pings(net.ce[0].address, "-W0.2")


def test_wire_switches_when_the_far_circuit_fails(lab):
    net = dual_homed(lab, "vpws")
    net.d[2].wait_pw(state="standby", remote_status=0x20)
    check_in_use(net, 1, 2)
    net.pe[1].ip("link set eth1 down")
    check_in_use(net, 2, 1)
    net.pe[1].ip("link set eth1 up")
    net.d[0].wait_pw(peer=net.pe[2].id, state="standby", role="standby")
    check_in_use(net, 1, 2)


def test_spoke_switches_when_bfd_fails(lab):
    net = dual_homed(lab, "vpls", **BFD)
    net.d[2].wait_pw(state="standby")
    check_in_use(net, 1, 2)
    with black_hole(net.p[0], "core1", "mpls_uc"):
        check_in_use(net, 2, 1)
        assert text(station(2)) not in table(net.d[0])
    check_in_use(net, 1, 2)


ktap.main(globals())
