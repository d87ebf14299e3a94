# SPDX-License-Identifier: GPL-2.0
"""Runs a script's test_ functions, each in a lab of its own, and prints KTAP.

Arguments on the command line choose the cases whose names contain them.
"""

import os
import sys
import time
import traceback

from .lab import Lab, Skip

KSFT_FAIL = 1
KSFT_SKIP = 4


def cases(*rows):
    """Runs the test once for each row, whose first item is its name."""
    def decorate(function):
        function.rows = rows
        return function
    return decorate


def equal(got, want):
    assert got == want, f"got {show(got)}, want {show(want)}"


def contains(text, *parts):
    for part in parts:
        assert part in text, f"{part!r} is not in {text!r}"


def show(value):
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, list):
        return "[" + ", ".join(map(show, value)) + "]"
    return repr(value)


def _expand(functions):
    for name, function in functions.items():
        if not name.startswith("test_"):
            continue
        for row in getattr(function, "rows", [None]):
            if row:
                yield f"{name[5:]}.{row[0]}", function, row[1:]
            else:
                yield name[5:], function, ()


def _run(function, arguments, module):
    if os.geteuid() != 0:
        raise Skip("it needs root")
    if module and not os.path.exists("/sys/module/l2vpn"):
        raise Skip("the l2vpn module is not loaded")
    with Lab() as lab:
        function(lab, *arguments)


def main(functions, module=True):
    chosen = [case for case in _expand(functions)
              if not sys.argv[1:] or any(a in case[0] for a in sys.argv[1:])]
    failed = skipped = 0

    print(f"KTAP version 1\n1..{len(chosen)}", flush=True)
    for number, (name, function, arguments) in enumerate(chosen, 1):
        start = time.monotonic()
        try:
            _run(function, arguments, module)
            print(f"ok {number} {name} # {time.monotonic() - start:.1f} s")
        except Skip as skip:
            skipped += 1
            print(f"ok {number} {name} # SKIP {skip}")
        except Exception:
            failed += 1
            for line in traceback.format_exc().splitlines():
                print(f"# {line}")
            print(f"not ok {number} {name}")
        sys.stdout.flush()
    sys.exit(KSFT_FAIL if failed else KSFT_SKIP * (skipped == len(chosen)))
