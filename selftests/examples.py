#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Each file in Documentation/examples carries traffic as it stands."""

from lib import examples, ktap
from lib.ktap import cases
from lib.packets import bulk_tcp


@cases(*((name, name) for name in examples.names()))
def test_example(lab, name):
    net = examples.build(lab, name)
    examples.start(net, name)
    for far in net.ce[1:]:
        bulk_tcp(net.ce[0], far, far.address, 1 << 18)


ktap.main(globals())
