# SPDX-License-Identifier: MIT
# It boots a guest for the tests in guest/, and gives what they sent to tshark.
ssimod_pytest(interop-enip test_wire.py)
