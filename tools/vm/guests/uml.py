# SPDX-License-Identifier: MIT
"""User Mode Linux, built from Debian's source."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from . import cache
from .apt import unpacked
from .host import CHECKOUT, JOBS, Failure, call, program, say
from .kernel import Kernel

HERE = CHECKOUT / "tools/vm"
NEEDED_FOR_MODULES = ("arch", "include", "scripts", "tools", "LICENSES")


@dataclass(frozen=True)
class Recipe:
    name: str
    package: str
    codename: str | None  # of the release that has the package, if the host's may not
    edits: tuple[tuple[str, str, str], ...]  # file, text, replacement
    options: tuple[str, ...] = ()

    @property
    def config(self) -> Path:
        return HERE / f"{self.name}.config"


# Debian 13 has no 6.1, which is the oldest kernel that the driver supports.
CHECKED = Recipe("uml", "linux-source-6.1", "bookworm", (
    # The atomic-sleep check needs a preempt count. The kernel is still built without preemption.
    ("arch/um/Kconfig", "\tselect ARCH_NO_PREEMPT\n", ""),
    # A new process walks its mappings with no lock, which lockdep reports at every boot.
    ("arch/um/kernel/process.c", "\tforce_flush_all();\n",
     "\trcu_read_lock();\n\tforce_flush_all();\n\trcu_read_unlock();\n"),
))

TIME = "arch/um/kernel/time.c"
LAST_LINE = "late_initcall(um_bc_start);\n"
COUNTED = Recipe("uml-counted", "linux-source-6.12", None, (
    ("arch/um/Kconfig", "\tselect ARCH_HAS_KCOV\n", "".join(f"\tselect {name}\n" for name in (
        "ARCH_HAS_KCOV", "UML_DMA_EMULATION", "UML_IOMEM_EMULATION", "DMA_ENGINE", "IRQ_DOMAIN"))),
    ("arch/um/Kconfig", "\tdefault 100\n", "\tdefault 250\n"),
    # Time passes by the count alone, to the nanosecond.
    ("arch/um/include/linux/time-internal.h", "TIMER_MULTIPLIER 256", "TIMER_MULTIPLIER 1"),
    ("kernel/kcov.c", "notrace __sanitizer_cov_trace_pc(", "__weak __sanitizer_cov_trace_pc("),
    (TIME, "time_travel_update_time_rel(TIMER_MULTIPLIER);", "{}"),
    (TIME, "void time_travel_ndelay(", "static void __maybe_unused uncounted_ndelay("),
    (TIME, "void time_travel_sleep(", "static void __maybe_unused uncounted_sleep("),
    (TIME, LAST_LINE, LAST_LINE + (HERE / "uml-counted-time.h").read_text()),
    # No program runs while time passes, so none has to be stopped. Each system call takes a
    # microsecond, for the program's work before it, and one that fails does not yield.
    (TIME, "get_current()->mm != NULL", "false"),
    ("arch/um/kernel/skas/syscall.c", "if (IS_ERR_VALUE(ret) &&", "um_udelay(1);\nif (false &&"),
), options=(
    # It has no other clock. With a fixed date and fixed addresses, a run repeats.
    "time-travel=inf-cpu", "time-travel-start=1800000000000000000", "norandmaps",
))
RECIPES = {recipe.name: recipe for recipe in (CHECKED, COUNTED)}


def edit(recipe: Recipe, tree: Path) -> None:
    for name, text, replacement in recipe.edits:
        file = tree / name
        if text not in file.read_text():
            raise Failure(f"{name} of {recipe.package} no longer has {text!r}; mend {__file__}")
        file.write_text(file.read_text().replace(text, replacement))


def configure(config: Path, tree: Path) -> None:
    call("make", "-C", tree, "ARCH=um", f"KCONFIG_ALLCONFIG={config}", "allnoconfig")
    wanted = {line for line in config.read_text().splitlines() if line.startswith("CONFIG_")}
    dropped = wanted - set((tree / ".config").read_text().splitlines())
    if dropped:
        raise Failure(f"the kernel refused {', '.join(sorted(dropped))}; "
                      f"add what they depend on to {config}")


def build(recipe: Recipe, source: Path, tree: Path) -> None:
    say(f"building User Mode Linux in {tree}; this takes some minutes, once")
    call("tar", "-xf", source, "-C", tree, "--strip-components=1")
    edit(recipe, tree)
    configure(recipe.config, tree)
    call("make", "-s", JOBS, "-C", tree, "ARCH=um", "vmlinux", "modules")
    for child in tree.iterdir():
        if child.is_dir() and child.name not in NEEDED_FOR_MODULES:
            shutil.rmtree(child)


def prepare(recipe: Recipe) -> Kernel:
    source = f"usr/src/{recipe.package}.tar.xz"
    if Path("/", source).exists():
        root, version = Path("/"), call("dpkg-query", "--show", recipe.package)
    else:
        root = unpacked(recipe.package, recipe.codename)
        version = root.name
    tree = cache.entry(recipe.name, [version, repr(recipe.edits), recipe.config.read_bytes()],
                       lambda into: build(recipe, root / source, into))
    return Kernel(
        name=tree.name, architecture="um",
        release=(tree / "include/config/kernel.release").read_text().strip(),
        image=tree / "vmlinux", kbuild=tree, make_flags=("ARCH=um",), stock_modules=None,
        busybox=Path(program("busybox")), options=recipe.options)
