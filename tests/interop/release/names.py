#!/usr/bin/python3 -B
# SPDX-License-Identifier: MIT
"""Prints each name that users may rely on. At a release, send this to released-names.txt."""

import os
import re
import subprocess
import tempfile
import tomllib
from pathlib import Path

from checkout import BUILD, CHECKOUT, HEADERS, in_guest, run
from public_api import declarations, demangled, exported

SSIMOD = BUILD / "bin/ssimod"
SSIMODD = BUILD / "bin/ssimodd"
STRAY_KEY = "zzzzzzzzzzzzzzzz = 0\n"


def library_names():
    public = [found for found in declarations() if found.public]
    yield from (f"header {header}" for header in HEADERS)
    yield from (f"api {found.name}" for found in public)
    declared = demangled(found.symbol for found in public if found.symbol)
    for library in ("ssimod", "ssimod-fieldbus"):
        yield from (f"symbol lib{library} {name}"
                    for name in demangled(exported(library)) & declared)


def driver_names():
    yield from in_guest("sh", "-ec", r"""
        modprobe ssi-encoder-sim
        ls /sys/module | sed -n 's/^ssi_/module &/p'
        cd /sys/kernel/config/ssi-sim
        mkdir rotary linear
        echo 1000 > linear/resolution_nm
        echo spi-mosi > linear/bus
        echo 1 | tee rotary/live > linear/live
        find rotary -type f -printf 'configfs %P\n'
        cd /sys/bus/iio/devices
        find iio:device*/ -type f ! -path '*/power/*' ! -name 'waiting_for*' -printf 'sysfs %P\n'
        grep . iio:device*/in_*_label iio:device*/scan_elements/*_type | sed 's,.*/in_,channel ,'
        """).splitlines()
    binding = (CHECKOUT / "dt-bindings/ssi-encoder.yaml").read_text()
    properties = re.search(r"^properties:\n(.*?)^\S", binding, re.MULTILINE | re.DOTALL)[1]
    yield from (f"property {name}" for name in re.findall(r"^  ([\w-]+):", properties, re.M))


def flags_of(program, *words):
    for flag in re.findall(r"^  (?:-\w,)?(--[\w-]+)", run(program, *words, "--help"), re.MULTILINE):
        yield " ".join(["flag", program.name, *words, flag])


def tool_names():
    yield from flags_of(SSIMODD)
    commands = re.search(r"Commands:\n(.*?)\n\n", run(SSIMOD, "--help"), re.DOTALL)[1]
    for command in re.findall(r"^  (\S+)", commands, re.MULTILINE):
        yield f"command {command}"
        yield from flags_of(SSIMOD, command)
    yield from in_guest("env", f"PYTHONPATH={CHECKOUT}/tests/guest", "/usr/bin/python3", "-B",
                        Path(__file__).with_name("json_keys.py")).splitlines()


def keys_offered(*command, **environment):
    """A tool that meets a key like no other lists those that it knows."""
    refusal = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    found = re.search(r"unknown key .*; use one of: (.*)", refusal.stderr + refusal.stdout)
    assert found, refusal
    return found[1].split(", ")


def config_names(scratch):
    probe = scratch / "probe.toml"
    for example in (CHECKOUT / "Documentation/examples").glob("*.toml"):
        text = example.read_text()
        if "bus" not in tomllib.loads(text):
            continue
        tables = re.finditer(r"^\[+([\w.]+)\]+.*\n", text, re.MULTILINE)
        for table, place in [("top", 0), *((found[1], found.end()) for found in tables)]:
            probe.write_text(text[:place] + STRAY_KEY + text[place:])
            # These are the same for every device.
            owner = "any" if table in ("top", "channel") else example.stem
            for key in keys_offered(SSIMODD, "--check", "--config", probe):
                yield f"config {owner} {table} {key}"


def profile_names(scratch):
    built_in = sorted((CHECKOUT / "lib/commission/profiles/built_in").glob("*.toml"))
    yield from (f"profile {file.stem}" for file in built_in)
    (scratch / "profiles").mkdir()
    (scratch / "profiles/probe.toml").write_text(STRAY_KEY + built_in[0].read_text())
    for key in keys_offered(SSIMOD, "profiles", "probe", SSIMOD_CONFIG_DIR=str(scratch)):
        yield f"profile-key {key}"


def axis_names(scratch):
    (scratch / "axes").mkdir()
    for table in ("", "[[cam]]", "[trigger]", "[compare]"):
        (scratch / "axes/probe.toml").write_text(f'source = "sim:"\n{table}\n{STRAY_KEY}')
        for key in keys_offered(SSIMOD, "axis", "probe", SSIMOD_CONFIG_DIR=str(scratch)):
            yield " ".join(["axis-key", *table.split(), key])


def python_names():
    yield from run("/usr/bin/python3", "-B", "-c", """if True:
        import ssimod
        for name in ssimod.__all__:
            print("python", name)
            item = getattr(ssimod, name)
            if isinstance(item, type) and not issubclass(item, Exception):
                # What an IntEnum has from int differs between releases of Python.
                parts = set(dir(item)) - set(dir(int) if issubclass(item, int) else ())
                print(*(f"python {name}.{part}" for part in parts if part[0] != "_"), sep="\\n")
        """, PYTHONPATH=str(BUILD / "python")).splitlines()


def present_names():
    with tempfile.TemporaryDirectory() as scratch:
        return {*library_names(), *driver_names(), *tool_names(), *config_names(Path(scratch)),
                *profile_names(Path(scratch)), *axis_names(Path(scratch)), *python_names()}


if __name__ == "__main__":
    print("\n".join(sorted(present_names())))
