# SPDX-License-Identifier: GPL-2.0
"""Frames whose checksum or segmentation is left to be done, as by a VM."""

import struct

from .packets import SOL_PACKET, TCP, Tap, checksum, pseudo_header

PACKET_VNET_HDR = 15
NEEDS_CHECKSUM = 1
GSO_TCPV4, GSO_TCPV6 = 1, 4


def virtio_header(flags=0, gso_type=0, gso_size=0, start=0, offset=0):
    return struct.pack("BBHHHH", flags, gso_type, 0, gso_size, start, offset)


class OffloadTap(Tap):
    """It only sends."""

    def __init__(self, host, interface):
        super().__init__(host, interface, protocol=0)
        self.socket.setsockopt(SOL_PACKET, PACKET_VNET_HDR, 1)

    def send(self, packet, header=virtio_header()):
        self.socket.send(header + packet)

    def send_offloaded(self, packet, ip_at, segment_size=0):
        """Takes TCP in a frame, whose IP header is at that offset."""
        ip = packet[ip_at:]
        version = ip[0] >> 4
        start = ip_at + (20 if version == 4 else 40)
        seed = ~checksum(pseudo_header(ip, TCP, len(packet) - start)) & 0xffff
        gso_type = GSO_TCPV4 if version == 4 else GSO_TCPV6
        self.send(packet[:start + 16] + struct.pack("!H", seed)
                  + packet[start + 18:],
                  virtio_header(NEEDS_CHECKSUM, gso_type * bool(segment_size),
                                segment_size, start, 16))
