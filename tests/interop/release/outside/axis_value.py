# SPDX-License-Identifier: MIT
"""Prints an axis's value, from one sample and from a block. check-upgrade runs it on release
1.1.0, so it uses nothing newer. Usage: axis_value.py AXIS"""

import sys

import ssimod

with ssimod.open_axis(sys.argv[1]) as axis:
    block = axis.read_block(20, timeout=60)
    print(axis.read_newest(timeout=60).value, *set(block["value"][block["valid"]]), axis.unit)
