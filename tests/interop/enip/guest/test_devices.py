# SPDX-License-Identifier: MIT
"""st-ethernet-ip and nmap against each example config. The layouts are the manuals'."""

import struct
import subprocess
import time

import pytest

import daemon as program
from plant import BOARD, dints, one_channel_amci, segments, ssimodd, words

READ_SETUP, WRITE_SETUP = 0x4B, 0x4C
APPLY_PRESET, INTERPOLATE = 1, 2


@pytest.mark.parametrize("config, name, vendor, product", [
    ("amci-7264.toml", "7264 SSI", 10, 7264),
    ("point-io.toml", "1734-AENT", 1, 108),
    ("positionservo.toml", "EnetIP 940", 587, 940),
])
def test_identity(plc, tmp_path, config, name, vendor, product):
    with ssimodd(config, tmp_path):
        report = subprocess.run(
            ["nmap", "-n", "-Pn", "-sT", "-p44818", "--script", "enip-info", BOARD],
            capture_output=True, text=True, check=True,
        ).stdout
        for text in (f"productName: {name}", f"({vendor})", f"productCode: {product}",
                     f"deviceIp: {BOARD}"):
            assert text in report
        for way in ({}, {"slot": 0}, {"class3": True}, {"class3": True, "slot": 0}):
            plc.connect(**way)
            assert plc.call("identity")["name"] == name
            assert plc.get(1, 1, 3) == struct.pack("<H", product)


@pytest.mark.parametrize("way", [{"slot": 0}, {"class3": True}])
def test_amci_setup_reads_back(plc, tmp_path, way):
    with ssimodd("amci-7264.toml", tmp_path):
        plc.connect(**way)
        setup = dints(0x2100, 2, 20, 25, 50, 127, -7, 10, 20)
        assert plc.request(WRITE_SETUP, (4, 203, 0), setup, routed=True).status == [0]
        no_divisor = dints(0, 1, 24, 24, 1, 0, 0, 0, 0)
        assert plc.request(WRITE_SETUP, (4, 203, 0), no_divisor, routed=True).status == [9, 7]
        assert plc.request(READ_SETUP, (4, 203, 0), routed=True).data == setup + dints(0)


def test_amci_preset_handshake(plc, tmp_path):
    with ssimodd("amci-7264.toml", tmp_path, "sim:position=25400"):
        plc.connect()
        inches = dints(0, 1, 24, 24, 50, 127, 5000, 0, 0)
        assert plc.request(WRITE_SETUP, (4, 201, 0), inches).status == [0]
        with plc.scanning(4, output=(114, 32), input=(104, 96)):
            image = words(plc.inputs(lambda data: words(data)[1] == 10000))
            assert image[1::6] == [10000, 2000, 3000, 4000]
            assert not image[0] & APPLY_PRESET

            plc.outputs(dints(APPLY_PRESET) + bytes(28))
            image = words(plc.inputs(lambda data: data[0] & APPLY_PRESET))
            assert image[1::6] == [5000, 2000, 3000, 4000]
            assert image[5] == 25400
            plc.outputs(bytes(32))
            assert words(plc.inputs(lambda data: not data[0] & APPLY_PRESET))[1] == 5000
        assert words(plc.request(READ_SETUP, (4, 201, 0)).data)[9] == -5000


@pytest.mark.parametrize("cst", ["learn", "system"])
def test_amci_interpolation_handshake(plc, tmp_path, cst):
    """The PLC's clock has an origin of its own, and its low word wraps on the way."""
    velocity, look_ahead_us = 10_000, 50_000
    offset_us = -(time.time_ns() // 1000) - 400_000
    keys = {"learn": f"look_ahead_us = {look_ahead_us}",
            "system": f'cst = "system"\ncst_offset_us = {offset_us}'}
    # The scanner sends outputs one RPI after they are set, and a learned clock lags by as much.
    ahead = velocity * (look_ahead_us + (10_000 if cst == "learn" else 0)) // 10**6
    sent = []
    with ssimodd(one_channel_amci(tmp_path, device=keys[cst]), tmp_path,
                 f"sim:position=0,velocity={velocity}"):
        with plc.scanning(1, output=(111, 8), input=(101, 24)):
            plc.inputs(lambda data: words(data)[1] > velocity // 5)
            for toggle in (INTERPOLATE, 0) * 4:
                position = words(plc.inputs())[1]
                sent.append(time.time_ns() // 1000 + offset_us + look_ahead_us)
                plc.outputs(dints(toggle, sent[-1]))
                image = words(plc.inputs(lambda data: data[0] & INTERPOLATE == toggle))
                # `position` was up to a sample old, which is 10 counts.
                assert image[4] == pytest.approx(position + ahead + 5, abs=10)
    assert sent[0] < 0 < sent[-1]


def test_amci_refusals(plc, tmp_path):
    with ssimodd("amci-7264.toml", tmp_path):
        plc.connect()
        assert plc.forward_open((5, 115, 101), (10, 26)).status == [1, 0x119]
        assert plc.forward_open((1, 111, 101), (8, 26)).status == [1, 0x127, 14]
        with plc.scanning(1, output=(111, 8), input=(101, 24)):
            assert plc.forward_open((1, 111, 101), (14, 26)).status == [1, 0x106]
        plc.connect(slot=7)
        assert plc.request(1, (1, 1), routed=True).status == [1, 0x312]


def ssi_module(slot, word_length):
    """Table 81: running, binary, 125 kbit/s, no latch, filter or comparator."""
    data = struct.pack("<6BH2B2H2B2I2B", 1, 0, word_length, 5, 0, 0, 64, 0, 0, 1, 1, *[0] * 6)
    return struct.pack("<BBH", slot, len(data), 123) + data


def test_point_io_takes_its_configuration_with_the_connection(plc, tmp_path):
    double_words = struct.pack("<IH4B", 0, 4, 4, 0, 0, 0)
    configuration = double_words + ssi_module(1, 24) + ssi_module(3, 13)
    with ssimodd("point-io.toml", tmp_path, "sim:position=11440668", "sim:position=9000"):
        # Status 8, slot 1 at 8, slot 2 at 18, slot 3 at 20.
        with plc.scanning(102, output=(100, 4), input=(101, 30), data=configuration):
            image = plc.inputs(lambda data: words(data[20:24]) == [9000 % 2**13])
            assert image[0] & 0x0E == 0
            assert image[8:12] == bytes.fromhex("1C 92 AE 00")
            plc.connect(slot=3)
            assert plc.request(0x0E, (4, 123, 3), routed=True).data == ssi_module(3, 13)[4:]
        plc.connect()
        assert plc.forward_open((102, 100, 101), (10, 99)).status == [1, 0x109]
        wrong_chassis = struct.pack("<IH4B", 0, 9, 0, 0, 0, 0)
        assert plc.forward_open((102, 100, 101), (10, 31), wrong_chassis).status == [9, 4]


def test_positionservo_variables_and_data_links(plc, tmp_path):
    v0, v1, link_a_in, link_a_out, exstatus = 100, 101, 261, 265, 83
    as_real = 0xC0000000
    owned = 1 << 24
    with ssimodd("positionservo.toml", tmp_path, "sim:position=6144") as daemon:
        plc.connect(class3=True)
        plc.set(0x64, v0, 2, data=struct.pack("<f", 12.0))
        assert plc.get(0x64, v0, 0) == dints(12)
        plc.set(0x64, link_a_in, 0, data=struct.pack("<I", as_real | v0))
        plc.set(0x64, link_a_out, 0, data=struct.pack("<I", as_real | v1))
        with plc.scanning(103, output=(108, 24), input=(105, 36)):
            image = words(plc.inputs(), "f")
            assert (image[0], image[1], image[5]) == (0, 1.5, 12)
            plc.outputs(struct.pack("<6f", 0, 0, 2.5, 0, 0, 0))
            plc.inputs(lambda _: plc.get(0x64, v1, 2) == struct.pack("<f", 2.5))
            assert words(plc.get(0x64, exstatus, 0))[0] & owned
        daemon.wait_for("closed")
        assert not words(plc.get(0x64, exstatus, 0))[0] & owned


def test_network_objects_and_several_services(plc, tmp_path):
    with ssimodd("positionservo.toml", tmp_path):
        plc.connect()
        for class_id in (0xF5, 0xF6):
            assert plc.request(1, (class_id, 1)).status == [0]
        assert plc.get(0xF5, 1, 5)[:8] == bytes([10, 2, 0, 192, 0, 255, 255, 255])
        assert plc.get(0xF5, 1, 9) == bytes([0, 0, 32, 0, 32, 2, 192, 239])
        assert plc.get(0xF6, 1, 3) == bytes([2, 0, 0, 0, 0, 10])
        plc.set(0xF5, 1, 8, data=b"\3")
        assert plc.get(0x64, 273, 0) == dints(3)
        reads = [b"\x0E\3" + segments(1, 1, attribute) for attribute in (1, 3)]
        reply = plc.request(0x0A, (2, 1), struct.pack("<3H", 2, 6, 14) + b"".join(reads))
        assert reply.data == struct.pack("<3H" + 2 * "IH", 2, 6, 12, 0x8E, 587, 0x8E, 940)


def test_a_positionservo_modulus_beyond_the_position_field_ends_the_start(tmp_path):
    text = (program.EXAMPLES / "positionservo.toml").read_text()
    (tmp_path / "my.toml").write_text(text.replace("[device]", "[device]\nmodulus = 16384"))
    result = program.ssimodd("--config", tmp_path / "my.toml", "--source", "sim:frame_bits=13",
                             "--state-dir", tmp_path, status=2)
    assert "the position field has only 8192 values" in result.stderr
