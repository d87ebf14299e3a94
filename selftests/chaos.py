#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Five edges with mixed services get kills, flaps, reloads and partitions.

    pe1 ... pe5, each with a customer, round p1: transit router and reflector

Each service has a VLAN, and each frame names its service. SEED and SEEDS in the
environment choose the first case and how many.
"""

import os
import random
import signal
import threading
import time

from lib import ktap
from lib.daemon import Daemon, config
from lib.family import family
from lib.ktap import cases, equal
from lib.lab import TIMEOUT, wait
from lib.lan import BROADCAST, black_hole, sites, station
from lib.packets import IPV4, Tap, frame, ipv4, tag, udp

FIRST = int(os.environ.get("SEED") or 1)
SEEDS = range(FIRST, FIRST + int(os.environ.get("SEEDS") or 1))
ROUNDS, EVENTS = 2, 8
MARK = b"chaos"

# The edges in each service, by its VLAN. 5 is only the standby of VLAN 30.
MEMBERS = {10: [1, 2, 3, 4, 5], 20: [1, 2, 3], 30: [1, 4, 5], 40: [2, 4, 5],
           50: [2, 3]}
PAIRS = {(vlan, a, b) for vlan, edges in MEMBERS.items() for a in edges
         for b in edges if a != b and not (vlan == 30 and 5 in (a, b))}
TIMERS = {"hello_holdtime": 9, "targeted_holdtime": 9, "keepalive_time": 9,
          "top": {"graceful_restart": {"time": 12}}}


def service(vlan, edge):
    peers = [f"192.0.2.{n}" for n in MEMBERS[vlan] if n != edge]
    found = {"type": "vpls", "vpn_id": f"65000:{vlan}"}
    return {"name": f"s{vlan}", "attachments": {"port": "eth1", "vlan": vlan},
            **{10: {**found, "discovery": "bgp"},
               20: {"type": "ipls", "pw_id": 20, "peers": peers},
               30: {"type": "vpws", "pw_id": 30, "bfd": True,
                    "bfd_interval": 2000, "revert_delay": 1,
                    "peers": peers[0] if edge > 1 else [
                        peers[0], {"address": peers[-1], "standby": True}]},
               40: {**found, "signaling": "bgp", "ve_id": edge},
               50: {"type": "vpws", "pw_id": 50, "peers": peers,
                    "transport": "udp", "sequencing": True}}[vlan]}


class Network:
    def __init__(self, lab):
        self.net = net = sites(lab, 5)
        self.routers = [net.p[0], *net.pe]
        self.nl = [family(router) for router in self.routers]
        self.taps = [Tap(ce, "eth0", lambda packet: MARK in packet)
                     for ce in net.ce]
        for ce in net.ce[:3]:
            ce.ip("addr flush dev eth0",
                  "link add v20 link eth0 up type vlan id 20",
                  f"addr add {ce.address}/24 dev v20")
        self.daemons = [Daemon(router, self.config(edge))
                        for edge, router in enumerate(self.routers)]
        self.holes, self.cut, self.changed = {}, set(), set()
        self.heard, self.crossed, self.turn = {}, [], 0
        self.running = True

    def config(self, edge, without=(), **keys):
        router = self.routers[edge]
        return config(router, *(
            {**service(vlan, edge), **keys} for vlan, edges in MEMBERS.items()
            if edge in edges and vlan not in without), **TIMERS, bgp={
                "as": 65000, "hold_time": 9,
                "neighbors": "192.0.2.11" if edge else [
                    {"address": pe.id, "route_reflector_client": True}
                    for pe in self.net.pe]})

    def talk(self):
        """Every customer broadcasts in each of its services, all the time."""
        while self.running:
            for vlan, edges in MEMBERS.items():
                for edge in edges:
                    self.taps[edge - 1].send(frame(
                        ipv4(f"203.0.113.{edge}", "255.255.255.255", 17, udp(
                            9, 9, b"%s %d %d %d " % (MARK, vlan, edge,
                                                     self.turn))),
                        tag(vlan), IPV4, BROADCAST, station(edge)))
            time.sleep(0.1)
            for edge, tap in enumerate(self.taps, 1):
                for packet in tap.drain():
                    vlan, source, turn = map(
                        int, packet[packet.index(MARK):].split()[1:4])
                    if packet[12:16] != tag(vlan) or edge not in MEMBERS[vlan]:
                        self.crossed.append(packet)
                    self.heard[vlan, source, edge] = turn
            self.turn += 1

    def kill(self, edge, choose):
        daemon = self.daemons[edge]
        if not daemon.process:
            return daemon.start()
        daemon.kill(choose([signal.SIGKILL, signal.SIGKILL, signal.SIGUSR2,
                            signal.SIGTERM]))
        if choose([True, False]):
            daemon.start()

    def flap(self, edge, choose):
        edge = edge or 1
        pe, p1 = self.routers[edge], self.routers[0]
        self.cut ^= {edge}
        pe.ip(f"link set core0 {'down' if edge in self.cut else 'up'}")
        if edge not in self.cut:
            pe.route(p1, *(other for other in self.routers if other is not pe))

    def reload(self, edge, choose):
        self.changed.add(edge)
        self.give(edge, self.config(edge, [choose(list(MEMBERS))], **choose(
            [{}, {"mtu": 1400}, {"ttl": 9}, {"enabled": False}])))

    def give(self, edge, text):
        daemon = self.daemons[edge]
        if daemon.process:
            daemon.reload(text)
        else:
            daemon.host.lab.file(daemon.config, text)

    def partition(self, edge, choose):
        """Nothing comes from the edge any more, and no link shows it."""
        edge = edge or 1
        if edge in self.holes:
            self.holes.pop(edge).close()
        else:
            self.holes[edge] = black_hole(self.routers[0], f"core{edge - 1}")

    def mend(self):
        for edge in list(self.holes):
            self.partition(edge, None)
        for edge in list(self.cut):
            self.flap(edge, None)
        while self.changed:
            self.give(edge := self.changed.pop(), self.config(edge))
        for daemon in self.daemons:
            if not daemon.process:
                daemon.start()

    def holdings(self):
        return [[*(len(nl.dump(f"{kind}-get", {}))
                   for kind in ("pw", "tunnel", "splice", "core")),
                 len(router.run("ip", "-M", "route").stdout.splitlines()),
                 sorted(router.links())]
                for router, nl in zip(self.routers, self.nl)]

    def settle(self, holdings):
        def unheard():
            return {pair for pair in PAIRS if self.heard.get(pair, -1) < since}

        def troubles():
            return [pw for daemon in self.daemons for pw in daemon.show("pw")
                    if pw["state"] == "down" or pw["stale"]]

        patience = 4 * TIMEOUT
        wait(lambda: not troubles(), troubles, patience)
        since = self.turn + 1
        wait(lambda: not unheard(), unheard, patience)
        for far in self.net.ce[1:3]:
            self.net.ce[0].ping(far.address)
        if holdings:
            wait(lambda: self.holdings() == holdings,
                 lambda: f"{holdings}, and saw {self.holdings()}", patience)
        equal(self.crossed, [])


@cases(*((f"seed{seed}", seed) for seed in SEEDS))
def test_always_recovers(lab, seed):
    choose = random.Random(seed).choice
    network = Network(lab)
    talker = threading.Thread(target=network.talk)
    talker.start()
    try:
        network.settle(None)
        holdings = network.holdings()
        for _ in range(ROUNDS):
            for _ in range(EVENTS):
                event = choose([network.kill, network.kill, network.flap,
                                network.reload, network.partition])
                print(f"# {event.__name__} {(edge := choose(range(6)))}")
                event(edge, choose)
                until = network.turn + choose([0, 2, 10, 30])
                wait(lambda: network.turn >= until, "traffic")
            network.mend()
            network.settle(holdings)
    finally:
        network.running = False
        talker.join()

    for daemon in network.daemons:
        daemon.stop()
    equal([held[:5] + [set(held[5]) - {"lo", "eth1"} - {
        f"core{n}" for n in range(5)}] for held in network.holdings()],
        [[0, 0, 0, 0, 0, set()]] * 6)


ktap.main(globals())
