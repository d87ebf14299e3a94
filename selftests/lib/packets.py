# SPDX-License-Identifier: GPL-2.0
"""Frames built byte by byte, raw sockets, captures and bulk traffic."""

import contextlib
import hashlib
import itertools
import random
import select
import socket
import struct
import threading
import time

from .lab import TIMEOUT
from .wireshark import run_tshark

ETH_P_ALL = 3
SOL_PACKET = 263
PACKET_ADD_MEMBERSHIP, PACKET_AUXDATA = 1, 8
PACKET_MR_PROMISC = 1
SO_RCVBUFFORCE = 33
UDP_SEGMENT = 103
TP_STATUS_VLAN_VALID = 0x10

IPV4, ARP, IPV6, MPLS = 0x0800, 0x0806, 0x86dd, 0x8847
EXPERIMENT = 0x88b5
TCP, UDP, GRE = 6, 17, 47
DOT1Q, DOT1AD = 0x8100, 0x88a8

LDP_STATUS = "ldp.msg.tlv.status.data"
END_OF_LIB = "0x0000002f"
EXPERT_ERROR = str(0x800000)

MAC_A = bytes.fromhex("00005e005301")
MAC_B = bytes.fromhex("00005e005302")


def mac(text):
    return bytes.fromhex(text.replace(":", ""))


def tag(vlan, priority=0, tpid=DOT1Q):
    return struct.pack("!HH", tpid, priority << 13 | vlan)


def frame(payload=46, tags=b"", kind=EXPERIMENT, dst=MAC_B, src=MAC_A):
    """payload is bytes, or a number of them."""
    if isinstance(payload, int):
        payload = random.Random(payload).randbytes(payload)
    return dst + src + tags + struct.pack("!H", kind) + payload


def label(value, bottom=False, ttl=255, tc=0):
    return struct.pack("!I", value << 12 | tc << 9 | bottom << 8 | ttl)


def control_word(length=0, sequence=0, first=0, fragment=0):
    return struct.pack("!BBH", first << 4, fragment << 6 | length, sequence)


def labels_of(packet):
    """The labels of an MPLS frame, and what follows them."""
    stack, at = [], 14
    while True:
        entry, = struct.unpack_from("!I", packet, at)
        stack.append(entry >> 12)
        at += 4
        if entry & 0x100:
            return stack, packet[at:]


def kind_of(packet):
    return int.from_bytes(packet[12:14], "big")


def checksum(data):
    """The Internet checksum, which is 0 over data that holds a right one."""
    total = int.from_bytes(data + b"\0" * (len(data) % 2), "big") % 0xffff
    return (0xffff - total) % 0xffff


def ipv4(source, dest, protocol, payload, dont_fragment=False, ident=0):
    header = struct.pack("!BBHHHBBH4s4s", 0x45, 0, 20 + len(payload), ident,
                         dont_fragment << 14, 64, protocol, 0,
                         socket.inet_aton(source), socket.inet_aton(dest))
    return (header[:10] + struct.pack("!H", checksum(header)) + header[12:]
            + payload)


def udp(source_port, dest_port, payload):
    return struct.pack("!HHHH", source_port, dest_port, 8 + len(payload),
                       0) + payload


def ipv6(source, dest, protocol, payload):
    return (struct.pack("!IHBB", 6 << 28, len(payload), protocol, 64)
            + socket.inet_pton(socket.AF_INET6, source)
            + socket.inet_pton(socket.AF_INET6, dest) + payload)


def pseudo_header(ip, protocol, length):
    """What a transport checksum covers of the IP packet."""
    addresses = ip[12:20] if ip[0] >> 4 == 4 else ip[8:40]
    return addresses + struct.pack("!HH", protocol, length)


def tcp_packet(port, sequence, payload, version=4, ident=0):
    """An IP packet of one of many TCP flows, for nobody, as GRO merges them."""
    segment = struct.pack("!HHIIBBHHH", port, 9, sequence, 1, 5 << 4, 0x10,
                          1000, 0, 0) + payload
    if version == 4:
        packet = ipv4("203.0.113.101", "203.0.113.102", TCP, segment, True,
                      ident)
    else:
        packet = ipv6("2001:db8:ce::101", "2001:db8:ce::102", TCP, segment)
    at = len(packet) - len(segment) + 16
    total = checksum(pseudo_header(packet, TCP, len(segment)) + segment)
    return packet[:at] + struct.pack("!H", total) + packet[at + 2:]


def tcp_frames(sizes, port=10000, **header):
    """Segments of these sizes that follow each other in one IPv4 flow."""
    starts = itertools.accumulate(sizes, initial=0)
    return [frame(tcp_packet(port, start, bytes([number % 256]) * size),
                  kind=IPV4, **header)
            for number, (start, size) in enumerate(zip(starts, sizes))]


def arp(source, sender, target=None, tags=b""):
    """A broadcast request. Without a target it is an announcement."""
    return frame(bytes.fromhex("0001 0800 06 04 0001") + source
                 + socket.inet_aton(sender) + bytes(6)
                 + socket.inet_aton(target or sender), tags, ARP, b"\xff" * 6,
                 source).ljust(60, b"\0")


def flow(number):
    """A frame of one of many UDP flows, for nobody."""
    return frame(ipv4("203.0.113.101", "203.0.113.102", 17,
                      udp(10000 + number, 9, bytes(30))), kind=IPV4)


class Tap:
    """Sends and receives whole frames on an interface, tags included."""

    def __init__(self, host, interface, wanted=lambda packet: True,
                 outgoing=False, protocol=ETH_P_ALL):
        self.wanted, self.outgoing = wanted, outgoing
        self.socket = host.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        self.socket.setsockopt(SOL_PACKET, PACKET_AUXDATA, 1)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)
        with host:
            self.socket.bind((interface, protocol))
        # Unlike veth, a card takes only its own frames unless it is told.
        if interface in host.cards:
            self.socket.setsockopt(SOL_PACKET, PACKET_ADD_MEMBERSHIP,
                                   struct.pack("iH10x", host.ifindex(interface),
                                               PACKET_MR_PROMISC))
        self.mac = self.socket.getsockname()[4]
        host.settle(interface)

    def send(self, packet):
        self.socket.send(packet)

    def _read(self):
        packet, ancillary, _, address = self.socket.recvmsg(70000, 64)
        status, *_, tci, tpid = struct.unpack("IIIHHHH", ancillary[0][2])
        if status & TP_STATUS_VLAN_VALID:
            packet = packet[:12] + struct.pack("!HH", tpid, tci) + packet[12:]
        ours = address[2] == socket.PACKET_OUTGOING
        if (self.outgoing or not ours) and self.wanted(packet):
            return packet
        return None

    def receive(self):
        deadline = time.monotonic() + TIMEOUT
        while not (packet := self._read()):
            assert time.monotonic() < deadline, "no frame of the wanted kind"
        return packet

    def receive_many(self, count):
        return [self.receive() for _ in range(count)]

    def drain(self):
        packets = []
        while select.select([self.socket], [], [], 0)[0]:
            packets.append(self._read())
        return [packet for packet in packets if packet]


def is_mpls(packet):
    return kind_of(packet) == MPLS


def write_pcap(path, packets):
    with open(path, "wb") as file:
        file.write(struct.pack("IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 262144, 1))
        for number, packet in enumerate(packets):
            file.write(struct.pack("IIII", number // 1000, number % 1000 * 1000,
                                   len(packet), len(packet)) + packet)
    return path


def read_pcap(lab, path, where):
    """The packets of any capture file that match a display filter."""
    plain = lab.file("plain.pcap",
                     run_tshark(path, "-Y", where, "-F", "pcap", "-w", "-"))
    packets = []
    with open(plain, "rb") as file:
        file.read(24)
        while header := file.read(16):
            packets.append(file.read(struct.unpack("IIII", header)[2]))
    return packets


def tshark(path, *fields, where="", options=()):
    """A row for each packet, with a list of the values of each field."""
    output = run_tshark(
        path, "-Y", where, "-T", "fields", *options,
        *(word for field in fields for word in ("-e", field))).decode()
    # From version 4.2 on, it spells flags out.
    flags = {"True": "1", "False": "0"}
    return [[[flags.get(value, value) for value in cell.split(",")] if cell
             else [] for cell in line.split("\t")]
            for line in output.splitlines()]


def dissect(lab, packets, *fields, options=(), strict=True):
    """All values of each field, after checking that nothing is malformed."""
    names = list(dict.fromkeys(
        ["_ws.malformed", "_ws.expert.severity", LDP_STATUS, *fields]))
    rows = tshark(write_pcap(lab.file("capture.pcap"), packets), *names,
                  options=options)
    assert len(rows) == len(packets), f"tshark shows {len(rows)} packets"
    for (malformed, experts, codes, *_), packet in zip(rows, packets):
        # tshark 4.0 wants 8 bytes of a typed wildcard, which has 5 (RFC 5918).
        assert not (malformed and strict) and experts.count(
            EXPERT_ERROR) <= codes.count(END_OF_LIB), \
            f"malformed: {packet.hex()}"
    return {field: {value for row in rows for value in row[names.index(field)]}
            for field in fields}


def bulk_tcp(sender, receiver, address, size=2 << 20):
    """Sends seeded bytes, and checks that just those arrive."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    data = random.Random(size).randbytes(size)
    server = receiver.socket(family)
    server.bind((address, 0))
    server.listen()
    client = sender.socket(family)
    client.connect(server.getsockname())
    connection = server.accept()[0]
    connection.settimeout(TIMEOUT)

    def send():
        client.sendall(data)
        client.shutdown(socket.SHUT_WR)

    thread = threading.Thread(target=send, daemon=True)
    thread.start()
    digest = hashlib.sha256()
    with connection:
        while chunk := connection.recv(1 << 20):
            digest.update(chunk)
    thread.join()
    assert digest.digest() == hashlib.sha256(data).digest(), "the data differs"


class Stream:
    """Numbered frames from one tap to another, while "with" lasts.

    With a receiver, each must arrive before the next is sent.
    """

    def __init__(self, sender, receiver=None, tags=b"", back=False):
        self.sender, self.receiver, self.tags = sender, receiver, tags
        self.ends = {"dst": MAC_A, "src": MAC_B} if back else {}
        self.sent, self.error, self.running = 0, None, True
        self.thread = threading.Thread(target=self._run, daemon=True)

    def _run(self):
        while self.running:
            packet = frame(b"%046d" % self.sent, self.tags, **self.ends)
            try:
                self.sender.send(packet)
                if self.receiver and self.receiver.receive() != packet:
                    raise AssertionError("another frame came")
            except (OSError, AssertionError) as error:
                if self.receiver:
                    self.error = f"frame {self.sent} was lost: {error}"
                    return
            self.sent += 1
            time.sleep(0.002)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, kind, *_):
        self.running = False
        self.thread.join()
        assert kind or (self.sent and not self.error), self.error


@contextlib.contextmanager
def lossless(near, far):
    """Frames go both ways between two customers, and each has to arrive."""
    a, b = (Tap(ce, "eth0", lambda packet: kind_of(packet) == EXPERIMENT)
            for ce in (near, far))
    with Stream(a, b), Stream(b, a, back=True):
        yield
