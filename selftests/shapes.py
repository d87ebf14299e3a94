#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Whatever shape its skb has, a frame comes out the same, once and in order.

    ce1 -- pe1 [-- p1] -- pe2 -- ce2

Each interface is a device of modules/skb_shaper.c, which scatters what it
receives over the linear part, pages and a frag_list, clones or shares it, and
makes up its metadata. The frames come from the customer and from pe1's own
host, some with their checksum or segmentation left to be done. SEED and SEEDS
choose the first seed and how many.
"""

import collections
import os
import random

from lib import edges, ktap
from lib.daemon import two_sites
from lib.genl import Module
from lib.ktap import cases, equal
from lib.lab import load_test_module, wait
from lib.lan import BROADCAST
from lib.offload import OffloadTap
from lib.packets import (DOT1AD, IPV4, IPV6, MAC_A, MAC_B, Tap, flow, frame,
                         tag, tcp_packet)

FIRST_SEED = int(os.environ.get("SEED") or 1)
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("SEEDS") or 1))
TAGS = [b"", b"", tag(5, 3), tag(0, 5), tag(5, tpid=DOT1AD) + tag(6)]

# The kind of forwarder, and the settings of its pseudowire.
ETHERNET = [("pw", {}), ("vpls", {}), ("pw", {"vlan_id": b"\7\0"})]
LABELLED = [("ip", {}), ("ipls", {}), ("pw", {"control_word": False}),
            ("vpls", {"sequencing": True, "flow_label_tx": True,
                      "flow_label_rx": True})]


class Flow:
    """Makes and sends frames, and remembers what has to arrive."""

    def __init__(self, rng, number, sender, ethernet):
        self.rng, self.port, self.sender = rng, 10000 + number, sender
        self.tags = rng.choice(TAGS) if ethernet else b""
        self.version = rng.choice([4, 6, None] if ethernet else [4, 6])
        self.sequence, self.expected = 0, []

    def _segment(self, payload, skipped=0):
        packet = tcp_packet(self.port, self.sequence + skipped, payload,
                            self.version, len(self.expected))
        return frame(packet, self.tags, IPV4 if self.version == 4 else IPV6)

    def _send_tcp(self):
        size = self.rng.choice([1, 7, 100, 1400, 1400, 1400])
        # A newer kernel does not segment into tiny pieces.
        count = self.rng.choice([1, 1, 1, 2, 9]) if size >= 100 else 1
        payload = self.rng.randbytes(size * (count - 1)
                                     + self.rng.choice([1, size]))
        whole = self._segment(payload)
        if count > 1 or self.rng.randrange(2):
            self.sender.send_offloaded(whole, 14 + len(self.tags),
                                       size * (count > 1))
        else:
            self.sender.send(whole)
        for at in range(0, len(payload), size):
            self.expected.append(self._segment(payload[at:at + size], at))
        self.sequence += len(payload)

    def send(self):
        if self.version:
            return self._send_tcp()
        payload = b"%d %d " % (self.port, len(self.expected))
        self.expected.append(frame(payload + self.rng.randbytes(
            self.rng.choice([0, 35, 36, 200, 1400])), self.tags))
        self.sender.send(self.expected[-1])


def check_frames(net, rng, kind):
    def comparable(packet):
        """No link header crosses an IP pseudowire."""
        return packet[12:] if kind == "ip" else packet

    # The far edge learns where its customer is, and so merges for it.
    near, far = Tap(net.ce1, "eth0"), Tap(net.ce2, "eth0")
    far.send(BROADCAST + MAC_B + flow(0)[12:])
    while not near.receive().endswith(flow(0)[12:]):
        pass
    senders = OffloadTap(net.ce1, "eth0"), OffloadTap(net.pe1, "acme")
    flows = [Flow(rng, number, senders[number > 5], kind in ("pw", "vpls"))
             for number in range(8)]
    for _ in range(40):
        rng.choice(flows).send()

    owners = {comparable(packet): each for each in flows
              for packet in each.expected}
    arrived = collections.defaultdict(list)
    packets = []

    def all_came():
        packets.extend(map(comparable, far.drain()))
        return len(packets) >= len(owners)

    wait(all_came, lambda: [
        kind, edges.drops(net.pe1), edges.drops(net.pe2),
        *(packet[:60].hex() for packet in owners.keys() - {*packets})])
    for packet in packets:
        assert packet in owners, f"{kind} made up {packet.hex()}"
        arrived[owners[packet]].append(packet)
    for each in flows:
        order = [*map(comparable, each.expected)]
        equal([*map(order.index, arrived[each])], [*range(len(order))])
    # No copy is left before one more frame.
    near.send(MAC_B + MAC_A + flow(1)[12:])
    equal(far.receive()[12:], flow(1)[12:])
    equal((edges.drops(net.pe1), edges.drops(net.pe2)), ({}, {}))
    for tap in near, far, *senders:
        tap.socket.close()


def shaped_sites(lab, seed, **options):
    load_test_module("skb_shaper")
    lab.keep_to_one_cpu()
    lab.upper, lab.rng = "shaper", random.Random(seed)
    net = two_sites(lab, mtu=1700, **options)
    # The receiver gets what a wire would carry.
    net.pe2.offloads("eth1-link", tx=False, gso=False)
    return net


def check_nobody_wrote_to_a_clone(net):
    for router in net.pe1, net.pe2, *net.p:
        with router, open("/proc/thread-self/net/dev") as file:
            # That column of the receive side includes CRC errors.
            equal([line for line in file.readlines()[2:]
                   if int(line.split()[6])], [])


@cases(*((f"{transport}_{seed}", transport, seed) for seed in SEEDS
         for transport in ("mpls", "udp", "udp6", "gre", "gre6", "l2tp")))
def test_transport(lab, transport, seed):
    net = shaped_sites(lab, seed, core_ipv6="6" in transport)
    edges.connect_both(net, transport)
    for kind, settings in ETHERNET + LABELLED * (transport != "l2tp"):
        with edges.service(net, kind, **settings):
            # Otherwise a sender as slow as this one leaves nothing to merge.
            net.pe2.hold_for_gro("acme")
            check_frames(net, lab.rng, kind)
    check_nobody_wrote_to_a_clone(net)


@cases(*((f"{before}_{after}_{seed}", before, after, seed) for seed in SEEDS
         for before, after in [("mpls", "mpls"), ("mpls", "udp"),
                               ("gre", "l2tp"), ("l2tp", "mpls")]))
def test_splice(lab, before, after, seed):
    net = shaped_sites(lab, seed, transit=1)
    middle, = net.p
    middle.module, sides = Module(middle), []
    for number, pe, transport in (1, net.pe1, before), (2, net.pe2, after):
        edges.connect(pe, middle, transport)
        edges.connect(middle, pe, transport, number)
        edges.add_service(pe, number, "pw")
        sides.append((number, transport != "l2tp"))
        pe.ping(middle.id)
    for (number, labelled), (other, other_labelled) in sides, sides[::-1]:
        labels = {"local_label": labelled and edges.LABEL + number,
                  "remote_label": other_labelled and edges.LABEL,
                  "control_word": labelled != other_labelled}
        middle.module.do("splice_new", id=number, in_tunnel_id=number,
                         out_tunnel_id=other, **edges.those_set(labels))
        if labelled:
            pe = (net.pe1, net.pe2)[number - 1]
            pe.module.do("pw_set", id=1, ifindex=pe.ifindex("acme"),
                         tunnel_id=1, enabled=True, control_word=True,
                         local_label=edges.LABEL,
                         remote_label=edges.LABEL + number)
    for _ in range(3):
        check_frames(net, lab.rng, "pw")
    equal(middle.module.drops(), {})
    check_nobody_wrote_to_a_clone(net)


ktap.main(globals())
