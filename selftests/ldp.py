#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""LDP between two daemons over real sockets, with tshark as the witness.

    ce1 -- pe1 -- [p1] -- pe2 -- ce2

The unit tests have the protocol's corners.
"""

from lib import ktap
from lib.daemon import Daemon, config, two_sites, wait_both, wire
from lib.ktap import cases, equal
from lib.lab import wait
from lib.packets import Tap, dissect, is_mpls, labels_of

LDP_PORT = 646
TCP_MD5SIG_OPTION = "19"


@cases(("on_on", True, True), ("on_off", True, False), ("off_on", False, True),
       ("off_off", False, False))
def test_control_word(lab, first, second):
    net = two_sites(lab)
    net.d1 = Daemon(net.pe1, config(net.pe1, wire(net.pe2, control_word=first)))
    net.d2 = Daemon(net.pe2, config(net.pe2,
                                    wire(net.pe1, control_word=second)))
    for daemon, wanted in (net.d1, first), (net.d2, second):
        daemon.wait_pw(state="up", control_word=first and second,
                       control_word_configured=wanted)
    net.ce1.ping(net.ce2.address)


def everything(peer, near, far, **keys):
    """Services that use every TLV between them."""
    def member(vlan, **more):
        return wire(peer, name=f"s{vlan}", group_id=7, **more, **keys,
                    attachments=[{"port": "eth1", "vlan": vlan}])

    return [member(1, pw_id=1, description="Zürich", flow_label=True),
            member(2, pw_id=2),
            member(3, pw_id=None, vpn_id="65000:100", saii=near, taii=far),
            member(4, pw_id=None, saii=f"65000:192.0.2.{near}:4",
                   taii=f"65000:192.0.2.{far}:4", flow_label=True),
            wire(peer, name="text", attachments=None, pw_id=None, agi="red",
                 saii=f"site{near}", taii=f"site{far}", pw_type="ip")]


def test_tshark_reads_all_that_is_sent(lab):
    net = two_sites(lab)
    tap = Tap(net.pe1, "core0", outgoing=True)
    net.d1 = Daemon(net.pe1, config(net.pe1, *everything(net.pe2, 1, 2), wire(
        net.pe2, name="lost", attachments=None, pw_id=None, saii=8, taii=9)))
    net.d2 = Daemon(net.pe2, config(net.pe2, *everything(net.pe1, 2, 1)))
    for name in "s1", "s2", "s3", "s4", "text":
        wait_both(net, name)
    net.d1.wait_pw("lost", reason="peer-refused")
    net.d1.wait_neighbor(net.pe2.id, end_of_lib=True)
    equal(net.d2.pw("s1")["remote_description"], "Zürich")

    for wanted in False, True:
        net.d2.apply(config(net.pe2,
                            *everything(net.pe1, 2, 1, control_word=wanted)))
        for name in "s2", "s3":
            net.d1.wait_pw(name, state="up", control_word=wanted)
    net.ce2.ip("link set eth0 down")
    net.d1.wait_pw("s4", reason="remote-fault")
    net.pe2.ip("addr add 192.0.2.22/32 dev lo")
    net.d1.wait_neighbor(net.pe2.id, addresses=3)
    net.pe2.ip("addr del 192.0.2.22/32 dev lo")
    net.d1.wait_neighbor(net.pe2.id, addresses=2)
    net.d2.stop()
    net.d1.wait_pw("s1", reason="no-session")

    want = {
        "ldp.msg.type": {"0x0001", "0x0100", "0x0200", "0x0201", "0x0300",
                         "0x0301", "0x0400", "0x0401", "0x0402", "0x0403"},
        "ldp.msg.tlv.status.data": {
            f"0x{code:08x}" for code in (0x0a, 0x25, 0x28, 0x29, 0x2f)},
        "ldp.msg.tlv.fec.pw.pwid": {"1", "2"},
        "ldp.msg.tlv.fec.pw.groupid": {"7"},
        "ldp.msg.tlv.fec.vc.intparam.mtu": {"1500"},
        "ldp.msg.tlv.fec.vc.intparam.flowlabel.t": {"1"},
        "ldp.msg.tlv.intparam.mtu": {"1500"},
        "ldp.msg.tlv.pwgrouping.value": {"7"},
        "ldp.msg.tlv.pwstatus.code": {"0x00000000", "0x00000006"},
        "ldp.msg.tlv.fec.gen.agi.value": {"000afde800000064", "726564"},
        "ldp.msg.tlv.fec.gen.saii.value": {"00000001", b"site1".hex(),
                                           "0000fde8c000020100000004"},
    }
    seen = dissect(lab, tap.drain(), *want)
    for field, values in want.items():
        assert values <= seen[field], f"{field}: {seen[field]}"


def test_waiting_service(lab):
    net = two_sites(lab)
    net.d2 = Daemon(net.pe2, config(net.pe2, wire(
        None, pw_id=None, saii="hub", eligible_peers=["192.0.2.0/30"])))
    net.d2.wait_pw(reason="no-caller")
    net.d1 = Daemon(net.pe1, config(net.pe1, wire(net.pe2, pw_id=None,
                                                  saii="spoke", taii="hub")))
    net.d2.wait_pw(state="up", peer=net.pe1.id, taii="spoke", fec=129)
    net.ce1.ping(net.ce2.address)


def test_strangers_are_turned_away(lab):
    net = two_sites(lab, transit=1)
    d1 = Daemon(net.pe1, config(net.pe1))
    d2 = Daemon(net.pe2, config(net.pe2, wire(net.pe1)))
    wait(lambda: d1.show("ldp")["rejected"]["hello-not-eligible"], "a Hello")
    caller = net.pe2.socket()
    caller.bind((net.pe2.id, 0))
    caller.connect((net.pe1.id, LDP_PORT))
    equal(caller.recv(1), b"")
    ldp = d1.show("ldp")
    equal((ldp["neighbors"], ldp["rejected"]["connection-not-eligible"]),
          ([], 1))

    d1.apply(config(net.pe1, neighbors=["192.0.2.0/30"], targeted_holdtime=3))
    d2.reload(config(net.pe2, wire(net.pe1)))
    d2.wait_neighbor(net.pe1.id)


def keyed(address, password):
    return {"neighbors": [{"address": address, "password": password}]}


@cases(("host", "192.0.2.2", "192.0.2.1"),
       ("prefix", "192.0.2.0/24", "192.0.2.0/25"))
def test_md5(lab, first, second):
    net = two_sites(lab)
    tap = Tap(net.pe1, "core0", outgoing=True)
    key = "k" * 80
    net.d1 = Daemon(net.pe1, config(net.pe1, wire(net.pe2),
                                    **keyed(first, key)))
    net.d2 = Daemon(net.pe2, config(net.pe2, wire(net.pe1),
                                    **keyed(second, key)))
    wait_both(net)
    assert TCP_MD5SIG_OPTION in dissect(lab, tap.drain(), "tcp.option_kind")[
        "tcp.option_kind"]


def md5_failures(host):
    with host, open("/proc/thread-self/net/netstat") as file:
        counters = dict(zip(*(file.readline().split() for _ in range(2))))
    return int(counters["TCPMD5Failure"]) + int(counters["TCPMD5NotFound"])


@cases(("wrong", keyed("192.0.2.1", "other")), ("none", {}))
def test_md5_keeps_out(lab, ldp):
    net = two_sites(lab)
    right = keyed("192.0.2.0/24", "sesame")
    net.d1 = Daemon(net.pe1, config(net.pe1, wire(net.pe2), **right))
    net.d2 = Daemon(net.pe2, config(net.pe2, wire(net.pe1), **ldp))
    wait(lambda: md5_failures(net.pe1), "a refused segment")
    net.d1.wait_pw(reason="no-session")
    net.d2.apply(config(net.pe2, wire(net.pe1), **right))
    wait_both(net)


def test_gtsm(lab):
    """The link's Hellos are heard, but pe2's TCP goes round through p1."""
    net = two_sites(lab, transit=1)
    lab.core_link(net.pe1, "core1", net.pe2, "core1")
    net.pe1.route(net.pe2)
    net.d1 = Daemon(net.pe1, config(net.pe1))
    net.d2 = Daemon(net.pe2, config(net.pe2))
    net.d1.wait_log("its TTL is too low for GTSM")
    net.pe2.route(net.pe1)
    net.d1.wait_neighbor(net.pe2.id, gtsm=True)


@cases(("only", [1], None, 1), ("preferred", [0, 1], "ipv6", 1),
       ("not_preferred", [0, 1], "ipv4", 0))
def test_ipv6(lab, families, preference, session):
    net = two_sites(lab, transit=1, ipv6=True)
    # tshark has to guess at what a pseudowire carries, so that is left out.
    tap = Tap(net.pe1, "core0", lambda packet: not is_mpls(packet)
              or labels_of(packet)[1][0], outgoing=True)

    def start(router, far, *services):
        return Daemon(router, config(
            router, *services, transport_preference=preference,
            neighbors=None if session else [far.id],
            transport_addresses=[(router.id, router.id6)[f] for f in families]))

    start(net.p[0], net.pe1)
    net.d1 = start(net.pe1, net.pe2, wire(net.pe2.id6))
    net.d2 = start(net.pe2, net.pe1, wire(net.pe1.id6))
    wait_both(net)
    net.d1.wait_neighbor((net.pe2.id, net.pe2.id6)[session],
                         dual_stack=len(families) == 2)
    net.ce1.ping(net.ce2.address)
    equal(net.d1.pw()["paths"][0]["next_hop"], "2001:db8:1::2")
    seen = dissect(lab, tap.drain(), "ldp.msg.tlv.ipv6.taddr")
    equal(seen["ldp.msg.tlv.ipv6.taddr"],
          {net.pe1.id6, net.pe2.id6, net.p[0].id6})


ktap.main(globals())
