# SPDX-License-Identifier: MIT
"""Runs the tests in guest/ on vcan, and has tshark judge their frames."""

from pathlib import Path

from vcan import dissect, frames_of_guest_tests

HERE = Path(__file__).resolve().parent
FIELDS = ["_ws.col.Protocol", "_ws.malformed", "_ws.expert", "_ws.col.Info",
          "devicenet.dup_mac_id.vendor"]
CUT_SHORT = (0x42F, b"\x00\x44")


def test_the_master_is_served_and_no_frame_is_malformed(tmp_path):
    frames = frames_of_guest_tests(HERE / "guest", tmp_path)

    *rows, control = dissect([*frames, CUT_SHORT], "devicenet", FIELDS, tmp_path)
    assert control["_ws.malformed"]
    assert len(rows) == len(frames)
    assert {tuple(row.values())[:3] for row in rows} == {("DeviceNet", "", "")}
    assert rows[0]["devicenet.dup_mac_id.vendor"] == "0x0044"
    kinds = " ".join({row["_ws.col.Info"] for row in rows})
    for kind in "Unconnected Explicit Request", "Slave's Explicit", "Slave's I/O Poll Response":
        assert kind in kinds
