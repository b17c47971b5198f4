# SPDX-License-Identifier: MIT
"""The chips that are sent a command: their profiles, on the real driver."""

import csv
import io
import re
import subprocess
from collections import namedtuple

import pytest
from cli import records, ssimod
from simulated_encoder import SimulatedEncoder

SENSOR, BUS, FAULTS, WARNING = 0x8, 0x40, 0xFFFF, 0x10000

# The words on the wire are those at an angle of 0x1234. 0x9234 has even parity, 0x0180 is the
# diagnostics of a healthy chip, and 0x0091A0 is that angle above three status bits. Its CRC is
# from crccheck.
Chip = namedtuple("Chip", "bits mode word_bits sent received")
CHIPS = {
    "as5047p": Chip(14, 1, 16, [0xFFFF, 0xFFFC, 0x4001], [0, 0x9234, 0x0180]),
    "as5048a": Chip(14, 1, 16, [0xFFFF, 0x7FFD, 0x4001], [0, 0x9234, 0x0180]),
    "ma732": Chip(16, 3, 16, [0], [0x1234]),
    "mt6835": Chip(21, 3, 48, [0xA003_0000_0000], [0xFFFF_0091_A09D]),
}
CHECKED = ["as5047p", "as5048a", "mt6835"]
BUSES = ["spi", "gpio"]
Row = namedtuple("Row", "time position status")


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path))


def wired(chip, **values):
    encoder = SimulatedEncoder("axis", chip=chip, **values)
    try:
        ssimod("config", "--profile", chip)
    except AssertionError:
        encoder.close()
        raise
    return encoder


def streamed(count):
    text = ssimod("record", "iio:axis", "--samples", count).stdout
    rows = csv.DictReader(io.StringIO(re.sub(r"^#.*\n", "", text, flags=re.MULTILINE)))
    return [Row(int(row["time_ns"]), int(row["position"]) if row["position"] else None,
                int(row["status"], 0)) for row in rows]


def judged(encoder, count, within_ns=5000):
    """How many samples are right for their time, how many are marked, and how many are wrong."""
    turn = 1 << CHIPS[encoder.get("chip")].bits
    rows = streamed(count)
    since, start, velocity, _ = map(int, encoder.get("motion").split())
    right = 0
    for row in rows:
        if not row.status & FAULTS:
            off = (row.position - start - velocity * (row.time - since) / 1e9) % turn
            right += min(off, turn - off) <= 1 + velocity * within_ns / 1e9
    marked = sum(row.position is None for row in rows)
    return right, marked, len(rows) - right - marked


def status_of(encoder):
    return encoder.driver.number("in_count0_raw")


@pytest.mark.parametrize("bus", BUSES)
@pytest.mark.parametrize("chip", CHIPS)
def test_streams_the_angle_of_each_samples_own_time(chip, bus):
    """A word takes 64 us and more at the first clock, and a period is a millisecond."""
    with wired(chip, bus=bus, velocity=97 << CHIPS[chip].bits) as encoder:
        # The probe tried its clock before it knew of the chip.
        hurried = encoder.number("monoflop_violations")
        for hertz in 250_000, 10_000_000:
            ssimod("config", f"clock_frequency={hertz}")
            assert judged(encoder, 40) == (40, 0, 0), hertz
        assert encoder.number("monoflop_violations") == hurried


@pytest.mark.parametrize("controller", ["bcm2835", "mcspi", "lpspi", "dw"])
@pytest.mark.parametrize("chip", ["as5047p", "mt6835"])
def test_streams_on_each_controller(chip, controller):
    with wired(chip, spi_controller=controller, clock_frequency=10_000_000,
               velocity=97 << CHIPS[chip].bits) as encoder:
        hurried = encoder.number("monoflop_violations")
        assert judged(encoder, 300, within_ns=20_000) == (300, 0, 0)
        assert encoder.number("monoflop_violations") == hurried


def as_vcd(waveform):
    """From the first time that the chip is at rest."""
    lines = ["$timescale 10 ns $end"]
    lines += [f"$var wire 1 {name[-1]} {name} $end" for name in ("csn", "clk", "mosi", "miso")]
    lines.append("$enddefinitions $end")
    time, started = 0, False
    for step, pins in map(str.split, waveform.splitlines()):
        started = started or int(pins, 16) & 1
        if started:
            time += min(int(step), 10_000)
            levels = (f"{int(pins, 16) >> bit & 1}{name}" for bit, name in enumerate("nkio"))
            lines.append(f"#{time // 10} {' '.join(levels)}")
    return "\n".join(lines) + f"\n#{time // 10 + 100}\n"


@pytest.mark.parametrize("bus", BUSES)
@pytest.mark.parametrize("chip", CHIPS)
def test_sigrok_decodes_the_data_sheets_words(chip, bus, tmp_path):
    _, mode, word_bits, sent, received = CHIPS[chip]
    with wired(chip, bus=bus, position=0x1234) as encoder:
        assert [encoder.driver.number("in_angl0_raw") for _ in range(2)] == [0x1234] * 2
        (tmp_path / "wire.vcd").write_text(as_vcd(encoder.get("waveform")))
    decoder = (f"spi:clk=clk:mosi=mosi:miso=miso:cs=csn:cpol={mode >> 1}:cpha={mode & 1}"
               f":wordsize={word_bits}")
    for line, words in ("mosi", sent), ("miso", received):
        output = subprocess.check_output(["sigrok-cli", "-i", tmp_path / "wire.vcd", "-P", decoder,
                                          "-A", f"spi={line}-transfer"], text=True)
        # One row for each time that the chip was selected.
        transfers = [[int(word, 16) for word in row.split()[1:]] for row in output.splitlines()]
        assert transfers[-len(words):] == [[word] for word in words]


@pytest.mark.parametrize("pull_down", [0, 1])
@pytest.mark.parametrize("bus", BUSES)
@pytest.mark.parametrize("chip", CHECKED)
def test_a_broken_wire_is_a_fault_until_it_is_mended(chip, bus, pull_down):
    with wired(chip, bus=bus, data_pull_down=pull_down) as encoder:
        for fault in "command-low", "command-high", "stuck-low", "stuck-high":
            encoder.set(fault=fault)
            status_of(encoder)
            # As the diagnostics, 0x180 would look healthy.
            for position in 0, 1, 0x180, 0x1234, 0x3FFF:
                encoder.set(position=position)
                status_of(encoder)
                assert status_of(encoder) & FAULTS, (fault, position)
            encoder.set(fault="none")
            status_of(encoder)
            assert encoder.driver.number("in_angl0_raw") == 0x3FFF, fault


@pytest.mark.parametrize("chip", CHIPS)
def test_both_ends_of_the_range_are_positions(chip):
    with wired(chip) as encoder:
        for position in 0, (1 << CHIPS[chip].bits) - 1:
            encoder.set(position=position)
            assert encoder.driver.number("in_angl0_raw") == position


@pytest.mark.parametrize("fault", ["command-flip", "bit-flip"])
@pytest.mark.parametrize("chip", CHECKED)
def test_noise_gives_no_wrong_position_and_the_error_flag_clears(chip, fault):
    with wired(chip, velocity=3 << CHIPS[chip].bits, fault=fault, fault_one_in=30) as encoder:
        right, marked, wrong = judged(encoder, 500)
        assert wrong == 0 and marked > 0
        # One word in 30 is hit, and spoils its own frame or the next.
        assert right > 420


@pytest.mark.parametrize("chip", CHECKED)
def test_a_lost_magnet_is_a_fault_and_a_warning_is_not(chip):
    with wired(chip, position=77, error=1) as encoder:
        assert {row.status for row in streamed(20)} == {SENSOR}
        encoder.set(error=0, warning=1)
        assert (status_of(encoder), encoder.driver.number("in_angl0_raw")) == (WARNING, 77)


@pytest.mark.parametrize("fault", ["timeout", "bus-error"])
def test_a_failed_transfer_is_a_bus_fault(fault):
    with wired("ma732", position=5) as encoder:
        encoder.set(fault=fault)
        assert status_of(encoder) == BUS


def test_the_command_is_saved_and_another_profile_drops_it(tmp_path):
    with wired("as5047p", position=99, clock_frequency=8_000_000) as encoder:
        ssimod("config", "--save")
        assert "version = 3\n" in (tmp_path / "encoders/axis.toml").read_text()
        encoder.set(live=0)
        encoder.set(live=1)
        ssimod("config", "--restore", "axis")
        assert encoder.driver.number("in_angl0_raw") == 99

        ssimod("record", "iio:axis", "--samples", 3, "--output", tmp_path / "run.csv")
        assert records(ssimod("replay", tmp_path / "run.csv", "--json"))[-1]["position"] == 99

        ssimod("config", "--profile", "mt6701", "--save")
        assert [encoder.driver.number(name) for name in
                ("command", "command_word_bits", "clock_frequency")] == [0, 0, 2_000_000]
        assert "version = 2\n" in (tmp_path / "encoders/axis.toml").read_text()


@pytest.mark.parametrize("wiring", [{"bus": "spi-mosi"}, {"bus": "gpio"},
                                    {"bus": "gpio", "select_line": 1}], ids=str)
def test_a_wiring_without_a_command_line_is_refused(wiring):
    with SimulatedEncoder("axis", position=7, **wiring) as encoder:
        assert "command-gpios" in ssimod("config", "--profile", "as5047p", status=2).stderr
        assert encoder.driver.number("in_angl0_raw") == 7


@pytest.mark.parametrize("chip", CHIPS)
def test_doctor_finds_a_healthy_chip_healthy_and_detect_leaves_it(chip):
    with wired(chip, velocity=20_000):
        ssimod("doctor", "axis")
        assert "profile" in ssimod("detect", "axis", status=2).stderr


@pytest.mark.parametrize("chip", CHECKED)
def test_doctor_names_the_command_wire(chip):
    with wired(chip, fault="command-low"):
        assert "MOSI" in ssimod("doctor", "axis", status=3).stdout


@pytest.mark.parametrize("chip", CHIPS)
def test_the_boards_timing_is_measured_with_a_chips_settings(chip):
    with wired(chip):
        before = ssimod("config", "axis", "--json").stdout
        report = ssimod("doctor", "--timing", "--no-load", "--duration", "0.2").stdout
        assert "at 1000 Hz, 100.0 %" in report
        assert ssimod("config", "axis", "--json").stdout == before
