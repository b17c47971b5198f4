# SPDX-License-Identifier: MIT
"""A DeviceNet master with MAC ID 1, for slave 5, written apart from the slave."""

import struct
from collections import namedtuple

POLL_REPLY = 0x3C5
RESPONSE, REQUEST, POLL, UNCONNECTED, DUPLICATE_MAC = range(0x42B, 0x430)
RESET, GET, SET, ALLOCATE, RELEASE = 0x05, 0x0E, 0x10, 0x4B, 0x4C
IDENTITY, DEVICENET, ASSEMBLY, CONNECTION, SSI_MODULE = 1, 3, 4, 5, 116
MAC = 1

Refusal = namedtuple("Refusal", "general additional")
# One module's process input, in the order of the manual's Table 10.
Input = namedtuple("Input", "status write read value")


def output(control=0, read=0, write=0, value=0):
    """The manual's Table 12."""
    return struct.pack("<HBBI", control, read, write, value)


def fragments(message, size):
    """Each with its fragmentation byte."""
    parts = [message[start:start + size] for start in range(0, len(message), size)]
    kinds = [0x00] + [0x40] * (len(parts) - 2) + [0x80]
    return [bytes([kind | count]) + part for count, (kind, part) in enumerate(zip(kinds, parts))]


class Master:
    def __init__(self, bus):
        self.bus = bus
        self.header = MAC

    def expect(self, identifier):
        found, data = self.bus.receive()
        assert found == identifier, f"{found:03X} {data.hex()}"
        return data

    def await_mac_check(self):
        first, second = self.expect(DUPLICATE_MAC), self.expect(DUPLICATE_MAC)
        assert first == second
        return first

    def response(self, service):
        frame = self.expect(RESPONSE)
        body = frame[1:]
        if frame[0] & 0x80:
            received = []
            while True:
                assert frame[0] == self.header | 0x80
                received.append(frame[1:])
                self.bus.send(REQUEST, [frame[0], 0xC0 | frame[1] & 0x3F, 0])
                if frame[1] >> 6 == 2:
                    break
                frame = self.expect(RESPONSE)
            body = b"".join(fragment[1:] for fragment in received)
            assert received == fragments(body, 6)
        assert frame[0] & 0x7F == self.header
        if body[0] == 0x94:
            return Refusal(*body[1:])
        assert body[0] == service | 0x80
        return body[1:]

    def request(self, service, *path, data=b"", port=REQUEST):
        self.header ^= 0x40
        body = bytes([service, *path]) + data
        if len(body) <= 7:
            self.bus.send(port, bytes([self.header]) + body)
        else:
            for count, fragment in enumerate(fragments(body, 6)):
                self.bus.send(port, bytes([self.header | 0x80]) + fragment)
                assert self.expect(RESPONSE) == bytes([self.header | 0x80, 0xC0 | count, 0])
        return self.response(service)

    def get(self, *path):
        return self.request(GET, *path)

    def set(self, *path, data):
        return self.request(SET, *path, data=data)

    def allocate(self, choice=0x03):
        return self.request(ALLOCATE, DEVICENET, 1, choice, MAC, port=UNCONNECTED)

    def release(self, choice=0x03):
        return self.request(RELEASE, DEVICENET, 1, choice, port=UNCONNECTED)

    def set_packet_rate(self, instance, milliseconds):
        rate = struct.pack("<H", milliseconds)
        assert self.set(CONNECTION, instance, 9, data=rate) == rate

    def connect(self):
        assert self.allocate() == b"\x00"
        self.set_packet_rate(1, 0)
        self.set_packet_rate(2, 0)

    def poll(self, image=None, **fields):
        self.bus.send(POLL, output(**fields) if image is None else image)
        return Input(*struct.unpack("<HBBI", self.expect(POLL_REPLY)))

    def poll_in_fragments(self, image):
        for fragment in fragments(image, 7):
            self.bus.send(POLL, fragment)
        received = [self.expect(POLL_REPLY) for _ in fragments(image, 7)]
        inputs = b"".join(fragment[1:] for fragment in received)
        assert received == fragments(inputs, 7)
        return [Input(*module) for module in struct.iter_unpack("<HBBI", inputs)]

    def write_register(self, address, value):
        """The manual's handshake. True if the module accepted the value."""
        assert self.poll().write & 0x40 == 0
        answer = self.poll(write=0x80 | address, value=value)
        assert answer.write & 0x40
        assert self.poll().write & 0x40 == 0
        return bool(answer.write & 0x80)
