# SPDX-License-Identifier: MIT
from pathlib import Path

from names import present_names


def test_no_released_name_has_disappeared():
    released = set(Path(__file__).with_name("released-names.txt").read_text().splitlines())
    assert released
    gone = "\n".join(sorted(released - present_names()))
    assert not gone, f"users rely on these names; put them back:\n{gone}"
