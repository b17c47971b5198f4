# SPDX-License-Identifier: MIT
"""The guest's network, with a capture of all that crosses it."""

import os
import socket
import struct
import subprocess
import threading
import time

import pytest

from plant import BOARD, ON_BOARD, PLC, Plc

ETH_P_ALL = 3


def record(tap, path, stop):
    with open(path, "wb") as capture:
        capture.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
        while True:
            try:
                frame = tap.recv(65535)
            except TimeoutError:
                if stop.is_set():
                    return
                continue
            stamp = divmod(time.monotonic_ns() // 1000, 1_000_000)
            capture.write(struct.pack("<4I", *stamp, len(frame), len(frame)) + frame)


@pytest.fixture(scope="session", autouse=True)
def wire():
    path = os.environ["CAPTURE"]
    plc_side = f"""netns add board
        link add plc type veth peer name eth0 address 02:00:00:00:00:0a netns board
        address add {PLC}/24 dev plc
        link set plc up"""
    board_side = f"""address add {BOARD}/24 dev eth0
        link set eth0 up
        link set lo up"""
    subprocess.run(["ip", "-batch", "-"], input=plc_side, text=True, check=True)
    subprocess.run([*ON_BOARD, "ip", "-batch", "-"], input=board_side, text=True, check=True)
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(ETH_P_ALL)) as tap:
        tap.bind(("plc", 0))
        tap.settimeout(0.2)
        stop = threading.Event()
        recorder = threading.Thread(target=record, args=(tap, path, stop), daemon=True)
        recorder.start()
        yield
        stop.set()
        recorder.join()


@pytest.fixture(scope="session")
def plc(wire):
    client = Plc()
    yield client
    client.process.communicate()
