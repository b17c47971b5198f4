# SPDX-License-Identifier: MIT
"""The guest kernels. The Makefile and the tests get their list from here."""

from . import debian, uml
from .debian import ARM64, ARMHF, Flavour
from .host import release
from .kernel import Kernel

NEWEST = "newest"
DEBIAN = {
    "debian": Flavour("amd64"),
    "debian-6.12": Flavour("6.12-amd64" if release() == "bookworm" else "amd64"),
    "debian-13": Flavour("amd64", codename="trixie"),
    "debian-rt": Flavour("rt-amd64"),
    "arm64": Flavour("arm64", ARM64),
    "arm64-13": Flavour("arm64", ARM64, codename="trixie"),
    "armhf": Flavour("armmp", ARMHF),
    NEWEST: Flavour("amd64", codename="trixie", backports=True),
}
NAMES = (*uml.RECIPES, *DEBIAN)
# The newest kernel changes without us, so it must not be able to fail `make test-all`.
# Debian 13's own are for its packages' check; debian-6.12 is the same series.
# The counted UML is for long runs, and checks nothing that the others do not.
TESTED = tuple(name for name in NAMES
               if name not in (NEWEST, "debian-13", "arm64-13", uml.COUNTED.name))


def prepare(name: str) -> Kernel:
    return uml.prepare(uml.RECIPES[name]) if name in uml.RECIPES else debian.prepare(DEBIAN[name])
