# SPDX-License-Identifier: MIT
"""Frames that are often misread, and the vendors' worked examples."""

import pytest
from cli import records, ssimod

POSITIONS = {
    "binary": ("--frame-bits 13 1000", 1000),
    "gray": ("--frame-bits 13 --code gray 0x21C", 1000),
    "gray above an error bit": (
        "--frame-bits 25 --position-shift 1 --position-bits 24 --code gray 0x43A", 1001),
    "shifted": ("--frame-bits 28 --position-shift 2 0xFA3", 1000),
    "single turn in 25 bits": ("--frame-bits 25 --position-bits 12 0x1FFFABC", 0xABC),
    "BEI 12 bits": (
        "--frame-bits 14 --position-shift 2 --position-bits 12 --parity even 0x2AF1", 0xABC),
    "BEI 13 bits": ("--frame-bits 14 --position-shift 1 --parity even 0x2469", 0x1234),
    "33 bits of 43": (
        "--frame-bits 43 --position-shift 2 --position-bits 33 0x7FFFFFFFC", 2**33 - 1),
    "unsigned": ("--frame-bits 24 0xFFFFFF", 16777215),
    "signed": ("--frame-bits 24 --signed 0xFFFFFF", -1),
    "first step of an excess code": ("--frame-bits 9 --code gray --gray-excess-steps 360 0x06A", 0),
    "last step of an excess code": (
        "--frame-bits 9 --code gray --gray-excess-steps 360 0x16A", 359),
    "binary digits": ("--frame-bits=4 0b1101", 13),
}


@pytest.mark.parametrize("words, position", POSITIONS.values(), ids=POSITIONS)
def test_position(words, position):
    assert ssimod("decode", *words.split()).stdout == f"{position}\n"
    [record] = records(ssimod("decode", "--json", *words.split()))
    assert (record["position"], record["valid"]) == (position, True)


@pytest.mark.parametrize("words, fault", [
    ("--frame-bits 14 --position-shift 2 --parity even 0x2AF0", "parity"),
    ("--frame-bits 25 --position-bits 21 --error-mask 0x200000 0x200000", "sensor"),
    ("--frame-bits 9 --code gray --gray-excess-steps 360 0", "range"),
])
def test_a_bad_frame_has_no_position(words, fault):
    assert ssimod("decode", *words.split()).stdout == f"fault: {fault}\n"
    [record] = records(ssimod("decode", "--json", *words.split()))
    assert (record["position"], record["valid"], record["faults"]) == (None, False, [fault])


def test_a_line_for_each_frame():
    assert ssimod("decode", "--frame-bits", 8, 1, 2, 3).stdout == "1\n2\n3\n"


@pytest.mark.parametrize("words, cause", [
    ("1", "--frame-bits is required"),
    ("--frame-bits 8", "needs FRAME"),
    ("--frame-bits 65 1", "from 1 to 64"),
    ("--frame-bits 8 1 0x100", "leave out the start bit"),
    ("--frame-bits 8 1 -1", "'-1' is not a frame"),
    ("--frame-bits 8 0101", "'0101' is not a frame"),
    ("--frame-bits 64 0x10000000000000000", "is not a frame"),
    ("--frame-bits 8 --position-shift 4 --position-bits 5 1", "does not fit"),
    ("--frame-bits 8 --code grey 1", "binary, gray"),
    ("--frame-bits 8 --frame-bits 9 1", "more than once"),
    ("--frame-bits 8 --parrity odd 1", "did you mean '--parity'"),
])
def test_bad_input_prints_nothing_but_the_cause(words, cause):
    result = ssimod("decode", *words.split(), status=2)
    assert cause in result.stderr
    assert result.stdout == ""
