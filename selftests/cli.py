#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""l2vpnctl and l2vpnd as a user meets them."""

import glob
import json
import os
import re
import stat
import subprocess

from lib import ktap
from lib.daemon import (L2VPNCTL, L2VPND, TOP, Daemon, config, ctl, start_both,
                        two_sites, wire)
from lib.ktap import contains, equal

NOBODY = 65534


def test_check_needs_no_daemon_or_root(lab):
    os.chmod(lab.directory, 0o755)
    with open(L2VPNCTL, "rb") as program:
        copy = lab.file("l2vpnctl", program.read())
    os.chmod(copy, 0o755)
    lab.file("good", "router-id: 192.0.2.1\n")
    lab.file("bad", "router-id: 192.0.2.1\ncore:\n  interface: [a]\n")

    def check(name):
        done = subprocess.run([copy, "check", name], cwd=lab.directory,
                              user=NOBODY, text=True, capture_output=True)
        return done.returncode, done.stdout, done.stderr

    equal(check("good"), (0, "good: valid, 0 services\n", ""))
    equal(check("bad"), (1, "", "bad:3:3: unknown key 'interface' in core;"
                         " did you mean 'interfaces'?\n"))
    equal(check("none"), (1, "", "none: No such file or directory\n"))


def test_examples_are_valid(lab):
    paths = glob.glob(os.path.join(TOP, "Documentation/examples/**/*.yaml"),
                      recursive=True)
    assert paths
    for path in paths:
        equal(ctl("check", path).stderr, "")


def test_usage(lab):
    contains(ctl("--help").stdout, "show pw [SERVICE]", "Exit status")
    for words, status, message in [
        (["show", "pws"], 2, "did you mean 'show pw'?"),
        (["show"], 2, "show what?"),
        (["check"], 2, "needs a FILE"),
        (["show", "ldp", "x"], 2, "unexpected 'x'"),
        (["--dry-run", "show", "pw"], 2, "go with 'apply'"),
        (["apply", "x", "--confirm", "0"], 2, "--confirm takes"),
        (["show", "pw"], 3, "is it running?"),
    ]:
        done = ctl("-s", lab.file("none.sock"), *words)
        equal((done.returncode, done.stdout), (status, ""))
        contains(done.stderr, message)


def cells(table):
    """The rows of a table, cut where the titles start."""
    titles, *rows = table.splitlines()
    starts = [match.start() for match in re.finditer(r"\S+", titles)]
    return [{title: row[start:end].strip() for title, start, end
             in zip(titles.split(), starts, [*starts[1:], None])}
            for row in rows]


def test_tables(lab):
    net = start_both(two_sites(lab))
    net.d1.apply(config(net.pe1, wire(net.pe2), wire(
        "192.0.2.99", name="a-longer-name", attachments=None)))
    up, down = cells(net.d1.ctl("show", "pw").stdout)
    equal(up, {"SERVICE": "acme", "PEER": "192.0.2.2", "ID": "10",
               "STATE": "up", "LOCAL": str(net.d2.pw()["remote_label"]),
               "REMOTE": str(net.d2.pw()["local_label"]), "CW": "yes",
               "RX": "0", "TX": "0", "REASON": "-"})
    why = "no-session: cannot send Hellos to 192.0.2.99: Network is unreachable"
    equal((down["STATE"], down["REMOTE"], down["REASON"]), ("down", "-", why))
    equal(net.d1.pw("a-longer-name")["remote_label"], None)

    equal([(row["SERVICE"], row["ATTACHMENTS"], row["STATE"])
           for row in cells(net.d1.ctl("show", "services").stdout)],
          [("acme", "eth1", "up"), ("a-longer-name", "-", "down")])
    equal([(row["ADDRESS"], row["STATE"]) for row in
           cells(net.d1.ctl("show", "ldp").stdout.split("\n\n")[0])],
          [("192.0.2.2", "operational"), ("192.0.2.99", "discovering")])
    contains(net.d1.ctl().stdout, "1 of 2 up",
             f"a-longer-name to 192.0.2.99: {why}")
    contains(net.d1.ctl("show", "pw", "acme").stdout, "next_hop=198.51.100.6")

    done = net.d1.ctl("show", "pw", "acne", check=False)
    equal(done.returncode, 1)
    contains(done.stderr, "did you mean 'acme'?")


def test_monitor(lab):
    net = start_both(two_sites(lab))
    monitor = net.pe1.start(L2VPNCTL, "-s", net.d1.socket, "--json", "monitor",
                            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    os.set_blocking(monitor.stdout.fileno(), False)
    # Only an event shows that it listens.
    while not monitor.stdout.read():
        net.d1.apply(config(net.pe1, wire(net.pe2)))
    net.ce1.ip("link set eth0 down")
    net.d1.wait_pw(reason="ac-down")
    net.d2.stop()
    net.d1.wait_pw(reason="no-session")
    net.d1.stop()
    equal(monitor.wait(), 3)
    events = map(json.loads, monitor.stdout.read().splitlines())
    equal([(event["event"], event["state"], event.get("reason"))
           for event in events if event["event"] != "config"],
          [("pw", "down", "ac-down"), ("ldp", "down", None),
           ("pw", "down", "no-session")])


def test_no_kernel(lab):
    net = two_sites(lab)
    before = net.pe1.links().keys()
    d1 = Daemon(net.pe1, config(net.pe1, wire(net.pe2)), "--no-kernel")
    d2 = Daemon(net.pe2, config(net.pe2, wire(net.pe1)))
    d1.wait_pw(state="down", reason="no-kernel",
               remote_label=d2.pw()["local_label"])
    d2.wait_pw(reason="remote-fault", detail="the peer reports: not forwarding")
    equal(net.pe1.links().keys(), before)


def test_daemon_refuses_to_start(lab):
    net = start_both(two_sites(lab))
    equal(stat.S_IMODE(os.stat(net.d1.socket).st_mode), 0o600)
    other = lab.file("other.sock")
    for file, socket, message in [
        (net.d1.config, net.d1.socket, "another l2vpnd listens"),
        (net.d1.config, other, "is another LDP daemon running?"),
        (net.d1.config, net.d1.config, "exists and is not a socket"),
        (lab.file("bad.yaml", "router-id: x\n"), other, "bad.yaml:1:12: "),
    ]:
        done = net.pe1.run(L2VPND, "-c", file, "-s", socket, check=False)
        equal(done.returncode, 1)
        contains(done.stderr, message)
    net.ce1.ping(net.ce2.address)


def test_json_is_what_the_daemon_says(lab):
    """The other tests ask the daemon themselves."""
    net = two_sites(lab)
    daemon = Daemon(net.pe1, config(net.pe1, wire(net.pe2), bgp={"as": 1}),
                    "--no-kernel")
    for topic in "services", "pw", "macs", "ldp", "bgp":
        want = daemon.show(topic)
        got = json.loads(daemon.ctl("--json", "show", topic).stdout)
        if topic == "pw":
            want[0]["age"] = got[0]["age"]
        equal(got, want)


ktap.main(globals())
