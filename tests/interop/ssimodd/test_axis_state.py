# SPDX-License-Identifier: MIT
"""What ssimodd says of an axis's preset, and does with it at a stop, seen through Modbus."""

import socket
import struct

import pytest
from daemon import PATIENCE, Daemon


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@pytest.fixture
def config(tmp_path, port):
    path = tmp_path / "encoder.toml"
    path.write_text(f'[bus]\ntype = "modbus-tcp"\nport = {port}\n'
                    '[device]\ntype = "encoder"\nallow_preset = true\n'
                    '[[channel]]\nsource = "sim:position=1000"\ntimeout_ms = 10000\n')
    return path


def preset(daemon, port, position):
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as master:
        for command in (0, 1):
            master.sendall(struct.pack(">HHHBBHHBiH", 1, 0, 13, 1, 16, 28, 3, 6, position, command))
            assert master.recv(12, socket.MSG_WAITALL)[7] == 16
    daemon.wait_for(f"made a preset of channel 1 to {position}")


def test_the_log_does_not_deny_a_preset_that_is_there(tmp_path, config, port):
    with Daemon(config, state_dir=tmp_path) as daemon:
        preset(daemon, port, 7)
    with Daemon(config, state_dir=tmp_path) as daemon:
        assert "the axis has its preset" in daemon.log
        assert "no settings" not in daemon.log


def test_a_preset_that_cannot_be_saved_spoils_the_exit(tmp_path, config, port):
    (tmp_path / "axis-encoder.modbus-tcp.1.trial.state.lock").mkdir()
    daemon = Daemon(config, state_dir=tmp_path)
    try:
        preset(daemon, port, 7)
    finally:
        status = daemon.stop()
    assert status == 1
    assert "axis-encoder.modbus-tcp.1.trial.state" in daemon.lines[-1]
