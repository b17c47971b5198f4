# SPDX-License-Identifier: MIT
"""Clients that stall, overrun a limit or never read. The adapter must drop them, and go on."""

import socket
import struct
import sys

ADAPTER = (sys.argv[1], 44818)
LIST_IDENTITY = struct.pack("<H22x", 0x63)


def connect():
    return socket.create_connection(ADAPTER, 5)


stalled = [connect() for _ in range(60)]
for client in stalled[-10:]:
    client.send(LIST_IDENTITY[:7])
assert stalled[0].recv(1) == b"", "the oldest makes room"

oversized = connect()
oversized.send(struct.pack("<HH20x", 0x6F, 60000))
assert oversized.recv(24)[8] == 0x65
assert oversized.recv(1) == b""

deaf = socket.socket()
deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
deaf.settimeout(5)
deaf.connect(ADAPTER)
try:
    for _ in range(10_000):
        deaf.sendall(LIST_IDENTITY * 100)
    sys.exit("a client that never reads was not dropped")
except ConnectionError:
    pass

polite = connect()
polite.send(LIST_IDENTITY)
assert polite.recv(600)[0] == 0x63
