# SPDX-License-Identifier: GPL-2.0
"""FRR as a foreign peer: the installed one, or one unpacked at FRR_ROOT."""

import glob
import json
import os
import socket
import subprocess

from .lab import TIMEOUT, Skip, wait

ROOT = os.environ.get("FRR_ROOT") or "/"
# Its own libraries, and those that were unpacked with it for this host.
ENVIRONMENT = {**os.environ, "LD_LIBRARY_PATH": ":".join(
    path for pattern in ("usr/lib/*/frr", "usr/lib/*-linux-gnu",
                         "lib/*-linux-gnu")
    for path in glob.glob(os.path.join(ROOT, pattern)))}

# Each router gets a /run of its own, and the group that FRR insists on.
ISOLATE = 'mount --bind "$0/group" /etc/group && mount --rbind "$0" /run' \
    ' && exec "$@"'


class Frr:
    def __init__(self, router, **configs):
        """configs has the configuration of each daemon beside zebra."""
        if not os.path.exists(os.path.join(ROOT, "usr/lib/frr/ldpd")):
            raise Skip("FRR is not installed, and FRR_ROOT is not set")
        self.router = router
        self.directory = router.lab.file(f"{router.name}.frr")
        os.makedirs(os.path.join(self.directory, "frr"))
        self._write("group", "root:x:0:\nfrrvty:x:0:root\n")
        for name, text in {"zebra": "", **configs}.items():
            self._start(name, text)

    def _write(self, name, text):
        return self.router.lab.file(f"{self.directory}/{name}", text)

    def _start(self, name, text):
        lab = self.router.lab
        self._write(f"{name}.conf", text)
        lab.logs.append(lab.file(f"{self.router.name}-{name}.log"))
        with open(lab.logs[-1], "w") as log:
            self.router.start(
                "unshare", "-m", "sh", "-c", ISOLATE, self.directory,
                os.path.join(ROOT, "usr/lib/frr", name), "-u", "root", "-g",
                "root", "-P", "0", "-f", f"/run/{name}.conf", "--log", "stdout",
                stdout=log, stderr=subprocess.STDOUT, env=ENVIRONMENT)
        sockets = [f"{name}.vty", *["ldpd.sock"] * (name == "ldpd")]
        wait(lambda: {*sockets} <= {*os.listdir(f"{self.directory}/frr")}, name)

    def boot(self, text):
        """Starts to load a frr.conf through vtysh, as FRR's service does."""
        # An FRR that is only unpacked has no rule in PAM.
        self._write("vtysh.conf", "username root nopassword\n")
        self._write("frr.conf", text)
        return self.router.start(
            os.path.join(ROOT, "usr/bin/vtysh"), "-b", "--config_dir",
            self.directory, "--vty_socket", f"{self.directory}/frr",
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
            env=ENVIRONMENT)

    def run(self, name, *commands):
        """The output of the last command, which is given as vtysh does."""
        with socket.socket(socket.AF_UNIX) as vty:
            vty.settimeout(TIMEOUT)
            vty.connect(f"{self.directory}/frr/{name}.vty")
            for command in "enable", *commands:
                vty.sendall(command.encode() + b"\0")
                reply = b""
                while reply[-4:-1] != b"\0\0\0":
                    reply += (chunk := vty.recv(65536))
                    assert chunk, f"{name} hung up"
                assert not reply[-1], f"{command}: {reply}"
        return reply[:-4].decode()

    def show(self, what):
        return json.loads(self.run("ldpd", f"show {what} json") or "{}")


def ldpd(router, *lines, ipv6=False):
    """LDP on all of the router's core links."""
    return "\n".join([
        "mpls ldp", f"router-id {router.id}", *lines,
        f"address-family {'ipv6' if ipv6 else 'ipv4'}",
        f"discovery transport-address {router.id6 if ipv6 else router.id}",
        *(f"interface {link[0]}\nexit" for link in router.neighbors.values()),
        "exit-address-family", "exit", ""])


def ospfd(router, costs=None, network="point-to-point", dead=10):
    return "\n".join([
        *(f"interface {link[0]}\nip ospf network {network}\n"
          f"ip ospf hello-interval 1\nip ospf dead-interval {dead}\n"
          f"ip ospf cost {(costs or {}).get(name, 1)}\nexit"
          for name, link in router.neighbors.items()),
        "router ospf", f"ospf router-id {router.id}",
        "timers throttle lsa all 100", "timers lsa min-arrival 0",
        "timers throttle spf 0 50 200", "network 0.0.0.0/0 area 0", ""])
