#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Wires over L2TPv3, and splices between those and MPLS.

    ce1 -- pe1 -- [p1 --] pe2 -- ce2
"""

import errno
import struct

from lib import ktap
from lib.daemon import Daemon, config, two_sites, wait_both, wire
from lib.family import family, refused
from lib.ktap import cases, contains, equal
from lib.l2tp import Peer, edge
from lib.lab import wait
from lib.lan import black_hole
from lib.metrics import check_metrics, scrape
from lib.packets import (EXPERIMENT, MPLS, Stream, Tap, bulk_tcp, control_word,
                         dissect, frame, is_mpls, kind_of, label, lossless, mac,
                         tag)

SECRET = [{"address": address, "password": "example"}
          for address in ("192.0.2.0/24", "2001:db8::/32")]


def start(net, keys=None, **l2tp):
    net.d1, net.d2 = (
        Daemon(near, edge(near, wire(far, **keys or {}), **l2tp))
        for near, far in ((net.pe1, net.pe2), (net.pe2, net.pe1)))
    wait_both(net)
    return net


def passes(net, *frames):
    near, far = (Tap(ce, "eth0", lambda packet: b"\x88\xb5" in packet[12:22])
                 for ce in (net.ce1, net.ce2))
    for packet in frames:
        for sender, receiver in (near, far), (far, near):
            sender.send(packet)
            equal(receiver.receive(), packet)


@cases(("ip", "ip", False, "md5"), ("udp", "udp", False, "sha1"),
       ("ip6", "ip", True, "sha1"), ("udp6", "udp", True, "md5"))
def test_wire(lab, over, ipv6, digest):
    net = two_sites(lab, ipv6=ipv6)
    core = Tap(net.pe1, "core0", outgoing=True)
    near, far = (pe.id6 if ipv6 else pe.id for pe in (net.pe1, net.pe2))
    keys = {"encapsulation": over, "digest": digest, "hello_interval": 1,
            "neighbors": SECRET[:1 + ipv6]}
    # Only one end calls, as tshark cannot follow the digests through a tie.
    net.d2 = Daemon(net.pe2, edge(net.pe2, wire(
        None, pw_id=None, saii=10, eligible_peers=near), **keys))
    net.d1 = Daemon(net.pe1, edge(net.pe1, wire(far), **keys))
    wait_both(net)
    passes(net, frame(1500), frame(1), frame(46, tag(5, 3)))
    net.ce1.ip("link set eth0 down")
    net.d2.wait_pw(reason="remote-fault", remote_status=6)
    net.ce1.ip("link set eth0 up")
    wait_both(net)
    packets = core.drain()
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 18)
    core.drain()
    net.d1.stop()
    net.d2.wait_log("the peer stopped it: shutdown")
    wait(lambda: sorted(net.pe1.links()) == ["core0", "eth1", "lo"],
         net.pe1.links)

    packets += core.drain()
    for secret in "example", "another":
        seen = dissect(lab, packets, "l2tp.avp.message_type",
                       "l2tp.incorrect_digest",
                       options=["-o", f"l2tp.shared_secret:{secret}"])
        equal(bool(seen["l2tp.incorrect_digest"]), secret != "example")
    assert {"1", "2", "3", "4", "10", "11", "12", "16", "20"} \
        <= seen["l2tp.avp.message_type"], seen


@cases(("plain", False, False, b""), ("sublayer", True, False, b"four"),
       ("sequencing", False, True, b"eight..."))
def test_bytes_on_the_core(lab, udp, sequencing, cookie):
    peer = Peer(lab, udp=udp)
    sublayer = udp or sequencing
    own = peer.establish(sublayer, sequencing, cookie)
    equal(len(own), 8)

    def word(number):
        return struct.pack("!I", (1 << 30 | number) * sequencing) * sublayer

    for number in range(3):
        equal(peer.to_core(frame()), cookie + word(number) + frame())
        peer.inject(bytes(8) + word(number) + frame(b"wrong cookie"))
        equal(peer.to_customer(own + word(number) + frame()), frame())
    if sequencing:
        peer.inject(own + word(1) + frame(b"late"))
        equal(peer.to_customer(own + word(3) + frame()), frame())


def test_vlans_and_fragments(lab):
    net = two_sites(lab, mtu=1500)
    start(net, {"pw_type": "ethernet-tagged", "sequencing": True,
                "attachments": {"port": "eth1", "vlan": 7}})
    passes(net, frame(1500, tag(7, 5)), frame(46, tag(7) + tag(9)))


def test_loss_and_silence(lab):
    net = two_sites(lab)
    for pe in net.pe1, net.pe2:
        pe.run("tc", *"qdisc add dev core0 root netem loss 20%".split())
    services = [[wire(far, name=f"s{n}", pw_id=n, attachments=None,
                      signaling="l2tp") for n in range(1, 11)]
                for far in (net.pe2, net.pe1)]

    def text(pe, own, **l2tp):
        return config(pe, *own, enabled=False, top={"l2tp": {
            "retransmit_timeout": 20, "hello_interval": 1, **l2tp}})

    daemons = [Daemon(pe, text(pe, own))
               for pe, own in zip((net.pe1, net.pe2), services)]
    for daemon in daemons:
        wait(lambda: daemon.ask("summary")["pws_up"] == 10,
             lambda: daemon.ctl("show", "pw").stdout)
    assert any(daemon.show("l2tp")["neighbors"][0]["retransmissions"]
               for daemon in daemons)

    for pe in net.pe1, net.pe2:
        pe.run("tc", *"qdisc del dev core0 root".split())
    daemons[0].apply(text(net.pe1, services[0], retransmits=5))
    with black_hole(net.pe1, "core0"):
        contains(daemons[0].wait_pw("s1", reason="no-session")["detail"],
                 "silent")
    daemons[0].wait_up("s1")


def test_operation(lab):
    net = start(two_sites(lab), retransmit_timeout=100)
    with lossless(net.ce1, net.ce2):
        net.d1.apply(config(
            net.pe1, wire(net.pe2, signaling="l2tp", description="new"),
            wire(net.pe2, name="more", signaling="l2tp", pw_id=11,
                 attachments=None),
            enabled=False, top={"metrics": {"enabled": True}}))
        net.d1.wait_pw("more", reason="peer-refused")
    session = net.d1.pw()["l2tp"]
    equal(session["local_id"], net.d2.pw()["l2tp"]["remote_id"])
    contains(net.d1.ctl("show", "pw").stdout, str(session["local_id"]),
             "no such forwarder")
    contains(net.d1.ctl("show", "l2tp").stdout, "192.0.2.2", "established")
    contains(net.d1.ctl("explain", "more", check=False).stdout,
             "L2TP connection is established", "the same 'pw-id'")
    equal(check_metrics(scrape(net.pe1))[
        'l2vpn_l2tp_sessions{neighbor="192.0.2.2"}'], 1)

    # What somebody else does to the session is undone.
    device = f"l2tp{session['local_id']:08x}"
    net.pe1.ip(f"link set {device} down")
    net.ce1.ping(net.ce2.address)
    tunnel = net.d1.show("l2tp")["neighbors"][0]["local_id"]
    net.pe1.ip(f"l2tp del session tunnel_id {tunnel}"
               f" session_id {session['local_id']}")
    net.ce1.ping(net.ce2.address)

    net.d1.kill()
    net.d1.start()
    net.ce1.ping(net.ce2.address)


@cases(("mpls", "ldp", True), ("no_control_word", "ldp", False),
       ("l2tp", "l2tp", None))
def test_splice(lab, other, word):
    net = two_sites(lab, transit=1)
    middle = net.p[0]
    splice = Daemon(middle, config(middle, {
        "name": "acme", "type": "splice", "pw_id": 10, "peers": [
            {"address": net.pe1.id, "signaling": "l2tp"},
            {"address": net.pe2.id, "signaling": other}]}))
    net.d1 = Daemon(net.pe1, edge(net.pe1, wire(middle)))
    net.d2 = Daemon(net.pe2, config(net.pe2, wire(middle, signaling=other,
                                                  control_word=word)))
    wait_both(net)
    wait(lambda: splice.ask("summary")["pws_up"] == 2, "the splice")
    passes(net, frame(1500), frame(1), frame(46, tag(5)))
    for near, far in (net.ce1, net.ce2), (net.ce2, net.ce1):
        bulk_tcp(near, far, far.address, 1 << 18)
    equal(splice.drops(None), {})
    net.ce2.ip("link set eth0 down")
    net.d1.wait_pw(reason="remote-fault", remote_status=6)


def test_any_device_can_be_a_tunnel(lab):
    """And may go, or be let go of, under traffic."""
    net = two_sites(lab)
    far = lab.host("far")
    net.pe1.ip("link add acme up type pw", "link set eth1 master acme")
    nl = family(net.pe1)
    nl.do("core-new", {"ifindex": net.pe1.ifindex("core0")})
    tunnel = {"id": 1, "peer": "c0000202", "transport": "device"}
    pw = {"id": 1, "tunnel-id": 1, "ifindex": net.pe1.ifindex("acme"),
          "enabled": True}
    nl.do("tunnel-new", tunnel)
    nl.do("pw-new", pw)

    refused(nl, "pw-new", {**pw, "id": 2, "enabled": False}, errno.EBUSY,
            "serves another")
    refused(nl, "splice-new", {"id": 1, "in-tunnel-id": 1}, errno.EBUSY,
            "serves another")
    refused(nl, "pw-set", {**pw, "remote-label": 16}, errno.EINVAL,
            "bare frames")
    for name in "core0", "eth1":
        refused(nl, "tunnel-set", {**tunnel, "ifindex": net.pe1.ifindex(name)},
                errno.EBUSY, "another use")

    near = Tap(net.ce1, "eth0", lambda packet: kind_of(packet) == EXPERIMENT)
    for goes in True, False:
        lab.cable(net.pe1, "pipe", far, "pipe")
        ifindex = net.pe1.ifindex("pipe")
        nl.do("tunnel-set", {**tunnel, "ifindex": ifindex})
        refused(nl, "core-new", {"ifindex": ifindex}, errno.EBUSY, "customer")
        end = Tap(far, "pipe")
        end.send(frame())
        equal(near.receive(), frame())
        with Stream(near), Stream(end):
            end.receive()
            if goes:
                net.pe1.ip("link del pipe")
            else:
                nl.do("tunnel-set", tunnel)
        assert "ifindex" not in nl.do("tunnel-get", {"id": 1})
        near.drain()
    assert "UP" not in net.pe1.links()["pipe"]["flags"]


def test_splice_frames_and_unframes(lab):
    net = two_sites(lab)
    net.pe1.ping(net.pe2.id)
    nl = family(net.pe1)
    nl.do("core-new", {"ifindex": net.pe1.ifindex("core0")})
    nl.do("tunnel-new", {"id": 1, "peer": "c0000202", "unlabeled": True})
    nl.do("tunnel-new", {"id": 2, "peer": "c0000202", "transport": "device",
                         "ifindex": net.pe1.ifindex("eth1")})
    for way, ends in (1, {"local-label": 100}), (2, {"remote-label": 200}):
        nl.do("splice-new", {"id": way, "in-tunnel-id": way, **ends,
                             "out-tunnel-id": 3 - way, "control-word": True})
    bare, core = Tap(net.ce1, "eth0"), Tap(net.pe2, "core0", is_mpls)
    address = mac(net.pe1.links()["core0"]["address"])

    def inject(packet):
        core.send(frame(packet, kind=MPLS, dst=address))

    short = frame(1)
    bare.send(short)
    equal(core.receive()[14:],
          label(200, True, ttl=254) + control_word(19) + short)
    whole = label(100, True) + control_word(19) + short
    for size in range(4, len(whole)):
        inject(whole[:size])
    inject(label(100) + label(999, True) + control_word() + frame())
    inject(label(100, True) + control_word(first=1) + frame())
    inject(label(100, True) + control_word(4) + frame(20))
    inject(whole + bytes(20))
    equal(bare.receive(), short)
    drops = nl.do("stats-get", {})["drops"]
    equal({name: count for name, count in drops.items() if count},
          {"truncated": 20, "label-stack": 1, "associated-channel": 1})


ktap.main(globals())
