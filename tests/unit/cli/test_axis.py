# SPDX-License-Identifier: MIT
"""ssimod axis, and the commands that take an axis."""

import csv
import json
import math
import os
import signal
import subprocess
from fractions import Fraction

import pytest
from cli import DEADLINE_S, records, running, ssimod
from daemon import eventually
from test_plot import Picture

# 50,100 counts of 5 µm are 250.5 mm.
LINEAR = "sim:position=50100,resolution_nm=5000"
ONE_TURN = "frame_bits=13,counts_per_turn=8192"
PULLEY = ["--unit", "mm", "--scale", "200/8192"]


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path / "etc"))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)


def watched(name, status=0):
    return records(ssimod("watch", name, "--duration", "30ms", "--json", status=status))[-1]


def test_an_axis_is_made_shown_listed_and_removed(tmp_path):
    made = ssimod("axis", "slide", "--source", LINEAR, "--travel", "-5..1000", "--reversed")
    assert "0.005 mm a count, from the encoder" in made.stdout
    assert (tmp_path / "etc/axes/slide.toml").read_text() == (
        f'version = 1\nsource = "{LINEAR}"\nreversed = true\ntravel = [-5, 1000]\n')
    assert ssimod("axis", "axis:slide").stdout == made.stdout
    assert "--force" in ssimod("axis", "slide", LINEAR, status=2).stderr

    (tmp_path / "etc/axes/broken.toml").write_text("scale = 1\n")
    broken, slide = records(ssimod("axis", "--json", status=3))
    assert "source: is missing" in broken["problem"]
    assert (slide["unit"], slide["decimals"], slide["travel_to"]) == ("mm", 3, 1000)
    for name in ("broken", "slide"):
        ssimod("axis", name, "--remove")
    assert ssimod("axis").stdout == ""


@pytest.mark.parametrize("words, causes", [
    ([LINEAR, "--scale", "0.004"], ["0.004 mm", "resolution_nm of 5000"]),
    (["sim:counts_per_turn=8192", "--modulus", 8192], ["modulus is 8192", "25 bits"]),
    ([LINEAR, "--travel", "0..5", "--period", 9], ["period", "travel"]),
    ([LINEAR, "--scale", "0,005"], ["such as 0.005"]),
    (["axis:other"], ["is not a source"]),
])
def test_a_contradiction_leaves_no_file(tmp_path, words, causes):
    message = ssimod("axis", "slide", *words, status=2).stderr
    assert all(cause in message for cause in causes), message
    assert not list(tmp_path.rglob("*.toml"))


def test_watch_and_preset_agree_in_units():
    ssimod("axis", "slide", LINEAR)
    assert "position=250.500 " in (line := ssimod("watch", "slide", "--duration", "30ms").stdout)
    assert "unit=mm no_preset" in line
    assert "no preset" in ssimod("preset", "slide", status=1).stderr

    assert ssimod("preset", "axis:slide", "--to", "-0.125").stdout == "-0.125 mm\n"
    assert ssimod("preset", "slide").stdout == "-0.125 mm\n"
    assert ssimod("preset", "--list").stdout == "slide: -0.125 mm at 50100 counts\n"
    seen = watched("axis:slide")
    assert (seen["source"], seen["position"], seen["value"], seen["unit"], seen["referenced"]) == (
        "axis:slide", -125, -0.125, "mm", True)

    assert "step of 0.001 mm" in ssimod("preset", "slide", "--to", "1.0001", status=2).stderr
    assert "own scale" in ssimod("watch", "slide", "--scale", 2, status=2).stderr
    assert "own scale" in ssimod("preset", "slide", "--state", "file", status=2).stderr
    ssimod("preset", "slide", "--clear")
    assert watched("slide")["value"] == 250.5


def test_a_running_watch_takes_up_a_preset():
    ssimod("axis", "slide", LINEAR)
    with running("watch", "slide", "--json", "--interval", "20ms") as watch:
        assert json.loads(watch.stdout.readline())["value"] == 250.5
        ssimod("preset", "slide", "--to", "7 mm")
        assert any(json.loads(watch.stdout.readline())["value"] == 7 for _ in range(3000))


def test_a_changed_axis_needs_a_new_preset():
    ssimod("axis", "slide", LINEAR)
    ssimod("preset", "slide", "--to", 1)
    assert "unusable" in ssimod("axis", "slide", LINEAR, "--reversed", "--force").stdout
    for command in ("watch", "preset", "record"):
        assert "reversed" in ssimod(command, "slide", status=2).stderr
    ssimod("preset", "slide", "--to", 2)
    assert watched("slide")["value"] == 2


def test_an_edit_keeps_the_rest_and_a_replacement_says_what_it_dropped():
    source = "sim:position=1000,counts_per_turn=8192"
    ssimod("axis", "slide", source, *PULLEY)
    ssimod("preset", "slide", "--to", 250.5)
    assert "restarted" in ssimod("axis", "slide", "--edit", "--travel", "0..800").stderr
    assert ssimod("preset", "slide").stdout == "250.500 mm\n"
    ssimod("axis", "slide", "--edit", "--unit", "in")
    assert "unit = mm, not in" in ssimod("preset", "slide", status=2).stderr
    replaced = ssimod("axis", "slide", source, "--travel", "0..800", "--force")
    assert "dropped scale = 200/8192, unit = in" in replaced.stderr
    assert "no axis" in ssimod("axis", "other", "--edit", "--reversed", status=1).stderr


def test_a_preset_allows_for_the_noise_of_its_axis(tmp_path):
    (tmp_path / "log.csv").write_text(
        "time_ms,position\n" + "".join(f"{ms},{1000 + ms % 3 * 5}\n" for ms in range(20)))
    ssimod("axis", "slide", "file:log.csv")
    assert "differ by 10 counts" in ssimod("preset", "slide", "--to", 0, status=3).stderr
    ssimod("axis", "slide", "--edit", "--noise", 10)
    assert records(ssimod("preset", "slide", "--to", 0, "--json"))[0]["counts"] == 1005


def test_an_axis_that_requires_a_preset_has_no_value_without_one():
    assert "no position" in ssimod("axis", "slide", LINEAR, "--require-preset").stdout
    seen = watched("slide", status=1)
    assert seen["value"] is None and "requires a preset" in seen["problem"]
    ssimod("preset", "slide", "--to", 2)
    assert watched("slide")["value"] == 2


def test_a_pipe_in_place_of_an_axis_file_is_refused(tmp_path):
    (tmp_path / "etc/axes").mkdir(parents=True)
    os.mkfifo(tmp_path / "etc/axes/slide.toml")
    assert "not a regular file" in ssimod("axis", "slide", status=2).stderr
    assert "not a regular file" in ssimod("axis", status=3).stdout
    ssimod("axis", "slide", "--remove")


def test_outside_its_travel_an_axis_has_no_value_until_it_is_preset():
    ssimod("axis", "slide", LINEAR, "--travel", "0..100")
    seen = watched("slide", status=1)
    assert (seen["value"], seen["valid"]) == (None, False)
    assert "no preset yet" in seen["problem"]
    assert "0.000 to 100.000 mm" in ssimod("preset", "slide", "--to", 101, status=2).stderr
    ssimod("preset", "slide", "--to", 100)
    assert watched("slide")["value"] == 100


def test_a_recording_of_an_axis_shows_its_values_anywhere(tmp_path):
    ssimod("axis", "slide", f"sim:position=1000,{ONE_TURN}", *PULLEY)
    ssimod("preset", "slide", "--to", 250.5)
    # 1024 counts, which are 25 mm, a sample.
    ssimod("axis", "slide", f"sim:position=1000,velocity=102400,sampling_frequency=100,{ONE_TURN}",
           *PULLEY, "--force")
    result = ssimod("record", "slide", "--samples", 21, "--output", "run.csv")
    lines = (tmp_path / "run.csv").read_text().splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    truth = [250.5 + 25 * int(row["sequence"]) for row in rows]
    assert [float(row["value_mm"]) for row in rows] == truth
    assert f"to {truth[-1]:.3f} mm" in result.stderr

    assert "whole turns" in ssimod("replay", "run.csv", "--axis", "slide").stderr
    ssimod("axis", "slide", "--remove")
    assert [row["value"] for row in records(ssimod("replay", "run.csv", "--json"))] == truth
    assert ssimod("replay", "run.csv").stdout.split()[1:4] == ["250.500", "2500", "unit=mm"]
    assert ssimod("replay", "run.csv", "--scale", 1).stdout.split()[1] == "1000"
    svg = ssimod("plot", "run.csv").stdout
    assert "position (mm)" in svg and "velocity (mm/s)" in svg
    assert Picture(svg).lines("position")[0][-1][1] == pytest.approx(truth[-1], abs=1)


def test_another_log_is_shown_as_the_axis_would(tmp_path):
    (tmp_path / "log.csv").write_text("time_ns,position\n0,50100\n1000000,50102\n2000000,999999\n")
    ssimod("axis", "slide", LINEAR, "--travel", "0..100")
    ssimod("preset", "slide", "--to", 10)
    result = ssimod("replay", "file:log.csv", "--axis", "slide", "--json")
    assert [row["value"] for row in records(result)] == [10, 10.01, None]
    assert "outside the travel" in result.stderr
    assert "is no recording" in ssimod("replay", "axis:slide", status=2).stderr


def test_a_source_a_scale_and_a_time_are_spelt_alike_everywhere(tmp_path):
    (tmp_path / "x.csv").write_text("time_ns,position\n0,1000\n10000000,1200\n20000000,1400\n")
    assert records(ssimod("watch", "x.csv", "--scale", "0.005", "--json"))[-1]["position"] == 7
    assert ssimod("replay", "file:x.csv", "--scale", "5e-3").stdout.split()[1] == "5"
    assert "recorded 2 " in ssimod("record", "x.csv", "--duration", "20 ms").stderr
    assert ssimod("plot", "x.csv", "--from", "10ms").stdout == (
        ssimod("plot", "file:x.csv", "--from", "0.01").stdout)
    assert "SVG, not .png" in ssimod("plot", "x.csv", "--output", "z.PNG", status=2).stderr
    assert not (tmp_path / "z.PNG").exists()


def test_the_gap_that_may_hide_a_rollover_is_named_and_a_speed_rules_it_out(tmp_path):
    rest = 71_000_000_000
    (tmp_path / "x.csv").write_text("time_ns,position\n0,5\n" + "".join(
        f"{rest + row * 30_000_000},{6 + row}\n" for row in range(20)))
    assert f"before time_ns {rest} " in ssimod("replay", "x.csv", "--modulus", 2**31).stderr
    result = ssimod("replay", "x.csv", "--modulus", 2**31, "--max-speed", 1000)
    assert "uncertain" not in result.stdout and result.stderr == ""


@pytest.mark.parametrize("words, status", [
    (["record", "sim:"], 1), (["watch", "sim:", "--interval", "5ms"], 0)])
def test_sigterm_ends_it_while_its_pipe_is_stalled(words, status):
    reader, writer = os.pipe2(os.O_NONBLOCK)
    with pytest.raises(BlockingIOError):
        for _ in range(1 << 24):
            os.write(writer, b"x" * 4096)
    os.set_blocking(writer, True)
    with subprocess.Popen(["ssimod", *words], stdout=writer, stderr=writer) as process:
        try:
            # It blocks signals before it starts its second thread.
            eventually(lambda: len(os.listdir(f"/proc/{process.pid}/task")) > 1)
            process.send_signal(signal.SIGTERM)
            assert process.wait(DEADLINE_S) == status
        finally:
            process.kill()
    os.close(reader)
    os.close(writer)


def test_a_suspect_frame_is_recorded_without_a_value(tmp_path):
    counts = [1000] * 20 + [66536, 1000]
    (tmp_path / "log.csv").write_text(
        "time_ms,position\n" + "".join(f"{time},{each}\n" for time, each in enumerate(counts)))
    ssimod("axis", "slide", "file:log.csv", "--unit", "mm", "--scale", "0.5")
    result = ssimod("record", "slide")
    rows = csv.DictReader(line for line in result.stdout.splitlines() if not line.startswith("#"))
    assert [row["value_mm"] for row in rows] == ["500.0"] * 20 + ["", "500.0"]
    assert "1 good samples have no value" in result.stderr


def test_an_axis_says_what_error_it_catches_and_every_command_agrees(tmp_path):
    made = ssimod("axis", "slide", "--source", LINEAR)
    # 100 m/s² for 2 ms is 0.4 mm, and 20 counts are 0.1 mm.
    assert "max_acceleration is 100000 mm/s^2, the default" in made.stdout
    assert "at 1000 Hz it catches an error over 0.500 mm" in made.stdout
    [shown] = records(ssimod("axis", "slide", "--json"))
    assert (shown["caught_error"], shown["caught_travel_s"]) == pytest.approx((0.5, 0.0035))

    rows = [1000] * 30 + [1000 + 2**20] + [1000] * 3
    (tmp_path / "log.csv").write_text(
        "time_ms,position\n" + "".join(f"{ms},{counts}\n" for ms, counts in enumerate(rows)))
    for options in [], ["--axis", "slide"]:
        seen = records(ssimod("replay", "log.csv", "--json", *options))
        assert [index for index, row in enumerate(seen) if not row["valid"]] == [30]
        assert (seen[30]["position"], seen[30]["problem"]) == (None, "jump")

    assert "off" in ssimod("axis", "slide", LINEAR, "--max-acceleration", "0", "--force").stdout
    for options in ["--max-acceleration", "0"], ["--axis", "slide"]:
        assert all(row["valid"] for row in records(ssimod("replay", "log.csv", "--json", *options)))


@pytest.mark.parametrize("options, unit, a_turn, echo", [
    (["--pitch", "5mm", "--gear", "3:1"], "mm", Fraction(5, 3), "1.667 mm a turn"),
    (["--pitch", "5 mm", "--gear", "1:3"], "mm", 15, "15 mm a turn"),
    (["--pitch", "2.5", "--unit", "mm"], "mm", Fraction(5, 2), "2.5 mm a turn"),
    (["--pitch", "0.2in", "--unit", "mm"], "mm", Fraction(508, 100), "5.08 mm a turn"),
    (["--pitch", "1/8in"], "in", Fraction(1, 8), "0.125 in a turn"),
    (["--pitch", "12", "--unit", "bottles"], "bottles", 12, "12 bottles a turn"),
    (["--gear", "7:3", "--period", "360"], "deg", Fraction(360 * 3, 7), "154.29 deg a turn"),
    (["--unit", "mm", "--scale", "8192/200"], "mm", Fraction(8192**2, 200), "335544.32 mm a turn"),
])
def test_the_scale_comes_from_the_pitch_and_the_gear(options, unit, a_turn, echo):
    assert echo in ssimod("axis", "lift", f"sim:{ONE_TURN}", *options).stdout
    axis, = records(ssimod("axis", "lift", "--json"))
    assert (axis["unit"], Fraction(axis["scale"]) * 8192) == (unit, a_turn)
    assert axis["per_turn"] == pytest.approx(float(a_turn))


@pytest.mark.parametrize("source, options, remedy", [
    (ONE_TURN, ["--pitch", "5"], "with its unit"),
    (ONE_TURN, ["--pitch", "2,5mm"], "such as 2.5mm"),
    (ONE_TURN, ["--pitch", "0mm"], "such as 2.5mm"),
    (ONE_TURN, ["--pitch", "5furlongs"], "such as 2.5mm"),
    (ONE_TURN, ["--pitch", "5mm", "--unit", "deg"], "give --unit mm"),
    (ONE_TURN, ["--pitch", "5mm", "--scale", "1"], "leave out --scale"),
    (ONE_TURN, ["--gear", "3"], "such as 3:1"),
    (ONE_TURN, ["--gear", "3:0"], "such as 3:1"),
    (ONE_TURN, ["--gear", "3:1", "--unit", "mm"], "give --pitch too"),
    ("frame_bits=25", ["--pitch", "5mm"], "counts_per_turn=8192"),
    ("resolution_nm=5000", ["--pitch", "5mm"], "knows its own scale"),
])
def test_a_pitch_or_gear_that_is_ambiguous_is_refused(tmp_path, source, options, remedy):
    assert remedy in ssimod("axis", "lift", f"sim:{source}", *options, status=2).stderr
    assert not (tmp_path / "etc").exists()


def values_at(axis, readings):
    log = "time_ms,position\n" + "".join(f"{1000 * row},{at}\n" for row, at in enumerate(readings))
    return [row["value"] for row in records(ssimod("replay", "-", "--axis", axis, "--json",
                                                   input=log))]


def test_an_endless_axis_may_run_from_minus_180_degrees(tmp_path):
    ssimod("axis", "table", f"sim:{ONE_TURN},position=6144", "--period", "-180..180")
    text = (tmp_path / "etc/axes/table.toml").read_text()
    assert "version = 2" in text and "period = [-180, 180]" in text
    assert values_at("table", [0, 2048, 4095, 4096, 6144, 0]) == [0, 90, 179.956, -180, -90, 0]
    assert "from -180.000 to 179.999" in ssimod("preset", "table", "--to", 180, status=2).stderr
    ssimod("preset", "table", "--to", -170)
    assert watched("table")["value"] == -170
    ssimod("axis", "table", "--edit", "--period", 360)
    assert watched("table")["value"] == 190
    for period in "10..370", "-180..-10", "0,5":
        assert "period must" in ssimod("axis", "table", "--edit", "--period", period,
                                       status=2).stderr


@pytest.mark.parametrize("options, turns", [
    ([], [0, 1 / 4, 1 / 2, 3 / 4, 0, 1 / 4]),
    (["--period", "-3.14..3.14"], [0, 1 / 4, -1 / 2, -1 / 4, 0, 1 / 4]),
    (["--gear", "1:2", "--period", "6.283"], [0, 1 / 2, 0, 1 / 2, 0, 1 / 2]),
    (["--period", "0"], [0, 1 / 4, 1 / 2, 3 / 4, 1, 5 / 4]),
])
def test_radians_need_no_scale(options, turns):
    shown, = records(ssimod("axis", "arm", f"sim:{ONE_TURN}", "--unit", "rad", "--json", *options))
    assert shown["absolute"] == (options != ["--period", "0"])
    assert values_at("arm", [0, 2048, 4096, 6144, 0, 2048]) == pytest.approx(
        [2 * math.pi * turn for turn in turns], abs=1.5 * 10 ** -shown["decimals"])


def test_radians_do_not_drift_over_many_turns():
    ssimod("axis", "arm", "sim:frame_bits=25,counts_per_turn=8192", "--unit", "rad")
    assert values_at("arm", [2000 * 8192]) == pytest.approx([4000 * math.pi], abs=2e-5)


@pytest.mark.parametrize("table", [
    b"0,0\n100,0.02\n200,-5.15e-05\n",
    "Maß 3\r\nmm;Fehler\r\n0;0\r\n100;0,0204\r\n200;-5,15E-05\r\n;\r\n".encode("utf-16"),
    b"# at add\n0.000000000000000000e+00 0.000000000000000000e+00\n"
    b"1.000000000000000000e+02 2.000000000000000042e-02\n"
    b"2.000000000000000000e+02 -5.149999999999999893e-05\n",
], ids=["plain", "spreadsheet", "numpy"])
def test_a_correction_comes_from_a_file_and_is_rounded_to_the_axis(table, tmp_path):
    (tmp_path / "table.csv").write_bytes(table)
    ssimod("axis", "slide", LINEAR, "--correction", "table.csv")
    assert values_at("slide", [0, 20_000, 40_000]) == [0, 100.02, 200]


@pytest.mark.parametrize("table, cause", [
    ("0,0,0\n100,0.02,0.01\n", "table.csv:1: a row has two numbers"),
    ("0,0\n100,#N/A\n200,0\n", "table.csv:2: a row has two numbers"),
    ("at,add\nn/a,0\n100,0\n200,0\n", "table.csv:2: a row has two numbers"),
    ("0\t0\n12,5\t\n100\t0,2\n", "table.csv:2: a row has two numbers"),
    ("12,5\n50 0\n100 0,2\n", "table.csv:2: a row has two numbers"),
    ("0;0\n1.000;0,02\n", "thousands"),
    ("0,0\n100,100.02\n", "true position"),
    ("", "2 to 1024 points"),
])
def test_a_doubtful_correction_file_is_refused(table, cause, tmp_path):
    (tmp_path / "table.csv").write_text(table)
    assert cause in ssimod("axis", "slide", LINEAR, "--correction", "table.csv", status=2).stderr


@pytest.mark.parametrize("edits, holds", [
    ([["--unit", "mm"]], True),
    ([["--unit", "mm"], ["--unit", "in"]], False),
    ([["--travel", "-20..170"]], True),
    ([["--travel", "40..190"]], True),
    ([["--travel", "60..210"]], False),
    ([["--travel", "1000..1150"]], False),
])
def test_a_preset_outlasts_edits_only_if_it_means_the_same(edits, holds):
    ssimod("axis", "u", f"sim:{ONE_TURN}", "--scale", "200/8192", "--travel", "0..150")
    ssimod("preset", "u", "--to", 100)
    for edit in edits:
        ssimod("axis", "u", "--edit", *edit)
    axis, = records(ssimod("axis", "u", "--json"))
    assert (axis["preset"], axis["problem"] is None) == (100 if holds else None, holds)


def test_the_timing_of_a_simulated_axis_is_not_passed_unmeasured():
    ssimod("axis", "slide", LINEAR)
    assert "has no wire" in ssimod("doctor", "--timing", "slide", status=2).stderr
