# SPDX-License-Identifier: MIT
"""The example program that runs the server itself, and supplies POINT I/O slots."""

from daemon import EXAMPLES, Program

from plant import BOARD, ON_BOARD, words


def test_its_outputs_come_back_on_its_inputs(plc, tmp_path):
    program = ["example-point-io-loopback", EXAMPLES / "point-io-loopback.toml", tmp_path, BOARD]
    with Program([*ON_BOARD, *program]):
        # Out: the SSI's 2 bytes and the OB4E's. In: status 8, the SSI 10, the OB4E 1, the IB4 1.
        with plc.scanning(102, output=(100, 3), input=(101, 20)):
            for wires in 0x05, 0x0A:
                plc.outputs(bytes([0, 0, wires]))
                image = plc.inputs(lambda data: data[19] == wires)
                assert image[0] & 0x0E == 0
        assert words(image[8:12]) == [1000]
