#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""What a user without privileges makes in a user namespace is charged to them.

    sender -- eth1 [acme]

The frames come from outside the user's cgroup, as a customer's would.
"""

import os
import signal
import struct
import traceback

from lib import ktap
from lib.edges import drops
from lib.genl import Module
from lib.ktap import equal
from lib.lab import CLONE_NEWNET, Host, Skip, check_call, libc, wait
from lib.lan import station
from lib.packets import Tap, flow, frame

CLONE_NEWUSER = 0x10000000
PR_SET_DUMPABLE = 4
NOBODY = 65534
CGROUPS = "/sys/fs/cgroup"


def write(path, value):
    with open(path, "w") as file:
        file.write(str(value))


def charged(cgroup):
    with open(f"{cgroup}/memory.current") as file:
        return int(file.read())


def reclaim(cgroup):
    """Takes back what can be. Returns what is left."""
    write(f"{cgroup}/memory.high", 0)
    write(f"{cgroup}/memory.high", "max")
    return charged(cgroup)


def make_cgroup(lab):
    if not os.path.exists(f"{CGROUPS}/cgroup.subtree_control"):
        raise Skip("there is no unified cgroup hierarchy")
    write(f"{CGROUPS}/cgroup.subtree_control", "+memory")
    path = f"{CGROUPS}/l2vpn-test-{os.getpid()}"
    os.mkdir(path)
    lab.defer(os.rmdir, path)
    return path


def become_nobody(cgroup):
    """With a user namespace and a network namespace of their own."""
    write(f"{cgroup}/cgroup.procs", 0)
    os.setgroups([])
    os.setresgid(NOBODY, NOBODY, NOBODY)
    os.setresuid(NOBODY, NOBODY, NOBODY)
    libc.prctl(PR_SET_DUMPABLE, 1)
    check_call(libc.unshare(CLONE_NEWUSER | CLONE_NEWNET))
    write("/proc/self/uid_map", f"0 {NOBODY} 1")


def users_service(lab, kind, **settings):
    """Returns the user's cgroup and namespace. Their process has ended."""
    cgroup = make_cgroup(lab)
    if not (child := os.fork()):
        try:
            become_nobody(cgroup)
            own = Host(lab, "user", False, "/proc/self/ns/net")
            own.ip(f"link add acme up type {kind}",
                   "link add eth1 up master acme type veth peer name sender",
                   "link set sender up")
            Module(own).do("lan_set", ifindex=own.ifindex("acme"), **settings)
            os.kill(os.getpid(), signal.SIGSTOP)
        except BaseException:
            traceback.print_exc()
        os._exit(1)
    assert os.WIFSTOPPED(os.waitpid(child, os.WUNTRACED)[1]), "the user failed"
    host = Host(lab, "user", False, f"/proc/{child}/ns/net")
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    host.module = Module(host)
    host.wait_running("eth1")
    return cgroup, host


def learned(host):
    return int(host.run("sh", "-c", "bridge fdb show dev acme | wc -l").stdout)


def test_learned_addresses(lab):
    cgroup, host = users_service(lab, "vpls", mac_limit=0xffffffff)
    sender = Tap(host, "sender")

    def send_from(sources):
        for number in sources:
            sender.send(frame(src=struct.pack("!HI", 0x200, number)))

    before = reclaim(cgroup)
    send_from(range(8000))
    limit = reclaim(cgroup)
    assert limit - before > 8000 * 64, limit - before

    write(f"{cgroup}/memory.max", limit)
    send_from(range(8000, 12000))
    # Pages that are paid for may have room for some more.
    assert 8000 <= learned(host) < 11000 and charged(cgroup) <= limit

    # The service goes on, and floods for those that it could not learn.
    receiver = Tap(host, "acme")
    sender.send(frame(src=station(9)))
    equal(receiver.receive(), frame(src=station(9)))


def test_frames_that_wait_for_an_ipls_entry(lab):
    cgroup, host = users_service(lab, "ipls")
    write(f"{cgroup}/memory.max", reclaim(cgroup))
    sender = Tap(host, "sender")

    def refused():
        for number in range(20):
            sender.send(flow(number) + bytes(1400))
        return drops(host).get("no-memory")

    wait(refused, "the cgroup's limit to hold")


ktap.main(globals())
