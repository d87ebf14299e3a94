#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""IP Layer 2 Transport pseudowires, between unmodified hosts.

    ce1 -- pe1 -- pe2 -- ce2
"""

from lib import ktap
from lib.daemon import start_both, two_sites
from lib.ktap import cases, equal
from lib.packets import (IPV4, MAC_A, bulk_tcp, control_word, frame, ipv4,
                         kind_of, label, mac, tag, udp)
from lib.rig import REMOTE, rig


@cases(("control_word", True), ("bare", False))
def test_hosts(lab, word):
    net = start_both(two_sites(lab, ipv6=True), pw_type="ip", control_word=word)
    assert net.ce1.pings(net.ce2.address, "-W10"), "the first ping was lost"
    assert net.ce2.pings(net.ce1.address6, "-W10"), "the first ping was lost"
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 19)
    bulk_tcp(net.ce1, net.ce2, net.ce2.address6, 1 << 19)


def test_no_link_header_crosses(lab):
    r = rig(lab, pw_type="ip")
    packet = ipv4("203.0.113.1", "203.0.113.2", 17, udp(9, 9, bytes(100)))
    equal(r.to_core(frame(packet, kind=IPV4)),
          label(REMOTE, True) + control_word() + packet)
    got = r.to_customer(control_word() + packet)
    equal((got[:6], kind_of(got), got[14:]), (MAC_A, IPV4, packet))

    group = ipv4("203.0.113.2", "224.0.0.5", 89, bytes(50))
    equal(r.to_customer(control_word() + group)[:6], mac("01005e000005"))


def test_padding_of_a_short_packet_stays_behind(lab):
    r = rig(lab, pw_type="ip")
    packet = ipv4("203.0.113.1", "203.0.113.2", 17, udp(9, 9, b""))
    equal(r.to_core(frame(packet.ljust(46, b"\0"), kind=IPV4))[4:],
          control_word(4 + len(packet)) + packet)


def test_all_else_is_counted(lab):
    r = rig(lab, pw_type="ip")
    r.customer.send(frame())
    r.customer.send(frame(kind=IPV4, tags=tag(5)))
    r.inject(control_word() + bytes(64))
    r.daemon.wait_drops({"not-ip": 3})


ktap.main(globals())
