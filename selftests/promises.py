#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""What was written for the first release, or stored by it, works with this one.

    ce1 -- pe1 -- pe2 -- ce2

L2VPN_RELEASE names a built tree of that release: "scripts/fetch release". One
case swaps the module, so this runs alone.
"""

import glob
import json
import os
import re
import signal
import subprocess

from lib import ktap
from lib.daemon import (L2VPNCTL, L2VPND, Daemon, config, ctl, two_sites,
                        wait_both, wire)
from lib.genl import NUMBERS, read_enums
from lib.ktap import cases, equal
from lib.lab import Skip, wait
from lib.packets import bulk_tcp, lossless

TOPICS = "pw", "services", "ldp", "macs"


def released(path):
    if not os.environ.get("L2VPN_RELEASE"):
        raise Skip("L2VPN_RELEASE is not set")
    return os.path.join(os.environ["L2VPN_RELEASE"], path)


def start(net, first_program, **keys):
    net.d1 = Daemon(net.pe1, config(net.pe1, wire(net.pe2, **keys)),
                    program=first_program)
    net.d2 = Daemon(net.pe2, config(net.pe2, wire(net.pe1, **keys)))
    wait_both(net)
    bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 17)
    return net


def fields(value, path=""):
    """The path of every key in a JSON value."""
    if isinstance(value, list):
        return {field for item in value for field in fields(item, path)}
    if not isinstance(value, dict):
        return {path}
    return {field for key, item in value.items()
            for field in fields(item, f"{path}/{key}")}


def test_examples_are_still_valid(lab):
    paths = glob.glob(released("Documentation/examples/**/*.yaml"),
                      recursive=True)
    assert len(paths) > 60, paths
    for path in paths:
        equal((path, ctl("check", path).returncode), (path, 0))


def test_keys_and_options_remain(lab):
    def output(*argv):
        return subprocess.run(argv, text=True, capture_output=True,
                              check=True).stdout

    old = fields(json.loads(output(released("build/l2vpnctl"), "schema")))
    equal(old - fields(json.loads(output(L2VPNCTL, "schema"))), set())
    for program in L2VPNCTL, L2VPND:
        old, new = (
            set(re.findall(r"--[a-z-]+", output(path, "--help"))) for path in
            (released(f"build/{os.path.basename(program)}"), program))
        assert old and old <= new, old - new


def test_netlink_numbers_remain(lab):
    old = {name: number for name, number
           in read_enums(released("uapi/l2vpn.h")).items()
           if not name.endswith("_MAX")}
    assert len(old) > 100
    equal({name: NUMBERS.get(name) for name in old}, old)


@cases(("vpws", "vpws"), ("vpls", "vpls"), ("ipls", "ipls"))
def test_restart_from_its_daemon_loses_nothing(lab, kind):
    """Until the restart, that is also its daemon on today's module."""
    net = start(two_sites(lab), released("build/l2vpnd"), type=kind)

    def shown():
        return fields({"summary": net.d1.ask("summary"),
                       **{topic: net.d1.show(topic) for topic in TOPICS}})

    def labels():
        return [net.d1.pw()[key] for key in ("local_label", "remote_label")]

    def restart():
        net.d1.kill(signal.SIGUSR2)
        net.d1.program = L2VPND
        net.d1.start()
        wait(lambda: not net.d1.ask("summary")["recovering"], "the recovery")
        wait_both(net)

    old_fields, old_labels = shown(), labels()
    if kind == "ipls":
        restart()
    else:
        with lossless(net.ce1, net.ce2):
            restart()
    net.ce1.ping(net.ce2.address)
    equal((labels(), old_fields - shown()), (old_labels, set()))


def check_daemon_on_its_module(lab):
    module = released(f"build/kernel/{os.uname().release}/l2vpn.ko")
    subprocess.run(["rmmod", "l2vpn"], check=True)
    lab.defer(subprocess.run, ["insmod", os.environ["L2VPN_KO"]], check=True)
    subprocess.run(["insmod", module], check=True)
    lab.defer(subprocess.run, ["rmmod", "l2vpn"], check=True)
    net = start(two_sites(lab), L2VPND)
    equal(net.d1.drops().keys() - {"pw-down"}, set())


# That release's module builds only for the kernels of its time.
if os.uname().release.startswith("6.1."):
    test_daemon_on_its_module = check_daemon_on_its_module

ktap.main(globals())
