# SPDX-License-Identifier: MIT
# It boots a guest for the tests in guest/.
ssimod_pytest(interop-devicenet test_wire.py)
