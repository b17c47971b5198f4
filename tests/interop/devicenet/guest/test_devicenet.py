# SPDX-License-Identifier: MIT
"""ssimodd as an XN-1SSI on DeviceNet, seen by a master on vcan."""

import os
import re
import struct
import subprocess
from contextlib import contextmanager

import pytest
from daemon import EXAMPLES, Daemon, eventually, ssimodd
from devicenet_master import (ALLOCATE, ASSEMBLY, CONNECTION, DEVICENET, DUPLICATE_MAC, IDENTITY,
                              POLL, RESET, RESPONSE, SSI_MODULE, UNCONNECTED, Master, output)
from simulated_encoder import SimulatedEncoder
from vcan import BUS_OFF, EXTENDED, REMOTE, VirtualCan

EXAMPLE = "xn-1ssi-devicenet.toml"
REG_MAGIC_NO, REG_CMP1, REG_OFFSET = 1, 34, 50
ERR_SSI, STOP = 0x02, 0x80
# Every sample costs the guest dearly, and each start takes two of its seconds.
SLOWLY = "sampling_frequency=20"
CONFIGURING, ESTABLISHED, TIMED_OUT = b"\x01", b"\x03", b"\x04"


@pytest.fixture
def master():
    with VirtualCan() as bus:
        yield Master(bus)
    # For tshark, which is too slow to start in a guest. Flagged frames are not DeviceNet's.
    with open(os.environ["FRAMES"], "a") as record:
        for identifier, data in bus.frames:
            if identifier < 0x800:
                print(identifier, data.hex(), sep=",", file=record)


@contextmanager
def on_line(master, directory, source=f"sim:position=1000,{SLOWLY}", config=EXAMPLE):
    with Daemon(config, "--can", "vcan0", "--source", source, state_dir=directory) as daemon:
        await_on_line(master, daemon)
        yield daemon


def await_on_line(master, daemon):
    # A request from port 0, with Eaton's vendor ID and serial number 1.
    assert master.await_mac_check() == bytes.fromhex("00 4400 01000000")
    daemon.wait_for("on line with MAC ID 5")


def with_modules(directory, count):
    config = directory / "modules.toml"
    tables = [f'[[channel]]\nsource = "sim:position={slot},{SLOWLY}"\n'
              for slot in range(2, count + 1)]
    config.write_text((EXAMPLES / EXAMPLE).read_text() + "".join(tables))
    return config


def test_from_start_up_to_a_register_write_and_the_masters_timeout(master, tmp_path):
    with on_line(master, tmp_path) as daemon:
        assert master.allocate() == b"\x00"
        assert master.get(IDENTITY, 1, 1) == b"\x44\x00"
        assert master.get(IDENTITY, 1, 7) == b"\x07XN-1SSI"
        assert master.get(DEVICENET, 1, 5) == b"\x03\x01"
        assert master.get(SSI_MODULE, 1, 107) == bytes([40])
        assert master.get(SSI_MODULE, 1, 127) == (0x14, 0xFF)
        assert master.get(CONNECTION, 2, 7) == master.get(CONNECTION, 2, 8) == b"\x08\x00"
        assert master.get(CONNECTION, 2, 1) == CONFIGURING
        master.set_packet_rate(2, 250)
        assert master.get(CONNECTION, 2, 1) == ESTABLISHED

        assert master.poll() == (0, 0, 0, 1000)
        assert master.write_register(REG_OFFSET, 255)
        assert not master.write_register(REG_MAGIC_NO, 1)
        assert master.poll(read=REG_OFFSET) == (0, 0, REG_OFFSET, 255)
        eventually(lambda: master.poll().value == 745)
        assert master.set(SSI_MODULE, 1, 122, data=struct.pack("<HI", REG_CMP1, 77)) == b""
        assert master.poll(read=REG_CMP1).value == 77
        assert master.poll(b"").value == 745

        assert master.poll(control=STOP).status == STOP
        assert master.get(ASSEMBLY, 102, 3) == output(control=STOP)
        daemon.wait_for("the poll connection timed out")
        master.bus.send(POLL, output(control=STOP))
        assert master.get(CONNECTION, 2, 1) == TIMED_OUT
        assert master.get(ASSEMBLY, 102, 3) == output()
        assert master.release() == b""
        master.connect()
        eventually(lambda: master.poll() == (0, 0, 0, 745))
        master.bus.send(DUPLICATE_MAC, bytes.fromhex("00 0100 02000000"))
        assert master.expect(DUPLICATE_MAC) == bytes.fromhex("80 4400 01000000")


def test_parameters_reach_the_driver_and_a_cable_break_the_master(master, tmp_path):
    with SimulatedEncoder("axis", frame_bits=13, code="gray", position=1000) as encoder:
        encoder.driver.set(frame_bits=25, position_bits=25, code="binary", sampling_frequency=20)
        with on_line(master, tmp_path, encoder.source):
            master.connect()
            assert master.set(SSI_MODULE, 1, 128, data=bytes([13])) == b""
            assert master.set(SSI_MODULE, 1, 129, data=b"\x01") == b""
            eventually(lambda: master.poll() == (0, 0, 0, 1000))
            assert (encoder.driver.number("frame_bits"), encoder.driver.get("code")) == (13, "gray")
            encoder.set(fault="stuck-high")
            eventually(lambda: master.poll() == (ERR_SSI, 0, 0, 1000))
            assert master.get(IDENTITY, 1, 8) == b"\x04"


def test_eight_modules_are_polled_in_fragments(master, tmp_path):
    with on_line(master, tmp_path, config=with_modules(tmp_path, 8)):
        master.connect()
        assert master.get(SSI_MODULE, 0, 102) == b"\x08"
        inputs = master.poll_in_fragments(7 * output() + output(control=STOP))
        assert [module.value for module in inputs] == [1000, *range(2, 9)]
        assert [module.status for module in inputs] == 7 * [0] + [STOP]
        assert master.get(ASSEMBLY, 101, 3)[-8:] == struct.pack("<HxxI", STOP, 8)


def test_foreign_frames_change_nothing(master, tmp_path):
    with on_line(master, tmp_path):
        master.connect()
        write = output(write=0x80 | REG_CMP1, value=7)
        for identifier in POLL | EXTENDED, POLL | REMOTE, POLL + 8:
            master.bus.send(identifier, write)
        master.bus.send(POLL, write[:7])
        master.bus.send(UNCONNECTED, [2, ALLOCATE, DEVICENET, 1, 0x03, 2])
        assert master.expect(RESPONSE) == bytes([2, 0x94, 0x0C, 0x01])
        assert master.poll(read=REG_CMP1) == (0, 0, REG_CMP1, 0)


def test_it_recovers_from_each_loss_of_the_bus(master, tmp_path):
    bus = master.bus
    losses = [
        (lambda: bus.send(BUS_OFF, bytes(8)), "is bus-off", lambda: None),
        (lambda: bus.set_up(False), "ip link set vcan0 up", lambda: bus.set_up(True)),
        (bus.unplug, "there is no CAN interface vcan0", bus.plug),
        (lambda: master.request(RESET, IDENTITY, 1), "reset by the master", lambda: None),
    ]
    with on_line(master, tmp_path) as daemon:
        master.connect()
        for lose, logged, mend in losses:
            assert master.poll(control=STOP).status == STOP
            lose()
            daemon.wait_for(logged)
            mend()
            await_on_line(master, daemon)
            master.connect()
            assert master.get(ASSEMBLY, 102, 3) == output()


def test_a_missing_interface_is_refused_with_a_command_that_makes_it(tmp_path):
    arguments = ["--can", "vcan7"]
    refusal = ssimodd("--config", EXAMPLES / EXAMPLE, "--state-dir", tmp_path, *arguments, status=1)
    subprocess.run(re.search("`(ip link add[^`]*)`", refusal.stderr)[1], shell=True, check=True)
    with Daemon(EXAMPLE, *arguments, state_dir=tmp_path) as daemon:
        daemon.wait_for("vcan7 is up")


def test_the_eds_says_what_the_slave_answers(master, tmp_path):
    config = with_modules(tmp_path, 2)
    text = ssimodd("--config", config, "--describe").stdout
    entries = {key: re.findall(r'"[^"]*"|[^,\s]+', fields)
               for key, fields in re.findall(r"(\w+) = ([^;]*);", text)}

    def follow(path):
        return master.get(*bytes.fromhex(path.strip('"'))[1::2])

    with on_line(master, tmp_path, config=config):
        master.connect()
        for attribute, key in enumerate(["VendCode", "ProdType", "ProdCode"], 1):
            assert master.get(IDENTITY, 1, attribute) == struct.pack("<H", int(entries[key][0]))
        for key in "Input1", "Output1":
            assert len(follow(entries[key][5])) == int(entries[key][0]) == 16
        assert entries["MaxInst"] == ["12"]
        for number in range(1, 13):
            fields = entries[f"Param{number}"]
            assert len(fields) == 21
            assert follow(fields[2]) == int(fields[11]).to_bytes(int(fields[5]), "little")
