# SPDX-License-Identifier: MIT
import os
import pty
import re
import termios
from pathlib import Path

import pytest
from cli import records, running, ssimod

KEPT_SAMPLE = Path(__file__).parents[1] / "source" / "version-1.csv"


def picture(*words, size=(24, 80), **environment):
    """The lines that watch leaves on a terminal. The words must make it draw only once."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, size)
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm", **environment}
    ssimod("watch", *words, "--interval", "1h", stdout=theirs, env=environment)
    os.close(theirs)
    output = b""
    with open(ours, "rb", buffering=0) as terminal:
        while not output.endswith(b"\x1b[?7h"):
            output += terminal.read(65536)
    return re.sub(r"\x1b\[[?\d]*[A-Za-z]", "", output.decode()).strip().splitlines()


def test_a_pipe_gets_plain_lines_until_ctrl_c():
    with running("watch", "sim:position=7", "sim:frame=1,position_shift=1,parity=even") as watch:
        good, bad = watch.stdout.readline(), watch.stdout.readline()
    assert re.fullmatch(r"sim:position=7 position=7 velocity=0 state=ok frames=\d+ lost=\d+\n",
                        good)
    assert re.search(r" position=- velocity=- state=fault fault=parity frames=(\d+) .* parity=\1$",
                     bad)


def test_position_rolls_over_unless_a_modulus_is_given(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("# ssimod-recording version=1 frame_bits=13\ntime_ns,position,frame\n"
                    "0,8186,8186\n1000000,8190,8190\n2000000,2,2\n")
    last = records(ssimod("watch", f"file:{path}", "--json"))[-1]
    assert (last["position"], last["velocity"]) == (2, pytest.approx(4000))
    last = records(ssimod("watch", f"file:{path}", "--json", "--modulus=8192", "--scale=1/2"))[-1]
    assert (last["position"], last["velocity"]) == (4097, pytest.approx(2000))
    assert "--modulus" in ssimod("watch", f"file:{path}", "--modulus=2", status=1).stderr


def test_every_fault_and_loss_is_counted():
    last = records(ssimod("watch", f"file:{KEPT_SAMPLE}", "--json"))[-1]
    assert last["fault_counts"] == {"parity": 1, "start_bit": 1}
    assert [last[key] for key in ("frames", "lost", "warnings", "latches")] == [5, 2, 1, 1]


def test_a_stale_position_is_withdrawn(tmp_path):
    path = tmp_path / 'a "b"\n\x1b.csv'
    path.write_text("time_ns,position\n0,7\n3600000000000,8\n")
    with running("watch", f"file:{path}") as watch:
        assert '\\x0a\\x1b.csv position=7 ' in watch.stdout.readline()
        assert any("position=- velocity=- state=timeout" in watch.stdout.readline()
                   for _ in range(100))
    assert records(ssimod("watch", f"file:{path}", "--json", "--duration=1ms"))[0]["source"] == (
        f"file:{path}")


def test_a_terminal_gets_the_frame_marked_by_field():
    lines = picture(f"file:{KEPT_SAMPLE}", LANG="C.UTF-8")
    [row] = [number for number, line in enumerate(lines) if line.startswith("  frame ")]
    assert lines[row].split() == ["frame", "0x2af9", "10101011111001"]
    assert lines[row + 1].index("PPPPPPPPPPPPW*") == lines[row].index("10101011111001")
    assert lines[1].split()[:2] == ["position", "2750"] and "▁" in "".join(lines)
    assert "parity 1  start_bit 1  lost 2" in lines[-1]


def test_a_crc_is_marked_as_such():
    lines = picture("sim:frame_bits=16,position_shift=8,crc_polynomial=0x43,crc_shift=1",
                    "--duration=100ms")
    assert "PPPPPPPP.RRRRRR.  P position  . unused  R CRC" in "".join(lines)


def test_without_a_utf8_locale_it_draws_in_ascii():
    assert "".join(picture(f"file:{KEPT_SAMPLE}", LANG="C.UTF-8", LC_ALL="C")).isascii()


@pytest.mark.parametrize("count, last_line", [(3, "frames"), (20, "sim:"), (40, "and 18 more")])
def test_any_number_of_sources_fit_the_window(count, last_line):
    lines = picture(*["sim:"] * count, "--duration", "1ms")
    assert len(lines) < 24
    assert last_line in lines[-1]
