# SPDX-License-Identifier: MIT
"""Guest kernels: fetching, building and booting them."""
