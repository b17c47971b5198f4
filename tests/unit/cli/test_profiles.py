# SPDX-License-Identifier: MIT
"""ssimod profiles, and what ssimod config does without an encoder."""

import os
import re
from pathlib import Path

import pytest
from cli import records, ssimod

ROOT = Path(__file__).resolve().parents[3]
# A file of version 1, which every later release must read.
SAMPLE = '''version = 1
description = "Säge, 5 µm"
tried_on_hardware = true
clock_frequency_max = 500_000
frame_bits = 26
position_shift = 2
code = "gray"
error_mask = 0x2
active_low_mask = "0x2"
trailing_check = false
'''


@pytest.fixture(name="mine", autouse=True)
def own_profiles(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path / "etc"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    directory = tmp_path / "ssimod" / "profiles"
    directory.mkdir(parents=True)
    return directory


def test_built_in_ones_are_marked_untried_and_documented():
    page = (ROOT / "Documentation/reference/profiles.md").read_text()
    lines = ssimod("profiles").stdout.splitlines()
    assert lines
    for line in lines:
        assert line.endswith("(not tried on hardware)")
        assert f"`{line.split()[0]}`" in page


@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("utf-8-sig", "\r\n"),
                                               ("utf-16", "\r\n"), ("utf-16-be", "\r")])
def test_reads_a_users_profile(mine, encoding, newline):
    (mine / "saw.toml").write_bytes(SAMPLE.replace("\n", newline).encode(encoding))
    profile, = records(ssimod("profiles", "saw", "--json"))
    assert profile["description"] == "Säge, 5 µm"
    assert profile["clock_frequency_max"] == 500_000
    assert profile["settings"] == {
        "frame_bits": 26, "position_shift": 2, "position_bits": 24, "code": "gray",
        "parity": "none", "error_mask": "0x2", "active_low_mask": "0x2", "trailing_check": 0}


def test_shows_a_profile_that_fits_only_some_encoders(mine):
    (mine / "degrees.toml").write_text("gray_excess_steps = 360\n")
    profile, = records(ssimod("profiles", "degrees", "--json"))
    assert profile["settings"] == {"gray_excess_steps": 360}


def test_the_fragment_uses_the_drivers_property_names(mine):
    (mine / "saw.toml").write_text(SAMPLE + "sampling_frequency = 50\n", encoding="utf-8")
    fragment = ssimod("profiles", "saw", "--emit", "dts").stdout
    driver = (ROOT / "kernel/core/ssi-settings.c").read_text()
    for name in set(re.findall(r"^\t([a-z-]+)", fragment, re.MULTILINE)) - {"compatible"}:
        assert f'"{name}"' in driver
    for line in ("no-trailing-check;", "error-mask = /bits/ 64 <0x2>;",
                 "clock-frequency = <500000>;", "sampling-frequency-hz = <50>;"):
        assert line in fragment


def test_what_it_shows_is_a_profile(mine):
    (mine / "copy.toml").write_text(ssimod("profiles", "bei-13-parity").stdout)
    copy, original = (records(ssimod("profiles", name, "--json"))[0]
                      for name in ("copy", "bei-13-parity"))
    for key in ("settings", "clock_frequency_min", "clock_frequency_max"):
        assert copy[key] == original[key]


def test_a_users_profile_replaces_a_built_in_one(mine):
    (mine / "bei-12.toml").write_text("frame_bits = 12\n")
    assert "frame_bits = 12" in ssimod("profiles", "bei-12").stdout


@pytest.mark.parametrize("content, message", [
    (SAMPLE.encode("cp1252"), "saw.toml:2: this line is not UTF-8"),
    (b"frame_bits = 13\nparty = 'even'\n",
     "saw.toml:2: unknown key 'party'; did you mean 'parity'"),
    (b"frame_bits = 13\ncode = gray\n", "saw.toml:2: "),
    (b"#" * 100_000, "larger than the limit"),
], ids=["code page", "unknown key", "no quotes", "size"])
def test_a_broken_profile_is_named_and_harms_no_other(mine, content, message):
    (mine / "saw.toml").write_bytes(content)
    assert message in ssimod("config", "--profile", "saw", status=2).stderr
    assert message in ssimod("config", "--file", mine / "saw.toml", status=2).stderr
    ssimod("profiles", "bei-12")


@pytest.mark.parametrize("words, message", [
    (["--profile", "heidenhein-25"], "did you mean 'heidenhain-25'"),
    (["frame_bit=13"], "did you mean 'frame_bits'"),
    (["frame_bits=65"], "from 1 to 64"),
    (["code=gray", "--code", "binary"], "given twice"),
    (["axis", "frame_bits", "13"], "NAME=VALUE"),
    (["--profile", "bei-12", "--restore"], "only one of"),
    (["--cable-length", "far"], "not a cable length"),
])
def test_config_refuses_before_it_looks_for_an_encoder(words, message):
    assert message in ssimod("config", *words, status=2).stderr


def test_a_pipe_among_the_profiles_is_passed_over(mine):
    without = ssimod("profiles").stdout
    os.mkfifo(mine / "pipe.toml")
    assert ssimod("profiles").stdout == without


def test_advises_a_clock_rate():
    assert "661000" in ssimod("config", "--cable-length", "100ft").stdout
    result = ssimod("config", "--cable-length", "400m", "--json")
    assert records(result) == [{"advised_clock_frequency": 100_000, "cable_too_long": True}]
    assert "1000 ft" in result.stderr


def test_a_device_tree_gets_the_lowest_clock_that_the_sensor_takes(mine):
    (mine / "quick.toml").write_text("frame_bits = 13\nclock_frequency_min = 1_500_000\n")
    assert "clock-frequency = <1500000>;" in ssimod("profiles", "quick", "--emit", "dts").stdout
