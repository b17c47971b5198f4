# SPDX-License-Identifier: MIT
"""ssimodd as a black box, for tests on the host and in a guest."""

import subprocess
import threading
import time
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "Documentation" / "examples"
PATIENCE = 30


def example_configs():
    return sorted(path for path in EXAMPLES.glob("*.toml") if "[bus]" in path.read_text())


def ssimodd(*arguments, status=0, **options):
    """Runs it to its end."""
    result = subprocess.run(["ssimodd", *map(str, arguments)], capture_output=True, text=True,
                            timeout=PATIENCE, **options)
    assert result.returncode == status, result.stderr
    return result


def eventually(condition, what="the condition"):
    """The first true value that `condition` gives."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)
    return value


class Program:
    """Runs until the `with` block ends, and must then stop cleanly on SIGTERM."""

    def __init__(self, command, ready=True, **options):
        self.lines = []
        self.seen = 0
        self.news = threading.Event()
        self.process = subprocess.Popen(
            list(map(str, command)), stderr=subprocess.PIPE, text=True, **options
        )
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()
        if ready:
            try:
                self._find(lambda line: line == "ready", "ready")
            except BaseException:
                self.process.kill()
                raise

    def _read(self):
        for line in self.process.stderr:
            self.lines.append(line.rstrip("\n"))
            self.news.set()

    def _find(self, matches, what):
        deadline = time.monotonic() + PATIENCE
        while True:
            running = self.reader.is_alive()
            for number in range(self.seen, len(self.lines)):
                if matches(self.lines[number]):
                    return number
            assert running and time.monotonic() < deadline, f"no {what!r} in:\n{self.log}"
            self.news.wait(1)
            self.news.clear()

    @property
    def log(self):
        return "\n".join(self.lines)

    def wait_for(self, text):
        """The first line with `text`, after the one that the last call found."""
        self.seen = self._find(lambda line: text in line, text) + 1
        return self.lines[self.seen - 1]

    def stop(self):
        """The exit status."""
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self.reader.join()

    def __enter__(self):
        return self

    def __exit__(self, failure, *details):
        status = self.stop()
        if failure:
            print(self.log)
        assert failure or status == 0, self.log


class Daemon(Program):
    """`config` is a path, or the name of an example.

    with Daemon("xn-1ssi-canopen.toml", "--can", "vcan0", state_dir=tmp_path) as daemon: ...
    """

    def __init__(self, config, *arguments, state_dir, **options):
        command = ["ssimodd", "--config", EXAMPLES / config, "--state-dir", state_dir]
        super().__init__([*command, *arguments], **options)
