# SPDX-License-Identifier: MIT
"""Runs the ssimod command, which is on PATH, as a user would."""

import json
import signal
import subprocess
from contextlib import contextmanager

DEADLINE_S = 120


def ssimod(*words, status=0, **options):
    """Runs it to its end and checks its exit status. `options` go to subprocess.run."""
    options.setdefault("stdout", subprocess.PIPE)
    result = subprocess.run(["ssimod", *map(str, words)], stderr=subprocess.PIPE, text=True,
                            timeout=DEADLINE_S, **options)
    assert result.returncode == status, result.stderr
    return result


def records(result):
    """What --json printed."""
    return [json.loads(line) for line in result.stdout.splitlines()]


@contextmanager
def running(*words, status=0, **options):
    """Runs it until the block ends with Ctrl-C. Its standard error is then in `messages`."""
    options.setdefault("stdout", subprocess.PIPE)
    with subprocess.Popen(["ssimod", *map(str, words)], stderr=subprocess.PIPE, text=True,
                          **options) as process:
        try:
            yield process
            process.send_signal(signal.SIGINT)
            _, process.messages = process.communicate(timeout=DEADLINE_S)
        finally:
            process.kill()
    assert process.returncode == status, process.messages
