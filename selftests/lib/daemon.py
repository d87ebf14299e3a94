# SPDX-License-Identifier: GPL-2.0
"""l2vpnd and l2vpnctl, and the topologies that most tests start from."""

import json
import os
import signal
import socket
import subprocess
import types

from .lab import TIMEOUT, Skip, wait

TOP = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(
    __file__))))
PROGRAMS = os.environ.get("L2VPN_PROGRAMS") or os.path.join(TOP, "build")
L2VPND = os.path.join(PROGRAMS, "l2vpnd")
L2VPNCTL = os.path.join(PROGRAMS, "l2vpnctl")


def dashed(value):
    """Python's keyword arguments as YAML keys. None leaves a key out."""
    if isinstance(value, dict):
        return {key.replace("_", "-"): dashed(item)
                for key, item in value.items() if item is not None}
    if isinstance(value, (list, tuple)):
        return [dashed(item) for item in value]
    return value


def wire(peer, **keys):
    """A service signalled by LDP, to a router or an address."""
    return {"name": "acme", "type": "vpws", "attachments": ["eth1"],
            "pw_id": 10, "peers": peer and [getattr(peer, "id", peer)], **keys}


def static_wire(peer, local=100, remote=200, **keys):
    return wire(None, pw_id=None, signaling="static", peers=[{
        "address": getattr(peer, "id", peer), "local_label": local,
        "remote_label": remote}], **keys)


def config(router, *services, core=None, bgp=None, top=None, **ldp):
    """top has any more keys for the top level."""
    core = core or [link[0] for link in router.neighbors.values()]
    return json.dumps(dashed({
        "router_id": router.id, "core": {"interfaces": core}, "ldp": ldp,
        "bgp": bgp, "services": services, **(top or {})}))


def ctl(*arguments, **options):
    return subprocess.run([L2VPNCTL, *arguments], text=True, timeout=TIMEOUT,
                          capture_output=True, **options)


class Daemon:
    def __init__(self, host, text, *options, wrapper=(), program=L2VPND):
        if not os.path.exists(program):
            raise Skip("l2vpnd is not built")
        lab = host.lab
        self.host, self.options, self.wrapper = host, options, wrapper
        self.program = program
        self.config = lab.file(f"{host.name}.yaml", text)
        self.socket = lab.file(f"{host.name}.sock")
        self.log_path = lab.file(f"{host.name}.log", "")
        lab.logs.append(self.log_path)
        self.start()

    def start(self):
        with open(self.log_path, "a") as log:
            self.process = self.host.start(
                *self.wrapper, self.program, "-c", self.config, "-s",
                self.socket, *self.options, stderr=log)
        self.host.lab.push(self._finish)
        wait(lambda: self.process.poll() is not None
             or self._answers(), "l2vpnd to answer")
        assert self.process.poll() is None, "l2vpnd did not start"

    def _finish(self, kind, *_):
        """A daemon that crashed, also on its way out, fails the test."""
        if self.process and not kind:
            self.stop()

    def stop(self):
        process, self.process = self.process, None
        process.terminate()
        assert process.wait(TIMEOUT) == 0, \
            f"l2vpnd ended with {process.returncode}: {self.log()}"

    def kill(self, number=signal.SIGKILL):
        process, self.process = self.process, None
        process.send_signal(number)
        assert process.wait(TIMEOUT) in (0, -signal.SIGKILL), self.log()

    def log(self):
        with open(self.log_path, errors="replace") as log:
            return log.read()

    def session_losses(self, router):
        return self.log().count(f"the session with {router.id} is down")

    def wait_log(self, text):
        wait(lambda: text in self.log(), f"'{text}' in the log")

    def ctl(self, *arguments, check=True):
        done = ctl("-s", self.socket, *arguments)
        assert not check or not done.returncode, done.stderr
        return done

    def ask(self, command, service=None, timeout=TIMEOUT):
        """As l2vpnctl --json does, but cheap enough to poll in an emulator."""
        with socket.socket(socket.AF_UNIX) as control:
            control.settimeout(timeout)
            control.connect(self.socket)
            control.sendall(json.dumps({"command": command, "service": service})
                            .encode() + b"\n")
            with control.makefile("rb") as stream:
                reply = json.loads(stream.readline())
        assert "result" in reply, reply
        return reply["result"]

    def _answers(self):
        try:
            return self.ask("summary")
        except (OSError, ValueError):
            return False

    def show(self, topic, service=None):
        return self.ask(f"show {topic}", service)

    def apply(self, text, *options, check=True):
        return self.ctl("apply", self.host.lab.file("next.yaml", text),
                        *options, check=check)

    def reload(self, text):
        self.host.lab.file(os.path.basename(self.config), text)
        self.process.send_signal(signal.SIGHUP)

    def pw(self, name="acme"):
        return self.show("pw", name)[0]

    @staticmethod
    def _wait_row(fetch, fields):
        rows = []

        def match():
            rows[:] = fetch()
            return next((row for row in rows if all(
                row[key] == value for key, value in fields.items())), None)

        return wait(match, lambda: f"{fields}, and last saw {rows}")

    def wait_pw(self, name="acme", **fields):
        return self._wait_row(lambda: self.show("pw", name), fields)

    def wait_up(self, name="acme"):
        return self.wait_pw(name, state="up")

    def wait_neighbor(self, address, state="operational", **fields):
        return self._wait_row(lambda: self.show("ldp")["neighbors"],
                              {"address": address, "state": state, **fields})

    def wait_bgp(self, address, state="established", **fields):
        return self._wait_row(lambda: self.show("bgp")["neighbors"],
                              {"address": address, "state": state, **fields})

    def wait_route(self, **fields):
        return self._wait_row(lambda: self.show("bgp")["routes"], fields)

    def drops(self, name="acme"):
        """The counters that are not zero: a service's, or the namespace's."""
        row = self.show("services", name)[0] if name else self.ask("summary")
        return {key: count for key, count in row["drops"].items() if count}

    def wait_drops(self, want, name="acme"):
        wait(lambda: self.drops(name) == want,
             lambda: f"drops {want}, and saw {self.drops(name)}")


def two_sites(lab, transit=0, ipv6=False, mtu=1600, core_ipv6=False):
    """ce1 - pe1 - [p1 - p2 ...] - pe2 - ce2, with no daemon yet."""
    core_ipv6 |= ipv6
    pe1, pe2 = lab.router("pe1", 1, core_ipv6), lab.router("pe2", 2, core_ipv6)
    middle = [lab.router(f"p{n + 1}", 11 + n, core_ipv6)
              for n in range(transit)]
    lab.chain(pe1, *middle, pe2, mtu=mtu)
    for pe in (pe1, pe2) if not ipv6 else ():
        pe.sysctl("ipv6/conf/default/disable_ipv6", 1)
    return types.SimpleNamespace(
        pe1=pe1, pe2=pe2, p=middle, ce1=lab.customer(1, pe1, ipv6=ipv6),
        ce2=lab.customer(2, pe2, ipv6=ipv6))


def put_customers_in_two_tags(net, mtu=1500):
    """Moves each customer's address to VLAN 5 within VLAN 100."""
    for ce in net.ce1, net.ce2:
        ce.ip("addr flush dev eth0",
              "link add link eth0 name outer up type vlan id 100",
              f"link add link outer name inner up mtu {mtu} type vlan id 5",
              f"addr add {ce.address}/24 dev inner")


def start_both(net, ldp=None, up=True, **keys):
    """The same service at both ends, as net.d1 and net.d2."""
    net.d1 = Daemon(net.pe1, config(net.pe1, wire(net.pe2, **keys),
                                    **ldp or {}))
    net.d2 = Daemon(net.pe2, config(net.pe2, wire(net.pe1, **keys),
                                    **ldp or {}))
    if up:
        wait_both(net)
    return net


def wait_both(net, name="acme"):
    net.d1.wait_up(name)
    net.d2.wait_up(name)
