# SPDX-License-Identifier: GPL-2.0
"""An edge with an L2TP wire, whose peer is played here from RFC 3931.

    customer -- eth1 [pe] core0 -- peer
"""

import socket
import struct
import types

from .daemon import Daemon, config, wire
from .packets import Tap

PROTOCOL, PORT = 115, 1701
SCCRQ, SCCRP, SCCCN, STOPCCN, ICRQ, ICRP, ICCN, ACK = 1, 2, 3, 4, 10, 11, 12, 20
CONNECTION, SESSION = 0x0c0c0c0c, 0x05050505


def avp(kind, value):
    return struct.pack("!HHH", 0x8006 + len(value), 0, kind) + value


def edge(router, service, **l2tp):
    return config(router, {"signaling": "l2tp", **service}, top={"l2tp": l2tp},
                  enabled=False, transport_addresses=[
                      router.id, *[router.id6] * router.ipv6])


class Peer:
    def __init__(self, lab, udp, **l2tp):
        self.pe, self.host = lab.router("pe", 1), lab.router("peer", 2)
        ce = lab.host("ce")
        lab.chain(self.pe, self.host)
        lab.cable(self.pe, "eth1", ce, "eth0")
        self.customer, self.udp = Tap(ce, "eth0"), udp
        self.socket = self.host.socket(
            socket.AF_INET, *((socket.SOCK_DGRAM,) if udp
                              else (socket.SOCK_RAW, PROTOCOL)))
        self.socket.bind((self.host.id, PORT * udp))
        self.daemon = Daemon(self.pe, edge(
            self.pe, wire(self.host), encapsulation="udp" if udp else "ip",
            **l2tp))
        self.connection = self.ns = self.nr = 0
        self.session = b""

    def _send(self, packet):
        self.socket.sendto(packet, (self.pe.id, PORT * self.udp))

    def _receive(self, control):
        """From the T bit on, or of data, from the session ID on."""
        while True:
            packet = self.socket.recv(70000)[20 * (not self.udp):]
            if control == (packet[0] >= 0x80 if self.udp
                           else packet[:4] == bytes(4)):
                return packet[4 * (control != self.udp):]

    def send(self, message):
        self._send(bytes(4) * (not self.udp) + message)

    def say(self, kind, *avps):
        body = avp(0, struct.pack("!H", kind)) + b"".join(avps)
        self.send(struct.pack("!HHIHH", 0xc803, 12 + len(body), self.connection,
                              self.ns, self.nr) + body)
        self.ns += kind != ACK

    def expect(self, kind):
        """Skips all else."""
        while True:
            packet, avps = self._receive(True), {}
            connection, ns = struct.unpack_from("!IH", packet, 4)
            rest = packet[12:]
            while rest:
                bits, _, attribute = struct.unpack_from("!HHH", rest)
                avps[attribute] = rest[6:bits & 0x3ff]
                rest = rest[bits & 0x3ff:]
            if avps[0] == struct.pack("!H", kind):
                self.nr = ns + 1
                return types.SimpleNamespace(connection=connection, avps=avps)

    def establish(self, sublayer=False, sequencing=False, cookie=b""):
        """Answers the edge's call. Returns the edge's cookie."""
        self.connection, = struct.unpack("!I", self.expect(SCCRQ).avps[61])
        self.say(SCCRP, avp(7, b"peer"), avp(60, socket.inet_aton("192.0.2.2")),
                 avp(61, struct.pack("!I", CONNECTION)), avp(62, b"\0\5"))
        self.expect(SCCCN)
        self.say(ACK)
        call = self.expect(ICRQ).avps
        self.session = call[63]
        self.say(ICRP, avp(63, struct.pack("!I", SESSION)),
                 avp(64, self.session), avp(71, b"\0\3"), avp(65, cookie),
                 avp(69, struct.pack("!H", sublayer)),
                 avp(70, struct.pack("!H", 2 * sequencing)))
        self.expect(ICCN)
        self.say(ACK)
        self.daemon.wait_up()
        return call.get(65, b"")

    def inject(self, payload):
        self._send(b"\0\3\0\0" * self.udp + self.session + payload)

    def to_customer(self, payload):
        """payload is what follows the session ID."""
        self.inject(payload)
        return self.customer.receive()

    def to_core(self, packet):
        self.customer.send(packet)
        sent = self._receive(False)
        assert sent[:4] == struct.pack("!I", SESSION), sent.hex()
        return sent[4:]
