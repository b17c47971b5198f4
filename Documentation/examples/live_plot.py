# SPDX-License-Identifier: MIT
"""Plots an axis's last ten seconds until the window is closed. Usage: live_plot.py AXIS"""

import sys
from contextlib import suppress

import matplotlib.pyplot as plt  # type: ignore
import numpy as np
import ssimod

with ssimod.open_axis(sys.argv[1]) as axis:
    figure, plot = plt.subplots()
    plot.set(xlabel="s", ylabel=axis.unit)
    [line] = plot.plot([], [])
    rows = axis.read_block(1)
    while plt.fignum_exists(figure.number):
        with suppress(TimeoutError):  # a slow encoder has no sample for every picture
            rows = np.concatenate([rows, axis.read_block(100_000, timeout=0.05)])
        rows = rows[rows["time_ns"] > rows["time_ns"][-1] - 10**10]
        # A bad frame is NaN already. Break the line at lost samples too.
        line.set_data((rows["time_ns"] - rows["time_ns"][-1]) / 1e9,
                      np.where(rows["gap"], np.nan, rows["value"]))
        plot.relim()
        plot.autoscale_view()
        plt.pause(0.01)
