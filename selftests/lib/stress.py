# SPDX-License-Identifier: GPL-2.0
"""An edge with no daemon, built by raw requests that a test can spoil.

    ce -- eth1 [pe] core0 -- peer
"""

import contextlib
import socket
import struct

from .family import family
from .genl import NUMBERS, Family, attribute
from .lab import wait
from .lan import BROADCAST, station
from .packets import (IPV4, IPV6, MPLS, Tap, arp, control_word, flow, frame,
                      ipv4, label, mac, tag, udp)

KINDS = [("pw", "mpls"), ("pw", "gre"), ("ip", "mpls"), ("vpls", "mpls"),
         ("vpls", "udp"), ("ipls", "mpls")]
PEER, OWN = "198.51.100.6", "198.51.100.5"
LOCAL, SPLICED, UNICAST = 100, 101, 102


def mangle(rng, data):
    """Changes a few bytes, and now and then the length."""
    data = bytearray(data)
    for _ in range(rng.randrange(4)):
        data[rng.randrange(len(data))] = rng.choice(
            [0, 1, 0xff, rng.randrange(256)])
    if not rng.randrange(4):
        data[rng.randrange(len(data)):] = rng.randbytes(rng.randrange(40))
    return bytes(data)


def request(command, **attributes):
    prefix = f"L2VPN_A_{command.split('_')[0].upper()}_"
    return NUMBERS[f"L2VPN_CMD_{command.upper()}"], b"".join(
        attribute(NUMBERS[prefix + name.upper()], value)
        for name, value in attributes.items() if value is not False)


def _solicitation():
    target = socket.inet_pton(socket.AF_INET6, "2001:db8:ce::2")
    body = bytes([135, 0, 0, 0, 0, 0, 0, 0]) + target + b"\x01\x01" + station(1)
    return frame(struct.pack("!IHBB", 6 << 28, len(body), 58, 255)
                 + target[:-1] + b"\x01"
                 + socket.inet_pton(socket.AF_INET6, "ff02::1:ff00:2") + body,
                 kind=IPV6, dst=mac("33:33:ff:00:00:02"))


class Bench:
    commands = [number for name, number in NUMBERS.items()
                if name.startswith("L2VPN_CMD_")]
    deletions = [request("pw_del", id=1), request("splice_del", id=1),
                 request("tunnel_del", id=1)]

    def __init__(self, lab):
        self.pe, self.peer = lab.router("pe", 1), lab.router("peer", 2)
        self.ce = lab.host("ce")
        lab.chain(self.pe, self.peer)
        lab.cable(self.pe, "eth1", self.ce, "eth0")
        self.pe.ping(PEER)
        self.customer = Tap(self.ce, "eth0")
        self.core = Tap(self.peer, "core0")
        self.pe_mac = mac(self.pe.links()["core0"]["address"])
        self.raw, self.nl = Family(self.pe, "l2vpn"), family(self.pe)
        # With a listener, the module writes its reports.
        listener = Family(self.pe, "l2vpn")
        for group in "events", "stations", "channels":
            listener.join(group)
        self.kind, self.transport = "pw", "mpls"

    def _requests(self, device):
        port = {"ifindex": device, "port": self.pe.ifindex("eth1")}
        pw = {"id": 1, "ifindex": device, "tunnel_id": 1, "remote_label": 200,
              "local_label": self.kind != "ipls" and LOCAL, "enabled": True,
              "control_word": True, "channel": self.kind != "ipls",
              "payload": NUMBERS["L2VPN_PAYLOAD_IP"] * (self.kind == "ip")}
        tunnel = {"id": 1, "peer": socket.inet_aton(PEER), "transport":
                  NUMBERS[f"L2VPN_TRANSPORT_{self.transport.upper()}"]}
        yield request("core_new", ifindex=self.pe.ifindex("core0"))
        yield request("tunnel_new", **tunnel)
        yield request("tunnel_set", **tunnel)
        yield request("pw_new", **pw)
        yield request("pw_set", **pw, cookie=bytes(range(16)))
        yield request("splice_new", id=1, local_label=SPLICED, in_tunnel_id=1,
                      remote_label=201, out_tunnel_id=1)
        if self.kind == "vpls":
            yield request("lan_set", ifindex=device, mac_limit=100)
            yield request("mac_set", ifindex=device, mac=station(2), pw_id=1)
        if self.kind == "ipls":
            yield request("lan_set", ifindex=device, local_label=LOCAL,
                          control_word=True)
            yield request("mac_set", ifindex=device, mac=station(2), pw_id=1,
                          label=202)
            yield request("mac_set", **port, mac=station(1), label=UNICAST)
            yield request("ce_send", **port, address=bytes([203, 0, 113, 1]))
        else:
            yield request("channel_send", pw_id=1, data=b"\x10\0\0\x07data")

    def build(self, kind, transport, strict=True):
        """Returns the requests. Unless it is strict, any step may fail."""
        self.kind, self.transport = kind, transport
        self.pe.run("ip", "-force", "-batch", "-", check=strict, stdin=(
            f"link add acme up type {'pw' if kind == 'ip' else kind}\n"
            "link set eth1 master acme\n"))
        if "acme" not in self.pe.links():
            return []
        requests = list(self._requests(self.pe.ifindex("acme")))
        for command, body in requests:
            error = self.raw.attempt(command, body)
            assert not error or not strict, (command, error)
        return requests

    def objects(self):
        return [(kind, item) for kind in ("splice", "pw", "tunnel", "core")
                for item in self.nl.dump(f"{kind}-get", {})]

    def clear(self):
        self.pe.run("ip", "link", "del", "acme", check=False)
        for kind, item in self.objects():
            key = "ifindex" if kind == "core" else "id"
            self.nl.do(f"{kind}-del", {key: item[key]})

    @staticmethod
    def samples():
        return [flow(1), arp(station(1), "203.0.113.1", "203.0.113.2"),
                _solicitation(), frame(20, tag(5) + tag(6), dst=BROADCAST)]

    def labelled(self, packet):
        return label(LOCAL, True) + control_word() + packet[
            14 * (self.kind == "ip"):]

    def from_customer(self, packet):
        # A veth refuses what it could not deliver.
        with contextlib.suppress(OSError):
            self.customer.send(packet)

    def from_core(self, packet):
        kind = MPLS if self.transport == "mpls" else IPV4
        if self.transport == "udp":
            packet = ipv4(PEER, OWN, 17, udp(50000, 6635, packet))
        elif self.transport == "gre":
            packet = ipv4(PEER, OWN, 47, struct.pack("!I", MPLS) + packet)
        with contextlib.suppress(OSError):
            self.core.send(frame(packet, kind=kind, dst=self.pe_mac))

    def exchange(self):
        """Something for each path in the module."""
        for packet in self.samples()[:2]:
            self.from_customer(packet)
            self.from_core(self.labelled(packet))
        self.from_core(label(LOCAL, True) + control_word(first=1) + bytes(24))
        for other in SPLICED, UNICAST:
            self.from_core(label(other, True) + flow(1)[14:])

    def check_works(self):
        mark = ipv4("203.0.113.1", "224.0.0.9", 17, udp(9, 9, b"still works"))
        packet = frame(mark + bytes(7), kind=IPV4, dst=mac("01:00:5e:00:00:09"))

        def arrives(send, tap):
            send()
            return any(mark in got for got in tap.drain())

        wait(lambda: arrives(lambda: self.from_customer(packet), self.core),
             "a frame on the core")
        wait(lambda: arrives(lambda: self.from_core(self.labelled(packet)),
                             self.customer), "a frame at the customer")
