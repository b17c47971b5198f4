# SPDX-License-Identifier: MIT
"""An axis's cams in watch, replay, plot and axis."""

import xml.etree.ElementTree as ET

import pytest
from cli import records, ssimod

CAMS = """
[[cam]]
name = "glue <&>"
on = 10
off = 20

[[cam]]
name = "brief"
on = 30.02
duration = "100us"

[trigger]
start = 5
step = 10
count = 4
"""


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "axes").mkdir()
    define("belt", 1500, CAMS)


def define(name, counts, tables=""):
    with open(f"axes/{name}.toml", "w") as file:
        file.write(f'source = "sim:position={counts}"\nunit = "mm"\nscale = 0.01\n{tables}')


def write_log(interval_ns=10**6):
    """From 0.03 to 50 mm, by 0.1 mm."""
    with open("log.csv", "w") as file:
        file.write("time_ns,position\n")
        file.writelines(f"{row * interval_ns},{3 + 10 * row}\n" for row in range(500))


@pytest.mark.parametrize("interval_ns", [10**6, 10**8])
def test_replay_tries_them_on_a_log_of_any_rate(interval_ns):
    write_log(interval_ns)
    rows = records(ssimod("replay", "log.csv", "--axis", "belt", "--json"))
    assert [row["cams"] for row in rows] == [
        {"glue <&>": 100 <= number < 200, "brief": False} for number in range(500)]
    assert (rows[-1]["triggers"], rows[-1]["triggers_skipped"]) == (4, 0)
    line = ssimod("replay", "log.csv", "--axis", "belt").stdout.splitlines()[160]
    assert line.endswith(" triggers=2 cams=glue <&>")


def test_plot_has_a_lane_for_each_and_shows_a_pulse_between_samples():
    write_log()
    picture = ET.fromstring(ssimod("plot", "log.csv", "--axis", "belt").stdout)

    def marks(lane):
        return [mark[0].text for mark in picture.find(f".//*[@id='{lane}']")]

    assert marks("cam-0") == ["0.099000 s to 0.200000 s, glue <&>"]
    assert marks("cam-1") == ["0.299000 s to 0.300000 s, brief"]
    assert len(marks("triggers")) == 4


def test_watch_and_a_recording_have_them_and_an_edit_keeps_them():
    ssimod("axis", "belt", "--edit", "--max-speed", 100)
    assert "cam        glue <&>: on 10, off 20" in ssimod("axis", "belt").stdout
    wanted = {"glue <&>": True, "brief": False}
    assert records(ssimod("watch", "belt", "--json", "--duration", 0.5))[-1]["cams"] == wanted
    ssimod("record", "belt", "--output", "run.csv", "--samples", 5)
    ssimod("axis", "belt", "--remove")
    assert records(ssimod("replay", "run.csv", "--json"))[-1]["cams"] == wanted


def test_watch_shows_that_the_second_axis_disagrees():
    define("belt", 1500, CAMS + '[compare]\naxis = "other"\ntolerance = 0.1\ntime = 0\n')
    define("other", 1600)
    seen = records(ssimod("watch", "belt", "--json", "--duration", 1, status=1))[-1]
    assert seen["value"] is None and not any(seen["cams"].values())
    assert "[compare]" in seen["problem"]


@pytest.mark.parametrize("other, value", [(1600, ""), (1505, "15.00")])
def test_record_has_a_value_only_while_the_second_axis_agrees(other, value):
    define("belt", 1500, '[compare]\naxis = "other"\ntolerance = 0.1\ntime = 0\n')
    define("other", other)
    result = ssimod("record", "belt", "--samples", 1000)
    assert {row.split(",")[5] for row in result.stdout.splitlines()[-900:]} - {""} == {value} - {""}
    assert value or "[compare]" in result.stderr


def test_record_counts_each_cause_of_a_missing_value():
    counts = [100] * 30 + [""] * 10 + [100] * 30 + [900] + [100] * 30
    with open("log.csv", "w") as log:
        log.write("time_ns,position\n" + "".join(f"{ms}000000,{count}\n"
                                                 for ms, count in enumerate(counts, 1)))
    ssimod("axis", "played", "file:log.csv", "--unit", "mm", "--scale", 0.01)
    said = ssimod("record", "played").stderr
    assert "1 good samples have no value: the reading is further" in said
    assert "2 good samples have no value: they follow bad frames" in said
