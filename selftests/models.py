#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Each provisioning model of Documentation/examples, as it stands.

lib/models.py has the networks.
"""

from lib import ktap, models
from lib.ktap import cases, contains, equal
from lib.lab import wait
from lib.lan import BROADCAST, Sites, station, wait_place
from lib.packets import IPV4, Tap, bulk_tcp, dissect, frame, ipv4, tag, udp


both_ways = cases(("ldp", False), ("l2tp", True))


def start(lab, name, l2tp=False):
    net = models.build(lab, name)
    if l2tp:
        models.by_l2tp(net)
    net.core = models.watch(net, models.is_signalling)
    return models.start(net)


def heard_by(net, number, marker):
    """Who gets a broadcast from a customer, on the port or in any VLAN."""
    taps = {far: Tap(ce, "eth0", lambda packet: marker in packet)
            for far, ce in net.ce.items()}
    vlans = [link["linkinfo"]["info_data"]["id"]
             for link in net.ce[number].links().values()
             if link.get("linkinfo", {}).get("info_kind") == "vlan"]
    packet = ipv4(net.ce[number].address, "255.255.255.255", 17,
                  udp(9, 9, marker))
    for tags in [b"", *map(tag, vlans + [150])]:
        taps[number].send(frame(packet, tags, IPV4, BROADCAST, station(number)))
    # Whatever passes at all has passed once a round trip has.
    for pair in models.pairs(net):
        if number in pair:
            net.ce[number].ping(net.ce[sum(pair) - number].address)
    return {far for far, tap in taps.items() if tap.drain()}


def check(lab, net, *fields):
    """Just the right customers talk. Returns what tshark makes of the core."""
    pairs = models.pairs(net)
    for number in net.ce:
        equal(heard_by(net, number, b"from customer %d" % number),
              {sum(pair) - number for pair in pairs if number in pair})
    near, far = (net.ce[number] for number in pairs[-1])
    bulk_tcp(near, far, far.address, 1 << 18)
    return dissect(lab, net.core.drain(), *fields,
                   options=["-d", "tcp.port==1179,bgp"])


def sessions(daemon):
    return {row["address"] for row in daemon.show("ldp")["neighbors"]
            if row["state"] == "operational"}


def connections(daemon):
    return {row["address"] for row in daemon.show("l2tp")["neighbors"]
            if row["state"] == "established"}


def test_vpls_discovery(lab):
    net = start(lab, "vpls-discovery")
    seen = check(lab, net, "bgp.ad.pe_addr", "ldp.msg.tlv.fec.gen.agi.value",
                 "bgp.update.path_attribute.mp_reach_nlri.safi")
    equal(seen["bgp.ad.pe_addr"], {"192.0.2.1", "192.0.2.2", "192.0.2.3"})
    equal(seen["ldp.msg.tlv.fec.gen.agi.value"],
          {"000afde800000064", "8000005e000000c8"})
    equal(seen["bgp.update.path_attribute.mp_reach_nlri.safi"], {"65", "132"})
    # It does not import the IPLS, so the reflector keeps that from it.
    equal({route["vpn_id"] for route in net.d["pe3"].show("bgp")["routes"]},
          {"65000:100"})

    net.d["pe3"].stop()
    wait(lambda: len(net.d["pe1"].show("pw", "acme")) == 1, "one peer less")
    equal({row["address"] for row in net.d["pe1"].show("ldp")["neighbors"]},
          {"192.0.2.2", "192.0.2.11"})


@both_ways
def test_single_sided(lab, l2tp):
    net = start(lab, "single-sided", l2tp)
    check(lab, net)
    net.d["pe2"].apply(net.files["pe3"].replace("2.3", "2.2"))
    net.d["pe1"].wait_pw(reason="not-discovered", peer=None)
    net.d["pe3"].apply(net.files["pe2"].replace("2.2", "2.3"))
    net.d["pe1"].wait_pw(state="up", peer="192.0.2.3")
    net.model = models.Model("", "13")
    equal(heard_by(net, 1, b"moved"), {3})


@both_ways
def test_pools(lab, l2tp):
    net = start(lab, "pools", l2tp)
    check(lab, net)
    equal([(pw["taii"], pw["attachment"], pw["device"]) for pw in sorted(
        net.d["pe2"].show("pw"), key=lambda pw: pw["taii"])],
        [("1", "eth1.11", "acme+1"), ("3", "eth1.13", "acme+3")])
    local = net.d["pe1"].wait_pw(taii="3", transport="local")
    assert local["rx_packets"] and local["tx_packets"]

    net.d["pe2"].apply(net.files["pe2"].replace("remote-pool: 3",
                                                "remote-pool: 4"))
    net.d["pe2"].wait_pw(taii="3", reason="pool-exhausted")
    contains(net.d["pe2"].ctl("show", "services").stdout, "pool is exhausted")
    wait(lambda: "acme+3" not in net.routers["pe2"].links(), "the device to go")
    net.d["pe1"].wait_pw("annex", taii="2", state="down")
    net.ce[1].ping(net.ce[2].address)


def test_hub_and_spoke(lab):
    net = start(lab, "hub-and-spoke")
    check(lab, net)
    equal(sessions(net.d["pe2"]), {"192.0.2.1", "192.0.2.11"})


@both_ways
def test_distributed_vpls(lab, l2tp):
    net = start(lab, "distributed-vpls", l2tp)
    seen = check(lab, net, "ldp.msg.tlv.fec.gen.saii.value")
    equal(seen["ldp.msg.tlv.fec.gen.saii.value"],
          {f"c000020{n}" for n in range(1, 6) if not l2tp})
    equal((connections if l2tp else sessions)(net.d["pe1"]), {"192.0.2.11"})
    equal(sorted(pw["saii"] for pw in net.d["pe1"].show("pw")), list("1234"))


def test_inter_provider(lab):
    net = start(lab, "inter-provider")
    check(lab, net)
    equal(sessions(net.d["pe1"]), {"192.0.2.11"})


def test_inter_as_c(lab):
    net = start(lab, "inter-as-c")
    seen = check(lab, net, "bgp.ad.pe_addr")
    equal(seen["bgp.ad.pe_addr"], {"192.0.2.1", "192.0.2.2"})
    pw = net.d["pe1"].pw()
    equal((pw["peer"], len(pw["paths"][0]["labels"])), ("192.0.2.2", 1))


def test_inter_as_b(lab):
    net = start(lab, "inter-as-b")
    net.d["pe1"].wait_pw(state="up", peer="192.0.2.11")
    seen = check(lab, net, "ip.src", "ldp.msg.tlv.type")
    assert not {"192.0.2.1", "192.0.2.2"} & seen["ip.src"]
    assert "0x096d" in seen["ldp.msg.tlv.type"]
    equal(sessions(net.d["pe1"]), {"192.0.2.11", "192.0.2.12"})
    equal(net.d["asbr12"].show("pw"), [])
    net.d["pe1"].wait_route(next_hop="192.0.2.12",
                            reason="another path is better")

    net.routers["asbr11"].ip("link set core1 down")
    net.d["pe1"].wait_pw(state="up", peer="192.0.2.12")
    net.ce[1].ping(net.ce[2].address)
    equal(net.d["asbr11"].show("pw"), [])


def test_splice(lab):
    net = start(lab, "splice")
    seen = check(lab, net, "ldp.msg.tlv.type")
    assert "0x096d" in seen["ldp.msg.tlv.type"]
    first, second = net.d["s1"].show("pw")
    equal((first["fec"], second["fec"], first["spliced_to"]),
          (128, 129, "192.0.2.2"))
    assert first["rx_packets"] and second["tx_packets"]
    equal(sorted(net.routers["s1"].links()), ["core0", "core1", "lo"])

    net.ce[2].ip("link set eth0 down")
    net.d["pe1"].wait_pw(reason="remote-fault", remote_status=6)
    net.ce[2].ip("link set eth0 up")
    net.d["pe2"].apply(net.files["pe2"] + "    mtu: 1400\n")
    net.d["pe1"].wait_pw(reason="mtu-mismatch", remote_mtu=1400)

    # Now over UDP on one side, and with no control word.
    net.d["s1"].apply(net.files["s1"].replace("taii: 2",
                                              "taii: 2, transport: udp"))
    net.d["pe2"].apply(net.files["pe2"]
                       + "    control-word: off\n    transport: udp\n")
    net.d["pe1"].wait_pw(state="up", control_word=False)
    bulk_tcp(net.ce[1], net.ce[2], net.ce[2].address, 1 << 18)


def test_bgp_vpls(lab):
    net = start(lab, "bgp-vpls")
    seen = check(lab, net, "bgp.vplsbgp.ce_id", "bgp.ext_com_l2.encaps_type",
                 "bgp.vplsbgp.labelblock.offset")
    equal(seen, {"bgp.vplsbgp.ce_id": {"1", "2", "13"},
                 "bgp.ext_com_l2.encaps_type": {"19"},
                 "bgp.vplsbgp.labelblock.offset": {"1", "9"}})
    equal(sessions(net.d["pe1"]), {"192.0.2.11"})

    net.d["pe3"].apply(net.files["pe3"].replace("65000:100", "65000:101"))
    wait(lambda: len(net.d["pe1"].show("pw")) == 1, "one peer less")
    net.model = models.Model("", "12")
    equal(heard_by(net, 1, b"apart"), {2})


def test_l2tp(lab):
    net = start(lab, "l2tp")
    seen = check(lab, net, "l2tp.avp.type")
    assert {"66", "89", "90", "91"} <= seen["l2tp.avp.type"], seen
    equal(connections(net.d["pe1"]), {"192.0.2.2", "192.0.2.3"})

    # Split horizon: a broadcast reaches each site once.
    sites = Sites(*net.ce.values())
    equal(sites.copies(0, frame(dst=BROADCAST)), [0, 1, 1])
    wait_place(net.d["pe2"], station(1), "192.0.2.1")


ktap.main(globals())
