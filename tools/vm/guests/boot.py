# SPDX-License-Identifier: MIT
"""One boot: start the machine, pass on the command's output, and judge the kernel's log."""

import ctypes
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from . import initramfs
from .host import CHECKOUT, SYSTEM_PATH, Failure, program
from .kernel import Kernel

MEMORY = "1536M"
PR_SET_PDEATHSIG = 1
KERNEL_TROUBLE = re.compile(
    r"WARNING:|BUG:|Oops|Kernel panic|Call [Tt]race:|UBSAN:|ODEBUG:|INFO: (task|rcu|trying)")
# For each architecture, QEMU's command and the kernel's options.
MACHINES = {
    "amd64": ("qemu-system-x86_64", "console=ttyS0 tsc=reliable clocksource=tsc no_timer_check"),
    "arm64": ("qemu-system-aarch64 -machine virt -cpu cortex-a53", "console=ttyAMA0"),
    "armhf": ("qemu-system-arm -machine virt,highmem=off -cpu cortex-a15", "console=ttyAMA0"),
}


@dataclass(frozen=True)
class Job:
    kernel: Kernel
    module_tree: Path
    command: list[str]
    root: Path
    shares: list[Path]
    virtual_time: bool
    dtb: Path | None
    timeout: float | None
    show_log: bool
    systemd: bool


@dataclass(frozen=True)
class Export:
    """A host directory, and where init mounts it."""
    source: Path
    target: str
    writable: bool


def exports(job: Job, scratch: Path) -> tuple[list[Export], list[Export]]:
    """Those that init needs first, and those that go on top of the guest's root."""
    early = [Export(job.root, "/host", False), Export(scratch, "/job", True)]
    late = [Export(job.module_tree, "/lib/modules", False)]
    if job.root != Path("/"):
        late.append(Export(CHECKOUT, str(CHECKOUT), False))
    return early, late + [Export(share, str(share), True) for share in job.shares]


def init_settings(job: Job, early: list[Export], late: list[Export]) -> str:
    def attach(export: Export) -> str:
        return shlex.join(["attach", f"export{(early + late).index(export)}",
                           "rw" if export.writable else "ro", str(export.source), export.target])

    own_programs = f"{CHECKOUT}/build/bin:" if job.root == Path("/") else ""
    return "\n".join([
        "attach_early() {", *map(attach, early), "}",
        "attach_late() {", *map(attach, late), "}",
        f"checkout={shlex.quote(str(CHECKOUT))}",
        f"guest_path={shlex.quote(own_programs + SYSTEM_PATH)}",
        f"guest_directory={shlex.quote(os.getcwd())}",
        f"under_systemd={str(job.systemd).lower()}",
        f"set -- {shlex.join(job.command)}", ""])


def uml_command(job: Job, scratch: Path, options: list[str]) -> list[str]:
    # UML takes the gap below a randomly placed heap for memory, so no two boots would be alike.
    command = [program("setarch"), "--addr-no-randomize", str(job.kernel.image), f"mem={MEMORY}",
               f"initrd={scratch}/initramfs.cpio", f"uml_dir={scratch}", "con0=null,fd:1", *options]
    # UML gathers no entropy of its own, so getrandom() would wait forever.
    command += ["random.trust_cpu=on", "random.trust_bootloader=on"]
    if job.virtual_time:
        command.append("time-travel=inf-cpu")
    if job.dtb:
        command.append(f"dtb={job.dtb.resolve()}")
    return command


def qemu_command(job: Job, scratch: Path, options: list[str], mounts: list[Export]) -> list[str]:
    machine, machine_options = MACHINES[job.kernel.architecture]
    emulator, *arguments = machine.split()
    command = [program(emulator), *arguments]
    options = [*options, machine_options]
    # One instruction is one nanosecond, and an idle guest jumps to its next timer.
    command += ["-icount", "shift=0,sleep=off", "-smp", "1"] if job.virtual_time else ["-smp", "2"]
    for number, export in enumerate(mounts):
        path = str(export.source).replace(",", ",,")
        command += ["-virtfs", f"local,path={path},mount_tag=export{number},security_model=none,"
                    f"multidevs=remap,readonly={'off' if export.writable else 'on'}"]
    return command + ["-accel", "tcg", "-m", MEMORY, "-nodefaults", "-nic", "none", "-no-reboot",
                      "-display", "none", "-serial", "stdio", "-kernel", str(job.kernel.image),
                      "-initrd", f"{scratch}/initramfs.cpio", "-append", " ".join(options)]


def end_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


def relay_until_end(machine: subprocess.Popen[bytes], scratch: Path, timeout: float | None) -> bool:
    """False on a timeout."""
    start = time.monotonic()
    with open(scratch / "stdout", "rb") as out, open(scratch / "stderr", "rb") as err:
        while timeout is None or time.monotonic() - start < timeout:
            ended = machine.poll() is not None
            for source, sink in ((out, sys.stdout), (err, sys.stderr)):
                sink.buffer.write(source.read())
                sink.buffer.flush()
            if ended:
                return True
            time.sleep(0.03)
    return False


def run_machine(job: Job, scratch: Path) -> bool:
    early, late = exports(job, scratch)
    initramfs.write(scratch / "initramfs.cpio", job.kernel, job.module_tree,
                    init_settings(job, early, late))
    options = ["panic=-1", "oops=panic", f"loglevel={7 if job.show_log else 5}",
               *job.kernel.options]
    # Room for a block of frames; where spidev is built in, this cannot be raised later.
    options.append("spidev.bufsiz=16384")
    if job.kernel.architecture == "um":
        command = uml_command(job, scratch, options)
    else:
        command = qemu_command(job, scratch, options, early + late)

    for name in ("stdout", "stderr", "status"):
        (scratch / name).touch()
    with open(scratch / "console", "wb") as console:
        machine = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=console,
                                   stderr=console, process_group=0, preexec_fn=end_with_parent)
    try:
        return relay_until_end(machine, scratch, job.timeout)
    finally:
        # The whole group, since each process of a UML guest is one of the host's.
        with suppress(ProcessLookupError):
            os.killpg(machine.pid, signal.SIGKILL)
        machine.wait()


def run(job: Job) -> int:
    with tempfile.TemporaryDirectory(prefix="ssimod-vm-") as scratch:
        ended = run_machine(job, Path(scratch))
        log = Path(scratch, "console").read_text(errors="replace")
        status = Path(scratch, "status").read_text()
    if not ended:
        raise Failure(f"no end after {job.timeout:g} s; the kernel's log:\n{log}", status=124)
    if KERNEL_TROUBLE.search(log):
        raise Failure(f"the kernel reported trouble:\n{log}")
    if not status:
        raise Failure(f"the guest stopped before the command ended:\n{log}")
    if job.show_log:
        print(log, file=sys.stderr)
    return int(status)
