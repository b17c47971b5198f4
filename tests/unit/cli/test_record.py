# SPDX-License-Identifier: MIT
import csv
import resource

from cli import DEADLINE_S, running, ssimod
from daemon import eventually


def rows_of(text):
    assert text.startswith("# ssimod-recording version=1 ") and text.endswith("\n")
    return list(csv.DictReader(text.splitlines()[1:]))


def test_rows_follow_the_motion():
    result = ssimod("record", "sim:position=8190,velocity=500,frame_bits=13", "--samples", 5,
                    "--sampling-frequency", 500)
    rows = rows_of(result.stdout)
    assert len(rows) == 5
    for row in rows:
        assert int(row["position"]) == (8190 + int(row["sequence"])) % 8192
    assert "recorded 5 samples, 0 of them bad" in result.stderr


def test_bad_frames_are_kept_and_the_duration_is_the_samples_own(tmp_path):
    (tmp_path / "in.csv").write_text("time_ns,position\n5,1\n1000005,\n2000005,3\n")
    result = ssimod("record", f"file:{tmp_path}/in.csv", "--duration", "2ms")
    assert [row["position"] for row in rows_of(result.stdout)] == ["1", ""]
    assert "recorded 2 samples, 1 of them bad; 0 lost" in result.stderr


def test_ctrl_c_leaves_a_whole_file(tmp_path):
    path = tmp_path / "run.csv"
    with running("record", "sim:", "--output", path) as recorder:
        eventually(lambda: path.exists() and path.read_text().count("\n") > 2)
    assert f"recorded {len(rows_of(path.read_text()))} samples" in recorder.messages


def test_a_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("time_ns,position\n1,2\n")
    assert "--force" in ssimod("record", "sim:", "--output", path, status=2).stderr
    forced = ["--output", path, "--force", "--samples", 1]
    assert "is the source" in ssimod("record", f"file:{path}", *forced, status=2).stderr
    assert "speed" in ssimod("record", "sim:speed=1", *forced, status=2).stderr
    assert path.read_text() == "time_ns,position\n1,2\n"
    ssimod("record", "sim:position=7", *forced)
    assert rows_of(path.read_text())[0]["position"] == "7"


def test_a_full_disk_leaves_no_half_row(tmp_path):
    path = tmp_path / "run.csv"
    result = ssimod("record", "sim:position=123456", "--output", path, status=1,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert f"cannot write {path}" in result.stderr
    assert all(row["position"] == "123456" and row["sequence"] for row in rows_of(path.read_text()))


def test_a_closed_pipe_ends_it_quietly():
    with running("record", "sim:") as recorder:
        recorder.stdout.close()
        recorder.wait(DEADLINE_S)
    assert recorder.messages == ""
