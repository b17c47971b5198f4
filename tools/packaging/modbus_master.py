# SPDX-License-Identifier: MIT
"""Reads and presets the plain encoder's first channel, in the guest of a package check."""

from in_guest import PATIENCE, expect, run

MBPOLL = "mbpoll -1 -0 -B -o 10"
POSITION, COUNTER, ACKNOWLEDGE, PRESET_VALUE, PRESET_COMMAND = 0, 6, 27, 28, 30
NO_POSITION = -2**31
ON_DISK, NO_SOUND_READING = 2, 3


def register(number: int, kind: str = "3:int") -> int:
    return int(run(f"{MBPOLL} -t {kind} -r {number} 127.0.0.1").rpartition(":")[2])


def position() -> int:
    return register(POSITION)


def preset_acknowledge() -> int:
    """Commands the preset, and again if a busy host held up the frame that it fell on."""
    if register(ACKNOWLEDGE, "3") in (0, NO_SOUND_READING):
        for command in (0, 1):
            run(f"{MBPOLL} -t 4 -r {PRESET_COMMAND} 127.0.0.1 {command}")
    return register(ACKNOWLEDGE, "3")


def preset(steps: int) -> None:
    run(f"{MBPOLL} -t 4:int -r {PRESET_VALUE} 127.0.0.1 {steps}")
    expect("the acknowledge", ON_DISK, preset_acknowledge, PATIENCE)
