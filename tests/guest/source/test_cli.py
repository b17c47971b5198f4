# SPDX-License-Identifier: MIT
"""list, watch and record on the real driver."""

import json
import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import cli
import daemon
import pytest
from cli import records, running, ssimod
from daemon import eventually
from simulated_encoder import SimulatedEncoder

# Virtual time races ahead while the guest waits for the host's files, as at each program's start.
cli.DEADLINE_S = daemon.PATIENCE = 36_000


@pytest.fixture(scope="module", autouse=True)
def program_in_memory():
    program = shutil.which("ssimod")
    libraries = re.findall(r"=> (/.*) \(", subprocess.check_output(["ldd", program], text=True))
    for path in (program, *libraries):
        Path(path).read_bytes()


@pytest.fixture(params=["spi", "gpio"])
def encoder(request):
    with SimulatedEncoder("table", bus=request.param, frame_bits=13, code="gray",
                          velocity=30000) as made:
        yield made


@contextmanager
def streaming(encoder, path):
    with running("record", encoder.source, "--output", path) as recorder:
        eventually(lambda: encoder.driver.get("buffer/enable") == "1")
        yield recorder


def first_record(watch, condition):
    for _, line in zip(range(300), watch.stdout):
        if condition(record := json.loads(line)):
            return record
    pytest.fail("watch never showed it")


def test_a_missing_module_and_a_missing_encoder_name_the_remedy():
    subprocess.run(["modprobe", "-r", "ssi-encoder-sim"], check=True)
    for words in (["list"], ["watch"], ["record", "iio:table"]):
        assert "sudo modprobe ssi-encoder-spi" in ssimod(*words, status=1).stderr
    subprocess.run(["modprobe", "ssi-encoder-sim"], check=True)
    assert "add one to the device tree" in ssimod("list", status=1).stderr


def test_list(encoder, tmp_path):
    encoder.set(velocity=0, position=1000)
    with SimulatedEncoder("broken", fault="stuck-low"), SimulatedEncoder("unfit") as unfit:
        unfit.driver.set(frame_bits=8)
        with streaming(encoder, tmp_path / "run.csv"):
            broken, table, misfit = records(ssimod("list", "--json"))
        lines = ssimod("list").stdout.splitlines()
        assert "iio:broken, iio:table, iio:unfit" in ssimod("record", status=2).stderr
    assert (table["source"], table["transport"]) == ("iio:table", encoder.get("bus"))
    assert (table["position"], table["code"], table["busy"]) == (1000, "gray", True)
    assert (broken["position"], broken["faults"], broken["busy"]) == (None, ["start_bit"], False)
    assert not misfit["valid"] and "frame_bits" in misfit["problem"]
    assert lines[1].endswith("fault: start_bit")
    assert lines[2].split()[-2:] == ["idle", "1000"]


@pytest.mark.parametrize("mode", [[], ["--stream"]])
def test_watch_shows_the_true_motion_across_rollovers(encoder, mode):
    shown = records(ssimod("watch", "--json", "--duration", 0.7, *mode))
    start_ns, position, velocity, _ = map(int, encoder.get("motion").split())
    assert len(shown) >= 6
    for record in shown:
        truth = position + velocity * (record["time_ns"] - start_ns) // 10**9
        assert (record["position"] - truth + 1) % 8192 <= 2
        assert record["velocity"] == pytest.approx(velocity, rel=0.02)


def test_watch_beside_a_program_that_starts_later(encoder, tmp_path):
    with running("watch", "table", "--json") as watch:
        first_record(watch, lambda record: record["valid"])
        with streaming(encoder, tmp_path / "run.csv") as recorder:
            assert "another program" in ssimod("watch", "--stream", status=1).stderr
            encoder.set(fault="stuck-high")
            bad = first_record(watch, lambda record: record["fault_counts"].get("trailing_bit"))
            encoder.set(fault="none")
            good = first_record(watch, lambda record: record["valid"])
    assert (bad["state"], bad["position"], bad["velocity"]) == ("fault", None, None)
    rows = records(ssimod("replay", tmp_path / "run.csv", "--json"))
    assert good["fault_counts"]["trailing_bit"] == sum(
        row["faults"] == ["trailing_bit"] for row in rows)
    assert re.fullmatch(r"ssimod: recorded .*; 0 lost\n", recorder.messages)


def test_watch_follows_a_change_of_format(encoder):
    encoder.set(velocity=0, position=1000)
    with running("watch", "--json") as watch:
        first_record(watch, lambda record: record["position"] == 1000)
        encoder.driver.set(position_shift=1)
        first_record(watch, lambda record: record["state"] == "unfit")
        encoder.driver.set(code="binary", position_shift=0)
        assert not first_record(watch, lambda record: record["position"] == 0x21C)["velocity"]


@pytest.mark.parametrize("mode", [[], ["--stream"]])
def test_watch_goes_on_when_one_encoder_vanishes(encoder, mode):
    with running("watch", "table", "sim:", "--json", *mode, status=1) as watch:
        first_record(watch, lambda record: record["source"] == "iio:table")
        encoder.set(live=0)
        gone = first_record(watch, lambda record: record["state"] == "vanished")
        assert [json.loads(watch.stdout.readline())["source"] for _ in range(3)] == ["sim:"] * 3
    assert gone["position"] is None
    assert "the device is gone" in watch.messages


def test_record_keeps_its_rows_when_the_encoder_vanishes(encoder, tmp_path):
    path = tmp_path / "run.csv"
    with running("record", "--output", path, status=1) as recorder:
        eventually(lambda: path.exists() and path.read_text().count("\n") > 100)
        encoder.set(live=0)
        recorder.wait(cli.DEADLINE_S)
    rows = records(ssimod("replay", path, "--modulus", 8192, "--json"))
    assert f"recorded {len(rows)} samples" in recorder.messages
    assert "the device is gone" in recorder.messages
    assert rows[-1]["velocity"] == pytest.approx(30000, rel=0.02)
