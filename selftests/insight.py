#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""What the daemon tells about itself: explain, topology, metrics and schema."""

import glob
import json
import subprocess

import jsonschema
import yaml

from lib import ktap, models
from lib.daemon import Daemon, config, ctl, start_both, two_sites, wire
from lib.examples import DIRECTORY
from lib.ktap import contains, equal
from lib.lab import need, wait
from lib.metrics import check_metrics, request, scrape


def test_explain_names_the_first_fault(lab):
    net = two_sites(lab, transit=1)
    daemon = Daemon(net.pe1, config(net.pe1, wire(net.pe2, attachments="eth9")))

    def expect(step, reason, remedy):
        def found():
            row = daemon.ask("explain", "acme")[0]
            return (row["steps"][-1]["step"], row["reason"]) == (step, reason)

        wait(found, lambda: daemon.ask("explain", "acme"))
        done = daemon.ctl("explain", "acme", check=False)
        equal(done.returncode, 4 if reason else 0)
        contains(done.stdout, remedy)

    expect("circuit", "ac-missing", "Correct 'attachments'")
    daemon.apply(config(net.pe1, wire(net.pe2, enabled=False)))
    expect("discovery", "disabled", "Remove 'enabled: false'")
    daemon.apply(config(net.pe1, wire(net.pe2)))
    expect("session", "no-session", "port 646")
    peer = Daemon(net.pe2, config(net.pe2, wire(net.pe1, mtu=1400)))
    expect("labels", "mtu-mismatch", "local 1500, remote 1400")
    peer.apply(config(net.pe2, wire(net.pe1, attachments="eth9")))
    expect("transport", "no-path", "'transport: udp'")
    Daemon(net.p[0], config(net.p[0]))
    expect("peer", "remote-fault", "the fault is at its end")
    net.pe1.ip("link set acme down")
    expect("kernel", "device-down", "ip link set")
    net.pe1.ip("link set acme up")
    peer.apply(config(net.pe2, wire(net.pe1)))
    expect("peer", None, "198.51.100.6 on core0")


def test_graphviz_draws_the_topology(lab):
    need("dot")
    net = start_both(two_sites(lab))
    net.d1.apply(config(net.pe1, wire(net.pe2), wire(
        "192.0.2.99", name="lan", type="vpls", attachments='e"\\')))
    graph = json.loads(subprocess.run(
        ["dot", "-Tdot_json"], text=True, capture_output=True, check=True,
        input=net.d1.ctl("show", "topology", "--dot").stdout).stdout)
    names = [node["label"] for node in graph["objects"]]
    equal(sorted((names[edge["tail"]], names[edge["head"]],
                  edge.get("label") or "") for edge in graph["edges"]),
          [("acme\\nvpws", "192.0.2.2", ""), ('e"\\\\', "lan\\nvpls", ""),
           ("eth1", "acme\\nvpws", ""),
           ("lan\\nvpls", "192.0.2.99", "no-session")])


def refuses(host, address):
    try:
        request(host, address=address)
    except ConnectionRefusedError:
        return True
    return False


def test_metrics(lab):
    net = start_both(two_sites(lab))
    assert refuses(net.pe1, "127.0.0.1")

    def serve(**keys):
        net.d1.apply(config(net.pe1, wire(net.pe2), top={"metrics": keys}))

    serve(enabled=True)
    assert refuses(net.pe2, net.pe1.id)
    net.ce1.ping(net.ce2.address)
    net.ce1.ip("link set eth0 down")
    pw = net.d1.wait_pw(reason="ac-down")
    samples = check_metrics(scrape(net.pe1))
    acme = 'service="acme",peer="192.0.2.2",name=""'
    equal([samples[f"l2vpn_pw_up{{{acme}}}"],
           samples[f'l2vpn_pw_bytes_total{{{acme},direction="tx"}}'],
           samples['l2vpn_ldp_session_up{neighbor="192.0.2.2",'
                   'lsr_id="192.0.2.2"}']], [0, pw["tx_bytes"], 1])
    equal(request(net.pe1, "GET /other")[0], 404)

    serve(enabled=True, address=net.pe1.id)
    equal(request(net.pe2, address=net.pe1.id)[0], 200)
    serve(enabled=False)
    assert refuses(net.pe2, net.pe1.id)


def test_metrics_of_a_splice_and_bgp(lab):
    net = models.build(lab, "inter-provider")
    net.files["br2"] += "metrics: {enabled: true}\n"
    models.start(net)
    samples = check_metrics(scrape(net.routers["br2"]))
    equal(sum(value for name, value in samples.items()
              if name.startswith("l2vpn_pw_up")), len(net.d["br2"].show("pw")))
    assert any(name.startswith("l2vpn_bgp_routes") for name in samples)


def test_schema(lab):
    schema = json.loads(ctl("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    paths = glob.glob(f"{DIRECTORY}/**/*.yaml", recursive=True)
    assert paths
    for path in paths:
        with open(path) as file:
            validator.validate(yaml.safe_load(file))
    equal([validator.is_valid(yaml.safe_load(
        f"router-id: 192.0.2.1\nservices: {{name: a, type: vpws, {key}}}"))
        for key in ("mtu: 1400", "mtu: 1", "peer: a", "control-word: maybe")],
        [True, False, False, False])


ktap.main(globals())
