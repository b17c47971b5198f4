# SPDX-License-Identifier: MIT
"""Debian's stock kernels."""

import shutil
import tempfile
from pathlib import Path

from . import cache
from .apt import Archive, unpack
from .host import program, say
from .kernel import Kernel

FLAVOURS = {
    "debian": "amd64",
    "debian-6.12": "6.12-amd64",
    "debian-rt": "rt-amd64",
    "arm64": "arm64",
}

# The host's programs do not run on arm64, so that guest has a root of its own.
ARM64_ROOT = ("busybox-static", "coreutils", "dash", "grep", "kmod", "libfmt9", "libiio-utils",
              "libstdc++6", "sed")

# Hardware that no guest has. Without it, depmod takes a second.
UNUSED_MODULES = ("sound", "drivers/gpu", "drivers/infiniband", "drivers/media",
                  "drivers/net/ethernet", "drivers/net/wireless", "drivers/scsi",
                  "drivers/staging", "drivers/usb", "drivers/hid", "drivers/hwmon",
                  "drivers/input", "drivers/platform", "drivers/comedi")


def fetch(flavour: str, into: Path) -> None:
    say(f"fetching linux-image-{flavour} into {into}")
    with tempfile.TemporaryDirectory(dir=into) as scratch:
        host = Archive(Path(scratch), "amd64")
        target = Archive(Path(scratch), "arm64") if flavour == "arm64" else host
        image = target.dependency(f"linux-image-{flavour}", "linux-image-")
        headers = image.replace("linux-image-", "linux-headers-")
        for package in (image, headers, target.dependency(headers, "linux-headers-")):
            unpack(target.download(package), into)
        unpack(host.download(target.dependency(headers, "linux-kbuild-")), into)
        if flavour == "arm64":
            for file in target.download_with_dependencies(*ARM64_ROOT):
                unpack(file, into / "root")

    makefile = into / "usr/src" / headers / "Makefile"
    makefile.write_text(makefile.read_text().replace("/usr/src/", f"{into}/usr/src/"))
    for unused in UNUSED_MODULES:
        for directory in into.glob(f"**/lib/modules/*/kernel/{unused}"):
            shutil.rmtree(directory)


def prepare(name: str) -> Kernel:
    flavour = FLAVOURS[name]
    path = cache.entry(name, ARM64_ROOT + UNUSED_MODULES, lambda into: fetch(flavour, into))
    image = next(path.glob("boot/vmlinuz-*"))
    release = image.name.removeprefix("vmlinuz-")
    module_directories = (path / lib / "modules" / release for lib in ("lib", "usr/lib"))
    foreign = flavour == "arm64"
    # Type information for modules would need pahole, and no test reads it.
    flags: tuple[str, ...] = ("CONFIG_DEBUG_INFO_BTF_MODULES=",)
    if foreign:
        program("aarch64-linux-gnu-gcc")
        flags += ("ARCH=arm64", "CROSS_COMPILE=aarch64-linux-gnu-")
    return Kernel(
        name=path.name, architecture="arm64" if foreign else "amd64", release=release,
        image=image, kbuild=path / "usr/src" / f"linux-headers-{release}", make_flags=flags,
        stock_modules=next(found for found in module_directories if (found / "kernel").is_dir()),
        busybox=path / "root/bin/busybox" if foreign else Path(program("busybox")),
        root=path / "root" if foreign else Path("/"))
