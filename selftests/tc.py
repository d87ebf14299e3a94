#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""tc's MPLS actions as the far end's data plane. They have no control word.

    ce1 -- pe1 -- pe2 (tc) -- ce2
"""

from lib import ktap
from lib.daemon import Daemon, config, static_wire, two_sites
from lib.ktap import equal
from lib.lab import need
from lib.packets import EXPERIMENT, Tap, bulk_tcp, frame, kind_of


def test_frames_both_ways(lab):
    need("ethtool")
    net = two_sites(lab)
    Daemon(net.pe1, config(net.pe1, static_wire(
        "198.51.100.6", 100, 200, control_word=False))).wait_up()
    ours, theirs = (pe.links()["core0"]["address"] for pe in (net.pe1, net.pe2))
    net.pe2.run("tc", "-batch", "-", stdin=f"""\
qdisc add dev eth1 ingress
filter add dev eth1 ingress matchall action mpls mac_push label 100 \
  action vlan push_eth dst_mac {ours} src_mac {theirs} \
  action mirred egress redirect dev core0
qdisc add dev core0 ingress
filter add dev core0 ingress protocol mpls_uc flower mpls_label 200 mpls_bos 1 \
  action vlan pop_eth action mpls pop protocol teb \
  action mirred egress redirect dev eth1
""")
    near, far = (Tap(ce, "eth0", lambda packet: kind_of(packet) == EXPERIMENT)
                 for ce in (net.ce1, net.ce2))
    for size in 46, 1500:
        for sender, receiver in (near, far), (far, near):
            sender.send(frame(size))
            equal(receiver.receive(), frame(size))

    # tc cannot segment what it has labelled.
    net.ce2.run("ethtool", "-K", "eth0", "tx", "off")
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 19)
    bulk_tcp(net.ce2, net.ce1, net.ce1.address, 1 << 19)


ktap.main(globals())
