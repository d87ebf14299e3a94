#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Installs build/deb in a guest, hides the checkout, and passes traffic.

    ce1 -- pe1 -- pe2 -- ce2

DKMS builds the module. pe1 has the packaged unit, under a systemd of its own.
"""

import glob
import json
import os
import shutil
import subprocess
import sys

sys.path[0] = os.path.dirname(sys.path[0])

from lib import ktap  # noqa: E402
from lib.daemon import TOP, config, two_sites, wire  # noqa: E402
from lib.ktap import contains, equal  # noqa: E402
from lib.lab import Skip, check_call, libc, wait  # noqa: E402
from lib.packets import lossless  # noqa: E402

CLONE_NEWNS = 0x20000
CONFIG = "/etc/l2vpn/l2vpnd.yaml"
BOOT = """mount -t tmpfs tmpfs /run
mount -t cgroup2 cgroup2 /sys/fs/cgroup
mkdir -p /run/systemd/system
cd /run/systemd/system
printf '[Unit]\\nDefaultDependencies=no\\n' | tee sysinit.target > basic.target
exec env -i container=test /lib/systemd/systemd --unit=systemd-journald.service
"""


def run(*argv, check=True):
    done = subprocess.run(argv, text=True, cwd="/", stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    assert not check or not done.returncode, f"{argv}: {done.stdout}"
    return done.stdout


def install(lab):
    packages = [shutil.copy(path, lab.directory) for path in glob.glob(
        f"{TOP}/build/deb/l2vpn[-_]*.deb") if "dbgsym" not in path]
    equal(len(packages), 2)
    run("rmmod", "l2vpn")
    check_call(libc.unshare(CLONE_NEWNS))
    run("mount", "--make-rprivate", "/")
    run("mount", "-t", "tmpfs", "tmpfs", TOP)
    run("ln", "-sfn", os.environ["L2VPN_GUEST"] + "/build",
        f"/lib/modules/{os.uname().release}/build")
    # What a container image keeps out, or from starting.
    run("rm", "-rf", "/usr/sbin/policy-rc.d", "/etc/dpkg/dpkg.cfg.d")
    run("dpkg", "-i", *packages)
    contains(run("modinfo", "-n", "l2vpn"), "/updates/dkms/")
    return min(packages, key=lambda path: "dkms" in path)


def boot(host):
    """Returns the start of a command that runs under that systemd."""
    parent = host.start("unshare", "--pid", "--mount-proc", "--kill-child",
                        "sh", "-ec", BOOT, cwd="/", stdout=subprocess.DEVNULL)

    def children():
        with open(f"/proc/{parent.pid}/task/{parent.pid}/children") as file:
            return file.read().split()

    inside = ["nsenter", "-m", "-n", "-p", "-t", wait(children, "systemd")[0]]
    wait(lambda: run(*inside, "systemctl", "is-system-running", check=False)
         .strip() in ("running", "degraded"), "systemd to boot")
    return inside


def complete(inside, line):
    return run(*inside, "bash", "-c", f"""
        . /usr/share/bash-completion/completions/l2vpnctl
        COMP_WORDS=({line}) COMP_CWORD={line.count(" ")}
        _l2vpnctl l2vpnctl; echo "${{COMPREPLY[@]}}"
        """).split()


def test_packages(lab):
    if not os.environ.get("L2VPN_GUEST"):
        raise Skip("it would install packages on this host")
    tools = install(lab)
    for path in ("man/man8/l2vpnd.8.gz", "man/man8/l2vpnctl.8.gz",
                 "man/man5/l2vpnd.yaml.5.gz", "l2vpn/l2vpnd.schema.json"):
        assert os.path.getsize(f"/usr/share/{path}")

    net = two_sites(lab)
    lab.file(CONFIG, config(net.pe1, wire(net.pe2)))
    pe1 = boot(net.pe1)

    def ask(*words):
        return json.loads(run(*pe1, "l2vpnctl", "--json", *words))

    def main_pid():
        return run(*pe1, "systemctl", "show", "-P", "MainPID", "l2vpnd").strip()

    def recovered(old):
        return (main_pid() not in (old, "0") and '"recovering": false' in run(
            *pe1, "l2vpnctl", "--json", check=False))

    run(*pe1, "systemctl", "start", "l2vpnd")
    net.pe2.start("l2vpnd", "-s", lab.file("pe2.sock"), "-c", lab.file(
        "pe2.yaml", config(net.pe2, wire(net.pe1))), cwd="/",
        stderr=subprocess.DEVNULL)
    net.ce1.ping(net.ce2.address)
    equal(run(*pe1, "stat", "-c%U", f"/proc/{main_pid()}"), "l2vpn\n")
    equal(ask("show", "ldp")["warnings"], [])
    inside = *pe1, "nsenter", "-m", "-t", str(main_pid()), "test"
    run(*inside, "-w", "/proc/sys/net/mpls/platform_labels")
    run(*inside, "!", "-w", "/etc")
    equal(complete(pe1, "l2vpnctl show t"), ["topology"])
    equal(complete(pe1, "l2vpnctl -j ping a"), ["acme"])
    equal(complete(pe1, "l2vpnctl apply --dr"), ["--dry-run"])

    with lossless(net.ce1, net.ce2):
        for command in (["dpkg", "-i", shutil.copy(tools, "/var/tmp")],
                        ["systemctl", "kill", "-s", "KILL", "l2vpnd"]):
            old = main_pid()
            run(*pe1, *command)
            wait(lambda: recovered(old), "the next daemon")
        lab.file(CONFIG, config(net.pe1, wire(net.pe2, description="new")))
        run(*pe1, "systemctl", "reload", "l2vpnd")
    equal(ask("show", "services")[0]["description"], "new")

    run(*pe1, "dpkg", "--purge", "l2vpn")
    assert "acme" not in net.pe1.links()


ktap.main(globals(), module=False)
