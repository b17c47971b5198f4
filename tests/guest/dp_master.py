# SPDX-License-Identifier: MIT
"""A PROFIBUS-DP master on a pseudo-terminal, written apart from the slave."""

import os
import select
import struct
from collections import namedtuple

from daemon import PATIENCE, eventually

RD_INP, RD_OUTP, GLOBAL_CONTROL, GET_CFG, SLAVE_DIAG, SET_PRM, CHK_CFG = range(56, 63)
MASTER_SAP = 62
SHORT_ACKNOWLEDGE = "SC"
NO_SERVICE, DATA, DIAGNOSIS_PENDING = 0x03, 0x08, 0x0A

Reply = namedtuple("Reply", "code data")
# One module's process input, in the order of the manual's table.
Input = namedtuple("Input", "value read write compare status")


def output(read=0, write=0, value=0, compare=0, stop=0):
    return struct.pack(">IBBBB", value, read, write, compare, stop)


def telegram(body):
    body = bytes(body)
    head = [0x10] if len(body) == 3 else [0x68, len(body), len(body), 0x68]
    return bytes(head) + body + bytes([sum(body) % 256, 0x16])


class Master:
    """Station 2, for slave 5. `port` is a link to the slave's end of the line."""

    def __init__(self, port):
        self.port = port
        self.frame_count = 0
        self.plug()

    def plug(self):
        self.line, far_end = os.openpty()
        self.port.symlink_to(os.ttyname(far_end))
        os.close(far_end)

    def unplug(self):
        self.port.unlink()
        os.close(self.line)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.unplug()

    def send(self, characters):
        os.write(self.line, characters)

    def take(self, count):
        characters = b""
        while len(characters) < count:
            assert select.select([self.line], [], [], PATIENCE)[0], "the slave is silent"
            characters += os.read(self.line, count - len(characters))
        return characters

    def receive(self):
        whole = self.take(1)
        if whole == b"\xe5":
            return SHORT_ACKNOWLEDGE
        if whole == b"\x68":
            whole += self.take(3)
        body = self.take(whole[1] if whole[0] == 0x68 else 3)
        assert whole + body + self.take(2) == telegram(body)
        assert (body[0] & 0x7F, body[1] & 0x7F) == (2, 5)
        return Reply(body[2], body[3 + (body[0] >> 7) + (body[1] >> 7):])

    def request(self, data=b"", sap=None, repeat=False):
        if not repeat:
            self.frame_count += 1
        control = 0x4D | (self.frame_count % 2) << 5 | (self.frame_count > 1) << 4
        head = [5, 2, control] if sap is None else [0x85, 0x82, control, sap, MASTER_SAP]
        self.send(telegram(bytes(head) + data))
        return self.receive()

    def status(self):
        self.send(telegram([5, 2, 0x49]))
        return self.receive()

    def diagnosis(self):
        return self.request(sap=SLAVE_DIAG).data

    def set_parameters(self, modules=b"", watchdog_ms=0, ident=0x5551):
        status = 0x88 if watchdog_ms else 0x80
        head = struct.pack(">BBBBHB", status, watchdog_ms // 10, 1, 11, ident, 0)
        assert self.request(head + modules, SET_PRM) == SHORT_ACKNOWLEDGE

    def configure(self, identifiers=b"\xb7"):
        assert self.request(identifiers, CHK_CFG) == SHORT_ACKNOWLEDGE

    def start_up(self, modules=b"", identifiers=b"\xb7"):
        self.frame_count = 0
        self.set_parameters(modules)
        self.configure(identifiers)
        assert self.diagnosis()[0] & ~0x08 == 0

    def exchange(self, **fields):
        return Input(*struct.unpack(">IBBBB", self.request(output(**fields)).data))

    def await_input(self, wanted):
        return eventually(lambda: (found if wanted(found := self.exchange()) else None))

    def write_register(self, address, value):
        """The manual's handshake. True if the module accepted the value."""
        assert self.exchange().write & 0x40 == 0
        answer = self.exchange(write=0x80 | address, value=value)
        assert answer.write & 0x40
        assert self.exchange().write & 0x40 == 0
        return bool(answer.write & 0x80)

    def read_register(self, address):
        answer = self.exchange(read=address)
        assert answer.read == address
        return answer.value
