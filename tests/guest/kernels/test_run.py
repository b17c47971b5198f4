# SPDX-License-Identifier: MIT
"""tools/vm/run itself. Every guest test relies on it to fail when it should."""

import subprocess
from pathlib import Path

RUN = Path(__file__).resolve().parents[3] / "tools/vm/run"


def in_guest(script, *options):
    return subprocess.run([RUN, "--kernel", "uml", *options, "--", "sh", "-c", script],
                          capture_output=True)


def test_passes_on_output_and_status():
    result = in_guest(r"printf 'a\0\377\n'; echo 'b  c' >&2; sleep 1000 & exit 7")
    assert (result.returncode, result.stdout) == (7, b"a\0\xff\n")
    assert result.stderr.endswith(b"b  c\n")


def test_kernel_warning_fails_the_run():
    result = in_guest("echo '<4>WARNING: CPU: 0 PID: 1 at test' > /dev/kmsg")
    assert result.returncode == 125
    assert b"WARNING: CPU: 0" in result.stderr


def test_timeout():
    assert in_guest("sleep 1000", "--timeout", "1").returncode == 124


def test_only_shared_directories_of_the_host_can_be_written(tmp_path):
    shared = tmp_path / "shared, with 'odd' name"
    shared.mkdir()
    (tmp_path / "visible").write_text("seen")
    result = in_guest(f"cd {tmp_path} && cp visible private && cp private shared*/ && "
                      "! touch /etc/new-file", "--share", shared)
    assert result.returncode == 0, result.stderr
    assert (shared / "private").read_text() == "seen"
    assert not (tmp_path / "private").exists()
