#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""IPLS: forwarding, discovery and its defences.

    ce1 -- pe1 -- p1 -- pe2 -- ce2
                   `--- pe3 -- ce3
"""

import random

from lib import ktap
from lib.daemon import Daemon, config, wire
from lib.ktap import cases, contains, equal
from lib.lab import SLOWNESS, wait
from lib.lan import (BROADCAST, Sites, lan, mesh, others, sites, start, station,
                     table, text, wait_all_up, wait_place)
from lib.packets import (ARP, EXPERIMENT, IPV4, MPLS, Stream, Tap, arp,
                         bulk_tcp, control_word, dissect, frame, ipv4, is_mpls,
                         kind_of, label, labels_of, mac, tag, udp)


def datagram(to, source=1, dest=None, tags=b""):
    return frame(ipv4(f"203.0.113.{source}", dest or f"203.0.113.{to[5]}", 17,
                      udp(9, 9, b"payload".ljust(30))), kind=IPV4, dst=to,
                 src=station(source), tags=tags)


class IpSites(Sites):
    def __init__(self, *ends):
        super().__init__(*ends, kind=IPV4)

    def marker(self, at):
        return datagram(mac("01005e7c0001"), at + 1, "233.252.0.1")


def announce(net, *numbers):
    """The customers speak, and every edge learns of them."""
    for n in numbers or range(1, len(net.ce) + 1):
        Tap(net.ce[n - 1], "eth0").send(arp(station(n), f"203.0.113.{n}"))
        for at, daemon in enumerate(net.d, 1):
            wait_place(daemon, station(n),
                       "eth1" if at == n else f"192.0.2.{n}")


def row(daemon, number):
    return next(entry for entry in daemon.show("macs")
                if entry["mac"] == text(station(number)))


def alarms(daemon):
    counts = daemon.show("services")[0]["alarms"]
    return {name for name, count in counts.items() if count}


@cases(("mpls", {}), ("udp", {"transport": "udp", "control_word": False}),
       ("fec129_verified", {"pw_id": None, "vpn_id": "65000:1",
                            "verify_source": True}))
def test_first_packet_arrives(lab, keys):
    net = mesh(sites(lab, ipv6=True), "ipls", **keys)
    assert net.ce[0].pings(net.ce[1].address, "-W10")
    assert net.ce[2].pings(net.ce[0].address6, "-W10")
    bulk_tcp(net.ce[0], net.ce[1], net.ce[1].address, 1 << 19)
    bulk_tcp(net.ce[0], net.ce[2], net.ce[2].address6, 1 << 19)
    wait(lambda: {net.ce[0].address, net.ce[0].address6}
         <= set(row(net.d[1], 1)["addresses"]), "both addresses")


def test_bytes_on_the_core(lab):
    net = sites(lab)
    ldp = Tap(net.pe[2], "core0", lambda p: not is_mpls(p), outgoing=True)
    mesh(net, "ipls")
    announce(net)
    core, far = Tap(net.pe[2], "core0", is_mpls), Tap(net.ce[2], "eth0")
    far.wanted = lambda packet: kind_of(packet) == IPV4
    core.wanted = lambda packet: b"payload" in packet
    unicast = label(row(net.d[2], 3)["label"], True)
    multicast = label(net.d[2].pw()["local_label"], True)
    own = mac(net.pe[2].links()["eth1"]["address"])

    for source in 1, 2:
        sender = Tap(net.ce[source - 1], "eth0")
        packet = datagram(station(3), source)
        sender.send(packet)
        sent = core.receive()[14:]
        equal((sent[:3], sent[4:]), (unicast[:3], packet[14:]))
        equal(far.receive(), station(3) + own + packet[12:])

        packet = datagram(BROADCAST, source)
        sender.send(packet)
        sent = core.receive()[14:]
        equal((sent[:3], sent[4:]), (multicast[:3], control_word() + packet))
        equal(far.receive(), packet)

    Tap(net.ce[0], "eth0").send(arp(station(1), "203.0.113.111"))
    wait(lambda: len(row(net.d[2], 1)["addresses"]) == 2, "a second address")
    seen = dissect(lab, ldp.drain(), "ldp.msg.tlv.fec.pw.pwtype",
                   "ldp.msg.tlv.addrl.addr_family", "ldp.msg.tlv.addrl.addr")
    equal(seen["ldp.msg.tlv.fec.pw.pwtype"], {"0x0005", "0x000b"})
    equal(seen["ldp.msg.tlv.addrl.addr_family"], {"1", "6"})
    assert {"203.0.113.3", "203.0.113.111"} <= seen["ldp.msg.tlv.addrl.addr"]


def test_what_goes_where(lab):
    net = sites(lab)
    second = lab.customer(4, net.pe[0], "eth2")
    mesh(net, "ipls", {"attachments": ["eth1", "eth2"]})
    announce(net)
    Tap(second, "eth0").send(arp(station(4), second.address))
    wait_place(net.d[0], station(4), "eth2")
    at = IpSites(*net.ce, second)

    equal(at.copies(0, datagram(BROADCAST)), [0, 1, 1, 1])
    equal(at.copies(1, datagram(BROADCAST, 2)), [1, 0, 1, 1])
    equal(at.copies(0, datagram(station(4))), [0, 0, 0, 1])
    anywhere = [Tap(host, name, lambda packet: b"payload" in packet[:-40]
                    or station(99) in packet or packet[-46:] == frame()[14:])
                for host, name in [(net.p[0], "core0"), (second, "eth0")]]
    for packet in (datagram(station(99)), frame(dst=BROADCAST),
                   datagram(station(99), tags=tag(5))):
        at.taps[0].send(packet)
    net.d[0].wait_drops({"unknown-unicast": 1, "not-ip": 2})
    equal([tap.drain() for tap in anywhere], [[], []])


def test_nothing_is_learnt_from_a_pseudowire(lab):
    net = mesh(sites(lab, 2), "ipls")
    near = Tap(net.ce[0], "eth0", lambda packet: kind_of(packet) == ARP)
    core = Tap(net.p[0], "core0", is_mpls)
    question = arp(station(77), "203.0.113.77", "203.0.113.78")
    for inner in frame(dst=BROADCAST), datagram(station(99)), question:
        core.send(frame(label(net.d[0].pw()["local_label"], True)
                        + control_word() + inner, kind=MPLS,
                        dst=mac(net.pe[0].links()["core0"]["address"])))
    equal(near.receive(), question)
    equal((table(net.d[0]), core.drain()), ({}, []))
    equal(net.d[0].drops(), {"not-ip": 1, "unknown-unicast": 1})


def test_header_is_rebuilt_with_vlan_and_source(lab):
    net = mesh(sites(lab, 2), "ipls", {}, {
        "attachments": [{"port": "eth1", "vlan": 7}],
        "source_mac": text(station(250))})
    far = Tap(net.ce[1], "eth0", lambda packet: b"payload" in packet)
    far.send(arp(station(2), "203.0.113.2", tags=tag(7)))
    Tap(net.ce[0], "eth0").send(datagram(station(2)))
    equal(far.receive(), station(2) + station(250) + tag(7)
          + datagram(station(2))[12:])


def test_probes_keep_and_withdraw(lab):
    net = sites(lab, 2, ipv6=True)
    second = lab.customer(4, net.pe[0], "eth2", ipv6=True)
    mesh(net, "ipls", {"attachments": ["eth1", "eth2"], "probe_interval": 1})
    for ce in net.ce[0], second:
        ce.ping(net.ce[1].address)
        ce.ping(net.ce[1].address6)
    before = row(net.d[1], 4)
    # Its link stays up, so only the probes can tell.
    net.ce[0].ip("addr flush dev eth0")
    wait_place(net.d[1], station(1), None)
    after = row(net.d[1], 4)
    equal(after["label"], before["label"])
    assert {second.address, second.address6} <= set(after["addresses"])

    contains(net.d[0].ctl("clear", "macs", "acme").stdout, "acme")
    wait(lambda: [entry for entry in net.d[1].show("macs") if entry["peer"]
                  and entry["label"] != before["label"]], "its rediscovery")
    second.ip("link set eth0 down")
    wait_place(net.d[1], station(4), None)


def test_unicast_dies_with_the_multicast_pseudowire(lab):
    net = mesh(sites(lab), "ipls")
    announce(net)
    net.d[2].apply(config(net.pe[2], lan("ipls", [net.pe[1]])))
    wait_place(net.d[0], station(3), None)
    equal(set(table(net.d[2]).values()), {"eth1", "192.0.2.2"})
    net.ce[1].ping(net.ce[2].address)

    net.d[2].kill()
    net.d[2].start()
    wait_all_up(net)
    announce(net, 3)
    net.ce[0].ping(net.ce[2].address)


@cases(("mac", station(1), "203.0.113.33"), ("ip", station(3), "203.0.113.1"))
def test_duplicate_is_refused_until_it_has_moved(lab, hardware, address):
    net = mesh(sites(lab), "ipls")
    announce(net, 1, 2)
    net.ce[2].ip("addr flush dev eth0",
                 f"link set eth0 address {text(hardware)}",
                 f"addr add {address}/24 dev eth0")
    Tap(net.ce[2], "eth0").send(arp(hardware, address))
    kind = "duplicate-mac" if hardware == station(1) else "duplicate-ip"
    for daemon in net.d[2], net.d[0]:
        daemon.wait_log(f"alarm: {kind}")
        equal(alarms(daemon), {kind})
    for daemon in net.d[1:]:
        equal([(entry["peer"], entry["addresses"]) for entry in
               daemon.show("macs") if entry["mac"] != text(station(2))],
              [("192.0.2.1", ["203.0.113.1"])])

    net.ce[0].ip("addr flush dev eth0")
    wait_place(net.d[1], hardware, "192.0.2.3")
    net.ce[2].ping(net.ce[1].address)


def test_bindings(lab):
    binding = {"mac": text(station(1)), "addresses": ["203.0.113.1"]}
    net = mesh(sites(lab, 2), "ipls",
               {"attachments": [{"port": "eth1", "macs": [binding]}]})
    wait_place(net.d[1], station(1), "192.0.2.1")
    announce(net, 2)
    far = Tap(net.ce[1], "eth0", lambda packet: packet[6:12] in (
        station(1), station(9)) or b"payload" in packet)
    near, good = Tap(net.ce[0], "eth0"), arp(station(1), "203.0.113.1")
    for packet in (arp(station(9), "203.0.113.9"), datagram(station(2), 9),
                   arp(station(1), "203.0.113.2"), good):
        near.send(packet)
    equal(far.receive(), good)
    net.d[0].wait_drops({"spoofed": 3})
    equal(alarms(net.d[0]), {"spoofed"})
    equal((len(table(net.d[0])), row(net.d[0], 1)["addresses"]),
          (2, ["203.0.113.1"]))
    net.ce[1].ping(net.ce[0].address)


def test_source_verification(lab):
    net = mesh(sites(lab, 2), "ipls", verify_source=True)
    announce(net)
    far = Tap(net.ce[1], "eth0", lambda packet: b"payload" in packet)
    for source in 9, 2, 1:
        Tap(net.ce[0], "eth0").send(datagram(station(2), source))
    equal(far.receive()[14:], datagram(station(2))[14:])
    net.d[0].wait_drops({"spoofed": 2})
    net.d[0].wait_log(f"spoofed: {text(station(9))} is not admitted at eth1")


def test_one_family(lab):
    net = mesh(sites(lab, 2, ipv6=True), "ipls", {"ip_versions": "ipv4"})
    assert not net.ce[1].pings(net.ce[0].address6)
    equal(alarms(net.d[0]), {"wrong-family"})
    net.ce[1].ping(net.ce[0].address)
    equal(row(net.d[0], 2)["addresses"], [net.ce[1].address])


def test_two_clouds_back_to_back(lab):
    """ce1 -- pe1 -- pe2 == pe3 -- pe4 -- ce4, all with the ARP responder."""
    net = sites(lab, 4)
    pe1, pe2, pe3, pe4 = net.pe
    lab.cable(pe2, "border", pe3, "border")
    border = [{"port": "border", "arp_generator": "203.0.113.254"}]
    start(net, *([lan("ipls", [far], proxy_arp=True, probe_interval=1, **keys)]
                 for far, keys in [(pe2, {}), (pe1, {"attachments": border}),
                                   (pe4, {"attachments": border}), (pe3, {})]))
    for n in 1, 4:
        # Not an announcement, so that only the generator can pass it on.
        Tap(net.ce[n - 1], "eth0").send(
            arp(station(n), f"203.0.113.{n}", "203.0.113.99"))
    wait_place(net.d[3], station(1), pe3.id)
    wait_place(net.d[0], station(4), pe2.id)
    equal(row(net.d[2], 1)["attachment"], "border")

    core = [Tap(net.p[0], f"core{n}", is_mpls) for n in range(4)]
    net.ce[0].ping(net.ce[3].address)
    bulk_tcp(net.ce[3], net.ce[0], net.ce[0].address, 1 << 18)
    for packet in sum((tap.drain() for tap in core), []):
        assert labels_of(packet)[1][0] >> 4 == 4, f"not unicast: {packet.hex()}"

    net.ce[0].ip("link set eth0 down")
    wait_place(net.d[3], station(1), None)


def test_dual_homed(lab):
    """Each of two hosts is on two instances, and has one MAC address."""
    lab.circuit_driver = "veth"  # Only veth passes a loss of carrier on.
    net = sites(lab, 4)
    hosts = net.ce[:2]
    for n, (host, pe) in enumerate(zip(hosts, net.pe[2:]), 1):
        lab.cable(pe, "eth2", host, "eth1", b_setup=[
            f"link set eth1 address {text(station(n))}",
            f"addr add 198.51.100.{200 + n}/29 dev eth1",
            f"addr add 192.0.2.{100 + n}/32 dev lo", "link set lo up",
            f"route add 192.0.2.{103 - n} via 203.0.113.{3 - n} metric 1",
            f"route add 192.0.2.{103 - n} via 198.51.100.{203 - n} metric 2"])
        host.sysctl("ipv4/conf/all/ignore_routes_with_linkdown", 1)
    spare = {"pw_id": 11, "attachments": ["eth2"]}
    start(net, *([lan("ipls", [net.pe[far]], **keys)]
                 for far, keys in [(1, {}), (0, {}), (3, spare), (2, spare)]))
    hosts[0].ping("192.0.2.102", "-I", "192.0.2.101")
    equal(table(net.d[2]), {})

    for pe in net.pe[:2]:
        pe.ip("link set eth1 down")
    hosts[0].ping("192.0.2.102", "-I", "192.0.2.101")
    equal(len(table(net.d[2])), 2)
    equal([alarms(daemon) for daemon in net.d], [set()] * 4)


def allocated(daemon):
    """Its data. What is resident also grows with code, and by huge pages."""
    with open(f"/proc/{daemon.process.pid}/statm") as file:
        return int(file.read().split()[5]) * 4096


def test_arp_flood_harms_nothing_else(lab):
    net = sites(lab, 2)
    quiet = [lab.customer(n + 1, pe, "eth2") for n, pe in enumerate(net.pe)]
    start(net, *([lan("ipls", others(net, pe), ce_limit=50, probe_interval=1,
                      discovery_rate=50),
                  wire(others(net, pe)[0], name="quiet", pw_id=11,
                       attachments=["eth2"])] for pe in net.pe),
          keepalive_time=4 * SLOWNESS, targeted_holdtime=4 * SLOWNESS)
    announce(net)
    net.ce[1].ip("link set eth0 arp off")
    flooder = Tap(net.ce[0], "eth0", lambda packet: False)
    dice = random.Random(1)
    label_before = row(net.d[1], 1)["label"]

    def flood(seconds):
        end = net.d[0].wait_neighbor(net.pe[1].id)["uptime"] + seconds
        while net.d[0].wait_neighbor(net.pe[1].id)["uptime"] < end:
            for _ in range(500):
                flooder.send(arp(b"\x02" + dice.randbytes(5),
                                 f"198.51.100.{dice.randrange(256)}",
                                 "203.0.113.99"))
            flooder.drain()

    with Stream(Tap(quiet[0], "eth0"),
                Tap(quiet[1], "eth0", lambda p: kind_of(p) == EXPERIMENT)):
        flood(3)
        before = list(map(allocated, net.d))
        flood(9)
    for daemon, size in zip(net.d, before):
        assert allocated(daemon) - size < 256 << 10
        assert len(table(daemon)) <= 51
    equal(net.d[0].session_losses(net.pe[1]), 0)
    equal(row(net.d[1], 1)["label"], label_before)
    assert net.d[0].drops()["discovery-rate"] and "ce-limit" in alarms(net.d[0])
    assert net.d[0].log().count("\n") < 30


def test_host_is_a_customer_edge(lab):
    net = mesh(sites(lab, 2), "ipls", {"attachments": None})
    net.pe[0].ip("addr add 203.0.113.9/24 dev acme")
    bulk_tcp(net.ce[1], net.pe[0], "203.0.113.9", 1 << 18)
    bulk_tcp(net.pe[0], net.ce[1], net.ce[1].address, 1 << 18)


def test_lone_edge_survives_its_device(lab):
    pe = lab.router("pe", 1)
    near, far = lab.customer(1, pe), lab.customer(2, pe, "eth2")
    daemon = Daemon(pe, config(pe, lan("ipls", [],
                                       attachments=["eth1", "eth2"])))
    sender = Tap(near, "eth0")
    for _ in range(2):
        near.ip("neigh flush dev eth0")
        near.ping(far.address)
        # These wait in the device when it goes.
        for _ in range(500):
            sender.send(datagram(station(99)))
        pe.ip("link del acme")
        wait(lambda: daemon.show("services")[0]["state"] == "up", "the device")


ktap.main(globals())
