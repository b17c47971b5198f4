# SPDX-License-Identifier: MIT
"""A guest kernel that is ready to boot and to build modules for."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Kernel:
    name: str
    architecture: str  # amd64, arm64, armhf or um
    release: str
    image: Path
    kbuild: Path
    make_flags: tuple[str, ...]
    stock_modules: Path | None
    busybox: Path
    root: Path = Path("/")
    toolchain: Path | None = None  # a root whose /usr builds the modules, in place of the host's
    options: tuple[str, ...] = ()  # of its command line
