# SPDX-License-Identifier: GPL-2.0
"""The emulated network cards of a guest, which have real drivers.

selftests/vm/run lists their PCI slots in L2VPN_CARDS, as DRIVER=SLOT. The two
functions of a slot are cabled to each other. No other card is ever touched.
"""

import contextlib
import fcntl
import glob
import os
import subprocess
import tempfile

# A lab takes so many slots of each driver at once, so that no two labs can
# wait for each other's.
SLOTS_PER_LAB = 3


def _slots(driver):
    return [entry.removeprefix(f"{driver}=")
            for entry in os.environ.get("L2VPN_CARDS", "").split()
            if entry.startswith(f"{driver}=")]


def present():
    return bool(_slots("e1000e"))


def _write(path, text):
    with open(path, "w") as file:
        file.write(text)


class Cards(contextlib.ExitStack):
    """One lab's share of the cards."""

    def __init__(self):
        super().__init__()
        self._free = {}

    def try_to_reserve(self):
        for first in range(0, len(_slots("e1000e")), SLOTS_PER_LAB):
            lock = open(f"{tempfile.gettempdir()}/l2vpn-cards-{first}", "w")
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                lock.close()
                continue
            self.enter_context(lock)
            self._free = {driver: _slots(driver)[first:first + SLOTS_PER_LAB]
                          for driver in ("virtio-net", "e1000e")}
            return True
        return False

    def take_pair(self, driver):
        """The names of two fresh interfaces, or None if all are in use."""
        if not self._free[driver]:
            return None
        slot = self._free[driver].pop()
        return [self._bind(driver, f"{slot}.{function}") for function in (0, 1)]

    def _bind(self, driver, address):
        """Binding the driver anew undoes whatever the last test has set."""
        module = driver.replace("-", "_")
        device, bus = f"/sys/bus/pci/devices/{address}", "pci"
        if driver == "virtio-net":
            device, bus = glob.glob(f"{device}/virtio[0-9]*")[0], "virtio"
        control = f"/sys/bus/{bus}/drivers/{module}"
        if not os.path.exists(control):
            subprocess.run(["modprobe", module], check=True)
        _write(f"{control}/bind", os.path.basename(device))
        self.callback(_write, f"{control}/unbind", os.path.basename(device))
        return os.listdir(f"{device}/net")[0]
