# SPDX-License-Identifier: MIT
"""Copies Debian's iiod to the given path.

Installing the package would start a service that listens without authentication, so it is only
unpacked, and runs only in a guest.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from guests import cache
from guests.apt import Archive, unpack


def fetch(into):
    with tempfile.TemporaryDirectory(dir=into) as scratch:
        unpack(Archive(Path(scratch), "amd64").download("iiod"), into)


if __name__ == "__main__":
    shutil.copy(cache.entry("iiod", [], fetch) / "usr/sbin/iiod", sys.argv[1])
