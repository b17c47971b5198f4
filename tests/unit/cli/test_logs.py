# SPDX-License-Identifier: MIT
"""Other people's logs, as they are."""

import math
from datetime import datetime, timezone
from pathlib import Path

import pytest
from cli import records, ssimod

NOON = int(datetime(2024, 2, 29, 12, tzinfo=timezone.utc).timestamp()) * 10**9


def replayed(text, *words):
    return records(ssimod("replay", "-", "--json", *words, input=text))


@pytest.mark.parametrize("text, times", [
    ("Time (ms),Position\n1,5\n2.5,6\n", [1_000_000, 2_500_000]),
    ("Time [s];Position [counts]\n0,001;5\n1,250;6\n", [1_000_000, 1_250_000_000]),
    ("time_us,position\n-1,5\n1e-3,6\n", [-1000, 1]),
    ("t/µs\tposition\n1\t5\n2\t6\n", [1000, 2000]),
    ("millis,position\n1,5\n2,6\n", [1_000_000, 2_000_000]),
    ("time_s,position\n1709208000.000000001,5\n1709208000.30000000000000004,6\n",
     [NOON + 1, NOON + 300_000_000]),
    ("timestamp,position\n2024-02-29T12:00:00Z,5\n2024-02-29 13:30:00.25+01:30,6\n",
     [NOON, NOON + 250_000_000]),
    ("Date,Time,position\nx,0:00:01.5,5\nx,00:00:02,6\n", [1_500_000_000, 2_000_000_000]),
    ("Log of time and position\n# Time (ms)  position\n  1   5\n  2\t6\n", [10**6, 2 * 10**6]),
    ("# time_ns position in counts\n1 5\n2 6\n", [1, 2]),
    ("time_ns position note\n1 5 start\n2 6\n", [1, 2]),
    ("time_ns current position speed\n1 9 5 9\n2 NaN 6 9\n", [1, 2]),
    ("time,time_ms,time_ns,position\n9,9,1,5\n9,9,2,6\n", [1, 2]),
    ("date,time,position\n2024-02-29,12:00:00,5\n2024-03-01,12:00:01,6\n",
     [NOON, NOON + 86401 * 10**9]),
    ("Datum;Time;position\n29.02.2024;23:59:59;5\n01.03.2024;00:00:00;6\n",
     [NOON + 43199 * 10**9, NOON + 43200 * 10**9]),
])
def test_reads(text, times):
    assert [(row["time_ns"], row["position"]) for row in replayed(text)] == list(zip(times, [5, 6]))


@pytest.mark.parametrize("text, cause", [
    ("time,position\n1,5\n", "--time-unit"),
    ("timestamp,position\n1709208000,5\n", "--time-unit"),
    ("times,position\n1,5\n", "--time-unit"),
    ("time,position\n01/02/2024 12:00:00,5\n", "ISO 8601"),
    ("time,position\n2024-02-29T12:00:00,5\n2024-02-30T12:00:00,5\n", "input:3"),
    ("time_ms;position\n500;5\n1.000;6\n", "thousands"),
    ('time_ms,position\n"1,000",6\n', "thousands"),
    ("time_s,position\n1.71E+09,5\n", "scientific"),
    ("time_s,position\n99999999999999,5\n", "is not a time"),
    ("time_ms,Time (ms),position\n1,1,5\n", "two columns"),
    ("time_ms,Position (mm)\n1,5\n", "in counts"),
    ("time_s,frame\nn/a,5\n", "has no time in the column time_s"),
    ("time_ns,frame\n1,0x21c\n", "--profile"),
    ("date,time,position\n01/02/2024,12:00:00,5\n02/02/2024,12:00:01,6\n", "either order"),
    ("time,position\n23:59:59,5\n00:00:00,6\n", "past midnight"),
    ("time_ms motor current position speed\n1 7 100 33\n", "input:2: the row has 4 cells"),
    ("time_ms position speed\n1 100 33\n2     33\n", "input:3: the row has 2 cells"),
    ("micros,position\n4294967000,5\n704,6\n", "32-bit counter such as micros()"),
    ("time_ns,position,status\n1,5,0\n2,6,OK\n", "rename the column"),
])
def test_asks_and_never_guesses(text, cause):
    assert cause in ssimod("replay", "-", input=text, status=2).stderr


def test_a_unit_can_be_given_but_not_overruled():
    assert replayed("time,position\n2,5\n", "--time-unit", "ms")[0]["time_ns"] == 2_000_000
    ssimod("replay", "-", "--time-unit", "ms", input="time_us,position\n2,5\n", status=2)


@pytest.mark.parametrize("text", ["# ssimod-recording version=1\ntime_ns,position,status\n1,5,4\n",
                                  "time_ns,position,status\n1,5,0x4\n",
                                  "time_ms,position,status\n1,5,0x4\n",
                                  "time_ns,position,status\n1,5,4\n",
                                  "Status;Position;Time (ns)\n0x04;5;1\n"])
def test_our_own_status_is_read_wherever_the_first_release_read_it(text):
    assert replayed(text)[0]["faults"] == ["parity"]


@pytest.mark.parametrize("text", ["time_ms,position,status\n1,5,4\n",
                                  "time_ns,position,status\n1,5,OK\n"])
def test_another_loggers_status_gets_a_warning(text):
    result = ssimod("replay", "-", "--json", input=text)
    assert records(result)[0]["position"] == 5
    assert "is not ssimod's status word" in result.stderr


@pytest.mark.parametrize("reading", [-1, 9000])
def test_a_reading_beyond_the_modulus_is_refused(reading):
    result = ssimod("replay", "-", "--modulus", 8192, status=2,
                    input=f"time_ns,position\n1,{reading}\n")
    assert "beyond --modulus" in result.stderr


def test_signed_readings_may_be_negative():
    rows = replayed("time_ms,position\n1,-1\n2,0\n", "--modulus", 8192, "--frame-bits", 13,
                    "--signed")
    assert rows[1]["position"] - rows[0]["position"] == 1


def test_frames_are_decoded_with_the_format_given():
    log = "time_ns,frame\n1,0x2af1\n2,0x2af0\n3,0x12af1\n"
    rows = replayed(log, "--profile", "bei-12-parity")
    assert [row["position"] for row in rows] == [0xABC, None, None]
    assert "leading zero" in ssimod("replay", "-", "--frame-bits", 8, status=2,
                                    input="time_ns,frame\n1,0101\n").stderr


def test_detect_takes_a_log_of_frames(tmp_path):
    counts = (round(-900 + 1500 * (1 - math.cos(ms / 200))) % 8192 for ms in range(1000))
    path = tmp_path / "board.csv"
    path.write_text("time,frame\n" + "".join(f"{ms},{count ^ count >> 1:#x}\n"
                                             for ms, count in enumerate(counts)))
    [found] = records(ssimod("detect", path, "--time-unit", "ms", "--frame-bits", 13, "--json"))
    assert (found["position_bits"], found["code"]) == (13, "gray")


def test_the_format_line_gives_the_rollover_without_frames():
    log = ("# ssimod-recording version=1 frame_bits=13\ntime_ms,position\n"
           "0,8160\n1,8180\n2,8\n3,28\n")
    assert replayed(log)[-1]["velocity"] == pytest.approx(20_000)


def test_a_recording_that_is_now_refused_can_be_corrected(tmp_path):
    path = tmp_path / "old.csv"
    path.write_text("# ssimod-recording version=1 frame_bits=14 parity=even\n"
                    "time_ns,position,frame\n0,9321,0x2469\n")
    assert replayed(path.read_text(), "--position-shift", 1)[0]["position"] == 4660
    result = ssimod("watch", f"file:{path}", "--json")
    assert "now refused" in result.stderr
    assert {row["position"] for row in records(result)} == {None}


def test_the_sample_of_version_2():
    rows = replayed(Path(__file__).with_name("version-2.csv").read_text(), "--position-max", 9999)
    assert [(row["position"], row["faults"]) for row in rows] == [(5000, []), (None, ["crc"])]


TWINCAT = ("Name\tMeasurement\t\r\nFile\tC:\\run.csv\r\n"
           "Starttime of export\t133293940795297500\tMittwoch, 24. Mai 2023\t11:27:59.529\r\n\r\n"
           "Name\tSetPos\tName\tActPos\t\r\nData-Type\tREAL64\tData-Type\tREAL64\t\r\n"
           "SampleTime[ms]\t1\tSampleTime[ms]\t1\t\r\nOffset\t0\tOffset\t0\t\r\n\r\n"
           "1\t9\t1\t2,5\t\r\n2\t9\t2\t3\t\r\n\r\nEOF")


@pytest.mark.parametrize("text, options", [
    ("time_ms,ticks\n1,5\n2,6\n", "--position-column ticks"),
    ("Run 1\ntime_ms;position;Raw angle\n1;9;5\n2;9;6\n", "--position-column raw_angle"),
    ("Zeit,position\n1,5\n2,6\n", "--time-column zeit --time-unit ms"),
    ("time_ns,Time [ms],position\n7,1,5\n8,2,6\n", "--time-column 2"),
    ("5,1\n6,2\n", "--time-column 2 --position-column 1 --time-unit ms"),
    ("  1  5\n  2  6\n", "--time-column 1 --position-column 2 --time-unit ms"),
    ("time_ms motor current ticks\n1 9 5\n2 9 6\n", "--position-column 3"),
    ("0,001;5\n0,002;6\n", "--time-column 1 --position-column 2 --time-unit s"),
    ("time,position\n[ms],[counts]\n1,5\n2,6\n", ""),
    ("t;angle\nms;deg\n1;0,2197\n2;0,2637\n", "--position-column 2 --position-step 360/8192"),
    ("time,position\n01.01.1970 00:00:00.001,5\n1.1.1970 0:00:00.002,6\n", ""),
    ("time_s,position\n1.000000000000000021e-03,1.602960250247958950e-02\n"
     "2.000000000000000042e-03,1.894407568474861495e-02\n", "--position-step 191/65535"),
    (TWINCAT, "--time-column 3 --position-column ActPos --time-unit ms --position-step 0.5"),
    (TWINCAT, "--time-column 3 --position-column 4 --time-unit ms --position-step 0.5"),
])
def test_columns_and_their_units_can_be_chosen(text, options):
    rows = replayed(text, *options.split())
    assert [(row["time_ns"], row["position"]) for row in rows] == [(10**6, 5), (2 * 10**6, 6)]
    assert "<svg" in ssimod("plot", "-", *options.split(), input=text).stdout


@pytest.mark.parametrize("text, options, advice", [
    ("time_ms,ticks\n1,5\n", "", "--position-column"),
    ("Zeit,position\n1,5\n", "", "--time-column"),
    ("1,5\n2,6\n", "", "--time-column and --position-column"),
    ("1,5\n2,6\n", "--time-column 1 --position-column 2", "--time-unit"),
    ("1,5\n2,6\n", "--time-column 1 --position-column 1", "two numbers"),
    ("time_ms,ticks\n1,5\n", "--position-column tick", "column 'tick'"),
    ("time_ms,position\n1,-1.457236591136279458e-03\n", "", "--position-step"),
    ("time_ms;position\n1;1.250\n", "--position-step 1", "thousands"),
    ("time_ms,position\n1,inf\n", "--position-step 1", "no plain number"),
    ("time_ms,position\n1,5\n", "--position-step 0", "above zero"),
    ("time_ms,position\ns,counts\n1,5\n", "", "another unit"),
])
def test_says_which_option_is_missing(text, options, advice):
    assert advice in ssimod("replay", "-", *options.split(), input=text, status=2).stderr


@pytest.mark.parametrize("offset", [0, 0.25, 0.5])
def test_values_in_radians_give_back_their_counts(offset):
    counts = list(range(-300, 300))
    text = "time,position\n" + "".join(f"{row / 500:.18e},{(count + offset) * 191 / 65535:.18e}\n"
                                       for row, count in enumerate(counts))
    rows = replayed(text, "--time-unit", "s", "--position-step", "191/65535")
    assert [row["position"] for row in rows] == counts


def test_a_missing_value_and_a_fault_stay_bad_in_a_chosen_column():
    rows = replayed("time_ns,ticks,status\n1,NaN,0x0\n2,5,0x4\n3,6,0x0\n", "--time-column", 1,
                    "--position-column", 2)
    assert [row["position"] for row in rows] == [None, None, 6]


def test_a_spoilt_first_row_is_not_left_out_in_silence():
    options = ["replay", "-", "--time-column", 1, "--position-column", 2, "--time-unit", "ms"]
    for header in "", "time,ticks\n":
        assert "'n/a,5' above" in ssimod(*options, input=header + "n/a,5\n2,6\n").stderr
        assert ssimod(*options, input=header + "1,5\n2,6\n").stderr == ""
