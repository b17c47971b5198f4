# SPDX-License-Identifier: MIT
ssimod_pytest(interop-devicenet test_devicenet.py GUEST uml VIRTUAL_TIME)
