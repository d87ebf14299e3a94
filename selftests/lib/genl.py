# SPDX-License-Identifier: GPL-2.0
"""Generic netlink, with no more work than a hundred thousand requests bear."""

import os
import re
import select
import socket
import struct
from collections.abc import Iterable
from typing import Union

from .daemon import TOP
from .lab import Host

NETLINK_GENERIC, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP = 16, 270, 1
NLM_F_REQUEST, NLM_F_ACK, NLM_F_DUMP = 1, 4, 0x300
NLMSG_ERROR, NLMSG_DONE = 2, 3
GENL_ID_CTRL, CTRL_CMD_GETFAMILY, CTRL_ATTR_FAMILY_NAME = 16, 3, 2
NLA_TYPE_MASK = 0x3fff
BATCH = 500

Value = Union[int, bytes, bool]


def read_enums(header: str) -> dict[str, int]:
    numbers = {}
    with open(header) as file:
        text = re.sub(r"/\*.*?\*/", "", file.read(), flags=re.DOTALL)
    for body in re.findall(r"enum[\w\s]*{([^}]*)}", text):
        number = -1
        for name, value in re.findall(r"^\t(\w+)(?: = (\d+))?,", body,
                                      re.MULTILINE):
            numbers[name] = number = int(value) if value else number + 1
    return numbers


NUMBERS = read_enums(os.path.join(TOP, "uapi", "l2vpn.h"))


def attribute(number: int, value: Value) -> bytes:
    if isinstance(value, bool):
        data = b""
    else:
        data = value if isinstance(value, bytes) else struct.pack("I", value)
    return (struct.pack("HH", 4 + len(data), number) + data
            + bytes(-len(data) % 4))


def attributes(data: bytes) -> list[tuple[int, bytes]]:
    found = []
    while data:
        size, number = struct.unpack_from("HH", data)
        found.append((number & NLA_TYPE_MASK, data[4:size]))
        data = data[size + -size % 4:]
    return found


def _message(kind: int, flags: int, command: int, body: bytes) -> bytes:
    return struct.pack("IHHIIBBH", 20 + len(body), kind, flags, 0, 0, command,
                       1, 0) + body


class Family:
    def __init__(self, host: Host, name: str) -> None:
        self.socket = host.socket(socket.AF_NETLINK, socket.SOCK_RAW,
                                  NETLINK_GENERIC)
        request = attribute(CTRL_ATTR_FAMILY_NAME, name.encode() + b"\0")
        self.socket.send(_message(GENL_ID_CTRL, NLM_F_REQUEST,
                                  CTRL_CMD_GETFAMILY, request))
        self.about = self.socket.recv(8192)
        # The name comes first, then the number.
        self.id = struct.unpack_from("H", self.about, 24 + len(request))[0]

    def join(self, group: str) -> None:
        # There the number comes first.
        at = self.about.index(group.encode() + b"\0") - 8
        self.socket.setsockopt(SOL_NETLINK, NETLINK_ADD_MEMBERSHIP,
                               self.about[at:at + 4])

    def events(self) -> list[int]:
        """The command of each that has come."""
        commands = []
        while select.select([self.socket], [], [], 0)[0]:
            commands.append(self.socket.recv(65536)[16])
        return commands

    def attempt(self, command: int, body: bytes, dump: bool = False) -> int:
        """Returns the error, or 0. Any reply is thrown away."""
        self.socket.send(_message(
            self.id, NLM_F_REQUEST | (NLM_F_DUMP if dump else NLM_F_ACK),
            command, body))
        while True:
            reply = self.socket.recv(65536)
            while reply:
                size, kind = struct.unpack_from("IH", reply)
                if kind in (NLMSG_ERROR, NLMSG_DONE):
                    return -int(struct.unpack_from("i", reply, 16)[0])
                reply = reply[size + -size % 4:]

    def send(self, command: int, bodies: list[bytes]) -> None:
        for first in range(0, len(bodies), BATCH):
            batch = bodies[first:first + BATCH]
            self.socket.send(b"".join(
                _message(self.id, NLM_F_REQUEST
                         | NLM_F_ACK * (body is batch[-1]), command, body)
                for body in batch))
            error = -struct.unpack_from("i", self.socket.recv(8192), 16)[0]
            if error:
                raise OSError(error, os.strerror(error))


class Module(Family):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "l2vpn")

    def many(self, command: str, varied: list[str],
             rows: Iterable[tuple[Value, ...]], **fixed: Value) -> None:
        """One request for each row, which has the attributes in varied."""
        prefix = f"L2VPN_A_{command.split('_')[0]}_".upper()
        common = b"".join(attribute(NUMBERS[prefix + name.upper()], value)
                          for name, value in fixed.items())
        numbers = [NUMBERS[prefix + name.upper()] for name in varied]
        self.send(NUMBERS[f"L2VPN_CMD_{command.upper()}"],
                  [b"".join(map(attribute, numbers, row)) + common
                   for row in rows])

    def do(self, command: str, **attributes: Value) -> None:
        self.many(command, [], [()], **attributes)

    def drops(self, ifindex: int = 0) -> dict[str, int]:
        """The counters that are not zero: a device's, or the namespace's."""
        request = attribute(NUMBERS["L2VPN_A_STATS_IFINDEX"], ifindex)
        self.socket.send(_message(self.id, NLM_F_REQUEST,
                                  NUMBERS["L2VPN_CMD_STATS_GET"],
                                  request if ifindex else b""))
        reply = dict(attributes(self.socket.recv(8192)[20:]))
        counts = dict(attributes(reply[NUMBERS["L2VPN_A_STATS_DROPS"]]))
        prefix = "L2VPN_A_DROP_"
        return {name[len(prefix):].lower().replace("_", "-"):
                struct.unpack("Q", counts[number])[0]
                for name, number in NUMBERS.items()
                if name.startswith(prefix) and any(counts.get(number, b""))}
