# SPDX-License-Identifier: MIT
"""ssimod preset, on simulated encoders and recordings."""

import fcntl
import shutil
from pathlib import Path

import pytest
from cli import records, ssimod

VERSION_1 = Path(__file__).parents[1] / "store" / "version-1.state"
TABLE = "--scale 360000/8192 --modulus 8192 --period 360000".split()


@pytest.fixture
def state(tmp_path):
    return tmp_path / "machine.state"


@pytest.fixture
def preset(state):
    return lambda *words, **options: ssimod("preset", "--state", state, *words, **options)


@pytest.fixture
def readings(tmp_path):
    def source(*counts):
        path = tmp_path / "readings.csv"
        rows = [f"{index * 1000},{value}" for index, value in enumerate(counts)]
        path.write_text("\n".join(["time_ns,position", *rows, ""]))
        return f"file:{path}"
    return source


def test_a_preset_survives_with_its_scale(preset):
    assert preset("sim:position=1000", "--scale", "50/127", "--to", -70).stdout == "-70\n"
    assert records(preset("sim:position=26400", "--json")) == [
        {"name": "sim", "counts": 26400, "position": 9930}]
    preset("sim:position=0", "--to", 0)
    assert preset("sim:position=25400").stdout == "10000\n"


def test_a_reversed_table_is_right_past_its_rollover(preset):
    preset("sim:position=7168", *TABLE, "--reversed", "--to", 0)
    assert preset("sim:position=1024").stdout == "270000\n"


def test_limited_travel_is_right_past_the_rollover(preset):
    preset("sim:position=8190", "--modulus", 8192, "--limited-travel", "--to", 500)
    assert preset("sim:position=2").stdout == "504\n"


def test_takes_the_median_of_readings_that_dither_over_the_rollover(preset, readings):
    source = readings(8191, 0, 1, 0, 8191, 1, 0, 8191, 1)
    assert records(preset(source, *TABLE, "--to", 5, "--json"))[0]["counts"] == 0


def test_saves_nothing_if_one_reading_is_odd_or_bad(preset, readings, state):
    assert "3 counts" in preset(readings(*[5] * 8, 8), "--to", 0, status=3).stderr
    assert "bad frame" in preset(readings(*[5] * 8, ""), "--to", 0, status=3).stderr
    assert "stop the axis" in preset("sim:velocity=1000", "--to", 0, status=3).stderr
    assert "gave 2 samples" in preset(readings(5, 5), "--to", 0, status=2).stderr
    assert not state.exists()
    preset(readings(*[5] * 8, 8), "--to", 0, "--tolerance", 3)
    assert preset(readings(""), status=3).stdout == ""


def test_gives_no_position_under_other_settings(preset):
    preset("sim:position=1", "--scale", 5, "--to", 0)
    assert "Gray" in preset("sim:position=1,code=gray", status=2).stderr
    assert "multiplier = 5, not 2" in preset("sim:position=1", "--scale", 2, status=2).stderr
    assert "no preset 'x'" in preset("sim:position=1", "--name", "x", status=1).stderr


def test_lists_and_clears_presets_and_touches_nothing_else(preset, state):
    shutil.copy(VERSION_1, state)
    name = 'a "b"\x1b[2J\n'
    preset("sim:position=3", "--name", name, "--to", 4)
    assert preset("--list").stdout.splitlines() == [
        'a "b"\\x1b[2J\\x0a: 4 at 3 counts, --scale 1/1',
        "table: 1000 at 7168 counts, --scale 5625/128 --modulus 8192 --period 360000"]
    assert [row["name"] for row in records(preset("--list", "--json"))] == [name, "table"]
    assert "no preset" in preset("--name", "blob", "--clear", status=2).stderr
    assert "no preset" in preset("sim:position=3", "--name", "blob", "--to", 0, status=2).stderr
    preset("--name", name, "--clear")
    preset("--name", name, "--clear", status=1)
    assert state.read_bytes() == VERSION_1.read_bytes()


def test_a_damaged_file_is_reported_and_kept(preset, state):
    state.write_bytes(VERSION_1.read_bytes()[:-1])
    assert "damaged" in preset("sim:position=1", "--to", 0, status=1).stderr
    assert state.read_bytes() == VERSION_1.read_bytes()[:-1]


def test_another_writer_stops_a_change_but_not_a_look(preset, state):
    preset("sim:position=1", "--to", 0)
    with open(f"{state}.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another writer" in preset("sim:position=1", "--to", 9, status=1).stderr
        assert preset("sim:position=1").stdout == "0\n"


@pytest.mark.parametrize("words, cause", [
    ("--to 1.5", "whole number"),
    ("--to 0 --clear", "only one"),
    ("--list", "leave out the source"),
    ("--to 0 --modulus 8192", "--limited-travel"),
    ("--to 360 --period 360", "0 to 359"),
    ("--to 0 --modulus 100 --limited-travel", "reads 5000"),
    ("--to 0 --name " + "n" * 256, "255 bytes"),
])
def test_bad_arguments(preset, state, words, cause):
    assert cause in preset("sim:position=5000", *words.split(), status=2).stderr
    assert not state.exists()
