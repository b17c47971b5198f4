# SPDX-License-Identifier: MIT
"""A virtual CAN bus in a guest, and tshark's opinion of what went over it."""

import os
import socket
import struct
import subprocess
from pathlib import Path

from daemon import PATIENCE

FRAME = struct.Struct("=IB3x8s")
EXTENDED, REMOTE, ERROR = socket.CAN_EFF_FLAG, socket.CAN_RTR_FLAG, socket.CAN_ERR_FLAG
BUS_OFF = ERROR | 0x40
LINKTYPE_CAN_SOCKETCAN = 227


def ip_link(*arguments):
    subprocess.run(["ip", "link", *arguments], check=True)


class VirtualCan:
    """An interface with one node of the test's on it. `frames` has all that it sent or read."""

    def __init__(self, name="vcan0"):
        self.name = name
        self.frames = []
        self.plug()

    def plug(self):
        ip_link("add", "dev", self.name, "type", "vcan")
        ip_link("set", self.name, "up")
        self.socket = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
        self.socket.settimeout(PATIENCE)
        self.socket.bind((self.name,))

    def unplug(self):
        self.socket.close()
        ip_link("delete", self.name)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.unplug()

    def set_up(self, up):
        ip_link("set", self.name, "up" if up else "down")
        # Reading the socket's pending error clears it.
        self.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)

    def send(self, identifier, data=b""):
        self.frames.append((identifier, bytes(data)))
        self.socket.send(FRAME.pack(identifier, len(data), bytes(data)))

    def receive(self):
        identifier, size, data = FRAME.unpack(self.socket.recv(FRAME.size))
        self.frames.append((identifier, data[:size]))
        return self.frames[-1]


def frames_of_guest_tests(tests, scratch):
    """Runs those tests in a guest, and gives the frames that they recorded."""
    record = scratch / "frames.csv"
    paths = [f"{name}={os.environ[name]}" for name in ("PYTHONPATH", "NODE_PATH")]
    subprocess.run([
        Path(__file__).resolve().parents[2] / "tools/vm/run", "--kernel", "uml", "--virtual-time",
        "--timeout", "900", "--share", scratch, "--", "env", f"FRAMES={record}", *paths,
        "/usr/bin/python3", "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", tests,
    ], check=True)
    lines = [line.split(",") for line in record.read_text().splitlines()]
    return [(int(identifier), bytes.fromhex(data)) for identifier, data in lines]


def dissect(frames, protocol, fields, directory):
    """A dictionary of tshark's `fields` for each frame."""
    capture = directory / "can.pcap"
    with capture.open("wb") as file:
        file.write(struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 0xFFFF, LINKTYPE_CAN_SOCKETCAN))
        for second, (identifier, data) in enumerate(frames):
            packet = struct.pack(">IB3x", identifier, len(data)) + data
            file.write(struct.pack("<4I", second, 0, len(packet), len(packet)) + packet)
    command = ["tshark", "-n", "-r", capture, "-d", f"can.subdissector,{protocol}", "-T", "fields"]
    text = subprocess.run(command + [f"-e{field}" for field in fields],
                          check=True, stdout=subprocess.PIPE, text=True).stdout
    return [dict(zip(fields, line.split("\t"), strict=True)) for line in text.splitlines()]
