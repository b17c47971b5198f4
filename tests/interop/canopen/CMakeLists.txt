# SPDX-License-Identifier: MIT
ssimod_pytest(interop-canopen test_canopen.py GUEST uml VIRTUAL_TIME)
ssimod_pytest(interop-canopen-config test_config.py)
