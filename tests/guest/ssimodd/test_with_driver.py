# SPDX-License-Identifier: MIT
"""ssimodd with the real driver, and with the interfaces that the examples name."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from daemon import Daemon, example_configs
from dp_master import Master
from simulated_encoder import BareEncoder, SimulatedEncoder
from vcan import VirtualCan

ERR_SSI = 0x02
REG_OFFSET = 50
GRAY_13_BITS = bytes([0x00, 0x00, 0x01, 0x80 | 13])
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []}


@pytest.fixture
def directory():
    """One that the unprivileged user can reach and write."""
    with tempfile.TemporaryDirectory() as path:
        os.chown(path, NOBODY["user"], NOBODY["group"])
        yield Path(path)


@pytest.fixture
def master(directory):
    with Master(directory / "port") as master:
        shutil.chown(master.port, NOBODY["user"])
        yield master


def serve_axis(master, source="iio:axis", **options):
    return Daemon("xn-1ssi-profibus.toml", "--serial", master.port, "--source", source,
                  state_dir=master.port.parent, **options)


def axis(position):
    return SimulatedEncoder("axis", frame_bits=13, code="gray", position=position)


def test_the_six_examples_are_there():
    assert {path.stem for path in example_configs()} >= {
        "amci-7264", "point-io", "positionservo",
        "xn-1ssi-canopen", "xn-1ssi-devicenet", "xn-1ssi-profibus"}


@pytest.mark.parametrize("example", example_configs(), ids=lambda path: path.stem)
def test_an_example_runs_as_it_is_without_privilege(example, master, directory):
    # The guest has no UART.
    port = ["--serial", master.port] if "profibus" in example.name else []
    with VirtualCan("can0"), Daemon(example, *port, state_dir=directory, **NOBODY) as daemon:
        daemon.wait_for("sampling")
    assert "error" not in daemon.log
    assert daemon.lines[-1] == "stopped"


def test_an_encoder_may_come_late_vanish_and_return(master):
    with serve_axis(master) as daemon:
        daemon.wait_for("lost")
        master.start_up(GRAY_13_BITS)
        assert master.exchange().status == ERR_SSI

        for position in 1000, 2000:
            with axis(position) as encoder:
                assert master.await_input(lambda seen: seen.status == 0).value == position
                assert master.diagnosis()[6:] == b""
                # The encoder came with another clock; the master's is applied each time.
                assert encoder.driver.number("clock_frequency") == 500_000
                daemon.wait_for("sampling again")
            assert master.await_input(lambda seen: seen.status == ERR_SSI).value == position
            assert master.diagnosis()[6:] == bytes([4, 1, 0, ERR_SSI])
            daemon.wait_for("lost")


def test_a_leftover_format_that_does_not_fit_is_replaced(master):
    with axis(1000) as encoder:
        encoder.driver.set(position_bits=25)
        with serve_axis(master):
            master.start_up(GRAY_13_BITS)
            assert master.await_input(lambda seen: seen.status == 0).value == 1000


def test_an_encoder_with_no_format_gets_the_masters(master):
    with BareEncoder(frame_bits=13, code="gray", position=1000), serve_axis(master, "iio:bare"):
        master.start_up(GRAY_13_BITS)
        assert master.await_input(lambda seen: seen.status == 0).value == 1000


def test_a_trial_leaves_the_real_offset_alone(master):
    def trial():
        return Daemon("xn-1ssi-profibus.toml", "--serial", master.port,
                      "--source", "sim:position=1000", state_dir=master.port.parent)

    def real():
        return serve_axis(master)

    with axis(1000):
        for start, before, offset in (real, 1000, 100), (trial, 1000, 7), (real, 900, 100):
            with start():
                master.start_up(GRAY_13_BITS)
                assert master.await_input(lambda seen: seen.status == 0).value == before
                assert master.write_register(REG_OFFSET, offset)


def test_a_cable_break_is_one_line_in_the_log(master):
    with axis(1000) as encoder:
        encoder.driver.set(sampling_frequency=50)
        with serve_axis(master) as daemon:
            master.start_up(GRAY_13_BITS)
            for _ in range(5):
                master.await_input(lambda seen: seen == (1000, 0, 0, 0, 0))
                encoder.set(fault="stuck-high")
                assert master.await_input(lambda seen: seen.status == ERR_SSI).value == 1000
                encoder.set(fault="none")
            daemon.wait_for("no more bad frames")
    assert daemon.log.count("check the cable") == 1


def test_an_encoder_it_may_not_open_is_a_fault_until_it_may(master):
    with axis(1000) as encoder, serve_axis(master, **NOBODY) as daemon:
        assert "ermission" in daemon.wait_for("lost")
        master.start_up(GRAY_13_BITS)
        assert master.exchange().status == ERR_SSI
        device = encoder.driver.path
        for path in [*device.glob("*"), *device.glob("buffer*/*"), *device.glob("scan_elements/*"),
                     Path("/dev", device.name)]:
            os.chown(path, NOBODY["user"], -1, follow_symlinks=False)
        assert master.await_input(lambda seen: seen.status == 0).value == 1000
