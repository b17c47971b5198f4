# SPDX-License-Identifier: MIT
"""The guest's first file system: busybox, tools/vm/init, and the modules to reach the host."""

import shutil
import subprocess
from pathlib import Path

from .host import CHECKOUT, call, program
from .kernel import Kernel

EARLY_MODULES = ("virtio_pci", "9pnet_virtio", "9p", "overlay", "configfs")


def early_modules(kernel: Kernel, module_tree: Path) -> list[Path]:
    """In the order in which they load."""
    if not kernel.stock_modules:
        return []
    plan = call("modprobe", "--config", "/dev/null", "--dirname", module_tree.parents[1],
                "--set-version", kernel.release, "--show-depends", "--all", *EARLY_MODULES)
    return list(dict.fromkeys(Path(line.removeprefix("insmod ").strip())
                              for line in plan.splitlines() if line.startswith("insmod ")))


def write(archive: Path, kernel: Kernel, module_tree: Path, settings: str) -> None:
    tree = archive.with_suffix(".tree")
    for directory in ("bin", "dev", "early"):
        (tree / directory).mkdir(parents=True)
    shutil.copy(kernel.busybox, tree / "bin/busybox")
    shutil.copy(CHECKOUT / "tools/vm/init", tree)
    (tree / "settings").write_text(settings, errors="surrogateescape")
    for number, module in enumerate(early_modules(kernel, module_tree)):
        shutil.copy(module, tree / "early" / f"{number:02}-{module.name}")

    names = "".join(f"{path.relative_to(tree)}\n" for path in sorted(tree.rglob("*")))
    with archive.open("wb") as output:
        subprocess.run([program("cpio"), "--quiet", "--create", "--format=newc", "--owner=0:0"],
                       input=names.encode(), stdout=output, cwd=tree, check=True)
