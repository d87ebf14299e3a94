# SPDX-License-Identifier: GPL-2.0
"""Hosts in network namespaces, and the links between them.

The namespaces have no names: they go when the lab, or this process, does.
Router N has 192.0.2.N and 2001:db8::N. Core links are in 198.51.100.0/24, and
customers in 203.0.113.0/24.

Links are veth pairs. In a guest, L2VPN_DRIVERS=CORE,CIRCUIT names the drivers
of the cards to use for the first three links of each kind instead.
"""

import contextlib
import ctypes
import json
import os
import random
import shutil
import signal
import socket
import struct
import subprocess
import tempfile
import threading
import time

from . import cards

CLONE_NEWNET = 0x40000000
PR_SET_PDEATHSIG = 1
NLM_F_REQUEST = 1
RTM_NEWLINK, RTM_GETLINK = 16, 18
IFF_RUNNING, IFF_LOWER_UP = 0x40, 0x10000

# Tunnel drivers put these into every namespace.
FALLBACKS = "erspan0", "gre0", "gretap0", "ip6gre0", "ip6tnl0", "sit0", "tunl0"

SLOWNESS = int(os.environ.get("L2VPN_SLOWNESS") or 1)
# Only ever reached by a test that fails.
TIMEOUT = int(os.environ.get("L2VPN_TIMEOUT") or 40) * SLOWNESS

libc = ctypes.CDLL(None, use_errno=True)


class Skip(Exception):
    pass


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            raise Skip(f"{program} is not installed")


def load_test_module(name):
    """One of selftests/modules, unless it is loaded."""
    path = os.path.join(os.path.dirname(os.environ.get("L2VPN_KO", "")),
                        "modules", f"{name}.ko")
    if not os.path.exists(path):
        raise Skip(f"L2VPN_KO does not lead to {name}.ko")
    subprocess.run(["insmod", path], capture_output=True)
    assert os.path.exists(f"/sys/module/{name}"), f"{name} does not load"


def check_call(result):
    if result:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def wait(condition, what, timeout=TIMEOUT):
    """Returns the first true result of condition(). what may be a function."""
    deadline, pause = time.monotonic() + timeout, 0.02
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(
                f"waited in vain for {what() if callable(what) else what}")
        # Looking costs CPU time, which the scripts beside this one need.
        time.sleep(pause := min(pause * 1.2, 0.2))
    return result


def _own_namespace():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


class Host:
    """Inside "with host:", this thread is in the host's namespace."""

    address: str  # of a customer

    def __init__(self, lab, name, ipv6, namespace=None):
        """namespace is the path of one that exists, if it is not to be new."""
        self.lab, self.name, self.ipv6 = lab, name, ipv6
        self.cards = set()
        self._threads = threading.local()
        if namespace:
            self.fd = os.open(namespace, os.O_RDONLY)
        else:
            self._outer.append(_own_namespace())
            check_call(libc.unshare(CLONE_NEWNET))
            self.fd = _own_namespace()
            self.__exit__()
        lab.defer(self.destroy)
        self.sysctl("ipv6/conf/default/disable_ipv6", int(not ipv6))
        self.sysctl("ipv6/conf/default/accept_dad", 0)
        for which in "all", "default":
            self.sysctl(f"ipv4/conf/{which}/rp_filter", 0)

    @property
    def _outer(self):
        """The namespaces to which this thread goes back."""
        return vars(self._threads).setdefault("outer", [])

    def __enter__(self):
        self._outer.append(_own_namespace())
        check_call(libc.setns(self.fd, CLONE_NEWNET))

    def __exit__(self, *exception):
        outer = self._outer.pop()
        check_call(libc.setns(outer, CLONE_NEWNET))
        os.close(outer)

    def destroy(self):
        if self.fd is not None:
            os.close(self.fd)
        self.fd = None

    @property
    def netns(self):
        return f"/proc/{os.getpid()}/fd/{self.fd}"

    def run(self, *argv, stdin=None, check=True):
        with self:
            done = subprocess.run(argv, input=stdin, text=True,
                                  capture_output=True, timeout=2 * TIMEOUT)
        assert not check or not done.returncode, \
            f"{self.name}: {argv} {stdin or ''}: {done.stdout}{done.stderr}"
        return done

    def start(self, *argv, prepare=None, **options):
        def child():
            libc.prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
            if prepare:
                prepare()

        with self:
            process = subprocess.Popen(argv, preexec_fn=child, **options)
        self.lab.defer(process.wait)
        self.lab.defer(process.kill)
        return process

    def ip(self, *commands):
        self.run("ip", "-batch", "-", stdin="\n".join(commands) + "\n")

    def links(self):
        listing = json.loads(self.run("ip", "-j", "-d", "link").stdout)
        return {link["ifname"]: link for link in listing
                if link["ifname"] not in FALLBACKS}

    def ifindex(self, name):
        with self:
            return socket.if_nametoindex(name)

    def flags(self, name):
        with self, socket.socket(socket.AF_NETLINK, socket.SOCK_RAW) as sock:
            sock.send(struct.pack("IHH12xi8x", 32, RTM_GETLINK, NLM_F_REQUEST,
                                  socket.if_nametoindex(name)))
            kind, flags = struct.unpack_from("4xH18xI", sock.recv(1 << 15))
        assert kind == RTM_NEWLINK, f"{self.name} has no {name}"
        return flags

    def settle(self, name):
        """A link that has just gained its carrier drops what it is given.

        That ends when the kernel's linkwatch has its turn at the RTNL.
        """
        wait(lambda: self.flags(name) & (IFF_LOWER_UP | IFF_RUNNING)
             != IFF_LOWER_UP, f"{name} of {self.name} to run")

    def wait_running(self, name):
        """A card takes its time to negotiate, also after many a setting."""
        ready = IFF_LOWER_UP | IFF_RUNNING
        wait(lambda: self.flags(name) & ready == ready,
             f"{name} of {self.name} to have a link")

    def tc(self, *commands):
        self.run("tc", "-batch", "-", stdin="\n".join(commands) + "\n")

    def offloads(self, name, if_possible=False, **features):
        """As in offloads("eth0", tso=False, rx_gro_list=True)."""
        need("ethtool")
        self.run("ethtool", "-K", name, *(
            word for feature, on in features.items()
            for word in (feature.replace("_", "-"), "on" if on else "off")),
            check=not if_possible)

    def hold_for_gro(self, name):
        """GRO then waits 5 ms for more. Otherwise it merges only a backlog."""
        self.in_sysfs(name, "echo 5000000 > gro_flush_timeout")

    def in_sysfs(self, name, command):
        """Runs a shell command in the directory of an interface."""
        self.run("unshare", "-m", "sh", "-c", "mount -t sysfs none /sys &&"
                 f" cd /sys/class/net/{name} && {command}")

    def sysctl(self, name, value=None):
        with self, open(f"/proc/sys/net/{name}", "r+") as file:
            if value is None:
                return int(file.read())
            return file.write(str(value))

    def socket(self, *arguments):
        with self:
            sock = socket.socket(*arguments)
        self.lab.defer(sock.close)
        sock.settimeout(TIMEOUT)
        return sock

    def pings(self, address, *options):
        return not self.run("ping", "-c1", "-W2", *options, address,
                            check=False).returncode

    def ping(self, address, *options):
        wait(lambda: self.pings(address, *options),
             f"{address} to answer {self.name}")

    def enable_mpls(self, *interfaces):
        self.run("modprobe", "-a", "mpls_router", "mpls_iptunnel")
        self.sysctl("mpls/platform_labels", 20000)
        for name in interfaces:
            self.sysctl(f"mpls/conf/{name}/input", 1)


class Router(Host):
    def __init__(self, lab, name, number, ipv6):
        super().__init__(lab, name, ipv6)
        self.id, self.id6 = f"192.0.2.{number}", f"2001:db8::{number}"
        self.neighbors = {}
        self.sysctl("ipv4/ip_forward", 1)
        self.sysctl("ipv6/conf/all/forwarding", 1)
        self.ip("link set lo up", f"addr add {self.id}/32 dev lo",
                *[f"addr add {self.id6}/128 dev lo"] * ipv6)

    def via(self, neighbor, ipv6=False):
        """The part of a route that names the link to a neighbor."""
        interface, *addresses = self.neighbors[neighbor.name]
        return f"via {addresses[ipv6]} dev {interface}"

    def route(self, through, *routers):
        """Host routes by a neighbor, to itself unless others are named."""
        self.ip(*(f"route replace {(to.id, to.id6)[v6]} {self.via(through, v6)}"
                  for to in routers or [through]
                  for v6 in range(1 + self.ipv6)))


class Lab(contextlib.ExitStack):
    def __init__(self):
        super().__init__()
        self.directory = self.enter_context(tempfile.TemporaryDirectory())
        self.logs = []
        self._subnets = 0
        self.defer = self.callback
        self._cards = None
        self.core_driver, self.circuit_driver = (
            os.environ.get("L2VPN_DRIVERS") or "veth,veth").split(",")
        # For the links that are made from now on: the queues of a veth, and
        # the kind of a device to which each end is enslaved.
        self.queues, self.upper = 1, None
        self.rng = random.Random(1)

    def __exit__(self, kind, error, trace):
        for path in self.logs if error and kind is not Skip else []:
            with open(path, errors="replace") as log:
                for line in [f"{os.path.basename(path)}:",
                             *log.read().splitlines()[-15:]]:
                    print(f"# {line}")
        return super().__exit__(kind, error, trace)

    def file(self, name, content=None):
        path = os.path.join(self.directory, name)
        if content is not None:
            with open(path, "wb") as file:
                file.write(content.encode() if isinstance(content, str)
                           else content)
        return path

    def host(self, name, ipv6=False):
        return Host(self, name, ipv6)

    def router(self, name, number, ipv6=False):
        return Router(self, name, number, ipv6)

    def use(self, driver):
        """For all links that are made from now on, whatever was asked for."""
        self.core_driver = self.circuit_driver = driver

    def _card_pair(self, driver):
        if driver == "veth":
            return None
        if not cards.present():
            raise Skip("only a guest has network cards")
        if not self._cards:
            self._cards = self.enter_context(cards.Cards())
            wait(self._cards.try_to_reserve, "free network cards")
        return self._cards.take_pair(driver)

    def _link_pair(self, a, a_name, b, b_name, mtu, driver, b_mac=""):
        """Moves two cards there, or returns a's command to make a veth."""
        address = b_mac and f"address {b_mac}"
        pair = self._card_pair(driver)
        if pair:
            subprocess.run(["ip", "-batch", "-"], check=True, text=True, input=(
                f"link set {pair[0]} netns {a.netns} name {a_name} mtu {mtu}\n"
                f"link set {pair[1]} netns {b.netns} name {b_name} mtu {mtu}"
                f" {address}\n"))
            return []
        both = f"mtu {mtu} numtxqueues {self.queues} numrxqueues {self.queues}"
        return [f"link add {a_name} {both} type veth"
                f" peer name {b_name} {both} netns {b.netns} {address}"]

    def _enslave(self, name, mtu, mac=""):
        mac = mac or "02:" + self.rng.randbytes(5).hex(":")
        return [f"link add {name} mtu {mtu} address {mac} type {self.upper}",
                f"link set {name}-link master {name}",
                f"link set {name}-link up"]

    def cable(self, a, a_name, b, b_name, mtu=1500, a_setup=(), b_setup=(),
              b_mac="", driver=None):
        suffix = "-link" * bool(self.upper)
        a_first = self._link_pair(a, a_name + suffix, b, b_name + suffix, mtu,
                                  driver or self.circuit_driver, b_mac)
        is_veth, b_first = bool(a_first), []
        if not is_veth:
            a.cards.add(a_name)
            b.cards.add(b_name)
        if self.upper:
            a_first += self._enslave(a_name, mtu)
            b_first += self._enslave(b_name, mtu, b_mac)
        a.ip(*a_first, f"link set {a_name} up", *a_setup)
        b.ip(*b_first, f"link set {b_name} up", *b_setup)
        if is_veth and not self.upper:
            return a.settle(a_name)
        for host, name in (a, a_name), (b, b_name):
            host.wait_running(name + suffix)
            host.settle(name)

    def keep_to_one_cpu(self):
        """veth receives on the sender's CPU, so one that moves reorders."""
        allowed = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {sorted(allowed)[os.getpid() % len(allowed)]})
        self.defer(os.sched_setaffinity, 0, allowed)

    def core_link(self, a, a_name, b, b_name, mtu=1600):
        self._subnets += 1
        net = self._subnets
        setups = []
        for end, (router, name, other) in enumerate(
                [(a, a_name, b), (b, b_name, a)]):
            router.neighbors[other.name] = (
                name, f"198.51.100.{4 * net + 2 - end}",
                f"2001:db8:{net}::{2 - end}")
            setups.append([
                f"addr add 198.51.100.{4 * net + 1 + end}/30 dev {name}",
                *[f"addr add 2001:db8:{net}::{1 + end}/64 dev {name}"]
                * router.ipv6])
        self.cable(a, a_name, b, b_name, mtu, *setups, driver=self.core_driver)

    def chain(self, *routers, mtu=1600):
        """A row with routes all along. Each router's links are core0, core1."""
        for left, right in zip(routers, routers[1:]):
            self.core_link(left, f"core{len(left.neighbors)}", right, "core0",
                           mtu)
        for at, router in enumerate(routers):
            if at:
                router.route(routers[at - 1], *routers[:at])
            if routers[at + 1:]:
                router.route(routers[at + 1], *routers[at + 1:])

    def wireguard(self, left, middle, right):
        """Moves the route between two routers of a chain into a wg0."""
        need("wg")
        public = {}
        for router in left, right:
            secret = router.run("wg", "genkey").stdout
            public[router] = router.run("wg", "pubkey", stdin=secret).stdout
            router.ip(f"route add default {router.via(middle)}",
                      "link add wg0 up type wireguard")
            router.run("wg", "set", "wg0", "listen-port", "51820",
                       "private-key", self.file("wg.key", secret))
        for router, far in (left, right), (right, left):
            router.run("wg", "set", "wg0", "peer", public[far].strip(),
                       "allowed-ips", far.id, "endpoint",
                       f"{middle.neighbors[far.name][1]}:51820")
            router.ip(f"route replace {far.id} dev wg0")

    def customer(self, number, pe, port="eth1", ipv6=False):
        """A host with eth0, on a port of the provider edge."""
        ce = self.host(f"ce{number}", ipv6)
        ce.address = f"203.0.113.{number}"
        ce.address6 = f"2001:db8:ce::{number}"
        self.cable(pe, port, ce, "eth0", b_setup=[
            f"addr add {ce.address}/24 dev eth0",
            *[f"addr add {ce.address6}/64 dev eth0"] * ipv6],
            b_mac=f"00:00:5e:00:53:{number:02x}")
        return ce
