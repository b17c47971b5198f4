# SPDX-License-Identifier: MIT
ssimod_pytest(guest-commission . GUEST uml VIRTUAL_TIME BOARD)
