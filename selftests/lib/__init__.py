# SPDX-License-Identifier: GPL-2.0
"""What the kselftests and the demo share."""
