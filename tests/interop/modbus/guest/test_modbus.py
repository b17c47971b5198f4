# SPDX-License-Identifier: MIT
"""A named axis on the real driver, through mbpoll (libmodbus), pymodbus and careless clients."""

import inspect
import os
import re
import socket
import struct
import subprocess
import time
from contextlib import ExitStack, suppress

import pytest
from capture import capturing
from cli import records, ssimod
from daemon import Daemon, eventually
from pymodbus.client import ModbusTcpClient
from simulated_encoder import SimulatedEncoder

NONE = -2**31
READ_POSITION = bytes.fromhex("0001 0000 0006 01 04 0000 0002")


@pytest.fixture
def serve(tmp_path):
    def start(bus="", channel='axis = "slide"'):
        config = tmp_path / "encoder.toml"
        config.write_text(f'[bus]\ntype = "modbus-tcp"\n{bus}\n[device]\ntype = "encoder"\n'
                          f"allow_preset = true\n[[channel]]\n{channel}\n")
        return Daemon(config, state_dir=tmp_path / "daemon")
    return start


@pytest.fixture
def encoder(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path / "etc"))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path / "state"))
    with SimulatedEncoder("wheel", frame_bits=25, position=8192) as encoder:
        ssimod("axis", "slide", "--source", "iio:wheel", "--unit", "mm", "--scale", "200/8192",
               "--decimals", 3)
        yield encoder


def mbpoll(kind, register, *values):
    command = ["mbpoll", "-0", "-1", "-B", "-t", kind, "-r", register, "127.0.0.1", "--", *values]
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    return None if values else float(re.search(rf"\[{register}\]:\s+(\S+)", result.stdout)[1])


def connect(source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", 502), 5, (source, 0))


def position(client):
    client.sendall(READ_POSITION)
    return struct.unpack(">i", client.recv(13, socket.MSG_WAITALL)[9:])[0]


def is_closed(client):
    with suppress(ConnectionResetError):
        return client.recv(1) == b""
    return True


def test_mbpoll_and_pymodbus_read_and_preset_an_axis(encoder, serve):
    with capturing("lo", os.environ["CAPTURE"]), serve() as daemon:
        assert mbpoll("3:int", 0) == 200_000
        assert mbpoll("3:float", 12) == 200
        mbpoll("4:int", 28, -250_500)
        mbpoll("4", 30, 0)
        mbpoll("4", 30, 1)
        eventually(lambda: mbpoll("4", 27) == 2, "the acknowledge")
        assert mbpoll("3:float", 12) == -250.5

        with ModbusTcpClient("127.0.0.1") as client:
            def read(first, count):
                return client.read_input_registers(first, count=count, slave=1).registers

            client.write_registers(28, [0, 1000, 0], slave=1)
            # Debian 12's pymodbus has the older name.
            known = inspect.signature(client.readwrite_registers).parameters
            written = {"values" if "values" in known else "write_registers": [1]}
            after = client.readwrite_registers(read_address=0, read_count=2, write_address=30,
                                               slave=1, **written)
            assert after.registers == [0, 1000]
            eventually(lambda: read(27, 1) == [2], "the acknowledge")
            assert client.read_coils(0, count=1, slave=1).exception_code == 1
            assert client.read_input_registers(32, count=1, slave=1).exception_code == 2

            encoder.set(fault="stuck-high")
            eventually(lambda: read(0, 6) == [0x8000, 0, 0x8000, 0, 0b1000, 2], "the fault")
            encoder.set(fault="none")
            eventually(lambda: read(0, 2) == [0, 1000], "the position")
        daemon.wait_for("127.0.0.1 made a preset of channel 1 to 1.000 mm")
    shown = records(ssimod("watch", "slide", "--json", "--duration", "300ms"))
    assert shown[-1]["value"] == 1


def test_the_commands_preset_reaches_a_running_daemon(encoder, serve):
    with serve(), connect() as client:
        ssimod("preset", "slide", "--to", "12.5")
        eventually(lambda: position(client) == 12_500, "the preset")
        encoder.set(live=0)
        eventually(lambda: position(client) == NONE, "the loss")
        encoder.set(live=1)
        eventually(lambda: position(client) == 12_500, "the return")


def test_an_axis_written_in_place_keeps_its_preset_and_a_repeated_command_makes_none(serve):
    keys = 'source = "iio:wheel"\nscale = 0.5\nunit = "mm"'
    for counts, commands, expected in (100, (0, 1), 70), (110, (1,), 120):
        with SimulatedEncoder("wheel", position=counts), serve(channel=keys):
            for command in commands:
                mbpoll("4", 28, 0, 70, command)
            assert mbpoll("3:int", 0) == expected


def test_careless_clients_delay_no_other(serve):
    limits = 'max_clients = 4\ninactivity_timeout_s = 2\nallow = ["127.0.0.0/30"]'
    with serve(limits, 'source = "sim:position=77"') as daemon, ExitStack() as clients:
        plc = clients.enter_context(connect("127.0.0.2"))
        assert position(plc) == 77
        with connect("127.0.0.9") as stranger:
            assert is_closed(stranger)
        daemon.wait_for("add it to allow in [bus]")

        for _ in range(20):
            stalled = clients.enter_context(connect())
            stalled.sendall(READ_POSITION[:9])
            start = time.monotonic()
            assert position(plc) == 77
            assert time.monotonic() - start < 0.01

        with connect() as deaf, pytest.raises(ConnectionError):
            for _ in range(2000):
                deaf.sendall(bytes.fromhex("0001 0000 0006 01 04 0000 0020") * 100)
                assert position(plc) == 77
        assert is_closed(stalled)
        daemon.wait_for("inactivity_timeout_s")
