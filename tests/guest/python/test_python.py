# SPDX-License-Identifier: MIT
"""The Python package, on the real driver."""

import os
import signal
import threading
import time

import numpy as np
import pytest
import ssimod
from cli import ssimod as command
from simulated_encoder import SimulatedEncoder


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)


def test_it_shows_the_commands_millimetres_also_after_a_restart():
    with SimulatedEncoder("enc", position=1000) as encoder:
        command("axis", "slide", "--unit", "mm", "--scale", "200/8192")
        command("preset", "slide", "--to", 250.5)
        encoder.set(live=0)
        encoder.set(position=1000 + 4096, live=1)
        with ssimod.open_axis("slide") as slide:
            assert (slide.read().value, slide.unit) == (350.5, "mm")
            assert command("preset", "slide").stdout == "350.500 mm\n"
            with ssimod.Source("iio:enc") as second:
                assert second.read().position == 5096
                with pytest.raises(ssimod.BusyError):
                    second.configure(sampling_frequency=250)
            slide.preset(-1.25)
            assert command("preset", "slide").stdout == "-1.250 mm\n"
            assert (slide.read_block(20)["value"] == -1.25).all()
            encoder.set(fault="stuck-high")
            time.sleep(0.02)
            assert slide.read_newest().value is None
            encoder.set(fault="none")
        [device] = ssimod.list_devices()
        device.configure(sampling_frequency=250)
        assert (device.label, device.busy(), device.snapshot().position) == ("enc", False, 5096)
        assert device.settings["sampling_frequency"] == 250


@pytest.mark.parametrize("rate", [1000, 5000], ids=["1kHz", "5kHz"])
def test_a_group_gives_every_instant(rate):
    with SimulatedEncoder("a", velocity=5000) as a, SimulatedEncoder("b", position=7) as b:
        for encoder in (a, b):
            encoder.driver.set(sampling_frequency=rate)
            ssimod.make_axis(encoder.label, encoder.source, unit="mm", scale=0.5)
        # The first round fetches the code from the host, while virtual time races ahead.
        for _ in range(2):
            with ssimod.open_axes(["a", "b"]) as group:
                group.read_block(10)
                block = np.concatenate([group.read_block(count) for count in (1, 299, 200)])
    assert block["valid"].all() and not block["lost"].any()
    np.testing.assert_allclose(np.diff(block["time_ns"]), 1e9 / rate, atol=0.495e9 / rate)
    travel = (block["time_ns"] - block["time_ns"][0]) / 1e9 * 2500
    np.testing.assert_allclose(block["value"][:, 0] - block["value"][0, 0], travel, atol=1)
    assert (block["value"][:, 1] == 3.5).all()


def test_a_block_marks_bad_frames_and_gaps_and_a_recording_keeps_them(tmp_path):
    (tmp_path / "in.csv").write_text("time_ns,position,sequence\n10,5,0\n20,,1\n30,7,4\n")
    with ssimod.RecordingReader("in.csv") as log, ssimod.RecordingWriter("out.csv", {}) as copy:
        for sample in log:
            copy.write(sample)
    with ssimod.RecordingReader(tmp_path / "out.csv") as log:
        block = log.read_block(10)
        with pytest.raises(EOFError):
            log.read_block(10)
    assert block[["time_ns", "valid", "gap", "lost"]].tolist() == [
        (10, True, False, 0), (20, False, False, 0), (30, True, True, 2)]
    np.testing.assert_equal(block["value"], [5, np.nan, 7])


def test_a_suspect_frame_is_no_position(tmp_path):
    counts = [1000] * 20 + [66536, 1000]
    (tmp_path / "log.csv").write_text(
        "time_ms,position\n" + "".join(f"{time},{each}\n" for time, each in enumerate(counts)))
    command("axis", "slide", "file:log.csv")
    with ssimod.open_axis("slide") as slide:
        assert slide.read_block(22)["valid"].tolist() == [True] * 20 + [False, True]
    with ssimod.open_axis("slide") as slide:
        corrupt = list(slide)[20]
    assert (corrupt.value, corrupt.position, corrupt.suspect) == (None, None, True)
    assert corrupt.problem and corrupt.sample.position == 66536


def test_decoding_and_errors_by_kind():
    format = {"frame_bits": 14, "position_shift": 2, "parity": "even"}
    assert ssimod.decode(0x2AF1, **format).position == 2748
    bad = ssimod.decode(0x2AF0, **format)
    assert (bad.position, bad.faults) == (None, ["parity"])
    with pytest.raises(ValueError, match="speed"):
        ssimod.Source("sim:speed=1")
    with pytest.raises(ssimod.NotFoundError):
        ssimod.open_axis("absent")
    with ssimod.Source("sim:position=7") as source:
        assert source.read().position == 7
        with pytest.raises(ssimod.InvalidError):
            source.read_into(np.zeros(70))
    with pytest.raises(ssimod.Error, match="closed"):
        source.read()


def test_comparators_and_groups():
    command("axis", "a", "sim:velocity=1000,resolution_nm=1000000")
    command("axis", "b", "sim:position=3,resolution_nm=500000")
    with ssimod.open_axis("a") as axis:
        threshold, cam = ssimod.Threshold(axis.steps(20)), ssimod.Cam(10, 15)
        for reading in axis:
            cam.update(reading)
            if crossing := threshold.update(reading):
                break
    assert (reading.value, crossing.direction, cam.fired, cam.active) == (20, 1, True, False)
    with ssimod.open_axes(["a", "b"]) as group:
        assert group.read().values[1] == 1.5


def test_a_wait_lets_threads_run_and_ends_on_ctrl_c(tmp_path):
    (tmp_path / "slow.csv").write_text("time_ns,position\n0,1\n60000000000,2\n")
    with ssimod.Source("file:slow.csv") as source:
        source.read()
        with pytest.raises(TimeoutError):
            source.read(0.12)
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
            source.read(None)
        signal.signal(signal.SIGINT, previous)
        threading.Timer(0.1, source.cancel).start()
        assert list(source) == []
