# SPDX-License-Identifier: MIT
"""ssimod calibrate, on a modelled sensor."""

import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import pytest
from cli import records, running, ssimod

TURN = 16384
SENSOR = f"sim:frame_bits=14,counts_per_turn={TURN}"
AXIS_FILE = Path("etc/axes/joint.toml")


@pytest.fixture(autouse=True)
def joint(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path / "etc"))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)
    ssimod("axis", "joint", SENSOR, "--decimals", 4)


def sine(degrees):
    return np.sin(np.radians(degrees))


def sensed(degrees, noise=1):
    """The counts of a sensor with 0.3 degrees RMS of error, going on past each turn."""
    error = 0.36 * sine(degrees + 40) + 0.2 * sine(2 * degrees + 200) + 0.1 * sine(4 * degrees)
    jitter = np.random.default_rng(len(degrees)).normal(0, noise, len(degrees))
    return np.rint((degrees + error) / 360 * TURN + jitter).astype(int)


def log(name, seconds, counts, turn=TURN):
    np.savetxt(name, np.c_[np.rint(seconds * 1e9), counts % turn], "%d", ",",
               header="time_ns,position", comments="")
    return name


def spin(speed, turns=20.5, ripple=0.0, rate=1000):
    """The times and the true angles."""
    seconds = np.arange(int(turns / speed * rate)) / rate
    degrees = 360 * speed * seconds + 17
    return seconds, degrees + 3 * sine(degrees / 31) + ripple * sine(degrees)


def run(name, *motion, **options):
    seconds, degrees = spin(*motion, **options)
    return log(name, seconds, sensed(degrees))


def calibrated(*words, status=0):
    return records(ssimod("calibrate", "joint", *words, "--json", status=status))[0]


def error_of_axis():
    """In degrees RMS, as `replay` shows a turn without noise."""
    degrees = np.linspace(10, 350, 1000)
    log("check.csv", np.arange(1000) / 1000, sensed(degrees, noise=0))
    rows = records(ssimod("replay", "check.csv", "--axis", "joint", "--json"))
    return np.std([row["value"] for row in rows] - degrees)


def test_two_speeds_take_out_the_error_and_only_apply_changes_the_axis():
    files = run("slow.csv", 2), run("fast.csv", 4.4)
    text, before = AXIS_FILE.read_text(), error_of_axis()
    assert before > 0.29

    report = ssimod("calibrate", "joint", *files, "--output", "error.svg")
    assert AXIS_FILE.read_text() == text
    assert "--apply" in report.stderr and "gear" in report.stderr
    assert "20 turns at 4.4 turns/s" in report.stdout
    assert report.stdout.count("#") > 72 and report.stdout.count(".") > 60
    heights = {path.get("id"): [float(point.split()[1].split("M")[0])
                                for point in path.get("d").split("L")[1:]]
               for path in ElementTree.parse("error.svg").iter() if path.get("id")}
    assert np.ptp(heights["before"]) > 20 * np.ptp(heights["after"]) > 0

    found = calibrated(*files, "--apply")
    assert found["applied"] and found["before_deg"] == pytest.approx(0.3, abs=0.005)
    assert found["after_deg"] < 0.02 and error_of_axis() < 0.008
    assert AXIS_FILE.read_text().startswith("version = 2\n")
    # The old table plays no part in a new one.
    assert calibrated(*files)["eccentricity"] == found["eccentricity"]


def test_apply_and_edit_keep_what_was_written_by_hand():
    by_hand = f'version = 2\n# Elbow, 3°\nsource = "{SENSOR}"  # on the shaft\ndecimals = 4 # µ\n'
    AXIS_FILE.write_text(by_hand, encoding="utf-16", newline="\r\n")
    calibrated(run("slow.csv", 2), run("fast.csv", 4.4), "--apply")
    assert AXIS_FILE.read_text().startswith(by_hand + "eccentricity = [")
    ssimod("axis", "joint", "--edit", "--decimals", 5)
    assert AXIS_FILE.read_text().startswith(by_hand.replace("4 #", "5 #") + "eccentricity = [")


def test_numpy_agrees_with_the_fit():
    """One least-squares fit of every row: a cubic spline of time, and harmonics of the reading."""
    def waves(degrees):
        phases = np.outer(np.radians(degrees), np.arange(1, 9))
        return np.c_[np.cos(phases), np.sin(phases)]

    fits = []
    for name, speed in ("slow.csv", 2), ("fast.csv", 4.4):
        seconds, degrees = spin(speed)
        log(name, seconds, sensed(degrees))
        reading, x = sensed(degrees) * 360 / TURN, seconds / seconds[-1]
        spline = np.c_[np.vander(x, 4), np.maximum(x[:, None] - np.arange(1, 10) / 10, 0) ** 3]
        fits.append(np.linalg.lstsq(np.c_[waves(reading), spline], reading, rcond=None)[0][:16])
    table = calibrated("slow.csv", "fast.csv")["eccentricity"]
    at, add = np.array([point.split(":") for point in table.split(",")], float).T
    # To a tenth of a count. The noise differs, since the command holds a third of the rows out.
    assert np.sqrt(np.mean((add + waves(at) @ np.mean(fits, axis=0)) ** 2)) < 0.0022


def test_a_preset_holds_and_a_recording_carries_the_table():
    ssimod("preset", "joint", "--to", 123.4567)
    calibrated(run("slow.csv", 2), run("fast.csv", 4.4), "--apply")
    ssimod("record", "joint", "--samples", 5, "--output", "rest.csv")
    assert "eccentricity" in Path("rest.csv").read_text()
    assert records(ssimod("replay", "rest.csv", "--json"))[-1]["value"] == 123.4567


@pytest.mark.parametrize("motions, verdict, remedy", [
    ([(2,)], "one_speed", "1.5 times as fast"),
    ([(2,), (2.2,)], "one_speed", "--reference"),
    ([(2,), (4, 5)], "too_few_turns", "turn it 20 times"),
    ([(2, 20.5, 0.57), (4, 20.5, 0.28)], "ripple", "--reference"),
])
def test_runs_that_cannot_tell_change_nothing(motions, verdict, remedy):
    text = AXIS_FILE.read_text()
    files = [run(f"{number}.csv", *motion) for number, motion in enumerate(motions)]
    result = ssimod("calibrate", "joint", *files, "--apply", "--json", status=3)
    assert (records(result)[0]["verdict"], records(result)[0]["eccentricity"]) == (verdict, None)
    assert remedy in result.stderr
    assert AXIS_FILE.read_text() == text


def test_a_reference_tells_a_gears_ripple_from_the_error():
    """It is reversed, geared 3:1 and read at other instants, and the shaft is turned by hand."""
    def by_hand(seconds):
        degrees = 360 * seconds + 40 * sine(290 * seconds)
        return degrees + 0.6 * sine(degrees)

    ssimod("axis", "optical", "sim:frame_bits=20,counts_per_turn=1048576", "--require-preset")
    own, other = np.arange(13_000) / 1000, np.arange(9100) / 700 + 0.0003
    log("joint.csv", own, sensed(by_hand(own)))
    counts = np.rint(by_hand(other) / -1080 * 2**20).astype(int)
    log("optical.csv", other, counts, 2**20)
    calibrated("joint.csv", "optical.csv", "--reference", "optical", "--apply")
    assert error_of_axis() < 0.008

    log("later.csv", other + 60, counts, 2**20)
    assert "record both at once" in ssimod("calibrate", "joint", "joint.csv", "later.csv",
                                           "--reference", "optical", status=3).stderr


def test_a_reference_that_counts_turns_goes_on_after_a_gap():
    ssimod("axis", "wheel", "sim:frame_bits=20,counts_per_turn=1048576", "--pitch", "200mm")
    seconds, degrees = spin(2, 28)
    log("joint.csv", seconds, sensed(degrees))
    read = (seconds < 1.5) | (seconds > 4.2)
    log("wheel.csv", seconds[read], np.rint(degrees[read] / 360 * 2**20).astype(int), 2**20)
    calibrated("joint.csv", "wheel.csv", "--reference", "wheel", "--apply")
    assert error_of_axis() < 0.008


def test_a_table_that_the_axis_could_not_use_is_not_applied():
    ssimod("record", "joint", "--samples", 1, "--output", "header.csv")
    header = Path("header.csv").read_text().splitlines(keepends=True)[0]
    files = run("slow.csv", 2), run("fast.csv", 4.4)
    for file in map(Path, files):
        file.write_text(header + file.read_text())
    ssimod("axis", "joint", "sim:frame_bits=14", "--unit", "deg", "--scale", "45/2048", "--force")
    assert "counts_per_turn" in ssimod("calibrate", "joint", *files, "--apply", status=2).stderr
    assert "eccentricity" not in AXIS_FILE.read_text()


def test_a_correction_that_may_hold_the_same_error_is_named():
    ssimod("axis", "joint", "--edit", "--correction", "50:-0.3,230:0.3")
    assert "same error" in ssimod("calibrate", "joint", run("slow.csv", 2),
                                  run("fast.csv", 4.4)).stderr


def test_what_would_spoil_a_live_run_is_refused_before_it():
    assert "check the path" in ssimod("calibrate", "joint", "--output", "no/e.svg", status=1).stderr
    for name in "joint", "twin":
        ssimod("axis", name, "file:" + run("motor.csv", 10), "--modulus", TURN, "--force")
    assert "another sensor" in ssimod("calibrate", "joint", "--reference", "twin", status=2).stderr


def test_live_it_says_what_to_do_and_waits_for_the_second_speed():
    seconds = np.arange(9000) / 4000
    speed = np.interp(seconds, [0, 0.1, 0.2, 1.4, 1.5], [0, 0, 12, 12, 25])
    log("motor.csv", seconds, sensed(np.cumsum(speed) * 360 / 4000))
    ssimod("axis", "joint", "file:motor.csv", "--modulus", TURN, "--force")
    result = ssimod("calibrate", "joint", "--turns", 10, "--json")
    for words in "steady speed", "run 1 of 2: 10 of 10", "about 24 turns/s", "run 2 of 2: 10 of 10":
        assert words in result.stderr
    found = records(result)[0]
    assert [round(each["turns_per_second"]) for each in found["runs"]] == [12, 25]
    assert found["after_deg"] < 0.02


def test_live_beside_a_reference():
    seconds, degrees = spin(10, 12, rate=4000)
    log("joint.csv", seconds, sensed(degrees))
    # Two recordings do not start to play at one instant, so the speed must be steady.
    log("optical.csv", np.arange(20_000) / 4000, np.arange(20_000) * 2500, 10**6)
    ssimod("axis", "joint", "file:joint.csv", "--modulus", TURN, "--force")
    ssimod("axis", "optical", "file:optical.csv", "--modulus", 10**6)
    assert calibrated("--reference", "optical", "--turns", 8)["after_deg"] < 0.02


def test_ctrl_c_at_rest_changes_nothing():
    with running("calibrate", "joint", "--apply", status=3) as process:
        assert "Ctrl-C" in process.stderr.readline()
    assert "eccentricity" not in AXIS_FILE.read_text()


@pytest.mark.parametrize("words, cause", [
    (["slide"], "is linear"),
    (["joint", "slide.csv"], "a recording of the axis 'slide'"),
    (["joint", "both.csv"], "to its own file"),
    (["joint", "--reference", "joint"], "its own reference"),
    (["joint", "slide.csv", "--reference", "slide"], "two recordings"),
    (["joint", "slide.csv", "--turns", 20], "leave out --turns"),
    (["joint", "--turns", 3], "--turns"),
    (["joint", "--time-unit", "ms"], "for recordings"),
    (["joint", "--output", "error.png"], ".svg"),
])
def test_a_mistake_is_explained(words, cause):
    ssimod("axis", "slide", "sim:resolution_nm=5000")
    ssimod("record", "slide", "--samples", 2, "--output", "slide.csv")
    ssimod("record", "slide", "joint", "--samples", 2, "--output", "both.csv")
    assert cause in ssimod("calibrate", *words, status=2).stderr
