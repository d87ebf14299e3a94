# SPDX-License-Identifier: GPL-2.0
"""The module's netlink family, through the kernel's ynl and our YAML spec.

KERNEL_TOOLS names a kernel tree of 6.12 or later, or "scripts/fetch
kernel-tools" does.
"""

import errno
import functools
import importlib.util
import os
import sys

from .daemon import TOP
from .ktap import contains, equal
from .lab import Skip

SPEC = os.path.join(TOP, "Documentation", "netlink", "l2vpn.yaml")


@functools.cache
def ynl():
    path = os.path.join(os.environ.get("KERNEL_TOOLS", ""),
                        "tools/net/ynl/lib/__init__.py")
    if not os.path.exists(path):
        raise Skip("KERNEL_TOOLS is not set to a tree with ynl")
    # It is called lib, as this package is.
    spec = importlib.util.spec_from_file_location("ynl", path)
    sys.modules["ynl"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def family(host):
    # Its cache of family numbers would outlast a reload of the module.
    ynl().ynl.genl_family_name_to_id = None
    with host:
        result = ynl().YnlFamily(SPEC, schema="")
    host.lab.defer(result.sock.close)
    return result


def refused(nl, op, request, error, *words):
    try:
        nl.do(op, request)
    except ynl().NlError as refusal:
        equal(errno.errorcode[refusal.error], errno.errorcode[error])
        return contains(str(refusal.nl_msg.extack), *words)
    raise AssertionError(f"{op} took {request}")
