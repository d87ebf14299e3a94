# SPDX-License-Identifier: GPL-2.0
"""Runs tshark: here, or in a guest through selftests/vm/tshark-server."""

import json
import os
import pathlib
import subprocess
import tempfile

from .lab import need, wait


def _ask_host(server, capture, arguments):
    request = pathlib.Path(tempfile.mkdtemp(dir=server))
    (request / "capture").write_bytes(pathlib.Path(capture).read_bytes())
    (request / "arguments.part").write_text(json.dumps(arguments))
    (request / "arguments.part").rename(request / "arguments")
    wait((request / "status").exists, "the host's tshark")
    assert (request / "status").read_text() == "0", \
        (request / "errors").read_text()
    return (request / "output").read_bytes()


def run_tshark(capture, *arguments):
    """Returns the bytes that it prints about that file."""
    arguments = ["-n", *arguments]
    if server := os.environ.get("L2VPN_TSHARK_SERVER"):
        return _ask_host(server, capture, arguments)
    need("tshark")
    return subprocess.run(["tshark", "-r", capture, *arguments], check=True,
                          capture_output=True).stdout
