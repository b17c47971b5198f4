# SPDX-License-Identifier: MIT
"""The log, the signals and the retained settings of ssimodd, seen through PROFIBUS."""

import contextlib
import os
import signal
import subprocess
import termios

import pytest
from daemon import EXAMPLES, PATIENCE, Daemon, Program, eventually, ssimodd
from dp_master import Master

EXAMPLE = EXAMPLES / "xn-1ssi-profibus.toml"
STATE_FILE = "xn-1ssi.profibus.trial.state"
REG_PARA1, REG_OFFSET = 20, 50


@pytest.fixture
def master(tmp_path):
    with Master(tmp_path / "port") as master:
        yield master


def start(master):
    return Daemon(EXAMPLE, "--serial", master.port, "--source", "sim:position=1000",
                  state_dir=master.port.parent)


def arguments(master):
    return ["--config", EXAMPLE, "--serial", master.port, "--state-dir", master.port.parent]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_it_cleanly_and_the_settings_come_back(master, number):
    with start(master) as daemon:
        master.start_up(bytes([0, 0, 1, 13]))
        assert master.write_register(REG_OFFSET, 100)
        daemon.process.send_signal(number)
        assert daemon.process.wait(PATIENCE) == 0
    assert daemon.lines[-1] == "stopped"
    with start(master):
        master.start_up()
        assert master.exchange() == (900, 0, 0, 0, 0)
        assert master.read_register(REG_PARA1) == 0x0D010000


def test_settings_are_written_without_waiting_for_the_stop(master, tmp_path):
    daemon = start(master)
    try:
        master.start_up()
        assert master.write_register(REG_OFFSET, 100)
        eventually((tmp_path / STATE_FILE).exists)
    finally:
        daemon.process.kill()
        daemon.stop()
    with start(master):
        master.start_up()
        assert master.exchange().value == 900


def test_cycles_are_neither_logged_nor_stored(master, tmp_path):
    with start(master) as daemon:
        master.start_up(bytes([0, 0, 1, 25]))
        for _ in range(300):
            master.exchange()
    assert len(daemon.lines) < 15
    assert not (tmp_path / STATE_FILE).exists()


def test_it_does_not_run_on_a_damaged_state_file(master, tmp_path):
    with start(master):
        master.start_up()
        assert master.write_register(REG_OFFSET, 100)
    state = tmp_path / STATE_FILE
    damaged = state.read_bytes()[:-1]
    state.write_bytes(damaged)
    assert STATE_FILE in ssimodd(*arguments(master), status=1).stderr
    assert state.read_bytes() == damaged


def test_a_second_daemon_gets_neither_the_state_nor_the_port(master, tmp_path):
    with start(master):
        assert "has another writer" in ssimodd(*arguments(master), status=1).stderr
        assert "busy" in ssimodd(*arguments(master)[:-1], tmp_path / "other", status=1).stderr
        assert master.status() == (0, b"")


def test_a_port_that_is_missing_or_no_port_ends_the_start(tmp_path):
    common = ["--config", EXAMPLE, "--state-dir", tmp_path, "--serial", tmp_path / "port"]
    assert "port: No such file" in ssimodd(*common, status=1).stderr
    (tmp_path / "port").touch()
    assert "name a serial port" in ssimodd(*common, status=1).stderr


def test_paths_in_the_config_are_relative_to_it(master, tmp_path):
    (tmp_path / "axis.csv").write_text("time_ns,position\n0,5\n")
    text = EXAMPLE.read_text().replace("sim:position=1000,velocity=100", "file:axis.csv")
    (tmp_path / "my.toml").write_text('state_dir = "kept"\n' + text)
    command = ["ssimodd", "--config", tmp_path / "my.toml", "--serial", master.port]
    with Program(command, cwd="/") as daemon:
        daemon.wait_for(f"{tmp_path}/kept/{STATE_FILE}")
        daemon.wait_for(f"file:{tmp_path}/axis.csv")


def test_under_systemd_it_takes_the_state_directory_and_marks_each_level(master, tmp_path):
    environment = {**os.environ, "STATE_DIRECTORY": str(tmp_path), "JOURNAL_STREAM": "1:2"}
    with Program(["ssimodd", *arguments(master)[:-2]], ready=False, env=environment) as daemon:
        daemon.wait_for(f"{tmp_path}/{STATE_FILE}")
        daemon.wait_for("<4>PROFIBUS: the port has no RS-485 mode")
        daemon.wait_for("<6>ready")


def test_a_log_that_nobody_reads_delays_no_packet(master):
    unread, full = os.pipe2(os.O_NONBLOCK)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(full, bytes(4096))
    os.set_blocking(full, True)
    with subprocess.Popen(["ssimodd", *arguments(master)], stderr=full) as daemon:
        try:
            eventually(lambda: not termios.tcgetattr(master.line)[3] & termios.ECHO)
            master.start_up()
            assert master.exchange().value >= 1000
        finally:
            daemon.kill()
    os.close(unread)
    os.close(full)
