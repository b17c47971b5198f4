# SPDX-License-Identifier: MIT
"""User Mode Linux with the kernel's checks on, built from Debian's source."""

import shutil
from pathlib import Path

from . import cache
from .host import CHECKOUT, JOBS, Failure, call, missing, program, say
from .kernel import Kernel

PACKAGE = "linux-source-6.1"
SOURCE = Path(f"/usr/src/{PACKAGE}.tar.xz")
CONFIG = CHECKOUT / "tools/vm/uml.config"
NEEDED_FOR_MODULES = ("arch", "include", "scripts", "tools", "LICENSES")


def configure(tree: Path) -> None:
    # UML forbids preemption, and so the preempt count that the atomic-sleep check needs.
    # Lifting the ban brings the count; the kernel is still built without preemption.
    kconfig = tree / "arch/um/Kconfig"
    kconfig.write_text(kconfig.read_text().replace("\tselect ARCH_NO_PREEMPT\n", ""))

    call("make", "-C", tree, "ARCH=um", f"KCONFIG_ALLCONFIG={CONFIG}", "allnoconfig")
    wanted = {line for line in CONFIG.read_text().splitlines() if line.startswith("CONFIG_")}
    dropped = wanted - set((tree / ".config").read_text().splitlines())
    if dropped:
        raise Failure(f"the kernel refused {', '.join(sorted(dropped))}; "
                      f"add what they depend on to {CONFIG}")


def build(tree: Path) -> None:
    say(f"building User Mode Linux in {tree}; this takes some minutes, once")
    call("tar", "-xf", SOURCE, "-C", tree, "--strip-components=1")
    configure(tree)
    call("make", "-s", JOBS, "-C", tree, "ARCH=um", "vmlinux", "modules")
    for child in tree.iterdir():
        if child.is_dir() and child.name not in NEEDED_FOR_MODULES:
            shutil.rmtree(child)


def prepare() -> Kernel:
    if not SOURCE.exists():
        raise missing(PACKAGE)
    version = call("dpkg-query", "--show", PACKAGE)
    tree = cache.entry("uml", [version, CONFIG.read_bytes()], build)
    return Kernel(
        name=tree.name, architecture="um",
        release=(tree / "include/config/kernel.release").read_text().strip(),
        image=tree / "vmlinux", kbuild=tree, make_flags=("ARCH=um",), stock_modules=None,
        busybox=Path(program("busybox")))
