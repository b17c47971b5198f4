# SPDX-License-Identifier: MIT
"""Several programs on one axis that counts turns, on the real driver."""

import json
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest
from cli import records, running, ssimod
from simulated_encoder import SimulatedEncoder

TURN = 8192


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    """200 mm a turn of a single-turn encoder, at 0 mm."""
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path))
    with SimulatedEncoder("enc", frame_bits=13, position=0) as encoder:
        ssimod("axis", "slide", "enc", "--unit", "mm", "--scale", "200/8192", "--max-speed", 5000)
        ssimod("preset", "slide", "--to", 0)
        yield encoder


@contextmanager
def reading():
    """A program that prints the axis's value ten times a second."""
    with subprocess.Popen(["example-read-axis", "slide", "600"], stdout=subprocess.PIPE,
                          text=True) as program:
        try:
            yield program
        finally:
            program.kill()


def next_value(program):
    line = program.stdout.readline()
    assert line.endswith(" mm\n"), line
    return float(line.split()[0])


def spin(encoder, turns_a_second):
    """Gives the true millimetres as a function of the time."""
    before = time.monotonic()
    encoder.set(velocity=turns_a_second * TURN)
    start = (before + time.monotonic()) / 2
    return lambda when: (when - start) * turns_a_second * 200


def test_programs_that_join_a_moving_axis_get_its_turn(wheel):
    with reading() as first:
        assert next_value(first) == 0
        truth = spin(wheel, 5)
        time.sleep(1.3)
        for _ in range(3):
            with reading() as second:
                value = next_value(second)
                assert value == pytest.approx(truth(time.monotonic()), abs=50)
            seen = records(ssimod("watch", "slide", "--duration", 0.4, "--json"))[-1]
            assert seen["value"] == pytest.approx(truth(seen["time_ns"] / 1e9), abs=50)
        assert "is moving" in ssimod("preset", "slide", status=3).stderr


@pytest.mark.parametrize("beside_another", [False, True])
def test_a_program_that_was_stopped_has_the_turns_only_from_another(wheel, beside_another):
    with reading() as other, reading() as stopped:
        assert next_value(other) == next_value(stopped) == 0
        if not beside_another:
            other.kill()
        stopped.send_signal(signal.SIGSTOP)
        spin(wheel, 2)
        time.sleep(1)
        wheel.set(velocity=0, position=2 * TURN)
        time.sleep(3)
        stopped.send_signal(signal.SIGCONT)
        lines = (stopped.stdout.readline().strip() for _ in range(20))
        assert next(line for line in lines if line != "0.000 mm") == (
            "400.000 mm" if beside_another else
            "no position: turns may have been missed; preset the axis again")


def test_watch_doubts_the_stored_turns_if_it_has_counted_others(wheel):
    with running("watch", "slide", "--json") as watch:
        def first_seen(since):
            rows = (json.loads(watch.stdout.readline()) for _ in range(100))
            row = next(row for row in rows if row["valid"] and row["time_ns"] > since * 1e9)
            return row["value"], row["turns_assumed"]

        def seen_after(*words):
            ssimod(*words)
            return first_seen(time.monotonic() + 1.5)

        assert first_seen(0) == (0, False)
        assert seen_after("config", "enc", "sampling_frequency=500") == (0, False)
        spin(wheel, 2)
        time.sleep(1.5)
        wheel.set(velocity=0, position=3 * TURN)
        assert first_seen(time.monotonic() + 0.2) == (600, False)
        assert seen_after("config", "enc", "sampling_frequency=1000") == (0, True)
        assert seen_after("preset", "slide", "--to", 600) == (600, False)
