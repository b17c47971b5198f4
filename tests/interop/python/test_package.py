# SPDX-License-Identifier: MIT
"""What the Python package does without a driver. tests/guest/python has the rest."""

import ast
import errno
import importlib
import inspect
import os
import pydoc
import re
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from cli import DEADLINE_S, records
from cli import ssimod as command

PACKAGES = Path(__file__).resolve().parents[3] / "build/python"
sys.path.insert(0, str(PACKAGES))
ssimod = importlib.import_module("ssimod")


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)


def write_log(counts, path="log.csv"):
    Path(path).write_text("time_ms,position\n" + "".join(
        f"{ms},{'' if each is None else each}\n" for ms, each in enumerate(counts)))
    return path


@pytest.mark.parametrize("work", [
    "list(ssimod.Source('sim:sampling_frequency=5000'))",
    "[axis.read_block(3) for axis in [ssimod.open_axis('a')] for _ in iter(int, 1)]",
    "list(ssimod.open_axes(['a']))",
    "[ssimod.open_axis('a').close() for _ in iter(int, 1)]",
])
def test_a_program_ends_well_while_a_daemon_thread_reads(work):
    ssimod.make_axis("a", "sim:sampling_frequency=5000")
    program = f"""if True:
        import numpy, ssimod, threading, time
        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.1)  # lets the thread ask for the GIL while Python is ending
        time.slow = Slow()
        threading.Thread(target=lambda: {work}, daemon=True).start()
        time.sleep(0.1)
        """
    result = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True,
                            env=os.environ | {"PYTHONPATH": str(PACKAGES)}, timeout=DEADLINE_S)
    assert (result.returncode, result.stderr) == (0, "")


def test_the_good_rows_come_before_a_bad_one():
    with ssimod.RecordingReader(write_log([*range(1000), "oops", 5])) as log:
        assert log.read_block(5000)["position"].tolist() == list(range(1000))
        with pytest.raises(ssimod.InvalidError, match="1002.*oops"):
            log.read_block(5000)


def test_a_recorded_axis_is_in_its_unit_and_the_reader_in_counts():
    ssimod.make_axis("slide", "sim:position=4096", unit="mm", scale="200/8192")
    command("preset", "slide", "--to", 250.5)
    command("record", "slide", "--output", "run.csv", "--samples", 20)
    ssimod.remove_axis("slide")
    assert ssimod.list_axes() == []
    with ssimod.RecordedAxis("run.csv") as log:
        assert (log.name, log.unit, log.read().value) == ("slide", "mm", 250.5)
        block = log.read_block(100)
    assert block["value"].tolist() == [250.5] * 19 and block["velocity"][-1] == 0
    assert ssimod.RecordingReader("run.csv").read_block(100)["value"].tolist() == [4096] * 20
    with pytest.raises(ssimod.InvalidError, match="RecordingReader"):
        ssimod.RecordedAxis(write_log([1]))


def test_problems_velocities_and_past_positions():
    ssimod.make_axis("a", write_log([*range(0, 10_000, 100), None, 10_100]), unit="mm", scale=0.001)
    with ssimod.open_axis("a") as axis:
        block = axis.read_block(100)
        bad, good = axis.read(), axis.read()
        midway = int(block["time_ns"][50]) + 500_000
        assert (axis.position_at(midway), axis.value_at(midway)) == (5050, 5.05)
        assert axis.position_at(0) is axis.value_at(midway + 10**10) is None
    assert np.isnan(block["velocity"][0]) and block["velocity"][-1] == pytest.approx(100, rel=1e-3)
    assert bad.problem_code is ssimod.Problem.BAD_FRAME and "cable" in bad.problem
    assert (good.problem_code, good.problem, good.turns_assumed) == (0, None, False)
    assert ssimod.open_axis("a").read_block(102)["problem_code"][99:].tolist() == [0, 2, 0]


def test_an_axis_that_requires_a_preset_says_so_until_it_has_one():
    ssimod.make_axis("a", "sim:position=7", require_preset=True)
    with ssimod.open_axis("a") as axis:
        before = axis.read_block(5)["problem_code"][-1], axis.read_newest()
        axis.preset(12)
        after = axis.read_newest()
    assert (before[0], before[1].problem_code) == (ssimod.Problem.NO_PRESET,) * 2
    assert (before[1].value, after.value, after.referenced) == (None, 12, True)


def test_the_newest_reading_waits_for_an_axis_that_is_starting():
    ssimod.make_axis("b", "sim:position=7,sampling_frequency=5", unit="mm", scale=1)
    Path("axes/a.toml").write_text(Path("axes/b.toml").read_text()
                                   + '[compare]\naxis = "b"\ntolerance = 1\n')
    assert ssimod.open_axis("a").read().problem_code == ssimod.Problem.STARTING
    assert ssimod.open_axis("a").read_newest(DEADLINE_S).value == 7


def test_turns_are_marked_as_assumed_after_a_long_gap():
    rows = [*((ms, 5) for ms in range(20)), *((60_000 + ms, 9) for ms in range(20))]
    Path("run.csv").write_text("time_ms,position\n" + "".join(f"{t},{n}\n" for t, n in rows))
    ssimod.make_axis("a", "sim:frame_bits=13,position_bits=13", unit="mm", scale=1)
    command("preset", "a", "--to", 0)
    command("record", "a", "--output", "head.csv", "--samples", 1)
    lines = Path("head.csv").read_text().splitlines(keepends=True)
    Path("run.csv").write_text("".join(line for line in lines if line[0] == "#")
                               + Path("run.csv").read_text())
    readings = list(ssimod.RecordedAxis("run.csv"))
    assert [(r.value, r.turns_assumed) for r in (readings[19], readings[-1])] == [
        (5, False), (9, True)]


def test_feedback_is_at_the_instant_asked_for():
    ssimod.make_axis("a", "sim:velocity=100000,resolution_nm=1000")
    with ssimod.open_axis("a", latency=0, feedback_timeout=60) as axis:
        axis.read_block(100)
        # An instant that has been sampled, however long this thread is held up.
        known = axis.read_newest()
        time.sleep(0.002)
        feedback = axis.feedback(known.time_ns + 500_000)
        assert feedback.value == pytest.approx(known.value + 0.05, abs=0.0011)
        assert feedback.measured.time_ns > known.time_ns
        axis.cancel()
        assert (axis.feedback().value, axis.feedback().problem_code) == (
            None, ssimod.Problem.NO_SOURCE)


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_a_groups_block_has_every_instant_and_a_column_for_each_axis(axes):
    names = [f"a{number}" for number in range(axes)]
    for number, name in enumerate(names):
        ssimod.make_axis(name, write_log([number] * 50 + [None] + [number] * 49, f"{name}.csv"),
                         unit="mm", scale=0.5)
    with ssimod.open_axes(names) as group:
        assert (group.names, group.units) == (names, ["mm"] * axes)
        with pytest.raises(ssimod.InvalidError):
            group.read_into(np.empty(5, ssimod.block_dtype()))
        block = group.read_block(200)
    good = block[block["valid"].all(axis=1)]
    assert (good["value"] == np.arange(axes) / 2).all()
    assert (good["position"] == np.arange(axes) * 5).all()
    assert not block["lost"].any() and not block["gap"].any()
    if axes == 1:
        assert np.diff(block["time_ns"]).tolist() == [10**6] * 99
        assert block["problem_code"][49:52, 0].tolist() == [0, 2, 0] and block["status"][50, 0]


def test_making_an_axis_is_as_the_command_does_it():
    path = ssimod.make_axis(
        "slide", "sim:position=4096", unit="mm", scale=Fraction(200, 8192), decimals=3,
        reversed=True, modulus=0, travel=(-3 * 0.1, 1250.5), max_speed=1e3, noise=2,
        correction=[(0, 0), (200, 0.004)], max_acceleration=0, update_time=0.002,
        sensor_delay=25e-5, smoothing=2)
    [shown] = records(command("axis", "slide", "--json"))
    assert shown["keys"] == {
        "unit": "mm", "scale": "25/1024", "decimals": "3", "reversed": "true", "modulus": "0",
        "travel": "-0.3,1250.5", "max_speed": "1000", "noise": "2", "correction": "0:0,200:0.004",
        "max_acceleration": "0", "update_time": "0.002s", "sensor_delay": "0.00025s",
        "smoothing": "2s"}
    before = Path(path).read_text()
    with pytest.raises(ssimod.InvalidError, match="replace=True"):
        ssimod.make_axis("slide", "sim:")
    with pytest.raises(ssimod.InvalidError, match="period.*travel|travel.*period"):
        ssimod.make_axis("slide", "sim:", replace=True, period=360, travel=(0, 1))
    assert Path(path).read_text() == before
    joint = ssimod.make_axis("joint", "sim:counts_per_turn=8192",
                             eccentricity=[(0, 0.25), (180, -0.25)])
    assert "[180, -0.25]" in Path(joint).read_text()


@pytest.mark.parametrize("frame, message", [
    (1 << 30, "has 31 bits, and frame_bits is 13"), (1 << 13, "has 14 bits"),
    (-1, "not a frame"), (1 << 64, "not a frame")])
def test_a_frame_that_does_not_fit_is_refused(frame, message):
    with pytest.raises(ssimod.InvalidError, match=message):
        ssimod.decode(frame, frame_bits=13)
    assert ssimod.decode((1 << 13) - 1, frame_bits=13).position == 8191


def test_an_os_error_has_its_errno_and_its_own_text():
    with pytest.raises(FileNotFoundError, match="^there is no axis") as absent:
        ssimod.open_axis("absent")
    with pytest.raises(OSError) as not_a_directory:
        ssimod.RecordingReader(write_log([1]) + "/below")
    assert (absent.value.errno, not_a_directory.value.errno) == (errno.ENOENT, errno.ENOTDIR)


def test_repr_and_version():
    assert command("--version").stdout == f"ssimod {ssimod.__version__}\n"
    ssimod.make_axis("a", "sim:position=3,resolution_nm=500000")
    with ssimod.open_axis("a") as axis:
        assert repr(axis) == "<ssimod.Axis 'a' in mm>"
        assert re.fullmatch(r"Reading\(time_ns=\d+, value=1.5, .*NONE.*\)", repr(axis.read()))
        for each in (axis.feedback(), ssimod.open_axes(["a"]), ssimod.open_axes(["a"]).read(),
                     ssimod.Source("sim:"), ssimod.RecordingWriter("out.csv", {}), ssimod.Cam(0, 1),
                     ssimod.RecordingReader(write_log([1])), ssimod.Threshold(0), ssimod.decode(1)):
            assert type(each).__name__ in repr(each) and " at 0x" not in repr(each)
    assert repr(axis) == "<ssimod.Axis closed>"


def public_names():
    for name in ssimod.__all__:
        item = getattr(ssimod, name)
        yield name, item
        if isinstance(item, type) and not issubclass(item, (Exception, int)):
            yield from ((f"{name}.{part}", getattr(item, part)) for part in dir(item)
                        if part[0] != "_")


def test_help_explains_every_name():
    def prose(item):
        # pybind11 begins with a signature.
        return re.sub(r"^\w+\(.*\) -> .*", "", item.__doc__ or "").strip()

    names = dict(public_names())
    assert "Axis.position_at" in names
    assert [name for name, item in names.items() if len(prose(item).split()) < 3] == []
    page = pydoc.render_doc(ssimod, renderer=pydoc.plaintext)
    assert [name for name, item in names.items() if prose(item).splitlines()[0] not in page] == []
    assert "ssimod::" not in page
    for problem in ssimod.Problem:
        assert f"{problem.name}: " in page
    for field in ssimod.block_dtype().names + ssimod.block_dtype(2).names:
        assert field in ssimod.block_dtype.__doc__
    for key in inspect.signature(ssimod.make_axis).parameters.keys() - {"name", "source"}:
        assert key in ssimod.make_axis.__doc__


def test_the_stubs_have_every_name():
    def names_in(node):
        for child in node.body:
            targets = [*getattr(child, "targets", []), getattr(child, "target", None)]
            yield from (getattr(child, "name", None), *(getattr(t, "id", None) for t in targets))

    stubs = ast.parse((PACKAGES / "ssimod/_native.pyi").read_text())
    assert {name for name in dir(ssimod._native) if name[0] != "_"} <= set(names_in(stubs))
    for node in stubs.body:
        if isinstance(node, ast.ClassDef):
            real = vars(getattr(ssimod._native, node.name))
            assert {name for name in real if name[0] != "_"} <= set(names_in(node)), node.name
