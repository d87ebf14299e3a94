#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""The daemon as a system service: privileges, readiness and what gets out."""

import os
import pwd
import shutil
import socket
import struct
import subprocess

from lib import ktap
from lib.daemon import (L2VPNCTL, Daemon, config, two_sites, wait_both, wire)
from lib.ktap import contains, equal
from lib.lab import wait
from lib.metrics import check_metrics, scrape

NOBODY = pwd.getpwnam("nobody")
NET_BIND_SERVICE, NET_ADMIN, NET_RAW = 1 << 10, 1 << 12, 1 << 13
METRICS = {"metrics": {"enabled": True}}


def status(daemon):
    with open(f"/proc/{daemon.process.pid}/status") as file:
        return dict(line.split()[:2] for line in file if len(line.split()) > 1)


def test_runs_as_its_own_user(lab):
    net = two_sites(lab, transit=1)
    os.chown(lab.directory, NOBODY.pw_uid, NOBODY.pw_gid)
    # The router in the middle has sysctls and label routes to set.
    transit, net.d1, net.d2 = (
        Daemon(router, config(router, *services), "--user", "nobody")
        for router, *services in ([net.p[0]], [net.pe1, wire(net.pe2)],
                                  [net.pe2, wire(net.pe1)]))
    wait_both(net)
    net.ce1.ping(net.ce2.address)
    for daemon in transit, net.d1:
        has = status(daemon)
        equal([int(has["Uid:"]), int(has["CapEff:"], 16),
               int(has["CapPrm:"], 16), has["NoNewPrivs:"]],
              [NOBODY.pw_uid, *[NET_ADMIN | NET_BIND_SERVICE | NET_RAW] * 2,
               "1"])


def test_socket_is_closed_to_others(lab):
    pe = lab.router("pe", 1)
    os.chmod(lab.directory, 0o755)
    daemon = Daemon(pe, f"router-id: {pe.id}", "--no-kernel")
    assert not int(status(daemon)["CapPrm:"], 16) & (NET_ADMIN | NET_RAW)
    done = subprocess.run(
        [shutil.copy(L2VPNCTL, lab.directory), "-s", daemon.socket],
        user=NOBODY.pw_uid, text=True, capture_output=True)
    equal(done.returncode, 3)
    contains(done.stderr, "Permission denied")


def test_readiness(lab):
    pe = lab.router("pe", 1)
    manager = pe.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    manager.bind(lab.file("notify"))
    daemon = Daemon(pe, f"router-id: {pe.id}",
                    wrapper=["env", f"NOTIFY_SOCKET={lab.file('notify')}"])
    equal(manager.recv(100), b"READY=1")
    daemon.stop()
    equal(manager.recv(100), b"STOPPING=1")


def everything_shown(daemon):
    commands = [["show", topic] for topic in (
        "services", "pw", "ldp", "bgp", "config", "topology")]
    commands += [["summary"], ["show", "pw", "acme"], ["explain", "acme"]]
    return "".join([
        *(daemon.ctl(*words, *option, check=False).stdout
          for words in commands for option in ([], ["--json"])),
        scrape(daemon.host), daemon.log()])


def test_secrets_stay_in(lab):
    net = two_sites(lab)

    def text(secret, **more):
        keyed = [{"address": net.pe2.id, "password": secret, **more}]
        return config(net.pe1, wire(net.pe2), neighbors=keyed, top=METRICS,
                      bgp={"as": 65000, "neighbors": keyed})

    daemon = Daemon(net.pe1, text("hush-1"))
    shown = ""
    for tried in (text("hush-2"), text("hush-" * 20), text(["hush-3"]),
                  text("hush-4", gtsm="x"), text("hush-5")[:-9],
                  text("hush-6\x07")):
        done = daemon.apply(tried, check=False)
        shown += done.stdout + done.stderr
        daemon.reload(tried)
    shown += everything_shown(daemon)
    contains(shown, "password")
    assert "hush" not in shown, shown


def ldp(peer, kind, *tlvs):
    body = b"".join(struct.pack("!HH", code, len(value)) + value
                    for code, value in tlvs)
    return struct.pack("!HH4sHHHI", 1, 14 + len(body),
                       socket.inet_aton(peer.id), 0, kind, 4 + len(body),
                       1) + body


def pw_mapping(peer, pw_id, parameters=b""):
    info = struct.pack("!IBBH", pw_id, 1, 4, 1500) + parameters
    return ldp(peer, 0x400, (0x100, struct.pack("!BHBI", 128, 0x8005, len(info),
                                                0) + info),
               (0x200, struct.pack("!I", 100)))


def call(net):
    """As pe2, by hand."""
    hellos = net.pe2.socket(socket.AF_INET, socket.SOCK_DGRAM)
    hellos.sendto(ldp(net.pe2, 0x100, (0x400, b"\xff\xff\xc0\x00"),
                      (0x401, socket.inet_aton(net.pe2.id))), (net.pe1.id, 646))
    session = net.pe2.socket()
    session.bind((net.pe2.id, 0))
    session.connect((net.pe1.id, 646))
    session.sendall(ldp(net.pe2, 0x200, (0x500, struct.pack(
        "!HHI4sH", 1, 180, 0, socket.inet_aton(net.pe1.id), 0)))
        + ldp(net.pe2, 0x201))
    return session


def test_text_from_a_peer_stays_text(lab):
    net = two_sites(lab)
    daemon = Daemon(net.pe1, config(net.pe1, wire(net.pe2), top=METRICS))
    text = b'a\x1b[2J\n"} 1\\ \xff\xc2\x9b%n\x00\xc3\xa9'
    call(net).sendall(pw_mapping(net.pe2, 10, bytes([3, 2 + len(text)]) + text))
    daemon.wait_pw(remote_description='a?[2J?"} 1\\ ???%n?é')
    shown = everything_shown(daemon)
    assert shown.replace("\n", "").isprintable(), shown
    check_metrics(scrape(net.pe1))


def test_peer_that_never_reads_is_dropped(lab):
    net = two_sites(lab)
    daemon = Daemon(net.pe1, config(net.pe1, wire(net.pe2)))
    session = call(net)
    daemon.wait_neighbor(net.pe2.id)
    # Each is answered by a release of the same size.
    withdrawal = ldp(net.pe2, 0x402,
                     (0x100, 480 * bytes([2, 0, 1, 32, 192, 0, 2, 9])))
    for _ in range(400):
        session.sendall(50 * withdrawal)
        if daemon.session_losses(net.pe2):
            break
    daemon.wait_log("is down: the peer does not read")


def test_logs_are_rate_limited(lab):
    net = two_sites(lab)
    daemon = Daemon(net.pe1, config(net.pe1, *(
        wire(net.pe2, name=f"s{n}", pw_id=n, attachments=None)
        for n in range(1, 501))), "--no-kernel")
    daemon.wait_log("more such lines are left out")
    wait(lambda: len(daemon.show("pw")) == 500, "the services")
    assert daemon.log().count(": down: ") < 500


ktap.main(globals())
