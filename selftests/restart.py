#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""The daemon goes away and comes back, and the kernel forwards meanwhile.

    ce1 -- pe1 -- p1 -- pe2 -- ce2
"""

import os
import signal
import socket

from lib import ktap, models
from lib.daemon import (Daemon, config, start_both, static_wire, two_sites,
                        wait_both, wire)
from lib.family import family
from lib.ktap import cases, equal
from lib.lab import TIMEOUT, libc, wait
from lib.lan import mesh, sites, table
from lib.packets import Tap, dissect, lossless

PIDFD_GETFD = 438


def restart(daemon, number, *peers):
    """Returns when nobody holds anything from before any more."""
    daemon.kill(number)
    daemon.start()
    wait(lambda: not daemon.ask("summary")["recovering"], "the recovery")
    for each in daemon, *peers:
        wait(lambda: all(
            row["state"] == "operational" and not row["restarting"]
            for row in each.show("ldp")["neighbors"]), "the sessions")


def labels(daemon):
    return sorted((pw["local_label"], pw["remote_label"], pw["state"])
                  for pw in daemon.show("pw"))


@cases(("killed", signal.SIGKILL, {}), ("asked", signal.SIGUSR2, {}),
       ("sequenced", signal.SIGKILL, {"sequencing": True}),
       ("udp_with_bfd", signal.SIGKILL,
        {"transport": "udp", "bfd": True, "bfd_interval": 3000}))
def test_wire_loses_nothing(lab, number, keys):
    net = two_sites(lab, transit=1)
    transit = Daemon(net.p[0], config(net.p[0], hello_holdtime=6))
    start_both(net, {"hello_holdtime": 6}, **keys)
    net.ce1.ping(net.ce2.address)
    before = labels(net.d1)
    with lossless(net.ce1, net.ce2):
        restart(net.d1, number, net.d2, transit)
        if not keys:
            restart(transit, number, net.d1, net.d2)
    equal(labels(net.d1), before)
    equal(net.d2.log().split("acme: up")[1:].pop().count("acme: down"), 0)


def test_discovered_lan_loses_nothing(lab):
    net = models.build(lab, "bgp-vpls")
    # For half of that after its own start, it withholds End-of-RIB.
    net.files["p1"] += f"graceful-restart: {{time: {TIMEOUT // 2}}}\n"
    models.start(net)
    net.ce[1].ping(net.ce[2].address)
    before = labels(net.d["pe1"])
    with lossless(net.ce[1], net.ce[2]):
        restart(net.d["pe1"], signal.SIGKILL)
        net.d["p1"].wait_bgp("192.0.2.1", restarting=False)
    equal(labels(net.d["pe1"]), before)


def test_ipls_keeps_its_hosts(lab):
    net = mesh(sites(lab, 2), "ipls")
    net.ce[0].ping(net.ce[1].address)
    before = [(row["mac"], row["label"]) for row in net.d[1].show("macs")]
    net.d[0].kill()
    assert net.ce[1].pings(net.ce[0].address)
    net.d[0].start()
    wait(lambda: not net.d[0].ask("summary")["recovering"], "the recovery")
    equal([(row["mac"], row["label"]) for row in net.d[1].show("macs")], before)
    equal(len(table(net.d[0])), 2)
    assert net.ce[1].pings(net.ce[0].address)


def test_tshark_reads_the_offer(lab):
    net = two_sites(lab)
    tap = Tap(net.pe2, "core0")
    start_both(net, {"top": {"graceful_restart": {"time": 77}}})
    fields = [f"ldp.msg.tlv.ft_sess.{name}"
              for name in ("flag_l", "reconn_to", "recovery_time")]
    equal(list(dissect(lab, tap.drain(), *fields).values()),
          [{"1"}, {"77000"}, {"0"}])


def test_daemon_that_never_returns(lab):
    net = two_sites(lab)
    net.d1, net.d2 = (Daemon(near, config(
        near, wire(far), static_wire(far, 100, 100, name="fixed",
                                     attachments=None),
        top={"graceful_restart": {"time": 3}}))
        for near, far in ((net.pe1, net.pe2), (net.pe2, net.pe1)))
    wait_both(net)
    nl = family(net.pe1)
    nl.ntf_subscribe("events")
    net.d1.kill()
    wait(lambda: nl.check_ntf() or nl.async_msg_queue, "the lease to run out")
    equal(nl.async_msg_queue[0]["msg"]["del-reason"], "expired")
    equal([pw["local-label"] for pw in nl.dump("pw-get", {})], [100])
    net.d2.wait_pw(reason="no-session")
    net.d1.start()
    wait_both(net)
    net.ce1.ping(net.ce2.address)


def shrink_netlink_buffers(process):
    handle = os.pidfd_open(process.pid)
    for number in os.listdir(f"/proc/{process.pid}/fd"):
        if "socket" in os.readlink(f"/proc/{process.pid}/fd/{number}"):
            with socket.socket(fileno=libc.syscall(
                    PIDFD_GETFD, handle, int(number), 0)) as sock:
                if sock.family == socket.AF_NETLINK and sock.getsockname()[1]:
                    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 0)
    os.close(handle)


def overruns(host):
    with host, open("/proc/thread-self/net/netlink") as file:
        return sum(int(line.split()[8]) > 0 for line in file.readlines()[1:])


def test_netlink_overrun(lab):
    net = start_both(two_sites(lab))
    nl = family(net.pe1)
    shrink_netlink_buffers(net.d1.process)
    net.d1.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, net.d1.process.pid, os.WSTOPPED)
    try:
        for _ in range(20):
            net.pe1.ip("link set lo alias a", "link set lo mtu 9000",
                       "link set lo mtu 9001")
            nl.do("tunnel-new", {"id": 999, "peer": bytes([192, 0, 2, 9])})
            nl.do("tunnel-del", {"id": 999})
        # The daemon will hear of neither.
        nl.do("pw-del", {"id": nl.dump("pw-get", {})[0]["id"]})
        net.pe1.ip("link set eth1 nomaster")
        assert overruns(net.pe1) >= 2
    finally:
        net.d1.process.send_signal(signal.SIGCONT)
    net.ce1.ping(net.ce2.address)


ktap.main(globals())
