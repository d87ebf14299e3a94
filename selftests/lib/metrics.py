# SPDX-License-Identifier: GPL-2.0
"""The daemon's metrics, and Prometheus's own checker, which PROMTOOL names."""

import os
import shutil
import socket
import subprocess

from .lab import Skip

PORT = 9646


def request(host, line="GET /metrics", address="127.0.0.1"):
    """The status and the body."""
    with host.socket(socket.AF_INET) as client:
        client.connect((address, PORT))
        client.sendall(f"{line} HTTP/1.0\r\n\r\n".encode())
        with client.makefile("rb") as stream:
            head, body = stream.read().decode().split("\r\n\r\n", 1)
    return int(head.split()[1]), body


def scrape(host):
    status, body = request(host)
    assert status == 200, status
    return body


def check_metrics(text):
    """Returns the value of each sample."""
    promtool = os.environ.get("PROMTOOL") or shutil.which("promtool")
    if not promtool:
        raise Skip("promtool is not installed, and PROMTOOL is not set")
    done = subprocess.run([promtool, "check", "metrics"], input=text, text=True,
                          capture_output=True)
    assert not done.returncode, done.stderr + text
    rows = [line.rsplit(" ", 1) for line in text.splitlines()
            if not line.startswith("#")]
    assert len(rows) == len(dict(rows)), f"a sample is there twice: {text}"
    return {name: int(value) for name, value in rows}
