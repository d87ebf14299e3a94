# SPDX-License-Identifier: GPL-2.0
"""One provider edge with a static pseudowire, and a raw socket on each side.

    customer -- eth1 [pe] core0 -- peer

The test plays both the customer and the remote edge, so it sees every byte.
"""

from .daemon import Daemon, config, static_wire
from .packets import (MPLS, Tap, control_word, frame, is_mpls, label, mac)

LOCAL, REMOTE = 100, 200
PEER = "198.51.100.6"


class Rig:
    def __init__(self, lab, local=LOCAL, peer=PEER, mtu=1600, **keys):
        self.pe, self.peer = lab.router("pe", 1), lab.router("peer", 2)
        self.ce = lab.host("ce")
        lab.chain(self.pe, self.peer, mtu=mtu)
        lab.cable(self.pe, "eth1", self.ce, "eth0")
        self.customer = Tap(self.ce, "eth0")
        self.core = Tap(self.peer, "core0", is_mpls)
        self.pe_mac = mac(self.pe.links()["core0"]["address"])
        self.local, self.address = local, peer
        self.daemon = Daemon(self.pe, self.config(**keys))

    def config(self, **keys):
        return config(self.pe, static_wire(self.address, self.local, REMOTE,
                                           **keys), enabled=False)

    def configure(self, **keys):
        self.daemon.apply(self.config(**keys))
        self.daemon.wait_up()

    def inject(self, payload, stack=None, **options):
        """Sends to the edge from the core. By default, under its label."""
        stack = label(self.local, True) if stack is None else stack
        self.core.send(frame(stack + payload, kind=MPLS, **{
            "dst": self.pe_mac, "src": self.core.mac, **options}))

    def to_core(self, packet):
        """What the core gets for a frame, from the first label on."""
        self.customer.send(packet)
        return self.core.receive()[14:]

    def to_customer(self, payload, stack=None):
        self.inject(payload, stack)
        return self.customer.receive()

    def check_nothing_delivered(self, word=control_word()):
        """What was injected so far did not come out: a later frame is first."""
        marker = frame(b"marker".ljust(46))
        got = self.to_customer(word + marker)
        assert got == marker, f"the customer got {got.hex()}"

    def check_nothing_sent(self):
        marker = frame(b"marker".ljust(46))
        got = self.to_core(marker)
        assert got.endswith(marker), f"the core got {got.hex()}"


def rig(lab, **keys):
    result = Rig(lab, **keys)
    result.daemon.wait_up()
    return result
