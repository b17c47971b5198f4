# SPDX-License-Identifier: MIT
"""ssimod config, on the real driver."""

import subprocess
from pathlib import Path

import pytest
from cli import DEADLINE_S, records, ssimod
from simulated_encoder import BareEncoder, SimulatedEncoder


@pytest.fixture(name="encoder")
def bei_encoder(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path))
    with SimulatedEncoder("axis", frame_bits=14, position_shift=2, parity="even",
                          position=0xABC) as encoder:
        encoder.driver.set(frame_bits=25, position_shift=0, position_bits=20, parity="none",
                           error_mask=1 << 20)
        yield encoder


def test_a_profile_replaces_the_whole_format(encoder):
    assert "error_mask: 0x100000 -> 0x0" in ssimod("config", "--profile", "bei-12-parity").stderr
    assert encoder.driver.number("in_angl0_raw") == 0xABC
    assert encoder.driver.number("counts_per_turn") == 4096


def test_fields_go_on_top_of_a_profile(encoder):
    result = ssimod("config", "axis", "--profile", "bei-12", "--parity", "even",
                    "sampling_frequency=50", "--json")
    assert records(result)[0]["parity"] == encoder.driver.get("parity") == "even"
    assert encoder.driver.number("sampling_frequency") == 50


@pytest.mark.parametrize("words", [
    ["code=gray", "position_bits=26"], ["code=gray", "resolution_nm=5"], ["code=gray", "cod=1"],
    ["code=gray", "frame_bits=13", "--save"], ["code=gray", "resolution_nm=5", "--save"],
])
def test_nothing_is_half_applied(encoder, tmp_path, words):
    before = ssimod("config").stdout
    ssimod("config", *words, status=2)
    assert ssimod("config").stdout == before
    assert not list(tmp_path.glob("encoders/*"))


def test_a_dry_run_and_a_failed_save_change_nothing(encoder, tmp_path):
    assert "code: binary -> gray" in ssimod("config", "code=gray", "--dry-run", "--save").stderr
    (tmp_path / "encoders").write_text("")
    assert "cannot save" in ssimod("config", "code=gray", "--save", status=1).stderr
    assert encoder.driver.get("code") == "binary"


def test_saved_settings_come_back_as_udev_asks_for_them(encoder):
    result = ssimod("config", "--restore", encoder.driver.path.name)
    assert result.stdout + result.stderr == ""
    ssimod("config", "--profile", "bei-12-parity", "sampling_frequency=50", "--save")
    encoder.set(live=0)
    encoder.set(live=1)
    assert encoder.driver.number("sampling_frequency") == 1000
    ssimod("config", "--restore", encoder.driver.path.name)
    assert encoder.driver.number("sampling_frequency") == 50


def test_no_command_makes_up_a_frame_length(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path))
    with BareEncoder(frame_bits=13, position=1000) as encoder:
        ssimod("config", "--restore", "bare")
        for words in ["config", "code=gray"], ["config", "--save"], ["record"]:
            assert "frame_bits is not set" in ssimod(*words, status=2).stderr
        assert "ssimod detect" in ssimod("doctor", status=3).stdout
        [row] = records(ssimod("list", "--json"))
        assert (row["position"], row["problem"]) == (None, "frame_bits is not set")
        with pytest.raises(OSError):
            encoder.driver.get("in_angl0_raw")

        ssimod("config", "frame_bits=13")
        assert encoder.driver.number("in_angl0_raw") == 1000


def test_what_it_prints_is_a_file_for_it(encoder, tmp_path):
    path = tmp_path / "shown.toml"
    path.write_text(ssimod("config").stdout)
    ssimod("config", "--profile", "heidenhain-13")
    ssimod("config", "--file", path)
    assert ssimod("config").stdout == path.read_text()


def test_refuses_while_a_program_streams(encoder):
    with subprocess.Popen(["ssimod", "record", "axis"], stdout=subprocess.PIPE) as reader:
        try:
            reader.stdout.readline()
            assert "another program" in ssimod("config", "code=gray", status=1).stderr
        finally:
            reader.terminate()
            reader.communicate(timeout=DEADLINE_S)
    assert encoder.driver.get("code") == "binary"


def test_warns_of_a_clock_too_fast_for_the_cable(encoder):
    assert "clock_frequency=280000" in ssimod("config", "axis", "--cable-length", "100m").stderr
    assert encoder.driver.number("clock_frequency") == 1_000_000


def test_saved_settings_with_a_crc_are_of_version_2(encoder, tmp_path):
    ssimod("config", "--profile", "bei-12", "--save")
    assert "crc" not in (tmp_path / "encoders/axis.toml").read_text()
    sample = Path(__file__).with_name("saved-version-2.toml")
    ssimod("config", "--file", sample, "--save")
    assert (tmp_path / "encoders/axis.toml").read_text() == sample.read_text()
    assert [encoder.driver.get(name) for name in ("crc_polynomial", "position_min")] == [
        "0x43", "-5"]


def test_saved_settings_with_a_start_up_time_are_of_version_3(encoder, tmp_path):
    sample = Path(__file__).with_name("saved-version-3.toml")
    ssimod("config", "--file", sample.with_name("saved-version-2.toml"))
    ssimod("config", "startup_ms=200", "--save")
    assert (tmp_path / "encoders/axis.toml").read_text() == sample.read_text()
    encoder.driver.set(startup_ms=0)
    ssimod("config", "--restore")
    assert encoder.driver.number("startup_ms") == 200
    ssimod("config", "--file", sample.with_name("saved-version-2.toml"))
    assert encoder.driver.number("startup_ms") == 200


def test_a_setting_that_was_put_back_to_its_default_is_saved(encoder):
    encoder.driver.set(startup_ms=200)
    ssimod("config", "startup_ms=0", "--save")
    ssimod("config", "code=gray", "--save")
    # As the device tree would at the next boot.
    encoder.driver.set(startup_ms=200)
    ssimod("config", "--restore")
    assert encoder.driver.number("startup_ms") == 0


def test_saving_loses_nothing_that_was_written_by_hand(encoder, tmp_path):
    saved = tmp_path / "encoders/axis.toml"
    ssimod("config", "--save")
    by_hand = '# Saw\ndescription = "left"\n' + saved.read_text()
    by_hand = by_hand.replace('"binary"', '"binary" # type plate')
    saved.write_text(by_hand)
    ssimod("config", "code=gray", "--save")
    assert saved.read_text() == by_hand.replace("binary", "gray")

    saved.write_text(by_hand + "code = \n")
    assert "axis.toml.damaged" in ssimod("config", "--save").stderr
    assert saved.with_suffix(".toml.damaged").read_text() == by_hand + "code = \n"
    ssimod("config", "--restore")


def test_record_leaves_the_rate_alone_if_it_cannot_write(encoder, tmp_path):
    ssimod("record", "--sampling-frequency", 50, "--output", tmp_path / "no/run.csv", status=1)
    assert encoder.driver.number("sampling_frequency") == 1000


def test_saved_settings_that_are_now_refused_give_no_position_until_corrected(encoder, tmp_path):
    (tmp_path / "encoders").mkdir()
    (tmp_path / "encoders/axis.toml").write_text('version = 1\nframe_bits = 14\nparity = "even"\n')
    assert "now refused" in ssimod("config", "--restore").stderr
    [row] = records(ssimod("list", "--json"))
    assert row["position"] is None and "position_shift" in row["problem"]
    ssimod("config", "position_shift=2", "--save")
    assert encoder.driver.number("in_angl0_raw") == 0xABC
