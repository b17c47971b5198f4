# SPDX-License-Identifier: MIT
"""What every subcommand has in common."""

import re
import shlex
import subprocess

import pytest
from cli import ssimod

COMMANDS = re.findall(r"^  ([a-z]+) ", ssimod("--help").stdout.split("Sources:")[0], re.MULTILINE)


def test_the_overview_lists_the_commands():
    assert {"list", "watch", "decode", "record", "replay"} <= set(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_that_uses_only_its_options(command):
    text = ssimod(command, "--help").stdout
    reference, examples = re.split(r"^Examples?:$", text, flags=re.MULTILINE)
    uses = re.findall(rf"^  (?:sudo )?ssimod {command}\b[^|>\n]*", examples, re.MULTILINE)
    assert uses
    for option in re.findall(r" (--[a-z-]+)", " ".join(uses)):
        assert re.search(rf"^  {option}\s", reference, re.MULTILINE)


@pytest.mark.parametrize("command", ["decode", "watch", "record"])
def test_the_examples_that_need_no_encoder_run(command):
    examples = re.findall(r"^  ssimod (decode .*|.* sim:.*)", ssimod(command, "--help").stdout,
                          re.MULTILINE)
    assert examples
    for example in examples:
        assert ssimod(*shlex.split(example)).stdout


def test_the_manual_page_is_clean_and_has_every_option():
    page = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rHY=0", "-rLL=200n"],
                          input=ssimod("--generate-man").stdout, capture_output=True, text=True,
                          check=True)
    assert page.stderr == ""
    for command in COMMANDS:
        assert f"ssimod {command} " in page.stdout
        for option in re.findall(r"^  (--[a-z-]+)", ssimod(command, "--help").stdout, re.MULTILINE):
            assert option in page.stdout


@pytest.mark.parametrize("line, offered", [
    ("ssimod rep", ["replay"]),
    ("ssimod watch --dur", ["--duration"]),
    ("ssimod decode --parity ", ["none", "even", "odd"]),
    ("ssimod replay r", ["run.csv"]),
    ("ssimod record --output r", ["run.csv"]),
])
def test_bash_completion(line, offered, tmp_path):
    (tmp_path / "run.csv").touch()
    script = f"""
        . /usr/share/bash-completion/bash_completion
        {ssimod("--generate-completion").stdout}
        COMP_LINE={shlex.quote(line)} COMP_POINT={len(line)} COMP_CWORD={line.count(" ")}
        COMP_WORDS=({shlex.join(line.split(" "))})
        _ssimod
        echo "${{COMPREPLY[@]}}"
    """
    output = subprocess.check_output(["bash", "-c", script], cwd=tmp_path, text=True)
    assert output.split() == offered


@pytest.mark.parametrize("words, status, cause", [
    ([], 2, "ssimod --help"),
    (["wacth"], 2, "did you mean 'watch'"),
    (["watch", "sim:", "--duration", "-1"], 2, "--duration must be"),
    (["watch", "sim:", "--duration"], 2, "--duration"),
    (["record", "sim:", "--output", "--force"], 2, "--output needs FILE"),
    (["record", "file:a.csv", "--sampling-frequency", "5"], 2, "keeps its own rate"),
    (["replay", "a", "b"], 2, "'b' is one word too many"),
    (["replay", "--", "--absent"], 1, "cannot open --absent"),
    (["replay", "/"], 2, "name a file"),
])
def test_a_mistake_is_explained(words, status, cause):
    assert cause in ssimod(*words, status=status).stderr


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        result = ssimod("decode", "--frame-bits", 8, 1, stdout=full, status=1)
    assert "No space left" in result.stderr
