#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""main.py PART [NAME...]: runs one part of the benchmarks, here, as root."""

import importlib
import os
import sys

sys.path[0] = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))

importlib.import_module(f"bench.{sys.argv[1]}").main(sys.argv[2:])
