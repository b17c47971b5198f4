# SPDX-License-Identifier: MIT
"""Debian packages, unpacked and never installed. A private state means no root is needed."""

import re
from pathlib import Path

from .host import Failure, call


class Archive:
    def __init__(self, scratch: Path, architecture: str) -> None:
        self.state = scratch / architecture
        (self.state / "lists/partial").mkdir(parents=True)
        (self.state / "archives/partial").mkdir(parents=True)
        (self.state / "status").touch()
        settings = {
            "APT::Architecture": architecture,
            "APT::Architectures": architecture,
            "APT::Sandbox::User": "root",
            "Acquire::Languages": "none",
            "Acquire::Retries": "3",
            "Debug::NoLocking": "1",
            "Dir::Cache": self.state,
            "Dir::State": self.state,
            "Dir::State::status": self.state / "status",
        }
        self.options = [f"-o{key}={value}" for key, value in settings.items()]
        # A third party's source may lack this architecture, which is no reason to stop.
        self.update_log = call("apt-get", *self.options, "-qq", "update", check=False)

    def dependency(self, package: str, pattern: str) -> str:
        """Kernel packages carry their version in their name, so it has to be looked up."""
        depends = call("apt-cache", *self.options, "depends", package, check=False)
        found = re.search(rf"Depends: <?({pattern}[^\s:>]*)", depends)
        if not found:
            raise Failure(f"cannot find {package}; apt's sources must include Debian 12 and "
                          f"its security updates\n{self.update_log}")
        return found[1]

    def download(self, package: str) -> Path:
        call("apt-get", *self.options, "-qq", "download", package, cwd=self.state)
        return next(self.state.glob(f"{package}_*.deb"))

    def download_with_dependencies(self, *packages: str) -> list[Path]:
        call("apt-get", *self.options, "-qq", "install", "--download-only",
             "--no-install-recommends", *packages)
        return sorted(self.state.glob("archives/*.deb"))


def unpack(package: Path, into: Path) -> None:
    call("dpkg-deb", "--extract", package, into)
