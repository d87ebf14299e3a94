#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Changing the configuration of a running edge.

    ce1 -- pe1 -- pe2 -- ce2

In most cases each frame of a stream over the service acme must arrive.
"""

import socket

from lib import ktap
from lib.daemon import config, start_both, two_sites, wait_both, wire
from lib.ktap import contains, equal
from lib.lab import wait
from lib.packets import lossless


def extra(peer, **keys):
    return wire(peer, **{"name": "extra", "pw_id": 11, "attachments": None,
                         **keys})


def names(daemon):
    return [service["name"] for service in daemon.show("services")]


def check_undisturbed(net):
    for daemon in net.d1, net.d2:
        equal([daemon.log().count(text) for text in ("acme: up", "is up")],
              [1, 1])


def test_only_what_differs(lab):
    net = start_both(two_sites(lab))
    acme = wire(net.pe2)
    with lossless(net.ce1, net.ce2):
        equal(net.d1.apply(config(net.pe1, acme)).stdout, "no changes\n")
        equal(net.d1.apply(config(net.pe1, extra(net.pe2), acme)).stdout,
              "add service extra\n")
        net.d2.reload(config(net.pe2, wire(net.pe1), extra(net.pe1)))
        net.d1.wait_up("extra")

        plan = net.d1.apply(config(net.pe1, extra(net.pe2, mtu=1400),
                                   wire(net.pe2, ttl=9), hello_holdtime=9))
        equal(plan.stdout, "change ldp.hello-holdtime\n"
              "change service extra: mtu\nchange service acme: ttl\n")
        net.d2.wait_pw("extra", detail="local 1500, remote 1400")

        equal(net.d1.apply(config(net.pe1, acme, hello_holdtime=9)).stdout,
              "change service acme: ttl\nremove service extra\n")
        net.d2.wait_pw("extra", reason="no-remote-label")
    assert "extra" not in net.pe1.links()
    check_undisturbed(net)


def test_dry_run_and_bad_file_change_nothing(lab):
    net = start_both(two_sites(lab))
    bad = config(net.pe1, extra(net.pe2), wire(net.pe2, mtu=1))
    with lossless(net.ce1, net.ce2):
        equal(net.d1.apply(config(net.pe1), "--dry-run").stdout,
              "remove service acme\ndry run: nothing was changed\n")
        done = net.d1.apply(bad, check=False)
        equal(done.returncode, 1)
        contains(done.stderr, "next.yaml:1:", "'mtu' must be")
        net.d1.reload(bad)
        net.d1.wait_log("configuration refused")
    equal(names(net.d1), ["acme"])
    check_undisturbed(net)


def test_failure_is_rolled_back(lab):
    net = start_both(two_sites(lab))
    net.pe1.ip("link add taken type bridge")
    before = net.d1.ctl("show", "config").stdout
    with lossless(net.ce1, net.ce2):
        done = net.d1.apply(config(
            net.pe1, wire(net.pe2, ttl=9), extra(net.pe2),
            extra(net.pe2, name="taken", pw_id=12)), check=False)
        equal(done.returncode, 1)
        contains(done.stderr, "taken: another kind of interface", "rolled back")
        equal(net.d1.ctl("show", "config").stdout, before)
        wait(lambda: "extra" not in net.pe1.links(), "extra to go")

        net.pe1.socket(socket.AF_INET, socket.SOCK_DGRAM).bind(("", 6635))
        contains(net.d1.apply(
            config(net.pe1, wire(net.pe2), extra(net.pe2, transport="udp")),
            check=False).stderr, "UDP port 6635", "rolled back")
    check_undisturbed(net)


def test_rollback_restores_what_was_removed(lab):
    net = start_both(two_sites(lab))
    net.pe1.ip("link add taken type bridge")
    contains(net.d1.apply(config(net.pe1, wire(net.pe2, name="taken")),
                          check=False).stderr, "rolled back")
    wait_both(net)
    net.ce1.ping(net.ce2.address)


def test_confirm(lab):
    net = start_both(two_sites(lab))
    more = config(net.pe1, wire(net.pe2), extra(net.pe2))
    with lossless(net.ce1, net.ce2):
        contains(net.d1.apply(more, "--confirm", "1").stdout, "within 1 second")
        net.d1.wait_log("configuration reverted")
        equal(names(net.d1), ["acme"])
        equal(net.d1.ctl("confirm", check=False).returncode, 1)

        net.d1.apply(more, "--confirm", "600")
        contains(net.d1.ctl().stdout, "will be reverted")
        net.d1.ctl("confirm")
        assert "reverted" not in net.d1.ctl().stdout

        # It goes back to the last one that was confirmed.
        net.d1.apply(config(net.pe1, wire(net.pe2)), "--confirm", "600")
        net.d1.apply(config(net.pe1, wire(net.pe2, ttl=9)), "--confirm", "1")
        wait(lambda: names(net.d1) == ["acme", "extra"], "the second revert")
    check_undisturbed(net)


def test_shown_configuration_reads_back(lab):
    lab.file("key", "in a file\n")
    net = start_both(two_sites(lab), ldp={"neighbors": [
        {"address": "192.0.2.0/24", "password": "sesame"},
        {"address": "192.0.2.77", "password_file": "key"}]})
    shown = net.d1.ctl("show", "config").stdout
    contains(shown, "<hidden>", lab.file("key"))
    assert "sesame" not in shown + net.d1.log() and "in a file" not in shown
    with lossless(net.ce1, net.ce2):
        equal(net.d1.apply(shown).stdout, "no changes\n")
    check_undisturbed(net)


def test_control_word_is_renegotiated(lab):
    net = start_both(two_sites(lab))
    for wanted in False, True:
        net.d1.apply(config(net.pe1, wire(net.pe2, control_word=wanted)))
        net.d1.wait_pw(state="up", control_word=wanted)
        net.d2.wait_pw(state="up", control_word=wanted)
        net.ce1.ping(net.ce2.address)
    equal(net.d1.log().count("is up"), 1)


def test_transport_and_identity_change(lab):
    net = start_both(two_sites(lab))
    net.d1.apply(config(net.pe1, wire("198.51.100.6", transport="udp"),
                        transport_addresses=["198.51.100.5"]))
    net.d2.apply(config(net.pe2, wire("198.51.100.5", transport="udp"),
                        transport_addresses=["198.51.100.6"]))
    wait_both(net)
    net.ce1.ping(net.ce2.address)


ktap.main(globals())
