# SPDX-License-Identifier: MIT
"""The binding and the overlays, judged by dt-schema, dtc and iasl."""

import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
BINDINGS = ROOT / "dt-bindings"
SCHEMA = BINDINGS / "ssi-encoder.yaml"

# The labels that the overlays use on their boards.
BOARD = """/dts-v1/;
/ {
    gpio: gpio1: pins { gpio-controller; #gpio-cells = <2>; };
    am33xx_pinmux: pinmux { };
    spi0: spi {
        #address-cells = <1>;
        #size-cells = <0>;
        spidev0: spidev@0 { reg = <0>; };
        spidev1: spidev@1 { reg = <1>; };
    };
};
"""


def output_of(*command, text=None):
    result = subprocess.run(command, input=text, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    processed = tmp_path_factory.mktemp("schema") / "processed.json"
    output_of("dt-mk-schema", "--json", "--outfile", processed, BINDINGS)
    return lambda dtb: output_of("dt-validate", "-s", processed, "-l", "ssi-encoder", dtb)


def compiled(directory, source):
    dtb = directory / "board.dtb"
    output_of("dtc", "-q", "-@", "-o", dtb, "-", text=source)
    return dtb


def test_binding_is_a_valid_schema():
    assert output_of("dt-doc-validate", "-u", BINDINGS, SCHEMA) == ""


def test_binding_has_every_property_of_the_driver():
    table = (ROOT / "kernel/ssi-settings.c").read_text()
    properties = re.findall(r'SSI_[A-Z]+\("\w+", "([\w-]+)"', table)
    assert "frame-bits" in properties
    assert [name for name in properties if f"\n  {name}:" not in SCHEMA.read_text()] == []


def test_examples_follow_the_binding(tmp_path, complaints):
    assert complaints(compiled(tmp_path, output_of("dt-extract-example", SCHEMA))) == ""


@pytest.mark.parametrize("board", ["rpi-spi", "rpi-gpio", "beaglebone"])
def test_overlay_applies_and_follows_the_binding(tmp_path, complaints, board):
    overlay, merged = tmp_path / "overlay.dtbo", tmp_path / "merged.dtb"
    source = BINDINGS / f"overlays/ssi-encoder-{board}.dtso"
    assert output_of("dtc", "-@", "-I", "dts", "-O", "dtb", "-o", overlay, source) == ""
    output_of("fdtoverlay", "-i", compiled(tmp_path, BOARD), "-o", merged, overlay)
    assert b"ssi-encoder" in merged.read_bytes()
    assert complaints(merged) == ""


@pytest.mark.parametrize("properties, named", [
    ("frame-bits = <65>;", "frame-bits"),
    ('frame-bits = <13>; code = "grey";', "grey"),
    ("frame-bits = <13>; counts-per-turn = <1>; resolution-nm = <1>;", "resolution-nm"),
    ("frame-bits = <13>; frame-length = <13>;", "frame-length"),
])
def test_mistakes_are_named(tmp_path, complaints, properties, named):
    node = f'&spi0 {{ encoder@2 {{ compatible = "ssi-encoder"; reg = <2>; {properties} }}; }};'
    assert named in complaints(compiled(tmp_path, BOARD + node))


def test_acpi_overlay_compiles(tmp_path):
    output_of("iasl", "-we", "-p", tmp_path / "table", BINDINGS / "overlays/ssi-encoder-x86.asl")
    assert b"PRP0001" in (tmp_path / "table.aml").read_bytes()
