# SPDX-License-Identifier: MIT
"""Programs in C99 and Go, built outside the checkout on the installed files, read the driver."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from abi import CHECKOUT


def run(*command, cwd=None, **environment):
    return subprocess.check_output(command, cwd=cwd, env=os.environ | environment, text=True)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    stage = tmp_path_factory.mktemp("stage")
    run("cmake", "--install", CHECKOUT / "build", "--prefix", "/opt/ssimod", DESTDIR=str(stage))
    return stage / "opt/ssimod"


def assert_reads_millimetres(program, prefix):
    guest = [CHECKOUT / "tools/vm/run", "--kernel", "uml", "--virtual-time", "--"]
    lines = run(*guest, "sh", "-ec", """
        export SSIMOD_CONFIG_DIR=/run SSIMOD_STATE_DIR=/run LD_LIBRARY_PATH="$1/lib"
        modprobe ssi-encoder-sim
        mkdir /sys/kernel/config/ssi-sim/enc
        echo 10240 > /sys/kernel/config/ssi-sim/enc/position
        echo 1 > /sys/kernel/config/ssi-sim/enc/live
        "$1/bin/ssimod" axis slide --source iio:enc --unit mm --scale 200/8192 >&2
        "$0" slide 20
        ! "$0" absent 2>&1""", program, prefix).splitlines()
    assert lines[0].startswith("250.000 mm")
    assert "there is no axis 'absent'" in lines[1]


def test_c99_through_pkg_config(prefix, tmp_path):
    shutil.copy(CHECKOUT / "Documentation/examples/servo-loop.c", tmp_path)
    flags = run("pkg-config", "--cflags", "--libs", "ssimod-c",
                PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
    run("gcc", "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "servo-loop.c",
        *shlex.split(flags), cwd=tmp_path)
    assert_reads_millimetres(tmp_path / "a.out", prefix)


def test_a_cmake_project_in_c_alone(prefix, tmp_path):
    shutil.copy(CHECKOUT / "Documentation/examples/servo-loop.c", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.25)
        project(loop C)
        find_package(ssimod 1.2 REQUIRED)
        add_executable(loop servo-loop.c)
        target_link_libraries(loop PRIVATE ssimod::c)""")
    run("cmake", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}", ".", cwd=tmp_path)
    run("cmake", "--build", tmp_path)
    assert f"{prefix}/lib/libssimod.so" in run("ldd", tmp_path / "loop")


def test_go_through_cgo(prefix, tmp_path):
    shutil.copy(Path(__file__).with_name("go") / "main.go", tmp_path)
    run("/usr/bin/go", "build", "-o", "client", "main.go", cwd=tmp_path, GOENV="off", GOFLAGS="",
        GOPROXY="off", GOROOT="", GOCACHE=f"{tmp_path}/cache", GOPATH=f"{tmp_path}/path",
        CGO_ENABLED="1", PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
    assert_reads_millimetres(tmp_path / "client", prefix)
