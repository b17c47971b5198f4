# SPDX-License-Identifier: MIT
"""Build products that outlive a checkout, and that runs in parallel share."""

import fcntl
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

UNUSED_SECONDS = 30 * 24 * 3600
ROOT = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").resolve() / "ssimod"


@contextmanager
def locked(name: str) -> Iterator[None]:
    (ROOT / "locks").mkdir(parents=True, exist_ok=True)
    with open(ROOT / "locks" / name, "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def drop_unused() -> None:
    for stamp in ROOT.glob("*/.complete"):
        if time.time() - stamp.stat().st_mtime > UNUSED_SECONDS:
            shutil.rmtree(stamp.parent, ignore_errors=True)


def entry(name: str, inputs: Iterable[str | bytes], fill: Callable[[Path], None]) -> Path:
    """The directory that `fill` has filled for these inputs, now or earlier."""
    digest = hashlib.sha256()
    for item in inputs:
        digest.update((item.encode() if isinstance(item, str) else item) + b"\0")
    path = ROOT / f"{name}-{digest.hexdigest()[:12]}"
    stamp = path / ".complete"
    with locked(path.name):
        fresh = not stamp.exists()
        if fresh:
            shutil.rmtree(path, ignore_errors=True)
            path.mkdir()
            fill(path)
        stamp.touch()
    if fresh:
        drop_unused()
    return path
