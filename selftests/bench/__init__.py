# SPDX-License-Identifier: GPL-2.0
"""Benchmarks. Documentation/performance.rst has their method."""
