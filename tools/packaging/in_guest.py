# SPDX-License-Identifier: MIT
"""For the parts of the package checks that run in a guest whose init is systemd."""

import subprocess
import time
from pathlib import Path
from typing import Callable

PATIENCE = 90
CONFIG = Path("/etc/ssimod/ssimodd.toml")
MEMBER = "setpriv --reuid member --regid member --init-groups"


def run(command: str) -> str:
    return subprocess.check_output(command.split(), text=True).strip()


def expect(what: str, wanted: object, look: Callable[[], object], patience: float = 0) -> None:
    deadline = time.monotonic() + patience
    while (seen := look()) != wanted:
        if time.monotonic() >= deadline:
            raise SystemExit(f"failed: {what}: expected {wanted!r}, but saw {seen!r}")
        time.sleep(0.5)
    print(f"ok: {what}: {seen!r}", flush=True)


def unit(*properties: str) -> list[str]:
    shown = dict(line.split("=", 1) for line in run("systemctl show ssimodd").splitlines())
    return [shown[name] for name in properties]


def daemons_user() -> str:
    return Path("/proc", *unit("MainPID")).owner()


def outlives_the_watchdog() -> None:
    before = unit("MainPID", "SubState")
    time.sleep(12)
    expect("two watchdog periods later", before, lambda: unit("MainPID", "SubState"))


def journal() -> str:
    return run("journalctl --unit ssimodd --output short-monotonic")


def plug_in(label: str, position: int) -> Path:
    """Makes a simulated encoder, and gives its directory."""
    run("modprobe ssi-encoder-sim")
    encoder = Path("/sys/kernel/config/ssi-sim", label)
    encoder.mkdir()
    (encoder / "position").write_text(str(position))
    (encoder / "live").write_text("1")
    run("udevadm settle")
    return encoder
