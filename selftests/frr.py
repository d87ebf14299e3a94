#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""FRR's ldpd as the far provider edge, and as the core.

    ce -- pe -- frr

FRR signals a pseudowire and forwards nothing, so there only LDP is compared.
"""

import types

from lib import ktap
from lib.daemon import Daemon, config, start_both, wait_both, wire
from lib.frr import Frr, ldpd, ospfd
from lib.ktap import cases, equal
from lib.lab import wait
from lib.lan import station, wait_place
from lib.packets import (MPLS, Tap, bulk_tcp, control_word, dissect, frame,
                         is_mpls, label, labels_of)


class Pair:
    """With number 1 we are the passive end of TCP, and with 3 the active."""

    def __init__(self, lab, number=1, ipv6=False, lines=(), vpn=(), member=(),
                 ldp=None, **keys):
        self.pe = pe = lab.router("pe", number, ipv6)
        self.far = far = lab.router("frr", 2, ipv6)
        lab.chain(pe, far)
        far.enable_mpls("core0")
        self.ce = lab.customer(1, pe)
        self.tap = Tap(pe, "core0", outgoing=True)
        self.frr = Frr(far, ldpd=ldpd(far, *lines, ipv6=ipv6) + "\n".join([
            "l2vpn acme type vpls", *vpn, "member pseudowire mpw0",
            f"neighbor lsr-id {pe.id}", *[f"neighbor address {pe.id6}"] * ipv6,
            "pw-id 10", *member, ""]))
        self.daemon = Daemon(pe, config(
            pe, wire(far.id6 if ipv6 else far, **keys), **ldp or {}))

    def wait_binding(self, **fields):
        seen = {}

        def match():
            seen.clear()
            for binding in self.frr.show("l2vpn atom binding").values():
                seen.update(binding)
            return all(seen.get(key) == fields[key] for key in fields)

        wait(match, lambda: f"{fields} in FRR, and saw {seen}")
        return seen

    def check_labels(self):
        def agree():
            ours, theirs = self.daemon.pw(), self.wait_binding()
            return (ours["local_label"], ours["remote_label"]) == (
                theirs.get("remoteLabel", 0), theirs.get("localLabel", 0))

        wait(agree, "the labels to agree")


@cases(("passive", 1), ("active", 3))
def test_labels_with_md5(lab, number):
    key = "k" * 79  # FRR takes no more
    pair = Pair(lab, number,
                lines=[f"neighbor 192.0.2.{number} password {key}"],
                ldp={"neighbors": [{"address": "192.0.2.2", "password": key}]},
                group_id=7, description="to FRR")
    pair.check_labels()
    pair.wait_binding(remoteVcType="Ethernet", remoteGroupID=7,
                      remoteIfMtu=1500)
    pair.daemon.wait_neighbor(pair.far.id, md5=True, gtsm=True,
                              role="active" if number > 2 else "passive")
    assert any(row["prefix"] == f"{pair.pe.id}/32" and row["inUse"]
               and row["remoteLabel"] == "imp-null"
               for row in pair.frr.show("mpls ldp binding")["bindings"])
    # FRR had no complaint about anything that we sent.
    packets = [p for p in pair.tap.drain() if p[26:30] == bytes([192, 0, 2, 2])]
    equal(dissect(lab, packets, "ldp.msg.tlv.status.data")[
        "ldp.msg.tlv.status.data"] - {"0x00000028", "0x0000002f"}, set())


@cases(("on_on", True, True), ("on_off", True, False), ("off_on", False, True),
       ("off_off", False, False))
def test_control_word(lab, ours, theirs):
    pair = Pair(lab, member=["control-word exclude"] * (not theirs),
                control_word=ours)
    pair.wait_binding(remoteControlWord=int(ours and theirs))
    pair.check_labels()
    pair.daemon.wait_pw(state="up", control_word=ours and theirs)


def test_mtu_mismatch(lab):
    pair = Pair(lab, vpn=["mtu 9000"])
    pair.daemon.wait_pw(reason="mtu-mismatch", detail="local 1500, remote 9000")
    pair.wait_binding(remoteIfMtu=1500,
                      lastFailureReason="mtu mismatch between peers")
    pair.daemon.apply(config(pair.pe, wire(pair.far, signaled_mtu=9000)))
    pair.wait_binding(remoteIfMtu=9000)
    pair.daemon.wait_up()
    pair.check_labels()


def test_tagged_mode(lab):
    pair = Pair(lab, vpn=["vc type ethernet-tagged"])
    pair.daemon.wait_pw(detail="local ethernet, remote ethernet-tagged")
    pair.daemon.apply(config(pair.pe, wire(pair.far,
                                           pw_type="ethernet-tagged")))
    pair.check_labels()


def test_status_tlv(lab):
    pair = Pair(lab)
    pair.daemon.wait_pw(state="up", status_method="tlv")
    pair.ce.ip("link set eth0 down")
    pair.wait_binding(lastFailureReason="remote not forwarding")
    pair.ce.ip("link set eth0 up")
    pair.daemon.wait_up()
    wait(lambda: pair.frr.show("l2vpn atom vc")["mpw0"]["status"] == "up", "up")


def test_label_withdraw_method(lab):
    pair = Pair(lab, member=["pw-status disable"])
    pair.daemon.wait_pw(state="up", status_method="label-withdraw")
    pair.check_labels()
    pair.ce.ip("link set eth0 down")
    pair.wait_binding(remoteLabel="unassigned")
    pair.ce.ip("link set eth0 up")
    pair.check_labels()


def test_mac_withdraw(lab):
    """FRR withdraws the address of a member interface that goes down."""
    pair = Pair(lab, vpn=["member interface lan0"], type="vpls")
    pair.far.ip("link add lan0 address 00:00:5e:00:53:07 up type veth"
                " peer name lan1", "link set lan1 up")
    pw = pair.daemon.wait_up()
    Tap(pair.far, "core0").send(frame(
        label(pw["local_label"], True) + control_word() + frame(src=station(7)),
        kind=MPLS, dst=pair.tap.mac))
    wait_place(pair.daemon, station(7), pair.far.id)
    pair.far.ip("link set lan0 down")
    wait_place(pair.daemon, station(7), None)

    Tap(pair.ce, "eth0").send(frame())
    pair.ce.ip("link set eth0 down")
    wait(lambda: {"addressWithdraw": 1} in pair.frr.show(
        "mpls ldp neighbor detail")[pair.pe.id]["receivedMessages"], "ours")
    equal(pair.daemon.session_losses(pair.far), 0)


def test_ipv6(lab):
    pair = Pair(lab, ipv6=True, ldp={"transport_addresses": ["2001:db8::1"]})
    pair.check_labels()
    pair.daemon.wait_neighbor(pair.far.id6)


def test_core_survives_a_cut(lab):
    """ce1 -- pe1 -- p1 -- p2 -- pe2 -- ce2, with OSPF and a dearer way
                 `--- p3 ---'                round p1."""
    pe1, pe2 = lab.router("pe1", 1), lab.router("pe2", 2)
    p1, p2, p3 = (lab.router(f"p{n}", 10 + n) for n in (1, 2, 3))
    for a, b in (pe1, p1), (p1, p2), (p2, pe2), (pe1, p3), (p3, p2):
        lab.core_link(a, f"core{len(a.neighbors)}", b,
                      f"core{len(b.neighbors)}")
    for router in pe1, pe2:
        Frr(router, ospfd=ospfd(router, {"p3": 10}))
    for router in p1, p2, p3:
        router.enable_mpls(*(link[0] for link in router.neighbors.values()))
        Frr(router, ospfd=ospfd(router, {"p3": 10}), ldpd=ldpd(router))
    net = start_both(types.SimpleNamespace(
        pe1=pe1, pe2=pe2, ce1=lab.customer(1, pe1), ce2=lab.customer(2, pe2)))

    def check_path(through, interface):
        wait(lambda: [path["interface"] for path in net.d1.pw()["paths"]]
             == [interface], f"a path through {through.name}")
        wait_both(net)
        net.ce1.ping(net.ce2.address)
        tap = Tap(through, "core0", is_mpls)
        bulk_tcp(net.ce1, net.ce2, net.ce2.address, 1 << 18)
        pw = net.d1.pw()
        equal(len(pw["paths"][0]["labels"]), 1)
        assert [*pw["paths"][0]["labels"], pw["remote_label"]] in [
            labels_of(packet)[0] for packet in tap.drain()]

    check_path(p1, "core0")
    p1.ip("link set core0 down")
    check_path(p3, "core1")
    equal(net.d1.session_losses(pe2), 0)


ktap.main(globals())
