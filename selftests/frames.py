#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""The bytes of an Ethernet pseudowire, against RFC 4448, 4385 and 6391."""

from lib import ktap
from lib.ktap import cases, equal
from lib.packets import (DOT1AD, MAC_A, control_word, flow, frame, label,
                         labels_of, mac, tag)
from lib.rig import LOCAL, REMOTE, rig

CW = control_word()
OUT = label(REMOTE, True)


def test_raw_with_control_word(lab):
    r = rig(lab)
    for size in 46, 47, 1500:
        equal(r.to_core(frame(size)),
              bytes.fromhex("000c81ff 00000000") + frame(size))
        equal(r.to_customer(CW + frame(size)), frame(size))
    pw = r.daemon.pw()
    equal([pw[key] for key in ("tx_packets", "rx_packets", "tx_bytes",
                               "rx_bytes")], [3, 3, 1635, 1635])
    equal(r.daemon.drops(), {})


def test_raw_without_control_word(lab):
    r = rig(lab, control_word=False)
    # Such addresses look like IP or an associated channel to one who guesses.
    for first in 0x00, 0x10, 0x45, 0x60:
        packet = frame(dst=bytes([first]) + bytes(5))
        equal(r.to_core(packet), OUT + packet)
        equal(r.to_customer(packet), packet)


def test_short_frames(lab):
    lab.circuit_driver = "veth"  # An e1000e would pad them.
    r = rig(lab)
    shortest = 46 * (lab.core_driver == "e1000e")
    for size in 0, 10, 28, 45:
        packet = frame(size)
        word = control_word(length=len(packet) + 4)
        equal(r.to_core(packet), (OUT + word + packet).ljust(shortest, b"\0"))
        equal(r.to_customer((word + packet).ljust(42, b"\xee")), packet)
    # No length: the padding cannot be told from the frame.
    equal(r.to_customer(CW + frame(10) + bytes(14)), frame(10) + bytes(14))
    # On a longer packet the bits are reserved, and so are the flags.
    equal(r.to_customer(b"\x0f\x14\0\0" + frame(100)), frame(100))


def test_port_mode_is_transparent(lab):
    r = rig(lab)
    packets = [
        frame(b"\x42\x42\x03" + bytes(43), kind=38, dst=mac("0180c2000000")),
        frame(kind=0x8809, dst=mac("0180c2000002")),  # LACP
        frame(kind=0x888e, dst=mac("0180c2000003")),  # 802.1X
        frame(kind=0x88cc, dst=mac("0180c200000e")),  # LLDP
        frame(dst=mac("ffffffffffff")),
        frame(dst=mac(r.pe.links()["eth1"]["address"])),
        frame(dst=mac(r.pe.links()["acme"]["address"])),
        frame(dst=MAC_A),
        frame(tags=tag(0, 5)),
        frame(1500, tag(4094, 7)),
        frame(tags=tag(5) + tag(6, 3)),
        frame(tags=tag(5, tpid=DOT1AD) + tag(6)),
        frame(tags=tag(1) + tag(2) + tag(3)),
        frame(label(LOCAL, True) + CW + frame(), kind=0x8847),
    ]
    for packet in packets:
        equal(r.to_core(packet), OUT + CW + packet)
        equal(r.to_customer(CW + packet), packet)
    # An e1000e has room for only one tag on top of its MTU.
    largest = frame(1500 - 4 * (lab.circuit_driver == "e1000e"),
                    tag(5, tpid=DOT1AD) + tag(6))
    equal(r.to_customer(CW + largest), largest)
    equal(r.daemon.drops(), {})


def test_pause_is_not_carried(lab):
    r = rig(lab)
    pause = frame(b"\0\1\xff\xff" + bytes(42), kind=0x8808,
                  dst=mac("0180c2000001"))
    r.customer.send(pause)
    r.check_nothing_sent()
    r.inject(CW + pause)
    r.check_nothing_delivered()
    equal(r.daemon.drops(), {"pause": 2})


VLAN = [{"port": "eth1", "vlan": 100}]
TAGGED = "ethernet-tagged"


# The settings; the tags on the circuit; those on the pseudowire.
@cases(
    ("port_raw", {}, b"", b""),
    ("port_tagged", {"pw_type": TAGGED}, b"", tag(0)),
    ("port_tagged_7", {"pw_type": TAGGED, "pw_tag": 7}, b"", tag(7)),
    ("port_tagged_as_it_comes", {"pw_type": TAGGED, "pw_tag": "none"},
     tag(9, 2), tag(9, 2)),
    ("vlan_raw", {"attachments": VLAN}, tag(100), b""),
    ("vlan_raw_with_tag", {"attachments": VLAN, "pw_tag": 100},
     tag(100), tag(100)),
    ("vlan_tagged", {"attachments": VLAN, "pw_type": TAGGED},
     tag(100, 5), tag(100, 5)),
    ("vlan_rewritten", {"attachments": VLAN, "pw_type": TAGGED, "pw_tag": 7},
     tag(100, 3), tag(7, 3)),
)
def test_tags(lab, keys, on_circuit, on_wire):
    r = rig(lab, **keys)
    for inner in b"", tag(20, 6), tag(30, tpid=DOT1AD) + tag(40):
        outside = frame(tags=on_circuit + inner)
        inside = frame(tags=on_wire + inner)
        equal(r.to_core(outside), OUT + CW + inside)
        equal(r.to_customer(CW + inside), outside)


def test_vlan_circuit_takes_its_vlan_only(lab):
    r = rig(lab, attachments=VLAN, pw_type=TAGGED)
    r.customer.send(frame())
    r.customer.send(frame(tags=tag(101)))
    equal(r.to_core(frame(47, tag(100))), OUT + CW + frame(47, tag(100)))
    # The ID means something only at the far end (RFC 4448, section 4.4.1).
    r.inject(CW + frame())
    equal(r.to_customer(CW + frame(tags=tag(55))), frame(tags=tag(100)))
    equal(r.daemon.drops(), {"missing-tag": 1})


def test_bad_packets_are_counted(lab):
    lab.core_driver = "veth"  # An e1000e would pad the short ones.
    r = rig(lab, vccv=False)
    for payload in (control_word(fragment=1) + frame(),
                    control_word(fragment=2) + frame(),
                    control_word(fragment=3) + frame(),
                    control_word(first=1) + frame(),
                    control_word(first=4) + frame(),
                    b"", CW[:3], CW, CW + frame()[:13],
                    CW + frame()[:12] + tag(5),
                    control_word(length=60) + frame(10),
                    control_word(length=3) + frame(10),
                    CW + frame(1501)):
        r.inject(payload)
    r.inject(CW + frame(), label(LOCAL) + label(77, True))
    r.check_nothing_delivered()
    equal(r.daemon.drops(), {
        "fragment": 3, "associated-channel": 1, "control-word": 1,
        "truncated": 7, "ac-mtu": 1, "label-stack": 1})


def test_ttl_and_traffic_class(lab):
    r = rig(lab, peer="192.0.2.2", ttl=9, traffic_class=5, unlabeled=True)
    r.pe.enable_mpls()
    r.pe.ip(f"route replace 192.0.2.2 encap mpls 16 {r.pe.via(r.peer)}")
    equal(r.to_core(frame()), label(16, ttl=9, tc=5)
          + label(REMOTE, True, ttl=9, tc=5) + CW + frame())


def test_sequence_numbers_sent(lab):
    r = rig(lab, sequencing=True)
    for number in 1, 2, 3:
        equal(r.to_core(frame()), OUT + control_word(0, number) + frame())


def test_sequence_numbers_checked(lab):
    r = rig(lab, sequencing=True)

    def passes(number):
        equal(r.to_customer(control_word(0, number) + frame(b"%46d" % number)),
              frame(b"%46d" % number))

    def is_late(number):
        r.inject(control_word(0, number) + frame())
        r.check_nothing_delivered()

    is_late(32769)
    for number in 1, 2, 5, 0, 6:
        passes(number)
    for number in 6, 3, 32775:
        is_late(number)
    for number in 32774, 65535, 1:
        passes(number)
    is_late(65535)
    equal(r.daemon.drops(), {"out-of-order": 5})

    # A peer that starts again is followed, after a few.
    passes(20000)
    for number in range(1, 33):
        r.inject(control_word(0, number) + frame())
    passes(33)


def test_sequence_numbers_ignored_when_off(lab):
    r = rig(lab)
    for number in 9, 3, 3:
        equal(r.to_customer(control_word(0, number) + frame()), frame())


def test_flow_label(lab):
    r = rig(lab, flow_label=True)
    seen = set()
    for number in range(20):
        first, again = r.to_core(flow(number)), r.to_core(flow(number))
        stack, rest = labels_of(bytes(14) + first)
        equal(first, again)
        equal(first, label(REMOTE) + label(stack[1], True, ttl=1) + rest)
        equal(rest, CW + flow(number))
        assert stack[1] >= 16
        seen.add(stack[1])
    assert len(seen) > 15, seen

    r.inject(CW + frame())
    r.inject(CW + frame(), label(LOCAL) + label(13, True))
    r.inject(CW + frame(), label(LOCAL) + label(99) + label(99, True))
    equal(r.to_customer(CW + frame(47), label(LOCAL) + label(99, True, 1)),
          frame(47))
    equal(r.daemon.drops(), {"label-stack": 3})


ktap.main(globals())
