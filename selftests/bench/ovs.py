# SPDX-License-Identifier: GPL-2.0
"""Open vSwitch's kernel data path, with the flows that its daemon would add."""

import struct
import subprocess

from lib.genl import Family, Value, attribute, read_enums
from lib.lab import Host


NUMBERS = read_enums("/usr/include/linux/openvswitch.h")
CIRCUIT, CORE = 1, 2
MPLS, BRIDGING = b"\x88\x47", b"\x65\x58"


def _pack(kind: str, **values: Value) -> bytes:
    return b"".join(attribute(NUMBERS[f"OVS_{kind}_ATTR_{name}".upper()], value)
                    for name, value in values.items())


def _create(host: Host, kind: str, datapath: int, **values: Value) -> None:
    family = Family(host, "ovs_datapath" if kind == "dp" else f"ovs_{kind}")
    family.send(NUMBERS[f"OVS_{kind.upper()}_CMD_NEW"],
                [struct.pack("i", datapath) + _pack(kind, **values)])


def pseudowire(pe: Host, label: int, source: bytes, dest: bytes) -> None:
    """Joins eth1 and core0."""
    subprocess.run(["modprobe", "openvswitch"], check=True)
    _create(pe, "dp", 0, name=b"dp\0", upcall_pid=0)
    datapath = pe.ifindex("dp")
    for name in b"eth1\0", b"core0\0":
        _create(pe, "vport", datapath, name=name, upcall_pid=0,
                type=NUMBERS["OVS_VPORT_TYPE_NETDEV"])

    entry = struct.pack("!I", label << 12 | 0x1ff)
    _create(pe, "flow", datapath,
            key=_pack("key", in_port=CIRCUIT, ethernet=bytes(12)),
            mask=_pack("key", in_port=0xffffffff),
            actions=_pack("action", add_mpls=entry + MPLS + bytes(2),
                          push_eth=source + dest, output=CORE))
    _create(pe, "flow", datapath,
            key=_pack("key", in_port=CORE, ethernet=bytes(12), ethertype=MPLS,
                      mpls=entry),
            mask=_pack("key", in_port=0xffffffff, ethertype=b"\xff\xff",
                       mpls=b"\xff" * 4),
            actions=_pack("action", pop_eth=True, pop_mpls=BRIDGING,
                          output=CIRCUIT))
