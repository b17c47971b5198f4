# SPDX-License-Identifier: MIT
"""Runs each command with --json on a simulated encoder, in a guest, and prints the keys."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

from simulated_encoder import SimulatedEncoder

LATCHED = "# ssimod-recording version=1\ntime_ns,position,status\n0,1,0x0\n1000000,2,0x40000\n"
AT_REST = "time_ns,position,frame\n" + "".join(f"{ms}000000,5,0x5\n" for ms in range(1, 200))
TRIGGER = 'source = "iio:slide"\n[trigger]\nstart = 1\nstep = 1\n'
TABLE = Path(__file__).parents[2] / "unit/cli/version-3.csv"

# Together they make each command print every key that it has.
RUNS = """
list
config --cable-length 10m slide
config --cable-length 10m table
profiles
doctor table
watch table --duration 0.1
decode --frame-bits 13 5
replay latched.csv
detect at-rest.csv --frame-bits 13
preset table --state presets --to 0
preset --state presets --list
axis lift --source iio:slide
preset lift --to 0
watch lift --duration 0.1
replay latched.csv --axis lift
axis joint --source iio:table --decimals 4
calibrate joint at-rest.csv at-rest.csv
verify lift --distance 1 --output report.html
watch belt --duration 0.1
replay latched.csv --axis belt
replay table.csv
"""


def keys_in(value):
    if isinstance(value, dict):
        yield from value
        # The keys under "axes" are the user's names.
        value = [list(item.values()) if key == "axes" else item for key, item in value.items()]
    if isinstance(value, list):
        for item in value:
            yield from keys_in(item)


with (tempfile.TemporaryDirectory() as scratch, SimulatedEncoder("table"),
      SimulatedEncoder("slide", resolution_nm=1000)):
    os.environ.update(SSIMOD_CONFIG_DIR=scratch, SSIMOD_STATE_DIR=scratch)
    Path(scratch, "latched.csv").write_text(LATCHED)
    Path(scratch, "at-rest.csv").write_text(AT_REST)
    Path(scratch, "table.csv").symlink_to(TABLE)
    Path(scratch, "axes").mkdir()
    Path(scratch, "axes/belt.toml").write_text(TRIGGER)
    for run in RUNS.strip().splitlines():
        words = run.split()
        result = subprocess.run(["ssimod", *words, "--json"], cwd=scratch, capture_output=True,
                                stdin=subprocess.DEVNULL, text=True, timeout=120)
        assert result.stdout, f"ssimod {run}: {result.stderr}"
        for key in set(keys_in([json.loads(line) for line in result.stdout.splitlines()])):
            print("json", words[0], key)
