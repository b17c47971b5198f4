# SPDX-License-Identifier: MIT
"""ssimod verify, with the simulator's controls in place of a person's hands."""

import json
import re
import signal
import subprocess
import time
from xml.etree import ElementTree

import pytest
from cli import DEADLINE_S, records, ssimod
from simulated_encoder import SimulatedEncoder

STEPS = ["rest", "clock", "distance", "update-time", "cable", "latch"]
START = 5000000
# A wheel of 200 mm on 8192 counts a turn, moved by 100 mm.
WHEEL = ["--unit", "mm", "--scale", "200/8192"]
COUNTS = 4096
PI = {"spi_controller": "bcm2835", "monoflop_us": 15, "clock_frequency": 500000}
BISS_C = {"protocol": "biss-c", "frame_bits": 34, "position_shift": 8, "crc_polynomial": 0x43,
          "crc_inverted": 1, "other_bits": 0xC0}


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path / "etc"))
    monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)


class Person:
    """Does what each line asks, and gives the answer; None is no answer."""

    def __init__(self, encoder, out=COUNTS, back=-COUNTS, pulses=3, unplugged="stuck-high",
                 replugged=0, skips=()):
        self.encoder, self.out, self.back, self.pulses = encoder, out, back, pulses
        self.unplugged, self.replugged, self.skips = unplugged, replugged, skips
        self.position = encoder.number("position")

    def move(self, counts, seconds=0.5):
        push = round(4 * counts / seconds**2)
        for acceleration in (push, -push):
            self.encoder.set(acceleration=acceleration)
            time.sleep(seconds / 2)
        self.position += counts
        self.encoder.set(acceleration=0, velocity=0, position=self.position)
        time.sleep(0.05)

    def answer(self, line):
        if "(s skips)" not in line:
            return None
        if any(words in line for words in self.skips):
            return "s"
        if "how many mm" in line:
            return "100 mm"
        if "move the axis by 100" in line:
            self.move(self.out)
        elif "move it back" in line:
            self.move(self.back)
        elif "unplug" in line:
            self.encoder.set(fault=self.unplugged)
        elif "plug it in" in line:
            self.encoder.set(position=self.position + self.replugged, fault="none")
        else:
            assert "latch input on and off 3 times" in line
            for level in [1, 0] * self.pulses:
                self.encoder.set(latch=level)
                time.sleep(0.02)
        return ""


def start(*words):
    return subprocess.Popen(["ssimod", "verify", "slide", "--json", *words], text=True,
                            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def settings():
    return records(ssimod("config", "iio:axis", "--json"))


def verify(truth={}, told={}, axis=WHEEL, status=3, **habits):
    """The steps by name."""
    with SimulatedEncoder("axis", **{"position": START, **truth}) as encoder:
        encoder.driver.set(**told)
        ssimod("axis", "slide", "--source", "iio:axis", *axis)
        before = settings()
        person = Person(encoder, **habits)
        with start("--output", "report.html") as process:
            for line in process.stderr:
                if (answer := person.answer(line)) is not None:
                    print(answer, file=process.stdin, flush=True)
            steps = {row["step"]: row for row in map(json.loads, process.stdout)}
        assert process.returncode == status, (line, steps)
        assert settings() == before
    assert list(steps) == STEPS
    return steps


def failures(steps):
    assert all(row["remedy"] for row in steps.values() if row["result"] == "failed")
    return {name: row["cause"] for name, row in steps.items() if row["result"] == "failed"}


@pytest.mark.parametrize("truth", [
    {}, {"code": "gray", "ring_shift": 1, "cable_delay_ns": 300, "position": 2**25 - 1000},
    {"frame_bits": 13, "position": 7000}, PI, BISS_C, {"bus": "gpio", "clock_frequency": 250000},
    {"bus": "spi-mosi", "cable_delay_ns": 3000, **BISS_C},
], ids=str)
def test_passes_a_healthy_encoder(truth):
    steps = verify(truth, status=0)
    assert {row["result"] for row in steps.values()} == {"passed"}
    assert re.search(r"shows 100\.0+ mm out and -100\.0+ mm back", steps["distance"]["detail"])


@pytest.mark.parametrize("step, cause, case", [
    ("distance", "wrong-code", {"truth": {"code": "gray"}, "told": {"code": "binary"}}),
    ("distance", "wrong-code", {"told": {"code": "gray"}}),
    ("distance", "wrong-frame-length", {"told": {"frame_bits": 26, "position_bits": 26}}),
    ("distance", "wrong-frame-length",
     {"truth": {"ring_shift": 1, "code": "gray"}, "told": {"frame_bits": 26, "position_bits": 26}}),
    ("distance", "inverted-scale", {"axis": ["--unit", "mm", "--scale", "8192/200"]}),
    ("distance", "wrong-direction", {"axis": [*WHEEL, "--reversed"]}),
    ("distance", "wrong-scale", {"out": 4200, "back": -4200}),
    ("distance", "no-return", {"back": -4000}),
    ("distance", "no-motion", {"out": 0, "back": 0}),
    ("distance", "withheld", {"axis": [*WHEEL, "--max-speed", "100"]}),
    # The data is read half a cycle, 500 ns, after the edge that draws it.
    ("clock", "little-margin", {"truth": {"cable_delay_ns": 450}}),
    ("clock", "core-clock", {"truth": {**PI, "spi_clock_percent": 40}}),
    ("clock", "clock-too-slow",
     {"truth": {**PI, "spi_clock_percent": 40}, "told": {"clock_frequency": 200000}}),
    ("rest", "unplugged", {"truth": {"fault": "stuck-high"}}),
    ("cable", "unplugging-unseen", {"told": {"trailing_check": 0}}),
    ("cable", "position-changed", {"replugged": 500}),
    ("latch", "latch-bounces", {"pulses": 5}),
    ("latch", "latch-missed", {"pulses": 0}),
], ids=str)
def test_fails_for_the_right_reason(step, cause, case):
    steps = verify(**case)
    assert failures(steps) == {step: cause}, steps


def test_an_axis_that_creeps_is_not_at_rest():
    steps = verify({"velocity": 100}, skips=["move the axis", "unplug", "latch"])
    assert failures(steps) == {"rest": "not-at-rest"}


@pytest.mark.parametrize("update_ms, stated, cause", [
    (4, [], None), (25, [], "update-time"), (25, ["--update-time", "25ms"], None),
    (4, ["--update-time", "1ms"], "update-time"),
])
def test_measures_the_update_time(update_ms, stated, cause):
    step = verify({"update_us": 1000 * update_ms}, axis=[*WHEEL, *stated],
                  skips=["unplug", "latch"])["update-time"]
    assert step["cause"] == cause
    assert float(re.search(r"every ([\d.]+) ms", step["detail"])[1]) == pytest.approx(update_ms,
                                                                                      rel=0.03)


def test_is_complete_without_a_latch_input_but_not_with_a_skipped_step(tmp_path):
    assert verify({"latch_input": "none"}, status=0)["latch"]["result"] == "not done"
    (tmp_path / "report.html").unlink()
    steps = verify(axis=[*WHEEL, "--force"], skips=["unplug"])
    assert [name for name in STEPS if steps[name]["result"] != "passed"] == ["cable"]
    assert ">incomplete<" in (tmp_path / "report.html").read_text()


def test_the_report_stands_alone_and_users_text_stays_text(tmp_path):
    steps = verify(axis=["--unit", "mm<b>", "--scale", "200/8192"], skips=["how many"])
    assert steps["distance"]["detail"] == "no distance was given"
    page = (tmp_path / "report.html").read_text()
    assert "mm<b>" not in page and "mm&#60;b&#62;" in page
    assert not re.search(r"<script|<link|src=|href=|url\(", page)
    plots = re.findall(r"<svg.*?</svg>", page, re.DOTALL)
    assert [ElementTree.fromstring(plot).find(f".//*[@id='{name}-position']").get("d")[0]
            for name, plot in zip(["rest", "cable", "latch"], plots, strict=True)] == ["M"] * 3
    assert not list((tmp_path / "state").glob("**/*.state"))


def test_saves_a_report_after_ctrl_c_and_with_nobody_there(tmp_path):
    with SimulatedEncoder("axis", position=START):
        ssimod("axis", "slide", *WHEEL)
        before = settings()
        with start("--distance", "100") as process:
            next(line for line in process.stderr if "move the axis" in line)
            process.send_signal(signal.SIGINT)
            process.wait(DEADLINE_S)
            results = [json.loads(line)["result"] for line in process.stdout]
        assert (process.returncode, results) == (3, ["passed"] * 2 + ["not done"] * 4)
        assert settings() == before
        [report] = tmp_path.glob("verify-slide-*.html")
        assert "interrupted" in report.read_text()
        result = ssimod("verify", "slide", "--output", report, "--force", status=3,
                        stdin=subprocess.DEVNULL)
        assert "not done  cable        nobody answered" in result.stdout


def test_refuses_at_once_what_cannot_work(tmp_path):
    (tmp_path / "old.html").write_text("old")
    with SimulatedEncoder("axis"):
        ssimod("axis", "slide", *WHEEL)
        for words, status, cause in [(["--output", "old.html"], 2, "--force"),
                                     (["--output", "/proc/report.html"], 1, "/proc/report.html"),
                                     (["--distance", "0"], 2, "must not be 0"),
                                     (["--distance", "1", "--tolerance", "1"], 2, "more than"),
                                     (["--distance", "4 in"], 2, "no position in mm")]:
            assert cause in ssimod("verify", "slide", *words, status=status).stderr
        with subprocess.Popen(["ssimod", "record", "iio:axis"], stdout=subprocess.PIPE) as reader:
            try:
                reader.stdout.readline()
                assert "another program" in ssimod("verify", "slide", status=1).stderr
            finally:
                reader.terminate()
                reader.communicate(timeout=DEADLINE_S)
    assert [path.name for path in tmp_path.glob("*.html*")] == ["old.html"]
