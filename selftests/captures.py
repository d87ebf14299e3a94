#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Replays what vendors' routers sent, from the directory that CAPTURES names.

    ce -- pe -- peer (this script)

Only payloads are replayed, with the two routers' identifiers changed to the
lab's. tshark takes them out of the files, and says what they mean.
"""

import os
import socket
import struct

from lib import ktap, l2tp
from lib.daemon import Daemon, config, wire
from lib.ktap import cases, contains, equal
from lib.lab import Skip, need, wait
from lib.packets import (IPV4, Tap, dissect, kind_of, label, labels_of,
                         read_pcap, tshark)
from lib.rig import LOCAL, REMOTE, rig

LDP_PORT = 646
INITIALIZATION = b"\x02\x00"
TRANSPORT_TLV = b"\x04\x01\x00\x04"
CISCO_PW = "ldp-fec128-eompls-cw-cisco.pcap"


def capture(name):
    if not os.environ.get("CAPTURES"):
        raise Skip("CAPTURES is not set")
    need("tshark")
    return os.path.join(os.environ["CAPTURES"], name)


class Replay:
    """Plays one router of a capture, with the daemon as the other."""

    def __init__(self, lab, *services):
        self.pe, self.peer = lab.router("pe", 1), lab.router("peer", 2)
        lab.chain(self.pe, self.peer)
        self.ce = lab.customer(1, self.pe)
        self.tap = Tap(self.peer, "core0", lambda p: kind_of(p) == IPV4)
        self.daemon = Daemon(self.pe, config(self.pe, *services))
        self.hellos = self.peer.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.tcp = self.peer.socket()
        self.tcp.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, 255)
        self.tcp.bind((self.peer.id, 0))

    def readdress(self, stream):
        """PDUs as they would be from the lab's peer to the lab's edge."""
        peer, pe = map(socket.inet_aton, (self.peer.id, self.pe.id))
        result = b""
        while stream:
            size = 4 + int.from_bytes(stream[2:4], "big")
            pdu, stream = bytearray(stream[:size]), stream[size:]
            pdu = pdu.replace(TRANSPORT_TLV + pdu[4:8], TRANSPORT_TLV + peer)
            pdu[4:8] = peer
            if pdu[10:12] == INITIALIZATION:
                pdu[30:34] = pe
            result += pdu
        return result

    def play(self, path, sender):
        hellos, segments = [], []
        for udp, tcp, kinds in tshark(
                path, "udp.payload", "tcp.payload", "ldp.msg.type",
                where=f"ldp.hdr.ldpid.lsr == {sender}"):
            if udp:
                hellos.append(self.readdress(bytes.fromhex(udp[0])))
            elif segments or "0x0200" in kinds:
                segments.append(self.readdress(bytes.fromhex(tcp[0])))
        targeted = hellos[0][24] & 0x80
        self.hellos.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE,
                               b"core0")
        self.hellos.sendto(hellos[0], (self.pe.id if targeted else "224.0.0.2",
                                       LDP_PORT))
        self.tcp.connect((self.pe.id, LDP_PORT))
        self.tcp.sendall(b"".join(segments))

    def answers(self):
        """What the daemon has sent, once it has read all of ours."""
        unknown = struct.pack("!HH4sHHHI", 1, 14,
                              socket.inet_aton(self.peer.id), 0, 0x3eff, 4,
                              0xfeedface)
        self.tcp.sendall(unknown)
        stream = b""
        while unknown[-4:] not in stream:
            stream += (chunk := self.tcp.recv(65536))
            assert chunk, "the daemon closed the session"
        seen = dissect(self.pe.lab, self.tap.drain(), "ldp.msg.type",
                       "ldp.msg.tlv.status.data")
        # But for the answer to that message, and End-of-LIB.
        equal(seen["ldp.msg.tlv.status.data"] - {"0x0000002f"}, {"0x00000004"})
        return seen["ldp.msg.type"]


def bindings(path, sender):
    """How many prefixes the sender has a label out for at the end."""
    prefixes = set()
    for kinds, values, lengths in tshark(
            path, "ldp.msg.type", "ldp.msg.tlv.fec.pfval",
            "ldp.msg.tlv.fec.len",
            where=f"ldp.hdr.ldpid.lsr == {sender} && ldp.msg.tlv.fec.pfval"):
        kinds = [kind for kind in kinds if kind.startswith("0x04")]
        for kind, *prefix in zip(kinds, values, lengths):
            if kind == "0x0400":
                prefixes.add(tuple(prefix))
            elif kind == "0x0402":
                prefixes.discard(tuple(prefix))
    return len(prefixes)


@cases(("cisco", "ldp-link-cisco.pcap", "10.0.1.1"),
       ("huawei", "ldp-link-huawei.pcap", "3.3.3.3"),
       ("nokia", "ldp-link-nokia-srlinux.pcapng", "10.0.0.1"),
       ("withdraw", "ldp-withdraw-release.pcap", "192.168.0.2"))
def test_session(lab, name, sender):
    path = capture(name)
    count = bindings(path, sender)
    assert count
    replay = Replay(lab)
    replay.play(path, sender)
    replay.daemon.wait_neighbor(replay.peer.id, prefix_labels=count,
                                end_of_lib="nokia" in name)
    equal("0x0403" in replay.answers(), "withdraw" in name)


@cases(("first", "1.1.2.2"), ("second", "1.1.2.1"))
def test_cisco_pseudowire(lab, sender):
    path = capture(CISCO_PW)
    replay = Replay(lab, wire("192.0.2.2", unlabeled=True))
    replay.play(path, sender)
    replay.daemon.wait_pw(state="up", remote_label=16, control_word=True,
                          remote_mtu=1500, status_method="label-withdraw")
    replay.ce.ip("link set eth0 down")
    wait(lambda: replay.daemon.pw()["local_status"], "the fault")
    assert "0x0402" in replay.answers()


@cases(("cisco", CISCO_PW, True, 30),
       ("cisco_tagged", "eompls-cw-dot1q-cisco.pcap", True, 10),
       ("h3c", "vpls-nocw-h3c.pcapng", False, 106))
def test_frames(lab, name, word, count):
    packets = read_pcap(lab, capture(name),
                        "mpls && !(tcp.port == 646) && !ldp && !ospf")
    equal(len(packets), count)
    r = rig(lab, control_word=word)
    for packet in packets:
        if kind_of(packet) != 0x8847:
            packet = packet[:12] + packet[16:]
        payload = labels_of(packet)[1]
        inner = payload[4 * word:]
        equal(r.to_customer(payload, label(LOCAL, True)), inner)
        equal(r.to_core(inner), label(REMOTE, True) + payload)


def test_l2tp_of_cisco_is_refused(lab):
    request = read_pcap(lab, capture("l2tpv3-control-cisco.pcapng"),
                        "l2tp.avp.message_type == 1")[0][38:]
    peer = l2tp.Peer(lab, udp=False)
    peer.send(request)
    message = peer.expect(l2tp.STOPCCN)
    equal(message.avps[1][:4], struct.pack("!HH", 2, 8))
    contains(message.avps[1][4:].decode(), "Cisco's own AVP", "RFC 3931")
    assert struct.pack("!I", message.connection) in request
    contains(peer.daemon.pw()["detail"], "Cisco's own AVP")


@cases(("ip", "l2tpv3-ip-data-cisco.pcapng", False, 10),
       ("udp", "l2tpv3-udp-data.pcap", True, 43))
def test_l2tp_frames(lab, name, udp, count):
    """Those over UDP have the default sublayer. Neither kind has a cookie."""
    packets = read_pcap(lab, capture(name), "l2tp")
    equal(len(packets), count)
    peer = l2tp.Peer(lab, udp=udp, cookie_length=0)
    peer.establish(sublayer=udp)
    start = 46 if udp else 34
    for packet in packets:
        payload = packet[start + 4:]
        inner = payload[4 * udp:]
        equal(peer.to_customer(payload), inner)
        equal(peer.to_core(inner), payload)


def test_rsvp(lab):
    """They are plain MPLS-TE, between routers that are no neighbors of ours."""
    pe, peer = lab.router("pe", 1), lab.router("peer", 2)
    lab.chain(pe, peer)
    daemon = Daemon(pe, config(pe, top={"rsvp": True}))
    sock = peer.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_RSVP)
    own, theirs = (socket.inet_aton(far.neighbors[near.name][1])
                   for near, far in ((pe, peer), (peer, pe)))
    tap = Tap(peer, "core0", lambda packet: kind_of(packet) == IPV4
              and packet[23] == socket.IPPROTO_RSVP and packet[35] != 20)
    messages = []
    for name in "lsp-lifecycle", "path-frr-cisco", "patherr-cisco", \
            "hello-cisco":
        for packet in read_pcap(lab, capture(f"rsvp-te-{name}.pcap"), "rsvp"):
            start = 14 + 4 * (packet[14] & 15)
            messages.append(packet[start:14 + int.from_bytes(packet[16:18])])
    equal(len(messages), 55)
    for message in messages:
        sock.sendto(message, (socket.inet_ntoa(own), 0))
    # All but the PathErr and the Hellos name a hop.
    wait(lambda: daemon.show("rsvp")["rejected"]["not-a-neighbor"] >= 51
         and daemon.show("rsvp")["neighbors"][0]["hellos"],
         lambda: daemon.show("rsvp"))
    equal(daemon.show("rsvp")["rejected"]["malformed"], 0)

    path = bytearray(next(message for message in messages if message[1] == 1))
    path[2:4], path[28:32] = bytes(2), theirs
    sock.sendto(path, (socket.inet_ntoa(own), 0))
    equal(dissect(lab, [tap.receive()], "rsvp.msg", "rsvp.error.error_code",
                  "rsvp.error_value"),
          {"rsvp.msg": {"3"}, "rsvp.error.error_code": {"24"},
           "rsvp.error_value": {"12"}})


ktap.main(globals())
