# SPDX-License-Identifier: MIT
"""ssimod backup and restore, between two boards that are folders."""

import fcntl
import os
import random
import stat
import struct
import zlib
from pathlib import Path

import pytest
from cli import records, ssimod

ROD = "sim:position=50100,resolution_nm=5000"
WHEEL = ["--pitch", "200mm"]
SAMPLE = Path(__file__).with_name("version-1.backup")


@pytest.fixture(autouse=True)
def board(tmp_path, monkeypatch):
    """Moves to the board of that name, and gives its folder."""
    def move_to(name):
        monkeypatch.setenv("SSIMOD_CONFIG_DIR", str(tmp_path / name / "etc"))
        monkeypatch.setenv("SSIMOD_STATE_DIR", str(tmp_path / name / "state"))
        return tmp_path / name

    monkeypatch.chdir(tmp_path)
    move_to("old")
    return move_to


def watched(name, status=0):
    return records(ssimod("watch", name, "--duration", "30ms", "--json", status=status))[-1]


def files(folder):
    return {path.relative_to(folder): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def image(entries):
    """The state file of Documentation/internals/state-files.md."""
    body = b"SSISTATE" + struct.pack("<I", 1) + b"".join(
        bytes([len(name)]) + name.encode() + struct.pack("<I", len(value)) + value
        for name, value in sorted(entries.items()))
    return body + struct.pack("<I", zlib.crc32(body))


def set_up_axis(name="slide", at=250.5):
    ssimod("axis", name, ROD)
    ssimod("preset", name, "--to", at)


def test_a_spare_gives_the_same_millimetres(board):
    old = board("old")
    set_up_axis(at=12.345)
    carried = {"etc/ssimodd.toml": b"[bus]\n", "etc/ssimodd-can.toml": b"[bus]\n",
               "etc/encoders/a%2Fb.toml": "frame_bits = 13\r\n".encode("utf-16"),
               "etc/profiles/mine.toml": b"frame_bits = 12\n",
               "state/amci-7264.enip.state": image({"a": b"1"}),
               "state/ssimodd-can/encoder.canopen.state": image({"b": b"2"})}
    for name, content in carried.items():
        write(old / name, content)
    before = files(old)
    ssimod("backup", "saw.backup")
    assert files(old) == before

    spare = board("spare")
    assert ssimod("restore", "saw.backup", "--dry-run").stdout.count("\nadd ") == 8
    assert not spare.exists()
    ssimod("restore", "saw.backup", umask=0o077)
    assert watched("slide")["value"] == 12.345
    assert len(files(spare)) == 8
    assert {name: (spare / name).read_bytes() for name in carried} == carried
    modes = {"etc/axes": 0o755, "etc/axes/slide.toml": 0o644, "state/ssimodd-can": 0o775,
             "state/axis-slide.trial.state": 0o664}
    assert {name: stat.S_IMODE((spare / name).stat().st_mode) for name in modes} == modes
    assert ssimod("restore", "saw.backup").stdout.count("\nsame ") == 8


def test_version_1_is_restored():
    assert "\nadd " in ssimod("restore", SAMPLE).stdout
    assert watched("slide")["value"] == 12.345


@pytest.mark.parametrize("bits, options, value, assumed, advice", [
    (13, [], None, False, "no position until it is preset"),
    (25, [], 100, True, "its turns are assumed"),
    (13, ["--travel", "0..150"], 100, False, ""),
    (25, ["--travel", "0..1500"], 100, False, ""),
])
def test_turns_that_may_have_changed_are_not_trusted(board, bits, options, value, assumed, advice):
    ssimod("axis", "belt", f"sim:position=9,frame_bits={bits},counts_per_turn=8192", *WHEEL,
           *options)
    ssimod("preset", "belt", "--to", 100)
    ssimod("backup", "file")
    board("spare")
    said = ssimod("restore", "file").stderr
    assert advice in said and ("axis belt" in said) == bool(advice)
    seen = watched("belt", status=0 if value else 1)
    assert (seen["value"], seen["turns_assumed"]) == (value, assumed)
    ssimod("preset", "belt", "--to", 120)
    seen = watched("belt")
    assert (seen["value"], seen["turns_assumed"]) == (120, False)


def test_turns_are_not_trusted_on_a_cloned_card_either():
    ssimod("axis", "belt", "sim:frame_bits=13,counts_per_turn=8192", *WHEEL)
    ssimod("preset", "belt", "--to", 100)
    ssimod("backup", "file")
    ssimod("restore", "file")
    assert watched("belt", status=1)["value"] is None


@pytest.mark.parametrize("mark, content", [("unsaved", b""), ("lock", b"\0")])
def test_the_spares_own_unsaved_turns_do_not_void_the_restored_ones(board, mark, content):
    ssimod("axis", "belt", "sim:frame_bits=25,counts_per_turn=8192", *WHEEL)
    ssimod("preset", "belt", "--to", 100)
    ssimod("backup", "file")
    write(board("spare") / f"state/axis-belt.trial.state.{mark}", content)
    ssimod("restore", "file")
    seen = watched("belt")
    assert (seen["value"], seen["turns_assumed"]) == (100, True)


def test_what_is_there_is_replaced_only_by_force(board):
    set_up_axis()
    ssimod("axis", "lift", ROD)
    write(board("old") / "etc/ssimodd.toml", b"[bus]\n")
    ssimod("backup", "file")

    spare = board("spare")
    for name in ("slide", "lift", "other"):
        set_up_axis(name, at=7)
    write(spare / "state/encoder.modbus.state", image({}))
    before = files(spare)
    refused = ssimod("restore", "file", status=2)
    assert "--force" in refused.stderr and files(spare) == before
    plan = {Path(line.split()[1]).name: line.split()[0] for line in refused.stdout.splitlines()[1:]}
    assert plan == {
        "axis-slide.trial.state": "replace", "axis-lift.trial.state": "remove",
        "axis-other.trial.state": "keep", "encoder.modbus.state": "remove", "slide.toml": "same",
        "lift.toml": "same", "other.toml": "keep", "ssimodd.toml": "add"}

    assert "axis lift: it has no preset" in ssimod("restore", "file", "--force").stderr
    assert [(seen["value"], seen["referenced"]) for seen in map(watched, ("slide", "lift", "other"))
            ] == [(250.5, True), (250.5, False), (7, True)]
    assert not [name for name in files(spare) if name.suffix in (".new", ".replaced")]


@pytest.fixture
def spare(board):
    """A board with other settings than those in the backup `file`."""
    set_up_axis()
    write(board("old") / "etc/ssimodd.toml", b"[bus]\n")
    ssimod("backup", "file")
    folder = board("spare")
    ssimod("axis", "slide", ROD, "--reversed")
    ssimod("preset", "slide", "--to", 7)
    return folder


@pytest.mark.parametrize("obstacle", ["etc/ssimodd.toml.new", "etc/axes/slide.toml.replaced",
                                      "state/axis-slide.trial.state.replaced"])
def test_a_restore_that_fails_halfway_changes_nothing(spare, obstacle):
    (spare / obstacle).mkdir()
    before = files(spare)
    assert "nothing was changed" in ssimod("restore", "file", "--force", status=2).stderr
    assert files(spare) == before


def test_a_state_file_in_use_is_not_replaced(spare):
    before = files(spare)
    with open(spare / "state/axis-slide.trial.state.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "systemctl stop" in ssimod("restore", "file", "--force", status=1).stderr
    assert files(spare) == before


def test_a_link_in_the_state_is_not_followed(spare, tmp_path):
    (tmp_path / "outside").mkdir()
    (spare / "state/ssimodd-can").symlink_to(tmp_path / "outside")
    write(tmp_path / "file", image({"backup": b"\1", "state/ssimodd-can/a.b.state": image({})}))
    assert "is a link" in ssimod("restore", "file", "--force", status=2).stderr
    assert not list((tmp_path / "outside").iterdir())


def damaged_copies():
    whole, pick = SAMPLE.read_bytes(), random.Random(1)
    for at in pick.sample(range(len(whole)), 10):
        yield whole[:at]
        yield whole[:at] + bytes([whole[at] ^ 1 << pick.randrange(8)]) + whole[at + 1:]


def test_a_damaged_or_foreign_file_changes_nothing(spare, tmp_path):
    axis = f'source = "{ROD}"\n'.encode()
    names = ["config/../x.toml", "config/axes/../../x.toml", "/tmp/x.toml", "config//x.toml",
             "state/../a.b.state", "config/x.sh", "config/other/x.toml", "config/x\0.toml"]
    cases = [(content, "is damaged, or is no backup") for content in (
        *damaged_copies(), b"", axis, image({"version": b"\1"}), bytes(3 << 20),
        image({"backup": b"\1", "state/axis-x.state": b"junk"}),
        *(image({"backup": b"\1", "config/axes/x.toml": axis, name: axis}) for name in names))]
    cases += [(content, "needs a later release") for content in (
        image({"backup": b"\2"}),
        image({"backup": b"\1", "config/axes/x.toml": b"version = 99\n" + axis}))]
    for content, message in cases:
        write(tmp_path / "file", content)
        before = files(tmp_path)
        assert message in ssimod("restore", "file", "--force", status=2).stderr
        assert files(tmp_path) == before
    os.mkfifo("pipe")
    assert "not a regular file" in ssimod("restore", "pipe", status=2).stderr


def test_a_backup_says_what_it_left_out(board):
    old = board("old")
    assert "nothing to back up" in ssimod("backup", "file", status=1).stderr
    set_up_axis()
    write(old / "etc/axes/broken.toml", b"scale = 1\n")
    write(old / "state/axis-torn.state", b"junk")
    write(old / "state/mine.state", image({}))
    write(old / "etc/ssimodd.toml", b'state_dir = "elsewhere"\n')
    said = ssimod("backup", "file", status=3).stderr
    assert all(word in said for word in ("broken.toml", "torn", "mine.state", "has a state_dir"))
    board("spare")
    ssimod("restore", "file")
    assert watched("slide")["value"] == 250.5


def test_a_backup_replaces_only_a_backup(board):
    set_up_axis()
    ssimod("backup", "file")
    ssimod("backup", "file")
    axis = board("old") / "etc/axes/slide.toml"
    assert "is no backup" in ssimod("backup", axis, status=2).stderr
    assert watched("slide")["value"] == 250.5


@pytest.mark.parametrize("name, path, content", [
    pytest.param("old", "state/axis-slide.trial.state", b"junk", id="it lacks a preset"),
    pytest.param("spare", "etc/ssimodd.toml", b"[bus]\n", id="it is of the spare"),
])
def test_a_lesser_backup_does_not_replace_a_fuller_one(board, name, path, content):
    set_up_axis()
    ssimod("backup", "file")
    before = Path("file").read_bytes()
    write(board(name) / path, content)
    assert "only good copy" in ssimod("backup", "file", status=2).stderr
    assert Path("file").read_bytes() == before


def test_a_backup_makes_no_directory_in_place_of_a_stick():
    set_up_axis()
    assert "check the path" in ssimod("backup", "usb/saw.backup", status=1).stderr
    assert not Path("usb").exists()
