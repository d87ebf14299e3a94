# SPDX-License-Identifier: GPL-2.0
"""Prints results as they come."""


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}", flush=True)
    if columns:
        row("", *columns)


def row(name: str, *cells: object) -> None:
    print(f"  {name:<46}" + "".join(f"{cell!s:>14}" for cell in cells),
          flush=True)


def verdict(name: str, value: float, most: float, unit: str = "") -> None:
    row(name, f"{value:,.3f}{unit}" if most < 50 else f"{value:,.0f}{unit}",
        f"<= {most:g}{unit}", "met" if value <= most else "MISSED")
