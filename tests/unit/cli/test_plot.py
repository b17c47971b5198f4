# SPDX-License-Identifier: MIT
"""ssimod plot. The picture is read back as a person would read it: by the labels on its axes."""

import os
import re
import resource
from xml.etree import ElementTree

import pytest
from cli import ssimod

MS = 1_000_000
PARITY, LATCH = 1 << 2, 1 << 18


class Picture:
    def __init__(self, svg):
        self.root = ElementTree.fromstring(svg)

    def __getitem__(self, name):
        return self.root.find(f".//*[@id='{name}']")

    def value(self, axis, pixel):
        first, *_, last = self[f"{axis}-axis"].findall("{*}text")
        start, end = (float(tick.get("x" if axis == "time" else "y")) for tick in (first, last))
        low, high = float(first.text), float(last.text)
        return low + (high - low) * (float(pixel) - start) / (end - start)

    def lines(self, name):
        """Each unbroken line, as (seconds, value) pairs."""
        return [[(self.value("time", x), self.value(name, y))
                 for x, y in map(str.split, line.split("L"))]
                for line in self[name].get("d").split("M")[1:]]

    def marks(self, lane):
        """The time at the middle of each."""
        return [self.value("time", float(mark.get("x")) + float(mark.get("width")) / 2)
                for mark in self[lane]]


def csv(rows, header="time_ns,position"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def plot(text, *words, **options):
    return Picture(ssimod("plot", "-", *words, input=text, **options).stdout)


def near(*values, within):
    return pytest.approx(values, abs=within)


def test_draws_unwrapped_scaled_position_and_velocity():
    rows = [(7 * MS + step * MS, step * 10 % 4000) for step in range(1001)]
    picture = plot(csv(rows), "--modulus", 4000, "--scale", "1/2")
    [line] = picture.lines("position")
    assert (line[0][0], line[-1][0]) == near(0, 1, within=0.001)
    assert all(abs(position - 5000 * time) < 5 for time, position in line)
    assert all(abs(velocity - 5000) < 0.1 for _, velocity in picture.lines("velocity")[0])


def test_marks_faults_losses_and_latches_and_breaks_the_line():
    rows = [(step * MS, step * 100, 0, "", step) for step in range(101) if not 50 < step < 60]
    rows[20] = (20 * MS, 999999, PARITY, "", 20)
    rows[40] = (40 * MS, 4000, LATCH, 35 * MS + MS // 2, 40)
    picture = plot(csv(rows, "time_ns,position,status,latch_time_ns,sequence"))
    assert picture["totals"].text == (
        "samples: 92 · bad frames: 1 (parity 1) · lost samples: 9 · latches: 1")
    times = [time for lane in ("faults", "latches", "lost") for time in picture.marks(lane)]
    assert tuple(times) == near(0.02, 0.0355, 0.055, within=1e-4)
    assert tuple(line[-1][1] for line in picture.lines("position")) == near(
        1900, 5000, 10000, within=10)
    [dot] = picture["latched-positions"]
    assert picture.value("position", dot.get("cy")) == pytest.approx(3550, abs=10)


def test_marks_what_follows_a_gap_that_may_hide_a_turn():
    rows = [(step * MS, 5) for step in [*range(10), *range(900, 1001)]]
    assert "turns uncertain: 101" in plot(csv(rows), "--modulus", 4096)["totals"].text


def test_a_long_recording_keeps_each_spike_and_fault_in_fixed_memory():
    rows = [(step * MS, 0) for step in range(400_001)]
    rows[100_000] = (100_000 * MS, 800)
    rows[200_001] = (200_001 * MS, -300)
    rows[300_000] = (300_000 * MS, "")
    limit = 8 << 20
    picture = plot(csv(rows),
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (limit, limit)))
    points = sorted(sum(picture.lines("position"), []), key=lambda point: point[1])
    assert len(points) < 10_000
    assert points[0] + points[-1] == near(200, -300, 100, 800, within=1)
    assert picture.marks("faults") == [pytest.approx(300, abs=0.1)]


def test_draws_a_part():
    [line] = plot(csv((step * MS, step) for step in range(1000)), "--from", 0.25, "--to",
                  0.5).lines("position")
    assert (line[0][1], line[-1][1]) == near(250, 500, within=0.2)


def test_shows_single_counts_far_from_zero():
    picture = plot(csv((step * MS, 2**62 + step) for step in range(11)))
    assert f"position from {2**62} (counts)" in picture.root.itertext()
    assert picture.lines("position")[0][-1][1] == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize("rows, lines", [
    ([(5, 5)], 1),
    ([(5, 1), (5, 2)], 1),
    ([(0, ""), (1, "")], 0),
    ([(-4 * 10**18, 1 - 2**63), (4 * 10**18, 2**63 - 1)], 1),
])
def test_extreme_recordings_give_a_sound_picture(rows, lines):
    svg = ssimod("plot", "-", input=csv(rows)).stdout
    assert not re.search("nan|inf", svg)
    assert len(Picture(svg).lines("position")) == lines


def test_text_stays_text(tmp_path):
    name = tmp_path / os.fsdecode(b"<b>&\"\x01\xff\xef\xbf\xbf.csv")
    name.write_text(csv([(0, 0)]))
    texts = list(Picture(ssimod("plot", name, "--unit", "</text>µm{}").stdout).root.itertext())
    assert '<b>&"\\x01\\xff\\xef\\xbf\\xbf.csv' in texts
    assert "velocity (</text>µm{}/s)" in texts


def test_replaces_a_file_only_when_told_and_never_for_bad_input(tmp_path):
    recording, picture = tmp_path / "run.csv", tmp_path / "run.svg"
    recording.write_text(csv([(0, 0)]))
    picture.write_text("old")
    assert "--force" in ssimod("plot", recording, "--output", picture, status=2).stderr
    ssimod("plot", recording, "--output", recording, "--force", status=2)
    ssimod("plot", "-", "--output", picture, "--force", input=csv([(0, "x")]), status=2)
    assert picture.read_text() == "old"
    ssimod("plot", recording, "--output", picture, "--force", "--title", "New")
    assert Picture(picture.read_text()).root.find("{*}title").text == "New"


@pytest.mark.parametrize("before", [[], ["old"]])
def test_a_failed_write_leaves_no_half_picture(tmp_path, before):
    picture = tmp_path / "run.svg"
    for text in before:
        picture.write_text(text)
    ssimod("plot", "-", "--output", picture, "--force", input=csv([(0, 0)]), status=1,
           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert [path.read_text() for path in tmp_path.iterdir()] == before


@pytest.mark.parametrize("rows, words, cause", [
    ([], "", "no rows"),
    ([(0, 0), (1, "x")], "", "standard input:3"),
    ([(0, 4096)], "--modulus 4096", "beyond --modulus"),
    ([(0, 0)], "--from 1", "no row is between"),
    ([(0, 0)], "--from 2 --to 1", "later than --from"),
])
def test_bad_input(rows, words, cause):
    result = ssimod("plot", "-", *words.split(), input=csv(rows), status=2)
    assert cause in result.stderr and not result.stdout


@pytest.mark.parametrize("words", [["--modulus", 16384], ["--axis", "joint"]])
@pytest.mark.parametrize("spikes", [0, 1])
def test_only_a_jump_is_called_one(words, spikes, tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path))
    ssimod("axis", "joint", "sim:frame_bits=14,counts_per_turn=16384")
    counts = [100] * 20 + [""] * 10 + [100] * 20 + [4196] * spikes + [100] * 20
    said = ssimod("plot", "-", *words,
                  input=csv((step * MS, count) for step, count in enumerate(counts))).stderr
    assert said.count("follows bad frames") == 1 and said.count("acceleration") == spikes
